"""The sequence that a formula must match: terms alone, or a recurrence with its values."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property
from itertools import takewhile

from ..algebra import fields, linear
from ..algebra.fields import Scalar
from ..algebra.index import Index
from ..bases.blocks.annihilator import series_operator
from ..bases.blocks.block import Block, total
from ..operators import euclid
from ..operators.euclid import Operator
from ..recurrences.compare import recurrence_of
from ..recurrences.hypergeometric import solutions_in_field
from ..recurrences.least import least_recurrence
from ..recurrences.left_factors import FirstIntegral, first_integrals
from ..recurrences.recurrence import Recurrence
from ..recurrences.term import Term
from .budgets import QUARTER, within

MAX_IRREGULAR = 3  # first terms that may be exceptions to a formula


class Target:
    """Terms alone, which can make a conjecture and no more."""

    operator: Operator | None = None

    def __init__(self, index: Index, offset: int, terms: Sequence[Scalar]) -> None:
        self.index, self.offset, self.terms = index, offset, terms
        self.regular_from = offset

    @property
    def due_from(self) -> int:
        """A formula that begins only after this index leaves out too much."""
        return self.offset + MAX_IRREGULAR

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


def _least(sequence: Recurrence) -> Recurrence:
    with within(QUARTER):
        return least_recurrence(sequence)
    return sequence


class Defined(Target):
    """
    A recurrence with its initial values, to which a sum can be proved equal.

    ``stated`` is the one that was given. ``sequence`` has the same terms and the least order,
    and its ``operator`` holds from ``regular_from`` on.
    """

    operator: Operator

    def __init__(self, index: Index, stated: Recurrence, least: Recurrence | None = None) -> None:
        super().__init__(index, stated.offset, ())
        # A value that the equation leaves open is asked for now, not after the search.
        stated[max(recurrence_of(stated).determined_from, self.offset)]
        self.stated, self.sequence = stated, least or _least(stated)
        operator, self.regular_from = self.sequence.definition.annihilator()
        self.operator = [index.convert(p) for p in operator]

    @property
    def order(self) -> int:
        return len(self.operator) - 1

    @cached_property
    def due_from(self) -> int:
        definition = self.stated.definition
        first = max(definition.holds_from, self.offset) + definition.equation.order
        zeros = takewhile(lambda n: not self(n), range(self.offset, self.regular_from + self.order))
        return max(first, self.offset + len(list(zeros))) + MAX_IRREGULAR

    @cached_property
    def tail(self) -> int:
        """From this index on, the operator runs both ways."""
        return self.index.past_singularities(self.operator, max(self.regular_from, 0))

    @cached_property
    def closed_terms(self) -> list[Term]:
        """A basis of the operator's hypergeometric solutions over the field."""
        index = self.index
        operator = index.primitive(euclid.stripped(index, dict(enumerate(self.operator))))
        if len(operator) <= 2:
            return [Term.from_ratio(index, -p / operator[1]) for p in operator[:-1]]
        return solutions_in_field(index, operator)

    @cached_property
    def first_integrals(self) -> list[FirstIntegral]:
        """The operator's left factors of order 1."""
        return first_integrals(self.index, self.operator, self.tail) if self.operator[0] else []

    def over(self, index: Index) -> Defined:
        return Defined(index, self.stated, self.sequence)

    def __call__(self, n: int) -> Scalar:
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
        if not blocks and any(map(self, window)):
            return None
        vectors = [[block(n) for n in window] for block in blocks]
        vectors.append([-fields.convert(self.sequence[n], self.index.field) for n in window])
        for *weights, last in linear.relations(vectors, self.index.field):
            if last:
                return total([block.scaled(w) for block, w in zip(blocks, weights) if w])
        return None
