"""
Screening many kernels against many sequences at once, modulo a small prime.

A kernel whose sums end at ``k = n`` is a triangular matrix, so the coefficients follow from
the terms, and the question is whether their ratio is rational in ``k``. A kernel that ends
earlier is overdetermined, and must make the spare equations hold. A true solution always
passes; whatever passes is examined exactly afterwards.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import cache
from random import Random
from typing import Protocol

from ...algebra.arrays import np
from ...algebra.fields import Scalar
from ...algebra.modular import Array
from ...deadline import checkpoint
from .factors import inverse_table

# Small enough that ROWS products of residues about 0 add up exactly in a 32-bit float.
LARGEST_PRIME = 1531
ROWS = 26
BATCH = 4096
PASSES = 5


class Kernel(Protocol):
    def at(self, n: int, k: int) -> Scalar: ...

    def __hash__(self) -> int: ...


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
        matrices = np.tile(np.identity(ROWS, dtype=np.float32), (len(self.kernels), 1, 1))
        matrices[which, :, places] = tables[fits][which, :, k]
        self.spare = np.ones((len(self.kernels), ROWS), dtype=bool)
        self.spare[which, places] = False
        self.inverses = self._inverted(reduced(matrices, p))
        self.is_triangular = ~self.spare[:, ROWS // 2 :].any(axis=1)

    def _inverted(self, matrices: Array) -> Array:
        result = np.zeros_like(matrices)
        for n in range(ROWS):
            checkpoint()
            row = -(matrices[:, n : n + 1, :n] @ result[:, :n, : n + 1])[:, 0]
            row[:, n] += 1
            scale = inverse_table(self.p)[matrices[:, n, n].astype(int)].astype(np.float32)
            result[:, n, : n + 1] = reduced(reduced(row, self.p) * scale[:, None], self.p)
        return result

    def coefficients(self, chosen: Array, sequences: Array) -> Array:
        """Indexed by ``k``, kernel and sequence; the sequences are the columns given."""
        rows = len(sequences)
        inverses = self.inverses[chosen, :rows, :rows].transpose(1, 0, 2).reshape(-1, rows)
        return reduced(inverses @ sequences, self.p).reshape(rows, len(chosen), -1)

    def hits(self, sequences: Array, rows: int) -> Iterator[tuple[Kernel, int]]:
        """
        The kernels that pass, each with the number of the sequence.

        With fewer ``rows`` the test of a triangular kernel is quicker, and needs simpler ratios.
        """
        early = self._consistent(np.flatnonzero(~self.is_triangular), sequences)
        full = self._rational(np.flatnonzero(self.is_triangular), sequences, rows)
        for i, j in (*full, *early):
            c = self.coefficients([i], sequences[:, j : j + 1]).ravel()
            if _looks_like_a_term(c, self.spare[i, : len(c)]):
                yield self.kernels[i], j

    def _rational(self, group: Array, sequences: Array, rows: int) -> Iterator[tuple[int, int]]:
        """One quick pass over all, and further ones over the few that it leaves."""
        short, count = sequences[:rows], sequences.shape[1]
        width = max(1, BATCH // count)
        places, survivors = [np.zeros((2, 0), dtype=int)], [short[:, :0]]
        for chosen in (group[i : i + width] for i in range(0, len(group), width)):
            for first in range(0, count, BATCH):
                checkpoint()
                c = self.coefficients(chosen, short[:, first : first + BATCH])
                passed = np.flatnonzero(_fits_a_ratio(c.reshape(len(short), -1), 0, self.p))
                i, j = np.divmod(passed, c.shape[2])
                places.append(np.array([chosen[i], first + j]))
                survivors.append(c[:, i, j])
        found = np.hstack(places)[:, has_rational_ratio(np.hstack(survivors), self.p)]
        if len(short) < len(sequences):
            inverses = self.inverses[found[0], : len(sequences), : len(sequences)]
            c = reduced(np.einsum("ikn,ni->ki", inverses, sequences[:, found[1]]), self.p)
            found = found[:, has_rational_ratio(c, self.p)]
        return zip(*found.tolist())

    def _consistent(self, group: Array, sequences: Array) -> Iterator[tuple[int, int]]:
        """Two combinations of a kernel's spare equations stand for all of them."""
        rows = len(sequences)
        weights = self.spare[group, None, :rows] * _weights()[:, :rows]
        tests = reduced(weights @ self.inverses[group, :rows, :rows], self.p)
        i, j = np.nonzero(reduced(tests[:, 0] @ sequences, self.p) == 0)
        passed = reduced((tests[i, 1] * sequences.T[j]).sum(axis=1), self.p) == 0
        return zip(group[i[passed]].tolist(), j[passed].tolist())


@cache
def _weights() -> Array:
    weights = Random(0).choices(range(1, LARGEST_PRIME // 2), k=2 * ROWS)
    return np.array(weights, dtype=np.float32).reshape(2, ROWS)


def _looks_like_a_term(solution: Array, spare: Array) -> bool:
    """Whether the spare equations hold, and the later coefficients are nearly all nonzero."""
    later = solution[~spare][(~spare).sum() // 3 :]
    return not solution[spare].any() and np.count_nonzero(later) >= max(2, len(later) - 3)


def reduced(values: Array, p: int) -> Array:
    """Floats with integer values, brought near 0 in place. This is far quicker than ``%``."""
    multiples = values * (1 / p)
    np.rint(multiples, out=multiples)
    multiples *= p
    values -= multiples
    return values


@cache
def _points(count: int, attempt: int) -> Array:
    """The ``k`` at which a ratio is tested. Each attempt leaves out another, and reorders them."""
    points = np.arange(min(3, max(0, count // 4 - 3)), count - 1)
    kept = np.delete(points, attempt % len(points))
    return np.array(Random(attempt).sample(kept.tolist(), len(kept))) if attempt else kept


def _fits_a_ratio(coefficients: Array, attempt: int, p: int) -> Array:
    """
    For each column, whether ``u(k)*c(k) = v(k)*c(k+1)`` can hold with an equation to spare.

    This is Thiele's continued fraction without divisions. It ends in 0 if the ratio is rational,
    and also if it meets a 0 by chance. It always would where two coefficients in a row vanish,
    which those of a term do not.
    """
    points = _points(len(coefficients), attempt)
    # Scattered points give larger factors, for which 32 bits are too few.
    kind = float if attempt else np.float32
    old, new = (coefficients[points + i].astype(kind, copy=False) for i in (1, 0))
    places, is_term = points.astype(kind)[:, None], np.logical_or(old, new).all(axis=0)
    for step in range(1, len(points)):
        cross = old[1:] * new[0]
        cross -= new[1:] * old[0]
        old, new = new[1:] * (places[step:] - places[step - 1]), reduced(cross, p)
    return (new[0] == 0) & is_term


def has_rational_ratio(coefficients: Array, p: int) -> Array:
    """The numbers of the columns whose ratio may be a rational function of low degree."""
    survivors = np.arange(coefficients.shape[1])
    for attempt in range(1, PASSES):
        if len(survivors):
            survivors = survivors[_fits_a_ratio(coefficients[:, survivors], attempt, p)]
    return survivors
