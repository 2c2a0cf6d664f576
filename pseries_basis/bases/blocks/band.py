"""
The equations of coupled sections as they stand: uncoupling would swell the coefficients enormously.

In the order of the basis, they nearly always form a band: each has a first and a last coefficient
that no other has. They can then be run in both directions.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property

from ...algebra import modular
from ...algebra.fields import Polynomial
from ...algebra.index import Index
from ...algebra.modular import Reduction
from ...operators import euclid
from ...operators.euclid import Operator, Row
from ...recurrences.interlacing import may_interlace
from ...recurrences.local_types import (
    Singularity,
    singularities_of_ends,
)
from .specialising import ReducedIndex
from .uncoupling import triangular


@dataclass(frozen=True)
class Band:
    """Equations that begin at shift 0. Row ``u`` ends in unknown ``u``."""

    index: Index
    rows: Sequence[Row]
    trailing: Sequence[Polynomial]
    first: int  # the rows are equations from this index on

    @classmethod
    def of(cls, index: Index, rows: Sequence[Row], sections: Sequence[int]) -> Band | None:
        """``sections`` are those of the unknowns. ``None`` if the equations form no band."""

        def end(row: Row, pick: Callable[..., tuple[int, int, int]]) -> tuple[int, int]:
            shift, _, u = pick((s, sections[u], u) for u, entry in enumerate(row) for s in entry)
            return shift, u

        lows = [end(row, min) for row in rows]
        if index.is_q or sorted(u for _, u in lows) != list(range(len(sections))):
            return None
        first = max(0, *(low for low, _ in lows))
        waiting = [_moved(index, row, -low) for row, (low, _) in zip(rows, lows)]
        by_last: dict[int, Row] = {}
        while waiting:
            row = waiting.pop()
            u = end(row, max)[1]
            if u in by_last:
                # The shorter row shortens the longer one, whose first term stays where it is.
                pair = (row, by_last[u])
                row, longer = sorted(pair, key=lambda r: (max(r[u]), -sections[end(r, min)[1]]))
                shortened = euclid.lead_cancelled(index, longer, row, u)
                first = index.past_roots([shortened[end(longer, min)[1]][0]], first)
                waiting.append(euclid.without_content(index, shortened))
            by_last[u] = row
        ordered = [by_last[u] for u in range(len(rows))]
        return cls(index, ordered, [row[end(row, min)[1]][0] for row in ordered], first)

    @cached_property
    def leading(self) -> list[Polynomial]:
        return [row[u][max(row[u])] for u, row in enumerate(self.rows)]

    @cached_property
    def places(self) -> list[Singularity]:
        """Those of a recurrence of order 1 whose solution has the worst poles of any section."""
        index, orders = self.index, (max(row[u]) for u, row in enumerate(self.rows))
        leading = [index.shift(p, 1 - order) for p, order in zip(self.leading, orders)]
        found = singularities_of_ends(index, self.trailing, leading, 1)
        found = found or [Singularity(index.gen + 1, 1, growths=range(1))]
        return sorted(found, key=lambda place: -len(place.growths))

    def may_interlace(self, period: int) -> bool:
        """False only if no solution needs this period: its image would need it too."""

        def test(reduction: Reduction) -> bool:
            index = ReducedIndex(self.index, reduction)
            first, *others = diagonal(index, self.reduced(index))
            for operator in others:
                first = euclid.multiply(index, first, operator)
            return may_interlace(index, first, period)

        return modular.modulo_a_prime(self.index.field, test)

    def reduced(self, index: ReducedIndex) -> list[Row]:
        if not all(index.scalar(p.leading_coefficient()) for p in (*self.leading, *self.trailing)):
            raise ZeroDivisionError("the prime divides an end of the band")
        return [
            [{s: f for s, p in entry.items() if (f := index.convert(p))} for entry in row]
            for row in self.rows
        ]


def _moved(index: Index, row: Row, steps: int) -> Row:
    return [{s + steps: index.shift(p, steps) for s, p in entry.items()} for entry in row]


def diagonal(index: Index, rows: Sequence[Row]) -> list[Operator]:
    """The last section in which a solution is not zero solves one of these."""
    pivots = triangular(index, rows, range(len(rows)))
    return [euclid.stripped(index, row[u]) for u, row in enumerate(pivots)]
