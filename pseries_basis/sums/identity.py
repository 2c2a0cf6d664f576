"""Proving or refuting an identity between sums and recurrences."""

from __future__ import annotations

from dataclasses import dataclass
from operator import ne
from typing import Any

from ..algebra.fields import Scalar
from ..errors import InputError
from ..notation.entrance import scalars
from ..notation.printing import definitions, scalar_text
from ..proofs.argument import Argument
from ..proofs.proof import Proof, as_recurrence, proof_of
from ..recurrences.compare import first_difference
from ..recurrences.recurrence import Recurrence
from ..recurrences.statement import has_relation
from .definite_sum import DefiniteSum


@dataclass(frozen=True, repr=False)
class Counterexample:
    """
    The first ``n`` at which two sequences differ, with their values there. It is falsy.

    EXAMPLES::

        sage: from pseries_basis import *
        sage: verdict = prove_identity("binomial(n,k)^3", "binomial(2*n,n)")
        sage: isinstance(verdict, Counterexample), bool(verdict), verdict.n
        (True, False, 2)
    """

    n: int
    left: Scalar
    right: Scalar

    def __bool__(self) -> bool:
        return False

    def __repr__(self) -> str:
        field, values = scalars([self.left, self.right])
        left, right = map(scalar_text, values)
        notes = (f" ({k}: {text})" for k, text in definitions(field).items() if k in left + right)
        return f"The sides first differ at n = {self.n}: {left} and {right}{''.join(notes)}"


def _sequence(side: object) -> DefiniteSum | Recurrence:
    if not isinstance(side, (DefiniteSum, Recurrence)):
        side = Recurrence(side) if has_relation(side) else DefiniteSum(side)
    if isinstance(side, DefiniteSum):
        side.claim.require_values()
    return side


def _argument(side: DefiniteSum | Recurrence) -> Argument | Recurrence:
    return side if isinstance(side, Recurrence) else side.claim.argument


def _value(side: DefiniteSum | Recurrence, n: int) -> Scalar | None:
    if n >= as_recurrence(_argument(side)).offset:
        return side(n)
    if isinstance(side, Recurrence) or side.claim.typed_from is None or n < side.claim.typed_from:
        return None
    try:
        return side.formula(n)
    except InputError:
        return None


def prove_identity(left: Any, right: Any) -> Proof | Counterexample:
    """
    Decide whether two sequences are equal, from the first index at which both have a value.

    INPUT: each side is a :class:`DefiniteSum`, a :class:`Recurrence`, or text that makes one

    OUTPUT: a :class:`Proof`, or a :class:`Counterexample`, which is falsy

    EXAMPLES:

    Two sums for the Franel numbers, and a pair that parts late::

        sage: from pseries_basis import *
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
    left, right = _sequence(left), _sequence(right)
    sides = _argument(left), _argument(right)
    a, b = map(as_recurrence, sides)
    first = max(a.offset, b.offset)
    # A typed formula starts past its last pole, but may have values before that too.
    for early in range(first):
        values = [_value(side, early) for side in (left, right)]
        if all(value is not None for value in values) and ne(*scalars(values)[1]):
            return Counterexample(early, *values)
    n = first_difference(a, b, first)
    return proof_of(*sides) if n is None else Counterexample(n, a[n], b[n])
