"""The factorial basis that holds a product of binomial coefficients as one of its sections."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cache
from typing import NamedTuple

from ..algebra.fields import Scalar
from ..algebra.index import Index
from ..errors import InputError
from ..formulas.limits import MAX_DEGREE, MAX_SECTIONS
from .definitions.factorial import FactorialDefinition
from .sieved import Sieved


class Binomial(NamedTuple):
    """``binomial(a*x + b*k + c, m*k + r)``."""

    a: Scalar
    b: int
    c: Scalar
    m: int
    r: int

    def shifted(self, steps: int) -> Binomial:
        """At ``k + steps``."""
        return self._replace(c=self.c + self.b * steps, r=self.r + self.m * steps)


class Layout(NamedTuple):
    """A basis whose element ``position + m*k`` is the product at ``first + k``."""

    roots: Sieved
    slopes: Sieved
    position: int
    first: int


def layout(index: Index, binomials: Sequence[Binomial]) -> Layout:
    """
    Interleave the roots of the binomials. Each needs ``a != 0`` and ``0 <= b <= m``.

    In ``u = a*x + c`` the roots of one binomial are the integers from ``-b*k`` to
    ``(m - b)*k + r - 1``, so a step in ``k`` adds ``m - b`` roots above and ``b`` below.
    """
    first = max(-(r // m) for *_, m, r in binomials if m)
    binomials = [binomial.shifted(first) for binomial in binomials]
    sections, position = (sum(binomial[i] for binomial in binomials) for i in (3, 4))
    if sections > MAX_SECTIONS or position > MAX_DEGREE:
        raise InputError(
            f"the basis is past the limits of {MAX_SECTIONS} sections and an offset of {MAX_DEGREE}"
        )
    k = index.gen
    steps, initial = [], []
    for a, b, c, m, r in binomials:
        added = [(m - b) * k + r + i for i in range(m - b)] + [-b * k - 1 - i for i in range(b)]
        # The steps that continue backwards into the first r roots go last in the period.
        steps += [(m - i <= r, (u - c) * ~a, a / (m * k + r + i + 1)) for i, u in enumerate(added)]
        initial += [((i - c) / a, a / (i + 1)) for i in range(r)]
    steps.sort(key=lambda step: step[0])

    def rotated(column: int, prefix: Sequence[Scalar] = ()) -> Sieved:
        period = Sieved(index, [step[column] for step in steps])
        return Sieved(index, [period.generic(j - position) for j in range(sections)], prefix)

    roots, slopes = rotated(1), rotated(2)
    wanted = [index.ring([-root * slope, slope]) for root, slope in initial]
    continued = [(roots(i), slopes(i)) for i in range(position)]
    if any(slope is None for _, slope in continued) or index.ring.prod(wanted) != index.ring.prod(
        (k - root) * slope for root, slope in continued
    ):
        roots, slopes = (rotated(i + 1, [pair[i] for pair in initial]) for i in (0, 1))
    return Layout(roots, slopes, position, first)


def q_binomials(index: Index, shift: int) -> FactorialDefinition:
    """The Gaussian binomial coefficients ``[n + shift, k]``."""
    root = index.gen * index.point(-shift)
    roots, slopes = Sieved(index, [root]), Sieved(index, [~root / (index.shift(index.gen) - 1)])
    return FactorialDefinition.of(roots, slopes, f"QBinomialBasis({shift or ''})", is_q=True)


@cache
def binomial_basis(index: Index) -> FactorialDefinition:
    """The plainest basis whose sums end: ``binomial(x, k)``, or its q-analogue."""
    if index.is_q:
        return q_binomials(index, 0)
    one, zero = index.field.one(), index.field.zero()
    roots, slopes, *_ = layout(index, [Binomial(one, 0, zero, 1, 0)])
    return FactorialDefinition.of(roots, slopes, "BinomialBasis(1, 0)")
