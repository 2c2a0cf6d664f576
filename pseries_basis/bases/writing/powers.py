"""Writing powers of rational numbers briefly, as in ``(-1)^k*3^(n - 3*k)``."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from math import gcd, prod

from sage.rings.rational_field import QQ

from ...algebra.fields import Scalar
from ...notation.printing import power_text
from . import forms
from .forms import Form, Region

OFFSETS = sorted(range(-8, 9), key=abs)  # a constant that is such a power joins the exponent

Factors = list[tuple[str, int]]  # texts, with 1 above the line and -1 below it


def _power(base: Scalar, exponent: Form, region: Region) -> tuple[str, int]:
    if base.numerator() == 1:
        base, exponent = ~base, forms.times(exponent, -1)
    sign = -1 if all(c <= 0 for c in exponent[:-1]) else 1
    return power_text(str(base), region.text(forms.times(exponent, sign))), sign


def _size(number: Scalar) -> Scalar:
    return abs(number.numerator()) * number.denominator()


def _by_variable(bases: Sequence[Scalar], region: Region) -> Factors:
    pairs = ((base, forms.variable(level)) for level, base in enumerate(bases) if base != 1)
    return [_power(base, exponent, region) for base, exponent in pairs]


def _by_prime(bases: Sequence[Scalar], constant: Scalar, region: Region) -> tuple[Scalar, Factors]:
    """Group the primes whose exponents are proportional. A sign joins a group that fits it."""
    # A large cofactor may stay unfactored: any splitting gives the same product.
    factored = [
        dict(base.numerator().factor(limit=10**4) / base.denominator().factor(limit=10**4))
        for base in bases
    ]
    groups: dict[Form, Scalar] = defaultdict(QQ.one)
    for p in sorted(set().union(*factored)):
        exponents = [int(known.get(p, 0)) for known in factored]
        scale = gcd(*exponents) * (1 if next(e for e in exponents if e) > 0 else -1)
        groups[(*(int(e // scale) for e in exponents), 0)] *= QQ(p) ** scale
    parity = (*(int(base < 0) for base in bases), 0)
    factors = []
    if any(parity):
        fitting = next((f for f in groups if tuple(c % 2 for c in f) == parity), None)
        if fitting is not None:
            groups[fitting] *= -1
        else:
            lead = parity.index(1)
            exponent = tuple(c if i == lead else -c for i, c in enumerate(parity))
            factors.append((power_text("-1", region.text(exponent)), 1))
    # The bases are coprime, so each takes its own part. A constant joins them whole, or not at all.
    offsets = [min(OFFSETS, key=lambda i: _size(constant / b**i)) for b in groups.values()]
    is_whole = abs(constant) == abs(prod(b**i for b, i in zip(groups.values(), offsets)))
    for (exponent, base), offset in zip(groups.items(), offsets):
        offset *= is_whole
        constant /= base**offset
        factors.append(_power(base, forms.plus(exponent, forms.constant(offset)), region))
    return constant, factors


def power_factors(
    bases: Sequence[Scalar], constant: Scalar, region: Region
) -> tuple[Scalar, Factors]:
    """``bases[level]`` is raised to the variable of that level. Returns the constant left over."""
    if all(base == 1 for base in bases):
        return constant, []

    def length(choice: tuple[Scalar, Factors]) -> int:
        rest, factors = choice
        # Fractions take more room in print than in text.
        sizes = (
            len(text.replace(" ", "")) + 4 * (side < 0 or "/" in text) for text, side in factors
        )
        return sum(sizes) + sum(len(str(c)) + 4 for c in abs(rest).as_integer_ratio() if c != 1)

    return min(
        (constant, _by_variable(bases, region)), _by_prime(bases, constant, region), key=length
    )
