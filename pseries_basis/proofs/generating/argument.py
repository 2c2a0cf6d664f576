"""A formula that was read off a generating function."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property

from ...algebra.fields import Scalar
from ...algebra.index import Index
from ...errors import InputError, InvalidProof
from ...formulas import build
from ...formulas.formula import Formula
from ...operators.euclid import Operator
from ...recurrences.equation import Equation
from ...recurrences.generating.series import Weight
from ...recurrences.recurrence import Recurrence, trusted
from ..argument import Argument
from ..evidence import Values
from .evidence import GeneratingEvidence, values_of
from .part import Part

BY_SERIES = 60  # so many first values come from the series, and the others from the recurrence


@dataclass(frozen=True)
class GeneratingArgument(Argument):
    """The parts from ``start`` on. They should satisfy ``operator`` from ``holds_from`` on."""

    over: Index
    parts: tuple[Part, ...]
    weight: Weight
    operator: tuple[Scalar, ...]
    holds_from: int
    start: int

    @property
    def index(self) -> Index:
        return self.over

    @cached_property
    def formula(self) -> Formula:
        return Formula(build.total(part.tree for part in self.parts), self.over.field)

    @property
    def valid_from(self) -> int:
        return self.start

    def starting_at(self, n: int) -> GeneratingArgument:
        return self if n == self.start else replace(self, start=n)

    @cached_property
    def _values(self) -> Values:
        return values_of(self.parts, self.over, self.weight, self.start)

    def value(self, n: int) -> Scalar:
        if n < self.start:
            return self.formula(n)
        return self._values(n) if n < self.start + BY_SERIES else self.sequence[n]

    @cached_property
    def evidence(self) -> GeneratingEvidence:
        evidence = GeneratingEvidence(
            self.over, self.formula, self._recurrence(), self.start, self.parts, self.weight
        )
        try:
            evidence.check()
        except InvalidProof as error:
            raise InputError(f"the formula is not proved: {error}") from error
        return evidence

    def _recurrence(self) -> Operator:
        """The operator, made to say nothing at the first indices where it fails."""
        index, values = self.over, self._values
        failures = (
            n
            for n in range(self.start, self.holds_from)
            if sum(index.at(p, n) * values(n + i) for i, p in enumerate(self.operator))
        )
        silence = index.vanishing_at(failures)
        return [silence * p for p in self.operator]

    @cached_property
    def sequence(self) -> Recurrence:
        equation = Equation.homogeneous(self.over, self.evidence.recurrence)
        return trusted(equation, self.start, self._values, self.start)
