"""The list of sums that the solver returns."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NoReturn

from ..algebra import fields, linear
from ..algebra.fields import Scalar
from ..algebra.index import Index
from ..bases.series import Series
from ..deadline import timed
from ..errors import InputError
from ..operators.euclid import Operator
from ..operators.ore import Style
from ..operators.ring import operator_from
from ..recurrences.equation import Equation
from .definite_sum import DefiniteSum

TailOperator = tuple[Index, Operator, Style | None]


def dimension(equation: Equation) -> int:
    """Of the homogeneous solutions, for large ``n``."""
    return equation.order - next(i for i, p in enumerate(equation.operator) if p)


def rank_among_solutions(
    equation: Equation, solutions: Sequence[Callable[[int], Scalar]], first: int
) -> int:
    """How many of these homogeneous solutions, which hold from ``first`` on, are independent."""
    start = equation.index.past_singularities(equation.operator, first) + equation.order
    rows = [[y(n) for n in range(start, start + dimension(equation))] for y in solutions]
    field = fields.join(equation.index.field, *(c.parent() for row in rows for c in row))
    span = linear.Span()
    return sum(span.add([fields.convert(c, field) for c in row]) for row in rows)


@dataclass(frozen=True)
class Circumstances:
    """``series`` is ``None`` where there is no basis, and ``equation`` for no recurrence."""

    series: Sequence[Series] | None
    recurrences: Mapping[int, TailOperator]
    searched: str
    equation: Equation | None
    particular: DefiniteSum | None
    is_inhomogeneous: bool


class _FrozenList(list[DefiniteSum]):
    def _refuse(self, *_: object, **__: object) -> NoReturn:
        raise TypeError("solutions cannot be changed; list(solutions) is a copy that can")

    append = extend = insert = pop = remove = clear = sort = reverse = _refuse
    __setitem__ = __delitem__ = __iadd__ = __imul__ = _refuse

    def __hash__(self) -> int:  # type: ignore[override]
        return hash(tuple(self))


class Solutions(_FrozenList):
    """
    A list of independent :class:`DefiniteSum` objects.

    With a right-hand side they solve the homogeneous equation, and ``particular`` is a solution
    of the whole one, or ``None`` if none was found. The list cannot be changed.

    EXAMPLES::

        sage: from pseries_basis import *
        sage: found = definite_sum_solutions("E^2 - x*E - 1", BinomialBasis()); found
        No sum found. Searched: hypergeometric coefficients in BinomialBasis(1, 0). A sum in
        another basis may exist. Solutions with no closed form: 2, in .series().
        sage: isinstance(found, Solutions), len(found)
        (True, 0)
    """

    def __init__(
        self,
        sums: Sequence[DefiniteSum],
        series: Sequence[Series] | None,
        recurrences: Mapping[int, TailOperator],
        searched: str,
        equation: Equation | None = None,
        particular: DefiniteSum | None = None,
        is_inhomogeneous: bool = False,
    ) -> None:
        super().__init__(sums)
        self._circumstances = Circumstances(
            None if series is None else tuple(series),
            recurrences,
            searched,
            equation,
            particular,
            is_inhomogeneous if equation is None else not equation.is_homogeneous(),
        )

    @property
    def circumstances(self) -> Circumstances:
        return self._circumstances

    @property
    def particular(self) -> DefiniteSum | None:
        return self._circumstances.particular

    @property
    def complete(self) -> bool:
        """
        Whether the sums, with the particular one, give every solution for large ``n``.

        EXAMPLES::

            sage: from pseries_basis import *
            sage: definite_sum_solutions("E - 3", "binomial(n,k)").complete
            True
            sage: definite_sum_solutions("E^2 - x*E - 1", BinomialBasis()).complete
            False
        """
        equation = self._circumstances.equation
        if equation is None or (self._circumstances.is_inhomogeneous and self.particular is None):
            return False
        sums = [s for s in self if not s.formal]
        first = max([0] + [s.valid_from for s in sums])
        return rank_among_solutions(equation, sums, first) == dimension(equation)

    def series(self) -> list[Series]:
        """
        Return series that span all the solutions found, with or without a closed form.

        EXAMPLES::

            sage: from pseries_basis import *
            sage: y, = definite_sum_solutions("E - (x + 1)", BinomialBasis()).series()
            sage: y[:6], y(5)
            ([1, 0, 1, 2, 9, 44], 120)
        """
        if self._circumstances.series is None:
            raise InputError("these sums lie in no one basis, so there are no series")
        return list(self._circumstances.series)

    @timed
    def recurrences(self, *, timeout: float | None = None) -> dict[int, Any]:
        """
        Return, by section, an operator that kills the coefficients of every solution.

        It holds for large indices only, and may have solutions that the first equations rule out.

        EXAMPLES::

            sage: from pseries_basis import *
            sage: definite_sum_solutions("Dx - 2", HermiteBasis()).recurrences()
            {0: (n + 1)*Sn - 1}
        """
        return {j: operator_from(*data) for j, data in self._circumstances.recurrences.items()}

    def __repr__(self) -> str:
        text = "[" + ",\n ".join(map(repr, self)) + "]"
        if not self and not (self._circumstances.series is None and self._has_no_others()):
            other = "of another form" if self._circumstances.series is None else "in another basis"
            text = (
                f"No sum found. Searched: {self._circumstances.searched}. A sum {other} may exist."
            )
            if self._circumstances.series:
                count = len(self._circumstances.series)
                text += f" Solutions with no closed form: {count}, in .series()."
        if not self._circumstances.is_inhomogeneous:
            return text
        particular = "none found" if self.particular is None else self.particular
        return f"Particular solution: {particular}\nHomogeneous solutions: {text}"

    def _has_no_others(self) -> bool:
        equation = self._circumstances.equation
        return equation is not None and not dimension(equation)

    def _repr_pretty_(self, printer: Any, cycle: bool) -> None:
        printer.text(repr(self))

    def _latex_(self) -> str:
        place = " in this basis" * (self._circumstances.series is not None)
        rows = [s._latex_() for s in self] or [rf"\text{{no sum found{place}}}"]
        if self.particular is not None:
            rows = [rf"\text{{particular: }} {self.particular._latex_()}", *rows]
        return (
            r"\begin{array}{l}"
            + r" \\ ".join(rf"\displaystyle {row}" for row in rows)
            + r"\end{array}"
        )

    def _repr_latex_(self) -> str | None:
        return f"${self._latex_()}$" if self else None
