"""
Solving an equation in a given basis.

EXAMPLES::

    sage: from pseries_basis import *
    sage: L = "(n+2)^2*E^2 - (11*n^2 + 33*n + 25)*E - (n+1)^2"
    sage: definite_sum_solutions(L, "binomial(n,k)*binomial(n+k,2*k)")
    [sum(binomial(n, k)^2*binomial(n + k, k), k, 0, n)]
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from math import gcd

from ...algebra.fields import Scalar
from ...algebra.independence import Independent
from ...algebra.index import Index, common_index
from ...operators.euclid import Operator
from ...operators.ore import Style
from ...operators.words import LinearOperator
from ...recurrences.compare import CommonRecurrence
from ...recurrences.guess import annihilates
from ...recurrences.hypergeometric import hypergeometric_solutions
from ...recurrences.interlacing import may_interlace
from ...recurrences.term import Term
from ..basis import Basis, parent_of
from ..definitions.base import BasisDefinition
from ..kernel import read_kernel
from ..series import Series
from .block import Block, Piece
from .block_sum import BlockSum
from .matching import closed_forms, known_tails, with_forced_tails
from .solution_space import SolutionSpace
from .specialising import rules_out_hypergeometric
from .uncoupling import UncoupledOperators

MAX_INTERLACED_SECTIONS = 4


@dataclass(frozen=True)
class BasisChoice:
    """A basis, and the one section of it that a kernel selects."""

    basis: BasisDefinition
    section: int | None = None
    origin: int = 0

    @classmethod
    def read(cls, value: object) -> BasisChoice:
        if isinstance(value, Basis):
            return cls(value.definition)
        kernel = read_kernel(value)
        return cls(kernel.basis, kernel.section, kernel.origin)


class BlockSolver:
    """The sums that an operator kills, with one level of ``levels`` for each sum sign."""

    def __init__(
        self,
        operator: LinearOperator,
        levels: Sequence[BasisChoice],
        coupled: bool = False,
        algebraic: bool = True,
    ) -> None:
        self.choice, *self.deeper = levels
        self.basis = self.choice.basis.holding(operator)
        self.coupled, self.algebraic = coupled, algebraic
        wanted = None if coupled or self.choice.section is None else [self.choice.section]
        self.multiplier, self.rule = self.basis.image(operator, 0, wanted)
        self.index: Index = self.basis.index
        self.recurrence: Operator | None = None
        shifts = operator.shifts()
        if shifts and min(shifts) >= 0 and operator.index.is_q == self.index.is_q:
            terms = (shifts.get(s, operator.index.ring.zero()) for s in range(max(shifts) + 1))
            self.recurrence = [
                self.index.split(self.index.convert(f) * self.multiplier)[0] for f in terms
            ]

    @cached_property
    def spaces(self) -> list[SolutionSpace]:
        sections = list(self.rule.rows)
        groups = [sections] if self.coupled else [[j] for j in sections]
        return [SolutionSpace(self.rule, group) for group in groups]

    def series(self) -> list[Series]:
        found, basis = [], parent_of(self.basis)
        for space in self.spaces:
            for solution in space.solutions:
                head = range(self._horizon)
                series = basis.series(solution if any(solution.weights) else [*map(solution, head)])
                found.append(series * ~next(filter(None, map(solution, head))))
        return found

    def tail_operators(
        self, style: Style | None
    ) -> Mapping[int, tuple[Index, Operator, Style | None]]:
        """By section, an operator that kills the coefficients for large indices."""
        first = self.spaces[0]
        if len(first.sections) > 1:
            return UncoupledOperators(self.index, first.rows, first.sections, style)
        return {j: (self.index, s.annihilator(j), style) for s in self.spaces for j in s.sections}

    @cached_property
    def _horizon(self) -> int:
        """Two solutions that agree on this many coefficients are equal."""
        return self.rule.sections * max(s.start + s.tails.dimension + 1 for s in self.spaces)

    def _presentations(self) -> Iterator[tuple[BasisDefinition, SolutionSpace, bool]]:
        """Each space to search, and whether with algebraic numbers, which come last."""
        spaces = [space for space in self.spaces if space.solutions]
        basis = self.basis.in_sections(self.rule.sections)
        counts = self._interlacings(spaces[0]) if spaces else []
        yield from ((basis, space, self.algebraic and not counts) for space in spaces)
        for count in counts:
            space = SolutionSpace(self.rule.in_sections(count), range(count))
            yield basis.in_sections(count), space, False
        if counts:
            yield basis, spaces[0], self.algebraic

    def _interlacings(self, space: SolutionSpace) -> list[int]:
        """The larger numbers of sections in which to look for hypergeometric coefficients."""
        m = self.rule.sections
        counts = list(range(2 * m, MAX_INTERLACED_SECTIONS + 1, m))
        if space.band:
            return [count for count in counts if space.band.may_interlace(count // m)]
        if self.coupled:
            operators = list(map(space.annihilator, space.deciding_sections)) if counts else []
            return [
                count
                for count in counts
                if any(
                    may_interlace(self.index, operator, count // m)
                    and not rules_out_hypergeometric(self.index, operator, False, count // m)
                    for operator in operators
                )
            ]
        if self.recurrence is not None or m > 1:
            return []
        # The solutions of a differential equation are so often even or odd that we look anyway,
        # if the sections come apart by themselves. Uncoupling them can take minutes.
        step = gcd(*(shift for shift, p in enumerate(space.annihilator(0)) if p))
        return [count for count in counts if step % count == 0]

    def _hypergeometric(
        self, space: SolutionSpace, sections: Sequence[int], algebraic: bool
    ) -> Iterator[Piece]:
        for j in sorted(sections):
            operator = space.annihilator(j)
            if not (self.coupled and rules_out_hypergeometric(self.index, operator, algebraic)):
                for term in hypergeometric_solutions(self.index, operator, algebraic):
                    yield Piece(j, term, term.start)

    def _blocks(self) -> Iterator[Block]:
        for basis, space, algebraic in self._presentations():
            sections = space.deciding_sections
            pieces = list(self._hypergeometric(space, sections, algebraic))
            candidates = known_tails(space) + [with_forced_tails(space, p) for p in pieces]
            yield from closed_forms(basis, space, candidates, sections)
            if self.deeper and space in self.spaces:
                others = [j for j in space.sections if j not in sections]
                pieces = [*self._hypergeometric(space, others, False), *pieces]
                pieces = [piece for piece in pieces if piece.term.index is self.index]
                pieces += [
                    piece for j in sorted(space.sections) for piece in self._nested(space, j)
                ]
                yield from closed_forms(basis, space, [(p,) for p in pieces], space.sections)

    def _nested(self, space: SolutionSpace, j: int) -> Iterator[Piece]:
        """Sums that solve the recurrence of a section, with its equations at small ``k`` kept."""
        index, operator = self.index, space.annihilator(j)
        if len(operator) <= 2:
            return
        end = index.past_singularities(operator, space.start)
        failing = (
            k
            for k in range(end)
            for solution in space.solutions
            if sum(index.at(p, k) * solution.in_section(j, k + i) for i, p in enumerate(operator))
        )
        # The inner solver needs an equation that holds from 0 on; a factor excuses the rest.
        silencer = index.vanishing_at(set(failing))
        inner = LinearOperator.from_shifts(
            index, ((i, silencer * p) for i, p in enumerate(operator))
        )
        for found in BlockSolver(inner, self.deeper, self.coupled, algebraic=False).sums():
            if not found.formal:
                yield Piece(j, Term.of(common_index(index, found.index)), found.valid_from, found)

    def sums(self) -> list[BlockSum]:
        """Independent solutions with closed forms, the simplest first."""
        as_series, as_sequences = Independent(), Independent()
        dimension = sum(len(space.solutions) for space in self.spaces)
        found: list[BlockSum] = []
        for block in self._blocks():
            field = block.index.field
            if not as_series.add(field, block.coefficients(self._horizon)):
                continue
            operator = self.recurrence and [block.index.convert(p) for p in self.recurrence]
            origin = self.choice.origin if block.basis.sections == self.basis.sections else 0
            block = replace(block, origin=origin, operator=operator)
            candidate = BlockSum.of([block], formal=self.recurrence is None)
            # Different series can have the same values, or none but zero.
            if candidate.formal or as_sequences.add(field, self._checked_values(block)):
                found.append(candidate)
            if len(as_series) == dimension:
                break
        # A singularity can allow sums that vanish for all large n. They are the least wanted.
        return sorted(found, key=self._dies_out) if len(found) > 1 else found

    def _dies_out(self, found: BlockSum) -> bool:
        if found.formal or self.recurrence is None:
            return False
        end = self._window.stop
        return not any(map(found.value, range(end, end + len(self.recurrence) - 1)))

    def _checked_values(self, block: Block) -> list[Scalar]:
        """The values that fix a solution. As a last line of defence, the next few are tested."""
        window, operator = self._window, block.operator or []
        values = [block(n) for n in range(window.start, window.stop + 3)]
        if not annihilates(block.index, operator, values, window.start):
            raise ArithmeticError("internal error: a sum fails the equation that it should solve")
        return values[: len(window)]

    @cached_property
    def _window(self) -> range:
        """Two solutions that agree at these integers are equal as sequences."""
        assert self.recurrence is not None
        start = self.basis.ends_from() or 0
        return range(start, CommonRecurrence(self.index, self.recurrence, start).determined_from)
