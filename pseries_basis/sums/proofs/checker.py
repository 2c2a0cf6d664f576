"""
An independent check of a proof.

It uses no compatibility, gcrd or solver of the package: only arithmetic on polynomials, the
definition of the basis, and division with remainder.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import cache
from typing import Any

from ...bases.ending import ends_from
from ...errors import InputError, InvalidProof
from ...operators import fields, linear
from ...operators.euclid import Operator
from ...operators.evaluation import Literal
from ...operators.fields import Rational, Scalar
from ...operators.index import Index
from ...operators.syntax import parse
from ...recurrences.recurrence import Recurrence
from ...recurrences.term import tally
from .proof import Derivation, Proof, SeriesProof
from .transcription import transcribed_from

Values = Callable[[int], Scalar]
Roots = list[tuple[Rational, int]]
# An operator, and an equation of the sequence that it acts on, with the index where that starts.
Part = tuple[Mapping[int, Rational], Mapping[int, Rational], int]

SPARE = 6  # values of the printed formula that are compared beyond those that the proof needs


def _require(condition: object, message: str) -> None:
    if not condition:
        raise InvalidProof(message)


def check_proof(proof: Proof) -> bool:
    """
    Verify a proof again. Return ``True``, or raise :class:`InvalidProof` with the step at fault.

    EXAMPLES::

        sage: from pseries_basis import *
        sage: check_proof(DefiniteSum("binomial(n,k)^3").proof())
        True
    """
    if not isinstance(proof, Proof) or proof.left is None:
        raise InvalidProof("this is no proof of anything")
    try:
        index, recurrence = proof.index, proof.recurrence
        _require(recurrence and recurrence[-1], "recurrence: it is zero")
        _require(proof.start >= proof.valid_from, "recurrence: it starts before the claim")
        needed = index.past_roots(recurrence[-1:], proof.start) + len(recurrence) - 1
        _require(
            proof.valid_from + len(proof.initial_values) >= needed,
            "initial values: they do not reach past the order and the last singularity",
        )
        for side in (proof.left, proof.right):
            if side is not None:
                values, own, start, first = _checked(index, side)
                _require(proof.valid_from >= first, "initial values: a side starts later")
                _follows(index, recurrence, proof.start, [(dict(enumerate(own)), start)], values)
                for n, value in enumerate(proof.initial_values, proof.valid_from):
                    _require(values(n) == value, f"initial values: a side differs at n = {n}")
    except (ArithmeticError, InputError, LookupError) as error:
        raise InvalidProof(f"a step has no value: {error}") from error
    except (AttributeError, TypeError, ValueError) as error:
        raise InvalidProof(f"a part is malformed: {error}") from error
    return True


def _checked(index: Index, side: Any) -> tuple[Values, Operator, int, int]:
    """A side's values, a recurrence for them, where that starts, and where the values do."""
    values: Values
    if isinstance(side, Recurrence):
        values, (operator, start), first = side, side._annihilator(), side.offset
    else:
        values, operator = _check_derivation(side), side.recurrence
        start = first = side.valid_from
    operator = [index.convert(p) for p in operator]
    return (lambda n: fields.convert(values(n), index.field)), operator, start, first


def implied_from(
    index: Index, terms: Mapping[int, Rational], divisor: Mapping[int, Rational], start: int
) -> int:
    """
    Where an operator kills what the divisor kills from ``start`` on.

    The answer is the least index that the operator may touch.
    """
    shifts = [s for s, f in terms.items() if f]
    if not shifts:
        return start
    rest, start = _remainder(index, terms, min(shifts), divisor, start)
    _require(not any(rest), "recurrence: an equation does not follow from the last step")
    return start


def _remainder(
    index: Index,
    terms: Mapping[int, Rational],
    low: int,
    divisor: Mapping[int, Rational],
    start: int,
) -> tuple[list[Rational], int]:
    """Of the operator renumbered so that the shift ``low`` is 0, and from where it may stand in."""
    rest = {s - low: index.shift(index.fractions(f), -low) for s, f in terms.items() if f}
    divisor = {s: f for s, f in divisor.items() if f}
    shift, order = min(divisor), max(divisor) - min(divisor)
    divisor = {s - shift: index.shift(index.fractions(f), -shift) for s, f in divisor.items()}
    singular = [f.denominator() for f in (*rest.values(), *divisor.values())]
    for top in range(max(rest, default=-1), order - 1, -1):
        scale = rest.get(top, 0) / index.shift(divisor[order], top - order)
        for s, f in divisor.items():
            place = s + top - order
            rest[place] = rest.get(place, 0) - scale * index.shift(f, top - order)
    start = index.past_roots([divisor[order].numerator(), *singular], start + shift)
    return [index.fractions(rest.get(s, 0)) for s in range(order)], start


def _decided_by(index: Index, parts: Sequence[Part], start: int) -> int:
    """
    How far a total of operators, each on its own sequence, must vanish in order to vanish always.

    The remainders of its shifts are soon dependent, and that is a recurrence for the total.
    """
    low = min(s for terms, *_ in parts for s, f in terms.items() if f)
    vectors: list[list[Rational]] = []
    while not (relations := linear.relations(vectors, index.fractions)):
        steps, vector = len(vectors), []
        for terms, divisor, first in parts:
            moved = {s + steps: index.shift(f, steps) for s, f in terms.items()}
            rest, first = _remainder(index, moved, low, divisor, first)
            vector += rest
            start = max(start, first)
        vectors.append(vector)
    recurrence = index.clear(relations[0])[0]
    return index.past_roots(recurrence[-1:], start) + len(recurrence) - 1


def _follows(
    index: Index, recurrence: Operator, start: int, parts: Iterable[tuple[Any, int]], values: Values
) -> None:
    """The recurrence is a left multiple of each part's, and holds by value until they all apply."""
    end = max(implied_from(index, dict(enumerate(recurrence)), *part) for part in parts)
    for n in range(start, end):
        total = sum(index.at(p, n) * values(n + i) for i, p in enumerate(recurrence))
        _require(not total, f"recurrence: it fails at n = {n}")


def _check_derivation(derivation: Derivation) -> Values:
    index, formula = derivation.index, derivation.formula
    _require(derivation.recurrence and derivation.recurrence[-1], "recurrence: it is zero")
    tree = parse(formula.text(), formula.sequences)
    series = [_check_series(index, part) for part in derivation.series]
    parts = []
    for part in derivation.series:
        ends = ends_from(part.roots, index.is_q) if part.tails else 0
        _require(ends is not None, "basis: its sums do not end")
        first = max(ends or 0, part.prefactor.start)
        _require(derivation.regular_from >= first + part.shift, "basis: the sums end only later")
        ratio = part.prefactor.ratio()
        twisted = {i: p / index.running_product(ratio, i) for i, p in enumerate(part.operator)}
        start = index.past_roots([part.prefactor.rational.numerator()], first) + part.shift
        operator = {i: index.shift(f, -part.shift) for i, f in twisted.items()}
        parts.append((operator, max(start, derivation.regular_from)))

    @cache
    def values(n: int) -> Scalar:
        literal = Literal(index.field, {formula.variable: n}, formula.sequences)(tree)
        if n >= derivation.regular_from:
            total = sum(value(n) for value in series)
            _require(literal == total, f"formula: it is not the series at n = {n}")
        return literal

    _follows(index, derivation.recurrence, derivation.valid_from, parts, values)
    for n in range(derivation.valid_from, derivation.regular_from + SPARE):
        values(n)
    transcribed = transcribed_from(derivation)
    if transcribed is None:
        raise InvalidProof("formula: it is not a way of writing the series")
    for n in range(derivation.regular_from, transcribed):
        values(n)
    return values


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
    _require(proof.first and faults == (None,) * 3, "basis: an element has the wrong degree")
    _require(roots.sections == proof.slopes.sections, "basis: the sections do not match")
    k = len(roots.prefix) // roots.sections + 1
    base = [(index.at(r, k), -e) for r, e in quotient] + _changes(
        index, map(roots, range(roots.sections * k))
    )
    step = [(index.shift(r), -e) for r, e in quotient] + [
        *quotient,
        *_changes(index, roots.formulas),
    ]
    _require(not tally(base) and not tally(step), "basis: the shift does not act as stated")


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
    _require(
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
        _require(tail.start >= tail.term.start, "coefficients: a formula has a pole")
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
    k = max([k] + [_decided_by(index, list(parts.values()), regular) for parts in coupled if parts])
    count = m * k + above
    return count, count + below


def _check_series(index: Index, proof: SeriesProof) -> Values:
    m, field = proof.roots.sections, index.field
    _require(proof.operator and proof.operator[-1] and proof.prefactor, "recurrence: it is zero")
    _check_basis(index, proof)
    for j in {tail.section for tail in proof.tails}:
        _check_equations(index, proof, j)
    inner = {id(t.inner): _checked(index, t.inner) for t in proof.tails if t.inner is not None}
    count, involved = boundary_size(index, proof, {key: side[1:3] for key, side in inner.items()})

    def coefficient(i: int) -> Scalar:
        if i < proof.irregular:
            return proof.boundary[i]
        k, j = divmod(i, m)
        tails = (t for t in proof.tails if t.section == j and k >= t.start)
        return field(
            sum(t.term(k) * (1 if t.inner is None else inner[id(t.inner)][0](k)) for t in tails)
        )

    listed = [coefficient(i) for i in range(max(involved, len(proof.boundary)))]
    _require(list(proof.boundary) == listed, "boundary: the first coefficients are not as listed")
    # The first equations say that the image of the truncated series is a multiple of P_count.
    x, truncated = index.gen, index.ring.zero()
    for i in reversed(range(involved)):
        truncated = truncated * (x - proof.roots(i)) * proof.slopes(i) + listed[i]
    image = sum(p * index.shift(truncated, b) for b, p in enumerate(proof.operator))
    modulus = index.ring.prod(x - proof.roots(i) for i in range(count))
    _require(not image % modulus, "boundary: an equation at a small index fails")

    def value(n: int) -> Scalar:
        point, total, element, i = index.point(n - proof.shift), field.zero(), proof.first, 0
        while element and (proof.tails or i < proof.irregular):
            total += coefficient(i) * element
            element, i = element * (point - proof.roots(i)) * proof.slopes(i), i + 1
        return proof.prefactor(n - proof.shift) * total

    return value
