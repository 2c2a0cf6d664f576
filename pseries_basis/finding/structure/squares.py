"""
A sequence whose terms are a constant times the squares of a simpler one, as in Mehler's formula.

A coefficient of its generating function is a double sum, where the square of a single sum will do.

ALGORITHM: the recurrence of the positive square roots is guessed, and the square of their formula
is proved like any other.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

from sage.rings.rational_field import QQ

from ...formulas import build
from ...proofs.argument import Argument
from ...recurrences.guess import guess_recurrence
from ...summation.argument import SummedArgument
from ..route import Problem, Route
from .parts import sequence_of

TERMS = 60


class Squares(Route):
    name = "squares"

    def applies(self, problem: Problem) -> bool:
        # The square of a sequence of order 2 has order 3.
        is_defined = super().applies(problem) and problem.target.index.field is QQ
        return is_defined and problem.defined.order > 2

    def proposals(self, problem: Problem) -> Iterator[Argument]:
        target = problem.defined
        indices = range(target.offset, target.offset + TERMS)
        scale = next(filter(None, map(target, indices)), None)
        if scale is None or not all((target(n) / scale).is_square() for n in indices):
            return
        scale = QQ(1) if scale.is_square() else scale
        roots = [(target(n) / scale).sqrt() for n in indices]
        operator = guess_recurrence(target.index, roots, target.offset, target.order - 1)
        first = target.offset
        if operator is None or target.index.past_roots(operator[-1:], first) > first + TERMS // 2:
            return
        sequence = sequence_of(target.index, operator, lambda n: roots[n - first], first, first)
        if (root := problem.solve(sequence, 1)) is not None:
            tree = build.product([build.number(scale), build.power(root.formula.tree, 2)])
            yield SummedArgument(replace(root.formula, tree=tree), root.valid_from)
