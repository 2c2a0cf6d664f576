"""
The factor by which a sum's recurrence annihilates its series, and not only its values.

A series in ``binomial(n + 1, 2*k)`` has a value at ``n = -1`` too, where the recurrence of the sum
fails. With the factor ``n + 1`` it holds, so solving it in that kernel gives the sum back.
"""

from __future__ import annotations

from contextlib import suppress
from dataclasses import replace

from sage.rings.rational_field import QQ

from ..bases.blocks.annihilator import with_known_operator
from ..errors import InputError
from ..formulas import build
from ..formulas.formula import Formula
from ..recurrences.recurrence import Recurrence, trusted
from .typed import as_series

MAX_ORDER = 5  # past it, the search for the operator of a series takes long


def annihilating_the_series(least: Recurrence, formula: Formula) -> Recurrence:
    """The same recurrence, times a polynomial if the formula is a series that needs one."""
    equation, index = least.definition.equation, least.definition.index
    if formula.depth != 1 or index.field is not QQ or equation.order > MAX_ORDER:
        return least
    if _has_only_natural_roots(formula) or not (found := as_series(formula)):
        return least
    total, _ = found
    block, *others = total.blocks
    if others or block.prefactor.ratio() != 1:
        return least
    with suppress(InputError):
        needed = with_known_operator(block, equation.operator).operator or total.operators[0]
        factor = needed[-1] // needed[-1].gcd(equation.operator[-1])
        if len(needed) == len(equation.operator) and factor.degree() > 0:
            operator = index.integral([factor * p for p in equation.operator])
            return trusted(
                replace(equation, operator=operator), least.holds_from(), least, least.offset
            )
    return least


def _has_only_natural_roots(formula: Formula) -> bool:
    """Whether ``n`` occurs in the summands only as the upper entry of binomials."""
    n = build.name(formula.variable)
    parts = [part for term in formula.terms for part in term.summand.walk()]
    return parts.count(n) == sum(part.is_call("binomial") and part.args[0] == n for part in parts)
