"""
Bases of polynomials that satisfy a three-term recurrence.

EXAMPLES::

    sage: from pseries_basis import *
    sage: LegendreBasis().recurrence("(1 - x^2)*Dx^2 - 2*x*Dx")
    -n^2 - n
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence

from ..algebra import fields
from ..algebra.fields import Polynomial, Rational, Scalar
from ..algebra.index import Index
from ..deadline import timed
from ..errors import InputError
from ..notation.entrance import scalars
from ..notation.names import reads_text
from .basis import Basis
from .defining_functions import read_functions
from .definitions.orthogonal import OrthogonalDefinition
from .sieved import Sieved


class OrthoBasis(Basis, defined_by=OrthogonalDefinition):
    """
    The basis with ``P_0 = 1`` and ``P_(k+1) = (a(k)*x + b(k))*P_k - c(k)*P_(k-1)``.

    INPUT:

    - ``a``, ``b``, ``c`` -- rational functions of ``k``
    - ``first`` -- ``(a(0), b(0))``, where the formulas fail at ``k = 0``

    It is compatible with ``x``. If the elements solve a differential equation
    ``sigma*y'' + tau*y' = lambda_k*y``, that equation is found and proved, and the basis is
    compatible with ``sigma*Dx`` too. object other differential operator is multiplied on the left
    by the least power of ``sigma`` that serves, with a warning.

    EXAMPLES::

        sage: from pseries_basis import *
        sage: B = OrthoBasis(2, 0, 1, first=(1, 0))
        sage: B == ChebyshevTBasis(), B[3], B.differential_equation()
        (True, 4*x^3 - 3*x, (-x^2 + 1, -x))
    """

    definition: OrthogonalDefinition

    @reads_text
    def __init__(
        self,
        a: object,
        b: object,
        c: object,
        first: Sequence[object] | None = None,
        *,
        parameters: Iterable[str] = (),
    ) -> None:
        field, start = scalars(first or [])
        if len(start) not in (0, 2):
            raise InputError("first must be the pair (a(0), b(0))")
        index, formulas = read_functions([a, b, c], field)
        start = [fields.convert(value, index.field) for value in start]
        self._from_formulas(index, formulas, start, "P({}, x)", f"OrthoBasis({a}, {b}, {c})")

    def _from_formulas(
        self,
        index: Index,
        formulas: Sequence[Rational],
        start: Sequence[Scalar],
        text: str,
        name: str,
    ) -> None:
        a, b = (Sieved(index, [f], start[i : i + 1]) for i, f in enumerate(formulas[:2]))
        c = Sieved(index, formulas[2:], [index.field.zero()])
        if "x" in fields.parameters(index.field):
            raise InputError("x is the variable of the basis, and cannot be a parameter")
        for i in (a.first_pole(), b.first_pole(), c.first_pole(), a.first_index(0)):
            if i is not None:
                raise InputError(f"the recurrence gives no element of degree {i + 1}")
        Basis.__init__(self, OrthogonalDefinition(index, (a, b, c), name=name, spelling=text))

    @timed
    def differential_equation(
        self, *, timeout: float | None = None
    ) -> tuple[Polynomial, Polynomial]:
        """
        Return ``(sigma, tau)``: the elements are eigenfunctions of ``sigma*Dx^2 + tau*Dx``.

        EXAMPLES::

            sage: from pseries_basis import *
            sage: LaguerreBasis().differential_equation()
            (x, -x + 1)
        """
        return self.definition.differential_equation()
