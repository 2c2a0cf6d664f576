"""
Solving an equation in a kernel that lies in no shift-compatible basis.

ALGORITHM:

Where the kernel is triangular, each solution has one sequence of coefficients, which depends on
it linearly. The solutions whose coefficients are hypergeometric are singled out by the spare
equations, or by guessing a recurrence for all the coefficients. These, and the solutions that
continue backwards by zeros, go to the search, which is held to the kernel and proves what it
finds. A polynomial kernel also goes to the factorial-basis solver, which lifts the equation by a
left multiple. No claim is made that it finds all.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import partial
from itertools import chain

from ..algebra import fields, linear
from ..algebra.fields import Scalar
from ..algebra.index import Index
from ..deadline import checkpoint
from ..errors import InputError
from ..recurrences.equation import Equation
from ..recurrences.guess import guess_recurrence
from ..recurrences.hypergeometric import solutions_in_field
from ..recurrences.recurrence import Recurrence, trusted
from ..sums.definite_sum import DefiniteSum
from ..sums.solutions import Solutions, dimension, rank_among_solutions
from .any_solution import solutions_by_kernel
from .general_solution import as_solution
from .plan import LONG_SEARCH, SEARCH, STRUCTURE, Plan
from .progress import Progress
from .search.grammar import Grammar
from .search.kernels import Quotient, read_quotient, read_runs
from .search.screen import Kernel
from .trials import trials_of, without_values

ROWS, ROWS_WITH_PARAMETERS = 90, 14
IRREGULAR = 3  # first coefficients that need not follow the term


def is_searchable(kernel: object) -> bool:
    try:
        _kernel(kernel)
    except InputError:
        return False
    return True


def _kernel(kernel: object) -> Kernel:
    return read_runs(kernel) or Quotient(read_quotient(kernel))


def solutions_with_kernel(equation: Equation, kernel: object) -> Solutions:
    plan = Plan(
        Grammar(max_offset=0, kernels=[kernel], prefactors=["1"], bases=[1]), 1, Progress(False)
    )
    plain = equation.without_rhs()
    trials = list(trials_of(without_values(plain, 0, 0))) if dimension(plain) else []

    def solved(own: Equation, candidate: Recurrence) -> DefiniteSum | None:
        argument = plan.solve(candidate, 1, (STRUCTURE, SEARCH, LONG_SEARCH))
        return as_solution(argument, own, candidate) if argument else None

    def is_new(candidate: Recurrence) -> bool:
        start = max([candidate.holds_from(), *(s.valid_from for s in found)])
        return rank_among_solutions(plain, [*found, candidate], start) > len(found)

    found: list[DefiniteSum] = []
    for candidate in chain(trials[:1], _likely(plain, trials, _kernel(kernel)), trials[1:]):
        if is_new(candidate) and (solution := solved(plain, candidate)) is not None:
            found.append(solution)
    for candidate, argument in solutions_by_kernel(plan, without_values(plain, 0, 0), False):
        if is_new(candidate):
            found.append(as_solution(argument, plain, candidate))
    particular = None
    if not equation.is_homogeneous():
        gaps = (n + 1 for n in range(equation.rhs_start) if equation.right_side(n) is None)
        first = max([0, *gaps, *(n + 1 for n in equation.undefined)])
        own = list(trials_of(without_values(equation, first, first)))
        likely = _likely(equation, [*own[:1], *trials], _kernel(kernel)) if own else ()
        attempts = (solved(equation, candidate) for candidate in chain(likely, own))
        particular = next((s for s in attempts if s is not None), None)
    searched = f"hypergeometric coefficients with the kernel {kernel}"
    return Solutions(found, None, {}, searched, equation, particular)


def _likely(
    equation: Equation, trials: Sequence[Recurrence], kernel: Kernel
) -> Iterator[Recurrence]:
    """Combinations of the trials. With a right-hand side, the first trial alone satisfies it."""
    index = equation.index
    if not trials or any(trial.offset for trial in trials):
        return
    first = max(trial.holds_from() for trial in trials)
    for weights in _hypergeometric_weights(index, trials, kernel):
        scale = next(filter(None, weights)) if equation.is_homogeneous() else weights[0]
        if scale:
            yield trusted(
                equation, first, partial(_combined, [w / scale for w in weights], trials), 0
            )


def _combined(weights: Sequence[Scalar], trials: Sequence[Recurrence], n: int) -> Scalar:
    return sum(w * trial[n] for w, trial in zip(weights, trials))


def _hypergeometric_weights(
    index: Index, trials: Sequence[Recurrence], kernel: Kernel
) -> Iterator[Sequence[Scalar]]:
    field = index.field
    count = ROWS_WITH_PARAMETERS if fields.parameters(field) else ROWS
    coefficients, residues = _substituted([trial.terms(count) for trial in trials], kernel)
    if any(map(any, residues)):
        space = linear.relations(residues, field)
    else:
        space = [[field(int(i == j)) for j in range(len(trials))] for i in range(len(trials))]
    tails = [linear.combine(weights, coefficients)[IRREGULAR:] for weights in space]
    if len(space) == 1:
        yield space[0]
    elif space:
        generic = linear.combine([(i + 2) ** 7 % 101 for i in range(len(tails))], tails)
        operator = guess_recurrence(index, generic, IRREGULAR)
        for term in solutions_in_field(index, operator) if operator and operator[0] else ():
            places = range(max(term.start, IRREGULAR), IRREGULAR + len(generic))
            vectors = [[tail[k - IRREGULAR] for k in places] for tail in tails]
            for *weights, last in linear.relations([*vectors, list(map(term, places))], field):
                if last and any(weights):
                    yield linear.combine(weights, space)


def _substituted(
    sequences: Sequence[Sequence[Scalar]], kernel: Kernel
) -> tuple[list[list[Scalar]], list[list[Scalar]]]:
    """The coefficients of each sequence, and what it leaves in the spare equations."""
    coefficients: list[list[Scalar]] = [[] for _ in sequences]
    residues: list[list[Scalar]] = [[] for _ in sequences]
    for n in range(len(sequences[0])):
        checkpoint()
        *lower, pivot = (kernel.at(n, k) for k in range(len(coefficients[0]) + 1))
        for terms, known, left in zip(sequences, coefficients, residues):
            rest = terms[n] - sum(c * w for c, w in zip(known, lower))
            (known if pivot else left).append(fields.tidy(rest / (pivot or 1)))
    return coefficients, residues
