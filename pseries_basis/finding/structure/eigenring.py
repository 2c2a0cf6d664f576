"""
Splitting the solutions of an operator into independent families.

ALGORITHM:

M. F. Singer, *Testing reducibility of linear differential operators: a group theoretic
perspective*, AAECC 7 (1996). An operator ``P`` that takes solutions to solutions acts on them
as a matrix, and its generalized eigenspaces are the families. ``P`` is found modulo primes,
over Abramov's denominator, from the values of one solution. With constant coefficients the
shift itself will do.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence

from sage.matrix.constructor import matrix
from sage.rings.rational_field import QQ

from ...algebra import linear, modular
from ...algebra.arrays import np
from ...algebra.fields import Polynomial
from ...algebra.index import Index
from ...algebra.linear import Vector
from ...algebra.modular import Array, Reduction
from ...deadline import checkpoint
from ...operators.euclid import Operator
from ...recurrences.guess import lifted
from ...recurrences.least import unrolled
from .reduction import universal_denominator

MAX_UNKNOWNS = 600
SPARE = 8  # equations


def components(index: Index, operator: Operator, first: int, values: Vector) -> list[Vector]:
    """
    Solutions from different families that add up to the given one, or none if it does not split.

    Each is given by its values from ``first`` on. The operator is least, and regular from there.
    """
    order = len(values)
    if all(p.degree() <= 0 for p in operator):
        characteristic = index.ring([p[0] for p in operator]).monic()
        rows = [[index.field(j == i + 1) for j in range(order)] for i in range(order - 1)]
        rows.append([-c for c in characteristic.list()[:-1]])
    else:
        image = _endomorphism(index, operator, first, values) if index.field is QQ else None
        if not (flat := image and lifted(image)):
            return []
        rows = [[QQ(c) / flat[-1] for c in flat[i * order : (i + 1) * order]] for i in range(order)]
        characteristic = index.ring(matrix(QQ, rows).charpoly().list())
    primary = [f**e for f, e in index.factor(characteristic)]
    if len(primary) < 2:
        return []
    images = [values]
    for _ in range(order - 1):
        checkpoint()
        images.append([sum(c * v for c, v in zip(row, images[-1]) if c) for row in rows])
    parts = (linear.combine(_projector(f, characteristic).list(), images) for f in primary)
    return [part for part in parts if any(part)]


def _projector(factor: Polynomial, whole: Polynomial) -> Polynomial:
    """1 modulo the factor, and 0 modulo the rest of the whole."""
    checkpoint()
    rest = whole // factor
    common, inverse, _ = rest.xgcd(factor)
    return inverse * rest // common % whole


def may_split(index: Index, operator: Operator, first: int, values: Vector) -> bool:
    """False if the solution is seen to be no total of lower orders, over any larger field."""
    image = _endomorphism(index, operator, first, values)
    return image is None or modular.modulo_a_prime(index.field, image) is not None


def _endomorphism(
    index: Index, operator: Operator, first: int, values: Vector
) -> Callable[[Reduction], Array | None] | None:
    """
    The way to one modulo a prime, unless that is too much work.

    It gives the entries of the matrix and then a 1, or ``None`` if all such matrices are scalar.
    """
    order, ends = len(values), operator[0] * operator[-1]
    denominator = universal_denominator(index, index.shift(ends, -1), ends, MAX_UNKNOWNS)
    if denominator is None:
        return None
    degrees = [p.degree() for p in operator if p]
    degree = denominator.degree() + 2 * (max(degrees) - min(degrees)) + 2
    unknowns = order * (degree + 1)
    if unknowns > MAX_UNKNOWNS:
        return None
    count = unknowns + order + SPARE

    def image(reduction: Reduction) -> Array | None:
        p, points = reduction.prime, np.arange(first, first + count, dtype=np.int64)
        scale = modular.inverses(modular.evaluate(reduction.table([denominator]), points, p)[0], p)

        def solution(initial: Sequence[int]) -> Array:
            return np.array(unrolled(operator, reduction, first, initial, count + order))

        def monomials(y: Array) -> Array:
            """What each monomial of ``P`` makes of a solution."""
            blocks = [np.array([y[i : i + count] * scale % p for i in range(order)])]
            for _ in range(degree):
                blocks.append(blocks[-1] * points % p)
            return np.concatenate(blocks)

        basis = [solution(unit) for unit in np.eye(order, dtype=np.int64).tolist()]
        own = monomials(solution([reduction(value) for value in values]))
        reduced, pivots, used = modular.echelon(
            np.concatenate([own, np.array(basis)[:, :count]]).T.copy(), p
        )
        free = [i for i in range(unknowns, unknowns + order) if i not in pivots]
        if len(free) < 2 or pivots[:unknowns] != list(range(unknowns)):
            return None
        # A combination with unlike weights has, most likely, as many eigenvalues as any.
        weights = reduced[used[:unknowns]][:, free] @ (7 * np.arange(len(free)) ** 2 + 3) % p
        columns = [(monomials(y)[:, :order] * weights[:, None] % p).sum(axis=0) for y in basis]
        return np.append(np.array(columns).T.ravel() % p, 1)

    return image
