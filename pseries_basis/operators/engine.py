"""
The one place that decides whether ore_algebra or the package's own algorithms run.

The answers are the same either way. Setting the environment variable
``PSERIES_BASIS_ENGINE`` to ``own`` turns ore_algebra's algorithms off.
"""

from __future__ import annotations

import os
from collections.abc import Callable, Sequence

from sage.rings.rational_field import QQ

from ..algebra.index import Index
from ..deadline import is_limited
from . import gcrd as own
from . import ore
from .euclid import Operator


def uses_ore(index: Index) -> bool:
    # Its right_factors fails over other fields, and misses factors for q-shifts.
    return (
        index.field is QQ and os.environ.get("PSERIES_BASIS_ENGINE") != "own" and ore.is_installed()
    )


def reduces_with_ore(index: Index, is_small: Callable[[], bool] = lambda: True) -> bool:
    """Whether its ``gcrd`` and ``right_factors`` run."""
    # It is slow at high orders, and computes in the number field of each singularity, which takes
    # minutes for large ones. And a search makes many calls that must each heed its time limit.
    return not is_limited() and uses_ore(index) and is_small()


def gcrd(index: Index, operators: Sequence[Operator]) -> Operator:
    """The primitive greatest common right divisor of nonzero operators."""
    if len(operators) == 1:
        return index.primitive(operators[0])
    order = own.order_bound(index, operators)
    if order == 0:
        return [index.ring.one()]
    if reduces_with_ore(index):
        return ore.gcrd(index, operators)
    return own.gcrd(index, operators, order)
