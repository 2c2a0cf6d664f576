"""The tree of a summand: the term of an expansion, or the total of several shifted copies."""

from __future__ import annotations

from collections.abc import Sequence
from math import inf
from typing import NamedTuple

from sage.rings.integer_ring import ZZ
from sage.rings.rational_field import QQ

from ...algebra import fields
from ...algebra.fields import Field, Polynomial, Scalar
from ...formulas import build, forms
from ...formulas.forms import Form, Region
from ...formulas.scope import Scope
from ...formulas.tree import Node
from ...proofs.generating.chain import Chain
from ...proofs.generating.gammas import as_polynomial, negated, plain, ring_of
from ...proofs.generating.implicit import Implicit
from ...proofs.generating.jacobi import Jacobi
from ...proofs.generating.part import Placed
from .pieces import is_negated


class Factor(NamedTuple):
    """``base^bottom`` times the coefficient of this kind."""

    kind: str  # of a step; or "negated" for such a binomial, or "divisor"
    base: Scalar
    top: Form
    bottom: Form


def _is_delta(factor: Factor) -> bool:
    """Whether this is a binomial such as ``binomial(k - 1, k)``, which is nearly always 0."""
    excess = plain(forms.minus(factor.top, factor.bottom))
    is_whole = forms.is_constant(excess) and type(excess[-1]) is int
    return factor.kind == "binomial" and is_whole and excess[-1] < 0


class Summands:
    """Writes summands in the variables of the scope, for the points of the region."""

    def __init__(self, field: Field, scope: Scope, region: Region, n: Form) -> None:
        self.field, self.scope, self.region, self.n = field, scope, region, n
        self.ring = ring_of(field, len(n) - 1)

    def total(self, copies: Sequence[Placed], merged: bool) -> Node | None:
        """What the copies share, times a total of the rest; if ``merged``, that is a polynomial."""
        if isinstance(expansion := copies[0].copy.expansion, Implicit):
            return None if merged else self._implicit(expansion, copies[0].indices)
        columns = [self._oriented(column) for column in zip(*map(self._factors, copies))]
        if any(_is_delta(factor) for column in columns for factor in column):
            return None
        leaders = [max(column, key=lambda factor: factor.bottom[-1]) for column in columns]
        scales = [placed.copy.scale for placed in copies]
        for column, leader in zip(columns, leaders):
            lags = (factor.bottom[-1] - leader.bottom[-1] for factor in column)
            scales = [scale * leader.base**lag for scale, lag in zip(scales, lags)]
        varying = [column for column in columns if len(set(column)) > 1]
        if not varying:
            rest = [build.scalar(sum(scales))]
        elif merged:
            rest = self._merged(varying[0], scales) if len(varying) == 1 else []
        else:
            common = self._content(scales)
            coefficients = (build.product(map(self._coefficient, row)) for row in zip(*varying))
            rest = [
                build.scalar(common),
                build.combination(zip((c / common for c in scales), coefficients)),
            ]
        if not rest or rest[0] == build.ZERO:
            return rest[0] if rest else None
        shared = [self._coefficient(column[0]) for column in columns if column not in varying]
        powers = self._powers([(leader.base, leader.bottom) for leader in leaders])
        return build.product([rest[0], *powers, *shared, *rest[1:]])

    def _factors(self, placed: Placed) -> list[Factor]:
        chain, indices = placed.copy.expansion, placed.indices
        one, zero = self.field.one(), self.scope.zero
        if isinstance(chain, Jacobi):
            term = chain.term(self.ring, self.n, indices)
            pairs = zip(chain.scales, term.binomials)
            binomials = [Factor("binomial", scale, *entries) for scale, entries in pairs]
            return binomials + [Factor("divisor", one, form, zero) for form in term.divisors]
        assert isinstance(chain, Chain)
        found = [Factor("divisor", one, plain(f), zero) for f in chain.divisors(self.n, indices)]
        for place, (step, index) in enumerate(zip(chain.steps, indices)):
            top, kind, base = plain(chain.top(place, self.n, indices)), step.kind, step.scale
            if kind == "binomial" and forms.is_constant(top) and 2 * top[-1] == -1:
                found.append(Factor("central", -base / 4, zero, index))
            elif is_negated(step):
                found.append(Factor("negated", -base, top, index))
            else:
                found.append(Factor(kind, base, top, index))
        return found

    def _oriented(self, column: Sequence[Factor]) -> tuple[Factor, ...]:
        """With a binomial negated if that makes its upper entry positive."""
        kind, _, top, bottom = column[0]
        if kind != "binomial" or forms.is_constant(top):
            return tuple(column)
        top, other = (*top[:-1], 0), (*negated(top, bottom)[:-1], 0)
        if self.region.minimum(top) > -inf or self.region.minimum(other) == -inf:
            return tuple(column)
        return tuple(Factor("negated", -f.base, f.top, f.bottom) for f in column)

    def _tree(self, form: Form) -> Node:
        form = plain(form)
        if type(form[-1]) is int:
            return self.scope.tree(form)
        return build.total([self.scope.tree((*form[:-1], 0)), build.scalar(form[-1])])

    def _binomial(self, top: Form, bottom: Form) -> Node:
        top = plain(top)
        if type(top[-1]) is int and self.region.is_natural(top):
            bottom = forms.simpler(bottom, forms.minus(top, bottom))
        if forms.is_constant(bottom) and bottom[-1] in (0, 1):
            return build.power(self._tree(top), bottom[-1])
        return build.call("binomial", self._tree(top), self._tree(bottom))

    def _factorial(self, form: Form) -> Node:
        return build.call("factorial", self._tree(form))

    def _coefficient(self, factor: Factor) -> Node:
        kind, _, a, i = factor
        if kind == "binomial":
            return self._binomial(a, i)
        if kind == "negated":
            return self._binomial(negated(a, i), i)
        if kind == "central":
            return self._binomial(forms.plus(a, i, 2), i)
        if kind == "catalan":
            binomial = self._binomial(forms.shifted(forms.plus(a, i, 2), -1), i)
            return build.quotient(
                build.product([self._tree(a), binomial]), self._tree(forms.plus(a, i))
            )
        if kind == "exp":
            return build.quotient(build.ONE, self._factorial(i))
        if kind == "divisor":
            return build.quotient(build.ONE, self._tree(a))
        if type(a[-1]) is not int:
            return build.call("rising_factorial", self._tree(a), self._tree(i))
        last, before = (forms.shifted(form, -1) for form in (forms.plus(a, i), a))
        if forms.is_constant(before):
            return build.quotient(self._factorial(last), build.number(ZZ(before[-1]).factorial()))
        return build.quotient(self._factorial(last), self._factorial(before))

    def _powers(self, pairs: Sequence[tuple[Scalar, Form]]) -> list[Node]:
        """With equal bases together, and the signs apart."""
        exponents: dict[Scalar, Form] = {}
        for base, exponent in pairs:
            parts = [(base, 1)]
            if (rational := fields.as_rational(base)) is not None:
                top, bottom = rational.as_integer_ratio()
                parts = [(top.sign(), 1), (abs(top), 1), (bottom, -1)]
            for part, sign in parts:
                exponents[part] = forms.plus(exponents.get(part, self.scope.zero), exponent, sign)
        if -1 in exponents:
            exponents[-1] = tuple(c % 2 for c in exponents[-1])
        trees = []
        for base, exponent in exponents.items():
            is_inverse = max(exponent[:-1]) <= 0
            tree = self._tree(forms.times(exponent, -1) if is_inverse else exponent)
            if any(exponent):
                trees.append(
                    build.power(build.power(build.scalar(base), tree), -1 if is_inverse else 1)
                )
        return trees

    def _merged(self, column: Sequence[Factor], scales: Sequence[Scalar]) -> list[Node]:
        """A total of one coefficient at several indices, as a rational function times one."""
        kind, _, a, i = max(column, key=lambda factor: factor.bottom[-1])
        lags = [i[-1] - factor.bottom[-1] for factor in column]
        span, falling = max(lags), self._falling
        if any(factor.top != a for factor in column):
            return []
        if kind == "central" and not any(a):
            kind, a = "negated", forms.shifted(a, QQ((-1, 2)))
            scales = [scale / 4**lag for scale, lag in zip(scales, lags)]
            head = self._coefficient(Factor("central", 1, self.scope.zero, i))
        else:
            head = self._coefficient(Factor(kind, 1, a, i))
        below: list[Form] = []
        if kind == "exp":
            tops = [falling(i, lag) for lag in lags]
        elif kind == "negated" and forms.is_constant(a) and type(a[-1]) is int:
            count, head = -a[-1] - 1, build.ONE
            tops = [
                falling(forms.shifted(i, count - lag), count) / ZZ(count).factorial()
                for lag in lags
            ]
        elif kind == "negated":
            top = negated(a, i)
            tops = [falling(i, s) * falling(forms.shifted(top, -s), span - s) for s in lags]
            below = [forms.shifted(top, -s) for s in range(span)]
        elif kind == "binomial":
            top = forms.shifted(a, span)
            tops = [falling(i, s) * falling(forms.minus(top, i), span - s) for s in lags]
            below, head = [forms.shifted(top, -s) for s in range(span)], self._binomial(top, i)
        else:
            return []
        constant, fraction = self._fraction(sum(c * p for c, p in zip(scales, tops)), below)
        return [constant, fraction, head]

    def _falling(self, form: Form, count: int) -> Polynomial:
        return self.ring.prod(as_polynomial(self.ring, form) - j for j in range(count))

    def _fraction(self, top: Polynomial, below: Sequence[Form]) -> tuple[Node, Node]:
        """A constant, and the rest of a polynomial over some forms."""
        bottoms: list[Node] = []
        for p in (as_polynomial(self.ring, form) for form in below):
            if p.is_constant() or (self.field is QQ and p.divides(top)):
                top = top * ~p.constant_coefficient() if p.is_constant() else top // p
            else:
                scale = self._content(p.coefficients())
                top, bottoms = top * ~scale, [*bottoms, self._polynomial(p * ~scale)]
        if top.is_constant():
            constant, parts = top.constant_coefficient(), []
        elif self.field is QQ:
            factors = top.factor()
            constant, parts = factors.unit(), list(factors)
        else:
            constant, parts = self.field.one(), [(top, 1)]
        tops = []
        for p, e in parts:
            scale = self._content(p.coefficients())
            constant *= scale**e
            tops.append(build.power(self._polynomial(p * ~scale), int(e)))
        return build.scalar(constant), build.quotient(build.product(tops), build.product(bottoms))

    def _content(self, values: Sequence[Scalar]) -> Scalar:
        """What leaves coprime integers, the first of them positive."""
        if self.field is not QQ or not values:
            return self.field.one()
        content = QQ.zero()
        for value in values:
            content = content.gcd(value)
        return content * QQ(values[0]).sign()

    def _polynomial(self, p: Polynomial) -> Node:
        return build.combination(
            (c, build.product(map(build.power, self.scope.symbols, map(int, exponents))))
            for c, exponents in zip(p.coefficients(), p.exponents())
        )

    def _implicit(self, expansion: Implicit, indices: Sequence[Form]) -> Node:
        """The multinomial coefficient as binomials, which vanish where an index is negative."""
        m, linear = expansion.counts(self.n, indices)
        bases = [expansion.linear, *(c for c, *_ in expansion.monomials)]
        binomials, partial = [self._binomial(m, linear)], indices[0]
        for index in indices[1:]:
            partial = forms.plus(partial, index)
            binomials.append(self._binomial(partial, index))
        powers = self._powers(list(zip(bases, (linear, *indices))))
        return build.quotient(build.product([*powers, *binomials]), self._tree(m))
