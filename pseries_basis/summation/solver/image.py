"""The functions of a field as functions of ``k`` alone, modulo a prime and at a random point."""

from __future__ import annotations

from sage.rings.finite_rings.finite_field_constructor import GF
from sage.rings.polynomial.polynomial_ring_constructor import PolynomialRing

from ...algebra.fields import Polynomial, Rational
from ...algebra.modular import Reduction
from .factored import Factored, Factoring, Place


class Image:
    """Its polynomials are FLINT's. It only suggests: what it finds is solved again, exactly."""

    def __init__(self, factoring: Factoring, reduction: Reduction) -> None:
        self.prime = reduction.prime
        self.ring = PolynomialRing(GF(self.prime), "k")
        self._reduction, self._position = reduction, factoring.position
        self._point = [reduction.random.randrange(2, self.prime) for _ in factoring.ring.gens()]
        self._point[self._position] = 1
        self._known: dict[Polynomial | Place, Polynomial] = {}

    def __call__(self, f: Factored) -> Rational:
        top, bottom = self._polynomial(f.rest), self.ring.one()
        for place, exponent in f.powers.items():
            if exponent > 0:
                top *= self.place(place) ** exponent
            else:
                bottom *= self.place(place) ** -exponent
        return top if bottom == 1 else top / bottom

    def coefficients(self, f: Factored) -> list[int]:
        return [int(c) for c in self(f).list()]

    def place(self, place: Place) -> Polynomial:
        if place not in self._known:
            self._known[place] = self._polynomial(place.base)(self.ring([place.steps, 1]))
        return self._known[place]

    def _polynomial(self, p: Polynomial) -> Polynomial:
        if p not in self._known:
            coefficients = [0] * (max(p.degrees()[self._position], 0) + 1)
            for exponents, c in zip(p.exponents(as_ETuples=False), p.coefficients()):
                term = self._reduction(c)
                for value, exponent in zip(self._point, exponents):
                    term *= pow(value, int(exponent), self.prime)
                coefficients[exponents[self._position]] += term
            self._known[p] = self.ring([c % self.prime for c in coefficients])
        return self._known[p]
