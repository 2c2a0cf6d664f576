"""
A sequence given by a linear recurrence and initial values.

EXAMPLES::

    sage: from pseries_basis import *
    sage: a = Recurrence("a(0) = a(1) = 1, a(n) = a(n-1) + (n-1)a(n-2) for n > 1.")
    sage: a.terms(8)
    [1, 1, 2, 4, 10, 26, 76, 232]
"""

from __future__ import annotations

from collections.abc import Callable, Iterable
from typing import Any

from sage.symbolic.expression import Expression

from ..algebra import fields
from ..algebra.fields import Scalar
from ..deadline import timed
from ..errors import InputError
from ..formulas.limits import check_index
from ..notation.entrance import scalars, whole_number
from ..notation.formats import format_recurrence
from ..notation.latex import Typeset, text_to_latex
from ..notation.names import reads_text
from ..notation.terms import initial_values
from ..operators.ring import operator_from
from .definition import Definition
from .equation import Equation
from .statement import read_statement
from .written import written


class Recurrence(Typeset):
    """
    The sequence that a linear recurrence with polynomial coefficients defines.

    INPUT:

    - ``equation`` -- an equation in any notation, which may carry initial values, a range and
      prose; or an operator, as text in ``n`` and ``E`` or from ore_algebra
    - ``initial`` -- the values from index ``offset`` on, or a dictionary ``{index: value}``,
      or the text of a list or a b-file. Values beyond the order are checked.
    - ``offset`` -- the first index
    - ``parameters`` -- names that are parameters, however they look
    - ``timeout`` -- in seconds, for reading the equation and checking the values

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

    definition: Definition

    @reads_text
    def __init__(
        self,
        equation: object,
        initial: object = None,
        offset: int = 0,
        *,
        parameters: Iterable[str] = (),
        timeout: float | None = None,
    ) -> None:
        self.definition = (
            equation
            if isinstance(equation, Definition)
            else _read(equation, initial, offset, timeout=timeout)
        )

    @property
    def offset(self) -> int:
        """The first index."""
        return self.definition.offset

    def __eq__(self, other: object) -> bool:
        return self is other or (isinstance(other, Recurrence) and self._key() == other._key())

    def __hash__(self) -> int:
        return hash((self.offset, self.definition.equation.order))

    def _key(self) -> tuple[object, ...]:
        return self.definition.index.field, self.offset, self.definition.text()

    def __getitem__(self, n: Any) -> Any:
        if isinstance(n, slice):
            if n.stop is None:
                raise InputError("a slice of a sequence needs an end")
            return [
                self[i]
                for i in range(self.offset if n.start is None else n.start, n.stop, n.step or 1)
            ]
        return self.definition.value(whole_number(n, "the index", self.offset))

    __iter__ = None  # the sequence never ends

    @timed
    def __call__(self, n: Any, *, timeout: float | None = None) -> Any:
        return self[n]

    @timed
    def terms(self, count: int, *, timeout: float | None = None) -> list[Scalar]:
        """
        Return the first ``count`` terms, from the offset on.

        EXAMPLES::

            sage: from pseries_basis import *
            sage: Recurrence("a(n) = n*a(n-1) + (-1)^n", [1]).terms(6)
            [1, 0, 1, 2, 9, 44]
        """
        return self.definition.terms(whole_number(count, "the number of terms", 0))

    @timed
    def operator(self, *, timeout: float | None = None) -> Any:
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
        equation = self.definition.equation
        return operator_from(equation.index, equation.annihilator(), equation.style)

    def holds_from(self) -> int:
        """
        Return the index from which :meth:`operator` annihilates the sequence.

        EXAMPLES::

            sage: from pseries_basis import *
            sage: Recurrence("a(n) = 2*a(n-1) for n > 2", [5, 7, 1]).holds_from()
            2
        """
        return self.definition.homogeneous_from

    @timed
    def generating_function(
        self, exponential: bool = False, *, timeout: float | None = None
    ) -> Expression | None:
        """
        Return the ordinary or exponential generating function, proved, or ``None``.

        It is an expression in ``x``, or the polynomial equation of an algebraic function ``y``.

        EXAMPLES::

            sage: from pseries_basis import *
            sage: Recurrence("a(n) = 2*a(n-1)", [1]).generating_function(exponential=True)
            e^(2*x)
        """
        from .generating.function import generating_function  # it builds on this class

        return generating_function(self, exponential)

    def format(self, name: str) -> str:
        """
        Return the equation and its initial values in the notation of another system.

        ``name`` is as for :meth:`DefiniteSum.format`.

        EXAMPLES::

            sage: from pseries_basis import *
            sage: Recurrence("a(n) = n*a(n-1)", [1]).format("maple")
            '{a(n) = n*a(n - 1), a(0) = 1}'
        """
        return format_recurrence(written(self.definition), name)

    def _repr_(self) -> str:
        return self.definition.text()

    def _latex_(self) -> str:
        equation, first, values = self.definition.describe()
        parts = [" = ".join(map(text_to_latex, text.split(" = "))) for text in [equation, *values]]
        n = self.definition.index.variable
        return r",\quad ".join([rf"{parts[0]} \quad ({n} \ge {first})", *parts[1:]])


@timed
def _read(equation: object, initial: object, offset: int, *, timeout: float | None) -> Definition:
    offset = whole_number(offset, "the offset")
    check_index(offset, "the offset")
    statement = read_statement(equation, offset=offset)
    listed = initial_values(initial, offset)
    if offset and min(listed, default=offset) < offset:
        raise InputError(f"a({min(listed)}) is given, but the offset is {offset}")
    field, exact = scalars(listed.values(), statement.equation.index.field)
    values = {i: fields.convert(value, field) for i, value in statement.values.items()}
    for i, value in zip(listed, exact):
        if values.setdefault(i, value) != value:
            raise InputError(f"a({i}) is given as both {values[i]} and {value}")
    offset = min([offset, *values]) if offset else min(values, default=0)
    first = offset if statement.first is None else statement.first
    over = statement.equation.over(statement.equation.index.over(field))
    definition = Definition(over, values, offset, max(first, offset - over.order))
    definition = definition.checked() if values else definition
    if not all(map(definition.seems_to_solve, statement.rivals)):
        raise InputError(
            "there can be only one equation: the text has several, and the values do not show "
            "that they agree"
        )
    return definition


def trusted(
    equation: Equation, holds_from: int, value: Callable[[int], Scalar], offset: int = 0
) -> Recurrence:
    """A sequence known to solve the equation; ``value`` supplies the terms that it needs."""
    index, order = equation.index, equation.order
    holds_from = max(holds_from, offset)
    singular = [n + order for n in index.integer_roots(equation.operator[-1]) if n >= holds_from]
    needed = [*range(offset, holds_from + order), *singular]
    check_index(max(needed, default=0), "a singularity")
    given = {i: fields.convert(value(i), index.field) for i in needed}
    return Recurrence(Definition(equation, given, offset, holds_from))
