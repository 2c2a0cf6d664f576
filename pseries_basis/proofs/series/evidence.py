"""A formula that is a total of series, each of which an operator kills."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cache

from ...algebra.fields import Rational, Scalar
from ...algebra.index import Index
from ...bases.ending import ends_from
from ...errors import InputError, InvalidProof
from ...formulas.formula import Formula
from ...formulas.limits import check_index
from ...operators.euclid import Operator
from ..evidence import Evidence, Lines, Values, require
from ..implication import checked_side, decided_by, require_multiple
from ..prose import equation_words
from .check import check_series
from .data import SeriesProof
from .termwise import cancels_from
from .transcription import transcribed_from
from .words import series_lines

SPARE = 6  # values of the printed formula that are compared beyond those that the proof needs


@dataclass(frozen=True)
class SeriesEvidence(Evidence):
    """
    ``printed`` ties the formula to the series. It is that formula, if its terms cancel those of
    the series, or else evidence of another kind for it.

    Without it, as for q-series and in older proofs, :mod:`.transcription` makes a weaker tie.
    """

    index: Index
    formula: Formula
    series: tuple[SeriesProof, ...]
    regular_from: int  # from here on the formula is the total of the series
    recurrence: Operator
    valid_from: int
    printed: Evidence | Formula | None = None

    def check(self) -> Values:
        index, formula = self.index, self.formula
        series = [check_series(index, part) for part in self.series]
        parts = []
        for part in self.series:
            ends = ends_from(part.roots, index.is_q) if part.tails else 0
            require(ends is not None, "basis: its sums do not end")
            first = max(ends or 0, part.prefactor.start)
            require(self.regular_from >= first + part.shift, "basis: the sums end only later")
            ratio = part.prefactor.ratio()
            twisted = {i: p / index.running_product(ratio, i) for i, p in enumerate(part.operator)}
            start = index.past_roots([part.prefactor.rational.numerator()], first) + part.shift
            operator = {i: index.shift(f, -part.shift) for i, f in twisted.items()}
            parts.append((operator, max(start, self.regular_from)))

        @cache
        def values(n: int) -> Scalar:
            literal = formula(n)
            if n >= self.regular_from:
                total = sum(value(n) for value in series)
                require(literal == total, f"formula: it is not the series at n = {n}")
            return literal

        require_multiple(index, self.recurrence, self.valid_from, parts, values)
        for n in range(self.valid_from, self.regular_from + SPARE):
            values(n)
        tied_from = self._tied_from(parts)
        check_index(tied_from, "a singularity")
        for n in range(self.regular_from, tied_from):
            values(n)
        return values

    def _tied_from(self, parts: Sequence[tuple[Mapping[int, Rational], int]]) -> int:
        """The formula is the total of the series for good, if it is that before this index."""
        if self.printed is None:
            transcribed = transcribed_from(self.formula, self.series, self.regular_from)
            if transcribed is None:
                raise InvalidProof("formula: it is not a way of writing the series")
            return transcribed
        tied = self.printed if isinstance(self.printed, Formula) else self.printed.formula
        require(tied == self.formula, "formula: its evidence is for another")
        if isinstance(self.printed, Formula):
            try:
                return cancels_from(self.index, self.formula, self.series, self.regular_from)
            except InputError as error:
                raise InvalidProof(f"formula: it is not the series: {error}") from None
        _, operator, start, _ = checked_side(self.index, self.printed)
        itself = {0: self.index.ring.one()}
        sides = [(itself, *side) for side in (*parts, (dict(enumerate(operator)), start))]
        return decided_by(self.index, sides, self.regular_from)

    def explain(self, name: str) -> Lines:
        for part in self.series:
            yield from series_lines(self.index, part, 0)
        equation = equation_words(self.index, self.recurrence, name)
        yield 0, f"Recurrence. So {equation} for $n >= {self.valid_from}$."
        if self.printed is None:
            yield 0, "The formula. This step is weaker: it is how the package writes that series,"
            yield 0, "and their first values agree, but they are not compared for all $n$."
        elif isinstance(self.printed, Formula):
            yield (
                0,
                "The formula as printed. Write its terms and those of the series by factorials.",
            )
            yield 0, "Past the first values, which agree, they cancel as rational functions."
        else:
            yield 0, "The formula as printed. It has a recurrence of its own:"
            yield from ((depth + 1, words) for depth, words in self.printed.explain(name))
            yield 1, "It agrees with the series on enough values to determine both."
