"""
From which index a formula has a value, read literally: no ``0/0`` and no ``1/factorial(-1)``.

Each factor is taken over the whole range of its sums, whether or not another one vanishes there.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from itertools import count
from math import inf

from ...algebra import fields
from ...algebra.fields import Polynomial
from ...errors import InputError
from ...formulas.functions import check_arity
from ...formulas.limits import check_index
from ...formulas.tree import Node
from ...notation.printing import to_text
from . import regions
from .arguments import ARITHMETIC, AS_DIVISOR, NoValue, free_names, refusal
from .cells import Cell, dissected
from .cuts import Void
from .factors import Factors
from .ratios import Ratio
from .regions import Images, Region
from .scope import Scope
from .zeros import covering

Faults = Iterator[tuple[str, Scope]]  # why the formula has no value, and where


def defined_from(factors: Factors, scope: Scope, first: int) -> int:
    """
    An index from ``first`` on, beyond which the formula always has a value. It need not be least.

    ``InputError`` names a factor that cannot be read, or a point if there is no such index.
    """
    search = _Search(factors, first)
    for fault, place in search.faults(factors.arguments.formula.tree, scope, None):
        for part in search.lasting(place):
            where = f"at {_point(part)}, and at infinitely many more points within the range"
            raise InputError(f"the formula has no value {where}: {fault}")
    check_index(search.first, "a pole")
    return search.first


class _Search:
    """For faults that never end. Those that do end only push ``first`` on."""

    def __init__(self, factors: Factors, first: int) -> None:
        self.factors, self.arguments, self.first = factors, factors.arguments, first

    def lasting(self, scope: Scope) -> Iterator[Scope]:
        return (scope.changed(*found) for found in self._dissected(scope))

    def _dissected(self, scope: Scope) -> list[tuple[Cell, Images]]:
        cells, self.first = dissected(scope.cell, self.first, scope.space.length)
        return [(cell.from_index(self.first, scope.space.length), images) for cell, images in cells]

    def faults(self, node: Node, scope: Scope, divisor: Node | None) -> Faults:
        """``divisor`` is the one that vanishes with this part, if any."""
        try:
            yield from self._faults(node, scope, divisor)
        except NoValue as error:
            if any(self.lasting(scope)):
                raise InputError(str(error)) from None

    def _faults(self, node: Node, scope: Scope, divisor: Node | None) -> Faults:
        arguments = self.arguments
        if arguments.is_constant(node, scope):
            if not arguments.constant(node) and divisor:
                yield _vanishing(divisor), scope
            return
        if node.kind == "call":
            check_arity(node)
        degree = arguments.whole(node.args[1], scope) if node.kind == "power" else None
        if node.kind in ("negative", "product", "inverse"):
            for arg in node.args:
                yield from self.faults(arg, scope, arg if node.kind == "inverse" else divisor)
        elif degree is not None:
            inherited = divisor if degree else None
            yield from self.faults(node.args[0], scope, node.args[0] if degree < 0 else inherited)
        elif node.is_call("cases"):
            yield from self.faults(node.args[0], scope, None)
            for part, branch in self.factors.branches(node, scope):
                if branch is None:
                    yield _undefined(node), part
                else:
                    yield from self.faults(branch, part, divisor)
        elif node.is_call("sum", "product"):
            yield from self._range_faults(node, scope, divisor)
        else:
            for arg in node.args:
                yield from self.faults(arg, scope, None)
            yield from self._own_faults(node, scope, divisor)

    def _range_faults(self, node: Node, scope: Scope, divisor: Node | None) -> Faults:
        if divisor and node.is_call("sum"):
            raise refusal(node, AS_DIVISOR)
        for limit in node.args[2:]:
            yield from self.faults(limit, scope, None)
        for inner in self.arguments.inside(node, scope):
            yield from self.faults(node.args[0], inner, divisor)
        if node.is_call("product"):
            list(self.factors.cases(node, scope))  # which refuses one that is not hypergeometric

    def _own_faults(self, node: Node, scope: Scope, divisor: Node | None) -> Faults:
        if self.arguments.is_rational(node, scope):
            if divisor:
                yield from ((_vanishing(divisor), z) for z in self._rational_zeros(node, scope))
        elif divisor and (node.kind in ARITHMETIC or self.factors.is_named(node)):
            raise refusal(node, AS_DIVISOR)
        elif node.kind not in ARITHMETIC:
            for part, value in self.factors.cases(node, scope):
                if value is Void.UNDEFINED:
                    if (reason := self._unsupported(node, part)) and any(self.lasting(part)):
                        raise refusal(node, reason)
                    yield _undefined(node), part
                elif value is Void.ZERO and divisor:
                    yield _vanishing(divisor), part

    def _unsupported(self, node: Node, scope: Scope) -> str | None:
        """Why a factor that has no value here does have one in mathematics."""
        first = node.args[0]
        if node.kind == "power" and self.arguments.constant(first):
            return (
                "has a fractional exponent within the range, but only integer exponents are "
                "supported; write a root in the base, as in sqrt(2)^k for 2^(k/2)"
            )
        parameters = free_names(first) & set(fields.parameters(scope.space.field))
        if parameters and (self.factors.is_named(node) or node.is_call("catalan_number")):
            return (
                f"has the parameter {min(parameters)} in its index, but a sequence is taken "
                f"only at integers; give {min(parameters)} an integer value"
            )
        return None

    def _rational_zeros(self, node: Node, scope: Scope) -> Iterator[Scope]:
        for part in self.arguments.resolved([node], scope):
            ratio = self.arguments.rational(node, part)
            for p in (ratio.top, *(f for f, e in ratio.factors if e > 0)):
                yield from self._zeros(p, part)

    def _zeros(self, p: Polynomial, scope: Scope) -> Iterator[Scope]:
        if not p:
            yield scope
            return
        for form in covering(scope.space, p, scope.cell.region):
            line = replace(scope, cell=scope.cell.where(form, regions.times(form, -1)))
            for cell, images in self._dissected(line):
                restricted = scope.space.substituted(Ratio(p), images).top
                yield from self._zeros(restricted, line.changed(cell, images))


def _vanishing(divisor: Node) -> str:
    return f"the divisor {to_text(divisor)} is 0"


def _undefined(node: Node) -> str:
    return f"{to_text(node)} is not defined"


def _point(scope: Scope) -> str:
    """The values of the names at the first point of a full cell."""
    length = scope.space.length
    point = _first_point(scope.cell.region, length, 1, scope.cell.dimension + 1)
    assert point is not None
    values = {
        node.value: value[0] + sum(a * x for a, x in zip(value[1:], point))
        for node, value in scope.bindings
        if node.kind == "name"
    }
    return ", ".join(f"{name} = {value}" for name, value in values.items())


def _first_point(region: Region, length: int, place: int, last: int) -> list[int] | None:
    if regions.is_empty(region):
        return None
    if place > last:
        return []
    variable = regions.unit(length, place)
    low, high = regions.least(region, variable), regions.largest(region, variable)
    for value in count(int(low)) if high == inf else range(int(low), int(high) + 1):
        form = regions.plus(variable, -value)
        fixed = (*region, form, regions.times(form, -1))
        if (rest := _first_point(fixed, length, place + 1, last)) is not None:
            return [value, *rest]
    return None
