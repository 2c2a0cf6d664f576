"""The proofs that users get: with all that the checker needs in order to trust no printer."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import replace

from ..errors import InputError
from ..proofs.argument import Argument
from ..proofs.composite.evidence import CompositeEvidence
from ..proofs.evidence import Evidence
from ..proofs.proof import Proof, proof_of
from ..proofs.series.evidence import SeriesEvidence
from ..recurrences.equation import Equation
from ..recurrences.recurrence import Recurrence
from ..summation.argument import SummedArgument
from .claim import Claim

LATEST_SINGULARITY = 1000  # the checker adds the formula up at every index before it


def proof_of_claim(claim: Claim) -> Proof:
    """With neither an equation nor a target, that of the least recurrence."""
    argument, target = claim.argument, claim.target
    if target is None and claim.equation is None:
        least = claim.least_sequence
        if least.definition.equation.order != argument.sequence.definition.equation.order:
            target = least
    return full_proof(argument, target, claim.equation)


def full_proof(
    left: Argument | Recurrence,
    right: Argument | Recurrence | None,
    equation: Equation | None = None,
    first: int | None = None,
) -> Proof:
    proof = proof_of(left, right, equation, first)
    return replace(
        proof, left=as_printed(proof.left), right=proof.right and as_printed(proof.right)
    )


def as_printed(side: Evidence | Recurrence) -> Evidence | Recurrence:
    """The evidence for a series, with that of telescoping its printed formula."""
    if isinstance(side, CompositeEvidence):
        return replace(side, parts=tuple(map(as_printed, side.parts)))
    if isinstance(side, SeriesEvidence) and not side.index.is_q:
        # A product of a thousand factors is too deep a tree for the telescoper's reader.
        with suppress(InputError, RecursionError):
            printed = SummedArgument(side.formula, side.valid_from).evidence
            if printed.index.past_singularities(printed.recurrence, 0) <= LATEST_SINGULARITY:
                return replace(side, printed=printed)
    return side
