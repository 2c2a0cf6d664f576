"""What defines a sequence: an equation, where it starts to hold, and the values that it needs."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace

from ..algebra import fields
from ..algebra.fields import Scalar
from ..algebra.index import Index
from ..deadline import checkpoint, expect_heavy_work
from ..errors import InputError, warn
from ..notation.printing import scalar_text
from ..operators.euclid import Operator
from .equation import Equation

HEAVY_TERMS = 10**4
FORGIVEN = 2  # a published equation often fails at this many first indices
COMPARED = 30  # how far a second equation for the sequence is tested


@dataclass(frozen=True, eq=False)
class Definition:
    """The sequence starts at ``offset``. The equation holds for ``n >= holds_from``."""

    equation: Equation
    given: Mapping[int, Scalar]
    offset: int
    holds_from: int
    _terms: list[Scalar] = field(default_factory=list, init=False, repr=False)

    @property
    def index(self) -> Index:
        return self.equation.index

    @property
    def is_determined(self) -> bool:
        return bool(self.given) or self.equation.order == 0

    def value(self, n: int) -> Scalar:
        self._extend(n)
        return self._terms[n - self.offset]

    def terms(self, count: int) -> list[Scalar]:
        self._extend(self.offset + count - 1)
        return self._terms[:count]

    def checked(self) -> Definition:
        """The definition once a user's values are tested, which may make it hold only later."""
        order, given = self.equation.order, self.given
        verdicts: dict[int, bool] = {}
        for n in sorted(i - order for i in given if i - order >= self.holds_from):
            checkpoint()
            known = _known(self.equation, n, given.get)
            if known is not None and any(known):
                verdicts[n] = known[0] * given[n + order] == known[1]
        failures = [n for n in verdicts if not verdicts[n]]
        if failures and not self._starts_late(verdicts):
            late = [n for n in failures if n >= self.holds_from + FORGIVEN]
            raise self._contradiction(
                late[0] if late and verdicts.get(late[0] - 1) else failures[0]
            )
        start = failures[-1] + 1 if failures else self.holds_from
        result = replace(self, holds_from=start)
        result.terms(max(start - self.offset, 0) + order)
        if start > self.holds_from:
            warn(
                f"the equation fails at n = {start - 1 + self.equation.shift} for the given "
                f"values; they are kept, and it holds from n = {start + self.equation.shift} on, "
                f"that is from a({start + order}) on"
            )
        result.reach_given()
        return result

    def _starts_late(self, verdicts: Mapping[int, bool]) -> bool:
        """Whether the values after the last failure confirm the equation, and none is a slip."""
        order, given = self.equation.order, self.given
        last = max(n for n in verdicts if not verdicts[n])
        if last < self.holds_from + FORGIVEN:
            return last < max(verdicts)
        # Zeros solve any homogeneous equation, so they confirm nothing.
        held = [n for n in verdicts if verdicts[n] and any(map(given.get, range(n, n + order + 1)))]
        before = [n for n in held if n < last]
        if len(held) - len(before) < (2 if before[1:] else 1):
            return False
        return not (
            before
            and self._runs_past(min(n for n in verdicts if not verdicts[n] and n > before[0]))
        )

    def _runs_past(self, n: int) -> bool:
        """Whether the equation leads from the values before its failure at ``n`` to the last."""
        kept = {i: value for i, value in self.given.items() if i < n + self.equation.order}
        try:
            reached = replace(self, given=kept, holds_from=n).value(max(self.given))
        except InputError:
            return False
        return bool(reached == self.given[max(self.given)])

    def seems_to_solve(self, other: Equation) -> bool:
        """Whether late terms solve another equation too. This is a test, and proves nothing."""
        if not self.given or not fields.contains(self.index.field, other.index.field):
            return False
        other = other.over(other.index.over(self.index.field))
        start = max(self.holds_from, *self.given) + COMPARED // 2
        for n in range(start, start + COMPARED // 2):
            known = _known(other, n, self.value)
            if known is not None and known[0] * self.value(n + other.order) != known[1]:
                return False
        return True

    def reach_given(self) -> None:
        """Compute as far as the last given value, which tests those on the way."""
        while self.offset + len(self._terms) <= max(self.given) and self._next_term() is not None:
            self._extend(self.offset + len(self._terms))

    def _contradiction(self, n: int) -> InputError:
        i = n + self.equation.order
        return InputError(
            f"the values contradict the equation at index {i}: "
            f"it fails at n = {n + self.equation.shift}, where it reaches a({i})"
        )

    def _computed(self, i: int) -> Scalar | None:
        return self._terms[i - self.offset] if i >= self.offset else None

    def _next_term(self) -> Scalar | None:
        i = self.offset + len(self._terms)
        n, given = i - self.equation.order, self.given.get(i)
        known = _known(self.equation, n, self._computed) if n >= self.holds_from else None
        if known is None:
            return given
        lead, total = known
        value = total / lead if lead else given
        if (total and not lead) or (given is not None and value != given):
            raise self._contradiction(n)
        return value

    def _extend(self, last: int) -> None:
        while self.offset + len(self._terms) <= last:
            checkpoint()
            value = self._next_term()
            if value is None:
                raise self._missing(self.offset + len(self._terms))
            if len(self._terms) == HEAVY_TERMS:
                expect_heavy_work()
            self._terms.append(fields.tidy(value))

    def _missing(self, i: int) -> InputError:
        n = i - self.equation.order
        if n < max(self.holds_from, self.offset):
            count = max(self.holds_from, self.offset) + self.equation.order - self.offset
            return InputError(
                f"too few initial values: a({i}) is missing; the equation needs the first "
                f"{count}, from index {self.offset} on"
            )
        cause = "its leading coefficient vanishes"
        if self.index.at(self.equation.operator[-1], n):
            cause = "it has no value"
        return InputError(
            f"the equation does not determine a({i}): {cause} at "
            f"n = {n + self.equation.shift}, so give the value at index {i} too"
        )

    def annihilator(self) -> tuple[Operator, int]:
        """A homogeneous equation, and the index from which it holds."""
        return self.equation.annihilator(), self.homogeneous_from

    @property
    def homogeneous_from(self) -> int:
        equation = self.equation
        start = max([self.holds_from, self.offset] + [n + 1 for n in equation.undefined])
        return start if equation.is_homogeneous() else max(start, equation.rhs_start)

    def needed(self) -> dict[int, Scalar]:
        """The values that the equation cannot supply, in order."""
        order, lead = self.equation.order, self.equation.operator[-1]
        count = max(self.holds_from, self.offset) + order - self.offset
        values = dict(enumerate(self.terms(count) if self.given else [], self.offset))
        values |= {i: v for i, v in self.given.items() if not self.index.at(lead, i - order)}
        return dict(sorted(values.items()))

    def describe(self, name: str = "") -> tuple[str, int, list[str]]:
        """The equation, where it starts, and the values that it needs."""
        taken = [self.index.variable, *fields.named_elements(self.index.field)]
        name = name or fields.free_name("auv", taken)
        values = [f"{name}({i}) = {scalar_text(value)}" for i, value in self.needed().items()]
        equation, shift = self.equation.text(name)
        return equation, max(self.holds_from, self.offset) + shift, values

    def text(self, name: str = "") -> str:
        equation, first, values = self.describe(name)
        stated = f"{equation} for {self.index.variable} >= {first}"
        return stated + ", with " * bool(values) + ", ".join(values)


def _known(
    equation: Equation, n: int, values: Callable[[int], Scalar | None]
) -> tuple[Scalar, Scalar] | None:
    """
    ``(p, b)`` such that the equation at ``n`` reads ``p*a(n + order) = b``.

    ``None`` if it says nothing there, or needs a value that is missing.
    """
    total = equation.right_side(n)
    if total is None or n in equation.undefined:
        return None
    total = fields.convert(total, equation.index.field)
    *lower, lead = (equation.index.at(p, n) for p in equation.operator)
    for i, coefficient in enumerate(lower):
        if coefficient:
            value = values(n + i)
            if value is None:
                return None
            total -= coefficient * value
    return lead, total
