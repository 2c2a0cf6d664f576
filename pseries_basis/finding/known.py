"""What can be said of a sequence for which no formula is found."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress

from ..algebra import fields
from ..algebra.index import Index
from ..errors import InputError
from ..formulas import build
from ..formulas.hypergeometric import tree_of_term
from ..formulas.tree import Node
from ..notation.printing import to_text
from ..operators.euclid import Operator
from ..proofs.argument import Argument
from ..recurrences.generating.function import equation_text
from ..recurrences.term import Term
from .route import Problem, Route
from .structure.interlacing import periods, sections
from .structure.totals import summands
from .target import Defined

MAX_COEFFICIENTS = 60  # of an equation that is worth printing
MAX_LENGTH = 300

N = build.name("n")


def recurrence(target: Defined, is_guessed: bool) -> str:
    opening = "The terms fit" if is_guessed else "Its least recurrence is"
    equation = _equation(target.index, target.operator, build.ZERO)
    return f"{opening} {equation}, for n >= {target.regular_from}."


class Description(Route):
    """Proposes nothing. It writes the facts down while there is still time to find them."""

    name = ""

    def __init__(self, facts: dict[str, str]) -> None:
        self.facts = facts

    def proposals(self, problem: Problem) -> Iterator[Argument]:
        for name, fact in _structure(problem.defined):
            self.facts[name] = fact
        yield from ()


def _structure(target: Defined) -> Iterator[tuple[str, str]]:
    """Facts by name, the cheaper first."""
    with suppress(InputError):  # past a limit
        if terms := [_term(term) for term in target.closed_terms[:3]]:
            yield "right factors", f"That has the hypergeometric solution {', and '.join(terms)}."
        if parts := summands(target):
            orders = " and ".join(str(part.definition.equation.order) for part in parts)
            yield "totals", f"It is a total of sequences of orders {orders}."
        elif target.order > 1 and target.first_integrals:
            integral = target.first_integrals[0]
            term = integral.term.scaled(integral.constant(target))
            equation = _equation(target.index, integral.operator, tree_of_term(term, term.start))
            yield "left factors", f"For large n it satisfies {equation}."
        if period := next((d for d in periods(target) if sections(target, d)), None):
            yield "interlacing", f"It interlaces {period} sequences of lower order."
        if text := equation_text(target.sequence):
            yield "generating function", text


def _term(term: Term) -> str:
    text = to_text(tree_of_term(term, term.start))
    return text if len(text) <= MAX_LENGTH // 2 else text[: MAX_LENGTH // 2] + "..."


def _equation(index: Index, operator: Operator, side: Node) -> str:
    if sum(p.degree() + 1 for p in operator) <= MAX_COEFFICIENTS:
        name = fields.free_name("auv", fields.named_elements(index.field))
        terms = (
            [build.polynomial(index, p, N), build.call(name, build.total([N, build.number(i)]))]
            for i, p in reversed(list(enumerate(operator)))
            if p
        )
        text = f"{to_text(build.total(map(build.product, terms)))} = {to_text(side)}"
        if len(text) <= MAX_LENGTH:
            return text
    degree = max(p.degree() for p in operator)
    return f"an equation of order {len(operator) - 1} and degree {degree}"
