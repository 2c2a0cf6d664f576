"""Checking that an operator kills a series, from the definition of the basis."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from functools import cache

from sage.rings.integer_ring import ZZ

from ...algebra.fields import Rational, Scalar
from ...algebra.index import Index
from ...errors import InvalidProof
from ...operators.euclid import Operator
from ...recurrences.term import tally
from ..evidence import Values, require
from ..implication import Part, checked_side, decided_by, implied_from
from .data import SeriesProof

Roots = list[tuple[Rational, int]]


def _next(index: Index, roots: Roots, steps: int = 1) -> Roots:
    """The roots of the same function taken at ``n + steps``."""
    return [(r * index.point(-steps) if index.is_q else r - steps, e) for r, e in roots]


def _changes(index: Index, roots: Iterable[Rational]) -> Roots:
    listed = [(root, 1) for root in roots]
    return _next(index, listed) + [(root, -1) for root, _ in listed]


def _check_basis(index: Index, proof: SeriesProof) -> None:
    """The shift quotient is right at one ``k``, and changes with ``k`` as the elements do."""
    roots, quotient = proof.roots, proof.shift_quotient
    faults = roots.first_pole(), proof.slopes.first_pole(), proof.slopes.first_index(0)
    require(proof.first and faults == (None,) * 3, "basis: an element has the wrong degree")
    require(roots.sections == proof.slopes.sections, "basis: the sections do not match")
    k = len(roots.prefix) // roots.sections + 1
    base = [(index.at(r, k), -e) for r, e in quotient] + _changes(
        index, map(roots, range(roots.sections * k))
    )
    step = [(index.shift(r), -e) for r, e in quotient] + [
        *quotient,
        *_changes(index, roots.formulas),
    ]
    require(not tally(base) and not tally(step), "basis: the shift does not act as stated")


def _check_equations(index: Index, proof: SeriesProof, j: int) -> None:
    """The stated image of ``P_(mk+j)``, as an identity of rational functions in ``k`` and ``x``."""
    roots, m, row = proof.roots, proof.roots.sections, proof.equations[j]
    quotient = [*proof.shift_quotient, *_changes(index, roots.formulas[:j])]
    low, high = min([0, *row]), max([0, *row])
    below = [(roots.generic(j + i), 1) for i in range(low, 0)]
    shifted = [
        tally(below + [pair for t in range(b) for pair in _next(index, quotient, t)])
        for b in range(len(proof.operator))
    ]
    common: Roots = []
    for factors in shifted:
        common += [(r, -e) for r, e in tally(factors + common) if e < 0]
    weights = []
    for i in range(low, high + 1):
        slopes = index.fractions.prod(
            proof.slopes.generic(j + t) for t in range(min(i, 0), max(i, 0))
        )
        weights.append(row.get(i, 0) * (slopes if i > 0 else ~slopes))
    cleared, denominator = index.clear(weights)
    ring = index.ring["x_"]
    x = ring.gen()
    right = ring.zero()
    for i, weight in reversed(list(enumerate(cleared, low))):
        right = right * (x - roots.generic(j + i)) + ring([weight])
    scale = index.point(j) * index.gen**m if index.is_q else index.ring.one()
    left = sum(
        ring([index.ring(c) * scale**b * denominator for c in p])
        * ring.prod((x - r) ** e for r, e in tally(factors + common))
        for b, (p, factors) in enumerate(zip(proof.operator, shifted))
    )
    require(
        left == right * ring.prod((x - r) ** e for r, e in common),
        f"coefficient equations: they are not the image of section {j}",
    )


def boundary_size(
    index: Index, proof: SeriesProof, inner: Mapping[int, tuple[Operator, int]]
) -> tuple[int, int]:
    """
    Check that the tails satisfy the equations for large ``k``.

    Returns how many first equations that leaves open, and how many coefficients they involve.
    """
    m, one = proof.roots.sections, index.ring.one()
    below = -min([0, *(i for row in proof.equations.values() for i in row)])
    prefix = max(len(proof.roots.prefix), len(proof.slopes.prefix))
    k = max(
        [(max(proof.irregular, prefix + below * bool(prefix))) // m + 1]
        + [t.start for t in proof.tails]
    )
    coupled: list[dict[int, Part]] = [{} for _ in range(m)]
    for tail in proof.tails:
        require(tail.start >= tail.term.start, "coefficients: a formula has a pole")
        equations: list[dict[int, Rational]] = [{} for _ in range(m)]
        for other in proof.tails:
            if other.inner is tail.inner and other.term.core == tail.term.core:
                for i, f in proof.equations[other.section].items():
                    steps, r = divmod(i + other.section, m)
                    weight = index.shift(f, -steps) * other.term.shifted(-steps).rational
                    equations[r][-steps] = equations[r].get(-steps, 0) + weight
        operator, start = inner.get(id(tail.inner), ([-one, one], 0))
        for equation, parts in zip(equations, coupled):
            part = equation, dict(enumerate(operator)), start
            try:
                k = max(k, implied_from(index, *part))
            except InvalidProof:
                if tail.inner is None or not tail.term.core.is_trivial():
                    raise InvalidProof(
                        "coefficients: they do not satisfy their equations"
                    ) from None
                parts[id(tail.inner)] = part
    above = int(max(p.degree() for p in proof.operator))
    # Sequences with no closed form may satisfy an equation only together.
    regular = k + (above + below) // m + 2
    k = max([k] + [decided_by(index, list(parts.values()), regular) for parts in coupled if parts])
    count = m * k + above
    return count, count + below


def check_series(index: Index, proof: SeriesProof) -> Values:
    m, field = proof.roots.sections, index.field
    require(proof.operator and proof.operator[-1] and proof.prefactor, "recurrence: it is zero")
    require(
        proof.origin in ZZ and all(tail.section in range(m) for tail in proof.tails),
        "a part is malformed: the numbering of the coefficients",
    )
    _check_basis(index, proof)
    for j in {tail.section for tail in proof.tails}:
        _check_equations(index, proof, j)
    inner = {id(t.inner): checked_side(index, t.inner) for t in proof.tails if t.inner is not None}
    count, involved = boundary_size(index, proof, {key: side[1:3] for key, side in inner.items()})

    @cache
    def coefficient(i: int) -> Scalar:
        if i < proof.irregular:
            return proof.boundary[i]
        k, j = divmod(i, m)
        tails = (t for t in proof.tails if t.section == j and k >= t.start)
        return field(
            sum(t.term(k) * (1 if t.inner is None else inner[id(t.inner)][0](k)) for t in tails)
        )

    listed = [coefficient(i) for i in range(max(involved, len(proof.boundary)))]
    require(list(proof.boundary) == listed, "boundary: the first coefficients are not as listed")
    # The first equations say that the image of the truncated series is a multiple of P_count.
    x, truncated = index.gen, index.ring.zero()
    for i in reversed(range(involved)):
        truncated = truncated * (x - proof.roots(i)) * proof.slopes(i) + listed[i]
    image = sum(p * index.shift(truncated, b) for b, p in enumerate(proof.operator))
    modulus = index.ring.prod(x - proof.roots(i) for i in range(count))
    require(not image % modulus, "boundary: an equation at a small index fails")

    def value(n: int) -> Scalar:
        point, total, element, i = index.point(n - proof.shift), field.zero(), proof.first, 0
        while element and (proof.tails or i < proof.irregular):
            total += coefficient(i) * element
            element, i = element * (point - proof.roots(i)) * proof.slopes(i), i + 1
        return proof.prefactor(n - proof.shift) * total

    return value
