"""
Uncoupling a system of recurrences, by Euclid's algorithm on one unknown after another.

With parameters the work is done on polynomials in all the variables at once. Sage's polynomials
over a field of fractions take a gcd for each product of two coefficients.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass

from sage.rings.polynomial.polynomial_ring_constructor import PolynomialRing
from sage.rings.rational_field import QQ

from ...algebra import fields
from ...algebra.fields import Polynomial
from ...algebra.index import Index
from ...deadline import checkpoint
from ...operators import engine, euclid, gcrd
from ...operators.euclid import Operator, Row
from ...operators.ore import Style
from .interpolation import CommonDivisor


class FlatIndex(Index):
    """What elimination needs of an index, for polynomials in it and the parameters."""

    def __init__(self, index: Index) -> None:
        self.nested = index
        self.ring = PolynomialRing(
            QQ, [*index.ring.variable_names(), *fields.parameters(index.field)]
        )
        self.gen = self.ring.gen()

    def shift(self, f: Polynomial, steps: int = 1) -> Polynomial:
        checkpoint()
        return f.subs({self.gen: self.gen + steps}) if steps else f

    def primitive(self, polynomials: Sequence[Polynomial]) -> list[Polynomial]:
        common = self.ring.zero()
        for p in sorted(polynomials, key=lambda p: p.number_of_terms()):
            checkpoint()
            common = common.gcd(p)
            if common.is_constant():
                break
        if not common.is_constant():
            polynomials = [p // common for p in polynomials]
        content = QQ.zero()
        for p in polynomials:
            content = content.gcd(p.content())
        return [p * ~content for p in polynomials]

    def flattened(self, row: Row) -> Row:
        scale = self.nested.integral_scale([p for entry in row for p in entry.values()])

        def flat(p: Polynomial) -> Polynomial:
            terms: dict[tuple[int, ...], Polynomial] = {}
            for i, c in enumerate((p * scale).list()):
                bottom = c.denominator().constant_coefficient()
                terms |= {(i, *e): a / bottom for e, a in fields.monomials(c.numerator()).items()}
            return self.ring(terms)

        return _mapped(flat, row)

    def operator(self, operator: Operator) -> Operator:
        (entry,) = self.flattened([dict(enumerate(operator))])
        return list(entry.values())

    def unflattened(self, row: Row) -> Row:
        field = self.nested.field
        is_single = len(fields.parameters(field)) == 1

        def nested(p: Polynomial) -> Polynomial:
            terms: dict[int, dict[object, Polynomial]] = defaultdict(dict)
            for (i, *e), c in p.dict().items():
                terms[i][e[0] if is_single else tuple(e)] = c
            return self.nested.ring({i: field(field.ring()(part)) for i, part in terms.items()})

        return _mapped(nested, row)


def _mapped(function: Callable[[Polynomial], Polynomial], row: Row) -> Row:
    return [{shift: function(p) for shift, p in entry.items()} for entry in row]


def _pivots(index: Index, rows: Sequence[Row], order: Sequence[int]) -> Iterator[Row]:
    for u in order:
        pivot, rows = euclid.eliminate(index, rows, u)
        assert pivot is not None, "the system has full rank"
        yield pivot


def can_flatten(index: Index) -> bool:
    field = index.field
    return not index.is_q and bool(fields.parameters(field)) and fields.constants(field) is QQ


def triangular(index: Index, rows: Sequence[Row], order: Sequence[int]) -> list[Row]:
    """An equivalent system whose rows lack the unknowns that come earlier in this order."""
    if not can_flatten(index):
        return list(_pivots(index, rows, order))
    flat = FlatIndex(index)
    return list(map(flat.unflattened, _pivots(flat, list(map(flat.flattened, rows)), order)))


def operator_for(index: Index, rows: Sequence[Row], u: int) -> Operator:
    """The recurrence that the system implies for one unknown."""
    others = [v for v in range(len(rows[0])) if v != u]
    *_, last = triangular(index, rows, [*others, u])
    return index.integral(euclid.stripped(index, last[u]))


def common_divisor(index: Index, operators: Sequence[Operator]) -> Operator:
    """The greatest common right divisor, which is the case of one unknown."""
    if not can_flatten(index) or len(operators) == 1:
        return engine.gcrd(index, operators)
    order = gcrd.order_bound(index, operators)
    if order == 0:
        return [index.ring.one()]
    if order < min(map(len, operators)) - 2:  # else Euclid's algorithm has little to do
        flat = FlatIndex(index)
        multiples = [flat.operator(operator) for operator in sorted(operators, key=len)]
        if guess := CommonDivisor(multiples, order).guess(index):
            divisor = flat.operator(guess)
            if all(euclid.divides(flat, divisor, multiple) for multiple in multiples):
                return index.primitive(guess)
    rows = [[{s: p for s, p in enumerate(operator) if p}] for operator in operators]
    return operator_for(index, rows, 0)


def in_sections(index: Index, operator: Operator, count: int) -> list[Row]:
    """One recurrence as a system for the sections of its solutions."""
    rows: list[Row] = [[{} for _ in range(count)] for _ in range(count)]
    for r, row in enumerate(rows):
        for i, p in enumerate(operator):
            if p:
                steps, j = divmod(r + i, count)
                row[j][steps] = index.substitute(p, count, r)
    return rows


@dataclass(frozen=True)
class UncoupledOperators(Mapping[int, tuple[Index, Operator, Style | None]]):
    """The recurrence of each section, found only when it is asked for."""

    index: Index
    rows: Sequence[Row]
    sections: Sequence[int]  # in the order of the unknowns
    style: Style | None

    def __getitem__(self, j: int) -> tuple[Index, Operator, Style | None]:
        if j not in self.sections:
            raise KeyError(j)
        return self.index, operator_for(self.index, self.rows, self.sections.index(j)), self.style

    def __iter__(self) -> Iterator[int]:
        return iter(sorted(self.sections))

    def __len__(self) -> int:
        return len(self.sections)
