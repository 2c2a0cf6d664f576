"""
An independent check of a proof.

It uses no compatibility, gcrd or solver of the package: only arithmetic on polynomials,
definitions, and division with remainder. Each kind of evidence checks its own side.
"""

from __future__ import annotations

from ..algebra import fields
from ..deadline import timed
from ..errors import InputError, InvalidProof
from .evidence import require
from .implication import checked_side, require_multiple
from .proof import Proof


@timed
def check_proof(proof: Proof, *, timeout: float | None = None) -> bool:
    """
    Verify a proof again. Return ``True``, or raise :class:`InvalidProof` with the step at fault.

    EXAMPLES::

        sage: from pseries_basis import *
        sage: check_proof(DefiniteSum("binomial(n,k)^3").proof())
        True
    """
    if not isinstance(proof, Proof) or proof.left is None:
        raise InvalidProof("this is no proof of anything")
    try:
        index, recurrence = proof.index, proof.recurrence
        require(recurrence and recurrence[-1], "recurrence: it is zero")
        require(proof.start >= proof.valid_from, "recurrence: it starts before the claim")
        needed = index.past_roots(recurrence[-1:], proof.start) + len(recurrence) - 1
        require(
            proof.valid_from + len(proof.initial_values) >= needed,
            "initial values: they do not reach past the order and the last singularity",
        )
        for side in (proof.left, proof.right):
            if side is not None:
                values, own, start, first = checked_side(index, side)
                require(proof.valid_from >= first, "initial values: a side starts later")
                require_multiple(
                    index, recurrence, proof.start, [(dict(enumerate(own)), start)], values
                )
                for n, value in enumerate(proof.initial_values, proof.valid_from):
                    require(
                        fields.equal(values(n), fields.convert(value, index.field)),
                        f"initial values: a side differs at n = {n}",
                    )
    except (ArithmeticError, InputError, LookupError) as error:
        raise InvalidProof(f"a step has no value: {error}") from error
    except (AttributeError, TypeError, ValueError) as error:
        raise InvalidProof(f"a part is malformed: {error}") from error
    return True
