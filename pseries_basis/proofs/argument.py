"""A formula with a way to its recurrence and its evidence, which are made when asked for."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable
from contextlib import suppress
from functools import cached_property

from ..algebra.fields import Scalar
from ..algebra.index import Index
from ..errors import InputError
from ..formulas.formula import Formula
from ..recurrences.equation import Equation
from ..recurrences.least import least_recurrence
from ..recurrences.recurrence import Recurrence, trusted
from .evidence import Evidence


class Argument(ABC):
    """
    What a route proposes, and what a ``DefiniteSum`` holds. Subclasses are frozen dataclasses.

    Proposals are many and proofs are dear, so nothing is proved until it is needed.
    """

    @property
    @abstractmethod
    def index(self) -> Index: ...

    @property
    @abstractmethod
    def formula(self) -> Formula: ...

    @property
    @abstractmethod
    def valid_from(self) -> int: ...

    @abstractmethod
    def starting_at(self, n: int) -> Argument:
        """The same formula from this index on, where it must have values."""

    @property
    @abstractmethod
    def evidence(self) -> Evidence:
        """For the formula from ``valid_from`` on. ``InputError`` says why there is none."""

    @property
    def is_closed(self) -> bool:
        """Whether the formula has no sum sign."""
        return not self.formula.depth

    def guided_by(self, sequence: Recurrence) -> Argument:
        """The same formula, with the hint that it may well satisfy this sequence's recurrence."""
        return self

    def value(self, n: int) -> Scalar:
        return self.formula(n)

    @cached_property
    def sequence(self) -> Recurrence:
        """The values from ``valid_from`` on, by the recurrence of the evidence."""
        evidence = self.evidence
        equation = Equation.homogeneous(evidence.index, evidence.recurrence)
        return trusted(equation, self.valid_from, self.value, self.valid_from)

    @cached_property
    def least_sequence(self) -> Recurrence:
        """The same, by the least recurrence that can be proved."""
        return least_recurrence(self.sequence)


def reaching_back(argument: Argument, least: int, holds: Callable[[int], bool]) -> Argument:
    """The argument from as early an index as its formula has values at, and passes the test."""
    first = argument.valid_from
    with suppress(InputError):
        while first > least and holds(first - 1):
            first -= 1
    return argument.starting_at(first)
