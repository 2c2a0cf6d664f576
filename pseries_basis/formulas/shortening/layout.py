"""From sums to a tree: which factors stand before a sum sign, and which terms share one."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from sage.rings.rational_field import QQ

from ...algebra.fields import Scalar
from .. import build, forms
from ..forms import Form
from ..length import tree_length
from ..scope import Scope
from ..tree import Node
from .nest import Limits, Nest
from .powers import Power, shortest_powers, upright
from .product import Atom, Product, atom_tree, content, has_value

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
    # With a power for each variable, terms may have more in common.
    has_powers = nests[1:] and any(nest.limits and nest.product.bases[0] != 1 for nest in nests)
    choices = [
        _total(
            [_term(nest, not nests[1:], apart) for nest in nests],
            nests[0].outer.level,
            nests[0].scope,
        )
        for apart in [False, True][: 1 + bool(has_powers)]
    ]
    return min(choices, key=tree_length)


def _term(nest: Nest, is_alone: bool, powers_apart: bool) -> _Term:
    product, scope = nest.product, nest.scope
    signs = range(len(nest.limits))
    powers, constant = shortest_powers(product.bases, product.constant, is_alone, powers_apart)
    factors: dict[_Factor, int] = defaultdict(int)

    def add(tree: Node, e: int, atom: Atom | None = None) -> None:
        names = tree.names() if signs else set()
        count = max((i + 1 for i in signs if scope.symbols[nest.slot(i)].value in names), default=0)
        while atom and count in signs and not has_value(atom, e, nest.region(count), scope):
            count += 1
        factors[_Factor(tree, nest.outer.level + count)] += e

    atoms = dict(product.of_kind(*_ORDER))
    trees = {atom: atom_tree(atom, scope) for atom in atoms}
    varying = {symbol.value for symbol in scope.symbols[: nest.slot(len(signs))]}
    fixed = {trees[atom]: e for atom, e in atoms.items() if not trees[atom].names() & varying}
    written = list(_powers(powers, product, fixed, scope))
    for tree, e in sorted(fixed.items(), key=lambda pair: tree_length(pair[0])) + written:
        add(tree, e)
    for atom in sorted(atoms, key=lambda atom: _place(atom, trees[atom])):
        tree, e = trees[atom], atoms[atom]
        can_turn = is_alone and e % 2 and atom.kind == "line" and atom.top[-1] < 0
        if not tree.names() & varying:
            continue
        if constant < 0 and can_turn and not nest.region().is_natural(atom.top):
            tree, constant = scope.tree(forms.times(atom.top, -1)), -constant
        # A factor that came from outside has a value there, though it is not known why.
        add(tree, e, None if atom in nest.outside else atom)
    return _Term(constant, {f: e for f, e in factors.items() if e}, nest.limits)


def _powers(
    numeric: list[Power], product: Product, fixed: dict[Node, int], scope: Scope
) -> Iterator[tuple[Node, int]]:
    """The powers, as in ``(2*t)^k``. A ``fixed`` factor that is a base is taken into its power."""
    exponents: dict[Node, Form] = {}
    for atom, e in product.of_kind("power"):
        exponents[atom.body] = forms.plus(exponents.get(atom.body, scope.zero), atom.top, e)
    symbolic: dict[Form, list[Node]] = defaultdict(list)
    for base, exponent in exponents.items():
        offset = fixed.pop(base, 0) if base.names() else 0
        symbolic[forms.shifted(exponent, offset)].append(base)
    for base, exponent in numeric:
        if exponent in symbolic and all(other.names() for other in symbolic[exponent]):
            symbolic[exponent].insert(0, build.number(base))
        else:
            base, exponent, side = upright(base, exponent)
            yield build.power(build.number(base), scope.tree(exponent)), side
    for exponent, bases in symbolic.items():
        if any(exponent):
            side = -1 if all(c <= 0 for c in exponent[:-1]) and min(exponent) < 0 else 1
            is_joined = all(base.names() or base.kind != "product" for base in bases)
            for base in [build.product(bases)] if is_joined else bases:
                yield build.power(base, scope.tree(forms.times(exponent, side))), side


def _place(atom: Atom, tree: Node) -> tuple[int, bool, bool, int, Form]:
    """Those in ``n`` first; among them ``binomial(n, k)`` before a longer top."""
    is_in_n = bool(atom.top and atom.top[0])
    is_long = sum(map(bool, atom.top)) > 1
    return _ORDER.index(atom.kind), not is_in_n, is_long, tree_length(tree), atom.top + atom.bottom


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
    return sign * content(term.constant for term in terms), shared


def _total(terms: Sequence[_Term], level: int, scope: Scope) -> Node:
    choices = [_side_by_side(terms, level, scope)]
    if terms[1:] and (common := _common(terms, level)) != (1, {}):
        rest = _side_by_side([term.without(*common) for term in terms], level, scope)
        choices.insert(0, _product(*common, rest))
    return min(choices, key=tree_length) if choices[1:] else choices[0]


def _side_by_side(terms: Sequence[_Term], level: int, scope: Scope) -> Node:
    trees, groups = [], defaultdict(list)
    for term in sorted(terms, key=lambda term: any(f.tree.is_call("cases") for f in term.factors)):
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


def _absorbed(term: _Term, scope: Scope) -> _Term:
    """With ``2^n`` for the ``4*2^(n - 2)`` that a common denominator leaves."""
    constant = term.constant
    factors: dict[_Factor, int] = {}
    for factor, e in term.factors.items():
        if factor.tree.kind == "power" and factor.tree.args[0].kind == "number" and e == 1:
            base, exponent = factor.tree.args
            form = scope.form(exponent) if base.value > 1 else None
            while form and form[-1] < 0 and constant.numerator() % base.value == 0:
                constant, form = constant / base.value, forms.shifted(form, 1)
                factor = factor._replace(tree=build.power(base, scope.tree(form)))
        factors[factor] = factors.get(factor, 0) + e
    return term._replace(constant=constant, factors=factors)


def _plain(term: _Term, scope: Scope, is_alone: bool) -> Node:
    """A polynomial is expanded if that is shorter; on its own, only if far shorter."""
    term = _absorbed(term, scope)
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
