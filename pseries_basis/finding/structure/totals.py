"""A sequence as a total of sequences of lower order, where its operator is their lclm."""

from __future__ import annotations

from collections.abc import Iterator

from ...algebra import fields
from ...operators.euclid import Operator
from ...proofs.argument import Argument
from ...proofs.composite.argument import total_of
from ...recurrences.equation import Equation
from ...recurrences.least import least_recurrence
from ...recurrences.recurrence import Recurrence, trusted
from ...recurrences.term import Term
from ..route import Problem, Route
from ..target import Defined
from .eigenring import components
from .parts import sequence_of


class Totals(Route):
    name = "totals"

    def proposals(self, problem: Problem) -> Iterator[Argument]:
        target = problem.defined
        if len(target.closed_terms) == target.order:
            return
        parts = []
        for sequence in summands(target, thorough=problem.contest.wants(2)):
            if (part := problem.solve(sequence, problem.depth)) is None:
                return
            parts.append(part)
        if parts:
            yield total_of(sorted(parts, key=lambda part: part.formula.depth))


def summands(target: Defined, thorough: bool = True) -> list[Recurrence]:
    """Two or more sequences of lower order that add up to the target for large ``n``, or none."""
    if target.order < 2 or not target.operator[0]:
        return []
    is_constant = all(p.degree() <= 0 for p in target.operator)
    if not is_constant and (split := without_a_term(target)):
        return split
    # Below order 4, one of the summands would be hypergeometric.
    if not (is_constant or (thorough and target.order >= 4)):
        return []
    index, tail = target.index, target.tail
    equation = Equation.homogeneous(index, target.operator)
    tails = (
        trusted(equation, tail, dict(enumerate(values, tail)).__getitem__, tail)
        for values in components(index, target.operator, tail, target.window(tail, target.order))
    )
    return [_continued_back(least_recurrence(part), target.offset) for part in tails]


def without_a_term(target: Defined) -> list[Recurrence]:
    """A hypergeometric term, and the rest of the target, if that has a lower order."""
    for term in target.closed_terms:
        for integral in target.first_integrals:
            if integral.term.core != term.core or term.start > integral.start:
                continue
            if (own := integral.constant(term)) and (whole := integral.constant(target)):
                return _split(target, term.scaled(whole / own), integral.operator, integral.start)
    return []


def _split(target: Defined, term: Term, lower: Operator, regular: int) -> list[Recurrence]:
    index, offset = target.index, max(target.offset, term.start)
    return [
        sequence_of(index, term.annihilator(), term, offset, offset),
        sequence_of(index, lower, lambda n: target(n) - term(n), offset, regular),
    ]


def _continued_back(sequence: Recurrence, offset: int) -> Recurrence:
    """By its own equation, as far towards the offset as that allows."""
    equation, first = sequence.definition.equation, sequence.offset
    index, (lowest, *others) = equation.index, equation.operator
    values = dict(enumerate(sequence.terms(equation.order), first))
    while first > offset and (scale := index.at(lowest, first - 1)):
        first -= 1
        rest = sum(index.at(p, first) * values[first + i] for i, p in enumerate(others, 1))
        values[first] = fields.tidy(-rest / scale)
    return trusted(equation, first, lambda n: values[n] if n in values else sequence[n], first)
