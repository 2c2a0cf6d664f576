"""A second solution of a recurrence of order 2, by reduction of order."""

from __future__ import annotations

from typing import Any

from ..algebra import fields
from ..algebra.fields import Scalar
from ..bases.writing import forms
from ..bases.writing.forms import Region
from ..bases.writing.summand import Summand
from ..errors import InputError
from ..notation.entrance import whole_number
from ..notation.latex import Typeset, text_to_latex
from ..recurrences.equation import Equation
from ..recurrences.term import Term

ZERO_SEARCH = 100  # no algorithm is known that finds the last zero, so this many are looked at


class SecondSolution(Typeset):
    """
    The sequence ``y(n)`` times the sum of ``w(k)/(y(k)*y(k+1))`` over ``valid_from <= k < n``.

    Here ``y`` is a first solution and ``w`` the Casoratian. The sum starts past the
    singularities and past the zeros of ``y`` up to 100 steps beyond them. A later zero would end
    the formula, and evaluating past it raises an error.
    Make one with :meth:`DefiniteSum.second_solution`.

    EXAMPLES::

        sage: from pseries_basis import *
        sage: z = DefiniteSum("2^k*binomial(n,k)*binomial(n,k+1)").second_solution()
        sage: isinstance(z, SecondSolution), z.valid_from, [z(n) for n in range(1, 5)]
        (True, 1, [0, 1, 45/8, 307/10])
    """

    def __init__(self, first: Any, equation: Equation, start: int) -> None:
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
        self.valid_from = max([start] + [n + 1 for n in zeros])
        casoratian = Term.from_ratio(index, operator[0] / operator[2])
        self._first = first
        self._casoratian = casoratian.with_value(self.valid_from, first(self.valid_from))
        self._sums = [index.field.zero()]

    def __call__(self, n: int) -> Scalar:
        n, y = whole_number(n, "n", self.valid_from), self._first
        for k in range(self.valid_from + len(self._sums) - 1, n):
            if not y(k + 1):
                raise InputError(
                    f"the first solution vanishes at {k + 1}, so the formula ends there"
                )
            self._sums.append(self._sums[-1] + self._casoratian(k) / (y(k) * y(k + 1)))
        return y(n) * self._sums[n - self.valid_from]

    def _parts(self) -> tuple[str, str]:
        index = self._casoratian.index
        y, k = (
            fields.free_name(names, fields.named_elements(index.field)) for names in ("yuv", "kji")
        )
        region = Region(["n", k], self.valid_from).inside(self.valid_from, forms.variable(0, -1))
        summand = Summand(index, region)
        summand.times_term(self._casoratian, forms.variable(1))
        summand.last += [(f"{y}({k})", -1), (f"{y}({k} + 1)", -1)]
        return f"{y}(n)", f"{y}(n)*sum({summand.text()}, {k}, {self.valid_from}, n - 1)"

    def _repr_(self) -> str:
        name, formula = self._parts()
        start = f" for n >= {self.valid_from}," * bool(self.valid_from)
        return f"{formula}{start} where {name} = {self._first}"

    def _latex_(self) -> str:
        name, formula = map(text_to_latex, self._parts())
        return rf"{formula} \quad (n \ge {self.valid_from}), \quad {name} = {self._first._latex_()}"
