"""
A sequence that interlaces simpler ones, with a formula for each residue of ``n``.

ALGORITHM:

Passing to every ``d``-th term can lower the order only if two characteristic roots, on one edge
of the Newton polygon, have the same ``d``-th power. For such ``d`` the recurrences of the
sections are guessed; the formula that results is proved like any other.
"""

from __future__ import annotations

from collections.abc import Iterator
from fractions import Fraction
from math import gcd

from sage.libs.pari import pari

from ...algebra import modular
from ...algebra.fields import Scalar
from ...deadline import checkpoint
from ...operators.euclid import Operator
from ...proofs.argument import Argument
from ...proofs.composite.argument import CompositeArgument
from ...proofs.composite.rules import Interlacing
from ...recurrences.least import guess_lower
from ...recurrences.recurrence import Recurrence
from ..route import Problem, Route
from ..target import Defined
from .parts import sequence_of

MAX_PERIOD = 12  # unless the equation itself steps by more


class Interlacings(Route):
    name = "interlacing"

    def proposals(self, problem: Problem) -> Iterator[Argument]:
        target = problem.defined
        for period in periods(target):
            if parts := solved_sections(problem, target, period, problem.depth):
                # Each case needs a value at every n, so none may look before its first term.
                shifts = (
                    -target.offset % period * (j < target.offset % period) for j in range(period)
                )
                yield CompositeArgument.of(Interlacing(tuple(shifts)), *parts)


def solved_sections(problem: Problem, target: Defined, period: int, depth: int) -> list[Argument]:
    """A formula for every section, or none."""
    parts = []
    for section in sections(target, period):
        if (part := problem.solve(section, depth)) is None:
            return []
        parts.append(part)
    return parts


def sections(target: Defined, period: int) -> list[Recurrence]:
    """The sequences ``a(period*n + j)``, if all have a lower order than the target."""
    found = []
    for residue in range(period):
        if (section := _section(target, period, residue)) is None:
            return []
        found.append(section)
    return found


def _section(target: Defined, period: int, residue: int) -> Recurrence | None:
    operator: Operator | None
    if _stride(target.operator) % period:
        operator = guess_lower(target.sequence, period, residue)
    else:
        operator = [target.index.substitute(p, period, residue) for p in target.operator[::period]]
    if operator is None:
        return None
    offset, regular = (-((residue - n) // period) for n in (target.offset, target.tail))
    converted = [target.index.convert(p) for p in operator]
    return sequence_of(
        target.index, converted, lambda n: target(period * n + residue), offset, regular
    )


def periods(target: Defined) -> list[int]:
    """Those at which more characteristic roots fall together than at any of their divisors."""
    if target.order < 2 or not target.operator[0]:
        return []
    stride = _stride(target.operator)
    candidates = sorted({1, *range(stride, max(MAX_PERIOD, stride) + 1, stride)})

    def distinct_powers(reduction: modular.Reduction) -> dict[int, int]:
        one, counts = pari.Mod(1, reduction.prime), dict.fromkeys(candidates, 0)
        for edge in _edges(target.operator):
            root = pari.Mod(pari.Pol([1, 0]) * one, pari.Polrev(list(map(reduction, edge))) * one)
            for d in candidates:
                checkpoint()
                f = (root**d).charpoly()
                counts[d] += int(f.poldegree() - f.gcd(f.deriv()).poldegree())
        return counts

    counts = modular.modulo_a_prime(target.index.field, distinct_powers)
    return [
        d
        for d in candidates[1:]
        if all(counts[d] < counts[e] for e in counts if d % e == 0 < d - e)
    ]


def _stride(operator: Operator) -> int:
    return gcd(*(i for i, p in enumerate(operator) if p))


def _edges(operator: Operator) -> Iterator[list[Scalar]]:
    """The characteristic polynomials of the edges of the Newton polygon, whatever their slope."""
    degrees, left = {i: int(p.degree()) for i, p in enumerate(operator) if p}, 0
    while left < len(operator) - 1:
        slopes = {i: Fraction(d - degrees[left], i - left) for i, d in degrees.items() if i > left}
        edge = [left] + [i for i, slope in slopes.items() if slope == max(slopes.values())]
        if edge[-1] - left > 1:
            places = range(left, edge[-1] + 1)
            yield [operator[i].leading_coefficient() if i in edge else 0 for i in places]
        left = edge[-1]
