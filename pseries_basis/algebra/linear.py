"""Exact linear algebra on plain lists, over any ground field."""

from __future__ import annotations

from collections.abc import Sequence

from sage.matrix.constructor import matrix
from sage.rings.rational_field import QQ

from ..deadline import checkpoint
from .fields import Field, Scalar, tidy

Vector = list[Scalar]


class Span:
    """A subspace that grows one vector at a time, kept in reduced echelon form."""

    def __init__(self) -> None:
        self.rows: dict[int, Vector] = {}

    def reduce(self, vector: Sequence[Scalar]) -> Vector:
        result = list(vector)
        for pivot, row in self.rows.items():
            result = subtract(result, result[pivot], row)
        return result

    def add(self, vector: Sequence[Scalar]) -> bool:
        """Add the vector, and say whether the subspace grew."""
        checkpoint()
        new = self.reduce(vector)
        pivot = next((i for i, c in enumerate(new) if c), None)
        if pivot is None:
            return False
        inverse = ~new[pivot]
        new = [tidy(c * inverse) for c in new]
        self.rows = {i: subtract(row, row[pivot], new) for i, row in self.rows.items()}
        self.rows[pivot] = new
        return True


def subtract(vector: Vector, scale: Scalar, other: Vector) -> Vector:
    return [tidy(a - scale * b) if b else a for a, b in zip(vector, other)] if scale else vector


def combine(weights: Sequence[Scalar], vectors: Sequence[Sequence[Scalar]]) -> Vector:
    return [sum(w * c for w, c in zip(weights, column)) for column in zip(*vectors)]


def relations(vectors: Sequence[Sequence[Scalar]], field: Field) -> list[Vector]:
    """
    A basis of the linear relations among the vectors.

    Each relation ends in a 1, at a vector that depends on those before it.
    """
    count = len(vectors)
    if not count:
        return []
    if field is QQ:
        reduced = matrix(QQ, count, len(vectors[0]), [c for v in vectors for c in v]).T.rref()
        rows = dict(zip(reduced.pivots(), reduced.rows()))
    else:
        span = Span()
        for equation in zip(*vectors):
            if len(span.rows) < count:
                span.add([field(c) for c in equation])
        rows = span.rows
    return [
        [-rows[i][free] if i in rows else field(int(i == free)) for i in range(count)]
        for free in range(count)
        if free not in rows
    ]
