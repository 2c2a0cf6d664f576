"""Where the series of a factorial basis are finite sums: at the integers that are roots."""

from __future__ import annotations

from math import lcm
from typing import NamedTuple

from sage.rings.rational_field import QQ

from ..algebra import fields
from ..algebra.fields import Rational, Scalar
from ..algebra.index import Index, QIndex
from ..formulas.limits import check_index
from .sieved import Sieved


class Line(NamedTuple):
    """The roots ``slope*k + intercept``, or in a q-basis the powers of ``q`` with that exponent."""

    slope: Scalar
    intercept: Scalar


def line_of(index: Index, root: Rational, is_q: bool) -> Line | None:
    top, bottom = index.split(root)
    if not is_q:
        return Line(top[1], top[0]) if top.degree() <= 1 and bottom.degree() == 0 else None
    assert isinstance(index, QIndex)
    exponent = index.logarithm(top.leading_coefficient())
    if exponent is None or not (top.is_term() and bottom.is_term()):
        return None
    return Line(index.field(top.degree() - bottom.degree()), index.field(exponent))


def rising_lines(roots: Sieved, is_q: bool) -> list[Line]:
    """The sections that run up through rational numbers."""
    lines = (line_of(roots.index, f, is_q) for f in roots.formulas)
    rational = [Line(*map(fields.as_rational, line)) for line in lines if line is not None]
    return [line for line in rational if None not in line and line.slope > 0]


def settled(roots: Sieved, is_q: bool) -> tuple[int, int]:
    """From the first number on, the integer roots repeat with the second as their period."""
    lines = rising_lines(roots, is_q)
    skipped = len(roots.prefix) // roots.sections + 1
    start = max([0] + [int((s * skipped + c).ceil()) for s, c in lines])
    check_index(start, "a root")
    return start, lcm(*(int(line.slope.numerator()) for line in lines))


def first_occurrence(roots: Sieved, n: int, is_q: bool) -> int | None:
    return roots.first_index(roots.index.point(n) if is_q else roots.index.field(n))


def ends_from(roots: Sieved, is_q: bool) -> int | None:
    """The least ``n >= 0`` from which every integer is a root, if there is one."""
    lines = rising_lines(roots, is_q)
    n, period = settled(roots, is_q)
    if not lines or not all(
        any(((i - c) / s).denominator() == 1 for s, c in lines) for i in range(n, n + period)
    ):
        return None
    while n > 0 and first_occurrence(roots, n - 1, is_q) is not None:
        n -= 1
    return n


def occurs_in_order(roots: Sieved, is_q: bool) -> bool:
    """Whether the first occurrences of 0, 1, 2, ... exist and come in that order."""
    if ends_from(roots, is_q) != 0:
        return False
    lines = rising_lines(roots, is_q)
    start, period = settled(roots, is_q)
    # Past the last crossing of two lines, the order repeats with the period.
    crossings = [
        (abs(a.intercept / a.slope - b.intercept / b.slope) + 2) / abs(1 / a.slope - 1 / b.slope)
        for a in lines
        for b in lines
        if a.slope != b.slope
    ]
    early = [QQ(r) for r in map(fields.as_rational, roots.prefix) if r is not None]
    end = int(max([start, *crossings, *early])) + 2 * period + 2
    check_index(end, "a crossing of the roots")
    places = [first_occurrence(roots, n, is_q) or 0 for n in range(end)]
    return all(a < b for a, b in zip(places, places[1:]))
