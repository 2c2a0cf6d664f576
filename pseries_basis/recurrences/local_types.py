"""
What a hypergeometric solution can look like at each singularity and at infinity.

ALGORITHM:

M. van Hoeij, *Finite singularities and hypergeometric solutions of linear recurrence
equations*, J. Pure Appl. Algebra 139 (1999). A solution has one local type at each
singularity modulo shifts, and one at infinity; a Fuchs relation ties them together.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Hashable, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import combinations
from math import comb

from ..algebra import fields
from ..algebra.fields import Polynomial, Rational, Scalar
from ..algebra.index import Index, QIndex
from ..deadline import checkpoint
from ..operators import euclid
from ..operators.euclid import Operator
from .term import Factors


@dataclass
class Singularity:
    """
    The shifts of one irreducible polynomial that divide the outer coefficients.

    Position ``t`` stands for ``polynomial(n - t)``. Across all of them, the valuation of a
    hypergeometric solution grows by one of ``growths``.
    """

    polynomial: Polynomial
    order: int
    leading: Counter[int] = field(default_factory=Counter)
    trailing: Counter[int] = field(default_factory=Counter)
    growths: range = range(0)

    def narrow(self, index: Index, operator: Operator) -> None:
        """Replace the bounds from multiplicities by the exact least and greatest growth."""
        positions = [*self.leading, *self.trailing]
        steps = range(min(positions), max(positions) + 1)
        above, below = sum(self.trailing.values()), sum(self.leading.values())
        modulus = self.polynomial ** (above + below + 1)
        rows = [[index.shift(p, t) % modulus for p in operator] for t in steps]
        least = self._valuation(rows, modulus) - below
        greatest = above - self._valuation([row[::-1] for row in rows[::-1]], modulus)
        self.growths = range(least, greatest + 1)

    def _valuation(self, rows: Sequence[Operator], modulus: Polynomial) -> int:
        """The least valuation in the product of the companion matrices, without denominators."""
        order, ring = self.order, modulus.parent()
        solutions = [[ring(int(i == j)) for j in range(order)] for i in range(order)]
        for *lower, lead in rows:
            checkpoint()
            solutions = [
                [c * lead % modulus for c in values[1:]]
                + [-sum(p * c for p, c in zip(lower, values)) % modulus]
                for values in solutions
            ]
        entries = [c for values in solutions for c in values if c]
        return min(int(c.valuation(self.polynomial)) for c in entries)

    def factors(self, index: Index, growth: int) -> Factors:
        """The ratio of a term that divides every solution of this growth to a polynomial."""
        return [(index.shift(self.polynomial, -t), e) for t, e in self.exponents(growth).items()]

    def exponents(self, growth: int) -> dict[int, int]:
        """Those of the ``factors``, by position."""
        poles = Counter({t + self.order: e for t, e in self.leading.items()})

        def bound(t: int) -> int:
            return max(
                -sum(e for s, e in poles.items() if s <= t),
                growth - sum(e for s, e in self.trailing.items() if s >= t),
            )

        stops = {*(t - 1 for t in poles), *self.trailing}
        return {t: bound(t + 1) - bound(t) for t in stops}


def singularities(index: Index, operator: Operator) -> list[Singularity]:
    return singularities_of_ends(index, operator[:1], operator[-1:], len(operator) - 1)


def singularities_of_ends(
    index: Index, trailing: Sequence[Polynomial], leading: Sequence[Polynomial], order: int
) -> list[Singularity]:
    """Those of a recurrence whose outer coefficients are the products of these."""
    found: list[Singularity] = []
    for side, parts in (("trailing", trailing), ("leading", leading)):
        for f, multiplicity in (pair for part in parts for pair in index.factor(part)):
            if index.is_q and f == index.gen:
                continue
            normal, steps = index.normal(f)
            match = next((s for s in found if s.polynomial == normal), None)
            if match is None:
                found.append(match := Singularity(normal, order))
            getattr(match, side)[-steps] += multiplicity
    for s in found:
        s.growths = range(-sum(s.leading.values()), sum(s.trailing.values()) + 1)
    return found


def edges(
    index: Index, operator: Operator, at_zero: bool = False
) -> Iterator[tuple[int, Polynomial]]:
    """The integer slopes of the Newton polygon, each with its characteristic polynomial."""
    points = {i: int(p.valuation() if at_zero else p.degree()) for i, p in enumerate(operator) if p}
    slopes = (divmod(u - v, j - i) for (i, u), (j, v) in combinations(points.items(), 2))
    for slope in sorted({slope for slope, rest in slopes if not rest}):
        heights = {i: d + slope * i for i, d in points.items()}
        extreme = (min if at_zero else max)(heights.values())
        edge = [i for i, height in heights.items() if height == extreme]
        if len(edge) > 1:
            twist = index.point(slope) if index.is_q else 1
            terms = {i - edge[0]: operator[i][points[i]] * twist ** comb(i, 2) for i in edge}
            yield slope, index.ring(terms)


def indicial(operator: Operator) -> Polynomial:
    """Its roots are the ``d`` of solutions that grow like ``n^d``."""
    ring = operator[0].parent()
    in_delta = [
        sum((comb(i, j) * p for i, p in enumerate(operator[j:], j)), ring.zero())
        for j in range(len(operator))
    ]
    height = max(p.degree() - j for j, p in enumerate(in_delta) if p)
    return sum(
        p.leading_coefficient() * ring.prod(ring.gen() - i for i in range(j))
        for j, p in enumerate(in_delta)
        if p and p.degree() - j == height
    )


@dataclass(frozen=True)
class Behaviour:
    """
    One behaviour at infinity (and at zero, for q-shifts).

    A ratio fits it if it is ``front`` times singular factors of this total ``degree``, whose
    weights leave an integer gap to ``weight``. The gap is the degree of the polynomial part.
    """

    front: Rational
    degree: int
    weight: Scalar


class Asymptotics:
    """The ends of a recurrence. A weight is the coefficient of ``1/n`` in a monic ratio."""

    def __init__(self, index: Index) -> None:
        self.index = index

    def weight(self, factors: Factors) -> Scalar:
        return sum((e * f[f.degree() - 1] for f, e in factors), self.index.field.zero())

    def remove(self, total: Scalar, part: Scalar) -> Scalar:
        return total - part

    def gap(self, weight: Scalar) -> int:
        return int(fields.rational_part(weight).floor())

    def residue(self, weight: Scalar) -> Hashable:
        """Equal for weights whose gap is an integer."""
        return fields.key(weight - self.gap(weight))

    def candidates(self, operator: Operator) -> Iterator[Behaviour]:
        index = self.index
        for slope, characteristic in edges(index, operator):
            for z in index.roots(characteristic):
                twisted = euclid.twisted(index, operator, z * index.gen**slope)
                for exponent in index.roots(indicial(twisted)):
                    yield Behaviour(index.ring(z), slope, exponent)


class QAsymptotics(Asymptotics):
    """The ends of a q-recurrence. A weight is the leading coefficient of a ratio that is 1 at 0."""

    index: QIndex

    def weight(self, factors: Factors) -> Scalar:
        return self.index.field.prod(f.leading_coefficient() ** e for f, e in factors)

    def remove(self, total: Scalar, part: Scalar) -> Scalar:
        return total / part

    def gap(self, weight: Scalar) -> int:
        return self.index.valuation(weight)

    def residue(self, weight: Scalar) -> Hashable:
        return fields.key(weight / self.index.point(self.gap(weight)))

    def candidates(self, operator: Operator) -> Iterator[Behaviour]:
        index = self.index
        far = [(slope, z) for slope, p in edges(index, operator) for z in index.roots(p)]
        for power, characteristic in edges(index, operator, at_zero=True):
            near = index.roots(characteristic)
            for z in near:
                # Of roots that differ by a power of q, the lowest covers the others.
                if not any((index.logarithm(z / other) or 0) > 0 for other in near):
                    for slope, w in far:
                        yield Behaviour(z * index.gen**power, slope - power, w / z)
