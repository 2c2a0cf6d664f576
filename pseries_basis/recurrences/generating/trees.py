"""Functions of ``x`` as trees, with polynomials in rising powers as is usual for series."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Hashable, Iterable, Sequence

from ...algebra import fields
from ...algebra.fields import Polynomial, Rational, Scalar
from ...formulas import build
from ...formulas.tree import Node
from .hyperexponential import Hyperexponential
from .series import factored, index_of


def polynomial_tree(p: Polynomial, x: Node) -> Node:
    return build.combination((c, build.power(x, i)) for i, c in enumerate(p.list()))


def _factors(f: Rational, x: Node) -> list[Node]:
    """A constant, a power of ``x``, and powers of polynomials with integral coefficients."""
    if not f:
        return [build.ZERO]
    index, (scale, order, exponents) = index_of(f), factored(f)
    trees = []
    for p, e in exponents.items():
        (reverse,) = index.integral([p.reverse()])
        scale /= reverse.leading_coefficient() ** e
        trees.append(build.power(polynomial_tree(reverse.reverse(), x), e))
    return [build.scalar(scale), build.power(x, order), *trees]


def rational_tree(f: Rational, x: Node) -> Node:
    top, bottom = index_of(f).split(f)
    if bottom.degree() == 0 and top.number_of_terms() > 1:
        return polynomial_tree(top, x)
    return build.product(_factors(f, x))


def _irrational(y: Hyperexponential, x: Node) -> tuple[Rational, list[Node]]:
    """The function as a rational one times trees, in which a root takes the poles at its zeros."""
    groups: dict[Hashable, list[tuple[Polynomial, Scalar]]] = defaultdict(list)
    for p, e in y.powers:
        groups[fields.key(e)].append((p, e))
    factor, trees = y.factor, []
    for group in groups.values():
        base, exponent = y.index.ring.prod(p for p, _ in group), group[0][1]
        orders = factored(factor)[2]
        whole = min(max(orders.get(p, 0) for p, _ in group), 0)
        factor, exponent = factor * base**-whole, exponent + whole
        tree = polynomial_tree(base, x)
        if 2 * exponent in (1, -1):
            trees.append(build.power(build.call("sqrt", tree), fields.integer(2 * exponent)))
        else:
            trees.append(build.power(tree, build.scalar(exponent)))
    if y.exponent:
        trees.append(build.call("exp", rational_tree(y.exponent, x)))
    return factor, trees


def function_tree(functions: Iterable[Hyperexponential], x: Node) -> Node:
    """A total. If it has several terms, they are put over their common denominator."""
    functions = [y for y in functions if y.factor]
    if not functions:
        return build.ZERO
    index = functions[0].index
    pairs = [_irrational(y, x) for y in functions]
    tops, bottom = index.clear([factor for factor, _ in pairs])
    if len(pairs) == 1 or any(tree.kind == "product" for _, trees in pairs for tree in trees):
        return build.total(build.product([rational_tree(f, x), *trees]) for f, trees in pairs)
    *tops, bottom = index.integral([*tops, bottom])
    if fields.rational_part(bottom[bottom.valuation()]) < 0:
        tops, bottom = [-top for top in tops], -bottom
    terms = (
        build.product([*_factors(top, x), *trees]) if trees else polynomial_tree(top, x)
        for top, (_, trees) in zip(tops, pairs)
    )
    return build.quotient(build.total(terms), build.product(_factors(bottom, x)))


def linear_tree(coefficients: Sequence[Polynomial], unknowns: Sequence[Node], x: Node) -> Node:
    """The total of each polynomial times its unknown, the last first."""
    pairs = reversed(list(zip(coefficients, unknowns)))
    return build.total(build.product([*_factors(p, x), y]) for p, y in pairs if p)
