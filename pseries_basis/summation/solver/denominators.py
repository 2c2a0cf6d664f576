"""
Which poles a certificate can have, and which zeros it must have.

ALGORITHM:

The equation ``g(k+1)*M(k) = g(k) + f(k)`` bounds the order of ``g`` at one factor by its order
at the next shift of that factor, in either direction, and far away ``g`` has no pole. This is
Abramov's universal denominator, component by component as in van Hoeij, Barkatou and Middeke,
*A family of denominator bounds for first order linear recurrence systems*. In rank 1 it is
Gosper's form.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Sequence
from math import inf

from ...algebra.fields import Polynomial
from ...deadline import checkpoint
from ...errors import InputError
from ...formulas.limits import MAX_DEGREE
from .factored import Factored, Place, Powers

Matrix = Sequence[Sequence[Factored]]


def pole_ranges(functions: Iterable[Factored], k: Polynomial) -> dict[Polynomial, range]:
    """For each class of factors with ``k`` in them, the shifts between its outermost poles."""
    found = defaultdict(list)
    for f in functions:
        for place, exponent in f.powers.items():
            if exponent < 0 and place.base.degree(k):
                found[place.base].append(place.steps)
    if any(max(steps) - min(steps) > MAX_DEGREE for steps in found.values()):
        raise InputError(f"two factors of the summand lie more than {MAX_DEGREE} steps apart")
    return {base: range(min(steps), max(steps) + 1) for base, steps in found.items()}


def known_factors(shift: Matrix, inverse: Matrix, vectors: Matrix, k: Polynomial) -> list[Powers]:
    """For each component of a certificate, a product of which it is a polynomial multiple."""
    known: list[dict[Place, int]] = [{} for _ in shift]
    entries = (f for row in (*shift, *inverse, *vectors) for f in row)
    for base, steps in pole_ranges(entries, k).items():
        for j, orders in _least_orders(base, steps, shift, inverse, vectors).items():
            for powers, order in zip(known, orders):
                if order:
                    powers[Place(base, j)] = int(order)
    return list(known)


def _least_orders(
    base: Polynomial, steps: range, shift: Matrix, inverse: Matrix, vectors: Matrix
) -> dict[int, list[float]]:
    rank = len(shift)
    least: dict[int, list[float]] = {j: [-inf] * rank for j in steps}
    least[steps[0] - 1], least[steps[-1]] = [0] * rank, [0] * rank
    right = {j: list(map(min, zip(*_orders(vectors, Place(base, j))))) for j in steps}
    for j in steps:
        checkpoint()
        ahead = _times(least[j - 1], _orders(shift, Place(base, j)))
        least[j] = list(map(max, least[j], map(min, ahead, right[j])))
    for j in reversed(steps):
        behind = _times(list(map(min, least[j], right[j])), _orders(inverse, Place(base, j)))
        least[j - 1] = list(map(max, least[j - 1], behind))
    return least


def _orders(matrix: Matrix, place: Place) -> list[list[float]]:
    return [[f.powers.get(place, 0) if f.rest else inf for f in row] for row in matrix]


def _times(vector: Sequence[float], matrix: Sequence[Sequence[float]]) -> list[float]:
    """The least orders of a product, from those of its factors."""
    return [min(a + b for a, b in zip(vector, column)) for column in zip(*matrix)]
