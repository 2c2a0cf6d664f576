"""
How an operator acts on a basis: ``L P_i`` as a bounded combination of the ``P_(i+l)``.

Every family of bases shares this code. A family supplies the rules for its generators, and
:func:`combine` gives the rule for any operator made of them.
"""

from __future__ import annotations

import numbers
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import cached_property

from sage.rings.integer_ring import ZZ
from sage.symbolic.expression import Expression

from ..algebra import fields
from ..algebra.fields import Polynomial, Rational, Scalar
from ..algebra.index import Index
from ..deadline import checkpoint
from ..errors import InputError
from .sieved import Sieved

Image = dict[int, Rational]  # {l: coefficient of P_(i+l)}


class Rule:
    """
    ``rows[j][i]`` is the coefficient of ``P_(mk+j+i)`` in the image of ``P_(mk+j)``.

    Elements of negative index are zero. ``exceptions`` holds the images, by index, at which
    those formulas fail.
    """

    def __init__(
        self,
        index: Index,
        sections: int,
        rows: Mapping[int, Image],
        exceptions: Mapping[int, Image] | None = None,
    ) -> None:
        # The solver asks for one section at a time, so rows may lack the others.
        self.index, self.sections = index, sections
        self.rows = {j: {i: f for i, f in row.items() if f} for j, row in rows.items()}
        self.exceptions: dict[int, Image] = {}
        self._shifted: dict[int, Image] = {}
        for position, image in (exceptions or {}).items():
            image = {i: c for i, c in image.items() if c}
            if image != self._by_formula(position):
                self.exceptions[position] = image
        self._images = dict(self.exceptions)

    @classmethod
    def identity(cls, index: Index, sections: int) -> Rule:
        return cls(index, sections, {j: {0: index.ring.one()} for j in range(sections)})

    def _key(self) -> tuple[object, ...]:
        return self.index, self.sections, self.rows, self.exceptions

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Rule) and self._key() == other._key()

    def __hash__(self) -> int:
        return hash((self.index, self.sections, self.below, self.above))

    def _offsets(self) -> list[int]:
        return [0, *(i for row in (*self.rows.values(), *self.exceptions.values()) for i in row)]

    @cached_property
    def below(self) -> int:
        return -min(self._offsets())

    @cached_property
    def above(self) -> int:
        return max(self._offsets())

    def alpha(self, j: int, i: int, k: Rational) -> Rational:
        """The coefficient of ``P_(mk+j+i)``; ``k`` is an integer or a variable."""
        f = self.rows[j].get(i, self.index.ring.zero())
        if isinstance(k, numbers.Rational) and k in ZZ:
            k = int(ZZ(k))
            position = self.sections * k + j
            if position in self.exceptions and position + i >= 0:
                return self.exceptions[position].get(i, self.index.field.zero())
            top, bottom = (self.index.at(p, k) for p in self.index.split(f))
            return top / bottom if bottom else self.index.field.zero()
        if self.index.is_q and isinstance(k, Expression):
            k = k.parent()(self.index.point(1)) ** k
        top, bottom = self.index.split(f)
        return top(k) / bottom(k)

    def row(self, offset: int) -> Image:
        """The image of ``P_(mk+offset)``, with coefficients that are functions of ``k``."""
        if offset not in self._shifted:
            steps, j = divmod(offset, self.sections)
            self._shifted[offset] = {i: self.index.shift(f, steps) for i, f in self.rows[j].items()}
        return self._shifted[offset]

    def _by_formula(self, position: int) -> Image | None:
        k, j = divmod(position, self.sections)
        try:
            pairs = [(i, self.index.at(f, k)) for i, f in self.rows[j].items() if position + i >= 0]
        except ZeroDivisionError:
            return None
        return {i: c for i, c in pairs if c}

    def image(self, position: int) -> Image:
        """The image of one element."""
        if position not in self._images:
            found = self._by_formula(position)
            if found is None:
                raise InputError(f"the compatibility has a pole at the element of index {position}")
            self._images[position] = found
        return self._images[position]

    @cached_property
    def regular_from(self) -> int:
        """From this index on, the formula holds and puts nothing on a negative index."""
        for position in reversed(range(max([self.below - 1, *self.exceptions]) + 1)):
            k, j = divmod(position, self.sections)
            spilled = (f for i, f in self.rows[j].items() if position + i < 0)
            if position in self.exceptions or any(
                self.index.at(top, k) or not self.index.at(bottom, k)
                for top, bottom in map(self.index.split, spilled)
            ):
                return position + 1
        return 0

    def column(self, j: int) -> list[dict[int, Rational]]:
        """For each section of the image, the operator that acts on section ``j`` of the input."""
        entries: list[dict[int, Rational]] = [{} for _ in range(self.sections)]
        for i, f in self.rows[j].items():
            steps, r = divmod(i + j, self.sections)
            entries[r][-steps] = self.index.shift(f, -steps)
        return entries

    def in_sections(self, count: int) -> Rule:
        if count == self.sections:
            return self
        scale = count // self.sections
        rows = {
            j: {i: self.index.substitute(f, scale, 0) for i, f in self.row(j).items()}
            for j in range(count)
        }
        return Rule(self.index, count, rows, self.exceptions)

    def over(self, index: Index) -> Rule:
        rows = {
            j: {i: index.adopt(f, self.index) for i, f in r.items()} for j, r in self.rows.items()
        }
        exceptions = {
            position: {i: fields.convert(c, index.field) for i, c in image.items()}
            for position, image in self.exceptions.items()
        }
        return Rule(index, self.sections, rows, exceptions)

    def rescaled(self, steps: Sieved) -> Rule:
        """The rule for the elements ``s_i P_i``, where ``steps`` gives ``s_(i+1)/s_i``."""
        steps = steps if steps.sections == self.sections else steps.in_sections(self.sections)
        index, one = self.index, self.index.ring.one()

        def generic(j: int, row: Image) -> Image:
            factors = {0: (one, one)}
            for i in range(1, max(row, default=0) + 1):
                (a, b), (top, bottom) = factors[i - 1], index.split(steps.generic(j + i - 1))
                factors[i] = a * bottom, b * top
            for i in range(-1, min(row, default=0) - 1, -1):
                (a, b), (top, bottom) = factors[i + 1], index.split(steps.generic(j + i))
                factors[i] = a * top, b * bottom
            return {i: index.simplest(f * factors[i][0] / factors[i][1]) for i, f in row.items()}

        def concrete(position: int) -> Image:
            def product(low: int, high: int) -> Scalar:
                return index.field.prod(map(steps, range(position + low, position + high)))

            return {i: c * product(i, 0) / product(0, i) for i, c in self.image(position).items()}

        early = range(len(steps.prefix) + self.below if steps.prefix else 0)
        positions = {*self.exceptions, *(i for i in early if i % self.sections in self.rows)}
        rows = {j: generic(j, row) for j, row in self.rows.items()}
        return Rule(index, self.sections, rows, {i: concrete(i) for i in positions})


Plan = Sequence[tuple[Polynomial, tuple[Rule, ...]]]


def _add(vector: Image, terms: Iterable[tuple[int, Rational]]) -> None:
    for offset, term in terms:
        vector[offset] = vector[offset] + term if offset in vector else term


def push(vector: Image, rule: Callable[[int], Image]) -> Image:
    """Apply a rule, given by the image of each offset, to a combination of elements."""
    checkpoint()
    result: Image = {}
    for offset, c in vector.items():
        _add(result, ((offset + i, c if f.is_one() else c * f) for i, f in rule(offset).items()))
    return {offset: c for offset, c in result.items() if c}


def _horner(
    plan: Plan, x: Rule, one: Rational, view: Callable[[Rule], Callable[[int], Image]]
) -> Image:
    known: dict[tuple[int, ...], Image] = {(): {0: one}}
    parts = []
    for polynomial, word in plan:
        key = tuple(map(id, word))
        for start in reversed(range(len(word))):
            if key[start:] not in known:
                known[key[start:]] = push(known[key[start + 1 :]], view(word[start]))
        parts.append((polynomial.list(), known[key]))
    result: Image = {}
    for power in reversed(range(max((len(cs) for cs, _ in parts), default=0))):
        # The new terms are far smaller than the result so far, so they are added up first.
        layer: Image = {}
        for coefficients, vector in parts:
            if power < len(coefficients) and coefficients[power]:
                _add(layer, ((offset, c * coefficients[power]) for offset, c in vector.items()))
        result = push(result, view(x))
        _add(result, layer.items())
    return result


def combine(plan: Plan, x: Rule, wanted: Iterable[int] | None = None) -> Rule:
    """
    The rule for a sum of polynomials in ``x`` times products of rules.

    ALGORITHM:

    Horner's rule in ``x``, on the image of one section at a time. This is the paper's
    substitution of matrices, applied to one column. Indices that can meet an exception are
    computed again with numbers.
    """
    index, m = x.index, x.sections
    sections = list(range(m) if wanted is None else wanted)

    def generic(j: int) -> Image:
        return _horner(plan, x, index.ring.one(), lambda rule: lambda i: rule.row(j + i))

    def concrete(position: int) -> Image:
        return _horner(plan, x, index.field.one(), lambda rule: lambda i: rule.image(position + i))

    unsafe = max(rule.regular_from for rule in (x, *(r for _, word in plan for r in word)))
    if unsafe:
        unsafe += max((p.degree() * x.below + sum(r.below for r in w) for p, w in plan), default=0)
    exceptions = {i: concrete(i) for i in range(unsafe) if i % m in sections}
    return Rule(index, m, {j: generic(j) for j in sections}, exceptions)
