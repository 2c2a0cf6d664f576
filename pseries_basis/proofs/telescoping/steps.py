"""The steps of a proof. After each, one operator applied to the formula is known to be a total."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import NamedTuple

from ...algebra.fields import Polynomial
from ...algebra.index import Index
from ...deadline import checkpoint
from ...formulas.limits import check_index
from ...operators import euclid
from ...operators.euclid import Operator
from ..evidence import Values, require
from .pieces import Certificates, Piece, Total, discharged
from .space import Space

SPARE = 2  # indices past the last cut at which the recurrence is compared with literal summation


@dataclass(frozen=True)
class Step:
    """The operator turns the total so far into one that the certificates reduce to ``rest``."""

    operator: Operator
    certificates: Certificates
    rest: Total


class Stage(NamedTuple):
    """The operator, applied to the formula, gives the total. It has been divided by ``content``."""

    operator: Operator
    total: Total
    content: Polynomial


def first_stage(space: Space, total: Total) -> Stage:
    return Stage([space.index.ring.one()], total, space.index.ring.one())


def next_stage(
    space: Space, stage: Stage, operator: Operator, applied: Total, certificates: Certificates
) -> Stage:
    """
    ``applied`` is what the operator makes of the stage's total.

    Unless their content is divided out, the degree of the operators doubles at each step.
    """
    index = space.index
    product = euclid.multiply(index, operator, stage.operator)
    primitive = index.primitive(product)
    content = product[-1] // primitive[-1]
    rest = discharged(space, applied, certificates)
    inverses = {
        n: space.at(content, n).inverse()
        for n in {p.cell.index_form(space.length) for p in rest.pieces}
    }
    pieces = []
    for piece in rest.pieces:
        inverse = inverses[piece.cell.index_form(space.length)]
        divided = (replace(term, ratio=(term.ratio * inverse).cancelled()) for term in piece.terms)
        pieces.append(Piece(piece.cell, tuple(divided)))
    return Stage(primitive, Total(tuple(pieces), index.past_roots([content], rest.first)), content)


def concluded(index: Index, stage: Stage, valid_from: int, values: Values) -> Operator:
    """
    The recurrence, once nothing is left of the total.

    It gains a factor that vanishes at each early index at which adding up shows it to fail.
    """
    require(not stage.total.pieces, "boundary terms: some are left at the end")
    first, failures = stage.total.first, []
    check_index(first, "a cut")
    for n in range(valid_from, first + SPARE):
        checkpoint()
        if sum(index.at(p, n) * values(n + i) for i, p in enumerate(stage.operator)):
            require(n < first, f"recurrence: literal summation contradicts it at n = {n}")
            failures.append(n)
    return [p * index.vanishing_at(failures) for p in stage.operator]
