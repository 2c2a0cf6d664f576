"""The stage that guesses the whole summand, and needs nothing of its kernel."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cache, lru_cache
from itertools import product
from math import prod

from sage.rings.rational_field import QQ

from ...algebra import fields
from ...algebra.arrays import np
from ...algebra.fields import Field, Scalar
from ...algebra.modular import Array
from ...deadline import checkpoint
from ...formulas import build
from ...summation.argument import SummedArgument
from ..progress import Progress
from .factors import ONE, N, Product, composed, merged, value_of
from .fronts import SPARE, Front, Fronts, as_float
from .pools import Pool, pools_on
from .shapes import Finding, Findings, Shapes
from .shelves import Shelf, joined, outer, shelf_of
from .sieve import FIRST_ROWS, Sieve, at_first_indices
from .summands import summed
from .sweep import USUAL_ROWS, Rows, sweep
from .vocabulary import BASES, SPANS, Span

FEW_TERMS_ROWS = Rows(4, 5, 6, 9)
DEAREST_COEFFICIENT = 13
SIEVED_COEFFICIENT = 10
MAX_SIEVED = 3000  # kernels of one cost that go on to meet the coefficients
PLAIN_PRICE, DEAREST_PLAIN_FRONT = 2, 6
RIVALS = 2  # sums of one cost that are proposed
MAX_EXAMINED = 60  # a sequence that so many sums mimic gives too little away in these rows

Block = tuple[Span, Sequence[Shelf]]  # leaders, companions and coefficients


@dataclass(frozen=True)
class Summand:
    """The factors times ``base^k``, over a span."""

    factors: Product
    base: Scalar
    span: Span

    def terms(self, n: int) -> list[Scalar]:
        return [value_of(self.factors, n, k) * self.base**k for k in self.span.at(n)]

    def mark(self, n: int) -> Hashable:
        """Equal for one sum with its index shifted or reversed, and with any prefactor."""
        terms = [term for term in self.terms(n) if term]
        total = sum(terms) or 1
        return frozenset(fields.key(term / total) for term in terms)


@lru_cache(maxsize=64)
def _coefficients(terms: Pool, field: Field, cost: int) -> Shelf:
    """The terms in ``k`` times ``w^k``."""
    bases = {price: [field(QQ(w)) for w in listed] for price, listed in BASES.items()}
    for x in field.gens() if fields.parameters(field) else ():
        for price, w in ((1, x), (2, -x), (4, 1 / x), (4, x**2), (5, -1 / x), (5, -(x**2))):
            bases[price].append(w)
    shelves = [terms[-1]]
    for price, listed in bases.items():
        if price <= cost <= DEAREST_COEFFICIENT and cost - price != 1:
            shelf = terms[max(cost - price - 1, 0)]
            powers = np.array(list(map(as_float, listed)))[:, None] ** terms.grid.k
            copies = shelf.chosen(np.arange(len(shelf.products)).repeat(len(listed)))
            values, ws = outer(shelf.values, powers), listed * len(shelf.products)
            shelves.append(copies._replace(values=values, bases=ws))
    return joined(shelves)


@lru_cache(maxsize=2)
def _sieve(terms: Pool, field: Field) -> tuple[Sieve, Shelf]:
    shelf = joined([_coefficients(terms, field, cost) for cost in range(SIEVED_COEFFICIENT + 1)])
    return Sieve(shelf.values), shelf


class ProductSums:
    """Sums of products of the vocabulary's factors that agree with the terms, cheapest first."""

    def __init__(self, shapes: Shapes, progress: Progress, dearest_front: int) -> None:
        self.shapes, self.progress, self.index = shapes, progress, shapes.index
        is_long = shapes.target(shapes.target.offset + USUAL_ROWS.far + SPARE) is not None
        self.rows = USUAL_ROWS if is_long else FEW_TERMS_ROWS
        self.pools, self.fronts = (
            pools_on(self.rows.points()),
            Fronts(shapes, self.rows, dearest_front),
        )
        self._total = cache(lambda summand, n: sum(summand.terms(n)))

    def _blocks(self, cost: int) -> Iterator[Block]:
        for span, rest in product(SPANS, range(DEAREST_COEFFICIENT + 1)):
            for kernel in self._kernels(cost - span.cost - rest):
                yield span, (*kernel, _coefficients(self.pools.terms, self.index.field, rest))

    def _kernels(self, cost: int) -> Iterator[tuple[Shelf, Shelf]]:
        pools = self.pools
        if self.shapes.grammar.kernels is None:
            yield from pools.kernels(cost)
        elif not cost:
            yield shelf_of(self.shapes.typed_quotients, pools.terms.grid), pools.companions[0]

    def _sieved_blocks(self, cost: int) -> Iterator[Block]:
        """The cost is that of the kernel and a plain prefactor. The coefficient is free."""
        sieve, coefficients = _sieve(self.pools.terms, self.index.field)
        kernels, room = [], MAX_SIEVED
        for price in range(min(cost, DEAREST_PLAIN_FRONT) + 1):
            sums = self._first_sums(price)
            for leaders, companions in self.pools.kernels(cost - price):
                pairs = sieve.pairs(leaders.values, companions.values, sums, room)
                kernels.append(leaders.paired(companions, *pairs))
                room -= pairs.shape[1]
        if kernels:
            yield SPANS[0], (joined(kernels), self.pools.companions[0], coefficients)

    def _first_sums(self, price: int) -> Array:
        """What the prefactors and shifts of this price leave of the first terms, one line each."""
        ones, tables = np.ones((1, len(FIRST_ROWS))), []
        divisors = {0: ones, 1: ones[:0]}.get(price)
        if divisors is None:
            shelf = _coefficients(self.pools.terms, self.index.field, price - 1)
            divisors = at_first_indices(shelf.values)[:, 1:]
        choices = [(0, divisors)]
        if price == PLAIN_PRICE:  # n goes with a divisor such as n + k
            choices += [(0, ones * FIRST_ROWS), (1, ones), (-1, ones)]
        for shift, table in choices:
            terms = self.shapes.target.window(FIRST_ROWS[0] + shift, len(FIRST_ROWS))
            if len(terms) == len(FIRST_ROWS):
                tables.append(list(map(as_float, terms)) / table[table.all(axis=1)])
        return np.concatenate([ones[:0], *tables])

    def _hits(self, blocks: Sequence[Block]) -> Iterator[tuple[Front, Summand]]:
        shapes = self.shapes
        balanced = shapes.growth.is_balanced if shapes.growth else None
        self.progress.begin("single sums", sum(_size(shelves) for _, shelves in blocks))
        for span, shelves in blocks:
            for lines, number in sweep(shelves, span, self.rows, self.fronts.wanted, balanced):
                factors = merged(f for shelf, i in zip(shelves, lines) for f in shelf.products[i])
                if shapes.bounds.allow(factors) or shapes.typed_quotients:
                    yield self.fronts[number], Summand(factors, shelves[2].bases[lines[2]], span)
            self.progress.advance(_size(shelves))

    def sums(self, costs: range) -> Findings:
        return self._examined(costs, self._blocks)

    def sieved_sums(self, costs: range) -> Findings:
        return self._examined(costs, self._sieved_blocks)

    def _examined(self, costs: range, blocks: Callable[[int], Iterable[Block]]) -> Findings:
        """Each once, up to a shift or a reversal of its index."""
        examined: set[Summand] = set()
        marks: set[Hashable] = set()
        for cost in costs if self.fronts else ():
            yield Finding(cost)
            enough = len(marks) + RIVALS
            hits = self._hits([block for block in blocks(cost) if _size(block[1])])
            for front, summand in sorted(hits, key=lambda hit: hit[0].cost + len(hit[1].factors)):
                checkpoint()
                examined.add(summand)
                if len(examined) > MAX_EXAMINED:
                    return
                if (found := self._confirmed(front, summand)) is not None:
                    mark = summand.mark(self.rows.after + self.shapes.target.offset - front.shift)
                    if mark not in marks:
                        marks.add(mark)
                        yield Finding(cost, found, min(front.cost // 3, 2))
                if len(marks) >= enough:
                    break

    def _confirmed(self, front: Front, summand: Summand) -> SummedArgument | None:
        fitted = self.fronts.fitted(front, lambda n: self._total(summand, n))
        if fitted is None:
            return None
        outside, start = fitted
        inside = [build.power(build.scalar(summand.base), build.name("k"))]
        factors = summand.factors + composed(front.usual, ONE, N)
        found = summed(self.index.field, outside, inside, factors, summand.span, front.shift, start)
        if not front.added.multiple:
            return found
        tree = build.total([found.formula.tree, front.added.tree()])
        # The closed form may be one like 1/n.
        first = max(found.start, not front.added.at(0))
        return SummedArgument(replace(found.formula, tree=tree), int(first))


def _size(shelves: Sequence[Shelf]) -> int:
    return prod(len(shelf.products) for shelf in shelves)
