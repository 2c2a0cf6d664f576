"""
Where a polynomial can vanish at the integer points of a region.

This is undecidable in general. What is not linear must be seen to have no zero, or is refused.
"""

from __future__ import annotations

from collections.abc import Sequence
from math import inf

from sage.rings.integer_ring import ZZ
from sage.rings.polynomial.polynomial_ring_constructor import PolynomialRing
from sage.rings.rational_field import QQ

from ...algebra import fields
from ...algebra.fields import Polynomial
from ...errors import InputError
from . import regions
from .regions import Form, Region
from .space import Space


def covering(space: Space, p: Polynomial, region: Region) -> list[Form]:
    """Forms of which one vanishes at each zero in the region, for generic parameters."""
    covers = [_cover(space, part, region) for part in _rational_parts(space, p)]
    found = [cover for cover in covers if cover is not None]
    if not found:
        raise InputError(f"cannot tell where the divisor {p} vanishes within the range")
    return min(found, key=len)


def _rational_parts(space: Space, p: Polynomial) -> list[Polynomial]:
    """Polynomials over ``QQ`` in the variables alone, which all vanish where this one does."""
    count = len(space.variables)
    parts: dict[tuple[int, ...], dict[tuple[int, ...], object]] = {}
    for exponents, c in fields.monomials(p).items():
        for place, rational in enumerate(c.list()):
            if rational:
                parts.setdefault((place, *exponents[count:]), {})[exponents[:count]] = rational
    ring = PolynomialRing(QQ, count, space.ring.variable_names()[:count])
    return [ring(part) for part in parts.values()]


def _cover(space: Space, p: Polynomial, region: Region) -> list[Form] | None:
    forms = []
    for f, _ in p.factor() if p.degree() > 1 else [(p, 1)]:
        if f.degree() == 1:
            entries = [f.constant_coefficient(), *map(f.monomial_coefficient, f.parent().gens())]
            scale = QQ.zero()
            for a in entries[1:]:
                scale = scale.gcd(a)
            if entries[0] / scale in ZZ:
                sign = next(filter(None, entries[1:])).sign()
                forms.append(tuple(int(sign * a / scale) for a in entries))
        elif not has_one_direction(f, f.variables()):
            if (rest := _beside_a_corner(space, f, region)) is None:
                return None
            forms += rest
    return forms


def has_one_direction(f: Polynomial, variables: Sequence[Polynomial]) -> bool:
    """
    Whether it depends on the variables through one combination with rational coefficients.

    If it is irreducible over ``QQ`` and not linear, it then has no rational zero.
    """
    slopes = [slope for x in variables if (slope := f.derivative(x))]
    return all(
        slopes[0] * slope.lc() == slope * slopes[0].lc() and slope.lc() / slopes[0].lc() in QQ
        for slope in slopes[1:]
    )


def _beside_a_corner(space: Space, f: Polynomial, region: Region) -> list[Form] | None:
    """A cover, if all monomials have one sign, counted from the origin or from the lower bounds."""
    lows = [regions.least(region, regions.unit(space.length, i)) for i in range(1, space.length)]
    if inf in lows:
        return []
    for origin in ([0] * len(lows), [0 if low == -inf else int(low) for low in lows]):
        terms = fields.monomials(f(*(x + c for x, c in zip(f.parent().gens(), origin))))
        signed = [i for i, low in enumerate(lows) if low < origin[i]]
        if len({c > 0 for c in terms.values()}) == 1 and not any(
            exponents[i] % 2 for exponents in terms for i in signed
        ):
            # At a zero every monomial vanishes.
            sparsest = min(terms, key=lambda exponents: sum(map(bool, exponents)))
            return [
                regions.plus(regions.unit(space.length, i + 1), -origin[i])
                for i, e in enumerate(sparsest)
                if e
            ]
    return None
