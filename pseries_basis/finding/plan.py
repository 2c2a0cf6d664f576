"""The order of the routes, when each is worth running, and how long it may take."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import partial
from typing import NamedTuple

from ..algebra.index import Index, index_over
from ..errors import InputError
from ..notation.entrance import whole_number
from ..proofs.argument import Argument
from ..recurrences.recurrence import Recurrence
from . import known
from .budgets import HALF, LONG_TURN, QUARTER, REPORT, THE_REST, TURN, Budget, within
from .closed_forms import ClosedForms, QuadraticRoots
from .combinations import Combinations
from .contest import Contest
from .generating.route import GeneratingFunction
from .progress import Progress
from .route import Problem, Route
from .search.grammar import Grammar, field_of_grammar
from .search.route import Effort, Search
from .structure.interlacing import Interlacings
from .structure.right_factors import RightFactors, StatedRightFactors
from .structure.right_sides import RightSides
from .structure.squares import Squares
from .structure.totals import Totals
from .target import Defined, Target

DEFAULT_DEPTH = 6
SEARCH_DEPTH = 2
BULKY = 90  # a single sum of this length is worth a search for a shorter one


def always(contest: Contest) -> bool:
    return True


def without_closed_form(contest: Contest) -> bool:
    return contest.wants(1)


def without_single_sum(contest: Contest) -> bool:
    return contest.deepest > 1


def without_brief_sum(contest: Contest) -> bool:
    return contest.wants(1) and not contest.is_content


def without_fair_sum(contest: Contest) -> bool:
    lead = contest.lead
    return contest.deepest > 1 or (lead is not None and lead.depth == 1 and lead.length > BULKY)


def with_nested_sum_at_best(contest: Contest) -> bool:
    return contest.wants(2)


def without_answer(contest: Contest) -> bool:
    return contest.every or contest.lead is None


class Step(NamedTuple):
    """``parts`` are the stages through which the route's simpler sequences go."""

    route: Route
    when: Callable[[Contest], bool]
    budget: Budget
    parts: Callable[[], Sequence[Stage]] = lambda: (STRUCTURE,)


# The leader is proved at the end of a stage, so that it costs little to be overtaken within one.
Stage = Sequence[Step]

STRUCTURE: Stage = (
    Step(ClosedForms(), always, THE_REST),
    Step(GeneratingFunction(), without_closed_form, HALF),
    Step(Interlacings(), always, HALF, lambda: (SECTIONS,)),
    Step(QuadraticRoots(), without_closed_form, HALF),
    Step(Totals(), without_closed_form, HALF),
    Step(RightSides(), without_closed_form, HALF),
    Step(RightFactors(), without_closed_form, HALF),
    Step(StatedRightFactors(), without_single_sum, HALF),
    Step(Squares(), without_single_sum, QUARTER),
    Step(Search(Effort.GLANCE), without_brief_sum, THE_REST),
    Step(GeneratingFunction(deep=True), without_single_sum, HALF),
)
# Cases within cases come out plainer with a longer period.
SECTIONS: Stage = tuple(step for step in STRUCTURE if not isinstance(step.route, Interlacings))
SEARCH: Stage = (Step(Search(Effort.QUICK), without_fair_sum, THE_REST),)
SEARCHED_PARTS: Stage = (
    Step(Totals(), without_single_sum, HALF, lambda: (STRUCTURE, SEARCH)),
    Step(Interlacings(), without_single_sum, HALF, lambda: (SECTIONS, SEARCH)),
    Step(RightFactors(), without_answer, QUARTER, lambda: (STRUCTURE, SEARCH)),
)
COMBINATIONS: Stage = (
    Step(Combinations(), with_nested_sum_at_best, HALF, lambda: (STRUCTURE, SEARCH)),
)
LONG_SEARCH: Stage = (
    Step(Totals(), without_answer, HALF, lambda: (STRUCTURE, SEARCH, LONG_SEARCH)),
    Step(Search(Effort.THOROUGH), with_nested_sum_at_best, THE_REST),
)

QUICK = (STRUCTURE, SEARCH, SEARCHED_PARTS)
LAST = (LONG_SEARCH,)


class Plan:
    """One call's settings, the contests that it has held, and the facts that it can report."""

    def __init__(
        self, grammar: Grammar | None, depth: int | None, progress: Progress, every: bool = False
    ) -> None:
        if not isinstance(grammar or Grammar(), Grammar):
            raise InputError("grammar must be a Grammar")
        self.grammar, self.progress, self.every = grammar or Grammar(), progress, every
        self.depth = DEFAULT_DEPTH if depth is None else whole_number(depth, "the depth", 1)
        self.search_depth = 1 if every and depth is None else min(self.depth, SEARCH_DEPTH)
        self.contests: list[Contest] = []
        self.facts: dict[str, str] = {}

    @property
    def is_open(self) -> bool:
        return all(contest.is_open for contest in self.contests)

    @property
    def has_answer(self) -> bool:
        return any(contest.entries for contest in self.contests)

    def index_for(self, sequence: Recurrence) -> Index:
        return index_over(field_of_grammar(self.grammar, sequence.definition.index.field))

    def target(self, sequence: Recurrence) -> Defined:
        self.progress.begin("the least recurrence", 1)
        return Defined(self.index_for(sequence), sequence)

    def contest(self, target: Target, is_conjecture: bool = False, remark: str = "") -> Contest:
        """A new contest, whose entries are answers of this call."""
        as_proposed = self.grammar.kernels is not None
        self.contests.append(Contest(target, self.every, is_conjecture, remark, as_proposed))
        return self.contests[-1]

    def hold(self, contest: Contest, stages: Sequence[Stage] | None = None) -> None:
        """With no ``stages``, run them all, and be ready to say what is known if they fail."""
        if stages is not None:
            self._run(contest, self.depth, stages)
            return
        target = contest.target
        if isinstance(target, Defined):
            self.facts["recurrence"] = known.recurrence(target, contest.is_conjecture)
        describe = Step(known.Description(self.facts), lambda _: contest.lead is None, REPORT)
        self._run(contest, self.depth, (*QUICK, (describe,), COMBINATIONS, *LAST))

    def solve(self, sequence: Recurrence, depth: int, stages: Sequence[Stage]) -> Argument | None:
        contest = Contest(self.target(sequence))
        # A part has only a share of the time already, and shares of shares would starve it.
        unshared = [
            [step._replace(budget=step.budget._replace(share=1)) for step in steps]
            for steps in stages
        ]
        self._run(contest, depth, unshared)
        return contest.best if contest.best and contest.best.formula.depth <= depth else None

    def _run(self, contest: Contest, depth: int, stages: Sequence[Stage]) -> None:
        """Once there is an answer, all the stages that are left share one turn to beat it."""
        pending = list(stages)
        while pending and without_answer(contest):
            self._stage(pending.pop(0), contest, depth)
        best = None if without_answer(contest) else contest.best
        with within(LONG_TURN if best and best.formula.depth > SEARCH_DEPTH else TURN):
            for steps in pending:
                self._stage(steps, contest, depth)
        with within(TURN):
            contest.settle()

    def _stage(self, steps: Stage, contest: Contest, depth: int) -> None:
        while steps:
            skipped = [step for step in steps if not self._take(step, contest, depth)]
            hoped = contest.deepest
            contest.settle()
            # What was skipped for the sake of a leader gets its turn if that has no proof.
            steps = skipped if contest.deepest > hoped else ()

    def _take(self, step: Step, contest: Contest, depth: int) -> bool:
        """Run the route, unless the state of the contest makes that pointless."""
        route, when, budget, parts = step
        if not when(contest):
            return False
        depth = int(min(depth, contest.deepest))
        if isinstance(route, Search):
            depth = min(depth, self.search_depth, 1 if contest.deepest <= 2 else SEARCH_DEPTH)
            if not depth:
                return True
        elif self.grammar.kernels is not None:
            return True
        solve = partial(self.solve, stages=parts())
        problem = Problem(contest.target, depth, self.grammar, self.progress, contest, solve)
        if route.applies(problem):
            self.progress.enter(route.name)
            with within(budget):
                self._collect(route, problem)
        return True

    def _collect(self, route: Route, problem: Problem) -> None:
        try:
            for proposal in route.proposals(problem):
                if proposal.formula.depth <= problem.depth:
                    problem.contest.offer(proposal)
        except InputError as error:
            # Only the search reads the user's text. Another route has met a limit, and unless
            # the order is 1, the next may get round it.
            if isinstance(route, Search) or problem.defined.order == 1:
                raise
            self.facts.setdefault("limit", f"The route by {route.name} stopped: {error}.")
