"""
The power series that solves ``y = G(x, y)`` for a polynomial ``G``.

ALGORITHM:

The formula of Flajolet and Soria: ``[x^n] y`` is the total of ``[x^n*y^(m - 1)] G^m/m`` over all
``m >= 1``. The multinomial theorem then gives an index to each monomial of ``G``.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache

from ...algebra.fields import Field, Polynomial, Rational, Scalar
from ...algebra.index import Index
from ...formulas import forms
from ...formulas.forms import Form
from ...recurrences.generating.hyperexponential import Hyperexponential
from ...recurrences.generating.residual import Algebraic, Function
from ...recurrences.generating.series import horner
from ..evidence import require
from .expansion import Expansion, combined, constant_like, precision_for
from .gammas import GammaTerm


@dataclass(frozen=True)
class Implicit(Expansion):
    """``y/x``, where ``y`` is ``linear*x`` plus ``c*x^a*y^b`` for the monomials ``(c, a, b)``."""

    linear: Scalar
    monomials: tuple[tuple[Scalar, int, int], ...]

    @property
    def degrees(self) -> tuple[int, ...]:
        return tuple(a + b - 1 for _, a, b in self.monomials)

    def validate(self) -> None:
        require(self.linear, "expansion: the equation has no linear term")
        for c, a, b in self.monomials:
            natural = all(type(e) is int and e >= 0 for e in (a, b))
            require(c and natural and a + b > 1, "expansion: a monomial is malformed")

    def counts(self, n: Form, indices: Sequence[Form]) -> tuple[Form, Form]:
        """``m``, and how many of the ``m`` factors are the linear term."""
        m = combined([b for *_, b in self.monomials], indices, constant_like(n, 1))
        return m, combined([-1] * len(indices), indices, m)

    def term(self, ring: Field, n: Form, indices: Sequence[Form]) -> GammaTerm:
        m, linear = self.counts(n, indices)
        others = forms.shifted(forms.minus(m, linear), 1)
        return GammaTerm(
            ring.one(),
            powers=(
                (self.linear, linear),
                *((c, i) for (c, *_), i in zip(self.monomials, indices)),
            ),
            gammas=((others, 1), *((forms.shifted(i, 1), -1) for i in indices)),
            binomials=((m, linear),),
            divisors=(m,),
        )

    def equation(self, index: Index) -> tuple[Polynomial, ...]:
        """The coefficients of ``G`` as a polynomial in ``y``."""
        found = [index.ring.zero()] * max(2, *(b + 1 for *_, b in self.monomials))
        for c, a, b in ((self.linear, 1, 0), *self.monomials):
            found[b] += c * index.gen**a
        return tuple(found)

    def functions(self, index: Index) -> tuple[list[Function], Rational]:
        constant, linear, *rest = self.equation(index)
        root = Algebraic(Hyperexponential.of(~index.gen), (constant, linear - 1, *rest))
        return [root], index.fractions.one()

    def coefficient(self, index: Index, n: int, power: int) -> Scalar:
        return _series(self, index, precision_for(power))[power + 1]


@lru_cache(maxsize=32)
def _series(expansion: Implicit, index: Index, count: int) -> Polynomial:
    """Each round of the iteration gains a term."""
    y, equation = index.ring.zero(), expansion.equation(index)
    for known in range(2, count + 2):
        y = horner(equation, y, known)
    return y
