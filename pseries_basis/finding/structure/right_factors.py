"""
Right factors of order 1: a sequence as hypergeometric terms times indefinite sums.

ALGORITHM:

Variation of constants, with all the hypergeometric solutions ``h_i`` at once, so that they cost
one sum sign between them. Let ``L = Q*M``, where ``M`` kills just their span. Then
``a = sum(h_i*u_i)``, and each difference of a ``u_i`` is a hypergeometric multiple of ``M a``,
which solves ``Q``. A hypergeometric difference is reduced; any other goes through the routes.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import cache
from itertools import zip_longest
from typing import NamedTuple

from sage.matrix.constructor import matrix

from ...algebra import fields
from ...algebra.fields import Rational, Scalar
from ...algebra.index import Index
from ...deadline import checkpoint
from ...formulas.length import length
from ...operators import euclid
from ...operators.euclid import Operator
from ...proofs.argument import Argument
from ...proofs.composite.argument import total_of
from ...recurrences.recurrence import Recurrence
from ...recurrences.term import Term, TermSum
from ..route import Problem, Route
from ..target import Defined
from .indefinite import Antidifference, Known, harmonic_sums, interlaced_sums, partial_sums
from .interlacing import solved_sections
from .parts import closed, sequence_of, times
from .reduction import Reduced, reductions
from .totals import without_a_term

RIVALS = 2  # of the ways to reduce the summands, so many are proposed


class Variation(NamedTuple):
    """One summand ``term(n)*u(n)`` of the target, and the differences ``u(n) - u(n - 1)``."""

    term: Term
    u: Known
    differences: Recurrence


class Share(NamedTuple):
    """A formula for such a summand."""

    terms: list[Term]
    sums: list[Argument]


class RightFactors(Route):
    name = "right factors"

    def proposals(self, problem: Problem) -> Iterator[Argument]:
        target = problem.defined
        # Where a term splits off, its sum would only telescope.
        if 0 < len(target.closed_terms) < target.order and not without_a_term(target):
            yield from _formulas(problem, target)


class StatedRightFactors(Route):
    """The least operator may hold only once a summand has ended; the given one knows of it."""

    name = "right factors"

    def proposals(self, problem: Problem) -> Iterator[Argument]:
        target = problem.defined
        if target.sequence is not target.stated and target.regular_from > target.due_from:
            stated = Defined(target.index, target.stated, target.stated)
            if stated.operator[0]:
                yield from _formulas(problem, stated, target.closed_terms)


def _formulas(
    problem: Problem, target: Defined, terms: Sequence[Term] | None = None
) -> Iterator[Argument]:
    choices = []
    for variation in variations(target, target.closed_terms if terms is None else terms):
        choices.append(list(_shares(problem, variation)))
        if not choices[-1]:
            return
    found = {}
    for row in zip_longest(*choices):
        shares = [share or own[0] for share, own in zip(row, choices)]
        argument = assembled(target, shares)
        found[argument.formula] = argument
    yield from (found[f] for f in sorted(found, key=lambda f: (f.depth, length(f)))[:RIVALS])


def assembled(target: Defined, shares: Sequence[Share]) -> Argument:
    terms = TermSum(target.index, (term for share in shares for term in share.terms)).terms
    sums = [part for share in shares for part in share.sums]
    return total_of([closed(target.index, terms, target.offset)] * bool(terms or not sums) + sums)


def share_of(term: Term, found: Antidifference, offset: int) -> Share:
    constant = fields.convert(found.constant, term.index.field)
    return Share([term.scaled(constant)], [times(term, found.sums, offset)])


def variations(target: Defined, terms: Sequence[Term]) -> Iterator[Variation]:
    index, count = target.index, len(terms)
    if not terms:
        return
    *rows, last = ([term.shifted(j).rational for term in terms] for j in range(count + 1))
    inverse = [list(row) for row in ~matrix(index.fractions, rows)]
    right = [-sum(c * row[j] for c, row in zip(last, inverse)) for j in range(count)]
    left = _left_quotient(index, target.operator, [*right, index.fractions.one()])
    for term, weights in zip(terms, inverse):
        # The difference at n is weights[-1](n)*(M a)(n - 1), over the core at n.
        ratio = term.core.ratio * weights[-1] / index.shift(weights[-1])
        operator = euclid.twisted(index, [index.shift(p, -1) for p in left], ratio)
        poles = [index.split(f)[1] for f in (*right, *(f for row in inverse for f in row))]
        regular = index.past_roots([*poles, *index.split(ratio)], target.tail) + count + 1
        yield _variation(target, term, weights, index.primitive(operator), regular)


def _variation(
    target: Defined, term: Term, weights: Sequence[Rational], operator: Operator, regular: int
) -> Variation:
    index = target.index

    @cache
    def u(n: int) -> Scalar:
        return sum(index.at(f, n) * target(n + j) for j, f in enumerate(weights)) / term.core(n)

    first = index.past_roots((index.split(f)[1] for f in weights), max(target.offset, 0))
    differences = sequence_of(index, operator, lambda n: u(n) - u(n - 1), first + 1, regular)
    known = Known(u, max(target.offset, 0), differences.holds_from())
    return Variation(term, known, differences)


def _left_quotient(index: Index, operator: Operator, monic: Sequence[Rational]) -> Operator:
    """A left multiple, by a rational function, of the ``Q`` with ``operator = Q*monic``."""
    rest, quotient = [index.fractions(p) for p in operator], []
    while len(rest) >= len(monic):
        checkpoint()
        steps = len(rest) - len(monic)
        quotient.append(rest.pop())
        for i, f in enumerate(monic[:-1]):
            rest[steps + i] -= quotient[-1] * index.shift(f, steps)
    return index.clear(quotient[::-1])[0]


def _shares(problem: Problem, variation: Variation) -> Iterator[Share]:
    term, u, differences = variation
    index, operator = term.index, differences.definition.equation.operator
    n = index.past_singularities(operator, differences.holds_from())
    if len(operator) == 2 and differences[n]:
        summand = Term.from_ratio(index, -operator[0] / operator[1]).with_value(n, differences[n])
        seen: list[Rational] = []
        for reduced in (Reduced(summand, summand.scaled(0)), *reductions(summand)):
            if reduced.rest.rational not in seen:
                seen.append(reduced.rest.rational)
                yield from _reduced_shares(problem, term, u._replace(regular=n), reduced)
    elif problem.depth and (part := problem.solve(differences, problem.depth - 1)):
        tree, sections = part.formula.tree, []
        if tree.is_call("cases"):
            own = Defined(index, differences)
            sections = solved_sections(problem, own, len(tree.args) - 1, problem.depth - 1)
        found = interlaced_sums(sections, u) if sections else partial_sums(part, u)
        yield share_of(term, found, u.offset)


def _reduced_shares(problem: Problem, term: Term, u: Known, reduced: Reduced) -> Iterator[Share]:
    index, rest, outside = term.index, reduced.rest, reduced.telescoped.shifted(1)
    regular = max(u.regular, outside.start, rest.start)
    inside = Known(lambda n: u.value(n) - outside(n), u.offset, regular)
    if not rest:
        yield Share([term * outside, term.scaled(inside.value(regular))], [])
        return
    found = harmonic_sums(rest, inside)
    if found is None and problem.depth:
        found = partial_sums(closed(index, [rest], u.offset), inside)
    if found is not None:
        terms, sums = share_of(term, found, u.offset)
        yield Share([term * outside, *terms], sums)
