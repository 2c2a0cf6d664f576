"""From factors to a formula: the limits of the sum, and the index from which they are right."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from fractions import Fraction
from math import gcd
from typing import NamedTuple

from ...algebra.fields import Field
from ...formulas import build
from ...formulas.formula import Formula
from ...formulas.tree import Node
from ...summation.argument import SummedArgument
from .factors import Factor, K, Linear, Product, composed
from .vocabulary import Span

SETTLED = 24  # past this index, no two sides of a region cross


def _bound(form: Linear) -> tuple[Fraction, Fraction]:
    """The slope and the offset of the ``k`` at which the form vanishes."""
    return Fraction(form.a, -form.b), Fraction(form.c, -form.b)


def _limit(form: Linear) -> Node:
    """The last integer ``k`` at which the form is at least 0."""
    common, sign = gcd(form.a, form.b), 1 if form.b < 0 else -1
    top = Linear(sign * form.a // common, 0, sign * (form.c // common)).tree()
    if abs(form.b) == common:
        return top
    quotient = build.quotient(top, build.number(abs(form.b) // common))
    return build.call("floor" if form.b < 0 else "ceil", quotient)


class Region(NamedTuple):
    """The points at which all the forms are at least 0."""

    forms: tuple[Linear, ...]

    @classmethod
    def of(cls, factors: Product, span: Span) -> Region:
        own = (form for factor in factors for form in factor.region())
        return cls((Linear(0, 1, -span.low), span.end, *own))

    def sides(self) -> tuple[Linear, Linear]:
        """The forms that bound ``k`` below and above, for large ``n``."""
        return (
            max((form for form in self.forms if form.b > 0), key=_bound),
            min((form for form in self.forms if form.b < 0), key=_bound),
        )

    def is_between_sides(self, n: int) -> bool:
        below, above = self.sides()
        low, high = -(below.at(n, 0) // below.b), above.at(n, 0) // -above.b
        return low <= high and all(form.at(n, k) >= 0 for form in self.forms for k in (low, high))


def _trees(factors: Iterable[Factor], shift: int) -> list[Node]:
    return [factor.tree() for factor in composed(factors, Linear(1, 0, -shift), K)]


def summed(
    field: Field,
    outside: Sequence[Node],
    inside: Sequence[Node],
    factors: Product,
    span: Span,
    shift: int,
    least: int,
) -> SummedArgument:
    """
    The sum of the factors, which are in ``n - shift``, with further trees outside and inside.

    It starts no earlier than ``least``, from where those trees must have values.
    """
    region = Region.of(factors, span)
    first = 1 + max(n for n in range(-1, SETTLED) if n < 0 or not region.is_between_sides(n))
    low, high = (_limit(side.composed(Linear(1, 0, -shift), K)) for side in region.sides())
    free = [factor for factor in factors if not any(entry.b for entry in factor.entries)]
    summand = build.product([*inside, *_trees((f for f in factors if f not in free), shift)])
    tree = build.product([*outside, *_trees(free, shift), build.sum_over(summand, "k", low, high)])
    return SummedArgument(Formula(tree, field), max(first + shift, least))
