"""What a function is taken apart into, and a guess at how long each choice would be to print."""

from __future__ import annotations

from collections.abc import Iterable
from typing import NamedTuple

from ...algebra import fields
from ...algebra.fields import Rational, Scalar
from ...formulas import build
from ...formulas.length import digits, tree_length
from ...proofs.generating.chain import Chain, Step
from ...proofs.generating.expansion import Copy
from ...proofs.generating.jacobi import Jacobi
from .planning import Plan

# Copies of expansions with the same degrees, which can share their sum signs.
Piece = tuple[Copy, ...]

PER_PIECE, PER_COPY, PER_STEP, PER_SIGN, PER_FRACTION = 12, 9, 12, 7, 5


class Choice(NamedTuple):
    """The pieces add up to some function plus the rational function ``excess``."""

    pieces: tuple[Piece, ...]
    excess: Rational = 0

    @property
    def depth(self) -> int:
        return max((len(piece[0].expansion.degrees) - 1 for piece in self.pieces), default=0)

    @property
    def copies(self) -> int:
        return sum(map(len, self.pieces))

    @property
    def size(self) -> int:
        return sum(map(_size, self.pieces))


def joined(choices: Iterable[Choice]) -> Choice:
    choices = list(choices)
    pieces = tuple(piece for choice in choices for piece in choice.pieces)
    return Choice(pieces, sum(choice.excess for choice in choices))


def shallowest(choices: Iterable[Choice]) -> list[Choice]:
    """Those of least depth, shortest first."""
    ranked = sorted(choices, key=lambda choice: (choice.depth, choice.size))
    return [choice for choice in ranked if choice.depth == ranked[0].depth]


def piece_of(plan: Plan) -> Piece:
    chain, numerator = Chain(plan.steps), plan.numerator()
    return tuple(Copy(numerator[e], plan.shift + int(e), chain) for e in numerator.exponents())


def _size(piece: Piece) -> int:
    expansion = piece[0].expansion
    size = PER_PIECE + PER_COPY * len(piece) + _height(piece[0].scale) + (piece[0].shift != 0)
    if isinstance(expansion, Chain):
        return size + sum(map(_step_size, expansion.steps))
    scales = expansion.scales if isinstance(expansion, Jacobi) else ()
    return size + (PER_STEP + 2) * len(expansion.degrees) + sum(map(_height, scales))


def is_negated(step: Step) -> bool:
    """Whether a binomial step reads better with its upper entry negated."""
    if step.kind != "binomial" or any(step.slopes):
        return min(step.slopes, default=0) < 0 and max(step.slopes) <= 0
    rational = fields.as_rational(step.constant)
    return rational < 0 if rational is not None else fields.rational_part(step.scale) < 0


def _step_size(step: Step) -> int:
    scale, is_whole = step.scale, fields.as_integer(step.constant) is not None
    if step.kind == "exp":
        return PER_STEP // 2 + _height(scale) // 2
    if step.kind == "binomial" and not any(step.slopes):
        if 2 * step.constant == -1:
            scale, is_whole = scale / 4, True
        elif step.constant == -1:
            return _height(-scale)
    scale = -scale if is_negated(step) else scale
    return PER_STEP + _height(scale) + PER_FRACTION * (not is_whole) + sum(map(abs, step.slopes))


def _height(value: Scalar) -> int:
    rational = fields.as_rational(value)
    if rational is None:
        tree = build.scalar(value)
        divides = any(part.kind == "inverse" and part.names() for part in tree.walk())
        return tree_length(tree) + PER_STEP * divides
    top, bottom = rational.as_integer_ratio()
    size = (digits(top) + 3) * (abs(top) != 1) + (digits(bottom) + 4) * (bottom != 1)
    return size + PER_SIGN * (top < 0)
