"""
The factors of which summands are made, with their values: exact, and in bulk.

A factor is 0 outside the region where it is a plain quotient of factorials. The limits of a sum
are later drawn round that region, so the formula that is printed never leaves it.
"""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from functools import cache, lru_cache
from itertools import accumulate
from math import comb, factorial, gcd
from operator import mul
from typing import NamedTuple

from sage.rings.rational_field import QQ

from ...algebra import modular
from ...algebra.arrays import np
from ...algebra.fields import Scalar
from ...algebra.modular import Array
from ...formulas import build
from ...formulas.tree import Node

LARGEST_ENTRY = 400  # of a binomial in a grid; past it a factor counts as 0
SMALL_ENTRY = 150  # cheap factors stay below it, and a smaller table is quicker to make


class Linear(NamedTuple):
    """``a*n + b*k + c``."""

    a: int
    b: int
    c: int

    def at(self, n: Array, k: Array) -> Array:
        return self.a * n + self.b * k + self.c

    def minus(self, other: Linear) -> Linear:
        return Linear(self.a - other.a, self.b - other.b, self.c - other.c)

    def composed(self, n: Linear, k: Linear) -> Linear:
        return Linear(self.at(n.a, k.a) - self.c, self.at(n.b, k.b) - self.c, self.at(n.c, k.c))

    def tree(self) -> Node:
        parts = zip(self, (build.name("n"), build.name("k"), build.ONE))
        return build.combination(sorted(parts, key=lambda part: part[0] < 0 <= max(self[:2])))


N, K, ONE = Linear(1, 0, 0), Linear(0, 1, 0), Linear(0, 0, 1)


def _reaches_corner(top: Linear, bottom: Linear) -> bool:
    """Whether it is like ``binomial(2*j - 1, j)``, which is 1 at ``j = 0``, off the triangle."""
    is_multiple = (top.a * bottom.b == top.b * bottom.a) & (top.a * bottom.a + top.b * bottom.b > 0)
    return is_multiple & (top.c == -1) & (bottom.c == 0)


class Factor(NamedTuple):
    """A ``"binomial"``, a ``"factorial"`` or a ``"linear"`` form, to a power."""

    kind: str
    entries: tuple[Linear, ...]
    exponent: int = 1

    def composed(self, n: Linear, k: Linear) -> Factor:
        return self._replace(entries=tuple(entry.composed(n, k) for entry in self.entries))

    def factorials(self) -> list[tuple[Linear, int]]:
        if self.kind == "binomial":
            top, bottom = self.entries
            e = self.exponent
            return [(top, e), (bottom, -e), (top.minus(bottom), -e)]
        return [(self.entries[0], self.exponent)] if self.kind == "factorial" else []

    def region(self) -> list[Linear]:
        """The factor lives where all these are at least 0."""
        if self.kind == "linear":
            (form,) = self.entries
            can_vanish = form.c % gcd(form.a, form.b) == 0
            return [form.minus(ONE)] if self.exponent < 0 and can_vanish else []
        forms = [form for form, _ in self.factorials()]
        if self.kind == "factorial":
            return forms
        _, bottom, rest = forms
        return [bottom] if _reaches_corner(*self.entries) else [bottom, rest]

    def base_at(self, n: int, k: int) -> int | None:
        """The value without the exponent; ``None`` outside the region."""
        if any(a * n + b * k + c < 0 for a, b, c in _region_of(self)):
            return None
        first, *others = (a * n + b * k + c for a, b, c in self.entries)
        if self.kind == "binomial":
            return comb(first, others[0]) if others[0] else 1
        return factorial(first) if self.kind == "factorial" else first

    def tree(self) -> Node:
        trees = [entry.tree() for entry in self.entries]
        base = trees[0] if self.kind == "linear" else build.call(self.kind, *trees)
        return build.power(base, self.exponent)


Product = tuple[Factor, ...]

_region_of = lru_cache(maxsize=1024)(Factor.region)


def composed(product: Iterable[Factor], n: Linear = N, k: Linear = K) -> Product:
    return tuple(factor.composed(n, k) for factor in product)


def merged(factors: Iterable[Factor]) -> Product:
    """With the powers of one base gathered."""
    exponents: Counter[Factor] = Counter()
    for factor in factors:
        exponents[factor._replace(exponent=1)] += factor.exponent
    return tuple(base._replace(exponent=e) for base, e in exponents.items() if e)


def value_of(product: Iterable[Factor], n: int, k: int = 0) -> Scalar:
    top = bottom = 1
    for factor in product:
        if (base := factor.base_at(n, k)) is None:
            return QQ.zero()
        top *= base ** max(factor.exponent, 0)
        bottom *= base ** max(-factor.exponent, 0)
    return QQ(top) / bottom


def imbalance_of(product: Iterable[Factor]) -> int:
    """The ``d`` for which the product grows with ``k`` like ``k!^d``, when ``n`` grows too."""
    return sum(f.entries[0].b * f.exponent for f in product if f.kind == "factorial")


@lru_cache(maxsize=4)
def inverse_table(p: int) -> Array:
    return modular.inverses(np.arange(p, dtype=np.int64), p).astype(np.int32)


@cache
def _pascal(p: int | None, size: int) -> Array:
    """Pascal's triangle, with a border of zeros that the index -1 reaches."""
    table = np.zeros((size + 2, size + 2), dtype=np.int64 if p else float)
    table[:, 0] = 1
    for top in range(1, size + 1):
        row = table[top - 1, 1 : top + 1] + table[top - 1, :top]
        table[top, 1 : top + 1] = row % p if p else row
    return table


@cache
def _factorials(p: int | None) -> Array:
    values = accumulate(range(1, LARGEST_ENTRY + 1), mul, initial=1)
    return np.array([v % p if p else float(v * (v < 1e200)) for v in values] + [0])


class Grid:
    """Points ``(n, k)`` at which products are tabulated: modulo ``p``, or as floats."""

    def __init__(self, points: Sequence[tuple[int, int]], p: int | None = None) -> None:
        self.n, self.k = np.array(points).T
        self.p = p

    def tables(self, products: Sequence[Product]) -> Array:
        """One line of values for each product."""
        numbers: dict[Factor, int] = {}
        width = max(map(len, products), default=0)
        chosen = [
            [numbers.setdefault(factor, len(numbers)) for factor in product]
            + [-1] * (width - len(product))
            for product in products
        ]
        values = np.ones((len(numbers) + 1, len(self.n)), dtype=np.int32 if self.p else float)
        alike = defaultdict(list)
        for factor in numbers:
            alike[factor.kind, factor.exponent].append(factor)
        for (kind, exponent), factors in alike.items():
            forms = np.array([[x for e in factor.entries for x in e] for factor in factors])
            values[[numbers[factor] for factor in factors]] = self._power(
                self._bases(kind, forms), exponent
            )
        for factor, number in numbers.items():
            if factor.kind == "linear" and factor.region():
                values[number] *= factor.entries[0].at(self.n, self.k) > 0
        table = values[[-1] * len(products)]
        for column in np.array(chosen, dtype=int).T if products else ():
            table = table * values[column] % self.p if self.p else table * values[column]
        return table

    def _bases(self, kind: str, forms: Array) -> Array:
        """The values of factors of one kind, given the numbers in their entries."""
        entries = forms.reshape(-1, 3) @ np.array([self.n, self.k, np.ones_like(self.n)])
        if kind == "linear":
            return entries % self.p if self.p else entries
        entries = entries.clip(-1, LARGEST_ENTRY + 1)
        if kind == "factorial":
            return _factorials(self.p)[entries]
        top, bottom = entries[::2], entries[1::2]
        has_corner = np.array(_reaches_corner(Linear(*forms.T[:3]), Linear(*forms.T[3:])))
        size = SMALL_ENTRY if entries.max() <= SMALL_ENTRY else LARGEST_ENTRY
        return _pascal(self.p, size)[top, bottom] * ((top >= 0) | has_corner[:, None])

    def _power(self, bases: Array, exponent: int) -> Array:
        """With 0 for the inverse of 0."""
        if exponent < 0:
            bases = (
                inverse_table(self.p)[bases] if self.p else (bases != 0) / (bases + (bases == 0))
            )
        values = bases if self.p else bases.astype(float)
        for _ in range(abs(exponent) - 1):
            values = values * bases % self.p if self.p else values * bases
        return values
