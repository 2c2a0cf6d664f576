"""The search for a summand as a route: its rounds, and when it has seen enough."""

from __future__ import annotations

from collections.abc import Generator, Iterator
from enum import Enum
from typing import NamedTuple

from ...bases.blocks.block import Block
from ...proofs.argument import Argument
from ..progress import Progress
from ..route import Problem, Route
from ..target import Defined
from .by_operator import OperatorSums
from .by_products import ProductSums
from .by_screen import ScreenedSums
from .grammar import Grammar
from .shapes import LEAST_COST, Finding, Findings, Shapes

MAX_RIVALS = 8  # proposals of one stage, after its first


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


class Effort(Enum):
    """Each goes on from where the one before stopped."""

    GLANCE = Reach(10, 6, 6)
    QUICK = Reach(14, 11, 9, 12, 8, 8)
    THOROUGH = Reach(23, 15, 11, 23, 17, 11, 9, 18)

    def reach(self, grammar: Grammar) -> Reach:
        """A wider grammar moves all the bounds. A narrower one keeps its prefactors."""
        reach, wider = self.value, int(grammar.max_cost) - Grammar.max_cost
        if self is Effort.THOROUGH and wider > 0:
            moved = Reach(*(bound + wider for bound in reach))
            return moved._replace(products=reach.products + (wider + 1) // 2)
        return reach._replace(products=min(reach.products, int(grammar.max_cost)))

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
        is_closed = isinstance(target, Defined) and target.order < 2
        is_asked = problem.grammar.kernels is not None or problem.contest.every
        return is_asked or not (is_closed and self.effort is Effort.THOROUGH)

    def proposals(self, problem: Problem) -> Iterator[Argument]:
        for findings in _stages(problem, self.effort):
            if (yield from _patiently(problem, findings)):
                return


def _stages(problem: Problem, effort: Effort) -> Iterator[Findings]:
    """The dear stages, and those whose sums are seldom short, run only while there is none."""
    grammar, progress, contest = problem.grammar, problem.progress, problem.contest
    done, reach = effort.done(grammar), effort.reach(grammar)
    shapes = Shapes(problem.target, grammar, reach.polynomials - 1 - LEAST_COST)
    screened = ScreenedSums.at_a_good_prime(shapes, progress)
    yield screened.single_sums(range(done.polynomials, reach.polynomials))
    if not (shapes.growth and shapes.growth.order < 2) or grammar.kernels is not None:
        costs = range(done.products, reach.products - _spared(shapes, effort))
        yield ProductSums(shapes, progress).sums(costs, reach.fronts)
    if reach.quotients and contest.is_open:
        yield screened.sums_of_quotients(range(done.quotients, reach.quotients))
    if reach.larger_bases and contest.is_open:
        yield screened.sums_with_larger_bases(range(reach.larger_bases))
    if reach.double and contest.is_open and problem.depth > 1:
        yield screened.double_sums(range(reach.double))
    # This stage grows with the order, so it must not use up the others' time.
    if effort is Effort.THOROUGH and contest.is_open and isinstance(problem.target, Defined):
        sums = OperatorSums(shapes, screened.unscreenable, progress)
        yield sums.matches(range(reach.operator), reach.unscreened)


def _spared(shapes: Shapes, effort: Effort) -> int:
    """Dear products have many critical points, and so need a recurrence of high order."""
    order = shapes.growth.order if shapes.growth and effort is Effort.THOROUGH else 0
    return {2: 2, 3: 1}.get(order, 0)


def _patiently(problem: Problem, findings: Findings) -> Generator[Argument, None, bool]:
    """Propose until nothing shorter is likely. Return whether the search may end."""
    contest, rivals = problem.contest, 0
    accepted: list[Finding] = []
    for finding in findings:
        end = min((cost + patience for cost, _, patience, _ in accepted), default=finding.cost)
        if not contest.every and (finding.cost > end or rivals > MAX_RIVALS):
            break
        if finding.argument is not None:
            rivals += bool(accepted)
            yield finding.argument
            if contest.deepest <= finding.argument.formula.depth:
                accepted.append(finding)
    return any(finding.is_plain for finding in accepted) and contest.best is not None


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
