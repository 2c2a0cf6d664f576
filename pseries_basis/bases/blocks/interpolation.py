"""
Relations, common divisors and recurrences with parameters, at a cost that follows their own size.

Elimination would pass through minors and remainders that are far larger than the answer.

ALGORITHM:

Along a line, on which one parameter moves, the answer is a vector of polynomials, found from
values modulo a prime. That gives its degree in each parameter. Kronecker's substitution then packs
all the parameters into one, and the answer is lifted from several primes.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from itertools import accumulate, islice, tee
from math import prod
from operator import mul

from sage.rings.rational_field import QQ

from ...algebra import fields, linear, modular
from ...algebra.arrays import np
from ...algebra.fields import Field, Polynomial
from ...algebra.index import Index, index_over
from ...algebra.linear import Vector
from ...algebra.modular import Array, Reduction
from ...deadline import checkpoint
from ...operators import gcrd
from ...operators.euclid import Operator
from ...recurrences.guess import SPARE, least_relation, lifted

Equations = Sequence[Sequence[Polynomial]]
Curve = Sequence[Polynomial]  # the parameters as polynomials in one variable
# Along a curve, the table of a vector of polynomials of at most a given degree, if there is one.
Image = Callable[[int, Reduction], "Array | None"]

MAX_PACKED_DEGREE = 512


def _along(equations: Equations, curve: Curve) -> Equations:
    """The equations with these polynomials in one variable for the parameters."""
    ring, found = curve[0].parent(), []
    for equation in equations:
        checkpoint()
        found.append([ring(p(*curve)) for p in equation])
    return found


def _relation(equations: Equations, degree: int, reduction: Reduction) -> Array | None:
    """Each point takes one random combination of the equations."""
    p, size = reduction.prime, len(equations[0])
    count = size * (degree + 2) + 2 * SPARE
    points = np.array(reduction.random.sample(range(p), count))
    rows = np.zeros((size, count), dtype=np.int64)
    for equation in equations:
        weights = np.array([reduction.random.randrange(p) for _ in points])
        rows = (rows + weights * modular.evaluate(reduction.table(equation), points, p)) % p
    return least_relation(rows, points, degree, p)


def _degree(image: Image) -> int | None:
    degree = 4
    while degree <= MAX_PACKED_DEGREE:
        table = modular.modulo_a_prime(QQ, partial(image, degree))
        if table is not None:
            return table.shape[1] - 1
        degree *= 2
    return None


def _about_zero(table: Array, origin: Sequence[int], sizes: Sequence[int], p: int) -> Array:
    """Packed polynomials in ``t - origin`` as such in ``t``, which take fewer primes to lift."""
    result = np.zeros((len(table), prod(sizes)), dtype=np.int64)
    result[:, : table.shape[1]] = table
    cube = result.reshape(-1, *reversed(sizes))
    for axis, c in enumerate(origin, 1):
        layers = np.moveaxis(cube, -axis, 0)
        for low in range(len(layers) - 1):  # Horner's scheme
            for e in reversed(range(low, len(layers) - 1)):
                layers[e] = (layers[e] - c * layers[e + 1]) % p
    return result[:, : table.shape[1]]


def _interpolated(along: Callable[[Curve], Image], size: int, field: Field) -> Vector | None:
    """A vector of polynomials in the parameters, up to a factor. It is likely, not certain."""
    ring = index_over(QQ).ring
    z, origin = ring.gen(), [101 + 26 * i**2 for i in range(field.ngens())]
    sizes = []
    for moving in range(len(origin)):
        degree = _degree(along([c + z * (i == moving) for i, c in enumerate(origin)]))
        if degree is None:
            return None
        sizes.append(degree + 1)
    *strides, width = accumulate(sizes, mul, initial=1)
    if width > MAX_PACKED_DEGREE:
        return None
    packed = along([c + z**stride for c, stride in zip(origin, strides)])

    def image(reduction: Reduction) -> Array | None:
        try:
            table = packed(width - 1, reduction)
        except ZeroDivisionError:  # perhaps at every prime: the curve may be singular throughout
            return None
        return None if table is None else _about_zero(table, origin, sizes, reduction.prime)

    flat = lifted(image)
    if flat is None:
        return None
    width, places = len(flat) // size, list(zip(field.ring().gens(), strides, sizes))
    monomials = [
        field.ring().prod(t ** (e // stride % size) for t, stride, size in places)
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
        weights = _interpolated(
            lambda curve: partial(_relation, _along(equations, curve)), len(vectors), field
        )
        if weights and not any(sum(map(mul, weights, equation)) for equation in equations):
            return list(map(field, weights))
    return linear.relations(vectors, field)[0]


class _Specialised(ABC):
    """
    An operator that is easy to find modulo a prime, with values for the parameters.

    It is derived from lists of integral polynomials in the index and the parameters.
    """

    def __init__(self, given: Sequence[Sequence[Polynomial]], order: int) -> None:
        self.order, self._terms = order, []
        for polynomials in given:
            terms = [((s, *e), c) for s, f in enumerate(polynomials) for e, c in f.dict().items()]
            self._terms.append((np.array([e for e, _ in terms]), [int(c) for _, c in terms]))
        self.sizes = list(map(len, given))
        self._lengths: list[int] = []  # of the coefficients of the answer
        self._residues: dict[int, list[Array]] = {}

    @abstractmethod
    def found(self, tables: Iterator[Array], reduction: Reduction) -> list[list[int]]:
        """The coefficients, from those of the given lists, always scaled in the same way."""

    def _tables(self, values: Sequence[int], p: int) -> Iterator[Array]:
        if p not in self._residues:
            self._residues[p] = [np.array([c % p for c in own]) for _, own in self._terms]
        for (exponents, _), terms, size in zip(self._terms, self._residues[p], self.sizes):
            for value, column in zip(values, exponents.T[2:]):
                powers = np.array([pow(value, e, p) for e in range(column.max() + 1)])
                terms = terms * powers[column] % p
            table = np.zeros((size, exponents[:, 1].max() + 1), dtype=np.int64)
            np.add.at(table, (exponents[:, 0], exponents[:, 1]), terms)
            yield table % p

    def _at(self, values: Sequence[int], reduction: Reduction) -> list[int]:
        found = self.found(self._tables(values, reduction.prime), reduction)
        self._lengths = self._lengths or list(map(len, found))
        if list(map(len, found)) != self._lengths:
            raise ZeroDivisionError("the degrees are others here")
        return [c for row in found for c in row]

    def _image(self, curve: Curve, degree: int, reduction: Reduction) -> Array | None:
        p = reduction.prime
        points = np.array(reduction.random.sample(range(p), 2 * degree + 5))
        values = modular.evaluate(reduction.table(curve), points, p).T.tolist()
        rows = np.array([[*self._at(point, reduction), 1] for point in values]).T
        found = (gcrd.proportional(points, rows, p) or [])[:-1]
        width = max(map(len, found), default=0)
        if not 0 < width <= degree + 1:
            return None
        return np.array([row + [0] * (width - len(row)) for row in found])

    def guess(self, index: Index) -> Operator | None:
        def anywhere(reduction: Reduction) -> list[int]:
            return self._at(reduction.random.sample(range(10**9), index.field.ngens()), reduction)

        try:
            size = len(modular.modulo_a_prime(QQ, anywhere))
            found = _interpolated(lambda curve: partial(self._image, curve), size, index.field)
        except (ArithmeticError, _NotFoundError):  # there is none, or the first values misled
            return None
        rest = iter(found or ())
        operator = [index.ring(list(islice(rest, length))) for length in self._lengths]
        return operator if operator[0] and operator[-1] else None


class _NotFoundError(Exception):
    """No other prime would help."""


class CommonDivisor(_Specialised):
    """The gcrd of some operators, given its order."""

    _count = 8  # of the values of the index that fix it

    def found(self, tables: Iterator[Array], reduction: Reduction) -> list[list[int]]:
        p, first = reduction.prime, reduction.random.randrange(10**9)
        points = first + np.arange(self._count + 2 * sum(self.sizes))
        tables, again = tee(tables)
        points, values = gcrd.values_at(points, tables, p, self._count, self.order)
        if len(values) != self.order + 1:
            raise ZeroDivisionError("the order is another here")
        if found := gcrd.proportional(points, values, p):
            return found
        self._count *= 2
        return self.found(again, reduction)


class LeastRecurrence(_Specialised):
    """One of a given order and degree, for the solution of another with values from ``start``."""

    def __init__(
        self, operator: Operator, values: Sequence[Polynomial], start: int, order: int, degree: int
    ) -> None:
        super().__init__([operator, values], order)
        self.start, self.degree = start, degree

    def found(self, tables: Iterator[Array], reduction: Reduction) -> list[list[int]]:
        p, (operator, initial) = reduction.prime, tables
        points = self.start + np.arange((self.order + 1) * (self.degree + 2) + SPARE)
        terms = initial[:, 0].tolist()
        for n, (*lower, lead) in enumerate(modular.evaluate(operator, points, p).T.tolist()):
            terms.append(-sum(map(mul, lower, terms[n:])) * reduction.inverse(lead) % p)
        rows = np.array([terms[i : i + len(points)] for i in range(self.order + 1)])
        table = least_relation(rows, points, self.degree, p)
        if table is None:
            raise _NotFoundError
        return list(table.tolist())
