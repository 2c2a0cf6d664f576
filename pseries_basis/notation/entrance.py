"""
The entrance: all that a user passes for a number, a formula or an equation comes in here.

It may be text in any notation, or an expression of Sage or sympy. It leaves as trees that are
within the limits, and in which no name is in doubt.
"""

from __future__ import annotations

import numbers
import operator
import re
from collections.abc import Callable, Collection, Iterable
from typing import Any, TypeGuard

from cypari2.gen import Gen  # type: ignore[import-untyped]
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
from ..errors import InputError, warn
from ..formulas import build
from ..formulas.limits import check_size
from ..formulas.tree import Node
from ..formulas.values import Literal, field_for
from .names import bound_names, declared, declared_names, refuse_glued_names
from .parser import Parser
from .printing import scalar_text
from .reading.checks import check_tree, refuse_unknown_calls, warn_about_i
from .reading.equations import Sides, TypedEquation, read_equation_text
from .reading.formulas import read_formula_text, read_identity_text, relates_terms
from .reading.passage import Passage
from .reading.sequences import uses
from .reading.text import typed_tokens

_OPERATOR_LETTERS = ("E", "Sn", "Sni", "Dx", "Q")


def is_sympy(value: object) -> bool:
    return any(str(kind.__module__).startswith("sympy.") for kind in type(value).__mro__)


def _is_expression(value: object) -> bool:
    return isinstance(value, Expression) or is_sympy(value)


def _is_system(value: object) -> TypeGuard[Collection[object]]:
    """Whether this is a list of equations, as Sage's and sympy's solvers take them."""
    if not isinstance(value, (list, tuple, set)):
        return False
    return all(map(_is_expression, value)) and any(map(_is_relation, value))


def _is_relation(value: Any) -> bool:
    return bool(value.is_relational() if isinstance(value, Expression) else value.is_Relational)


def is_typed(value: object) -> bool:
    """Whether this is text, or something that is read as it prints."""
    printed = (str, numbers.Rational, Polynomial, MPolynomial, FractionFieldElement)
    return isinstance(value, printed) or _is_expression(value) or _is_system(value)


def text_of(value: Any, what: str) -> str:
    """Text as it is, and an expression of Sage or sympy as it prints."""
    if not (isinstance(value, (Element, numbers.Rational)) or is_typed(value)):
        raise InputError(f"{what} must be text or a Sage expression, not {type(value).__name__}")
    text = str(value)
    if is_sympy(value):  # it prints a dummy variable as _k
        text = re.sub(r"\b_([A-Za-z]\w*)", r"\1_", text)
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
    elif isinstance(value, str):
        names += re.findall(r"""Symbol\(['"](\w+)['"]""", value)
    elif _is_system(value):
        names += [name for part in value for name in symbols_of(part)]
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
        tree = source
        if not isinstance(tree, Node):
            text = text_of(source, what)
            tokens = [token for token in typed_tokens(text) if token.kind != "break"]
            has_stop = bool(tokens) and tokens[-1].kind in (".", ";")
            tree = Parser(text, tokens[: -1 if has_stop else None], sequences, variables).whole()
        if "n" in variables:  # a function of x alone may be any that Sage knows
            refuse_unknown_calls(tree, sequences, least_arguments=2)
        refuse_glued_names(tree, variables)
    check_size(tree, sequences)
    return tree


def _has_sum(tree: Node) -> bool:
    return any(part.is_call("sum") for part in tree.walk())


def _summed_by_default(tree: Node, variable: str) -> list[str]:
    """In a summand with no sum sign and no limits, ``k`` and ``j`` run from 0 without end."""
    free = set() if _has_sum(tree) else tree.names() - {variable}
    return [name for name in "kj" if name in free]


def _endless(names: Iterable[str]) -> list[tuple[str, int, str]]:
    return [(name, 0, "oo") for name in names]


def _limited(tree: Node, limits: Any, variable: str, base: Field) -> Node:
    """The summand under its sum signs."""
    try:
        triples = [(text_of(name, "a limit"), low, high) for name, low, high in limits]
    except (TypeError, ValueError):
        raise InputError("the limits must be a list of triples, such as [('k', 0, 'n')]") from None
    indices = [variable, *(name for name, _, _ in triples)]
    for name, *ends in reversed(triples):
        ends = ["oo" if str(end) == "inf" else end for end in ends]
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
    if isinstance(source, Node):  # a side that read_identity gave
        return source, None
    parameters = declared_names()
    with declared(symbols_of(source, base)):
        tree, start = read_formula_text(text_of(source, "a summand"), variable, sequences)
        is_summand = limits is None and not _has_sum(tree)
        if limits is None:
            limits = _endless(k for k in _summed_by_default(tree, variable) if k not in parameters)
        tree = _limited(tree, limits, variable, base)
        check_tree(tree, [variable, *("kj" if is_summand else "")], sequences, in_formula=True)
        warn_about_i(tree, variable)
    return tree, start


def _summed_side(side: Node, other: Node, variable: str, parameters: Collection[str]) -> Node:
    """A name that is free on both sides of an identity is not summed over unasked."""
    names = [k for k in _summed_by_default(side, variable) if k not in parameters]
    shared = [k for k in names if k in other.names()]
    if shared and not _has_sum(other):
        raise side.fault(
            f"are both sides summed over {shared[0]}, or is it a parameter? Write the sums, or "
            f"pass parameters={shared}"
        )
    names = [k for k in names if k not in shared]
    if names:
        warn(f"{side.text[:60]!r} is summed over {' and '.join(names)}")
    return _limited(side, _endless(names), variable, QQ)


def read_identity(
    source: object, variable: str = "n", sequences: Collection[str] = ()
) -> tuple[Node, Node, int | None]:
    """The two sides of ``lhs = rhs``, and the start of the range that the text states."""
    parameters = declared_names()
    with declared(symbols_of(source)):
        left, right, start = read_identity_text(text_of(source, "an identity"), variable, sequences)
        both = left.derive("list", left, right)
        indices = [variable, *bound_names(both), *("" if _has_sum(both) else "kj")]
        for side in (left, right):
            check_tree(side, indices, sequences, in_formula=True)
        warn_about_i(both, variable)
    left, right = (_summed_side(*p, variable, parameters) for p in ((left, right), (right, left)))
    return left, right, start


def read_recurrence(
    source: object, base: Field, offset: int, check: Callable[[Sides], object]
) -> TypedEquation:
    """An equation with its values and range. ``check`` raises for one that is no recurrence."""
    with declared(symbols_of(source, base)):
        return read_equation_text(text_of(source, "an equation"), base, offset, check)


def is_recurrence(source: object, sequences: Collection[str] = ()) -> bool:
    """Whether the source relates terms of an unknown sequence, as opposed to giving a formula."""
    return is_typed(source) and relates_terms(Passage(text_of(source, "a side")), sequences)


def is_equation(source: object) -> bool:
    """Whether the source is about a named sequence, as opposed to being an operator."""
    if not (isinstance(source, str) or _is_expression(source) or _is_system(source)):
        return False
    tokens = typed_tokens(str(source), has_prose=True)
    if any(token.kind == "=" for token in tokens):
        return True
    is_operator = any(t.kind == "name" and t.text in _OPERATOR_LETTERS for t in tokens)
    return not is_operator and bool(uses(tokens))


def scalar(value: Any) -> Scalar:
    """An exact constant, from a number, text or an expression, in the smallest fitting field."""
    if isinstance(value, Gen) and value.type() in ("t_INT", "t_FRAC"):
        return QQ(value)
    if isinstance(value, Element) and not isinstance(value, Expression):
        if value.parent() in (QQbar, AA):
            return fields.convert(value, fields.adjoin(QQ, QQbar(value)))
        return fields.convert(value, fields.field_of(value.parent()))
    if isinstance(value, numbers.Rational) and not isinstance(value, bool):
        return QQ((int(value.numerator), int(value.denominator)))
    if not (isinstance(value, str) or _is_expression(value)):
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
