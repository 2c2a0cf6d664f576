"""The pieces from which the lines of a proof are put together."""

from __future__ import annotations

from collections.abc import Iterable

from ..algebra import fields
from ..algebra.fields import Field, Scalar
from ..algebra.index import Index
from ..formulas.constants import plain_parameters
from ..formulas.formula import Formula
from ..notation.names import KNOWN_CONSTANTS
from ..notation.printing import for_people, scalar_text
from ..operators.euclid import Operator
from ..recurrences.equation import left_side
from ..recurrences.recurrence import Recurrence


def letters(index: Index, *choices: str) -> list[str]:
    """From each string of letters, the first that no parameter has taken."""
    taken = [index.variable, *fields.named_elements(index.field)]
    return [fields.free_name(letters, taken) for letters in choices]


def free_parameters(field: Field) -> list[str]:
    """Those that are neither constants such as ``gamma(b)`` nor surely numbers, as ``pi`` is."""
    return [
        name
        for name in plain_parameters(field)
        if name not in KNOWN_CONSTANTS - {"e", "E", "phi", "varphi"}
    ]


def equation_words(index: Index, operator: Operator, name: str) -> str:
    return f"${left_side(index, dict(enumerate(operator)), name)} = 0$"


def value_words(name: str, first: int, values: Iterable[Scalar]) -> str:
    return ", ".join(f"${name}({n}) = {scalar_text(v)}$" for n, v in enumerate(values, first))


def sequence_words(sequence: Recurrence, name: str) -> str:
    equation, first, values = sequence.definition.describe(name)
    n = sequence.definition.index.variable
    return f"${equation}$ for ${n} >= {first}$" + "".join(f", ${value}$" for value in values)


def formula_words(formula: Formula) -> str:
    return for_people(formula.tree)
