"""Writing powers of rational numbers briefly, as in ``(-1)^k*3^(n - 3*k)``."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from functools import lru_cache
from math import gcd

from sage.rings.rational_field import QQ

from ...algebra.fields import Scalar
from .. import forms
from ..forms import Form
from ..length import digits

OFFSETS = sorted(range(-8, 9), key=abs)  # a constant that is such a power joins the exponent

Power = tuple[Scalar, Form]


def by_variable(bases: tuple[Scalar, ...]) -> list[Power]:
    slots = range(len(bases) + 1)
    return [(b, tuple(int(i == slot) for i in slots)) for slot, b in enumerate(bases) if b != 1]


@lru_cache(maxsize=256)
def _prime_powers(number: Scalar) -> list[tuple[Scalar, int]]:
    """A large cofactor may stay unfactored: any splitting gives the same product."""
    return list(number.factor(limit=10**4)) if number > 1 else []


def by_prime(bases: tuple[Scalar, ...]) -> dict[Form, Scalar]:
    """The absolute values, with the primes whose exponents are proportional in one base."""
    factored = [
        {
            p: sign * e
            for part, sign in ((abs(base.numerator()), 1), (base.denominator(), -1))
            for p, e in _prime_powers(part)
        }
        for base in bases
    ]
    groups: dict[Form, Scalar] = defaultdict(QQ.one)
    for p in sorted(set().union(*factored)):
        exponents = [int(known.get(p, 0)) for known in factored]
        scale = gcd(*exponents) * (1 if next(e for e in exponents if e) > 0 else -1)
        groups[(*(int(e // scale) for e in exponents), 0)] *= QQ(p) ** scale
    return groups


def sign_exponent(bases: tuple[Scalar, ...]) -> Form:
    """The power of -1, as in ``n - k``."""
    odd = [slot for slot, base in enumerate(bases) if base < 0]
    return tuple((1 if i == odd[0] else -1) if i in odd else 0 for i in range(len(bases) + 1))


def height(number: Scalar) -> Scalar:
    return abs(number.numerator()) * number.denominator()


def best_offset(base: Scalar, constant: Scalar, *others: int) -> int:
    """The power of the base, small or among the others, that leaves the least of the constant."""
    return min([*OFFSETS, *others], key=lambda i: height(constant / base**i))


def upright(base: Scalar, exponent: Form) -> tuple[Scalar, Form, int]:
    """A power with an integer base if it can have one, and 1 above the line or -1 below it."""
    if base.numerator() == 1:
        base, exponent = ~base, forms.times(exponent, -1)
    side = -1 if next(c for c in exponent if c) < 0 and sum(exponent[:-1]) <= 0 else 1
    return base, forms.times(exponent, side), side


@lru_cache(maxsize=4096)
def _groupings(bases: tuple[Scalar, ...]) -> list[list[Power]]:
    signs = [(QQ(-1), sign_exponent(bases))] if any(b < 0 for b in bases) else []
    sizes = tuple(map(abs, bases))
    primes = [(base, exponent) for exponent, base in by_prime(bases).items()]
    apart = [
        (QQ(part), forms.times(exponent, side))
        for base, exponent in primes
        for part, side in zip(base.as_integer_ratio(), (1, -1))
        if part != 1
    ]
    found = [signs + primes, signs + by_variable(sizes), signs + apart]
    # A sign joins a base only under a plain exponent: (-2)^(4*n - k) is hard to read.
    for i, (base, exponent) in enumerate(primes if signs else ()):
        if all(abs(c) == abs(s) for c, s in zip(exponent, signs[0][1])):
            found.append([(-base, exponent), *primes[:i], *primes[i + 1 :]])
    # A sign stays above the line, and in one place.
    return [
        grouping
        for grouping in (*found, by_variable(bases))
        if not any(b < 0 and b != -1 and upright(b, e)[2] < 0 for b, e in grouping)
        and sum(b < 0 for b, _ in grouping) <= 1
    ]


def _length(powers: list[Power], constant: Scalar) -> int:
    total = sum(digits(c) + 2 for c in constant.abs().as_integer_ratio() if c != 1)
    for base, exponent, _ in (upright(*power) for power in powers):
        terms = sum(2 + 2 * (abs(c) > 1) for c in exponent[:-1] if c) + 2 * bool(exponent[-1])
        total += terms + (terms > 2) + digits(base.numerator()) + 3 + 3 * (base < 0)
        total += (digits(base.denominator()) + 4) * (base.denominator() > 1)
    return total


@lru_cache(maxsize=4096)
def powers_length(bases: tuple[Scalar, ...]) -> int:
    return min(_length(grouping, QQ.one()) for grouping in _groupings(bases))


def _with_constant(powers: list[Power], constant: Scalar) -> Iterator[tuple[list[Power], Scalar]]:
    """The powers with as much of the constant as their exponents can take, and as they are."""
    moved, rest = [], constant
    for base, exponent in powers:
        if (shared := height(rest).gcd(height(base))) > 1:
            p = shared.trial_division(10**4)
            far = int(rest.valuation(p) / (base.valuation(p) or 1)) if p < 10**4 else 0
            offset = best_offset(base, rest, far)
            exponent, rest = forms.shifted(exponent, offset), rest / base**offset
        moved.append((base, exponent))
    yield moved, rest
    yield powers, constant


def shortest_powers(
    bases: tuple[Scalar, ...], constant: Scalar, hides_sign: bool, apart: bool
) -> tuple[list[Power], Scalar]:
    """
    The powers, and the constant left over.

    With ``hides_sign``, a minus joins a power of -1. With ``apart``, each variable has its own.
    """
    choices: list[tuple[int, int, list[Power], Scalar]] = []
    for grouping in [by_variable(bases)] if apart else _groupings(bases):
        for powers, rest in _with_constant(grouping, constant):
            if rest < 0 and hides_sign and powers and powers[0][0] == -1:
                powers, rest = [(QQ(-1), forms.shifted(powers[0][1], 1)), *powers[1:]], -rest
            is_double = rest < 0 and hides_sign and any(base < 0 for base, _ in powers)
            choices.append((_length(powers, rest) + 20 * is_double, len(choices), powers, rest))
    return min(choices)[2:]
