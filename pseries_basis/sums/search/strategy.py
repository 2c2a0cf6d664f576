"""The order in which a search proceeds, and which of its findings it keeps."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import chain
from typing import Any, NamedTuple

from ...errors import InputError, NoSumFound, TooFewTerms
from ...operators import linear
from ...operators.evaluation import scalars
from ...operators.fields import Scalar
from ...operators.index import Index, index_over
from ...operators.printing import scalar_text
from ...recurrences.compare import recurrence_of
from ...recurrences.equation import Equation
from ...recurrences.guess import SPARE, guess_recurrence
from ...recurrences.recurrence import Recurrence
from ..block import Block
from ..definite_sum import DefiniteSum
from .by_operator import OperatorSums
from .by_screen import MIN_TERMS, ScreenedSums
from .closed import closed_form, closed_solutions, terminating_term, with_square_roots
from .fitting import MAX_IRREGULAR
from .grammar import Grammar
from .prefactors import field_of_grammar
from .progress import Progress
from .shapes import Findings, Shapes
from .target import Defined, Target

# After a first sum the search goes on for this much more cost, in case a shorter one comes.
PATIENCE = 3
MAX_RIVALS = 12
MAX_EXTENSION = 10  # steps by which a trial solution may begin before the stated range


class Round(NamedTuple):
    """The total costs, of kernel and prefactor, that each stage covers."""

    single: range
    operator: range
    unscreened: int  # the bound for the shapes of that stage that only the solver can decide
    double: range = range(0)
    larger_bases: range = range(0)


QUICK = Round(range(14), range(8), 8)


class Strategy:
    def __init__(self, grammar: Grammar, depth: int, progress: Progress, every: bool) -> None:
        self.grammar, self.progress, self.every = grammar, progress, every
        self.found: dict[str, tuple[int, DefiniteSum]] = {}
        self._marks: dict[str, Any] = {}  # what each result must say of itself
        self._latest: int | None = None  # a conjecture that starts later would explain too little
        # A wider grammar moves all the bounds; a narrower one keeps its prefactors.
        wider = max(0, int(grammar.max_cost) - Grammar.max_cost)
        self._thorough = Round(
            range(QUICK.single.stop, 23 + wider),
            range(QUICK.operator.stop, 17 + wider),
            11 + wider,
            range(18 + wider if depth > 1 else 0),
            range(9 + wider),
        )

    def _goes_on(self) -> bool:
        return self.every or not self.found

    def ranked(self) -> list[DefiniteSum]:
        return [found for _, found in sorted(self.found.values(), key=lambda pair: pair[0])]

    def _index(self, field: Any) -> Index:
        return index_over(field_of_grammar(self.grammar, field))

    def from_terms(self, terms: Sequence[Any], offset: int) -> None:
        field, exact = scalars(terms)
        if len(exact) < MIN_TERMS:
            raise TooFewTerms(
                f"too few terms: {len(exact)} given, and at least {MIN_TERMS} are needed to fit a "
                "formula and check it on spare ones; 20 or more are better"
            )
        self._marks = {"proved": False, "_target": None, "_equation": None}
        self._latest = offset + MAX_IRREGULAR
        index = self._index(field)
        guessed = _guessed(index_over(field), exact, offset)
        if guessed is not None:
            self._match(Defined(index, guessed))
        elif len(exact) > MIN_TERMS and _guessed(index_over(field), exact[:-1], offset) is not None:
            raise NoSumFound(
                f"no sum found: a recurrence fits all the terms but the last, at index "
                f"{offset + len(exact) - 1}. Is that term right?"
            )
        else:
            self._match(Target(index, offset, exact))

    def from_recurrence(self, sequence: Recurrence) -> None:
        if sequence._index.is_q:
            raise InputError("the search has no q-kernels; give definite_sum_solutions a q-basis")
        index = self._index(sequence._index.field)
        if sequence._is_determined():
            self._match(Defined(index, sequence))
        else:
            self._any_solution(index, sequence)

    def _offer(self, target: Target, found: DefiniteSum) -> bool:
        """Keep the sum if it is wanted and is confirmed."""
        return self._keep(target, target.trimmed(found, _agrees_from(target, found)))

    def _keep(self, target: Target, found: DefiniteSum) -> bool:
        if self._latest is not None and found.valid_from > self._latest:
            return False
        text = found._formula.text()
        score = len(text) + 25 * (found.valid_from - target.offset)
        if text in self.found or (
            not self.every and any(s <= score for s, _ in self.found.values())
        ):
            return False
        confirmed = target.confirmed(found)
        if confirmed is not None:
            self.found[text] = score, confirmed._with(**self._marks)
        return confirmed is not None

    def _follow(self, target: Target, findings: Findings) -> None:
        end, rivals = None, 0
        for cost, found in findings:
            if not self.every and end is not None and (cost > end or rivals > MAX_RIVALS):
                return
            if found is not None:
                rivals += end is not None
                if self._offer(target, found) and end is None:
                    end = cost + PATIENCE * (1 if _is_plain(target, self.ranked()[0]) else 2)

    def _closed_form(self, target: Target) -> DefiniteSum | None:
        if not isinstance(target, Defined) or self.grammar.kernels is not None:
            return None
        return closed_form(target)

    def _offer_binet(self, target: Target) -> None:
        larger = with_square_roots(target) if isinstance(target, Defined) else None
        closed = larger and self._closed_form(larger)
        if larger and closed:
            self._offer(larger, closed)

    def _match(self, target: Target, rounds: Sequence[Round] = ()) -> None:
        closed = self._closed_form(target)
        term = closed and isinstance(target, Defined) and terminating_term(target)
        if term and self._keep(target, term):
            closed = None  # it is 0, and holds only past the end of the term
        # A sum may beat a total of terms, but not one term, nor a total of exponentials.
        if closed is not None and (
            len(closed._blocks) == 1 or not any(b.prefactor.core.factors for b in closed._blocks)
        ):
            self._offer(target, closed)
        if not self._goes_on():
            return
        shapes = Shapes(target, self.grammar)
        screened = ScreenedSums.at_a_good_prime(shapes, self.progress)
        for costs in rounds or (QUICK, self._thorough):
            if self._goes_on():
                self._follow(target, screened.single_sums(costs.single))
            if self._goes_on() and costs.larger_bases:
                self._follow(target, screened.sums_with_larger_bases(costs.larger_bases))
            if self._goes_on() and costs.double:
                self._follow(target, screened.double_sums(costs.double))
            # This stage grows with the order, so it must not use up the others' time.
            if self._goes_on() and isinstance(target, Defined):
                sums = OperatorSums(shapes, screened.unscreenable, self.progress)
                self._follow(target, sums.matches(costs.operator, costs.unscreened))
            if self._goes_on() and closed is not None:
                self._offer(target, closed)
            if not self.found and costs is QUICK:
                self._offer_binet(target)

    def _any_solution(self, index: Index, sequence: Recurrence) -> None:
        """In each round, likely initial values, and then each kernel through the operator."""
        trials = [Defined(index, trial) for trial in _trials(sequence)]
        for costs in (QUICK, self._thorough):
            if costs is QUICK:
                self._match_trials(trials[:2], costs)
            if self._goes_on() and trials and sequence._equation.is_homogeneous():
                shapes = Shapes(trials[0], self.grammar)
                closed = closed_solutions(trials[0]) if self.grammar.kernels is None else []
                sums = OperatorSums(shapes, shapes.kernels.__getitem__, self.progress)
                # Every kernel takes part here, so the costliest shapes are left out.
                span = range(costs.operator.start, costs.unscreened)
                solutions = sums.solutions(span, costs.unscreened)
                for blocks in chain([closed], (blocks for _, blocks in solutions)):
                    for block in blocks:
                        self._adopt(index, sequence, block)
                    if not self._goes_on():
                        return
            self._match_trials(trials[2:] if costs is QUICK else trials, costs)

    def _match_trials(self, trials: Sequence[Defined], costs: Round) -> None:
        for trial in trials:
            if self._goes_on():
                self._marks = {"_remark": _remark(trial.sequence)}
                self._match(trial, [costs])

    def _adopt(self, index: Index, sequence: Recurrence, block: Block) -> None:
        """Offer a solution of the equation, as the sequence that it defines."""
        found = DefiniteSum._of([block])
        equation = sequence._equation.over(index)
        first = max(found.valid_from, sequence.offset)
        solution = Recurrence._trusted(equation, max(sequence._holds_from, first), found, first)
        if any(solution.terms(recurrence_of(solution).determined_from - first)[-equation.order :]):
            self._marks = {"_remark": _remark(solution)}
            self._offer(Defined(index, solution), found)


def _is_plain(target: Target, found: DefiniteSum) -> bool:
    """Whether it is one term, valid from the start, with no bulky rational function in it."""
    rationals = [piece.term.rational for block in found._blocks for piece in block.pieces]
    degree = sum(f.numerator().degree() + f.denominator().degree() for f in rationals)
    return found.valid_from == target.offset and len(found._formula.terms) == 1 and degree <= 2


def _remark(sequence: Recurrence) -> str:
    values = (f"a({i}) = {scalar_text(value)}" for i, value in sorted(sequence._given.items()))
    return f"the solution with {', '.join(values)}"


def _agrees_from(target: Target, found: DefiniteSum) -> int:
    """Past the last early disagreement. Only the equation's singularities can excuse a late one."""
    first = max(found.valid_from, target.offset)
    end = target.regular_from + MAX_IRREGULAR
    if target.operator is not None and not any(block.pieces for block in found._blocks):
        end = target.index.past_singularities(target.operator, target.regular_from)
        end += len(target.operator)
    return max([first] + [n + 1 for n in range(first, end) if found._direct(n) != target(n)])


def _guessed(index: Index, terms: Sequence[Scalar], offset: int) -> Recurrence | None:
    operator = guess_recurrence(index, terms, offset) if any(terms) else [index.ring.one()]
    # A late singularity would leave the last terms unchecked, or excuse a wrong one.
    if (
        operator is None
        or index.past_roots(operator[-1:], offset) > offset + len(terms) - len(operator) - SPARE + 1
    ):
        return None
    return Recurrence._trusted(
        Equation.homogeneous(index, operator), offset, lambda n: terms[n - offset], offset
    )


def _trials(sequence: Recurrence) -> Iterator[Recurrence]:
    """Solutions of an equation that has no initial values, none of them zero for all large n."""
    equation, offset = sequence._equation, sequence.offset
    first = max(sequence._holds_from, offset)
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
                yield Recurrence._trusted(equation, first, trial, start)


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
                yield Recurrence._trusted(
                    equation, first, dict(enumerate(values, first)).__getitem__, first
                )
