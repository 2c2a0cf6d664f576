"""
Parametrizing the curve of an algebraic series, where its genus is 0.

ALGORITHM:

Zassenhaus's Round 2 finds the functions that are integral over the polynomials in ``x``, and those
that are integral at infinity. A basis of the first, reduced against the second as in Hess's
algorithm, shows the genus and spans the functions with no worse poles than ``x``. In genus 0 these
are all the polynomials in ``t`` of degree at most ``d``, over one denominator. So the two that
vanish most on the series' own branch have a parameter as their quotient.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any

from sage.matrix.constructor import matrix

from ...algebra import linear
from ...algebra.fields import Polynomial, Rational
from ...algebra.index import Index
from ...deadline import checkpoint
from .equations import SPARE
from .series import expanded, horner, index_of

Matrix = Any


def parametrization(
    equation: Sequence[Polynomial], root: Callable[[int], Polynomial]
) -> tuple[Rational, Rational] | None:
    """``x`` and ``y`` as rational functions of a ``t`` that starts like ``x`` on this branch."""
    index, degree = index_of(equation[0]), len(equation) - 1
    height = max(p.degree() for p in equation)
    basis = _functions_like_x(index, equation, height)
    if basis is None:
        return None
    lost = max(index.split(f)[1].valuation() for row in basis for f in row)
    count = 2 * max(degree, height) + degree + SPARE + 2
    y = root(count + lost)
    spanning = [
        horner([*map(index.ring, p.list())], y, count + lost) for p in _first_basis(index, equation)
    ]
    span = linear.Span()
    span.add(index.gen.padded_list(count))
    for row in basis:
        tops, bottom = index.clear(row)
        top = sum(p.multiplication_trunc(s, count + lost) for p, s in zip(tops, spanning))
        order = bottom.valuation()
        span.add(expanded((top >> order) / (bottom >> order), count).padded_list(count))
    if sorted(span.rows) != list(range(degree + 1)):
        return None
    below, above = (index.ring(span.rows[i]) >> (degree - 1) for i in (degree - 1, degree))
    count -= degree
    t = above.multiplication_trunc(below.inverse_series_trunc(count), count)
    x_of_t, y_of_t = _in_terms_of(index.gen, t, degree, count), _in_terms_of(y, t, height, count)
    return None if x_of_t is None or y_of_t is None else (x_of_t, y_of_t)


def _in_terms_of(f: Polynomial, t: Polynomial, degree: int, count: int) -> Rational | None:
    """The rational function of this degree that takes the series ``t`` to ``f``."""
    ring = t.parent()
    powers = [t.power_trunc(i, count) for i in range(degree + 1)]
    vectors = [*powers, *(-f.multiplication_trunc(p, count) for p in powers)]
    found = linear.relations([v.padded_list(count) for v in vectors], ring.base_ring())
    return ring(found[0][: degree + 1]) / ring(found[0][degree + 1 :]) if found else None


def _first_basis(index: Index, equation: Sequence[Polynomial]) -> list[Polynomial]:
    """Dedekind's integral functions: 1, and the partial results of Horner's rule times ``y``."""
    ring = index.fractions["y"]
    return [ring.one()] + [ring([0, *equation[-i:]]) for i in range(1, len(equation) - 1)]


def _functions_like_x(
    index: Index, equation: Sequence[Polynomial], height: int
) -> list[list[Rational]] | None:
    """With ``x``, these span the functions with no worse poles. ``None`` if the genus is not 0."""
    x, degree = index.fractions(index.gen), len(equation) - 1
    finite = _integral_basis(index, equation, everywhere=True)
    mirrored = _integral_basis(index, [p.reverse(height) for p in equation], everywhere=False)
    scales = matrix.diagonal([x**0] + [x**-height] * (degree - 1))
    infinite = mirrored.apply_map(lambda f: f(~x)) * scales
    # Each row holds a function twice: in the basis at infinity, and in the first basis.
    rows = [[*a, *b] for a, b in zip(finite * infinite.inverse(), finite)]
    while True:
        checkpoint()
        rows.sort(key=lambda row: _leading(index, row[:degree])[0])
        degrees, leads = zip(*(_leading(index, row[:degree]) for row in rows))
        relations = linear.relations(leads, index.field)
        if not relations:
            return [row[degree:] for row in rows] if sum(degrees) == degree - 1 else None
        last = max(i for i, c in enumerate(relations[0]) if c)
        weights = [c * x ** (degrees[last] - d) for c, d in zip(relations[0], degrees)]
        rows[last] = linear.combine(weights, rows)


def _leading(index: Index, row: Sequence[Rational]) -> tuple[int, list[Rational]]:
    """The degree of a vector at infinity, and its coefficients of that degree."""
    pairs = [index.split(f) for f in row]
    degree = max(top.degree() - bottom.degree() for top, bottom in pairs if top)
    return degree, [top[bottom.degree() + degree] for top, bottom in pairs]


def _tables(index: Index, equation: Sequence[Polynomial]) -> list[Matrix]:
    """For each function of the first basis, the matrix of multiplication by it."""
    basis = _first_basis(index, equation)
    modulus = basis[0].parent()(list(equation))

    def coordinates(f: Polynomial) -> list[Polynomial]:
        f, found = f % modulus, []
        for b in reversed(basis):
            found.append(f[b.degree()] / b.leading_coefficient())
            f -= found[-1] * b
        return [index.ring(c) for c in reversed(found)]

    return [matrix(index.ring, [coordinates(a * b) for b in basis]) for a in basis]


def _traces(tables: Sequence[Matrix]) -> Matrix:
    column = matrix([[table.trace()] for table in tables])
    return matrix([(table * column).list() for table in tables])


def _integral_basis(index: Index, equation: Sequence[Polynomial], everywhere: bool) -> Matrix:
    """In terms of the first basis; at all finite places, or only at 0."""
    tables = _tables(index, equation)
    basis = matrix.identity(index.fractions, len(tables))
    primes = [index.gen]
    if everywhere:
        primes = [q for q, e in index.factor(_traces(tables).determinant()) if e > 1]
    for q in primes:
        while (radical := _lattice(_traces(tables).rows(), q)) is not None:
            checkpoint()
            actions = [_divided(radical[0] * table * radical[1], q).list() for table in tables]
            if (larger := _lattice(actions, q)) is None:
                break
            rows, inverse = larger
            products = (sum(c * table for c, table in zip(row, tables)) for row in rows)
            tables = [_divided(rows * product * inverse, q**2) for product in products]
            basis = rows * basis * ~q
    return basis


def _divided(table: Matrix, q: Polynomial) -> Matrix:
    return table.parent()([p // q for p in table.list()])


def _lattice(
    vectors: Sequence[Sequence[Polynomial]], q: Polynomial
) -> tuple[Matrix, Matrix] | None:
    """A basis of the relations modulo ``q``, and ``q`` times its inverse. ``None`` if trivial."""
    ring = q.parent()
    if q.degree() == 1:
        found = linear.relations([[p(-q[0]) for p in v] for v in vectors], ring.base_ring())
    else:
        residues = ring.quotient(q)
        found = linear.relations([list(map(residues, v)) for v in vectors], residues)
        found = [[c.lift() for c in relation] for relation in found]
    rows, inverse = q * matrix.identity(ring, len(vectors)), matrix.identity(ring, len(vectors))
    for relation in found:
        last = max(i for i, c in enumerate(relation) if c)
        rows[last] = relation
        inverse[last] = [q if i == last else -c for i, c in enumerate(relation)]
    return (rows, inverse) if found else None
