"""
An operator that makes differences of all the summands of one family.

A family is one shape of summand over one shape of range, for each residue of the index.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import count

from sage.rings.rational_field import QQ

from ..errors import InputError
from ..formulas.limits import check_order
from ..operators.euclid import Operator
from ..proofs.telescoping import regions, terms
from ..proofs.telescoping.cells import Cell
from ..proofs.telescoping.pieces import Certificate, Piece, translated
from ..proofs.telescoping.ratios import Ratio
from ..proofs.telescoping.regions import Images
from ..proofs.telescoping.space import Space
from ..proofs.telescoping.terms import Term
from ..proofs.telescoping.zeros import has_one_direction
from .dependence import first_relation
from .modules import Differences, Monomials, Quotient, SolverRing, Vector, combined


def annihilated(space: Space, family: Sequence[Piece]) -> tuple[Operator, dict[int, Certificate]]:
    """The operator, and for each residue the certificate of the summand that it gives."""
    cell = family[0].cell
    if _is_indefinite(space, family):
        return list(map(space.index.ring, [-1, *[0] * (cell.period - 1), 1])), {}
    summands = [term for piece in family for term in piece.terms]
    places = range(2, cell.dimension + 2)
    solver_ring = SolverRing(space, cell.dimension)
    module: Monomials | Quotient = Monomials(space, terms.frame_of(summands))
    for place in sorted(places, key=lambda i: (_rank(summands[0], i), -i)):
        module = Quotient(module, place, solver_ring)
    if cell.dimension > 1 or cell.period > 1:
        _require_proper(space, summands, cell.dimension)
    if cell.period == 1 and isinstance(module, Quotient):
        operator, differences = _directly(module, family[0])
    else:
        operator, differences = _by_residues(module, family)
    return operator, {
        residue: tuple(tuple(parts.get(place, ())) for place in places)
        for residue, parts in differences.items()
    }


def _directly(module: Quotient, piece: Piece) -> tuple[Operator, dict[int, Differences]]:
    """One call of the solver. For a single sum it also applies Abramov's criterion."""
    space = module.space
    shifts = (module.inner.vector(terms.shifted(space, piece.terms, 1, i)) for i in count())
    found = module.relation(shifts, str(space.variables[0]) if piece.cell.dimension == 1 else None)
    assert found is not None
    return list(map(space.univariate, found.coefficients)), {0: found.differences}


def _is_indefinite(space: Space, family: Sequence[Piece]) -> bool:
    """Whether the summands are free of the index, and too involved to try Gosper's algorithm."""
    cell = family[0].cell
    if not cell.dimension or (cell.dimension == 1 and not any(t.calls for t in family[0].terms)):
        return False
    return not any(
        terms.collected(space, [*terms.shifted(space, p.terms, 1), *(-t for t in p.terms)])
        for p in family
    )


def _rank(term: Term, place: int) -> int:
    """About the dimension that is left modulo differences in this variable."""
    degrees = [form[place] * e for _, form, e in term.products]
    return max(sum(d for d in degrees if d > 0), -sum(d for d in degrees if d < 0))


def _require_proper(space: Space, summands: Sequence[Term], dimension: int) -> None:
    """Otherwise the search for an operator might not end."""
    variables = space.variables[: dimension + 1]
    for term in summands:
        for pole in term.ratio.cancelled().poles():
            for f, _ in Ratio(pole).factored().factors:
                if not has_one_direction(f, variables):
                    raise InputError(
                        f"found no telescoper: the factor {f} of a denominator is no function of "
                        "one integer combination of the variables"
                    )


def _by_residues(
    module: Monomials | Quotient, family: Sequence[Piece]
) -> tuple[Operator, dict[int, Differences]]:
    """The first shifts of the family whose coordinates are dependent, at all residues at once."""
    space, period = module.space, family[0].cell.period
    known: dict[tuple[int, int], Vector] = {}
    shifts: list[dict[int, Vector]] = []

    def columns() -> Iterator[dict[tuple[int, int], Ratio]]:
        for steps in count():
            check_order(steps)
            shifts.append({})
            for piece in family:
                key = piece.cell.residue, (piece.cell.residue - steps) // period
                if key not in known:
                    known[key] = module.vector(translated(space, piece, steps).terms)
                shifts[-1][(piece.cell.residue - steps) % period] = known[key]
            yield {
                (residue, i): space.substituted(ratio, _in_the_index(space, period, residue))
                for residue, vector in shifts[-1].items()
                for i, ratio in vector.coordinates.items()
            }

    operator = first_relation(space, columns())
    differences = {}
    for residue in range(period):
        n = Cell(period, residue, 0, ()).index_form(space.length)
        parts = [(p, shift[residue]) for p, shift in zip(operator, shifts) if residue in shift]
        differences[residue] = combined(
            space, [(space.at(p, n), v.differences) for p, v in parts if v.differences]
        )
    return operator, differences


def _in_the_index(space: Space, period: int, residue: int) -> Images:
    """From ``m`` to ``n = period*m + residue``."""
    first, *others = regions.translation(space.length)
    return regions.times(regions.plus(first, -residue), QQ((1, period))), *others
