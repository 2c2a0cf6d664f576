"""
The generating function of a sequence, proved.

EXAMPLES::

    sage: from pseries_basis import *
    sage: from pseries_basis.recurrences.generating.function import generating_function
    sage: generating_function(Recurrence("a(n) = a(n-1) + (n-1)*a(n-2)", [1, 1]), exponential=True)
    e^(1/2*x^2 + x)

ALGORITHM:

An equation is guessed, and defines one series that starts like the sequence. Differentiation shows
that the coefficients of that series satisfy the recurrence, and enough of them are compared.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import NamedTuple

from sage.libs.pari import pari
from sage.symbolic.expression import Expression

from ...algebra import fields
from ...algebra.fields import Polynomial
from ...algebra.index import Index
from ...errors import InputError
from ...formulas import build
from ...formulas.limits import MAX_INDEX
from ...formulas.tree import Node
from ...notation.printing import to_text
from ...notation.symbolic import to_symbolic
from ..recurrence import Recurrence
from .equations import SPARE, FirstOrder, guess_algebraic, guess_first_order
from .exponentials import exponentials
from .hyperexponential import Hyperexponential, closed_solution, total_series
from .logarithms import with_logarithms
from .radicals import square_roots
from .residual import Algebraic, Function, NotASolution, Primitive, residual
from .series import Series, Weight, differential_operator, horner
from .trees import function_tree, linear_tree, polynomial_tree

MAX_TEXT = 300  # characters of an equation that is worth showing


class Description(NamedTuple):
    """The function, or else an equation ``left = right`` for it."""

    left: Node
    right: Node | None = None
    is_differential: bool = False


def generating_function(sequence: Recurrence, exponential: bool = False) -> Expression | None:
    """
    The sum of ``a(n)*x^n``, or of ``a(n)*x^n/n!``, over all indices, as an expression in ``x``.

    An algebraic function with no such form is given by its equation in ``x`` and ``y``.
    """
    series = _series(sequence, exponential)
    found = _described(series)
    if exponential and (found is None or found.is_differential):
        functions = exponentials(series)
        found = _closed(series, functions, _letters(series.index)[0]) if functions else None
    if found is None or found.is_differential:
        return None
    left = to_symbolic(found.left)
    return left if found.right is None else left == to_symbolic(found.right)


def equation_text(sequence: Recurrence) -> str | None:
    """A sentence on the generating function, or on its differential equation."""
    both = [_series(sequence, exponential) for exponential in (False, True)]
    options = [(series, found) for series in both if (found := _described(series))]
    options.sort(key=lambda option: option[1].is_differential)
    options += sorted(
        ((series, _differential_equation(series)) for series in both),
        key=lambda option: len(to_text(option[1].left)),
    )
    for series, (left, right, _) in options:
        kind = "" if series.weight.shift is None else "exponential "
        x, y = _letters(series.index)
        claim = f"is {to_text(left)}"
        if right is not None:
            claim = f"{y.value}({x.value}) satisfies {to_text(left)} = {to_text(right)}"
        if len(claim) <= MAX_TEXT:
            return f"Its {kind}generating function {claim}."
    return None


def _series(sequence: Recurrence, exponential: bool) -> Series:
    if not isinstance(exponential, bool):
        raise InputError(f"exponential must be True or False, not {exponential!r}")
    if sequence.definition.index.is_q:
        raise InputError("a q-recurrence has no generating function that is found here")
    if not sequence.definition.is_determined:
        raise InputError("a generating function needs initial values")
    return Series(sequence, Weight(0 if exponential else None))


def _letters(index: Index) -> tuple[Node, Node]:
    taken = fields.named_elements(index.field)
    x, y = (build.name(fields.free_name(letters, taken)) for letters in ("xzt", "yAF"))
    return x, y


def _described(series: Series) -> Description | None:
    x, y = _letters(series.index)
    if (equation := guess_first_order(series)) is not None:
        if (functions := closed_solution(equation, series)) is not None:
            return _closed(series, functions, x)
        if not _solves_first_order(series, equation):
            return None
        if (tree := with_logarithms(equation, series, x)) is not None:
            return Description(tree)
        lead, trail = equation.lead << 1, equation.trail - series.first * equation.lead
        return _in_derivatives(series, [trail, lead], equation.right)
    if (polynomial := guess_algebraic(series)) is None:
        return None
    if (functions := square_roots(polynomial, series)) is not None:
        return _closed(series, functions, x)
    if not _is_root(series, polynomial):
        return None
    index = series.index
    scaled = [
        p * index.fractions(index.gen) ** (-j * series.first) for j, p in enumerate(polynomial)
    ]
    powers = [build.power(y, j) for j in range(len(scaled))]
    return Description(linear_tree(index.primitive(index.clear(scaled)[0]), powers, x), build.ZERO)


def _closed(series: Series, functions: Sequence[Hyperexponential], x: Node) -> Description | None:
    index = functions[0].index

    def starts_right(count: int) -> bool:
        return total_series(functions, count) == index.convert(series.truncated(count))

    if not _is_the_series(series, index, functions, starts_right):
        return None
    shift = index.fractions(index.gen) ** series.first
    return Description(function_tree((y.times(shift) for y in functions), x))


def _solves_first_order(series: Series, equation: FirstOrder) -> bool:
    index, lead, trail = series.index, equation.lead, equation.trail
    order = min(lead.valuation(), trail.valuation())
    # Past the roots of this polynomial, the equation determines each coefficient.
    determined = index.past_roots([lead[order] * index.gen + trail[order]])

    def starts_right(count: int) -> bool:
        count = max(count, determined)
        y = series.truncated(count)
        return (
            lead * index.gen * y.derivative() + trail * y - equation.right
        ).valuation() >= count + order

    one = Hyperexponential.of(index.ring.one())
    function = Primitive(one, -trail / lead, one.times(equation.right / lead))
    return determined <= MAX_INDEX and _is_the_series(series, index, [function], starts_right)


def _is_root(series: Series, equation: Sequence[Polynomial]) -> bool:
    index = series.index
    derivative = [j * p for j, p in enumerate(equation)][1:]
    reach = len(equation) * (max(p.degree() for p in equation) + 1) + SPARE
    slope = horner(derivative, series.truncated(reach), reach)

    def starts_right(count: int) -> bool:
        """By Hensel's lemma, a root that is so near extends to a true one."""
        count = max(count, slope.valuation() + 1)
        return not horner(equation, series.truncated(count), count + slope.valuation())

    function = Algebraic(Hyperexponential.of(index.ring.one()), tuple(equation))
    return bool(slope) and _is_the_series(series, index, [function], starts_right)


def _is_the_series(
    series: Series, index: Index, functions: Sequence[Function], starts_right: Callable[[int], bool]
) -> bool:
    """Whether the functions satisfy the recurrence, and have the first terms that it needs."""
    operator, start = series.recurrence()
    operator = [index.convert(p) for p in operator]
    try:
        start = max([start] + [n + 1 for n in residual(index, operator, functions)])
    except NotASolution:
        return False
    count = index.past_roots(operator[-1:], start) + len(operator)
    return count <= MAX_INDEX and starts_right(count)


def _differential_equation(series: Series) -> Description:
    """The one that the recurrence itself says. Its order is the recurrence's degree."""
    index, (operator, start) = series.index, series.recurrence()
    count = start + len(operator)
    y, right = series.truncated(count), index.ring.zero()
    for weight in differential_operator(index, operator):
        right, y = right + weight * y, index.gen * y.derivative()
    weights = differential_operator(index, [index.shift(p, -series.first) for p in operator])
    coefficients = [
        sum(w * int(pari.stirling(j, i, 2)) for j, w in enumerate(weights)) << i
        for i in range(len(weights))
    ]
    return _in_derivatives(series, coefficients, right.truncate(count))


def _in_derivatives(
    series: Series, coefficients: Sequence[Polynomial], right: Polynomial
) -> Description:
    """For the function, whose right side is that of the series times ``x^first``."""
    index, (x, y) = series.index, _letters(series.index)
    shifted = right * index.fractions(index.gen) ** series.first
    right, *coefficients = index.primitive(index.clear([shifted, *coefficients])[0])
    unknowns = [build.name(y.value + "'" * i) for i in range(len(coefficients))]
    return Description(linear_tree(coefficients, unknowns, x), polynomial_tree(right, x), True)
