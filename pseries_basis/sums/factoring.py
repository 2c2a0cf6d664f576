"""Splitting right factors off an operator, with the sums that solve it."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from math import prod

from sage.structure.element import RingElement

from ..deadline import timed
from ..errors import InputError
from ..notation.names import reads_text
from ..operators import ore
from ..operators.ring import OperatorRing, RecurrenceOperator, forward, operator_from, shifted
from ..recurrences.recurrence import Recurrence
from ..recurrences.statement import is_equation
from .definite_sum import DefiniteSum
from .in_a_basis import read_levels, read_problem, solutions_in


@dataclass(frozen=True, repr=False)
class OperatorFactors:
    """
    What :func:`factor_operator` found.

    ``right_factors[i]`` annihilates ``sums[i]``, and ``lclm`` is their least common left
    multiple. The product of ``factors``, from left to right, is the operator; they need not be
    irreducible.

    EXAMPLES::

        sage: from pseries_basis import *
        sage: found = factor_operator("E^2 - 5*E + 6", BinomialBasis())
        sage: isinstance(found, OperatorFactors), found.right_factors, found.lclm
        (True, [Sn - 2, Sn - 3], Sn^2 - 5*Sn + 6)
    """

    sums: list[DefiniteSum]
    right_factors: list[RingElement]
    lclm: RingElement
    factors: list[RingElement]

    def __hash__(self) -> int:
        return hash(tuple(self.sums))

    def __repr__(self) -> str:
        return " * ".join(f"({factor})" for factor in self.factors)


@timed
@reads_text
def factor_operator(
    L: object,
    basis: object,
    depth: int = 1,
    coupled: bool = False,
    *,
    parameters: Iterable[str] = (),
    timeout: float | None = None,
) -> OperatorFactors:
    """
    Factor a recurrence operator with the annihilators of its definite-sum solutions.

    The arguments are those of :func:`definite_sum_solutions`. Factors that need algebraic
    numbers outside the operator's field are left out.

    EXAMPLES::

        sage: from pseries_basis import *
        sage: factor_operator("(E - n)*(E^2 - 2*(n+2)*E + (n+1)^2)", "binomial(n,k)^2")
        (Sn - n) * (Sn^2 + (-2*n - 4)*Sn + n^2 + 2*n + 1)
    """
    levels = read_levels(basis, depth)
    operator, equation = read_problem(L, 0, levels)
    if equation is None or not equation.is_homogeneous():
        raise InputError("only a homogeneous recurrence can be factored")
    index = equation.index
    if not (isinstance(L, Recurrence) or is_equation(L)):
        # The factors must multiply back to the operator as given, denominators included.
        operator = levels[0].basis.over(index).read(L)
    given = OperatorRing(index).from_terms(operator.shifts() or {})
    whole = forward(given)
    sums, right_factors = [], []
    factors: list[RecurrenceOperator] = []
    multiple = whole.parent().one()
    for found in solutions_in(levels, L, 0, coupled):
        if found.formal or found.claim.argument.index is not index:
            continue
        factor = whole.gcrd(operator_from(index, found.sequence().definition.equation.operator))
        if factor.order() > 0:
            sums.append(found)
            right_factors.append(factor)
            previous, multiple = multiple, multiple.lclm(factor)
            factors.insert(0, multiple.quo_rem(previous)[0])
    left = shifted(whole.quo_rem(multiple)[0], given.order() - whole.order())
    factors = [f for f in (left, *factors) if f != 1] or [given]
    if prod(factors) != given:
        raise ArithmeticError("internal error: the factors do not multiply back")

    def as_given(own: RecurrenceOperator) -> RingElement:
        return (
            equation.style.write(index, own.dict())
            if equation.style and ore.is_installed()
            else own
        )

    return OperatorFactors(
        sums, list(map(as_given, right_factors)), as_given(multiple), list(map(as_given, factors))
    )
