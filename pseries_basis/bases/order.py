"""
Bases of power series, in which the element of index ``k`` has order ``k``.

EXAMPLES::

    sage: from pseries_basis import *
    sage: ExponentialBasis().recurrence("Dx - exp(x)")
    (n + 1)*Sn + n - 1 - Sni
"""

from __future__ import annotations

from collections.abc import Callable, Iterable

from sage.rings.power_series_ring_element import PowerSeries
from sage.rings.rational_field import QQ

from ..algebra import fields
from ..algebra.fields import Field
from ..algebra.index import index_over
from ..deadline import timed
from ..errors import InputError
from ..formulas import build
from ..notation.entrance import whole_number
from ..notation.names import reads_text
from ..notation.parser import parse
from ..notation.printing import to_text
from ..notation.symbolic import with_exp
from .basis import Basis
from .definitions.order import (
    PRECISION,
    BesselDefinition,
    Expansion,
    GivenDefinition,
    OrderDefinition,
    PowersDefinition,
    read_function,
)
from .series import Series


class OrderBasis(Basis, defined_by=GivenDefinition):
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

    definition: OrderDefinition

    def __init__(self, function: Callable[[int], object], field: object = QQ) -> None:
        if not callable(function):
            raise InputError("an order basis is given by a function of the index")
        index = index_over(fields.field_of(field))
        self._start(GivenDefinition(index, function, name="OrderBasis(...)"))

    def _start(self, definition: OrderDefinition) -> None:
        definition.element(1, 2)  # a function of the wrong order is refused at once
        Basis.__init__(self, definition)

    @timed
    def element(
        self, i: int, precision: int = PRECISION, *, timeout: float | None = None
    ) -> PowerSeries:
        """
        Return the element of index ``i`` as a power series, with ``precision`` coefficients.

        EXAMPLES::

            sage: from pseries_basis import *
            sage: BesselBasis().element(1, precision=4)
            1/2*x - 1/16*x^3 + O(x^5)
        """
        i = whole_number(i, "the index of an element", 0)
        return self.definition.element(i, whole_number(precision, "the precision", 1))

    @timed
    @reads_text
    def expand(
        self, function: object, *, parameters: Iterable[str] = (), timeout: float | None = None
    ) -> Series:
        """
        Return a function that is analytic at 0 as a series in this basis.

        EXAMPLES::

            sage: from pseries_basis import *
            sage: BesselBasis().expand("cos(x)")[:7]
            [1, 0, -2, 0, 2, 0, -2]
        """
        expression = read_function(function, self.base_ring())
        if expression.is_trivial_zero():
            return self.zero()
        return self._series(Expansion(self.definition, str(expression)))


class FunctionalBasis(OrderBasis, defined_by=PowersDefinition):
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

    @reads_text
    def __init__(self, f: object, *, parameters: Iterable[str] = ()) -> None:
        expression = read_function(f)
        names = {str(v) for v in expression.variables()} - {"x"}
        self._of_powers(
            fields.with_parameters(QQ, names), str(expression), f"FunctionalBasis({expression})"
        )

    def _of_powers(self, field: Field, text: str, name: str) -> None:
        spelling = to_text(build.power(with_exp(parse(text, variables=["x"])), build.name("{}")))
        self._start(PowersDefinition(index_over(field), text, name=name, spelling=spelling))


class ExponentialBasis(FunctionalBasis):
    """
    The powers of ``exp(x) - 1``. It is compatible with ``Dx`` and ``exp(x)``.

    EXAMPLES::

        sage: from pseries_basis import *
        sage: ExponentialBasis().element(2, precision=3)
        x^2 + x^3 + 7/12*x^4 + O(x^5)
    """

    def __init__(self) -> None:
        self._of_powers(QQ, "exp(x) - 1", "ExponentialBasis()")


class BesselBasis(OrderBasis, defined_by=BesselDefinition):
    """
    The Bessel functions ``J_k(x)``. It is compatible with ``Dx``.

    EXAMPLES::

        sage: from pseries_basis import *
        sage: BesselBasis().recurrence('Dx')
        1/2*Sn - 1/2*Sni
        sage: BesselBasis().series([1]).apply('Dx')
        -P[1]
    """

    def __init__(self) -> None:
        index = index_over(QQ)
        self._start(BesselDefinition(index, name="BesselBasis()", spelling="bessel_J({}, x)"))
