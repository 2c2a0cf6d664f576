"""Closed forms for solutions: which combinations of candidate tails extend to true solutions."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import partial

from sage.rings.rational_field import QQ

from ...algebra import fields, linear
from ...algebra.index import Index, index_over
from ...recurrences.term import Term
from ..definitions.base import BasisDefinition
from .block import Block, Piece
from .solution_space import SolutionSpace

Candidate = tuple[Piece, ...]  # a tail in one section, and any that it forces in others


def with_forced_tails(space: SolutionSpace, piece: Piece) -> Candidate:
    """A hypergeometric tail, and where its section fixes the others, their tails too."""
    if space.deciding_sections == space.sections:
        return (piece,)
    index, terms = piece.term.index, {len(space.sections) - 1: piece.term}
    for u, row in reversed(list(enumerate(space.tails.rows[:-1]))):
        known = (
            index.convert(p) * term.shifted(shift).rational
            for v, term in terms.items()
            for shift, p in row[v].items()
        )
        rational = -sum(known, index.fractions.zero()) / index.convert(row[u][0])
        terms[u] = Term(piece.term.core, rational)
    return tuple(Piece(space.sections[u], term, term.start) for u, term in terms.items() if term)


def known_tails(space: SolutionSpace) -> list[Candidate]:
    return [
        tuple(Piece(j, term, term.start) for j, term in zip(space.sections, terms) if term)
        for terms in space.terms or ()
    ]


def closed_forms(
    basis: BasisDefinition,
    space: SolutionSpace,
    candidates: Sequence[Candidate],
    sections: Sequence[int],
) -> Iterator[Block]:
    """
    Blocks that span the solutions whose tails are combinations of the candidates.

    The simplest come first: polynomials, then one family at a time, then mixtures. For large
    indices each candidate must satisfy the annihilators of the given sections, and its tails in
    the other sections must be forced. With no sections given, it must satisfy the whole system.
    """
    matches = partial(_matches, basis, space, sections)
    yield from matches([], space.index)
    groups: list[list[Candidate]] = []
    for candidate in candidates:
        group = next((group for group in groups if group[0][0].is_similar(candidate[0])), None)
        if group is None:
            groups.append(group := [])
        group.append(candidate)
    indices = [group[0][0].term.index for group in groups]
    for group, index in zip(groups, indices):
        yield from matches(group, index)
    for larger in dict.fromkeys([space.index, *indices]):
        inside = [g for g, i in zip(groups, indices) if fields.contains(larger.field, i.field)]
        if len(inside) > 1:
            mixture = [tuple(p.over(larger) for p in c) for group in inside for c in group]
            yield from matches(mixture, larger)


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
    basis: BasisDefinition,
    space: SolutionSpace,
    sections: Sequence[int],
    candidates: Sequence[Candidate],
    index: Index,
) -> list[Block]:
    m, field = space.rule.sections, index.field
    start = max([space.start] + [piece.start for candidate in candidates for piece in candidate])
    annihilators = {j: space.annihilator(j) for j in sections}
    for operator in annihilators.values():
        start = space.index.past_singularities(operator, start)
    orders = {j: len(operator) - 1 for j, operator in annihilators.items()}
    if not sections:
        orders = dict(zip(space.sections, space.tails.orders))
    elif len(sections) < len(space.sections):  # a forced tail may look this far back
        start += space.tails.starts[0] - space.tails.starts[-1]
    # Beyond the singularities, agreement on as many values as the order is agreement for good.
    window = [m * (start + i) + j for j, order in orders.items() for i in range(order)]
    head = range(m * (start + max(orders.values()) + 1))

    def tabulate(positions: Sequence[int]) -> list[linear.Vector]:
        exact = [[fields.convert(s(i), field) for i in positions] for s in space.solutions]
        return exact + [
            [-sum((p(i // m) for p in c if p.section == i % m), field.zero()) for i in positions]
            for c in candidates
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
        weights = row[len(head) : len(head) + len(candidates)][::-1]
        exact = linear.combine(row[len(head) + len(candidates) :], values[:count])
        if not any(exact):  # a relation among the candidates themselves
            continue
        scale = ~next(c for c in exact if c)
        tail = [p.scaled(w * scale) for c, w in zip(candidates, weights) if w for p in c]
        if tail or not candidates:
            blocks.append(_without_content(Block.fitted(basis, tail, [c * scale for c in exact])))
    return blocks
