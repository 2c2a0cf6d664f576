"""
A particular solution of ``L y = rhs``.

An operator that kills the right-hand side makes the equation homogeneous. Among the solutions
of that, finitely many values pick out those that ``L`` sends to ``rhs`` itself.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial

from ..errors import InputError
from ..operators import euclid, fields, linear
from ..operators.words import LinearOperator
from ..recurrences.compare import CommonRecurrence, first_difference
from ..recurrences.equation import Equation
from ..recurrences.hypergeometric import hypergeometric_solutions
from ..recurrences.recurrence import Recurrence
from ..recurrences.term import Term
from .block import Block, Piece, total
from .definite_sum import DefiniteSum
from .solver import Level, Solver


def _unnamed_blocks(solver: Solver) -> Iterator[Block]:
    """The solutions with no closed form, with their coefficients given by recurrences."""
    index = solver.index
    for space in solver.spaces:
        for solution in space.solutions:
            pieces = []
            for j in space.sections:
                operator = space.annihilator(j)
                start = index.past_singularities(operator, space.start)
                values = partial(solution.in_section, j)
                sequence = Recurrence._trusted(Equation.homogeneous(index, operator), start, values)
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
    equation: Equation, levels: Sequence[Level], coupled: bool
) -> DefiniteSum | None:
    """Tried in turn: sums in the basis, hypergeometric terms, coefficients with a recurrence."""
    index = equation.index
    if not equation.rhs and not any(map(equation.right_side, range(equation.rhs_start))):
        return _as_solution(DefiniteSum._of([Block.zero(index)]), equation)
    silencer = index.vanishing_at(range(equation.rhs_start))
    operator = euclid.multiply(
        index, [silencer * p for p in equation.rhs.annihilator()], equation.operator
    )
    solver = Solver(
        LinearOperator.from_shifts(index, enumerate(operator)), levels, coupled, algebraic=False
    )
    if solver.basis._ends_from() is None:
        raise InputError("a right-hand side needs a basis whose sums end")
    candidates: list[Block] = []
    for more in (
        lambda: [block for found in solver.sums() for block in found._blocks],
        lambda: map(Block.closed, hypergeometric_solutions(index, operator, algebraic=False)),
        lambda: _unnamed_blocks(solver),
    ):
        candidates += more()
        blocks = _combination(equation, candidates)
        if blocks:
            return _as_solution(DefiniteSum._of(blocks), equation)
    return None


def _as_solution(found: DefiniteSum, equation: Equation) -> DefiniteSum | None:
    undefined = [n + 1 for n in range(equation.rhs_start) if equation.right_side(n) is None]
    first = max([found.valid_from, *undefined])
    target = Recurrence._trusted(replace(equation, undefined=frozenset()), first, found, first)
    found = found._with(valid_from=first, _regular_from=first, _equation=equation, _target=target)
    return found if first_difference(found._sequence, target, first) is None else None
