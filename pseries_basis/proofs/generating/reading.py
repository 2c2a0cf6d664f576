"""Reading a printed sum back: its limits as a polyhedron, and its summand as gamma terms."""

from __future__ import annotations

from collections.abc import Sequence
from functools import lru_cache, reduce
from operator import mul

from ...algebra import fields
from ...algebra.fields import Field, Polynomial, Scalar
from ...formulas import build, forms
from ...formulas.forms import Form
from ...formulas.formula import Limit
from ...formulas.scope import Scope
from ...formulas.tree import Node
from ...formulas.values import Literal
from ..evidence import require
from .domain import Domain
from .gammas import GammaTerm, binomial_gammas, is_integral, plain, ring_of


def in_residue_class(tree: Node, variable: str, period: int, residue: int) -> Node:
    """The tree at ``period*variable + residue``, without the floors that this makes linear."""
    scope = Scope([build.name(variable)])

    def resolved(node: Node) -> Node:
        if node == scope.symbols[0]:
            return scope.tree((period, residue))
        is_rebound = node.is_call("sum", "product") and node.args[1] == scope.symbols[0]
        require(not is_rebound, "formula: an index is used twice")
        node = Node(node.kind, node.value, tuple(map(resolved, node.args)))
        form = scope.form(node.args[0]) if node.is_call("floor", "ceil") else None
        if form is None or not forms.is_whole(form[:-1]):
            return node
        constant = fields.as_rational(form[-1])
        assert constant is not None
        whole = constant.floor() if node.value == "floor" else constant.ceil()
        return scope.tree((int(form[0]), int(whole)))

    return resolved(tree) if period > 1 else tree


def conditions_of(variable: str, limits: Sequence[Limit]) -> list[Form]:
    """The inequalities that hold exactly at the points within the limits."""
    names = [variable, *(limit.variable for limit in limits)]
    require(len(set(names)) == len(names), "formula: an index is used twice")
    scope, conditions = Scope([*map(build.name, names)]), []
    for slot, (_, low, high) in enumerate(limits, 1):
        for bound, side in ((low, 1), (high, -1)):
            rows = scope.conditions(scope.unit(slot), bound, side)
            require(rows and bound.names() <= set(names[:slot]), "formula: a limit is not linear")
            conditions += rows or []
    return conditions


@lru_cache(maxsize=1024)
def _constant(node: Node, field: Field) -> Scalar:
    return Literal(field)(node)


class Reader:
    """Reads summands, and has the domain see to it that each factor has a literal value."""

    def __init__(self, field: Field, names: Sequence[str], domain: Domain) -> None:
        self.field, self.domain = field, domain
        self.ring = ring_of(field, len(names))
        self.variables = dict(zip(names, self.ring.gens()))
        self.one = GammaTerm(self.ring.one())

    def terms(self, node: Node) -> list[GammaTerm]:
        if (polynomial := self._polynomial(node)) is not None:
            return [GammaTerm(polynomial)]
        if node.kind == "sum":
            return [term for arg in node.args for term in self.terms(arg)]
        found = [self.one]
        for factor, power in node.factors():
            if power < 0:
                parts = [self._inverse(factor)]
            elif factor.kind == "sum" or self._polynomial(factor) is not None:
                parts = self.terms(factor)
            else:
                parts = [self._factor(factor)]
            for _ in range(abs(power)):
                found = [term * part for term in found for part in parts]
        return found

    def _polynomial(self, node: Node) -> Polynomial | None:
        if node.kind == "name" and node.value in self.variables:
            return self.variables[node.value]
        if node.kind == "number":
            return self.ring(node.value)
        if node.kind in ("name", "call", "inverse", "power"):
            if node.names().isdisjoint(self.variables):
                return self.ring(_constant(node, self.field))
            if node.kind != "power" or node.args[1].kind != "number":
                return None
        parts = []
        for arg in node.args:
            if (part := self._polynomial(arg)) is None:
                return None
            parts.append(part)
        if node.kind == "power":
            return parts[0] ** int(node.args[1].value)
        if node.kind == "negative":
            return -parts[0]
        return self.ring.sum(parts) if node.kind == "sum" else reduce(mul, parts)

    def _form(self, node: Node, integral: bool = False) -> Form:
        p = self._polynomial(node)
        require(p is not None and p.degree() <= 1, "formula: an argument is not linear")
        assert p is not None
        slopes = [fields.as_integer(p.monomial_coefficient(v)) for v in self.ring.gens()]
        require(None not in slopes, "formula: an argument has a fractional slope")
        form = plain((*slopes, p.constant_coefficient()))
        require(not integral or is_integral(form), "formula: an argument is not an integer")
        return form

    def _factor(self, node: Node) -> GammaTerm:
        one, args = self.ring.one(), node.args
        if node.kind == "power":
            base = self._polynomial(args[0])
            require(base and base.is_constant(), "formula: the base of a power varies, or is 0")
            assert base is not None
            return GammaTerm(one, ((base.constant_coefficient(), self._form(args[1], True)),))
        if node.is_call("binomial") and len(args) == 2:
            top, bottom = self._form(args[0]), self._form(args[1], True)
            self.domain.require_unambiguous(top, bottom)
            return GammaTerm(one, binomials=((top, bottom),))
        gammas: tuple[tuple[Form, int], ...]
        if node.is_call("rising_factorial") and len(args) == 2:
            base, length = self._form(args[0]), self._form(args[1], True)
            self.domain.require_positive(forms.shifted(length, 1))
            gammas = ((forms.plus(base, length), 1), (base, -1))
        else:
            known = node.is_call("factorial", "catalan_number") and len(args) == 1
            require(known, "formula: a factor is not hypergeometric")
            k = self._form(args[0], True)
            gammas = ((forms.shifted(k, 1), 1),)
            if node.value == "catalan_number":
                doubled = forms.shifted(forms.times(k, 2), 1)
                gammas = ((doubled, 1), (forms.shifted(k, 1), -1), (forms.shifted(k, 2), -1))
        return GammaTerm(one, gammas=gammas)

    def _inverse(self, node: Node) -> GammaTerm:
        if (p := self._polynomial(node)) is not None:
            if p.is_constant():
                return GammaTerm(self.ring(~p.constant_coefficient()))
            return GammaTerm(self.ring.one(), divisors=(self._form(node),))
        term = self._factor(node)
        gammas = term.gammas + tuple(g for pair in term.binomials for g in binomial_gammas(*pair))
        for form, _ in gammas:
            self.domain.require_positive(form)
        powers = tuple((~base, exponent) for base, exponent in term.powers)
        return GammaTerm(term.polynomial, powers, tuple((form, -e) for form, e in gammas))
