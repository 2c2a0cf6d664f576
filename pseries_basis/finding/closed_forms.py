"""The target in closed form, with no sum sign: hypergeometric terms and their totals."""

from __future__ import annotations

from collections.abc import Iterator

from sage.rings.qqbar import QQbar
from sage.rings.rational_field import QQ

from ..algebra import fields
from ..algebra.fields import Rational
from ..algebra.index import index_over
from ..bases.blocks.block import Block
from ..formulas import build
from ..formulas.formula import Formula
from ..formulas.hypergeometric import term_tree
from ..proofs.argument import Argument
from ..proofs.composite.rules import N
from ..proofs.series.argument import SeriesArgument
from ..recurrences.local_types import edges
from ..recurrences.term import Term, tally
from ..summation.argument import SummedArgument
from .route import Problem, Route
from .structure.eigenring import may_split
from .target import Defined

LATEST_ZERO = 1000


def closed_solutions(target: Defined) -> list[Block]:
    return list(map(Block.closed, target.closed_terms))


def closed_form(target: Defined) -> SeriesArgument | None:
    """The target as a total of hypergeometric terms, with similar ones added together."""
    index, blocks = target.index, target.combination(closed_solutions(target))
    if blocks is None:
        return None
    merged = []
    cores = [core for core, _ in tally((block.prefactor.core, 1) for block in blocks)]
    for core in sorted(cores, key=lambda core: core.is_trivial()):
        similar = [block for block in blocks if block.prefactor.core == core]
        rational: Rational = sum(
            block.coefficient(0) * block.prefactor.rational for block in similar
        )
        # A zero of the total is a singularity, past which the proof compares every value.
        is_cheap = index.past_roots([rational.numerator()]) <= LATEST_ZERO
        merged += [Block.closed(Term(core, rational))] if similar[1:] and is_cheap else similar
    return SeriesArgument.of(merged or [Block.zero(index)])


def terminating_term(target: Defined) -> Argument | None:
    """A term that vanishes from some index on, with a binomial coefficient to end it."""
    index, first = target.index, max(target.regular_from, 0)
    if target.order != 1 or not target.operator[0] or not target(first):
        return None
    top, bottom = index.split(-target.operator[0] / target.operator[1])
    if index.past_roots([top], first) == first or index.past_roots([bottom], first) > first:
        return None
    if target(first + 1):
        tree = term_tree(index, top / bottom, first, target(first))
    else:  # the ratio is beside the point
        once = build.call("binomial", build.ZERO, build.total([N, build.number(-first)]))
        tree = build.combination([(target(first), once)])
    return SummedArgument(Formula(tree, index.field), first)


def with_square_roots(target: Defined) -> Defined | None:
    """The target over the field of its characteristic roots, if a few square roots make that."""
    field = target.index.field
    if fields.constants(field) is QQ:
        for _, characteristic in edges(target.index, target.operator):
            for f, _ in target.index.factor(characteristic):
                square = fields.as_rational(f.monic().discriminant()) if f.degree() == 2 else None
                if square is not None and fields.constants(field).degree() < 4:
                    field = fields.adjoin(field, QQbar(square).sqrt())
    return None if field is target.index.field else target.over(index_over(field))


class ClosedForms(Route):
    name = "closed forms"

    def proposals(self, problem: Problem) -> Iterator[Argument]:
        target = problem.defined
        # If the term ends, the other form is 0 and holds only past that end.
        yield from filter(None, (terminating_term(target), closed_form(target)))


class QuadraticRoots(Route):
    name = "closed forms"

    def proposals(self, problem: Problem) -> Iterator[Argument]:
        target = problem.defined
        roots = (f for _, p in edges(target.index, target.operator) for f in target.index.factor(p))
        # Each hypergeometric solution takes one root of the Newton polygon's edges.
        if (
            not target.operator[0]
            or sum(f.degree() * e for f, e in roots if f.degree() <= 2) < target.order
        ):
            return
        values = target.window(target.tail, target.order)
        is_constant = all(p.degree() <= 0 for p in target.operator)
        # That is quicker to rule out than a number field is to make.
        if not (is_constant or may_split(target.index, target.operator, target.tail, values)):
            return
        if (larger := with_square_roots(target)) and (closed := closed_form(larger)):
            yield closed
