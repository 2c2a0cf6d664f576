"""Rational functions as products, with the factors sorted into classes under the shift of ``k``."""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping
from typing import NamedTuple

from ...algebra import fields
from ...algebra.fields import Field, Polynomial, Rational
from ...deadline import checkpoint
from .kernel import numeric_content


class Place(NamedTuple):
    """The irreducible polynomial ``base(k + steps)``. All its shifts have the same base."""

    base: Polynomial
    steps: int


Powers = Mapping[Place, int]


class Factored(NamedTuple):
    """A polynomial that is not worth factoring, times powers of irreducible ones."""

    rest: Polynomial
    powers: Powers

    def times(self, powers: Powers, sign: int = 1) -> Factored:
        if not self.rest:
            return self
        product = Counter(self.powers)
        product.update({place: sign * exponent for place, exponent in powers.items()})
        return Factored(self.rest, {place: e for place, e in product.items() if e})


class Factoring:
    """Takes apart the functions of one field, and puts them together again."""

    def __init__(self, field: Field, k: str) -> None:
        self.field, self.ring = field, field.ring()
        self.position = self.ring.variable_names().index(k)
        self.k = self.ring.gen(self.position)
        self._factorizations: dict[Polynomial, Factored] = {}
        self._places: dict[Polynomial, Place] = {}

    def whole(self, f: Rational) -> Factored:
        top = self._factor(f.numerator())
        return self._over(top, f.denominator())

    def poles(self, f: Rational) -> Factored:
        """With only the denominator factored."""
        return self._over(Factored(f.numerator(), {}), f.denominator())

    def degree(self, f: Factored) -> int:
        """In ``k``, of a function that is not 0."""
        parts = [(f.rest, 1), *((place.base, e) for place, e in f.powers.items())]
        return sum(int(p.degree(self.k)) * exponent for p, exponent in parts)

    def polynomial(self, place: Place) -> Polynomial:
        return self._shifted(place.base, place.steps)

    def expand(self, f: Factored) -> Polynomial:
        """Of a function with no negative power."""
        product = self.ring.one()
        for place, exponent in f.powers.items():
            checkpoint()
            product *= self.polynomial(place) ** exponent
        return product * f.rest

    def _shifted(self, p: Polynomial, steps: int) -> Polynomial:
        return p.subs({self.k: self.k + steps}) if steps else p

    def _over(self, top: Factored, denominator: Polynomial) -> Factored:
        unit, powers = self._factor(denominator)
        return Factored(top.rest * ~unit.lc(), top.powers).times(powers, -1)

    def _factor(self, p: Polynomial) -> Factored:
        if p.is_constant():
            return Factored(p, {})
        if p not in self._factorizations:
            unit, powers = p.lc(), {}
            for factor, exponent in self._irreducibles(p):
                unit /= factor.lc() ** exponent
                if factor not in self._places:
                    self._places[factor] = self._place(factor)
                powers[self._places[factor]] = exponent
            self._factorizations[p] = Factored(self.ring(unit), powers)
        return self._factorizations[p]

    def _irreducibles(self, p: Polynomial) -> list[tuple[Polynomial, int]]:
        """Most are known from earlier vectors, and what they leave is often one linear factor."""
        found = []
        for factor in self._places:
            checkpoint()
            exponent = 0
            while not (division := p.quo_rem(factor))[1]:
                p, exponent = division[0], exponent + 1
            found += [(factor, exponent)] * bool(exponent)
        if p.is_constant():
            return found
        radical = p // p.gcd(p.derivative(p.variables()[0]))
        if radical.degree() == 1 and (radical * ~radical.lc()) ** p.degree() * p.lc() == p:
            rest = [(radical, p.degree())]
        else:
            rest = list(p.factor())
        return found + [(f * ~numeric_content([f]), int(exponent)) for f, exponent in rest]

    def _place(self, p: Polynomial) -> Place:
        degree = p.degree(self.k)
        if not degree:
            return Place(p, 0)
        # A shift by 1 adds degree*first to second.
        first, second = (p.coefficient({self.k: d}) for d in (degree, degree - 1))
        mean = second.monomial_coefficient(first.lm()) / (degree * first.lc())
        steps = int(fields.rational_part(mean).floor())
        return Place(self._shifted(p, -steps), steps)
