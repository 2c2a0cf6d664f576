"""
The recurrence of least order that a sequence satisfies for large indices.

EXAMPLES::

    sage: from pseries_basis import *
    sage: from pseries_basis.recurrences.least import least_recurrence
    sage: least_recurrence(Recurrence("a(n) = (n+2)*a(n-1) - 2*(n-1)*a(n-2)", [1, 1]))
    a(n + 1) + (-n - 1)*a(n) = 0 for n >= 0, with a(0) = 1

ALGORITHM:

The terms modulo a prime show whether a lower order will do, and with which degree. That operator
``M`` is fitted exactly. If it divides the given one, ``L = Q*M``, then ``M`` applied to the
sequence solves ``Q``, and a few zeros make it zero. So the result is proved to hold. That none
is lower is not proved: a factor whose degree is far above that of ``L`` goes unseen.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from math import isqrt

from ..algebra import modular
from ..algebra.arrays import np
from ..algebra.fields import Scalar
from ..algebra.index import Index
from ..deadline import checkpoint
from ..formulas.limits import MAX_INDEX
from ..operators import euclid
from ..operators.euclid import Operator
from .equation import Equation
from .guess import fit, least_relation
from .recurrence import Recurrence, trusted

MAX_ORDER = 40  # of a lower operator, unless its coefficients are constant
MAX_WORK = 10**7  # of one elimination: the order cubed times the degree squared
SPARE_DEGREE = 10
SPARE_TERMS = 8


def least_recurrence(sequence: Recurrence) -> Recurrence:
    """The same sequence by a recurrence of least order: itself, if it has that or ends in zeros."""
    index = sequence.definition.index
    if index.is_q:
        return sequence
    operator, start = sequence.definition.annihilator()
    lower = guess_lower(sequence) if len(operator) > 2 else None
    if lower is None or len(lower) == 1 or not euclid.divides(index, lower, operator):
        return sequence
    regular = index.past_roots([lower[-1], operator[-1]], start)
    end = regular + len(operator) - len(lower)
    if end + len(operator) > MAX_INDEX:
        return sequence
    first = holding_from(index, lower, sequence, sequence.offset, end)
    if first > regular:
        return sequence
    equation = Equation.homogeneous(index, lower, sequence.definition.equation.style)
    return trusted(equation, first, sequence, sequence.offset)


def holding_from(
    index: Index, operator: Operator, value: Callable[[int], Scalar], least: int, end: int
) -> int:
    """The first index, from ``least`` on, after which the equation holds as far as ``end``."""
    for n in reversed(range(least, end)):
        checkpoint()
        if sum(index.at(p, n) * value(n + i) for i, p in enumerate(operator)):
            return n + 1
    return least


def guess_lower(sequence: Recurrence, step: int = 1, residue: int = 0) -> Operator | None:
    """The least operator of ``a(step*n + residue)``, if its order is below that of ``a``."""
    index = sequence.definition.index
    operator, start = sequence.definition.annihilator()
    first = -((residue - index.past_singularities(operator, max(start, 0))) // step)
    begin = step * first + residue
    if begin > MAX_INDEX:
        return None
    initial = sequence[begin : begin + len(operator) - 1]
    if not any(sequence[begin : begin + step * len(operator) : step]):
        return [index.ring.one()]

    is_constant = all(p.degree() <= 0 for p in operator)

    def least_shape(reduction: modular.Reduction) -> tuple[int, int] | None:
        values = [reduction(value) for value in initial]
        shape, order, degree = None, len(operator) - 1, step * max(p.degree() for p in operator)
        while order > 1:
            order, degree = _affordable(order - 1, 0 if is_constant else 2 * degree + SPARE_DEGREE)
            count = step * _terms_needed(order, degree)
            terms = unrolled(operator, reduction, begin, values, count)[::step]
            if (found := _shape(terms, first, order, degree, reduction.prime)) is None:
                break
            order, degree = shape = found
        return shape

    shape = modular.modulo_a_prime(index.field, least_shape)
    if shape is None:
        return None
    terms = sequence[begin : begin + step * _terms_needed(*shape) : step]
    found = fit(index, terms, *shape, first)
    return found and index.primitive(found)


def unrolled(
    operator: Operator, reduction: modular.Reduction, first: int, initial: Sequence[int], count: int
) -> list[int]:
    """Modulo the prime, ``count`` terms of the solution with these values from ``first`` on."""
    p, terms = reduction.prime, list(initial)
    points = np.arange(first, first + count - len(initial), dtype=np.int64)
    for *lower, lead in modular.evaluate(reduction.table(operator), points, p).T.tolist():
        checkpoint()
        rest = sum(c * a for c, a in zip(lower, terms[-len(lower) :]))
        terms.append(-rest * reduction.inverse(lead) % p)
    return terms[:count]


def _affordable(order: int, degree: int) -> tuple[int, int]:
    """The shape, cut down to what one elimination can decide."""
    if degree:
        order = min(order, MAX_ORDER)
    return order, min(degree, isqrt(MAX_WORK // (order + 1) ** 3))


def _terms_needed(order: int, degree: int) -> int:
    return (order + 1) * (degree + 2) + order + SPARE_TERMS


def _shape(terms: list[int], first: int, order: int, degree: int, p: int) -> tuple[int, int] | None:
    """The order and degree of the relation of least degree within these bounds."""
    count = len(terms) - order
    points = np.arange(first, first + count, dtype=np.int64)
    rows = np.array([terms[i : i + count] for i in range(order + 1)], dtype=np.int64)
    table = least_relation(rows, points, degree, p)
    if table is None:
        return None
    shifts = np.flatnonzero(table.any(axis=1))
    return int(shifts[-1] - shifts[0]), table.shape[1] - 1
