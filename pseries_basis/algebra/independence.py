"""Keeping only the solutions that are independent, as sequences or as formal series."""

from __future__ import annotations

from collections.abc import Sequence
from math import prod

from sage.matrix.constructor import matrix
from sage.rings.complex_arb import ComplexBallField

from . import fields
from .fields import Field, Scalar
from .linear import Span

MAX_COMMON_DEGREE = 16


class Independent:
    """Accepts vectors over different extensions of one field, as long as they stay independent."""

    def __init__(self) -> None:
        self._vectors: list[tuple[Field, Sequence[Scalar]]] = []

    def __len__(self) -> int:
        return len(self._vectors)

    def add(self, field: Field, vector: Sequence[Scalar]) -> bool:
        vectors = [*self._vectors, (field, vector)]
        involved = list(dict.fromkeys(field for field, _ in vectors))
        degree = prod(fields.constants(field).degree() for field in involved)
        if degree > MAX_COMMON_DEGREE and not fields.parameters(field):
            independent = _certainly_independent([row for _, row in vectors])
        else:
            common, span = fields.join(*involved), Span()
            independent = all(
                span.add([fields.convert(c, common) for c in row]) for _, row in vectors
            )
        if independent:
            self._vectors = vectors
        return independent


def _certainly_independent(rows: Sequence[Sequence[Scalar]]) -> bool:
    """Where a common number field would be huge, rigorous enclosures show a nonzero determinant."""
    balls = ComplexBallField(2000)
    entries = [[balls(fields.complex_value(c)) for c in row] for row in rows]
    products = [[sum(a * b.conjugate() for a, b in zip(u, v)) for v in entries] for u in entries]
    return not matrix(balls, products).determinant().contains_zero()
