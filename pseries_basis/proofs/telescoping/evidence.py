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
from ...formulas.limits import check_index
from ...operators import euclid
from ...operators.euclid import Operator
from ..evidence import Evidence, Lines, Values, require
from . import words
from .pieces import Certificates, Total, applied, discharged, require_certified
from .reading import Reading, index_of

SPARE = 2  # indices past the last cut at which the recurrence is compared with literal summation


@dataclass(frozen=True)
class Step:
    """The operator turns the total so far into one that the certificates reduce to ``rest``."""

    operator: Operator
    certificates: Certificates
    rest: Total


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
        reading, total = self._read()
        for step in self.steps:
            require(
                step.operator[-1] and all(p.parent() is self.index.ring for p in step.operator),
                "recurrence: the operator of a step is none",
            )
            total = applied(reading.space, step.operator, total)
            require_certified(reading.space, total, step.certificates)
            total = discharged(reading.space, total, step.certificates)
            require(total == step.rest, "boundary terms: they are not what the certificate leaves")
        require(not total.pieces, "boundary terms: some are left at the end")
        values = cache(self.formula)
        proved = concluded(self.index, self.steps, total.first, self.valid_from, values)
        require(list(self.recurrence) == proved, "recurrence: it is not the product of the steps")
        return values

    def _read(self) -> tuple[Reading, Total]:
        reading = Reading(self.formula, self.valid_from)
        return reading, reading.total(lambda inner, first: lemma_among(self.lemmas, inner, first))

    def explain(self, name: str) -> Lines:
        for number, lemma in enumerate(self.lemmas, 1):
            inner = f"{name}{number}"
            yield 0, words.lemma_heading(inner, lemma.formula)
            yield from ((depth + 1, text) for depth, text in lemma.explain(inner))
        reading, total = self._read()
        names = {lemma.formula.tree: f"{name}{i}" for i, lemma in enumerate(self.lemmas, 1)}
        writer = words.Writer(reading.space, names)
        yield from writer.cuts(name, total)
        for number, step in enumerate(self.steps, 1):
            yield from writer.step(name, number, total, step.operator, step.certificates, step.rest)
            total = step.rest
        yield from writer.conclusion(name, self.recurrence, total.first, self.valid_from)


def lemma_among(
    lemmas: Sequence[TelescopedEvidence], formula: Formula, first: int
) -> TelescopedEvidence | None:
    return next((x for x in lemmas if x.formula == formula and x.valid_from <= first), None)


def concluded(
    index: Index, steps: Sequence[Step], first: int, valid_from: int, values: Values
) -> Operator:
    """
    The product of the steps' operators, which is known to hold from ``first`` on.

    It gains a factor that vanishes at each index from ``valid_from`` on at which it fails.
    """
    product = [index.ring.one()]
    for step in steps:
        product = euclid.multiply(index, step.operator, product)
    operator = index.primitive(product)
    first = index.past_roots([product[-1] // operator[-1]], first)
    check_index(first, "a cut")
    failures = [
        n
        for n in range(valid_from, first + SPARE)
        if sum(index.at(p, n) * values(n + i) for i, p in enumerate(operator))
    ]
    require(all(n < first for n in failures), "recurrence: literal summation contradicts it")
    return [p * index.vanishing_at(failures) for p in operator]
