"""
The kernels that are polynomials in ``n``, simplest first.

Up to a factor in ``k``, such a kernel is a product of *falling* runs ``binomial(a*n + c, m*k)``
and *rising* runs ``binomial(a*n + m*k + c, m*k)``, in one way only. So ``binomial(n + k, 2*k)`` is
met as ``binomial(n, k)*binomial(n + k, k)``, and no kernel is tried twice.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence
from functools import cache, lru_cache, reduce
from math import comb, inf, prod
from typing import NamedTuple

from ...algebra.arrays import np
from ...algebra.modular import Array, remainders
from ...bases.binomials import Binomial
from ...deadline import checkpoint
from .grammar import Bounds
from .screen import ROWS


def _binomial_at(binomial: Binomial, n: int, k: int) -> int:
    a, b, c, m, r = binomial
    top, bottom = a * n + b * k + c, m * k + r
    if bottom < 0:
        return 0
    return comb(top, bottom) if top >= 0 else (-1) ** bottom * comb(bottom - top - 1, bottom)


@cache
def _table(binomial: Binomial, exponent: int, p: int) -> Array:
    if exponent > 1:
        return _table(binomial, exponent - 1, p) * _table(binomial, 1, p) % p
    rows = [[_binomial_at(binomial, n, k) % p for k in range(ROWS + 1)] for n in range(ROWS)]
    return np.array(rows, dtype=np.int32)


class Runs(NamedTuple):
    """A kernel in a factorial basis, as binomials with integer entries."""

    binomials: tuple[Binomial, ...]

    @property
    def degree(self) -> int:
        """By how much its degree in ``n`` grows with each step of ``k``."""
        return sum(binomial.m for binomial in self.binomials)

    def at(self, n: int, k: int) -> int:
        return prod(_binomial_at(binomial, n, k) for binomial in self.binomials)

    @staticmethod
    def tables(kernels: Sequence[Runs], p: int) -> Array:
        tables = np.ones((len(kernels), ROWS, ROWS + 1), dtype=np.int16)
        for table, kernel in zip(tables, kernels):
            powers = [_table(binomial, e, p) for binomial, e in Counter(kernel.binomials).items()]
            table[:] = reduce(lambda left, right: remainders(left * right, p), powers)
        return tables


def _is_normal(runs: Sequence[Binomial]) -> bool:
    """Whether the sum ends, and the kernel is not another one with its index shifted."""
    ends = [(a / m, c, a) for a, b, c, m, _ in runs if not b]
    if not ends:
        return False
    slope, offset, a = min(ends)
    return 0 <= offset < max(a, 2 * (slope < 1))


@lru_cache(maxsize=8)
def _priced_runs(bounds: Bounds) -> list[tuple[int, Binomial]]:
    return sorted(
        (2 * m + 3 * (a - 1) + 3 * distance, Binomial(a, m * rising, c, m, 0))
        for a in range(1, bounds.slope + 1)
        for m in range(1, bounds.stride + 1)
        for c in range(-1, a + bounds.offset)
        # After a shift of the index by one, a plain a*n has become a*n + a.
        if (distance := min(abs(c), 1 + abs(c - a))) <= bounds.offset
        for rising in (0, 1)
    )


@lru_cache(maxsize=256)
def polynomial_kernels(bounds: Bounds, cost: int, degree: float = inf) -> tuple[Runs, ...]:
    """Those of this cost, and of at most this degree."""
    runs = _priced_runs(bounds)

    def products(
        first: int, left: int, room: float, chosen: tuple[Binomial, ...]
    ) -> Iterator[Runs]:
        checkpoint()
        if not left and _is_normal(chosen):
            yield Runs(chosen)
        for i, (price, run) in enumerate(runs[first:], first):
            if price > left:
                break
            for count in range(1, int(min(bounds.power, left - price + 1, room / run.m)) + 1):
                rest = left - price - count + 1
                if rest == 0 or rest >= price:
                    yield from products(i + 1, rest, room - count * run.m, chosen + (run,) * count)

    return tuple(sorted(products(0, cost, degree, ())))
