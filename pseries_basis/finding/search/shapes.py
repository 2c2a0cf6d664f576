"""The parts from which a search builds sums for one sequence, each with its cost."""

from __future__ import annotations

from collections.abc import Iterator
from functools import cache

from ...algebra.fields import Scalar
from ...proofs.series.argument import SeriesArgument
from ..target import Target
from . import prefactors
from .grammar import Grammar, kernels_by_cost
from .screen import ROWS

# A stage reports each cost as it reaches it, with None, so that its caller can stop it.
Findings = Iterator[tuple[int, SeriesArgument | None]]


class Shapes:
    """The ``shifts``, the prefactors' ``terms`` and ``bases``, and the ``kernels``."""

    def __init__(self, target: Target, grammar: Grammar) -> None:
        self.target, self.grammar = target, grammar
        self.shifts = _shifts(target, int(grammar.max_offset))
        self.terms = cache(lambda shift: prefactors.terms_for(grammar, target.index, shift))
        self.bases = prefactors.bases_for(
            grammar, target.index, target.window(target.offset, ROWS), target.operator
        )
        self.kernels = kernels_by_cost(grammar, self.shifts)

    def beginnings(self) -> Iterator[tuple[int, int, Scalar]]:
        """Cost, shift and first value. That may be missing, or be a mere convention."""
        target = self.target
        for shift, cost in self.shifts.items():
            if shift >= target.offset:
                yield cost, shift, target(shift)
            if shift <= target.offset:
                extra = 2 * (shift == target.offset)
                for rank, value in enumerate(target.stand_ins(shift)):
                    yield cost + extra + 2 * rank, shift, value


def _shifts(target: Target, reach: int) -> dict[int, int]:
    """Where the sums may begin, with costs. The first terms are often irregular."""
    costs = {target.offset - 1: 4} if reach else {}
    costs |= {target.regular_from + step: 2 + 2 * step for step in range(min(reach, 1) + 1)}
    costs |= {target.offset + step: 2 * step for step in range(reach + 1)}
    # Formulas are simplest in n itself, so a shift that undoes the offset is cheap.
    return costs | ({0: min(costs[0], 1)} if 0 in costs else {})
