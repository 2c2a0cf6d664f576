"""Square roots of ``(1 - u - v)^2 - 4*u*v``, for monomials ``u`` and ``v``, as single sums."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import product

from sage.rings.rational_field import QQ

from ...algebra.fields import Polynomial, Scalar
from ...proofs.generating.expansion import Copy
from ...proofs.generating.jacobi import Jacobi
from ...recurrences.generating.hyperexponential import Hyperexponential
from ...recurrences.generating.series import index_of
from .pieces import Choice

MAX_TOP = 4


def with_jacobi(y: Hyperexponential) -> Iterator[Choice]:
    """For a rational function times a square root: the copies of each series that make it."""
    index = y.index
    radicand = index.ring.prod(p for p, _ in y.powers)
    for scales, powers in _monomials(radicand):
        if Jacobi(scales, powers, (0, 0)).radicand(index) != radicand:
            continue
        ratio = y.raised(radicand, QQ((-1, 2))).factor
        if not index.split(ratio * radicand)[1].is_monomial():
            return
        series = [Jacobi(scales, powers, (r, r), True) for r in range(1, MAX_TOP + 1)]
        series += (Jacobi(scales, powers, (a, b)) for a, b in product(range(MAX_TOP), repeat=2))
        for expansion in series:
            p, q = expansion.parts(index)
            top, bottom = index.split(ratio / q)
            if bottom.is_monomial():
                copies = (
                    Copy(top[e], int(e - bottom.degree()), expansion) for e in top.exponents()
                )
                yield Choice((tuple(copies),), p * ratio / q)


def _monomials(radicand: Polynomial) -> Iterator[tuple[tuple[Scalar, Scalar], tuple[int, int]]]:
    """The ``u`` and ``v`` that its first and last terms allow."""
    index, low, high = index_of(radicand), int(radicand.exponents()[1]), int(radicand.degree())
    if high % 2 or high < 2 * low or not 3 <= radicand.number_of_terms() <= 6:
        return
    first = -radicand[low] / 2
    for root in index.roots(index.gen**2 - radicand[high]):
        scales = (first, root) if high > 2 * low else ((first + root) / 2, (first - root) / 2)
        if all(scales):
            yield scales, (low, high // 2)
            if high == 2 * low:
                return
