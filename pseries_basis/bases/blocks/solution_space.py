"""
All solutions of the coefficient equations, exactly.

The gcrd, or with coupled sections a triangular system or a band, describes only the tails: it gains
and loses solutions at singular indices. So the tails are found beyond the last of those, and
the original equations, each one from index 0 on, then decide which tails extend and how.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

from ...algebra import linear
from ...algebra.fields import Scalar, tidy
from ...algebra.index import Index
from ...algebra.linear import Vector
from ...deadline import checkpoint
from ...errors import InputError
from ...formulas.limits import check_index
from ...operators import euclid, gcrd
from ...operators.euclid import Operator, Row
from ..rule import Rule
from . import uncoupling
from .band import Band
from .band_solutions import hypergeometric_solutions


@dataclass(frozen=True)
class TailBasis:
    """
    A basis of the solutions of a system, from ``starts[u]`` on for unknown ``u``.

    The system is triangular or a band: row ``u`` gives the next value of unknown ``u``.
    """

    index: Index
    rows: Sequence[Row]
    starts: tuple[int, ...]

    @classmethod
    def where_regular(cls, index: Index, rows: Sequence[Row], least: int) -> TailBasis:
        diagonal = [row[u] for u, row in enumerate(rows)]
        outer = [entry[shift] for entry in diagonal for shift in {0, max(entry)}]
        # A row may reach back in the unknowns after its own, so those start earlier.
        starts, start = [], index.past_roots(outer, least)
        for row in reversed(rows):
            start -= min(shift for entry in row for shift in entry)
            starts.append(start)
        return cls(index, rows, tuple(reversed(starts)))

    @cached_property
    def orders(self) -> list[int]:
        return [max(row[u]) for u, row in enumerate(self.rows)]

    @property
    def dimension(self) -> int:
        return sum(self.orders)

    @cached_property
    def _values(self) -> list[list[Vector]]:
        size, field = self.dimension, self.index.field
        units = iter([field(int(i == j)) for j in range(size)] for i in range(size))
        return [[next(units) for _ in range(order)] for order in self.orders]

    def at(self, u: int, k: int) -> Vector:
        """The values of unknown ``u`` at ``k``, in each solution of the basis."""
        known, row, order = self._values[u], self.rows[u], self.orders[u]
        while self.starts[u] + len(known) <= k:
            checkpoint()
            n = self.starts[u] + len(known) - order
            lead = self.index.at(row[u][order], n)
            value = [self.index.field.zero()] * self.dimension
            for v, entry in enumerate(row):
                for shift, p in entry.items():
                    if (v, shift) != (u, order):
                        value = linear.subtract(
                            value, self.index.at(p, n) / lead, self.at(v, n + shift)
                        )
            known.append(value)
        return known[k - self.starts[u]]


@dataclass(frozen=True)
class CoefficientSequence:
    """A coefficient sequence: its first values, and the weights of the tails after them."""

    tails: TailBasis
    sections: Sequence[int]
    period: int
    weights: Vector
    head: dict[int, Scalar]

    def __call__(self, position: int) -> Scalar:
        k, j = divmod(int(position), self.period)
        zero = self.tails.index.field.zero()
        if j not in self.sections or k < self.tails.starts[0] or not any(self.weights):
            return self.head.get(position, zero)
        values = self.tails.at(self.sections.index(j), k)
        return sum((w * value for w, value in zip(self.weights, values) if w), zero)

    def in_section(self, j: int, k: int) -> Scalar:
        return self(self.period * k + j)

    def minus(self, scale: Scalar, other: CoefficientSequence) -> CoefficientSequence:
        changed = {i: tidy(self.head.get(i, 0) - scale * c) for i, c in other.head.items()}
        weights = linear.subtract(self.weights, scale, other.weights)
        return replace(self, weights=weights, head=self.head | changed)


class SolutionSpace:
    """The coefficient sequences that a rule sends to zero, among those in the given sections."""

    def __init__(self, rule: Rule, sections: Sequence[int]) -> None:
        self.rule, self.sections, self.index = rule, list(sections), rule.index
        columns = [rule.column(j) for j in self.sections]
        self.rows = [self._cleared(entries) for entries in zip(*columns) if any(entries)]
        self._annihilators: dict[int, Operator] = {}
        least = max([self._backward_bound()] + [i // rule.sections + 1 for i in rule.exceptions])
        band = Band.of(self.index, self.rows, self.sections) if self.sections[1:] else None
        # The hypergeometric solutions of the whole system, if it need not be uncoupled for them.
        self.terms = hypergeometric_solutions(band) if band else None
        self.band = None if self.terms is None else band
        if band and self.band:
            start = self.index.past_roots([*band.leading, *band.trailing], max(least, band.first))
            self.tails = TailBasis(self.index, band.rows, (start,) * len(band.rows))
        else:
            self.tails = TailBasis.where_regular(self.index, self._triangular(), least)
        self.start = self.tails.starts[0]
        check_index(self.start, "a singularity of the coefficient equations")
        self.solutions = self._extend_backwards()

    def _order_alone(self, j: int) -> int:
        operators = [euclid.stripped(self.index, entry) for entry in self.rule.column(j) if entry]
        return gcrd.order_bound(self.index, operators) if operators else 0

    def _cleared(self, entries: Sequence[dict[int, Scalar]]) -> Row:
        polynomials = iter(self.index.clear([f for entry in entries for f in entry.values()])[0])
        return [{shift: next(polynomials) for shift in entry} for entry in entries]

    def _backward_bound(self) -> int:
        """From this index on, each coefficient follows from the later ones."""
        candidates = defaultdict(list)
        for row in self.rows:
            entries = dict(zip(self.sections, row))
            shift, j = min((shift, j) for j, entry in entries.items() for shift in entry)
            candidates[j].append((entries[j][shift], shift))
        if len(candidates) < len(self.sections):
            raise InputError("the coefficient equations leave infinitely many coefficients free")
        bound = 0
        for pairs in candidates.values():
            bounds = []
            for p, shift in sorted(pairs, key=lambda pair: pair[0].degree()):
                bounds.append(max(self.index.past_roots([p]) + shift, 0))
                if bounds[-1] < 20:
                    break
            bound = max(bound, min(bounds))
        return bound

    def _triangular(self) -> list[Row]:
        if len(self.sections) > 1:
            # Only a section in which no solution vanishes can fix the others, so one that
            # holds solutions by itself comes last.
            order = sorted(self.sections, key=self._order_alone)
            self.rows = [[row[self.sections.index(j)] for j in order] for row in self.rows]
            self.sections = order
            rows = uncoupling.triangular(self.index, self.rows, range(len(self.sections)))
            self._annihilators[self.sections[-1]] = euclid.stripped(self.index, rows[-1][-1])
            return rows
        divisor = uncoupling.common_divisor(
            self.index, [euclid.stripped(self.index, row[0]) for row in self.rows]
        )
        self._annihilators[self.sections[0]] = divisor
        return [[{shift: p for shift, p in enumerate(divisor) if p}]]

    def annihilator(self, j: int) -> Operator:
        """An operator that kills section ``j`` of every solution, for large indices."""
        if j not in self._annihilators:
            self._annihilators[j] = uncoupling.operator_for(
                self.index, self.rows, self.sections.index(j)
            )
        return self._annihilators[j]

    @property
    def deciding_sections(self) -> list[int]:
        """
        The sections whose own recurrences must be solved, since their tails fix the others.

        Nearly always the last one does that alone. There are none if the ``terms`` are known.
        """
        if self.terms is not None:
            return []
        return self.sections if any(self.tails.orders[:-1]) else self.sections[-1:]

    def _equations(self) -> dict[int, list[dict[int, Scalar]]]:
        """The equations that reach below ``start``, by their lowest unknown."""
        rule, end = self.rule, self.rule.sections * self.start
        equations: dict[int, dict[int, Scalar]] = defaultdict(dict)
        for position in range(end + rule.above + rule.below):
            if position % rule.sections in self.sections:
                checkpoint()
                for i, c in rule.image(position).items():
                    if position + i < end + rule.above:
                        equations[position + i][position] = c
        by_lowest = defaultdict(list)
        for equation in equations.values():
            by_lowest[min(end, *equation)].append(equation)
        return by_lowest

    def _extend_backwards(self) -> list[CoefficientSequence]:
        m, field, size = self.rule.sections, self.index.field, self.tails.dimension

        def unit(i: int, head: dict[int, Scalar]) -> CoefficientSequence:
            weights = [field(int(i == j)) for j in range(size)]
            return CoefficientSequence(self.tails, self.sections, m, weights, head)

        solutions, equations = [unit(i, {}) for i in range(size)], self._equations()
        for position in range(m * self.start, -1, -1):
            if position < m * self.start and position % m in self.sections:
                solutions.insert(0, unit(-1, {position: field.one()}))
            for equation in equations.get(position, ()):
                checkpoint()
                residues = [sum(c * s(i) for i, c in equation.items()) for s in solutions]
                pivot = next((i for i, residue in enumerate(residues) if residue), None)
                if pivot is not None:
                    removed, scale = solutions.pop(pivot), residues.pop(pivot)
                    solutions = [
                        solution.minus(residue / scale, removed) if residue else solution
                        for solution, residue in zip(solutions, residues)
                    ]
        return solutions
