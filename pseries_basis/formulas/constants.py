"""
Constants such as ``gamma(b)`` and ``2^m``, which are generators of the ground field.

A generator's name spells out what it stands for, so a value carries its meaning wherever it goes.
Related constants share a generator: ``gamma(b + 2)`` is ``b*(b + 1)*gamma(b)``, ``12^m`` is
``(2^m)^2*3^m``, and ``gamma(1/2)`` is ``sqrt(pi)``. Other relations, such as the duplication
formula, go unseen. That costs proofs, and is why a difference has to be confirmed by
:mod:`.estimates` before it counts.

EXAMPLES::

    sage: from pseries_basis.formulas.constants import gamma_name, meaning
    sage: b, c = QQ["b, c"].fraction_field().gens()
    sage: name = gamma_name(c - b + 3, "gamma"); name
    'gamma_of_c_minus_b'
    sage: meaning(name).value, sorted(meaning(name).names())
    ('gamma', ['b', 'c'])
"""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping
from functools import lru_cache

from sage.arith.functions import lcm
from sage.misc.misc_c import prod
from sage.rings.integer_ring import ZZ
from sage.rings.rational_field import QQ

from ..algebra import fields
from ..algebra.fields import Field, Polynomial, Scalar
from .functions import rising
from .tree import Node

ROOT_OF_PI = "sqrt_of_pi"
MAX_ROOT = 24  # the denominator of an exponent, as in 2^(m/3)

Generators = Mapping[str, Scalar]


@lru_cache(maxsize=256)
def meaning(name: str) -> Node:
    """What a generator of the field stands for. A parameter stands for itself."""
    if found := re.fullmatch(r"(gamma|factorial|sqrt)_of_(.+)", name):
        return Node("call", found[1], (_read(found[2]),))
    if found := re.fullmatch(r"power_(.+?)_to_(.+)", name):
        return Node("power", None, (_read(found[1]), _read(found[2])))
    return Node("name", name)


def is_plain(name: str) -> bool:
    return meaning(name).kind == "name"


def plain_parameters(field: Field) -> list[str]:
    return [name for name in fields.parameters(field) if is_plain(name)]


def gamma_name(z: Scalar, function: str) -> str | None:
    """Of the generator that serves ``gamma(z)``, written with ``gamma`` or with ``factorial``."""
    origin, _ = _origin(z)
    if fields.as_rational(origin) == QQ((1, 2)):
        return ROOT_OF_PI
    words = _spell(origin)
    return words and f"{function}_of_{words}"


def gamma_value(z: Scalar, generators: Generators) -> Scalar | None:
    """At a point that is no integer; ``None`` if the field does not hold the value."""
    origin, steps = _origin(z)
    for function, lead in (("gamma", 0), ("factorial", 1)):
        name = gamma_name(z, function)
        if name and name in generators:
            return generators[name] * rising(origin + lead, steps - lead)
    return None


def power_parts(base: Scalar, exponent: Scalar) -> Iterator[tuple[str, str, Scalar]] | None:
    """
    ``base^exponent`` as a product of ``factor^(multiple*monomial)``, with the first two in words.

    The constant term of the exponent is left out. ``None`` if there is no such product.
    """
    terms, factors = _terms(exponent), _factors(base)
    if terms is None or factors is None:
        return None
    return (
        (factor, "_times_".join(monomial), c * multiplicity)
        for c, monomial in terms
        if monomial
        for factor, multiplicity in factors
    )


def power_name(factor: str, monomial: str, root: int) -> str:
    return f"power_{factor}_to_{monomial}" + f"_over_{root}" * (root != 1)


def constant_term(exponent: Scalar) -> Scalar:
    return QQ.sum(c for c, monomial in _terms(exponent) or () if not monomial)


def power_value(base: Scalar, exponent: Scalar, generators: Generators) -> Scalar | None:
    """Without the constant term of the exponent; ``None`` if the field does not hold the value."""
    parts = power_parts(base, exponent)
    if parts is None:
        return None
    value = base.parent().one()
    for factor, monomial, multiple in parts:
        step = int(multiple.denominator())
        names = {d: power_name(factor, monomial, d) for d in range(step, MAX_ROOT + 1, step)}
        root = next((d for d, name in names.items() if name in generators), None)
        if root is None:
            return None
        value *= generators[names[root]] ** ZZ(multiple * root)
    return value


def _origin(z: Scalar) -> tuple[Scalar, int]:
    steps = int(constant_term(z).floor())
    return z - steps, steps


def _terms(value: Scalar) -> list[tuple[Scalar, list[str]]] | None:
    """Of a polynomial in the true parameters over ``QQ``: coefficients, and lists of names."""
    if (rational := fields.as_rational(value)) is not None:
        return [(rational, [])]
    names = fields.parameters(value.parent())
    if not names or not value.denominator().is_constant():
        return None
    scale, terms = value.denominator().constant_coefficient(), []
    for exponents, c in sorted(fields.monomials(value.numerator()).items(), reverse=True):
        monomial = [name for name, e in zip(names, exponents) for _ in range(e)]
        if c / scale not in QQ or not all(map(is_plain, monomial)):
            return None
        terms.append((QQ(c / scale), monomial))
    return terms


def _factors(base: Scalar) -> list[tuple[str, int]] | None:
    """Primes, irreducible polynomials and -1, in words. A sign stays inside ``x - 1``."""
    if not base:
        return None
    unit, polynomials = base, []
    if fields.as_constant(base) is None:
        for part, sign in ((base.numerator(), 1), (base.denominator(), -1)):
            polynomials += [(base.parent()(_integral(p)), sign * int(e)) for p, e in part.factor()]
        unit = base / prod(p**e for p, e in polynomials)
    if (number := fields.as_rational(unit)) is None:
        return None
    words = []
    for p, e in polynomials:
        if number < 0 and e % 2 and any(c < 0 for c, _ in _terms(p) or ()):
            p, number = -p, -number
        if (spelled := _spell(p)) is None:
            return None
        words.append((spelled, e))
    return words + [(str(p), int(e)) for p, e in number.factor()] + [("minus_1", 1)] * (number < 0)


def _integral(p: Polynomial) -> Polynomial:
    """The multiple with coprime integer coefficients that is positive near 0."""
    terms = fields.monomials(p)
    p = p / terms[min(terms, key=lambda exponents: (sum(exponents), exponents))]
    return p * lcm([c.denominator() for c in p.coefficients()])


def _spell(value: Scalar) -> str | None:
    terms = _terms(value)
    if terms is None:
        return None
    words = ""
    for c, monomial in sorted(terms, key=lambda term: term[0] < 0):
        top = [str(abs(c.numerator()))] * (abs(c.numerator()) != 1 or not monomial)
        words += "_minus_" if c < 0 else "_plus_"
        words += "_times_".join(top + monomial) + f"_over_{c.denominator()}" * (c not in ZZ)
    return words.removeprefix("_plus").removeprefix("_")


def _read(words: str) -> Node:
    terms = []
    for term in words.replace("_minus_", "_plus_minus_").split("_plus_"):
        top, _, bottom = term.removeprefix("minus_").partition("_over_")
        factors = [_atom(word) for word in top.split("_times_")]
        factors += [Node("inverse", None, (_atom(bottom),))] if bottom else []
        size = _joined("product", factors)
        terms.append(Node("negative", None, (size,)) if term.startswith("minus_") else size)
    return _joined("sum", terms)


def _atom(word: str) -> Node:
    return Node("number", ZZ(word)) if word.isdigit() else Node("name", word)


def _joined(kind: str, parts: list[Node]) -> Node:
    return Node(kind, None, tuple(parts)) if parts[1:] else parts[0]
