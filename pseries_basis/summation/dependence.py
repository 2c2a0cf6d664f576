"""The first linear relation among vectors of rational functions of the index."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Mapping

from ..algebra.fields import Polynomial, watched
from ..deadline import checkpoint
from ..operators.euclid import Operator
from ..proofs.telescoping.ratios import Ratio, common_denominator
from ..proofs.telescoping.space import Space

Row = dict[Hashable, Polynomial]  # its own entries, and under integer keys how it was combined


def first_relation(space: Space, vectors: Iterable[Mapping[tuple[int, int], Ratio]]) -> Operator:
    """Its coefficients are coprime polynomials. There must be one."""
    # FLINT serves one variable, and Singular is far faster than fractions of parameters.
    convert = (lambda p: p) if space.parameters else space.univariate
    pivots: dict[Hashable, Row] = {}
    for number, vector in enumerate(vectors):
        common = common_denominator([space.one, *vector.values()])
        entries: dict[Hashable, Ratio] = {key: ratio * common for key, ratio in vector.items()}
        row = {key: convert(r.numerator()) for key, r in {**entries, number: common}.items() if r}
        for pivot, other in pivots.items():
            if pivot in row:
                row = _without(row, other, pivot)
        own = [key for key in row if not isinstance(key, int)]
        if not own:
            zero = row[number].parent().zero()
            relation = [row.get(i, zero) for i in range(number + 1)]
            return space.index.integral(
                [space.univariate(p) if space.parameters else p for p in relation]
            )
        pivots[min(own, key=lambda key: row[key].degree())] = row
    raise ValueError("the vectors are independent")


def _without(row: Row, other: Row, pivot: Hashable) -> Row:
    """The primitive combination of the rows that lacks this entry."""
    checkpoint()
    common = row[pivot].gcd(other[pivot])
    ours, theirs = other[pivot] // common, row[pivot] // common
    result = {key: p * ours for key, p in row.items() if key != pivot}
    for key, p in other.items():
        if key != pivot:
            result[key] = result.get(key, 0) - p * theirs
    entries = sorted(filter(None, result.values()), key=lambda p: p.degree())
    content = entries[0]
    for p in entries[1:]:
        if content.is_constant():
            break
        content = content.gcd(p)
    content *= (entries[0] // content).coefficients()[0]  # which keeps the numbers small
    return {key: watched(p // content) for key, p in result.items() if p}
