"""
That the formula in a proof is a way of writing its series.

Comparing values cannot show this for every ``n``. So the formula must be what the writer makes
of the series, or the series what the reader makes of the formula. Neither solves anything.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from ...bases.blocks.block import Block, Piece
from ...bases.blocks.block_sum import BlockSum
from ...bases.definitions.factorial import FactorialDefinition
from ...bases.reading.reader import read_sum
from ...bases.writing.writer import write_formula
from ...errors import InputError
from ...formulas.formula import Formula
from ...notation.printing import to_text
from ...recurrences.recurrence import Recurrence
from ..evidence import Evidence, require
from .data import SeriesProof


def _inner(inner: Evidence | Recurrence | None) -> BlockSum | Recurrence | None:
    if not isinstance(inner, Evidence):
        return inner
    series = getattr(inner, "series", ())
    require(series, "formula: an inner sum is no series")
    return BlockSum.of(list(map(_block, series)))


def _block(proof: SeriesProof) -> Block:
    is_q = proof.roots.index.is_q
    basis = FactorialDefinition.of(proof.roots, proof.slopes, "", proof.first, is_q)
    pieces = tuple(Piece(t.section, t.term, t.start, _inner(t.inner)) for t in proof.tails)
    block = Block(basis, pieces, {}, proof.prefactor, proof.shift, proof.origin)
    gaps = {i: c - block.coefficient(i) for i, c in enumerate(proof.boundary[: proof.irregular])}
    return replace(block, corrections={i: gap for i, gap in gaps.items() if gap})


def transcribed_from(formula: Formula, series: Sequence[SeriesProof], start: int) -> int | None:
    """The ``n`` from which the formula is the series; ``None`` if that cannot be seen."""
    blocks = list(map(_block, series))
    if write_formula(blocks[0].index, blocks, start) == formula:
        return start
    try:
        text, sequences = to_text(formula.tree, {}), dict(formula.sequences)
        read, _, regular_from, _ = read_sum(text, None, sequences, formula.field)  # type: ignore[arg-type]
    except InputError:
        return None
    return max(start, regular_from) if read == blocks else None
