"""
A sequence as a combination of other solutions of its equation, whose initial values are plainer.

With a right-hand side, that is a particular solution plus homogeneous ones.
"""

from __future__ import annotations

from collections.abc import Iterator
from itertools import chain

from ..algebra import fields, linear
from ..algebra.fields import Scalar
from ..proofs.argument import Argument
from ..proofs.composite.argument import total_of
from ..recurrences.equation import Equation
from ..recurrences.recurrence import Recurrence
from ..recurrences.term import Term
from .route import Problem, Route
from .structure.parts import times
from .target import Defined
from .trials import trials_of, without_values

MAX_ORDER = 4


class Combinations(Route):
    name = "combinations of solutions"

    def applies(self, problem: Problem) -> bool:
        # Against a nested sum, the long search has the better chance at a higher order.
        highest = MAX_ORDER if problem.contest.lead is None else 2
        return isinstance(problem.target, Defined) and 2 <= problem.target.order <= highest

    def proposals(self, problem: Problem) -> Iterator[Argument]:
        target = problem.defined
        field, first = target.index.field, max(target.tail, target.stated.holds_from())
        own = target.window(first, target.order + 2)
        found: list[Argument] = []
        rows: list[list[Scalar]] = []
        failures, depth = 0, problem.depth if problem.contest.lead is None else 1
        for trial in _trials(target):
            row = [fields.convert(value, field) for value in trial[first : first + len(own)]]
            if linear.relations([*rows, row], field) or linear.relations([own, row], field):
                continue
            if (part := problem.solve(trial, depth)) is None:
                failures += 1
                if failures == target.order - 1:
                    return
                continue
            found.append(part)
            rows.append(row)
            for *weights, _ in linear.relations([*rows, [-value for value in own]], field):
                scales = (Term.of(target.index, weight) for weight in weights)
                yield total_of([times(c, part) for c, part in zip(scales, found) if c])
                return


def _trials(target: Defined) -> Iterator[Recurrence]:
    stated = target.stated.definition
    equations = [(Equation.homogeneous(target.index, target.operator), target.regular_from)]
    if not stated.equation.is_homogeneous():
        parts = (stated.equation.without_rhs(), stated.equation)
        equations = [(equation, stated.holds_from) for equation in parts]
    return chain.from_iterable(
        trials_of(without_values(equation, first, target.offset)) for equation, first in equations
    )
