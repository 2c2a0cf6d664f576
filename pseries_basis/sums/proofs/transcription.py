"""
That the formula in a proof is a way of writing its series.

Comparing values cannot show this for every ``n``. So the formula must be what the writer makes
of the series, or the series what the reader makes of the formula. Neither solves anything.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from ...bases.basis import restore
from ...bases.factorial import FactorialBasis
from ...errors import InputError
from ..block import Block, Piece
from ..formula.writer import write_formula
from ..typed.reader import read_sum
from .proof import Derivation, SeriesProof


class _Inner:
    """The little that a block asks of an inner sum."""

    def __init__(self, blocks: Sequence[Block]) -> None:
        self._blocks = tuple(blocks)
        self.valid_from = max(block.first or 0 for block in blocks)

    def __call__(self, n: int) -> Any:
        return sum(block(n) for block in self._blocks)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, _Inner) and self._blocks == other._blocks


def _block(proof: SeriesProof) -> Block:
    data = FactorialBasis, proof.roots, proof.slopes, proof.first, proof.roots.index.is_q
    pieces = tuple(
        Piece(
            t.section,
            t.term,
            t.start,
            _Inner(_blocks(t.inner)) if isinstance(t.inner, Derivation) else t.inner,
        )
        for t in proof.tails
    )
    block = Block(restore(data, "", {}), pieces, {}, proof.prefactor, proof.shift, proof.origin)
    gaps = {i: c - block.coefficient(i) for i, c in enumerate(proof.boundary[: proof.irregular])}
    return replace(block, corrections={i: gap for i, gap in gaps.items() if gap})


def _blocks(derivation: Derivation) -> list[Block]:
    return list(map(_block, derivation.series))


def transcribed_from(derivation: Derivation) -> int | None:
    """The ``n`` from which the formula is the series; ``None`` if that cannot be seen."""
    formula, blocks = derivation.formula, _blocks(derivation)
    if write_formula(derivation.index, blocks, derivation.regular_from) == formula:
        return derivation.regular_from
    try:
        read, _, start, _ = read_sum(
            formula.text(), None, formula.sequences, _Inner, derivation.index.field
        )
    except InputError:
        return None
    return max(start, derivation.regular_from) if read == blocks else None
