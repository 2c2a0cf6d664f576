"""The general solution of a recurrence: independent solutions with formulas, by all the routes."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

from ..algebra import fields, linear
from ..formulas.length import length
from ..operators import euclid
from ..operators.euclid import Operator
from ..proofs.argument import Argument
from ..recurrences.equation import Equation
from ..recurrences.recurrence import Recurrence, trusted
from ..recurrences.term import TermSum
from ..sums.claim import Claim
from ..sums.definite_sum import DefiniteSum
from ..sums.solutions import Solutions, dimension, rank_among_solutions
from .any_solution import solutions_by_kernel
from .closed_forms import with_square_roots
from .plan import LAST, QUICK, STRUCTURE, Plan, Stage
from .structure.interlacing import periods
from .structure.parts import sequence_of
from .structure.totals import summands
from .target import Defined
from .trials import trials_of, without_values

SEARCHED = "closed forms, generating functions, factors and summands"


def general_solution(plan: Plan, equation: Equation) -> Solutions:
    basis = _Basis(plan, equation.without_rhs())
    if dimension(equation):
        basis.fill()
    particular = None if equation.is_homogeneous() else _particular(plan, equation)
    return Solutions(basis.best(), None, {}, SEARCHED, equation, particular)


class _Basis:
    """Collects solutions of a homogeneous equation, until single sums span them all."""

    def __init__(self, plan: Plan, equation: Equation) -> None:
        self.plan, self.equation = plan, equation
        self.found: list[DefiniteSum] = []

    def fill(self) -> None:
        trials = list(_trials(self.plan, self.equation))
        self._solve(trials, (STRUCTURE,))
        self._solve(trials, QUICK)
        if not self._is_complete():
            sequence = without_values(self.equation, 0, 0)
            for solution, argument in solutions_by_kernel(self.plan, sequence, thorough=False):
                if self._is_new(solution, self.found):
                    self.found.append(as_solution(argument, self.equation, solution))
        if not self.found:
            self._solve(trials[:1], LAST)

    def best(self) -> list[DefiniteSum]:
        chosen: list[DefiniteSum] = []
        for found in sorted(self.found, key=_simplicity):
            if self._rank([*chosen, found]) > len(chosen):
                chosen.append(found)
        return chosen

    def _solve(self, trials: Iterable[Recurrence], stages: Sequence[Stage]) -> None:
        for trial in trials:
            is_wanted = self._is_new(trial, [s for s in self.found if s.formula.depth <= 1])
            if is_wanted and (argument := self.plan.solve(trial, self.plan.depth, stages)):
                self.found.append(as_solution(argument, self.equation, trial))

    def _rank(self, sums: Sequence[DefiniteSum], *others: Recurrence) -> int:
        starts = [s.valid_from for s in sums] + [y.holds_from() for y in others]
        return rank_among_solutions(self.equation, [*sums, *others], max([0, *starts]))

    def _is_new(self, trial: Recurrence, sums: Sequence[DefiniteSum]) -> bool:
        return self._rank(sums, trial) > self._rank(sums)

    def _is_complete(self) -> bool:
        return self._rank(self.found) == dimension(self.equation)


def _simplicity(found: DefiniteSum) -> tuple[int, int]:
    return found.formula.depth, length(found.formula)


def as_solution(argument: Argument, equation: Equation, trial: Recurrence) -> DefiniteSum:
    """The formula from where it solves the equation, of which the trial solves a right factor."""
    equation = replace(equation.over(argument.index), undefined=frozenset())
    index, first, own = equation.index, argument.valid_from, trial.definition.equation
    for n in range(first, own.index.past_singularities(own.operator, trial.holds_from())):
        image = sum(index.at(p, n) * argument.value(n + i) for i, p in enumerate(equation.operator))
        if image != equation.right_side(n):
            first = n + 1
    argument = argument.starting_at(first)
    return DefiniteSum(Claim(argument, equation, trusted(equation, first, argument.value, first)))


def _trials(plan: Plan, equation: Equation) -> Iterator[Recurrence]:
    """Hypergeometric solutions, then the plainest of each right factor, then of the whole."""
    generic = _generic(plan, equation)
    larger = None if periods(generic) else with_square_roots(generic)
    for target in filter(None, (generic, larger)):
        for term in target.closed_terms:
            yield sequence_of(term.index, term.annihilator(), term, term.start, term.start)
    for factor in (*_right_factors(plan, generic), generic.operator):
        yield from trials_of(without_values(Equation.homogeneous(generic.index, factor), 0, 0))


def _generic(plan: Plan, equation: Equation) -> Defined:
    """A solution that no factor is likely to kill, as a target with the whole operator."""
    index = equation.index
    operator = index.primitive(euclid.stripped(index, dict(enumerate(equation.operator))))
    first = index.past_singularities(operator, 0)
    solution = trusted(
        Equation.homogeneous(index, operator), first, lambda n: (n - first + 2) ** 7 % 101, first
    )
    return Defined(plan.index_for(solution), solution, least=solution)


def _right_factors(plan: Plan, generic: Defined) -> Iterator[Operator]:
    """Proper ones of order 2 or more, the lowest first."""
    if generic.order <= 2 or len(generic.closed_terms) == generic.order:
        return
    factors = [part.definition.equation.operator for part in summands(generic)]
    for factor in factors or [integral.operator for integral in generic.first_integrals[:1]]:
        if 2 < len(factor) <= generic.order:
            equation = Equation.homogeneous(generic.index, factor)
            yield from _right_factors(plan, _generic(plan, equation))
            yield factor


def _particular(plan: Plan, equation: Equation) -> DefiniteSum | None:
    gaps = (n + 1 for n in range(equation.rhs_start) if equation.right_side(n) is None)
    first = max([0, *gaps, *(n + 1 for n in equation.undefined)])
    trials = list(_from_rest(equation, first))
    trials = [*_closed_particular(plan, equation, trials[-1]), *trials]
    for stages in ((STRUCTURE,), QUICK):
        solved = ((plan.solve(trial, plan.depth, stages), trial) for trial in trials)
        if found := [as_solution(formula, equation, trial) for formula, trial in solved if formula]:
            return min(found, key=_simplicity)
    return None


def _from_rest(equation: Equation, first: int) -> Iterator[Recurrence]:
    """The solutions that are zero until the right-hand side sets in, early or late."""
    order, zero = equation.order, equation.index.field.zero()
    first = equation.index.past_roots(equation.operator[-1:], first)
    for low in sorted({first - order, first}):
        is_regular = equation.index.past_roots(equation.operator[-1:], low) == low
        if is_regular and all(equation.right_side(n) is not None for n in range(low, first)):
            whole = trusted(equation, low, lambda n: zero, low)
            yield trusted(equation, first, whole, max(low, 0))


def _closed_particular(plan: Plan, equation: Equation, trial: Recurrence) -> Iterator[Recurrence]:
    """A total of hypergeometric terms that solves the equation, if one does."""
    if not equation.rhs:
        return
    whole, index = Defined(plan.index_for(trial), trial, least=trial), equation.index
    terms = whole.closed_terms
    first = max([whole.tail, *(term.start for term in terms)])
    points = range(first, first + whole.order + 1)
    images = [
        [sum(index.at(p, n) * y(n + i) for i, p in enumerate(equation.operator)) for n in points]
        for y in terms
    ]
    side = [-fields.convert(equation.rhs(n), index.field) for n in points]
    for *weights, last in linear.relations([*images, side], index.field):
        if last:
            total = TermSum(index, (term.scaled(w) for term, w in zip(terms, weights)))
            start = max(total.start, trial.offset)
            yield trusted(equation, max(start, equation.rhs_start), total, start)
