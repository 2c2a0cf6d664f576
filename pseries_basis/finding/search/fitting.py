"""The exact examination of what passed the screen: the coefficients, and a term that fits them."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import replace
from itertools import count

from ...algebra import fields
from ...algebra.fields import Scalar
from ...algebra.index import Index
from ...bases.blocks.block import Block, Piece
from ...bases.kernel import Kernel, kernel_of
from ...deadline import checkpoint
from ...formulas.hypergeometric import tree_of_term
from ...proofs.series.argument import SeriesArgument
from ...recurrences import guess
from ...recurrences.term import Term
from ...summation.argument import SummedArgument
from ..target import MAX_IRREGULAR
from .factors import Linear
from .kernels import Quotient
from .prefactors import Prefactor
from .runs import Runs
from .screen import ROWS
from .screen import Kernel as Screened
from .summands import summed
from .vocabulary import SPANS

# The terms of a sequence from some index on; ``None`` where they are not known.
Values = Callable[[int], Scalar | None]

Stage = tuple[Prefactor, Screened]  # one sum sign: what stands before it, and its kernel

FEW_ROWS = 10


def basis_of(index: Index, candidate: Runs) -> Kernel:
    binomials = [b._replace(a=index.field(b.a), c=index.field(b.c)) for b in candidate.binomials]
    return kernel_of(index, binomials, "the kernel found")


class Coefficients:
    """The ``c(k)`` that make a sequence a sum, by forward substitution as they are asked for."""

    def __init__(self, values: Values, stage: Stage) -> None:
        self.values, (self.prefactor, self.kernel) = values, stage
        self.known: list[Scalar] = []
        self.is_consistent = True
        self._rows = count()

    def __call__(self, k: int) -> Scalar | None:
        _, shift, z, term, first = self.prefactor
        while self.is_consistent and 0 <= k >= len(self.known):
            checkpoint()
            n = next(self._rows)
            value = self.values(n + shift) if n or first is None else first
            if value is None:
                return None
            *lower, pivot = (self.kernel.at(n, i) for i in range(len(self.known) + 1))
            rest = value / (z**n * term.core(n)) - sum(c * w for c, w in zip(self.known, lower))
            if pivot:
                self.known.append(fields.tidy(rest / pivot))
            elif rest:
                self.is_consistent = False
        return self.known[k] if self.is_consistent and k >= 0 else None


def _fitted_term(index: Index, coefficients: Sequence[Scalar]) -> Term | None:
    """A hypergeometric term that gives all but the first few coefficients, by a rank test."""
    for skip in range(MAX_IRREGULAR + 1):
        tail = coefficients[skip:]
        degree = (len(tail) - 1 - guess.SPARE - 1) // 2
        operator = guess.fit(index, tail, 1, degree, skip) if degree >= 0 else None
        if operator is None or len(operator) != 2 or not all(operator):
            continue
        ratio = -operator[0] / operator[1]
        if index.past_roots(index.split(ratio)) > len(coefficients) - 2 or not tail[-1]:
            continue
        term = Term.from_ratio(index, ratio).with_value(len(coefficients) - 1, tail[-1])
        if term.start <= skip + 1 and all(term(k) == c for k, c in enumerate(tail[1:], skip + 1)):
            return term
    return None


def _term_of(index: Index, c: Coefficients) -> Term | None:
    # With parameters the later coefficients cost seconds each, and a simple term needs none.
    for last in [FEW_ROWS] * bool(fields.parameters(index.field)) + [ROWS + 1]:
        c(last)
        if c.is_consistent and (term := _fitted_term(index, c.known)) is not None:
            return term
    return None


def fitted_sum(index: Index, values: Values, stages: Sequence[Stage]) -> SeriesArgument | None:
    """A sum of this shape that agrees with the first terms. It is not yet proved."""
    (prefactor, candidate), *deeper = stages
    c = Coefficients(values, stages[0])
    if deeper:
        inner = fitted_sum(index, c, deeper)
        if inner is None:
            return None
        term, start = Term.of(index), inner.valid_from
    else:
        inner, found = None, _term_of(index, c)
        if found is None:
            return None
        term, start = found, found.start
    assert isinstance(candidate, Runs)
    kernel = basis_of(index, candidate)
    m, origin = kernel.basis.sections, kernel.origin
    if origin and inner is not None:
        return None
    head = [index.field.zero()] * (m * (len(c.known) + origin))
    head[m * origin + kernel.section :: m] = c.known
    piece = Piece(
        kernel.section, term.shifted(-origin), start + origin, inner.total if inner else None
    )
    block = Block.fitted(kernel.basis, [piece], head)
    block = replace(block, prefactor=prefactor.as_term(), shift=prefactor.shift, origin=origin)
    return SeriesArgument.of([block])


def fitted_quotient(
    index: Index, values: Values, prefactor: Prefactor, kernel: Quotient
) -> SummedArgument | None:
    """The same for a kernel in no basis."""
    c = Coefficients(values, (prefactor, kernel))
    term = _term_of(index, c)
    if term is None:
        return None
    low = 1 + max(k for k in range(-1, len(c.known)) if k < term.start or c.known[k] != term(k))
    if any(c.known[:low]):
        return None
    shift, span = prefactor.shift, SPANS[0]._replace(low=low)
    outside = tree_of_term(prefactor.as_term(), 0).replace("n", Linear(1, 0, -shift).tree())
    inside = tree_of_term(term, low, "k")
    return summed(index.field, [outside], [inside], kernel.factors, span, shift, shift)
