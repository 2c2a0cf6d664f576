"""
A formula made independent of the conventions on which systems differ.

Ours are that a sum or product with reversed limits is empty, that limits may be fractions, and
that ``binomial(a, b)`` is 0 for every negative integer ``b``.
"""

from __future__ import annotations

from collections.abc import Sequence

from . import build, forms
from .forms import Form, Region
from .scope import Scope
from .tree import Node

INFINITIES = (build.name("oo"), build.negative(build.name("oo")))


class Conventions:
    """Rewrites a tree only where it may meet such a point, for ``variable >= start``."""

    def __init__(self, tree: Node, variable: str, start: int) -> None:
        self.tree = tree
        indices = [part.args[1] for part in tree.walk() if part.is_call("sum", "product")]
        integers = [build.name(variable), *indices]
        floors = [part for part in tree.walk() if part.is_call("floor", "ceil")]
        integers = list(dict.fromkeys(integers + floors))
        parameters = map(build.name, sorted(tree.names() - {variable}))
        self.scope = scope = Scope([*integers, *(p for p in parameters if p not in integers)])
        self.everywhere = Region((), len(integers) - 1)
        rows = [forms.shifted(scope.unit(0), -int(start))]
        for floor in dict.fromkeys(floors):
            own, inner = scope.unit(integers.index(floor)), scope.form(floor.args[0])
            if inner is not None and not any(inner[len(integers) : -1]):
                gap = forms.times(forms.minus(inner, own), 1 if floor.value == "floor" else -1)
                gap_below_one = forms.primitive(forms.shifted(forms.times(gap, -1), 1))[1]
                rows += [forms.rounded(gap), forms.shifted(gap_below_one, -1)]
        self.region = self.everywhere.where(*rows)

    def is_integer(self, tree: Node) -> bool:
        if tree.is_call("min", "max"):
            return all(map(self.is_integer, tree.args))
        form = self.scope.form(tree)
        return form is not None and self.region.is_integer(form)

    def portable(self, forward_limits: bool, plain_binomials: bool) -> Node:
        """
        The tree with integer limits, and with ``rising_factorial`` of natural lengths only.

        With ``forward_limits`` no range has a negative length. With ``plain_binomials`` a binomial
        that may have two negative integers is multiplied by 0 there.
        """

        def walk(tree: Node, region: Region) -> Node:
            if tree.is_call("sum", "product"):
                body, index, low, high = tree.args
                inner = self._inside(region, index, low, high)
                low, high = self._whole(low, "ceil"), self._whole(high, "floor")
                before = self.scope.tidied(build.total([low, build.number(-1)]))
                is_forward = not forward_limits or self._is_at_most(before, high, region)
                low, high = walk(low, region), walk(high, region)
                high = high if is_forward else build.call("max", high, before)
                return build.call(tree.value, walk(body, inner), index, low, high)
            result = Node(tree.kind, tree.value, tuple(walk(arg, region) for arg in tree.args))
            if tree.is_call("binomial") and plain_binomials and self._may_differ(tree, region):
                above = self.scope.tidied(build.total([result.args[1], build.ONE]))
                step = build.call("min", build.ONE, build.call("max", build.ZERO, above))
                return build.product([step, result])
            if tree.is_call("rising_factorial") and self.is_integer(tree.args[1]):
                return (
                    result
                    if self._is_at_most(build.ZERO, tree.args[1], region)
                    else self._split(result)
                )
            return result

        return walk(self.tree, self.region)

    def _split(self, rising: Node) -> Node:
        first, count = rising.args
        up, down = (build.call("max", build.ZERO, c) for c in (count, build.negative(count)))
        below = build.call("rising_factorial", build.total([first, count]), down)
        return build.quotient(build.call("rising_factorial", first, up), below)

    def _whole(self, limit: Node, rounding: str) -> Node:
        is_fraction = any(part.kind == "inverse" for part in limit.walk())
        return build.call(rounding, limit) if is_fraction and not self.is_integer(limit) else limit

    def _bounds(self, limit: Node, extreme: str) -> Sequence[Form]:
        parts = limit.args if limit.is_call(extreme) else (limit,)
        found = (self.scope.form(part) for part in parts)
        return [form for form in found if form and not any(form[self.region.level + 1 : -1])]

    def _inside(self, region: Region, index: Node, low: Node, high: Node) -> Region:
        slot = self.scope.symbols.index(index)
        if index.value in low.names() | high.names() or self._is_bound(region, slot):
            return self.everywhere  # the name is used again, so what is known of it is void
        own = self.scope.unit(slot)
        rows = [forms.minus(own, form) for form in self._bounds(low, "max")]
        rows += [forms.minus(form, own) for form in self._bounds(high, "min")]
        return region.where(*map(forms.rounded, rows))

    def _is_bound(self, region: Region, slot: int) -> bool:
        added = region.conditions[len(self.region.conditions) :]
        return slot == 0 or any(row[slot] for row in added)

    def _is_at_most(self, low: Node, high: Node, region: Region) -> bool:
        if high in INFINITIES or "oo" in low.names():
            return True
        a, b = self.scope.form(low), self.scope.form(high)
        return a is not None and b is not None and region.is_natural(forms.minus(b, a))

    def _may_differ(self, binomial: Node, region: Region) -> bool:
        top, bottom = (self.scope.form(arg) for arg in binomial.args)
        if bottom is None or not region.is_integer(bottom):
            return False
        return (
            not region.is_natural(bottom)
            if top is None
            else region.may_both_be_negative(top, bottom)
        )
