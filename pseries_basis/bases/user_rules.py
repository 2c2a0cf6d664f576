"""Checking a compatibility that the user supplies."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable
from math import lcm

from ..algebra import fields
from ..algebra.fields import Polynomial
from ..deadline import timed
from ..errors import InputError, NotCompatibleError
from ..notation.entrance import whole_number
from ..notation.parser import FUNCTIONS
from .compatibility import rule_of
from .defining_functions import read_functions
from .definitions.base import BasisDefinition
from .rule import Rule

STANDARD = ("x", "E", "Dx", "Q")
Action = Callable[[Polynomial], Polynomial]


def _read_rule(basis: BasisDefinition, data: object) -> Rule:
    index = basis.index
    try:
        *bounds, alpha = data if isinstance(data, Iterable) else ()
        below, above, sections = (whole_number(bound, "a bound", 0) for bound in bounds)
    except (TypeError, ValueError):
        raise InputError("a compatibility is (A, B, m, alpha), with A, B and m natural") from None
    if not sections or not callable(alpha):
        raise InputError("a compatibility needs m >= 1 and a function alpha(j, i, k)")
    if known := rule_of(alpha):  # with its exceptions
        return known.over(index)
    offsets, rows = range(-below, above + 1), {}
    for j in range(sections):
        values = [alpha(j, i, index.fractions.gen()) for i in offsets]
        found, functions = read_functions(values, index.field, index.is_q)
        if found is not index:
            raise InputError(f"the coefficients must lie in the ground field, {index.field}")
        rows[j] = dict(zip(offsets, map(index.simplest, functions)))
    return Rule(index, sections, rows)


def _standard_action(basis: BasisDefinition, name: str) -> Action | None:
    q = fields.named_elements(basis.index.field).get("q")
    if name == "x":
        return lambda p: p.parent().gen() * p
    if name == "Dx":
        return lambda p: p.derivative()
    if name == "Q" or (name == "E" and basis.is_q):
        return None if q is None else lambda p: p(q * p.parent().gen())
    return (lambda p: p(p.parent().gen() + 1)) if name == "E" else None


@timed
def checked_rule(
    basis: BasisDefinition,
    name: str,
    data: object,
    action: Action | None,
    *,
    timeout: float | None = None,
) -> Rule | None:
    """The rule to store; ``None`` if the basis derives this very rule itself."""
    reserved = {"n", "k", "I", "Sn", "Sni", *FUNCTIONS, *fields.parameters(basis.index.field)}
    if not isinstance(name, str) or not re.fullmatch(r"[A-Za-z]\w*", name) or name in reserved:
        raise InputError(f"{name!r} cannot name an operator")
    rule = _read_rule(basis, data)
    action = _standard_action(basis, name) or action
    for i in range(rule.below + 3 * rule.sections + 6):
        claimed = sum(c * basis[i + offset] for offset, c in rule.image(i).items())
        if action is not None and action(basis[i]) != claimed:
            raise NotCompatibleError(f"the rule given for {name} fails on the element of index {i}")
    if name not in STANDARD or name in basis.taught:
        return rule
    sections = lcm(rule.sections, basis.sections)
    try:
        _, derived = basis.compatible(name, sections)
    except NotCompatibleError:
        if basis.is_factorial:  # it derives every standard rule that exists
            raise
        return rule
    if derived != rule.in_sections(sections):
        raise NotCompatibleError(f"the rule given for {name} fails on later elements")
    return None
