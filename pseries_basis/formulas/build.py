"""Making trees, in the shape that the parser gives them, without ones, zeros or double signs."""

from __future__ import annotations

from collections.abc import Iterable

from sage.rings.integer_ring import ZZ
from sage.rings.rational_field import QQ

from ..algebra import fields, linear
from ..algebra.fields import Polynomial, Rational, Scalar
from ..algebra.index import Index
from .constants import meaning
from .tree import Node

ZERO, ONE = Node("number", ZZ.zero()), Node("number", ZZ.one())


def number(value: Scalar) -> Node:
    """An integer or a fraction."""
    top, bottom = QQ(value).as_integer_ratio()
    size = quotient(Node("number", abs(top)), Node("number", bottom))
    return negative(size) if top < 0 else size


def name(text: str) -> Node:
    return Node("name", text)


def call(function: str, *args: Node) -> Node:
    return Node("call", function, args)


def sum_over(summand: Node, variable: str, low: Node, high: Node) -> Node:
    return call("sum", summand, name(variable), low, high)


def negative(tree: Node) -> Node:
    if tree == ZERO:
        return tree
    return tree.args[0] if tree.kind == "negative" else Node("negative", None, (tree,))


def total(terms: Iterable[Node]) -> Node:
    flat = [t for term in terms for t in (term.args if term.kind == "sum" else [term]) if t != ZERO]
    return Node("sum", None, tuple(flat)) if flat[1:] else (flat or [ZERO])[0]


def product(factors: Iterable[Node]) -> Node:
    """With the sign in front, and the divisors together at the end."""
    above: list[Node] = []
    below: list[Node] = []
    is_negative = False
    pending = [(factor, False) for factor in factors][::-1]
    while pending:
        factor, divides = pending.pop()
        is_negative ^= factor.kind == "negative"
        if factor.kind in ("negative", "product", "inverse"):
            pending += [(arg, divides ^ (factor.kind == "inverse")) for arg in factor.args[::-1]]
        elif factor != ONE:
            (below if divides else above).append(factor)
    if below:
        above = [*(above or [ONE]), Node("inverse", None, (_joined(below),))]
    return negative(_joined(above)) if is_negative else _joined(above)


def _joined(factors: list[Node]) -> Node:
    return Node("product", None, tuple(factors)) if factors[1:] else (factors or [ONE])[0]


def in_order(factors: Iterable[Node]) -> Node:
    """A product in which each divisor keeps its place, as in ``1/2*n``."""
    return _joined(
        [f for part in factors for f in (part.args if part.kind == "product" else [part])]
    )


def scaled(coefficient: Node, tree: Node) -> Node:
    """With the coefficient, and its sign, in front."""
    if coefficient.kind == "negative":
        return negative(scaled(coefficient.args[0], tree))
    return in_order(factor for factor in (coefficient, tree) if factor != ONE)


def quotient(top: Node, bottom: Node) -> Node:
    return product([top, Node("inverse", None, (bottom,))])


def power(base: Node, exponent: Node | int) -> Node:
    if not isinstance(exponent, Node):
        if exponent <= 0:
            return quotient(ONE, power(base, -exponent)) if exponent else ONE
        exponent = number(exponent)
    return base if ONE in (base, exponent) else Node("power", None, (base, exponent))


def without_calls(tree: Node, function: str) -> Node:
    """A tree that is linear in the calls of a function, with 0 for those."""
    if tree.is_call(function):
        return ZERO
    if tree.kind not in ("sum", "negative", "product"):
        return tree
    args = [without_calls(arg, function) for arg in tree.args]
    if tree.kind == "product":
        return ZERO if ZERO in args else product(args)
    return total(args) if tree.kind == "sum" else negative(*args)


def combination(pairs: Iterable[tuple[Scalar, Node]]) -> Node:
    """A total of coefficients times trees."""
    return total(scaled(scalar(c), tree) for c, tree in pairs if c)


def scalar(value: Scalar) -> Node:
    """An element of any ground field."""
    if (exact := fields.as_rational(value)) is not None:
        return number(exact)
    if (constant := fields.as_constant(value)) is not None:
        return _algebraic(constant)
    top, bottom = (fields.monomials(p) for p in (value.numerator(), value.denominator()))
    lead = max(bottom.items())[1]
    scale = _common_denominator(c / lead for c in (*top.values(), *bottom.values())) / lead
    names = [meaning(text) for text in fields.parameters(value.parent())]
    return quotient(
        *(
            combination(
                (c * scale, product(map(power, names, exponents)))
                for exponents, c in sorted(part.items(), reverse=True)
            )
            for part in (top, bottom)
        )
    )


def _common_denominator(numbers: Iterable[Scalar]) -> Scalar:
    scale = ZZ.one()
    for c in numbers:
        scale = scale.lcm(c.denominator())
    return scale


def _algebraic(value: Scalar) -> Node:
    field = value.parent()
    radicals = fields.radicals(field)
    if radicals is None:
        generator = name(field.variable_name())
        pairs = [(c, power(generator, i)) for i, c in enumerate(value.list())][::-1]
    else:
        (relation,) = linear.relations([r.list() for _, r in radicals] + [(-value).list()], QQ)
        roots = {1: ONE, -1: name("I")}
        pairs = [
            (c, roots.get(d) or call("sqrt", number(d))) for c, (d, _) in zip(relation, radicals)
        ]
    scale = _common_denominator(c for c, _ in pairs)
    return quotient(combination((c * scale, tree) for c, tree in pairs), number(scale))


def polynomial(index: Index, p: Polynomial, variable: Node) -> Node:
    """Expanded, in the variable or in ``q`` to its power."""

    def monomial(i: int) -> Node:
        if index.is_q and i:
            return power(name("q"), product([number(i), variable]))
        return power(variable, i)

    pairs = [(c, monomial(i)) for i, c in enumerate(p.list()) if c]
    return combination(pairs if index.is_q else reversed(pairs))


def factored(index: Index, p: Polynomial, variable: Node) -> Node:
    """A constant times irreducible factors with integral coefficients, the short ones first."""
    factors = [(index.integral([f])[0], e) for f, e in index.factor(p)]
    factors.sort(key=lambda pair: (pair[0].number_of_terms(), pair[0].degree()))
    lead = p.leading_coefficient()
    for f, e in factors:
        lead /= f.leading_coefficient() ** e
    return product([scalar(lead), *(power(polynomial(index, f, variable), e) for f, e in factors)])


def rational(index: Index, f: Rational, variable: Node) -> Node:
    top, bottom = index.split(f)
    if bottom.degree() > 0:
        top, bottom = index.integral([top, bottom])
    return quotient(*(polynomial(index, p, variable) for p in (top, bottom)))
