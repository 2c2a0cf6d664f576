"""A generating function taken apart, ready to be written as a formula."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import product

from ...algebra import fields
from ...algebra.fields import Rational
from ...algebra.index import Index
from ...recurrences.generating.hyperexponential import Hyperexponential, splitting_index
from ...recurrences.generating.series import Series, Weight, index_of, unit_factors
from .pieces import Choice, joined
from .products import choices, exact_from, rational_choice

COMPLETED = 10  # so many choices have their rational part worked out


@dataclass(frozen=True)
class Candidate:
    """From ``start`` on, the sequence is the weight times the coefficient of the pieces."""

    index: Index
    choice: Choice
    weight: Weight
    start: int
    by_lagrange: bool = False

    @property
    def rank(self) -> tuple[int, int, int]:
        return self.choice.depth, self.start, self.choice.size


def completed(
    options: Iterable[Choice], rational: Rational, series: Series, depth: int
) -> Iterator[Candidate]:
    """Candidates for a rational function plus the function that each option expands."""
    index = index_of(rational)
    x = index.fractions(index.gen)
    known: list[tuple[Rational, Choice | None]] = []
    for option, _ in zip(options, range(COMPLETED)):
        # A piece with no index is a Laurent polynomial.
        pieces = tuple(piece for piece in option.pieces if piece[0].expansion.degrees)
        monomials = (copy for piece in option.pieces if piece not in pieces for copy in piece)
        rest = rational - option.excess
        rest += sum(copy.coefficient(index, copy.shift) * x**copy.shift for copy in monomials)
        if all(rest != f for f, _ in known):
            known.append((rest, rational_choice(rest, series.first, depth)))
        if (more := next(choice for f, choice in known if f == rest)) is not None:
            start = exact_from(more.excess, series.first)
            whole = Choice(pieces + more.pieces)
            yield Candidate(index, whole, series.weight, start)


def from_closed_form(
    functions: Sequence[Hyperexponential], series: Series, depth: int
) -> list[Candidate]:
    """For a series that is a rational function, which comes first, plus the others."""
    found = _over_own_field(functions, series, depth)
    least = min((candidate.choice.depth for candidate in found), default=depth + 1)
    # Two conjugate poles save an index. They are worth their square root if at most one is left.
    if least > 0 and fields.constants(functions[0].index.field).degree() == 1:
        branched = {p for y in functions for p, _ in y.powers}
        bottoms = (y.index.split(y.factor)[1] for y in functions)
        poles = {p for bottom in bottoms for p, _ in unit_factors(bottom)} - branched
        quadratics = [p for p in poles if p.degree() == 2]
        can_gain = least > 1 or not any(y.powers[1:] for y in functions)
        if can_gain and quadratics and (index := splitting_index(quadratics[0])) is not None:
            larger = [y.over(index) for y in functions]
            found += _over_own_field(larger, series, min(least - 1, 1))
    return found


def _over_own_field(
    functions: Sequence[Hyperexponential], series: Series, depth: int
) -> list[Candidate]:
    index = functions[0].index
    rational, *others = (y.times(index.fractions(index.gen) ** series.first) for y in functions)
    kept = None if len(others) == 1 else 2
    options = product(*(choices(y, depth, catalan=True)[:kept] for y in others))
    return list(completed(map(joined, options), rational.factor, series, depth))
