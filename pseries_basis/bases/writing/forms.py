"""Linear forms in the variables of a nested sum, and the region that its limits cut out."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from math import floor, lcm
from typing import Any

from ...notation.printing import as_factor, scaled_text, sum_text

MAX_DEPTH = 4

# The coefficients of n and of the summation variables, outermost first, then the constant.
Form = tuple[Any, ...]

ZERO: Form = (0,) * (MAX_DEPTH + 2)


def fraction(value: Any) -> Fraction:
    return Fraction(int(value.numerator()), int(value.denominator()))


def constant(value: Any) -> Form:
    return (*ZERO[:-1], value)


def variable(level: int, offset: int = 0) -> Form:
    return (*(int(i == level) for i in range(MAX_DEPTH + 1)), offset)


def plus(a: Form, b: Form, scale: Any = 1) -> Form:
    return tuple(u + scale * v for u, v in zip(a, b))


def times(a: Form, scale: Any) -> Form:
    return tuple(u * scale for u in a)


def is_constant(a: Form) -> bool:
    return not any(a[:-1])


@dataclass(frozen=True)
class Region:
    """
    The integer points with ``n >= least`` within the limits.

    ``least`` is ``None`` where the variable is not an integer. An upper limit is the floor of
    a form with fractions, or ``None`` for infinity.
    """

    names: Sequence[str]
    least: int | None
    limits: tuple[tuple[int, Form | None], ...] = ()
    _texts: dict[Form, str] = field(default_factory=dict, compare=False)

    def text(self, form: Form) -> str:
        if form not in self._texts:
            pairs = [*zip(form, self.names), (form[-1], "")]
            terms = [scaled_text(str(c), name) for c, name in pairs if c]
            if terms and terms[0].startswith("-"):
                terms.sort(key=lambda term: term.startswith("-"))
            self._texts[form] = sum_text(terms)
        return self._texts[form]

    def inside(self, low: int, high: Form | None) -> Region:
        return Region(self.names, self.least, (*self.limits, (low, high)))

    def minimum(self, form: Form, nonempty: bool = True) -> Fraction | None:
        """A lower bound for the form, or ``None`` if there is none."""
        for level, (low, high) in reversed(list(enumerate(self.limits, 1))):
            bound = constant(low) if form[level] >= 0 else high
            if bound is None:
                return None
            form = plus(form, plus(bound, variable(level), -1), form[level])
        if not form[0]:
            return Fraction(form[-1])
        if self.least is None or form[0] < 0:
            return None
        least = self.least
        if nonempty and self.limits and (high := self.limits[0][1]) is not None:
            least = max(least, -floor((high[-1] - self.limits[0][0]) / Fraction(high[0])))
        return Fraction(form[0] * least + form[-1])

    def is_natural(self, form: Form) -> bool:
        """Whether an integer form is nonnegative throughout."""
        bound = self.minimum(form)
        return bound is not None and bound > -1

    def limit_texts(self) -> tuple[tuple[str, str, str], ...]:
        return tuple(
            (name, str(low), "oo" if high is None else self._floor_text(high))
            for name, (low, high) in zip(self.names[1:], self.limits)
        )

    def _floor_text(self, form: Form) -> str:
        scale = lcm(*(Fraction(c).denominator for c in form[:-1]))
        whole = self.text(tuple(floor(c * scale) for c in form))
        return whole if scale == 1 else f"floor({as_factor(whole)}/{scale})"
