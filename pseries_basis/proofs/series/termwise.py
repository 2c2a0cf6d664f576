"""
That a printed formula is a total of series, because their terms cancel.

The difference is cut into ranges on which each summand is a rational function times factorials,
as for telescoping. Gauss's multiplication formula brings those to one form, so no certificate is
needed: what is left to check is an identity of polynomials.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from math import gcd, lcm

from ...algebra.index import Index
from ...deadline import checkpoint
from ...errors import InputError
from ...formulas import build
from ...formulas.formula import Formula
from ...formulas.limits import check_index
from ..telescoping import terms
from ..telescoping.pieces import Piece, gathered
from ..telescoping.reading import Reading
from ..telescoping.space import FACTORIAL, Space
from ..telescoping.terms import Product, Term
from .data import SeriesProof
from .definition import Definition


def cancels_from(index: Index, formula: Formula, series: Sequence[SeriesProof], start: int) -> int:
    """The ``n`` from which the formula is the series. ``InputError`` if that cannot be seen."""
    if index.is_q or formula.field is not index.field:
        raise InputError("it is over another field")
    definitions = [Definition(index, part, formula) for part in series]
    tree = build.total([formula.tree, *(build.negative(d.tree()) for d in definitions)])
    start = max([start, *(d.first for d in definitions)])
    reading = Reading(replace(formula, tree=tree), start, is_limited=False)
    space, period = reading.space, lcm(*(d.period for d in definitions))
    pieces, first = reading.pieces(lambda *_: None, period)
    # On the boundary of a range the arguments change, so each depth may need a round of its own.
    for _ in range(reading.formula.depth + 1):
        total = gathered(space, _in_normal_form(space, pieces), first)
        pieces, first = total.pieces, total.first
    if pieces:
        raise InputError("some terms do not cancel")
    check_index(first, "a cut")
    return first


def _in_normal_form(space: Space, pieces: Iterable[Piece]) -> Iterator[Piece]:
    for piece in pieces:
        found = []
        for term in piece.terms:
            result = replace(term, products=())
            for product in term.products:
                result = terms.multiplied(space, result, _split(space, product), product[2])
            found.append(result)
        yield Piece(piece.cell, tuple(found))


def _split(space: Space, product: Product) -> Term:
    """
    A running product at ``d*l + c`` by some at ``l``, whose slopes have no common factor.

    Their first is positive, except in a factorial: there ``l >= 0`` just where ``d*l + c`` is.
    """
    kind, (constant, *slopes), _ = product
    d = gcd(*slopes)
    if kind != FACTORIAL and next(filter(None, slopes)) < 0:
        d = -d
    c, zero = constant % abs(d), [0] * len(slopes)
    length = [(constant - c) // d, *(a // d for a in slopes)]
    # From l to l + 1, the product gains p(d*l + c + r) for 0 <= r < d, or loses it for d <= r < 0.
    sign, scale, products = (1 if d > 0 else -1), space.field.one(), [(kind, (c, *zero), 1)]
    for r in range(min(d, 0), max(d, 0)):
        checkpoint()
        p = space.kinds[kind](d * space.index.gen + c + r)
        scale *= p.leading_coefficient() ** sign
        own, steps = space.kind_of(p)
        products += [(own, (length[0] + steps, *length[1:]), sign), (own, (steps, *zero), -sign)]
    factor, *powers = (scale**e for e in length)
    return terms.make(space, space.constant(factor), powers, products)
