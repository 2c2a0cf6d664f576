"""
Proving that the coefficients of a function satisfy a recurrence, by differentiation alone.

If ``b(n)`` is the total of ``p_i(n)*a(n + i)``, and ``F`` generates ``a``, then ``b`` is generated
by the total of ``x^(-i)*p_i(theta - i)*F``, where ``theta = x*d/dx``. Where that residual is a
Laurent polynomial, the recurrence holds past its degree.
"""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from dataclasses import dataclass, replace

from ...algebra import fields
from ...algebra.fields import Polynomial, Rational
from ...algebra.index import Index
from ...deadline import checkpoint
from ...operators.euclid import Operator
from .hyperexponential import Hyperexponential
from .series import differential_operator, index_of, theta, valuation


@dataclass(frozen=True)
class Primitive:
    """``outer*G``, for the one Laurent series ``G`` of its kind with ``x*G' = rate*G + source``."""

    outer: Hyperexponential
    rate: Rational
    source: Hyperexponential


@dataclass(frozen=True)
class Algebraic:
    """``outer*y``, for a Laurent series ``y`` that is a root of the squarefree ``equation``."""

    outer: Hyperexponential
    equation: tuple[Polynomial, ...]


Function = Hyperexponential | Primitive | Algebraic


class NotASolution(ArithmeticError):
    """The residual is not seen to be a Laurent polynomial."""


def residual(
    index: Index, operator: Operator, functions: Sequence[Function], x: Rational | None = None
) -> dict[int, fields.Scalar]:
    """
    The values of the recurrence's left side that are not 0, by index.

    The functions add up to the generating function. If ``x`` is given, they are functions of a
    local parameter in which ``x`` is this rational function, with a simple zero at 0.
    """
    x = index.fractions(index.gen) if x is None else x
    speed = x / theta(x)
    weights = [c(x) for c in differential_operator(index, operator)]
    left: list[Function] = []
    for function in _collected(functions):
        if isinstance(function, Hyperexponential):
            left.append(_image(function, weights, speed))
        elif isinstance(function, Primitive):
            left.append(_image_of_primitive(function, weights, speed))
        else:
            left.append(_image_of_root(function, weights, speed))
    total = index.fractions.zero()
    for function in _collected(left):
        if not (isinstance(function, Hyperexponential) and function.is_rational):
            raise NotASolution("an irrational part is left")
        total += function.factor
    order = len(operator) - 1
    return {n - order: c for n, c in _laurent(total, x).items()}


def _outer(function: Function) -> Hyperexponential:
    return function if isinstance(function, Hyperexponential) else function.outer


def _with_factor(function: Function, factor: Rational) -> Function:
    outer = replace(_outer(function), factor=factor)
    return outer if isinstance(function, Hyperexponential) else replace(function, outer=outer)


def _collected(functions: Sequence[Function]) -> list[Function]:
    """With those added up that differ only in their rational factor, and without zeros."""
    kinds: list[Hashable] = []
    totals: list[Function] = []
    for function in functions:
        outer = _outer(function)
        powers = frozenset((p, fields.key(e)) for p, e in outer.powers)
        rest = () if function is outer else tuple(vars(function).values())[1:]
        if (kind := (powers, outer.exponent, rest)) in kinds:
            place = kinds.index(kind)
            totals[place] = _with_factor(function, outer.factor + _outer(totals[place]).factor)
        else:
            kinds.append(kind)
            totals.append(function)
    return [function for function in totals if _outer(function).factor]


def _image(y: Hyperexponential, weights: Sequence[Rational], speed: Rational) -> Hyperexponential:
    rate, derivative, total = y.rate(), y.factor, weights[0] * y.factor
    for weight in weights[1:]:
        checkpoint()
        derivative = speed * (theta(derivative) + rate * derivative)
        total += weight * derivative
    return replace(y, factor=total)


def _image_of_primitive(
    y: Primitive, weights: Sequence[Rational], speed: Rational
) -> Hyperexponential:
    # Every derivative is a*outer*G + b*outer*source, with the rational factors in a and b.
    both = y.outer.times_function(replace(y.source, factor=y.source.index.fractions.one()))
    step = both.factor / y.outer.factor * y.source.factor
    own, other = y.outer.rate() + y.rate, both.rate()
    a, b = y.outer.factor, y.outer.index.fractions.zero()
    total_a, total_b = weights[0] * a, b
    for weight in weights[1:]:
        checkpoint()
        a, b = speed * (theta(a) + own * a), speed * (theta(b) + other * b + step * a)
        total_a, total_b = total_a + weight * a, total_b + weight * b
    if total_a:
        raise NotASolution("a multiple of an integral is left")
    return replace(both, factor=total_b)


def _image_of_root(y: Algebraic, weights: Sequence[Rational], speed: Rational) -> Hyperexponential:
    ring = y.outer.index.fractions["y"]
    equation, rate = ring(list(y.equation)), y.outer.rate()
    common, inverse, _ = equation.derivative().xgcd(equation)
    if common.degree():
        raise NotASolution("the equation has a repeated factor")
    slope = -equation.map_coefficients(theta) * inverse * ~common[0] % equation
    derivative = y.outer.factor * ring.gen() % equation
    total = weights[0] * derivative
    for weight in weights[1:]:
        checkpoint()
        partial = derivative.map_coefficients(theta) + rate * derivative
        derivative = speed * (partial + derivative.derivative() * slope) % equation
        total += weight * derivative
    if total.degree() > 0:
        raise NotASolution("a power of the root is left")
    return replace(y.outer, factor=total[0])


def _laurent(f: Rational, x: Rational) -> dict[int, fields.Scalar]:
    """The coefficients of ``f`` as a Laurent polynomial in ``x``."""
    index, found = index_of(f), {}
    most = max(p.degree() for p in index.split(f))
    while f:
        checkpoint()
        if (order := valuation(f)) > most:
            raise NotASolution("a rational function with a pole is left")
        power = x**order
        found[order] = index.at(f / power, 0)
        f -= found[order] * power
    return found
