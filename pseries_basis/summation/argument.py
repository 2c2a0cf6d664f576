"""
Any formula, with the way to its recurrence by creative telescoping.

EXAMPLES::

    sage: from pseries_basis.formulas.formula import Formula
    sage: from pseries_basis.notation.parser import parse
    sage: from pseries_basis.summation.argument import SummedArgument, first_index
    sage: formula = Formula(parse("sum(binomial(n-k, k)*n/(n-k), k, 0, n/2)"), QQ)
    sage: argument = SummedArgument(formula, first_index(formula))
    sage: argument.valid_from, argument.evidence.recurrence
    (1, [-1, -1, 1])
"""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property

from ..algebra.index import Index
from ..formulas.formula import Formula
from ..proofs.argument import Argument
from ..proofs.evidence import Evidence
from ..proofs.telescoping.reading import index_of
from ..recurrences.least import least_recurrence
from ..recurrences.recurrence import Recurrence
from .driver import evidence_for, first_index

__all__ = ["SummedArgument", "first_index"]


@dataclass(frozen=True)
class SummedArgument(Argument):
    """The formula ``stated`` for ``n >= start``."""

    stated: Formula
    start: int

    @property
    def index(self) -> Index:
        return index_of(self.stated)

    @property
    def formula(self) -> Formula:
        return self.stated

    @property
    def valid_from(self) -> int:
        return self.start

    def starting_at(self, n: int) -> SummedArgument:
        return self if n == self.start else replace(self, start=n)

    @cached_property
    def evidence(self) -> Evidence:
        return evidence_for(self.stated, self.start)

    @cached_property
    def least_sequence(self) -> Recurrence:
        return least_recurrence(self.sequence)
