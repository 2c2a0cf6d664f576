"""The evidence for a formula that one rule makes from parts."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache

from ...algebra.fields import Scalar
from ...algebra.index import Index
from ...formulas.formula import Formula
from ...operators.euclid import Operator
from ..evidence import Evidence, Lines, Values, require
from ..implication import checked_side, require_multiple
from ..prose import equation_words, formula_words
from .rules import Rule, Side


@dataclass(frozen=True)
class CompositeEvidence(Evidence):
    index: Index
    formula: Formula
    recurrence: Operator
    valid_from: int
    rule: Rule
    parts: tuple[Evidence, ...]

    def check(self) -> Values:
        index, rule = self.index, self.rule
        require(isinstance(rule, Rule), "a part is malformed: there is no such rule")
        require(
            self.formula == composed(index, rule, [part.formula for part in self.parts]),
            "formula: it is not made of these parts",
        )
        checked = [checked_side(index, part) for part in self.parts]
        part_values = [cache(values) for values, *_ in checked]
        sides = [Side(operator, start) for _, operator, start, _ in checked]
        first = rule.first([side.start for side in sides])

        def values(n: int) -> Scalar:
            return rule.value(index, part_values, n) if n >= first else self.formula(n)

        for n in range(self.valid_from, first):
            values(n)
        summands = [
            (dict(enumerate(operator)), max(start, first))
            for operator, start in rule.summands(index, sides)
        ]
        require_multiple(index, self.recurrence, self.valid_from, summands, values)
        return values

    def explain(self, name: str) -> Lines:
        names: dict[Formula, str] = {}
        for part in self.parts:
            if part.formula not in names:
                own = names[part.formula] = f"{name}{len(names) + 1}"
                yield 0, f"Let ${own}(n) = {formula_words(part.formula)}$."
                yield from ((depth + 1, words) for depth, words in part.explain(own))
        yield 0, self.rule.words(name, [names[part.formula] for part in self.parts])
        equation = equation_words(self.index, self.recurrence, name)
        yield 0, f"With the first values, {equation} for $n >= {self.valid_from}$."


def composed(index: Index, rule: Rule, parts: Sequence[Formula]) -> Formula:
    is_plain = all(part.variable == "n" and not part.sequences for part in parts)
    require(is_plain and not index.is_q, "formula: a part is no formula in n alone")
    return Formula(rule.tree(index, [part.tree for part in parts]), index.field)
