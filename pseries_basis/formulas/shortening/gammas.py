"""
A product taken apart into factorials, rising factorials and linear factors.

Here ``1/factorial(m)`` is 0 for a negative ``m``. Each step is an identity of meromorphic
functions, so it keeps the value wherever both sides are regular.

ALGORITHM: Gauss's multiplication formula trades ``(d*u + r)!`` for ``d`` rising factorials in
``u``, in both directions.
"""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterator
from math import gcd, isinf

from sage.rings.rational_field import QQ

from ...algebra.fields import Scalar
from .. import forms
from ..forms import Form, Region
from .product import Atom, Change, Product, binomial, factorial_of, line, rising

WIDEST_GAP = 12  # two factorials further apart are not traded for linear factors


def as_factorials(top: Form, bottom: Form, exponent: int) -> list[Change]:
    parts = ((top, 1), (bottom, -1), (forms.minus(top, bottom), -1))
    return [(factorial_of(form), sign * exponent) for form, sign in parts]


def negated_top(product: Product, atom: Atom, e: int) -> Product:
    """``binomial(a, b)`` is ``(-1)^b*binomial(b - a - 1, b)``."""
    top = forms.shifted(forms.minus(atom.bottom, atom.top), -1)
    signed = product.times_power(-1, forms.times(atom.bottom, e))
    return signed.times((atom, -e), (binomial(top, atom.bottom), e))


def moved(form: Form, steps: int, exponent: int) -> list[Change]:
    """A factorial written with its argument some steps higher."""
    between = range(1, steps + 1) if steps > 0 else range(steps + 1, 1)
    sign = -1 if steps > 0 else 1
    return [
        (factorial_of(form), -exponent),
        (factorial_of(forms.shifted(form, steps)), exponent),
        *((line(forms.shifted(form, i)), sign * exponent) for i in between),
    ]


def cancelled(product: Product, gap: int = WIDEST_GAP) -> Product:
    """With linear factors for each quotient of two factorials that lie close together."""
    while True:
        factorials = product.of_kind("factorial")
        pairs = [
            (abs(b.top[-1] - a.top[-1]), a.top, b.top, min(e, -f))
            for a, e in factorials
            for b, f in factorials
            if e > 0 > f and a.top[:-1] == b.top[:-1]
        ]
        if not pairs or min(pairs)[0] > gap:
            return product
        _, top, bottom, count = min(pairs)
        product = product.times(*moved(top, int(bottom[-1] - top[-1]), count))


def broken(product: Product, region: Region) -> Product:
    """Without the binomials that are quotients of factorials or of rising factorials."""
    for atom, e in product.of_kind("binomial"):
        if region.is_natural(forms.shifted(forms.minus(atom.bottom, atom.top), -1)):
            is_zero = region.is_natural(atom.top)
            product = product.scaled(0) if is_zero else negated_top(product, atom, e)
    for atom, e in product.of_kind("binomial"):
        _, top, bottom, _ = atom
        rest = forms.minus(top, bottom)
        if region.is_natural(top):
            product = product.times((atom, -e), *as_factorials(top, bottom, e))
        elif region.is_natural(bottom) and not region.is_integer(top):
            if not any(top[: region.level + 1]):
                first = forms.times(top, -1)
                product = product.times_power(-1, forms.times(bottom, e))
            elif not any(rest[: region.level + 1]):
                first = forms.shifted(rest, 1)
            else:
                continue
            changes = (atom, -e), (rising(first, bottom), e), (factorial_of(bottom), -e)
            product = product.times(*changes)
    return product


def multiplied_out(product: Product, region: Region) -> Iterator[Product]:
    """A broken product with as few fractions as can be; then with halves, and with all, kept."""
    directions = dict.fromkeys(
        forms.primitive(form[:-1])[1]
        for atom in product.atoms
        if (form := _argument(atom, region)) and (atom.bottom or gcd(*form[:-1]) > 1)
    )
    for least in (2, 3, None):
        result = product
        for slopes in directions:
            result = _along(result, slopes, region, least)
        yield result


def _argument(atom: Atom, region: Region) -> Form | None:
    """The natural argument of a factorial, or of the rising factorial of a fraction."""
    is_rising = atom.kind == "rising_factorial" and forms.is_constant(atom.top)
    if atom.kind != "factorial" and not (is_rising and not forms.is_whole(atom.top)):
        return None
    form = atom.bottom or atom.top
    return form if region.is_natural(form) and not forms.is_constant(form) else None


def _along(product: Product, slopes: Form, region: Region, least: int | None) -> Product:
    """Rewrite the factors in one direction, with ``(d*u + r)!`` for ``d >= least`` only."""
    first = region.minimum((*slopes, 0))
    if isinf(first):
        return product
    u, first = (*slopes, -min(int(first), 0)), max(int(first), 0)
    slot = next(i for i, c in enumerate(slopes) if c)

    def coordinates(form: Form) -> tuple[Scalar, Scalar] | None:
        d = QQ(form[slot]) / slopes[slot]
        return (d, form[-1] - d * u[-1]) if d and forms.times(slopes, d) == form[:-1] else None

    # Up to a constant, what is taken out is base^u times the rising factorials of ``starts``.
    starts: Counter[Scalar] = Counter()
    changes: list[Change] = []
    base = QQ.one()
    for atom, e in product.atoms.items():
        form = atom.top if atom.kind == "line" else _argument(atom, region)
        if form is None or (found := coordinates(form)) is None:
            continue
        d, r = found
        if atom.kind == "line" and (r / d).denominator() > 1:
            starts.update({r / d + 1: e, r / d: -e})
        elif atom.kind != "line" and 0 < d <= WIDEST_GAP and (d > 1 or atom.bottom):
            r += atom.top[-1] if atom.bottom else 1
            starts.update({(r + i) / d: e for i in range(int(d))})
            base *= d ** (d * e)
        else:
            continue
        changes.append((atom, -e))
    for d, r, e in _full_sets(starts, first, least) if least else ():
        changes.append((factorial_of(forms.shifted(forms.times(u, d), r)), e))
        base /= QQ(d) ** (d * e)
    changes += _leftovers(starts, u)
    value = base**first
    for atom, e in changes:
        d, r = coordinates(atom.bottom or atom.top) or (0, 0)
        value *= _value(atom, d * first + r) ** e
    return product.times_power(base, u).times(*changes).scaled(~value)


def _value(atom: Atom, argument: Scalar) -> Scalar:
    if atom.kind == "line":
        return argument
    if atom.kind == "factorial":
        return QQ(argument.numerator().factorial())
    return QQ.prod(atom.top[-1] + i for i in range(int(argument)))


def _full_sets(starts: Counter[Scalar], first: int, least: int) -> Iterator[tuple[int, int, int]]:
    """Take out of ``starts`` the sets that make ``(d*u + r)!^e``, and yield ``d, r, e``."""
    denominators = {int(a.denominator()) for a in starts}
    for d in sorted({c for d in denominators for c in range(least, 61) if d % c == 0})[::-1]:
        while True:
            nets: Counter[int] = Counter()
            for a, count in starts.items():
                if a.denominator() == d:
                    nets[int(a.numerator()) % d] += count
            counts = [nets[i] for i in range(d) if gcd(i, d) == 1]
            e = 1 if min(counts) > 0 else -1 if max(counts) < 0 else 0
            if not e:
                break
            scaled = [a * d for a, count in starts.items() if count * e > 0]
            known = [int(a) for a in scaled if a.denominator() == 1]

            def misfit(r: int, known: list[int] = known, d: int = d) -> tuple[int, int]:
                members = range(r + 1, r + d + 1)
                gaps = ([abs(m - a) for a in known if (m - a) % d == 0] for m in members if m % d)
                return sum(min(gap, default=0) for gap in gaps), abs(r)

            choices = {max(a - i, -d * first) for a in known for i in range(1, d + 1)}
            r = min(sorted(choices), key=misfit)
            starts.subtract({QQ(r + i) / d: e for i in range(1, d + 1)})
            yield d, r, e


def _leftovers(starts: Counter[Scalar], u: Form) -> Iterator[Change]:
    classes: dict[Scalar, list[Scalar]] = defaultdict(list)
    for a in starts:
        classes[a - a.floor()].append(a)
    for residue, members in classes.items():
        pairs = sorted((b - a, a) for a in members for b in members if a < b <= a + WIDEST_GAP)
        for gap, a in pairs if residue else ():
            if starts[a] * starts[a + gap] < 0:
                e = min(starts[a + gap], -starts[a], key=abs)
                starts.update({a: e, a + gap: -e})
                yield from ((line(forms.shifted(u, a + i)), e) for i in range(int(gap)))
        for a in members:
            if starts[a] and residue:
                yield rising(forms.shifted(forms.times(u, 0), a), u), starts[a]
            elif starts[a]:
                yield factorial_of(forms.shifted(u, int(a) - 1)), starts[a]
