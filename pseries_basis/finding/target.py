"""The sequence that a formula must match: terms alone, or a recurrence with its values."""

from __future__ import annotations

from collections.abc import Sequence

from ..algebra import fields, linear
from ..algebra.fields import Scalar
from ..algebra.index import Index
from ..bases.blocks.annihilator import series_operator
from ..bases.blocks.block import Block, total
from ..operators.euclid import Operator
from ..recurrences.compare import recurrence_of
from ..recurrences.recurrence import Recurrence
from ..recurrences.term import Term

MAX_IRREGULAR = 3  # first terms that may be exceptions to a formula


class Target:
    """Terms alone, which can make a conjecture and no more."""

    operator: Operator | None = None

    def __init__(self, index: Index, offset: int, terms: Sequence[Scalar]) -> None:
        self.index, self.offset, self.terms = index, offset, terms
        self.regular_from = offset

    def __call__(self, n: int) -> Scalar | None:
        known = 0 <= n - self.offset < len(self.terms)
        return fields.convert(self.terms[n - self.offset], self.index.field) if known else None

    def window(self, first: int, count: int) -> list[Scalar]:
        """Those of ``count`` terms from ``first`` on that are known."""
        return [v for v in map(self, range(first, first + count)) if v is not None]

    def stand_ins(self, n: int) -> list[Scalar]:
        """What a sum may give at ``n``, where the sequence has no term, or a conventional one."""
        return [self.index.field.one(), self.index.field.zero()] if n < self.offset else []

    def has_value(self, n: int, value: Scalar) -> bool:
        """Whether this is the term at ``n``. It may come from a larger field."""
        own = self(n)
        return own is not None and fields.convert(own, value.parent()) == value


class Defined(Target):
    """A recurrence with its initial values, to which a sum can be proved equal."""

    operator: Operator

    def __init__(self, index: Index, sequence: Recurrence) -> None:
        super().__init__(index, sequence.offset, ())
        self.sequence = sequence
        operator, self.regular_from = sequence.definition.annihilator()
        self.operator = [index.convert(p) for p in operator]
        # A value that the equation leaves open is asked for now, not after the search.
        sequence[max(recurrence_of(sequence).determined_from, self.offset)]

    def __call__(self, n: int) -> Scalar | None:
        return fields.convert(self.sequence[n], self.index.field) if n >= self.offset else None

    def stand_ins(self, n: int) -> list[Scalar]:
        lowest, *others = (self.index.at(p, n) for p in self.operator)
        rest = sum(c * self(n + i) for i, c in enumerate(others, 1))
        # The equation, run backwards, is the best guide where it has something to say.
        values = [-rest / lowest] if lowest else []
        if n < self.offset or not lowest:
            values += super().stand_ins(self.offset - 1)
        return [v for i, v in enumerate(values) if v != self(n) and v not in values[:i]]

    def operator_for(self, prefactor: Term, shift: int) -> Operator:
        """The equation for the series in a sum with this prefactor."""
        return series_operator(self.index, self.operator, prefactor, shift)

    def combination(self, blocks: Sequence[Block]) -> list[Block] | None:
        """The combination of solutions of the equation that is this sequence for large ``n``."""
        start = self.index.past_singularities(
            self.operator, max([self.regular_from] + [b.first or 0 for b in blocks])
        )
        window = range(start, start + len(self.operator) + 1)
        vectors = [[block(n) for n in window] for block in blocks]
        vectors.append([-fields.convert(self.sequence[n], self.index.field) for n in window])
        for *weights, last in linear.relations(vectors, self.index.field):
            if last:
                return total([block.scaled(w) for block, w in zip(blocks, weights) if w])
        return None
