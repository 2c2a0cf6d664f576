"""The stage that guesses the whole summand, and needs nothing of its kernel."""

from __future__ import annotations

from collections.abc import Hashable, Iterator, Sequence
from functools import cache, lru_cache
from itertools import product
from typing import NamedTuple

from sage.rings.rational_field import QQ

from ...algebra import fields
from ...algebra.arrays import np
from ...algebra.fields import Field, Scalar
from ...algebra.modular import Array
from ...formulas import build
from ...formulas.hypergeometric import term_tree
from ...notation.entrance import scalars
from ...recurrences.term import Factors, expand
from ...summation.argument import SummedArgument
from ..progress import Progress
from .derivation import natural_constant
from .factors import ONE, Grid, Linear, N, Product, composed, merged, value_of
from .pools import Pool, Pools, Shelf, outer, pools_on, shelf_of, term_pool
from .shapes import Finding, Findings, Shapes
from .summands import summed
from .sweep import USUAL_ROWS, Rows, Wanted, sweep
from .vocabulary import BASES, SPANS, Span

FEW_TERMS_ROWS = Rows(4, 5, 6, 9)
SPARE = 2  # terms past the far row on which a sum is checked
DEAREST_COEFFICIENT = 13
RIVALS = 3  # sums of one cost that are proposed
MAX_FAILURES = 60  # a sequence that so many sums mimic gives too little away in these rows


class Front(NamedTuple):
    """The sequence at ``n + shift`` is ``C*z^n`` times a sum, a usual term and a derived one."""

    cost: int
    shift: int
    derived: Factors  # its ratio, in the index of the sequence
    usual: Product


class Hit(NamedTuple):
    front: Front
    factors: Product
    base: Scalar
    span: Span

    def terms(self, n: int) -> list[Scalar]:
        return [value_of(self.factors, n, k) * self.base**k for k in self.span.at(n)]

    def mark(self, n: int) -> Hashable:
        """Equal for one sum with its index shifted or reversed."""
        terms = [term for term in self.terms(n - self.front.shift) if term]
        total = sum(terms) or 1
        return frozenset(fields.key(term / total) for term in terms)


def as_float(value: Scalar) -> float:
    """Parameters take fixed values. An irrational number gives ``nan``, which matches nothing."""
    if value.parent() is not QQ and (names := fields.parameters(value.parent())):
        point = [QQ((1009 + 401 * i * i, 607 + 53 * i)) for i in range(len(names))]
        bottom = value.denominator()(*point)
        return as_float(value.numerator()(*point) / bottom) if bottom else np.nan
    return float(QQ(value)) if value in QQ else np.nan


@lru_cache(maxsize=4)
def _usual_terms(rows: Rows) -> Pool:
    """Terms in ``k``, at the rows. Further points keep different terms apart."""
    return term_pool(Grid([(0, n) for n in (*rows, *range(rows.far + 1, rows.far + 5))]))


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
        [w for shelf, listed, _ in shelves for _ in shelf.products for w in listed],
    )


class ProductSums:
    """Sums of products of the vocabulary's factors that agree with the terms, cheapest first."""

    def __init__(self, shapes: Shapes, progress: Progress) -> None:
        self.shapes, self.target, self.progress = shapes, shapes.target, progress
        self.index = shapes.index
        is_long = self.target(self.target.offset + USUAL_ROWS.far + SPARE) is not None
        self.rows = USUAL_ROWS if is_long else FEW_TERMS_ROWS
        self.pools: Pools = pools_on(self.rows.points())

    def _shifts(self) -> dict[int, int]:
        """With their costs. The formula may be simplest in ``n``, or counted from the offset."""
        if self.shapes.grammar.kernels is not None:
            return {0: 0}
        target, reach = self.target, self.shapes.bounds.offset
        costs = {s: 1 + abs(s) for s in range(-reach, reach + 1)} | {0: 0}
        for start in (target.offset, target.regular_from):
            costs = {
                start + s: 2 + abs(s) for s in range(-min(reach, 1), min(reach, 1) + 1)
            } | costs
        last = self.rows.far + SPARE
        return {
            shift: cost
            for shift, cost in costs.items()
            if all(target(n + shift) for n in self.rows) and target(last + shift) is not None
        }

    def _derived(self) -> list[tuple[int, Factors]]:
        shapes = self.shapes
        if shapes.grammar.prefactors is not None:
            return [(0, term.factors) for term in shapes.typed_terms(0)]
        ratios = shapes.derivation.ratios if shapes.derivation else []
        return [(0, []), *((3 + undone, factors) for undone, factors in ratios)]

    def _left_over(self, shift: int, derived: Factors) -> Array:
        """The terms at the rows, over a derived prefactor and scaled to keep them in range."""
        values: list[Scalar] = [self.target(n + shift) for n in self.rows]
        first, step = values[0], values[1] / values[0]
        floats = [
            as_float(v / first / step ** (n - self.rows[0])) for n, v in zip(self.rows, values)
        ]
        points = np.arange(self.rows[0], self.rows.far) + float(shift)
        ratios = np.ones(len(points))
        for f, e in derived:
            ratios *= np.polyval([as_float(c) for c in reversed(f.list())], points) ** e
        running = np.concatenate([[1], (ratios / ratios[0]).cumprod()])
        return np.array(floats) / running[np.array(self.rows) - self.rows[0]]

    def _fronts(self, dearest: int) -> tuple[list[tuple[int, int, Factors, Shelf]], Array, Wanted]:
        """Groups of fronts, the number of the first in each, and what each wants of a sum."""
        usual = _usual_terms(self.rows)
        most = dearest if self.shapes.grammar.prefactors is None else 0
        groups, tables = [], [np.zeros((0, len(self.rows)))]
        with np.errstate(all="ignore"):
            for (shift, u), (v, derived) in product(self._shifts().items(), self._derived()):
                left = self._left_over(shift, derived)
                for w in range(max(0, most - u // 2 - v) + 1) if np.isfinite(left).all() else ():
                    groups.append((u + v + w, shift, derived, usual[w]))
                    tables.append(left / usual[w].values[:, : len(self.rows)])
            wanted = Wanted(*self.rows.invariants(*np.concatenate(tables).T))
        return groups, np.cumsum([len(table) for table in tables]), wanted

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
                if price - 1 <= lead:
                    yield pools.leaders[lead], pools.companions[price], coefficients
                if 0 <= price - 3 <= 2 * lead:
                    yield pools.leaders[lead], pools.pairs[price], coefficients

    def sums(self, costs: range, dearest_front: int) -> Findings:
        groups, starts, wanted = self._fronts(dearest_front)
        balanced = self.shapes.growth.is_balanced if self.shapes.growth else None
        seen: set[Hashable] = set()
        failures = 0
        for total in costs if groups else ():
            yield Finding(total)
            blocks = [(s, b, _size(b)) for s in SPANS for b in self._blocks(total - s.cost)]
            self.progress.begin("single sums", sum(size for *_, size in blocks))
            hits = []
            for span, shelves, size in blocks:
                for lines, number in (
                    sweep(shelves, span, self.rows, wanted, balanced) if size else ()
                ):
                    group = int(starts.searchsorted(number, "right")) - 1
                    cost, shift, derived, usual = groups[group]
                    front = Front(cost, shift, derived, usual.products[number - starts[group]])
                    factors = merged(
                        f for shelf, i in zip(shelves, lines) for f in shelf.products[i]
                    )
                    if self.shapes.bounds.allow(factors) or self.shapes.typed_quotients:
                        hits.append(Hit(front, factors, shelves[2].bases[lines[2]], span))
                self.progress.advance(size)
            proposed = 0
            for hit in sorted(hits, key=lambda hit: hit.front.cost + len(hit.factors)):
                if proposed >= RIVALS or failures > MAX_FAILURES:
                    break
                if (mark := hit.mark(self.rows.after + self.target.offset)) in seen:
                    continue
                found = self._confirmed(hit)
                failures += found is None
                if found is not None:
                    seen.add(mark)
                    proposed += 1
                    yield Finding(total, found, min(hit.front.cost // 3, 2))
            if failures > MAX_FAILURES:
                return

    def _confirmed(self, hit: Hit) -> SummedArgument | None:
        """The formula, if it gives the terms exactly at the rows and a few more."""
        index, rows, (_, shift, derived, usual) = self.index, self.rows, hit.front
        start = index.past_roots([f for f, _ in derived], self.target.offset)
        if start > rows.before + shift:
            return None
        ratio = index.fractions(expand(index, derived) * self._constant(derived))

        @cache
        def outside(n: int) -> Scalar:
            return outside(n - 1) * index.at(ratio, n - 1) if n > start else index.field.one()

        def own(n: int) -> Scalar:
            return sum(hit.terms(n)) * value_of(usual, 0, n) * outside(n + shift)

        before, middle = own(rows.before), own(rows.middle)
        if not (before and middle):
            return None
        scale = self.target(rows.before + shift) / before
        z = self.target(rows.middle + shift) / middle / scale
        scale /= z**rows.before
        checked = (*range(rows.far + SPARE, rows.far - 1, -1), rows.after)
        if any(scale * z**n * own(n) != self.target(n + shift) for n in checked):
            return None
        if not self._is_allowed(z):
            return None
        trees = [build.scalar(scale), build.power(build.scalar(z), Linear(1, 0, -shift).tree())]
        trees += [term_tree(index, ratio, start, 1)] if ratio != 1 else []
        inside = [build.power(build.scalar(hit.base), build.name("k"))]
        factors = hit.factors + composed(usual, ONE, N)
        return summed(index.field, trees, inside, factors, hit.span, shift, start)

    def _constant(self, derived: Factors) -> Scalar:
        """The constant in the ratio of a prefactor with these factors."""
        for term in self.shapes.typed_terms(0):
            if term.factors == derived:
                return term.constant
        return natural_constant(derived)

    def _is_allowed(self, z: Scalar) -> bool:
        bases = self.shapes.grammar.bases
        return bases is None or z in scalars(bases, self.index.field)[1]


def _size(shelves: Sequence[Shelf]) -> int:
    return len(shelves[0].products) * len(shelves[1].products) * len(shelves[2].products)
