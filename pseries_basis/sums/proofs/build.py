"""Writing down what the solver did, as a :class:`Proof`."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

from ...bases.roots import substitution_quotient
from ...operators import fields
from ...operators.euclid import Operator
from ...operators.words import LinearOperator
from ...recurrences.compare import CommonRecurrence, common_recurrence, recurrence_of
from ...recurrences.equation import Equation
from ...recurrences.recurrence import Recurrence
from ..block import Block
from .checker import boundary_size
from .proof import Derivation, Proof, SeriesProof, Tail


def _series_proof(block: Block, operator: Operator) -> SeriesProof:
    basis, index = block.basis, block.index
    sections = sorted({piece.section for piece in block.pieces})
    _, rule = basis._image(LinearOperator.from_shifts(index, enumerate(operator)), 0, sections)
    power, step = (1, 0) if index.is_q else (0, index.field.one())
    inner = {id(piece.inner): _side(piece.inner) for piece in block.pieces}
    proof = SeriesProof(
        basis._roots,
        basis._slopes,
        basis._first,
        tuple(substitution_quotient(basis._roots, power, step, "E")),
        tuple(Tail(p.section, p.term, p.start, inner[id(p.inner)]) for p in block.pieces),
        operator,
        rule.rows,
        (),
        max(block.corrections, default=-1) + 1,
        block.prefactor,
        block.shift,
        block.origin,
    )
    recurrences = {}
    for piece in block.pieces:
        if piece.inner is not None:
            own, start = piece.inner._annihilator()
            recurrences[id(inner[id(piece.inner)])] = [index.convert(p) for p in own], start
    _, involved = boundary_size(index, proof, recurrences)
    return replace(proof, boundary=tuple(block.coefficients(involved)))


def _side(sequence: Any) -> Any:
    if sequence is None or isinstance(sequence, Recurrence):
        return sequence
    series = tuple(map(_series_proof, sequence._blocks, sequence._operators))
    recurrence, start = sequence._annihilator()
    return Derivation(
        sequence._index, sequence._formula, series, sequence._regular_from, recurrence, start
    )


def as_recurrence(sequence: Any) -> Recurrence:
    return sequence if isinstance(sequence, Recurrence) else sequence._sequence


def proof_of(left: Any, right: Any = None, equation: Equation | None = None) -> Proof:
    """That two sums or recurrences are equal, or else that one sum solves its equation."""
    sequences = [as_recurrence(side) for side in (left, right) if side is not None]
    first = max(sequence.offset for sequence in sequences)
    common = common_recurrence(list(map(recurrence_of, sequences)))
    index, operator = common.index, common.operator
    if right is None and equation is not None:
        operator = equation.over(index).operator
    common = CommonRecurrence(index, operator, max(common.start, first))
    end = max(common.determined_from, first + 1)
    values = tuple(fields.convert(sequences[0][n], index.field) for n in range(first, end))
    return Proof(index, _side(left), _side(right), operator, common.start, first, values)
