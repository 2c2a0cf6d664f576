"""
The solution of a dense system over ``ZZ[n]``, from its images modulo primes.

Elimination over ``ZZ[n]`` passes through minors that are several times as large as the solution,
in degree and in height.

ALGORITHM:

Modulo a prime and a polynomial of twice the degree of the solution, elimination is over a ring
in which nothing grows. Rational reconstruction gives the common denominator, and the Chinese
remainder theorem the integers.
"""

from __future__ import annotations

from collections.abc import Sequence

from sage.rings.finite_rings.finite_field_constructor import GF
from sage.rings.polynomial.polynomial_ring_constructor import PolynomialRing

from ...algebra.arrays import np
from ...algebra.fields import Polynomial
from ...algebra.modular import Array, Reduction
from ...deadline import checkpoint
from ...recurrences.guess import lifted

MARGIN = 3  # spare degrees, which show that a reconstruction is no accident


def lifted_kernel(rows: Sequence[Sequence[Polynomial]]) -> list[Polynomial] | None:
    """A solution of independent equations that are one fewer than the unknowns; check it."""
    ring, lists = rows[0][0].parent(), [[p.list() for p in row] for row in rows]
    degree = max(p.degree() for row in rows for p in row)
    precision, enough = 2 * (degree + MARGIN), 2 * (degree * len(rows) + MARGIN + 1)

    def image(reduction: Reduction) -> Array | None:
        nonlocal precision
        modular = PolynomialRing(GF(reduction.prime), "n")
        reduced = [[modular(p) for p in row] for row in lists]
        while (solution := _solution(reduced, precision, reduction)) is None:
            if precision > enough:
                return None
            precision += precision // 2
        width = max(p.degree() for p in solution) + 1
        precision = 2 * (width + MARGIN)
        return np.array([list(map(int, p.padded_list(width))) for p in solution])

    integers = lifted(image)
    if integers is None:
        return None
    width = len(integers) // len(rows[0])
    return [ring(integers[i : i + width]) for i in range(0, len(integers), width)]


def _solution(
    rows: Sequence[Sequence[Polynomial]], precision: int, reduction: Reduction
) -> list[Polynomial] | None:
    """With a monic last entry. ``None`` if the precision is too low."""
    ring, rng = rows[0][0].parent(), reduction.random
    modulus = ring.gen() ** precision - rng.randrange(2, reduction.prime)
    waiting, solved = list(rows), []
    while waiting:
        checkpoint()
        waiting.sort(key=lambda row: bool(row[0]))
        lead, *pivot = waiting.pop()
        unit, inverse, _ = lead.xgcd(modulus)
        if unit != 1:
            raise ZeroDivisionError("an unlucky modulus")
        solved.append([p * inverse % modulus for p in pivot])
        waiting = [[(p - c * q) % modulus for p, q in zip(row, solved[-1])] for c, *row in waiting]
    values = [ring.one()]
    for row in reversed(solved):
        values.insert(0, -sum(p * value for p, value in zip(row, values)) % modulus)
    bound = precision // 2 - MARGIN
    mixture = ring.sum(rng.randrange(reduction.prime) * value for value in values)
    bottom = _denominator(mixture, modulus, bound)
    solution = [value * bottom % modulus for value in values]
    return solution if all(p.degree() <= bound for p in solution) else None


def _denominator(residue: Polynomial, modulus: Polynomial, bound: int) -> Polynomial:
    """Of the fraction with this residue whose numerator has at most this degree."""
    ring = modulus.parent()
    (a, u), (b, v) = (modulus, ring.zero()), (residue, ring.one())
    while b.degree() > bound:
        quotient, remainder = a.quo_rem(b)
        (a, u), (b, v) = (b, v), (remainder, u - quotient * v)
    return v.monic()
