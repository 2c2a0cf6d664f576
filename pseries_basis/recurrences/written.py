"""A recurrence as people write it: solved for its last term, with factored coefficients."""

from __future__ import annotations

from contextlib import suppress

from ..algebra import fields
from ..algebra.fields import Rational
from ..errors import InputError
from ..formulas import build
from ..formulas.shortest import shortest_tree
from ..formulas.tree import Node
from ..notation.formats import WrittenRecurrence
from .definition import Definition

LONGEST_FACTORED = 60  # the degree of a coefficient


def written(definition: Definition, name: str = "") -> WrittenRecurrence:
    equation, index = definition.equation, definition.index
    order, n = equation.order, build.name(index.variable)
    taken = [index.variable, *fields.named_elements(index.field)]
    name = name or fields.free_name("auv", taken)
    first = max(definition.holds_from, definition.offset) + order
    scale = index.integral_scale(equation.operator)

    def coefficient(f: Rational) -> Node:
        p = index.shift(f * scale, -order)
        if index.is_q or p.degree() > LONGEST_FACTORED:
            return build.polynomial(index, p, n)
        return build.factored(index, p, n)

    terms = [
        build.product(
            [coefficient(-p), build.call(name, build.total([n, build.number(i - order)]))]
        )
        for i, p in reversed(list(enumerate(equation.operator[:-1])))
        if p
    ]
    if typed := equation.typed:
        at = build.total([n, build.number(typed.shift - order)])
        rest = build.without_calls(typed.node, typed.sequence).replace(typed.variable, at)
        rest = build.product(
            [build.rational(index, index.shift(typed.scale * scale, -order), n), rest]
        )
        terms.append(shortest_tree(rest, n.value, first, [*taken, name]))
    values = definition.needed()
    values |= {i: v for i, v in definition.given.items() if i - order in equation.undefined}
    more = {}
    if values and first > definition.offset + order:
        with suppress(InputError):  # a singularity leaves it open
            more[first] = definition.value(first)
    listed, more = ({i: build.scalar(v) for i, v in sorted(d.items())} for d in (values, more))
    lead = coefficient(equation.operator[-1])
    return WrittenRecurrence(name, n.value, lead, build.total(terms), first, listed, more)
