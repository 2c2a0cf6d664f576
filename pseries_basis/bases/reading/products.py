"""Bringing a typed formula into the shape of products under sum signs."""

from __future__ import annotations

from collections.abc import Iterator, Mapping

from ...formulas.tree import Node

Factors = list[tuple[Node, int]]
Limit = tuple[str, Node, Node | None]  # no upper limit: as far as the summand is nonzero

MAX_PRODUCTS = 64


def number(like: Node, value: int) -> Node:
    return like.derive("number", value=value)


def line(like: Node, name: str, slope: int, offset: int) -> Node:
    scaled = like.derive("product", number(like, slope), like.derive("name", value=name))
    return like.derive("sum", scaled, number(like, offset))


def product(like: Node, factors: Factors) -> Node:
    powers = [
        (f if abs(e) == 1 else f.derive("power", f, number(f, abs(e))), e) for f, e in factors
    ]
    parts = [f if e > 0 else f.derive("inverse", f) for f, e in powers]
    return like.derive("product", *parts) if parts else number(like, 1)


def flatten(node: Node, limits: tuple[Limit, ...] = ()) -> Iterator[tuple[Node, tuple[Limit, ...]]]:
    """The formula as a total of products, each under its sum signs."""
    if not any(part.is_call("sum") for part in node.walk()):
        yield node, limits
    elif node.kind == "sum":
        for arg in node.args:
            yield from flatten(arg, limits)
    else:
        factors = list(node.factors())
        (inner, e), *more = [p for p in factors if any(n.is_call("sum") for n in p[0].walk())]
        if more or e != 1 or not (inner.kind == "sum" or inner.is_call("sum")):
            raise node.fault("a sum can be scaled, added and nested, but no more than that")
        others = [pair for pair in factors if pair[0] is not inner]
        bodies = inner.args
        if inner.is_call("sum"):
            if len(inner.args) != 4 or inner.args[1].kind != "name":
                raise inner.fault("write a sum as sum(summand, k, low, high)")
            body, name, low, high = inner.args
            if any(name.value in f.names() for f, _ in others):
                raise name.fault("this variable also occurs outside its sum")
            bodies, limits = (
                (body,),
                (*limits, (name.value, low, None if high.text == "oo" else high)),
            )
        for body in bodies:
            yield from flatten(product(node, [*others, (body, 1)]) if others else body, limits)


def distributed(node: Node, names: set[str], sequences: Mapping[str, object]) -> list[Factors]:
    """Multiply out the sums that mix variables or hold a sequence."""
    products: list[Factors] = [[]]
    for factor, e in node.factors():
        calls = any(part.is_call(*sequences) for part in factor.walk())
        if factor.kind == "sum" and e > 0 and (calls or len(factor.names() & names) > 1):
            choices = [c for arg in factor.args for c in distributed(arg, names, sequences)]
            for _ in range(e):
                products = [p + choice for p in products for choice in choices]
                if len(products) > MAX_PRODUCTS:
                    raise factor.fault(f"this expands to more than {MAX_PRODUCTS} summands")
        else:
            products = [[*p, (factor, e)] for p in products]
    return products
