"""Proving or refuting an identity between sums and recurrences."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass

from ..algebra import fields
from ..algebra.fields import Field, Scalar
from ..deadline import timed
from ..errors import InputError
from ..formulas.estimates import agreeing_at_naturals, doubtful_constants
from ..formulas.tree import Node
from ..notation.entrance import is_recurrence, read_identity, whole_number
from ..notation.names import KNOWN_CONSTANTS, declared_names, reads_text
from ..notation.printing import definitions, scalar_text, to_text
from ..proofs.argument import Argument
from ..proofs.proof import Proof, as_recurrence
from ..recurrences.compare import common_recurrence, first_difference, recurrence_of
from ..recurrences.recurrence import Recurrence
from .claim import Claim
from .definite_sum import DefiniteSum
from .proving import full_proof
from .typed import Setting, claim_of

GLANCE = 4  # values that are compared before any recurrence is sought
PROBE = 24  # sides that still differ this far on are not asked whether they ever agree

Side = Claim | Recurrence


@dataclass(frozen=True, repr=False)
class Counterexample:
    """
    The first ``n`` at which two sequences differ, with their values there. It is falsy.

    If they differ only at their first few indices, they are proved equal from ``agree_from`` on.

    EXAMPLES::

        sage: from pseries_basis import *
        sage: verdict = prove_identity("binomial(n,k)^3", "binomial(2*n,n)")
        sage: isinstance(verdict, Counterexample), bool(verdict), verdict.n
        (True, False, 2)
        sage: prove_identity("sum(binomial(n, 2*k), k, 0, n) = 2^(n-1)")
        The sides first differ at n = 0: 1 and 1/2. They agree for all n >= 1
    """

    n: int
    left: Scalar
    right: Scalar
    agree_from: int | None = None
    variable: str = "n"

    def __bool__(self) -> bool:
        return False

    def __repr__(self) -> str:
        values = _in_one_field(self.left, self.right)
        field, (left, right) = values[0].parent(), map(scalar_text, values)
        notes = [f" ({k}: {text})" for k, text in definitions(field).items() if k in left + right]
        if self.agree_from is not None:
            notes.append(f". They agree for all {self.variable} >= {self.agree_from}")
        place = f"{self.variable} = {self.n}"
        return f"The sides first differ at {place}: {left} and {right}{''.join(notes)}"


@timed
@reads_text
def prove_identity(
    left: object,
    right: object = None,
    start: int | None = None,
    variable: str = "n",
    *,
    sequences: Mapping[str, Recurrence] | None = None,
    parameters: Iterable[str] = (),
    timeout: float | None = None,
) -> Proof | Counterexample:
    """
    Decide whether two sequences are equal.

    INPUT:

    - ``left``, ``right`` -- each a :class:`DefiniteSum`, a :class:`Recurrence`, or text that makes
      one; or ``left`` alone as ``"lhs = rhs"``
    - ``start`` -- the claim is for ``n >= start``; by default, from where both sides have values
    - ``variable``, ``sequences``, ``parameters`` -- as for :class:`DefiniteSum`
    - ``timeout`` -- seconds, past which ``TimeoutError`` is raised

    OUTPUT: a :class:`Proof`, or a :class:`Counterexample`, which is falsy

    EXAMPLES:

    Vandermonde's identity, two sums for the Franel numbers, and a pair that parts late::

        sage: from pseries_basis import *
        sage: prove_identity("sum(binomial(a,k)*binomial(b,n-k), k, 0, n) = binomial(a+b,n)")
        Claim. For all n >= 0 and generic a, b, ...
        sage: other = "2^(n-2*k)*binomial(n,2*k)*binomial(2*k,k)*binomial(n+k,k)"
        sage: bool(prove_identity("binomial(n,k)^3", other))
        True
        sage: late = Recurrence("(n - 60)*(a(n) - 2*a(n-1)) = 0", {0: 1, 60: 0})
        sage: prove_identity("binomial(n,k)", late)
        The sides first differ at n = 60: 1152921504606846976 and 0

    ALGORITHM:

    Both sides satisfy the least common left multiple of their recurrences. They are equal if
    they agree past its order and its last singularity.
    """
    setting, stated = Setting.of(variable, sequences), None
    if right is None:
        left, right, stated = read_identity(left, setting.variable, setting.sequences)
    start = stated if start is None else whole_number(start, "the start")
    return _Comparison(*_sides([left, right], setting, start), setting.variable).verdict()


def _sides(
    given: list[object], setting: Setting, start: int | None
) -> tuple[list[Side], int | None]:
    """The sides, with those that are typed over one field, and the start that is claimed."""
    read: list[Side | Node] = []
    for side in given:
        if isinstance(side, DefiniteSum):
            side.claim.require_values()
            read.append(side.claim)
        elif isinstance(side, Recurrence):
            read.append(side)
        elif not isinstance(side, Node) and is_recurrence(side, setting.sequences):
            read.append(Recurrence(side))
        else:
            tree, stated = setting.read(side)
            read.append(tree)
            start = stated if start is None else start
    made = [_field(side) for side in read if isinstance(side, Claim)]
    trees = [side for side in read if isinstance(side, Node)]
    field = setting.field(trees, fields.join(setting.field([]), *made))
    sides = [claim_of(setting.formula(s, field), start) if isinstance(s, Node) else s for s in read]
    return sides, start


class _Comparison:
    def __init__(self, sides: list[Side], start: int | None, variable: str) -> None:
        self.sides, self.variable = sides, variable
        self.first = max(map(_first, sides))
        if start is not None and start < self.first:
            raise InputError(f"a side has values only from {variable} = {self.first} on")
        self.first = self.first if start is None else start
        # A typed formula starts past its last pole, but may have values before that too.
        self.earliest = min(self.first, 0) if start is None else start

    def verdict(self) -> Proof | Counterexample:
        n = next(filter(self._differs, range(self.earliest, self.first + GLANCE)), None)
        if n is not None:
            left, right = (_value(side, n) for side in self.sides)
        else:
            a, b = self._sequences()
            if (n := first_difference(a, b, self.first)) is None:
                return full_proof(
                    _argument(self.sides[0]), _argument(self.sides[1]), first=self.first
                )
            left, right = a[n], b[n]
        self._require_certain(n, left, right)
        return Counterexample(n, left, right, self._agree_from(n), self.variable)

    def _sequences(self) -> tuple[Recurrence, Recurrence]:
        left, right = (as_recurrence(_argument(side)) for side in self.sides)
        return left, right

    def _differs(self, n: int) -> bool:
        values = [_value(side, n) for side in self.sides]
        if any(value is None for value in values):
            return False
        left, right = _in_one_field(*values)
        return not fields.equal(left, right)

    def _agrees(self, n: int) -> bool:
        return n >= self.first and not self._differs(n)

    def _require_certain(self, n: int, *values: Scalar) -> None:
        left, right = _in_one_field(*values)
        if doubtful := doubtful_constants(left - right, KNOWN_CONSTANTS - declared_names()):
            names = ", ".join(to_text(constant) for constant in doubtful)
            raise InputError(
                f"cannot decide: at {self.variable} = {n} the sides are equal only by a relation "
                f"among {names}, which are treated as independent"
            )
        formulas = [side.argument.formula for side in self.sides if isinstance(side, Claim)]
        if formulas[1:] and (names := ", ".join(agreeing_at_naturals(formulas, n, left - right))):
            raise InputError(
                f"cannot decide: at {self.variable} = {n} the sides differ for generic {names}, "
                f"but for no natural {names} that was tried; put in a number, or write the "
                "identity so that it holds for fractions too"
            )

    def _agree_from(self, n: int) -> int | None:
        """The index after the last difference, if there is a last one."""
        # With parameters, a late value costs more than the recurrences do.
        is_cheap = not any(fields.parameters(_field(side)) for side in self.sides)
        if n >= self.first + PROBE or (is_cheap and self._differs(self.first + PROBE)):
            return None
        with suppress(InputError):
            a, b = self._sequences()
            common = common_recurrence([recurrence_of(a), recurrence_of(b)])
            regular = common.index.past_singularities(
                common.operator, max(common.start, self.first)
            )
            if first_difference(a, b, regular) is None:
                return 1 + max(i for i in range(n, regular) if not self._agrees(i))
        return None


def _in_one_field(*values: Scalar) -> list[Scalar]:
    field = fields.join(*(value.parent().fraction_field() for value in values))
    return [fields.convert(value, field) for value in values]


def _argument(side: Side) -> Argument | Recurrence:
    return side if isinstance(side, Recurrence) else side.argument


def _field(side: Side) -> Field:
    return (side.definition if isinstance(side, Recurrence) else side.argument).index.field


def _first(side: Side) -> int:
    return side.offset if isinstance(side, Recurrence) else side.argument.valid_from


def _value(side: Side, n: int) -> Scalar | None:
    if isinstance(side, Recurrence):
        return side[n] if n >= side.offset else None
    if n >= _first(side):
        return side.value(n)
    if side.typed_from is not None and n >= side.typed_from:
        with suppress(InputError):
            return side.argument.formula(n)
    return None
