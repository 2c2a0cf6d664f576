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

from sage.rings.integer_ring import ZZ

from ...algebra import modular
from ...algebra.arrays import np
from ...algebra.modular import Array
from ...bases.binomials import Binomial
from ...deadline import checkpoint
from .grammar import Candidate

# Small enough for a table of quotients that stays in cache, and for exact products in float64.
LARGEST_PRIME = 4093
ROWS = 26
BATCH = 4096
BROKEN = 2**30


@lru_cache(maxsize=4)
def inverse_table(p: int) -> Array:
    return modular.inverses(np.arange(p, dtype=np.int64), p).astype(np.int32)


@lru_cache(maxsize=4)
def _quotient_table(p: int) -> Array:
    """``d/v`` at ``2*p*(d + ROWS) + p + v``. Division by zero gives BROKEN, and so do both ends."""
    table = np.arange(-ROWS, ROWS + 1, dtype=np.int32)[:, None] * np.tile(inverse_table(p), 2) % p
    table[:, p] = table[0] = table[-1] = BROKEN
    return table.ravel()


def binomial_at(binomial: Binomial, n: int, k: int) -> ZZ:
    a, b, c, m, r = binomial
    return ZZ(a * n + b * k + c).binomial(m * k + r)


@cache
def _table(binomial: Binomial, p: int) -> Array:
    rows = [[int(binomial_at(binomial, n, k) % p) for k in range(ROWS + 1)] for n in range(ROWS)]
    return np.array(rows, dtype=np.int64)


class KernelBank:
    """
    The kernels that can be screened, with their inverse matrices, and the ``others``.

    Where a kernel ends early, unit columns complete it to a triangular matrix, and ``spare``
    marks the rows that hold the residues of its spare equations.
    """

    def __init__(self, candidates: Sequence[Candidate], p: int) -> None:
        self.p = p
        self.kernels: list[Candidate] = []
        self.others: list[Candidate] = []
        matrices, spare = [], []
        for candidate in candidates:
            checkpoint()
            table = _table(candidate.binomials[0], p)
            for binomial in candidate.binomials[1:]:
                table = table * _table(binomial, p) % p
            count = int(table.any(axis=0).sum())
            pivots = (table[:, :count] != 0).argmax(axis=0)
            if (
                count > ROWS
                or not count
                or not table[:, :count].any(axis=0).all()
                or (np.diff(pivots) <= 0).any()
            ):
                self.others.append(candidate)
                continue
            matrix, unused = np.identity(ROWS, dtype=np.int64), np.ones(ROWS, dtype=bool)
            matrix[:, pivots], unused[pivots] = table[:, :count], False
            self.kernels.append(candidate)
            matrices.append(matrix)
            spare.append(unused)
        self.spare = np.array(spare, dtype=bool).reshape(-1, ROWS)
        self.inverses = self._inverted(np.array(matrices, dtype=np.float64).reshape(-1, ROWS, ROWS))
        self.is_triangular = ~self.spare[:, ROWS // 2 :].any(axis=1)

    def _inverted(self, matrices: Array) -> Array:
        result = np.zeros_like(matrices)
        for n in range(ROWS):
            row = -(matrices[:, n : n + 1, :n] @ result[:, :n])[:, 0]
            row[:, n] += 1
            scale = inverse_table(self.p)[matrices[:, n, n].astype(np.int64)]
            result[:, n] = row % self.p * scale[:, None] % self.p
        return result

    def coefficients(self, chosen: Array, sequences: Array) -> Array:
        """Indexed by ``k``, kernel and sequence; the sequences are the columns given."""
        rows = len(sequences)
        inverses = self.inverses[chosen, :rows, :rows].transpose(1, 0, 2).reshape(-1, rows)
        products = inverses @ sequences.astype(np.float64)
        return (
            _reduce(products.astype(np.int64), self.p)
            .astype(np.int32)
            .reshape(rows, len(chosen), -1)
        )

    def hits(self, sequences: Array) -> Iterator[tuple[Candidate, int]]:
        """The kernels that pass, each with the number of the sequence."""
        rows, count = sequences.shape
        for triangular in (True, False):
            group = np.flatnonzero(self.is_triangular == triangular)
            width = max(1, BATCH // count)
            for chosen in (group[i : i + width] for i in range(0, len(group), width)):
                for first in range(0, count, BATCH):
                    checkpoint()
                    c = self.coefficients(chosen, sequences[:, first : first + BATCH])
                    spare = self.spare[chosen, :rows].T
                    if triangular:
                        passed = has_rational_ratio(c.reshape(rows, -1), self.p).reshape(
                            c.shape[1:]
                        )
                    else:
                        passed = ~((c != 0) & spare[:, :, None]).any(axis=0)
                    for i, j in np.argwhere(passed):
                        if _looks_like_a_term(c[:, i, j], spare[:, i]):
                            yield self.kernels[chosen[i]], first + int(j)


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
