"""From a formula to its evidence: the checker's bookkeeping, with a solver choosing each step."""

from __future__ import annotations

from contextlib import suppress
from functools import cache

from ..errors import InputError
from ..formulas.formula import Formula
from ..proofs.telescoping.evidence import TelescopedEvidence, lemma_among
from ..proofs.telescoping.pieces import applied
from ..proofs.telescoping.reading import Reading, index_of
from ..proofs.telescoping.space import Space
from ..proofs.telescoping.steps import Stage, Step, concluded, first_stage, next_stage
from .families import annihilated


def evidence_for(formula: Formula, start: int, is_limited: bool = True) -> TelescopedEvidence:
    index = index_of(formula)
    lemmas: list[TelescopedEvidence] = []

    def lemma_for(inner: Formula, first: int) -> TelescopedEvidence | None:
        if lemma_among(lemmas, inner, first) is None:
            try:
                earliest = first_index(inner, min(first, 0))
            except InputError:  # it may lack values where the outer sums never take it
                return None
            if earliest <= first:
                lemmas.append(evidence_for(inner, earliest, is_limited))
        return lemma_among(lemmas, inner, first)

    reading = Reading(formula, start, is_limited)
    stage, steps = first_stage(reading.space, reading.total(lemma_for)), []
    while stage.total.pieces:
        step, stage = _step(reading.space, stage)
        steps.append(step)
    recurrence = concluded(index, stage, start, cache(formula))
    return TelescopedEvidence(index, formula, tuple(lemmas), tuple(steps), recurrence, start)


def _step(space: Space, stage: Stage) -> tuple[Step, Stage]:
    """It does away with the family of the first piece, which is among the deepest."""
    family = stage.total.pieces[0].family()
    operator, found = annihilated(space, [p for p in stage.total.pieces if p.family() == family])
    total = applied(space, operator, stage.total)
    certificates = tuple(
        (place, found[piece.cell.residue])
        for place, piece in enumerate(total.pieces)
        if piece.family() == family
    )
    stage = next_stage(space, stage, operator, total, certificates)
    return Step(operator, certificates, stage.total), stage


def first_index(formula: Formula, least: int = 0) -> int:
    """
    The least index, from ``least`` on, from which the formula always has a value.

    This needs no telescoping. ``InputError`` names a factor that is not hypergeometric, or the
    first of infinitely many points without a value.
    """
    first = Reading(formula, least).defined_from()
    with suppress(InputError):
        while first > least:
            formula(first - 1)
            first -= 1
    return first
