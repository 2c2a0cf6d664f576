"""
Functions with a rational logarithmic derivative, and first-order equations solved by them.

ALGORITHM:

Hermite's reduction splits the integral of a rational function into a rational function and
logarithms. A solution of an equation with a right-hand side is then sought as a rational
function plus a multiple of the homogeneous solution.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

from sage.rings.qqbar import QQbar

from ...algebra import fields
from ...algebra.fields import Polynomial, Rational, Scalar
from ...algebra.index import Index, index_over
from ...deadline import checkpoint
from .equations import FirstOrder
from .series import Series, expanded, factored, index_of, theta, unit_factors, valuation

MAX_POLE = 200  # the order of a pole of a solution


@dataclass(frozen=True)
class Hyperexponential:
    """``factor*exp(exponent)`` times powers, none integral, of polynomials that are 1 at 0."""

    factor: Rational
    powers: tuple[tuple[Polynomial, Scalar], ...]
    exponent: Rational

    @classmethod
    def of(cls, factor: Rational) -> Hyperexponential:
        index = index_of(factor)
        return cls(index.fractions(factor), (), index.fractions.zero())

    @property
    def index(self) -> Index:
        return index_of(self.factor)

    @property
    def is_rational(self) -> bool:
        return not self.powers and not self.exponent

    def times(self, f: Rational) -> Hyperexponential:
        return replace(self, factor=self.factor * f)

    def times_power(self, p: Polynomial, exponent: Scalar) -> Hyperexponential:
        """Times a power of an irreducible polynomial. Integral parts go to the factor."""
        powers = dict(self.powers)
        exponent = self.index.field(exponent) + powers.pop(p, 0)
        whole = int(fields.rational_part(exponent).floor())
        if exponent != whole:
            powers[p] = exponent - whole
        factor = self.factor * self.index.fractions(p) ** whole
        return replace(self, factor=factor, powers=tuple(powers.items()))

    def times_function(self, other: Hyperexponential) -> Hyperexponential:
        result = Hyperexponential(
            self.factor * other.factor, self.powers, self.exponent + other.exponent
        )
        for p, e in other.powers:
            result = result.times_power(p, e)
        return result

    def raised(self, f: Rational, exponent: Scalar) -> Hyperexponential:
        """Times a power of a rational function that is 1 at 0."""
        if (whole := fields.as_integer(exponent)) is not None:
            return self.times(self.index.fractions(f) ** whole)
        result = self
        for p, e in factored(f)[2].items():
            result = result.times_power(p, e * exponent)
        return result

    def inverse(self) -> Hyperexponential:
        result = Hyperexponential(~self.factor, (), -self.exponent)
        for p, e in self.powers:
            result = result.times_power(p, -e)
        return result

    def over(self, index: Index) -> Hyperexponential:
        """The same over a larger field, in which its polynomials may factor."""
        result = Hyperexponential(index.convert(self.factor), (), index.convert(self.exponent))
        for p, e in self.powers:
            for q, _ in unit_factors(index.convert(p)):
                result = result.times_power(q, fields.convert(e, index.field))
        return result

    def rate(self) -> Rational:
        """``x*y'/y``, for ``y`` the function without its factor."""
        x = self.index.gen
        return sum((e * x * p.derivative() / p for p, e in self.powers), theta(self.exponent))

    def unit_series(self, count: int) -> Polynomial:
        """The series of the function without its factor, if the exponent vanishes at 0."""
        top, bottom = (p.list() for p in self.index.split(self.rate()))
        terms = [self.index.field.one()]
        for n in range(1, count):
            checkpoint()
            known = sum(c * terms[n - i] for i, c in enumerate(top[1 : n + 1], 1))
            known -= sum(c * (n - i) * terms[n - i] for i, c in enumerate(bottom[1 : n + 1], 1))
            terms.append(fields.tidy(known / (n * bottom[0])))
        return self.index.ring(terms)


def total_series(functions: Sequence[Hyperexponential], count: int) -> Rational:
    """The total of the functions up to ``x^count``, as a Laurent polynomial."""
    functions = [y for y in functions if y.factor]
    lost = max([0] + [-valuation(y.factor) for y in functions])
    count += lost
    return sum(
        expanded(y.factor * y.index.gen**lost, count).multiplication_trunc(
            y.unit_series(count), count
        )
        / y.index.gen**lost
        for y in functions
    )


def hermite(f: Rational) -> tuple[Rational, list[tuple[Polynomial, Polynomial]]]:
    """``g`` and pairs ``(p, r)``: ``f - g'`` has simple poles, with residue ``r`` modulo ``p``."""
    index = index_of(f)
    integral, residues = index.fractions.zero(), []
    bottom = index.split(f)[1]
    for p, order in (*unit_factors(bottom), (index.gen, bottom.valuation())):
        for e in range(order, 0, -1):
            checkpoint()
            top, rest = index.split(f * p**e)
            residue = top * fields.inverse_modulo(rest * p.derivative(), p) % p
            if e > 1:
                piece = residue / ((1 - e) * p ** (e - 1))
                integral, f = integral + piece, f - theta(piece) / index.gen
            elif residue:
                residues.append((p, residue))
                f -= (residue * p.derivative() % p) / p
    return integral + index.split(f)[0].integral(), residues


def splitting_index(p: Polynomial) -> Index | None:
    """The index over the field of the roots of a quadratic, unless they need parameters."""
    square = fields.as_rational(p.discriminant()) if p.degree() == 2 else None
    if square is None:
        return None
    return index_over(fields.adjoin(p.base_ring(), QQbar(square.squarefree_part()).sqrt()))


def homogeneous_solution(rate: Rational) -> tuple[Scalar, Hyperexponential] | None:
    """
    ``(v, y)``, where ``x^v*y`` has this rate, and the factor of ``y`` is 1 at 0.

    The field grows by a square root if an exponent needs that. ``None`` if it needs more.
    """
    index = index_of(rate)
    exponent, residues = hermite(rate / index.gen)
    if exponent and valuation(exponent) == 0:
        exponent -= index.at(exponent, 0)
    order, result = index.field.zero(), Hyperexponential(index.fractions.one(), (), exponent)
    for p, residue in residues:
        if residue.degree() > 0:
            larger = splitting_index(p) if fields.constants(index.field).degree() == 1 else None
            return None if larger is None else homogeneous_solution(larger.convert(rate))
        if p == index.gen:
            order = residue[0]
        elif abs(fields.rational_part(residue[0])) > MAX_POLE:
            return None
        else:
            result = result.times_power(p, residue[0])
    return order, result


def closed_solution(equation: FirstOrder, series: Series) -> list[Hyperexponential] | None:
    """The series as a rational function, and perhaps one hyperexponential function besides."""
    if not equation.lead:
        return [Hyperexponential.of(equation.right / equation.trail)]
    found = homogeneous_solution(-equation.trail / equation.lead)
    if found is None:
        return None
    order, y = fields.as_integer(found[0]), found[1]
    if order is not None and abs(order) <= MAX_POLE:
        y = y.times(y.index.fractions(y.index.gen) ** order)
    is_series = order is not None and not (y.exponent and valuation(y.exponent) < 0)
    unit = y.unit_series if is_series and not y.is_rational else lambda _: y.index.ring.zero()
    split = split_off(equation.over(y.index), series, y.factor, unit, y.index.ring.zero())
    if split is None:
        return None
    return [Hyperexponential.of(split[1])] + [y.times(split[0])] * bool(split[0])


def split_off(
    equation: FirstOrder,
    series: Series,
    factor: Rational,
    unit: Callable[[int], Polynomial],
    image: Rational,
) -> tuple[Scalar, Rational] | None:
    """
    ``(c, r)``, where the series is ``c*factor*unit`` plus the rational function ``r``.

    The left side of the equation takes ``factor*unit`` to ``image``. The poles of the factor must
    include those of the homogeneous solution.
    """
    lead, trail, right = equation.lead, equation.trail, equation.right
    index = index_of(lead)
    # A rational solution has no worse poles than these, and no higher degree.
    bottom = lead * index.split(factor)[1] * index.split(image)[1]
    top, below = index.split(trail / lead)
    at_infinity = min(fields.as_integer(-top[below.degree()]) or 0, MAX_POLE)
    sides = right.degree() + 1, index.split(image)[0].degree() + 1
    degree = bottom.degree() + max(*sides, at_infinity, 0)
    count = degree + 2 * lead.degree() + max(valuation(factor), 0) + 4
    cleared = bottom.multiplication_trunc(index.convert(series.truncated(count)), count)
    own = expanded(bottom * factor, count).multiplication_trunc(unit(count), count)
    scale = index.field.zero()
    if own.degree() > degree:
        scale = cleared[own.degree()] / own.leading_coefficient()
    cleared -= scale * own
    if cleared.degree() > degree:
        return None
    rational = cleared / bottom
    is_solution = lead * theta(rational) + trail * rational + scale * image == right
    return (scale, rational) if is_solution else None
