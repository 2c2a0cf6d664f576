"""Finding from terms alone: through a guessed recurrence, if there is one."""

from __future__ import annotations

from collections.abc import Sequence

from ..algebra.fields import Field, Scalar
from ..algebra.index import Index, index_over
from ..errors import NoSumFound, TooFewTerms
from ..notation.entrance import scalars
from ..recurrences.equation import Equation
from ..recurrences.guess import SPARE, guess_recurrence
from ..recurrences.recurrence import Recurrence, trusted
from .plan import Plan
from .search.by_screen import MIN_TERMS
from .search.grammar import field_of_grammar
from .target import Target


def guessed_recurrence(terms: Sequence[object], offset: int) -> Recurrence | None:
    """A recurrence that the terms fit with some to spare."""
    field, exact = _exact(terms)
    return _guessed(index_over(field), exact, offset)


def _exact(terms: Sequence[object]) -> tuple[Field, list[Scalar]]:
    field, exact = scalars(terms)
    if len(exact) < MIN_TERMS:
        raise TooFewTerms(
            f"too few terms: {len(exact)} given, and at least {MIN_TERMS} are needed to fit a "
            "formula and check it on spare ones; 20 or more are better"
        )
    return field, exact


def find_from_terms(plan: Plan, terms: Sequence[object], offset: int) -> None:
    field, exact = _exact(terms)
    guessed = _guessed(index_over(field), exact, offset)
    target: Target
    if guessed is not None:
        target = plan.target(guessed)
    elif len(exact) > MIN_TERMS and _guessed(index_over(field), exact[:-1], offset) is not None:
        raise NoSumFound(
            f"no sum found: a recurrence fits all the terms but the last, at index "
            f"{offset + len(exact) - 1}. Is that term right?"
        )
    else:
        plan.facts["hint"] = "More terms, or the recurrence, would let the search go further."
        target = Target(index_over(field_of_grammar(plan.grammar, field)), offset, exact)
    plan.hold(plan.contest(target, is_conjecture=True))


def _guessed(index: Index, terms: Sequence[Scalar], offset: int) -> Recurrence | None:
    operator = guess_recurrence(index, terms, offset) if any(terms) else [index.ring.one()]
    # A late singularity would leave the last terms unchecked, or excuse a wrong one.
    if (
        operator is None
        or index.past_roots(operator[-1:], offset) > offset + len(terms) - len(operator) - SPARE + 1
    ):
        return None
    return trusted(
        Equation.homogeneous(index, operator), offset, lambda n: terms[n - offset], offset
    )
