"""The stages that start from the terms: single and double sums, screened and then fitted."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import cache, lru_cache
from typing import NamedTuple

from ...algebra import modular
from ...algebra.arrays import np
from ...algebra.fields import Scalar
from ...algebra.modular import Array, Reduction
from ..progress import Progress
from . import prefactors
from .fitting import Stage, fitted_sum
from .grammar import LEAST_COST, Candidate
from .prefactors import SIMPLE_COST, Prefactor
from .screen import LARGEST_PRIME, ROWS, KernelBank
from .shapes import Findings, Shapes

MIN_TERMS = 7
OUTER_COST = 7  # of the outer part of a double sum, with the inner prefactor but for its z


class Column(NamedTuple):
    """What is left of the terms, modulo the prime, to be explained by one more sum."""

    values: Array
    outer: tuple[Stage, ...]
    prefactor: Prefactor


@lru_cache(maxsize=64)
def _bank(candidates: tuple[Candidate, ...], p: int) -> KernelBank:
    return KernelBank(candidates, p)


@lru_cache(maxsize=4096)
def _inverse_powers(z: int, p: int) -> Array:
    if not z:
        raise ZeroDivisionError("the prime divides a base")
    return np.array([pow(z, -n, p) for n in range(ROWS)], dtype=np.int64)


class ScreenedSums:
    """Each stage yields sums that agree with the first terms, cheapest first."""

    def __init__(self, shapes: Shapes, progress: Progress, reduction: Reduction) -> None:
        self.shapes, self.progress, self.reduction = shapes, progress, reduction
        self.bank = cache(lambda cost: _bank(shapes.kernels[cost], reduction.prime))
        # Terms have no hash, and most are shared between the shifts.
        terms = {id(t): t for shift in (0, *shapes.shifts) for _, t in shapes.terms(shift)}
        self._inverses = {
            key: np.array([reduction.inverse(reduction(term(n))) for n in range(ROWS)])
            for key, term in terms.items()
        }
        self._undivided = list(self._first_columns())
        self.columns = [c for entry in self._undivided for c in self._divided(*entry)]

    @classmethod
    def at_a_good_prime(cls, shapes: Shapes, progress: Progress) -> ScreenedSums:
        field = shapes.target.index.field
        return modular.modulo_a_prime(field, lambda r: cls(shapes, progress, r), LARGEST_PRIME)

    def unscreenable(self, cost: int) -> Sequence[Candidate]:
        """The kernels whose coefficients the terms do not determine."""
        return self.bank(cost).others

    def _first_columns(self) -> Iterator[tuple[Column, Sequence[tuple[int, Scalar]]]]:
        """The terms with each beginning and each ``h``, and the values of ``z`` to try."""
        shapes = self.shapes
        for cost, shift, first in shapes.beginnings():
            window = [first, *shapes.target.window(shift + 1, ROWS - 1)]
            if len(window) < MIN_TERMS:
                continue
            values = np.array(list(map(self.reduction, window)), dtype=np.int64)
            for price, term in shapes.terms(shift):
                bases = shapes.bases
                if shapes.grammar.bases is None:
                    z = prefactors.stride_base(window, term)
                    bases = prefactors.distinct([*bases, (prefactors.DERIVED_COST, z)])
                prefactor = Prefactor(cost + price, shift, 1, term, first)
                yield Column(values, (), prefactor), bases

    def _divided(self, column: Column, bases: Sequence[tuple[int, Scalar]]) -> Iterator[Column]:
        """The values divided by the prefactor, for each ``z``."""
        values, outer, prefactor = column
        p, count = self.reduction.prime, len(values)
        divided = values * self._inverses[id(prefactor.term)][:count] % p
        for cost, z in bases:
            powers = _inverse_powers(self.reduction(z), p)[:count]
            whole = prefactor._replace(cost=prefactor.cost + cost, z=z)
            yield Column(divided * powers % p, outer, whole)

    def _screened(self, stage: str, columns: Sequence[Column], costs: range) -> Findings:
        target = self.shapes.target
        groups = defaultdict(list)
        for column in columns:
            groups[column.prefactor.cost, len(column.values)].append(column)
        tables = {key: np.array([c.values for c in group]).T for key, group in groups.items()}
        sizes = {
            (cost + key[0], cost, key): len(kernels) * len(group)
            for cost, kernels in self.shapes.kernels.items()
            for key, group in groups.items()
            if cost + key[0] in costs
        }
        self.progress.begin(stage, sum(sizes.values()))
        for (total, cost, key), size in sorted(sizes.items()):
            yield total, None
            for kernel, number in self.bank(cost).hits(tables[key]):
                _, outer, prefactor = groups[key][number]
                yield total, fitted_sum(target.index, target, [*outer, (prefactor, kernel)])
            self.progress.advance(size)

    def single_sums(self, costs: range) -> Findings:
        return self._screened("single sums", self.columns, costs)

    def sums_with_larger_bases(self, costs: range) -> Findings:
        """For a ``z`` that is not small, and that neither the equation nor the terms betray."""
        shapes = self.shapes
        if shapes.grammar.bases is not None:
            return iter(())
        bases = prefactors.larger_bases(shapes.target.index, shapes.bases)
        columns = [
            divided
            for column, _ in self._undivided
            if column.prefactor.cost + LEAST_COST in costs
            for divided in self._divided(column, bases)
        ]
        return self._screened("single sums", columns, costs)

    def _outer_sums(self) -> Iterator[tuple[int, Array, Stage]]:
        """Simple triangular kernels and prefactors, with the coefficients that they leave."""
        prices = [price for price in self.shapes.kernels if price <= OUTER_COST - SIMPLE_COST]
        for values, _, prefactor in self.columns:
            if prefactor.cost > SIMPLE_COST or prefactor.shift not in (
                0,
                self.shapes.target.offset,
            ):
                continue
            for price in prices:
                bank = self.bank(price)
                for number in np.flatnonzero(bank.is_triangular):
                    c = bank.coefficients([number], values[:, None])[:, 0, 0].astype(np.int64)
                    yield prefactor.cost + price, c, (prefactor, bank.kernels[number])

    def double_sums(self, costs: range) -> Findings:
        """The coefficients of an outer sum are searched in their turn."""
        small = [(cost, z) for cost, z in self.shapes.bases if cost <= SIMPLE_COST]
        columns: list[Column] = []
        for cost, c, stage in self._outer_sums():
            # The factor z^(n - k) is common, and puts 1/z into the coefficients.
            bases = prefactors.distinct(small + [(price, w / stage[0].z) for price, w in small])
            for price, term in self.shapes.terms(0):
                if cost + price <= OUTER_COST:
                    inner = Prefactor(cost + price, 0, 1, term)
                    columns += self._divided(Column(c, (stage,), inner), bases)
        return self._screened("double sums", columns, costs)
