"""Arithmetic modulo a word-size prime, batched with NumPy."""

from __future__ import annotations

import random
from collections.abc import Callable, Iterator, Sequence
from math import prod
from typing import Any, TypeVar

from sage.arith.misc import previous_prime
from sage.rings.finite_rings.finite_field_constructor import GF
from sage.rings.integer_ring import ZZ
from sage.rings.rational_field import QQ

from ..deadline import checkpoint
from . import fields
from .arrays import np
from .fields import Field, Polynomial, Scalar

Array = Any
Result = TypeVar("Result")

# The product of two residues, and the difference of two such products, fit in an int64.
LARGEST_PRIME = 2**31 - 1


class Reduction:
    """
    A homomorphism from part of a ground field onto ``GF(prime)``.

    Parameters take fixed pseudo-random values. A rank can only fall under it, which is what
    makes the rejections that rest on it safe. An element outside its domain raises
    ``ZeroDivisionError``.
    """

    def __init__(self, field: Field, prime: int) -> None:
        self.prime = prime
        self.random = random.Random(prime)
        self._values = [self.random.randrange(2, prime) for _ in fields.parameters(field)]
        base = fields.constants(field)
        if base is not QQ:
            roots = base.polynomial().change_ring(GF(prime)).roots(multiplicities=False)
            if not roots:
                raise ZeroDivisionError("the number field has no place of degree one here")
            self._generator = int(min(roots))

    def __call__(self, value: Scalar) -> int:
        p = self.prime
        if isinstance(value, int):
            return value % p
        parent = value.parent()
        if parent is QQ or parent is ZZ:
            return int(value.numerator() % p) * self.inverse(int(value.denominator() % p)) % p
        if fields.parameters(parent):
            top, bottom = (
                sum(
                    self(c) * prod(pow(v, int(e), p) for v, e in zip(self._values, exponents))
                    for exponents, c in fields.monomials(part).items()
                )
                for part in (value.numerator(), value.denominator())
            )
            return top * self.inverse(bottom) % p
        return sum(self(c) * pow(self._generator, i, p) for i, c in enumerate(value.list())) % p

    def inverse(self, residue: int) -> int:
        if residue % self.prime == 0:
            raise ZeroDivisionError("the prime divides a denominator")
        return pow(residue, -1, self.prime)

    def coefficients(self, polynomial: Polynomial) -> list[int]:
        if polynomial.base_ring() is not QQ:
            return [self(c) for c in polynomial.list()]
        p, scale = self.prime, self.inverse(int(polynomial.denominator()))
        return [int(c) % p * scale % p for c in polynomial.numerator().list()]

    def table(self, polynomials: Sequence[Polynomial]) -> Array:
        """One row of coefficients per polynomial, padded with zeros."""
        width = max(1, *(p.degree() + 1 for p in polynomials))
        rows = np.zeros((len(polynomials), width), dtype=np.int64)
        for row, polynomial in zip(rows, polynomials):
            row[: polynomial.degree() + 1] = self.coefficients(polynomial)
        return rows


def reductions(field: Field, largest: int = LARGEST_PRIME) -> Iterator[Reduction]:
    prime = largest + 1
    while True:
        checkpoint()
        prime = int(previous_prime(prime))
        try:
            yield Reduction(field, prime)
        except ZeroDivisionError:
            continue


def modulo_a_prime(
    field: Field, computation: Callable[[Reduction], Result], largest: int = LARGEST_PRIME
) -> Result:
    """Run the computation at the first prime where it divides by no zero."""
    primes = reductions(field, largest)
    for _ in range(100):
        try:
            return computation(next(primes))
        except ZeroDivisionError:
            continue
    raise ArithmeticError("the computation divides by zero at every prime tried")


def remainders(values: Array, p: int) -> Array:
    """``values % p``, in place. NumPy's ``//`` is several times as fast as its ``%``."""
    multiples = values // p
    multiples *= p
    values -= multiples
    return values


def evaluate(table: Array, points: Array, p: int) -> Array:
    """The values of a table of polynomials: one row per polynomial, one column per point."""
    values = np.zeros((len(table), len(points)), dtype=np.int64)
    for column in table.T[::-1]:
        values = (values * points + column[:, None]) % p
    return values


def inverses(values: Array, p: int) -> Array:
    """Elementwise inverses, with 0 for 0."""
    result, square, exponent = np.ones_like(values), values % p, p - 2
    while exponent:
        if exponent & 1:
            result = result * square % p
        square, exponent = square * square % p, exponent >> 1
    return result


def echelon(rows: Array, p: int, columns: int | None = None) -> tuple[Array, list[int], list[int]]:
    """
    Gauss-Jordan elimination on the first ``columns`` columns.

    Returns the reduced rows in their old places, the pivot columns, and the row of each pivot.
    """
    rows = rows % p
    unused = np.ones(len(rows), dtype=bool)
    pivots, used = [], []
    for column in range(rows.shape[1] if columns is None else columns):
        checkpoint()
        candidates = np.flatnonzero(unused & (rows[:, column] != 0))
        if not len(candidates):
            continue
        row = int(candidates[0])
        pivot = rows[row, column:] * pow(int(rows[row, column]), -1, p) % p
        rows[:, column:] = remainders(rows[:, column:] - rows[:, column, None] * pivot, p)
        rows[row, column:] = pivot
        unused[row] = False
        pivots.append(column)
        used.append(row)
    return rows, pivots, used


def first_dependence(vectors: Array, p: int) -> tuple[list[int], list[int]] | None:
    """
    The first linear relation among the rows, or ``None`` if they are independent.

    Returns the rows that occur in it, and enough columns to determine it.
    """
    reduced, pivots, used = echelon(vectors.T.copy(), p)
    last = next((i for i, pivot in enumerate(pivots) if pivot != i), len(pivots))
    if last == len(vectors):
        return None
    support = [i for i in range(last) if reduced[used[i], last]]
    return [*support, last], echelon(vectors[support].T.copy(), p)[2]
