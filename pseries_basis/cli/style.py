"""How the command shows an answer, as text and as JSON."""

from __future__ import annotations

import warnings
from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple

from sage.misc.latex import latex
from sage.structure.sage_object import SageObject

from ..notation.formats import format_recurrence, oeis_line
from ..recurrences.recurrence import Recurrence
from ..recurrences.written import written
from ..sums.definite_sum import DefiniteSum


class Answer(NamedTuple):
    status: str
    data: dict[str, object]
    text: str


@dataclass(frozen=True)
class Style:
    """How an answer is shown. With no ``format``, it is as at the prompt."""

    format: str | None = None
    latex: bool = False
    proof: bool = False
    progress: bool | None = False

    @property
    def is_latex(self) -> bool:
        return self.latex or self.format == "latex"

    def show(self, value: SageObject, offset: int = 0) -> str:
        if self.format == "oeis" and isinstance(value, DefiniteSum):
            named = [(name, a) for name, a in value.formula.sequences if isinstance(a, Recurrence)]
            where = [format_recurrence(written(a.definition, name), "oeis") for name, a in named]
            return oeis_line(value.formula, value.valid_from, offset, not value.proved, where)
        if self.format and isinstance(value, (DefiniteSum, Recurrence)):
            _warn_of_omissions(value, offset)
            return value.format(self.format)
        return str(latex(value)) if self.is_latex else repr(value)

    def answer(self, status: str, data: Mapping[str, object], text: str, proof: str = "") -> Answer:
        key = self.format or "latex" * self.latex
        extras = {name: value for name, value in ((key, text), ("proof", proof)) if name and value}
        return Answer(status, {**data, **extras}, text + f"\n\n{proof}" * bool(proof))


def _warn_of_omissions(value: DefiniteSum | Recurrence, offset: int) -> None:
    """Another system gets the expression alone."""
    if isinstance(value, DefiniteSum):
        if value.valid_from > offset:
            start = f"{value.formula.variable} >= {value.valid_from}"
            warnings.warn(f"the formula holds for {start}", stacklevel=1)
        if not value.proved:
            warnings.warn("the formula is a conjecture", stacklevel=1)
