"""From sums to a tree: which factors stand before a sum sign, and which terms share one."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

from sage.rings.rational_field import QQ

from ...algebra.fields import Scalar
from .. import build, forms
from ..forms import Form
from ..length import tree_length
from ..scope import Scope
from ..tree import Node
from .nest import Limits, Nest
from .powers import shortest_powers, upright
from .product import Atom, atom_tree, has_value

_ORDER = ("line", "polynomial", "factorial", "rising_factorial", "binomial", "other")


class _Factor(NamedTuple):
    tree: Node
    level: int  # it may stand under this many sum signs, and no fewer


class _Term(NamedTuple):
    constant: Scalar
    factors: dict[_Factor, int]
    limits: Limits

    def without(self, constant: Scalar, common: dict[_Factor, int]) -> _Term:
        left = {f: e - common.get(f, 0) for f, e in self.factors.items() if e != common.get(f)}
        return _Term(self.constant / constant, left, self.limits)


def tree_of(nests: Sequence[Nest]) -> Node:
    """The total of sums that stand in one region."""
    if not nests:
        return build.ZERO
    terms = [_term(nest, is_alone=len(nests) == 1) for nest in nests]
    return _total(terms, nests[0].outer.level, nests[0].scope)


def _term(nest: Nest, is_alone: bool) -> _Term:
    product, scope = nest.product, nest.scope
    signs = range(len(nest.limits))
    powers, constant = shortest_powers(product.bases, product.constant, is_alone)
    factors: dict[_Factor, int] = defaultdict(int)

    def add(tree: Node, e: int, atom: Atom | None = None) -> None:
        names = tree.names() if signs else set()
        count = max((i + 1 for i in signs if scope.symbols[nest.slot(i)].value in names), default=0)
        while atom and count in signs and not has_value(atom, e, nest.region(count), scope):
            count += 1
        factors[_Factor(tree, nest.outer.level + count)] += e

    for base, exponent, side in (upright(*power) for power in powers):
        add(build.power(build.number(base), scope.tree(exponent)), side)
    exponents: dict[Node, Form] = {}
    for atom, e in product.of_kind("power"):
        exponents[atom.body] = forms.plus(exponents.get(atom.body, scope.zero), atom.top, e)
    for body, exponent in exponents.items():
        side = -1 if all(c <= 0 for c in exponent[:-1]) and min(exponent) < 0 else 1
        add(build.power(body, scope.tree(forms.times(exponent, side))), side)
    atoms = [(atom_tree(atom, scope), e, atom) for atom, e in product.of_kind(*_ORDER)]
    for tree, e, atom in sorted(atoms, key=lambda entry: _place(entry[2], entry[0])):
        can_turn = is_alone and e % 2 and atom.kind == "line" and atom.top[-1] < 0
        if constant < 0 and can_turn and not nest.region().is_natural(atom.top):
            tree, constant = scope.tree(forms.times(atom.top, -1)), -constant
        # A factor that came from outside has a value there, though it is not known why.
        add(tree, e, None if atom in nest.outside else atom)
    return _Term(constant, dict(factors), nest.limits)


def _place(atom: Atom, tree: Node) -> tuple[int, bool, int, Form]:
    is_in_n = bool(atom.top and atom.top[0])
    is_number = not tree.names() or (atom.kind == "line" and tree.kind == "name" and not is_in_n)
    rank = -1 if is_number else _ORDER.index(atom.kind)
    return rank, not is_in_n, tree_length(tree), (*atom.top, *atom.bottom)


def _product(constant: Scalar, factors: dict[_Factor, int], *last: Node) -> Node:
    top, bottom = constant.as_integer_ratio()
    powers = [build.power(factor.tree, e) for factor, e in factors.items()]
    if top == -1 and bottom == 1 and not powers:
        return build.negative(build.product(last))
    return build.product([build.number(top), build.number(~QQ(bottom)), *powers, *last])


def _common(terms: Sequence[_Term], level: int) -> tuple[Scalar, dict[_Factor, int]]:
    shared = {}
    for factor, e in terms[0].factors.items():
        exponents = [term.factors.get(factor, 0) for term in terms]
        if factor.level <= level and all(e * other > 0 for other in exponents):
            shared[factor] = min(exponents, key=abs)
    sign = -1 if all(term.constant < 0 for term in terms) else 1
    return sign * QQ.zero().content([term.constant for term in terms]), shared


def _total(terms: Sequence[_Term], level: int, scope: Scope) -> Node:
    choices = [_side_by_side(terms, level, scope)]
    if terms[1:] and (common := _common(terms, level)) != (1, {}):
        rest = _side_by_side([term.without(*common) for term in terms], level, scope)
        choices.insert(0, _product(*common, rest))
    return min(choices, key=tree_length) if choices[1:] else choices[0]


def _side_by_side(terms: Sequence[_Term], level: int, scope: Scope) -> Node:
    trees, groups = [], defaultdict(list)
    for term in terms:
        if term.limits:
            groups[term.limits[0]].append(term)
        else:
            trees.append(_plain(term, scope, is_alone=len(terms) == 1))
    for group in groups.values():
        together = _sum(group, level, scope)
        if group[1:]:
            apart = build.total(_sum([term], level, scope) for term in group)
            together = min(together, apart, key=tree_length)
        trees.append(together)
    first = next((tree for tree in trees if tree.kind != "negative"), trees[0])
    if first.kind == "sum" and first.args[0].kind == "negative":
        first = next((t for t in trees if t.kind not in ("negative", "sum")), first)
    trees.remove(first)
    return build.total([first, *trees])


def _plain(term: _Term, scope: Scope, is_alone: bool) -> Node:
    """A polynomial is expanded if that is shorter; on its own, only if far shorter."""
    tree = _product(term.constant, term.factors)
    if any(f.tree.kind == "sum" for f in term.factors) and (p := scope.polynomial(tree)):
        expanded = scope.polynomial_tree(p)
        margin = 2 if is_alone and len(term.factors) > 1 else 1
        if margin * tree_length(expanded) < tree_length(tree):
            return expanded
    return tree


def _sum(terms: Sequence[_Term], level: int, scope: Scope) -> Node:
    common, rows = _common(terms, level), terms[0].limits[0]
    inner = [term.without(*common)._replace(limits=term.limits[1:]) for term in terms]
    low, high = (scope.limit(level + 1, rows, side) for side in (1, -1))
    summand = _total(inner, level + 1, scope)
    return _product(*common, build.sum_over(summand, scope.symbols[level + 1].value, low, high))
