"""
Hypergeometric terms in several integer variables, and when a total of them is zero.

Here ``1/gamma`` is entire. A term whose other factors have no pole at a point is continuous there,
so an identity of meromorphic functions between such terms holds at that point.

ALGORITHM:

The reflection formula, the functional equation and Gauss's multiplication formula take each term
to a rational function times a canonical product. The rational functions of each product must
add up to zero.
"""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Hashable, Iterable
from dataclasses import dataclass
from functools import lru_cache
from math import gcd

from sage.rings.integer_ring import ZZ
from sage.rings.polynomial.polynomial_ring_constructor import PolynomialRing

from ...algebra import fields
from ...algebra.fields import Field, Polynomial, Scalar
from ...deadline import checkpoint
from ...formulas import forms
from ...formulas.forms import Form

# A form has integer slopes. Its constant is an int, or else an element of the ground field.


def plain(form: Form) -> Form:
    """With the constant as an ``int`` if it is an integer."""
    whole = form[-1] if type(form[-1]) is int else fields.as_integer(form[-1])
    return (*form[:-1], form[-1] if whole is None else whole)


def is_integral(form: Form) -> bool:
    return type(plain(form)[-1]) is int


@lru_cache(maxsize=64)
def ring_of(field: Field, count: int) -> Field:
    return PolynomialRing(field, count, "index_")


def as_polynomial(ring: Field, form: Form) -> Polynomial:
    return sum((c * v for c, v in zip(form, ring.gens()) if c), ring(form[-1]))


@dataclass(frozen=True)
class GammaTerm:
    """The product of a polynomial, powers, gammas and binomials, over some linear forms."""

    polynomial: Polynomial
    powers: tuple[tuple[Scalar, Form], ...] = ()
    gammas: tuple[tuple[Form, int], ...] = ()
    binomials: tuple[tuple[Form, Form], ...] = ()
    divisors: tuple[Form, ...] = ()

    def __mul__(self, other: GammaTerm) -> GammaTerm:
        return GammaTerm(
            self.polynomial * other.polynomial,
            self.powers + other.powers,
            self.gammas + other.gammas,
            self.binomials + other.binomials,
            self.divisors + other.divisors,
        )


def binomial_gammas(top: Form, bottom: Form) -> tuple[tuple[Form, int], ...]:
    rest = forms.minus(top, bottom)
    return tuple((forms.shifted(f, 1), e) for f, e in ((top, 1), (bottom, -1), (rest, -1)))


def negated(top: Form, bottom: Form) -> Form:
    """The top of the binomial that is ``(-1)^bottom`` times this one, at all integers."""
    return forms.shifted(forms.minus(bottom, top), -1)


def _key(form: Form) -> Hashable:
    form = plain(form)
    return form if type(form[-1]) is int else (*form[:-1], fields.key(form[-1]))


class _Normal:
    """A term as ``scale`` times linear factors times its canonical product."""

    def __init__(self, term: GammaTerm) -> None:
        self.ring = term.polynomial.parent()
        self.field = self.ring.base_ring()
        self.scale = self.field.one()
        self.bases = [self.field.one()] * self.ring.ngens()
        self.linear: Counter[Polynomial] = Counter()
        self.product: Counter[Hashable] = Counter()
        for base, exponent in term.powers:
            self._power(base, exponent)
        for form in term.divisors:
            self._linear(form, -1)
        for form, power in term.gammas:
            self._gamma(plain(form), power)
        for top, bottom in term.binomials:
            if (other := negated(top, bottom))[:-1] > top[:-1]:
                top = other
                self._power(-1, bottom)
            self.product["binomial", _key(top), _key(bottom)] += 1

    @property
    def kind(self) -> Hashable:
        product = frozenset((key, e) for key, e in self.product.items() if e)
        return product, tuple(map(fields.key, self.bases))

    def _power(self, base: Scalar, exponent: Form) -> None:
        base = self.field(base)
        self.scale *= base ** fields.integer(exponent[-1])
        self.bases = [b * base**e if e else b for b, e in zip(self.bases, exponent)]

    def _linear(self, form: Form, power: int) -> None:
        lead = self.field(next(filter(None, form), 0))
        self.scale *= lead**power
        if not forms.is_constant(form):
            self.linear[as_polynomial(self.ring, form) * ~lead] += power

    def _gamma(self, form: Form, power: int) -> None:
        slopes, constant = form[:-1], form[-1]
        zero = (0,) * len(slopes)
        if type(constant) is int and slopes == zero:
            self.scale *= ZZ(constant - 1).factorial() ** power if constant > 0 else 0**-power
            return
        if type(constant) is not int and slopes < zero:
            self._power((-1) ** (power % 2), (*slopes, 0))
            self._gamma((*zero, constant), power)
            self._gamma((*zero, 1 - constant), power)
            self._gamma(forms.shifted(forms.times(form, -1), 1), -power)
            return
        steps = int(fields.rational_part(self.field(constant)).ceil()) - 1
        least = self.field(constant - steps)
        for i in range(min(steps, 0), max(steps, 0)):
            checkpoint()
            self._linear((*slopes, least + i), power if steps > 0 else -power)
        if least != 1:
            self.product["gamma", fields.key(least)] += power
        content = gcd(*slopes)
        for j in range(content):
            rising = (*(s // content for s in slopes), (least + j) / content)
            self.product["rising", _key(rising)] += power
        if content > 1:
            self._power(ZZ(content) ** power, (*slopes, 0))


def add_up_to_zero(terms: Iterable[GammaTerm]) -> bool:
    """Whether the total is seen to be zero wherever all the terms are regular."""
    kinds: dict[Hashable, list[tuple[Polynomial, Counter[Polynomial]]]] = defaultdict(list)
    for term in terms:
        normal = _Normal(term)
        kinds[normal.kind].append((term.polynomial * normal.scale, normal.linear))
    for similar in kinds.values():
        factors = {factor for _, linear in similar for factor in linear}
        least = {factor: min(linear[factor] for _, linear in similar) for factor in factors}
        total = 0
        for polynomial, linear in similar:
            checkpoint()
            for factor, power in least.items():
                polynomial *= factor ** (linear[factor] - power)
            total += polynomial
        if total:
            return False
    return True
