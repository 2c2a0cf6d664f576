"""The parts from which a search builds sums for one sequence, each with its cost."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from functools import cache, cached_property
from typing import NamedTuple

from ...algebra import fields
from ...algebra.fields import Scalar
from ...notation.entrance import scalars
from ...proofs.argument import Argument
from ..target import Target
from . import kernels, prefactors
from .bases import Bases, LikelyBases
from .derivation import Derivation
from .grammar import Bounds, Grammar, typed_prefactors
from .growth import Growth
from .kernels import Quotient
from .prefactors import Outside, Outsides
from .runs import Runs, polynomial_kernels
from .screen import ROWS

LEAST_COST = 2  # of a kernel
COST_OF_A_BIT = 3  # brings the vocabulary's costs to the scale of the polynomial kernels


class Finding(NamedTuple):
    """
    A stage reports each cost as it reaches it, with no argument, so that it can be stopped.

    After a sum the stage goes on for ``patience`` more, in case a shorter one comes.
    """

    cost: int
    argument: Argument | None = None
    patience: int = 0


Findings = Iterator[Finding]


class Shapes:
    """The shifts, prefactors and kernels. Prefactors that cost more than ``dearest`` may lack."""

    def __init__(self, target: Target, grammar: Grammar, dearest: int) -> None:
        self.target, self.grammar, self.bounds = target, grammar, Bounds.of(grammar)
        self.index, self.dearest = target.index, dearest
        operator = target.operator
        self.growth = Growth(self.index, operator) if operator else None
        self.derivation = Derivation(self.index, operator) if operator else None
        self.shifts = _shifts(target, self.bounds.offset)
        self.terms = cache(self._terms)
        self._bases: dict[object, Bases] = {}
        typed = [(kernel, kernels.read_runs(kernel)) for kernel in grammar.kernels or ()]
        self._typed_runs = [runs for _, runs in typed if runs]
        self.typed_quotients = [kernels.read_quotient(kernel) for kernel, runs in typed if not runs]

    def typed_terms(self, shift: int) -> list[Outside]:
        return list(prefactors.typed(self.index, typed_prefactors(self.grammar), shift))

    def _terms(self, shift: int) -> Outsides:
        """The prefactors ``h``, as terms in ``n - shift``."""
        if self.grammar.prefactors is not None:
            return [(0, term) for term in self.typed_terms(shift) if term.is_regular()]
        terms = prefactors.usual(self.index, self.dearest, self.derivation)
        if self.derivation is None or self.growth is None:
            return terms
        terms += prefactors.derived(self.index, self.derivation, self.growth, shift)
        return prefactors.cheapest([t for t in terms if self.growth.allows_prefactor(t[1].degree)])

    def inner_terms(self) -> Outsides:
        """The prefactors of an inner sum, of which the operator says little."""
        if self.grammar.prefactors is not None:
            return self.terms(0)
        return prefactors.usual(self.index, prefactors.SIMPLE_COST + 1)

    @cached_property
    def _likely_bases(self) -> LikelyBases:
        window = self.target.window(self.target.offset, ROWS)
        return LikelyBases(self.index.field, window, self.growth)

    def bases(self, constant: Scalar) -> Bases:
        """The values of ``z`` that go with an ``h`` whose ratio has this constant."""
        key = fields.key(constant)
        if key not in self._bases:
            if self.grammar.bases is None:
                self._bases[key] = self._likely_bases(constant)
            else:
                self._bases[key] = [
                    (0, z) for z in scalars(self.grammar.bases, self.index.field)[1] if z
                ]
        return self._bases[key]

    def polynomial_kernels(self, cost: int) -> tuple[Runs, ...]:
        """Those that the user typed in ``n`` come in ``n - shift`` too."""
        if self.grammar.kernels is None:
            is_allowed = cost <= self.grammar.max_cost
            return polynomial_kernels(self.bounds, cost, self._degree_bound) if is_allowed else ()
        variants = (
            Runs(tuple(b._replace(c=b.c + b.a * shift) for b in runs.binomials))
            for runs in self._typed_runs
            for shift in (0, *self.shifts)
        )
        return tuple(dict.fromkeys(variants)) if cost == LEAST_COST else ()

    def quotient_kernels(self, cost: int) -> Sequence[Quotient]:
        if self.grammar.kernels is None:
            bits, rest = divmod(cost - LEAST_COST, COST_OF_A_BIT)
            is_allowed = LEAST_COST <= cost <= self.grammar.max_cost + LEAST_COST and not rest
            return kernels.quotient_kernels(self.bounds, bits) if is_allowed else ()
        variants = (v for k in self.typed_quotients for v in kernels.variants(k, (0, *self.shifts)))
        return tuple(dict.fromkeys(variants)) if cost == LEAST_COST else ()

    @property
    def _degree_bound(self) -> float:
        """
        A sum has as many critical points as its kernel's degree, and each adds to the order.

        Symmetry can pair them off, and a special base can remove one or two.
        """
        return 2 * self.growth.order + 2 if self.growth else math.inf

    def beginnings(self) -> Iterator[tuple[int, int, Scalar]]:
        """Cost, shift and first value. That may be missing, or be a mere convention."""
        target = self.target
        for shift, cost in self.shifts.items():
            if shift >= target.offset:
                yield cost, shift, target(shift)
            if shift <= target.offset:
                extra = 2 * (shift == target.offset)
                for rank, value in enumerate(target.stand_ins(shift)):
                    yield cost + extra + 2 * rank, shift, value


def _shifts(target: Target, reach: int) -> dict[int, int]:
    """Where the sums may begin, with costs. The first terms are often irregular."""
    costs = {target.offset - 1: 4} if reach else {}
    costs |= {target.regular_from + step: 2 + 2 * step for step in range(min(reach, 1) + 1)}
    costs |= {target.offset + step: 2 * step for step in range(reach + 1)}
    # Formulas are simplest in n itself, so a shift that undoes the offset is cheap.
    return costs | ({0: min(costs[0], 1)} if 0 in costs else {})
