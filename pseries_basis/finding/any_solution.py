"""Finding some solution of an equation that comes without initial values."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import chain

from ..algebra import linear
from ..algebra.fields import Scalar
from ..notation.printing import (
    scalar_text,
)
from ..proofs.argument import Argument
from ..proofs.series.argument import SeriesArgument
from ..recurrences.compare import (
    recurrence_of,
)
from ..recurrences.equation import Equation
from ..recurrences.recurrence import Recurrence, trusted
from .closed_forms import closed_solutions
from .contest import Contest
from .plan import QUICK, THOROUGH, Plan, Step
from .search import route as search
from .search.by_operator import OperatorSums
from .search.shapes import Shapes
from .target import Defined

MAX_EXTENSION = 10  # steps by which a trial solution may begin before the stated range


def find_any_solution(plan: Plan, sequence: Recurrence) -> None:
    """In each round, likely initial values, and then each kernel through the operator."""
    trials = [plan.target(trial) for trial in _trials(sequence)]
    _match(plan, trials[:2], QUICK)
    _solve(plan, sequence, trials, search.QUICK)
    _match(plan, trials[2:], QUICK)
    _solve(plan, sequence, trials, search.thorough_round(plan.grammar, plan.depth))
    _match(plan, trials, THOROUGH)


def _match(plan: Plan, trials: Sequence[Defined], steps: Sequence[Step]) -> None:
    for trial in trials:
        if plan.is_open:
            plan.hold(Contest(trial, plan.every, remark=_remark(trial.sequence)), steps)


def _solve(
    plan: Plan, sequence: Recurrence, trials: Sequence[Defined], costs: search.Round
) -> None:
    if not (plan.is_open and trials and sequence.definition.equation.is_homogeneous()):
        return
    shapes = Shapes(trials[0], plan.grammar)
    closed = closed_solutions(trials[0]) if plan.grammar.kernels is None else []
    sums = OperatorSums(shapes, shapes.kernels.__getitem__, plan.progress)
    # Every kernel takes part here, so the costliest shapes are left out.
    solutions = sums.solutions(range(costs.operator.start, costs.unscreened), costs.unscreened)
    for blocks in chain([closed], (blocks for _, blocks in solutions)):
        for block in blocks:
            _adopt(plan, sequence, SeriesArgument.of([block]))
        if not plan.is_open:
            return


def _adopt(plan: Plan, sequence: Recurrence, found: Argument) -> None:
    """Offer a solution of the equation, as the sequence that it defines."""
    equation = sequence.definition.equation.over(found.index)
    first = max(found.valid_from, sequence.offset)
    solution = trusted(equation, max(sequence.definition.holds_from, first), found.value, first)
    if any(solution.terms(recurrence_of(solution).determined_from - first)[-equation.order :]):
        contest = Contest(plan.target(solution), plan.every, remark=_remark(solution))
        plan.hold(contest, ())
        contest.offer(found)


def _remark(sequence: Recurrence) -> str:
    values = (
        f"a({i}) = {scalar_text(value)}" for i, value in sorted(sequence.definition.given.items())
    )
    return f"the solution with {', '.join(values)}"


def _trials(sequence: Recurrence) -> Iterator[Recurrence]:
    """Solutions of an equation that has no initial values, none of them zero for all large n."""
    equation, offset = sequence.definition.equation, sequence.offset
    first = max(sequence.definition.holds_from, offset)
    end = equation.index.past_roots(equation.operator[-1:], first)
    # A stated range is often cautious, and the natural solutions begin at the offset.
    starts = {first, offset} if first - offset <= MAX_EXTENSION else {first}
    for start in sorted(starts):
        if any(
            n in equation.undefined or equation.right_side(n) is None for n in range(start, first)
        ):
            continue
        for trial in _trial_solutions(equation, start):
            if not equation.is_homogeneous() or any(trial[end : end + equation.order]):
                yield trusted(equation, first, trial, start)


def _trial_solutions(equation: Equation, first: int) -> Iterator[Recurrence]:
    """Solutions that are likely to be sums: first those that continue backwards by zeros."""
    index = equation.index
    end = index.past_roots(equation.operator[-1:], first) + equation.order

    def solutions(low: int) -> list[list[Scalar]]:
        rows = range(low, end - equation.order)
        zero = index.field.zero()
        vectors = [
            [
                index.at(equation.operator[i - n], n) if 0 <= i - n <= equation.order else zero
                for n in rows
            ]
            for i in range(first, end)
        ]
        vectors.append([-(equation.right_side(n) or zero) if n >= first else zero for n in rows])
        found = linear.relations(vectors, index.field)
        if equation.is_homogeneous():
            return [[c / next(filter(None, v)) for c in v[:-1]] for v in found if not v[-1]]
        bases = [v for v in found if v[-1]]
        return [v[:-1] for v in bases] + [
            linear.subtract(b, -1, v)[:-1] for b in bases for v in found if not v[-1]
        ]

    seen: list[list[Scalar]] = []
    for low in range(first - equation.order + 1, first + 1):
        for values in solutions(low):
            if values not in seen and len(seen) < 4:
                seen.append(values)
                yield trusted(equation, first, dict(enumerate(values, first)).__getitem__, first)
