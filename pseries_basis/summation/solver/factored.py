"""Rational functions as products, with the factors sorted into classes under the shift of ``k``."""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping
from typing import NamedTuple

from ...algebra import fields
from ...algebra.fields import Polynomial, Ring
from ...deadline import checkpoint
from ...proofs.telescoping.ratios import Ratio, as_factor, product
from .kernel import reduced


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
        total = Counter(self.powers)
        total.update({place: sign * exponent for place, exponent in powers.items()})
        return Factored(self.rest, {place: e for place, e in total.items() if e})


class Factoring:
    """Takes apart the functions of one ring's fractions, and puts them together again."""

    def __init__(self, ring: Ring, k: str) -> None:
        self.ring, self.position = ring, ring.variable_names().index(k)
        self.k = ring.gen(self.position)
        self._factorizations: dict[Polynomial, Factored] = {}
        self._polynomials: dict[Place, Polynomial] = {}

    def whole(self, f: Ratio) -> Factored:
        return self.apart(Ratio(self.ring.one(), ((f.top, 1), *f.factors)) if f else f)

    def apart(self, f: Ratio) -> Factored:
        """Its top is left as it is."""
        unit, powers = self.ring.base_ring().one(), Counter[Place]()
        for p, exponent in f.factors if f else ():
            factored = self._factor(p)
            unit *= factored.rest.lc() ** exponent
            powers.update({place: e * exponent for place, e in factored.powers.items()})
        return Factored(f.top * unit, {place: e for place, e in powers.items() if e})

    def ratio(self, f: Factored) -> Ratio:
        parts = (as_factor(self.polynomial(place)) ** e for place, e in f.powers.items())
        return product([Ratio(f.rest), *parts]) if f.rest else Ratio(f.rest)

    def degree(self, f: Factored) -> int:
        """In ``k``, of a function that is not 0."""
        parts = [(f.rest, 1), *((place.base, e) for place, e in f.powers.items())]
        return sum(int(p.degree(self.k)) * exponent for p, exponent in parts)

    def polynomial(self, place: Place) -> Polynomial:
        if place not in self._polynomials:
            self._polynomials[place] = self._shifted(place.base, place.steps)
        return self._polynomials[place]

    def expand(self, f: Factored) -> Polynomial:
        """Of a function with no negative power."""
        expanded = self.ring.one()
        for place, exponent in f.powers.items():
            checkpoint()
            expanded = fields.watched(expanded * self.polynomial(place) ** exponent)
        return expanded * f.rest

    def _shifted(self, p: Polynomial, steps: int) -> Polynomial:
        return p.subs({self.k: self.k + steps}) if steps else p

    def _factor(self, p: Polynomial) -> Factored:
        if p.is_constant():
            return Factored(p, {})
        if p not in self._factorizations:
            unit, powers = p.lc(), {}
            for factor, exponent in self._irreducibles(p):
                unit /= factor.lc() ** exponent
                place = self._place(factor)
                powers[place], self._polynomials[place] = exponent, factor
            self._factorizations[p] = Factored(self.ring(unit), powers)
        return self._factorizations[p]

    def _irreducibles(self, p: Polynomial) -> list[tuple[Polynomial, int]]:
        checkpoint()
        parts = p.factor() if p.degree() > 1 else [(p, 1)]
        return [(reduced(f), int(e)) for f, e in parts if not f.is_constant()]

    def _place(self, p: Polynomial) -> Place:
        degree = p.degree(self.k)
        if not degree:
            return Place(p, 0)
        # A shift by 1 adds degree*first to second.
        first, second = (p.coefficient({self.k: d}) for d in (degree, degree - 1))
        mean = second.monomial_coefficient(first.lm()) / (degree * first.lc())
        steps = int(fields.rational_part(mean).floor())
        return Place(self._shifted(p, -steps), steps)
