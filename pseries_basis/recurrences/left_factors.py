"""
Left factors of order 1: the equations ``M a = t`` with a hypergeometric right-hand side.

ALGORITHM:

If ``w`` solves the adjoint of ``L``, then ``w*L`` is a difference (Lagrange's identity). So an
operator of one order less makes a multiple of ``1/w`` out of every solution of ``L``.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

from ..algebra.fields import Scalar
from ..algebra.index import Index
from ..operators.euclid import Operator
from .hypergeometric import solutions_in_field
from .term import Term


class FirstIntegral(NamedTuple):
    """From ``start`` on, the operator takes each solution to a constant times the term."""

    operator: Operator
    term: Term
    start: int

    def constant(self, solution: Callable[[int], Scalar]) -> Scalar:
        n, index = self.start, self.term.index
        image = sum(index.at(p, n) * solution(n + i) for i, p in enumerate(self.operator))
        return image / self.term(n)


def first_integrals(index: Index, operator: Operator, tail: int) -> list[FirstIntegral]:
    """For the solutions from ``tail`` on, which lies past the singularities."""
    order = len(operator) - 1
    adjoint = [index.shift(operator[order - i], i) for i in range(order + 1)]
    found = []
    for w in solutions_in_field(index, index.primitive(adjoint)):
        # Each summand is p_i(n - i)*w(n - i), over the core of w at n.
        summands = [index.shift(p, -i) * w.shifted(-i).rational for i, p in enumerate(operator)]
        weights = [
            index.shift(sum(summands[j + 1 :]), j) * index.running_product(w.core.ratio, j)
            for j in range(order)
        ]
        lower = index.primitive(index.clear(weights)[0])
        term = Term((w**-1).core, index.fractions(lower[-1] / weights[-1]))
        singular = [*index.split(term.rational), *index.split(w.rational)]
        found.append(FirstIntegral(lower, term, index.past_roots(singular, tail) + order))
    return found
