"""
Creative telescoping: the first combination of given functions that is a difference in ``k``.

The functions are vectors over a field of rational functions, in a basis on which the shift of ``k``
acts by a matrix. A hypergeometric term is a basis of one element, and its matrix is its ratio.

EXAMPLES:

In the basis ``binomial(n, k)``, the first two shifts in ``n`` give Pascal's rule::

    sage: from pseries_basis.summation.telescoper import telescope
    sage: n, k = QQ["n, k"].fraction_field().gens()
    sage: telescope([[(n - k)/(k + 1)]], [[n/n], [(n + 1)/(n + 1 - k)]], "k")
    Telescoping(coefficients=(-2, 1), certificate=((-k)/(n - k + 1),))

ALGORITHM:

Zeilberger's algorithm in rank 1, and Chyzak's beyond. The poles and the degree of the certificate
are bounded, which leaves a linear system. Each order is tried modulo a prime with all variables
but ``k`` at a random point, where a failure costs milliseconds. Only the one system that has a
solution is solved exactly, and only for the unknowns that occur in it.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence

from sage.matrix.constructor import matrix

from ..algebra import modular
from ..algebra.fields import Rational
from ..errors import InputError
from ..formulas.limits import MAX_DEGREE, check_order
from .solver.ansatz import Ansatz, sizes_up_to
from .solver.criterion import obstacle
from .solver.degrees import growth_of
from .solver.denominators import known_factors
from .solver.exact import Coefficients, Telescoping, solve
from .solver.factored import Factored, Factoring
from .solver.image import Image

__all__ = ["NoTelescoper", "Telescoping", "telescope"]


class NoTelescoper(InputError):
    """A summand that fails Abramov's criterion."""


def telescope(
    shift: Sequence[Sequence[Rational]],
    vectors: Iterable[Sequence[Rational]],
    k: str,
    n: str | None = None,
) -> Telescoping | None:
    """
    The first relation ``sum c_i*f_i = G(k+1) - G(k)``, or ``None`` if the vectors run out.

    The basis obeys ``e_i(k+1) = sum shift[i][j]*e_j(k)``, and all entries lie in one fraction field
    of a multivariate ring. The ``c_i`` are coprime polynomials free of ``k``. With ``n``, the
    vectors are the shifts of the first in that variable, and :class:`NoTelescoper` may be raised.
    """
    module = _Module(shift, str(k))
    seen: list[list[Factored]] = []
    for vector in vectors:
        check_order(len(seen))
        seen.append([module.factoring.poles(module.factoring.field(f)) for f in vector])
        if n is not None and len(seen) == 1:
            module.require_telescoper(seen[0], str(n))
        if found := module.relation(seen):
            return found
    return None


class _Module:
    """What is known of the certificates before the vectors are."""

    def __init__(self, shift: Sequence[Sequence[Rational]], k: str) -> None:
        field = shift[0][0].parent().fraction_field()
        self.factoring = Factoring(field, k)
        inverse = matrix(field, shift).inverse().rows() if shift[1:] else [[~field(shift[0][0])]]
        self.shift, self.inverse = (
            [[self.factoring.whole(field(f)) for f in row] for row in rows]
            for rows in (shift, inverse)
        )
        reductions = modular.reductions(field.base_ring())
        self._images = (Image(self.factoring, reduction) for reduction in reductions)
        self._image = next(self._images)
        rows = [list(map(self._image, row)) for row in self.shift]
        self.growth = growth_of(rows, self._image.ring)

    def require_telescoper(self, summand: Sequence[Factored], n: str) -> None:
        variable, k = self.factoring.ring(n), self.factoring.k
        factor = obstacle(self.shift, self.inverse, summand, variable, self.factoring, self._image)
        if factor is not None:
            raise NoTelescoper(
                f"the summand has no telescoper, by Abramov's criterion: the factor {factor} of "
                f"its denominator is no function of one integer combination of {n} and {k}"
            )

    def relation(self, vectors: Sequence[Sequence[Factored]]) -> Telescoping | None:
        """One in which the last vector occurs."""
        factoring = self.factoring
        entries = [f for vector in vectors for f in vector if f.rest]
        degree = self.growth.bound(max(map(factoring.degree, entries), default=-MAX_DEGREE))
        known = known_factors(self.shift, self.inverse, vectors, factoring.k)
        ansatz = Ansatz(self.shift, vectors, known, sizes_up_to(degree, known, factoring))
        while support := ansatz.support(self._image):
            ring = Coefficients(factoring, [*entries, *(f for row in self.shift for f in row)])
            if found := solve(ansatz, support, ring):
                return found
            self._image = next(self._images)
        return None
