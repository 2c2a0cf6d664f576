"""
First-order equations whose solution needs an integral.

By variation of the constant, the function is a hyperexponential ``U`` times a series ``G`` whose
coefficients are simple in those of ``right/(lead*U)``. A divergent series may also be a rational
function times Euler's series ``sum(rising_factorial(a, k)*z^k)``, for a rational ``z``.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

from ...algebra import fields
from ...algebra.fields import Polynomial, Rational, Scalar
from ...proofs.generating.chain import Chain, Step
from ...proofs.generating.expansion import Copy
from ...recurrences.generating.equations import FirstOrder
from ...recurrences.generating.hyperexponential import (
    MAX_POLE,
    Hyperexponential,
    homogeneous_solution,
    split_off,
    total_series,
)
from ...recurrences.generating.series import (
    Series,
    expanded,
    index_of,
    theta,
    unit_factors,
    valuation,
)
from .candidates import Candidate, completed
from .pieces import Choice, Piece, joined, shallowest
from .planning import Plan
from .products import choices

EULER_SHIFTS = 4  # values of a that are tried


def from_integral(equation: FirstOrder, series: Series, depth: int) -> list[Candidate]:
    found = homogeneous_solution(-equation.trail / equation.lead)
    if found is None:
        return []
    order, y = found
    pole = max(-valuation(y.exponent), 0) if y.exponent else 0
    if pole > 1 or abs(fields.rational_part(order)) > MAX_POLE:
        return []
    equation = equation.over(y.index)
    candidates: list[Candidate] = []
    for z in _euler_arguments(equation, y.exponent) if pole else ():
        candidates += _from_euler(equation, series, order, y, z, depth)
    depth = min([depth] + [candidate.choice.depth for candidate in candidates])
    return candidates + list(_by_variation(equation, series, order, y, depth))


def _euler_arguments(equation: FirstOrder, exponent: Rational) -> list[Rational]:
    """``-1/z`` is the exponent up to a constant, which gives ``z`` a special pole."""
    top, bottom = exponent.numerator(), exponent.denominator()
    constants = [top.base_ring().zero()]
    for p, _ in (*unit_factors(equation.lead), *unit_factors(theta(exponent).numerator())):
        if bottom % p and (value := top * fields.inverse_modulo(bottom, p) % p).degree() <= 0:
            constants += [value[0]] * (value[0] not in constants)
    return [~(constant - exponent) for constant in constants]


def _from_euler(
    equation: FirstOrder,
    series: Series,
    order: Scalar,
    y: Hyperexponential,
    z: Rational,
    depth: int,
) -> Iterator[Candidate]:
    index = y.index
    x, steps = index.fractions(index.gen), int(fields.rational_part(order).floor()) + 1
    a = steps - order
    # The homogeneous solution of Euler's series is z^(-a)*exp(-1/z).
    ratio = replace(y, exponent=0 * z).times(x**steps).raised(z / x / index.at(z / x, 0), a)
    if not ratio.is_rational:
        return

    def euler(count: int) -> Polynomial:
        argument, total = expanded(z, count), index.ring.one()
        for k in reversed(range(count)):
            total = 1 + (a + k) * argument.multiplication_trunc(total, count)
        return total

    image = -equation.lead * ratio.factor * theta(z) / z**2
    split = split_off(equation, series, ratio.factor, euler, image)
    if split is None or not split[0]:
        return
    factor, rational = split[0] * ratio.factor * x**series.first, split[1] * x**series.first
    for _ in range(EULER_SHIFTS):
        options = choices(Hyperexponential.of(factor), depth, partial(_euler_plans, z, a))
        yield from completed(options[:2], rational, series, depth)
        factor, rational, a = factor * a * z, rational + factor, a + 1


def _euler_plans(z: Rational, a: Scalar, y: Hyperexponential) -> list[Plan]:
    return [Plan.of(y).composed("euler", z, a)]


def _by_variation(
    equation: FirstOrder, series: Series, order: Scalar, y: Hyperexponential, depth: int
) -> Iterator[Candidate]:
    """The homogeneous solution is ``x^order*y``. Its part that is a power series is ``U``."""
    index, whole = y.index, fields.as_integer(order)
    x = index.fractions(index.gen)
    # With the exponent -1/(scale*x) + ..., G is divergent.
    residue = index.at(x * y.exponent, 0)
    scale = -~residue if residue else None
    exponent = y.exponent - residue / x
    unit = replace(y, exponent=exponent - index.at(exponent, 0))
    found = _head_and_source(equation, series, whole, x**0 if scale is None else -scale * x)
    outer = unit.times(x**series.first)
    if found is None or not (outsides := choices(outer, depth)):
        return
    (head, source), outside = found, outsides[0]
    homogeneous = []
    if scale is None and whole is not None and whole >= 0:
        rest = index.convert(series.truncated(whole + 1)) - head
        own = total_series([unit.inverse().times(rest)], whole + 1)
        if constant := index.ring(own)[whole]:
            homogeneous = choices(outer.times(constant * x**whole), depth)[:1]
    used = max(len(piece[0].expansion.degrees) for piece in outside.pieces) + (scale is not None)
    options = []
    for inside in choices(unit.inverse().times(source), depth - used):
        if whole is None or all(copy.shift > whole for piece in inside.pieces for copy in piece):
            pieces = (_nested(a, b, order, scale) for a in outside.pieces for b in inside.pieces)
            options.append(joined([*homogeneous, Choice(tuple(pieces))]))
    yield from completed(shallowest(options[:2]), head * x**series.first, series, depth)


def _head_and_source(
    equation: FirstOrder, series: Series, whole: int | None, factor: Rational
) -> tuple[Polynomial, Rational] | None:
    """The first terms, set aside for the integral to have a value; and the rest's source."""
    lead, index = equation.lead, index_of(factor)
    for count in range(max(whole or 0, 0) + 2):
        head = index.convert(series.truncated(count))
        source = factor * (equation.right - lead * theta(head) - equation.trail * head) / lead
        if source and (whole is None or valuation(source) > whole):
            return head, source
    return None


def _nested(outer: Piece, inner: Piece, order: Scalar, scale: Scalar | None) -> Piece:
    """The outer piece times the ``G`` of the inner one."""
    found = []
    for a in outer:
        for b in inner:
            assert isinstance(a.expansion, Chain) and isinstance(b.expansion, Chain)
            steps, constant = a.expansion.steps, b.shift - order
            integral = (len(steps), constant) if scale is None else None
            steps += () if scale is None else (Step("laplace", scale, 1, constant),)
            padding = (0,) * len(steps)
            steps += tuple(
                replace(s, slopes=s.slopes and (*padding, *s.slopes)) for s in b.expansion.steps
            )
            found.append(Copy(a.scale * b.scale, a.shift + b.shift, Chain(steps, integral)))
    return tuple(found)
