"""
A sequence given by a linear recurrence and initial values.

EXAMPLES::

    sage: from pseries_basis import *
    sage: a = Recurrence("a(0) = a(1) = 1, a(n) = a(n-1) + (n-1)a(n-2) for n > 1.")
    sage: a.terms(8)
    [1, 1, 2, 4, 10, 26, 76, 232]
"""

from __future__ import annotations

import warnings
from collections.abc import Callable, Mapping, Set
from typing import Any

from ..deadline import checkpoint
from ..errors import InputError
from ..operators import fields
from ..operators.euclid import Operator
from ..operators.evaluation import scalars, whole_number
from ..operators.fields import Scalar
from ..operators.index import Index
from ..operators.latex import Typeset, text_to_latex
from ..operators.limits import check_index
from ..operators.printing import scalar_text
from ..operators.ring import operator_from
from .equation import Equation
from .statement import read_statement

FORGIVEN = 2  # a published equation often fails at this many first indices


class Recurrence(Typeset):
    """
    The sequence that a linear recurrence with polynomial coefficients defines.

    INPUT:

    - ``equation`` -- an equation as text, which may carry initial values and a range; or an
      operator, as text in ``n`` and ``E`` or from ore_algebra
    - ``initial`` -- the values from index ``offset`` on, or a dictionary ``{index: value}``.
      Values beyond the order are checked against the equation.
    - ``offset`` -- the first index

    EXAMPLES::

        sage: from pseries_basis import *
        sage: a = Recurrence("(n+1)*a(n+1) = (4*n+2)*a(n)", [1]); a
        (n + 1)*a(n + 1) + (-4*n - 2)*a(n) = 0 for n >= 0, with a(0) = 1
        sage: a[10]
        184756

    Where the leading coefficient vanishes, one more value is needed::

        sage: Recurrence("(n-3)*a(n) = (n-2)*(n-3)*a(n-1)", [1]).terms(5)
        Traceback (most recent call last):
        ...
        InputError: the equation does not determine a(3): its leading coefficient vanishes ...
    """

    def __init__(self, equation: Any, initial: Any = None, offset: int = 0) -> None:
        offset = whole_number(offset, "the offset")
        check_index(offset, "the offset")
        statement = read_statement(equation)
        listed = listed_values(initial, offset)
        field, exact = scalars(listed.values(), statement.equation.index.field)
        values = {i: fields.convert(value, field) for i, value in statement.values.items()}
        for i, value in zip(listed, exact):
            if values.setdefault(i, value) != value:
                raise InputError(f"a({i}) is given as both {values[i]} and {value}")
        if values and offset and min(values) < offset:
            raise InputError(f"a({min(values)}) is given, but the offset is {offset}")
        offset = offset or min(values, default=0)
        first = offset if statement.first is None else statement.first
        self._start(statement.equation.over(statement.equation.index.over(field)), values, offset)
        self._holds_from = max(first, offset - self._equation.order)
        if values:
            self._check_given()

    def _start(self, equation: Equation, values: dict[int, Scalar], offset: int) -> None:
        self._equation, self._given, self.offset = equation, values, offset
        self._terms: list[Scalar] = []

    @classmethod
    def _trusted(
        cls, equation: Equation, holds_from: int, value: Callable[[int], Scalar], offset: int = 0
    ) -> Recurrence:
        """A sequence known to solve the equation; ``value`` supplies the terms that it needs."""
        index, order = equation.index, equation.order
        holds_from = max(holds_from, offset)
        singular = [
            n + order for n in index.integer_roots(equation.operator[-1]) if n >= holds_from
        ]
        needed = [*range(offset, holds_from + order), *singular]
        check_index(max(needed, default=0), "a singularity")
        self = cls.__new__(cls)
        self._start(equation, {i: fields.convert(value(i), index.field) for i in needed}, offset)
        self._holds_from = holds_from
        return self

    def __getstate__(self) -> dict[str, Any]:
        return {**self.__dict__, "_terms": []}

    @property
    def _index(self) -> Index:
        return self._equation.index

    def _known(
        self, n: int, values: Callable[[int], Scalar | None]
    ) -> tuple[Scalar, Scalar] | None:
        """
        ``(p, b)`` such that the equation at ``n`` reads ``p*a(n + order) = b``.

        ``None`` if it says nothing there, or needs a value that is missing.
        """
        equation = self._equation
        total = equation.right_side(n)
        if total is None or n in equation.undefined:
            return None
        total = fields.convert(total, self._index.field)
        *lower, lead = (self._index.at(p, n) for p in equation.operator)
        for i, coefficient in enumerate(lower):
            if coefficient:
                value = values(n + i)
                if value is None:
                    return None
                total -= coefficient * value
        return lead, total

    def _check_given(self) -> None:
        order, given = self._equation.order, self._given
        verdicts: dict[int, bool] = {}
        for n in sorted(i - order for i in given if i - order >= self._holds_from):
            known = self._known(n, given.get)
            if known is not None and any(known):
                verdicts[n] = known[0] * given[n + order] == known[1]
        early = [n for n in verdicts if not verdicts[n] and n < self._holds_from + FORGIVEN]
        following = [verdicts[n] for n in verdicts if early and n > early[-1]]
        if following and following[0]:
            self._holds_from = early[-1] + 1
        else:
            early = []
        for n, verdict in verdicts.items():
            if not verdict and n >= self._holds_from:
                raise self._contradiction(n)
        self._extend(max(self._holds_from, self.offset) + order - 1)
        if early:
            warnings.warn(
                f"the equation fails at n = {early[-1] + self._equation.shift} for the given "
                f"values; they are kept, and it holds from n = "
                f"{self._holds_from + self._equation.shift} on, that is from "
                f"a({self._holds_from + order}) on",
                stacklevel=3,
            )
        reachable = self.offset + len(self._terms) - 1
        while reachable < max(given) and self._next_term() is not None:
            reachable += 1
            self._extend(reachable)

    def _contradiction(self, n: int) -> InputError:
        i = n + self._equation.order
        return InputError(
            f"the values contradict the equation at index {i}: "
            f"it fails at n = {n + self._equation.shift}, where it reaches a({i})"
        )

    def _computed(self, i: int) -> Scalar | None:
        return self._terms[i - self.offset] if i >= self.offset else None

    def _next_term(self) -> Scalar | None:
        i = self.offset + len(self._terms)
        n, given = i - self._equation.order, self._given.get(i)
        known = self._known(n, self._computed) if n >= self._holds_from else None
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
            self._terms.append(fields.tidy(value))

    def _missing(self, i: int) -> InputError:
        n = i - self._equation.order
        if n < max(self._holds_from, self.offset):
            count = max(self._holds_from, self.offset) + self._equation.order - self.offset
            return InputError(
                f"too few initial values: a({i}) is missing; the equation needs the first "
                f"{count}, from index {self.offset} on"
            )
        cause = "its leading coefficient vanishes"
        if self._index.at(self._equation.operator[-1], n):
            cause = "it has no value"
        return InputError(
            f"the equation does not determine a({i}): {cause} at "
            f"n = {n + self._equation.shift}, so give the value at index {i} too"
        )

    def _is_determined(self) -> bool:
        return bool(self._given) or self._equation.order == 0

    def __getitem__(self, n: Any) -> Any:
        if isinstance(n, slice):
            if n.stop is None:
                raise InputError("a slice of a sequence needs an end")
            return [
                self[i]
                for i in range(self.offset if n.start is None else n.start, n.stop, n.step or 1)
            ]
        n = whole_number(n, "the index", self.offset)
        self._extend(n)
        return self._terms[n - self.offset]

    __call__ = __getitem__
    __iter__ = None  # the sequence never ends

    def terms(self, count: int) -> list[Scalar]:
        """
        Return the first ``count`` terms, from the offset on.

        EXAMPLES::

            sage: from pseries_basis import *
            sage: Recurrence("a(n) = n*a(n-1) + (-1)^n", [1]).terms(6)
            [1, 0, 1, 2, 9, 44]
        """
        count = whole_number(count, "the number of terms", 0)
        self._extend(self.offset + count - 1)
        return self._terms[:count]

    def _annihilator(self) -> tuple[Operator, int]:
        """A homogeneous equation, and the index from which it holds."""
        equation = self._equation
        start = max([self._holds_from, self.offset] + [n + 1 for n in equation.undefined])
        if not equation.is_homogeneous():
            start = max(start, equation.rhs_start)
        return equation.annihilator(), start

    def operator(self) -> Any:
        """
        Return an operator that annihilates the sequence from :meth:`holds_from` on.

        For a homogeneous equation this is its left side, renumbered so that the lowest term
        is ``a(n)``. A right-hand side raises the order.

        EXAMPLES::

            sage: from pseries_basis import *
            sage: Recurrence("a(n) = (2*n-1)*a(n-1) + a(n-2)").operator()
            Sn^2 + (-2*n - 3)*Sn - 1
            sage: Recurrence("a(n+1) = 2*a(n) + 1").operator()
            Sn^2 - 3*Sn + 2
        """
        return operator_from(self._index, self._annihilator()[0], self._equation.style)

    def holds_from(self) -> int:
        """
        Return the index from which :meth:`operator` annihilates the sequence.

        EXAMPLES::

            sage: from pseries_basis import *
            sage: Recurrence("a(n) = 2*a(n-1) for n > 2", [5, 7, 1]).holds_from()
            2
        """
        return self._annihilator()[1]

    def _describe(self, name: str = "") -> tuple[str, int, list[str]]:
        """The equation, where it starts, and the values that it cannot supply."""
        name = name or fields.free_name("auv", fields.named_elements(self._index.field))
        first, order = max(self._holds_from, self.offset), self._equation.order
        lead = self._equation.operator[-1]
        needed = (
            dict(enumerate(self.terms(first + order - self.offset), self.offset))
            if self._given
            else {}
        )
        needed |= {i: v for i, v in self._given.items() if not self._index.at(lead, i - order)}
        values = [f"{name}({i}) = {scalar_text(value)}" for i, value in sorted(needed.items())]
        equation, shift = self._equation.text(name)
        return equation, first + shift, values

    def _text(self, name: str = "") -> str:
        equation, first, values = self._describe(name)
        return f"{equation} for n >= {first}" + ", with " * bool(values) + ", ".join(values)

    def _repr_(self) -> str:
        return self._text()

    def _latex_(self) -> str:
        equation, first, values = self._describe()
        parts = [" = ".join(map(text_to_latex, text.split(" = "))) for text in [equation, *values]]
        return r",\quad ".join([rf"{parts[0]} \quad (n \ge {first})", *parts[1:]])


def listed_values(initial: Any, offset: int) -> dict[int, Any]:
    if initial is None:
        return {}
    if isinstance(initial, Mapping):
        listed = {whole_number(i, "an index"): value for i, value in initial.items()}
        check_index(max(map(abs, listed), default=0), "an initial value")
        return listed
    if isinstance(initial, (str, bytes, Set)) or not hasattr(initial, "__iter__"):
        raise InputError("the values must be a list, such as [1, 5], or a dictionary by index")
    return dict(enumerate(initial, offset))
