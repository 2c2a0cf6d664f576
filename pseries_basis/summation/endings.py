"""Sequences that end in zeros, as hypergeometric terms."""

from __future__ import annotations

from collections.abc import Mapping

from ..algebra import fields, linear
from ..algebra.fields import Polynomial, Rational, Scalar
from ..algebra.index import Index

MAX_DEGREE = 6


def ending_ratio(index: Index, values: Mapping[int, Scalar]) -> Rational | None:
    """A ratio, simpler than the list, that leads from each nonzero value to the next, or to 0."""
    zero = index.field.zero()
    for degree in range(1, min((len(values) - 1) // 2, MAX_DEGREE) + 1):
        vectors = [
            [values.get(n + step, zero) * n**power for n in values]
            for step in (0, 1)
            for power in range(degree + 1)
        ]
        for relation in linear.relations(vectors, index.field):
            top, bottom = index.ring(relation[: degree + 1]), index.ring(relation[degree + 1 :])
            # With fewer values than unknowns some ratio always fits, so only a plain one counts.
            is_telling = len(values) >= len(vectors) or _is_plain(index, top * bottom)
            if is_telling and all(index.at(bottom, n) for n in values):
                return -top / bottom
    return None


def _is_plain(index: Index, p: Polynomial) -> bool:
    """Whether it has only integer roots, as for a quotient of factorials."""
    return bool(p) and all(
        f.degree() == 1 and fields.as_integer(f[0]) is not None for f, _ in index.factor(p)
    )
