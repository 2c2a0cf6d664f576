"""
A formula made independent of the conventions on which systems differ.

Ours are that a sum or product with reversed limits is empty, that limits may be fractions, and
that ``binomial(a, b)`` is 0 for every negative integer ``b``.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from . import build, forms
from .forms import Form, Region
from .formula import Formula
from .scope import Scope
from .tree import Node

INFINITIES = (build.name("oo"), build.negative(build.name("oo")))


class Habits(NamedTuple):
    """Where a system differs from us."""

    reverses_sums: bool = False  # reversed limits give minus the sum between them
    extends_binomials: bool = False  # two negative integers give a binomial other than 0
    needs_known_bottom: bool = False  # binomial(-3, k) is infinite while k is still a symbol
    doubts_zero_powers: bool = False  # 0^n is not 1 at n = 0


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

    def portable(self, habits: Habits) -> Node:
        """The tree for a system with these habits. Limits become integers, and lengths natural."""
        return self._walk(self.tree, self.region, self.scope.symbols[:1], habits)

    def with_whole_limits(self, tree: Node) -> Node:
        args = [*map(self.with_whole_limits, tree.args)]
        if tree.is_call("sum", "product"):
            args[2:] = self._whole(args[2], "ceil"), self._whole(args[3], "floor")
        return Node(tree.kind, tree.value, tuple(args))

    def _walk(self, tree: Node, region: Region, bound: Sequence[Node], habits: Habits) -> Node:
        """``bound`` has the variable and the indices in force, from the outermost in."""
        if tree.is_call("sum", "product"):
            body, index, low, high = tree.args
            # Where a name is bound a second time, what is known of it is void.
            inner = self.everywhere if index in bound else self._inside(region, index, low, high)
            low, high = self._whole(low, "ceil"), self._whole(high, "floor")
            if habits.reverses_sums and not self._is_at_most(self._plus(low, -1), high, region):
                high = build.call("max", high, self._plus(low, -1))
            return build.call(
                tree.value, self._walk(body, inner, [*bound, index], habits), index, low, high
            )
        args = tuple(self._walk(arg, region, bound, habits) for arg in tree.args)
        if tree.is_call("min", "max") and len(args) == 2:
            for low, high in (args, args[::-1]):
                if self._is_at_most(low, high, region):
                    return low if tree.value == "min" else high
        if tree.kind == "power" and args[0] == build.ZERO and habits.doubts_zero_powers:
            return build.call("binomial", *args)
        if tree.kind == "product" and args != tree.args:
            return build.product(args)
        result = Node(tree.kind, tree.value, args)
        is_counted = tree.is_call("binomial", "rising_factorial") and self.is_integer(tree.args[1])
        if is_counted and tree.value == "binomial":
            return self._binomial(result, region, bound, habits)
        if is_counted and not self._is_at_most(build.ZERO, args[1], region):
            return self._split(result)
        return result

    def _binomial(self, tree: Node, region: Region, bound: Sequence[Node], habits: Habits) -> Node:
        top, bottom = tree.args
        a, b = self.scope.form(top), self.scope.form(bottom)
        if habits.extends_binomials and not self._is_at_most(build.ZERO, bottom, region):
            is_safe = a and b and not region.may_both_be_negative(a, b)
            return tree if is_safe else build.product([is_natural(bottom, self.scope), tree])
        first, second = (
            max((i for i, name in enumerate(bound) if name.value in arg.names()), default=-1)
            for arg in tree.args
        )
        is_plain = a is not None and (region.is_natural(a) or not region.may_be_integer(a))
        if habits.needs_known_bottom and first < second and not is_plain:
            other = self._plus(build.total([bottom, build.negative(top)]), -1)
            sign = build.power(build.number(-1), bottom)
            return build.product([sign, build.call("binomial", other, bottom)])
        return tree

    def _plus(self, tree: Node, offset: int) -> Node:
        return self.scope.tidied(build.total([tree, build.number(offset)]))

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
        own = self.scope.unit(self.scope.symbols.index(index))
        rows = [forms.minus(own, form) for form in self._bounds(low, "max")]
        rows += [forms.minus(form, own) for form in self._bounds(high, "min")]
        return region.where(*map(forms.rounded, rows))

    def _is_at_most(self, low: Node, high: Node, region: Region) -> bool:
        if high in INFINITIES or "oo" in low.names():
            return True
        if high.is_call("max"):
            return any(self._is_at_most(low, arg, region) for arg in high.args)
        if low.is_call("max") or high.is_call("min"):
            lows, highs = (
                t.args if t.is_call(f) else [t] for t, f in ((low, "max"), (high, "min"))
            )
            return all(self._is_at_most(a, b, region) for a in lows for b in highs)
        a, b = self.scope.form(low), self.scope.form(high)
        return (
            a is not None
            and b is not None
            and region.is_natural(forms.primitive(forms.minus(b, a))[1])
        )


def with_whole_limits(formula: Formula) -> Formula:
    """The same formula, with each limit that may be a fraction rounded inward."""
    tree = formula.tree
    return replace(formula, tree=Conventions(tree, formula.variable, 0).with_whole_limits(tree))


def is_natural(integer: Node, scope: Scope) -> Node:
    """A tree that is 1 where the integer is natural, and 0 where it is negative."""
    above = scope.tidied(build.total([integer, build.ONE]))
    return build.call("min", build.ONE, build.call("max", build.ZERO, above))
