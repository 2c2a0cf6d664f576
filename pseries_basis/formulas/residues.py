"""A formula by residue, ``cases(n, e0, e1, ...)``: as people write it, and as plain arithmetic."""

from __future__ import annotations

from sage.rings.integer_ring import ZZ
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
        if args == tree.args:
            return tree
        if form := scope.form(changed):
            return scope.tree(form)
        if tree.kind == "power" and args[0].kind == "number" and (form := scope.form(args[1])):
            root, is_exact = ZZ(args[0].value).nth_root(period, truncate_mode=True)
            if is_exact and not forms.is_whole(form):
                return build.power(build.number(root), scope.tree(forms.times(form, period)))
        if tree.kind == "sum" and (p := scope.polynomial(changed)):
            return scope.polynomial_tree(p)
        return _one_fraction(changed) if tree.kind in ("product", "negative") else changed

    return [exact(branch, residue) for residue, branch in enumerate(branches)]


def _one_fraction(product: Node) -> Node:
    """With all its numbers in one."""
    factors = list(product.factors())
    numbers = QQ.prod(QQ(f.value) ** e for f, e in factors if f.kind == "number")
    others = (build.power(f, e) for f, e in factors if f.kind != "number")
    return build.product([build.number(numbers), *others])


def gathered(tree: Node) -> Node:
    """With the formulas by residue in a total, and their factors, in one."""
    terms = tree.args if tree.kind == "sum" else (tree,)
    choices = {i: c for i, term in enumerate(terms) if (c := _only_cases(term)) is not None}
    periods = [len(cases.args) - 1 for cases in choices.values()]
    indices = {cases.args[0] for cases in choices.values()}
    if len(periods) < 2 or len(indices) > 1 or any(max(periods) % d for d in periods):
        return tree

    def branch(term: Node, cases: Node, residue: int) -> Node:
        chosen = cases.args[1 + residue % (len(cases.args) - 1)]
        factors = [_factor(f, e) for f, e in term.factors() if f != cases]
        return build.ZERO if chosen == build.ZERO else build.product([*factors, chosen])

    branches = [
        build.total(branch(terms[i], cases, residue) for i, cases in choices.items())
        for residue in range(max(periods))
    ]
    others = [term for i, term in enumerate(terms) if i not in choices]
    return build.total([*others, build.call("cases", *indices, *branches)])


def _factor(tree: Node, exponent: int) -> Node:
    return build.power(build.number(tree.value) if tree.kind == "number" else tree, exponent)


def _only_cases(term: Node) -> Node | None:
    found = [(factor, e) for factor, e in term.factors() if factor.is_call("cases")]
    return found[0][0] if [e for _, e in found] == [1] else None
