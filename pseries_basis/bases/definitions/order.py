"""Bases of power series, in which the element of index ``k`` has order ``k``."""

from __future__ import annotations

from abc import abstractmethod
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property

from sage.functions.bessel import bessel_J
from sage.rings.integer_ring import ZZ
from sage.rings.power_series_ring import PowerSeriesRing
from sage.rings.power_series_ring_element import PowerSeries
from sage.rings.rational_field import QQ
from sage.rings.ring import Ring
from sage.symbolic.expression import Expression
from sage.symbolic.ring import SR

from ...algebra import fields
from ...algebra.fields import Field, Polynomial, Scalar
from ...deadline import checkpoint
from ...errors import InputError, NotCompatibleError
from ...formulas.limits import check_size
from ...notation.entrance import read_expression, scalar
from ...notation.parser import parse
from ...notation.symbolic import to_symbolic, with_exp
from ...operators.words import Letter
from ..coefficients import Coefficients
from ..rule import Rule
from .base import BasisDefinition

PRECISION = 20
MAX_RELATION_DEGREE = 8


def read_function(function: object, base: Field = QQ) -> Expression:
    """A function of ``x`` that the user gives."""
    if not isinstance(function, str):
        return SR(function)
    return to_symbolic(with_exp(read_expression(function, "a function", ["x"], base=base)))


def _from_own_text(text: str) -> Expression:
    node = parse(text, variables=["x"])
    check_size(node)
    return to_symbolic(with_exp(node))


@dataclass(frozen=True)
class OrderDefinition(BasisDefinition):
    @abstractmethod
    def _symbolic(self, i: int) -> Expression: ...

    @cached_property
    def ring(self) -> Ring:
        return PowerSeriesRing(self.index.field, "x")

    def taylor(self, function: Expression, precision: int) -> PowerSeries:
        checkpoint()
        x = SR.var("x")
        terms = function.series(x, precision).truncate().coefficients(x)
        if any(power not in ZZ or ZZ(power) < 0 for _, power in terms):
            raise InputError(f"{function} is not a power series in x")
        known = {int(e): fields.convert(scalar(c), self.index.field) for c, e in terms}
        return self.ring([known.get(i, 0) for i in range(precision)], precision)

    def _truncated(self, i: int, precision: int) -> PowerSeries:
        return self.taylor(self._symbolic(i), precision)

    def element(self, i: int, precision: int) -> PowerSeries:
        element = self._truncated(i, i + precision)
        if element.valuation() != i:
            raise InputError(f"the element of index {i} does not have order {i}")
        return element

    def __getitem__(self, i: int) -> PowerSeries:
        return self.element(i, PRECISION)

    def _derive(self, letter: Letter) -> tuple[Rule, Polynomial]:
        raise NotCompatibleError(
            f"{letter} is not known to be compatible with this basis; if it is, say how with "
            "set_compatibility"
        )

    def combination(self, coefficients: Sequence[Scalar]) -> PowerSeries:
        count = len(coefficients)
        terms = (c * self._truncated(i, count) for i, c in enumerate(coefficients) if c)
        return sum(terms, self.ring(0, count))

    def expansion(self, function: PowerSeries, count: int) -> list[Scalar]:
        coefficients = []
        for i in range(count):
            element = self._truncated(i, count)
            coefficients.append(function[i] / element[i])
            function -= coefficients[-1] * element
        return coefficients

    def product_length(self, a: int | None, b: int | None) -> int | None:
        return None

    def function(self, coefficients: Sequence[Scalar]) -> Expression:
        x = SR.var("x")
        total = sum((SR(c) * self._symbolic(i) for i, c in enumerate(coefficients)), SR.zero())
        return total.function(x)


@dataclass(frozen=True)
class Expansion(Coefficients):
    """The coefficients of a function that is analytic at 0."""

    basis: OrderDefinition
    function: str

    def _compute(self, count: int) -> Sequence[Scalar]:
        return self.basis.expansion(
            self.basis.taylor(_from_own_text(self.function), count + 1), count
        )


@dataclass(frozen=True)
class GivenDefinition(OrderDefinition):
    """The user's function gives each element."""

    source: Callable[[int], object]

    def _symbolic(self, i: int) -> Expression:
        return SR(self.source(ZZ(i)))


@dataclass(frozen=True)
class PowersDefinition(OrderDefinition):
    """The powers of a function of ``x``, given as text."""

    source: str

    @cached_property
    def _f(self) -> Expression:
        return _from_own_text(self.source)

    def _symbolic(self, i: int) -> Expression:
        return self._f**i

    def _truncated(self, i: int, precision: int) -> PowerSeries:
        return (self.taylor(self._f, precision) ** i).add_bigoh(precision)

    def letters(self) -> list[str]:
        return ["f", "exp(x)", *self.taught]

    def _as_polynomial(self, function: Expression, letter: Letter) -> list[Scalar]:
        """Series suggest the polynomial in ``f``; the identity itself is then checked."""
        count = MAX_RELATION_DEGREE + 1
        coefficients = self.expansion(self.taylor(function, count), count)
        defect = function - sum(SR(c) * self._f**i for i, c in enumerate(coefficients))
        if not defect.expand().numerator().expand().is_trivial_zero():
            raise NotCompatibleError(
                f"{letter} is not known to be compatible with this basis: {function} was not "
                f"found to be a polynomial in {self._f}"
            )
        return coefficients

    def _derive(self, letter: Letter) -> tuple[Rule, Polynomial]:
        ring, x = self.index.ring, SR.var("x")
        multipliers = {"f": self._f, "x": x, "exp(x)": x.exp()}
        if letter == "Dx":
            coefficients = self._as_polynomial(self._f.diff(x), letter)
            row = {i - 1: c * ring.gen() for i, c in enumerate(coefficients)}
        elif isinstance(letter, str) and letter in multipliers:
            row = dict(enumerate(map(ring, self._as_polynomial(multipliers[letter], letter))))
        else:
            return super()._derive(letter)
        return Rule(self.index, 1, {0: row}), ring.one()


@dataclass(frozen=True)
class BesselDefinition(OrderDefinition):
    def _symbolic(self, i: int) -> Expression:
        return bessel_J(i, SR.var("x"))

    def _truncated(self, i: int, precision: int) -> PowerSeries:
        terms = {
            i + 2 * j: QQ((-1) ** j)
            / (2 ** (i + 2 * j) * ZZ(j).factorial() * ZZ(i + j).factorial())
            for j in range((precision - i + 1) // 2)
        }
        return self.ring([terms.get(power, 0) for power in range(precision)], precision)

    def _derive(self, letter: Letter) -> tuple[Rule, Polynomial]:
        if letter != "Dx":
            return super()._derive(letter)
        index = self.index
        half = index.ring(~QQ(2))
        # At k = 0 the formula reaches J_(-1), which is -J_1 and not zero.
        rule = Rule(index, 1, {0: {-1: half, 1: -half}}, {0: {1: -index.field.one()}})
        return rule, index.ring.one()
