"""The search for a summand as a route: its rounds, and when it has seen enough."""

from __future__ import annotations

import math
from collections.abc import Iterator
from enum import Enum
from functools import cache
from typing import NamedTuple

from ...bases.blocks.block import Block
from ...proofs.argument import Argument
from ..contest import Contest
from ..progress import Progress
from ..route import Problem, Route
from ..target import Defined
from .by_operator import OperatorSums
from .by_products import ProductSums
from .by_screen import ScreenedSums
from .grammar import Grammar
from .growth import are_too_small
from .shapes import LEAST_COST, Findings, Shapes

MAX_RIVALS = 8  # proposals of one stage, after its first
SHORT = 70  # the length of a single sum that is good enough to end the search


class Reach(NamedTuple):
    """The total cost below which each stage stays."""

    polynomials: int = 0
    products: int = 0
    fronts: int = 0  # the dearest prefactor that the products meet
    quotients: int = 0
    operator: int = 0
    unscreened: int = 0  # for the shapes of that stage that only the solver can decide
    larger_bases: int = 0
    double: int = 0
    sieved: int = 0


class Effort(Enum):
    """Each goes on from where the one before stopped."""

    GLANCE = Reach(10, 6, 6)
    QUICK = Reach(14, 11, 9, 12, 8, 8, sieved=11)
    THOROUGH = Reach(21, 14, 11, 21, 16, 11, 9, 18, 14)

    def reach(self, grammar: Grammar) -> Reach:
        """A wider grammar moves all the bounds. A narrower one keeps its prefactors."""
        reach, wider = self.value, int(grammar.max_cost) - Grammar.max_cost
        if self is Effort.THOROUGH and wider > 0:
            moved = Reach(*(bound + wider for bound in reach))
            half = (wider + 1) // 2
            return moved._replace(products=reach.products + half, sieved=reach.sieved + half)
        most = int(grammar.max_cost)
        return reach._replace(products=min(reach.products, most), sieved=min(reach.sieved, most))

    def done(self, grammar: Grammar) -> Reach:
        efforts = list(Effort)
        return (
            efforts[efforts.index(self) - 1].reach(grammar) if self is not efforts[0] else Reach()
        )


class Search(Route):
    name = "the search for a summand"

    def __init__(self, effort: Effort) -> None:
        self.effort = effort

    def applies(self, problem: Problem) -> bool:
        target = problem.target
        is_idle = target.order < 2 if isinstance(target, Defined) else are_too_small(target.terms)
        is_asked = problem.grammar.kernels is not None or problem.contest.every
        return is_asked or not (is_idle and self.effort is Effort.THOROUGH)

    def proposals(self, problem: Problem) -> Iterator[Argument]:
        for findings in _stages(problem, self.effort):
            yield from _patiently(problem, findings)
            if not _lacks_short_sum(problem.contest):
                return


def _lacks_short_sum(contest: Contest) -> bool:
    """Whether the leader, if there is one, is nested, late, or a long single sum."""
    lead = contest.lead
    return lead is None or contest.deepest > 1 or (lead.depth == 1 and lead.length > SHORT)


def _stages(problem: Problem, effort: Effort) -> Iterator[Findings]:
    """The stages whose sums are seldom short run only while there is no single sum at all."""
    grammar, progress, contest = problem.grammar, problem.progress, problem.contest
    done, reach = effort.done(grammar), effort.reach(grammar)
    shapes = Shapes(problem.target, grammar, reach.polynomials - 1 - LEAST_COST)
    screened = cache(lambda: ScreenedSums.at_a_good_prime(shapes, progress))
    swept = cache(lambda: ProductSums(shapes, progress, reach.fronts))
    # The sums that equal a closed form are legion.
    is_closed = shapes.growth is not None and shapes.growth.order < 2
    spared = _spared(shapes)

    def products() -> Findings:
        if not is_closed or grammar.kernels is not None:
            stop = reach.products - (effort is Effort.THOROUGH) * (spared // 3)
            yield from swept().sums(range(done.products, stop))

    def polynomials() -> Findings:
        yield from screened().single_sums(range(done.polynomials, reach.polynomials))

    def sieved() -> Findings:
        is_free = grammar.kernels is None and grammar.prefactors is None
        if is_free and not is_closed and contest.deepest > 1:
            yield from swept().sieved_sums(
                range(max(done.sieved - spared, 0), reach.sieved - spared)
            )

    # The cheapest products are the quickest to find, and dear polynomial kernels to prove.
    yield from {
        Effort.GLANCE: (products(), polynomials()),
        Effort.QUICK: (polynomials(), products(), sieved()),
        Effort.THOROUGH: (sieved(), polynomials(), products()),
    }[effort]
    if reach.quotients and contest.deepest > 1:
        yield screened().sums_of_quotients(range(done.quotients, reach.quotients))
    if reach.larger_bases and contest.deepest > 1:
        yield screened().sums_with_larger_bases(range(reach.larger_bases))
    if reach.double and contest.deepest > 1 and problem.depth > 1:
        yield screened().double_sums(range(reach.double))
    # This stage grows with the order, so it must not use up the others' time.
    if effort is Effort.THOROUGH and contest.deepest > 1 and isinstance(problem.target, Defined):
        sums = OperatorSums(shapes, screened().unscreenable, progress)
        yield sums.matches(range(reach.operator), reach.unscreened)


def _spared(shapes: Shapes) -> int:
    """Dear products have many critical points, and so need a recurrence of high order."""
    order = shapes.growth.order if shapes.growth else 0
    return {2: 4, 3: 3, 4: 2, 5: 1}.get(order, 0)


def _patiently(problem: Problem, findings: Findings) -> Iterator[Argument]:
    """Propose until nothing shorter is likely."""
    contest, end, rivals = problem.contest, math.inf, 0
    for cost, argument, patience in findings:
        if cost > end or rivals > MAX_RIVALS:
            return
        if argument is not None:
            yield argument
            if contest.deepest <= argument.formula.depth:
                is_bulky = contest.deepest == 1 and _lacks_short_sum(contest)
                end, rivals = min(end, cost + patience + is_bulky * (patience + 1)), rivals + 1


def operator_solutions(
    target: Defined, grammar: Grammar, progress: Progress, effort: Effort
) -> Iterator[Block]:
    """Solutions of the target's equation in the polynomial kernels, whatever their values."""
    done, reach = effort.done(grammar), effort.reach(grammar)
    shapes = Shapes(target, grammar, reach.unscreened)
    sums = OperatorSums(shapes, shapes.polynomial_kernels, progress)
    # Every kernel takes part here, so the costliest shapes are left out.
    costs = range(done.operator, reach.unscreened)
    return (block for _, blocks in sums.solutions(costs, reach.unscreened) for block in blocks)
