"""
A formula with no sum sign for a sequence, or the theorem that no total of terms equals it.

The recurrence gives the form for large indices. What the first values lack is added as a term that
ends, and the result is proved like any identity.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import takewhile
from typing import NamedTuple

from sage.rings.integer_ring import ZZ

from ..algebra import fields
from ..algebra.fields import Field, Scalar
from ..algebra.index import Index
from ..errors import InputError
from ..formulas import build
from ..formulas.formula import Formula
from ..formulas.hypergeometric import term_tree, tree_of_term
from ..formulas.length import length
from ..formulas.shortest import shortest
from ..formulas.tree import Node
from ..operators import euclid
from ..operators.euclid import Operator
from ..recurrences.compare import first_difference
from ..recurrences.interlacing import may_interlace
from ..recurrences.least import guess_lower
from ..recurrences.recurrence import Recurrence
from ..recurrences.term import Term
from .argument import SummedArgument
from .endings import ending_ratio
from .totals import field_of_solutions, solutions_over, total_of

MAX_PERIOD = 12
MAX_EXCEPTIONS = 50  # with more values of their own, the formula starts after them


class _Tail(NamedTuple):
    """A formula that has values from ``start`` on, and should be right from ``regular`` on."""

    formula: Formula
    start: int
    regular: int


def closed_form(sequence: Recurrence) -> SummedArgument | None:
    """``None`` is a theorem, and ``InputError`` says why the question stays open."""
    if sequence.definition.index.is_q:
        raise InputError("cannot decide whether there is a closed form: this is a q-series")
    search = _Search(sequence)
    for tail in search.tails():
        argument = search.completed(tail)
        if first_difference(argument.sequence, sequence, argument.valid_from) is None:
            return argument
        search.doubt = "a candidate could not be proved"
    if search.doubt:
        raise InputError(f"cannot decide whether there is a closed form: {search.doubt}")
    return None


class _Search:
    def __init__(self, sequence: Recurrence) -> None:
        self.sequence, self.index, self.doubt = sequence, sequence.definition.index, ""
        given, start = sequence.definition.annihilator()
        stripped = euclid.stripped(self.index, dict(enumerate(given)))
        self.regular = self.index.past_singularities(given, start) + len(given) - len(stripped)
        self.operator = self.index.primitive(stripped)
        self.solutions = solutions_over(self.index, self.operator)

    def tails(self) -> Iterator[_Tail]:
        """The most readable first: rational constants, square roots, cases, other numbers."""
        yield from self._totals(self.index.field)
        try:
            field = field_of_solutions(self.index, self.operator, self.solutions)
        except InputError as error:
            field, self.doubt = self.index.field, str(error)
        larger = [field] * (field is not self.index.field)
        if larger and fields.radicals(fields.constants(field)):
            yield from self._totals(larger.pop())
        for period, operators in self._sections():
            yield from self._interlaced(period, operators)
        for field in larger:
            yield from self._totals(field)

    def completed(self, tail: _Tail) -> SummedArgument:
        """The formula with the first values put right, or else started after them."""
        formula, start, regular = tail
        gaps = self._gaps(formula, range(start, regular))
        for extra in self._endings(self.index.over(formula.field), gaps):
            whole = replace(formula, tree=build.total([formula.tree, extra]))
            with suppress(InputError):
                if not self._gaps(whole, range(start, regular + 1)):
                    return SummedArgument(shortest(whole, start), start)
        start = max(gaps, default=start - 1) + 1
        return SummedArgument(shortest(formula, start), start)

    def _totals(self, field: Field) -> Iterator[_Tail]:
        index = self.index.over(field)
        solutions = self.solutions if index is self.index else solutions_over(index, self.operator)
        terms = total_of(index, solutions, self.sequence, self.regular, len(self.operator) - 1)
        if terms is not None:
            start = _start(terms, self.sequence.offset)
            formula = Formula(_tree(terms, start, index.variable), field, index.variable)
            yield _Tail(formula, start, max(self.regular, start))

    def _sections(self) -> Iterator[tuple[int, list[Operator]]]:
        """Periods that may help, each with guessed operators for the terms of each residue."""
        known = {1: [self.operator]}
        for period in range(2, MAX_PERIOD + 1):
            # A longer period helps only if the sections by each of its divisors still interlace.
            if all(
                any(may_interlace(self.index, operator, int(p**e)) for operator in operators)
                for divisor, operators in known.items()
                if period % divisor == 0
                for p, e in ZZ(period // divisor).factor()
            ):
                guesses = (guess_lower(self.sequence, period, r) for r in range(period))
                found = list(filter(None, takewhile(bool, guesses)))
                if len(found) == period:
                    known[period] = found
                    yield period, found

    def _interlaced(self, period: int, operators: Sequence[Operator]) -> Iterator[_Tail]:
        index, branches, regular = self.index, [], self.regular // period + 1
        for residue, operator in enumerate(operators):
            regular = index.past_singularities(operator, regular)
            terms = total_of(
                index,
                solutions_over(index, operator),
                lambda m, r=residue: self.sequence[period * m + r],  # type: ignore[misc]
                regular,
                len(operator) - 1,
            )
            if terms is None:
                return
            branches.append(terms)
        first = _start([term for terms in branches for term in terms], 0)
        n = build.name(index.variable)
        part = build.call("floor", build.quotient(n, build.number(period)))
        trees = [_tree(terms, first, n.value).replace(n.value, part) for terms in branches]
        formula = Formula(build.call("cases", n, *trees), index.field, n.value)
        yield _Tail(
            formula, max(period * first, self.sequence.offset), period * max(regular, first)
        )

    def _gaps(self, formula: Formula, indices: range) -> dict[int, Scalar]:
        gaps = ((n, fields.convert(self.sequence[n], formula.field) - formula(n)) for n in indices)
        return {n: gap for n, gap in gaps if gap}

    def _endings(self, index: Index, gaps: dict[int, Scalar]) -> Iterator[Node]:
        """Formulas that may have these values, and are 0 elsewhere."""
        if ratio := ending_ratio(index, gaps):
            yield term_tree(index, ratio, min(gaps), gaps[min(gaps)], index.variable)
        if len(gaps) <= MAX_EXCEPTIONS:
            offsets = (build.total([build.name(index.variable), build.number(-n)]) for n in gaps)
            spikes = (build.call("binomial", build.ZERO, offset) for offset in offsets)
            yield build.combination(zip(gaps.values(), spikes))


def _start(terms: Sequence[Term], least: int) -> int:
    return max([least, *(term.start for term in terms)])


def _tree(terms: Sequence[Term], start: int, variable: str) -> Node:
    return build.total(_written(term, start, variable) for term in terms)


def _written(term: Term, start: int, variable: str) -> Node:
    """Its rational part may stand in front, or be taken into the factorials."""
    index, trees = term.index, [tree_of_term(term, start, variable)]
    if index.past_roots([term.rational.numerator()], start) == start:
        trees.append(term_tree(index, term.ratio(), start, term(start), variable))
    return min(trees, key=lambda tree: length(Formula(tree, index.field, variable)))
