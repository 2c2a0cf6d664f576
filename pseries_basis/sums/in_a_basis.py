"""Solving in a given basis: reading its arguments, and describing what was searched."""

from __future__ import annotations

from collections.abc import Sequence

from ..algebra import fields
from ..bases.blocks.solver import BasisChoice, BlockSolver
from ..bases.writing.ranges import MAX_DEPTH
from ..errors import InputError
from ..formulas.values import field_for
from ..notation.entrance import read_expression, whole_number
from ..operators import ore
from ..operators.words import LinearOperator
from ..proofs.series.argument import SeriesArgument
from ..recurrences.equation import Equation, equation_of
from ..recurrences.recurrence import Recurrence
from ..recurrences.statement import is_equation, read_statement
from .claim import Claim
from .definite_sum import DefiniteSum
from .particular import particular_solution
from .solutions import Solutions


def read_levels(basis: object, depth: int) -> list[BasisChoice]:
    depth = whole_number(depth, "the depth", 1)
    given = list(basis) if isinstance(basis, (list, tuple)) else [basis] * min(depth, MAX_DEPTH + 1)
    if not given or len(given) > MAX_DEPTH or depth not in (1, len(given)):
        raise InputError(f"give one basis or kernel for each level, and at most {MAX_DEPTH} levels")
    return list(map(BasisChoice.read, given))


def read_problem(
    L: object, rhs: object, levels: Sequence[BasisChoice]
) -> tuple[LinearOperator, Equation | None]:
    """The operator, and the equation too if it is a recurrence."""
    basis = levels[0].basis
    base = fields.join(*(level.basis.index.field for level in levels))
    right = read_expression(rhs, "the right-hand side", ("n", "x"), base=base)
    if ore.is_operator(L):
        right = right.replace(ore.style_of(L).variable, right.derive("name", value="n"))
    if right.names() & {"E", "Sn", "Sni", "Dx", "Q"}:
        raise right.fault("the right-hand side must be a term, not an operator")
    is_zero = right.kind == "number" and not right.value
    if isinstance(L, Recurrence) or is_equation(L):
        if not is_zero:
            raise InputError("an equation has its own right-hand side; leave rhs out")
        equation = (
            L.definition.equation
            if isinstance(L, Recurrence)
            else read_statement(L, base, basis.is_q).equation
        )
        if equation.index.is_q != basis.is_q:
            raise InputError("equations in q^n need a q-basis, and equations in n an ordinary one")
        equation = equation.over(equation.index.over(base))
    else:
        operator = basis.over(basis.index.over(field_for([right], ("n", "x"), base))).read(L)
        shifts = operator.shifts()
        if shifts is None:
            if not is_zero:
                raise InputError("a right-hand side needs a recurrence operator")
            return operator.scaled(operator.index.clear(list(operator.terms.values()))[1]), None
        equation = equation_of(operator.index, shifts, operator.style, None if is_zero else right)
    return LinearOperator.from_shifts(equation.index, enumerate(equation.operator)), equation


def _searched(levels: Sequence[BasisChoice], coupled: bool, has_parameters: bool) -> str:
    kind = "hypergeometric and interlaced" if coupled else "hypergeometric"
    manner = ", with the sections coupled" if coupled else ""
    if not coupled and levels[0].section is None and levels[0].basis.sections > 1:
        manner = ", one section at a time"
    manner += " (no algebraic functions of the parameters)" * has_parameters
    return f"{kind} coefficients in {', then '.join(level.basis.name for level in levels)}{manner}"


def solutions_in(
    levels: Sequence[BasisChoice], L: object, rhs: object = 0, coupled: bool = False
) -> Solutions:
    """
    The solutions of ``L y = rhs`` that are sums in a basis, with closed forms.

    ALGORITHM:

    The factorial-basis method of Jiménez-Pastor and Petkovšek turns ``L`` into equations for
    the coefficients. Their solution space is found exactly, with the equations at small and
    singular indices, and is then matched with the hypergeometric solutions of their gcrd.
    """
    operator, equation = read_problem(L, rhs, levels)
    solver = BlockSolver(operator, levels, coupled)
    solver.basis.accept(operator, solver.multiplier)
    sums = [
        DefiniteSum(Claim(SeriesArgument(total), equation and equation.without_rhs()))
        for total in solver.sums()
    ]
    style = operator.style if equation is None else equation.style
    style = style and ore.Style(solver.index.ring.variable_name(), "Sn")
    recurrences = solver.tail_operators(style)
    searched = _searched(levels, coupled, bool(fields.parameters(solver.index.field)))
    particular = None
    if equation is not None and not equation.is_homogeneous():
        particular = particular_solution(equation, levels, coupled)
    return Solutions(sums, solver.series(), recurrences, searched, equation, particular)
