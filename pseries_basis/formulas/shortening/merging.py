"""Adding sums over one range into one, and taking boundary terms into a sum's range."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace

from .. import forms
from ..forms import Form, Region
from ..scope import Scope
from . import gammas
from .nest import Nest, support, tightened
from .product import Product, factorial_of
from .regroup import regrouped

WIDEST_STEP = 2  # two ranges that differ by more terms are not aligned


def added(a: Nest, b: Nest) -> Nest | None:
    """The total as one sum, for one range and summands with a rational quotient."""
    if a.limits != b.limits:
        return None
    region = a.region()
    total = _total(a.product, b.product, region, a.scope)
    if total is None:
        return None
    total = regrouped(total, region, a.scope)
    is_literal = all(region.is_natural(atom.top) for atom, _ in total.of_kind("factorial"))
    return replace(a, product=total) if is_literal or not total.constant else None


def _total(a: Product, b: Product, region: Region, scope: Scope) -> Product | None:
    a, b = (next(gammas.multiplied_out(gammas.broken(p, region), region)) for p in (a, b))
    if not (a.constant and b.constant):
        return a if a.constant else b
    if a.bases != b.bases:
        return None
    a, b = gammas.cancelled(a), gammas.cancelled(b)
    common = _common_part(a, b)
    if common is None:
        return None
    total = scope.ring.zero()
    for product in (a, b):
        rest = gammas.cancelled(product.times_product(common, -1))
        term = scope.ring(rest.constant)
        for atom, e in rest.atoms.items():
            if e < 0 or atom.kind not in ("line", "polynomial"):
                return None
            term *= (atom.body if atom.kind == "polynomial" else scope.as_polynomial(atom.top)) ** e
        total += term
    return common.times_polynomial(total, 1, scope)


def _common_part(a: Product, b: Product) -> Product | None:
    """A product without poles, of which both are multiples by polynomials."""
    changes = [
        (atom, min(a.atoms.get(atom, 0), b.atoms.get(atom, 0)))
        for atom in a.atoms | b.atoms
        if atom.kind != "factorial"
    ]
    arguments: dict[tuple[Form, bool], tuple[list[Form], list[Form]]]
    arguments = defaultdict(lambda: ([], []))
    for side, product in enumerate((a, b)):
        for atom, e in product.of_kind("factorial"):
            arguments[atom.top[:-1], e > 0][side].extend([atom.top] * abs(e))
    for (_, is_above), (left, right) in arguments.items():
        if len(left) != len(right):
            return None
        for pair in zip(sorted(left), sorted(right)):
            changes.append(
                (factorial_of(min(pair)), 1) if is_above else (factorial_of(max(pair)), -1)
            )
    return Product(a.bases).times(*changes)


def with_edge_moved(nest: Nest, sign: int, edge: Form, step: int) -> tuple[Nest, Nest] | None:
    """The sum with one term more (``step=1``) or less at a limit, and what makes up for that."""
    slot = nest.slot(sign)
    others = [row for row in nest.limits[sign] if row != edge]
    moved = nest.with_limit(sign, [*others, forms.shifted(edge, step)])
    if abs(edge[slot]) != 1 or (step > 0 and not moved.has_value()):
        return None
    outermost = forms.shifted(edge, max(step, 0))
    point = forms.plus(nest.scope.unit(slot), outermost, -edge[slot])
    if not all(nest.region(sign).is_natural(forms.substituted(r, slot, point)) for r in others):
        return None
    try:
        column = nest.column(sign, outermost)
    except ZeroDivisionError:  # the inner sums are empty there
        return None
    return moved, tightened(replace(column, product=column.product.scaled(-step)))


def absorbed(nest: Nest, term: Nest) -> Iterator[list[Nest]]:
    """The ways to write a sum and a term with one sum sign less, with a limit moved by 1."""
    for sign, rows in enumerate(nest.limits):
        for edge in rows:
            for step in (1, -1):
                found = with_edge_moved(nest, sign, edge, step)
                if found and not found[1].is_zero() and (rest := added(term, found[1])):
                    yield [found[0], rest]


def aligned(a: Nest, b: Nest) -> Iterator[list[Nest]]:
    """The ways to write two sums as one over the union of their ranges, and boundary terms."""
    choices = [b]
    if len(b.limits) == 1 and len(a.limits[0]) == len(b.limits[0]):
        slot, pairs = b.slot(0), zip(a.limits[0], b.limits[0])
        steps = {(p[-1] - q[-1]) * q[slot] for p, q in pairs if abs(q[slot]) == 1} - {0}
        images = (forms.shifted(b.scope.unit(slot), step) for step in sorted(steps))
        choices += [b.substituted(0, image) for image in images]
    for choice in choices:
        left, right = _widened(a, choice), _widened(choice, a)
        if left and right and (total := added(left[0], right[0])):
            yield [total, *left[1:], *right[1:]]


def _widened(nest: Nest, other: Nest) -> list[Nest] | None:
    """An equal total, whose first sum also covers the range of the other."""
    columns = []
    for sign, (rows, wanted) in enumerate(zip(nest.limits, other.limits)):
        if [row[:-1] for row in rows] != [row[:-1] for row in wanted]:
            return None
        for edge, goal in zip(rows, wanted):
            if goal[-1] - edge[-1] > WIDEST_STEP:
                return None
            while edge < goal:
                wider = nest.with_limit(sign, [goal if r == edge else r for r in nest.limits[sign]])
                if wider.region().where(*support(wider)).is_natural(edge) and wider.has_value():
                    nest, edge = wider, goal
                elif found := with_edge_moved(nest, sign, edge, 1):
                    nest, edge = found[0], forms.shifted(edge, 1)
                    columns.append(found[1])
                else:
                    return None
    return [nest, *columns]
