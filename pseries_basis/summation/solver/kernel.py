"""
The solution of a nearly triangular linear system over a ring of polynomials, without fractions.

ALGORITHM:

Take the equations from the shortest on, and keep a basis of the solutions so far. An equation that
brings in one new unknown only extends each of them, which is the reduction of a polynomial from
its highest degree down. What is left at the end is a dense system of the size of the telescoper.
"""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from math import gcd, lcm

from sage.rings.integer_ring import ZZ
from sage.rings.polynomial.polynomial_element import Polynomial as UnivariatePolynomial
from sage.rings.rational_field import QQ

from ...algebra.fields import Polynomial, Scalar, watched
from ...deadline import checkpoint
from .lifting import lifted_kernel

Sparse = Mapping[int, Polynomial]  # with no zero entry

WORTH_LIFTING = 2500  # the degree of a dense system, times its number of entries


def reduced(p: Polynomial) -> Polynomial:
    """The multiple with coprime integer coefficients, or else with the leading coefficient 1."""
    if p.base_ring() is QQ:
        p *= lcm(*(int(c.denominator()) for c in p.coefficients()))
    return p * ~_numeric_content([p])


def _numeric_content(polynomials: Sequence[Polynomial]) -> Scalar:
    """Over ``QQ`` their coefficients are integers. The last gets a positive leading one."""
    lead = polynomials[-1].lc()
    if lead.parent() is not QQ:
        return lead
    content = gcd(*(int(p.lc()) for p in polynomials))
    for p in sorted(polynomials, key=size):
        if content == 1:
            break
        content = gcd(content, *map(int, p.coefficients()))
    return QQ(content) * lead.sign()


def primitive(vector: Sparse) -> tuple[dict[int, Polynomial], Polynomial]:
    """The vector without the common factor of its entries, and that factor."""
    entries = sorted(vector.values(), key=size)
    common = entries[0]
    watched(entries[-1])
    for entry in entries[1:]:
        if common.is_unit():
            break
        checkpoint()
        common = common.gcd(entry)
    if common.base_ring() is ZZ:
        common *= common.lc().sign() * [*vector.values()][-1].lc().sign()
    else:  # over a field, a gcd ignores the size of the numbers
        common = reduced(common) * _numeric_content([*vector.values()])
    if common.is_one():
        return dict(vector), common
    if common.base_ring() is not ZZ and common.is_constant():
        inverse = ~common.lc()
        return {i: entry * inverse for i, entry in vector.items()}, common
    return {i: entry // common for i, entry in vector.items()}, common


def size(p: Polynomial) -> int:
    return int(p.degree() + 1 if isinstance(p, UnivariatePolynomial) else p.number_of_terms())


def dot(row: Sparse, vector: Sparse) -> Polynomial:
    checkpoint()
    return sum(entry * vector[i] for i, entry in row.items() if i in vector)


def combination(pairs: Iterable[tuple[Polynomial, Sparse]]) -> dict[int, Polynomial]:
    total: dict[int, Polynomial] = {}
    for weight, vector in pairs:
        checkpoint()
        for i, entry in vector.items():
            total[i] = total[i] + weight * entry if i in total else weight * entry
    return {i: watched(entry) for i, entry in total.items() if entry}


def kernel_vector(rows: Sequence[Sparse], unknowns: Iterable[int], one: Polynomial) -> Sparse:
    """A solution of independent equations that are one fewer than the unknowns."""
    waiting, unseen = sorted(rows, key=len, reverse=True), set(unknowns)
    basis: list[Sparse] = []
    while waiting and unseen:
        row = waiting.pop()
        basis += [{i: one} for i in row if i in unseen]
        unseen -= set(row)
        basis = _restricted(basis, row)
    basis += [{i: one} for i in unseen]
    # The long vectors are combined only once, when the weights are known.
    values = ({i: dot(row, vector) for i, vector in enumerate(basis)} for row in reversed(waiting))
    dense = [primitive({i: value for i, value in row.items() if value})[0] for row in values]
    weights = _dense_solution(dense, one)
    return combination((weight, basis[i]) for i, weight in weights.items())


def _dense_solution(rows: Sequence[Sparse], one: Polynomial) -> Sparse:
    unknowns = range(len(rows) + 1)
    largest = max((size(p) for row in rows for p in row.values()), default=0)
    if one.base_ring() is ZZ and largest * len(rows) ** 2 >= WORTH_LIFTING:
        found = lifted_kernel([[row.get(i, 0 * one) for i in unknowns] for row in rows])
        solution = {i: p for i, p in enumerate(found or ()) if p}
        if solution and not any(dot(row, solution) for row in rows):
            return solution
    basis: list[Sparse] = [{i: one} for i in unknowns]
    for row in rows:
        basis = _restricted(basis, row)
    return basis[0]


def _restricted(basis: Sequence[Sparse], row: Sparse) -> list[Sparse]:
    """A basis of those combinations that satisfy one more equation."""
    valued = [(dot(row, vector), vector) for vector in basis]
    kept = [vector for value, vector in valued if not value]
    (lead, pivot), *others = sorted(
        (pair for pair in valued if pair[0]), key=lambda pair: (len(pair[1]), size(pair[0]))
    )
    for value, vector in others:
        weights, _ = primitive({0: -value, 1: lead})
        new = combination([(weights[1], vector), (weights[0], pivot)])
        kept.append(new if pivot.keys().isdisjoint(vector) else primitive(new)[0])
    return kept
