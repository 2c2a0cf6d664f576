"""
A sequence as a total of sums of terms over cells, and the two ways in which a proof changes one.

An operator may be applied to it, and a sum may be telescoped. Either leaves a total that has the
stated values from some index on, because each term is valid at every point of its cell.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Hashable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from math import inf

from ...operators.euclid import Operator
from ..evidence import require
from . import regions, terms
from .cells import Cell, dissected
from .regions import Form
from .space import Space
from .terms import Term
from .zeros import covering

WORTH_SHEARING = 5  # below this gain, a referee is better served by the variables as typed


@dataclass(frozen=True)
class Piece:
    """The sum of the terms over the cell."""

    cell: Cell
    terms: tuple[Term, ...]

    def family(self) -> Hashable:
        """Within a family, gathered pieces differ in their residues."""
        return _family(self.cell, self.terms[0])


@dataclass(frozen=True)
class Total:
    """A sequence, from the index ``first`` on. The cells are full, the deepest sums first."""

    pieces: tuple[Piece, ...]
    first: int


# For each variable of summation, the terms of the function whose difference in it is taken.
Certificate = tuple[tuple[Term, ...], ...]
Certificates = tuple[tuple[int, Certificate], ...]  # each with the place of its piece in a total


def _family(cell: Cell, term: Term) -> Hashable:
    return cell.period, cell.directions(), term.shape()


def _sheared(space: Space, cell: Cell, term: Term) -> tuple[Cell, Term]:
    """
    The same sum, with a multiple of the index added to a variable if that makes it much tamer.

    The degree of a certificate grows with how far the factorials move when the index does.
    """
    for place in range(2, cell.dimension + 2):
        slopes = [(form[1], form[place], abs(e)) for _, form, e in term.products]
        choices = {0, *(-a // b + up for a, b, _ in slopes if b for up in (0, 1))}
        costs = {t: sum(e * abs(a + t * b) for a, b, e in slopes) for t in sorted(choices)}
        best = min(costs, key=costs.__getitem__)
        if costs[0] - costs[best] >= WORTH_SHEARING:
            images = list(regions.translation(space.length))
            images[place - 1] = regions.added(images[place - 1], regions.times(images[0], best))
            cell = cell.over(
                regions.tightened(regions.composed(f, tuple(images)) for f in cell.region)
            )
            return _sheared(space, cell, terms.substituted(space, term, tuple(images)))
    return cell, term


def gathered(space: Space, pieces: Iterable[Piece], first: int) -> Total:
    """The total, with like sums added up where they overlap. What sticks out is less deep."""
    levels: list[dict[Hashable, dict[Cell, list[Term]]]] = [{} for _ in space.variables]
    unchanged = regions.translation(space.length)

    def add(whole: Cell, summands: Sequence[Term]) -> None:
        nonlocal first
        cells, first = dissected(whole, first, space.length)
        for cell, images in cells:
            for term in summands:
                term = term if images == unchanged else terms.substituted(space, term, images)
                if term.ratio:
                    part, term = _sheared(space, cell, term)
                    key = cell.residue, _family(part, term)
                    levels[cell.dimension].setdefault(key, defaultdict(list))[part].append(term)

    for piece in pieces:
        if piece.terms:
            add(piece.cell, piece.terms)
    found = []
    for level in reversed(levels):
        for group in level.values():
            common = next(iter(group)).where(*(form for cell in group for form in cell.region))
            for cell, summands in group.items():
                for rest in regions.without(cell.region, [common.region]):
                    add(cell.over(rest), summands)
            if total := terms.collected(space, [term for ts in group.values() for term in ts]):
                ((common, _),), first = dissected(common, first, space.length)
                found.append(Piece(common, total))
    return Total(tuple(found), first)


def translated(space: Space, piece: Piece, steps: int) -> Piece:
    """What the piece contributes at ``n + steps``, as a function of ``n``."""
    cell = piece.cell
    back, residue = divmod(cell.residue - steps, cell.period)
    moved = Cell(cell.period, residue, cell.dimension, regions.moved(cell.region, 1, back))
    return Piece(moved, tuple(terms.shifted(space, piece.terms, 1, -back)))


def applied(space: Space, operator: Operator, total: Total) -> Total:
    if len(operator) == 1 and operator[0] == 1:
        return total
    pieces = []
    for steps, p in enumerate(operator):
        scales = {}
        for piece in total.pieces if p else ():
            piece = translated(space, piece, steps)
            n = piece.cell.index_form(space.length)
            if n not in scales:
                scales[n] = space.at(p, n)
            pieces.append(Piece(piece.cell, tuple(term.scaled(scales[n]) for term in piece.terms)))
    return gathered(space, pieces, total.first)


def require_certified(space: Space, total: Total, certificates: Certificates) -> None:
    """That the summand of each of these pieces is the difference of its certificate."""
    for place, certificate in certificates:
        require(0 <= place < len(total.pieces), "certificate: it belongs to no sum")
        piece = total.pieces[place]
        dimension = piece.cell.dimension
        require(
            len(certificate) == dimension
            and all(terms.is_well_formed(space, t, dimension) for ts in certificate for t in ts),
            "certificate: it is no function of the variables",
        )
        rest = list(piece.terms)
        for variable, part in enumerate(certificate, 2):
            rest += [*part, *(-term for term in terms.shifted(space, part, variable))]
        require(not terms.collected(space, rest), "certificate: its difference is not the summand")


def discharged(space: Space, total: Total, certificates: Certificates) -> Total:
    """The same sequence, with these pieces telescoped by their true certificates."""
    places, pieces = dict(certificates), []
    for place, piece in enumerate(total.pieces):
        if place in places:
            pieces += telescoped(space, piece, places[place], total.first)[1]
        else:
            pieces.append(piece)
    return gathered(space, pieces, total.first) if places else total


def telescoped(
    space: Space, piece: Piece, certificate: Certificate, first: int
) -> tuple[list[Cell], list[Piece]]:
    """
    The cells on which the certificate holds, and what is left of the piece from ``first`` on.

    That is the certificate along their boundaries, and the summand outside them.
    """
    cell = piece.cell
    cores = _regular_parts(space, cell, certificate, first)
    outside = regions.without(cell.region, [core.region for core in cores])
    left = [Piece(cell.over(region), piece.terms) for region in outside]
    for core in cores:
        for place, part in enumerate(certificate, 2):
            onward = regions.moved(core.region, place, 1)
            for region in regions.without(onward, [core.region]):
                left.append(Piece(cell.over(region), part))
            for region in regions.without(core.region, [onward]):
                left.append(Piece(cell.over(region), tuple(-term for term in part)))
    return cores, left


def _regular_parts(space: Space, cell: Cell, certificate: Certificate, first: int) -> list[Cell]:
    """Disjoint parts of the cell, on and just beyond which the certificate is valid."""
    for place, part in enumerate(certificate, 2):
        forms = tuple(form for term in part for form in terms.conditions(space, term))
        cell = cell.where(*forms, *regions.moved(forms, place, -1))
    region = cell.from_index(first, space.length).region
    levels: dict[Form, list[int]] = defaultdict(list)
    for place, part in enumerate(certificate, 2):
        for pole in dict.fromkeys(pole for term in part for pole in term.ratio.poles()):
            for steps in (0, 1):
                forms = tuple(covering(space, pole, regions.moved(region, place, steps)))
                for form in regions.moved(forms, place, -steps):
                    levels[form[1:]].append(form[0])
    parts = [cell]
    for slopes, constants in levels.items():
        sides = (min(constants) - 1, *slopes), regions.opposite((max(constants), *slopes))
        parts = list(_wide(space, (part.where(side) for part in parts for side in sides)))
    return parts


def _wide(space: Space, cells: Iterable[Cell]) -> Iterator[Cell]:
    """Those that are worth telescoping over. To leave one out is always safe."""
    onward = regions.unit(space.length, 1)
    for cell in cells:
        region = cell.where(onward).region
        if all(regions.largest(region, form) == inf for form in region):
            yield cell
