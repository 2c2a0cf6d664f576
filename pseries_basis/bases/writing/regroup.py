"""
The shortest way to write a product of factorials, binomials and linear factors.

Every move is an identity at each point of the region: a factorial appears only where its
argument is a natural number throughout.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction
from math import gcd
from typing import Any

from . import forms
from .forms import Form, Region

BEAM = 6
PATIENCE = 2

# An atom is ("line", form), ("factorial", form) or ("binomial", top, bottom).
Atom = tuple[Any, ...]


@dataclass(frozen=True)
class Product:
    atoms: frozenset[tuple[Atom, int]] = frozenset()
    constant: Fraction = Fraction(1)

    def times(self, *changes: tuple[Atom, int]) -> Product:
        atoms, constant = Counter(dict(self.atoms)), self.constant
        for atom, exponent in changes:
            if atom[0] == "line":
                form = atom[1]
                content = gcd(*form) * (-1 if next(c for c in form if c) < 0 else 1)
                constant *= Fraction(content) ** exponent
                atom = ("line", tuple(c // content for c in form))
            atoms[atom] += exponent
        return Product(frozenset(pair for pair in atoms.items() if pair[1]), constant)

    def of_kind(self, kind: str) -> dict[Any, int]:
        return dict(
            sorted(
                (atom[1:] if atom[2:] else atom[1], e) for atom, e in self.atoms if atom[0] == kind
            )
        )


def atom_text(atom: Atom, region: Region) -> str:
    arguments = ", ".join(map(region.text, atom[1:]))
    return arguments if atom[0] == "line" else f"{atom[0]}({arguments})"


def _cost(product: Product, region: Region) -> tuple[int, int]:
    """About the length of the text, more for dividing by a binomial; then the number of factors."""
    lengths = (
        len(atom_text(atom, region))
        + 1
        + 2 * (abs(e) > 1)
        + 2 * (atom[0] == "line")
        + 3 * (e < 0 and atom[0] == "binomial")
        for atom, e in product.atoms
    )
    constant = len(str(product.constant)) if product.constant != 1 else 0
    return sum(lengths) + constant, len(product.atoms)


def _as_factorials(top: Form, bottom: Form, exponent: int) -> list[tuple[Atom, int]]:
    parts = ((top, 1), (bottom, -1), (forms.plus(top, bottom, -1), -1))
    return [(("factorial", form), sign * exponent) for form, sign in parts]


def _binomial_moves(product: Product, region: Region) -> Iterator[Product]:
    factorials = product.of_kind("factorial")
    for a, e in factorials.items():
        for b, f in factorials.items():
            top, bottom = (forms.plus(a, b), b) if e * f > 0 else (a, b)
            rest = forms.plus(top, bottom, -1)
            if forms.is_constant(rest) or not region.is_natural(rest):
                continue
            sign = -1 if f > 0 else 1
            most = abs(f) // 2 if a == b or bottom == rest else min(abs(e), abs(f))
            bottom = min(bottom, rest, key=lambda form: (len(region.text(form)), form))
            for exponent in {sign, sign * most} - {0}:
                changes = _as_factorials(top, bottom, -exponent)
                yield product.times((("binomial", top, bottom), exponent), *changes)


def _linear_moves(product: Product, region: Region) -> Iterator[Product]:
    """Trade between ``a!`` and ``a*(a - 1)!``."""
    factorials, lines = product.of_kind("factorial"), product.of_kind("line")

    def line_exponent(form: Form) -> int:
        content = gcd(*form)
        return lines.get(tuple(c // content for c in form), 0)

    for a, e in factorials.items():
        sign = 1 if e > 0 else -1
        above, below = (forms.plus(a, forms.constant(step)) for step in (1, -1))
        for count in {sign, e}:
            if line_exponent(above) * e > 0:
                yield product.times(
                    (("factorial", a), -count),
                    (("factorial", above), count),
                    (("line", above), -count),
                )
            lower = any(
                b[:-1] == a[:-1] and b[-1] < a[-1] and e * f < 0 for b, f in factorials.items()
            )
            if (line_exponent(a) * e < 0 or lower) and region.is_natural(below):
                yield product.times(
                    (("factorial", a), -count), (("factorial", below), count), (("line", a), count)
                )


def shortest(product: Product, region: Region) -> Product:
    """A beam search, from the product as it stands and from its factorials alone."""
    binomials = product.of_kind("binomial")
    if len(product.atoms) <= 1:
        return product
    broken = product
    for (top, bottom), e in binomials.items():
        if region.is_natural(bottom) and region.is_natural(forms.plus(top, bottom, -1)):
            broken = broken.times((("binomial", top, bottom), -e), *_as_factorials(top, bottom, e))

    def rank(candidate: Product) -> tuple[tuple[int, int], list[tuple[Atom, int]]]:
        return _cost(candidate, region), sorted(candidate.atoms)

    best = product
    for origin in dict.fromkeys([product, broken]):
        seen, beam, record, stalled = {origin}, [origin], origin, 0
        while beam and stalled <= PATIENCE:
            moves = (
                m for p in beam for f in (_binomial_moves, _linear_moves) for m in f(p, region)
            )
            beam = sorted(set(moves) - seen, key=rank)[:BEAM]
            seen.update(beam)
            stalled += 1
            if beam and _cost(beam[0], region) < _cost(record, region):
                record, stalled = beam[0], 0
        best = min(best, record, key=lambda candidate: _cost(candidate, region))
    return best
