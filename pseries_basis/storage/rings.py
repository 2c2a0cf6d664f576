"""Sage's exact rings and their elements as builtin values, which every version of Sage reads."""

from __future__ import annotations

from functools import lru_cache
from typing import Any
from weakref import WeakValueDictionary

from sage.rings.fraction_field import FractionField_generic
from sage.rings.integer_ring import ZZ
from sage.rings.number_field.number_field import (
    CyclotomicField,
    NumberField,
    NumberField_cyclotomic,
    QuadraticField,
)
from sage.rings.number_field.number_field_base import NumberField as NumberFieldBase
from sage.rings.polynomial.multi_polynomial_ring_base import MPolynomialRing_base
from sage.rings.polynomial.polynomial_ring import PolynomialRing_commutative
from sage.rings.polynomial.polynomial_ring_constructor import PolynomialRing
from sage.rings.qqbar import AA, QQbar
from sage.rings.rational_field import QQ
from sage.structure.parent import Parent

from ..algebra import fields
from ..algebra.fields import Field, Scalar

Plain = Any  # builtin values, nested as the tag or the ring says

TAGS = {
    "integers",
    "rationals",
    "quadratic field",
    "cyclotomic field",
    "number field",
    "polynomials",
    "multivariate polynomials",
    "fractions",
}

# Sage tells number fields apart by how they were made, which a description cannot always repeat.
# The session that stored one gets the very same one back.
_STORED_FIELDS: WeakValueDictionary[Plain, Field] = WeakValueDictionary()


def describe(ring: Parent) -> Plain:
    """A tuple that starts with one of the tags; ``None`` for a ring that we never compute in."""
    kinds = NumberFieldBase, FractionField_generic, MPolynomialRing_base, PolynomialRing_commutative
    return _description(ring) if ring is ZZ or isinstance(ring, kinds) else None


@lru_cache(maxsize=256)
def _description(ring: Parent) -> Plain:
    if ring is ZZ or ring is QQ:
        return ("integers",) if ring is ZZ else ("rationals",)
    if isinstance(ring, NumberFieldBase):
        return _number_field_description(ring) if ring.is_absolute() else None
    description: Plain
    if isinstance(ring, FractionField_generic):
        description = "fractions", describe(ring.ring())
    elif isinstance(ring, MPolynomialRing_base):
        order = ring.term_order().name()
        description = (
            "multivariate polynomials",
            describe(ring.base_ring()),
            ring.variable_names(),
            order,
        )
    else:
        description = "polynomials", describe(ring.base_ring()), ring.variable_name()
    return description if description[1] else None


def _number_field_description(field: Field) -> Plain:
    name, polynomial = field.variable_name(), field.polynomial()
    if isinstance(field, NumberField_cyclotomic) and field is CyclotomicField(
        field.zeta_order(), name
    ):
        return "cyclotomic field", int(field.zeta_order()), name
    if polynomial.list()[1:] == [0, 1] and field is QuadraticField(-polynomial[0], name):
        return "quadratic field", coordinates(-polynomial[0]), name
    root = None
    if field.coerce_embedding() is not None:
        value = complex(fields.complex_value(field.gen()))
        root = value.real, value.imag
    description = (
        "number field",
        tuple(coordinates(polynomial)),
        polynomial.variable_name(),
        name,
        root,
    )
    _STORED_FIELDS[description] = field
    return description


def described(description: Plain) -> Parent:
    match description:
        case ("integers",):
            return ZZ
        case ("rationals",):
            return QQ
        case "quadratic field", square, name:
            return QuadraticField(QQ(square), name)
        case "cyclotomic field", order, name:
            return CyclotomicField(order, name)
        case "polynomials", base, name:
            return PolynomialRing(described(base), name)
        case "multivariate polynomials", base, names, order:
            return PolynomialRing(described(base), len(names), names, order=order)
        case "fractions", ring:
            return described(ring).fraction_field()
    known = _STORED_FIELDS.get(description)
    if known is None:
        known = _STORED_FIELDS[description] = _number_field(*description[1:])
    return known


def _number_field(coefficients: Plain, variable: str, name: str, root: Plain) -> Field:
    polynomial = element(PolynomialRing(QQ, variable), coefficients)
    if root is None:
        return NumberField(polynomial, name)
    roots = polynomial.roots(QQbar, multiplicities=False)
    nearest = min(roots, key=lambda r: abs(complex(r) - complex(*root)))
    return NumberField(polynomial, name, embedding=AA(nearest) if nearest.imag() == 0 else nearest)


def coordinates(value: Scalar) -> Plain:
    """An element of a ring that has a description."""
    ring = value.parent()
    if ring is QQ or ring is ZZ:
        top, bottom = int(value.numerator()), int(value.denominator())
        return top if bottom == 1 else (top, bottom)
    if isinstance(ring, FractionField_generic):
        return coordinates(value.numerator()), coordinates(value.denominator())
    if isinstance(ring, MPolynomialRing_base):
        return {tuple(map(int, e)): coordinates(c) for e, c in value.dict().items()}
    return list(map(coordinates, value.list()))


def element(ring: Parent, data: Plain) -> Scalar:
    if ring is QQ or ring is ZZ:
        return ring(data)
    if isinstance(ring, FractionField_generic):
        top, bottom = (element(ring.ring(), part) for part in data)
        return type(ring.one())(ring, top, bottom, False, False)  # no need for another gcd
    base = ring.base_ring()
    if isinstance(ring, MPolynomialRing_base):
        return ring({exponents: element(base, c) for exponents, c in data.items()})
    return ring([element(base, c) for c in data])
