"""Reading the formulas that define a basis: rational functions of the index."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TypeGuard

from sage.rings.fraction_field_element import FractionFieldElement
from sage.rings.number_field.number_field_element import NumberFieldElement
from sage.rings.polynomial.polynomial_element import Polynomial
from sage.rings.rational_field import QQ

from ..algebra import fields
from ..algebra.fields import Field, Rational
from ..algebra.index import Index, index_over
from ..errors import InputError
from ..formulas.tree import Node
from ..formulas.values import field_for
from ..notation.entrance import read_expression, scalar
from ..recurrences.read_term import TermReader

INDEX_NAMES = ("k", "n")


def parse_formula(value: object, base: Field = QQ) -> tuple[Node, str]:
    """The tree, and the name that it uses for the index."""
    node = read_expression(value, "a formula", [*INDEX_NAMES, "x"], base=base)
    used = [name for name in INDEX_NAMES if name in node.names()]
    if len(used) > 1:
        raise node.fault(f"use only one of {' and '.join(used)} for the index")
    return node, (used or INDEX_NAMES)[0]


def rational_function(node: Node, variable: str, index: Index) -> Rational:
    terms = TermReader(index, variable)(node).terms
    if not all(term.core.is_trivial() for term in terms):
        raise node.fault(f"this must be a rational function of {variable}")
    return terms[0].rational if terms else index.fractions.zero()


def _is_function(value: object) -> TypeGuard[Rational]:
    """Whether this is a polynomial, or a quotient of two, in the index alone."""
    top = value.numerator() if isinstance(value, FractionFieldElement) else value
    return isinstance(top, Polynomial) and top.variable_name() in (*INDEX_NAMES, "q_n")


def read_functions(
    values: Sequence[object], base: Field = QQ, is_q: bool = False
) -> tuple[Index, list[Rational]]:
    """Rational functions of ``k`` or ``n``, from text, expressions, polynomials or numbers."""
    functions = []
    for value in values:
        if _is_function(value):
            functions.append(index_over(fields.field_of(value.base_ring()), is_q).convert(value))
        elif isinstance(value, (float, NumberFieldElement)):
            constant = scalar(value)
            functions.append(index_over(constant.parent()).ring(constant))
        else:
            node, variable = parse_formula(value, base)
            own = index_over(field_for([node], [variable], base), is_q)
            functions.append(rational_function(node, variable, own))
    index = index_over(fields.join(base, *(f.base_ring() for f in functions)), is_q)
    return index, [index.fractions(index.convert(f)) for f in functions]


def _degree_in_x(node: Node) -> int:
    if "x" not in node.names():
        return 0
    degrees = [_degree_in_x(arg) for arg in node.args]
    if node.kind in ("sum", "negative", "product"):
        return sum(degrees) if node.kind == "product" else max(degrees)
    return 1 if node.kind == "name" else 2


def read_linear_factors(factors: Sequence[object]) -> tuple[Index, list[Rational], list[Rational]]:
    """The slopes and the constant terms of expressions that are linear in ``x``."""
    parsed = [parse_formula(factor) for factor in factors]
    index = index_over(field_for([node for node, _ in parsed], [*INDEX_NAMES, "x"]))
    slopes, intercepts = [], []
    for node, variable in parsed:
        if _degree_in_x(node) != 1:
            raise node.fault("a factor of a factorial basis must be linear in x")
        at_zero, at_one = (
            rational_function(node.replace("x", node.derive("number", value=t)), variable, index)
            for t in (0, 1)
        )
        if at_one == at_zero:
            raise InputError(f"the factor {node.text} does not depend on x")
        slopes.append(at_one - at_zero)
        intercepts.append(at_zero)
    return index, slopes, intercepts
