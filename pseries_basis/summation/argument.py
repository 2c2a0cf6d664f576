"""Any formula, with the way to its recurrence by creative telescoping."""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from functools import cached_property

from ..algebra.index import Index, index_over
from ..errors import InputError
from ..formulas.formula import Formula
from ..proofs.argument import Argument
from ..proofs.evidence import Evidence
from ..recurrences.recurrence import Recurrence


@dataclass(frozen=True)
class SummedArgument(Argument):
    """The formula ``stated`` for ``n >= start``. It may well equal ``guide``."""

    stated: Formula
    start: int
    guide: Recurrence | None = field(default=None, compare=False)

    @property
    def index(self) -> Index:
        return index_over(self.stated.field)

    @property
    def formula(self) -> Formula:
        return self.stated

    @property
    def valid_from(self) -> int:
        return self.start

    def starting_at(self, n: int) -> SummedArgument:
        return self if n == self.start else replace(self, start=n)

    def guided_by(self, sequence: Recurrence) -> SummedArgument:
        return replace(self, guide=sequence)

    @cached_property
    def evidence(self) -> Evidence:
        raise InputError("this formula cannot be summed yet")


def first_index(formula: Formula, least: int = 0) -> int:
    """The least index, from ``least`` on, from which the formula always has a value."""
    first = least
    for n in range(least, least + 8):
        try:
            formula(n)
        except InputError:
            first = n + 1
    return first
