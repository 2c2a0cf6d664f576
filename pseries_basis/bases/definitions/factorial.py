"""A basis in which each element is the one before it times a linear factor."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from math import lcm

from ...algebra import fields
from ...algebra.fields import Polynomial, Scalar
from ...algebra.index import Index
from ...deadline import checkpoint
from ...errors import InputError, NotCompatibleError
from ...formulas.limits import MAX_SECTIONS
from ...notation.entrance import whole_number
from ...operators.words import Letter, LinearOperator, Shift
from .. import ending, roots
from ..rule import Rule
from ..sieved import Sieved
from .base import PolynomialDefinition


@dataclass(frozen=True)
class FactorialDefinition(PolynomialDefinition):
    """``P_0 = first``, and ``P_(i+1) = slopes(i)*(x - roots(i))*P_i``."""

    roots: Sieved
    slopes: Sieved
    first: Scalar

    is_factorial = True

    @classmethod
    def of(
        cls, roots: Sieved, slopes: Sieved, name: str, first: Scalar = 1, is_q: bool = False
    ) -> FactorialDefinition:
        index, sections = roots.index, roots.sections
        for i in (roots.first_pole(), slopes.first_pole(), slopes.first_index(0)):
            if i is not None:
                raise InputError(f"the element of index {i + 1} would not have degree {i + 1}")
        if sections > MAX_SECTIONS:
            raise InputError(f"{sections} sections are past the limit of {MAX_SECTIONS}")
        first = fields.convert(first, index.field)
        return cls(index, roots, slopes, first, name=name, sections=sections, is_q=is_q)

    def _converted(self, index: Index) -> FactorialDefinition:
        roots, slopes = self.roots.over(index), self.slopes.over(index)
        first = fields.convert(self.first, index.field)
        return replace(self, roots=roots, slopes=slopes, first=first)

    def in_sections(self, count: int) -> FactorialDefinition:
        if count == self.sections:
            return self
        roots, slopes = self.roots.in_sections(count), self.slopes.in_sections(count)
        name = f"{self.name} in {count} sections"
        return replace(self, roots=roots, slopes=slopes, sections=count, name=name)

    def _next_element(self, earlier: Sequence[Polynomial]) -> Polynomial:
        if not earlier:
            return self.ring(self.first)
        i = len(earlier) - 1
        return earlier[i] * (self.ring.gen() - self.roots(i)) * self.slopes(i)

    def leading(self, i: int) -> Scalar:
        """The leading coefficient of an element."""
        return self.first * self.index.field.prod(map(self.slopes, range(i)))

    def values(self, point: Scalar, count: int) -> list[Scalar]:
        """The first elements at a point, which in a q-basis is ``n``."""
        x = self.index.point(whole_number(fields.as_integer(point), "n")) if self.is_q else point
        values = [self.first][:count]
        for i in range(count - 1):
            checkpoint()
            values.append(values[-1] * (x - self.roots(i)) * self.slopes(i))
        return values

    def expansion(self, function: Polynomial, count: int) -> list[Scalar]:
        coefficients, lead = [], self.first
        for i, c in enumerate(roots.newton_coefficients(function, self.roots)[:count]):
            coefficients.append(c / lead)
            lead *= self.slopes(i)
        return coefficients

    def product_length(self, a: int | None, b: int | None) -> int | None:
        return None if a is None or b is None else super().product_length(a, b)

    def evaluate(
        self, first: Callable[[int], list[Scalar]], point: Scalar, length: int | None
    ) -> Scalar:
        basis = self.over(self.index.over(point.parent()))
        field = basis.index.field
        point = fields.convert(point, field)
        if length is None:
            n = fields.as_integer(point)
            if n is None:
                last = basis.roots.first_index(point)
            else:
                last = ending.first_occurrence(basis.roots, n, self.is_q)
            if last is None:
                return super().evaluate(first, point, None)
            length = last + 1
        pairs = zip(first(length), basis.values(point, length))
        return sum((fields.convert(c, field) * value for c, value in pairs if c), field.zero())

    def ends_from(self) -> int | None:
        return ending.ends_from(self.roots, self.is_q)

    def last_index(self, n: int) -> int:
        """The index of the last element that is nonzero at ``n``."""
        last = ending.first_occurrence(self.roots, n, self.is_q)
        if last is None:
            raise InputError(f"no element vanishes at {n}, so the sums do not end there")
        return last

    def is_shift_compatible(self) -> bool:
        try:
            return self.rule(Shift(self.index.field.one()))[1] == 1
        except NotCompatibleError:
            return False

    def is_quasi_triangular(self) -> bool:
        return self.is_shift_compatible() and ending.occurs_in_order(self.roots, self.is_q)

    def _derive(self, letter: Letter) -> tuple[Rule, Polynomial]:
        one = self.index.ring.one()
        if letter == "x":
            return roots.multiplication_rule(self.roots), one
        if letter == "Dx":
            return roots.derivation_rule(self.roots), one
        if isinstance(letter, Shift) and not self.is_q:
            return roots.substitution_rule(self.roots, 0, letter.step, str(letter))
        power = fields.integer(letter.step) if isinstance(letter, Shift) else 1
        return roots.substitution_rule(self.roots, power, 0, str(letter))

    def working(self, rule: Rule) -> Rule:
        # In the monic basis the coefficients are polynomials, and Horner's rule needs no gcd.
        rule = rule.in_sections(lcm(rule.sections, self.sections))
        return rule.rescaled(self.slopes.map(lambda f: ~f))

    def finished(self, rule: Rule) -> Rule:
        return rule.rescaled(self.slopes)

    def _spelled(self, word: tuple[Letter, ...]) -> tuple[Letter, ...]:
        if len(word) == 1 and isinstance(word[0], Shift):
            count = fields.as_integer(word[0].step) or 0
            if count > 1 and self.is_shift_compatible():
                return (Shift(self.index.field.one()),) * count
        return word

    def _incompatible(self, name: object, multiplier: Polynomial) -> NotCompatibleError:
        return roots.missing_root(-self.index.factor(multiplier)[0][0][0], str(name))

    def accept(self, operator: LinearOperator, multiplier: Polynomial) -> None:
        if multiplier == 1:
            return
        for letter in sorted(operator.over(self.index).letters(), key=str):
            denominator = self.rule(letter)[1].gcd(multiplier)
            if denominator != 1:
                raise self._incompatible(letter, denominator)
        raise super()._incompatible("the operator", multiplier)
