"""
Adding up millions of summands at once, and looking the sums up.

ALGORITHM:

A sum over ``k`` of a product of two factors is an entry of a matrix product, so three such
products give every sum of a block at three consecutive ``n``. Their *curvature*
``s(n-1)*s(n+1)/s(n)^2`` does not change under a factor ``C*z^n``, and a prefactor ``h(n)``
multiplies it by its own. So one table of the target's curvature over that of every likely ``h``
tests all prefactors in one look-up. Floating point only suggests: each hit is examined exactly.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from ...algebra.arrays import np
from ...algebra.modular import Array
from ...deadline import checkpoint
from .pools import Shelf, outer
from .vocabulary import Span

BATCH = 2**14  # sums at a time: they stay in cache
SMALL_BLOCK = 2**14  # below this, sorting by balance costs more than it saves
IGNORED_BITS, HASH_BITS = 26, 20  # of a float's 52
NEAR, FAR = 2.0 ** (IGNORED_BITS - 56), 1e-5  # relative errors allowed


class Rows(NamedTuple):
    """The ``n`` at which sums are taken. The far one only checks what passes the others."""

    before: int
    middle: int
    after: int
    far: int

    def points(self) -> tuple[tuple[int, int], ...]:
        return tuple((n, k) for n in self for k in range(2 * n + 2))

    def places(self, span: Span) -> list[slice]:
        """Where the terms of each row's sum lie among the points."""
        starts = [sum(2 * m + 2 for m in self[:i]) for i in range(len(self))]
        ranges = map(span.at, self)
        return [slice(start + ks.start, start + ks.stop) for start, ks in zip(starts, ranges)]

    def invariants(self, before: Array, middle: Array, after: Array, far: Array) -> list[Array]:
        """Two numbers that a factor ``C*z^n`` leaves alone."""
        step = after / middle
        return [step * before / middle, far / after / step ** (self.far - self.after)]


USUAL_ROWS = Rows(6, 7, 8, 14)


def _bins(values: Array) -> Array:
    bins = values.view(np.int64) >> IGNORED_BITS
    bins &= 2**HASH_BITS - 1
    return bins


class Wanted:
    """The pairs of invariants that a sum may have, by number."""

    def __init__(self, curvatures: Array, checks: Array) -> None:
        self.numbers = np.argsort(curvatures, kind="stable")
        self.curvatures, self.checks = curvatures[self.numbers], checks[self.numbers]
        self.marked = np.zeros(2**HASH_BITS, dtype=bool)
        for error in (-NEAR, NEAR):
            self.marked[_bins(curvatures * (1 + error))] = True

    def near(self, curvatures: Array) -> tuple[Array, Array]:
        """The pairs of a place among the given values and a place among those wanted."""
        margin = NEAR * np.abs(curvatures)
        first = self.curvatures.searchsorted(curvatures - margin)
        (close,) = np.nonzero(
            np.abs(self.curvatures.take(first, mode="clip") - curvatures) < margin
        )
        counts = self.curvatures.searchsorted((curvatures + margin)[close]) - first[close]
        places = np.repeat(close, counts)
        return places, first[places] + np.arange(len(places)) - places.searchsorted(places)


def _groups(left: Array, right: Array, balanced: bool | None) -> Iterator[tuple[Array, Array]]:
    """Lines of both sides that may go together, given their imbalances."""
    if balanced is None or len(left) * len(right) < SMALL_BLOCK:
        yield np.arange(len(left)), np.arange(len(right))
    elif balanced:
        for imbalance in np.intersect1d(left, -right):
            yield np.flatnonzero(left == imbalance), np.flatnonzero(right == -imbalance)
    else:
        yield np.flatnonzero(left), np.arange(len(right))
        yield np.flatnonzero(left == 0), np.flatnonzero(right)


def _marked(left: Sequence[Array], right: Sequence[Array], marked: Array) -> Iterator[Array]:
    """The two lines and the curvature of each sum that falls in a marked bin."""
    height = min(len(left[0]), max(128, BATCH // len(right[0])))
    width = max(1, BATCH // height)
    for j in range(0, len(right[0]), width):
        columns = [np.ascontiguousarray(table[j : j + width].T) for table in right]
        for i in range(0, len(left[0]), height):
            checkpoint()
            before, middle, after = (a[i : i + height] @ b for a, b in zip(left, columns))
            before *= after
            middle *= middle
            before /= middle
            places = np.flatnonzero(marked.take(_bins(before)))
            lines = places // before.shape[1]
            yield np.array([lines + i, places - lines * before.shape[1] + j, before.take(places)])


def sweep(
    shelves: Sequence[Shelf], span: Span, rows: Rows, wanted: Wanted, balanced: bool | None
) -> list[tuple[list[int], int]]:
    """The hits among the products of three shelves: a line of each, and the number wanted."""
    order = sorted(range(3), key=lambda i: -len(shelves[i].values))
    large, second, third = (shelves[i] for i in order)
    places = rows.places(span)
    right = [outer(second.values[:, place], third.values[:, place]) for place in places[:3]]
    imbalances = (second.imbalances[:, None] + third.imbalances).ravel()
    hits = []
    with np.errstate(all="ignore"):
        for mine, theirs in _groups(large.imbalances, imbalances, balanced):
            if not (len(mine) and len(theirs)):
                continue
            left = [large.values[mine, place] for place in places[:3]]
            i, j, curvatures = np.hstack(
                list(_marked(left, [r[theirs] for r in right], wanted.marked))
            )
            close, entries = wanted.near(curvatures)
            if not len(close):
                continue
            lines = [
                mine[i[close].astype(int)],
                *divmod(theirs[j[close].astype(int)], len(third.values)),
            ]
            terms = large.values[lines[0]] * second.values[lines[1]] * third.values[lines[2]]
            checks = rows.invariants(*(terms[:, place].sum(axis=1) for place in places))[1]
            for hit in np.flatnonzero(np.abs(checks / wanted.checks[entries] - 1) < FAR):
                chosen = [int(lines[order.index(shelf)][hit]) for shelf in range(3)]
                hits.append((chosen, int(wanted.numbers[entries[hit]])))
    return hits
