"""The list of sums that the solver returns."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from ..bases.series import Series
from ..operators.ring import operator_from
from .definite_sum import DefiniteSum


class Solutions(list[DefiniteSum]):
    """
    A list of independent :class:`DefiniteSum` objects.

    With a right-hand side they solve the homogeneous equation, and ``particular`` is a solution
    of the whole one, or ``None`` if none was found.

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
        series: Sequence[Series],
        recurrences: dict[int, Any],
        searched: str,
    ) -> None:
        super().__init__(sums)
        self._series, self._recurrences, self._searched = list(series), recurrences, searched
        self._inhomogeneous = False
        self.particular: DefiniteSum | None = None

    def __reduce__(self) -> tuple[Any, ...]:
        return Solutions, (list(self), [], {}, ""), self.__dict__

    def series(self) -> list[Series]:
        """
        Return series that span all the solutions found, with or without a closed form.

        EXAMPLES::

            sage: from pseries_basis import *
            sage: y, = definite_sum_solutions("E - (x + 1)", BinomialBasis()).series()
            sage: y[:6], y(5)
            ([1, 0, 1, 2, 9, 44], 120)
        """
        return list(self._series)

    def recurrences(self) -> dict[int, Any]:
        """
        Return, by section, an operator that kills the coefficients of every solution.

        It holds for large indices only, and may have solutions that the first equations rule out.

        EXAMPLES::

            sage: from pseries_basis import *
            sage: definite_sum_solutions("Dx - 2", HermiteBasis()).recurrences()
            {0: (n + 1)*Sn - 1}
        """
        return {j: operator_from(*data) for j, data in self._recurrences.items()}

    def __repr__(self) -> str:
        text = "[" + ",\n ".join(map(repr, self)) + "]"
        if not self:
            text = f"No sum found. Searched: {self._searched}. A sum in another basis may exist."
            text += f" Solutions with no closed form: {len(self._series)}, in .series()." * bool(
                self._series
            )
        if not self._inhomogeneous:
            return text
        particular = "none found" if self.particular is None else self.particular
        return f"Particular solution: {particular}\nHomogeneous solutions: {text}"

    def _repr_pretty_(self, printer: Any, cycle: bool) -> None:
        printer.text(repr(self))

    def _latex_(self) -> str:
        rows = [s._latex_() for s in self] or [r"\text{no sum found in this basis}"]
        if self.particular is not None:
            rows = [rf"\text{{particular: }} {self.particular._latex_()}", *rows]
        return (
            r"\begin{array}{l}"
            + r" \\ ".join(rf"\displaystyle {row}" for row in rows)
            + r"\end{array}"
        )

    def _repr_latex_(self) -> str | None:
        return f"${self._latex_()}$" if self else None
