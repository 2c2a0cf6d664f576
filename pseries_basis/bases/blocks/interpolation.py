"""
The one linear relation among vectors with parameters, at a cost that follows its own size.

Elimination would pass through minors that are far larger than the answer.

ALGORITHM:

Along a line, on which one parameter moves, the relation is a vector of polynomials, found from
values modulo a prime. That gives its degree in each parameter. Kronecker's substitution then packs
all the parameters into one, and the relation is lifted from several primes.
"""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial
from itertools import accumulate
from operator import mul

from sage.rings.rational_field import QQ

from ...algebra import fields, linear, modular
from ...algebra.arrays import np
from ...algebra.fields import Field, Polynomial
from ...algebra.index import index_over
from ...algebra.linear import Vector
from ...algebra.modular import Array, Reduction
from ...deadline import checkpoint
from ...recurrences.guess import SPARE, least_relation, lifted

Equations = Sequence[Sequence[Polynomial]]

MAX_PACKED_DEGREE = 512


def _along(equations: Equations, curve: Sequence[Polynomial]) -> Equations:
    """The equations with these polynomials in one variable for the parameters."""
    ring, found = curve[0].parent(), []
    for equation in equations:
        checkpoint()
        found.append([ring(p(*curve)) for p in equation])
    return found


def _image(equations: Equations, degree: int, reduction: Reduction) -> Array | None:
    """Each point takes one random combination of the equations."""
    p, size = reduction.prime, len(equations[0])
    count = size * (degree + 2) + 2 * SPARE
    points = np.array(reduction.random.sample(range(p), count))
    rows = np.zeros((size, count), dtype=np.int64)
    for equation in equations:
        weights = np.array([reduction.random.randrange(p) for _ in points])
        rows = (rows + weights * modular.evaluate(reduction.table(equation), points, p)) % p
    return least_relation(rows, points, degree, p)


def _degree(equations: Equations) -> int | None:
    degree = 4
    while degree <= MAX_PACKED_DEGREE:
        table = modular.modulo_a_prime(QQ, partial(_image, equations, degree))
        if table is not None:
            return table.shape[1] - 1
        degree *= 2
    return None


def _interpolated(equations: Equations, field: Field) -> Vector | None:
    ring = index_over(QQ).ring
    z, origin = ring.gen(), [101 + 26 * i**2 for i in range(field.ngens())]
    sizes = []
    for moving in range(len(origin)):
        degree = _degree(_along(equations, [c + z * (i == moving) for i, c in enumerate(origin)]))
        if degree is None:
            return None
        sizes.append(degree + 1)
    *strides, width = accumulate(sizes, mul, initial=1)
    if width > MAX_PACKED_DEGREE:
        return None
    packed = _along(equations, [c + z**stride for c, stride in zip(origin, strides)])
    flat = lifted(partial(_image, packed, width - 1))
    if flat is None:
        return None
    width, moved = (
        len(flat) // len(equations[0]),
        [t - c for t, c in zip(field.ring().gens(), origin)],
    )
    monomials = [
        field.ring().prod(
            t ** (e // stride % size) for t, stride, size in zip(moved, strides, sizes)
        )
        for e in range(width)
    ]
    return [sum(map(mul, flat[i : i + width], monomials)) for i in range(0, len(flat), width)]


def only_relation(vectors: Sequence[Vector], field: Field) -> Vector:
    """The weights of a relation among vectors that have one, and no other independent of it."""
    if fields.parameters(field) and fields.constants(field) is QQ and len(vectors) > 4:
        index, equations = index_over(field), []
        for equation in zip(*vectors):
            scale = index.integral_scale([index.ring(list(equation))])
            products = [c * scale for c in equation]
            equations.append(
                [c.numerator() / c.denominator().constant_coefficient() for c in products]
            )
        weights = _interpolated(equations, field)
        if weights and not any(sum(map(mul, weights, equation)) for equation in equations):
            return list(map(field, weights))
    return linear.relations(vectors, field)[0]
