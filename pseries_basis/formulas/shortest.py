"""
The form of a formula that a person would print.

EXAMPLES::

    sage: from pseries_basis.formulas.formula import Formula
    sage: from pseries_basis.formulas.shortest import shortest
    sage: from pseries_basis.notation.parser import parse
    sage: from pseries_basis.notation.printing import to_text
    sage: f = Formula(parse("1 + sum(n!/(k!*(n-k)!)*4^k/2^k, k, 1, n)"), QQ)
    sage: to_text(shortest(f, 0).tree)
    'sum(2^k*binomial(n, k), k, 0, n)'

ALGORITHM: the tree becomes a total of products under linear limits. Each rewriting is an identity
on the polyhedron that the limits cut out, and is kept if it is shorter.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace

from sage.rings.rational_field import QQ

from ..algebra import fields
from . import build
from .forms import Region
from .formula import Formula, depth_of
from .residues import gathered
from .scope import Scope
from .shortening.rewriter import rewritten
from .tree import Node

INDICES = "kjilmrs"


def shortest(formula: Formula, start: int) -> Formula:
    """
    A formula with the same values at every ``n >= start``, where the given one must have values.

    It has a literal value at every point within its limits. A sum is cut short of any binomial
    with two negative integers.
    """
    taken = [*fields.named_elements(formula.field), *dict(formula.sequences)]
    return replace(formula, tree=shortest_tree(formula.tree, formula.variable, start, taken))


def shortest_tree(tree: Node, variable: str, start: int, taken: Sequence[str] = ()) -> Node:
    """The same for a tree. No index gets a name that is ``taken``."""
    tree = _with_short_cases(gathered(tree), variable, start, taken)
    if tree.is_call("cases"):
        return tree
    if (step := _only_through_floor(tree, variable, start)) is not None:
        floor, first = step
        inner = _replaced(tree, floor, build.name(variable))
        return shortest_tree(inner, variable, first, taken).replace(variable, floor)
    names = [variable]
    for _ in range(depth_of(tree)):
        names.append(fields.free_name(INDICES, [*names, *taken, *tree.names()]))
    roots = dict.fromkeys(p for p in tree.walk() if p.is_call("sqrt") and not p.names())
    others = sorted(tree.names() - {variable})
    scope = Scope([*map(build.name, names + others), *roots])
    region = Region(((1, *scope.zero[2:], -int(start)),))
    renamed = _renamed(tree, names[1:], [*names, *others, *taken, "k"])
    try:
        return rewritten(renamed, region, scope)
    except ZeroDivisionError:  # it has no value, so there is nothing to keep
        return tree


def _renamed(tree: Node, indices: Sequence[str], taken: Sequence[str]) -> Node:
    """With one name for all the sum signs of a level, and other names for products."""

    def walk(node: Node, names: dict[str, Node], level: int, used: list[str]) -> Node:
        if node.kind == "name":
            return names.get(node.value, node)
        if not node.is_call("sum", "product"):
            args = (walk(arg, names, level, used) for arg in node.args)
            return Node(node.kind, node.value, tuple(args))
        body, old, *limits = node.args
        is_sum = node.value == "sum"
        new = build.name(indices[level] if is_sum else fields.free_name(INDICES, used))
        body = walk(body, {**names, old.value: new}, level + is_sum, [*used, new.value])
        limits = [walk(limit, names, level + is_sum, used) for limit in limits]
        return build.call(node.value, body, new, *limits)

    return walk(tree, {}, 0, list(taken))


def _with_short_cases(tree: Node, variable: str, start: int, taken: Sequence[str]) -> Node:
    if tree.is_call("cases") and tree.args[0] == build.name(variable):
        branches = [shortest_tree(arg, variable, start, taken) for arg in tree.args[1:]]
        return _cases(tree.args[0], branches)
    if tree.kind == "call":
        return tree
    args = (_with_short_cases(arg, variable, start, taken) for arg in tree.args)
    return Node(tree.kind, tree.value, tuple(map(_sign_outside, args)))


def _sign_outside(tree: Node) -> Node:
    branches = tree.args[1:]
    if tree.is_call("cases") and all(b.kind == "negative" or b == build.ZERO for b in branches):
        return build.negative(build.call("cases", tree.args[0], *map(build.negative, branches)))
    return tree


def _cases(index: Node, branches: list[Node]) -> Node:
    """With the least period."""
    count = len(branches)
    period = next(d for d in range(1, count + 1) if branches == branches[:d] * (count // d))
    if period == 2 and branches[1] == build.negative(branches[0]):
        return build.product([build.power(build.number(-1), index), branches[0]])
    return build.call("cases", index, *branches[:period]) if period > 1 else branches[0]


def _only_through_floor(tree: Node, variable: str, start: int) -> tuple[Node, int] | None:
    """A part such as ``floor(n/2)`` that holds every ``n`` of the tree, and its first value."""
    floor = next(_floors(tree, variable), None)
    if floor is None or variable in _replaced(tree, floor, build.ZERO).names():
        return None
    form = Scope([build.name(variable)]).form(floor.args[0])
    if form is None or not 0 < form[0] <= 1:
        return None
    return floor, int(QQ(form[0] * start + form[1]).floor())


def _floors(tree: Node, variable: str) -> Iterator[Node]:
    """The innermost first."""
    for arg in tree.args:
        yield from _floors(arg, variable)
    if tree.is_call("floor") and tree.names() == {variable}:
        yield tree


def _replaced(tree: Node, old: Node, new: Node) -> Node:
    if tree == old:
        return new
    return Node(tree.kind, tree.value, tuple(_replaced(arg, old, new) for arg in tree.args))
