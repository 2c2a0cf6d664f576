"""The steps of a proof. After each, one operator applied to the formula is known to be a total."""

from __future__ import annotations

from collections import defaultdict
from dataclasses import dataclass, replace
from functools import reduce
from typing import NamedTuple

from ...algebra.fields import Polynomial
from ...algebra.index import Index
from ...deadline import checkpoint
from ...formulas.limits import check_index
from ...operators import euclid
from ...operators.euclid import Operator
from ..evidence import Values, require
from . import ratios, regions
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
    primitive, content = _primitive_product(space, operator, stage.operator)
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
    return Stage(
        primitive, Total(tuple(pieces), space.index.past_roots([content], rest.first)), content
    )


def _primitive_product(
    space: Space, left: Operator, right: Operator
) -> tuple[Operator, Polynomial]:
    """The product of two operators without its content, and that content."""
    index = space.index
    if not space.parameters:
        product = euclid.multiply(index, left, right)
        primitive = index.primitive(product)
        return primitive, product[-1] // primitive[-1]
    # Singular's polynomials in all the letters are far faster than those over a field of fractions.
    n, columns = regions.unit(space.length, 1), defaultdict(list)
    lefts, rights = ([space.at(p, n) for p in operator] for operator in (left, right))
    for i, p in enumerate(lefts):
        onward = regions.translation(space.length, 1, i)
        for j, q in enumerate(rights):
            columns[i + j].append(p * space.substituted(q, onward))
    totals = [ratios.total(columns[place]) for place in sorted(columns)]
    scale = ratios.common_denominator(totals)
    tops = [(ratio * scale).numerator() for ratio in totals]
    common = reduce(lambda a, b: a.gcd(b), filter(None, tops[::-1]))
    primitive = [space.univariate(p // common) for p in tops]
    unit = index.integral_scale(primitive)
    content = space.univariate(common) / (unit * space.univariate(scale.numerator())[0])
    return [p * unit for p in primitive], index.ring(content)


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
