"""The stages that solve for the coefficients: single and double sums, screened and then fitted."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from functools import cache, lru_cache
from typing import NamedTuple

from ...algebra import fields, modular
from ...algebra.arrays import np
from ...algebra.fields import Scalar
from ...algebra.modular import Array, Reduction
from ..progress import Progress
from .bases import DERIVED_COST, Bases, distinct, larger_bases
from .factors import inverse_table
from .fitting import Stage, fitted_quotient, fitted_sum
from .kernels import Quotient
from .prefactors import SIMPLE_COST, Prefactor
from .runs import Runs
from .screen import LARGEST_PRIME, ROWS, Kernel, KernelBank, reduced
from .shapes import LEAST_COST, Finding, Findings, Shapes

MIN_TERMS = 7
OUTER_COST = 7  # of the outer part of a double sum, with the inner prefactor but for its z
PATIENCE = 3
# From these costs on the shapes are so many that they get a shorter test, for simpler coefficients.
ROWS_FROM = {0: ROWS, 14: 22, 17: 18}

KernelsByCost = Callable[[int], Sequence[Kernel]]


class Line(NamedTuple):
    """What is left of the terms, modulo the prime, to be explained by ``z^n`` and one more sum."""

    values: Array
    outer: tuple[Stage, ...]
    prefactor: Prefactor  # but for its z


class Column(NamedTuple):
    line: Line
    z: Scalar
    residue: int

    def prefactor(self, cost: int) -> Prefactor:
        return self.line.prefactor._replace(cost=cost, z=self.z)


Columns = dict[tuple[int, int], list[Column]]  # by cost and by length


@lru_cache(maxsize=96)
def _bank(kernels: tuple[Kernel, ...], p: int) -> KernelBank:
    quotients = [kernel for kernel in kernels if isinstance(kernel, Quotient)]
    runs = [kernel for kernel in kernels if isinstance(kernel, Runs)]
    tables = Quotient.tables(quotients, p) if quotients else Runs.tables(runs, p)
    return KernelBank(kernels, tables, p)


@lru_cache(maxsize=4)
def _inverse_powers(p: int) -> Array:
    table = np.ones((ROWS, p), dtype=np.int32)
    for n in range(1, ROWS):
        table[n] = table[n - 1] * inverse_table(p) % p
    return table.astype(np.float32)


def _table(columns: Sequence[Column], p: int) -> Array:
    values = np.array([column.line.values for column in columns], dtype=np.float32).T
    powers = _inverse_powers(p)[: len(values), [column.residue for column in columns]]
    return reduced(np.ascontiguousarray(values * powers), p)


class ScreenedSums:
    """Each stage yields sums that agree with the first terms, cheapest first."""

    def __init__(self, shapes: Shapes, progress: Progress, reduction: Reduction) -> None:
        self.shapes, self.progress, self.reduction = shapes, progress, reduction
        self._residues = cache(lambda constant: self._reduced(shapes.bases(constant)))
        self._lines: list[Line] = []
        self.columns: Columns = defaultdict(list)
        for cost, shift, first in shapes.beginnings():
            window = [first, *shapes.target.window(shift + 1, ROWS - 1)]
            if len(window) >= MIN_TERMS and cost <= shapes.dearest:
                self._begin(cost, shift, window)

    @classmethod
    def at_a_good_prime(cls, shapes: Shapes, progress: Progress) -> ScreenedSums:
        field = shapes.index.field
        return modular.modulo_a_prime(field, lambda r: cls(shapes, progress, r), LARGEST_PRIME)

    def _reduced(self, bases: Bases) -> list[tuple[int, Scalar, int]]:
        """With their residues. The few whose denominator the prime divides are left out."""
        reduced = []
        for cost, z in bases:
            try:
                reduced.append((cost, z, self.reduction(z)))
            except ZeroDivisionError:
                continue
        return reduced

    def _begin(self, cost: int, shift: int, window: Sequence[Scalar]) -> None:
        """Add the columns of one beginning: the terms over each ``h`` and each ``z^n``."""
        shapes, p = self.shapes, self.reduction.prime
        values = np.array(list(map(self.reduction, window)), dtype=np.int64)
        has_step = shapes.grammar.bases is None and window[0] and window[1]
        step = window[1] / window[0] if has_step else None
        for price, term in shapes.terms(shift):
            if cost + price > shapes.dearest:
                continue
            divided = values * term.inverses(self.reduction)[: len(values)] % p
            line = Line(divided, (), Prefactor(cost + price, shift, 1, term, window[0]))
            self._lines.append(line)
            bases = self._residues(term.constant)
            if step is not None:
                # Under a kernel with a stride only k = 0 counts at first, so two terms give z.
                z = step / term.core(1)
                bases = bases + self._reduced([(DERIVED_COST, z)])
                if any(
                    c <= DERIVED_COST and r == bases[-1][2] and w == z for c, w, r in bases[:-1]
                ):
                    bases.pop()
            _add(self.columns, line, bases, shapes.dearest)

    def bank(self, kernels: Sequence[Kernel]) -> KernelBank:
        return _bank(tuple(kernels), self.reduction.prime)

    def unscreenable(self, cost: int) -> Sequence[Runs]:
        """The kernels whose coefficients the terms do not determine."""
        others = self.bank(self.shapes.polynomial_kernels(cost)).others
        return [kernel for kernel in others if isinstance(kernel, Runs)]

    def _screened(
        self, stage: str, kernels: KernelsByCost, columns: Columns, costs: range
    ) -> Findings:
        tables = cache(lambda key: _table(columns[key], self.reduction.prime))
        banks = cache(lambda cost: self.bank(kernels(cost)))
        for total in costs:
            yield Finding(total)
            keys = [key for key in sorted(columns, reverse=True) if total - key[0] >= LEAST_COST]
            sizes = [len(banks(total - key[0]).kernels) * len(columns[key]) for key in keys]
            self.progress.begin(stage, sum(sizes))
            for key, size in zip(keys, sizes):
                if size:
                    rows = min(rows for cost, rows in ROWS_FROM.items() if cost <= total)
                    for kernel, number in banks(total - key[0]).hits(tables(key), rows):
                        yield self._fitted(total, columns[key][number], kernel)
                    self.progress.advance(size)

    def _fitted(self, cost: int, column: Column, kernel: Kernel) -> Finding:
        target, prefactor = self.shapes.target, column.prefactor(cost)
        if isinstance(kernel, Quotient):
            return Finding(cost, fitted_quotient(target.index, target, prefactor, kernel), PATIENCE)
        stages = [*column.line.outer, (prefactor, kernel)]
        return Finding(cost, fitted_sum(target.index, target, stages), PATIENCE)

    def single_sums(self, costs: range) -> Findings:
        return self._screened("single sums", self.shapes.polynomial_kernels, self.columns, costs)

    def sums_of_quotients(self, costs: range) -> Findings:
        return self._screened("single sums", self.shapes.quotient_kernels, self.columns, costs)

    def sums_with_larger_bases(self, costs: range) -> Findings:
        """For a ``z`` that is not small, and that neither the equation nor the terms betray."""
        shapes, field = self.shapes, self.shapes.index.field
        columns: Columns = defaultdict(list)
        if shapes.grammar.bases is None:
            bases = self._reduced(larger_bases(field, shapes.bases(field.one())))
            for line in self._lines:
                _add(columns, line, bases, costs.stop - 1 - LEAST_COST)
        return self._screened("single sums", shapes.polynomial_kernels, columns, costs)

    def _outer_sums(self) -> Iterator[tuple[int, Array, Stage]]:
        """Simple triangular kernels and prefactors, with the coefficients that they leave."""
        starts = (0, self.shapes.target.offset)
        for (cost, _), group in self.columns.items():
            simple = [c for c in group if cost <= SIMPLE_COST and c.line.prefactor.shift in starts]
            for price in range(LEAST_COST, OUTER_COST - SIMPLE_COST + 1) if simple else ():
                bank = self.bank(self.shapes.polynomial_kernels(price))
                for number in np.flatnonzero(bank.is_triangular):
                    table = bank.coefficients([number], _table(simple, self.reduction.prime))[:, 0]
                    for column, c in zip(simple, table.T):
                        yield cost + price, c, (column.prefactor(cost), bank.kernels[number])

    def double_sums(self, costs: range) -> Findings:
        """The coefficients of an outer sum are searched in their turn."""
        shapes, p = self.shapes, self.reduction.prime
        small = [pair for pair in shapes.bases(shapes.index.field.one()) if pair[0] <= SIMPLE_COST]
        terms = shapes.inner_terms()
        columns: Columns = defaultdict(list)
        bases: dict[object, list[tuple[int, Scalar, int]]] = {}
        for cost, c, stage in self._outer_sums():
            # The factor z^(n - k) is common, and puts 1/z into the coefficients.
            z = stage[0].z
            if fields.key(z) not in bases:
                both = distinct(small + [(price, w / z) for price, w in small])
                bases[fields.key(z)] = self._reduced(both)
            for price, term in terms:
                if cost + price <= OUTER_COST:
                    divided = c * term.inverses(self.reduction)[: len(c)] % p
                    line = Line(divided, (stage,), Prefactor(cost + price, 0, 1, term))
                    _add(columns, line, bases[fields.key(z)], costs.stop)
        return self._screened("double sums", shapes.polynomial_kernels, columns, costs)


def _add(columns: Columns, line: Line, bases: Sequence[tuple[int, Scalar, int]], most: int) -> None:
    cost, length = line.prefactor.cost, len(line.values)
    for price, z, residue in bases:
        if cost + price <= most:
            columns[cost + price, length].append(Column(line, z, residue))
