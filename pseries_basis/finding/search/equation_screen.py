"""
Screening a kernel against the equation, modulo a prime, where the terms cannot do it.

A series in a kernel ends at each root of the kernel, negative or fractional as it may be. There
the equation is a linear relation among the first coefficients. Most kernels have more roots than
coefficients, and so many relations force the first coefficients to vanish. That rules the kernel
out, for a small part of what the solver would cost.
"""

from __future__ import annotations

from collections.abc import Sequence
from math import lcm

from ...algebra import modular
from ...algebra.arrays import np
from ...algebra.modular import Array
from ...bases.binomials import Binomial
from ...deadline import checkpoint

FIRST = 6  # a sum must have a nonzero coefficient among so many
SPARE = 8  # relations beyond the number of coefficients
MAX_COEFFICIENTS = 60
NEVER = 2**40


def _ends(run: Binomial, points: Array, scale: int) -> Array:
    """The first ``k`` at which the run vanishes, at each ``n = point/scale``."""
    top, rest = np.divmod(run.a * points + run.c * scale, scale)
    distance = -1 - top if run.b else top
    return np.where((rest == 0) & (distance >= 0), distance // run.m + 1, NEVER)


def _values(runs: Sequence[Binomial], points: Array, scale: int, count: int, p: int) -> Array:
    """The kernel up to a factor in ``k``, with a last axis for ``k < count``."""
    steps = np.ones((count, *points.shape), dtype=np.int64)
    k = np.arange(count - 1).reshape(-1, *[1] * points.ndim)
    for a, b, c, m, _ in runs:
        for j in range(m):
            offset = m * k + j + 1 if b else -m * k - j
            steps[1:] = steps[1:] * (a * points + (c + offset) * scale) % p
    for i in range(1, count):
        steps[i] = steps[i] * steps[i - 1] % p
    return np.moveaxis(steps, 0, -1)


class RootEquations:
    """For one product of falling and rising runs, and the operators of one order."""

    def __init__(self, runs: Sequence[Binomial], order: int, p: int) -> None:
        scale = lcm(*(run.a for run in runs))
        reach = scale * MAX_COEFFICIENTS * max(run.m for run in runs)
        points = np.arange(-reach, reach) + scale * np.arange(order + 1)[:, None]
        ends = np.array([_ends(run, points, scale) for run in runs])
        # Where a run of roots begins, the solver may need a multiplier that lifts the equation.
        is_inner = ((ends[:, 0] == NEVER) == (ends[:, -1] == NEVER)).all(axis=0)
        lengths = np.where(is_inner, ends.min(axis=0).max(axis=0), NEVER)
        counts = range(FIRST + order, MAX_COEFFICIENTS)
        count = next((c for c in counts if (lengths <= c).sum() >= c + SPARE), 0)
        self.p, self.decides = p, bool(count)
        if self.decides:
            points = points[:, lengths <= count]
            self._roots = points[0] % p * pow(scale, -1, p) % p
            self._kernel = _values(runs, points, scale, count, p)

    def allow(self, operators: Array) -> Array:
        """Which operators may kill a sum. The axes are operator, shift and power of ``n``."""
        p, (size, shifts, width) = self.p, operators.shape
        weights = modular.evaluate(operators.reshape(-1, width), self._roots, p)
        weights = weights.reshape(size, shifts, -1, 1)
        rows: Array = sum(weights[:, i] * self._kernel[i] % p for i in range(shifts)) % p
        each, allowed = np.arange(size), np.zeros(size, dtype=bool)
        # With the later coefficients eliminated, one that has no pivot is free.
        for k in reversed(range(rows.shape[2])):
            checkpoint()
            pivots = rows[each, (rows[:, :, k] != 0).argmax(axis=1), None]
            is_free = pivots[:, :, k:] == 0
            rows = rows[:, :, :k] * (pivots[:, :, k:] + is_free) - rows[:, :, k:] * pivots[:, :, :k]
            rows %= p
            if k < FIRST:
                allowed |= is_free.ravel()
        return allowed
