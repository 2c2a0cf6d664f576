"""The order of the routes, and the share of the time that each may take."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from ..algebra.index import index_over
from ..deadline import share_of_time
from ..proofs.argument import Argument
from ..recurrences.recurrence import Recurrence
from .closed_forms import ClosedForms, QuadraticRoots
from .contest import Contest
from .progress import Progress
from .route import Problem, Route
from .search.grammar import Grammar
from .search.prefactors import field_of_grammar
from .search.route import Search
from .target import Defined

# Budgets, as shares of the time that is left when a route starts.
HALF, THE_REST = 0.5, 1.0


class Step(NamedTuple):
    route: Route
    budget: float


QUICK = (
    Step(ClosedForms(plain=True), THE_REST),
    Step(Search(thorough=False), THE_REST),
    Step(ClosedForms(plain=False), HALF),
    Step(QuadraticRoots(), HALF),
)
THOROUGH = (Step(Search(thorough=True), THE_REST),)


class Plan:
    """One call's settings, and the contests that it has held."""

    def __init__(self, grammar: Grammar, depth: int, progress: Progress, every: bool) -> None:
        self.grammar, self.depth, self.progress, self.every = grammar, depth, progress, every
        self.contests: list[Contest] = []

    @property
    def is_open(self) -> bool:
        return all(contest.is_open for contest in self.contests)

    def target(self, sequence: Recurrence) -> Defined:
        field = field_of_grammar(self.grammar, sequence.definition.index.field)
        return Defined(index_over(field), sequence)

    def hold(self, contest: Contest, steps: Sequence[Step] = QUICK + THOROUGH) -> None:
        self.contests.append(contest)
        self._run(contest, self.depth, steps)

    def _run(self, contest: Contest, depth: int, steps: Sequence[Step]) -> None:
        problem = Problem(contest.target, depth, self.grammar, self.progress, contest, self._solve)
        for route, budget in steps:
            if route.applies(problem):
                with share_of_time(budget):
                    for proposal in route.proposals(problem):
                        contest.offer(proposal)

    def _solve(self, sequence: Recurrence, depth: int) -> Argument | None:
        contest = Contest(self.target(sequence))
        self._run(contest, depth, QUICK)
        return contest.best
