"""
Linear forms, and what can be said of their signs on the integer points of a polyhedron.

ALGORITHM: Fourier-Motzkin elimination, rounding each inequality as integers allow. A bound that
it gives always holds, but need not be attained.
"""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from functools import lru_cache
from math import gcd, inf, lcm

from sage.rings.rational_field import QQ

from ..algebra.fields import Scalar

# The rational coefficients of n, of the summation variables from the outermost in, and of any
# parameters; then the constant. As a condition, a form says that it is not negative.
Form = tuple[Scalar, ...]

MAX_CONDITIONS = 200  # elimination can square their number; dropping some only weakens a bound


def plus(a: Form, b: Form, scale: Scalar = 1) -> Form:
    return tuple([u + scale * v for u, v in zip(a, b)])


def minus(a: Form, b: Form) -> Form:
    return tuple([u - v for u, v in zip(a, b)])


def times(a: Form, scale: Scalar) -> Form:
    return tuple([u * scale for u in a])


def shifted(a: Form, offset: Scalar) -> Form:
    return (*a[:-1], a[-1] + offset)


def opposite(condition: Form) -> Form:
    """The condition that holds at just the other integer points."""
    return shifted(times(condition, -1), -1)


def is_constant(a: Form) -> bool:
    return not any(a[:-1])


def is_whole(a: Form) -> bool:
    return all(type(c) is int or c.denominator() == 1 for c in a)


def simpler(a: Form, b: Form) -> Form:
    """The one that is shorter to write; or else the one in inner variables."""
    return min(a, b, key=lambda form: (sum(1 + (abs(c) > 1) for c in form if c), form))


def primitive(a: Form) -> tuple[Scalar, Form]:
    """A positive content, and the form divided by it, with coprime integers."""
    scale = lcm(*[c.denominator() for c in a if type(c) is not int])
    whole = [int(c * scale) for c in a]
    content = gcd(*whole) or 1
    return QQ(content) / scale, tuple([c // content for c in whole])


def rounded(condition: Form) -> Form:
    """The same condition on integer points, with coprime integers before the variables."""
    content, slopes = primitive(condition[:-1])
    return (*slopes, int((condition[-1] / content).floor()))


def substituted(a: Form, slot: int, image: Form) -> Form:
    return plus((*a[:slot], 0, *a[slot + 1 :]), image, a[slot]) if a[slot] else a


def eliminated(conditions: Iterable[Form], slot: int) -> list[Form]:
    """Conditions without this variable that follow from the given ones."""
    rows = list(conditions)
    lows, highs = [r for r in rows if r[slot] > 0], [r for r in rows if r[slot] < 0]
    found = [r for r in rows if not r[slot]]
    found += [plus(times(low, -high[slot]), high, low[slot]) for low in lows for high in highs]
    strongest: dict[Form, int] = {}
    for row in found[:MAX_CONDITIONS]:
        content = gcd(*row[:-1]) or 1
        slopes, constant = tuple([c // content for c in row[:-1]]), row[-1] // content
        strongest[slopes] = min(constant, strongest.get(slopes, constant))
    return [(*slopes, constant) for slopes, constant in strongest.items()]


@lru_cache(maxsize=2**14)
def _minimum(conditions: tuple[Form, ...], slopes: Form) -> float:
    # A new first variable lies above the form, and all the others are eliminated.
    rows = [(0, *row) for row in conditions] + [(1, *(-int(c) for c in slopes), 0)]
    for slot in range(len(slopes), 0, -1):
        if any(row[slot] for row in rows):
            rows = eliminated(rows, slot)
    if any(not row[0] and row[-1] < 0 for row in rows):
        return inf
    return max((-(row[-1] // row[0]) for row in rows if row[0]), default=-inf)


@dataclass(frozen=True)
class Region:
    """The points that meet the conditions, with integers for ``n`` and ``level`` more variables."""

    conditions: tuple[Form, ...]
    level: int = 0

    def where(self, *conditions: Form) -> Region:
        return Region((*self.conditions, *conditions), self.level)

    def inside(self, *limits: tuple[Form, ...]) -> Region:
        """The region under more sum signs, each given by its conditions."""
        added = (row for rows in limits for row in rows)
        return Region((*self.conditions, *added), self.level + len(limits))

    def is_integer(self, form: Form) -> bool:
        return not any(form[self.level + 1 : -1]) and is_whole(form)

    def may_be_integer(self, form: Form) -> bool:
        """Not so for ``n + 1/2``, nor for a generic value of a parameter."""
        scale = lcm(*[c.denominator() for c in form[:-1] if type(c) is not int])
        return self.is_integer(times(form, scale))

    def minimum(self, form: Form) -> float:
        """A lower bound for a form with integer values. It is ``inf`` if there are no points."""
        return _minimum(self.conditions, form[:-1]) + int(form[-1])

    def is_empty(self) -> bool:
        return bool(self.conditions) and self.minimum(times(self.conditions[0], 0)) == inf

    def is_natural(self, form: Form) -> bool:
        return self.is_integer(form) and self.minimum(form) >= 0

    def is_nonzero(self, form: Form) -> bool:
        form = primitive(form)[1]
        if not self.is_integer(form):
            return False
        return gcd(*form[:-1]) > 1 or self.minimum(form) > 0 or self.minimum(times(form, -1)) > 0

    def may_both_be_negative(self, top: Form, bottom: Form) -> bool:
        """Whether a binomial may reach two negative integers, where systems disagree on it."""
        if not self.may_be_integer(top) or self.is_natural(bottom) or self.is_natural(top):
            return False
        return not self.where(rounded(opposite(top))).is_natural(bottom)
