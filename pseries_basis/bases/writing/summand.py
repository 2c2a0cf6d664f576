"""A summand under construction: factors go in by kind, and come out merged as a tree."""

from __future__ import annotations

from collections import Counter
from copy import copy
from fractions import Fraction
from math import gcd

from sage.rings.rational_field import QQ

from ...algebra import fields
from ...algebra.fields import Polynomial, Rational, Scalar
from ...algebra.index import Index, QIndex
from ...formulas import build, forms
from ...formulas.forms import Form
from ...formulas.shortening.product import Product, atom_tree, binomial, factorial_of, line
from ...formulas.tree import Node
from ...recurrences.term import Factors, Term, expand, factored, tally
from ..binomials import Binomial
from . import ranges, wording
from .ranges import MAX_DEPTH, Ranges

Q = build.name("q")


class Summand:
    """Each ``times_...`` method multiplies in place. ``at`` is a variable plus an integer."""

    def __init__(self, index: Index, within: Ranges) -> None:
        self.index, self.ranges, self.scope = index, within, within.scope
        self.constant = index.field.one()
        self.product = Product.one(self.scope)
        self.bases = [index.field.one()] * (MAX_DEPTH + 1)
        self.q_exponents = [QQ["k"].zero()] * (MAX_DEPTH + 1)
        self.others: wording.Factors = []
        self.last: wording.Factors = []  # the basis elements that are no binomials

    def inside(self, within: Ranges) -> Summand:
        other = copy(self)
        other.ranges = within
        for name in ("bases", "q_exponents", "others", "last"):
            setattr(other, name, list(getattr(self, name)))
        return other

    def bound_name(self) -> Node:
        taken = [
            *(symbol.value for symbol in self.scope.symbols[: len(self.ranges.limits) + 1]),
            *fields.named_elements(self.index.field),
        ]
        return build.name(fields.free_name("jilrs", taken))

    def times_term(self, term: Term, at: Form) -> None:
        index = self.index
        term = term.over(index)
        rational, factors = _absorbed(term)
        self._times_rational(index.shift(rational, at[-1]), at.index(1))
        self._times_power(term.core.constant, at)
        rising: Counter[Fraction] = Counter()
        for f, e in factors:
            if index.is_q:
                self._times_q_product(f, e, at)
            elif f.degree() > 1:
                self._times_product(f, e, at)
            elif (a := fields.as_rational(f[0])) is not None:
                rising[ranges.fraction(a)] += e
            else:
                self._times_rising(f[0], e, at)
        self._times_gammas(rising, at)

    def _times_power(self, base: Scalar, at: Form) -> None:
        self.bases[at.index(1)] *= base
        self.constant *= base ** at[-1]

    def _times_rational(self, f: Scalar, level: int) -> None:
        index, at = self.index, ranges.variable(level)
        factors = []
        for p, e in factored(index, f):
            (p,) = index.integral([p])
            slope, offset = (fields.as_integer(p[i]) for i in (1, 0))
            if index.is_q and p == index.gen:
                self.q_exponents[level] += e * QQ["k"].gen()
            elif not index.is_q and p.degree() == 1 and slope is not None and offset is not None:
                form = forms.shifted(forms.times(at, slope), offset)
                self.product = self.product.times((line(form), e))
            else:
                p = p * ~p[0] if index.is_q else p
                self.others.append((build.polynomial(index, p, self.scope.symbols[level]), e))
            factors.append((p, e))
        self.constant *= index.split(f / expand(index, factors))[0][0]

    def _times_factorial(self, form: Form, e: int) -> None:
        self.product = self.product.times((factorial_of(form), e))

    def _times_rising(self, a: Scalar, e: int, at: Form) -> None:
        """The rising factorial of a number that is no integer, as a binomial and a factorial."""
        field = self.index.field
        if fields.as_constant(a) is None and _starts_negative(build.scalar(a)):
            top = build.scalar(-a)
            self._times_power(field(-1) ** e, at)
        else:
            top = self.combination([(field.one(), at)], a - 1)
        self.others.append((build.call("binomial", top, self.scope.tree(at)), e))
        self._times_factorial(at, e)

    def _times_gammas(self, rising: Counter[Fraction], at: Form) -> None:
        """Gauss's multiplication formula turns full sets of fractions into factorials."""
        done: set[int] = set()
        while pending := {a.denominator for a, e in rising.items() if e} - done:
            done.add(d := max(pending))
            exponents = []
            if d <= 2 * len(rising) ** 2 + 6:
                exponents = [rising[Fraction(r, d)] for r in range(1, d + 1) if gcd(r, d) == 1]
            if exponents and (min(exponents) > 0 or max(exponents) < 0):
                e = min(exponents, key=abs)
                rising.subtract({Fraction(r, d): e for r in range(1, d + 1)})
                self._times_factorial(forms.times(at, d), e)
                self._times_power(self.index.field(d) ** (-d * e), at)
        for a, e in rising.items():
            if e:
                self._times_rising(self.index.field(QQ((a.numerator, a.denominator))), e, at)

    def _times_product(self, f: Polynomial, e: int, at: Form) -> None:
        index, name = self.index, self.bound_name()
        scale = 1 if index.is_q else index.integral_scale([f])
        self._times_power(index.field(scale) ** -e, at)
        body = build.polynomial(index, index.shift(f * scale, -1), name)
        self.others.append((build.call("product", body, name, build.ONE, self.scope.tree(at)), e))

    def _times_q_product(self, f: Polynomial, e: int, at: Form) -> None:
        if f == self.index.gen:
            k = QQ["k"].gen() + at[-1]
            self.q_exponents[at.index(1)] += e * k * (k - 1) / 2
        elif f.number_of_terms() == 2:
            a, base = build.scalar(-f.leading_coefficient()), build.power(Q, f.degree())
            self.others.append((build.call("q_pochhammer", self.scope.tree(at), a, base), e))
        else:
            self._times_product(f, e, at)

    def combination(self, pairs: list[tuple[Scalar, Form]], offset: Scalar) -> Node:
        """A linear combination of variables whose weights need not be integers."""
        offset += sum(c * at[-1] for c, at in pairs)
        return build.combination(
            [*((c, self.scope.symbols[at.index(1)]) for c, at in pairs), (offset, build.ONE)]
        )

    def times_binomial(self, factor: Binomial, x: Form, k: Form, is_q: bool) -> None:
        a, b, c, m, r = factor
        bottom = forms.plus(ranges.constant(r), k, m)
        slope, offset = fields.as_integer(a), fields.as_integer(c)
        if is_q or slope is None or offset is None:
            top = self.combination([(a, x), (self.index.field(b), k)], c)
            arguments = [top, self.scope.tree(bottom), *[Q] * is_q]
            self.last.append((build.call("q_binomial" if is_q else "binomial", *arguments), 1))
        else:
            upper = forms.plus(forms.plus(ranges.constant(offset), x, slope), k, b)
            self.product = self.product.times((binomial(upper, bottom), 1))

    def _q_power(self, valuation: int) -> wording.Factors:
        offset = valuation + sum(p[0] for p in self.q_exponents)
        parts = []
        for name, p in zip(self.scope.symbols, self.q_exponents):
            if p[1] and p[2] and not offset:
                content = p[2].gcd(p[1]) * p[2].sign()
                factor = build.combination([(p[2] / content, name), (p[1] / content, build.ONE)])
                parts.append((1, build.product([build.number(content), name, factor])))
            else:
                parts += [(p[2], build.power(name, 2)), (p[1], name)]
        exponent = build.combination([*parts, (offset, build.ONE)])
        return [] if exponent == build.ZERO else [(build.power(Q, exponent), 1)]

    def tree(self) -> Node:
        """The finished summand."""
        index, scope, product = self.index, self.scope, wording.grouped(self.product, self.ranges)
        constant, factors = self.constant * product.constant, []
        if isinstance(index, QIndex):
            valuation = index.valuation(constant)
            constant, factors = constant / index.point(valuation), self._q_power(valuation)
        rational = [fields.as_rational(base) for base in self.bases]
        number = fields.as_rational(constant)
        bases = tuple(QQ(base or 1) for base in rational)
        rest, powers = wording.power_factors(bases, QQ(number or 1), scope)
        for base, value, name in zip(self.bases, rational, scope.symbols):
            if value is None:
                powers.append((build.power(build.scalar(base), name), 1))

        def atoms(kind: str) -> wording.Factors:
            chosen = product.of_kind(kind)
            chosen.sort(key=lambda pair: (not pair[0].top[0], wording.width(pair[0], scope), pair))
            return [(atom_tree(atom, scope), e) for atom, e in chosen]

        factors = powers + factors + atoms("line") + self.others + atoms("factorial")
        factors = tally(factors + atoms("binomial") + self.last)
        return _quotient(constant * rest if number is None else rest, factors)


def _starts_negative(tree: Node) -> bool:
    return (tree.args[0] if tree.kind == "sum" else tree).kind == "negative"


def _absorbed(term: Term) -> tuple[Rational, Factors]:
    """
    The rational part and the core's factors, shifted so as to cancel all that they can of it.

    Otherwise ``binomial(t, k)`` would come with a ``k - t`` above and below the line, and have no
    value at the very ``t`` that users substitute.
    """
    index, rational, factors = term.index, term.rational, []
    for f, e in term.core.factors:
        is_plain = not index.is_q and f.degree() == 1 and fields.as_rational(f[0]) is not None
        if is_plain or not f[0] or index.integer_roots(f):
            factors.append((f, e))
            continue
        sign = 1 if e > 0 else -1
        for _ in range(abs(e)):
            g = f
            for step in (1, -1):
                # The product of g(j + 1) over j < k is that of g(j), times g(k)/g(0).
                while (end := index.shift(g, min(step, 0))).divides(
                    index.split(rational)[sign * step < 0]
                ):
                    rational *= (index.at(end, 0) / end) ** (sign * step)
                    g = index.shift(g, step)
            factors.append((g, sign))
    return rational, tally(factors)


def _quotient(constant: Scalar, factors: wording.Factors) -> Node:
    number = fields.as_rational(constant)
    top, bottom = map(build.scalar, (constant, 1) if number is None else number.as_integer_ratio())
    size = top.args[0] if top.kind == "negative" else top
    above, below = ([tree] * (tree != build.ONE) for tree in (size, bottom))
    for tree, e in factors:
        (above if e > 0 else below).append(build.power(tree, abs(e)))
    divisor = [Node("inverse", None, (build.in_order(below),))] if below else []
    quotient = build.in_order([*(above or [build.ONE]), *divisor])
    return Node("negative", None, (quotient,)) if size is not top else quotient
