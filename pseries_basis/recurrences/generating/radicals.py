"""
Algebraic series that are totals of radicals of rational functions.

ALGORITHM: a quartic whose group is Klein's has a cubic resolvent with three rational roots, and is
solved by their square roots (Euler).
"""

from __future__ import annotations

from collections.abc import Sequence
from itertools import product

from sage.rings.polynomial.polynomial_ring_constructor import PolynomialRing
from sage.rings.rational_field import QQ

from ...algebra.fields import Polynomial, Rational, Scalar
from .equations import SPARE
from .hyperexponential import Hyperexponential, total_series
from .series import Series, factored, index_of


def depressed(equation: Sequence[Polynomial]) -> tuple[Rational, list[Rational]]:
    """The mean of the roots, and the monic equation of a root's distance from it."""
    ring = index_of(equation[0]).fractions["y"]
    mean = -equation[-2] / ((len(equation) - 1) * equation[-1])
    return mean, ring(list(equation))(ring.gen() + mean).monic().list()


def radical(f: Rational, degree: int, lead: Scalar) -> Hyperexponential | None:
    """The root of this degree of ``f`` whose first coefficient is ``lead``."""
    index, (scale, order, _) = index_of(f), factored(f)
    if order % degree or lead**degree != scale:
        return None
    x = index.fractions(index.gen)
    monomial = Hyperexponential.of(lead * x ** (order // degree))
    return monomial.raised(f / (scale * x**order), QQ((1, degree)))


def square_roots(equation: Sequence[Polynomial], series: Series) -> list[Hyperexponential] | None:
    """The series as a rational function and some square roots, if its quartic allows that."""
    index = series.index
    if len(equation) != 5 or index.field is not QQ:
        return None
    mean, (r, q, p, *_) = depressed(equation)
    resolvent = index.clear([-(q**2), p**2 - 4 * r, 2 * p, index.ring.one()])[0]
    ring = PolynomialRing(QQ, ["x", "z"])
    x, z = ring.gens()
    factors = [f for f, _ in ring.sum(c(x) * z**i for i, c in enumerate(resolvent)).factor()]
    if any(f.degree(z) > 1 for f in factors):
        return None
    roots = []
    for f in (f for f in factors if f.degree(z)):
        if square := -f(index.gen, 0) / (4 * f.derivative(z)(index.gen, 0)):
            leads = index.roots(index.gen**2 - factored(square)[0])
            if not leads or (root := radical(square, 2, leads[0])) is None:
                return None
            roots.append(root)
    parts = [Hyperexponential.of(mean), *roots]
    count = 2 * max(p.degree() for p in equation) + SPARE
    first, *others = (total_series([y], count) for y in parts)
    for signs in product((1, -1), repeat=len(roots)):
        if first + sum(s * other for s, other in zip(signs, others)) == series.truncated(count):
            return [parts[0], *(y.times(sign) for y, sign in zip(roots, signs))]
    return None
