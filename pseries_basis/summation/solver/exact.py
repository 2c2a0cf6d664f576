"""Solving an ansatz over the true field, once a prime has shown which unknowns it needs."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Mapping
from typing import NamedTuple

from sage.rings.integer_ring import ZZ
from sage.rings.polynomial.polynomial_ring_constructor import PolynomialRing
from sage.rings.rational_field import QQ

from ...algebra.fields import Polynomial
from ...proofs.telescoping.ratios import Ratio
from .ansatz import Ansatz, Row, Support
from .factored import Factored, Factoring
from .kernel import Sparse, dot, kernel_vector, primitive


class Telescoping(NamedTuple):
    """``sum coefficients[i]*f_i = G(k+1) - G(k)``, where ``G`` is the ``certificate``."""

    coefficients: tuple[Polynomial, ...]
    certificate: tuple[Ratio, ...]


class Coefficients:
    """The polynomials free of ``k``: FLINT's where one variable is enough, and else Singular's."""

    def __init__(self, factoring: Factoring, functions: Iterable[Factored]) -> None:
        self.factoring = factoring
        parts = [p for f in functions for p in (f.rest, *(place.base for place in f.powers))]
        used = {i for p in parts for i, degree in enumerate(p.degrees()) if degree > 0}
        others = sorted(used - {factoring.position})
        self._is_flint = factoring.ring.base_ring() is QQ and len(others) <= 1
        self._other = others[0] if others else None
        self.ring = PolynomialRing(ZZ, "n") if self._is_flint else factoring.ring

    def split(self, f: Factored) -> list[Polynomial]:
        """The coefficients of the powers of ``k``."""
        if not f.rest:
            return []
        p, position = self.factoring.expand(f), self.factoring.position
        parts: list[dict[object, object]] = [{} for _ in range(p.degrees()[position] + 1)]
        for exponents, c in zip(p.exponents(as_ETuples=False), p.coefficients()):
            if self._is_flint:
                key = 0 if self._other is None else exponents[self._other]
            else:
                key = (*exponents[:position], 0, *exponents[position + 1 :])
            parts[exponents[position]][key] = c
        return [self.ring(part) for part in parts]

    def join(self, parts: Mapping[int, Polynomial]) -> Polynomial:
        """The polynomial with these coefficients of powers of ``k``."""
        ring, k = self.factoring.ring, self.factoring.k
        if not self._is_flint:
            return ring.sum(part * k**m for m, part in parts.items())
        exponents, terms = [0] * ring.ngens(), {}
        for m, part in parts.items():
            exponents[self.factoring.position] = m
            for degree, c in enumerate(part.list()):
                if self._other is not None:
                    exponents[self._other] = degree
                terms[tuple(exponents)] = c
        return ring(terms)


def solve(ansatz: Ansatz, support: Support, coefficients: Coefficients) -> Telescoping | None:
    """``None`` if the prime has misled."""
    rows: dict[Row, dict[int, Polynomial]] = defaultdict(dict)
    for unknown, column in ansatz.columns(coefficients.split, ansatz.sizes_within(support)):
        if unknown in support.columns:
            for row, entry in column.items():
                rows[row][unknown] = entry
    chosen = [primitive(rows.pop(row))[0] for row in support.rows]
    solution = kernel_vector(chosen, support.columns, coefficients.ring.one())
    if any(dot(row, solution) for row in rows.values()):
        return None
    return _telescoping(ansatz, solution, coefficients)


def _telescoping(ansatz: Ansatz, solution: Sparse, coefficients: Coefficients) -> Telescoping:
    factoring, first = coefficients.factoring, len(ansatz.monomials)
    weights, common = primitive({i: solution[i] for i in sorted(solution) if i >= first})
    certificate = []
    for component, known in enumerate(ansatz.known):
        parts = {
            m: solution[unknown]
            for unknown, (i, m) in enumerate(ansatz.monomials)
            if i == component and unknown in solution
        }
        parts, _ = primitive({**parts, -1: common})
        bottom = factoring.whole(Ratio(coefficients.join({0: parts.pop(-1)})))
        top = coefficients.join(parts) * ~bottom.rest.lc()
        certificate.append(factoring.ratio(Factored(top, known).times(bottom.powers, -1)))
    zero = coefficients.ring.zero()
    telescoper = (weights.get(i, zero) for i in range(first, max(weights) + 1))
    return Telescoping(tuple(coefficients.join({0: c}) for c in telescoper), tuple(certificate))
