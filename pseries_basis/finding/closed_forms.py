"""The target in closed form, with no sum sign: hypergeometric terms and their totals."""

from __future__ import annotations

from collections.abc import Iterator
from math import comb

from sage.rings.qqbar import QQbar
from sage.rings.rational_field import QQ

from ..algebra import fields
from ..algebra.fields import Rational
from ..algebra.index import index_over
from ..bases.blocks.block import Block
from ..bases.writing import forms
from ..bases.writing.forms import Region
from ..bases.writing.summand import Summand
from ..errors import InputError
from ..operators import euclid
from ..proofs.argument import Argument
from ..proofs.series.argument import SeriesArgument
from ..recurrences.hypergeometric import solutions_in_field
from ..recurrences.local_types import edges
from ..recurrences.term import Term, tally
from ..sums.typed import typed_claim
from .route import Problem, Route
from .target import Defined

LATEST_ZERO = 1000


def closed_solutions(target: Defined) -> list[Block]:
    index = target.index
    operator = index.primitive(euclid.stripped(index, dict(enumerate(target.operator))))
    return list(map(Block.closed, solutions_in_field(index, operator))) if operator[1:] else []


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
    if len(target.operator) != 2 or not target.operator[0] or not target(first):
        return None
    ratio = -target.operator[0] / target.operator[1]
    summand, value = Summand(index, Region(["n"], first)), index.field(target(first))
    while ends := [end for end in index.integer_roots(ratio.numerator()) if end >= first]:
        ratio *= (index.gen + 1) / (ends[0] - index.gen)
        value /= comb(ends[0], first)
        summand.last.append((f"binomial({ends[0]}, n)", 1))
    if not summand.last or index.past_roots([ratio.denominator()], first) > first:
        return None
    summand.times_term(Term.from_ratio(index, ratio).with_value(first, value), forms.variable(0))
    try:
        found = typed_claim(summand.text(), None, {}).argument
    except InputError:  # past a limit, or with an algebraic number that cannot be typed
        return None
    return found.starting_at(max(first, found.valid_from))


def with_square_roots(target: Defined) -> Defined | None:
    """The target over the field of its characteristic roots, if a few square roots make that."""
    field = target.index.field
    if fields.constants(field) is QQ:
        for _, characteristic in edges(target.index, target.operator):
            for f, _ in target.index.factor(characteristic):
                square = fields.as_rational(f.monic().discriminant()) if f.degree() == 2 else None
                if square is not None and fields.constants(field).degree() < 4:
                    field = fields.adjoin(field, QQbar(square).sqrt())
    return None if field is target.index.field else Defined(index_over(field), target.sequence)


class ClosedForms(Route):
    """A sum may beat a total of terms, but not a ``plain`` one: one term, or exponentials."""

    name = "closed forms"

    def __init__(self, plain: bool) -> None:
        self.plain = plain

    def applies(self, problem: Problem) -> bool:
        is_free = isinstance(problem.target, Defined) and problem.grammar.kernels is None
        return is_free and problem.contest.is_open

    def proposals(self, problem: Problem) -> Iterator[Argument]:
        target = problem.target
        assert isinstance(target, Defined)
        if closed := closed_form(target):
            blocks = closed.total.blocks
            if self.plain == (not blocks[1:] or not any(b.prefactor.core.factors for b in blocks)):
                # If the term ends, the other form is 0 and holds only past that end.
                if term := terminating_term(target):
                    yield term
                if not (term and problem.contest.entries):
                    yield closed


class QuadraticRoots(Route):
    name = "closed forms"

    def applies(self, problem: Problem) -> bool:
        is_free = isinstance(problem.target, Defined) and problem.grammar.kernels is None
        return is_free and not problem.contest.entries

    def proposals(self, problem: Problem) -> Iterator[Argument]:
        assert isinstance(problem.target, Defined)
        if (larger := with_square_roots(problem.target)) and (closed := closed_form(larger)):
            yield closed
