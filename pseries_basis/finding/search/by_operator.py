"""The stage that starts from the equation: the solver on each shape that passes the screen."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import cache
from itertools import chain, compress, product

from ...algebra import modular
from ...algebra.arrays import np
from ...algebra.modular import Array, Reduction
from ...bases.blocks.block import Block
from ...bases.blocks.solver import BasisChoice, BlockSolver
from ...errors import InputError
from ...operators.words import LinearOperator
from ...proofs.series.argument import SeriesArgument
from ..progress import Progress
from ..target import Defined
from .by_screen import PATIENCE
from .equation_screen import RootEquations
from .fitting import basis_of
from .prefactors import Prefactor
from .runs import Runs
from .shapes import LEAST_COST, Finding, Findings, Shapes

MAX_SOLVED = 40  # an operator with closed forms has solutions in almost every shape

KernelsByCost = Callable[[int], Sequence[Runs]]


def _prefactors(shapes: Shapes, bound: int) -> dict[int, list[Prefactor]]:
    """Those that cost less than the bound, by cost."""
    found = defaultdict(list)
    for shift, a in shapes.shifts.items():
        for b, term in shapes.terms(shift):
            for c, z in shapes.bases(term.constant) if a + b < bound else ():
                if a + b + c < bound:
                    found[a + b + c].append(Prefactor(a + b + c, shift, z, term))
    return found


def _residues(target: Defined, choices: Sequence[Prefactor], reduction: Reduction) -> Array:
    """The equation that each prefactor leaves for the sum, modulo the prime."""
    p, shifts = reduction.prime, range(len(target.operator))
    distinct = dict.fromkeys((c.shift, c.term) for c in choices)
    operators = [target.operator_for(term.term, shift) for shift, term in distinct]
    table = reduction.table(list(chain(*operators))).reshape(len(distinct), len(shifts), -1)
    tables = dict(zip(distinct, table))
    powers = np.array([[pow(reduction(c.z), i, p) for i in shifts] for c in choices])
    return np.array([tables[c.shift, c.term] for c in choices]) * powers[:, :, None] % p


class OperatorSums:
    """The solutions of the equation in each shape: screened if possible, and then solved for."""

    def __init__(self, shapes: Shapes, kernels: KernelsByCost, progress: Progress) -> None:
        assert isinstance(shapes.target, Defined)
        self.shapes, self.target = shapes, shapes.target
        self.kernels, self.progress = kernels, progress
        self._levels: dict[Runs, BasisChoice] = {}
        self._runs_left = MAX_SOLVED

    def solutions(self, costs: range, unscreened: int) -> Iterator[tuple[int, list[Block]]]:
        """A shape that no screen decides needs a cost below ``unscreened``, or no prefactor."""
        target, kernels = self.target, self.kernels
        prices = [price for price in range(LEAST_COST, costs.stop) if kernels(price)]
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
                allowed = [choice for choice in allowed if self._has_root(kernel, choice)]
                self.progress.skip(len(group) - len(allowed))
            for choice in allowed:
                self._runs_left -= 1
                if self._runs_left < 0:
                    return
                yield total, self._solved(kernel, choice)
                self.progress.advance(1)

    def _has_root(self, kernel: Runs, choice: Prefactor) -> bool:
        """A sum over one run with stride 1 has a solution that grows like its prefactor."""
        growth, term = self.shapes.growth, choice.term
        if kernel.degree > 1 or growth is None:
            return True
        return growth.is_root(term.degree, choice.z * term.constant)

    def _solved(self, candidate: Runs, choice: Prefactor) -> list[Block]:
        term, index = choice.as_term(), self.target.index
        shifts = enumerate(self.target.operator_for(term, choice.shift))
        try:
            operator = LinearOperator.from_shifts(index, shifts)
            sums = BlockSolver(operator, [self._level(candidate)], algebraic=False).sums()
        except InputError:  # this shape is past a limit; the others may not be
            return []
        blocks = (block for found in sums if not found.formal for block in found.blocks)
        return [replace(block, prefactor=term, shift=choice.shift) for block in blocks]

    def _level(self, candidate: Runs) -> BasisChoice:
        if candidate not in self._levels:
            kernel = basis_of(self.target.index, candidate)
            self._levels[candidate] = BasisChoice(kernel.basis, kernel.section, kernel.origin)
        return self._levels[candidate]

    def matches(self, costs: range, unscreened: int) -> Findings:
        """The combinations of solutions that are the target itself."""
        for total, blocks in self.solutions(costs, unscreened):
            combination = any(block.pieces for block in blocks) and self.target.combination(blocks)
            found = SeriesArgument.of(combination) if combination else None
            yield Finding(total, found, PATIENCE)
