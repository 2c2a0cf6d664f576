"""The sequence that a search must match: how a sum is proved equal to it, or checked against it."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from ...errors import InputError
from ...operators import euclid, fields, linear
from ...operators.euclid import Operator
from ...operators.evaluation import Literal
from ...operators.fields import Scalar
from ...operators.index import Index
from ...operators.syntax import Node
from ...recurrences.compare import first_difference, recurrence_of
from ...recurrences.recurrence import Recurrence
from ...recurrences.term import Term
from ..annihilator import killing_multiple
from ..block import Block, total
from ..definite_sum import DefiniteSum


class _Cautious(Literal):
    """Refuses the corner cases on which readers' conventions differ."""

    def call(self, node: Node) -> Scalar:
        if node.is_call("binomial") and (fields.as_integer(self(node.args[0])) or 0) < 0:
            raise node.fault("a negative upper argument")
        if node.is_call("sum", "product"):
            low, high = (self.integer(arg, "a limit") for arg in node.args[2:])
            if high < low - 1:
                raise node.fault("limits in reverse order")
        return super().call(node)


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

    def trimmed(self, found: DefiniteSum, first: int) -> DefiniteSum:
        """The sum from ``first`` on, and before that as far as its formula happens to be right."""
        first = max(first, found.valid_from, self.offset)
        found = found._with(valid_from=first, _regular_from=first)
        found._reach_back(self.offset, _Cautious, self)
        return found

    def confirmed(self, found: DefiniteSum) -> DefiniteSum | None:
        indices = range(found.valid_from, self.offset + len(self.terms))
        return found._with(proved=False) if all(found(n) == self(n) for n in indices) else None


class Defined(Target):
    """A recurrence with its initial values, to which a sum can be proved equal."""

    operator: Operator

    def __init__(self, index: Index, sequence: Recurrence) -> None:
        super().__init__(index, sequence.offset, ())
        self.sequence = sequence
        operator, self.regular_from = sequence._annihilator()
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
        shifted = [self.index.shift(p, shift) for p in self.operator]
        return self.index.primitive(euclid.twisted(self.index, shifted, prefactor.ratio()))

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

    def confirmed(self, found: DefiniteSum) -> DefiniteSum | None:
        """The user's recurrence serves if it kills the series; otherwise the sum's own does."""
        blocks = tuple(
            block
            if block.operator
            else replace(
                block,
                operator=killing_multiple(block, self.operator_for(block.prefactor, block.shift)),
            )
            for block in found._blocks
        )
        found = found._with(
            _blocks=blocks, _target=self.sequence, _equation=self.sequence._equation
        )
        try:
            own = found._sequence
        except InputError:  # no recurrence within the limits, so no proof
            return None
        return found if first_difference(own, self.sequence, found.valid_from) is None else None
