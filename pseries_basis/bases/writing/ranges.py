"""The ranges of the nested sums of a series: each from a constant up to a linear form."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from math import floor, lcm

from ...algebra.fields import Scalar
from ...formulas import build
from ...formulas.forms import Form, minus, plus
from ...formulas.formula import Limit
from ...formulas.scope import Scope
from ...formulas.tree import Node

MAX_DEPTH = 4


def fraction(value: Scalar) -> Fraction:
    return Fraction(int(value.numerator()), int(value.denominator()))


def constant(value: Scalar) -> Form:
    return (*[0] * (MAX_DEPTH + 1), value)


def variable(level: int, offset: int = 0) -> Form:
    return (*(int(i == level) for i in range(MAX_DEPTH + 1)), offset)


@dataclass(frozen=True)
class Ranges:
    """
    The integer points with ``n >= least`` within the limits.

    ``least`` is ``None`` where the variable is not an integer. An upper limit is the floor of
    a form with fractions, or ``None`` for infinity.
    """

    scope: Scope
    least: int | None
    limits: tuple[tuple[int, Form | None], ...] = ()
    _natural: dict[Form, bool] = field(default_factory=dict, compare=False)

    @classmethod
    def of(cls, names: Sequence[str], least: int | None) -> Ranges:
        unused = [build.ZERO] * (MAX_DEPTH + 1 - len(names))
        return cls(Scope([*map(build.name, names), *unused]), least)

    def inside(self, low: int, high: Form | None) -> Ranges:
        return Ranges(self.scope, self.least, (*self.limits, (low, high)))

    def minimum(self, form: Form, nonempty: bool = True) -> Fraction | None:
        """A lower bound for the form, or ``None`` if there is none."""
        for level, (low, high) in reversed(list(enumerate(self.limits, 1))):
            bound = constant(low) if form[level] >= 0 else high
            if bound is None:
                return None
            form = plus(form, minus(bound, variable(level)), form[level])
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
        if form not in self._natural:
            bound = self.minimum(form)
            self._natural[form] = bound is not None and bound > -1
        return self._natural[form]

    def sum_signs(self) -> tuple[Limit, ...]:
        return tuple(
            Limit(symbol.value, build.number(low), self._upper_limit(high))
            for symbol, (low, high) in zip(self.scope.symbols[1:], self.limits)
        )

    def _upper_limit(self, form: Form | None) -> Node:
        if form is None:
            return build.name("oo")
        scale = lcm(*(Fraction(c).denominator for c in form[:-1]))
        whole = self.scope.tree(tuple(floor(c * scale) for c in form))
        return (
            whole if scale == 1 else build.call("floor", build.quotient(whole, build.number(scale)))
        )
