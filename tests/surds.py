"""Independent arithmetic with square roots, so that the oracle can add up formulas with them."""

from collections import defaultdict
from fractions import Fraction
from math import prod

from oracle import add_up


def _primes(n):
    """With -1 for a sign, and with repeats."""
    found, n, p = [-1] * (n < 0), abs(n), 2
    while p * p <= n:
        while n % p == 0:
            found.append(p)
            n //= p
        p += 1
    return found + [n] * (n > 1)


class Surd:
    """Rational multiples of products of square roots, by the set of primes under the root."""

    def __init__(self, parts):
        self.parts = parts

    def __add__(self, other):
        return _total([*self.parts.items(), *_parts(other).items()])

    def __mul__(self, other):
        return _total(
            (a ^ b, x * y * prod(a & b))
            for a, x in self.parts.items()
            for b, y in _parts(other).items()
        )

    __radd__, __rmul__ = __add__, __mul__

    def __neg__(self):
        return self * -1

    def __sub__(self, other):
        return self + -other

    def __rsub__(self, other):
        return -self + other

    def __truediv__(self, other):
        return self * (Fraction(1) / other)

    def __rtruediv__(self, other):
        p = max(p for primes in self.parts for p in primes)
        conjugate = Surd({primes: -c if p in primes else c for primes, c in self.parts.items()})
        return other * conjugate / (self * conjugate)

    def __pow__(self, exponent):
        return prod([self if exponent > 0 else 1 / self] * abs(exponent), start=Fraction(1))


def _parts(value):
    return value.parts if isinstance(value, Surd) else {frozenset(): Fraction(value)}


def _total(pairs):
    parts = defaultdict(Fraction)
    for primes, c in pairs:
        parts[primes] += c
    parts = {primes: c for primes, c in parts.items() if c}
    return Surd(parts) if any(parts) else parts.get(frozenset(), Fraction(0))


def sqrt(value):
    roots = (Surd({frozenset([p]): 1}) for p in _primes(value.numerator * value.denominator))
    return prod(roots, start=Fraction(1, value.denominator))


def add_up_with_roots(found, n, **names):
    return add_up(found, n, sqrt=sqrt, I=sqrt(Fraction(-1)), **names)
