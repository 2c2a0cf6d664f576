"""The proofs that users get: with all that the checker needs in order to trust no printer."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import replace

from ..errors import InputError
from ..formulas.formula import Formula
from ..formulas.limits import check_index
from ..proofs.argument import Argument
from ..proofs.composite.evidence import CompositeEvidence
from ..proofs.evidence import Evidence
from ..proofs.proof import Proof, proof_of
from ..proofs.series.data import SeriesProof
from ..proofs.series.evidence import SeriesEvidence
from ..proofs.series.termwise import cancels_from
from ..recurrences.equation import Equation
from ..recurrences.recurrence import Recurrence
from ..summation.driver import evidence_for
from .claim import Claim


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
    """The same evidence, with each series in it tied to its printed formula."""
    if isinstance(side, CompositeEvidence):
        return replace(side, parts=tuple(map(as_printed, side.parts)))
    if isinstance(side, SeriesEvidence) and not side.index.is_q and side.printed is None:
        return replace(side, series=tuple(map(_with_inner_ties, side.series)), printed=_tie(side))
    return side


def _with_inner_ties(series: SeriesProof) -> SeriesProof:
    # Tails that share an inner sum must go on sharing one object.
    inner = {id(tail.inner): tail.inner for tail in series.tails if tail.inner is not None}
    tied = {key: as_printed(side) for key, side in inner.items()}
    tails = tuple(replace(tail, inner=tied.get(id(tail.inner))) for tail in series.tails)
    return replace(series, tails=tails)


def _tie(side: SeriesEvidence) -> Evidence | Formula | None:
    with suppress(InputError):
        cancels_from(side.index, side.formula, side.series, side.regular_from)
        return side.formula
    # A typed formula may arrange its terms in another way.
    with suppress(InputError):
        printed = evidence_for(side.formula, side.valid_from, is_limited=False)
        check_index(printed.index.past_singularities(printed.recurrence, 0), "a singularity")
        return printed
    return None
