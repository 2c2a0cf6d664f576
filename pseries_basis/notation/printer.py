"""
The one printer of trees. A notation is a subclass that overrides only what differs.

EXAMPLES::

    sage: from pseries_basis.notation.parser import parse
    sage: from pseries_basis.notation.printer import Printer
    sage: Printer()(parse("2n(n+1)!/3^(n-1)", variables=["n"]))
    '2*n*factorial(n + 1)/3^(n - 1)'
"""

from __future__ import annotations

from collections.abc import Mapping
from enum import IntEnum
from typing import ClassVar, NamedTuple

from ..formulas.tree import Node

Spellings = Mapping[str, str]


class Binding(IntEnum):
    """How firmly a text holds together beside an operator."""

    CLAUSE = 0
    SUM = 1
    PRODUCT = 2
    POWER = 3
    ATOM = 4


class Printed(NamedTuple):
    text: str
    binding: Binding = Binding.ATOM


class Printer:
    """The package's own spelling, which is Sage's."""

    names: ClassVar[Spellings] = {}
    # A new name for a function, or a template in which {0}, {1}, ... are its arguments.
    functions: ClassVar[Spellings] = {}
    parentheses = "({})"
    arguments = "({})"
    comma = ", "
    caret = "^"

    def __call__(self, tree: Node) -> str:
        return self.printed(tree).text

    def printed(self, tree: Node) -> Printed:
        """The methods are named after the kinds of node."""
        return getattr(self, tree.kind)(tree)

    def bracketed(self, tree: Node, least: Binding) -> str:
        text, binding = self.printed(tree)
        return text if binding >= least else self.parentheses.format(text)

    def number(self, tree: Node) -> Printed:
        return Printed(str(tree.value), Binding.SUM if tree.value < 0 else Binding.ATOM)

    def name(self, tree: Node) -> Printed:
        return Printed(self.names.get(tree.value, tree.value))

    def negative(self, tree: Node) -> Printed:
        return Printed("-" + self.bracketed(tree.args[0], Binding.PRODUCT), Binding.SUM)

    def sum(self, tree: Node) -> Printed:
        return joined([self.bracketed(arg, Binding.SUM) for arg in tree.args])

    def product(self, tree: Node) -> Printed:
        text = "".join(
            "/" + self.bracketed(arg.args[0], Binding.POWER)
            if arg.kind == "inverse"
            else "*" + self.bracketed(arg, Binding.PRODUCT)
            for arg in tree.args
        )
        return Printed(text[1:] if text[0] == "*" else "1" + text, Binding.PRODUCT)

    def inverse(self, tree: Node) -> Printed:
        return self.product(Node("product", None, (tree,)))

    def power(self, tree: Node) -> Printed:
        base, exponent = (self.bracketed(arg, Binding.ATOM) for arg in tree.args)
        return Printed(base + self.caret + exponent, Binding.POWER)

    def call(self, tree: Node) -> Printed:
        args = [self(arg) for arg in tree.args]
        spelling = self.functions.get(tree.value, "")
        if "{0}" in spelling:
            return Printed(spelling.format(*args))
        name = spelling or self.function_name(tree.value)
        return Printed(name + self.arguments.format(self.comma.join(args)))

    def function_name(self, name: str) -> str:
        return name


def joined(terms: list[str], space: str = " ") -> Printed:
    """A total of printed terms. One that starts with a minus is subtracted."""
    first, *rest = terms
    signed = (f"{space}-{space}{t[1:]}" if t[0] == "-" else f"{space}+{space}{t}" for t in rest)
    return Printed(first + "".join(signed), Binding.SUM)


def is_open(tree: Node) -> bool:
    """Whether, on paper, the tree ends under a sum or product sign."""
    if tree.kind in ("product", "negative"):
        return any(map(is_open, tree.args))
    return tree.is_call("sum", "product")


def sums_last(total: Node) -> Node:
    """On paper, a sum sign would seem to reach over a plain term that follows."""
    return Node("sum", None, tuple(sorted(total.args, key=is_open)))
