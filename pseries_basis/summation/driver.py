"""From a formula to its evidence: the checker's bookkeeping, with a solver choosing each step."""

from __future__ import annotations

from contextlib import suppress
from functools import cache

from ..errors import InputError
from ..formulas.formula import Formula
from ..proofs.telescoping.evidence import Step, TelescopedEvidence, concluded, lemma_among
from ..proofs.telescoping.pieces import Total, applied, discharged
from ..proofs.telescoping.reading import Reading, index_of
from ..proofs.telescoping.space import Space
from .families import annihilated


def evidence_for(formula: Formula, start: int) -> TelescopedEvidence:
    index = index_of(formula)
    lemmas: list[TelescopedEvidence] = []

    def lemma_for(inner: Formula, first: int) -> TelescopedEvidence | None:
        if lemma_among(lemmas, inner, first) is None:
            try:
                earliest = first_index(inner, min(first, 0))
            except InputError:  # it may lack values where the outer sums never take it
                return None
            if earliest <= first:
                lemmas.append(evidence_for(inner, earliest))
        return lemma_among(lemmas, inner, first)

    reading = Reading(formula, start)
    total = reading.total(lemma_for)
    steps = []
    while total.pieces:
        steps.append(_step(reading.space, total))
        total = steps[-1].rest
    recurrence = concluded(index, steps, total.first, start, cache(formula))
    return TelescopedEvidence(index, formula, tuple(lemmas), tuple(steps), recurrence, start)


def _step(space: Space, total: Total) -> Step:
    """It does away with the family of the first piece, which is among the deepest."""
    family = total.pieces[0].family()
    operator, found = annihilated(space, [p for p in total.pieces if p.family() == family])
    total = applied(space, operator, total)
    certificates = tuple(
        (place, found[piece.cell.residue])
        for place, piece in enumerate(total.pieces)
        if piece.family() == family
    )
    return Step(operator, certificates, discharged(space, total, certificates))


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
