"""
The hypergeometric solutions of a band.

ALGORITHM:

The ends of the band give the singularities, and so the possible local types of a hypergeometric
solution, as for one recurrence. Every solution has an image modulo a prime, where uncoupling is
cheap; that bounds the number of solutions of each type. The images also suggest the degrees for
an exact ansatz. Only if it finds as many solutions as the bound allows is the answer accepted.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import accumulate, islice
from math import prod

from sage.rings.finite_rings.finite_field_constructor import GF

from ...algebra import linear, modular
from ...algebra.arrays import np
from ...algebra.fields import Polynomial, Scalar
from ...algebra.modular import Array, Reduction
from ...operators import euclid
from ...operators.euclid import Operator
from ...recurrences.hypergeometric import (
    MAX_CONSTANT_DEGREE,
    MAX_SINGULAR_DEGREE,
)
from ...recurrences.local_types import (
    Asymptotics,
    Singularity,
    edges,
    indicial,
)
from ...recurrences.term import MAX_RATIONAL_DEGREE, Term, expand
from .band import Band, diagonal
from .band_ansatz import Powers, characteristic_of, expanded, flattened, images_of, polynomials_of
from .specialising import ReducedIndex

# Past these, exact uncoupling takes over.
MAX_DEGREE = 200  # of the polynomial part of a solution
MAX_TYPES = 10**6
MAX_PRIMES = 500
MAX_SECTIONS = 6  # where there is a solution


class _UndecidedError(Exception):
    """The bound is not known, or not reached."""


def hypergeometric_solutions(band: Band) -> list[list[Term]] | None:
    """A basis of the solutions that are so in every section, or ``None`` if undecided."""
    for reduction in islice(modular.reductions(band.index.field), MAX_PRIMES):
        try:
            image = _Image(band, reduction)
            found = [terms for kind in image.kinds() for terms in image.lifted(kind)]
        except ZeroDivisionError:
            continue
        except _UndecidedError:
            break
        return sorted(found, key=lambda v: (len(text := str(v[0].core.ratio)), text))
    return None


@dataclass(frozen=True)
class _Kind:
    """At most ``count`` solutions have this constant and these growths, modulo the prime."""

    constant: Scalar
    growths: tuple[int, ...]
    degree: int
    count: int


class _Image:
    """A band modulo a prime at which it stays one, and its small singularities split."""

    def __init__(self, band: Band, reduction: Reduction) -> None:
        self.band, self.reduction = band, reduction
        self.index = index = ReducedIndex(band.index, reduction)
        self.whole = [index.convert(place.polynomial) for place in band.places]
        # A solution with algebraic numbers may grow differently at each root.
        self.places: list[Singularity] = []
        self.origins: list[int] = []
        for i, (place, f) in enumerate(zip(band.places, self.whole)):
            parts = [f]
            if 1 < f.degree() <= MAX_SINGULAR_DEGREE:
                if pow(index.gen, reduction.prime, f) != index.gen:
                    raise ZeroDivisionError("a singularity does not split")
                parts = [part for part, _ in f.factor()]
            self.places += [replace(place, polynomial=part) for part in parts]
            self.origins += [i] * len(parts)
        self.rows = band.reduced(index)

    @cached_property
    def _types(self) -> tuple[Array, Array]:
        """The degree and the weight of a ratio, for each choice of growths at the later places."""
        if prod(len(place.growths) for place in self.places[1:]) > MAX_TYPES:
            raise _UndecidedError
        degrees = weights = np.zeros((), dtype=np.int64)
        for place in self.places[1:]:
            degrees = np.add.outer(
                degrees, np.array(place.growths) * int(place.polynomial.degree())
            )
            weights = np.add.outer(weights, self._weights(place))
        return degrees.ravel(), weights.ravel()

    def _weights(self, place: Singularity) -> Array:
        ends = Asymptotics(self.index)
        return np.array([int(ends.weight(place.factors(self.index, g))) for g in place.growths])

    def kinds(self) -> list[_Kind]:
        found: dict[tuple[str, tuple[int, ...]], _Kind] = {}
        for operator in diagonal(self.index, self.rows):
            for kind in self._kinds_of(operator):
                other = found.get(key := (str(kind.constant), kind.growths), replace(kind, count=0))
                degree, count = max(kind.degree, other.degree), kind.count + other.count
                found[key] = replace(kind, degree=degree, count=count)
        return list(found.values())

    def _kinds_of(self, operator: Operator) -> Iterator[_Kind]:
        index, p = self.index, self.reduction.prime
        # A polynomial solution is sought from the values at consecutive points.
        points = self.reduction.random.randrange(p // 2) + np.arange(MAX_DEGREE + 3 + len(operator))
        values = _values(operator, points, p)
        for slope, characteristic in edges(index, operator):
            level = _highest(euclid.twisted(index, operator, index.gen**slope))
            for f, _ in characteristic.factor():
                if f.degree() > MAX_CONSTANT_DEGREE:
                    continue
                z = -f[0] if f.degree() == 1 else GF(p ** f.degree(), "z", f).gen()
                scaled = [c.change_ring(z.parent()) * z**i for i, c in enumerate(level)]
                for growths, degree in self._fitting(slope, scaled).items():
                    near = points[: degree + 3 + len(operator)]
                    if count := _nullity(values, self._term(growths, near), near, f, degree):
                        if f.degree() > 1:
                            raise _UndecidedError
                        yield _Kind(z, growths, degree, count)

    def _term(self, growths: Sequence[int], points: Array) -> Array:
        """At consecutive points, the term that divides each solution with these growths."""
        index, p = self.index, self.reduction.prime
        factors = [f for place, g in zip(self.places, growths) for f in place.factors(index, g)]
        ratios = _values(index.split(expand(index, factors)), points[:-1], p)
        if not ratios.all():
            raise ZeroDivisionError("a singularity lies among the points")
        steps = (top * pow(bottom, -1, p) for top, bottom in ratios.T.tolist())
        return np.array(list(accumulate(steps, lambda a, b: a * b % p, initial=1)))

    def _fitting(self, slope: int, level: Operator) -> dict[tuple[int, ...], int]:
        """By the Fuchs relation, the growths that leave a polynomial, and its greatest degree."""
        p, (degrees, weights), (widest, *others) = self.reduction.prime, self._types, self.places
        # The slope fixes the growth at one place.
        own, rest = np.divmod(slope - degrees, int(widest.polynomial.degree()))
        own -= widest.growths.start
        types = np.flatnonzero((rest == 0) & (own >= 0) & (own < len(widest.growths)))
        weights = weights[types] + self._weights(widest)[own[types]]
        # A residue may be a degree up to the limit, and beyond it while chance is unlikely.
        small = max(MAX_RATIONAL_DEGREE + 1, p // (1000 * len(types) + 10**4))
        found: dict[tuple[int, ...], int] = {}
        for exponent in indicial(level).roots(multiplicities=False):
            if exponent**p != exponent:
                continue
            gaps = (int(self.index.field(exponent)) - weights) % p
            for i, gap in zip(types[gaps < small], gaps[gaps < small].tolist()):
                choice = own[i], *np.unravel_index(i, [len(place.growths) for place in others])
                growths = tuple(place.growths[c] for place, c in zip(self.places, choice))
                found[growths] = max(found.get(growths, 0), gap)
        if max(found.values(), default=0) > MAX_DEGREE:
            raise _UndecidedError
        return found

    def lifted(self, kind: _Kind) -> list[list[Term]]:
        """All the exact solutions of this kind."""
        band, index = self.band, self.band.index
        growths = dict(zip(self.origins, kind.growths))
        if tuple(growths[i] for i in self.origins) != kind.growths:
            raise _UndecidedError
        ratio = {
            (i, t): e for i, g in growths.items() for t, e in band.places[i].exponents(g).items()
        }
        whole = [place.polynomial for place in band.places]
        z = self._constant(kind, sum(int(whole[i].degree()) * g for i, g in growths.items()))
        known, sizes = self._shapes(kind, ratio)
        images = images_of(index, band.rows, whole, z, ratio, known, sizes)
        relations = linear.relations(flattened(images), index.field)
        if len(relations) < kind.count:
            raise _UndecidedError
        term = Term.from_ratio(index, z * expanded(index, whole, ratio))
        parts = [term.scaled(expanded(index, whole, powers)) for powers in known]
        return [
            [part.scaled(p) for part, p in zip(parts, polynomials_of(index, relation, sizes))]
            for relation in relations
        ]

    def _constant(self, kind: _Kind, slope: int) -> Scalar:
        """The one number with this image that can be the base of a solution."""
        if len(self.rows) > MAX_SECTIONS:
            raise _UndecidedError
        characteristic = characteristic_of(self.band.index, self.band.rows, slope)
        factors = [f for f, _ in self.band.index.factor(characteristic)]
        fitting = [f for f in factors if not self.index.convert(f)(kind.constant)]
        if [f.degree() for f in fitting] != [1]:
            raise _UndecidedError
        return -fitting[0][0]

    def _shapes(self, kind: _Kind, ratio: Powers) -> tuple[list[Powers], list[int]]:
        """For each section, the singular factors of its polynomial, and the size of the rest."""
        index, p, m = self.index, self.reduction.prime, len(self.rows)
        sizes = [kind.degree + 2 * m + 4] * m  # a guess: the sections differ little in degree
        images = images_of(index, self.rows, self.whole, kind.constant, ratio, [{}] * m, sizes)
        table = np.array([list(map(int, vector)) for vector in flattened(images)])
        reduced, pivots, used = modular.echelon(table.T.copy(), p)
        solutions = []
        for free in sorted({*range(len(table))} - {*pivots}):
            weights = {free: -1} | dict(zip(pivots, reduced[used, free].tolist()))
            solutions.append(
                polynomials_of(index, [weights.get(i, 0) for i in range(len(table))], sizes)
            )
        if len(solutions) != kind.count:
            raise _UndecidedError
        known: list[Powers] = [{} for _ in range(m)]
        for u, section in enumerate(zip(*solutions)):
            nonzero = [q for q in section if q]
            sizes[u] = max(q.degree() for q in section) + 1
            for i, (place, f) in enumerate(zip(self.band.places, self.whole)):
                positions = [*place.leading, *place.trailing] or [0]
                for t in range(min(positions), max(positions) + 2) if nonzero else ():
                    known[u][i, t] = e = min(int(q.valuation(index.shift(f, -t))) for q in nonzero)
                    sizes[u] -= e * f.degree()
        return known, sizes


def _highest(operator: Operator) -> Operator:
    """As many of the highest coefficients as the indicial polynomial depends on."""
    cut = max(p.degree() for p in operator) - len(operator)
    return [p.shift(-max(cut, 0)) for p in operator]


def _values(polynomials: Sequence[Polynomial], points: Array, p: int) -> Array:
    width = max(f.degree() for f in polynomials) + 1
    table = np.array([list(map(int, f.padded_list(width))) for f in polynomials])
    return modular.evaluate(table, points, p)


def _nullity(operator: Array, term: Array, points: Array, f: Polynomial, degree: int) -> int:
    """
    A bound on the number of solutions ``z^n*term*q``, where ``f(z) = 0`` and ``q`` has this degree.

    The operator and the term are given by their values. Each coefficient of ``q`` is a polynomial
    in ``z``, so that all the unknowns are residues.
    """
    p, e, count = int(f.base_ring().order()), f.degree(), degree + 3
    columns = [term]
    for _ in range(degree):
        columns.append(columns[-1] * points % p)
    ansatz, z = np.array(columns).T, f.parent().gen()
    powers = np.array([list(map(int, (z**i % f).padded_list(e))) for i in range(len(operator) + e)])
    matrix = np.zeros((count, e, degree + 1, e), dtype=np.int64)
    for i, coefficient in enumerate(operator):
        part = coefficient[:count, None] * ansatz[i : i + count] % p
        matrix = (matrix + part[:, None, :, None] * powers[i : i + e].T[:, None, :]) % p
    return degree + 1 - len(modular.echelon(matrix.reshape(count * e, -1), p)[1]) // e
