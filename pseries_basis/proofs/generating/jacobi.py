"""
The generating function of Jacobi's polynomials, at two monomials ``u`` and ``v``.

Let ``s = sqrt((1 - u - v)^2 - 4*u*v)``, ``A = 2/(1 - u + v + s)`` and ``B = 2/(1 + u - v + s)``.
Then ``A^a*B^b/s`` has the coefficients ``binomial(i + j + a, i)*binomial(i + j + b, j)``. Those of
``(A*B)^a/a`` are the same, with ``b = a``, over ``i + j + a``: for ``a = 1``, Narayana's numbers.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache

from sage.rings.rational_field import QQ

from ...algebra.fields import Field, Polynomial, Rational, Scalar
from ...algebra.index import Index
from ...formulas import forms
from ...formulas.forms import Form
from ...recurrences.generating.hyperexponential import Hyperexponential, total_series
from ...recurrences.generating.residual import Function
from ..evidence import require
from .expansion import Expansion, precision_for
from .gammas import GammaTerm


@dataclass(frozen=True)
class Jacobi(Expansion):
    """``u`` and ``v`` have these scales and powers of ``x``, and ``tops`` is ``(a, b)``."""

    scales: tuple[Scalar, Scalar]
    powers: tuple[int, int]
    tops: tuple[int, int]
    is_narayana: bool = False

    @property
    def degrees(self) -> tuple[int, ...]:
        return self.powers

    def validate(self) -> None:
        whole = all(type(e) is int for e in (*self.powers, *self.tops))
        pairs = len(self.scales) == len(self.powers) == len(self.tops) == 2
        require(whole and pairs and all(self.scales), "expansion: it is malformed")
        require(min(self.powers) > 0 and min(self.tops) >= 0, "expansion: an exponent is too low")
        is_power = self.tops[0] == self.tops[1] > 0
        require(is_power or not self.is_narayana, "expansion: it is no power of Narayana's series")

    def term(self, ring: Field, n: Form, indices: Sequence[Form]) -> GammaTerm:
        tops = [forms.shifted(forms.plus(*indices), top) for top in self.tops]
        return GammaTerm(
            ring.one(),
            powers=tuple(zip(self.scales, indices)),
            binomials=tuple(zip(tops, indices)),
            divisors=(tops[0],) * self.is_narayana,
        )

    def monomials(self, index: Index) -> tuple[Polynomial, Polynomial]:
        u, v = (c * index.gen**d for c, d in zip(self.scales, self.powers))
        return u, v

    def radicand(self, index: Index) -> Polynomial:
        u, v = self.monomials(index)
        return (1 - u - v) ** 2 - 4 * u * v

    def parts(self, index: Index) -> tuple[Rational, Rational]:
        """``(p, q)``, where the function is ``p + q*s``."""
        (u, v), square = self.monomials(index), self.radicand(index)
        p, q, bottom = index.ring.one(), index.ring.zero(), index.ring.one()
        for w, top in zip((1 - u + v, 1 + u - v), self.tops):
            for _ in range(top):
                p, q, bottom = p * w - q * square, q * w - p, bottom * (w**2 - square) / 2
        if self.is_narayana:
            return p / (bottom * self.tops[0]), q / (bottom * self.tops[0])
        return q / bottom, p / (bottom * square)

    def functions(self, index: Index) -> tuple[list[Function], Rational]:
        return list(_functions(self, index)), index.fractions.one()

    def coefficient(self, index: Index, n: int, power: int) -> Scalar:
        return _series(self, index, precision_for(power))[power]


def _functions(expansion: Jacobi, index: Index) -> tuple[Hyperexponential, Hyperexponential]:
    p, q = map(Hyperexponential.of, expansion.parts(index))
    return p, q.raised(expansion.radicand(index), QQ((1, 2)))


@lru_cache(maxsize=64)
def _series(expansion: Jacobi, index: Index, count: int) -> Polynomial:
    return index.ring(total_series(_functions(expansion, index), count))
