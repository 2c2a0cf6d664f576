"""
A recurrence as a user states it: the equation, with initial values and a range around it.

EXAMPLES::

    sage: from pseries_basis.recurrences.statement import read_statement
    sage: s = read_statement("b_0 = b_1 = 1, b_n = b_{n-1} + (n-1)b_{n-2} for n > 1.")
    sage: s.equation.operator, s.values, s.first
    ([-n - 1, -1, 1], {0: 1, 1: 1}, 0)
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import count

from sage.rings.rational_field import QQ

from ..algebra.fields import Field, Scalar
from ..algebra.index import index_over
from ..errors import InputError
from ..formulas import build
from ..formulas.limits import check_order
from ..formulas.tree import Node
from ..formulas.values import field_for
from ..notation.entrance import Sides, is_equation, is_typed, read_expression, read_recurrence
from ..operators import ore
from ..operators.ring import RecurrenceOperator, index_of
from ..operators.words import LETTERS, read_operator
from .equation import Equation, equation_of, read_equation

__all__ = ["Statement", "is_equation", "read_statement"]


@dataclass(frozen=True)
class Statement:
    equation: Equation
    values: Mapping[int, Scalar]
    first: int | None = None  # the first index, as the equation numbers them, of a stated range
    rivals: tuple[Equation, ...] = ()  # others that the text gives for the same sequence


def read_statement(
    source: object, base: Field = QQ, is_q: bool | None = None, offset: int | None = None
) -> Statement:
    """
    From text, or from an operator of either kind. ``is_q`` is detected unless given.

    Only with an ``offset`` is a sequence meant, whose terms can decide between rival equations.
    """
    if not is_equation(source):
        return _from_operator(source, base, is_q)

    def equation_from(typed: Sides, field: Field | None = None) -> Equation:
        field = field or field_for(typed.sides, [typed.variable], base)
        index = index_over(field, _is_q_equation(typed) if is_q is None else is_q)
        return read_equation(list(typed.sides), index, typed.sequence, typed.variable)

    typed = read_recurrence(source, base, offset or 0, equation_from)
    if typed.rivals and offset is None:
        raise typed.rivals[0].sides[0].fault("there can be only one equation")
    equation = equation_from(typed.equation, typed.field)
    starts = [] if typed.start is None else [typed.start - equation.shift]
    if typed.values and typed.yields_to_values:
        gap = next(i for i in count(min(typed.values)) if i not in typed.values)
        starts.append(gap - equation.order)
        if late := [i - equation.order + equation.shift for i in typed.values if i > gap]:
            equation = equation_from(_silent_at(typed.equation, late), typed.field)
    elif typed.values and typed.follows_values:
        starts.append(max(typed.values) + 1 - equation.order)
    rivals = tuple(map(equation_from, typed.rivals))
    return Statement(equation, typed.values, max(starts, default=None), rivals)


def _silent_at(typed: Sides, points: Sequence[int]) -> Sides:
    """The equation times a polynomial that vanishes at these points, where it then says nothing."""
    check_order(len(points))
    factors = [build.total([build.name(typed.variable), build.number(-n)]) for n in points]
    sides = (side.derive("product", *factors, side) for side in typed.sides)
    return replace(typed, sides=tuple(sides))


def _from_operator(source: object, base: Field, is_q: bool | None) -> Statement:
    tree = (
        read_expression(source, "an operator", ["x", "n", *LETTERS], base=base)
        if is_typed(source)
        else None
    )
    if tree is not None and tree.names().isdisjoint(LETTERS):
        raise tree.fault(
            "this has neither a sequence nor a shift; write an equation such as a(n) = n*a(n-1), "
            "or an operator in E, or give a formula to DefiniteSum"
        )
    if is_q is None and tree is not None:
        is_q = any(_is_power_of_q(part) and "n" in part.args[1].names() for part in tree.walk())
    elif is_q is None and isinstance(source, RecurrenceOperator):
        is_q = index_of(source).is_q
    elif is_q is None:
        is_q = ore.is_q_shift(source)
    operator = read_operator(source if tree is None else tree, base, is_q)
    terms = operator.shifts()
    if terms is None:
        raise InputError("a recurrence operator is a polynomial in the shift E")
    return Statement(equation_of(operator.index, terms, operator.style), {})


def _is_power_of_q(node: Node) -> bool:
    return node.kind == "power" and node.args[0] == Node("name", "q")


def _is_q_equation(typed: Sides) -> bool:
    """Whether the variable occurs in the coefficients, and there only in powers of ``q``."""

    def occurrences(part: Node) -> set[str]:
        if part.is_call(typed.sequence):
            return set()
        if _is_power_of_q(part) and typed.variable in part.args[1].names():
            return {"power"}
        if part == Node("name", typed.variable):
            return {"plain"}
        return set().union(*map(occurrences, part.args))

    return set().union(*map(occurrences, typed.sides)) == {"power"}
