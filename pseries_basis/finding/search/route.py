"""The search for a summand as a route: its rounds, and when it has seen enough."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

from ...proofs.argument import Argument
from ...proofs.series.argument import SeriesArgument
from ..route import Problem, Route
from ..target import Defined, Target
from .by_operator import OperatorSums
from .by_screen import ScreenedSums
from .grammar import Grammar
from .shapes import Findings, Shapes

# After a first sum the search goes on for this much more cost, in case a shorter one comes.
PATIENCE = 3
MAX_RIVALS = 12


class Round(NamedTuple):
    """The total costs, of kernel and prefactor, that each stage covers."""

    single: range
    operator: range
    unscreened: int  # the bound for the shapes of that stage that only the solver can decide
    double: range = range(0)
    larger_bases: range = range(0)


QUICK = Round(range(14), range(8), 8)


def thorough_round(grammar: Grammar, depth: int) -> Round:
    # A wider grammar moves all the bounds; a narrower one keeps its prefactors.
    wider = max(0, int(grammar.max_cost) - Grammar.max_cost)
    return Round(
        range(QUICK.single.stop, 23 + wider),
        range(QUICK.operator.stop, 17 + wider),
        11 + wider,
        range(18 + wider if depth > 1 else 0),
        range(9 + wider),
    )


class Search(Route):
    name = "the search for a summand"

    def __init__(self, thorough: bool) -> None:
        self.thorough = thorough

    def applies(self, problem: Problem) -> bool:
        return problem.contest.is_open

    def proposals(self, problem: Problem) -> Iterator[Argument]:
        for findings in self._stages(problem):
            yield from _patiently(problem, findings)
            if not problem.contest.is_open:
                return

    def _stages(self, problem: Problem) -> Iterator[Findings]:
        costs = thorough_round(problem.grammar, problem.depth) if self.thorough else QUICK
        shapes = Shapes(problem.target, problem.grammar)
        screened = ScreenedSums.at_a_good_prime(shapes, problem.progress)
        yield screened.single_sums(costs.single)
        if costs.larger_bases:
            yield screened.sums_with_larger_bases(costs.larger_bases)
        if costs.double:
            yield screened.double_sums(costs.double)
        # This stage grows with the order, so it must not use up the others' time.
        if isinstance(problem.target, Defined):
            sums = OperatorSums(shapes, screened.unscreenable, problem.progress)
            yield sums.matches(costs.operator, costs.unscreened)


def _patiently(problem: Problem, findings: Findings) -> Iterator[Argument]:
    contest, end, rivals = problem.contest, None, 0
    for cost, found in findings:
        if not contest.every and end is not None and (cost > end or rivals > MAX_RIVALS):
            return
        if found is not None:
            rivals += end is not None
            yield found
            if end is None and isinstance(contest.best, SeriesArgument):
                end = cost + PATIENCE * (1 if _is_plain(problem.target, contest.best) else 2)


def _is_plain(target: Target, found: SeriesArgument) -> bool:
    """Whether it is one term, valid from the start, with no bulky rational function in it."""
    rationals = [piece.term.rational for block in found.total.blocks for piece in block.pieces]
    degree = sum(f.numerator().degree() + f.denominator().degree() for f in rationals)
    return found.valid_from == target.offset and len(found.formula.terms) == 1 and degree <= 2
