"""
A right-hand side: a particular solution, plus the homogeneous one that the values need.

The equation is the one that was given, or one from a left factor of order 1. With constant
coefficients the particular solution is a convolution. At order 1 it is an indefinite sum, which
:mod:`.right_factors` finds as well, unless the right-hand side ends.
"""

from __future__ import annotations

from collections.abc import Iterator
from functools import cache
from typing import NamedTuple

from ...algebra.fields import Scalar
from ...algebra.index import Index, common_index
from ...errors import InputError
from ...formulas import build
from ...formulas.formula import Formula
from ...formulas.hypergeometric import tree_of_term
from ...formulas.tree import Node
from ...operators.euclid import Operator
from ...proofs.argument import Argument
from ...proofs.composite.argument import total_of
from ...proofs.composite.rules import N, as_summand
from ...recurrences.equation import Equation
from ...recurrences.recurrence import Recurrence, trusted
from ...recurrences.term import Term
from ...summation.argument import SummedArgument
from ..route import Problem, Route
from ..target import Defined
from ..trimming import Cautious
from .indefinite import Known, partial_sums
from .interlacing import solved_sections
from .parts import sequence_of
from .right_factors import assembled, share_of

MAX_SHIFT = 4  # in the index of a Fibonacci number


class Inhomogeneous(NamedTuple):
    """From ``start`` on, the operator makes ``side``, a tree in ``n``, of the target."""

    operator: Operator
    side: Node
    start: int


class RightSides(Route):
    name = "right-hand sides"

    def proposals(self, problem: Problem) -> Iterator[Argument]:
        target = problem.defined
        if not problem.depth:
            return
        stated = _stated(target)
        if stated and len(stated.operator) == 2:
            if target.stated.definition.equation.rhs_start > stated.start:
                yield from _indefinite_sum(target, stated)
        elif stated and _is_constant(stated.operator):
            yield from _convolution(problem, stated)
        elif target.order > 2 and not _is_constant(target.operator) and target.operator[0]:
            for integral in target.first_integrals:
                if _is_constant(integral.operator):
                    term = integral.term.scaled(integral.constant(target))
                    side = tree_of_term(term, term.start)
                    start = max(term.start, target.offset)
                    yield from _convolution(problem, Inhomogeneous(integral.operator, side, start))


def _is_constant(operator: Operator) -> bool:
    return all(p.degree() <= 0 for p in operator)


def _stated(target: Defined) -> Inhomogeneous | None:
    definition, index = target.stated.definition, target.index
    equation, typed = definition.equation, definition.equation.typed
    if typed is None or not equation.order or not equation.operator[0]:
        return None
    side = build.without_calls(typed.node, typed.sequence)
    side = side.replace(typed.variable, _plus(typed.shift))
    side = build.product([build.rational(index, index.convert(typed.scale), N), side])
    start = max(definition.holds_from, target.offset)
    gaps = (n + 1 for n in range(start, equation.rhs_start) if equation.right_side(n) is None)
    start = max([start, *gaps, *(n + 1 for n in equation.undefined)])
    return Inhomogeneous([index.convert(p) for p in equation.operator], side, start)


def _plus(shift: int, *others: Node) -> Node:
    return build.total([N, *others, build.number(shift)])


def _indefinite_sum(target: Defined, equation: Inhomogeneous) -> Iterator[Argument]:
    index, (lowest, lead) = target.index, equation.operator
    term = Term.from_ratio(index, -lowest / lead)
    start = index.past_roots([lead, lowest, *index.split(term.rational)], max(equation.start, 0))
    weight = (term.scaled(index.shift(lead, -1))) ** -1
    summand = build.product(
        [tree_of_term(weight, start + 1), equation.side.replace("n", _plus(-1))]
    )
    whole = Known(lambda n: target(n) / term(n), max(target.offset, weight.start - 1, 0), start)
    part = SummedArgument(Formula(summand, index.field), start + 1)
    yield assembled(target, [share_of(term, partial_sums(part, whole), whole.offset)])


def _convolution(problem: Problem, equation: Inhomogeneous) -> Iterator[Argument]:
    target, (operator, tree, low) = problem.defined, equation
    index, order = target.index, len(operator) - 1
    side = Formula(tree, index.field)
    while low > target.offset - order and _has_value(side, low - 1):
        low -= 1
    # The response to an impulse begins with zeros. Those are kept that let the sum begin in time.
    lag = min(max(target.offset + 1 - low, 1), order)
    homogeneous = Equation.homogeneous(index, operator)
    impulse = trusted(homogeneous, 1, lambda n: int(n == order) / operator[-1][0], 1)
    response = trusted(homogeneous, 0, lambda n: impulse[n + lag])
    if (whole := _solved(problem, response, problem.depth - 1)) is None or whole.valid_from:
        return
    sections = [whole]
    if whole.formula.tree.is_call("cases"):
        period = len(whole.formula.tree.args) - 1
        own = Defined(index, response)
        sections = solved_sections(problem, own, period, problem.depth - 1) or sections
    if any(section.valid_from for section in sections):
        return
    values = cache(side)

    def rest(n: int) -> Scalar:
        particular = (response[k] * values(n - lag - k) for k in range(n - lag - low + 1))
        return target(n) - sum(particular)

    first = max(target.offset, lag + low - 1)
    regular = max(equation.start, target.tail) + order
    if other := _solved(problem, sequence_of(index, operator, rest, first, regular), problem.depth):
        larger = common_index(index, *(section.index for section in sections))
        sums = build.total(_convolved(larger, sections, tree, lag, low))
        yield total_of([other, SummedArgument(Formula(sums, larger.field), first)])


def _solved(problem: Problem, sequence: Recurrence, depth: int) -> Argument | None:
    """Inside a larger formula, Fibonacci numbers read better than their powers of roots."""
    index, operator = sequence.definition.index, sequence.definition.equation.operator
    if index.integral(operator) != [-1, -1, 1]:
        return problem.solve(sequence, depth)
    start = sequence.holds_from()
    top = max(start, 0)
    values = dict(enumerate(sequence[top : top + 2], top))
    for n in reversed(range(-MAX_SHIFT, top)):
        values[n] = values[n + 2] - values[n + 1]
    zero = next((n for n in values if not values[n] and n + 1 in values), None)
    pairs = [(values[0], 1), (values[-1], 0)] if zero is None else [(values[zero + 1], -zero)]
    tree = build.combination((c, build.call("fibonacci", _plus(shift))) for c, shift in pairs)
    return SummedArgument(Formula(tree, index.field), start)


def _has_value(formula: Formula, n: int) -> bool:
    try:
        formula(n, Cautious)
    except InputError:
        return False
    return True


def _convolved(
    index: Index, sections: list[Argument], side: Node, lag: int, low: int
) -> Iterator[Node]:
    """The sums of ``response(m)*side(n - lag - m)``, one for each residue of ``m``."""
    period = build.number(len(sections))
    for residue, section in enumerate(sections):
        if section.formula.tree != build.ZERO:
            k, response = as_summand(index, section.formula.tree)
            place = _plus(-lag - residue, build.negative(build.product([period, build.name(k)])))
            high = _plus(-lag - residue - low)
            if sections[1:]:
                high = build.call("floor", build.quotient(high, period))
            summand = build.product([response, as_summand(index, side, place)[1]])
            yield build.sum_over(summand, k, build.ZERO, high)
