"""A rule in the paper's notation, which is how users see it."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, NamedTuple


class Compatibility(NamedTuple):
    """
    The rule ``L P_(mk+j) = sum of alpha(j, i, k) P_(mk+j+i)`` over ``-A <= i <= B``.

    Elements of negative index are zero. ``k`` may be a variable or an integer. Where the formula
    fails at a small index, ``alpha`` gives the true value there.

    EXAMPLES::

        sage: from pseries_basis import *
        sage: rule = ProductBasis([BinomialBasis()]*2).compatibility('E'); rule
        (2, 0)-compatibility in 2 sections
        sage: A, B, m, alpha = rule
        sage: k = polygen(QQ, 'k')
        sage: alpha(1, -1, k), alpha(1, -1, 3)
        ((2*k + 1)/(k + 1), 7/4)
    """

    A: int
    B: int
    m: int
    alpha: Callable[[int, int, Any], Any]

    def __repr__(self) -> str:
        return f"({self.A}, {self.B})-compatibility in {self.m} section{'s' * (self.m != 1)}"
