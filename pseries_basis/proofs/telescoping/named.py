"""Sequences that a formula calls at a linear index, each with the recurrence that defines it."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

from ...algebra import fields
from ...algebra.fields import Polynomial, Scalar
from ...algebra.index import Index
from ...formulas.limits import check_index
from ...formulas.tree import Node
from ...operators.euclid import Operator


@dataclass(frozen=True)
class Named:
    """
    A sequence ``u`` with ``sum operator[i](j)*u(j + i) = right[0](j)/right[1](j)``.

    It has values from ``offset`` on. The equation holds from ``start`` on, and no divisor vanishes
    there. ``None`` means at all integers.
    """

    tree: Node  # of u(variable)
    variable: str
    value: Callable[[int], Scalar]
    operator: Operator
    offset: int | None = None
    start: int | None = None
    right: tuple[Polynomial, Polynomial] | None = None


def recurrent(
    index: Index,
    tree: Node,
    variable: str,
    value: Callable[[int], Scalar],
    operator: Operator,
    offset: int,
    start: int,
) -> Named:
    """The sequence of a homogeneous recurrence, which is taken only past its singularities."""
    start = index.past_roots(operator[-1:], start)
    unused = next(i for i, p in enumerate(operator) if p)
    operator = index.primitive([index.shift(p, -unused) for p in operator[unused:]])
    start += unused
    check_index(start, "a singularity")
    for j in range(start, start + len(operator) - 1):
        value(j)  # a missing value would be missed in all later ones
    return Named(
        tree, variable, lambda j: fields.convert(value(j), index.field), operator, offset, start
    )


def fibonacci(index: Index, tree: Node, variable: str, value: Callable[[int], Scalar]) -> Named:
    return Named(tree, variable, value, [index.ring(c) for c in (-1, -1, 1)])


def harmonic(
    index: Index, tree: Node, variable: str, value: Callable[[int], Scalar], order: int
) -> Named:
    top, bottom = ((index.gen + 1) ** max(e, 0) for e in (-order, order))
    return Named(tree, variable, value, [index.ring(-1), index.ring(1)], 0, 0, (top, bottom))
