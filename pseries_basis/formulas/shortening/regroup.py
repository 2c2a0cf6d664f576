"""
The shortest way to write a product of factorials, binomials and linear factors.

ALGORITHM: a beam search, from the product as it stands and from its factorials alone. A move is
made only if its result is regular throughout the region, and so it is an identity there.
"""

from __future__ import annotations

from collections.abc import Hashable, Iterator
from math import factorial, inf

from ... import deadline
from .. import forms
from ..forms import Region
from ..length import digits, tree_length
from ..scope import Scope
from . import gammas
from .powers import powers_length
from .product import (
    Atom,
    Product,
    atom_tree,
    binomial,
    factorial_of,
    has_value,
    line,
    normal_line,
    rising,
)

BEAM = 3
PATIENCE = 2
LONGEST_JUMP = 4
MAX_ATOMS = 40


def regrouped(product: Product, region: Region, scope: Scope) -> Product:
    """An equal product with a literal value throughout; the same one, if none is found."""
    if not product.constant or len(product.atoms) > MAX_ATOMS:
        return product
    broken = gammas.broken(product, region)
    if not broken.constant:
        return broken
    search = _Search(product, region, scope)
    origins = [gammas.cancelled(p, LONGEST_JUMP) for p in gammas.multiplied_out(broken, region)]
    for origin in (product, gammas.cancelled(broken, LONGEST_JUMP), *origins):
        search.start_from(origin)
    return _with_next_factorials(search.best)


def _with_next_factorials(product: Product) -> Product:
    """People write ``n!*(n + 1)!``, though ``(n + 1)*n!^2`` is shorter."""
    for atom, e in product.of_kind("factorial"):
        if abs(e) > 1 and product.atoms.get(line(forms.shifted(atom.top, 1))) == e // abs(e):
            product = product.times(*gammas.moved(atom.top, 1, e // abs(e)))
    return product


class _Search:
    def __init__(self, given: Product, region: Region, scope: Scope) -> None:
        self.given, self.region, self.scope = given, region, scope
        self.best, self.best_cost = given, inf
        self.seen: set[Hashable] = set()
        self.prices: dict[tuple[Atom, bool], tuple[float, bool]] = {}

    def start_from(self, origin: Product) -> None:
        beam, stalled = self._ranked(iter([origin])), 0
        record = beam[0][0] if beam else inf
        while beam and stalled < PATIENCE:
            deadline.checkpoint()
            beam = self._ranked(move for _, p in beam for move in _moves(p, self.region))
            stalled += 1
            if beam and beam[0][0] < record:
                record, stalled = beam[0][0], 0

    def _ranked(self, products: Iterator[Product]) -> list[tuple[float, Product]]:
        found = []
        for product in products:
            if (key := product.key()) not in self.seen:
                self.seen.add(key)
                cost, is_literal = self._cost(product)
                if is_literal and cost < self.best_cost:
                    self.best, self.best_cost = product, cost
                if cost < inf:
                    found.append((cost, product))
        return sorted(found, key=lambda pair: pair[0])[:BEAM]

    def _cost(self, product: Product) -> tuple[float, bool]:
        numbers = product.constant.abs().as_integer_ratio()
        cost: float = sum(digits(c) + 1 for c in numbers if c != 1)
        cost += powers_length(product.bases)
        is_literal = True
        for atom, e in product.atoms.items():
            if (known := self.prices.get((atom, e > 0))) is None:
                known = self.prices[atom, e > 0] = self._price(atom, e)
            cost += known[0] + 2 * (abs(e) > 1)
            is_literal &= known[1]
        return cost, is_literal

    def _price(self, atom: Atom, e: int) -> tuple[float, bool]:
        """Infinite where the atom may have a pole; and whether it has a literal value."""
        if not atom.top or atom.kind == "power":
            return 0, True
        region = self.region
        price = tree_length(atom_tree(atom, self.scope)) + 1
        if atom.kind == "line":
            # Brackets; or a pole at 0, which keeps a range from growing.
            price += 2 if sum(map(bool, atom.top)) > 1 else 3 * (e < 0)
        elif atom.kind == "binomial":
            price += 6 * (e < 0) - 2 * (atom.top == forms.times(atom.bottom, 2))
            if region.is_integer(atom.top) and not region.is_natural(atom.top):
                price += 10 if region.is_natural(forms.times(atom.top, -1)) else 4
            elif not forms.is_whole(atom.top) and not forms.is_constant(atom.top):
                price += 3
        if has_value(atom, e, region, self.scope):
            return price, True
        if atom.kind == ("factorial" if e < 0 else "binomial"):
            return price + 4, False
        return (price if self.given.atoms.get(atom, 0) * e > 0 else inf), True


def _moves(product: Product, region: Region) -> Iterator[Product]:
    yield from _binomials_made(product, region)
    yield from _lines_absorbed(product)
    yield from _runs_joined(product)
    for atom, e in product.of_kind("binomial"):
        yield from _binomial_moves(product, atom, e, region)
    for atom, e in product.of_kind("rising_factorial"):
        if region.is_natural(atom.bottom):
            last = binomial(forms.shifted(forms.plus(atom.top, atom.bottom), -1), atom.bottom)
            changed = product.times((atom, -e), (last, e), (factorial_of(atom.bottom), e))
            yield (changed := gammas.cancelled(changed, LONGEST_JUMP))
            yield gammas.negated_top(changed, last, e)


def _binomials_made(product: Product, region: Region) -> Iterator[Product]:
    factorials = [(atom.top, e) for atom, e in product.of_kind("factorial")]
    present = {(form[:-1], e > 0) for form, e in factorials}
    for a, e in factorials:
        for b, f in factorials:
            if e * f > 0 and (a < b or (a == b and abs(e) < 2)):
                continue
            top = forms.plus(a, b) if e * f > 0 else a
            rest = forms.minus(top, b)
            third = (top[:-1], f < 0) if e * f > 0 else (rest[:-1], f > 0)
            is_likely = third in present or forms.is_constant(rest) or len(factorials) <= 3
            if not is_likely or not region.is_natural(top):
                continue
            if not region.is_natural(rest) and (third not in present or f > 0):
                continue
            sign = -1 if f > 0 else 1
            most = abs(f) // 2 if b == rest else min(abs(e), abs(f))
            for count in dict.fromkeys([sign, sign * max(most, 1)]):
                made = binomial(top, forms.simpler(b, rest)), count
                changed = product.times(made, *gammas.as_factorials(top, b, -count))
                yield gammas.cancelled(changed, LONGEST_JUMP)


def _lines_absorbed(product: Product) -> Iterator[Product]:
    """Move a factorial just far enough to take in a linear factor."""
    lines = product.of_kind("line")
    for atom, e in product.of_kind("factorial") if lines else ():
        slot = next((i for i, c in enumerate(atom.top[:-1]) if c), 0)
        for factor, f in lines:
            if not factor.top[slot] or atom.top[slot] % factor.top[slot]:
                continue
            multiple = forms.times(factor.top, atom.top[slot] // factor.top[slot])
            steps = int(multiple[-1] - atom.top[-1]) - (e * f < 0)
            if multiple[:-1] == atom.top[:-1] and 0 < steps * (e * f) / abs(e * f) <= LONGEST_JUMP:
                for count in dict.fromkeys([1, min(abs(e), abs(f))]):
                    yield product.times(*gammas.moved(atom.top, steps, count * e // abs(e)))


def _runs_joined(product: Product) -> Iterator[Product]:
    """Three or more consecutive linear factors make a binomial."""
    lines = product.of_kind("line")
    for atom, e in lines if lines[2:] else ():
        run = [atom]
        while product.atoms.get(below := line(forms.shifted(run[-1].top, -1)), 0) * e > 0:
            run.append(below)
        if run[2:] and product.atoms.get(line(forms.shifted(atom.top, 1)), 0) * e <= 0:
            count = min((product.atoms[part] for part in run), key=abs)
            made = binomial(atom.top, forms.shifted(forms.times(atom.top, 0), len(run)))
            changed = product.times((made, count), *((part, -count) for part in run))
            yield changed.scaled((product.constant**0 * factorial(len(run))) ** count)


def _binomial_moves(product: Product, atom: Atom, e: int, region: Region) -> Iterator[Product]:
    _, top, bottom, _ = atom
    rest = forms.minus(top, bottom)
    if not region.is_natural(top):
        yield gammas.negated_top(product, atom, e)
        if region.is_natural(bottom) and not region.is_integer(top):
            first = rising(forms.shifted(rest, 1), bottom)
            changed = product.times((atom, -e), (first, e), (factorial_of(bottom), -e))
            yield gammas.cancelled(changed, LONGEST_JUMP)
    elif forms.simpler(bottom, rest) != bottom:
        yield product.times((atom, -e), (binomial(top, rest), e))
    if not any(part.kind == "line" for part in product.atoms):
        return
    # With each step of the two arguments, binomial*before is the new binomial times after.
    up = [forms.shifted(form, 1) for form in (top, bottom, rest)]
    for top_step, bottom_step, before, after in (
        (1, 1, up[0], up[1]),
        (1, 0, up[0], up[2]),
        (0, 1, rest, up[1]),
        (-1, -1, bottom, top),
        (-1, 0, rest, top),
        (0, -1, bottom, up[2]),
    ):
        if not (any(before) and any(after)):
            continue
        had, lost = (
            0 if forms.is_constant(form) else product.atoms.get(normal_line(form)[1], 0) * e
            for form in (before, after)
        )
        # A factor that cancels within the step would hide a point where both sides are 0.
        is_hidden = forms.primitive(before)[1] in (
            p := forms.primitive(after)[1],
            forms.times(p, -1),
        )
        if (had > 0 or lost < 0) and not is_hidden:
            near = binomial(forms.shifted(top, top_step), forms.shifted(bottom, bottom_step))
            sign = e // abs(e)
            yield product.times(
                (atom, -sign), (near, sign), (line(before), -sign), (line(after), sign)
            )
