"""What a user passes for a number or a formula, as text or as an exact value."""

from __future__ import annotations

import numbers
import operator
import re
from collections.abc import Iterable
from typing import Any

from sage.rings.fraction_field_element import FractionFieldElement
from sage.rings.number_field.number_field_base import NumberField
from sage.rings.number_field.number_field_element import NumberFieldElement
from sage.rings.polynomial.multi_polynomial import MPolynomial
from sage.rings.polynomial.polynomial_element import Polynomial
from sage.rings.qqbar import AA, QQbar
from sage.rings.rational_field import QQ
from sage.structure.element import Element
from sage.symbolic.expression import Expression

from ..algebra import fields
from ..algebra.fields import Field, Scalar
from ..errors import InputError
from ..formulas.limits import check_size
from ..formulas.values import Literal, field_for
from .parser import parse
from .printing import scalar_text


def text_of(value: Any, what: str) -> str:
    """Text as it is, and a Sage expression as it prints."""
    if not isinstance(value, (str, Element, numbers.Rational)):
        raise InputError(f"{what} must be text or a Sage expression, not {type(value).__name__}")
    text = str(value)
    if isinstance(value, (NumberFieldElement, Polynomial, MPolynomial, FractionFieldElement)):
        ring = value.parent()
        while not isinstance(ring, NumberField) and ring.base_ring() is not ring:
            ring = ring.base_ring()
        if isinstance(ring, NumberField) and ring is not QQ:
            # By its name alone, the generator would be taken for a parameter.
            if fields.radicals(ring) is None:
                raise InputError(f"give {what} as text, with the basis or the operator over {ring}")
            text = re.sub(rf"\b{ring.variable_name()}\b", f"({scalar_text(ring.gen())})", text)
    return text


def scalar(value: Any) -> Scalar:
    """An exact constant, from a number, text or an expression, in the smallest fitting field."""
    if isinstance(value, Element) and not isinstance(value, Expression):
        if value.parent() in (QQbar, AA):
            return fields.convert(value, fields.adjoin(QQ, QQbar(value)))
        return fields.convert(value, fields.field_of(value.parent()))
    if isinstance(value, numbers.Rational) and not isinstance(value, bool):
        return QQ((int(value.numerator), int(value.denominator)))
    if not isinstance(value, (str, Expression)):
        raise InputError(f"{value!r} is not an exact number")
    node = parse(str(value))
    check_size(node)
    return Literal(field_for([node], ()))(node)


def scalars(values: Iterable[Any], base: Field = QQ) -> tuple[Field, list[Scalar]]:
    """Exact constants in one field."""
    exact = [scalar(value) for value in values]
    field = fields.join(base, *{value.parent() for value in exact})
    return field, [fields.convert(value, field) for value in exact]


def whole_number(value: Any, what: str, least: int | None = None) -> int:
    try:
        number = operator.index(value)
    except TypeError:
        raise InputError(f"{what} must be an integer, not {value!r}") from None
    if least is not None and number < least:
        raise InputError(f"{what} must be at least {least}, not {number}")
    return number
