"""Writing a sequence as a constant plus the partial sums of its differences."""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

from ...algebra import fields
from ...algebra.fields import Scalar
from ...formulas import build
from ...formulas.formula import Formula
from ...proofs.argument import Argument, reaching_back
from ...proofs.composite.argument import CompositeArgument, total_of
from ...proofs.composite.rules import Interlacing, N, PartialSums
from ...recurrences.term import Term
from ...summation.argument import SummedArgument
from ..trimming import Cautious

MAX_SHIFT = 8  # of a harmonic number's index: a larger one leaves a monstrous constant


class Known(NamedTuple):
    """A sequence from ``offset`` on. Its differences follow their formula from ``regular`` on."""

    value: Callable[[int], Scalar]
    offset: int
    regular: int


class Antidifference(NamedTuple):
    constant: Scalar
    sums: Argument


def partial_sums(summand: Argument, whole: Known) -> Antidifference:
    """The sum begins where it leaves no constant, if it can without beginning late."""
    summand = reaching_back(
        summand, whole.offset, lambda n: summand.formula(n, Cautious) is not None
    )
    n = max(whole.regular, summand.valid_from)
    constants = {n + 1: fields.convert(whole.value(n), summand.index.field)}
    for low in range(n, summand.valid_from - 1, -1):
        constants[low] = constants[low + 1] - summand.value(low)
    timely = [low for low in constants if low <= max(whole.offset + 1, summand.valid_from)]
    constant = constants[min(timely)] if all(constants[low] for low in timely) else 0
    # The latest start with this constant leaves out summands that are zero.
    low = max(low for low in timely if constants[low] == constant)
    return Antidifference(constants[low], CompositeArgument.of(PartialSums(low), summand))


def interlaced_sums(sections: list[Argument], whole: Known) -> Antidifference:
    """One sum for each residue of the summation variable."""
    period, parts = len(sections), []
    for residue, section in enumerate(sections):
        if section.formula.tree != build.ZERO:
            sums = CompositeArgument.of(PartialSums(section.valid_from), section)
            parts.append(CompositeArgument.of(Interlacing((-residue,) * period), *[sums] * period))
    return _with_constant(total_of(parts), whole)


def harmonic_sums(summand: Term, whole: Known) -> Antidifference | None:
    """Harmonic numbers, if the summand is a polynomial in ``1/(k + s)`` for an integer ``s``."""
    index = summand.index
    top, bottom = index.split(summand.rational)
    roots, order = index.integer_roots(bottom), bottom.degree()
    if not summand.core.is_trivial() or len(roots) != 1 or top.degree() >= order:
        return None
    if abs(roots[0]) > MAX_SHIFT or index.shift(bottom, roots[0]) != index.gen**order:
        return None
    place = build.total([N, build.number(-roots[0])])
    tree = build.combination(
        (c, build.call("harmonic_number", place, *[build.number(order - i)] * (order - i > 1)))
        for i, c in enumerate(index.shift(top, roots[0]).list())
    )
    start = max(roots[0], whole.offset)
    return _with_constant(SummedArgument(Formula(tree, index.field), start), whole)


def _with_constant(sums: Argument, whole: Known) -> Antidifference:
    n = max(whole.regular, sums.valid_from)
    return Antidifference(fields.convert(whole.value(n), sums.index.field) - sums.value(n), sums)
