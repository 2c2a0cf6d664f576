"""The stages that start from the equation: closed forms, and the solver on each shape."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import cache
from itertools import chain, compress, product
from math import comb

from sage.rings.qqbar import QQbar
from sage.rings.rational_field import QQ

from ...errors import InputError
from ...operators import euclid, fields, modular
from ...operators.arrays import np
from ...operators.fields import Rational
from ...operators.index import index_over
from ...operators.modular import Array, Reduction
from ...operators.words import LinearOperator
from ...recurrences.hypergeometric import solutions_in_field
from ...recurrences.local_types import edges
from ...recurrences.term import Term, tally
from ..block import Block
from ..definite_sum import DefiniteSum
from ..formula import forms
from ..formula.forms import Region
from ..formula.summand import Summand
from ..solver import Level, Solver
from .equation_screen import RootEquations
from .fitting import basis_of
from .grammar import Candidate
from .prefactors import Prefactor
from .progress import Progress
from .shapes import Findings, Shapes
from .target import Defined

LATEST_ZERO = 1000

KernelsByCost = Callable[[int], Sequence[Candidate]]


def closed_solutions(target: Defined) -> list[Block]:
    index = target.index
    operator = index.primitive(euclid.stripped(index, dict(enumerate(target.operator))))
    return list(map(Block.closed, solutions_in_field(index, operator))) if operator[1:] else []


def closed_form(target: Defined) -> DefiniteSum | None:
    """The target as a total of hypergeometric terms, with similar ones added together."""
    index, blocks = target.index, target.combination(closed_solutions(target))
    if blocks is None:
        return None
    merged = []
    cores = [core for core, _ in tally((block.prefactor.core, 1) for block in blocks)]
    for core in sorted(cores, key=lambda core: core.is_trivial()):
        similar = [block for block in blocks if block.prefactor.core == core]
        rational: Rational = sum(
            block.coefficient(0) * block.prefactor.rational for block in similar
        )
        # A zero of the total is a singularity, past which the proof compares every value.
        is_cheap = index.past_roots([rational.numerator()]) <= LATEST_ZERO
        merged += [Block.closed(Term(core, rational))] if similar[1:] and is_cheap else similar
    return DefiniteSum._of(merged or [Block.zero(index)])


def terminating_term(target: Defined) -> DefiniteSum | None:
    """A term that vanishes from some index on, with a binomial coefficient to end it."""
    index, first = target.index, max(target.regular_from, 0)
    if len(target.operator) != 2 or not target.operator[0] or not target(first):
        return None
    ratio = -target.operator[0] / target.operator[1]
    summand, value = Summand(index, Region(["n"], first)), index.field(target(first))
    while ends := [end for end in index.integer_roots(ratio.numerator()) if end >= first]:
        ratio *= (index.gen + 1) / (ends[0] - index.gen)
        value /= comb(ends[0], first)
        summand.last.append((f"binomial({ends[0]}, n)", 1))
    if not summand.last or index.past_roots([ratio.denominator()], first) > first:
        return None
    summand.times_term(Term.from_ratio(index, ratio).with_value(first, value), forms.variable(0))
    try:
        found = DefiniteSum(summand.text())
    except InputError:  # not every algebraic number can be typed
        return None
    return found._with(valid_from=max(first, found.valid_from), _typed_from=None)


def with_square_roots(target: Defined) -> Defined | None:
    """The target over the field of its characteristic roots, if a few square roots make that."""
    field = target.index.field
    if fields.constants(field) is QQ:
        for _, characteristic in edges(target.index, target.operator):
            for f, _ in target.index.factor(characteristic):
                square = fields.as_rational(f.monic().discriminant()) if f.degree() == 2 else None
                if square is not None and fields.constants(field).degree() < 4:
                    field = fields.adjoin(field, QQbar(square).sqrt())
    return None if field is target.index.field else Defined(index_over(field), target.sequence)


def _prefactors(shapes: Shapes, bound: int) -> dict[int, list[Prefactor]]:
    """Those that cost less than the bound, by cost."""
    found = defaultdict(list)
    for shift, a in shapes.shifts.items():
        for (b, term), (c, z) in product(shapes.terms(shift), shapes.bases):
            if a + b + c < bound:
                found[a + b + c].append(Prefactor(a + b + c, shift, z, term))
    return found


def _residues(target: Defined, choices: Sequence[Prefactor], reduction: Reduction) -> Array:
    """The equation that each prefactor leaves for the sum, modulo the prime."""
    p, shifts = reduction.prime, range(len(target.operator))
    distinct = {(c.shift, id(c.term)): c for c in choices}  # terms have no hash
    operators = [target.operator_for(c.term, c.shift) for c in distinct.values()]
    table = reduction.table(list(chain(*operators))).reshape(len(distinct), len(shifts), -1)
    tables = dict(zip(distinct, table))
    powers = np.array([[pow(reduction(c.z), i, p) for i in shifts] for c in choices])
    return np.array([tables[c.shift, id(c.term)] for c in choices]) * powers[:, :, None] % p


class OperatorSums:
    """The solutions of the equation in each shape: screened if possible, and then solved for."""

    def __init__(self, shapes: Shapes, kernels: KernelsByCost, progress: Progress) -> None:
        assert isinstance(shapes.target, Defined)
        self.shapes, self.target = shapes, shapes.target
        self.kernels, self.progress = kernels, progress
        self._levels: dict[Candidate, Level] = {}

    def solutions(self, costs: range, unscreened: int) -> Iterator[tuple[int, list[Block]]]:
        """A shape that no screen decides needs a cost below ``unscreened``, or no prefactor."""
        target, kernels = self.target, self.kernels
        prices = [price for price in self.shapes.kernels if price < costs.stop and kernels(price)]
        choices = _prefactors(self.shapes, costs.stop - min(prices, default=costs.stop))
        p, residues = modular.modulo_a_prime(
            target.index.field,
            lambda r: (r.prime, {cost: _residues(target, c, r) for cost, c in choices.items()}),
        )
        equations = cache(
            lambda kernel: RootEquations(kernel.binomials, len(target.operator) - 1, p)
        )
        batches = sorted(
            (price + cost, kernel, cost)
            for price, cost in product(prices, choices)
            if price + cost in costs
            for kernel in kernels(price)
        )
        self.progress.begin("sums through the operator", sum(len(choices[c]) for *_, c in batches))
        for total, kernel, cost in batches:
            yield total, []
            group = choices[cost]
            if self.shapes.grammar.kernels is None and equations(kernel).decides:
                allowed = list(compress(group, equations(kernel).allow(residues[cost])))
                self.progress.advance(len(group) - len(allowed))
            else:
                allowed = group if total < unscreened or not cost else []
                self.progress.skip(len(group) - len(allowed))
            for choice in allowed:
                yield total, self._solved(kernel, choice)
                self.progress.advance(1)

    def _solved(self, candidate: Candidate, choice: Prefactor) -> list[Block]:
        term, index = choice.as_term(), self.target.index
        shifts = enumerate(self.target.operator_for(term, choice.shift))
        try:
            operator = LinearOperator.from_shifts(index, shifts)
            sums = Solver(operator, [self._level(candidate)], algebraic=False).sums()
        except InputError:  # this shape is past a limit; the others may not be
            return []
        blocks = (block for found in sums if not found.formal for block in found._blocks)
        return [replace(block, prefactor=term, shift=choice.shift) for block in blocks]

    def _level(self, candidate: Candidate) -> Level:
        if candidate not in self._levels:
            kernel = basis_of(self.target.index, candidate)
            self._levels[candidate] = Level(kernel.basis, kernel.section, kernel.origin)
        return self._levels[candidate]

    def matches(self, costs: range, unscreened: int) -> Findings:
        """The combinations of solutions that are the target itself."""
        for total, blocks in self.solutions(costs, unscreened):
            combination = any(block.pieces for block in blocks) and self.target.combination(blocks)
            yield total, DefiniteSum._of(combination) if combination else None
