"""A formula that one rule makes from parts, with the way to its recurrence through theirs."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial

from ...algebra import fields
from ...algebra.fields import Scalar
from ...algebra.index import Index, common_index
from ...formulas.formula import Formula
from ...formulas.limits import check_index
from ...recurrences.compare import CommonRecurrence, common_recurrence
from ..argument import Argument
from ..implication import implied_from
from .evidence import CompositeEvidence, composed
from .rules import Rule, Side, Total


@dataclass(frozen=True)
class CompositeArgument(Argument):
    rule: Rule
    parts: tuple[Argument, ...]
    start: int

    @classmethod
    def of(cls, rule: Rule, *parts: Argument) -> CompositeArgument:
        return cls(rule, parts, rule.first([part.valid_from for part in parts]))

    @cached_property
    def index(self) -> Index:
        return common_index(*(part.index for part in self.parts))

    @cached_property
    def formula(self) -> Formula:
        return composed(self.index, self.rule, [part.formula for part in self.parts])

    @property
    def valid_from(self) -> int:
        return self.start

    def starting_at(self, n: int) -> CompositeArgument:
        return self if n == self.start else replace(self, start=n)

    @property
    def _first(self) -> int:
        return self.rule.first([part.valid_from for part in self.parts])

    @cached_property
    def _known(self) -> dict[tuple[int, int], Scalar]:
        return {}

    def _part_value(self, place: int, n: int) -> Scalar:
        if (place, n) not in self._known:
            part = self.parts[place]
            # A recurrence is far quicker than a sum.
            exact = part.value(n) if part.is_closed else part.sequence[n]
            self._known[place, n] = fields.convert(exact, self.index.field)
        return self._known[place, n]

    def value(self, n: int) -> Scalar:
        if n < self._first:
            return self.formula(n)
        parts = [partial(self._part_value, place) for place in range(len(self.parts))]
        return self.rule.value(self.index, parts, n)

    @cached_property
    def evidence(self) -> CompositeEvidence:
        index, parts = self.index, tuple(part.evidence for part in self.parts)
        sides = [Side([index.convert(p) for p in e.recurrence], e.valid_from) for e in parts]
        summands = self.rule.summands(index, sides)
        common = common_recurrence([CommonRecurrence(index, *side) for side in summands])
        operator = index.primitive(common.operator)
        end = max(
            implied_from(
                index, dict(enumerate(operator)), dict(enumerate(own)), max(start, self._first)
            )
            for own, start in summands
        )
        check_index(end, "a singularity")
        values = {n: self.value(n) for n in range(self.start, end + len(operator) - 1)}
        silencer = index.vanishing_at(
            n
            for n in range(self.start, end)
            if sum(index.at(p, n) * values[n + i] for i, p in enumerate(operator))
        )
        recurrence = [silencer * p for p in operator]
        return CompositeEvidence(index, self.formula, recurrence, self.start, self.rule, parts)


def total_of(parts: Sequence[Argument]) -> Argument:
    return CompositeArgument.of(Total(), *parts) if parts[1:] else parts[0]
