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

from collections.abc import Callable, Iterable
from types import NotImplementedType

from sage.structure.element import ModuleElement
from sage.structure.parent import Parent
from sage.structure.richcmp import op_EQ, op_NE

from ..algebra import fields
from ..algebra.fields import Scalar
from ..deadline import timed
from ..formulas import build
from ..formulas.tree import Node
from ..notation.entrance import scalar, whole_number
from ..notation.latex import to_latex
from ..notation.names import reads_text
from ..notation.printing import to_text
from .coefficients import Applied, Coefficients, Interlacing, Multiple, Product, Section, Total
from .definitions.base import BasisDefinition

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

    def __init__(self, basis: Parent, definition: Coefficients) -> None:
        ModuleElement.__init__(self, basis)
        self.definition = definition

    @property
    def _basis(self) -> BasisDefinition:
        return self.parent().definition

    @property
    def _length(self) -> int | None:
        return self.definition.length

    def _new(self, definition: Coefficients, length: int | None) -> Series:
        return type(self)(self.parent(), definition.ending_by(length))

    def __getitem__(self, i: int | slice) -> Scalar | list[Scalar]:
        if isinstance(i, slice):
            return self.definition.first(whole_number(i.stop, "the end of a slice of a series", 0))[
                i
            ]
        i = whole_number(i, "the index")
        return self.definition.first(i + 1)[i] if i >= 0 else self.parent().base_ring().zero()

    __iter__ = None  # the coefficients never end

    def _tree(self, element: str) -> Node:
        count = SHOWN if self._length is None else self._length
        return build.combination(
            (c, build.name(element.format(i))) for i, c in enumerate(self.definition.first(count))
        )

    def _repr_(self) -> str:
        return to_text(self._tree("P[{}]")) + " + ..." * (self._length is None)

    def _latex_(self) -> str:
        return to_latex(self._tree("P_{}")) + r" + \cdots" * (self._length is None)

    def _richcmp_(self, other: Series, op: int) -> bool | NotImplementedType:
        if op not in (op_EQ, op_NE):
            return NotImplemented
        if self.definition == other.definition:
            return op == op_EQ
        both_end = self._length is not None and other.definition.length is not None
        if both_end or self[:40] != other[:40]:
            return op == op_NE
        raise ValueError("these series agree on 40 coefficients, but equality cannot be decided")

    def __hash__(self) -> int:
        return hash(fields.key(self[0]))

    def __bool__(self) -> bool:
        return self != self.parent().zero()

    def _add_(self, other: Series) -> Series:
        a, b = self._length, other.definition.length
        total = Total(self._basis, (self.definition, other.definition))
        return self._new(total, None if a is None or b is None else max(a, b))

    def _lmul_(self, factor: Scalar) -> Series:
        return self._new(Multiple(self._basis, self.definition, factor), self._length)

    def _neg_(self) -> Series:
        return self._lmul_(-1)

    def _mul_(self, other: Series) -> Series:
        length = self._basis.product_length(self._length, other.definition.length)
        return self._new(Product(self._basis, self.definition, other.definition), length)

    @timed
    @reads_text
    def apply(
        self, operator: object, *, parameters: Iterable[str] = (), timeout: float | None = None
    ) -> Series:
        """
        Return the image under an operator that is compatible with the basis.

        EXAMPLES::

            sage: from pseries_basis import *
            sage: BinomialBasis().series([0, 0, 1]).apply("x*E")
            P[1] + 4*P[2] + 3*P[3]
        """
        from .basis import series_with  # a parent and its elements need each other

        basis, rule = self._basis.compatible(operator)
        image = Applied(basis, self.definition, rule)
        length = None if self._length is None else self._length + rule.above
        if basis is self._basis:
            return self._new(image, length)
        return series_with(image.ending_by(length))

    def sections(self, count: int) -> list[Series]:
        """
        Return the series whose coefficients are ``c_(count*k + j)``, for each ``j``.

        EXAMPLES::

            sage: from pseries_basis import *
            sage: BinomialBasis().series([1, 2, 3, 4]).sections(2)
            [P[0] + 3*P[1], 2*P[0] + 4*P[1]]
        """
        count = whole_number(count, "the number of sections", 1)
        parts = (Section(self._basis, self.definition, count, j) for j in range(count))
        return [self._new(part, self._length) for part in parts]

    def interlace(self, *others: Series) -> Series:
        """
        Return the series whose sections are this one and the others. This undoes :meth:`sections`.

        EXAMPLES::

            sage: from pseries_basis import *
            sage: even, odd = BinomialBasis().series([1, 2, 3, 4]).sections(2)
            sage: even.interlace(odd)
            P[0] + 2*P[1] + 3*P[2] + 4*P[3]
        """
        parts = tuple(self.parent()(part).definition for part in (self, *others))
        lengths = [part.length for part in parts if part.length is not None]
        length = len(parts) * max(lengths) if len(lengths) == len(parts) else None
        return self._new(Interlacing(self._basis, parts), length)

    @timed
    def truncate(self, count: int, *, timeout: float | None = None) -> Callable[[Scalar], Scalar]:
        """
        Return the sum of the first ``count`` terms, as a function of ``x``.

        It is a polynomial in a basis of polynomials, and otherwise a symbolic expression.

        EXAMPLES::

            sage: from pseries_basis import *
            sage: BinomialBasis().series(lambda i: 1).truncate(3)
            1/2*x^2 + 1/2*x + 1
        """
        return self._basis.function(self.definition.first(whole_number(count, "the count", 0)))

    def plot(self, count: int, *args: object, **options: object) -> object:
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

    @timed
    @reads_text
    def __call__(
        self, point: object, *, parameters: Iterable[str] = (), timeout: float | None = None
    ) -> Scalar:
        """The value at a point where the sum ends; in a q-basis the point is ``n``."""
        return self._basis.evaluate(self.definition.first, scalar(point), self._length)
