"""
Creative telescoping: the first combination of given functions that is a difference in ``k``.

The functions are vectors over a field of rational functions, in a basis on which the shift of ``k``
acts by a matrix. A hypergeometric term is a basis of one element, and its matrix is its ratio.

EXAMPLES:

In the basis ``binomial(n, k)``, the first two shifts in ``n`` give Pascal's rule::

    sage: from pseries_basis.proofs.telescoping.ratios import Ratio, as_factor
    sage: from pseries_basis.summation.telescoper import Telescoper
    sage: n, k = QQ["n, k"].gens()
    sage: solver = Telescoper([[Ratio(n - k) * as_factor(k + 1)^-1]], "k")
    sage: found = solver.first_relation([[Ratio(n^0)], [Ratio(n + 1) * as_factor(n + 1 - k)^-1]])
    sage: found.coefficients, found.certificate[0].numerator(), found.certificate[0].denominator()
    ((-2, 1), -k, n - k + 1)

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
from ..errors import InputError
from ..formulas.limits import MAX_DEGREE, check_order
from ..proofs.telescoping.ratios import Ratio
from .solver.ansatz import Ansatz, sizes_up_to
from .solver.criterion import obstacle
from .solver.degrees import growth_of
from .solver.denominators import known_factors
from .solver.exact import Coefficients, Telescoping, solve
from .solver.factored import Factored, Factoring
from .solver.image import Image

__all__ = ["NoTelescoper", "Telescoper", "Telescoping"]


class NoTelescoper(InputError):
    """A summand that fails Abramov's criterion."""


class Telescoper:
    """The basis obeys ``e_i(k+1) = sum shift[i][j]*e_j(k)``, with an invertible matrix."""

    def __init__(self, shift: Sequence[Sequence[Ratio]], k: str) -> None:
        ring = shift[0][0].top.parent()
        self.factoring = Factoring(ring, k)
        self.shift = [list(map(self.factoring.whole, row)) for row in shift]
        self.inverse = self._inverse(shift)
        reductions = modular.reductions(ring.base_ring())
        self._images = (Image(self.factoring, reduction) for reduction in reductions)
        self._image = next(self._images)
        rows = [list(map(self._image, row)) for row in self.shift]
        self.growth = growth_of(rows, self._image.ring)

    def first_relation(
        self, vectors: Iterable[Sequence[Ratio]], n: str | None = None, independent: int = 0
    ) -> Telescoping | None:
        """
        The first relation ``sum c_i*f_i = G(k+1) - G(k)``, or ``None`` if the vectors run out.

        The ``c_i`` are coprime polynomials free of ``k``. So many first vectors are known to be
        ``independent``. With ``n``, the vectors are the shifts of the first in that variable, and
        :class:`NoTelescoper` may be raised.
        """
        seen: list[list[Factored]] = []
        for vector in vectors:
            check_order(len(seen))
            seen.append(list(map(self.factoring.apart, vector)))
            if n is not None and len(seen) == 1:
                self._require_telescoper(seen[0], n)
            if len(seen) > independent and (found := self._relation(seen)):
                return found
        return None

    def _inverse(self, shift: Sequence[Sequence[Ratio]]) -> list[list[Factored]]:
        if len(shift) == 1:
            ((unit, powers),) = self.shift[0]
            return [[Factored(unit.parent()(~unit.lc()), {}).times(powers, -1)]]
        field = self.factoring.ring.fraction_field()
        rows = [[field(f.numerator(), f.denominator()) for f in row] for row in shift]
        return [
            [self.factoring.apart(Ratio(f.numerator(), ((f.denominator(), -1),))) for f in row]
            for row in matrix(field, rows).inverse().rows()
        ]

    def _require_telescoper(self, summand: Sequence[Factored], n: str) -> None:
        variable, k = self.factoring.ring(n), self.factoring.k
        factor = obstacle(self.shift, self.inverse, summand, variable, self.factoring, self._image)
        if factor is not None:
            raise NoTelescoper(
                f"the summand has no telescoper, by Abramov's criterion: the factor {factor} of "
                f"its denominator is no function of one integer combination of {n} and {k}"
            )

    def _relation(self, vectors: Sequence[Sequence[Factored]]) -> Telescoping | None:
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
