"""
What a coefficient is a function of: the index ``n`` itself, or ``q^n``.

Everything that shifts or evaluates a coefficient goes through an :class:`Index`, so one
body of code serves recurrences and q-recurrences.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from functools import cache
from itertools import combinations

from sage.libs.pari import pari
from sage.misc.misc_c import prod
from sage.rings.polynomial.polynomial_ring_constructor import PolynomialRing
from sage.rings.rational_field import QQ
from sage.structure.factorization import Factorization

from ..deadline import checkpoint, expect_heavy_work
from ..errors import InputError
from . import fields
from .fields import Field, Polynomial, Rational, Scalar

HEAVY_DEGREE = 500


def index_over(field: Field, is_q: bool = False, variable: str = "n") -> Index:
    """The one such index, so that they compare by identity. It yields its name to a parameter."""
    if is_q and "q" not in fields.parameters(field):
        field = fields.with_parameters(field, ["q"])
    if variable in fields.parameters(field):
        variable = fields.free_name("nmrst", fields.parameters(field))
    return _unique(QIndex if is_q else Index, field, variable)


@cache
def _unique(kind: type[Index], field: Field, variable: str) -> Index:
    return kind(field, variable)


def common_index(*indices: Index) -> Index:
    field = fields.join(*(i.field for i in indices))
    variable = next((i.variable for i in indices if i.variable != "n"), "n")
    return index_over(field, any(i.is_q for i in indices), variable)


class Index:
    """Polynomials and rational functions in ``n``, with the shift ``n -> n + 1``."""

    is_q = False

    def __init__(self, field: Field, variable: str) -> None:
        self.field, self.variable = field, variable
        self.ring = PolynomialRing(field, f"q_{variable}" if self.is_q else variable)
        self.fractions = self.ring.fraction_field()
        self.gen = self.ring.gen()

    def __reduce__(self) -> tuple[object, ...]:
        return index_over, (self.field, self.is_q, self.variable)

    def over(self, *others: Field) -> Index:
        return index_over(fields.join(self.field, *others), self.is_q, self.variable)

    def point(self, k: int) -> Scalar:
        """The value of the variable at index ``k``."""
        return self.field(k)

    def _image(self, scale: int, offset: int) -> Polynomial:
        return self.ring([offset, scale])

    def split(self, f: Rational) -> tuple[Polynomial, Polynomial]:
        """The numerator and the monic denominator."""
        if f.parent() is not self.fractions:
            return self.ring(f), self.ring.one()
        top, bottom = f.numerator(), f.denominator()
        lead = bottom.leading_coefficient()
        return (top, bottom) if lead == 1 else (top * ~lead, bottom * ~lead)

    def simplest(self, f: Rational) -> Rational:
        """The function as a polynomial where it is one: arithmetic on those is far faster."""
        top, bottom = self.split(f)
        return top if bottom.degree() == 0 else f

    def _map(self, f: Rational, action: Callable[[Polynomial], Polynomial]) -> Rational:
        if not isinstance(f.parent(), type(self.fractions)):
            return action(f)
        top, bottom = action(f.numerator()), action(f.denominator())
        return type(f)(self.fractions, top, bottom, False, False)

    def substitute(self, f: Rational, scale: int, offset: int) -> Rational:
        """``f`` at the index ``scale*n + offset``."""
        if scale == 1 and offset == 0:
            return f
        image = self._image(scale, offset)

        def composed(p: Polynomial) -> Polynomial:
            # Every algorithm on operators comes by here.
            checkpoint()
            if p.degree() > HEAVY_DEGREE:
                expect_heavy_work()
            return p(image) if p.degree() > 0 else p

        return self._map(f, composed)

    def shift(self, f: Rational, steps: int = 1) -> Rational:
        return self.substitute(f, 1, steps)

    def at(self, f: Rational, k: int) -> Scalar:
        point = self.point(k)
        if f.parent() is self.ring:
            return f(point)
        return f.numerator()(point) / f.denominator()(point)

    def convert(self, f: Rational) -> Rational:
        """A polynomial or rational function over another field, whatever its variable's name."""
        if f.parent() is self.ring or f.parent() is self.fractions:
            return f
        if f.parent().is_field():
            return self.convert(f.numerator()) / self.convert(f.denominator())
        return self.ring([fields.convert(c, self.field) for c in f.list()])

    def adopt(self, f: Rational, source: Index) -> Rational:
        """Like :meth:`convert`, but refusing to read a function of ``n`` as one of ``q^n``."""
        if source.is_q != self.is_q and max(p.degree() for p in source.split(f)) > 0:
            raise InputError("coefficients cannot depend on both the index and a q-power of it")
        return self.convert(f)

    def running_product(self, f: Rational, steps: int) -> Rational:
        """``f(n) f(n+1) ... f(n+steps-1)``, continued to negative ``steps``."""
        if steps < 0:
            return ~self.shift(self.running_product(f, -steps), steps)
        return prod((self.shift(f, i) for i in range(steps)), self.ring.one())

    def clear(self, functions: Sequence[Rational]) -> tuple[list[Polynomial], Polynomial]:
        """Numerators over the least common denominator, and that denominator."""
        pairs = [self.split(f) for f in functions]
        common = self.ring.one()
        for _, bottom in pairs:
            if bottom.degree() > 0:
                common *= bottom // common.gcd(bottom).monic()
        if common.degree() == 0:
            return [top for top, _ in pairs], common
        return [top * (common // bottom) for top, bottom in pairs], common

    def primitive(self, polynomials: Sequence[Polynomial]) -> list[Polynomial]:
        """The polynomials without their common factor, and with small coefficients."""
        common = self.ring.zero()
        for p in sorted(filter(None, polynomials), key=lambda p: p.degree()):
            common = self._gcd(common, p)
            if common.degree() == 0:
                return self.integral(polynomials)
        return self.integral([p // common for p in polynomials] if common else polynomials)

    def _gcd(self, a: Polynomial, b: Polynomial) -> Polynomial:
        """Euclid's remainders swell over parameters; in all the variables at once they do not."""
        is_cheap = min(a.degree(), b.degree()) < 4 or not fields.parameters(self.field)
        if is_cheap or fields.constants(self.field) is not QQ:
            return a.gcd(b)
        return self._nested(self._flat(a).gcd(self._flat(b))).monic()

    def _flat(self, p: Polynomial) -> Polynomial:
        """A constant multiple, as a polynomial in the parameters and the index together."""
        names = (*fields.parameters(self.field), *self.ring.variable_names())
        ring = PolynomialRing(fields.constants(self.field), names)
        terms = enumerate(self.integral([p])[0].list())
        return ring({(*e, i): c for i, f in terms for e, c in _polynomial_terms(f).items()})

    def _nested(self, flat: Polynomial) -> Polynomial:
        return self.ring(flat(*map(self.ring, self.field.gens()), self.gen))

    def integral(self, polynomials: Sequence[Polynomial]) -> list[Polynomial]:
        """The constant multiple with coprime integral coefficients, the last one positive."""
        scale = self.integral_scale(polynomials)
        return [p * scale for p in polynomials] if scale != 1 else list(polynomials)

    def integral_scale(self, polynomials: Sequence[Polynomial]) -> Scalar:
        nonzero = [p for p in polynomials if p]
        if not nonzero:
            return self.field.one()
        lead = nonzero[-1].leading_coefficient()
        if self.field is QQ:
            content = QQ.zero()
            for p in nonzero:
                content = content.gcd(p.numerator().content() / p.denominator())
            return lead.sign() / content
        return _denominator([c / lead for p in nonzero for c in p.list() if c]) / lead

    def factor(self, p: Polynomial) -> list[tuple[Polynomial, int]]:
        """The monic irreducible factors."""
        if p.degree() < 2:
            return [(p.monic(), 1)] if p.degree() == 1 else []
        if self.field is QQ:  # this spares Sage's Factorization, which costs more than the work
            return [(self.ring(f).monic(), int(e)) for f, e in zip(*pari(p.numerator()).factor())]
        if fields.parameters(self.field)[1:]:
            return self._factor_with_parameters(p)
        return [(f.monic(), int(e)) for f, e in p.factor() if f.degree() > 0]

    def _factor_with_parameters(self, p: Polynomial) -> list[tuple[Polynomial, int]]:
        """In all the variables at once: over such a field Sage fails, or starts a program."""
        if fields.constants(self.field) is not QQ:
            # That is slow with algebraic numbers, so factors without them are split off first.
            rational = index_over(fields.with_parameters(QQ, fields.parameters(self.field), None))
            with suppress(ValueError):
                parts = rational.factor(rational.convert(p.monic()))
                if parts[0][0].degree() < p.degree():
                    return [(g, d * e) for f, e in parts for g, d in self.factor(self.convert(f))]
        found = ((self._nested(f), e) for f, e in self._flat(p).factor())
        return list(Factorization((f.monic(), int(e)) for f, e in found if f.degree() > 0))

    def roots(self, p: Polynomial) -> list[Scalar]:
        """The distinct roots in the ground field."""
        if self.field is QQ and p.degree() > 1:
            return list(map(QQ, pari.nfroots(None, p.numerator())))
        return [-f[0] for f, _ in self.factor(p) if f.degree() == 1]

    def integer_roots(self, p: Polynomial) -> list[int]:
        """The indices at which a nonzero polynomial vanishes, in order."""
        if p.degree() < 1:
            return []
        return sorted(k for k in set(self._root_candidates(p)) if not p(self.point(k)))

    def _root_candidates(self, p: Polynomial) -> Iterable[int]:
        if self.field is not QQ:
            # A linear map to QQ keeps the integer roots, and this one keeps the degree too.
            p = p.monic()
            if fields.parameters(self.field):
                scale = _denominator(p.list())
                monomial = max(fields.monomials(scale.numerator()))
                rows = [_polynomial_terms(c * scale).get(monomial, QQ.zero()) for c in p.list()]
                p = fields.constants(self.field)["n"](rows).monic()
            p = QQ["n"]([fields.rational_part(c) for c in p.list()])
        return (int(root) for root in index_over(QQ).roots(p) if root.denominator() == 1)

    def past_roots(self, polynomials: Iterable[Polynomial], least: int = 0) -> int:
        """The first index, from ``least`` on, beyond which none of the polynomials vanishes."""
        return max([least] + [k + 1 for p in polynomials for k in self.integer_roots(p)])

    def past_singularities(self, operator: Sequence[Polynomial], least: int) -> int:
        """The first index, from ``least`` on, beyond which the recurrence runs both ways."""
        return self.past_roots([next(filter(None, operator)), operator[-1]], least)

    def vanishing_at(self, indices: Iterable[int]) -> Polynomial:
        """As a left factor of an equation, this makes it say nothing at these indices."""
        return self.ring.prod(self.gen - self.point(n) for n in indices)

    def normal(self, f: Polynomial) -> tuple[Polynomial, int]:
        """
        ``(g, e)`` with ``f`` a multiple of ``g(n + e)``, and one ``g`` for all shifts of ``f``.

        An irreducible ``g`` vanishes at no index from 0 on.
        """
        f = f.monic()
        steps = int(fields.rational_part(f[f.degree() - 1] / f.degree()).ceil()) - 1
        return self.shift(f, -steps), steps


class QIndex(Index):
    """Polynomials and rational functions in ``q^n``, with the shift ``q^n -> q*q^n``."""

    is_q = True

    def __init__(self, field: Field, variable: str) -> None:
        super().__init__(field, variable)
        self._position = fields.parameters(field).index("q")
        self.q = field.gen(self._position)

    def point(self, k: int) -> Scalar:
        return self.q**k

    def _image(self, scale: int, offset: int) -> Polynomial:
        return self.q**offset * self.gen**scale

    def valuation(self, value: Scalar) -> int:
        """The power of ``q`` in a nonzero constant."""
        top, bottom = (
            min(e[self._position] for e in fields.monomials(p))
            for p in (value.numerator(), value.denominator())
        )
        return int(top - bottom)

    def logarithm(self, value: Scalar) -> int | None:
        """The ``k`` with ``value = q^k``, if there is one."""
        k = self.valuation(value) if value else 0
        return k if value == self.q**k else None

    def _root_candidates(self, p: Polynomial) -> Iterable[int]:
        # At a root, two terms share the lowest power of q.
        powers = [(i, self.valuation(c)) for i, c in enumerate(p.list()) if c]
        slopes = (divmod(u - v, j - i) for (i, u), (j, v) in combinations(powers, 2))
        return (
            k
            for k in {k for k, rest in slopes if not rest}
            if len(set(sorted(v + k * i for i, v in powers)[:2])) == 1
        )

    def normal(self, f: Polynomial) -> tuple[Polynomial, int]:
        if not f[0]:
            return f.monic(), 0
        f = f * ~f[0]
        steps = (self.valuation(f.leading_coefficient()) - 1) // int(f.degree())
        return self.shift(f, -steps), steps


def _polynomial_terms(value: Scalar) -> dict[tuple[int, ...], Scalar]:
    bottom = value.denominator().constant_coefficient()
    return {e: c / bottom for e, c in fields.monomials(value.numerator()).items()}


def _denominator(values: Sequence[Scalar]) -> Scalar:
    """A least multiplier that makes all the values integral."""
    field = values[0].parent()
    scale = field.one()
    numbers = values
    if fields.parameters(field):
        common = field.ring().one()
        for value in values:
            if not value.denominator().is_constant():
                common = common.lcm(value.denominator())
        scale = field(common / max(fields.monomials(common).items())[1])
        numbers = [c for value in values for c in _polynomial_terms(value * scale).values()]
    integer = QQ.one().numerator()
    for number in numbers:
        integer = integer.lcm(number.denominator())
    return scale * integer
