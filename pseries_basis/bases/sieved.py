"""A sequence that is rational in each residue class, apart from its first values."""

from __future__ import annotations

from collections.abc import Callable, Sequence

from ..algebra import fields
from ..algebra.fields import Rational, Scalar
from ..algebra.index import Index


class Sieved:
    """The value at ``m*k + j`` is ``formulas[j](k)``, unless ``prefix`` reaches that far."""

    def __init__(
        self, index: Index, formulas: Sequence[Rational], prefix: Sequence[Scalar] = ()
    ) -> None:
        self.index = index
        self.formulas = [index.simplest(index.fractions(f)) for f in formulas]
        self.prefix = list(prefix)
        while self.prefix and self.by_formula(len(self.prefix) - 1) == self.prefix[-1]:
            self.prefix.pop()
        self._generic: dict[int, Rational] = {}

    def _key(self) -> tuple[object, ...]:
        return self.index, self.formulas, self.prefix

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Sieved) and self._key() == other._key()

    def __hash__(self) -> int:
        return hash((self.index, self.sections, len(self.prefix)))

    @property
    def sections(self) -> int:
        return len(self.formulas)

    def by_formula(self, i: int) -> Scalar | None:
        k, j = divmod(i, self.sections)
        try:
            return self.index.at(self.formulas[j], k)
        except ZeroDivisionError:
            return None

    def __call__(self, i: int) -> Scalar:
        return self.prefix[i] if i < len(self.prefix) else self.by_formula(i)

    def generic(self, offset: int) -> Rational:
        """The value at ``m*k + offset``, as a function of ``k``."""
        if offset not in self._generic:
            steps, j = divmod(offset, self.sections)
            self._generic[offset] = self.index.shift(self.formulas[j], steps)
        return self._generic[offset]

    def strided(self, stride: int, offset: int) -> Rational:
        """The value at ``stride*k + offset``; the stride is a multiple of the sections."""
        return self.index.substitute(self.generic(offset), stride // self.sections, 0)

    def in_sections(self, count: int) -> Sieved:
        return Sieved(self.index, [self.strided(count, j) for j in range(count)], self.prefix)

    def in_one_section(self) -> Sieved | None:
        index, m = self.index, self.sections
        if m == 1 or index.is_q:
            return self if m == 1 else None
        merged = Sieved(index, [self.formulas[0](index.gen / m)], self.prefix)
        return merged if merged.in_sections(m) == self else None

    def map(self, function: Callable[[Rational], Rational]) -> Sieved:
        return Sieved(
            self.index, list(map(function, self.formulas)), list(map(function, self.prefix))
        )

    def over(self, index: Index) -> Sieved:
        formulas = [index.adopt(f, self.index) for f in self.formulas]
        return Sieved(index, formulas, [fields.convert(c, index.field) for c in self.prefix])

    def first_index(self, value: Scalar) -> int | None:
        """Where the value first occurs."""
        if value in self.prefix:
            return self.prefix.index(value)
        m, skipped = self.sections, len(self.prefix)
        found = []
        for j, f in enumerate(self.formulas):
            top, _ = self.index.split(f - value)
            steps = self.index.integer_roots(top) if top else [-((j - skipped) // m)]
            found += [m * k + j for k in steps if m * k + j >= skipped]
        return min(found, default=None)

    def first_pole(self) -> int | None:
        m = self.sections
        poles = (
            m * k + j
            for j, f in enumerate(self.formulas)
            for k in self.index.integer_roots(self.index.split(f)[1])
        )
        return min((i for i in poles if i >= len(self.prefix)), default=None)
