"""
Summands of one shape as vectors, modulo differences in one variable after another.

Modulo differences in the innermost variable, the multiples of a hypergeometric term span a space of
finite dimension. The next variable acts on it by a matrix, so the same solver serves again. Each
vector remembers the differences that were dropped, and in the end they form one certificate for the
whole nested sum.

ALGORITHM:

Iterated creative telescoping (Chyzak). The basis consists of the term times powers of the variable
and over its own poles, as in contiguity relations. Unlike the shifts of an inner sum, these bring
in no apparent singularity, whose integer zeros the checker could not locate.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import count

from sage.rings.polynomial.polynomial_ring_constructor import PolynomialRing

from ..algebra import fields
from ..algebra.fields import Polynomial
from ..formulas.limits import check_order
from ..proofs.telescoping import terms
from ..proofs.telescoping.ratios import Ratio, as_factor
from ..proofs.telescoping.regions import translation
from ..proofs.telescoping.space import Space
from ..proofs.telescoping.terms import Frame, Term
from .telescoper import Telescoper

Summand = Sequence[Term]
Differences = dict[int, list[Term]]  # by the place of a variable, what is differenced in it


@dataclass(frozen=True)
class Vector:
    """A summand: these multiples of the elements of a basis, plus the differences."""

    coordinates: dict[int, Ratio]
    differences: Differences


@dataclass(frozen=True)
class Relation:
    """Some summands, times these coefficients, add up to the differences."""

    coefficients: list[Polynomial]
    differences: Differences


class SolverRing:
    """The solver's ring, which has only the variables of a sum of this dimension."""

    def __init__(self, space: Space, dimension: int) -> None:
        self.space, self.used = space, dimension + 1
        self.unused = len(space.variables) - self.used
        names = [str(x) for x in (*space.variables[: self.used], *space.parameters)]
        self.ring = PolynomialRing(space.ring.base_ring(), len(names), names)

    def of(self, ratio: Ratio) -> Ratio:
        return _mapped(ratio.cancelled(), self._narrowed)

    def _narrowed(self, p: Polynomial) -> Polynomial:
        if not self.unused:
            return p
        used, end = self.used, self.used + self.unused
        return self.ring({e[:used] + e[end:]: c for e, c in fields.monomials(p).items()})

    def widened(self, p: Polynomial) -> Polynomial:
        if not self.unused:
            return p
        used, zeros = self.used, (0,) * self.unused
        monomials = fields.monomials(p).items()
        return self.space.ring({e[:used] + zeros + e[used:]: c for e, c in monomials})

    def ratio(self, f: Ratio) -> Ratio:
        return _mapped(f, self.widened)


def _mapped(ratio: Ratio, image: Callable[[Polynomial], Polynomial]) -> Ratio:
    return Ratio(image(ratio.top), tuple((image(f), e) for f, e in ratio.factors))


class Monomials:
    """Nothing is dropped. The basis is the hypergeometric part times products of sequences."""

    def __init__(self, space: Space, frame: Frame) -> None:
        self.space, self.frame = space, frame
        self.basis: list[Summand] = []
        self._places: dict[object, int] = {}

    def vector(self, summand: Summand) -> Vector:
        coordinates = {}
        for term in terms.collected(self.space, summand, self.frame):
            if term.calls not in self._places:
                self._places[term.calls] = len(self.basis)
                self.basis.append([Term(self.space.one, term.powers, term.products, term.calls)])
            coordinates[self._places[term.calls]] = term.ratio
        return Vector(coordinates, {})


class Quotient:
    """The inner module, modulo differences in the variable at ``place``. The basis grows."""

    def __init__(self, inner: Monomials | Quotient, place: int, solver_ring: SolverRing) -> None:
        self.inner, self.place, self.solver_ring = inner, place, solver_ring
        self.space: Space = inner.space
        self.variable = self.space.variables[place - 1]
        self.basis: list[Summand] = []
        self._basis_vectors: list[Vector] = []
        self._shifts: list[Vector] = []  # of the inner basis
        self._tried: set[object] = set()
        self._solvers: dict[int, Telescoper] = {}  # by the size of the inner basis

    def vector(self, summand: Summand) -> Vector:
        inner = self.inner.vector(summand)
        self._add_powers(inner)
        found = self._in_basis(inner)
        if found is None and self._add_poles(inner):
            found = self._in_basis(inner)
        if found is None:
            self.basis.append(summand)
            self._basis_vectors.append(inner)
            return Vector({len(self.basis) - 1: self.space.one}, {})
        *others, last = found.coefficients
        scale = Ratio(last).inverse()
        coordinates = {i: (Ratio(-c) * scale).cancelled() for i, c in enumerate(others) if c}
        return Vector(coordinates, combined(self.space, [(scale, found.differences)]))

    def _in_basis(self, inner: Vector) -> Relation | None:
        if not inner.coordinates:
            return Relation([self.space.ring.one()], inner.differences)
        return self.relation(iter([*self._basis_vectors, inner]), independent=len(self.basis))

    def _add_powers(self, inner: Vector) -> None:
        for i in inner.coordinates:
            for degree in count():
                if not self._add(i, self.variable, degree):
                    break

    def _add_poles(self, inner: Vector) -> bool:
        added = [
            self._add(i, f, -order)
            for i, ratio in inner.coordinates.items()
            for f, e in ratio.cancelled().factors
            for order in range(1, 1 - e)
            if f.degree(self.variable)
        ]
        return any(added)

    def _add(self, i: int, factor: Polynomial, exponent: int) -> bool:
        """Whether an inner basis element, times this power, is new and extends the basis."""
        if (i, factor, exponent) in self._tried:
            return False
        self._tried.add((i, factor, exponent))
        ratio = as_factor(factor) ** exponent
        inner = Vector({i: ratio}, {})
        if self._in_basis(inner):
            return False
        self.basis.append([term.scaled(ratio) for term in self.inner.basis[i]])
        self._basis_vectors.append(inner)
        return True

    def relation(
        self, vectors: Iterator[Vector], index: str | None = None, independent: int = 0
    ) -> Relation | None:
        """The first among these vectors of the inner module, which may be shifts in the index."""
        seen = [next(vectors)]
        if not seen[0].coordinates:
            return Relation([self.space.ring.one()], seen[0].differences)
        while True:
            size = self._closed_size()
            if size not in self._solvers:
                matrix = [self._row(vector, size) for vector in self._shifts]
                self._solvers[size] = Telescoper(matrix, str(self.variable))
            rows = self._rows(seen, vectors, size)
            found = self._solvers[size].first_relation(rows, index, independent)
            if found:
                return self._certified(seen, *found)
            if len(self.inner.basis) == size:
                return None

    def _closed_size(self) -> int:
        while len(self._shifts) < len(self.inner.basis):
            check_order(len(self._shifts))
            element = self.inner.basis[len(self._shifts)]
            self._shifts.append(self.inner.vector(terms.shifted(self.space, element, self.place)))
        return len(self._shifts)

    def _rows(self, seen: list[Vector], more: Iterator[Vector], size: int) -> Iterator[list[Ratio]]:
        """They end early when a vector outgrows the inner basis."""
        yield from [self._row(vector, size) for vector in seen]
        for vector in more:
            seen.append(vector)
            if len(self.inner.basis) > size:
                return
            yield self._row(vector, size)

    def _row(self, vector: Vector, size: int) -> list[Ratio]:
        zero, known = Ratio(self.solver_ring.ring.zero()), vector.coordinates
        return [self.solver_ring.of(known[i]) if i in known else zero for i in range(size)]

    def _certified(
        self, vectors: Sequence[Vector], scales: Sequence[Polynomial], solution: Sequence[Ratio]
    ) -> Relation:
        space, onward = self.space, translation(self.space.length, self.place, 1)
        coefficients = list(map(self.solver_ring.widened, scales))
        parts = [(Ratio(c), vector.differences) for c, vector in zip(coefficients, vectors)]
        for g, element, shift in zip(solution, self.inner.basis, self._shifts):
            if g:
                ratio = self.solver_ring.ratio(g)
                parts.append((ratio, {self.place: list(element)}))
                if shift.differences:
                    parts.append((-space.substituted(ratio, onward), shift.differences))
        return Relation(coefficients, combined(space, parts))


def combined(space: Space, parts: Iterable[tuple[Ratio, Differences]]) -> Differences:
    found: Differences = {}
    for scale, differences in parts:
        for place, summand in differences.items() if scale else ():
            found.setdefault(place, []).extend(term.scaled(scale) for term in summand)
    return {
        place: [replace(t, ratio=t.ratio.cancelled()) for t in terms.collected(space, summand)]
        for place, summand in found.items()
    }
