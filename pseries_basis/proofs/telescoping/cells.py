"""
A range of summation for the indices of one residue class, and how to cut it up.

A cell is *full* if it grows in every direction as the index does. Any other is either gone from
some index on, or is a stack of slices, each of which has one variable less.

EXAMPLES:

The line ``2*k = m`` has a point only for even ``m``::

    sage: from pseries_basis.proofs.telescoping.cells import Cell
    sage: Cell(1, 0, 1, ()).slice((0, 1, -2))
    (Cell(period=2, residue=0, dimension=0, region=()), ((0, 2, 0), (0, 1, 0)))
"""

from __future__ import annotations

from dataclasses import dataclass
from math import gcd, inf

from ...deadline import checkpoint
from ...errors import InputError
from . import regions
from .regions import Form, Images, Region

MAX_SLICES = 2000


@dataclass(frozen=True)
class Cell:
    """At ``n = period*m + residue``, the region's points in ``dimension`` more variables."""

    period: int
    residue: int
    dimension: int
    region: Region

    def index(self, m: float) -> int:
        return self.period * int(m) + self.residue

    def index_form(self, length: int) -> Form:
        return self.residue, self.period, *[0] * (length - 2)

    def over(self, region: Region) -> Cell:
        return Cell(self.period, self.residue, self.dimension, region)

    def where(self, *forms: Form) -> Cell:
        return self.over(regions.tightened([*self.region, *forms]))

    def from_index(self, first: int, length: int) -> Cell:
        return self.where(regions.plus(self.index_form(length), -first))

    def directions(self) -> tuple[Form, ...]:
        """Equal for full cells that differ only along their boundaries."""
        cone = tuple((0, *form[1:]) for form in self.region)
        for form in cone if self.dimension > 1 else ():
            others = tuple(f for f in cone if f != form)
            if regions.is_empty((*others, regions.unit(len(form), 1), regions.opposite(form))):
                cone = others
        return cone

    def slice(self, form: Form) -> tuple[Cell, Images] | None:
        """The part on which a form vanishes that involves a variable of summation."""
        return self._solutions(form, list(form[2 : 2 + self.dimension]))

    def multiples(self, form: Form, modulus: int) -> tuple[Cell, Images] | None:
        """The part on which the form is a multiple of the modulus."""
        form = tuple(a % modulus for a in form)
        return self._solutions(form, [*form[2 : 2 + self.dimension], -modulus])

    def _solutions(self, form: Form, weights: list[int]) -> tuple[Cell, Images] | None:
        """Where the form, with these weights on unknowns in place of its own, vanishes."""
        divisor, along, free = _euclid(weights)
        constant, slope = form[:2]
        common = gcd(divisor, slope)
        if constant % common:
            return None
        step = divisor // common
        first = -constant // common * int(pow(slope // common, -1, step)) % step
        offset, pace = -(constant + slope * first) // divisor, -slope // common
        rows = [(first, step)] + [
            (offset * along[i], pace * along[i], *(vector[i] for vector in free))
            for i in range(self.dimension)
        ]
        rows += [(0, 0)] * (len(form) - 1 - len(rows))
        images = tuple((*row, *[0] * (len(form) - len(row))) for row in rows)
        region = regions.tightened(regions.composed(f, images) for f in self.region)
        return Cell(self.period * step, self.index(first), len(free), region), images


def _euclid(weights: list[int]) -> tuple[int, list[int], list[list[int]]]:
    """The gcd of the weights, a vector with that weight, and a basis of those of weight 0."""
    places = range(len(weights))
    vectors = [[int(i == j) for j in places] for i in places]
    sign = 1 if next(filter(None, weights)) > 0 else -1  # so that opposite forms get one basis
    weights = [sign * w for w in weights]
    while True:
        pivot, *others = sorted(
            (i for i in places if weights[i]), key=lambda i: (abs(weights[i]), -i)
        )
        if not others:
            break
        for i in others:
            quotient, weights[i] = divmod(weights[i], weights[pivot])
            vectors[i] = [a - quotient * b for a, b in zip(vectors[i], vectors[pivot])]
    along = vectors.pop(pivot)
    free = [v if next(filter(None, v)) > 0 else [-a for a in v] for v in vectors]
    return abs(weights[pivot]), along if sign * weights[pivot] > 0 else [-a for a in along], free


def dissected(cell: Cell, first: int, length: int) -> tuple[list[tuple[Cell, Images]], int]:
    """
    Full cells, each with the way back to the given variables, and an index from ``first`` on.

    From that index on they make up the cell.
    """
    found = []
    pending = [(cell, regions.translation(length))]
    while pending:
        checkpoint()
        cell, images = pending.pop()
        cell = cell.from_index(first, length)
        last = regions.largest(cell.region, regions.unit(length, 1))
        if last < inf:
            first = first if last == -inf else max(first, cell.index(last) + 1)
            continue
        widths = [(regions.largest(cell.region, f), f) for f in cell.region if any(f[2:])]
        width, form = min(widths, default=(inf, ()))
        if width == inf:
            cell, first = _essential(cell, first, length)
            found.append((cell, images))
            continue
        if width > MAX_SLICES:
            raise InputError(f"a range of fixed length is past the limit of {MAX_SLICES} terms")
        for level in range(int(max(width, -1)), -1, -1):
            if part := cell.slice(regions.plus(form, -level)):
                pending.append((part[0], tuple(regions.composed(f, part[1]) for f in images)))
    return found, first


def _essential(cell: Cell, first: int, length: int) -> tuple[Cell, int]:
    """Without the bounds that matter only before some index, and that index."""
    region = cell.region
    for form in sorted(region, key=lambda form: not any(form[2:])):
        others = tuple(f for f in region if f != form)
        last = regions.largest((*others, regions.opposite(form)), regions.unit(length, 1))
        if last < inf:
            region = others
            first = first if last == -inf else max(first, cell.index(last) + 1)
    return cell.over(region), first
