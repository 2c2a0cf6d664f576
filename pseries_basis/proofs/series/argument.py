"""A sum in a factorial basis as an argument: writing down what the solver did."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

from sage.rings.rational_field import QQ

from ...algebra.fields import Scalar
from ...algebra.index import Index
from ...bases.blocks.annihilator import with_known_operator
from ...bases.blocks.block import Block
from ...bases.blocks.block_sum import BlockSum
from ...bases.roots import substitution_quotient
from ...formulas.formula import Formula
from ...formulas.shortening.runs import without_long_runs
from ...operators.euclid import Operator
from ...operators.words import LinearOperator
from ...recurrences.least import least_recurrence
from ...recurrences.recurrence import Recurrence
from ..argument import Argument
from ..evidence import Evidence
from .check import boundary_size
from .data import SeriesProof, Tail
from .evidence import SeriesEvidence


@dataclass(frozen=True)
class SeriesArgument(Argument):
    total: BlockSum

    @classmethod
    def of(cls, blocks: Sequence[Block]) -> SeriesArgument:
        return cls(BlockSum.of(blocks))

    @property
    def index(self) -> Index:
        return self.total.index

    @cached_property
    def formula(self) -> Formula:
        return shown_formula(self.total)

    @property
    def valid_from(self) -> int:
        return self.total.valid_from

    @property
    def is_closed(self) -> bool:
        return not any(block.pieces for block in self.total.blocks)

    def starting_at(self, n: int) -> SeriesArgument:
        total = self.total.starting_at(n)
        return self if total is self.total else SeriesArgument(total)

    def guided_by(self, sequence: Recurrence) -> SeriesArgument:
        operator, _ = sequence.definition.annihilator()
        blocks = tuple(with_known_operator(block, operator) for block in self.total.blocks)
        return SeriesArgument(replace(self.total, blocks=blocks, wording=self.formula))

    def value(self, n: int) -> Scalar:
        return self.total.value(n)

    @property
    def sequence(self) -> Recurrence:
        return self.total.sequence

    @cached_property
    def least_sequence(self) -> Recurrence:
        return least_recurrence(self.total.least_sequence)

    @cached_property
    def evidence(self) -> SeriesEvidence:
        total = self.total
        series = tuple(map(_series_proof, total.blocks, total.operators))
        recurrence, start = total.definition.annihilator()
        return SeriesEvidence(
            self.index, self.formula, series, total.regular_from, recurrence, start
        )


def shown_formula(total: BlockSum) -> Formula:
    """The writer keeps its wording, so what it makes too long is shortened here."""
    if total.wording or total.formal or total.index.field is not QQ:
        return total.formula
    return replace(total.formula, tree=without_long_runs(total.formula.tree))


def _inner(inner: BlockSum | Recurrence | None) -> Evidence | Recurrence | None:
    return SeriesArgument(inner).evidence if isinstance(inner, BlockSum) else inner


def _series_proof(block: Block, operator: Operator) -> SeriesProof:
    basis, index = block.factorial_basis, block.index
    sections = sorted({piece.section for piece in block.pieces})
    _, rule = basis.image(LinearOperator.from_shifts(index, enumerate(operator)), 0, sections)
    power, step = (1, 0) if index.is_q else (0, index.field.one())
    inner = {id(piece.inner): _inner(piece.inner) for piece in block.pieces}
    proof = SeriesProof(
        basis.roots,
        basis.slopes,
        basis.first,
        tuple(substitution_quotient(basis.roots, power, step, "E")),
        tuple(Tail(p.section, p.term, p.start, inner[id(p.inner)]) for p in block.pieces),
        operator,
        rule.rows,
        (),
        max(block.corrections, default=-1) + 1,
        block.prefactor,
        block.shift,
        block.origin,
    )
    recurrences = {}
    for piece in block.pieces:
        if piece.inner is not None:
            own, start = piece.inner.definition.annihilator()
            recurrences[id(inner[id(piece.inner)])] = [index.convert(p) for p in own], start
    _, involved = boundary_size(index, proof, recurrences)
    return replace(proof, boundary=tuple(block.coefficients(involved)))
