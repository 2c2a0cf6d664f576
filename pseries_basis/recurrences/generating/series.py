"""The terms of a sequence as a power series, and arithmetic on rational functions of ``x``."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache

from sage.rings.integer_ring import ZZ

from ...algebra import fields
from ...algebra.arrays import np
from ...algebra.fields import Polynomial, Rational, Scalar
from ...algebra.index import Index, index_over
from ...algebra.modular import Reduction, evaluate
from ...deadline import checkpoint
from ...operators.euclid import Operator
from ..recurrence import Recurrence

# Functions of x are held in the ring of an Index, which can factor over every ground field.
Factors = tuple[tuple[Polynomial, int], ...]


@dataclass(frozen=True)
class Weight:
    """
    A term over its coefficient: ``factorial(n + shift)/(n - pole)``, without what is ``None``.

    The factorial makes a generating function exponential. Lagrange's formula brings the pole.
    """

    shift: int | None = None
    pole: int | None = None

    def __call__(self, n: int) -> Scalar:
        above = ZZ.one() if self.shift is None else ZZ(n + self.shift).factorial()
        return above if self.pole is None else above / (n - self.pole)

    def first(self, least: int) -> int:
        """The first index, from ``least`` on, from which the weight has values."""
        least = least if self.shift is None else max(least, -self.shift)
        return least if self.pole is None else max(least, self.pole + 1)

    def divided_out(self, index: Index, operator: Operator) -> Operator:
        """The recurrence of the coefficients, given that of the terms."""
        if self.shift is not None:
            step = index.gen + self.shift + 1
            operator = [p * index.running_product(step, i) for i, p in enumerate(operator)]
        if self.pole is not None:
            operator = index.clear(
                [p / (index.gen + i - self.pole) for i, p in enumerate(operator)]
            )[0]
        return operator


@dataclass(frozen=True, eq=False)
class Series:
    """The sum of ``sequence[first + i]/weight(first + i) * x^i`` over all ``i >= 0``."""

    sequence: Recurrence
    weight: Weight

    @property
    def index(self) -> Index:
        return self.sequence.definition.index

    @property
    def first(self) -> int:
        return self.weight.first(self.sequence.offset)

    def coefficients(self, count: int) -> list[Scalar]:
        skipped = self.first - self.sequence.offset
        terms = self.sequence.terms(skipped + count)[skipped:]
        if self.weight == Weight():
            return terms
        return [term / self.weight(n) for n, term in enumerate(terms, self.first)]

    def residues(self, reduction: Reduction, count: int) -> list[int]:
        """The first coefficients modulo a prime, which with parameters is far quicker."""
        operator, start = self.recurrence()
        order, p = len(operator) - 1, reduction.prime
        start = min(self.index.past_roots(operator[-1:], start), count)
        found = [reduction(c) for c in self.coefficients(start + order)]
        values = evaluate(reduction.table(operator), np.arange(start, count), p)
        for *lower, lead in values.T.tolist():
            total = sum(c * term for c, term in zip(lower, found[len(found) - order :]))
            found.append(-total * reduction.inverse(lead) % p)
        return found[:count]

    def truncated(self, count: int) -> Polynomial:
        return self.index.ring(self.coefficients(count))

    def recurrence(self) -> tuple[Operator, int]:
        """The coefficients' recurrence, in their own numbering, and the index where it starts."""
        operator, start = self.sequence.definition.annihilator()
        operator = self.weight.divided_out(self.index, operator)
        return [self.index.shift(p, self.first) for p in operator], max(start - self.first, 0)


def differential_operator(index: Index, operator: Operator) -> list[Polynomial]:
    """The coefficients of the powers of ``theta``, times ``x`` to the order of the recurrence."""
    shifted = [index.shift(p, -i) for i, p in enumerate(operator)]
    degree = max(p.degree() for p in shifted)
    return [index.ring([p[j] for p in reversed(shifted)]) for j in range(degree + 1)]


def index_of(f: Rational) -> Index:
    return index_over(f.parent().base_ring())


def valuation(f: Rational) -> int:
    top, bottom = index_of(f).split(f)
    return int(top.valuation() - bottom.valuation())


def theta(f: Rational) -> Rational:
    """``x*f'(x)``."""
    index = index_of(f)
    top, bottom = index.split(f)
    return index.gen * (top.derivative() * bottom - top * bottom.derivative()) / bottom**2


def expanded(f: Rational, count: int) -> Polynomial:
    """The first terms of the series of a rational function with no pole at 0."""
    top, bottom = index_of(f).split(f)
    return top.multiplication_trunc(bottom.inverse_series_trunc(count), count)


def horner(coefficients: Sequence[Polynomial], y: Polynomial, count: int) -> Polynomial:
    """The first terms of a polynomial in the series ``y``, with coefficients in ``x``."""
    value = y.parent().zero()
    for c in reversed(coefficients):
        checkpoint()
        value = value.multiplication_trunc(y, count) + c
    return value.truncate(count)


def unit_factors(p: Polynomial) -> Factors:
    """The irreducible factors other than ``x``, each with the constant term 1."""
    p = p >> p.valuation()
    return _unit_factors(index_of(p), p * ~p[0]) if p.degree() > 0 else ()


@lru_cache(maxsize=4096)
def _unit_factors(index: Index, p: Polynomial) -> Factors:
    return tuple((tidy(f * ~f[0]), e) for f, e in index.factor(p))


def tidy(p: Polynomial) -> Polynomial:
    """The same polynomial, spelled so that equal ones hash alike."""
    if not fields.parameters(p.base_ring()):
        return p
    return p.parent()([fields.tidy(c) for c in p.list()])


def factored(f: Rational) -> tuple[Scalar, int, dict[Polynomial, int]]:
    """``(c, m, exponents)``: ``f`` is ``c*x^m`` times the powers of its unit factors."""
    top, bottom = index_of(f).split(f)
    exponents = dict(unit_factors(top)) | {p: -e for p, e in unit_factors(bottom)}
    return top[top.valuation()] / bottom[bottom.valuation()], valuation(f), exponents
