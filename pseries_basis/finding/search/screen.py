"""
Screening many kernels against many sequences at once, modulo a small prime.

A kernel whose sums end at ``k = n`` is a triangular matrix, so the coefficients follow from
the terms, and the question is whether their ratio is rational in ``k``. A kernel that ends
earlier is overdetermined, and must make the spare equations hold. A true solution always
passes; whatever passes is examined exactly afterwards.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import cache, lru_cache
from typing import Protocol

from ...algebra.arrays import np
from ...algebra.fields import Scalar
from ...algebra.modular import Array
from ...deadline import checkpoint
from .factors import inverse_table

# Small enough for a table of quotients that stays in cache, and for exact products in float64.
LARGEST_PRIME = 4093
ROWS = 26
BATCH = 4096
BROKEN = 2**30


class Kernel(Protocol):
    def at(self, n: int, k: int) -> Scalar: ...

    def __hash__(self) -> int: ...


@lru_cache(maxsize=4)
def _quotient_table(p: int) -> Array:
    """``d/v`` at ``2*p*(d + ROWS) + p + v``. Division by zero gives BROKEN, and so do both ends."""
    table = np.arange(-ROWS, ROWS + 1, dtype=np.int32)[:, None] * np.tile(inverse_table(p), 2) % p
    table[:, p] = table[0] = table[-1] = BROKEN
    return table.ravel()


class KernelBank:
    """
    The kernels that can be screened, with their inverse matrices, and the ``others``.

    Where a kernel ends early, unit columns complete it to a triangular matrix, and ``spare``
    marks the rows that hold the residues of its spare equations.
    """

    def __init__(self, kernels: Sequence[Kernel], tables: Array, p: int) -> None:
        """The tables hold the kernels' values for ``n < ROWS`` and ``k <= ROWS``."""
        self.p = p
        is_used = tables.any(axis=1)
        pivots = np.where(is_used, (tables != 0).argmax(axis=1), ROWS + np.arange(ROWS + 1))
        fits = is_used[:, 0] & ~is_used[:, ROWS] & (np.diff(pivots) > 0).all(axis=1)
        self.kernels = [kernel for kernel, ok in zip(kernels, fits) if ok]
        self.others = [kernel for kernel, ok in zip(kernels, fits) if not ok]
        which, k = np.nonzero(is_used[fits])
        places = pivots[fits][which, k]
        matrices = np.tile(np.identity(ROWS), (len(self.kernels), 1, 1))
        matrices[which, :, places] = tables[fits][which, :, k]
        self.spare = np.ones((len(self.kernels), ROWS), dtype=bool)
        self.spare[which, places] = False
        self.inverses = self._inverted(matrices)
        self.is_triangular = ~self.spare[:, ROWS // 2 :].any(axis=1)

    def _inverted(self, matrices: Array) -> Array:
        result = np.zeros_like(matrices)
        for n in range(ROWS):
            checkpoint()
            row = -(matrices[:, n : n + 1, :n] @ result[:, :n, : n + 1])[:, 0].astype(np.int64)
            row[:, n] += 1
            scale = inverse_table(self.p)[matrices[:, n, n].astype(np.int64)]
            result[:, n, : n + 1] = _reduce(row * scale[:, None], self.p)
        return result.astype(np.int16)

    def coefficients(self, chosen: Array, sequences: Array) -> Array:
        """Indexed by ``k``, kernel and sequence; the sequences are the columns given."""
        rows = len(sequences)
        inverses = self.inverses[chosen, :rows, :rows].transpose(1, 0, 2).reshape(-1, rows)
        products = inverses.astype(float) @ sequences.astype(float)
        return _reduce(products.astype(np.int32), self.p).reshape(rows, len(chosen), -1)

    def hits(self, sequences: Array, allowed: Array, rows: int) -> Iterator[tuple[Kernel, int]]:
        """
        The allowed kernels that pass, each with the number of the sequence.

        With fewer ``rows`` the test of a triangular kernel is quicker, and needs simpler ratios.
        """
        early = self._consistent(np.flatnonzero(allowed & ~self.is_triangular), sequences)
        full = self._rational(np.flatnonzero(allowed & self.is_triangular), sequences[:rows])
        for i, j in (*full, *early):
            c = self.coefficients([i], sequences[:, j : j + 1]).ravel()
            if _looks_like_a_term(c, self.spare[i, : len(c)]):
                yield self.kernels[i], j

    def _rational(self, group: Array, sequences: Array) -> Iterator[tuple[int, int]]:
        rows, count = sequences.shape
        width = max(1, BATCH // count)
        for chosen in (group[i : i + width] for i in range(0, len(group), width)):
            for first in range(0, count, BATCH):
                checkpoint()
                c = self.coefficients(chosen, sequences[:, first : first + BATCH])
                passed = has_rational_ratio(c.reshape(rows, -1), self.p).reshape(c.shape[1:])
                yield from ((int(chosen[i]), first + int(j)) for i, j in np.argwhere(passed))

    def _consistent(self, group: Array, sequences: Array) -> Iterator[tuple[int, int]]:
        """Two combinations of a kernel's spare equations stand for all of them."""
        rows = len(sequences)
        weights = self.spare[group, None, :rows] * _weights()[:, :rows]
        tests = _reduce((weights @ self.inverses[group, :rows, :rows]).astype(np.int32), self.p)
        residues = (tests[:, 0].astype(float) @ sequences.astype(float)).astype(np.int32)
        i, j = np.nonzero(_reduce(residues, self.p) == 0)
        passed = (tests[i, 1] * sequences.T[j]).sum(axis=1) % self.p == 0
        return zip(group[i[passed]].tolist(), j[passed].tolist())


@cache
def _weights() -> Array:
    return np.random.RandomState(0).randint(1, LARGEST_PRIME // 2, (2, ROWS)).astype(float)


def _looks_like_a_term(solution: Array, spare: Array) -> bool:
    """Whether the spare equations hold, and the later coefficients are nearly all nonzero."""
    later = solution[~spare][(~spare).sum() // 3 :]
    return not solution[spare].any() and np.count_nonzero(later) >= max(2, len(later) - 3)


def _reduce(values: Array, p: int) -> Array:
    # NumPy vectorizes division by a scalar, but not the remainder.
    values -= values // p * p
    return values


def _thiele_breaks_off(points: Array, values: Array, p: int) -> Array:
    """Whether Thiele's continued fraction meets a zero difference, as a rational function must."""
    table = _quotient_table(p)
    for step in range(1, len(points)):
        # A broken entry leads off an end of the table, so it spreads to the last one.
        places = values[1:] - values[0]
        places += (2 * p * (points[step:] - points[step - 1] + ROWS) + p)[:, None]
        values = table.take(places, mode="clip")
    return values[0] == BROKEN


@cache
def _orders(count: int) -> list[Array]:
    """Arrangements of the points, each without one of them."""
    shuffles = np.random.RandomState(0)
    return [
        shuffles.permutation(np.delete(np.arange(count, dtype=np.int32), i))
        for i in range(min(count, 5))
    ]


def has_rational_ratio(coefficients: Array, p: int) -> Array:
    """For each column: false only if its ratio is no rational function of low degree."""
    coefficients = coefficients[min(3, max(0, len(coefficients) // 4 - 3)) :]
    ratios = _reduce(coefficients[1:] * inverse_table(p).take(coefficients[:-1]), p)
    survivors = np.arange(ratios.shape[1])
    # A zero can also come by chance, but hardly again with other points in other orders.
    for order in _orders(len(ratios)):
        if len(survivors):
            chosen = (
                ratios[order] if len(survivors) == ratios.shape[1] else ratios[:, survivors][order]
            )
            survivors = survivors[_thiele_breaks_off(order, chosen, p)]
    passed = np.zeros(ratios.shape[1], dtype=bool)
    passed[survivors] = True
    return passed
