"""Small trees that other systems have a name for and we spell out, and their recognition."""

from __future__ import annotations

import math
from collections.abc import Sequence
from fractions import Fraction
from itertools import islice
from typing import NamedTuple

from sage.rings.rational_field import QQ

from ...formulas import build
from ...formulas.tree import Node

MAX_PERIOD = 200
MAX_COPIED = 500  # nodes; copies within copies would grow without bound

Linear = dict[str, Fraction]  # the coefficient of each name, and under "" the constant term


def located(tree: Node, like: Node) -> Node:
    """The tree, with errors in its new parts reported at the place of another."""
    if tree.source:
        return tree
    return like.derive(tree.kind, *(located(arg, like) for arg in tree.args), value=tree.value)


def copiable(node: Node) -> Node:
    """A part that is about to be written out several times."""
    if any(islice(node.walk(), MAX_COPIED, None)):
        raise node.fault(
            f"a part that is used several times is past the limit of {MAX_COPIED} signs"
        )
    return node


def linear_form(node: Node) -> Linear | None:
    if node.kind in ("number", "name"):
        return {node.value: Fraction(1)} if node.kind == "name" else {"": Fraction(int(node.value))}
    parts = [linear_form(arg) for arg in node.args if node.kind not in ("call", "power")]
    forms = [form for form in parts if form is not None]
    if not forms or len(forms) < len(parts):
        return None
    if node.kind in ("sum", "negative"):
        sign = 1 if node.kind == "sum" else -1
        total: Linear = {}
        for name, c in (item for form in forms for item in form.items()):
            total[name] = total.get(name, Fraction(0)) + sign * c
        return total
    varying = [form for form in forms if set(form) != {""}]
    scale = math.prod((form[""] for form in forms if set(form) == {""}), start=Fraction(1))
    if node.kind == "inverse":
        return None if varying or not scale else {"": 1 / scale}
    if node.kind != "product" or varying[1:]:
        return None
    return {name: scale * c for name, c in (varying or [{"": Fraction(1)}])[0].items()}


def rational_value(node: Node) -> Fraction | None:
    form = linear_form(node)
    return form[""] if form is not None and set(form) == {""} else None


def integer_value(node: Node) -> int | None:
    value = rational_value(node)
    return int(value) if value is not None and value.denominator == 1 else None


def linear_tree(form: Linear) -> Node:
    """With the positive terms first, and the constant last."""
    items = sorted(form.items(), key=lambda item: (not item[0], item[1] < 0))
    return build.total(
        build.product(
            [build.number(QQ((c.numerator, c.denominator))), *([build.name(name)] if name else [])]
        )
        for name, c in items
        if c
    )


def affine(node: Node, scale: Fraction | int = 1, step: Fraction | int = 0) -> Node:
    """``scale*node + step``, collected where the node is linear."""
    form = linear_form(node)
    if form is None:
        scaled = build.product([linear_tree({"": Fraction(scale)}), node])
        return build.total([scaled, linear_tree({"": Fraction(step)})])
    form = {name: scale * c for name, c in form.items()}
    return linear_tree(form | {"": form.get("", Fraction(0)) + step})


def floored(top: Node, bottom: Node) -> Node:
    """Systems round alike only where the divisor is positive."""
    if (integer_value(bottom) or 0) <= 0:
        raise bottom.fault("this divisor must be a positive integer")
    inverse = Node("inverse", None, (copiable(bottom),))
    return build.call("floor", Node("product", None, (copiable(top), inverse)))


def remainder(top: Node, bottom: Node) -> Node:
    multiple = Node("product", None, (bottom, floored(top, bottom)))
    return Node("sum", None, (top, Node("negative", None, (multiple,))))


def as_remainder(node: Node) -> tuple[Node, int] | None:
    """The dividend and the divisor, if :func:`remainder` made this tree."""
    if node.kind != "sum" or node.args[-1].kind != "negative":
        return None
    multiple = node.args[-1].args[0]
    divisor = integer_value(multiple.args[0]) if multiple.kind == "product" else None
    if divisor is None or divisor <= 0 or node != remainder(node.args[0], multiple.args[0]):
        return None
    return node.args[0], divisor


def double_factorial(argument: Node) -> Node:
    """``(2m)!! = 2^m m!`` and ``(2m - 1)!! = (2m)!/(2^m m!)``."""

    def even(half: Node) -> Node:
        return build.product([build.power(build.number(2), half), build.call("factorial", half)])

    def odd(half: Node) -> Node:
        return build.quotient(build.call("factorial", affine(half, 2)), even(half))

    form = linear_form(copiable(argument))
    if form is not None and not any(c % (2 if name else 1) for name, c in form.items()):
        if form.get("", 0) % 2:
            return odd(affine(argument, Fraction(1, 2), Fraction(1, 2)))
        return even(affine(argument, Fraction(1, 2)))
    # Either branch has a value from -1 on.
    half = floored(affine(argument, 1, 1), build.number(2))
    return build.call("cases", argument, even(half), odd(half))


def falling_factorial(base: Node, length: Node) -> Node:
    return build.product(
        [build.call("factorial", copiable(length)), build.call("binomial", base, length)]
    )


def _gathered(row: Sequence[Node]) -> list[tuple[Node, int]]:
    """
    Pairs ``(a, m)``, for ``(a)_(m k)/m^(m k)``.

    By Gauss's multiplication formula this stands for ``a/m, (a + 1)/m, ..., (a + m - 1)/m``.
    """
    forms = [{key: c for key, c in (linear_form(a) or {}).items() if c} for a in row]
    left, found = set(range(len(row))), []
    for i in sorted(left, key=lambda i: forms[i].get("", 0)):
        m = math.lcm(*(c.denominator for key, c in forms[i].items() if key))
        if i not in left:
            continue
        group = []
        for step in range(min(m, len(row) + 1)):
            wanted = forms[i] | {"": forms[i].get("", 0) + Fraction(step, m)}
            wanted = {key: c for key, c in wanted.items() if c}
            group += [j for j in left if forms[j] == wanted][:1]
        is_whole = m > 1 and len(group) == m
        left -= set(group) if is_whole else {i}
        found.append((i, affine(row[i], m) if is_whole else row[i], m if is_whole else 1))
    return [(a, m) for _, a, m in sorted(found, key=lambda entry: entry[0])]


def _last_index(above: Sequence[tuple[Node, int]]) -> Node:
    """A series ends where a parameter above does, if that is an integer and never positive."""
    ends = []
    for a, m in above:
        form = linear_form(a)
        if form and set(form) <= {"n", ""} and not any(c > 0 or c % 1 for c in form.values()):
            end = affine(a, -1) if m == 1 else floored(affine(a, -1), build.number(m))
            ends.append(((-form.get("n", 0) / m, -form.get("", 0) / m), end))
    return min(ends, key=lambda entry: entry[0])[1] if ends else build.name("oo")


def hypergeometric(above: Sequence[Node], below: Sequence[Node], z: Node, index: str) -> Node:
    k = build.name(index)
    rows = _gathered(above), _gathered(below)
    top, bottom = ([build.call("rising_factorial", a, affine(k, m)) for a, m in r] for r in rows)
    top_scale, bottom_scale = (math.prod(m**m for _, m in row) for row in rows)
    ratio = build.product([z, build.number(QQ((bottom_scale, top_scale)))])
    if (value := rational_value(ratio)) is not None:
        ratio = linear_tree({"": value})
    summand = build.quotient(
        build.product([*top, build.power(ratio, k)]),
        build.product([*bottom, build.call("factorial", k)]),
    )
    return build.sum_over(summand, index, build.ZERO, _last_index(rows[0]))


def with_binomials(tree: Node) -> Node:
    """Catalan numbers and rising factorials, spelled as the terms of a recurrence may be."""
    if not tree.args:
        return tree
    args = [with_binomials(arg) for arg in tree.args]
    if tree.is_call("catalan_number") and len(args) == 1:
        central = build.call("binomial", affine(copiable(args[0]), 2), args[0])
        return located(build.quotient(central, affine(args[0], 1, 1)), tree)
    if tree.is_call("rising_factorial") and len(args) == 2:
        return located(falling_factorial(affine(build.total(args), 1, -1), args[1]), tree)
    return tree.derive(tree.kind, *args, value=tree.value)


class Residues(NamedTuple):
    """The condition that an index leaves one of these remainders."""

    of: Node
    modulus: int
    remainders: frozenset[int]


def _floors_added(
    node: Node, index: Node, residue: int, period: int, is_index: bool = False
) -> Node:
    """``(n/2)!`` has a value for even ``n`` only, and each of our cases needs one throughout."""
    if is_index and index.kind == "name" and (form := linear_form(node)):
        slope = form.pop(index.value, Fraction(0))
        first = form.pop("", 0) + slope * residue
        if slope % 1 and not any(c % 1 for c in (first, slope * period, *form.values())):
            return node.derive("call", node, value="floor")
    is_call = node.kind == "call" and not node.is_call("floor", "ceil")
    args = (
        _floors_added(arg, index, residue, period, is_call or (node.kind == "power" and i == 1))
        for i, arg in enumerate(node.args)
    )
    return node.derive(node.kind, *args, value=node.value)


def by_residue(branches: Sequence[tuple[Node, Residues | None]], like: Node) -> Node:
    """The first value whose condition holds; ``None`` always does."""
    conditions = [condition for _, condition in branches if condition]
    if not conditions:
        return branches[0][0]
    period = math.lcm(*(condition.modulus for condition in conditions))
    if period > MAX_PERIOD or any(condition.of != conditions[0].of for condition in conditions):
        raise like.fault(f"the cases must be residues of one index, modulo at most {MAX_PERIOD}")
    chosen: list[Node] = []
    values = []
    for r in range(period):
        fitting = [value for value, c in branches if c is None or r % c.modulus in c.remainders]
        if not fitting:
            raise like.fault(f"no case covers the residue {r} modulo {period}")
        if fitting[0] in chosen:
            copiable(fitting[0])
        chosen.append(fitting[0])
        values.append(_floors_added(fitting[0], conditions[0].of, r, period))
    return build.call("cases", conditions[0].of, *values)
