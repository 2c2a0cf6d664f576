"""A summand under sum signs whose limits are linear: tightening them, and changing the indices."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace

from .. import forms
from ..forms import Form, Region
from ..scope import Scope
from .product import Atom, Product, binomial, has_value

Limits = tuple[tuple[Form, ...], ...]  # for each sum sign, the conditions on its variable


@dataclass(frozen=True)
class Nest:
    """``outer`` is the region in which the outermost sum sign stands."""

    product: Product
    limits: Limits
    outer: Region
    scope: Scope
    outside: frozenset[Atom] = frozenset()  # atoms that are known to have a value in ``outer``

    def region(self, count: int | None = None) -> Region:
        """The region under all the sum signs, or under the first few."""
        return self.outer.inside(*self.limits[:count])

    def slot(self, sign: int) -> int:
        return self.outer.level + 1 + sign

    def is_zero(self) -> bool:
        return not self.product.constant or self.region().is_empty()

    def has_value(self) -> bool:
        region = self.region()
        return all(has_value(*pair, region, self.scope) for pair in self.product.atoms.items())

    def with_limit(self, sign: int, conditions: list[Form]) -> Nest:
        rows = tuple(sorted(set(conditions)))
        return replace(self, limits=(*self.limits[:sign], rows, *self.limits[sign + 1 :]))

    def substituted(self, sign: int, image: Form) -> Nest:
        """The same sum, with plus or minus its variable, and outer ones, for the variable."""
        slot = self.slot(sign)
        limits = tuple(
            tuple(sorted(forms.substituted(row, slot, image) for row in rows))
            for rows in self.limits
        )
        product = self.product.substituted(slot, image, self.scope)
        return replace(self, product=product, limits=limits)

    def column(self, sign: int, edge: Form) -> Nest:
        """The terms at which a form vanishes. It has the sign's variable times 1 or -1."""
        slot, scope = self.slot(sign), self.scope
        product, limits = self.product, [*self.limits[:sign], *self.limits[sign + 1 :]]
        images = [forms.plus(scope.unit(slot), edge, -edge[slot])]
        images += [scope.unit(self.slot(later)) for later in range(sign, len(limits))]
        for place, image in enumerate(images, slot):
            product = product.substituted(place, image, scope)
            limits = [tuple(forms.substituted(r, place, image) for r in rows) for rows in limits]
        rounded = tuple(tuple(sorted(set(map(forms.rounded, rows)))) for rows in limits)
        return replace(self, product=product, limits=rounded)


def support(nest: Nest) -> list[Form]:
    """Conditions that every term other than 0 meets."""
    binomials = [atom for atom, e in nest.product.of_kind("binomial") if e > 0]
    found = [forms.rounded(atom.bottom) for atom in binomials]
    for _ in range(2):
        region = nest.region().where(*found)
        tops = [atom for atom in binomials if region.is_natural(atom.top)]
        found += [forms.rounded(forms.minus(atom.top, atom.bottom)) for atom in tops]
        found = list(dict.fromkeys(found))
    return found


def tightened(nest: Nest) -> Nest:
    """Without terms that vanish, as far as that takes no ``min`` or ``max``, or must."""
    known = support(nest)
    if nest.region().where(*known).is_empty():
        return replace(nest, product=nest.product.scaled(0))
    # What follows for each variable alone, given the outer ones.
    rows, implied = [*known, *(row for rows in nest.limits for row in rows)], []
    for sign in reversed(range(len(nest.limits))):
        implied.append([row for row in rows if row[nest.slot(sign)]])
        rows = forms.eliminated(rows, nest.slot(sign))
    for sign, conditions in enumerate(reversed(implied)):
        nest = _pruned(nest, sign, [])
        for condition in 2 * conditions:
            if not nest.region(sign + 1).is_natural(condition):
                tighter = _pruned(nest, sign, [condition])
                if len(tighter.limits[sign]) <= len(nest.limits[sign]):
                    nest = tighter
    for atom, _ in nest.product.of_kind("binomial"):
        signs = [i for i in range(len(nest.limits)) if atom.bottom[nest.slot(i)]]
        if signs and nest.region().may_both_be_negative(atom.top, atom.bottom):
            nest = _pruned(nest, signs[-1], [forms.rounded(atom.bottom)])
    return nest


def _pruned(nest: Nest, sign: int, more: list[Form]) -> Nest:
    """With more conditions on one variable, and without those that follow from the others."""
    rows, slot = [*nest.limits[sign], *more], nest.slot(sign)
    for row in nest.limits[sign]:
        others = [other for other in rows if other != row]
        is_bounded = any(other[slot] * row[slot] > 0 for other in others)
        if is_bounded and nest.region(sign).inside(tuple(others)).is_natural(row):
            rows = others
    return nest.with_limit(sign, rows)


def loosened(nest: Nest) -> Nest:
    """Where only zeros come in, without ``min`` and ``max``, and from 0 rather than a fraction."""
    for sign in range(len(nest.limits)):
        slot = nest.slot(sign)
        for row in nest.limits[sign]:
            rows = [other for other in nest.limits[sign] if other != row]
            if not any(other[slot] * row[slot] > 0 for other in rows):
                if row[slot] <= 1:
                    continue
                rows.append(nest.scope.unit(slot))
            wider = nest.with_limit(sign, rows)
            is_wider = all(map(nest.region().is_natural, rows)) and wider.has_value()
            if is_wider and wider.region().where(*support(wider)).is_natural(row):
                nest = wider
    return nest


def reindexed(nest: Nest, sign: int) -> Iterator[Nest]:
    """The sum with one of its arguments or distances to a limit as the index."""
    slot, region = nest.slot(sign), nest.region()
    arguments = list(nest.limits[sign])
    for atom in nest.product.atoms:
        if atom.kind != "power":
            arguments += [form for form in (atom.top, atom.bottom) if form]
        if atom.kind == "binomial":
            arguments.append(forms.minus(atom.top, atom.bottom))
    unit = nest.scope.unit(slot)
    for form in dict.fromkeys(arguments):
        is_index = abs(form[slot]) == 1 and not any(form[slot + 1 : -1]) and form != unit
        if is_index and region.is_natural(form):
            rest = forms.substituted(tuple(map(int, form)), slot, nest.scope.zero)
            yield _symmetric(
                nest.substituted(sign, forms.times(forms.minus(unit, rest), int(form[slot])))
            )


def _symmetric(nest: Nest) -> Nest:
    """With the simpler of the two lower arguments that a binomial can have."""
    product, region = nest.product, nest.region()
    for atom, e in product.of_kind("binomial"):
        bottom = forms.simpler(atom.bottom, forms.minus(atom.top, atom.bottom))
        if bottom != atom.bottom and region.is_natural(atom.top):
            product = product.times((atom, -e), (binomial(atom.top, bottom), e))
    return replace(nest, product=product)
