"""
The shortest way to write a product of factorials, binomials and linear factors.

ALGORITHM: a beam search, from the product as it stands and from its factorials alone. A move is
made only if its result is regular throughout the region, and so it is an identity there.
"""

from __future__ import annotations

from collections.abc import Hashable, Iterator
from math import inf

from ... import deadline
from .. import build, forms
from ..forms import Region
from ..length import digits, tree_length
from ..scope import Scope
from . import gammas
from .moves import LONGEST_JUMP, moves
from .powers import powers_length
from .product import Atom, Product, atom_tree, has_value, line, other

BEAM = 3
PATIENCE = 2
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
    return _with_gammas_joined(_with_next_factorials(search.best), scope)


def _with_next_factorials(product: Product) -> Product:
    """People write ``n!*(n + 1)!``, though ``(n + 1)*n!^2`` is shorter."""
    for atom, e in product.of_kind("factorial"):
        if abs(e) > 1 and product.atoms.get(line(forms.shifted(atom.top, 1))) == e // abs(e):
            product = product.times(*gammas.moved(atom.top, 1, e // abs(e)))
    return product


def _with_gammas_joined(product: Product, scope: Scope) -> Product:
    """``gamma(c)*rising_factorial(c, n)`` is ``gamma(n + c)``."""
    for atom, e in product.of_kind("other"):
        if atom.body.is_call("gamma", "factorial") and (form := scope.form(atom.body.args[0])):
            first = forms.shifted(form, int(atom.body.value == "factorial"))
            for part, f in product.of_kind("rising_factorial"):
                if part.top == first and f == e and atom in product.atoms:
                    whole = build.call(atom.body.value, scope.tree(forms.plus(form, part.bottom)))
                    product = product.times((atom, -e), (part, -e), (other(whole), e))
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
            beam = self._ranked(move for _, p in beam for move in moves(p, self.region))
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
        elif atom.kind == "factorial":
            # People do not divide a whole sum by n!.
            price += 5 * (e < 0 and region.level > 0 and not any(atom.top[1:-1]))
        elif atom.kind == "rising_factorial":
            price += 10 * any(atom.top[: region.level + 1])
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
