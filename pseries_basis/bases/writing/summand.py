"""A summand under construction: factors go in by kind, and come out merged as text."""

from __future__ import annotations

from collections import Counter
from copy import copy
from fractions import Fraction
from math import gcd

from sage.rings.rational_field import QQ

from ...algebra import fields
from ...algebra.fields import Polynomial, Rational, Scalar
from ...algebra.index import Index, QIndex
from ...notation.printing import (
    as_factor,
    combination_text,
    polynomial_text,
    power_text,
    quotient_text,
    scalar_text,
)
from ...recurrences.term import Factors, Term, expand, factored, tally
from ..binomials import Binomial
from . import forms
from .forms import Form, Region
from .powers import power_factors
from .regroup import Product, atom_text, shortest


class Summand:
    """Each ``times_...`` method multiplies in place. ``at`` is a variable plus an integer."""

    def __init__(self, index: Index, region: Region) -> None:
        self.index, self.region = index, region
        self.constant = index.field.one()
        self.product = Product()
        self.bases = [index.field.one()] * (forms.MAX_DEPTH + 1)
        self.q_exponents = [QQ["k"].zero()] * (forms.MAX_DEPTH + 1)
        self.texts: list[tuple[str, int]] = []
        self.last: list[tuple[str, int]] = []  # the basis elements that are no binomials

    def within(self, region: Region) -> Summand:
        other = copy(self)
        other.region = region
        for name in ("bases", "q_exponents", "texts", "last"):
            setattr(other, name, list(getattr(self, name)))
        return other

    def bound_name(self) -> str:
        taken = [
            *self.region.names[: len(self.region.limits) + 1],
            *fields.named_elements(self.index.field),
        ]
        return fields.free_name("jilrs", taken)

    def polynomial_text(self, p: Polynomial, at: Form) -> str:
        name = self.region.names[at.index(1)]
        return polynomial_text(self.index, self.index.shift(p, at[-1]), name)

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
                rising[forms.fraction(a)] += e
            else:
                self._times_rising(f[0], e, at)
        self._times_gammas(rising, at)

    def _times_power(self, base: Scalar, at: Form) -> None:
        self.bases[at.index(1)] *= base
        self.constant *= base ** at[-1]

    def _times_rational(self, f: Scalar, level: int) -> None:
        index, at = self.index, forms.variable(level)
        factors = []
        for p, e in factored(index, f):
            (p,) = index.integral([p])
            slope, offset = (fields.as_integer(p[i]) for i in (1, 0))
            if index.is_q and p == index.gen:
                self.q_exponents[level] += e * QQ["k"].gen()
            elif not index.is_q and p.degree() == 1 and slope is not None and offset is not None:
                line = forms.plus(forms.constant(offset), at, slope)
                self.product = self.product.times((("line", line), e))
            else:
                p = p * ~p[0] if index.is_q else p
                self.texts.append((self.polynomial_text(p, at), e))
            factors.append((p, e))
        self.constant *= index.split(f / expand(index, factors))[0][0]

    def _times_factorial(self, form: Form, e: int) -> None:
        self.product = self.product.times((("factorial", form), e))

    def _times_rising(self, a: Scalar, e: int, at: Form) -> None:
        """The rising factorial of a number that is no integer, as a binomial and a factorial."""
        field = self.index.field
        if fields.as_constant(a) is None and scalar_text(a).startswith("-"):
            top = scalar_text(-a)
            self._times_power(field(-1) ** e, at)
        else:
            top = self.combination([(field.one(), at)], a - 1)
        self.texts.append((f"binomial({top}, {self.region.text(at)})", e))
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
        body = polynomial_text(index, index.shift(f * scale, -1), name)
        self.texts.append((f"product({body}, {name}, 1, {self.region.text(at)})", e))

    def _times_q_product(self, f: Polynomial, e: int, at: Form) -> None:
        if f == self.index.gen:
            k = QQ["k"].gen() + at[-1]
            self.q_exponents[at.index(1)] += e * k * (k - 1) / 2
        elif f.number_of_terms() == 2:
            a, base = scalar_text(-f.leading_coefficient()), power_text("q", f.degree())
            self.texts.append((f"q_pochhammer({self.region.text(at)}, {a}, {base})", e))
        else:
            self._times_product(f, e, at)

    def combination(self, pairs: list[tuple[Scalar, Form]], offset: Scalar) -> str:
        """The text of a linear combination of variables whose weights need not be integers."""
        offset += sum(c * at[-1] for c, at in pairs)
        return combination_text(
            [*((c, self.region.names[at.index(1)]) for c, at in pairs), (offset, "")]
        )

    def times_binomial(self, binomial: Binomial, x: Form, k: Form, is_q: bool) -> None:
        a, b, c, m, r = binomial
        bottom = forms.plus(forms.constant(r), k, m)
        slope, offset = fields.as_integer(a), fields.as_integer(c)
        if is_q or slope is None or offset is None:
            top = self.combination([(a, x), (self.index.field(b), k)], c)
            arguments = f"{top}, {self.region.text(bottom)}"
            self.last.append(
                (f"q_binomial({arguments}, q)" if is_q else f"binomial({arguments})", 1)
            )
        else:
            upper = forms.plus(forms.plus(forms.constant(offset), x, slope), k, b)
            self.product = self.product.times((("binomial", upper, bottom), 1))

    def _q_power(self) -> list[tuple[str, int]]:
        index = self.index
        if not isinstance(index, QIndex):
            return []
        exponents = list(self.q_exponents)
        total = index.valuation(self.constant) + sum(p[0] for p in exponents)
        self.constant /= index.point(index.valuation(self.constant))
        parts = []
        for name, p in zip(self.region.names, exponents):
            if p[1] and p[2] and not total:
                content = p[2].gcd(p[1]) * p[2].sign()
                line = combination_text([(p[2] / content, name), (p[1] / content, "")])
                text = combination_text([(content.numerator(), f"{name}*({line})")])
                parts.append((1, text + f"/{content.denominator()}" * (content.denominator() > 1)))
            else:
                parts += [(p[2], f"{name}^2"), (p[1], name)]
        text = combination_text([*parts, (total, "")])
        return [] if text == "0" else [(power_text("q", text), 1)]

    def text(self) -> str:
        """The finished summand. This uses the summand up."""
        product, region = shortest(self.product, self.region), self.region
        factors = self._q_power()
        constant = self.constant * QQ((product.constant.numerator, product.constant.denominator))
        rational = [fields.as_rational(base) for base in self.bases]
        number = fields.as_rational(constant)
        rest, powers = power_factors([QQ(b or 1) for b in rational], QQ(number or 1), region)
        constant = constant * rest if number is None else rest
        for base, value, name in zip(self.bases, rational, region.names):
            if value is None:
                powers.append((power_text(scalar_text(base), name), 1))

        def atoms(kind: str) -> list[tuple[str, int]]:
            chosen = [(atom, e) for atom, e in product.atoms if atom[0] == kind]
            chosen.sort(key=lambda pair: (not pair[0][1][0], len(atom_text(pair[0], region)), pair))
            return [(atom_text(atom, region), e) for atom, e in chosen]

        factors = powers + factors + atoms("line") + self.texts + atoms("factorial")
        factors = tally(factors + atoms("binomial") + self.last)
        return _quotient(constant, factors)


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


def _quotient(constant: Scalar, factors: list[tuple[str, int]]) -> str:
    number = fields.as_rational(constant)
    top, bottom = (
        (scalar_text(constant), "1") if number is None else map(str, number.as_integer_ratio())
    )
    if not factors:
        return quotient_text(top, bottom)
    sign = "-" if top.startswith("-") and as_factor(top[1:]) == top[1:] else ""
    above, below = ([as_factor(text)] if text != "1" else [] for text in (top[len(sign) :], bottom))
    for text, e in factors:
        (above if e > 0 else below).append(power_text(text, abs(e)))
    if len(factors) == len(above) == 1 and factors[0][1] == 1 and not below and not sign:
        return factors[0][0]
    return sign + quotient_text("*".join(above) or "1", "*".join(below) or "1")
