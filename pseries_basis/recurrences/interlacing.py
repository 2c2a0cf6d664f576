"""
Whether a recurrence can have solutions that interlace hypergeometric terms.

A solution that needs the period ``d``, and is no total of solutions with shorter periods, shows
in the Newton polygon: either as a slope with a denominator that divides ``d``, or as two roots of
one edge whose quotient is a primitive ``d``-th root of unity.
"""

from __future__ import annotations

from sage.matrix.constructor import matrix
from sage.rings.integer_ring import ZZ

from ..algebra.fields import Polynomial
from ..algebra.index import Index
from ..operators.euclid import Operator
from .local_types import edges


def may_interlace(index: Index, operator: Operator, period: int) -> bool:
    """False only if no solution needs this period, which must be a prime power."""
    stretched = [p(index.gen**period) for p in operator]
    if any(slope % period for slope, _ in edges(index, stretched)):
        return True
    (prime,) = ZZ(period).prime_divisors()
    return any(
        f.gcd(_turned(f, period) // _turned(f, period // prime)).degree() > 0
        for _, f in edges(index, operator)
    )


def _turned(f: Polynomial, order: int) -> Polynomial:
    """The product of ``f(w*T)`` over all ``w`` with ``w^order = 1``: a circulant determinant."""
    ring = f.parent()
    parts = [ring({i: f[i] for i in range(r, f.degree() + 1, order)}) for r in range(order)]
    return matrix(ring, order, order, lambda i, j: parts[(j - i) % order]).determinant()
