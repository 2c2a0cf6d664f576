"""
Finite limits for sums that run to infinity, where the summand ends.

EXAMPLES::

    sage: from pseries_basis.formulas.endless import finite_limits
    sage: from pseries_basis.notation.parser import parse
    sage: from pseries_basis.notation.printing import to_text
    sage: tree, start = finite_limits(parse("sum(binomial(2*n - 4, n + 3*k), k, -oo, oo)"), "n", 0)
    sage: [to_text(limit, {}) for limit in tree.args[2:]], start
    (['ceil(-n/3)', 'floor((n - 4)/3)'], 2)

ALGORITHM:

A binomial vanishes where its lower argument is negative, or above a natural upper one. So do
``1/factorial(m)`` for negative ``m``, and ``rising_factorial(-m, k)`` for ``k > m``. These
conditions cut out a polyhedron, and the inner indices are eliminated from it.
"""

from __future__ import annotations

from bisect import bisect_left
from math import inf

from ..algebra import fields
from ..errors import InputError
from . import build, forms
from .forms import Form, Region
from .scope import Scope
from .tree import Node

LATEST_START = 1000
_INFINITY = build.name("oo")


def is_endless(tree: Node) -> bool:
    return "oo" in tree.names()


def finite_limits(tree: Node, variable: str, least: int) -> tuple[Node, int]:
    """The same sums without ``oo``, and the least index, from ``least`` on, at which they end."""
    tree = _unshadowed(tree, {variable}, {variable, *_all_names(tree)})
    bound = [part.args[1].value for part in tree.walk() if part.is_call("sum")]
    names = list(dict.fromkeys([variable, *bound]))
    cutter = _Cutter(names)

    def cut(start: int) -> Node:
        return cutter.cut(tree, Region((forms.shifted(cutter.scope.unit(0), -start),), len(bound)))

    def ends(start: int) -> bool:
        try:
            return bool(cut(start))
        except InputError:
            return False

    starts = range(least, least + LATEST_START)
    start = least if ends(least) else least + bisect_left(starts, True, key=ends)
    return cut(start), start


def _all_names(tree: Node) -> set[str]:
    return {part.value for part in tree.walk() if part.kind in ("name", "call")}


def _unshadowed(tree: Node, outer: set[str], taken: set[str]) -> Node:
    """With a new name for an index that hides another, whose range says nothing of it."""
    args = tree.args
    if tree.is_call("sum", "product"):
        body, name, *limits = args
        if name.value in outer:
            fresh = build.name(fields.free_name("jilrst", taken))
            body, name, taken = body.replace(name.value, fresh), fresh, taken | {fresh.value}
        args, outer = (body, name, *limits), outer | {name.value}
    args = tuple(_unshadowed(arg, outer, taken) for arg in args)
    return tree if args == tree.args else tree.derive(tree.kind, *args, value=tree.value)


class _Cutter:
    def __init__(self, names: list[str]) -> None:
        self.names, self.scope = names, Scope(list(map(build.name, names)))

    def cut(self, tree: Node, region: Region) -> Node:
        if tree == _INFINITY:
            raise tree.fault("oo can only be a limit of a sum")
        if not is_endless(tree):
            return tree
        if not tree.is_call("sum"):
            return tree.derive(
                tree.kind, *(self.cut(a, region) for a in tree.args), value=tree.value
            )
        body, name, low, high = tree.args
        within = region.where(*self._limits(tree))
        if low == build.negative(_INFINITY):
            low = self._end(tree, within, 1)
        if high == _INFINITY:
            high = self._end(tree, within, -1)
        limits = self.cut(low, region), self.cut(high, region)
        inside = region.where(*self._limits(build.sum_over(body, name.value, *limits)))
        return tree.derive("call", self.cut(body, inside), name, *limits, value="sum")

    def _limits(self, sign: Node) -> list[Form]:
        _, name, low, high = sign.args
        unit = self.scope.unit(self.names.index(name.value))
        sides = self.scope.conditions(unit, low, 1), self.scope.conditions(unit, high, -1)
        return [row for rows in sides for row in rows or ()]

    def _end(self, sign: Node, within: Region, side: int) -> Node:
        body, name = sign.args[:2]
        slot = self.names.index(name.value)
        support = dict.fromkeys(self._support(body, within).conditions)
        rows = [row for row in support if row[slot] * side > 0]
        if not rows:
            raise sign.fault(
                f"the summand does not vanish for {'large' if side < 0 else 'very negative'} "
                f"{name.value}, so the sum needs a finite limit"
            )
        for row in reversed(rows):
            others = [other for other in rows if other != row]
            if others and within.where(*others).minimum(row) >= 0:
                rows = others
        return self.scope.limit(slot, rows, side)

    def _support(self, tree: Node, region: Region) -> Region:
        """A part of the region outside which the tree is 0."""
        if tree.kind == "sum":
            parts = [self._support(term, region) for term in tree.args]
            rows = {
                row: None for part in parts for row in part.conditions[len(region.conditions) :]
            }
            slacks = ((row, min(part.minimum(row) for part in parts)) for row in rows)
            return region.where(*(forms.shifted(r, -int(s)) for r, s in slacks if abs(s) < inf))
        if tree.is_call("sum"):
            inner = self._support(tree.args[0], region.where(*self._limits(tree)))
            slot = self.names.index(tree.args[1].value)
            return region.where(*forms.eliminated(inner.conditions, slot))
        factors = list(tree.factors())
        if factors == [(tree, 1)]:
            return region.where(*self._conditions(tree, region))
        # One factor may show that the upper argument of another is natural.
        for factor, exponent in factors * 2:
            if exponent > 0:
                region = self._support(factor, region)
            elif factor.is_call("factorial") and (form := self._form(factor.args[0])):
                region = region.where(form)
        return region

    def _conditions(self, factor: Node, region: Region) -> list[Form]:
        if not factor.is_call("binomial", "rising_factorial"):
            return []
        top, bottom = map(self._form, factor.args)
        if bottom is None:
            return []
        if factor.is_call("rising_factorial"):
            top = top and forms.times(top, -1)
            return [forms.minus(top, bottom)] if top and region.minimum(top) >= 0 else []
        ends = top is not None and region.where(bottom).minimum(top) >= 0
        return [bottom, forms.minus(top, bottom)] if top and ends else [bottom]

    def _form(self, tree: Node) -> Form | None:
        form = self.scope.form(tree)
        return tuple(map(int, form)) if form is not None and forms.is_whole(form) else None
