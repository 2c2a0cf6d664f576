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
from .shelves import Shelf, outer
from .sieve import FIRST_POINTS
from .vocabulary import Span

BATCH = 2**14  # sums at a time: they stay in cache
SMALL_BLOCK = 2**14  # below this, sorting by balance costs more than it saves
MAX_MATCHES = 2**15  # of a block; more come only where the terms give little away
IGNORED_BITS, HASH_BITS = 26, 20  # of a float's 52
NEAR, FAR = 2.0 ** (IGNORED_BITS - 56), 1e-5  # relative errors allowed
SCRAMBLER = 0x61C8864680B583EB  # for Fibonacci hashing

Lines = Array  # the numbers of some lines of a table, or a slice, which copies nothing
ALL = slice(None)


class Rows(NamedTuple):
    """The ``n`` at which sums are taken. The far one only checks what passes the others."""

    before: int
    middle: int
    after: int
    far: int

    def points(self) -> tuple[tuple[int, int], ...]:
        return (*((n, k) for n in self for k in range(2 * n + 2)), *FIRST_POINTS)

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


def _bins(values: Array, out: Array = None) -> Array:
    """By the last bits that can be trusted."""
    bins = np.right_shift(values.view(np.int64), IGNORED_BITS, out=out)
    bins &= 2**HASH_BITS - 1
    return bins


def _other_bins(values: Array) -> Array:
    """By all the bits that can be trusted, scrambled."""
    scrambled = (values.view(np.int64) >> IGNORED_BITS) * SCRAMBLER
    return (scrambled >> 64 - HASH_BITS) & 2**HASH_BITS - 1


class Wanted:
    """The pairs of invariants that a sum may have, by number."""

    def __init__(self, curvatures: Array, checks: Array) -> None:
        self.numbers = np.argsort(curvatures, kind="stable")
        self.curvatures, self.checks = curvatures[self.numbers], checks[self.numbers]
        self.marked, self._marked_too = (np.zeros(2**HASH_BITS, dtype=bool) for _ in range(2))
        for error in (-NEAR, NEAR):
            self.marked[_bins(curvatures * (1 + error))] = True
            self._marked_too[_other_bins(curvatures * (1 + error))] = True

    def near(self, curvatures: Array) -> tuple[Array, Array]:
        """The pairs of a place among the given values and a place among those wanted."""
        (likely,) = self._marked_too[_other_bins(curvatures)].nonzero()
        values = curvatures[likely]
        margin = NEAR * np.abs(values)
        first = self.curvatures.searchsorted(values - margin)
        counts = (self.curvatures.searchsorted(values + margin) - first) * np.isfinite(values)
        counts[counts.cumsum() > MAX_MATCHES] = 0
        places = np.repeat(np.arange(len(values)), counts)
        return likely[places], first[places] + np.arange(len(places)) - places.searchsorted(places)


def _groups(left: Array, right: Array, balanced: bool | None) -> Iterator[tuple[Lines, Lines]]:
    """Lines of both sides that may go together, given their imbalances."""
    if balanced is None or len(left) * len(right) < SMALL_BLOCK:
        yield ALL, ALL
    elif balanced:
        for imbalance in np.intersect1d(left, -right):
            yield np.flatnonzero(left == imbalance), np.flatnonzero(right == -imbalance)
    else:
        yield np.flatnonzero(left), ALL
        yield np.flatnonzero(left == 0), np.flatnonzero(right)


def _curved_alike(left: Sequence[Array], right: Sequence[Array], wanted: Wanted) -> Array:
    """The two lines of each sum that has a wanted curvature, and the place of that."""
    height = min(len(left[0]), max(128, BATCH // len(right[0])))
    width = max(1, BATCH // height)
    found = []
    for j in range(0, len(right[0]), width):
        columns = [np.ascontiguousarray(table[j : j + width].T) for table in right]
        places, curvatures = [], []
        for i in range(0, len(left[0]), height):
            checkpoint()
            before, middle, after = (a[i : i + height] @ b for a, b in zip(left, columns))
            before *= after
            middle *= middle
            before /= middle
            bins = _bins(before, after.view(np.int64)).ravel()
            (marked,) = wanted.marked.take(bins, mode="clip").nonzero()
            places.append(marked + i * before.shape[1])
            curvatures.append(before.take(marked))
        close, entries = wanted.near(np.concatenate(curvatures))
        mine, theirs = divmod(np.concatenate(places)[close], columns[0].shape[1])
        found.append([mine, theirs + j, entries])
    return np.hstack(found)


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
            tables = [large.values[mine, p] for p in places[:3]], [r[theirs] for r in right]
            if not all(len(side[0]) for side in tables):
                continue
            i, j, entries = _curved_alike(*tables, wanted)[:, :MAX_MATCHES]
            if not len(entries):
                continue
            pairs = np.arange(len(imbalances))[theirs][j]
            lines = [np.arange(len(large.values))[mine][i], *divmod(pairs, len(third.values))]
            terms = large.values[lines[0]] * second.values[lines[1]] * third.values[lines[2]]
            checks = rows.invariants(*(terms[:, place].sum(axis=1) for place in places))[1]
            for hit in np.flatnonzero(np.abs(checks / wanted.checks[entries] - 1) < FAR):
                chosen = [int(lines[order.index(shelf)][hit]) for shelf in range(3)]
                hits.append((chosen, int(wanted.numbers[entries[hit]])))
    return hits
