"""
Rational functions that keep the factors they were made of.

No gcd is ever taken, and the denominator as written says where a function may be evaluated.

EXAMPLES::

    sage: from pseries_basis.proofs.telescoping.ratios import Ratio, total
    sage: n, k = QQ["n, k"].gens()
    sage: total([Ratio(k).inverse(), -Ratio(k + 1).inverse()])
    Ratio(top=1, factors=((k, -1), (k + 1, -1)))
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from ...algebra.fields import Polynomial, watched
from ...deadline import checkpoint

Powers = tuple[tuple[Polynomial, int], ...]


@dataclass(frozen=True)
class Ratio:
    """A polynomial times powers of monic polynomials, all in one multivariate ring."""

    top: Polynomial
    factors: Powers = ()

    def __post_init__(self) -> None:
        watched(self.top)

    def __bool__(self) -> bool:
        return bool(self.top)

    def __neg__(self) -> Ratio:
        return Ratio(-self.top, self.factors)

    def __mul__(self, other: Ratio) -> Ratio:
        return product([self, other])

    def __pow__(self, exponent: int) -> Ratio:
        if exponent < 0:
            return self.inverse() ** -exponent
        factors = tuple((f, e * exponent) for f, e in self.factors if exponent)
        return Ratio(self.top**exponent, factors)

    def inverse(self) -> Ratio:
        whole = self.factored()
        top = whole.top.parent()(~whole.top.lc())
        return Ratio(top, tuple((f, -e) for f, e in whole.factors))

    def factored(self) -> Ratio:
        """The same function with a constant top."""
        top = self.top
        if top.is_constant():
            return self
        parts = top.factor() if top.degree() > 1 else [(top, 1)]
        powers = [(f * ~f.lc(), int(e)) for f, e in parts if not f.is_constant()]
        return Ratio(top.parent()(top.lc()), _merged([*self.factors, *powers]))

    def cancelled(self) -> Ratio:
        """The same function without the poles that divide its top."""
        top, factors = self.top, []
        for f, e in self.factors:
            checkpoint()
            while e < 0 and f.divides(top):
                top, e = top // f, e + 1
            factors.append((f, e))
        return Ratio(top, _merged(factors))

    def poles(self) -> list[Polynomial]:
        return [f for f, e in self.factors if e < 0]

    def numerator(self) -> Polynomial:
        return _expanded(self.top, self.factors)

    def denominator(self) -> Polynomial:
        return _expanded(self.top.parent().one(), ((f, -e) for f, e in self.factors))


def as_factor(p: Polynomial) -> Ratio:
    """A polynomial as one factor, irreducible or not."""
    return Ratio(p) if p.is_constant() else Ratio(p.parent()(p.lc()), ((p * ~p.lc(), 1),))


def product(ratios: Sequence[Ratio]) -> Ratio:
    top, *others = sorted((ratio.top for ratio in ratios), key=lambda p: not p.is_constant())
    for other in others:
        top *= other
    return Ratio(top, _merged(power for ratio in ratios for power in ratio.factors))


def total(ratios: Sequence[Ratio]) -> Ratio:
    """Added by halves, since neighbours share most of their factors."""
    if len(ratios) == 1:
        return ratios[0]
    checkpoint()
    left, right = total(ratios[: len(ratios) // 2]), total(ratios[len(ratios) // 2 :])
    if not (left and right):
        return left or right
    ours, theirs = dict(left.factors), dict(right.factors)
    powers = [(f, ours.get(f, 0), theirs.get(f, 0)) for f in {**ours, **theirs}]
    top = _expanded(left.top, ((f, a - b) for f, a, b in powers))
    top += _expanded(right.top, ((f, b - a) for f, a, b in powers))
    return Ratio(top, tuple((f, min(a, b)) for f, a, b in powers if min(a, b) and top))


def common_denominator(ratios: Sequence[Ratio]) -> Ratio:
    orders: dict[Polynomial, int] = {}
    for f, e in (power for ratio in ratios for power in ratio.factors if power[1] < 0):
        orders[f] = max(orders.get(f, 0), -e)
    return Ratio(ratios[0].top.parent().one(), tuple(orders.items()))


def _merged(powers: Iterable[tuple[Polynomial, int]]) -> Powers:
    exponents: dict[Polynomial, int] = {}
    for f, e in powers:
        exponents[f] = exponents.get(f, 0) + e
    return tuple((f, e) for f, e in exponents.items() if e)


def _expanded(top: Polynomial, powers: Iterable[tuple[Polynomial, int]]) -> Polynomial:
    """The top times the positive powers."""
    result = top.parent().one()
    for f, e in powers:
        if e > 0:
            result = watched(result * watched(f**e))
    return result * top
