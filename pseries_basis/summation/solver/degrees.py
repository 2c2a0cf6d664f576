"""
How fast a certificate can grow with ``k``.

ALGORITHM:

Expand ``g`` in falling factorials of ``k``. Then ``g(k+1)*M(k) - g(k) = f(k)`` is a system of
recurrences for the coefficients. Abramov's EG-eliminations make its first matrix regular, and the
degree of ``g`` is either an integer root of the determinant or within reach of that of ``f``.
"""

from __future__ import annotations

from collections.abc import Sequence
from functools import reduce
from itertools import zip_longest
from typing import NamedTuple

from sage.matrix.constructor import matrix

from ...algebra import linear
from ...algebra.fields import Polynomial, Rational
from ...deadline import checkpoint
from ...formulas.limits import MAX_DEGREE


class Growth(NamedTuple):
    """The degree of a certificate is at most ``exception``, or that of ``f`` plus ``excess``."""

    excess: int
    exception: int

    def bound(self, degree: int) -> int:
        return max(degree + self.excess, self.exception)


class _Recurrence(NamedTuple):
    """``terms[s][i]`` multiplies the coefficient ``m + s`` of ``g_i``; it holds past ``growth``."""

    terms: list[list[Polynomial]]
    growth: Growth


def growth_of(shift: Sequence[Sequence[Rational]], ring: Polynomial) -> Growth:
    """The entries of the matrix are fractions of this ring, which is over a prime field."""
    fractions = ring.fraction_field()
    rows = [_recurrence(j, list(map(fractions, c))) for j, c in enumerate(zip(*shift))]
    while not (determinant := _determinant([row.terms[0] for row in rows])):
        weights = linear.relations([row.terms[0] for row in rows], fractions)[0]
        widest = max((j for j, w in enumerate(weights) if w), key=lambda j: len(rows[j].terms))
        rows[widest] = _combined(_cleared(weights)[0], rows)
    return _joined([row.growth for row in rows], determinant)


def _determinant(rows: Sequence[Sequence[Polynomial]]) -> Polynomial:
    # Sage's first matrix over a ring takes longer than a whole simple sum.
    return matrix(rows).determinant() if rows[1:] else rows[0][0]


def _cleared(functions: Sequence[Rational]) -> tuple[list[Polynomial], Polynomial]:
    common = reduce(lambda a, b: a.lcm(b), (f.denominator() for f in functions))
    return [f.numerator() * (common // f.denominator()) for f in functions], common


def _joined(growths: Sequence[Growth], singular: Polynomial) -> Growth:
    roots = [int(root.lift_centered()) for root in singular.roots(multiplicities=False)]
    exceptions = [g.exception for g in growths] + [r for r in roots if abs(r) <= MAX_DEGREE]
    return Growth(max(g.excess for g in growths), max(exceptions))


def _recurrence(j: int, column: Sequence[Rational]) -> _Recurrence:
    tops, bottom = _cleared(column)
    ring = bottom.parent()
    m, zero = ring.gen(), ring.zero()
    actions = []  # on the falling factorial m, for each component: the factorials m - 1, m, ...
    for i, top in enumerate(tops):
        kept = [zero, *_product_rule(top - bottom if i == j else top)]
        lowered = [m * c(m - 1) for c in _product_rule(top)]
        actions.append([a + b for a, b in zip_longest(kept, lowered, fillvalue=zero)])
    terms = list(zip_longest(*actions, fillvalue=zero))
    while not any(terms[-1]):
        terms.pop()
    growth = Growth(int(bottom.degree()) - (len(terms) - 2), -MAX_DEGREE)
    return _Recurrence([[c(m + s) for c in row] for s, row in enumerate(terms[::-1])], growth)


def _product_rule(p: Polynomial) -> list[Polynomial]:
    """``p`` times the falling factorial ``m``, in the falling factorials ``m``, ``m + 1``, ..."""
    found, m = [], p.parent().gen()
    while p:
        found.append(p)
        p = (p(m + 1) - p) * ~p.base_ring()(len(found))
    return found


def _combined(weights: Sequence[Polynomial], rows: Sequence[_Recurrence]) -> _Recurrence:
    """The combination in which the first terms cancel, renumbered to start at its own first."""
    checkpoint()
    used = [(w, row) for w, row in zip(weights, rows) if w]
    ring = weights[0].parent()
    terms = [[ring.zero()] * len(rows) for _ in range(max(len(row.terms) for _, row in used))]
    for weight, row in used:
        for s, term in enumerate(row.terms):
            terms[s] = [a + weight * b for a, b in zip(terms[s], term)]
    lost = next(s for s, term in enumerate(terms) if any(term))
    content = reduce(lambda a, b: a.gcd(b), (c for term in terms for c in term if c))
    excess, exception = _joined([row.growth for _, row in used], content)
    back = ring.gen() - lost
    terms = [[(c // content)(back) for c in term] for term in terms[lost:]]
    return _Recurrence(terms, Growth(excess + lost, exception + lost))
