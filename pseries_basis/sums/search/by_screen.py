"""The stages of a search, each yielding sums that agree with the first terms, cheapest first."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cache, lru_cache

from sage.rings.qqbar import QQbar
from sage.rings.rational_field import QQ

from ...errors import InputError
from ...operators import euclid, fields, modular
from ...operators.arrays import np
from ...operators.fields import Scalar
from ...operators.index import index_over
from ...operators.modular import Array
from ...operators.words import LinearOperator
from ...recurrences.hypergeometric import solutions_in_field
from ...recurrences.local_types import edges
from ..block import Block
from ..definite_sum import DefiniteSum
from ..solver import Level, Solver
from . import prefactors
from .fitting import Stage, basis_of, fitted_sum
from .grammar import Candidate, Grammar
from .prefactors import Prefactor
from .progress import Progress
from .screen import LARGEST_PRIME, ROWS, KernelBank
from .target import Defined, Target

MIN_TERMS = 7
OUTER_COST = 7  # of the outer part of a double sum, with the inner prefactor but for its z

# A stage reports each cost as it reaches it, with None, so that its caller can stop it.
Findings = Iterator[tuple[int, DefiniteSum | None]]
Column = tuple[int, Array, tuple[Stage, ...], Prefactor]  # cost, values, outer sums, prefactor


@lru_cache(maxsize=64)
def _bank(candidates: tuple[Candidate, ...], p: int) -> KernelBank:
    return KernelBank(candidates, p)


def closed_solutions(target: Defined) -> list[Block]:
    index = target.index
    operator = index.primitive(euclid.stripped(index, dict(enumerate(target.operator))))
    # The package's own solver, because it heeds the deadline.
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


class Search:
    def __init__(self, target: Target, grammar: Grammar, progress: Progress) -> None:
        self.target, self.grammar, self.progress = target, grammar, progress
        self.index = index = target.index
        self.terms = cache(lambda shift: prefactors.terms_for(grammar, index, shift))
        self.bases = prefactors.bases_for(
            grammar, index, self._window(target.offset), target.operator
        )
        self.reduction, self.columns = modular.modulo_a_prime(
            index.field, lambda reduction: (reduction, self._columns(reduction)), LARGEST_PRIME
        )
        self.kernels = grammar._candidates(self._shifts())
        self.bank = cache(lambda cost: _bank(self.kernels[cost], self.reduction.prime))

    def _window(self, first: int, count: int = ROWS) -> list[Scalar]:
        return [v for v in map(self.target, range(first, first + count)) if v is not None]

    def _shifts(self) -> dict[int, int]:
        """Where the sums may begin, with costs. The first terms are often irregular."""
        offset, regular, reach = (
            self.target.offset,
            self.target.regular_from,
            int(self.grammar.max_offset),
        )
        costs = {offset - 1: 4} if reach else {}
        costs |= {regular + step: 2 + 2 * step for step in range(min(reach, 1) + 1)}
        costs |= {offset + step: 2 * step for step in range(reach + 1)}
        # Formulas are simplest in n itself, so a shift that undoes the offset is cheap.
        return costs | ({0: min(costs[0], 1)} if 0 in costs else {})

    def _beginnings(self) -> Iterator[tuple[int, int, Scalar]]:
        """Cost, shift and first value. That may be missing, or be a mere convention."""
        target = self.target
        for shift, cost in self._shifts().items():
            if shift >= target.offset:
                yield cost, shift, target(shift)
            if shift <= target.offset:
                extra = 2 * (shift == target.offset)
                for rank, value in enumerate(target.stand_ins(shift)):
                    yield cost + extra + 2 * rank, shift, value

    def _columns(self, reduction: modular.Reduction) -> list[Column]:
        self._inverse_terms = {
            id(term): np.array([reduction.inverse(reduction(term(n))) for n in range(ROWS)])
            for term in {id(t): t for s in (0, *self._shifts()) for _, t in self.terms(s)}.values()
        }
        columns = []
        for cost, shift, first in self._beginnings():
            window = [first, *self._window(shift + 1, ROWS - 1)]
            if len(window) >= MIN_TERMS:
                values = np.array(list(map(reduction, window)), dtype=np.int64)
                for price, term in self.terms(shift):
                    bases = self.bases
                    if self.grammar.bases is None:
                        z = prefactors.stride_base(window, term)
                        bases = prefactors.distinct([*bases, (prefactors.DERIVED_COST, z)])
                    base = Prefactor(cost + price, shift, 1, term, first)
                    columns += self._divided(reduction, values, (), base, bases)
        return columns

    def _divided(
        self,
        reduction: modular.Reduction,
        values: Array,
        outer: tuple[Stage, ...],
        base: Prefactor,
        bases: Sequence[tuple[int, Scalar]],
    ) -> list[Column]:
        """The values divided by the prefactor, for each ``z``."""
        p, count = reduction.prime, len(values)
        divided = values * self._inverse_terms[id(base.term)][:count] % p
        columns = []
        for cost, z in bases:
            powers = _inverse_powers(reduction(z), p)[:count]
            columns.append(
                (
                    base.cost + cost,
                    divided * powers % p,
                    outer,
                    base._replace(cost=base.cost + cost, z=z),
                )
            )
        return columns

    def _screened(self, stage: str, columns: Sequence[Column], costs: range) -> Findings:
        groups = defaultdict(list)
        for column in columns:
            groups[column[0], len(column[1])].append(column)
        tables = {key: np.array([column[1] for column in group]).T for key, group in groups.items()}
        sizes = {
            (cost + key[0], cost, key): len(kernels) * len(group)
            for cost, kernels in self.kernels.items()
            for key, group in groups.items()
            if cost + key[0] in costs
        }
        self.progress.begin(stage, sum(sizes.values()))
        for (total, cost, key), size in sorted(sizes.items()):
            yield total, None
            for kernel, number in self.bank(cost).hits(tables[key]):
                _, _, outer, prefactor = groups[key][number]
                yield total, fitted_sum(self.index, self.target, [*outer, (prefactor, kernel)])
            self.progress.advance(size)

    def single_sums(self, costs: range) -> Findings:
        return self._screened("single sums", self.columns, costs)

    def _outer_sums(self) -> Iterator[tuple[int, Array, Stage]]:
        """Simple triangular kernels and prefactors, with the coefficients that they leave."""
        for cost, values, _, prefactor in self.columns:
            for price in self.kernels:
                if (
                    prefactor.shift in (0, self.target.offset)
                    and cost <= 3
                    and price <= OUTER_COST - 3
                ):
                    bank = self.bank(price)
                    for number in np.flatnonzero(bank.is_triangular):
                        c = bank.coefficients([number], values[:, None])[:, 0, 0].astype(np.int64)
                        yield cost + price, c, (prefactor, bank.kernels[number])

    def double_sums(self, costs: range) -> Findings:
        """The coefficients of an outer sum are searched in their turn."""
        small = [(cost, z) for cost, z in self.bases if cost <= 3]
        columns: list[Column] = []
        for cost, c, stage in self._outer_sums():
            # The factor z^(n - k) is common, and puts 1/z into the coefficients.
            bases = prefactors.distinct(small + [(price, w / stage[0].z) for price, w in small])
            for price, term in self.terms(0):
                if cost + price <= OUTER_COST:
                    base = Prefactor(cost + price, 0, 1, term)
                    columns += self._divided(self.reduction, c, (stage,), base, bases)
        return self._screened("double sums", columns, costs)

    def solutions_by_operator(
        self, costs: range, screenable: bool
    ) -> Iterator[tuple[int, list[Block]]]:
        """For each kernel and prefactor, the solutions of the equation that have that form."""
        target, index = self.target, self.index
        assert isinstance(target, Defined)
        choices = [
            Prefactor(a + b + c, shift, z, term)
            for shift, a in self._shifts().items()
            for b, term in self.terms(shift)
            for c, z in self.bases
        ]
        pairs = [
            (cost + choice.cost, candidate, i)
            for cost in self.kernels
            if cost < costs.stop
            for candidate in (self.kernels[cost] if screenable else self.bank(cost).others)
            for i, choice in enumerate(choices)
            if cost + choice.cost in costs
        ]
        self.progress.begin("sums through the operator", len(pairs))
        kernels, operators = {}, {}
        for total, candidate, i in sorted(pairs):
            if candidate not in kernels:
                kernels[candidate] = basis_of(index, candidate)
            if i not in operators:
                term = choices[i].as_term()
                operator = target.operator_for(term, choices[i].shift)
                operators[i] = term, LinearOperator.from_shifts(index, enumerate(operator))
            kernel, (term, given) = kernels[candidate], operators[i]
            try:
                sums = Solver(
                    given, [Level(kernel.basis, kernel.section, kernel.origin)], algebraic=False
                ).sums()
            except InputError:  # this shape is past a limit; the others may not be
                sums = []
            blocks = (block for found in sums if not found.formal for block in found._blocks)
            yield (
                total,
                [replace(block, prefactor=term, shift=choices[i].shift) for block in blocks],
            )
            self.progress.advance(1)

    def operator_sums(self, costs: range) -> Findings:
        """A kernel that ends late leaves the coefficients open, so the equation must help."""
        target = self.target
        if isinstance(target, Defined):
            for total, blocks in self.solutions_by_operator(costs, screenable=False):
                combination = (
                    target.combination(blocks) if any(block.pieces for block in blocks) else None
                )
                yield total, DefiniteSum._of(combination) if combination else None


@lru_cache(maxsize=4096)
def _inverse_powers(z: int, p: int) -> Array:
    if not z:
        raise ZeroDivisionError("the prime divides a base")
    return np.array([pow(z, -n, p) for n in range(ROWS)], dtype=np.int64)
