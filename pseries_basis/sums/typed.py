"""From a formula that a user types to a claim."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace

from ..bases.blocks.block_sum import BlockSum
from ..bases.reading.reader import read_sum
from ..proofs.argument import reaching_back
from ..proofs.series.argument import SeriesArgument
from ..recurrences.recurrence import Recurrence
from .claim import Claim


def typed_claim(summand: object, limits: object, sequences: Mapping[str, Recurrence]) -> Claim:
    blocks, formula, regular_from, least = read_sum(summand, limits, sequences)
    total = replace(BlockSum.of(blocks), wording=formula)
    argument = SeriesArgument(total.starting_at(max(total.valid_from, regular_from)))
    earliest = reaching_back(argument, least, lambda n: argument.formula(n) is not None)
    return Claim(earliest, typed_from=least)
