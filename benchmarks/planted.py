"""Seeded random operators with known solutions."""

from __future__ import annotations

import random
from typing import Any

import pseries_basis  # noqa: F401  (starts Sage)

# isort: split
from sage.rings.rational_field import QQ

from pseries_basis.algebra.index import index_over

INDEX = index_over(QQ)


def random_operator(order: int, degree: int, seed: int = 0) -> list[Any]:
    """Its coefficients are positive, so it has no singularity at a natural number."""
    source = random.Random(f"{order} {degree} {seed}")
    return [INDEX.ring([source.randint(1, 9) for _ in range(degree + 1)]) for _ in range(order + 1)]


def first_order(seed: int) -> list[Any]:
    source = random.Random(seed)

    def side() -> Any:
        return INDEX.ring.prod(
            source.randint(1, 3) * INDEX.gen + source.randint(1, 6) for _ in range(2)
        )

    return [-source.randint(1, 4) * side(), side()]
