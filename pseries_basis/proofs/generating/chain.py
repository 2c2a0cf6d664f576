"""
Products and compositions of standard series.

Step ``j`` of a chain has the argument ``z = scale*x^degree``, times powers of the bases ``1 + z``
of later binomial steps. With ``a`` its ``constant``, it stands for:

============  ===============================  =======================================
kind          function                         coefficient of ``z^i``
============  ===============================  =======================================
``binomial``  ``(1 + z)^a``                    ``binomial(a, i)``
``exp``       ``exp(z)``                       ``1/i!``
``catalan``   ``C(z)^a``                       ``a/(2*i + a)*binomial(2*i + a, i)``
``central``   ``C(z)^a/sqrt(1 - 4*z)``         ``binomial(2*i + a, i)``
``euler``     Euler's divergent series         ``rising_factorial(a, i)``
``laplace``   acts on ``x^m`` in later steps   ``rising_factorial(a + m, i)``
============  ===============================  =======================================
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import lru_cache

from sage.rings.integer_ring import ZZ
from sage.rings.rational_field import QQ

from ...algebra import fields
from ...algebra.fields import Field, Polynomial, Rational, Scalar
from ...algebra.index import Index
from ...formulas import forms
from ...formulas.forms import Form
from ...recurrences.generating.hyperexponential import Hyperexponential
from ...recurrences.generating.residual import Function, Primitive
from ...recurrences.generating.series import expanded, horner, theta
from ..evidence import require
from .expansion import Expansion, combined, constant_like, precision_for
from .gammas import GammaTerm

KINDS = ("binomial", "exp", "catalan", "central", "euler", "laplace")


@dataclass(frozen=True)
class Step:
    """``slopes`` are the powers of a binomial's base in ``phi``, then in the earlier arguments."""

    kind: str
    scale: Scalar
    degree: int
    constant: Scalar = 0
    slopes: tuple[int, ...] = ()

    def slope(self, place: int) -> int:
        """The power of the base in the argument of the step at this place, or in ``phi`` for -1."""
        return self.slopes[place + 1] if place + 1 < len(self.slopes) else 0


@dataclass(frozen=True)
class Chain(Expansion):
    """An ``integral`` ``(j, a)`` divides each ``x^m`` of the steps from ``j`` on by ``m + a``."""

    steps: tuple[Step, ...]
    integral: tuple[int, Scalar] | None = None

    @property
    def degrees(self) -> tuple[int, ...]:
        return tuple(step.degree for step in self.steps)

    def validate(self) -> None:
        cuts = [self.integral] if self.integral else []
        for place, step in enumerate(self.steps):
            known = step.kind in KINDS and step.scale and type(step.degree) is int
            require(known and step.degree > 0, "expansion: a series is unknown")
            slopes = all(type(s) is int for s in step.slopes) and len(step.slopes) <= place + 1
            require(slopes, "expansion: an exponent is malformed")
            require(step.kind == "binomial" or not step.slopes, "expansion: only bases have powers")
            if step.kind in ("catalan", "central"):
                natural = type(step.constant) is int and step.constant >= (step.kind == "catalan")
                require(natural and not place, "expansion: a power of C is out of place")
            if step.kind in ("euler", "laplace"):
                require(step.kind == "euler" or step.degree == 1, "expansion: a degree is not 1")
                cuts.append((place + 1, step.constant))
        require(len(cuts) <= 1, "expansion: it has two integrals")
        for place, constant in cuts:
            whole = fields.as_integer(constant)
            require(whole is None or whole > 0, "expansion: an integral has no value")
            require(0 <= place <= len(self.steps), "expansion: an integral is out of place")
            require(not any(s.slope(-1) for s in self.steps), "expansion: an integral has a phi")
            if self.integral or self.steps[place - 1].kind == "laplace":
                tied = any(any(s.slopes[: place + 1]) for s in self.steps[place:])
                require(not tied, "expansion: a base lies on both sides of an integral")
            algebraic = self.steps and self.steps[0].kind in ("catalan", "central")
            require(not algebraic, "expansion: a power of C meets an integral")

    def top(self, place: int, n: Form, indices: Sequence[Form]) -> Form:
        """The ``a`` of a step's coefficient, with what the other indices add to it."""
        step = self.steps[place]
        constant = constant_like(n, step.constant)
        if step.kind == "laplace":
            return combined(self.degrees[place + 1 :], indices[place + 1 :], constant)
        return combined(step.slopes, (n, *indices), constant)

    def divisors(self, n: Form, indices: Sequence[Form]) -> tuple[Form, ...]:
        if self.integral is None:
            return ()
        place, constant = self.integral
        return (combined(self.degrees[place:], indices[place:], constant_like(n, constant)),)

    def term(self, ring: Field, n: Form, indices: Sequence[Form]) -> GammaTerm:
        one = ring.one()
        term = GammaTerm(one, divisors=self.divisors(n, indices))
        for place, (step, i) in enumerate(zip(self.steps, indices)):
            a, factorial = self.top(place, n, indices), forms.shifted(i, 1)
            term *= GammaTerm(one, powers=((step.scale, i),))
            if step.kind == "binomial":
                term *= GammaTerm(one, binomials=((a, i),))
            elif step.kind == "exp":
                term *= GammaTerm(one, gammas=((factorial, -1),))
            elif step.kind == "central":
                term *= GammaTerm(one, binomials=((forms.plus(a, i, 2), i),))
            elif step.kind == "catalan":
                top = forms.plus(a, i, 2)
                term *= GammaTerm(one * step.constant, binomials=((top, i),), divisors=(top,))
            else:  # i!/i! is not regular where i is negative
                rising = ((forms.plus(a, i), 1), (a, -1))
                term *= GammaTerm(one, gammas=(*rising, (factorial, 1), (factorial, -1)))
        return term

    def arguments(self, index: Index) -> list[Rational]:
        """The ``z`` of each step."""
        found: list[Rational] = []
        for place in reversed(range(len(self.steps))):
            z = index.fractions(self.steps[place].scale * index.gen ** self.steps[place].degree)
            for step, later in zip(self.steps[place + 1 :], found):
                z *= (1 + later) ** step.slope(place)
            found.insert(0, z)
        return found

    def phi(self, index: Index) -> Rational:
        pairs = zip(self.steps, self.arguments(index))
        return index.fractions.prod((1 + z) ** step.slope(-1) for step, z in pairs)

    def functions(self, index: Index) -> tuple[list[Function], Rational]:
        return list(_functions(self, index)), self.phi(index)

    def coefficient(self, index: Index, n: int, power: int) -> Scalar:
        count = precision_for(power)
        series, phi = _series(self, index, count)
        if phi != 1:
            phi = phi if n >= 0 else phi.inverse_series_trunc(count)
            series = series.multiplication_trunc(phi.power_trunc(abs(n), power + 1), power + 1)
        return series[power]


def catalan_power(z: Rational, power: int, over_root: bool) -> tuple[Rational, Rational]:
    """``(p, q)`` with ``p + q*sqrt(1 - 4*z)`` equal to ``C(z)^power``, perhaps over that root."""
    p, q = z.parent().one(), z.parent().zero()
    for _ in range(power):
        p, q = (p - q * (1 - 4 * z)) / (2 * z), (q - p) / (2 * z)
    return (q, p / (1 - 4 * z)) if over_root else (p, q)


@lru_cache(maxsize=256)
def _functions(chain: Chain, index: Index) -> tuple[Function, ...]:
    one, x = Hyperexponential.of(index.ring.one()), index.fractions(index.gen)
    y, primitive = one, None
    arguments = chain.arguments(index)
    for place in reversed(range(len(chain.steps) + 1)):
        if chain.integral and chain.integral[0] == place:
            y, primitive = one, Primitive(one, index.fractions(-chain.integral[1]), y)
        if not place:
            break
        step, z = chain.steps[place - 1], arguments[place - 1]
        a = step.constant
        if step.kind == "binomial":
            y = y.raised(1 + z, a)
        elif step.kind == "exp":
            y = replace(y, exponent=y.exponent + z)
        elif step.kind == "euler":  # F = 1 + z*(a*F + z*dF/dz)
            speed = theta(z) / z**2
            primitive = Primitive(one, speed * (1 - a * z), one.times(-speed))
        elif step.kind == "laplace":  # G = y + scale*x*(a*G + x*G')
            y, primitive = one, Primitive(one, ~(step.scale * x) - a, y.times(-~(step.scale * x)))
        else:
            p, q = catalan_power(z, a, step.kind == "central")
            return y.times(p), y.times(q).raised(1 - 4 * z, QQ((1, 2)))
    return (y if primitive is None else replace(primitive, outer=y),)


def _standard(step: Step, field: Field, count: int) -> list[Scalar]:
    """The first coefficients of a step's series."""
    a, found = field(step.constant), [field.one()]
    for i in range(count - 1):
        if step.kind in ("catalan", "central"):
            top = 2 * i + 2 + step.constant
            value = field(ZZ(top).binomial(i + 1))
            found.append(value * a / top if step.kind == "catalan" else value)
        elif step.kind == "euler":
            found.append(found[-1] * (a + i))
        else:
            found.append(found[-1] * (a - i if step.kind == "binomial" else 1) / (i + 1))
    return found


@lru_cache(maxsize=256)
def _series(chain: Chain, index: Index, count: int) -> tuple[Polynomial, Polynomial]:
    """``H`` and ``phi``, to so many terms."""
    ring, arguments = index.ring, chain.arguments(index)
    series = ring.one()
    for place in reversed(range(len(chain.steps) + 1)):
        if chain.integral and chain.integral[0] == place:
            series = ring([c / (m + chain.integral[1]) for m, c in enumerate(series.list())])
        if not place:
            break
        step = chain.steps[place - 1]
        if step.kind == "laplace":
            terms = series.padded_list(count)
            for m in range(1, count):
                terms[m] += step.scale * (m - 1 + step.constant) * terms[m - 1]
            series = ring(terms)
            continue
        standard = _standard(step, index.field, (count - 1) // step.degree + 1)
        factor = horner(standard, expanded(arguments[place - 1], count), count)
        series = series.multiplication_trunc(factor, count)
    return series, expanded(chain.phi(index), count)
