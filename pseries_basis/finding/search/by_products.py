"""The stage that guesses the whole summand, and needs nothing of its kernel."""

from __future__ import annotations

from collections.abc import Hashable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cache, lru_cache
from math import prod

from sage.rings.rational_field import QQ

from ...algebra import fields
from ...algebra.arrays import np
from ...algebra.fields import Field, Scalar
from ...deadline import checkpoint
from ...formulas import build
from ...summation.argument import SummedArgument
from ..progress import Progress
from .factors import ONE, N, Product, composed, merged, value_of
from .fronts import SPARE, Front, Fronts, as_float
from .pools import Pool, Shelf, outer, pools_on, shelf_of
from .shapes import Finding, Findings, Shapes
from .summands import summed
from .sweep import USUAL_ROWS, Rows, sweep
from .vocabulary import BASES, SPANS, Span

FEW_TERMS_ROWS = Rows(4, 5, 6, 9)
DEAREST_COEFFICIENT = 13
LARGE_BLOCK, RUNS = 2**18, 4
RIVALS = 2  # sums of one cost that are proposed
MAX_EXAMINED = 60  # a sequence that so many sums mimic gives too little away in these rows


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
    shelves = []
    for price, listed in bases.items():
        if price <= cost <= DEAREST_COEFFICIENT and cost - price != 1:
            shelf = terms[max(cost - price - 1, 0)]
            powers = np.array(list(map(as_float, listed)))[:, None] ** terms.grid.k
            shelves.append((shelf, listed, outer(shelf.values, powers)))
    if not shelves:
        return terms[-1]
    return Shelf(
        [term for shelf, listed, _ in shelves for term in shelf.products for _ in listed],
        np.concatenate([values for *_, values in shelves]),
        np.concatenate([shelf.imbalances.repeat(len(listed)) for shelf, listed, _ in shelves]),
        np.concatenate([shelf.ranks.repeat(len(listed)) for shelf, listed, _ in shelves]),
        [w for shelf, listed, _ in shelves for _ in shelf.products for w in listed],
    )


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

    def _blocks(self, cost: int) -> Iterator[tuple[Shelf, Shelf, Shelf]]:
        """The leader is the dearest factor of a kernel, so that each product comes once."""
        pools, typed = self.pools, self.shapes.typed_quotients
        for rest in range(min(cost, DEAREST_COEFFICIENT) + 1):
            coefficients = _coefficients(pools.terms, self.index.field, rest)
            if self.shapes.grammar.kernels is not None:
                if rest == cost:
                    yield shelf_of(typed, pools.terms.grid), pools.companions[0], coefficients
                continue
            for price in range(cost - rest + 1):
                lead = cost - rest - price
                others = [pools.companions[price]] if price - 1 <= lead else []
                others += [pools.pairs[price]] if 0 <= price - 3 <= 2 * lead else []
                for companions in others:
                    for kernels in _in_order(pools.leaders[lead], companions, coefficients):
                        yield *kernels, coefficients

    def _hits(self, cost: int) -> Iterator[tuple[Front, Summand]]:
        shapes = self.shapes
        balanced = shapes.growth.is_balanced if shapes.growth else None
        blocks = [(span, b) for span in SPANS for b in self._blocks(cost - span.cost) if _size(b)]
        self.progress.begin("single sums", sum(_size(shelves) for _, shelves in blocks))
        for span, shelves in blocks:
            for lines, number in sweep(shelves, span, self.rows, self.fronts.wanted, balanced):
                factors = merged(f for shelf, i in zip(shelves, lines) for f in shelf.products[i])
                if shapes.bounds.allow(factors) or shapes.typed_quotients:
                    yield self.fronts[number], Summand(factors, shelves[2].bases[lines[2]], span)
            self.progress.advance(_size(shelves))

    def sums(self, costs: range) -> Findings:
        """Each once, up to a shift or a reversal of its index."""
        examined: set[Summand] = set()
        marks: set[Hashable] = set()
        for cost in costs if self.fronts else ():
            yield Finding(cost)
            enough = len(marks) + RIVALS
            hits = sorted(self._hits(cost), key=lambda hit: hit[0].cost + len(hit[1].factors))
            for front, summand in hits:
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


def _in_order(leaders: Shelf, companions: Shelf, coefficients: Shelf) -> Iterator[tuple[Shelf, Shelf]]:
    """Runs of leaders, each with the companions that do not outrank them all."""
    if size := _size([leaders, companions, coefficients]):
        do_interleave = companions.ranks[-1] > leaders.ranks[0] and size > LARGE_BLOCK
        step = -(-len(leaders.products) // (RUNS if do_interleave else 1))
        for first in range(0, len(leaders.products), step):
            run = leaders.part(slice(first, first + step))
            yield run, companions.up_to(run.ranks[-1])


def _size(shelves: Sequence[Shelf]) -> int:
    return prod(len(shelf.products) for shelf in shelves)
