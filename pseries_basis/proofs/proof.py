"""A proof as plain data. Nothing in it is trusted: :mod:`.checker` verifies every field."""

from __future__ import annotations

import re
from dataclasses import dataclass

from ..algebra import fields
from ..algebra.fields import Scalar
from ..algebra.index import Index
from ..notation import prose
from ..notation.latex import Typeset
from ..notation.printing import definitions
from ..operators.euclid import Operator
from ..recurrences.compare import CommonRecurrence, common_recurrence, recurrence_of
from ..recurrences.equation import Equation
from ..recurrences.recurrence import Recurrence
from .argument import Argument
from .evidence import Evidence, Lines
from .prose import (
    equation_words,
    formula_words,
    free_parameters,
    letters,
    sequence_words,
    value_words,
)


@dataclass(frozen=True, repr=False)
class Proof(Typeset):
    """
    That a sum satisfies a recurrence, and equals ``right`` if that is given.

    Each side is the evidence for a sum, or a :class:`Recurrence`. Both satisfy ``recurrence``
    from ``start`` on, and ``initial_values`` are their common values from ``valid_from`` on.
    It prints as text, and ``latex`` typesets it.

    EXAMPLES::

        sage: from pseries_basis import *
        sage: proof = prove_identity("binomial(n,k)^2", "binomial(2*n,n)")
        sage: isinstance(proof, Proof), proof.initial_values, check_proof(proof)
        (True, (1,), True)
    """

    index: Index
    left: Evidence | Recurrence
    right: Evidence | Recurrence | None
    recurrence: Operator
    start: int
    valid_from: int
    initial_values: tuple[Scalar, ...]

    def __hash__(self) -> int:
        return hash((self.start, self.valid_from, len(self.recurrence)))

    def _repr_(self) -> str:
        return prose.as_text(_lines(self))

    def _latex_(self) -> str:
        return prose.as_latex(_lines(self))

    def _repr_html_(self) -> str:
        return prose.as_html(_lines(self))


def as_recurrence(side: Argument | Recurrence) -> Recurrence:
    return side if isinstance(side, Recurrence) else side.sequence


def _side(side: Argument | Recurrence) -> Evidence | Recurrence:
    return side if isinstance(side, Recurrence) else side.evidence


def proof_of(
    left: Argument | Recurrence,
    right: Argument | Recurrence | None = None,
    equation: Equation | None = None,
    first: int | None = None,
) -> Proof:
    """That two sums or recurrences are equal, or else that one sum solves its equation."""
    sequences = [as_recurrence(side) for side in (left, right) if side is not None]
    first = max(sequence.offset for sequence in sequences) if first is None else first
    common = common_recurrence(list(map(recurrence_of, sequences)))
    index, operator = common.index, common.operator
    if right is None and equation is not None:
        operator = equation.over(index).operator
    common = CommonRecurrence(index, operator, max(common.start, first))
    end = max(common.determined_from, first + 1)
    values = tuple(fields.convert(sequences[0][n], index.field) for n in range(first, end))
    return Proof(index, _side(left), right and _side(right), operator, common.start, first, values)


def _lines(proof: Proof) -> Lines:
    index, n = proof.index, proof.index.variable
    names = letters(index, "sy", "az")
    sides = [
        (name, side) for name, side in zip(names, (proof.left, proof.right)) if side is not None
    ]
    equation = equation_words(index, proof.recurrence, names[0])
    claim = equation if proof.right is None else f"${names[0]}({n}) = {names[1]}({n})$"
    parameters = free_parameters(index.field)
    generic = f" and generic ${'$, $'.join(parameters)}$" * bool(parameters)
    yield 0, f"Claim. For all ${n} >= {proof.valid_from}${generic}, {claim}, where"
    for name, side in sides:
        if isinstance(side, Recurrence):
            yield 1, sequence_words(side, name)
            continue
        yield 1, f"${name}({side.formula.variable}) = {formula_words(side.formula)}$"
        for inner, sequence in side.formula.sequences:
            assert isinstance(sequence, Recurrence)
            yield 1, sequence_words(sequence, inner)
    for name, meaning in definitions(index.field).items():
        yield 1, f"${name}$ is " + re.sub("of (.*) near", r"of $\1$ near", meaning)
    for name, side in sides:
        if not isinstance(side, Recurrence):
            yield 0, f"The sum ${name}$."
            yield from ((depth + 1, words) for depth, words in side.explain(name))
    values = value_words(names[0], proof.valid_from, proof.initial_values)
    if proof.right is None:
        yield 0, f"The claimed recurrence is a left multiple of that one. Initial values: {values}."
        return
    yield 0, f"Common recurrence. Both sequences satisfy {equation} for ${n} >= {proof.start}$."
    yield 0, f"Initial values. Both have {values}. These reach past the order and past the last"
    yield 0, "zero of the leading coefficient, so they determine all later terms."
