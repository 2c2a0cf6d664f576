"""
The route through the generating function, ordinary or exponential.

EXAMPLES::

    sage: from pseries_basis import *
    sage: find_sum("a(n) = a(n-1) + a(n-3)", [1, 1, 1])
    sum(binomial(n - 2*k, k), k, 0, floor(n/3))

ALGORITHM:

An equation of the function is guessed, and solved. The solution is taken apart into standard
series in many ways, of which the shallowest and shortest few are written as sums. The evidence
goes back from the printed sums to a function and to the recurrence, so no guess is trusted.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from ...algebra import fields
from ...formulas.length import length
from ...proofs.argument import Argument
from ...proofs.generating.argument import GeneratingArgument
from ...proofs.generating.part import Part
from ...recurrences.generating.equations import guess_algebraic, guess_first_order
from ...recurrences.generating.hyperexponential import Hyperexponential, closed_solution
from ...recurrences.generating.radicals import square_roots
from ...recurrences.generating.series import Series, Weight
from ...recurrences.recurrence import Recurrence
from ..route import Problem, Route
from .algebraic import by_flajolet_soria, by_lagrange, conic, curves
from .candidates import Candidate, from_closed_form
from .integrals import from_integral
from .writing import Writer

WRITTEN = 4  # candidates of each method that are written out
MARGIN = 16  # by so much may the guess at the size of a formula be wrong
PROPOSED = 3  # of those, since the contest shortens each
SHIFTS = (0, -1, 1, -2, 2)  # the factorial(n + shift) that are tried


@dataclass(frozen=True)
class GeneratingFunction(Route):
    """Single sums from equations of order 1; or, if ``deep``, all that is possible."""

    deep: bool = False
    name = "the generating function"

    def proposals(self, problem: Problem) -> Iterator[Argument]:
        depth = problem.depth if self.deep else min(problem.depth, 1)
        return arguments(problem.defined.sequence, depth, self.deep)


def arguments(sequence: Recurrence, depth: int, algebraic: bool = True) -> Iterator[Argument]:
    """Formulas for the sequence whose sums nest at most so deep, the best first."""
    written: list[tuple[Candidate, GeneratingArgument]] = []
    for candidate in sorted(_candidates(sequence, depth, algebraic), key=lambda c: c.rank):
        is_worth_writing = not any(_outdoes(*pair, candidate) for pair in written)
        rivals = sum(other.by_lagrange == candidate.by_lagrange for other, _ in written)
        if is_worth_writing and rivals < WRITTEN and (argument := _written(candidate, sequence)):
            written.append((candidate, argument))
    found = [argument for _, argument in written]
    found.sort(key=lambda argument: (argument.start, length(argument.formula)))
    yield from found[:PROPOSED]


def _outdoes(candidate: Candidate, argument: GeneratingArgument, other: Candidate) -> bool:
    """Whether a candidate, written as this argument, leaves the other no real chance."""
    own, rival = candidate.choice, other.choice
    return (own.depth, argument.start, own.size + MARGIN) < (rival.depth, other.start, rival.size)


def _weighted(sequence: Recurrence) -> list[Series]:
    """The ordinary series; and the exponential ones, if the terms may grow like a factorial."""
    degrees = [p.degree() for p in sequence.definition.annihilator()[0] if p]
    shifts = dict.fromkeys((*SHIFTS, -sequence.offset) if max(degrees) > degrees[-1] else ())
    return [Series(sequence, Weight(shift)) for shift in (None, *shifts)]


def _candidates(sequence: Recurrence, depth: int, algebraic: bool) -> list[Candidate]:
    found: list[Candidate] = []
    has_equation = False
    for series in _weighted(sequence):
        if series.first > sequence.offset + 2 or (equation := guess_first_order(series)) is None:
            continue
        has_equation = True
        depth = _least_depth(found, depth)
        if (functions := closed_solution(equation, series)) is not None:
            return found + _from_closed_form(functions, series, depth)
        found += from_integral(equation, series, depth)
    if algebraic and not has_equation:
        for series in _weighted(sequence)[:3]:
            if (polynomial := guess_algebraic(series)) is not None:
                return _from_algebraic(polynomial, series, depth)
    return found


def _from_closed_form(
    functions: Sequence[Hyperexponential], series: Series, depth: int
) -> list[Candidate]:
    found = from_closed_form(functions, series, depth)
    best = min(found, key=lambda candidate: candidate.rank, default=None)
    # On a conic, Lagrange's formula may give in one sum what takes several here.
    if depth and (best is None or (best.choice.depth and not _is_ideal(best, series))):
        found += by_lagrange(conic(functions), series, 1)
    return found


def _is_ideal(candidate: Candidate, series: Series) -> bool:
    return candidate.rank[:2] == (1, series.first) and candidate.choice.copies == 1


def _from_algebraic(
    equation: Sequence[fields.Polynomial], series: Series, depth: int
) -> list[Candidate]:
    functions = square_roots(equation, series)
    found = from_closed_form(functions, series, depth) if functions else []
    if (depth := _least_depth(found, depth)) > 0:
        found += by_lagrange(curves(equation, series), series, depth)
    return found + list(by_flajolet_soria(equation, series, _least_depth(found, depth)))


def _least_depth(found: Sequence[Candidate], depth: int) -> int:
    return min([depth] + [candidate.choice.depth for candidate in found])


def _written(candidate: Candidate, sequence: Recurrence) -> GeneratingArgument | None:
    index, weight, start = candidate.index, candidate.weight, candidate.start
    writer = Writer(index, weight, start)
    parts: list[Part] = []
    for piece in candidate.choice.pieces:
        if (found := writer.written(piece)) is None:
            return None
        start, parts = max(start, found[0]), parts + found[1]
    if not parts:
        return None
    operator, holds_from = sequence.definition.annihilator()
    recurrence = tuple(map(index.convert, operator))
    return GeneratingArgument(index, tuple(parts), weight, recurrence, holds_from, start)
