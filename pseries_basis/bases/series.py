"""
Formal series ``sum c_i P_i`` in a basis. Their coefficients are computed when asked for.

EXAMPLES::

    sage: from pseries_basis import *
    sage: B = BinomialBasis()
    sage: y = B.series(lambda i: 2^i); y
    P[0] + 2*P[1] + 4*P[2] + 8*P[3] + 16*P[4] + 32*P[5] + ...
    sage: y(4), (y*y)(4), y.apply("E - 3")[:4]
    (81, 6561, [0, 0, 0, 0])
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any

from sage.rings.integer_ring import ZZ
from sage.structure.element import ModuleElement
from sage.structure.richcmp import op_EQ, op_NE

from ..algebra import fields
from ..algebra.fields import Scalar
from ..notation.entrance import scalar, whole_number
from ..notation.latex import text_to_latex
from ..notation.printing import combination_text
from .rule import Rule

# A recipe takes a count and its arguments, and returns that many first coefficients.
# Recipes are module-level functions so that series pickle.
Recipe = Callable[..., Sequence[Scalar]]

SHOWN = 6


class Series(ModuleElement):
    """
    A series in a basis. Make one with ``B(polynomial)``, ``B.expand`` or ``B.series``.

    EXAMPLES::

        sage: from pseries_basis import *
        sage: x = polygen(QQ, 'x')
        sage: y = BinomialBasis()(x^3); y
        P[1] + 6*P[2] + 6*P[3]
        sage: isinstance(y, Series), y[2], y(1/2)
        (True, 6, 1/8)
    """

    def __init__(
        self, basis: Any, recipe: Recipe, args: tuple[Any, ...], length: int | None = None
    ) -> None:
        ModuleElement.__init__(self, basis)
        self._recipe, self._args, self._length = recipe, args, length
        self._known: list[Scalar] = []
        if length is not None:
            # A series that ends keeps its coefficients, and not its history.
            values = self._first(length)
            while values and not values[-1]:
                values.pop()
            self._recipe, self._args, self._length = listed, (tuple(values),), len(values)

    def _new(self, recipe: Recipe, *args: Any, length: int | None = None) -> Series:
        return type(self)(self.parent(), recipe, args, length)

    def _first(self, count: int) -> list[Scalar]:
        if count > len(self._known):
            field = self.parent().base_ring()
            self._known = [fields.convert(c, field) for c in self._recipe(count, *self._args)]
        return self._known[:count]

    def __getitem__(self, i: Any) -> Any:
        if isinstance(i, slice):
            return self._first(whole_number(i.stop, "the end of a slice of a series", 0))[i]
        i = whole_number(i, "the index")
        return self._first(i + 1)[i] if i >= 0 else self.parent().base_ring().zero()

    __iter__ = None  # the coefficients never end

    def _text(self, element: str) -> str:
        count = SHOWN if self._length is None else self._length
        return combination_text((c, element.format(i)) for i, c in enumerate(self._first(count)))

    def _repr_(self) -> str:
        return self._text("P[{}]") + " + ..." * (self._length is None)

    def _latex_(self) -> str:
        return text_to_latex(self._text("P_{}")) + r" + \cdots" * (self._length is None)

    def _richcmp_(self, other: Series, op: int) -> Any:
        if op not in (op_EQ, op_NE):
            return NotImplemented
        if self._length is not None and other._length is not None:
            return (self._args == other._args) == (op == op_EQ)
        if self[:40] != other[:40]:
            return op == op_NE
        if self._recipe is other._recipe and self._args == other._args:
            return op == op_EQ
        raise ValueError("these series agree on 40 coefficients, but equality cannot be decided")

    def __hash__(self) -> int:
        return hash(fields.key(self[0]))

    def __bool__(self) -> bool:
        return self != self.parent().zero()

    def _add_(self, other: Series) -> Series:
        a, b = self._length, other._length
        return self._new(_total, self, other, length=None if a is None or b is None else max(a, b))

    def _lmul_(self, factor: Scalar) -> Series:
        return self._new(_multiple, self, factor, length=self._length)

    def _neg_(self) -> Series:
        return self._lmul_(-1)

    def _mul_(self, other: Series) -> Series:
        length = self.parent()._product_length(self._length, other._length)
        return self._new(_product, self, other, length=length)

    def apply(self, operator: Any) -> Series:
        """
        Return the image under an operator that is compatible with the basis.

        EXAMPLES::

            sage: from pseries_basis import *
            sage: BinomialBasis().series([0, 0, 1]).apply("x*E")
            P[1] + 4*P[2] + 3*P[3]
        """
        basis, rule = self.parent()._compatible(operator)
        length = None if self._length is None else self._length + rule.above
        return basis.element_class(basis, _image, (self, rule), length)

    def sections(self, count: int) -> list[Series]:
        """
        Return the series whose coefficients are ``c_(count*k + j)``, for each ``j``.

        EXAMPLES::

            sage: from pseries_basis import *
            sage: BinomialBasis().series([1, 2, 3, 4]).sections(2)
            [P[0] + 3*P[1], 2*P[0] + 4*P[1]]
        """
        count = whole_number(count, "the number of sections", 1)
        return [self._new(_section, self, count, j, length=self._length) for j in range(count)]

    def interlace(self, *others: Series) -> Series:
        """
        Return the series whose sections are this one and the others. This undoes :meth:`sections`.

        EXAMPLES::

            sage: from pseries_basis import *
            sage: even, odd = BinomialBasis().series([1, 2, 3, 4]).sections(2)
            sage: even.interlace(odd)
            P[0] + 2*P[1] + 3*P[2] + 4*P[3]
        """
        parts = [self, *map(self.parent(), others)]
        lengths = [part._length for part in parts if part._length is not None]
        length = len(parts) * max(lengths) if len(lengths) == len(parts) else None
        return self._new(_interlacing, *parts, length=length)

    def truncate(self, count: int) -> Any:
        """
        Return the sum of the first ``count`` terms, as a function of ``x``.

        It is a polynomial in a basis of polynomials, and otherwise a symbolic expression.

        EXAMPLES::

            sage: from pseries_basis import *
            sage: BinomialBasis().series(lambda i: 1).truncate(3)
            1/2*x^2 + 1/2*x + 1
        """
        return self.parent()._function(self._first(whole_number(count, "the count", 0)))

    def plot(self, count: int, *args: Any, **options: Any) -> Any:
        """
        Plot the sum of the first ``count`` terms. The other arguments go to Sage's ``plot``.

        EXAMPLES::

            sage: from pseries_basis import *
            sage: LegendreBasis().series([1, 0, 1]).plot(3, -1, 1)  # optional - plotting
            Graphics object consisting of 1 graphics primitive
        """
        try:
            from sage.plot.plot import plot
        except ImportError:
            raise ImportError("plotting needs SageMath, or the wheel passagemath-plot") from None
        return plot(self.truncate(count), *args, **options)

    def __call__(self, point: Any) -> Scalar:
        """The value at a point where the sum ends; in a q-basis the point is ``n``."""
        return self.parent()._evaluate(self._first, scalar(point), self._length)


def listed(count: int, values: Sequence[Scalar]) -> Sequence[Scalar]:
    return [*values[:count], *[0] * (count - len(values))]


def tabulated(count: int, function: Callable[[int], Any]) -> Sequence[Scalar]:
    return [scalar(function(ZZ(i))) for i in range(count)]


def copied(count: int, series: Series) -> Sequence[Scalar]:
    return series[:count]


def _total(count: int, a: Series, b: Series) -> Sequence[Scalar]:
    return [u + v for u, v in zip(a[:count], b[:count])]


def _multiple(count: int, series: Series, factor: Scalar) -> Sequence[Scalar]:
    return [factor * c for c in series[:count]]


def _product(count: int, a: Series, b: Series) -> Sequence[Scalar]:
    basis = a.parent()
    return listed(count, basis._expand(basis._sum(a[:count]) * basis._sum(b[:count]), count))


def _image(count: int, series: Series, rule: Rule) -> Sequence[Scalar]:
    field = rule.index.field
    result = [field.zero()] * count
    for position, c in enumerate(series[: count + rule.below]):
        if c:
            for i, weight in rule.image(position).items():
                if position + i < count:
                    result[position + i] += fields.convert(c, field) * weight
    return result


def _section(count: int, series: Series, stride: int, j: int) -> Sequence[Scalar]:
    return series[j : stride * count : stride]


def _interlacing(count: int, *parts: Series) -> Sequence[Scalar]:
    columns = [part[: count // len(parts) + 1] for part in parts]
    return [c for row in zip(*columns) for c in row][:count]
