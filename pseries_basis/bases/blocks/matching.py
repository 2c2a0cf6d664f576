"""Closed forms for solutions: which combinations of candidate tails extend to true solutions."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from sage.rings.rational_field import QQ

from ...algebra import fields, linear
from ...algebra.index import Index, index_over
from ..definitions.base import BasisDefinition
from .block import Block, Piece, families
from .solution_space import SolutionSpace


def closed_forms(
    basis: BasisDefinition, space: SolutionSpace, candidates: Sequence[Piece]
) -> Iterator[Block]:
    """
    Blocks that span the solutions whose tails are combinations of the candidates.

    The simplest come first: polynomials, then one family at a time, then mixtures. Each
    candidate must satisfy the annihilator of its section for large indices.
    """
    index = space.index
    yield from _matches(basis, space, [], index)
    groups = families(candidates)
    for group in groups:
        yield from _matches(basis, space, group, group[0].term.index)
    extensions = [index] + [piece.term.index for piece in candidates]
    for larger in dict.fromkeys(extensions):
        inside = [g for g in groups if fields.contains(larger.field, g[0].term.index.field)]
        if len(inside) > 1:
            yield from _matches(basis, space, [p.over(larger) for g in inside for p in g], larger)


def _without_content(block: Block) -> Block:
    """Over ``QQ``, the multiple whose formula has no constant factor."""
    index = block.index
    if index.field is not QQ or not block.pieces:
        return block
    parts = [index.ring(c) for c in block.corrections.values()]
    for piece in block.pieces:
        top, bottom = index.split(piece.term.rational)
        parts.append(top * index.integral_scale([bottom]))
    return block.scaled(index.integral_scale(parts))


def _matches(
    basis: BasisDefinition, space: SolutionSpace, pieces: Sequence[Piece], index: Index
) -> list[Block]:
    m, field = space.rule.sections, index.field
    start = max([space.start] + [piece.start for piece in pieces])
    annihilators = {j: space.annihilator(j) for j in space.sections}
    for operator in annihilators.values():
        start = space.index.past_singularities(operator, start)
    # Beyond the singularities, agreement on as many values as the order is agreement for good.
    window = [m * (start + i) + j for j, op in annihilators.items() for i in range(len(op) - 1)]
    head = range(m * (start + max(map(len, annihilators.values()))))

    def tabulate(positions: Sequence[int]) -> list[linear.Vector]:
        exact = [[fields.convert(s(i), field) for i in positions] for s in space.solutions]
        return exact + [
            [-p(i // m) if i % m == p.section else field.zero() for i in positions] for p in pieces
        ]

    count, values = len(space.solutions), tabulate(head)
    # Eliminating the deviations from the formulas, late ones first, leaves the fewest.
    span = linear.Span()
    for relation in linear.relations(tabulate(window), field):
        deviation = linear.combine(relation, values)
        span.add(deviation[::-1] + relation[count:][::-1] + relation[:count])
    basis = basis.over(index_over(field, basis.index.is_q))
    blocks = []
    for _, row in sorted(span.rows.items(), reverse=True):
        weights = row[len(head) : len(head) + len(pieces)][::-1]
        exact = linear.combine(row[len(head) + len(pieces) :], values[:count])
        if not any(exact):  # a relation among the candidates themselves
            continue
        scale = ~next(c for c in exact if c)
        tail = [piece.scaled(w * scale) for piece, w in zip(pieces, weights) if w]
        if tail or not pieces:
            blocks.append(_without_content(Block.fitted(basis, tail, [c * scale for c in exact])))
    return blocks
