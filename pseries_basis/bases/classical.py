"""The classical orthogonal polynomials. Each family is only its three-term recurrence."""

from __future__ import annotations

from collections.abc import Iterable

from sage.rings.rational_field import QQ

from ..algebra import fields
from ..algebra.fields import Rational, Scalar
from ..algebra.index import Index, index_over
from ..errors import InputError
from ..notation.entrance import scalars
from ..notation.names import reads_text
from ..notation.printing import scalar_text
from .orthogonal import OrthoBasis


def _parameters(*values: object) -> tuple[Index, Rational, list[Scalar], str]:
    field, exact = scalars(values)
    index = index_over(field)
    return index, index.fractions.gen(), exact, ", ".join(map(scalar_text, exact))


class HermiteBasis(OrthoBasis):
    """
    The physicists' Hermite polynomials, as in Sage, or the probabilists'.

    EXAMPLES::

        sage: from pseries_basis import *
        sage: HermiteBasis()[2], HermiteBasis(probabilists=True)[2], HermiteBasis().recurrence('Dx')
        (4*x^2 - 2, x^2 - 1, (2*n + 2)*Sn)
    """

    def __init__(self, probabilists: bool = False) -> None:
        index, k, *_ = _parameters()
        if probabilists:
            name = "HermiteBasis(probabilists=True)"
            self._from_formulas(index, [1, 0, k], [], "hermite_He({}, x)", name)
        else:
            self._from_formulas(index, [2, 0, 2 * k], [], "hermite({}, x)", "HermiteBasis()")


class LaguerreBasis(OrthoBasis):
    """
    The generalized Laguerre polynomials.

    EXAMPLES::

        sage: from pseries_basis import *
        sage: LaguerreBasis('a')[1], LaguerreBasis().recurrence("x*Dx")
        (-x + a + 1, (-n - 1)*Sn + n)
    """

    @reads_text
    def __init__(self, alpha: object = 0, *, parameters: Iterable[str] = ()) -> None:
        index, k, (a,), text = _parameters(alpha)
        formulas = [-1 / (k + 1), (2 * k + 1 + a) / (k + 1), (k + a) / (k + 1)]
        element = f"gen_laguerre({{}}, {text}, x)"
        self._from_formulas(index, formulas, [], element, f"LaguerreBasis({text})")


class JacobiBasis(OrthoBasis):
    """
    The Jacobi polynomials.

    EXAMPLES::

        sage: from pseries_basis import *
        sage: JacobiBasis(1/2, -1/2)[:3]
        [1, x + 1/2, 3/2*x^2 + 3/4*x - 3/8]
    """

    @reads_text
    def __init__(self, alpha: object, beta: object, *, parameters: Iterable[str] = ()) -> None:
        index, k, (a, b), text = _parameters(alpha, beta)
        s = 2 * k + a + b
        scale = 2 * (k + 1) * (k + a + b + 1) * s
        total = fields.as_integer(a + b)
        if total is not None and total < -1:
            raise InputError("Jacobi polynomials lose degree if alpha + beta is -2, -3, ...")
        steps = [(s + 1) * (s + 2) * s, (s + 1) * (a**2 - b**2), 2 * (k + a) * (k + b) * (s + 2)]
        self._from_formulas(
            index,
            [step / scale for step in steps],
            [(a + b + 2) / 2, (a - b) / 2],
            f"jacobi_P({{}}, {text}, x)",
            f"JacobiBasis({text})",
        )


class GegenbauerBasis(OrthoBasis):
    """
    The Gegenbauer, or ultraspherical, polynomials.

    EXAMPLES::

        sage: from pseries_basis import *
        sage: GegenbauerBasis(2)[2]
        12*x^2 - 2
    """

    @reads_text
    def __init__(self, alpha: object, *, parameters: Iterable[str] = ()) -> None:
        index, k, (a,), text = _parameters(alpha)
        formulas = [2 * (k + a) / (k + 1), 0, (k + 2 * a - 1) / (k + 1)]
        element = f"gegenbauer({{}}, {text}, x)"
        self._from_formulas(index, formulas, [], element, f"GegenbauerBasis({text})")


class LegendreBasis(OrthoBasis):
    """
    The Legendre polynomials.

    EXAMPLES::

        sage: from pseries_basis import *
        sage: LegendreBasis().recurrence('x')
        (n + 1)/(2*n + 3)*Sn + n/(2*n - 1)*Sni
    """

    def __init__(self) -> None:
        index, k, *_ = _parameters()
        formulas = [(2 * k + 1) / (k + 1), 0, k / (k + 1)]
        self._from_formulas(index, formulas, [], "legendre_P({}, x)", "LegendreBasis()")


class ChebyshevTBasis(OrthoBasis):
    """
    The Chebyshev polynomials of the first kind.

    EXAMPLES:

    The rule for ``x`` has an exception, ``x*T_0 = T_1``::

        sage: from pseries_basis import *
        sage: A, B, m, alpha = ChebyshevTBasis().compatibility('x')
        sage: alpha(0, 1, 0), alpha(0, 1, 1)
        (1, 1/2)
    """

    def __init__(self) -> None:
        start = [QQ.one(), QQ.zero()]
        self._from_formulas(
            index_over(QQ), [2, 0, 1], start, "chebyshev_T({}, x)", "ChebyshevTBasis()"
        )


class ChebyshevUBasis(OrthoBasis):
    """
    The Chebyshev polynomials of the second kind.

    EXAMPLES::

        sage: from pseries_basis import *
        sage: ChebyshevUBasis()[:3]
        [1, 2*x, 4*x^2 - 1]
    """

    def __init__(self) -> None:
        self._from_formulas(
            index_over(QQ), [2, 0, 1], [], "chebyshev_U({}, x)", "ChebyshevUBasis()"
        )
