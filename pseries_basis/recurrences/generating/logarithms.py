"""Solving a first-order equation whose homogeneous solution is rational, in logarithms."""

from __future__ import annotations

from ...algebra import fields
from ...algebra.fields import Polynomial
from ...formulas import build
from ...formulas.tree import Node
from .equations import FirstOrder
from .hyperexponential import MAX_POLE, hermite, homogeneous_solution
from .series import Series, expanded, index_of, valuation
from .trees import polynomial_tree, rational_tree


def with_logarithms(equation: FirstOrder, series: Series, x: Node) -> Node | None:
    """The generating function, for a series that is known to satisfy the equation."""
    found = homogeneous_solution(-equation.trail / equation.lead)
    if found is None or not found[1].is_rational or found[1].index is not series.index:
        return None
    index, order = series.index, fields.as_integer(found[0])
    if order is None or abs(order) > MAX_POLE:
        return None
    variable = index.fractions(index.gen)
    outer = found[1].factor * variable**order
    rational, residues = hermite(equation.right / (equation.lead * outer * variable))
    terms = [_integral(p, residue, x) for p, residue in residues]
    if None in terms:
        return None
    # The logarithms vanish at 0, so the constant of integration is what is left there.
    rest = series.truncated(max(order, 0) + 1) / outer - rational
    assert not rest or valuation(rest) >= 0
    rational += expanded(rest, 1)[0]
    outer *= variable**series.first
    integral = build.total(term for term in terms if term is not None)
    parts = rational_tree(outer * rational, x), build.product([rational_tree(outer, x), integral])
    return build.total(parts)


def _integral(p: Polynomial, residue: Polynomial, x: Node) -> Node | None:
    """The integral from 0 of the proper fraction over ``p`` with these residues."""
    logarithm = build.call("log", polynomial_tree(p, x))
    if residue.degree() == 0:
        return build.product([build.scalar(residue[0]), logarithm])
    if p.degree() != 2:
        return None
    top = residue * p.derivative() % p
    weight = top[1] / (2 * p[2])
    square = 4 * p[2] - p[1] ** 2
    is_hyperbolic = (fields.as_rational(square) or 0) < 0
    square = -square if is_hyperbolic else square
    exact = index_of(p).roots(p.parent().gen() ** 2 - square)
    root = build.call("sqrt", build.scalar(square))
    root = build.scalar(max(exact, key=fields.rational_part)) if exact else root
    argument = build.quotient(build.product([root, x]), polynomial_tree(p.parent()([2, p[1]]), x))
    angle = build.quotient(build.call("arctanh" if is_hyperbolic else "arctan", argument), root)
    return build.combination([(weight, logarithm), (2 * (top[0] - weight * p[1]), angle)])
