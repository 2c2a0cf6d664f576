"""Limits on input. They are checked on the tree, before any arithmetic can hang."""

from __future__ import annotations

import math
import operator
from collections.abc import Collection
from typing import NamedTuple

from ..deadline import checkpoint, expect_heavy_work
from ..errors import InputError
from .tree import Node

MAX_ORDER = 200
MAX_DEGREE = 1000
MAX_DIGITS = 10**5
MAX_MONOMIALS = 10**5
MAX_SECTIONS = 200
MAX_SLOPE = 50  # of n inside a factorial or a binomial coefficient
MAX_INDEX = 20000  # of a singularity or an initial value: exact work goes that far


class _Size(NamedTuple):
    """Upper bounds for an expression once it is expanded."""

    degree: float
    height: float  # the logarithm of its value with every name and sign set to +1
    monomials: float


# Beyond these sizes, a single step of Sage may outlast a timeout or exhaust the memory.
HEAVY = _Size(degree=100, height=3000, monomials=2000)
HEAVY_ORDER, HEAVY_INDEX, HEAVY_NAMES = 40, 1000, 4


def check_size(node: Node, sequences: Collection[str] = ()) -> None:
    _size(node, sequences)
    if len(node.names()) > HEAVY_NAMES:
        expect_heavy_work()


def _magnitude(size: _Size) -> float:
    return 10 ** min(size.height, 15)


def _denominator(node: Node) -> int:
    """The plain numbers that divide a product. Its height counts them as if they multiplied."""
    divisors = (f.value for f, e in node.factors() if f.kind == "number" and e == -1)
    return min(math.prod(int(value) or 1 for value in divisors), 10**4)


def _size(node: Node, sequences: Collection[str]) -> _Size:
    checkpoint()
    parts = [_size(arg, sequences) for arg in node.args]
    if node.kind == "number":
        size = _Size(0, math.log10(int(node.value) or 1), 1)
    elif node.kind == "name" or node.is_call(*sequences):
        size = _Size(1, 0, 1)
    elif node.kind == "sum":
        top = max(part.height for part in parts)
        size = _Size(
            max(part.degree for part in parts),
            top + math.log10(sum(10 ** (part.height - top) for part in parts)),
            sum(part.monomials for part in parts),
        )
    elif node.kind == "power":
        base, exponent = parts[0], _magnitude(parts[1])
        monomials = _choose(exponent, base.monomials - 1)
        size = _Size(base.degree * exponent, base.height * exponent, monomials)
    elif node.is_call("factorial", "gamma", "binomial"):
        length = _magnitude(parts[-1])
        variable = any(part.degree for part in parts)
        top = _magnitude(parts[0]) / _denominator(node.args[0]) ** 2
        degree = max(length, top if parts[-1].degree else 0) if variable else 0
        size = _Size(degree, length * max(part.height for part in parts), 1)
    else:
        size = _Size(
            sum(part.degree for part in parts),
            sum(part.height for part in parts),
            math.exp(min(100, sum(math.log(part.monomials) for part in parts))),
        )
    if size.monomials > MAX_MONOMIALS:
        size = size._replace(monomials=min(size.monomials, _choose(size.degree, len(node.names()))))
    for value, limit, what in (
        (size.degree, MAX_DEGREE, "degree or exponent"),
        (size.height, MAX_DIGITS, "number of digits"),
        (size.monomials, MAX_MONOMIALS, "number of terms after expansion"),
    ):
        if value > limit + 0.5:
            raise node.fault(f"the {what} is past the limit of {limit}")
    if any(map(operator.gt, size, HEAVY)):
        expect_heavy_work()
    return size


def _choose(a: float, b: float) -> float:
    """``binomial(a + b, a)``, capped."""
    logarithm = math.lgamma(a + b + 1) - math.lgamma(a + 1) - math.lgamma(b + 1)
    return math.exp(max(0, min(100, logarithm)))


def check_order(order: int) -> None:
    if order > MAX_ORDER:
        raise InputError(f"the order {order} is past the limit of {MAX_ORDER}")
    if order > HEAVY_ORDER:
        expect_heavy_work()


def check_index(index: int, what: str) -> None:
    if abs(index) > MAX_INDEX:
        raise InputError(f"{what} lies at index {index}, past the limit of {MAX_INDEX}")
    if abs(index) > HEAVY_INDEX:
        expect_heavy_work()
