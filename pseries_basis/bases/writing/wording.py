"""
How the factors of a series' summand are grouped: by the length of their text.

Every move is an identity at each point of the ranges: a factorial appears only where its
argument is a natural number throughout.
"""

from __future__ import annotations

from collections.abc import Hashable, Iterator
from functools import lru_cache
from math import prod

from sage.rings.rational_field import QQ

from ...algebra.fields import Scalar
from ...formulas import build, forms
from ...formulas.forms import Form
from ...formulas.scope import Scope
from ...formulas.shortening import powers
from ...formulas.shortening.gammas import as_factorials, moved
from ...formulas.shortening.product import Atom, Change, Product, atom_tree, binomial, line
from ...formulas.tree import Node
from ...notation.printing import to_text
from .ranges import Ranges

BEAM = 6
PATIENCE = 2

Factors = list[tuple[Node, int]]


@lru_cache(maxsize=1024)
def width(atom: Atom, scope: Scope) -> int:
    return len(to_text(atom_tree(atom, scope)))


def _cost(product: Product, scope: Scope) -> tuple[int, int]:
    """About the length of the text, more for dividing by a binomial; then the number of factors."""
    lengths = (
        width(atom, scope)
        + 1
        + 2 * (abs(e) > 1)
        + 2 * (atom.kind == "line")
        + 3 * (e < 0 and atom.kind == "binomial")
        for atom, e in product.atoms.items()
    )
    constant = len(str(product.constant)) if product.constant != 1 else 0
    return sum(lengths) + constant, len(product.atoms)


def _moves(product: Product, ranges: Ranges) -> Iterator[list[Change]]:
    factorials = [(atom.top, e) for atom, e in product.of_kind("factorial")]

    def line_exponent(form: Form) -> int:
        return product.atoms.get(line(forms.primitive(form)[1]), 0)

    for a, e in factorials:
        for b, f in factorials:
            top = forms.plus(a, b) if e * f > 0 else a
            rest = forms.minus(top, b)
            if forms.is_constant(rest) or not ranges.is_natural(rest):
                continue
            sign = -1 if f > 0 else 1
            most = abs(f) // 2 if b in (a, rest) else min(abs(e), abs(f))
            bottom = min(b, rest, key=lambda form: (width(line(form), ranges.scope), form))
            for count in {sign, sign * most} - {0}:
                yield [(binomial(top, bottom), count), *as_factorials(top, bottom, -count)]
        is_above = any(b[:-1] == a[:-1] and b < a and e * f < 0 for b, f in factorials)
        for count in {1 if e > 0 else -1, e}:
            if line_exponent(forms.shifted(a, 1)) * e > 0:
                yield moved(a, 1, count)
            if (line_exponent(a) * e < 0 or is_above) and ranges.is_natural(forms.shifted(a, -1)):
                yield moved(a, -1, count)


def grouped(product: Product, ranges: Ranges) -> Product:
    """A beam search, from the product as it stands and from its factorials alone."""
    if len(product.atoms) <= 1:
        return product
    broken = product
    for atom, e in product.of_kind("binomial"):
        if ranges.is_natural(atom.bottom) and ranges.is_natural(forms.minus(atom.top, atom.bottom)):
            broken = broken.times((atom, -e), *as_factorials(atom.top, atom.bottom, e))

    def cost(candidate: Product) -> tuple[int, int]:
        return _cost(candidate, ranges.scope)

    def key(candidate: Product) -> Hashable:
        return candidate.key(), candidate.constant

    best = product
    for origin in {key(p): p for p in (product, broken)}.values():
        seen, beam, record, stalled = {key(origin)}, [origin], origin, 0
        while beam and stalled <= PATIENCE:
            found = (p.times(*changes) for p in beam for changes in _moves(p, ranges))
            new = [p for known, p in {key(p): p for p in found}.items() if known not in seen]
            beam = sorted(new, key=lambda p: (cost(p), sorted(p.atoms.items())))[:BEAM]
            seen.update(map(key, beam))
            stalled += 1
            if beam and cost(beam[0]) < cost(record):
                record, stalled = beam[0], 0
        best = min(best, record, key=cost)
    return best


def _power(base: Scalar, exponent: Form, scope: Scope) -> tuple[Node, int]:
    if base.numerator() == 1:
        base, exponent = ~base, forms.times(exponent, -1)
    side = -1 if all(c <= 0 for c in exponent[:-1]) else 1
    return build.power(build.number(base), scope.tree(forms.times(exponent, side))), side


def _by_prime(bases: tuple[Scalar, ...], constant: Scalar, scope: Scope) -> tuple[Scalar, Factors]:
    """A sign joins a group of primes that fits it."""
    groups, signs, factors = powers.by_prime(bases), powers.sign_exponent(bases), []
    if any(signs):
        fitting = next((f for f in groups if all((c - s) % 2 == 0 for c, s in zip(f, signs))), None)
        if fitting is not None:
            groups[fitting] *= -1
        else:
            factors.append(_power(QQ(-1), signs, scope))
    # The bases are coprime, so each takes its own part. A constant joins them whole, or not at all.
    offsets = [powers.best_offset(base, constant) for base in groups.values()]
    is_whole = abs(constant) == abs(prod(b**i for b, i in zip(groups.values(), offsets)))
    for (exponent, base), offset in zip(groups.items(), offsets):
        constant /= base ** (offset * is_whole)
        factors.append(_power(base, forms.shifted(exponent, offset * is_whole), scope))
    return constant, factors


def power_factors(
    bases: tuple[Scalar, ...], constant: Scalar, scope: Scope
) -> tuple[Scalar, Factors]:
    """``bases[level]`` is raised to the variable of that level. Returns the constant left over."""
    if all(base == 1 for base in bases):
        return constant, []

    def length(choice: tuple[Scalar, Factors]) -> int:
        rest, factors = choice
        texts = [(to_text(tree).replace(" ", ""), side) for tree, side in factors]
        # Fractions take more room in print than in text.
        sizes = (len(text) + 4 * (side < 0 or "/" in text) for text, side in texts)
        return sum(sizes) + sum(len(str(c)) + 4 for c in abs(rest).as_integer_ratio() if c != 1)

    plain = [_power(*power, scope) for power in powers.by_variable(bases)]
    return min((constant, plain), _by_prime(bases, constant, scope), key=length)
