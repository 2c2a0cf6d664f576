"""The solutions of an equation that are likeliest to have a formula."""

from __future__ import annotations

from collections.abc import Iterator

from ..algebra import linear
from ..algebra.fields import Scalar
from ..recurrences.definition import Definition
from ..recurrences.equation import Equation
from ..recurrences.recurrence import Recurrence, trusted

MAX_EXTENSION = 10  # steps by which a trial solution may begin before the stated range
MAX_TRIALS = 2  # from one start, beyond the order


def trials_of(sequence: Recurrence) -> Iterator[Recurrence]:
    """Solutions of an equation that has no initial values, none of them zero for all large n."""
    equation, offset = sequence.definition.equation, sequence.offset
    first = max(sequence.definition.holds_from, offset)
    end = equation.index.past_roots(equation.operator[-1:], first)
    # A stated range is often cautious, and the natural solutions begin at the offset.
    starts = {first, offset} if first - offset <= MAX_EXTENSION else {first}
    for start in sorted(starts):
        if any(
            n in equation.undefined or equation.right_side(n) is None for n in range(start, first)
        ):
            continue
        for trial in _trial_solutions(equation, start):
            if not equation.is_homogeneous() or any(trial[end : end + equation.order]):
                yield trusted(equation, first, trial, start)


def _trial_solutions(equation: Equation, first: int) -> Iterator[Recurrence]:
    """Solutions that are likely to be sums: first those that continue backwards by zeros."""
    index = equation.index
    end = index.past_roots(equation.operator[-1:], first) + equation.order

    def solutions(low: int) -> list[list[Scalar]]:
        rows = range(low, end - equation.order)
        zero = index.field.zero()
        vectors = [
            [
                index.at(equation.operator[i - n], n) if 0 <= i - n <= equation.order else zero
                for n in rows
            ]
            for i in range(first, end)
        ]
        vectors.append([-(equation.right_side(n) or zero) if n >= first else zero for n in rows])
        found = linear.relations(vectors, index.field)
        if equation.is_homogeneous():
            return [[c / next(filter(None, v)) for c in v[:-1]] for v in found if not v[-1]]
        bases = [v for v in found if v[-1]]
        return [v[:-1] for v in bases] + [
            linear.subtract(b, -1, v)[:-1] for b in bases for v in found if not v[-1]
        ]

    seen: list[list[Scalar]] = []
    for low in range(first - equation.order + 1, first + 1):
        for values in solutions(low):
            if values not in seen and len(seen) < MAX_TRIALS + equation.order:
                seen.append(values)
                yield trusted(equation, first, dict(enumerate(values, first)).__getitem__, first)


def without_values(equation: Equation, holds_from: int, offset: int) -> Recurrence:
    return Recurrence(Definition(equation, {}, offset, holds_from))
