"""
A formula as a total of pieces, on each of which the summand is one valid term.

A nested sum is a sum over a polyhedron. But an inner sum that involves only one outer variable is
read as a sequence of its own, if a lemma gives its recurrence; and so are sums that multiply.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import cache, partial
from math import inf

from sage.rings.rational_field import QQ

from ...algebra import fields
from ...algebra.index import Index, index_over
from ...deadline import checkpoint
from ...errors import InputError
from ...formulas import build
from ...formulas.formula import Formula, depth_of
from ...formulas.tree import Node
from ..evidence import Evidence
from . import cuts, named, regions, terms
from .arguments import AS_DIVISOR, Arguments, free_names, refusal
from .cells import Cell
from .domain import defined_from
from .factors import Factors
from .pieces import Piece, Total, gathered
from .scope import Scope
from .space import Space
from .terms import Term

MAX_VARIABLES = 12

# For an inner sum and the least index at which it is needed: evidence from there on, if any.
Lemmas = Callable[[Formula, int], Evidence | None]


def index_of(formula: Formula) -> Index:
    return index_over(formula.field, variable=formula.variable)


class Reading:
    """One formula from the index ``start`` on. Limits keep out what is too large to telescope."""

    def __init__(self, formula: Formula, start: int, is_limited: bool = True) -> None:
        self.formula, self.start = formula, start
        self.space = Space(index_of(formula), _variable_names(formula), is_limited)
        self.arguments = Arguments(formula)
        self.factors = Factors(self.arguments)

    def outermost(self, first: int) -> Scope:
        length = self.space.length
        binding = build.name(self.formula.variable), regions.unit(length, 1)
        return Scope(self.space, Cell(1, 0, 0, ()).from_index(first, length), (binding,))

    def defined_from(self) -> int:
        return defined_from(self.factors, self.outermost(self.start), self.start)

    def total(self, lemmas: Lemmas) -> Total:
        return gathered(self.space, *self.pieces(lemmas))

    def pieces(self, lemmas: Lemmas, period: int = 1) -> tuple[Sequence[Piece], int]:
        """Each within one residue class of the index, and the index from which they hold."""
        first, expansion = self.defined_from(), Expansion(self.factors, lemmas)
        scope = replace(self.outermost(first), terms=(terms.make(self.space, self.space.one),))
        step = regions.times(regions.unit(self.space.length, 1), QQ((1, period)))
        return [
            Piece(part.cell, part.terms)
            for residue, _ in scope.by_residue([step])
            for part in expansion.times(self.formula.tree, residue, is_alone=True)
        ], first


class Expansion:
    """Multiplies out a formula that is known to have a value throughout the scope."""

    def __init__(self, factors: Factors, lemmas: Lemmas) -> None:
        self.factors, self.arguments, self.lemmas = factors, factors.arguments, lemmas

    def times(
        self, node: Node, scope: Scope, exponent: int = 1, is_alone: bool = False
    ) -> list[Scope]:
        """The scope's terms times a power of the node, which no other sum multiplies if alone."""
        checkpoint()
        parts = self._times(node, scope, exponent, is_alone and exponent == 1)
        return [part.back_in(scope) for part in parts]

    def _times(self, node: Node, scope: Scope, exponent: int, is_alone: bool) -> Iterable[Scope]:
        arguments = self.arguments
        if not exponent:
            return [scope]
        if arguments.is_rational(node, scope):
            return self._rational(node, scope, exponent)
        if node.kind == "product":
            return self._each(node.args, scope, exponent, is_alone)
        if node.kind == "negative":
            return self._each([build.number(-1), *node.args], scope, exponent, is_alone)
        if node.kind == "inverse":
            return self.times(node.args[0], scope, -exponent)
        if node.kind == "power" and (degree := arguments.whole(node.args[1], scope)) is not None:
            return self.times(node.args[0], scope, exponent * degree, is_alone)
        if node.is_call("cases"):
            branches = self.factors.branches(node, scope)
            return [s for p, b in branches if b for s in self.times(b, p, exponent, is_alone)]
        if node.kind != "sum" and not node.is_call("sum"):
            return _multiplied(self.factors.cases(node, scope), exponent)
        if exponent < 0:
            raise refusal(node, AS_DIVISOR)
        if exponent > 1:
            return self._each([node] * exponent, scope, 1, False)
        if node.kind == "sum":
            return [part for arg in node.args for part in self.times(arg, scope, 1, is_alone)]
        return self._sum(node, scope, is_alone)

    def _rational(self, node: Node, scope: Scope, exponent: int) -> Iterator[Scope]:
        for part in self.arguments.resolved([node], scope):
            if ratio := self.arguments.rational(node, part):
                yield part.times(terms.make(scope.space, ratio), exponent)

    def _each(
        self, nodes: Sequence[Node], scope: Scope, exponent: int, is_alone: bool
    ) -> list[Scope]:
        is_alone = is_alone and sum(depth_of(node) > 0 for node in nodes) < 2
        parts = [scope]
        for node in nodes:
            parts = _joined(s for part in parts for s in self.times(node, part, exponent, is_alone))
        return parts

    def _sum(self, node: Node, scope: Scope, is_alone: bool) -> list[Scope]:
        if not is_alone and (parts := self._by_lemma(node, scope)) is not None:
            return parts
        inside = self.arguments.inside(node, scope)
        return [part for inner in inside for part in self.times(node.args[0], inner)]

    def _by_lemma(self, node: Node, scope: Scope) -> list[Scope] | None:
        """The sum as a sequence, times the factors of its summand that are free of its variable."""
        body, name, low, high = node.args
        free, bound = _separated(body, name.value)
        ranged = self._where_not_empty(node, scope) if free else [scope]
        inner = build.sum_over(build.product(bound), name.value, low, high)
        outer = free_names(inner) & scope.names()
        if ranged is None or len(outer) != 1:
            return None
        formula = replace(self.arguments.formula, tree=inner, variable=outer.pop())
        cases: list[tuple[Scope, Term | cuts.Void]] = []
        for part in ranged:
            form = cuts.as_form(part.lookup(build.name(formula.variable)) or ())
            first = regions.least(part.cell.region, form)
            lemma = self.lemmas(formula, int(first)) if abs(first) < inf else None
            if lemma is None:
                return None
            key = inner, formula.variable, lemma.valid_from
            number = scope.space.number_of(key, partial(_sequence, lemma))
            cases += cuts.called(part, number, form)
        return [s for part in _multiplied(cases, 1) for s in self._each(free, part, 1, False)]

    def _where_not_empty(self, node: Node, scope: Scope) -> list[Scope] | None:
        """The parts of the scope in which the sum has a term, unless rounding decides that."""
        parts = []
        for inner in self.arguments.inside(node, scope):
            place, region = inner.cell.dimension + 1, inner.cell.region
            slopes = [form[place] for form in region] or [0]
            if min(slopes) < -1 and max(slopes) > 1:
                return None
            cell = replace(
                inner.cell, dimension=place - 2, region=regions.eliminated(region, place)
            )
            parts.append(replace(inner, cell=cell).back_in(scope))
        return parts


def _separated(body: Node, name: str) -> tuple[list[Node], list[Node]]:
    """The factors without the name, and those with it."""
    factors = [build.power(base, e) for base, e in body.factors()]
    free = [factor for factor in factors if name not in free_names(factor)]
    return free, [factor for factor in factors if name in free_names(factor)]


def _sequence(lemma: Evidence) -> named.Named:
    formula, first = lemma.formula, lemma.valid_from
    described = lemma.index, formula.tree, formula.variable, cache(formula)
    return named.recurrent(*described, lemma.recurrence, first, first)


def _multiplied(cases: Iterable[tuple[Scope, Term | cuts.Void]], exponent: int) -> list[Scope]:
    return [part.times(value, exponent) for part, value in cases if isinstance(value, Term)]


def _joined(parts: Iterable[Scope]) -> list[Scope]:
    """One scope for each range, lest a power of a total have exponentially many."""
    found: dict[object, Scope] = {}
    for part in parts:
        key = part.cell, tuple(value for _, value in part.bindings)
        if key in found:
            part = replace(part, terms=terms.collected(part.space, found[key].terms + part.terms))
        found[key] = part
    return list(found.values())


def _variable_names(formula: Formula) -> list[str]:
    """The index, and enough variables of summation. The user's own names come first."""
    taken = list(fields.named_elements(formula.field))
    bound = [node.args[1].value for node in formula.tree.walk() if _binds(node)]
    names: list[str] = []
    for _ in range(1 + _variables_needed(formula, formula.tree)):
        names.append(fields.free_name([formula.variable, *bound, *"kjihl"], [*taken, *names]))
    return names


def _binds(node: Node) -> bool:
    return node.is_call("sum", "product") and len(node.args) == 4 and node.args[1].kind == "name"


def _variables_needed(formula: Formula, node: Node) -> int:
    counts = [_variables_needed(formula, arg) for arg in node.args]
    if node.kind == "product":
        return sum(counts)
    if node.kind == "power" and counts[0]:
        with suppress(InputError):
            degree = fields.as_integer(replace(formula, tree=node.args[1])(0)) or 1
            return counts[0] * min(abs(degree), MAX_VARIABLES)
    return _binds(node) + max(counts, default=0)
