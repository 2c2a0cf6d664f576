"""The series of a block, as users see it."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

from ...algebra.fields import Scalar
from ..basis import series_with
from ..coefficients import Coefficients
from ..series import Series
from .block import Block


@dataclass(frozen=True)
class BlockCoefficients(Coefficients):
    block: Block

    def _compute(self, count: int) -> Sequence[Scalar]:
        return self.block.coefficients(count)


def series_of(block: Block) -> Series:
    """The block's series, without its prefactor and its shift."""
    length = None if block.pieces else block.head_length
    return series_with(BlockCoefficients(block.basis, block).ending_by(length))
