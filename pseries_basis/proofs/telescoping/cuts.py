"""
Rising factorials, products and sequences, case by case: a valid term, zero, or without a value.

The cases cut a scope along the lines on which the argument of a factorial changes sign.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from enum import Enum
from functools import partial

from sage.rings.rational_field import QQ

from ...algebra import fields
from ...algebra.fields import Polynomial, Scalar
from . import terms
from .arguments import linear_form
from .ratios import Ratio
from .regions import Form, added, minus, opposite, plus, times
from .scope import Linear, Scope
from .space import FACTORIAL
from .terms import Product, Term


class Void(Enum):
    ZERO = "zero"
    UNDEFINED = "undefined"


Cases = Iterator[tuple[Scope, Term | Void]]


def whole(value: Linear) -> Form | None:
    """A value with integer slopes as a form, if its constant is an integer too."""
    constant = fields.as_integer(value[0])
    return None if constant is None else (constant, *map(int, value[1:]))


def as_form(value: Linear) -> Form:
    return (fields.integer(value[0]), *map(int, value[1:]))


def parted(scope: Scope, value: Linear) -> tuple[Scalar, Form]:
    return scope.space.field(value[0]), (0, *map(int, value[1:]))


def term_case(scope: Scope, conditions: Sequence[Form], products: Iterable[Product] = ()) -> Cases:
    for part in scope.where(conditions):
        yield part, terms.make(scope.space, scope.space.one, products=products)


def void_case(scope: Scope, conditions: Sequence[Form], void: Void) -> Cases:
    return ((part, void) for part in scope.where(conditions))


def scaled(scope: Scope, value: Term | Void, scale: Scalar) -> Term | Void:
    return value if isinstance(value, Void) else value.scaled(scope.space.constant(scale))


def power(scope: Scope, base: Scalar, exponent: Form) -> Term:
    constant, *powers = (scope.space.field(base) ** e for e in exponent)
    return terms.make(scope.space, scope.space.constant(constant), powers)


def multiplied(cases: Cases, other: Callable[[Scope], Cases], exponent: int = 1) -> Cases:
    """Times a power of another factor, which does not change the variables."""
    for scope, left in cases:
        if isinstance(left, Void):
            yield scope, left
            continue
        for part, right in other(scope):
            if isinstance(right, Void):
                yield part, right
            else:
                yield part, terms.multiplied(part.space, left, right, exponent)


def rising(scope: Scope, base: Linear, length: Form) -> Cases:
    """``base*(base + 1)*...*(base + length - 1)``, continued to negative lengths."""
    start = whole(base)
    if start is None:
        constant, start = parted(scope, base)
        kind, steps = scope.space.kind_of(scope.space.index.gen + constant)
        start = plus(start, steps)
        yield from term_case(scope, [], [(kind, added(start, length), 1), (kind, start, -1)])
        return
    low, high = plus(start, -1), plus(added(start, length), -1)
    below, above = opposite(low), opposite(high)
    yield from term_case(scope, [low, high], [(FACTORIAL, high, 1), (FACTORIAL, low, -1)])
    reflected = term_case(scope, [below, above], [(FACTORIAL, below, 1), (FACTORIAL, above, -1)])
    yield from multiplied(reflected, lambda part: iter([(part, power(part, QQ(-1), length))]))
    yield from void_case(scope, [below, high], Void.ZERO)
    yield from void_case(scope, [low, above], Void.UNDEFINED)


def called(scope: Scope, number: int, form: Form) -> Cases:
    """A sequence of the table. The values before its recurrence starts are taken one by one."""
    space, sequence = scope.space, scope.space.sequences[number]
    conditions = []
    if sequence.start is not None and sequence.offset is not None:
        conditions = [plus(form, -sequence.start)]
        yield from void_case(scope, [opposite(plus(form, -sequence.offset))], Void.UNDEFINED)
        for j in range(sequence.offset, sequence.start):
            for part in scope.where([plus(form, -j), plus(times(form, -1), j)]):
                yield part, terms.make(space, space.constant(sequence.value(j)))
    for part in scope.where(conditions):
        yield part, terms.make(space, space.one, calls=[(number, form)])


Lines = list[tuple[Linear, int]]  # powers of j + value
Curves = list[tuple[Polynomial, int]]  # powers of monic irreducible polynomials in j


def factored(scope: Scope, ratio: Ratio) -> tuple[Scalar, Lines, Curves] | None:
    """A factored function of the last variable ``j``: its constant, and its factors by degree."""
    space, place = scope.space, scope.cell.dimension + 1
    j = space.variables[place - 1]
    scale, lines, curves = space.field(ratio.top.constant_coefficient()), [], []
    for f, e in ratio.factors:
        lead = space.coefficients(f.coefficient({j: f.degree(j)}))
        if any(map(sum, lead)):
            return None
        (constant,) = lead.values()
        scale *= constant**e
        if f.degree(j) == 1:
            line = linear_form(scope, Ratio(f.coefficient({j: 0})) * space.constant(~constant))
            if line is None:
                return None
            lines.append((line, e))
        elif any(f.degree(x) for x in space.variables if x != j):
            return None
        elif f.degree(j):
            curves.append((space.univariate(f, place).monic(), e))
    return scale, lines, curves


def running(
    scope: Scope, start: Form, end: Form, scale: Scalar, lines: Lines, curves: Curves
) -> Cases:
    """The product over ``start <= j < end``. Each line is given by its value at the start."""
    length = minus(end, start)
    yield from term_case(scope, [times(length, -1)])
    if not scale:
        yield from void_case(scope, [plus(length, -1)], Void.ZERO)
        return
    products = []
    for p, e in curves:
        kind, steps = scope.space.kind_of(p)
        products += [(kind, plus(end, steps), e), (kind, plus(start, steps), -e)]
    cases = term_case(scope, [plus(length, -1)], products)
    cases = multiplied(cases, lambda part: iter([(part, power(part, scale, length))]))
    for base, e in lines:
        cases = multiplied(cases, partial(rising, base=base, length=length), e)
    yield from cases
