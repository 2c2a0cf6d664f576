"""Named functions written out with sums, products and binomials, for systems that lack them."""

from __future__ import annotations

from collections.abc import Collection

from ..algebra import fields
from . import build
from .conventions import is_natural
from .residues import spread
from .scope import Scope
from .tree import Node


def expanded(tree: Node, functions: Collection[str], taken: Collection[str] = ()) -> Node:
    """The tree without calls of these functions. The lengths in them must be natural."""
    names = {part.value for part in tree.walk() if part.kind in ("name", "call")} | set(taken)
    symbols = sorted({part.value for part in tree.walk() if part.kind == "name"})

    def walk(node: Node) -> Node:
        node = Node(node.kind, node.value, tuple(map(walk, node.args)))
        if not node.is_call(*functions):
            return node
        inner = {part.value for part in node.walk() if part.kind == "name"}
        j = build.name(fields.free_name("jilmrs", names | inner))
        return _definition(node, j, Scope([*map(build.name, symbols), j]))

    return walk(tree)


def _definition(call: Node, j: Node, scope: Scope) -> Node:
    def plus(*terms: Node | int) -> Node:
        return scope.tidied(
            build.total(t if isinstance(t, Node) else build.number(t) for t in terms)
        )

    def product(body: Node, count: Node) -> Node:
        return build.call("product", body, j, build.ZERO, plus(count, -1))

    def one_minus(tree: Node) -> Node:
        return build.total([build.ONE, build.negative(tree)])

    first, *more = call.args
    if call.value == "cases":
        return build.total(spread(call))
    if call.value == "catalan_number":
        return build.quotient(build.call("binomial", plus(first, first), first), plus(first, 1))
    if call.value == "harmonic_number":
        summand = build.quotient(build.ONE, build.power(j, more[0] if more else 1))
        return build.sum_over(summand, j.value, build.ONE, first)
    if call.value == "rising_factorial":
        return product(plus(first, j), more[0])
    if call.value == "q_pochhammer":
        return product(one_minus(build.product([more[0], build.power(more[1], j)])), first)
    assert call.value == "q_binomial"
    count, q = more
    top, bottom = (
        one_minus(build.power(q, e)) for e in (plus(first, build.negative(j)), plus(j, 1))
    )
    # The empty product is 1, where a q-binomial with a negative lower entry is 0.
    return build.product([is_natural(count, scope), product(build.quotient(top, bottom), count)])
