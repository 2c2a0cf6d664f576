"""A place inside a formula: the range that its sums cover there, and what its names stand for."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace

from sage.arith.functions import lcm
from sage.rings.rational_field import QQ

from ...algebra.fields import Scalar
from ...errors import InputError
from ...formulas.tree import Node
from . import regions, terms
from .cells import MAX_SLICES, Cell
from .regions import Form, Images
from .space import Space
from .terms import Term

Linear = tuple[Scalar, ...]  # like a form, with rational slopes and any constant


@dataclass(frozen=True)
class Scope:
    """
    ``terms`` is the product of what has been read so far.

    A name, or a call of ``floor`` or its like, stands for the last value that is bound to it.
    """

    space: Space
    cell: Cell
    bindings: tuple[tuple[Node, Linear], ...]
    terms: tuple[Term, ...] = ()

    def names(self) -> set[str]:
        return {node.value for node, _ in self.bindings if node.kind == "name"}

    def lookup(self, node: Node) -> Linear | None:
        return next((value for key, value in reversed(self.bindings) if key == node), None)

    def binding(self, node: Node, value: Linear) -> Scope:
        return replace(self, bindings=(*self.bindings, (node, value)))

    def back_in(self, outer: Scope) -> Scope:
        """Without what has been bound since."""
        return replace(self, bindings=self.bindings[: len(outer.bindings)])

    def where(self, forms: Iterable[Linear]) -> Iterator[Scope]:
        """The part on which none of these is negative, unless it is plainly empty."""
        cell = self.cell.where(*map(cleared, forms))
        if not regions.is_empty(cell.region):
            yield replace(self, cell=cell)

    def deeper(self) -> tuple[Scope, Form]:
        """With one more variable, as yet unbounded, and that variable."""
        cell = replace(self.cell, dimension=self.cell.dimension + 1)
        if cell.dimension >= len(self.space.variables):
            raise InputError("too many sums are multiplied together")
        return replace(self, cell=cell), regions.unit(self.space.length, cell.dimension + 1)

    def times(self, factor: Term, exponent: int = 1) -> Scope:
        found = (terms.multiplied(self.space, term, factor, exponent) for term in self.terms)
        return replace(self, terms=tuple(found))

    def by_residue(self, values: Sequence[Linear]) -> Iterator[tuple[Scope, list[Linear]]]:
        """Parts with variables in which the slopes of these values are integers."""
        for value in values:
            modulus = int(denominator(value[1:]))
            if modulus > MAX_SLICES:
                raise InputError(f"the period {modulus} is past the limit of {MAX_SLICES}")
            if modulus > 1:
                for residue in range(modulus):
                    form = (-residue, *(int(a * modulus) for a in value[1:]))
                    part = self.cell.multiples(form, modulus)
                    if part and not regions.is_empty(part[0].region):
                        changed = [regions.composed(v, part[1]) for v in values]
                        yield from self.changed(*part).by_residue(changed)
                return
        yield self, list(values)

    def changed(self, cell: Cell, images: Images) -> Scope:
        bindings = tuple((node, regions.composed(value, images)) for node, value in self.bindings)
        found = (terms.substituted(self.space, term, images) for term in self.terms)
        return Scope(self.space, cell, bindings, tuple(found))


def denominator(numbers: Iterable[Scalar]) -> Scalar:
    return lcm([QQ(a).denominator() for a in numbers])


def cleared(value: Linear) -> Form:
    """A positive multiple with integer entries. The constant must be rational."""
    scale = denominator(value)
    return tuple(int(a * scale) for a in value)
