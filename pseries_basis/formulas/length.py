"""How long a formula looks to a reader: about its characters, and more for what is unsightly."""

from __future__ import annotations

from . import build
from .formula import Formula
from .tree import Node

_CALLS = {"factorial": 8, "binomial": 9, "rising_factorial": 15, "sum": 10, "product": 14}
_CALLS |= {"floor": 3, "ceil": 5, "min": 10, "max": 10, "sqrt": 8}
OTHER_CALL = 10
FRACTIONAL_TOP = 14
ALTERNATING_SUM = 14
IDLE_FACTOR = 3  # one that could stand before its sum sign


def length(formula: Formula) -> int:
    """
    The lower, the better to print. An alternating sum loses to a positive one a little longer.

    EXAMPLES::

        sage: from pseries_basis.formulas.formula import Formula
        sage: from pseries_basis.formulas.length import length
        sage: from pseries_basis.notation.parser import parse
        sage: texts = "sum((-2)^k*binomial(n,k), k, 0, n)", "sum(2^k*binomial(n,k)/(k+1), k, 0, n)"
        sage: alternating, positive = (length(Formula(parse(text), QQ)) for text in texts)
        sage: positive < alternating
        True
    """
    total = tree_length(formula.tree)
    for part in formula.tree.walk():
        if part.is_call("sum"):
            summand, index = part.args[0], part.args[1].value
            idle = [f for f, _ in summand.factors() if index not in f.names() and f != build.ONE]
            total += ALTERNATING_SUM * _alternates(summand, index) + IDLE_FACTOR * len(idle)
    return total


def tree_length(tree: Node) -> int:
    kind, args = tree.kind, tree.args
    if kind == "number":
        return digits(tree.value)
    if kind == "name":
        return 1
    inner = sum(map(tree_length, args))
    if kind == "call":
        is_fractional = tree.is_call("binomial", "rising_factorial") and any(
            part.kind == "inverse" for part in args[0].walk()
        )
        extra = FRACTIONAL_TOP * is_fractional + len(args) - 1
        return inner + _CALLS.get(tree.value, OTHER_CALL) + extra
    if kind == "sum":
        return inner + 2 * (len(args) - 1)
    if kind == "product" and [arg.kind for arg in args] == ["number", "name"]:
        return inner  # as in 2n
    if kind == "power":
        return inner + 1 + sum(2 for arg in args if arg.args and arg.kind != "call")
    return inner + max(len(args) - 1, 1) + sum(2 for arg in args if arg.kind == "sum")


def digits(integer: int) -> int:
    size = abs(int(integer))
    return len(str(size)) if size < 10**100 else size.bit_length() * 3 // 10


def _alternates(summand: Node, variable: str) -> bool:
    """Whether a factor changes its sign at each step of the variable."""
    count = 0
    for factor, exponent in summand.factors():
        if factor.is_call("sum"):
            count += _alternates(factor.args[0], variable)
        elif factor.kind == "power" or factor.is_call("binomial"):
            first, second = factor.args
            is_fraction = factor.kind == "call" and not first.names() and first.kind == "product"
            if first.kind == "negative" or is_fraction:
                terms = second.args if second.kind == "sum" else (second,)
                count += exponent * any(_is_odd_multiple(term, variable) for term in terms)
    return count % 2 == 1


def _is_odd_multiple(term: Node, variable: str) -> bool:
    factors = [factor for factor, _ in term.factors()]
    is_even = any(factor.kind == "number" and factor.value % 2 == 0 for factor in factors)
    return build.name(variable) in factors and not is_even
