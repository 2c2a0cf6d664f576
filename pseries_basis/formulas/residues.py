"""A formula by residue, ``cases(n, e0, e1, ...)``: as people write it, and as plain arithmetic."""

from __future__ import annotations

from sage.rings.rational_field import QQ

from . import build, forms
from .scope import Scope
from .tree import Node


def indicator(index: Node, residue: int, period: int) -> Node:
    """1 where the index has this residue, and 0 elsewhere."""
    if period == 2:
        sign = build.power(build.number(-1), index)
        twice = build.total([build.number(1), build.negative(sign) if residue else sign])
        return build.quotient(twice, build.number(2))
    here, before = (
        build.call(
            "floor", build.quotient(build.total([index, build.number(-r)]), build.number(period))
        )
        for r in (residue, residue + 1)
    )
    return build.total([here, build.negative(before)])


def spread(cases: Node) -> list[Node]:
    """Terms whose total is the formula: each branch times its indicator."""
    index, *branches = cases.args
    return [
        build.product([indicator(index, residue, len(branches)), branch])
        for residue, branch in enumerate(branches)
        if branch != build.ZERO
    ]


def exact_branches(cases: Node) -> list[Node]:
    """The branches with ``(n - 1)/2`` for ``floor(n/2)``. Each has values on its residue only."""
    index, *branches = cases.args
    if index.kind != "name":
        return branches
    others = {part.value for part in cases.walk() if part.kind == "name"} - {index.value}
    scope, period = Scope([index, *map(build.name, sorted(others))]), len(branches)

    def exact(tree: Node, residue: int) -> Node:
        args = tuple(exact(arg, residue) for arg in tree.args)
        form = scope.form(args[0]) if tree.is_call("floor", "ceil") else None
        if form and forms.is_whole((form[0] * period, *form[1:-1])):
            value = QQ(form[0] * residue + form[-1])
            whole = value.floor() if tree.value == "floor" else value.ceil()
            return scope.tree(forms.shifted(form, whole - value))
        changed = Node(tree.kind, tree.value, args)
        form = scope.form(changed) if args != tree.args else None
        return scope.tree(form) if form else changed

    return [exact(branch, residue) for residue, branch in enumerate(branches)]
