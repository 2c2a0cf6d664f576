"""What a sum is made of: a prefactor times a series whose coefficients have a closed form."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import TYPE_CHECKING

from ...algebra import fields
from ...algebra.fields import Scalar
from ...algebra.index import Index
from ...operators.euclid import Operator
from ...recurrences.term import Term
from ..binomials import binomial_basis
from ..definitions.base import BasisDefinition
from ..definitions.factorial import FactorialDefinition

if TYPE_CHECKING:
    from ...recurrences.recurrence import Recurrence
    from .block_sum import BlockSum


@dataclass(frozen=True)
class Piece:
    """
    The coefficients ``term(k)*inner(k)`` in one section, from ``k = start`` on.

    ``inner`` is another sum, a :class:`Recurrence`, or ``None`` for 1.
    """

    section: int
    term: Term
    start: int
    inner: BlockSum | Recurrence | None = None

    def __call__(self, k: int) -> Scalar:
        field = self.term.index.field
        if k < self.start:
            return field.zero()
        return self.term(k) * (1 if self.inner is None else fields.convert(self.inner(k), field))

    def is_similar(self, other: Piece) -> bool:
        return self.inner is other.inner and self.term.core == other.term.core

    def scaled(self, factor: Scalar) -> Piece:
        return replace(self, term=self.term.scaled(factor))

    def over(self, index: Index) -> Piece:
        term = self.term.over(index)
        return replace(self, term=term, start=max(self.start, term.start))


def families(pieces: Iterable[Piece]) -> list[list[Piece]]:
    """The pieces, grouped so that those in a group differ by rational factors."""
    groups: list[list[Piece]] = []
    for piece in pieces:
        group = next((group for group in groups if group[0].is_similar(piece)), None)
        if group is None:
            groups.append([piece])
        else:
            group.append(piece)
    return groups


@dataclass(frozen=True)
class Block:
    """
    The sequence ``prefactor(n - shift) * sum of c_i P_i(n - shift)``.

    The coefficients are the pieces plus the corrections. ``operator`` annihilates the series,
    if one is known. A formula numbers the terms of a section by ``k - origin``.
    """

    basis: BasisDefinition
    pieces: tuple[Piece, ...]
    corrections: Mapping[int, Scalar]
    prefactor: Term
    shift: int = 0
    origin: int = 0
    operator: Operator | None = field(default=None, compare=False)

    @classmethod
    def closed(cls, term: Term, shift: int = 0) -> Block:
        """A hypergeometric term, as a prefactor of the series 1."""
        index = term.index
        basis = binomial_basis(index)
        one = index.ring.one()
        return cls(basis, (), {0: index.field.one()}, term, shift, operator=[-one, one])

    @classmethod
    def zero(cls, index: Index) -> Block:
        return replace(cls.closed(Term.of(index)), corrections={})

    @classmethod
    def fitted(
        cls, basis: BasisDefinition, pieces: Iterable[Piece], head: Sequence[Scalar]
    ) -> Block:
        """The series that begins with ``head`` and then follows the pieces, as simply as it can."""
        m, merged = basis.sections, []
        for group in families(pieces):
            for j in sorted({piece.section for piece in group}):
                same = [piece for piece in group if piece.section == j]
                term = Term(same[0].term.core, sum(piece.term.rational for piece in same))
                if not term:
                    continue
                start = term.start if same[0].inner is None else max(p.start for p in same)
                while m * start + j < len(head) and not head[m * start + j]:
                    start += 1
                merged.append(Piece(j, term, start, same[0].inner))
        block = cls(basis, tuple(merged), {}, Term.of(basis.index))
        gaps = {i: value - block.coefficient(i) for i, value in enumerate(head)}
        return replace(block, corrections={i: gap for i, gap in gaps.items() if gap})

    @property
    def index(self) -> Index:
        return self.basis.index

    @property
    def factorial_basis(self) -> FactorialDefinition:
        assert isinstance(self.basis, FactorialDefinition), "only there do the sums end"
        return self.basis

    def coefficient(self, position: int) -> Scalar:
        k, j = divmod(int(position), self.basis.sections)
        tail = (piece(k) for piece in self.pieces if piece.section == j)
        return sum(tail, self.corrections.get(position, self.index.field.zero()))

    def coefficients(self, count: int) -> list[Scalar]:
        return [self.coefficient(position) for position in range(count)]

    @property
    def head_length(self) -> int:
        """From this position on, the coefficients are the pieces and nothing else."""
        m = self.basis.sections
        return max(
            [m * p.start for p in self.pieces] + [i + 1 for i in self.corrections], default=0
        )

    @cached_property
    def first(self) -> int | None:
        """The least ``n`` from which the block has values; ``None`` if the sums do not end."""
        is_polynomial = not self.pieces and self.basis.is_factorial
        ends = 0 if is_polynomial else self.basis.ends_from()
        return None if ends is None else self.shift + max(ends, self.prefactor.start)

    def __call__(self, n: int) -> Scalar:
        length = None if self.pieces else self.head_length
        point = self.index.field(n - self.shift)
        return self.prefactor(n - self.shift) * self.basis.evaluate(
            self.coefficients, point, length
        )

    def scaled(self, factor: Scalar) -> Block:
        corrections = {i: factor * c for i, c in self.corrections.items()}
        pieces = tuple(piece.scaled(factor) for piece in self.pieces)
        return replace(self, pieces=pieces, corrections=corrections)

    def over(self, index: Index) -> Block:
        if index is self.index:
            return self
        pieces = [piece.over(index) for piece in self.pieces]
        count = max([self.head_length] + [self.basis.sections * p.start for p in pieces])
        head = [fields.convert(c, index.field) for c in self.coefficients(count)]
        fitted = Block.fitted(self.basis.over(index), pieces, head)
        operator = self.operator and [index.convert(p) for p in self.operator]
        return replace(
            fitted,
            prefactor=self.prefactor.over(index),
            shift=self.shift,
            origin=self.origin,
            operator=operator,
        )


def total(blocks: Sequence[Block]) -> list[Block]:
    """The same sum, with the blocks that share a basis and a prefactor added together."""
    result: list[Block] = []
    for block in blocks:
        frame = block.basis, block.prefactor, block.shift
        i = next(
            (i for i, b in enumerate(result) if (b.basis, b.prefactor, b.shift) == frame), None
        )
        if i is None:
            result.append(block)
            continue
        other = result[i]
        count = max(block.head_length, other.head_length)
        head = [a + b for a, b in zip(block.coefficients(count), other.coefficients(count))]
        fitted = Block.fitted(block.basis, other.pieces + block.pieces, head)
        operator = block.operator if block.operator == other.operator else None
        result[i] = replace(
            other, pieces=fitted.pieces, corrections=fitted.corrections, operator=operator
        )
    return result
