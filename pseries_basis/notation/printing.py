"""Numbers and trees as text that the parser reads back."""

from __future__ import annotations

from collections.abc import Mapping

from sage.rings.rational_field import QQ

from ..algebra import fields
from ..algebra.fields import Scalar
from ..formulas import build
from ..formulas.residues import exact_branches
from ..formulas.tree import Node
from .printer import Binding, Printed, Printer


def scalar_text(value: Scalar) -> str:
    return to_text(build.scalar(value))


def definitions(field: fields.Field) -> dict[str, str]:
    """What the name of an algebraic number in :func:`scalar_text` means, if there is one."""
    base = fields.constants(field)
    if base is QQ or fields.radicals(base) is not None:
        return {}
    value = str(fields.complex_value(base.gen())).replace("?", "")
    polynomial = base.polynomial().change_variable_name("z")
    return {base.variable_name(): f"the root of {polynomial} near {value}"}


def to_text(tree: Node, names: Mapping[str, str] | None = None) -> str:
    """A tree in the standard spelling, with some names replaced."""
    return (_Renaming(names) if names else Printer())(tree)


def factor_text(tree: Node) -> str:
    """The text, in brackets unless it can stand in a product."""
    return Printer().bracketed(tree, Binding.PRODUCT)


def for_people(tree: Node) -> str:
    """As :func:`to_text`, but with a formula by residue in words."""
    return InWords()(tree)


class _Renaming(Printer):
    def __init__(self, names: Mapping[str, str]) -> None:
        self.renamed = names

    def name(self, tree: Node) -> Printed:
        return Printed(self.function_name(tree.value))

    def function_name(self, name: str) -> str:
        return self.renamed.get(name, name)


class InWords(Printer):
    """A formula by residue as people write it."""

    def call(self, tree: Node) -> Printed:
        if not tree.is_call("cases"):
            return super().call(tree)
        index, branches = self(tree.args[0]), exact_branches(tree)
        period = len(branches)
        conditions = [f"== {r} (mod {period})" for r in range(period)]
        if period == 2:
            conditions = ["is even", "is odd"]
        clauses = (
            f"{self.bracketed(branch, Binding.SUM)} if {index} {condition}"
            for branch, condition in zip(branches, conditions)
        )
        return Printed(", ".join(clauses), Binding.CLAUSE)
