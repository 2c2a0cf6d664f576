"""The linear system for a telescoper and the polynomial parts of its certificate."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from itertools import zip_longest
from math import lcm
from typing import NamedTuple

from ...algebra import modular
from ...algebra.arrays import np
from ...algebra.fields import Polynomial
from ...deadline import checkpoint
from .denominators import Matrix
from .factored import Factored, Factoring, Place, Powers
from .image import Image

Row = tuple[int, int]  # a component of the equation, and a power of k
Column = dict[Row, Polynomial]


class Support(NamedTuple):
    """The unknowns that a solution needs, and equations enough to determine it."""

    columns: list[int]
    rows: list[Row]


class Ansatz:
    """
    ``sum c_l*f_l = g(k+1)*M - g(k)``, where ``g_i`` is ``known[i]`` times ``sizes[i]`` monomials.

    The unknowns are the coefficients of these monomials, component by component, and then the
    ``c_l``. Each component of the equation is cleared of its denominator.
    """

    def __init__(
        self, shift: Matrix, vectors: Matrix, known: Sequence[Powers], sizes: Sequence[int]
    ) -> None:
        self.known, self.sizes = known, sizes
        self.monomials = [(i, m) for i, size in enumerate(sizes) for m in range(size)]
        one = shift[0][0].rest.parent().one()
        self._components = []
        for j in range(len(shift)):
            ahead = [row[j].times(_advanced(powers)) for row, powers in zip(shift, known)]
            terms = [*ahead, Factored(one, known[j]), *(vector[j] for vector in vectors)]
            self._components.append(_cleared(terms))
        self._count = len(vectors)

    def columns(
        self, coefficients: Callable[[Factored], list[Polynomial]], sizes: Sequence[int]
    ) -> Iterator[tuple[int, Column]]:
        """The numbered columns, for only so many monomials, in the ring that the reader gives."""
        rank = len(sizes)
        for i, size in enumerate(sizes):
            if not size:
                continue
            ahead = [coefficients(terms[i]) for terms in self._components]
            here = coefficients(self._components[i][rank])
            for m in range(size):
                checkpoint()
                parts = list(ahead)
                parts[i] = [a - b for a, b in zip_longest(ahead[i], [0] * m + here, fillvalue=0)]
                yield sum(self.sizes[:i]) + m, _column(parts)
                ahead = [[a + b for a, b in zip([*p, 0], [0, *p])] for p in ahead]
        for place in range(self._count):
            parts = [coefficients(terms[rank + 1 + place]) for terms in self._components]
            yield len(self.monomials) + place, _column([[-c for c in p] for p in parts])

    def support(self, image: Image) -> Support | None:
        """Of the solution modulo a prime in which the last vector occurs, if there is one."""
        columns = [column for _, column in self.columns(image.coefficients, self.sizes)]
        # The highest powers come first: their equations are the shortest.
        rows = sorted({row for column in columns for row in column}, key=lambda row: -row[1])
        table = np.array(
            [[column.get(row, 0) % image.prime for column in columns] for row in rows],
            dtype=np.int64,
        ).reshape(len(rows), len(columns))
        reduced, pivots, used = modular.echelon(table, image.prime)
        last = len(columns) - 1
        if last in pivots:
            return None
        needed = [column for column, row in zip(pivots, used) if reduced[row, last]]
        order = np.argsort(np.count_nonzero(table[:, needed], axis=1), kind="stable")
        independent = modular.echelon(table[order][:, needed].T.copy(), image.prime)[1]
        return Support([*needed, last], [rows[order[i]] for i in independent])

    def sizes_within(self, support: Support) -> list[int]:
        sizes = [0] * len(self.sizes)
        for column in support.columns:
            if column < len(self.monomials):
                i, m = self.monomials[column]
                sizes[i] = m + 1
        return sizes


def sizes_up_to(degree: int, known: Sequence[Powers], factoring: Factoring) -> list[int]:
    """How many monomials each component needs, if the certificate has at most this degree."""
    one = factoring.ring.one()
    return [max(0, degree + 1 - factoring.degree(Factored(one, powers))) for powers in known]


def _advanced(powers: Powers) -> Powers:
    return {Place(place.base, place.steps + 1): exponent for place, exponent in powers.items()}


def _cleared(terms: Sequence[Factored]) -> list[Factored]:
    """Their multiple with no denominator, and with no common power."""
    products = [term.powers for term in terms if term.rest]
    places = {place for powers in products for place in powers}
    common = {place: min(powers.get(place, 0) for powers in products) for place in places}
    scale = lcm(*(int(c.denominator()) for term in terms for c in term.rest.coefficients()))
    return [Factored(term.rest * scale, term.powers).times(common, -1) for term in terms]


def _column(parts: Sequence[Sequence[Polynomial]]) -> Column:
    return {(j, t): c for j, part in enumerate(parts) for t, c in enumerate(part) if c}
