"""The stages that start from the equation: closed forms, and the solver on each shape."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import cache

from sage.rings.qqbar import QQbar
from sage.rings.rational_field import QQ

from ...errors import InputError
from ...operators import euclid, fields
from ...operators.index import index_over
from ...operators.words import LinearOperator
from ...recurrences.hypergeometric import solutions_in_field
from ...recurrences.local_types import edges
from ...recurrences.term import Term
from ..block import Block
from ..definite_sum import DefiniteSum
from ..solver import Level, Solver
from .fitting import basis_of
from .grammar import Candidate
from .prefactors import Prefactor
from .progress import Progress
from .shapes import Findings, Shapes
from .target import Defined

KernelsByCost = Callable[[int], Sequence[Candidate]]


def closed_solutions(target: Defined) -> list[Block]:
    index = target.index
    operator = index.primitive(euclid.stripped(index, dict(enumerate(target.operator))))
    return list(map(Block.closed, solutions_in_field(index, operator))) if operator[1:] else []


def with_square_roots(target: Defined) -> Defined | None:
    """The target over the field of its characteristic roots, if a few square roots make that."""
    field = target.index.field
    if field is QQ:
        for _, characteristic in edges(target.index, target.operator):
            for f, _ in target.index.factor(characteristic):
                if f.degree() == 2 and field.degree() < 4:
                    field = fields.adjoin(field, QQbar(f.discriminant()).sqrt())
    return None if field is target.index.field else Defined(index_over(field), target.sequence)


def solutions_by_shape(
    shapes: Shapes, kernels: KernelsByCost, costs: range, progress: Progress
) -> Iterator[tuple[int, list[Block]]]:
    """For each kernel and prefactor, the solutions of the equation that have that form."""
    target, index = shapes.target, shapes.target.index
    assert isinstance(target, Defined)
    choices = [
        Prefactor(a + b + c, shift, z, term)
        for shift, a in shapes.shifts.items()
        for b, term in shapes.terms(shift)
        for c, z in shapes.bases
    ]
    pairs = [
        (cost + choice.cost, candidate, i)
        for cost in shapes.kernels
        if cost < costs.stop
        for candidate in kernels(cost)
        for i, choice in enumerate(choices)
        if cost + choice.cost in costs
    ]

    @cache
    def level(candidate: Candidate) -> Level:
        kernel = basis_of(index, candidate)
        return Level(kernel.basis, kernel.section, kernel.origin)

    @cache
    def twisted(i: int) -> tuple[Term, LinearOperator]:
        term = choices[i].as_term()
        operator = target.operator_for(term, choices[i].shift)
        return term, LinearOperator.from_shifts(index, enumerate(operator))

    progress.begin("sums through the operator", len(pairs))
    for total, candidate, i in sorted(pairs):
        levels, (term, operator) = [level(candidate)], twisted(i)
        try:
            sums = Solver(operator, levels, algebraic=False).sums()
        except InputError:  # this shape is past a limit; the others may not be
            sums = []
        blocks = (block for found in sums if not found.formal for block in found._blocks)
        yield total, [replace(block, prefactor=term, shift=choices[i].shift) for block in blocks]
        progress.advance(1)


def operator_sums(
    shapes: Shapes, kernels: KernelsByCost, costs: range, progress: Progress
) -> Findings:
    """A kernel that ends late leaves the coefficients open, so the equation must help."""
    target = shapes.target
    if isinstance(target, Defined):
        for total, blocks in solutions_by_shape(shapes, kernels, costs, progress):
            combination = any(block.pieces for block in blocks) and target.combination(blocks)
            yield total, DefiniteSum._of(combination) if combination else None
