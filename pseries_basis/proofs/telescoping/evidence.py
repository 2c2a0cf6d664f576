"""
A recurrence for any formula of nested sums, by certificates of creative telescoping.

The formula is read as a total of sums over cells. Each step applies an operator to that total and
telescopes some of its sums, which leaves sums of lower depth along their boundaries. When nothing
is left, the product of the operators annihilates the formula for all large ``n``. The indices
before that are settled by adding up.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache

from ...algebra.index import Index
from ...formulas.formula import Formula
from ...operators.euclid import Operator
from ..evidence import Evidence, Lines, Values, require
from .pieces import applied, require_certified
from .reading import Reading, index_of
from .space import Space
from .steps import Stage, Step, concluded, first_stage, next_stage
from .words import Writer


@dataclass(frozen=True)
class TelescopedEvidence(Evidence):
    index: Index
    formula: Formula
    lemmas: tuple[TelescopedEvidence, ...]  # for the inner sums that are read as sequences
    steps: tuple[Step, ...]
    recurrence: Operator
    valid_from: int

    def check(self) -> Values:
        require(self.index is index_of(self.formula), "formula: it is over another field")
        for lemma in self.lemmas:
            require(isinstance(lemma, TelescopedEvidence), "a part is malformed: a lemma")
            lemma.check()
        space, stage = self._read()
        for step in self.steps:
            require(
                step.operator[-1] and all(p.parent() is self.index.ring for p in step.operator),
                "a part is malformed: the operator of a step",
            )
            total = applied(space, step.operator, stage.total)
            require_certified(space, total, step.certificates)
            stage = next_stage(space, stage, step.operator, total, step.certificates)
            require(stage.total == step.rest, "boundary terms: the certificate leaves others")
        values = cache(self.formula)
        proved = concluded(self.index, stage, self.valid_from, values)
        require(list(self.recurrence) == proved, "recurrence: it is not the product of the steps")
        return values

    def _read(self) -> tuple[Space, Stage]:
        reading = Reading(self.formula, self.valid_from, is_limited=False)
        total = reading.total(lambda inner, first: lemma_among(self.lemmas, inner, first))
        return reading.space, first_stage(reading.space, total)

    def explain(self, name: str) -> Lines:
        space, stage = self._read()
        names = {lemma.formula.tree: f"{name}{i}" for i, lemma in enumerate(self.lemmas, 1)}
        writer = Writer(space, name, names)
        for lemma in self.lemmas:
            inner = names[lemma.formula.tree]
            yield 0, writer.lemma(inner, lemma.formula)
            yield from ((depth + 1, words) for depth, words in lemma.explain(inner))
        yield from writer.cuts(stage.total)
        for number, step in enumerate(self.steps, 1):
            total = applied(space, step.operator, stage.total)
            stage = next_stage(space, stage, step.operator, total, step.certificates)
            yield from writer.step(number, step, total, stage.content)
        yield 0, writer.conclusion(stage, self.recurrence, self.valid_from)


def lemma_among(
    lemmas: Sequence[TelescopedEvidence], formula: Formula, first: int
) -> TelescopedEvidence | None:
    return next((x for x in lemmas if x.formula == formula and x.valid_from <= first), None)
