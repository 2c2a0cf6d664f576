"""Products of factors, with their values as floats."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from itertools import chain
from typing import NamedTuple

from ...algebra.arrays import np
from ...algebra.fields import Scalar
from ...algebra.modular import Array
from .factors import Grid, Product, imbalance_of

NO_RANK = -1


class Shelf(NamedTuple):
    """
    Products, with one line or entry of each table.

    The factors in both indices are numbered, cheapest first. A product's rank is its last number.
    """

    products: Sequence[Product]
    values: Array
    imbalances: Array
    ranks: Array
    bases: Sequence[Scalar] = ()  # the w of a factor w^k in each line, if there are such

    def times(self, other: Shelf) -> Shelf:
        return self.paired(other, *np.indices([len(self.values), len(other.values)]).reshape(2, -1))

    def paired(self, other: Shelf, mine: Array, theirs: Array) -> Shelf:
        """The products of these lines, one by one."""
        with np.errstate(all="ignore"):  # what overflows matches nothing
            values = self.values[mine] * other.values[theirs]
        return Shelf(
            [self.products[i] + other.products[j] for i, j in zip(mine.tolist(), theirs.tolist())],
            values,
            self.imbalances[mine] + other.imbalances[theirs],
            np.maximum(self.ranks[mine], other.ranks[theirs]),
        )

    def chosen(self, lines: Array) -> Shelf:
        """Those with these numbers, but for their bases."""
        return Shelf([self.products[i] for i in lines.tolist()], *(t[lines] for t in self[1:-1]))

    def part(self, lines: slice) -> Shelf:
        return Shelf(*(column[lines] for column in self))

    def up_to(self, rank: int) -> Shelf:
        """The ranks must be in order."""
        return self.part(slice(self.ranks.searchsorted(rank, "right")))


def shelf_of(products: Iterable[Product], grid: Grid) -> Shelf:
    listed = list(products)
    imbalances = np.array([imbalance_of(product) for product in listed], dtype=int)
    with np.errstate(all="ignore"):
        return Shelf(listed, grid.tables(listed), imbalances, np.full(len(listed), NO_RANK))


def joined(shelves: Sequence[Shelf]) -> Shelf:
    products, *tables, bases = zip(*shelves)
    values, imbalances, ranks = map(np.concatenate, tables)
    return Shelf(list(chain(*products)), values, imbalances, ranks, list(chain(*bases)))


def outer(left: Array, right: Array) -> Array:
    """Every line of one table times every line of the other."""
    with np.errstate(all="ignore"):  # what overflows matches nothing
        return (left[:, None] * right).reshape(-1, left.shape[1])
