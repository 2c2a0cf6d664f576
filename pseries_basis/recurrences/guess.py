"""
Guessing a recurrence from terms. A guess proves nothing.

ALGORITHM:

For one order, the operators that kill the terms form a module over the polynomials. Its reduced
basis is built modulo a prime, one equation at a time (Beckermann and Labahn's M-Padé
approximation), which finds the least degree in quadratic time. Over the rationals the operator
is then lifted from several primes; over other fields, its known support is solved for exactly.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from math import comb

from sage.rings.integer_ring import ZZ
from sage.rings.rational_field import QQ

from ..algebra import linear, modular
from ..algebra.arrays import np
from ..algebra.fields import Scalar
from ..algebra.index import Index
from ..algebra.modular import Array, Reduction
from ..deadline import checkpoint
from ..operators.euclid import Operator

SPARE = 4  # equations beyond those that determine a guess
MAX_ORDER = 12
MAX_DEGREE = 40


def least_relation(rows: Array, points: Array, degree: int, p: int) -> Array | None:
    """
    Polynomials of least degree, at most ``degree``, that combine the rows to 0 at every point.

    The result is a table modulo ``p``, one line of coefficients per row. The last of its
    coefficients of highest degree is 1, so that the tables at different primes agree.
    """
    size, width = len(rows), degree + 2
    residues = rows % p
    basis = np.zeros((size, size, width), dtype=np.int64)
    basis[range(size), range(size), 0] = 1
    degrees = [0] * size
    for step, point in enumerate(points.tolist()):
        checkpoint()
        least = degrees.index(min(degrees))
        if degrees[least] > degree or not residues[least, step:].any():
            break
        column = residues[:, step].tolist()
        if not any(column):
            continue
        own, pivot = min((degrees[i], i) for i in range(size) if column[i])
        weights = residues[:, step] * pow(column[pivot], -1, p) % p
        line, polynomials = residues[pivot, step:].copy(), basis[pivot, :, : own + 2].copy()
        residues[:, step:] = modular.remainders(residues[:, step:] - weights[:, None] * line, p)
        lowered = basis[:, :, : own + 2] - weights[:, None, None] * polynomials
        basis[:, :, : own + 2] = modular.remainders(lowered, p)
        degrees[pivot] += 1
        if own < degree:  # otherwise the line is out of the running, and stays 0
            residues[pivot, step:] = line * ((points[step:] - point) % p) % p
            raised = -point * polynomials
            raised[:, 1:] += polynomials[:, :-1]
            basis[pivot, :, : own + 2] = raised % p
    least = degrees.index(min(degrees))
    return basis[least, :, : degrees[least] + 1] if degrees[least] <= degree else None


def lifted(image: Callable[[Reduction], Array | None]) -> list[Scalar] | None:
    """
    Coprime integers proportional to the rational array with these images, flattened.

    The images must be scaled alike. ``None`` for an image says that there is no such array, and
    an unlucky prime may give a smaller one. The result is likely, not certain: check it.
    """
    residues: list[Scalar] = []
    modulus = ZZ.one()
    for reduction in modular.reductions(QQ):
        try:
            table = image(reduction)
        except ZeroDivisionError:
            continue
        if table is None:
            return None
        values, p = table.ravel().tolist(), reduction.prime
        if len(values) < len(residues):
            continue
        if len(values) > len(residues):
            residues, modulus = [ZZ.zero()] * len(values), ZZ.one()
        scale = pow(int(modulus), -1, p)
        residues = [r + modulus * ((v - r) * scale % p) for r, v in zip(residues, values)]
        modulus *= p
        if (integers := _reconstructed(residues, modulus)) is not None:
            return integers
    return None


def _reconstructed(residues: Sequence[Scalar], modulus: Scalar) -> list[Scalar] | None:
    """Numerators over a common denominator, if all are too small to be an accident."""
    bound, denominator = (modulus >> 24).isqrt(), ZZ.one()
    for residue in residues:
        try:
            fraction = (residue * denominator).rational_reconstruction(modulus)
        except (ArithmeticError, ValueError):
            return None
        denominator *= fraction.denominator()
        if abs(fraction.numerator()) * denominator > bound**2:
            return None
    half = modulus // 2
    return [(residue * denominator + half) % modulus - half for residue in residues]


def fit(
    index: Index, terms: Sequence[Scalar], order: int, degree: int, first: int
) -> Operator | None:
    """
    An operator for terms that begin at index ``first``, with equations to spare.

    It has the least degree for this order. The bound on that is lowered to what the terms can
    confirm.
    """
    # An equation among zeros confirms nothing.
    telling = [n for n in range(len(terms) - order) if any(terms[n : n + order + 1])]
    degree = min(degree, (len(telling) - SPARE + 1) // (order + 1) - 1)
    if degree < 0:
        return None
    used = np.array(telling[: (order + 1) * (degree + 2) + 2 * SPARE])

    def image(reduction: Reduction) -> Array | None:
        values = np.array([reduction(term) for term in terms[: used[-1] + order + 1]])
        rows = values[used + np.arange(order + 1)[:, None]]
        return least_relation(rows, (used + first) % reduction.prime, degree, reduction.prime)

    if index.field is QQ:
        flat = lifted(image)
        width = len(flat or ()) // (order + 1)
        found = flat and [index.ring(flat[i * width : (i + 1) * width]) for i in range(order + 1)]
    else:
        table = modular.modulo_a_prime(index.field, image)
        found = None if table is None else _on_support(index, terms, first, used.tolist(), table)
    while found and not found[-1]:
        found.pop()
    if found and _is_overdetermined(found, terms) and annihilates(index, found, terms, first):
        return index.integral(found)
    return None


def _is_overdetermined(operator: Operator, terms: Sequence[Scalar]) -> bool:
    """An operator that skips some shifts may meet only zeros in many of the equations."""
    shifts = [i for i, p in enumerate(operator) if p]
    equations = sum(any(terms[n + i] for i in shifts) for n in range(len(terms) - shifts[-1]))
    return equations >= sum(p.degree() + 1 for p in operator) - 1 + SPARE


def _on_support(
    index: Index, terms: Sequence[Scalar], first: int, places: Sequence[int], table: Array
) -> Operator | None:
    """The exact operator that has the monomials of this image."""
    shapes = np.argwhere(table).tolist()

    def deciding(reduction: Reduction) -> list[int]:
        p, values = reduction.prime, [reduction(t) for t in terms[: places[-1] + len(table)]]
        rows = [[values[n + i] * pow(first + n, d, p) % p for i, d in shapes] for n in places]
        return modular.echelon(np.array(rows), p)[2]

    equations = [places[row] for row in modular.modulo_a_prime(index.field, deciding)]
    vectors = [[terms[n + i] * (first + n) ** d for n in equations] for i, d in shapes]
    for relation in linear.relations(vectors, index.field):
        operator = [index.ring.zero()] * len(table)
        for (i, d), c in zip(shapes, relation):
            operator[i] += c * index.gen**d
        return operator
    return None


def annihilates(index: Index, operator: Operator, terms: Sequence[Scalar], first: int) -> bool:
    for n in range(len(terms) - len(operator) + 1):
        checkpoint()
        if sum(index.at(p, first + n) * terms[n + i] for i, p in enumerate(operator)):
            return False
    return True


def _guesses(
    index: Index, terms: Sequence[Scalar], first: int, max_order: int, max_degree: int
) -> Iterator[Operator | None]:
    for order in range(1, max_order + 1):
        yield fit(index, terms, order, max_degree, first)
    # A polynomial has fewer unknowns than any recurrence that it satisfies.
    for order in range(1, min(max_order, len(terms) - SPARE) + 1):
        power = [index.ring((-1) ** (order - i) * comb(order, i)) for i in range(order + 1)]
        yield power if annihilates(index, power, terms, first) else None


def guess_recurrence(
    index: Index,
    terms: Sequence[Scalar],
    first: int,
    max_order: int = MAX_ORDER,
    max_degree: int = MAX_DEGREE,
) -> Operator | None:
    """The recurrence of least order that all the terms satisfy, with equations to spare."""
    return next(filter(None, _guesses(index, terms, first, max_order, max_degree)), None)
