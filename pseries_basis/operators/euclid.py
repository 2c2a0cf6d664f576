"""
Fraction-free Euclidean algorithms on operators with polynomial coefficients.

An operator here is the list of its coefficients, lowest shift first. The shift counts as a
unit, so these lists begin and end with nonzero polynomials.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from itertools import accumulate
from operator import mul

from ..algebra.fields import Polynomial, Rational
from ..algebra.index import Index
from ..deadline import checkpoint

Operator = list[Polynomial]
Row = list[dict[int, Polynomial]]  # one equation of a system: {shift: coefficient} per unknown


def stripped(index: Index, terms: Mapping[int, Rational]) -> Operator:
    """The operator without denominators, shifted on the left to begin at shift 0."""
    shifts = [s for s, f in terms.items() if f]
    if not shifts:
        return []
    low, zero = min(shifts), index.ring.zero()
    polynomials, _ = index.clear([terms.get(s, zero) for s in range(low, max(shifts) + 1)])
    return [index.shift(p, -low) for p in polynomials]


def multiply(index: Index, left: Operator, right: Operator) -> Operator:
    result = [index.ring.zero()] * (len(left) + len(right) - 1)
    for i, p in enumerate(left):
        if p:
            for j, q in enumerate(right):
                result[i + j] += p * index.shift(q, i)
    return result


def twisted(index: Index, operator: Operator, ratio: Rational) -> Operator:
    """The operator for ``y/h``, where the given one is for ``y`` and ``h`` has this ratio."""
    steps = range(len(operator) - 1)
    tops, bottoms = ([index.shift(p, i) for i in steps] for p in index.split(ratio))
    return interleaved(operator, tops, bottoms)


def interleaved(operator: Operator, tops: Operator, bottoms: Operator) -> Operator:
    """Each coefficient times the tops before its place and the bottoms from its place on."""
    before, after = accumulate(tops, mul, initial=1), accumulate(bottoms[::-1], mul, initial=1)
    return [p * t * b for p, t, b in zip(operator, before, reversed(list(after)))]


def divides(index: Index, divisor: Operator, operator: Operator) -> bool:
    """Whether the first operator is a right factor of the second."""
    rest = list(operator)
    while len(rest) >= len(divisor):
        checkpoint()
        steps = len(rest) - len(divisor)
        *lower, lead = (index.shift(p, steps) for p in divisor)
        top = rest.pop()
        common = top.gcd(lead)
        top, lead = top // common, lead // common
        if lead != 1:
            rest = [p * lead for p in rest]
        for i, p in enumerate(lower):
            rest[steps + i] -= top * p
    return not any(rest)


def without_content(index: Index, row: Row, column: int | None = None) -> Row:
    """The row without content, and with the entry in this column beginning at shift 0."""
    places = [(j, s) for j, entry in enumerate(row) for s, p in entry.items() if p]
    low = min((s for j, s in places if j == column), default=0)
    result: Row = [{} for _ in row]
    for (j, s), p in zip(places, index.primitive([row[j][s] for j, s in places])):
        result[j][s - low] = index.shift(p, -low)
    return result


def lead_cancelled(index: Index, row: Row, pivot: Row, column: int) -> Row:
    checkpoint()
    high, pivot_high = max(row[column]), max(pivot[column])
    steps = high - pivot_high
    top, lead = row[column][high], index.shift(pivot[column][pivot_high], steps)
    common = top.gcd(lead)
    top, lead = top // common, lead // common
    result = [{s: p * lead for s, p in entry.items()} for entry in row]
    for entry, other in zip(result, pivot):
        for s, p in other.items():
            entry[s + steps] = entry.get(s + steps, 0) - top * index.shift(p, steps)
    return result


def eliminate(index: Index, rows: Sequence[Row], column: int) -> tuple[Row | None, list[Row]]:
    """An equivalent system in which only the first row returned involves this unknown."""
    active = [without_content(index, row, column) for row in rows if row[column]]
    done = [row for row in rows if not row[column]]
    while len(active) > 1:
        active.sort(key=lambda row: (max(row[column]), row[column][max(row[column])].degree()))
        pivot, *others = active
        reduced = [
            without_content(index, lead_cancelled(index, row, pivot, column), column)
            for row in others
        ]
        active = [pivot] + [row for row in reduced if row[column]]
        done += [row for row in reduced if not row[column] and any(row)]
    return (active[0] if active else None), done


def _entry(operator: Operator) -> dict[int, Polynomial]:
    return {s: p for s, p in enumerate(operator) if p}


def euclidean_gcrd(index: Index, operators: Sequence[Operator]) -> Operator:
    result, *others = sorted(operators, key=len)
    for other in others:
        if not divides(index, result, other):
            row, _ = eliminate(index, [[_entry(result)], [_entry(other)]], 0)
            assert row is not None
            result = stripped(index, row[0])
    return index.primitive(result)


def lclm(index: Index, operators: Sequence[Operator]) -> Operator:
    result, *others = sorted(operators, key=len, reverse=True)
    for other in others:
        if not divides(index, other, result):
            # The second column records the left cofactor of the first operator.
            rows = [[_entry(result), {0: index.ring.one()}], [_entry(other), {}]]
            _, (relation,) = eliminate(index, rows, 0)
            result = index.primitive(multiply(index, stripped(index, relation[1]), result))
    return index.primitive(result)
