"""
The greatest common right divisor, through its values modulo primes.

Euclid's algorithm runs on tables of the coefficients' values at consecutive indices, where
a shift is a slice and nothing swells. That gives an upper bound for the order at once. Over
``QQ`` the divisor is then rebuilt from such tables and confirmed by exact division, so the
cost follows the size of the answer.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence

from sage.libs.pari import pari
from sage.rings.integer_ring import ZZ
from sage.rings.rational_field import QQ

from ..algebra import modular
from ..algebra.arrays import np
from ..algebra.fields import Polynomial
from ..algebra.index import Index
from ..algebra.modular import Array, Reduction
from ..deadline import checkpoint
from . import euclid
from .euclid import Operator


def _points(index: Index, reduction: Reduction, count: int) -> Array:
    p = reduction.prime
    first = reduction.random.randrange(1, p - count)
    if not index.is_q:
        return np.arange(first, first + count, dtype=np.int64)
    q = reduction(index.point(1))
    return np.array([first * pow(q, i, p) % p for i in range(count)], dtype=np.int64)


def _remainder(a: Array, b: Array, p: int) -> Array:
    """Reduce one table by another. Each step is a row operation on their Sylvester matrix."""
    while len(a) >= len(b):
        checkpoint()
        steps = len(a) - len(b)
        width = min(a.shape[1], b.shape[1] - steps)
        window = b[:, steps : steps + width]
        reduced = a[:-1, :width] * window[-1]
        reduced[steps:] -= a[-1, :width] * window[:-1]
        a = reduced % p
        nonzero = np.flatnonzero(a.any(axis=1))
        a = a[: nonzero[-1] + 1 if len(nonzero) else 0]
    return a


def _gcrd_values(
    index: Index, operators: Sequence[Operator], reduction: Reduction, count: int
) -> tuple[Array, Array]:
    """``count`` points and the values there of a multiple of the gcrd modulo the prime."""
    points = _points(index, reduction, count + 2 * sum(map(len, operators)))
    tables = map(reduction.table, sorted(operators, key=len))
    return values_at(points, tables, reduction.prime, count)


def values_at(
    points: Array, tables: Iterable[Array], p: int, count: int, order: int = 0
) -> tuple[Array, Array]:
    """The same from tables of coefficients. It stops at this order, which must not be too high."""
    result = None
    for coefficients in tables:
        table = modular.evaluate(coefficients, points, p)
        if not (table[0].all() and table[-1].all()):
            raise ZeroDivisionError("a singularity lies in the window")
        while result is not None and len(result):
            table, result = result, _remainder(table, result, p)
        result = table
        if len(result) <= order + 1:
            break
    assert result is not None
    if result.shape[1] < count or not result[-1, :count].all():
        raise ZeroDivisionError("the gcrd is singular in the window")
    return points[:count], result[:, :count]


def order_bound(index: Index, operators: Sequence[Operator]) -> int:
    """
    An upper bound for the order of the gcrd, nearly always sharp.

    The final table holds more independent rows of the Sylvester matrix than a divisor of
    higher order would leave room for, and a rank only falls modulo a prime.
    """
    count = max(map(len, operators))
    _, values = modular.modulo_a_prime(
        index.field, lambda reduction: _gcrd_values(index, operators, reduction, count)
    )
    return len(values) - 1


def proportional(points: Array, values: Array, p: int) -> list[list[int]] | None:
    """Polynomials proportional to the rows, the last monic; ``None`` if points are too few."""
    # PARI's polynomials need no parent, which in Sage would cost more to build than this work.
    one = pari.Mod(1, p)
    nodes = pari(points.tolist()) * one
    modulus = pari.vecprod([pari.Pol([1, -x]) for x in nodes])
    monic = values * modular.inverses(values[-1], p) % p
    weights = np.arange(1, len(values) + 1, dtype=np.int64)[:, None] ** 3 % p

    def through(row: Array) -> Polynomial:
        return pari.Pol(pari.polinterpolate(nodes, row.tolist())) * one

    # A generic combination of the rows has their common denominator.
    previous, rest = modulus, through((monic * weights % p).sum(axis=0) % p)
    before, denominator = pari.Pol(0), pari.Pol(one)
    while rest and rest.poldegree() + denominator.poldegree() > len(points) - 4:
        quotient, remainder = previous.divrem(rest)
        previous, rest = rest, remainder
        before, denominator = denominator, before - quotient * denominator
    if denominator.poldegree() > len(points) - 4:
        return None
    denominator /= denominator.pollead()
    return [list(map(int, (through(row) * denominator % modulus).lift().Vecrev())) for row in monic]


def _rebuilt(index: Index, operators: Sequence[Operator], order: int) -> Operator | None:
    """A common right divisor of this order over ``QQ``, or ``None`` if the bound was not sharp."""
    count, modulus, shape = 16, ZZ.one(), None
    residues: list[list[int]] = []
    for reduction in modular.reductions(QQ):
        p = reduction.prime
        try:
            points, values = _gcrd_values(index, operators, reduction, count)
        except ZeroDivisionError:
            continue
        if len(values) - 1 < order:
            return None
        if len(values) - 1 > order:
            continue
        image = proportional(points, values, p)
        if image is None:
            count *= 2
            continue
        if list(map(len, image)) != shape:
            shape, modulus = list(map(len, image)), ZZ.one()
            residues = [[0] * len(row) for row in image]
        lift = int(modulus.inverse_mod(p))
        residues = [
            [a + modulus * ((b - a) * lift % p) for a, b in zip(old, new)]
            for old, new in zip(residues, image)
        ]
        modulus *= p
        try:
            candidate = [
                index.ring([ZZ(c).rational_reconstruction(modulus) for c in row])
                for row in residues
            ]
        except (ArithmeticError, ValueError):
            continue
        candidate = index.primitive(candidate)
        if all(euclid.divides(index, candidate, operator) for operator in operators):
            return candidate
    return None


def gcrd(index: Index, operators: Sequence[Operator], order: int) -> Operator:
    """The primitive gcrd, given the :func:`order_bound`."""
    if index.field is QQ and order < min(map(len, operators)) - 1:
        rebuilt = _rebuilt(index, operators, order)
        if rebuilt is not None:
            return rebuilt
    return euclid.euclidean_gcrd(index, operators)
