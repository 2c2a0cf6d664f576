"""Guessing a recurrence from terms. A guess proves nothing."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from math import comb

from ..algebra import linear, modular
from ..algebra.arrays import np
from ..algebra.fields import Scalar
from ..algebra.index import Index
from ..operators import engine, ore
from ..operators.euclid import Operator

SPARE = 4  # equations beyond those that determine a guess
MAX_ORDER = 12
MAX_TERMS = 200  # later terms only check a guess


def fit(
    index: Index, terms: Sequence[Scalar], order: int, degree: int, first: int
) -> Operator | None:
    """An operator of this shape for terms that begin at index ``first``, with spare equations."""
    count = len(terms) - order
    shapes = [(i, d) for i in range(order + 1) for d in range(degree + 1)]
    # An equation among zeros confirms nothing.
    if sum(any(terms[n : n + order + 1]) for n in range(count)) < len(shapes) - 1 + SPARE:
        return None

    def dependence(reduction: modular.Reduction) -> tuple[list[int], list[int]] | None:
        p = reduction.prime
        values = np.array([reduction(term) for term in terms], dtype=np.int64)
        powers = [np.array([pow(first + n, d, p) for n in range(count)]) for d in range(degree + 1)]
        rows = np.array([values[i : i + count] * powers[d] % p for i, d in shapes])
        return modular.first_dependence(rows, p)

    found = modular.modulo_a_prime(index.field, dependence)
    if found is None:
        return None
    used, equations = [shapes[i] for i in found[0]], found[1]
    vectors = [[terms[n + i] * (first + n) ** d for n in equations] for i, d in used]
    operator = [index.ring.zero()] * (used[-1][0] + 1)
    for (i, d), c in zip(used, linear.relations(vectors, index.field)[0]):
        operator[i] += c * index.gen**d
    return index.integral(operator) if annihilates(index, operator, terms, first) else None


def annihilates(index: Index, operator: Operator, terms: Sequence[Scalar], first: int) -> bool:
    return not any(
        sum(index.at(p, first + n) * term for p, term in zip(operator, terms[n:]))
        for n in range(len(terms) - len(operator) + 1)
    )


def _guesses(index: Index, terms: Sequence[Scalar], first: int) -> Iterator[Operator | None]:
    if engine.uses_ore(index) and (found := ore.guess(terms)) is not None:
        unknowns = len(found) * (max(p.degree() for p in found) + 1)
        if len(terms) - (len(found) - 1) - (unknowns - 1) >= SPARE:
            yield [index.shift(p, -first) for p in found]
    for order in range(1, MAX_ORDER + 1):
        most = (len(terms) - order - SPARE + 1) // (order + 1) - 1
        for degree in sorted({min(d, most) for d in (0, 3, 8, 30) if most >= 0}):
            yield fit(index, terms, order, degree, first)
    # A polynomial has fewer unknowns than any recurrence that it satisfies.
    for order in range(1, min(MAX_ORDER, len(terms) - SPARE) + 1):
        yield [index.ring((-1) ** (order - i) * comb(order, i)) for i in range(order + 1)]


def guess_recurrence(index: Index, terms: Sequence[Scalar], first: int) -> Operator | None:
    """A recurrence that all the terms satisfy, with equations to spare."""
    guesses = filter(None, _guesses(index, terms[:MAX_TERMS], first))
    return next((found for found in guesses if annihilates(index, found, terms, first)), None)
