"""The coefficients of a series. Each class is one way to compute them when they are asked for."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property

from sage.rings.integer_ring import ZZ

from ..algebra import fields
from ..algebra.fields import Scalar
from ..deadline import checkpoint
from ..notation.entrance import scalar
from .definitions.base import BasisDefinition
from .rule import Rule


@dataclass(frozen=True)
class Coefficients(ABC):
    basis: BasisDefinition

    @abstractmethod
    def _compute(self, count: int) -> Sequence[Scalar]:
        """The first coefficients; zeros at the end may be left out."""

    @property
    def length(self) -> int | None:
        """The index after the last nonzero coefficient, if that is known."""
        return None

    @cached_property
    def _known(self) -> list[Scalar]:
        return []

    def first(self, count: int) -> list[Scalar]:
        if count > len(self._known):
            field = self.basis.index.field
            found = [fields.convert(c, field) for c in self._compute(count)]
            self._known[:] = found + [field.zero()] * (count - len(found))
        return self._known[:count]

    def ending_by(self, length: int | None) -> Coefficients:
        """Given a bound on the length, keep the coefficients and not their history."""
        if length is None:
            return self
        values = self.first(length)
        while values and not values[-1]:
            values.pop()
        return Listed(self.basis, tuple(values))


@dataclass(frozen=True)
class Listed(Coefficients):
    values: tuple[Scalar, ...]

    @property
    def length(self) -> int:
        return len(self.values)

    def _compute(self, count: int) -> Sequence[Scalar]:
        return self.values[:count]


@dataclass(frozen=True)
class Tabulated(Coefficients):
    function: Callable[[int], object]

    def _compute(self, count: int) -> Sequence[Scalar]:
        values = self._known[:]
        for i in range(len(values), count):
            checkpoint()
            values.append(scalar(self.function(ZZ(i))))
        return values


@dataclass(frozen=True)
class Total(Coefficients):
    """With one part, this carries it over to a larger field."""

    parts: tuple[Coefficients, ...]

    def _compute(self, count: int) -> Sequence[Scalar]:
        return list(map(sum, zip(*(part.first(count) for part in self.parts))))


@dataclass(frozen=True)
class Multiple(Coefficients):
    source: Coefficients
    factor: Scalar

    def _compute(self, count: int) -> Sequence[Scalar]:
        return [self.factor * c for c in self.source.first(count)]


@dataclass(frozen=True)
class Product(Coefficients):
    left: Coefficients
    right: Coefficients

    def _compute(self, count: int) -> Sequence[Scalar]:
        left, right = (self.basis.combination(f.first(count)) for f in (self.left, self.right))
        return self.basis.expansion(left * right, count)


@dataclass(frozen=True)
class Applied(Coefficients):
    """The image under an operator."""

    source: Coefficients
    rule: Rule

    def _compute(self, count: int) -> Sequence[Scalar]:
        field = self.rule.index.field
        result = [field.zero()] * count
        for position, c in enumerate(self.source.first(count + self.rule.below)):
            checkpoint()
            if c:
                for i, weight in self.rule.image(position).items():
                    if position + i < count:
                        result[position + i] += fields.convert(c, field) * weight
        return result


@dataclass(frozen=True)
class Section(Coefficients):
    source: Coefficients
    stride: int
    offset: int

    def _compute(self, count: int) -> Sequence[Scalar]:
        return self.source.first(self.stride * count)[self.offset :: self.stride]


@dataclass(frozen=True)
class Interlacing(Coefficients):
    parts: tuple[Coefficients, ...]

    def _compute(self, count: int) -> Sequence[Scalar]:
        columns = [part.first(count // len(self.parts) + 1) for part in self.parts]
        return [c for row in zip(*columns) for c in row][:count]
