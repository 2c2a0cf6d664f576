"""
Hypergeometric terms in a normal form: a rational function times a core.

The core starts at 1 and has neither zeros nor poles from index 0 on. Two terms have the same
core exactly when their quotient is rational, so sums of terms can be compared and added.

EXAMPLES::

    sage: from pseries_basis.algebra.index import index_over
    sage: from pseries_basis.recurrences.term import Term
    sage: index = index_over(QQ); n = index.gen
    sage: t = Term.from_ratio(index, 2*(n + 3)).with_value(0, 2)
    sage: t.rational, t.core.ratio, [t(k) for k in range(3)]
    (n^2 + 3*n + 2, 2*n + 2, [2, 12, 96])
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TypeVar

from sage.misc.misc_c import prod

from ..algebra import fields
from ..algebra.fields import Polynomial, Rational, Scalar
from ..algebra.index import Index, QIndex
from ..errors import InputError
from ..operators import euclid
from ..operators.euclid import Operator

Item = TypeVar("Item")
Factors = Sequence[tuple[Polynomial, int]]

MAX_RATIONAL_DEGREE = 3000


def tally(pairs: Iterable[tuple[Item, int]]) -> list[tuple[Item, int]]:
    """Add up the counts of equal items, and drop zeros. The items need no sound hash."""
    items: list[Item] = []
    counts: list[int] = []
    for item, count in pairs:
        if item in items:
            counts[items.index(item)] += count
        else:
            items.append(item)
            counts.append(count)
    return [(item, count) for item, count in zip(items, counts) if count]


def expand(index: Index, factors: Factors) -> Rational:
    one = index.ring.one()
    top = prod((f**e for f, e in factors if e > 0), one)
    return top / prod((f**-e for f, e in factors if e < 0), one)


def factored(index: Index, f: Rational) -> list[tuple[Polynomial, int]]:
    top, bottom = index.split(f)
    return index.factor(top) + [(g, -e) for g, e in index.factor(bottom)]


class Core:
    """The product over ``j < k`` of a constant times powers of normal polynomials at ``j``."""

    def __init__(self, index: Index, constant: Scalar = 1, factors: Factors = ()) -> None:
        self.index, self.constant, self.factors = index, index.field(constant), tally(factors)
        self.ratio = expand(index, self.factors) * self.constant
        self._values = [index.field.one()]

    def __reduce__(self) -> tuple[object, ...]:
        return Core, (self.index, self.constant, self.factors)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Core) and self.index is other.index and self.ratio == other.ratio

    def is_trivial(self) -> bool:
        return self.ratio == 1

    def __call__(self, k: int) -> Scalar:
        if k < 0:
            return self.index.at(self.index.running_product(self.ratio, k), 0)
        while len(self._values) <= k:
            self._values.append(self._values[-1] * self.index.at(self.ratio, len(self._values) - 1))
        return self._values[k]


@dataclass(frozen=True)
class Term:
    core: Core
    rational: Rational

    @classmethod
    def of(cls, index: Index, rational: Rational = 1) -> Term:
        """A rational function as a term."""
        return cls(Core(index), index.fractions(rational))

    @classmethod
    def from_ratio(cls, index: Index, ratio: Rational) -> Term:
        """Some term with ``t(k+1)/t(k)`` equal to the ratio."""
        ratio = index.fractions(ratio)
        shifted = [(*index.normal(f), e) for f, e in factored(index, ratio)]
        rational = expand(index, _telescoped(index, shifted))
        factors = [(g, e) for g, _, e in shifted]
        normal = expand(index, [(index.shift(g, steps), e) for g, steps, e in shifted])
        constant = index.split(ratio / normal)[0][0]
        if isinstance(index, QIndex):
            power = index.valuation(constant)
            constant, rational = constant / index.q**power, rational * index.gen**power
        return cls(Core(index, constant, factors), rational)

    @property
    def index(self) -> Index:
        return self.core.index

    @cached_property
    def start(self) -> int:
        """The term is defined from this index on."""
        return self.index.past_roots([self.rational.denominator()])

    def __call__(self, k: int) -> Scalar:
        return self.index.at(self.rational, k) * self.core(k)

    def __bool__(self) -> bool:
        return bool(self.rational)

    def ratio(self) -> Rational:
        return self.core.ratio * self.index.shift(self.rational) / self.rational

    def annihilator(self) -> Operator:
        """It holds wherever the term is defined."""
        top, bottom = self.index.split(self.ratio())
        return self.index.integral([-top, bottom])

    def scaled(self, factor: Rational) -> Term:
        return Term(self.core, self.rational * factor)

    def with_value(self, k: int, value: Scalar) -> Term:
        return self.scaled(value / self(k))

    def __mul__(self, other: Term) -> Term:
        a, b = self.core, other.core
        core = Core(self.index, a.constant * b.constant, [*a.factors, *b.factors])
        return Term(core, self.rational * other.rational)

    def __pow__(self, exponent: int) -> Term:
        factors = [(f, e * exponent) for f, e in self.core.factors]
        core = Core(self.index, self.core.constant**exponent, factors)
        return Term(core, self.rational**exponent)

    def shifted(self, steps: int) -> Term:
        """The term at ``k + steps``."""
        cocycle = self.index.running_product(self.core.ratio, steps)
        return Term(self.core, self.index.shift(self.rational, steps) * cocycle)

    def over(self, index: Index) -> Term:
        if index is self.index:
            return self
        # Factors may split in the larger field, so the core is normalized again.
        core = Term.from_ratio(index, index.adopt(self.core.ratio, self.index))
        k = index.past_roots(index.split(core.rational))
        core = core.with_value(k, fields.convert(self.core(k), index.field))
        return core.scaled(index.adopt(self.rational, self.index))


def _telescoped(index: Index, shifted: Sequence[tuple[Polynomial, int, int]]) -> Factors:
    """The factors of the rational function whose ratio moves each ``g`` by its steps."""
    stretches = []
    for g, _ in tally((g, 1) for g, _, _ in shifted):
        moves = [(steps, e) for other, steps, e in shifted if other == g]
        stops = sorted({0, *(steps for steps, _ in moves)})
        for low, high in zip(stops, stops[1:]):
            exponent = sum(e * ((steps > low) - (low < 0)) for steps, e in moves)
            if exponent:
                stretches.append((g, range(low, high), exponent))
    if sum(len(steps) for _, steps, _ in stretches) > MAX_RATIONAL_DEGREE:
        raise InputError(
            f"a hypergeometric term needs a polynomial past the degree limit {MAX_RATIONAL_DEGREE}"
        )
    return [(index.shift(g, i), e) for g, steps, e in stretches for i in steps]


class TermSum:
    """A sum of terms with different cores."""

    def __init__(self, index: Index, terms: Iterable[Term] = ()) -> None:
        self.index = index
        merged: list[Term] = []
        for term in terms:
            i = next((i for i, other in enumerate(merged) if other.core == term.core), None)
            if i is None:
                merged.append(term)
            else:
                merged[i] = Term(term.core, merged[i].rational + term.rational)
        self.terms = [term for term in merged if term]

    def __bool__(self) -> bool:
        return bool(self.terms)

    def __call__(self, k: int) -> Scalar:
        return sum((term(k) for term in self.terms), self.index.field.zero())

    def __add__(self, other: TermSum) -> TermSum:
        return TermSum(self.index, self.terms + other.terms)

    def __neg__(self) -> TermSum:
        return TermSum(self.index, (term.scaled(-1) for term in self.terms))

    def __mul__(self, other: TermSum) -> TermSum:
        return TermSum(self.index, (a * b for a in self.terms for b in other.terms))

    def shifted(self, steps: int) -> TermSum:
        return TermSum(self.index, (term.shifted(steps) for term in self.terms))

    def over(self, index: Index) -> TermSum:
        return TermSum(index, (term.over(index) for term in self.terms))

    @property
    def start(self) -> int:
        return max((term.start for term in self.terms), default=0)

    def annihilator(self) -> Operator:
        operators = [term.annihilator() for term in self.terms]
        return euclid.lclm(self.index, operators or [[self.index.ring.one()]])
