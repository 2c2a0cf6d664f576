"""
A hypergeometric term as a tree, with a literal value at every index from its start.

EXAMPLES::

    sage: from pseries_basis.algebra.index import index_over
    sage: from pseries_basis.formulas.hypergeometric import term_tree
    sage: from pseries_basis.notation.printing import to_text
    sage: index = index_over(QQ); n = index.gen
    sage: to_text(term_tree(index, (4*n - 22)/(n + 1), 0, 1))
    '(-4)^n*binomial(11/2, n)'
"""

from __future__ import annotations

from typing import Protocol

from ..algebra import fields
from ..algebra.fields import Polynomial, Rational, Scalar
from ..algebra.index import Index
from . import build
from .shortest import INDICES, shortest_tree
from .tree import Node

LONGEST_SHIFT = 12  # two factors further apart do not cancel to a rational function


class _Core(Protocol):
    @property
    def ratio(self) -> Rational: ...


class NormalTerm(Protocol):
    """A rational function times a core that is 1 at 0 and has no zero or pole from there on."""

    @property
    def index(self) -> Index: ...
    @property
    def core(self) -> _Core: ...
    @property
    def rational(self) -> Rational: ...


def term_tree(
    index: Index, ratio: Rational, start: int, value: Scalar, variable: str = "n"
) -> Node:
    """
    The ``t`` with ``t(start) = value`` and ``t(k + 1) = ratio(k)*t(k)`` for ``k >= start``.

    Past a zero of the ratio it is 0. The ratio has no pole from the start up to there.
    """
    return _written(index, ratio, start, index.field(value), start, variable)


def tree_of_term(term: NormalTerm, start: int, variable: str = "n") -> Node:
    """The term from ``start`` on, where it must have no pole."""
    first, ratio = min(start, 0), term.core.ratio
    scale = term.index.at(term.index.running_product(ratio, first), 0)
    return _written(term.index, ratio, first, term.rational * scale, start, variable)


def _written(
    index: Index, ratio: Rational, first: int, scale: Rational, start: int, variable: str
) -> Node:
    """``scale`` times the product of the ratio from ``first`` on."""
    taken = [variable, *fields.named_elements(index.field)]
    n, j = build.name(variable), build.name(fields.free_name(INDICES[1:], taken))
    steps, (top, bottom) = build.total([n, build.number(-first)]), index.split(ratio)
    if not top:
        factors = [build.call("binomial", build.ZERO, steps)]
    elif index.is_q:
        last = build.total([n, build.number(-1)])
        body = build.rational(index, ratio, j)
        factors = [build.call("product", body, j, build.number(first), last)]
    else:
        above, below = ([f for f, e in index.factor(p) for _ in range(e)] for p in (top, bottom))
        scale = scale * _cancel(index, above, below, first)
        end = min((k for k in index.integer_roots(top) if k >= first), default=None)
        base, factors = top.leading_coefficient(), []
        for f, e in [(f, 1) for f in above] + [(f, -1) for f in below]:
            if f.degree() > 1:
                base /= index.integral_scale([f]) ** e
                body = build.polynomial(index, index.integral([index.shift(f, -1)])[0], j)
                factor = build.call("product", body, j, build.number(first + 1), n)
            else:
                count = steps
                if e < 0 and end is not None and index.past_roots([f], first) > first:
                    count = build.call("min", steps, build.number(end - first))
                factor = build.call("rising_factorial", build.scalar(f[0] + first), count)
            factors.append(build.power(factor, e))
        factors.insert(0, build.power(build.scalar(base), steps))
    tree = build.product([*_factored(index, index.fractions(scale), n), *factors])
    return shortest_tree(tree, variable, start, taken)


def _cancel(index: Index, above: list[Polynomial], below: list[Polynomial], first: int) -> Rational:
    """Take out the pairs of factors whose product telescopes, and return that product."""
    pairs = []
    for f in above:
        for g in below:
            if f.degree() == g.degree() and index.past_roots([f, g], first) == first:
                shift = fields.as_integer((f - g)[f.degree() - 1] / f.degree())
                if shift is not None and abs(shift) <= LONGEST_SHIFT and index.shift(g, shift) == f:
                    pairs.append((shift, f, g))
    product = index.fractions.one()
    for shift, f, g in sorted(pairs, key=lambda pair: abs(pair[0])):
        is_plain = f.degree() == 1 and fields.as_rational(f[0]) is not None
        if f in above and g in below and not is_plain:
            above.remove(f)
            below.remove(g)
            part = index.running_product(g, shift)
            product *= part / index.at(part, first)
    return product


def _factored(index: Index, f: Rational, n: Node) -> list[Node]:
    """A constant, and a quotient of polynomials with no parameter in a denominator."""
    top, bottom = index.split(f)
    above, below = (index.integral_scale([p]) for p in (top, bottom))
    polynomials = (build.polynomial(index, p, n) for p in (top * above, bottom * below))
    return [build.scalar(below / above), build.quotient(*polynomials)]
