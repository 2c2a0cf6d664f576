"""Expanding a sequence in a quasi-triangular basis."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

from sage.rings.integer_ring import ZZ

from ..algebra import fields
from ..algebra.fields import Scalar
from ..algebra.index import common_index
from ..deadline import checkpoint
from ..errors import InputError
from ..notation.entrance import scalar
from ..operators import euclid
from ..operators.words import LinearOperator
from ..recurrences.equation import Equation
from ..recurrences.recurrence import Recurrence, trusted
from .coefficients import Coefficients
from .definitions.factorial import FactorialDefinition


@dataclass(frozen=True)
class Inverted(Coefficients):
    """The coefficients of the series with the values of a sequence, by forward substitution."""

    basis: FactorialDefinition
    sequence: Callable[[int], object]

    def _compute(self, count: int) -> Sequence[Scalar]:
        field = self.basis.index.field
        coefficients, n = [field.zero()] * count, 0
        while (last := self.basis.last_index(n)) < count:
            checkpoint()
            *lower, pivot = self.basis.values(field(n), last + 1)
            known = sum(c * value for c, value in zip(coefficients, lower) if c)
            value = fields.convert(scalar(self.sequence(ZZ(n))), field)
            coefficients[last] = (value - known) / pivot
            n += 1
        return coefficients


def _in_one_section(basis: FactorialDefinition) -> FactorialDefinition:
    index, zeros, slopes = basis.index, basis.roots.in_one_section(), basis.slopes.in_one_section()
    if zeros is None or zeros.prefix or zeros.formulas != [index.gen] or slopes is None:
        raise InputError(
            "this needs a triangular basis, whose roots are 0, 1, 2, ..., with leading "
            "coefficients that form one hypergeometric term; expand() serves the others"
        )
    return FactorialDefinition.of(zeros, slopes, basis.name, basis.first, basis.is_q)


def coefficient_recurrence(basis: FactorialDefinition, sequence: Recurrence) -> Recurrence:
    if not isinstance(sequence, Recurrence):
        raise InputError("the sequence must be a Recurrence")
    if sequence.offset > 0:
        raise InputError(f"the sequence must have values from index 0 on, not {sequence.offset}")
    index = common_index(basis.index, sequence.definition.index)
    basis = _in_one_section(basis).over(index)
    operator, start = sequence.definition.annihilator()
    # In a triangular basis a series is zero once its values are, so the equation must hold
    # at every n >= 0. Where it does not, a factor makes it say nothing.
    silencer = index.vanishing_at(range(start))
    terms = (
        (i, silencer * index.adopt(p, sequence.definition.index)) for i, p in enumerate(operator)
    )
    _, rule = basis.image(LinearOperator.from_shifts(index, terms))
    (entry,) = rule.column(0)
    equation = Equation.homogeneous(index, index.integral(euclid.stripped(index, entry)))
    equation = replace(equation, style=sequence.definition.equation.style)
    holds_from = max(min(entry), 0, *(i + 1 for i in rule.exceptions))
    coefficients = Inverted(basis, sequence)
    return trusted(equation, holds_from, lambda i: coefficients.first(i + 1)[i])
