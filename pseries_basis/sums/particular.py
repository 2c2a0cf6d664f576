"""
A particular solution of ``L y = rhs``.

An operator that kills the right-hand side makes the equation homogeneous. Among the solutions
of that, finitely many values pick out those that ``L`` sends to ``rhs`` itself.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial

from ..algebra import fields, linear
from ..bases.blocks.block import Block, Piece, total
from ..bases.blocks.block_sum import BlockSum
from ..bases.blocks.solver import BasisChoice, BlockSolver
from ..errors import InputError
from ..operators import euclid
from ..operators.words import LinearOperator
from ..proofs.series.argument import SeriesArgument
from ..recurrences.compare import CommonRecurrence, first_difference
from ..recurrences.equation import Equation
from ..recurrences.hypergeometric import hypergeometric_solutions
from ..recurrences.recurrence import trusted
from ..recurrences.term import Term
from .claim import Claim
from .definite_sum import DefiniteSum


def _unnamed_blocks(solver: BlockSolver) -> Iterator[Block]:
    """The solutions with no closed form, with their coefficients given by recurrences."""
    index = solver.index
    for space in solver.spaces:
        for solution in space.solutions:
            pieces = []
            for j in sorted(space.sections):
                operator = space.annihilator(j)
                start = index.past_singularities(operator, space.start)
                values = partial(solution.in_section, j)
                sequence = trusted(Equation.homogeneous(index, operator), start, values)
                pieces.append(Piece(j, Term.of(index), 0, sequence))
            yield Block(solver.basis, tuple(pieces), {}, Term.of(index), operator=solver.recurrence)


def _combination(equation: Equation, blocks: Sequence[Block]) -> list[Block] | None:
    """A combination of the blocks, the earlier preferred, that solves the equation."""
    index = equation.index
    blocks = [block for block in blocks if block.first is not None and block.index is index]
    first = max([0] + [block.first or 0 for block in blocks])
    # What L makes of a block satisfies the recurrence of the right-hand side.
    end = CommonRecurrence(
        index, equation.rhs.annihilator(), max(first, equation.rhs_start)
    ).determined_from
    sides = {n: equation.right_side(n) for n in range(first, end + 1)}
    first = max([first] + [n + 1 for n, value in sides.items() if value is None])
    points = [n for n in sides if n >= first]
    images = [
        [
            sum(index.at(p, n) * block(n + i) for i, p in enumerate(equation.operator))
            for n in points
        ]
        for block in blocks
    ]
    target = [-fields.convert(sides[n], index.field) for n in points]
    for *weights, last in linear.relations([*images, target], index.field):
        if last:
            return total([block.scaled(w) for block, w in zip(blocks, weights) if w])
    return None


def particular_solution(
    equation: Equation, levels: Sequence[BasisChoice], coupled: bool
) -> DefiniteSum | None:
    """Tried in turn: sums in the basis, hypergeometric terms, coefficients with a recurrence."""
    index = equation.index
    if not equation.rhs and not any(map(equation.right_side, range(equation.rhs_start))):
        return _as_solution(BlockSum.of([Block.zero(index)]), equation)
    silencer = index.vanishing_at(range(equation.rhs_start))
    operator = euclid.multiply(
        index, [silencer * p for p in equation.rhs.annihilator()], equation.operator
    )
    solver = BlockSolver(
        LinearOperator.from_shifts(index, enumerate(operator)), levels, coupled, algebraic=False
    )
    if solver.basis.ends_from() is None:
        raise InputError("a right-hand side needs a basis whose sums end")
    candidates: list[Block] = []
    for more in (
        lambda: [block for found in solver.sums() for block in found.blocks],
        lambda: map(Block.closed, hypergeometric_solutions(index, operator, algebraic=False)),
        lambda: _unnamed_blocks(solver),
    ):
        candidates += more()
        blocks = _combination(equation, candidates)
        if blocks:
            return _as_solution(BlockSum.of(blocks), equation)
    return None


def _as_solution(found: BlockSum, equation: Equation) -> DefiniteSum | None:
    undefined = [n + 1 for n in range(equation.rhs_start) if equation.right_side(n) is None]
    first = max([found.valid_from, *undefined])
    target = trusted(replace(equation, undefined=frozenset()), first, found, first)
    argument = SeriesArgument(found.starting_at(first))
    if first_difference(argument.sequence, target, first) is not None:
        return None
    return DefiniteSum(Claim(argument, equation, target))
