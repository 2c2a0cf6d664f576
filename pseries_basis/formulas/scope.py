"""The variables of one formula: between its trees and linear forms or polynomials in them."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property, reduce

from sage.rings.polynomial.polynomial_ring_constructor import PolynomialRing
from sage.rings.rational_field import QQ

from ..algebra.fields import Field, Polynomial, Scalar
from . import build, forms
from .forms import Form
from .tree import Node

MAX_EXPANDED_POWER = 30


class Scope:
    """``symbols`` are the trees that the slots of a form stand for: names, or square roots."""

    def __init__(self, symbols: Sequence[Node]) -> None:
        self.symbols = tuple(symbols)
        self.zero: Form = (0,) * (len(symbols) + 1)
        self._units = {symbol: self.unit(slot) for slot, symbol in enumerate(symbols)}
        self._trees: dict[Form, Node] = {}

    def unit(self, slot: int) -> Form:
        """The form of one symbol, or of the constant 1 for the slot -1."""
        form = list(self.zero)
        form[slot] = 1
        return tuple(form)

    def constant(self, value: Scalar) -> Form:
        return forms.shifted(self.zero, value)

    def form(self, tree: Node) -> Form | None:
        """The tree as a linear form, if it is written as one."""
        if tree.kind == "number":
            return self.constant(int(tree.value))
        if tree.kind in ("name", "call"):
            return self._units.get(tree)
        parts = []
        for arg in tree.args:
            if (part := self.form(arg)) is None:
                return None
            parts.append(part)
        if tree.kind == "sum":
            return reduce(forms.plus, parts)
        if tree.kind == "negative":
            return forms.times(parts[0], -1)
        *others, last = sorted(parts, key=forms.is_constant, reverse=True)
        if tree.kind == "product" and all(map(forms.is_constant, others)):
            form = reduce(forms.times, (other[-1] for other in others), last)
            return tuple(map(int, form)) if forms.is_whole(form) else form
        if tree.kind == "inverse" and forms.is_constant(last) and last[-1]:
            return self.constant(~QQ(last[-1]))
        return None

    def tree(self, form: Form) -> Node:
        """With a positive term first, and variables over a common denominator."""
        if form not in self._trees:
            scale = 1 if forms.is_whole(form[:-1]) else forms.primitive(form)[0].denominator()
            pairs = [(c * scale, s) for c, s in zip(form, (*self.symbols, build.ONE)) if c]
            if pairs and pairs[0][0] < 0:
                pairs.sort(key=lambda pair: pair[0] < 0)
            terms = (build.product([build.number(c), symbol]) for c, symbol in pairs)
            self._trees[form] = build.quotient(build.total(terms), build.number(scale))
        return self._trees[form]

    @cached_property
    def ring(self) -> Field:
        return PolynomialRing(QQ, len(self.symbols), "x")

    def as_polynomial(self, form: Form) -> Polynomial:
        return sum((c * x for c, x in zip(form, self.ring.gens()) if c), self.ring(form[-1]))

    def as_form(self, linear: Polynomial) -> Form:
        slopes = map(linear.monomial_coefficient, self.ring.gens())
        return (*slopes, linear.constant_coefficient())

    def polynomial(self, tree: Node) -> Polynomial | None:
        """The tree as a polynomial, if it is written as one."""
        if tree.kind in ("number", "name", "call", "inverse"):
            form = self.form(tree)
            return None if form is None else self.as_polynomial(form)
        if tree.kind == "power":
            base, exponent = tree.args
            if exponent.kind != "number" or (base.args and exponent.value > MAX_EXPANDED_POWER):
                return None
            found = self.polynomial(base)
            return None if found is None else found ** int(exponent.value)
        parts = []
        for arg in tree.args:
            if (part := self.polynomial(arg)) is None:
                return None
            parts.append(part)
        if tree.kind == "negative":
            return -parts[0]
        return self.ring.sum(parts) if tree.kind == "sum" else self.ring.prod(parts)

    def polynomial_tree(self, p: Polynomial) -> Node:
        """Expanded, over a common denominator."""
        if p.degree() <= 1:
            return self.tree(self.as_form(p))
        scale = p.denominator()
        terms = (
            build.product([build.number(c * scale), *map(build.power, self.symbols, exponents)])
            for c, exponents in zip(p.coefficients(), p.exponents())
        )
        return build.quotient(build.total(terms), build.number(scale))

    def tidied(self, tree: Node) -> Node:
        """The tree with its linear parts collected."""
        if not tree.args:
            return tree
        if (form := self.form(tree)) is not None and (tree.names() or tree.kind == "sum"):
            return self.tree(form)
        return Node(tree.kind, tree.value, tuple(map(self.tidied, tree.args)))

    def conditions(self, variable: Form, limit: Node, side: int) -> list[Form] | None:
        """What a lower (``side=1``) or upper (``-1``) limit says of the variable, if linear."""
        if limit.is_call("max" if side > 0 else "min"):
            parts = [self.conditions(variable, arg, side) for arg in limit.args]
            return None if None in parts else [row for part in parts for row in part or ()]
        terms = limit.args if limit.kind == "sum" else (limit,)
        curved = [term for term in terms if self.form(term) is None]
        straight = self.form(build.total(term for term in terms if term not in curved))
        if curved[1:] or straight is None or not forms.is_whole(straight):
            return None
        if curved:
            sign = -1 if curved[0].kind == "negative" else 1
            call = curved[0].args[0] if sign < 0 else curved[0]
            inner = self.form(call.args[0]) if call.is_call("floor", "ceil") else None
            if inner is None:
                return None
            direction = sign if call.value == "ceil" else -sign
            straight = forms.plus(straight, inner, sign)
            if direction != side:  # rounded outward, so the limit reaches almost 1 further
                step = QQ.one() / forms.primitive(inner)[0].denominator()
                straight = forms.shifted(straight, direction * (1 - step))
        return [forms.rounded(forms.times(forms.minus(variable, straight), side))]

    def limit(self, slot: int, conditions: Sequence[Form], side: int) -> Node:
        """The inverse of :meth:`conditions`."""
        trees = []
        for row in conditions:
            if (scale := row[slot] * side) > 0:
                top = forms.times(forms.substituted(row, slot, self.zero), -side)
                trees.append(self._rounded_quotient(top, scale, side))
        return build.call("max" if side > 0 else "min", *trees) if trees[1:] else trees[0]

    def _rounded_quotient(self, top: Form, bottom: int, side: int) -> Node:
        if bottom == 1:
            return self.tree(top)
        if top[-1] * side == 1 - bottom:  # ceil((n - 1)/2) is floor(n/2)
            top, side = forms.shifted(top, -top[-1]), -side
        whole = top[-1] // bottom if top[-1] % bottom == 0 else 0
        fraction = build.quotient(
            self.tree(forms.shifted(top, -whole * bottom)), build.number(bottom)
        )
        return build.total(
            [build.call("ceil" if side > 0 else "floor", fraction), build.number(whole)]
        )
