"""A summand as a product of powers of atoms, in which equal factors merge and cancel."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Iterator
from dataclasses import dataclass, field
from functools import reduce
from math import factorial
from typing import NamedTuple

from sage.rings.rational_field import QQ

from ...algebra.fields import Polynomial, Scalar
from .. import build, forms
from ..forms import Form, Region
from ..scope import Scope
from ..tree import Node

LARGEST_EVALUATED = 12  # a larger factorial is shorter than its digits


class Atom(NamedTuple):
    """
    A factor. Its kind is one of these:

    - ``line``, ``factorial``: of ``top``
    - ``binomial``, ``rising_factorial``: of ``top`` and ``bottom``
    - ``polynomial``: an irreducible ``body`` of degree 2 or more
    - ``power``: the tree ``body``, which is no rational number, to the single symbol ``top``
    - ``other``: the tree ``body``
    """

    kind: str
    top: Form = ()
    bottom: Form = ()
    body: Polynomial = None


Change = tuple[Atom, int]


def line(form: Form) -> Atom:
    return Atom("line", form)


def factorial_of(form: Form) -> Atom:
    return Atom("factorial", form)


def binomial(top: Form, bottom: Form) -> Atom:
    return Atom("binomial", top, bottom)


def rising(first: Form, count: Form) -> Atom:
    return Atom("rising_factorial", first, count)


def other(tree: Node) -> Atom:
    return Atom("other", body=tree)


def content(numbers: Iterable[Scalar]) -> Scalar:
    """The largest rational number of which all are integer multiples."""
    return reduce(lambda a, b: a.gcd(b), numbers, QQ.zero())


def normal_line(form: Form) -> tuple[Scalar, Atom]:
    """A number, and the one atom that stands for all multiples of the form."""
    scale, form = forms.primitive(form)
    if next(c for c in form if c) < 0:
        return -scale, line(forms.times(form, -1))
    return scale, line(form)


@dataclass(frozen=True, eq=False)
class Product:
    """A rational constant, rational ``bases`` each raised to its slot's variable, and atoms."""

    bases: tuple[Scalar, ...]
    constant: Scalar = field(default_factory=QQ.one)
    atoms: dict[Atom, int] = field(default_factory=dict)

    @classmethod
    def one(cls, scope: Scope) -> Product:
        return cls((QQ.one(),) * len(scope.symbols))

    def key(self) -> Hashable:
        return self.bases, frozenset(self.atoms.items())

    def of_kind(self, *kinds: str) -> list[Change]:
        return [pair for pair in self.atoms.items() if pair[0].kind in kinds]

    def scaled(self, number: Scalar) -> Product:
        return Product(self.bases, self.constant * number, self.atoms)

    def times(self, *changes: Change) -> Product:
        atoms, constant, pending = dict(self.atoms), self.constant, list(changes)
        for atom, exponent in pending:
            if atom not in atoms:
                if (parts := _evaluated(atom, exponent)) is not None:
                    constant *= parts[0]
                    pending += [(part, exponent) for part in parts[1]]
                    continue
                if atom.kind == "line":
                    scale, atom = normal_line(atom.top)
                    constant *= scale**exponent
            if total := atoms.get(atom, 0) + exponent:
                atoms[atom] = total
            else:
                atoms.pop(atom, None)
        return Product(self.bases, constant, atoms)

    def times_power(self, base: Scalar, exponent: Form) -> Product:
        base = QQ(base)
        bases = tuple([b * base ** int(c) if c else b for b, c in zip(self.bases, exponent)])
        return Product(bases, self.constant * base ** int(exponent[-1]), self.atoms)

    def times_product(self, factor: Product, exponent: int = 1) -> Product:
        bases = tuple([a * b**exponent for a, b in zip(self.bases, factor.bases)])
        start = Product(bases, self.constant * factor.constant**exponent, self.atoms)
        return start.times(*((atom, e * exponent) for atom, e in factor.atoms.items()))

    def times_polynomial(self, p: Polynomial, exponent: int, scope: Scope) -> Product:
        if p.degree() <= 1:
            return self.times((line(scope.as_form(p)), exponent))
        changes, rest = [], p.lc()
        for f, e in p.factor():
            f *= f.lc().sign() / content(f.coefficients())
            rest /= f.lc() ** e
            atom = line(scope.as_form(f)) if f.degree() == 1 else Atom("polynomial", body=f)
            changes.append((atom, int(e) * exponent))
        return self.scaled(rest**exponent).times(*changes)

    def substituted(self, slot: int, image: Form, scope: Scope) -> Product:
        """With a form that has integer values in place of one variable."""
        bases = (*self.bases[:slot], QQ.one(), *self.bases[slot + 1 :])
        result = Product(bases, self.constant).times_power(self.bases[slot], image)
        changes: list[Change] = []
        for atom, e in self.atoms.items():
            kind, top, bottom, body = atom
            if kind == "polynomial":
                p = body.subs({scope.ring.gen(slot): scope.as_polynomial(image)})
                result = result.times_polynomial(scope.ring(p), e, scope)
            elif kind == "power":
                changes += powers_of(body, forms.times(forms.substituted(top, slot, image), e))
            elif kind == "other":
                tree = body.replace(scope.symbols[slot].value, scope.tree(image))
                changes.append((other(scope.tidied(tree)), e))
            else:
                top, bottom = (f and forms.substituted(f, slot, image) for f in (top, bottom))
                changes.append((Atom(kind, top, bottom), e))
        return result.times(*changes)


def powers_of(base: Node, exponent: Form) -> Iterator[Change]:
    for slot, c in enumerate(exponent):
        if c:
            unit = tuple(int(i == slot) for i in range(len(exponent)))
            yield Atom("power", unit, body=base), int(c)


def _evaluated(atom: Atom, exponent: int) -> tuple[Scalar, Iterable[Atom]] | None:
    """An atom with a constant argument, as a number times linear factors."""
    kind, top, bottom, _ = atom
    if not top or kind == "power" or not forms.is_constant(bottom or top):
        return None
    if kind == "line":
        return QQ(top[-1]) ** exponent, ()
    count = int((bottom or top)[-1])
    if count < 0:
        vanishes = kind == ("factorial" if exponent < 0 else "binomial")
        return (0, ()) if vanishes else None
    if count > (LARGEST_EVALUATED if forms.is_constant(top) else 2):
        return None
    if kind == "factorial":
        return QQ(factorial(count)) ** exponent, ()
    step, scale = (-1, factorial(count)) if kind == "binomial" else (1, 1)
    return QQ(scale) ** -exponent, [line(forms.shifted(top, step * i)) for i in range(count)]


def atom_tree(atom: Atom, scope: Scope) -> Node:
    kind, top, bottom, body = atom
    if kind == "line":
        return scope.tree(top)
    if kind == "polynomial":
        return scope.polynomial_tree(body)
    if kind == "power":
        return build.power(body, scope.tree(top))
    if kind == "other":
        return body
    return build.call(kind, *(scope.tree(form) for form in (top, bottom) if form))


def has_value(atom: Atom, exponent: int, region: Region, scope: Scope) -> bool:
    """Whether the power is sure to have a literal value, the same in all systems, throughout."""
    kind, top, bottom, body = atom
    if kind == "line":
        return exponent > 0 or not any(top[: region.level + 1]) or region.is_nonzero(top)
    if kind == "factorial":
        return region.is_natural(top)
    if kind in ("binomial", "rising_factorial"):
        is_fraction = not region.may_be_integer(top)
        if kind == "rising_factorial":
            return region.is_natural(bottom) and (exponent > 0 or is_fraction)
        if exponent > 0:
            return not region.may_both_be_negative(top, bottom)
        is_full = is_fraction or region.is_natural(forms.minus(top, bottom))
        return is_full and region.is_natural(bottom)
    if kind == "polynomial":
        return exponent > 0 or _is_positive(body, region, scope)
    if kind == "power" or not body.names() & {s.value for s in scope.symbols[: region.level + 1]}:
        return True
    if body.is_call("fibonacci", "catalan_number", "harmonic_number") and exponent > 0:
        argument = scope.form(body.args[0])
        return argument is not None and region.is_natural(argument)
    return False


def _is_positive(p: Polynomial, region: Region, scope: Scope) -> bool:
    slots = [slot for slot, degree in enumerate(p.degrees()) if degree]
    return (
        p.constant_coefficient() > 0
        and all(c > 0 for c in p.coefficients())
        and all(region.is_natural(scope.unit(slot)) for slot in slots)
    )
