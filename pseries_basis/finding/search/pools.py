"""The vocabulary's products, each once, shelved by cost and made on demand."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from functools import lru_cache
from typing import NamedTuple

from ...algebra.arrays import np
from ...algebra.modular import Array
from ...deadline import checkpoint
from . import vocabulary
from .factors import Grid
from .shelves import Shelf, joined, shelf_of

# No pool is stocked past these costs, which bounds the memory.
DEAREST_FACTOR = 10
DEAREST_COMPANION = 9
DEAREST_TERM = 11
NO_KERNEL_COST = 2
TELLING = 48  # so many first points tell products apart, and the later ones may overflow
LARGE_BLOCK, RUNS = 2**14, 4  # a smaller block is quicker to try whole than to trim


def _fingerprints(values: Array) -> list[float]:
    """Equal for lines that differ by a positive constant factor, and not finite for zeros."""
    values = values[:, :TELLING]
    weights = np.sin(np.arange(1, values.shape[1] + 1) ** 1.5)
    signs, logs = np.sign(values), np.log(np.abs(values) + (values == 0))
    alive = np.abs(signs)
    centred = logs @ weights - (alive @ weights) * logs.sum(axis=1) / alive.sum(axis=1)
    return (centred + signs @ weights[::-1]).round(8).tolist()


class Pool:
    """Each function once, at the least cost at which ``stock`` offers it."""

    def __init__(self, grid: Grid, stock: Callable[[int], Iterable[Shelf]], dearest: int) -> None:
        self.grid, self.stock, self.dearest = grid, stock, dearest
        self._shelves: list[Shelf] = []
        self._empty = shelf_of([], grid)
        self._seen: set[float] = set()

    def __getitem__(self, cost: int) -> Shelf:
        if not 0 <= cost <= self.dearest:
            return self._empty
        while len(self._shelves) <= cost:
            checkpoint()
            with np.errstate(all="ignore"):
                shelves = [self._empty, *self.stock(len(self._shelves))]
                shelf, marks = self._without_repeats(joined(shelves))
            # Both change together, so an interrupted call leaves the pool sound.
            self._shelves, self._seen = [*self._shelves, shelf], self._seen | marks
        return self._shelves[cost]

    def _without_repeats(self, shelf: Shelf) -> tuple[Shelf, set[float]]:
        firsts: dict[float, int] = {}
        for line, mark in enumerate(_fingerprints(shelf.values)):
            if mark - mark == 0 and mark not in self._seen:
                firsts.setdefault(mark, line)
        kept = np.array(list(firsts.values()), dtype=int)
        return shelf.chosen(kept[shelf.ranks[kept].argsort(kind="stable")]), set(firsts)

    def pairs(self, cost: int) -> Iterator[Shelf]:
        """The products of two entries that cost this much together."""
        for cheaper in range(cost // 2 + 1):
            yield self[cheaper].times(self[cost - cheaper])


class FactorPool(Pool):
    """The factors in both indices, which get their ranks here."""

    def __init__(self, grid: Grid) -> None:
        super().__init__(
            grid, lambda cost: [shelf_of(vocabulary.mixed_factors(cost), grid)], DEAREST_FACTOR
        )

    def _without_repeats(self, shelf: Shelf) -> tuple[Shelf, set[float]]:
        shelf, marks = super()._without_repeats(shelf)
        return shelf._replace(ranks=len(self._seen) + np.arange(len(marks))), marks


def term_pool(grid: Grid) -> Pool:
    """Hypergeometric terms in ``k``: products of up to two simple ones."""
    simple = Pool(grid, lambda cost: [shelf_of(vocabulary.simple_terms(cost), grid)], DEAREST_TERM)

    def stock(cost: int) -> list[Shelf]:
        return [simple[cost], *simple.pairs(cost - 1)] if cost else [shelf_of([()], grid)]

    return Pool(grid, stock, DEAREST_TERM)


class Pools(NamedTuple):
    """A summand is a leader, times companions, times a term in ``k``, times ``w^k``."""

    leaders: Pool
    companions: Pool  # none, or one
    pairs: Pool  # two companions
    terms: Pool

    def kernels(self, cost: int) -> Iterator[tuple[Shelf, Shelf]]:
        """Leaders with companions that they outrank, so that a product comes in one order."""
        for price in range(cost + 1):
            lead = cost - price
            others = [self.companions[price]] if price - 1 <= lead else []
            others += [self.pairs[price]] if 0 <= price - 3 <= 2 * lead else []
            for companions in others:
                yield from _in_order(self.leaders[lead], companions)


def _in_order(leaders: Shelf, companions: Shelf) -> Iterator[tuple[Shelf, Shelf]]:
    """Runs of leaders, each with the companions that do not outrank them all."""
    if size := len(leaders.products) * len(companions.products):
        do_interleave = companions.ranks[-1] > leaders.ranks[0] and size > LARGE_BLOCK
        step = -(-len(leaders.products) // (RUNS if do_interleave else 1))
        for first in range(0, len(leaders.products), step):
            run = leaders.part(slice(first, first + step))
            if (allowed := companions.up_to(run.ranks[-1])).products:
                yield run, allowed


@lru_cache(maxsize=3)
def pools_on(points: tuple[tuple[int, int], ...]) -> Pools:
    grid = Grid(points)
    one = shelf_of([()], grid)
    factors = FactorPool(grid)
    return Pools(
        Pool(grid, lambda c: [factors[c]] + [one] * (c == NO_KERNEL_COST), DEAREST_FACTOR),
        Pool(grid, lambda c: [factors[c - 1] if c else one], DEAREST_FACTOR),
        Pool(grid, lambda c: factors.pairs(c - 3) if c >= 3 else [], DEAREST_COMPANION),
        term_pool(grid),
    )
