"""The series of a block, as users see it."""

from __future__ import annotations

from ..series import Series
from .block import Block


def series_of(block: Block) -> Series:
    """The block's series, without its prefactor and its shift."""
    return block.basis.series(
        block.coefficient if block.pieces else block.coefficients(block.head_length)
    )
