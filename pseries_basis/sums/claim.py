"""What is claimed of a formula."""

from __future__ import annotations

from dataclasses import dataclass

from ..errors import InputError
from ..proofs.argument import Argument
from ..proofs.series.argument import SeriesArgument
from ..recurrences.equation import Equation
from ..recurrences.recurrence import Recurrence


@dataclass(frozen=True)
class Claim:
    """A formula with its argument. It may have been found to solve an equation."""

    argument: Argument
    equation: Equation | None = None
    target: Recurrence | None = None  # what it was proved to equal
    is_conjecture: bool = False
    remark: str = ""
    typed_from: int | None = None  # from where the text of a typed sum means what it says

    @property
    def is_formal(self) -> bool:
        return isinstance(self.argument, SeriesArgument) and self.argument.total.formal

    def require_values(self) -> None:
        if self.is_formal:
            raise InputError(
                "this is a formal series: its sums do not end, so it defines no sequence and "
                "has no proof; use truncate() or series()"
            )
