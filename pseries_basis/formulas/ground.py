"""
The ground field of typed formulas, with a generator for each constant such as ``gamma(b)``.

EXAMPLES::

    sage: from pseries_basis.formulas.ground import ground_field
    sage: from pseries_basis.notation.parser import parse
    sage: ground_field([parse("6^(m + n)*gamma(n + 1/2)")], "n").variable_names()
    ('m', 'power_2_to_m', 'power_3_to_m', 'sqrt_of_pi')
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence
from math import lcm

from sage.rings.rational_field import QQ

from ..algebra import fields
from ..algebra.fields import Field, Scalar
from ..errors import InputError
from . import build, constants
from .functions import check_arity
from .tree import Node
from .values import Literal, field_for

_ROOT_OF_PI = build.call("sqrt", build.name("pi"))


def ground_field(trees: Sequence[Node], variable: str, base: Field = QQ) -> Field:
    """The extension of ``base`` in which the formulas have their values."""
    parts = [part for tree in trees for part in tree.walk()]
    for part in parts:
        if part.kind == "call":
            check_arity(part)
    plain = field_for(map(_without_root_of_pi, trees), [variable, "oo"], base, variable)
    indices = {variable} | {p.args[1].value for p in parts if p.is_call("sum", "product")}
    if clashes := indices & set(fields.named_elements(plain)):
        raise InputError(f"{min(clashes)} is a parameter, so it cannot be an index too")
    sampler = _Sampler(plain, indices)
    names = _gamma_names(parts, sampler) | _power_names(parts, sampler)
    if _ROOT_OF_PI in parts:
        names.add(constants.ROOT_OF_PI)
    kept = set(fields.parameters(plain))
    if constants.ROOT_OF_PI in names | kept and "pi" not in fields.parameters(base):
        kept.discard("pi")
    return fields.with_parameters(fields.constants(plain), names | kept, variable)


def _without_root_of_pi(tree: Node) -> Node:
    if tree == _ROOT_OF_PI:
        return build.ONE
    return tree.derive(tree.kind, *map(_without_root_of_pi, tree.args), value=tree.value)


class _Sampler:
    """Finds the parts of an argument that are no integers, from its values at a few points."""

    def __init__(self, field: Field, indices: set[str]) -> None:
        self.field, self.indices = field, indices

    def __call__(self, node: Node) -> list[Scalar]:
        """The value where all indices are 0, and then what a step in each of them adds."""
        origin = dict.fromkeys(node.names() & self.indices, 0)
        try:
            first = Literal(self.field, origin)(node)
            return [first] + [Literal(self.field, origin | {i: 1})(node) - first for i in origin]
        except InputError:
            return []

    def offset(self, node: Node) -> Scalar | None:
        """What an argument is, up to an integer, unless it is one."""
        first, *steps = self(node) or [0]
        is_linear = all(fields.as_integer(step) is not None for step in steps)
        return first if is_linear and fields.as_integer(first) is None else None


def _gamma_arguments(call: Node, sampler: _Sampler) -> list[Node]:
    if call.is_call("gamma", "factorial"):
        return [call.args[0]]
    if call.is_call("binomial", "rising_factorial") and sampler.offset(call.args[1]) is not None:
        first, second = call.args
        if call.is_call("binomial"):
            return [first, second, build.total([first, build.negative(second)])]
        return [first, build.total([first, second])]
    return []


def _gamma_names(parts: Sequence[Node], sampler: _Sampler) -> set[str]:
    """Each is called as the user first wrote it."""
    names, known = set(), set(fields.parameters(sampler.field))
    for call in parts:
        for argument in _gamma_arguments(call, sampler):
            if (z := sampler.offset(argument)) is None:
                continue
            spellings = [constants.gamma_name(z, function) for function in ("gamma", "factorial")]
            chosen = spellings[
                call.is_call("factorial", "binomial") and fields.as_rational(z) is None
            ]
            if chosen is None:
                raise argument.fault("this must be a rational number or a polynomial in parameters")
            if known.isdisjoint(spellings):
                names.add(chosen)
                known.add(chosen)
    return names


def _powers(parts: Sequence[Node], sampler: _Sampler) -> Iterator[tuple[str, str, Scalar]]:
    for power in (part for part in parts if part.kind == "power"):
        base, exponent = power.args
        for value in sampler(exponent):
            if fields.as_rational(value) is not None:
                continue
            if base.names() & sampler.indices:
                raise power.fault("a power with a parameter in its exponent needs a constant base")
            found = constants.power_parts(Literal(sampler.field)(base), value)
            if found is None:
                raise power.fault("this power must be rational in the parameters, to a polynomial")
            yield from found


def _power_names(parts: Sequence[Node], sampler: _Sampler) -> set[str]:
    roots: dict[tuple[str, str], int] = defaultdict(lambda: 1)
    for factor, monomial, multiple in _powers(parts, sampler):
        roots[factor, monomial] = lcm(roots[factor, monomial], int(multiple.denominator()))
    return {constants.power_name(*key, root) for key, root in roots.items()}
