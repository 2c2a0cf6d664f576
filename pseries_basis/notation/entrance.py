"""What a user passes for a number or a formula, as text or as an exact value."""

from __future__ import annotations

import numbers
import operator
import re
from collections.abc import Collection, Iterable
from typing import Any, NamedTuple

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
from ..formulas import build
from ..formulas.limits import check_size
from ..formulas.tree import Node
from ..formulas.values import Literal, field_for
from .names import declared, refuse_glued_names
from .parser import parse
from .printing import scalar_text


def is_sympy(value: object) -> bool:
    return any(str(kind.__module__).startswith("sympy.") for kind in type(value).__mro__)


def text_of(value: Any, what: str) -> str:
    """Text as it is, and an expression of Sage or sympy as it prints."""
    if not (isinstance(value, (str, Element, numbers.Rational)) or is_sympy(value)):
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


def symbols_of(value: Any, base: Field = QQ) -> list[str]:
    """The names that are symbols for certain: those of an expression, and of the field."""
    names = list(fields.named_elements(base))
    if isinstance(value, Node):
        names += value.names()
    elif is_sympy(value):
        names += map(str, getattr(value, "free_symbols", ()))
    elif isinstance(value, Expression):
        names += map(str, value.variables())
    elif isinstance(value, (Polynomial, MPolynomial, FractionFieldElement)):
        names += value.parent().gens_dict_recursive()
    return [name for name in names if re.fullmatch(r"[A-Za-z][A-Za-z0-9_]*", name)]


def read_expression(
    source: object,
    what: str,
    variables: Collection[str] = (),
    sequences: Collection[str] = (),
    base: Field = QQ,
) -> Node:
    """One expression in the ``variables``, in any notation, within the limits."""
    with declared(symbols_of(source, base)):
        tree = (
            source
            if isinstance(source, Node)
            else parse(text_of(source, what), sequences, variables)
        )
        refuse_glued_names(tree, variables)
    check_size(tree, sequences)
    return tree


class TypedFormula(NamedTuple):
    tree: Node
    field: Field
    start: int | None  # from a range in the text


def _limited(tree: Node, limits: Any, variable: str, base: Field) -> Node:
    """The summand under its sum signs. By default ``k`` and ``j`` run from 0 without end."""
    if limits is None:
        has_sum = any(part.is_call("sum") for part in tree.walk())
        free = set() if has_sum else tree.names() - {variable}
        limits = [(name, 0, "oo") for name in "kj" if name in free]
    try:
        triples = [(text_of(name, "a limit"), low, high) for name, low, high in limits]
    except (TypeError, ValueError):
        raise InputError("the limits must be a list of triples, such as [('k', 0, 'n')]") from None
    indices = [variable, *(name for name, _, _ in triples)]
    for name, *ends in reversed(triples):
        bounds = (read_expression(end, "a limit", indices, base=base) for end in ends)
        tree = tree.derive("call", tree, build.name(name), *bounds, value="sum")
    return tree


def read_formula_tree(
    source: object,
    variable: str = "n",
    sequences: Collection[str] = (),
    limits: object = None,
    base: Field = QQ,
) -> tuple[Node, int | None]:
    """A formula with all its sums spelled out, and the start of the range that the text states."""
    tree = read_expression(source, "a summand", [variable, "k", "j"], sequences, base)
    return _limited(tree, limits, variable, base), None


def read_formula(
    source: object,
    variable: str = "n",
    sequences: Collection[str] = (),
    limits: object = None,
    base: Field = QQ,
) -> TypedFormula:
    """As :func:`read_formula_tree`, with the extension of ``base`` that the formula needs."""
    tree, start = read_formula_tree(source, variable, sequences, limits, base)
    return TypedFormula(tree, field_for([tree], [variable, "oo"], base), start)


def read_identity(
    source: object, variable: str = "n", sequences: Collection[str] = ()
) -> tuple[Node, Node, int | None]:
    """The two sides of ``lhs = rhs``, and the start of the range that the text states."""
    sides = re.split("==?", text_of(source, "an identity"))
    if len(sides) != 2:
        raise InputError("an identity must read lhs = rhs")
    left, right = (read_expression(side, "a side", [variable, "k"], sequences) for side in sides)
    return left, right, None


def is_recurrence(source: object, sequences: Collection[str] = ()) -> bool:
    """Whether the source relates terms of an unknown sequence."""
    return (
        isinstance(source, (str, Expression)) and "=" in str(source) and "sum(" not in str(source)
    )


def is_formula(source: object, sequences: Collection[str] = ()) -> bool:
    """Whether the source gives a sequence explicitly: it is no recurrence, and has no shift."""
    is_text = isinstance(source, (str, Expression))
    return is_text and not re.search(r"=|\b(E|Sni?|Dx|Q)\b|\b[a-z][(\[_]", str(source))


def scalar(value: Any) -> Scalar:
    """An exact constant, from a number, text or an expression, in the smallest fitting field."""
    if isinstance(value, Element) and not isinstance(value, Expression):
        if value.parent() in (QQbar, AA):
            return fields.convert(value, fields.adjoin(QQ, QQbar(value)))
        return fields.convert(value, fields.field_of(value.parent()))
    if isinstance(value, numbers.Rational) and not isinstance(value, bool):
        return QQ((int(value.numerator), int(value.denominator)))
    if not (isinstance(value, (str, Expression)) or is_sympy(value)):
        raise InputError(f"{repr(value)[:60]} is not an exact number")
    node = read_expression(value, "a number")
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
