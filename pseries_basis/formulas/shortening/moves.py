"""Identities that turn a product of factorials, binomials and linear factors into another."""

from __future__ import annotations

from collections.abc import Iterator
from math import factorial

from sage.rings.rational_field import QQ

from .. import forms
from ..forms import Form, Region
from . import gammas
from .product import Atom, Product, binomial, factorial_of, line, normal_line, rising

LONGEST_JUMP = 4  # of the argument of a factorial


def moves(product: Product, region: Region) -> Iterator[Product]:
    yield from _binomials_made(product, region)
    yield from _lines_absorbed(product)
    yield from _runs_joined(product)
    for atom, e in product.of_kind("binomial"):
        yield from _binomial_moves(product, atom, e, region)
    for atom, e in product.of_kind("rising_factorial"):
        if region.is_natural(atom.bottom):
            yield from _rising_moves(product, atom, e // abs(e), region)


def _binomials_made(product: Product, region: Region) -> Iterator[Product]:
    factorials = [(atom.top, e) for atom, e in product.of_kind("factorial")]
    present = {(form[:-1], e > 0) for form, e in factorials}
    for a, e in factorials:
        for b, f in factorials:
            if e * f > 0 and (a < b or (a == b and abs(e) < 2)):
                continue
            top = forms.plus(a, b) if e * f > 0 else a
            rest = forms.minus(top, b)
            third = (top[:-1], f < 0) if e * f > 0 else (rest[:-1], f > 0)
            is_likely = third in present or forms.is_constant(rest) or len(factorials) <= 3
            if not is_likely or not region.is_natural(top):
                continue
            if not region.is_natural(rest) and (third not in present or f > 0):
                continue
            sign = -1 if f > 0 else 1
            most = abs(f) // 2 if b == rest else min(abs(e), abs(f))
            for count in dict.fromkeys([sign, sign * max(most, 1)]):
                made = binomial(top, forms.simpler(b, rest)), count
                changed = product.times(made, *gammas.as_factorials(top, b, -count))
                yield gammas.cancelled(changed, LONGEST_JUMP)


def _lines_absorbed(product: Product) -> Iterator[Product]:
    """Move a factorial just far enough to take in a linear factor."""
    lines = product.of_kind("line")
    for atom, e in product.of_kind("factorial") if lines else ():
        slot = next((i for i, c in enumerate(atom.top[:-1]) if c), 0)
        for factor, f in lines:
            if not factor.top[slot] or atom.top[slot] % factor.top[slot]:
                continue
            multiple = forms.times(factor.top, atom.top[slot] // factor.top[slot])
            steps = int(multiple[-1] - atom.top[-1]) - (e * f < 0)
            if multiple[:-1] == atom.top[:-1] and 0 < steps * (e * f) / abs(e * f) <= LONGEST_JUMP:
                for count in dict.fromkeys([1, min(abs(e), abs(f))]):
                    yield product.times(*gammas.moved(atom.top, steps, count * e // abs(e)))


def _runs_joined(product: Product) -> Iterator[Product]:
    """Three or more consecutive linear factors make a binomial."""
    lines = product.of_kind("line")
    for atom, e in lines if lines[2:] else ():
        run = [atom]
        while product.atoms.get(below := line(forms.shifted(run[-1].top, -1)), 0) * e > 0:
            run.append(below)
        if run[2:] and product.atoms.get(line(forms.shifted(atom.top, 1)), 0) * e <= 0:
            count = min((product.atoms[part] for part in run), key=abs)
            made = binomial(atom.top, forms.shifted(forms.times(atom.top, 0), len(run)))
            changed = product.times((made, count), *((part, -count) for part in run))
            yield changed.scaled(QQ(factorial(len(run))) ** count)


def _binomial_moves(product: Product, atom: Atom, e: int, region: Region) -> Iterator[Product]:
    _, top, bottom, _ = atom
    rest = forms.minus(top, bottom)
    if not region.is_natural(top):
        yield gammas.negated_top(product, atom, e)
        if region.is_natural(bottom) and not region.is_integer(top):
            first = rising(forms.shifted(rest, 1), bottom)
            changed = product.times((atom, -e), (first, e), (factorial_of(bottom), -e))
            yield gammas.cancelled(changed, LONGEST_JUMP)
    elif forms.simpler(bottom, rest) != bottom:
        yield product.times((atom, -e), (binomial(top, rest), e))
    if not any(part.kind == "line" for part in product.atoms):
        return
    # With each step of the two arguments, binomial*before is the new binomial times after.
    up = [forms.shifted(form, 1) for form in (top, bottom, rest)]
    for top_step, bottom_step, before, after in (
        (1, 1, up[0], up[1]),
        (1, 0, up[0], up[2]),
        (0, 1, rest, up[1]),
        (-1, -1, bottom, top),
        (-1, 0, rest, top),
        (0, -1, bottom, up[2]),
    ):
        if not (any(before) and any(after)):
            continue
        had, lost = (_exponent_of(product, form) * e for form in (before, after))
        # A factor that cancels within the step would hide a point where both sides are 0.
        is_hidden = normal_line(before)[1] == normal_line(after)[1]
        if (had > 0 or lost < 0) and not is_hidden:
            near = binomial(forms.shifted(top, top_step), forms.shifted(bottom, bottom_step))
            sign = e // abs(e)
            yield product.times(
                (atom, -sign), (near, sign), (line(before), -sign), (line(after), sign)
            )


def _rising_moves(product: Product, atom: Atom, sign: int, region: Region) -> Iterator[Product]:
    _, first, count, _ = atom
    end, without = forms.plus(first, count), product.times((atom, -sign))
    as_binomial, e = binomial(forms.shifted(end, -1), count), product.atoms[atom]
    changed = product.times((atom, -e), (as_binomial, e), (factorial_of(count), e))
    yield (changed := gammas.cancelled(changed, LONGEST_JUMP))
    yield gammas.negated_top(changed, as_binomial, e)
    # One factor more or less, at either end.
    for start, step, factor in (
        (forms.shifted(first, -1), 1, forms.shifted(first, -1)),
        (first, 1, end),
        (forms.shifted(first, 1), -1, first),
        (first, -1, forms.shifted(end, -1)),
    ):
        longer = forms.shifted(count, step)
        if _exponent_of(product, factor) * sign * step > 0 and region.is_natural(longer):
            yield without.times((rising(start, longer), sign), (line(factor), -sign * step))
    for other, f in without.of_kind("rising_factorial"):
        rest = forms.minus(count, other.bottom)
        if f * sign > 0 and other.top == end:
            whole = rising(first, forms.plus(count, other.bottom))
            yield without.times((other, -sign), (whole, sign))
        elif f * sign < 0 and other.top == first and region.is_natural(rest):
            yield without.times(
                (other, sign), (rising(forms.plus(first, other.bottom), rest), sign)
            )
    for d in (2, 3):
        others = [rising(forms.shifted(first, QQ(i) / d), count) for i in range(1, d)]
        whole = rising(forms.times(first, d), forms.times(count, d))
        if all(product.atoms.get(other, 0) * sign > 0 for other in others):
            changed = without.times((whole, sign), *((other, -sign) for other in others))
            yield changed.times_power(d, forms.times(count, -d * sign))


def _exponent_of(product: Product, form: Form) -> int:
    """That of a linear factor, or of a multiple of it."""
    return 0 if forms.is_constant(form) else product.atoms.get(normal_line(form)[1], 0)
