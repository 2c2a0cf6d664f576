"""
Ruling things out with values in place of the parameters, where arithmetic is far cheaper.

What exists for generic parameters survives at any values that leave the problem regular. So
these tests only reject: whatever passes them is then sought exactly.
"""

from __future__ import annotations

from collections.abc import Sequence
from itertools import count, islice

from sage.rings.finite_rings.finite_field_constructor import GF
from sage.rings.rational_field import QQ
from sage.sets.primes import Primes

from ...algebra import fields
from ...algebra.fields import Polynomial, Rational, Scalar
from ...algebra.index import Index, index_over
from ...algebra.modular import Reduction
from ...errors import InputError
from ...operators.euclid import Operator
from ...recurrences.hypergeometric import hypergeometric_solutions
from ..rule import Rule
from .uncoupling import in_sections, operator_for


class ReducedIndex(Index):
    """The image of an index modulo a prime."""

    def __init__(self, index: Index, reduction: Reduction) -> None:
        self.is_q, self._reduction = index.is_q, reduction
        super().__init__(GF(reduction.prime), index.variable)
        self._exact = index
        self._step = self.scalar(index.point(1))

    def point(self, k: int) -> Scalar:
        return self._step**k if self.is_q else self.field(k)

    def _image(self, scale: int, offset: int) -> Polynomial:
        return self.point(offset) * self.gen**scale if self.is_q else super()._image(scale, offset)

    def integral(self, polynomials: Sequence[Polynomial]) -> list[Polynomial]:
        return list(polynomials)

    def scalar(self, value: Scalar) -> Scalar:
        return self.field(self._reduction(value))

    def convert(self, f: Rational) -> Rational:
        top, bottom = (self.ring(self._reduction.coefficients(p)) for p in self._exact.split(f))
        return top if bottom == 1 else top / bottom

    def rule(self, rule: Rule) -> Rule:
        rows = {j: {i: self.convert(f) for i, f in row.items()} for j, row in rule.rows.items()}
        exceptions = {
            position: {i: self.scalar(c) for i, c in image.items()}
            for position, image in rule.exceptions.items()
        }
        return Rule(self, rule.sections, rows, exceptions)


def _at_values(index: Index, operator: Operator) -> tuple[Index, Operator]:
    """The operator at values of the parameters that keep its order."""
    constants, size = fields.constants(index.field), len(fields.parameters(index.field))
    target, whole = index_over(constants), index.integral(operator)
    for first in count(4):
        # Fractions with unlike denominators keep the singularities apart.
        primes = islice(Primes(), first, first + size)
        values = [constants(QQ((p + 2 + i, p))) for i, p in enumerate(primes)]
        found = [target.ring([c(*values) for c in p.list()]) for p in whole]
        if found[0] and found[-1]:
            break
    return target, found


def rules_out_hypergeometric(
    index: Index, operator: Operator, algebraic: bool, period: int = 1
) -> bool:
    """Whether it is cheap to see that no solution interlaces this many hypergeometric terms."""
    if index.is_q or not fields.parameters(index.field) or len(operator) <= 2:
        return False
    index, operator = _at_values(index, operator)
    if period > 1:
        # The sections differ by a shift of the index, so one stands for all.
        operator = operator_for(index, in_sections(index, operator, period), 0)
    try:
        return not hypergeometric_solutions(index, operator, algebraic)
    except InputError:  # a limit, which these values may have caused
        return False
