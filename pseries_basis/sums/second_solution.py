"""A second solution of a recurrence of order 2, by reduction of order."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import Protocol

from sage.misc.latex import latex

from ..algebra import fields
from ..algebra.fields import Scalar
from ..deadline import checkpoint, timed
from ..errors import InputError
from ..formulas import build
from ..formulas.hypergeometric import tree_of_term
from ..formulas.tree import Node
from ..notation.entrance import whole_number
from ..notation.latex import Typeset, to_latex
from ..notation.printing import to_text
from ..recurrences.equation import Equation
from ..recurrences.recurrence import Recurrence
from ..recurrences.term import Term

ZERO_SEARCH = 100  # no algorithm is known that finds the last zero, so this many are looked at


class FirstSolution(Protocol):
    def __call__(self, n: int) -> Scalar: ...
    def sequence(self) -> Recurrence: ...


@dataclass(frozen=True, repr=False)
class SecondSolution(Typeset):
    """
    The sequence ``y(n)`` times the sum of ``w(k)/(y(k)*y(k+1))`` over ``valid_from <= k < n``.

    Here ``y`` is the ``first`` solution and ``w`` the ``casoratian``. The sum starts past the
    singularities and past the zeros of ``y`` up to 100 steps beyond them. A later zero would end
    the formula, and evaluating past it raises an error.
    Make one with :meth:`DefiniteSum.second_solution`.

    EXAMPLES::

        sage: from pseries_basis import *
        sage: z = DefiniteSum("2^k*binomial(n,k)*binomial(n,k+1)").second_solution()
        sage: isinstance(z, SecondSolution), z.valid_from, [z(n) for n in range(1, 5)]
        (True, 1, [0, 1, 45/8, 307/10])
    """

    first: FirstSolution
    casoratian: Term
    valid_from: int

    def __hash__(self) -> int:
        return hash((self.first, self.valid_from))

    @cached_property
    def _sums(self) -> list[Scalar]:
        return [self.casoratian.index.field.zero()]

    @timed
    def __call__(self, n: int, *, timeout: float | None = None) -> Scalar:
        n, y = whole_number(n, "n", self.valid_from), self.first
        for k in range(self.valid_from + len(self._sums) - 1, n):
            checkpoint()
            if not y(k + 1):
                raise InputError(
                    f"the first solution vanishes at {k + 1}, so the formula ends there"
                )
            self._sums.append(self._sums[-1] + self.casoratian(k) / (y(k) * y(k + 1)))
        return y(n) * self._sums[n - self.valid_from]

    def _trees(self) -> tuple[Node, Node]:
        """The first solution by name, and the formula."""
        index = self.casoratian.index
        taken = [index.variable, *fields.named_elements(index.field)]
        y, k = (fields.free_name(names, taken) for names in ("yuv", "kji"))

        def plus(name: str, offset: int) -> Node:
            return build.total([build.name(name), build.number(offset)])

        divisor = build.product(build.call(y, plus(k, offset)) for offset in (0, 1))
        summand = build.quotient(tree_of_term(self.casoratian, self.valid_from, k), divisor)
        total = build.sum_over(summand, k, build.number(self.valid_from), plus(index.variable, -1))
        first = build.call(y, build.name(index.variable))
        return first, build.product([first, total])

    def _repr_(self) -> str:
        name, formula = map(to_text, self._trees())
        start = f" for {self.casoratian.index.variable} >= {self.valid_from},"
        return f"{formula}{start * bool(self.valid_from)} where {name} = {self.first}"

    def _latex_(self) -> str:
        name, formula = map(to_latex, self._trees())
        start = rf"({self.casoratian.index.variable} \ge {self.valid_from})"
        return rf"{formula} \quad {start}, \quad {name} = {latex(self.first)}"


def reduction_of_order(first: FirstSolution, equation: Equation, start: int) -> SecondSolution:
    """The first solution solves the equation from ``start`` on."""
    index, operator = equation.index, equation.operator
    if equation.order != 2 or not operator[0]:
        raise InputError(
            f"reduction of order gives a formula for order 2, and this recurrence has order "
            f"{equation.order - next(i for i, p in enumerate(operator) if p)}"
        )
    start = index.past_roots([operator[0], operator[2]], max(start, 0))
    # The zeros of a polynomial factor show as singularities of the sum's own recurrence.
    own = first.sequence().definition.equation.operator
    end = index.past_roots([index.convert(own[-1])], start) + ZERO_SEARCH
    zeros = [n for n in range(start, end) if not first(n)]
    if zeros and zeros[-1] > end - ZERO_SEARCH // 2:
        raise InputError("the first solution keeps vanishing, so the formula would divide by 0")
    start = max([start] + [n + 1 for n in zeros])
    casoratian = Term.from_ratio(index, operator[0] / operator[2])
    return SecondSolution(first, casoratian.with_value(start, first(start)), start)
