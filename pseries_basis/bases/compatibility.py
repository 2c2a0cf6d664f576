"""A rule in the paper's notation, which is how users see it."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

from ..algebra.fields import Rational
from .rule import Rule


@dataclass(frozen=True, repr=False)
class Alpha:
    """The function ``alpha(j, i, k)`` of a rule."""

    rule: Rule

    def __call__(self, j: int, i: int, k: Rational) -> Rational:
        return self.rule.alpha(j, i, k)

    def __repr__(self) -> str:
        return "alpha(j, i, k)"


def rule_of(alpha: object) -> Rule | None:
    """The rule behind a function that a basis gave out. In format 1 that was a bound method."""
    rule = alpha.rule if isinstance(alpha, Alpha) else getattr(alpha, "__self__", None)
    return rule if isinstance(rule, Rule) else None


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
    alpha: Callable[[int, int, Rational], Rational]

    def __repr__(self) -> str:
        return f"({self.A}, {self.B})-compatibility in {self.m} section{'s' * (self.m != 1)}"
