"""What is claimed of a formula."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property

from ..algebra.fields import Scalar
from ..bases.blocks.block_sum import DIRECT
from ..errors import InputError
from ..operators.euclid import Operator
from ..proofs.argument import Argument
from ..proofs.series.argument import SeriesArgument
from ..recurrences.equation import Equation
from ..recurrences.recurrence import Recurrence, trusted
from ..summation.endings import ending_ratio


@dataclass(frozen=True)
class Claim:
    """A formula with its argument. It may have been found to solve an equation."""

    argument: Argument
    equation: Equation | None = None
    target: Argument | Recurrence | None = None  # what it was proved to equal
    is_conjecture: bool = False
    remark: str = ""
    typed_from: int | None = None  # from where the text of a typed sum means what it says
    is_free_form: bool = False  # whether the package chose the form, with no kernel given

    @property
    def is_formal(self) -> bool:
        return isinstance(self.argument, SeriesArgument) and self.argument.total.formal

    def require_values(self) -> None:
        if self.is_formal:
            raise InputError(
                "this is a formal series: its sums do not end, so it defines no sequence and "
                "has no proof; use truncate() or series()"
            )

    def value(self, n: int) -> Scalar:
        """Early values are added up, and late ones come from the recurrence if there is one."""
        argument = self.argument
        if n > argument.valid_from + DIRECT // max(argument.formula.depth - 1, 1) ** 2:
            with suppress(InputError):
                return argument.sequence[n]
        return argument.value(n)

    @cached_property
    def least_sequence(self) -> Recurrence:
        """By the least recurrence that can be proved, which holds from the first index on."""
        self.require_values()
        least = self.argument.least_sequence
        index = least.definition.index
        operator, doubtful = self._plainest(least)
        silencer = index.vanishing_at(
            n
            for n in doubtful
            if n >= least.offset
            and sum(index.at(p, n) * least[n + i] for i, p in enumerate(operator))
        )
        style = self.equation.style if self.equation else None
        equation = Equation.homogeneous(index, [silencer * p for p in operator], style)
        if (equation.operator, least.offset, style) == (*least.definition.annihilator(), None):
            return least
        return trusted(equation, least.offset, least, least.offset)

    def _plainest(self, least: Recurrence) -> tuple[Operator, set[int]]:
        """The operator without needless factors, and the indices at which it may fail."""
        index, (given, start) = least.definition.index, least.definition.annihilator()
        early = set(range(least.offset, start))
        if isinstance(self.argument, SeriesArgument):
            return given, early  # with its factors, it kills the sum as a series too
        operator = index.primitive(given)
        doubtful = early | set(index.integer_roots(given[-1] // operator[-1]))
        if len(operator) == 1:
            # Order 0 would only list the values, where a ratio explains them.
            values = {n: least[n] for n in sorted(doubtful) if n >= least.offset and least[n]}
            if ratio := ending_ratio(index, values):
                top, bottom = index.split(ratio)
                return index.integral([-top, bottom]), {n - 1 for n in values}
        return operator, doubtful
