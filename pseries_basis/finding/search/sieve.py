"""
Sieving millions of kernels by the first terms, whatever their coefficients.

ALGORITHM:

At ``n = 1, 2, ...`` a sum has few terms. Let the prefactor be given, and ``c(0) = 1``. Then each
of these rows either determines one more coefficient, or must hold already. A kernel stays for as
long as its coefficients begin like one of the vocabulary. So the work is that of the kernels alone,
where a sweep multiplies it by the number of coefficients. Floating point only suggests.
"""

from __future__ import annotations

from collections.abc import Iterator
from itertools import islice

from ...algebra.arrays import np
from ...algebra.modular import Array
from ...deadline import checkpoint

FIRST_ROWS = range(1, 5)
FIRST_POINTS = tuple((n, k) for n in FIRST_ROWS for k in range(n + 1))
BATCH, BATCHES = 2**14, 16  # the survivors of so many go on together
HASH_BITS, IGNORED_BITS = 18, 32
GENERIC = 0.7390851332151607  # a root of no small polynomial
ROUNDING = 1e-12  # a difference so much smaller than its terms is 0


def _row(n: int) -> slice:
    return slice(FIRST_POINTS.index((n, 0)), FIRST_POINTS.index((n, n)) + 1)


def at_first_indices(terms: Array) -> Array:
    """The values at ``k = 0, 1, ...`` in a table of terms in ``k``."""
    return terms[:, -len(FIRST_ROWS) - 1 :]


def _extended(key: Array, c: Array) -> Array:
    """One number for the coefficients so far. A fraction would often lie on the edge of a bin."""
    return key * GENERIC + c


def _bins(keys: Array) -> Array:
    bins = keys.view(np.int64) >> IGNORED_BITS
    bins &= 2**HASH_BITS - 1
    return bins


def _left_over(total: Array, known: Array) -> Array:
    rest = total - known
    rest *= np.abs(rest) > ROUNDING * np.abs(total)
    return rest


def _monomials(table: Array) -> list[Array]:
    """
    Of these, the key of ``c(1), c(2)`` and what is left of either row are combinations.

    A product's monomials are the products of its factors', so matrices multiply them in bulk.
    """
    k10, k11, k20, k21, k22 = table[: _row(2).stop]
    over11, over22 = ((pivot != 0) / (pivot + (pivot == 0)) for pivot in (k11, k22))
    one, c1 = np.ones_like(k10), np.array([over11, k10 * over11])
    second = np.array([one, k20, *(c1 * k21)])
    return [np.array([one, *c1, *(second * over22)]), second, np.array([one, k10, k11])]


def _weights(a1: float, a2: float) -> list[Array]:
    """Those combinations. The first row holds only if it has no pivot, which would spoil it."""
    c1, second = np.array([a1, -1]), np.array([a2, -1, -a1, 1])
    key = [GENERIC**2, *(GENERIC * c1), *second]
    return [np.array(key), second, np.array([a1, -1, GENERIC])]


class Sieve:
    """Its tables have one line for each factor, which ends with the values at the first points."""

    def __init__(self, coefficients: Array) -> None:
        coefficients = at_first_indices(coefficients)
        coefficients = coefficients[(coefficients[:, 0] == 1) & coefficients.all(axis=1)]
        self._is_beginning = np.zeros((len(FIRST_ROWS) + 1, 2**HASH_BITS), dtype=bool)
        keys = np.ones(len(coefficients))
        for k, marks in enumerate(self._is_beginning):
            keys = _extended(keys, coefficients[:, k]) if k else keys
            marks[_bins(keys)] = True

    def pairs(self, left: Array, right: Array, sums: Array, most: int) -> Array:
        """
        The lines of both tables whose product may give a line of ``sums`` at the first rows.

        Terms such as ``1, 1, 1, 1`` fit a good part of all kernels, so it stops at ``most``.
        """
        left, right = (table[:, -len(FIRST_POINTS) :].T.copy() for table in (left, right))
        found = np.zeros((2, 0), dtype=int)
        with np.errstate(all="ignore"):
            batches = self._roughly(left, right, sums)
            while found.shape[1] < most and (several := list(islice(batches, BATCHES))):
                i, j, s = np.hstack(several)
                kept = self._kept(left, right, sums, i, j, s)
                found = np.hstack([found, [i[kept], j[kept]]])
        return np.unique(found[:, :most], axis=1)

    def _roughly(self, left: Array, right: Array, sums: Array) -> Iterator[Array]:
        """Each of two rows gives a coefficient; or the second holds already; or the first does."""
        mine, theirs = ([table.T.copy() for table in _monomials(side)] for side in (left, right))
        width = right.shape[1]
        height = max(1, BATCH // width)
        for number, (a1, a2, *_) in enumerate(sums.tolist()):
            columns = [(table * w).T.copy() for table, w in zip(theirs, _weights(a1, a2))]
            for first in range(0, left.shape[1], height):
                checkpoint()
                keys, *rests = (a[first : first + height] @ b for a, b in zip(mine, columns))
                is_likely = self._is_beginning[2].take(_bins(keys), mode="clip")
                for rest, total in zip(rests, (a2, a1)):
                    is_likely |= np.abs(rest, out=rest) <= ROUNDING * abs(total)
                i, j = divmod(np.flatnonzero(is_likely), width)
                yield np.array([i + first, j, np.full(len(i), number)])

    def _kept(self, left: Array, right: Array, sums: Array, *choices: Array) -> Array:
        """The places of the choices that pass all the rows."""
        kept = np.arange(len(choices[0]))
        known, keys = np.ones((1, len(kept))), np.ones(len(kept))
        last = np.zeros(len(kept), dtype=int)  # the coefficients past it are held as 0
        for n in FIRST_ROWS:
            i, j, s = (numbers[kept] for numbers in choices)
            row = left[_row(n)].take(i, axis=1) * right[_row(n)].take(j, axis=1)
            rest = _left_over(sums[s, n - 1], (row[:-1] * known).sum(axis=0))
            pivots = row[last + 1, np.arange(len(kept))]
            is_new = pivots != 0
            c = np.where(is_new, rest / pivots, 0)
            known = np.vstack([known, np.zeros(len(kept))])
            known[last + 1, np.arange(len(kept))] = c
            last, keys = last + is_new, np.where(is_new, _extended(keys, c), keys)
            (passed,) = (self._is_beginning[last, _bins(keys)] & (is_new | (rest == 0))).nonzero()
            kept, known, keys, last = kept[passed], known[:, passed], keys[passed], last[passed]
        return kept[last > 0]  # the others have shown nothing
