"""
Guessing an equation for a generating function. A guess proves nothing.

ALGORITHM:

Hermite-Pade approximation. A prime finds the first linear relation and its support, and the
relation is then solved for exactly. The size of the sequence's recurrence bounds the search.
"""

from __future__ import annotations

from dataclasses import dataclass

from ...algebra import linear, modular
from ...algebra.arrays import np
from ...algebra.fields import Polynomial, Scalar
from ...algebra.index import Index
from ...operators.euclid import Operator
from .series import Series, differential_operator

SPARE = 8  # equations beyond those that determine a guess
MAX_SPAN = 80  # the degree in x of a differential equation
MAX_ALGEBRAIC_DEGREE = 6
MAX_UNKNOWNS = 220  # of an algebraic equation
MAX_IRREGULAR = 200  # terms before the recurrence takes over


@dataclass(frozen=True)
class FirstOrder:
    """``lead*x*y' + trail*y = right``. The function is rational if ``lead`` is 0."""

    lead: Polynomial
    trail: Polynomial
    right: Polynomial

    def over(self, index: Index) -> FirstOrder:
        return FirstOrder(*map(index.convert, (self.lead, self.trail, self.right)))


def _regular_from(series: Series) -> int:
    operator, start = series.sequence.definition.annihilator()
    return max(series.index.past_singularities(operator, start) - series.first, 0)


def _size(series: Series) -> tuple[int, int]:
    """The order and the degree of the sequence's recurrence."""
    operator, _ = series.sequence.definition.annihilator()
    return len(operator) - 1, max(int(p.degree()) for p in operator)


def guess_first_order(series: Series) -> FirstOrder | None:
    """The least equation of order at most 1, with a polynomial on its right-hand side."""
    if _regular_from(series) > MAX_IRREGULAR:
        return None
    index, start = series.index, _regular_from(series)
    operator = index.primitive(series.recurrence()[0])
    if max(p.degree() for p in operator) > 1:
        operator = _of_degree_one(series, start)
    if not operator:
        return None
    trail, lead = index.integral([*differential_operator(index, operator), index.ring.zero()][:2])
    count = start + len(operator)
    y = series.truncated(count + SPARE)
    right = (lead * index.gen * y.derivative() + trail * y).truncate(count + SPARE)
    return FirstOrder(lead, trail, right) if right.degree() < count else None


def _of_degree_one(series: Series, start: int) -> Operator:
    """The shortest recurrence with linear coefficients, or the empty list."""
    index, (order, degree) = series.index, _size(series)
    span = min(order + 2 * degree + 3, max(MAX_SPAN, order))
    shapes = [(i, d) for i in range(span + 1) for d in (0, 1)]
    count = len(shapes) + SPARE

    def dependence(reduction: modular.Reduction) -> tuple[list[int], list[int]] | None:
        values = np.array(series.residues(reduction, start + count + span)[start:], dtype=np.int64)
        points = np.arange(start, start + count)
        rows = np.array([values[i : i + count] * points**d for i, d in shapes])
        return modular.first_dependence(rows, reduction.prime)

    found = modular.modulo_a_prime(index.field, dependence)
    if found is None:
        return []
    used, places = [shapes[i] for i in found[0]], [start + n for n in found[1]]
    terms = series.coefficients(max(places, default=0) + used[-1][0] + 1)
    relation = _relation([[terms[n + i] * n**d for n in places] for i, d in used], index)
    operator = [index.ring.zero()] * (used[-1][0] + 1)
    for (i, d), c in zip(used, relation or ()):
        operator[i] += c * index.gen**d
    return operator if relation else []


def _relation(vectors: list[list[Scalar]], index: Index) -> list[Scalar] | None:
    if len(vectors) == 1:
        return [index.field.one()]
    return next(iter(linear.relations(vectors, index.field)), None)


def may_be_algebraic(series: Series) -> bool:
    """Whether the recurrence lets the coefficients grow geometrically, as they would have to."""
    degrees = [p.degree() for p in series.recurrence()[0] if p]
    return degrees.count(max(degrees)) > 1


def guess_algebraic(series: Series) -> tuple[Polynomial, ...] | None:
    """The coefficients, in ``x``, of the least polynomial in ``y`` that the series is a root of."""
    if not may_be_algebraic(series) or _regular_from(series) > MAX_IRREGULAR:
        return None
    order, degree = _size(series)
    # A recurrence is seldom much smaller than the equation that it comes from.
    most = min(5 * (order + 1) * (degree + 1) + 4 * _regular_from(series) + 25, MAX_UNKNOWNS)
    for unknowns in (40, most) if most > 80 else (most,):
        if (found := _algebraic(series, unknowns)) is not None:
            return found
    return None


def _algebraic(series: Series, unknowns: int) -> tuple[Polynomial, ...] | None:
    index, count = series.index, unknowns + SPARE + _regular_from(series)

    def shapes_and_places(
        reduction: modular.Reduction,
    ) -> tuple[list[tuple[int, int]], list[int]] | None:
        p = reduction.prime
        y = np.array(series.residues(reduction, count), dtype=np.int64)
        # Zeros, as in a series in x^2, confirm nothing.
        room = min(unknowns, 2 * int(np.count_nonzero(y)) - SPARE)
        powers = [np.eye(1, count, dtype=np.int64)[0]]
        for _ in range(MAX_ALGEBRAIC_DEGREE):
            powers.append(np.convolve(powers[-1], y)[:count] % p)
        # A relation of lower degree is the first to show in any that has room for it.
        for degree in (3, 4, MAX_ALGEBRAIC_DEGREE):
            shapes = [(j, i) for j in range(degree + 1) for i in range(room // (degree + 1))]
            rows = np.zeros((len(shapes), count), dtype=np.int64)
            for row, (j, i) in zip(rows, shapes):
                row[i:] = powers[j][: count - i]
            if shapes and (found := modular.first_dependence(rows, p)) is not None:
                return [shapes[i] for i in found[0]], found[1]
        return None

    # This prime is small enough for a convolution to fit in 64 bits.
    found = modular.modulo_a_prime(index.field, shapes_and_places, 2**26)
    if found is None:
        return None
    used, places = found
    count = max(places, default=0) + 3 * SPARE
    y, powers = series.truncated(count), [index.ring.one()]
    for _ in range(used[-1][0]):
        powers.append(powers[-1].multiplication_trunc(y, count))
    zero = index.field.zero()
    vectors = [[powers[j][n - i] if n >= i else zero for n in places] for j, i in used]
    relation = _relation(vectors, index)
    if relation is None or len(powers) == 1:
        return None
    equation = [index.ring.zero()] * len(powers)
    for (j, i), c in zip(used, relation):
        equation[j] += c * index.gen**i
    if sum(p.multiplication_trunc(power, count) for p, power in zip(equation, powers)):
        return None
    return tuple(index.primitive(equation))
