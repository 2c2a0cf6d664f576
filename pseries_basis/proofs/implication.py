"""When one recurrence follows from another, and from which index: by division alone."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from ..algebra import fields, linear
from ..algebra.fields import Rational
from ..algebra.index import Index
from ..operators.euclid import Operator
from ..recurrences.recurrence import Recurrence
from .evidence import Evidence, Values, require

# An operator, and an equation of the sequence that it acts on, with the index where that starts.
Part = tuple[Mapping[int, Rational], Mapping[int, Rational], int]


def checked_side(index: Index, side: Evidence | Recurrence) -> tuple[Values, Operator, int, int]:
    """A side's values, a recurrence for them, where that starts, and where the values do."""
    values: Values
    if isinstance(side, Recurrence):
        values, (operator, start), first = side, side.definition.annihilator(), side.offset
    else:
        require(isinstance(side, Evidence), "a part is malformed: a side has no evidence")
        require(side.recurrence and side.recurrence[-1], "recurrence: it is zero")
        values, operator = side.check(), side.recurrence
        start = first = side.valid_from
    operator = [index.convert(p) for p in operator]
    return (lambda n: fields.convert(values(n), index.field)), operator, start, first


def implied_from(
    index: Index, terms: Mapping[int, Rational], divisor: Mapping[int, Rational], start: int
) -> int:
    """
    Where an operator kills what the divisor kills from ``start`` on.

    The answer is the least index that the operator may touch.
    """
    shifts = [s for s, f in terms.items() if f]
    if not shifts:
        return start
    rest, start = _remainder(index, terms, min(shifts), divisor, start)
    require(not any(rest), "recurrence: an equation does not follow from the last step")
    return start


def _remainder(
    index: Index,
    terms: Mapping[int, Rational],
    low: int,
    divisor: Mapping[int, Rational],
    start: int,
) -> tuple[list[Rational], int]:
    """Of the operator renumbered so that the shift ``low`` is 0, and from where it may stand in."""
    rest = {s - low: index.shift(index.fractions(f), -low) for s, f in terms.items() if f}
    divisor = {s: f for s, f in divisor.items() if f}
    shift, order = min(divisor), max(divisor) - min(divisor)
    divisor = {s - shift: index.shift(index.fractions(f), -shift) for s, f in divisor.items()}
    singular = [f.denominator() for f in (*rest.values(), *divisor.values())]
    for top in range(max(rest, default=-1), order - 1, -1):
        scale = rest.get(top, 0) / index.shift(divisor[order], top - order)
        for s, f in divisor.items():
            place = s + top - order
            rest[place] = rest.get(place, 0) - scale * index.shift(f, top - order)
    start = index.past_roots([divisor[order].numerator(), *singular], start + shift)
    return [index.fractions(rest.get(s, 0)) for s in range(order)], start


def decided_by(index: Index, parts: Sequence[Part], start: int) -> int:
    """
    How far a total of operators, each on its own sequence, must vanish in order to vanish always.

    The remainders of its shifts are soon dependent, and that is a recurrence for the total.
    """
    low = min(s for terms, *_ in parts for s, f in terms.items() if f)
    vectors: list[list[Rational]] = []
    while not (relations := linear.relations(vectors, index.fractions)):
        steps, vector = len(vectors), []
        for terms, divisor, first in parts:
            moved = {s + steps: index.shift(f, steps) for s, f in terms.items()}
            rest, first = _remainder(index, moved, low, divisor, first)
            vector += rest
            start = max(start, first)
        vectors.append(vector)
    recurrence = index.clear(relations[0])[0]
    return index.past_roots(recurrence[-1:], start) + len(recurrence) - 1


def require_multiple(
    index: Index, recurrence: Operator, start: int, parts: Iterable[tuple[Any, int]], values: Values
) -> None:
    """The recurrence is a left multiple of each part's, and holds by value until they all apply."""
    end = max(implied_from(index, dict(enumerate(recurrence)), *part) for part in parts)
    for n in range(start, end):
        total = sum(index.at(p, n) * values(n + i) for i, p in enumerate(recurrence))
        require(not total, f"recurrence: it fails at n = {n}")
