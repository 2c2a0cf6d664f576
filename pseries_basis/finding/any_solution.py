"""Finding some solution of an equation that comes without initial values."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import chain, islice

from ..formulas import build
from ..notation.printing import to_text
from ..proofs.argument import Argument
from ..proofs.series.argument import SeriesArgument
from ..recurrences.compare import recurrence_of
from ..recurrences.recurrence import Recurrence, trusted
from .budgets import THE_REST, TURN, within
from .closed_forms import closed_solutions
from .contest import Contest
from .plan import LAST, QUICK, Plan, Stage
from .search.route import Effort, operator_solutions
from .target import Defined
from .trials import trials_of

MAX_TRIALS = 8
LIKELIEST = 2


def find_any_solution(plan: Plan, sequence: Recurrence) -> None:
    """In each round, likely initial values, and then each kernel through the operator."""
    trials = [plan.target(trial) for trial in islice(trials_of(sequence), MAX_TRIALS)]
    contests = [plan.contest(trial, remark=_remark(trial.stated)) for trial in trials]
    _match(plan, contests[:LIKELIEST], QUICK)
    _solve(plan, sequence, thorough=False)
    _match(plan, contests[LIKELIEST:], QUICK)
    with within(TURN if plan.has_answer and not plan.every else THE_REST):
        _solve(plan, sequence, thorough=True)
        _match(plan, contests, LAST)


def _match(plan: Plan, contests: Sequence[Contest], stages: Sequence[Stage]) -> None:
    for contest in contests:
        if plan.is_open:
            plan.hold(contest, stages)


def _solve(plan: Plan, sequence: Recurrence, thorough: bool) -> None:
    if plan.is_open and sequence.definition.equation.is_homogeneous():
        for solution, found in solutions_by_kernel(plan, sequence, thorough):
            contest = plan.contest(plan.target(solution), remark=_remark(solution))
            contest.offer(found)
            if not plan.is_open:
                return


def solutions_by_kernel(
    plan: Plan, sequence: Recurrence, thorough: bool
) -> Iterator[tuple[Recurrence, Argument]]:
    """Closed forms and sums that solve the equation, each with the sequence that it defines."""
    trial = next(trials_of(sequence), None)
    if trial is None:
        return
    target = Defined(plan.index_for(trial), trial, least=trial)
    closed = closed_solutions(target) if plan.grammar.kernels is None and not thorough else []
    effort = Effort.THOROUGH if thorough else Effort.QUICK
    for block in chain(closed, operator_solutions(target, plan.grammar, plan.progress, effort)):
        found = SeriesArgument.of([block])
        equation = sequence.definition.equation.over(found.index)
        first = max(found.valid_from, sequence.offset)
        solution = trusted(equation, max(sequence.definition.holds_from, first), found.value, first)
        if any(solution.terms(recurrence_of(solution).determined_from - first)[-equation.order :]):
            yield solution, found


def _remark(sequence: Recurrence) -> str:
    given = sorted(sequence.definition.given.items())
    values = (f"a({i}) = {to_text(build.scalar(value))}" for i, value in given)
    return f"the solution with {', '.join(values)}"
