"""
The kinds of factor that published sums use, each with a cost.

A cost is roughly the number of bits by which a choice is rarer than the commonest of its kind.
Costs add up, and the search tries cheap summands first.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from fractions import Fraction
from functools import cache
from itertools import product
from math import gcd
from typing import NamedTuple

from .factors import ONE, Factor, K, Linear, N, Product, composed

# The upper entry of a binomial: its slope in n, the size of its slope in k, and its offset.
TOP_IN_N = {1: 0, 2: 1, 0: 1, 3: 2, 4: 3, 5: 4}
TOP_IN_K = {0: 0, 1: 1, 2: 2, 3: 3, 4: 4, 5: 4, 6: 5, 7: 6, 8: 6}
TOP_OFFSET = {0: 0, 1: 2, -1: 2, 2: 3, -2: 4, 3: 4, -3: 6, 4: 6}
# Its lower entry: both slopes, and the offset.
BOTTOM = {(0, b): cost for b, cost in {1: 0, 2: 1, 3: 3, 4: 4, 5: 5, 6: 6, 7: 6, 8: 7}.items()}
BOTTOM |= {(1, b): cost for b, cost in {-1: 0, 0: 1, -2: 2, -3: 3, 1: 3, -4: 4, -5: 5}.items()}
BOTTOM |= {(2, -1): 4, (2, -2): 4, (2, 0): 5, (1, 2): 5, (2, -3): 6, (2, 1): 6, (3, -3): 6}
BOTTOM_OFFSET = {0: 0, 1: 3, -1: 3, 2: 4, -2: 5}
POWER = {1: 0, 2: 1, 3: 2, 4: 3, -1: 4, 5: 4, 6: 5, -2: 6} | dict.fromkeys(range(7, 17), 6)
FACTORIAL_POWER = {1: 0, -1: 0, 2: 2, -2: 2, 3: 4, -3: 4}
LINEAR_POWER = {1: 0, -1: 0, 2: 3, -2: 3}
DEAREST_SYMMETRIC = 6
MIRROR = Linear(1, -1, 0)

# The w of a factor w^k.
BASES: dict[int, list[Fraction | int]] = {
    0: [1],
    1: [-1],
    2: [2],
    3: [-2, 3, 4, Fraction(1, 2)],
    4: [-3, -4, 5, Fraction(-1, 2), Fraction(1, 3), Fraction(1, 4)],
    5: [-5, 6, 8, 9, Fraction(-1, 3), Fraction(-1, 4), Fraction(3, 2), Fraction(2, 3)],
    6: [-6, 7, -8, -9, 16, Fraction(-3, 2), Fraction(-2, 3), Fraction(1, 5), Fraction(1, 6)],
    7: [-7, 10, 12, -16, 27, -27, Fraction(3, 4), Fraction(4, 3), Fraction(-1, 5), Fraction(-1, 6)],
    8: [Fraction(s, d) for s in (1, -1) for d in (8, 9, 12, 16, 24, 27)] + [-10, 11, -12, 25, 64],
}


class Span(NamedTuple):
    """A sum runs from ``k = low`` for as long as ``end`` is at least 0, or the summand lasts."""

    cost: int
    low: int
    end: Linear

    def at(self, n: int) -> range:
        return range(self.low, self.end.at(n, 0) // -self.end.b + 1)


SPANS = (
    Span(0, 0, Linear(1, -1, 0)),
    Span(3, 0, Linear(2, -1, 1)),
    Span(4, 0, Linear(1, -2, 0)),
    Span(4, 0, Linear(1, -1, -1)),
    Span(5, 1, Linear(1, -1, 0)),
    Span(5, 0, Linear(2, -1, 0)),
    Span(6, 0, Linear(1, -1, 1)),
    Span(6, 0, Linear(1, -3, 0)),
)

Priced = Iterator[tuple[int, Product]]


def _signed(costs: dict[int, int]) -> dict[int, int]:
    return costs | {-size: cost for size, cost in costs.items()}


@cache
def _positive_at(a: int, b: int) -> frozenset[int]:
    """Where ``a*n + b*k`` is positive, among some ``k`` between 0 and ``2*n``, for ``n = 40``."""
    return frozenset(k for k in (1, 11, 15, 22, 29, 39, 41, 79) if a * 40 + b * k > 0)


@cache
def _binomial_slopes(cost: int) -> list[tuple[int, int, int, int]]:
    return [
        (a, b, c, d)
        for a, b, price in _top_slopes(cost)
        for (c, d), w in BOTTOM.items()
        if price + w == cost and _lives(a, b, c, d)
    ]


def _top_slopes(most: int) -> Iterator[tuple[int, int, int]]:
    """The slopes in ``n`` and ``k``, with their cost."""
    choices = product(TOP_IN_N.items(), _signed(TOP_IN_K).items())
    return ((a, b, u + v) for (a, u), (b, v) in choices if u + v <= most)


def _lives(a: int, b: int, c: int, d: int) -> bool:
    """Whether ``binomial(a*n + b*k, c*n + d*k)`` has both indices, and more than an edge."""
    if a:
        return bool((b or d) and _positive_at(c, d) & _positive_at(a - c, b - d))
    return bool(c) and b > max(d, 0)


def _binomials(cost: int) -> Iterator[Product]:
    for (top, u), (bottom, v) in product(TOP_OFFSET.items(), BOTTOM_OFFSET.items()):
        # Equal offsets come from one shift, and are paid for once.
        left = cost - (v if top == bottom else u + v)
        for exponent, w in POWER.items() if left >= 0 else ():
            if w <= left and (0 < exponent <= 4 or 2 * w - left >= cost - 6):
                for a, b, c, d in _binomial_slopes(left - w):
                    yield (Factor("binomial", (Linear(a, b, top), Linear(c, d, bottom)), exponent),)


@cache
def _mixed_forms(cost: int) -> list[Linear]:
    return [
        Linear(a, b, c)
        for a, b, price in _top_slopes(cost)
        for c, w in TOP_OFFSET.items()
        if a and b and price + (w if c != 1 else 1) == cost
    ]


def _simple_terms() -> Priced:
    """One factorial, binomial or linear factor in ``k``, or a classical quotient of those."""
    strides = {1: 1, 2: 4, 3: 5, 4: 6, 5: 8, 6: 8}
    offsets = {0: 0, 1: 2, 2: 3, -1: 3, -2: 5, 3: 5}
    for (m, u), (c, v), (e, w) in product(
        strides.items(), offsets.items(), FACTORIAL_POWER.items()
    ):
        yield u + v + w, (Factor("factorial", (Linear(0, m, c),), e),)
    for m, (c, v) in product(range(2, 10), offsets.items()):
        size, top = min(m, 4 + m // 3), Linear(0, m, c)
        for step, (e, w) in product(range(1, m // 2 + 1), {1: 0, 2: 2, -1: 3, 3: 4}.items()):
            yield size + v + w + step - 1, (Factor("binomial", (top, Linear(0, step, 0)), e),)
        if c >= 0:  # the numbers of Fuss and Catalan
            divisor = Factor("linear", (top if c else Linear(0, m - 1, 1),), -1)
            yield size + v + 1, (Factor("binomial", (top, K)), divisor)
        for e in (1, m):
            yield size + v + 2, (Factor("factorial", (top,)), Factor("factorial", (K,), -e))
    for (m, u), (c, v) in product(
        {1: 2, 2: 3, 3: 5, 4: 6, 5: 7}.items(), {1: 0, 0: 1, 2: 1, -1: 2, 3: 3}.items()
    ):
        for e, w in LINEAR_POWER.items():
            if gcd(m, c) == 1:
                yield u + v + w, (Factor("linear", (Linear(0, m, c),), e),)


@cache
def _terms_by_cost() -> dict[int, list[Product]]:
    grouped = defaultdict(list)
    for cost, factors in _simple_terms():
        grouped[cost].append(factors)
    return grouped


def simple_terms(cost: int) -> list[Product]:
    """The terms in ``k`` alone of which coefficients, prefactors and convolutions are made."""
    return _terms_by_cost().get(cost, [])


def _symmetric(cost: int) -> Iterator[Product]:
    """Factors that ``k -> n - k`` leaves alone. Their second half costs little."""
    if cost > DEAREST_SYMMETRIC:
        return
    for half in (*simple_terms(cost), *_binomials(cost - 2)):
        yield half + composed(half, N, MIRROR)
    # binomial(a*n - b*k, c*n) is its own mirror image if 2*a = b + c, but with a negative upper
    # entry. Folding that end of the sum onto the other leaves a very-well-poised factor.
    for a in range(cost // 2 + 1, cost):
        top = Linear(a, -cost, 0)  # the cost is the stride
        yield (
            Factor("binomial", (top, Linear(2 * a - cost, 0, 0))),
            Factor("linear", (MIRROR.minus(K),)),
            Factor("linear", (top,), -1),
        )


def mixed_factors(cost: int) -> Iterator[Product]:
    """The factors in both ``n`` and ``k`` of this cost. Some are equal, in other words."""
    yield from _binomials(cost)
    yield from _symmetric(cost)
    for stride, price in {1: 0, 2: 2, 3: 4}.items():
        for term in simple_terms(cost - price):
            yield tuple(factor.composed(ONE, Linear(1, -stride, 0)) for factor in term)
    for kind, powers in (("factorial", FACTORIAL_POWER), ("linear", LINEAR_POWER)):
        for exponent, price in powers.items():
            for form in _mixed_forms(cost - price - 1):
                if kind == "factorial" or gcd(*form) == 1:
                    yield (Factor(kind, (form,), exponent),)
