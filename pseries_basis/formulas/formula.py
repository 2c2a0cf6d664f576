"""
A formula: an immutable tree of nested sums and terms, with exact values.

EXAMPLES::

    sage: from pseries_basis.formulas.formula import Formula
    sage: from pseries_basis.notation.parser import parse
    sage: f = Formula(parse("1 + n!*sum(1/k!, k, 1, n)"), QQ)
    sage: f(3), f.depth, [len(term.limits) for term in f.terms]
    (11, 1, [0, 1])
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple, Protocol

from ..algebra.fields import Field, Scalar
from . import build
from .residues import spread
from .tree import Node
from .values import Literal


class NamedSequence(Protocol):
    """What a formula needs of a sequence that it calls by name."""

    def __call__(self, n: int, /) -> Scalar: ...


class Limit(NamedTuple):
    """One sum sign, bounds included. It is empty where ``high < low``."""

    variable: str
    low: Node
    high: Node


class FormulaTerm(NamedTuple):
    """A summand under its sum signs, outermost first."""

    summand: Node
    limits: tuple[Limit, ...] = ()

    def tree(self) -> Node:
        is_negative = bool(self.limits) and self.summand.kind == "negative"
        tree = self.summand.args[0] if is_negative else self.summand
        for limit in reversed(self.limits):
            tree = build.sum_over(tree, *limit)
        return build.negative(tree) if is_negative else tree


@dataclass(frozen=True)
class Formula:
    """A function of ``variable``. Its other free names are those of the ``field``."""

    tree: Node
    field: Field
    variable: str = "n"
    sequences: tuple[tuple[str, NamedSequence], ...] = ()

    def __call__(self, n: int, reader: type[Literal] = Literal) -> Scalar:
        """The value, by adding up literally. ``InputError`` names a part that has none."""
        return reader(self.field, {self.variable: n}, dict(self.sequences))(self.tree)

    @property
    def depth(self) -> int:
        """How deep the sums nest."""
        return depth_of(self.tree)

    @property
    def terms(self) -> tuple[FormulaTerm, ...]:
        """The formula as a total, with the factors of each sum moved inside it."""
        return tuple(_terms(self.tree, ()))


def depth_of(tree: Node) -> int:
    return tree.is_call("sum") + max(map(depth_of, tree.args), default=0)


def _spreads(tree: Node) -> bool:
    return any(part.is_call("sum", "cases") for part in tree.walk())


def _terms(tree: Node, limits: tuple[Limit, ...]) -> Iterator[FormulaTerm]:
    if tree.kind == "sum" and _spreads(tree):
        for arg in tree.args:
            yield from _terms(arg, limits)
    elif tree.kind == "negative" and _spreads(tree):
        yield from (
            FormulaTerm(build.negative(summand), found)
            for summand, found in _terms(tree.args[0], limits)
        )
    elif tree.is_call("sum") and tree.args[1].value not in (name for name, *_ in limits):
        body, name, low, high = tree.args
        yield from _terms(body, (*limits, Limit(name.value, low, high)))
    elif tree.is_call("cases"):
        for term in spread(tree):
            yield from _terms(term, limits)
    elif tree.kind == "product":
        yield from _product_terms(tree, limits)
    else:
        yield FormulaTerm(tree, limits)


def _product_terms(tree: Node, limits: tuple[Limit, ...]) -> Iterator[FormulaTerm]:
    places = [i for i, factor in enumerate(tree.args) if _spreads(factor)]
    if len(places) == 1:
        before, after = tree.args[: places[0]], tree.args[places[0] + 1 :]
        outside = {name for factor in (*before, *after) for name in factor.names()}
        inner = list(_terms(tree.args[places[0]], limits))
        if not any(name in outside for _, found in inner for name, *_ in found[len(limits) :]):
            for summand, found in inner:
                yield FormulaTerm(build.product([*before, summand, *after]), found)
            return
    yield FormulaTerm(tree, limits)
