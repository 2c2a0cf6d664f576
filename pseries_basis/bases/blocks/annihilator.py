"""
From a sum back to a recurrence.

ALGORITHM:

Seek ``L`` with ``L s = 0`` as a series. Each ``x^a E^b`` sends the coefficients to rational
multiples of themselves, so the coefficient equations are linear in the unknown coefficients
of ``L``. A prime finds the order and the degree of the first relation, and only then is
anything computed exactly. With parameters, the relation is first guessed from the values.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import count

from ...algebra import linear, modular
from ...algebra.arrays import np
from ...algebra.fields import Polynomial, Rational
from ...algebra.index import Index
from ...errors import InputError
from ...operators import euclid
from ...operators.euclid import Operator
from ...operators.words import LinearOperator, Shift
from ...recurrences.compare import CommonRecurrence
from ...recurrences.term import Term
from ..rule import Image, Rule, push
from .block import Block, Piece, families
from .interpolation import LeastRecurrence, only_relation
from .specialising import ReducedIndex
from .uncoupling import FlatIndex, can_flatten

MAX_ORDER = 12


def _boxes() -> Iterator[tuple[int, int]]:
    """Bounds on order and degree. The degree runs ahead, so that the least order comes first."""
    yield from [(1, 3), (2, 4), (2, 9)]
    yield from ((order, min((order + 1) ** 2, 12 * order)) for order in count(3))


class _Family:
    """Coefficients ``rational_j(k)*u(k)`` in the monic basis, where ``u`` has one recurrence."""

    def __init__(self, block: Block, pieces: Sequence[Piece]) -> None:
        index, slopes = block.index, block.factorial_basis.slopes
        inner = pieces[0].inner
        one = index.ring.one()
        given, start = ([-one, one], 0) if inner is None else inner.definition.annihilator()
        operator = euclid.stripped(index, dict(enumerate(map(index.convert, given))))
        start += len(given) - len(operator)
        ratio = pieces[0].term.core.ratio * index.fractions.prod(slopes.formulas)
        self.operator = index.primitive(euclid.twisted(index, operator, ~ratio))
        self.multipliers: dict[int, Rational] = {}
        for piece in pieces:
            factor = piece.term.rational * index.fractions.prod(slopes.formulas[: piece.section])
            self.multipliers[piece.section] = self.multipliers.get(piece.section, 0) + factor
        poles = [f.denominator() for f in self.multipliers.values()]
        outer = [operator[0], operator[-1], *index.split(ratio), *poles]
        self.regular_from = index.past_roots(outer, start)

    def shifts(self, index: Index, low: int, high: int) -> dict[tuple[int, int], list[Polynomial]]:
        """Section ``j`` at ``k + e`` in terms of ``u(k + low), ...``, over one denominator."""
        operator, order = list(map(index.convert, self.operator)), len(self.operator) - 1
        multipliers = {j: index.convert(f) for j, f in self.multipliers.items()}
        vectors = [[index.fractions(int(i == j)) for j in range(order)] for i in range(order)]
        for e in range(low, high - order + 1):
            *lower, lead = (index.shift(p, e) for p in operator)
            vectors.append(
                linear.combine([-p / lead for p in lower], vectors[len(vectors) - order :])
            )
        keys = [(j, e) for j in self.multipliers for e in range(low, high + 1)]
        entries = [index.shift(multipliers[j], e) * f for j, e in keys for f in vectors[e - low]]
        cleared = iter(index.clear(entries)[0])
        return {key: [next(cleared) for _ in range(order)] for key in keys}


class _Ansatz:
    """
    The images of a series under ``x^a`` times some operators, each as a list of polynomials.

    ``shifts[b]`` is the rule for ``d(x)*E^b`` in the monic basis, with its ``d``. Given a
    reduction, all is computed modulo its prime.
    """

    def __init__(
        self,
        block: Block,
        shifts: Sequence[tuple[Rule, Polynomial]],
        degree: int,
        reduction: modular.Reduction | None = None,
    ) -> None:
        basis, index = block.factorial_basis, block.index
        self.index, self.m = index, basis.sections
        self.x, _ = basis.rule("x")
        tails = [_Family(block, pieces) for pieces in families(block.pieces)]
        above = degree + max(rule.above for rule, _ in shifts)
        below = max(rule.below for rule, _ in shifts)
        irregular = [block.head_length, len(basis.slopes.prefix) + self.m]
        irregular += [self.m * (family.regular_from + 1) for family in tails]
        irregular += [max(rule.regular_from, self.x.regular_from) + below for rule, _ in shifts]
        self.end = max(irregular) + above + self.m
        head, lead = {}, basis.first
        for i, c in enumerate(block.coefficients(self.end + below)):
            head[i], lead = c * lead, lead * basis.slopes(i)
        if reduction is not None:
            self.index = index = ReducedIndex(index, reduction)
            self.x, head = index.rule(self.x), {i: index.scalar(c) for i, c in head.items()}
            shifts = [(index.rule(rule), index.convert(d)) for rule, d in shifts]
        tables = [
            family.shifts(index, -(above // self.m) - 1, below // self.m + 1) for family in tails
        ]
        sections = {j for family in tails for j in family.multipliers}
        self.monomials: list[tuple[int, Polynomial]] = []
        self.images: list[list[Polynomial]] = []
        for b, (rule, denominator) in enumerate(shifts):
            early, generic = push(head, rule.image), {j: rule.row(j) for j in sections}
            for a in range(degree + 1):
                self.monomials.append((b, denominator * index.gen**a))
                boundary = index.ring([early.get(i, 0) for i in range(self.end)])
                self.images.append([boundary, *(p for t in tables for p in self._tail(generic, t))])
                early = push(early, self.x.image)
                generic = {j: self._times_x(j, image) for j, image in generic.items()}

    def _times_x(self, j: int, image: Image) -> Image:
        return push(image, lambda i: self.x.row(j + i))

    def _tail(
        self, generic: dict[int, Image], table: dict[tuple[int, int], list[Polynomial]]
    ) -> list[Polynomial]:
        width = len(next(iter(table.values())))
        totals = [self.index.ring.zero()] * (self.m * width)
        for j, image in generic.items():
            for i, f in image.items():
                steps, r = divmod(i + j, self.m)
                shifted = self.index.shift(f, -steps)
                for s, p in enumerate(table.get((j, -steps), ())):
                    totals[r * width + s] += shifted * p
        return totals

    def solve(self) -> Operator | None:
        index, parts = self.index, list(zip(*self.images))
        widths = [max(1, *(p.degree() + 1 for p in part)) for part in parts]
        places = [(i, power) for i, width in enumerate(widths) for power in range(width)]

        def relation(reduction: modular.Reduction) -> Operator | None:
            rows = np.hstack([reduction.table(part) for part in parts])
            found = modular.first_dependence(rows, reduction.prime)
            if found is None:
                return None
            used, equations = found[0], [places[i] for i in found[1]]
            vectors = [[self.images[u][i][power] for i, power in equations] for u in used]
            weights = only_relation(vectors, index.field)
            if any(linear.combine(weights, [self.images[u] for u in used])):
                raise ZeroDivisionError("the relation holds only modulo this prime")
            operator = [index.ring.zero()] * (self.monomials[used[-1]][0] + 1)
            for u, weight in zip(used, weights):
                operator[self.monomials[u][0]] += weight * self.monomials[u][1]
            return index.integral(operator)

        return modular.modulo_a_prime(index.field, relation)


def _least_box(
    block: Block, shifts: Sequence[tuple[Rule, Polynomial]], degree: int
) -> tuple[int, int] | None:
    """The order and the degree of the first relation modulo a prime."""

    def box(reduction: modular.Reduction) -> tuple[int, int] | None:
        parts = zip(*_Ansatz(block, shifts, degree, reduction).images)
        tables = []
        for part in parts:
            width = max(1, *(p.degree() + 1 for p in part))
            tables.append(np.array([list(map(int, p.padded_list(width))) for p in part]))
        found = modular.first_dependence(np.hstack(tables), reduction.prime)
        if found is None:
            return None
        return found[0][-1] // (degree + 1), max(u % (degree + 1) for u in found[0])

    return modular.modulo_a_prime(block.index.field, box)


def _from_values(block: Block, multiple: Operator, order: int, degree: int) -> Operator | None:
    """With parameters, a guess from the values and its check cost far less than the ansatz."""
    index = block.index
    if not can_flatten(index) or order < 2 or block.first is None:
        return None
    series = replace(block, prefactor=Term.of(index), shift=0)
    start = index.past_roots(multiple[-1:], series.first or 0)
    values = [index.ring(series(n)) for n in range(start, start + len(multiple) - 1)]
    if not any(values):
        return None
    flat = FlatIndex(index)
    least = LeastRecurrence(flat.operator(multiple), flat.operator(values), start, order, degree)
    guess = least.guess(index)
    found = guess and killing_multiple(block, guess)
    return found and index.integral(found)


def series_annihilator(block: Block, fallback: Operator | None = None) -> Operator:
    """An operator that kills the series; the fallback if none of lower order is found cheaply."""
    index = block.index
    shifts = [(Rule.identity(index, block.basis.sections), index.ring.one())]
    for order, degree in _boxes():
        if fallback is not None and (order >= len(fallback) - 1 or order > 5):
            return fallback
        if order > MAX_ORDER:
            break
        shifts += [block.basis.rule(Shift(index.field(b))) for b in range(len(shifts), order + 1)]
        box = _least_box(block, shifts, degree)
        if box and fallback and (found := _from_values(block, fallback, *box)):
            return found
        if box and (found := _Ansatz(block, shifts[: box[0] + 1], box[1]).solve()):
            return found
    raise InputError(f"the sum has no recurrence within the limit of order {MAX_ORDER}")


def killing_multiple(block: Block, operator: Operator) -> Operator | None:
    """The operator, times what the basis needs, if that kills the series."""
    given = LinearOperator.from_shifts(block.index, enumerate(operator))
    multiplier, rule = block.basis.working_image(given)
    (image,) = _Ansatz(block, [(rule, multiplier)], 0).images
    return None if any(image) else [multiplier * p for p in operator]


def with_known_operator(block: Block, operator: Operator) -> Block:
    """The block with an operator for its series, if the one for its values gives that."""
    if block.operator:
        return block
    converted = [block.index.convert(p) for p in operator]
    own = series_operator(block.index, converted, block.prefactor, block.shift)
    return replace(block, operator=killing_multiple(block, own))


def series_operator(index: Index, operator: Operator, prefactor: Term, shift: int) -> Operator:
    """The equation for the series in a sum with this prefactor, given that for the sum."""
    shifted = [index.shift(p, shift) for p in operator]
    return index.primitive(euclid.twisted(index, shifted, prefactor.ratio()))


def sequence_recurrence(block: Block, operator: Operator) -> CommonRecurrence:
    """The recurrence of the block's values, given one of its series."""
    index = block.index
    assert block.first is not None
    operator = euclid.twisted(index, operator, ~block.prefactor.ratio())
    start = index.past_roots([block.prefactor.rational.numerator()])
    shifted = [index.shift(p, -block.shift) for p in operator]
    return CommonRecurrence(index, shifted, max(block.first, start + block.shift))
