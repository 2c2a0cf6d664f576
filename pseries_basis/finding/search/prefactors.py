"""The prefactors ``z^n*h(n)`` and the shifts of the index that the search tries."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import lru_cache
from typing import Any, NamedTuple

from sage.rings.integer_ring import ZZ
from sage.rings.rational_field import QQ

from ...algebra import fields
from ...algebra.fields import Scalar
from ...algebra.index import Index
from ...formulas.limits import check_size
from ...formulas.tree import Node
from ...formulas.values import field_for
from ...notation.entrance import scalars, text_of
from ...notation.parser import parse
from ...operators.euclid import Operator
from ...recurrences.local_types import edges
from ...recurrences.read_term import TermReader
from ...recurrences.term import Term
from .grammar import Grammar

# Each with its cost, which is added to that of the kernel to order the search.
_TERMS = {
    0: ["1"],
    1: ["n!"],
    2: ["binomial(2*n,n)", "n+1", "1/(n+1)"],
    3: ["1/n!", "n!^2", "(n+1)!", "binomial(2*n,n)/(n+1)", "2*n+1", "1/(2*n+1)"],
    5: [
        *("(2*n)!", "(2*n)!/n!", "(2*n+1)!", "(2*n+1)!/n!", "1/binomial(2*n,n)"),
        *("binomial(2*n,n)^2", "binomial(3*n,n)", "(3*n)!/n!^3", "n!^3", "binomial(2*n+1,n)"),
        *("(n+1)*(n+2)", "(n+1)^2", "n+2", "1/(n+2)", "1/((n+1)*(n+2))", "1/(n+1)^2"),
        *("1/(3*n+1)", "1/(4*n+1)", "binomial(4*n,2*n)", "(4*n)!/((2*n)!*n!^2)"),
    ],
    6: ["(n+1)*(n+2)*(n+3)"],
}
_SMALL = {0: [1], 1: [-1], 3: [2, -2, 3, -3, 4, -4, QQ((1, 2))], 5: [5, -5, 6, -6, 7, 8, -8, 9, -9]}
_SMALL[6] = [-7, 10, 12, 16, -16, 27, -27, QQ((-1, 2)), QQ((1, 3)), QQ((1, 4)), QQ((3, 2))]
LARGEST_BASE = 256
DERIVED_COST = 2
SIMPLE_COST = 3  # of the terms that have variants, and of the parts of a double sum
VARIANT_COST = 4


class Prefactor(NamedTuple):
    """The sequence is ``z^m*term(m)`` times a sum in ``m = n - shift``."""

    cost: int
    shift: int
    z: Scalar
    term: Term
    first: Scalar | None = None  # stands in for the value at m = 0

    def as_term(self) -> Term:
        return Term.from_ratio(self.term.index, self.z).with_value(0, 1) * self.term


def parsed_terms(texts: Sequence[Any]) -> list[Node]:
    nodes = [parse(text_of(text, "a prefactor"), variables="n") for text in texts]
    for node in nodes:
        check_size(node)
    return nodes


def field_of_grammar(grammar: Grammar, base: fields.Field) -> fields.Field:
    return scalars(
        grammar.bases or [], field_for(parsed_terms(grammar.prefactors or []), "n", base)
    )[0]


def _read(node: Node, index: Index) -> Term:
    terms = TermReader(index, "n")(node).terms
    if len(terms) != 1:
        raise node.fault("a prefactor must be one hypergeometric term")
    return terms[0]


@lru_cache(maxsize=8)
def _usual_terms(index: Index) -> list[tuple[int, Term]]:
    terms = [
        (cost, _read(node, index).with_value(0, 1))
        for cost, texts in _TERMS.items()
        for node in parsed_terms(texts)
    ]
    # The grammar has binomial(n+1,k+1) and binomial(n,2*k+1) only up to a shift and a factor n+1.
    for cost, h in [pair for pair in terms if pair[0] <= SIMPLE_COST]:
        for variant in (h.shifted(1), h.scaled(index.gen + 1), h.shifted(1).scaled(index.gen + 1)):
            variant = variant.with_value(0, 1)
            if all(variant != known for _, known in terms):
                terms.append((cost + VARIANT_COST, variant))
    return terms


def terms_for(grammar: Grammar, index: Index, shift: int) -> list[tuple[int, Term]]:
    """With their costs, as terms in ``n - shift``. The user's own are meant in ``n``."""
    if grammar.prefactors is None:
        return _usual_terms(index)
    terms = (_read(node, index).shifted(shift) for node in parsed_terms(grammar.prefactors))
    return [(0, term) for term in terms if not index.past_roots(index.split(term.rational))]


def _content_base(values: Sequence[Scalar]) -> Scalar:
    """The ``g`` for which the late values are about ``g^n`` times integers."""
    late: list[tuple[int, Scalar]] = [
        (n, fields.as_rational(v)) for n, v in enumerate(values) if v and 2 * n >= len(values)
    ]
    if len(late) < 3 or any(v is None for _, v in late):
        return QQ.one()
    common = ZZ.zero()
    for _, v in late:
        common = common.gcd(v.numerator() * v.denominator())
    base = QQ.one()
    for factor, _ in common.factor(limit=10**4):
        p = ZZ(factor).perfect_power()[0]
        base *= QQ(p) ** min((v.valuation(p) / QQ(n)).round() for n, v in late)
    return base


def _from_operator(index: Index, operator: Operator) -> Iterator[Scalar]:
    """The characteristic roots, and their arithmetic and geometric means."""
    for _, characteristic in edges(index, operator):
        found = index.roots(characteristic)
        yield from found
        yield from ((u + v) / 2 for u in found for v in found)
        for f in [characteristic.monic(), *(f for f, _ in index.factor(characteristic))]:
            yield -f[f.degree() - 1] / f.degree()
            product = fields.as_rational(f[0])
            for degree in range(2, f.degree() + 1):
                if product is not None and abs(product).is_nth_power(degree):
                    yield index.field(abs(product).nth_root(degree))


def bases_for(
    grammar: Grammar, index: Index, values: Sequence[Scalar], operator: Operator | None
) -> list[tuple[int, Scalar]]:
    """Values of ``z`` with their costs: derived from the recurrence and the terms, and small."""
    if grammar.bases is not None:
        return [(0, z) for z in scalars(grammar.bases, index.field)[1] if z]
    found = [(cost, index.field(z)) for cost, small in _SMALL.items() for z in small]
    derived = list(_from_operator(index, operator)) if operator else []
    found += [
        (DERIVED_COST + extra, sign * z) for z in derived for extra, sign in ((0, 1), (1, -1))
    ]
    content = _content_base(values)
    if content != 1:
        found += [
            (cost + DERIVED_COST, index.field(content * z))
            for cost in (0, 1, 3)
            for z in _SMALL[cost]
        ]
    return distinct(found)


def larger_bases(index: Index, known: Sequence[tuple[int, Scalar]]) -> list[tuple[int, Scalar]]:
    """Integers and fractions that are too many to meet any but the simplest shapes."""
    numbers = [*map(QQ, range(-LARGEST_BASE, LARGEST_BASE + 1)), *QQ.range_by_height(11)]
    cheap = {fields.as_rational(z) for _, z in known}
    return distinct([(0, index.field(z)) for z in numbers if z not in cheap])


def distinct(bases: Sequence[tuple[int, Scalar]]) -> list[tuple[int, Scalar]]:
    cheapest: dict[Any, tuple[int, Scalar]] = {}
    for cost, z in sorted(bases, key=lambda pair: pair[0]):
        if z:
            cheapest.setdefault(fields.key(z), (cost, z))
    return list(cheapest.values())


def stride_base(values: Sequence[Scalar], term: Term) -> Scalar | None:
    """Under a kernel with a stride only ``k = 0`` counts at first, so two terms give ``z``."""
    return values[1] / term(1) / (values[0] / term(0)) if values[0] and values[1] else None
