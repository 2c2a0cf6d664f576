"""Taking a tree apart into sums of products, improving each, and putting them together again."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from itertools import permutations

from sage.rings.rational_field import QQ

from ... import deadline
from .. import build, forms
from ..forms import Form, Region
from ..formula import depth_of
from ..length import tree_length
from ..scope import Scope
from ..tree import Node
from . import merging
from .layout import tree_of
from .nest import Nest, loosened, reindexed, support, tightened
from .product import Product, binomial, factorial_of, line, other, powers_of, rising
from .regroup import regrouped

MAX_TERMS = 12  # in a longer total, no pairs are tried
WORTH_A_NEW_INDEX = 2


def rewritten(tree: Node, region: Region, scope: Scope) -> Node:
    """The variable of a sum sign must be the scope's symbol for its level."""
    return tree_of(_improved(_nests(tree, region, scope)))


def _nests(tree: Node, region: Region, scope: Scope) -> list[Nest]:
    deadline.checkpoint()
    if tree.kind == "sum" and scope.polynomial(tree) is None:
        return [nest for arg in tree.args for nest in _nests(arg, region, scope)]
    if tree.is_call("sum") and (rows := _conditions(tree, region, scope)):
        inner = region.inside(rows)
        found = [] if inner.is_empty() else _nests(tree.args[0], inner, scope)
        return [Nest(nest.product, (rows, *nest.limits), region, scope) for nest in found]
    factors = list(tree.factors())
    sums = [(factor, e) for factor, e in factors if depth_of(factor)]
    is_linear = len(sums) == 1 and sums[0][1] == 1 and len(factors) > 1
    product = Product.one(scope)
    for factor, e in factors:
        if not (is_linear and factor is sums[0][0]):
            product = _times(product, factor, e, region, scope)
    if not is_linear:
        return [Nest(product, (), region, scope)]
    outside = frozenset(product.atoms)
    return [
        replace(nest, product=product.times_product(nest.product), outside=outside | nest.outside)
        for nest in _nests(sums[0][0], region, scope)
    ]


def _conditions(tree: Node, region: Region, scope: Scope) -> tuple[Form, ...] | None:
    _, variable, low, high = tree.args
    if scope.symbols[region.level + 1 : region.level + 2] != (variable,):
        return None
    unit, inner = scope.unit(region.level + 1), region.inside(())
    lows, highs = scope.conditions(unit, low, 1), scope.conditions(unit, high, -1)
    if lows is None or highs is None or not all(map(inner.is_integer, lows + highs)):
        return None
    return tuple(sorted({*lows, *highs}))


def _times(product: Product, factor: Node, e: int, region: Region, scope: Scope) -> Product:
    if (form := scope.form(factor)) is not None:
        return product.times((line(form), e))
    if factor.kind == "sum" and (p := scope.polynomial(factor)) is not None:
        return product.times_polynomial(p, e, scope)
    if factor.kind == "sum" or (factor.is_call("sum") and _conditions(factor, region, scope)):
        nests = _improved(_nests(factor, region, scope))
        if len(nests) == 1 and not nests[0].limits:
            return product.times_product(nests[0].product, e)
        return product.times((other(tree_of(nests)), e)) if nests else product.scaled(QQ(0) ** e)
    known = _known_factor(factor, region, scope)
    if known is not None:
        return product.times_product(known, e)
    return product.times((other(scope.tidied(factor)), e))


def _known_factor(factor: Node, region: Region, scope: Scope) -> Product | None:
    """A power, a factorial or one of its kin, with linear arguments."""
    one, arguments = Product.one(scope), [scope.form(arg) for arg in factor.args]
    if factor.is_call("product"):
        return _linear_product(factor, region, scope)
    if not arguments or (last := arguments[-1]) is None or not region.is_integer(last):
        return None
    first, last = arguments[0], tuple(map(int, last))
    if factor.kind == "power":
        base = factor.args[0]
        if first is not None and forms.is_constant(first):
            return one.times_power(first[-1], last) if first[-1] else None
        if forms.is_constant(last):
            return _times(one, base, last[-1], region, scope) if last[-1] else one
        if base.names() & {symbol.value for symbol in scope.symbols[: region.level + 1]}:
            return None
        # Algebraic numbers stay whole, as in ((1 + sqrt(5))/2)^n.
        for part, e in base.factors() if base.names() - {"I"} else [(base, 1)]:
            exponent = forms.times(last, e)
            if part.kind == "number" and part.value:
                one = one.times_power(part.value, exponent)
            else:
                one = one.times(*powers_of(part, exponent))
        return one
    if first is None or len(arguments) > 2:
        return None
    if factor.is_call("factorial", "gamma"):
        return one.times((factorial_of(forms.shifted(last, -(factor.value == "gamma"))), 1))
    if factor.is_call("binomial"):
        return one.times((binomial(first, last), 1))
    return _rising(one, first, last, region) if factor.is_call("rising_factorial") else None


def _rising(product: Product, first: Form, count: Form, region: Region) -> Product | None:
    if not region.is_natural(count):
        return None
    if not region.is_integer(first):
        return product.times((rising(first, count), 1))
    top = forms.shifted(forms.plus(first, count), -1)
    return product.times((binomial(top, count), 1), (factorial_of(count), 1))


def _linear_product(tree: Node, region: Region, scope: Scope) -> Product | None:
    body, variable, low, high = tree.args
    at = [scope.form(body.replace(variable.value, build.number(i))) for i in (0, 1)]
    start, end = scope.form(low), scope.form(high)
    is_linear = Scope([*scope.symbols, variable]).form(body) is not None
    if not (is_linear and at[0] and at[1] and start and end and at[0] != at[1]):
        return None
    slope, count = QQ(at[1][-1] - at[0][-1]), forms.shifted(forms.minus(end, start), 1)
    if not region.is_natural(count):
        return None
    scaled = Product.one(scope).times_power(slope, count)
    return _rising(scaled, forms.plus(start, at[0], ~slope), count, region)


def _length(nests: list[Nest]) -> int:
    return sum(tree_length(tree_of([nest])) + 1 for nest in nests)


def _improved(nests: list[Nest]) -> list[Nest]:
    nests = _combined([part for nest in nests for part in _simplified(nest)])
    moved = [_with_best_indices(nest) for nest in nests]
    if nests[1:] and any(a is not b for a, b in zip(nests, moved)):
        # Sums that shared a range may have stopped doing so.
        moved = min(_combined(moved), nests, key=lambda found: tree_length(tree_of(found)))
    return moved if moved[1:] else list(map(loosened, moved))


def _simplified(nest: Nest) -> list[Nest]:
    """With tight limits and a regrouped summand, and without sum signs that are not needed."""
    if nest.is_zero() or (nest := tightened(nest)).is_zero():
        return []
    for sign in range(len(nest.limits)):
        if (parts := _without_sign(nest, sign)) is not None:
            return [simple for part in parts for simple in _simplified(part)]
    product = regrouped(_single_point(nest) or nest.product, nest.region(), nest.scope)
    return [replace(nest, product=product)] if product.constant else []


def _single_point(nest: Nest) -> Product | None:
    """A term that is 0 except at ``n = c``, as its value there times ``binomial(0, n - c)``."""
    if nest.limits or nest.outer.level:
        return None
    region, n = nest.outer.where(*support(nest)), nest.scope.unit(0)
    point = region.minimum(n)
    if point != -region.minimum(forms.times(n, -1)):
        return None
    value = nest.product.substituted(0, nest.scope.constant(int(point)), nest.scope)
    return value.times((binomial(nest.scope.zero, forms.shifted(n, -int(point))), 1))


def _without_sign(nest: Nest, sign: int) -> list[Nest] | None:
    """A sum of one or two terms written out, or a sum of equal terms as a multiple."""
    slot, rows, scope = nest.slot(sign), nest.limits[sign], nest.scope
    if sorted(row[slot] for row in rows) != [-1, 1]:
        return None
    low, count = max(rows, key=lambda row: row[slot]), forms.shifted(forms.plus(*rows), 1)
    if forms.is_constant(count) and count[-1] <= 2:
        return [nest.column(sign, forms.shifted(low, -i)) for i in range(count[-1])]
    name = scope.symbols[slot].value
    is_used = any(row[slot] for rows in nest.limits[sign + 1 :] for row in rows) or (
        name in tree_of([replace(nest, limits=(), outer=nest.region())]).names()
    )
    if is_used or not nest.region(sign).is_natural(count):
        return None
    column = nest.column(sign, low)
    total = replace(column, product=column.product.times((line(count), 1)))
    return [total] if total.has_value() else None


def _combined(nests: list[Nest]) -> list[Nest]:
    """Replace two of the sums by others for as long as that is shorter."""
    for (i, a), (j, b) in permutations(enumerate(nests), 2) if len(nests) <= MAX_TERMS else ():
        deadline.checkpoint()
        for way in _ways(a, b, i < j):
            found = [part for nest in way for part in _simplified(nest)]
            if _length(found) < _length([a, b]):
                rest = [nest for place, nest in enumerate(nests) if place not in (i, j)]
                return _combined(rest[: min(i, j)] + found + rest[min(i, j) :])
    return nests


def _ways(a: Nest, b: Nest, is_in_order: bool) -> Iterator[list[Nest]]:
    if len(a.limits) == len(b.limits) + 1:
        yield from merging.absorbed(a, b)
    elif len(a.limits) == len(b.limits) and is_in_order:
        yield from merging.aligned(a, b)


def _with_best_indices(nest: Nest) -> Nest:
    def cost(candidate: Nest) -> int:
        # A sum looks best when it starts at 0 or 1.
        lows = [
            row
            for sign, rows in enumerate(candidate.limits)
            for row in rows
            if row[nest.slot(sign)] > 0
        ]
        odd = sum(3 * (sum(map(bool, row[:-1])) > 1) + (row[-1] not in (0, -1)) for row in lows)
        return _length([candidate]) + odd

    best = nest
    for sign in range(len(nest.limits)):
        deadline.checkpoint()
        choices = [(cost(choice), i, choice) for i, choice in enumerate(reindexed(best, sign))]
        if choices and min(choices)[0] + WORTH_A_NEW_INDEX <= cost(best):
            best = min(choices)[2]
    return best
