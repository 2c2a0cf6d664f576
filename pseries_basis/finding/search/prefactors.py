"""The prefactors ``z^n*h(n)`` that the search tries."""

from __future__ import annotations

from collections import Counter
from collections.abc import Hashable, Iterable, Iterator
from fractions import Fraction
from functools import cache, cached_property, lru_cache
from typing import NamedTuple

from sage.rings.rational_field import QQ

from ...algebra import fields, modular
from ...algebra.arrays import np
from ...algebra.fields import Scalar
from ...algebra.index import Index
from ...algebra.modular import Array, Reduction
from ...formulas.tree import Node
from ...recurrences.read_term import TermReader
from ...recurrences.term import Core, Factors, Term, factored, tally
from .derivation import Derivation, natural_constant
from .factors import Grid, Product, inverse_table
from .growth import Growth
from .pools import Pool, term_pool
from .screen import ROWS

SIMPLE_COST = 3  # of the parts of a double sum, and of the terms that need no support
DEAREST_USUAL = 6


class Outside:
    """The ``h`` with ``h(0) = 1`` whose ratio is a constant times powers of monic polynomials."""

    def __init__(self, index: Index, constant: Scalar, factors: Factors) -> None:
        self.index, self.constant, self.factors = index, index.field(constant), tally(factors)
        self.degree = sum(int(f.degree()) * e for f, e in self.factors)
        self._inverses: dict[int, Array] = {}

    @cached_property
    def key(self) -> Hashable:
        """Equal for terms that differ by a factor ``z^n``."""
        return frozenset((tuple(map(fields.key, f.list())), e) for f, e in self.factors)

    @cached_property
    def core(self) -> Core:
        return Core(self.index, self.constant, self.factors)

    @cached_property
    def term(self) -> Term:
        return Term.from_ratio(self.index, self.core.ratio).with_value(0, 1)

    def is_regular(self) -> bool:
        """Whether it has neither a zero nor a pole from 0 on."""
        roots = (fields.as_integer(-f[0]) for f, _ in self.factors if f.degree() == 1)
        return all(root is None or root < 0 for root in roots)

    def inverses(self, reduction: Reduction) -> Array:
        """The first values of ``1/h``."""
        p = reduction.prime
        if p not in self._inverses:
            steps = np.full(ROWS - 1, reduction.inverse(reduction(self.constant)))
            for f, e in self.factors:
                values = modular.evaluate(reduction.table([f]), np.arange(ROWS - 1), p)[0]
                if not values.all():
                    raise ZeroDivisionError("the prime divides a prefactor")
                for _ in range(abs(e)):
                    steps = steps * (inverse_table(p)[values] if e > 0 else values) % p
            products = [1]
            for step in steps.tolist():
                products.append(products[-1] * step % p)
            self._inverses[p] = np.array(products)
        return self._inverses[p]


Outsides = list[tuple[int, Outside]]  # each with its cost


class Prefactor(NamedTuple):
    """The sequence is ``z^m*term(m)`` times a sum in ``m = n - shift``."""

    cost: int
    shift: int
    z: Scalar
    term: Outside
    first: Scalar | None = None  # stands in for the value at m = 0

    def as_term(self) -> Term:
        index = self.term.index
        return Term(Core(index, self.z), index.fractions.one()) * self.term.term


@cache
def _simple_terms() -> Pool:
    return term_pool(Grid([(0, k) for k in range(12)]))


def _offsets(product: Product) -> tuple[Fraction, Counter[Fraction]]:
    """The ratio of a term in ``k``, as a constant and the powers of each ``k + offset``."""
    constant, offsets = Fraction(1), Counter[Fraction]()
    for factor in product:
        for (_, m, c), e in factor.factorials():
            constant *= Fraction(m) ** (m * e)
            for i in range(1, m + 1):
                offsets[Fraction(c + i, m)] += e
        if factor.kind == "linear":
            _, m, c = factor.entries[0]
            offsets[Fraction(c + m, m)] += factor.exponent
            offsets[Fraction(c, m)] -= factor.exponent
    return constant, offsets


@lru_cache(maxsize=64)
def _usual(index: Index, cost: int) -> list[tuple[Outside, frozenset[int]]]:
    """The terms of this cost in the vocabulary, with the denominators in their ratios."""
    shelf, found = _simple_terms()[cost], []
    for product, values in zip(shelf.products, shelf.values):
        if values.all():
            constant, offsets = _offsets(product)
            factors = [(index.gen + QQ(offset), e) for offset, e in offsets.items()]
            denominators = frozenset(offset.denominator for offset, e in offsets.items() if e)
            found.append((Outside(index, QQ(constant), factors), denominators))
    return found


def usual(index: Index, dearest: int, derivation: Derivation | None = None) -> Outsides:
    """
    Simple terms, for want of an operator, or for what it cannot tell.

    The integer roots of a kernel hide those of a prefactor. Any others must show in the operator.
    """
    found = []
    for cost in range(min(dearest, DEAREST_USUAL) + 1):
        for term, denominators in _usual(index, cost):
            if cost <= SIMPLE_COST:
                is_hidden = derivation and not denominators <= derivation.denominators
                found.append((cost + 3 * bool(is_hidden), term))
            elif derivation is None or denominators <= {1, 2} & derivation.denominators:
                found.append((2 * cost - 4, term))
    return found


def derived(index: Index, derivation: Derivation, growth: Growth, shift: int) -> Outsides:
    """The prefactors that lower the operator's degree, as terms in ``n - shift``."""
    found = []
    for undone, factors in derivation.ratios:
        moved = [(index.shift(f, shift), e) for f, e in factors]
        term = Outside(index, natural_constant(moved), moved)
        lack = int(growth.steepest) - term.degree
        found.append((1 + 2 * undone + bool(lack), term))
        found.append(
            (1 + 2 * undone, Outside(index, term.constant, [*moved, (index.gen + 1, lack)]))
        )
    return [(cost, term) for cost, term in found if term.is_regular()]


def typed(index: Index, nodes: Iterable[Node], shift: int) -> Iterator[Outside]:
    """The user's own prefactors, which are meant in ``n``."""
    for node in nodes:
        terms = TermReader(index, "n")(node).terms
        if len(terms) != 1:
            raise node.fault("a prefactor must be one hypergeometric term")
        ratio = index.shift(index.fractions(terms[0].ratio()), shift)
        yield Outside(index, index.split(ratio)[0].leading_coefficient(), factored(index, ratio))


def cheapest(terms: Outsides) -> Outsides:
    """Each once. Of two that differ by ``z^n`` the first is kept, at the lesser cost."""
    kept: dict[Hashable, tuple[int, Outside]] = {}
    for cost, term in terms:
        known, first = kept.get(term.key, (cost, term))
        kept[term.key] = min(known, cost), first
    return list(kept.values())
