"""The pieces from which the lines of a proof are put together."""

from __future__ import annotations

from collections.abc import Iterable

from ..algebra import fields
from ..algebra.fields import Scalar
from ..algebra.index import Index
from ..formulas.formula import Formula
from ..notation.printing import (
    scalar_text,
    to_text,
)
from ..operators.euclid import Operator
from ..recurrences.equation import left_side
from ..recurrences.recurrence import Recurrence


def letters(index: Index, *choices: str) -> list[str]:
    """From each string of letters, the first that no parameter has taken."""
    return [fields.free_name(letters, fields.named_elements(index.field)) for letters in choices]


def equation_words(index: Index, operator: Operator, name: str) -> str:
    return f"${left_side(index, dict(enumerate(operator)), name)} = 0$"


def value_words(name: str, first: int, values: Iterable[Scalar]) -> str:
    return ", ".join(f"${name}({n}) = {scalar_text(v)}$" for n, v in enumerate(values, first))


def sequence_words(sequence: Recurrence, name: str) -> str:
    equation, first, values = sequence.definition.describe(name)
    return f"${equation}$ for $n >= {first}$" + "".join(f", ${value}$" for value in values)


def formula_words(formula: Formula) -> str:
    return to_text(formula.tree, {})
