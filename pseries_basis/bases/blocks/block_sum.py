"""A total of blocks as a sequence: its values, its formula and its recurrence."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

from ...algebra.fields import Scalar
from ...algebra.index import Index, common_index
from ...formulas.formula import Formula
from ...notation.printing import to_text
from ...operators.euclid import Operator
from ...recurrences.compare import common_recurrence
from ...recurrences.definition import Definition
from ...recurrences.equation import Equation
from ...recurrences.recurrence import Recurrence, trusted
from ..writing.writer import write_formula
from .annihilator import sequence_recurrence, series_annihilator
from .block import Block

DIRECT = 40  # terms up to this far are added up; later ones come from the recurrence


@dataclass(frozen=True)
class BlockSum:
    """
    The values start at ``valid_from``. Before ``regular_from`` only the formula gives them.

    ``wording`` is a formula to use instead of the writer's. A ``formal`` sum does not end.
    """

    blocks: tuple[Block, ...]
    formal: bool = field(compare=False)
    regular_from: int = field(compare=False)
    valid_from: int = field(compare=False)
    wording: Formula | None = field(default=None, compare=False)

    @classmethod
    def of(cls, blocks: Sequence[Block], formal: bool = False) -> BlockSum:
        index = common_index(*(block.index for block in blocks))
        blocks = tuple(block.over(index) for block in blocks)
        firsts = [block.first for block in blocks]
        formal = formal or None in firsts
        first = 0 if formal else max(n or 0 for n in firsts)
        return cls(blocks, formal, first, first)

    @property
    def index(self) -> Index:
        return self.blocks[0].index

    def starting_at(self, n: int) -> BlockSum:
        if n > self.regular_from:
            return replace(self, regular_from=n, valid_from=n)
        return self if n == self.valid_from else replace(self, valid_from=n)

    @cached_property
    def formula(self) -> Formula:
        least = None if self.formal else self.regular_from
        formula = self.wording or write_formula(self.index, self.blocks, least)
        # A last line of defence: no formula leaves the package unless it adds up.
        for n in range(self.regular_from, self.regular_from + 5 * (not self.formal)):
            if formula(n) != self.value(n):
                text = to_text(formula.tree, {})
                raise ArithmeticError(f"internal error: {text} is wrong at n = {n}")
        return formula

    def value(self, n: int) -> Scalar:
        if n < self.regular_from:
            return self.formula(n)
        return sum(block(n) for block in self.blocks)

    def __call__(self, n: int) -> Scalar:
        return self.value(n) if n <= self.regular_from + DIRECT else self.sequence[n]

    @cached_property
    def operators(self) -> list[Operator]:
        """For each block, an operator that kills its series."""
        return [block.operator or series_annihilator(block) for block in self.blocks]

    def _recurrence(self, operators: Sequence[Operator]) -> Recurrence:
        """The values as a recurrence that holds from ``valid_from`` on."""
        index = self.index
        common = common_recurrence(list(map(sequence_recurrence, self.blocks, operators)))
        # A factor common to the coefficients may be needed to kill the series, if there is one.
        is_series = len(self.blocks) == 1 and self.blocks[0].prefactor.ratio() == 1
        operator = (index.integral if is_series else index.primitive)(common.operator)
        content = common.operator[-1] // operator[-1]
        start = index.past_roots([content], max(common.start, self.regular_from))
        values = {n: self.value(n) for n in range(self.valid_from, start + len(operator))}
        silencer = index.vanishing_at(
            n
            for n in range(self.valid_from, start)
            if sum(index.at(p, n) * values[n + i] for i, p in enumerate(operator))
        )
        equation = Equation.homogeneous(index, [silencer * p for p in operator])
        return trusted(equation, self.valid_from, self.value, self.valid_from)

    @cached_property
    def sequence(self) -> Recurrence:
        return self._recurrence(self.operators)

    @property
    def definition(self) -> Definition:
        return self.sequence.definition

    @cached_property
    def least_sequence(self) -> Recurrence:
        pairs = zip(self.blocks, self.operators)
        return self._recurrence(
            [series_annihilator(b, op) if b.operator else op for b, op in pairs]
        )
