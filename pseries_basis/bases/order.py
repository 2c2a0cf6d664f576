"""
Bases of power series, in which the element of index ``k`` has order ``k``.

EXAMPLES::

    sage: from pseries_basis import *
    sage: ExponentialBasis().recurrence("Dx - exp(x)")
    (n + 1)*Sn + n - 1 - Sni
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any

from sage.functions.bessel import bessel_J
from sage.rings.integer_ring import ZZ
from sage.rings.power_series_ring import PowerSeriesRing
from sage.rings.rational_field import QQ
from sage.symbolic.expression import Expression
from sage.symbolic.ring import SR

from ..algebra import fields
from ..algebra.fields import Polynomial, Scalar
from ..algebra.index import Index, index_over
from ..errors import InputError, NotCompatibleError
from ..formulas.limits import check_size
from ..notation.entrance import scalar, whole_number
from ..notation.parser import parse
from ..notation.printing import as_atom, to_text
from ..notation.symbolic import to_symbolic, with_exp
from ..operators.words import Letter
from . import series
from .basis import Basis
from .rule import Rule
from .series import Series

PRECISION = 20
MAX_RELATION_DEGREE = 8


def _expression(function: Any) -> Expression:
    if isinstance(function, str):
        node = parse(function, variables=["x"])
        check_size(node)
        return to_symbolic(with_exp(node))
    return SR(function)


class OrderBasis(Basis):
    """
    The basis of power series whose element of index ``k`` is ``function(k)``.

    INPUT:

    - ``function`` -- takes an index ``k`` and returns a symbolic expression in ``x`` that
      vanishes to order exactly ``k`` at 0
    - ``field`` -- the ground field

    Teach it compatibilities with :meth:`~pseries_basis.Basis.set_compatibility`; they are
    checked on truncated series.

    EXAMPLES::

        sage: from pseries_basis import *
        sage: x = var('x')
        sage: B = OrderBasis(lambda k: x^k*exp(x))
        sage: B.element(1, precision=3)
        x + x^2 + 1/2*x^3 + O(x^4)
        sage: B.set_compatibility('Dx', (1, 0, 1, lambda j, i, k: k if i else 1))
        sage: B.recurrence('Dx')
        (n + 1)*Sn + 1
    """

    def __init__(self, function: Callable[[int], Any], field: Any = QQ) -> None:
        if not callable(function):
            raise InputError("an order basis is given by a function of the index")
        self._define(index_over(fields.field_of(field)), function, "OrderBasis(...)")

    def _define(self, index: Index, source: Any, name: str) -> None:
        self._source = source
        self._setup(index, 1, name)
        self._ring = PowerSeriesRing(index.field, "x")
        self.element(1, 2)

    def _data(self) -> tuple[Any, ...]:
        return OrderBasis, self._index, self._source

    def _data_over(self, index: Index) -> tuple[Any, ...]:
        family, _, source = self._data()
        return family, index, source

    def _symbolic(self, i: int) -> Expression:
        return SR(self._source(ZZ(i)))

    def _taylor(self, function: Expression, precision: int) -> Any:
        x = SR.var("x")
        terms = function.series(x, precision).truncate().coefficients(x)
        if any(power not in ZZ or ZZ(power) < 0 for _, power in terms):
            raise InputError(f"{function} is not a power series in x")
        known = {int(e): fields.convert(scalar(c), self.base_ring()) for c, e in terms}
        return self._ring([known.get(i, 0) for i in range(precision)], precision)

    def _truncated(self, i: int, precision: int) -> Any:
        return self._taylor(self._symbolic(i), precision)

    def element(self, i: int, precision: int = PRECISION) -> Any:
        """
        Return the element of index ``i`` as a power series, with ``precision`` coefficients.

        EXAMPLES::

            sage: from pseries_basis import *
            sage: BesselBasis().element(1, precision=4)
            1/2*x - 1/16*x^3 + O(x^5)
        """
        i = whole_number(i, "the index of an element", 0)
        element = self._truncated(i, i + whole_number(precision, "the precision", 1))
        if element.valuation() != i:
            raise InputError(f"the element of index {i} does not have order {i}")
        return element

    def _derive(self, letter: Letter) -> tuple[Rule, Polynomial]:
        raise NotCompatibleError(
            f"{letter} is not known to be compatible with this basis; if it is, say how with "
            "set_compatibility"
        )

    def _sum(self, coefficients: Sequence[Scalar]) -> Any:
        count = len(coefficients)
        terms = (c * self._truncated(i, count) for i, c in enumerate(coefficients) if c)
        return sum(terms, self._ring(0, count))

    def _expand(self, function: Any, count: int) -> list[Scalar]:
        coefficients = []
        for i in range(count):
            element = self._truncated(i, count)
            coefficients.append(function[i] / element[i])
            function -= coefficients[-1] * element
        return coefficients

    def _product_length(self, a: int | None, b: int | None) -> int | None:
        return None

    def _function(self, coefficients: Sequence[Scalar]) -> Expression:
        x = SR.var("x")
        total = sum((SR(c) * self._symbolic(i) for i, c in enumerate(coefficients)), SR.zero())
        return total.function(x)

    def expand(self, function: Any) -> Series:
        """
        Return a function that is analytic at 0 as a series in this basis.

        EXAMPLES::

            sage: from pseries_basis import *
            sage: BesselBasis().expand("cos(x)")[:7]
            [1, 0, -2, 0, 2, 0, -2]
        """
        expression = _expression(function)
        if expression.is_trivial_zero():
            return self.zero()
        return self.element_class(self, _expansion, (self, str(expression)))


def _expansion(count: int, basis: OrderBasis, text: str) -> Sequence[Scalar]:
    return series.listed(count, basis._expand(basis._taylor(_expression(text), count + 1), count))


class FunctionalBasis(OrderBasis):
    """
    The powers of a function ``f`` of order 1, given as text or as an expression in ``x``.

    It is compatible with multiplication by ``f``, which text calls ``f``. It is compatible with
    ``Dx``, ``x`` and ``exp(x)`` where ``f'``, ``x`` and ``exp(x)`` are polynomials in ``f``,
    and expanding both sides shows it.

    EXAMPLES::

        sage: from pseries_basis import *
        sage: FunctionalBasis("tan(x)").recurrence("Dx - 2*f")
        (n + 1)*Sn + (n - 3)*Sni
    """

    def __init__(self, f: Any) -> None:
        expression = _expression(f)
        names = {str(v) for v in expression.variables()} - {"x"}
        index = index_over(fields.with_parameters(QQ, names))
        self._define(index, str(expression), f"FunctionalBasis({expression})")

    def _define(self, index: Index, source: Any, name: str) -> None:
        self._f = _expression(source)
        self._spelling = as_atom(to_text(with_exp(parse(source, variables=["x"])), {})) + "^{}"
        super()._define(index, source, name)

    def _data(self) -> tuple[Any, ...]:
        return FunctionalBasis, self._index, self._source

    def _symbolic(self, i: int) -> Expression:
        return self._f**i

    def _truncated(self, i: int, precision: int) -> Any:
        return (self._taylor(self._f, precision) ** i).add_bigoh(precision)

    def _letters(self) -> list[str]:
        return ["f", "exp(x)", *self._given]

    def _as_polynomial(self, function: Expression, letter: Letter) -> list[Scalar]:
        """Series suggest the polynomial in ``f``; the identity itself is then checked."""
        count = MAX_RELATION_DEGREE + 1
        coefficients = self._expand(self._taylor(function, count), count)
        defect = function - sum(SR(c) * self._f**i for i, c in enumerate(coefficients))
        if not defect.expand().numerator().expand().is_trivial_zero():
            raise NotCompatibleError(
                f"{letter} is not known to be compatible with this basis: {function} was not "
                f"found to be a polynomial in {self._f}"
            )
        return coefficients

    def _derive(self, letter: Letter) -> tuple[Rule, Polynomial]:
        ring, x = self._index.ring, SR.var("x")
        multipliers = {"f": self._f, "x": x, "exp(x)": x.exp()}
        if letter == "Dx":
            coefficients = self._as_polynomial(self._f.diff(x), letter)
            row = {i - 1: c * ring.gen() for i, c in enumerate(coefficients)}
        elif isinstance(letter, str) and letter in multipliers:
            row = dict(enumerate(map(ring, self._as_polynomial(multipliers[letter], letter))))
        else:
            return super()._derive(letter)
        return Rule(self._index, 1, {0: row}), ring.one()


class ExponentialBasis(FunctionalBasis):
    """
    The powers of ``exp(x) - 1``. It is compatible with ``Dx`` and ``exp(x)``.

    EXAMPLES::

        sage: from pseries_basis import *
        sage: ExponentialBasis().element(2, precision=3)
        x^2 + x^3 + 7/12*x^4 + O(x^5)
    """

    def __init__(self) -> None:
        self._define(index_over(QQ), "exp(x) - 1", "ExponentialBasis()")


class BesselBasis(OrderBasis):
    """
    The Bessel functions ``J_k(x)``. It is compatible with ``Dx``.

    EXAMPLES::

        sage: from pseries_basis import *
        sage: BesselBasis().recurrence('Dx')
        1/2*Sn - 1/2*Sni
        sage: BesselBasis().series([1]).apply('Dx')
        -P[1]
    """

    _spelling = "bessel_J({}, x)"

    def __init__(self) -> None:
        self._define(index_over(QQ), None, "BesselBasis()")

    def _data(self) -> tuple[Any, ...]:
        return BesselBasis, self._index, None

    def _symbolic(self, i: int) -> Expression:
        return bessel_J(i, SR.var("x"))

    def _truncated(self, i: int, precision: int) -> Any:
        terms = {
            i + 2 * j: QQ((-1) ** j)
            / (2 ** (i + 2 * j) * ZZ(j).factorial() * ZZ(i + j).factorial())
            for j in range((precision - i + 1) // 2)
        }
        return self._ring([terms.get(power, 0) for power in range(precision)], precision)

    def _derive(self, letter: Letter) -> tuple[Rule, Polynomial]:
        if letter != "Dx":
            return super()._derive(letter)
        index = self._index
        half = index.ring(~QQ(2))
        # At k = 0 the formula reaches J_(-1), which is -J_1 and not zero.
        rule = Rule(index, 1, {0: {-1: half, 1: -half}}, {0: {1: -index.field.one()}})
        return rule, index.ring.one()
