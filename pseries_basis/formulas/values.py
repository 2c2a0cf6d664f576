"""Exact values of parsed text, and the ground field that they need."""

from __future__ import annotations

import operator
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from functools import lru_cache, reduce
from typing import Any, ClassVar

from sage.misc.misc_c import prod
from sage.rings.integer import Integer
from sage.rings.integer_ring import ZZ
from sage.rings.qqbar import QQbar
from sage.rings.rational_field import QQ

from ..algebra import fields
from ..algebra.fields import Field, Scalar
from ..deadline import checkpoint
from . import constants, functions
from .functions import binomial
from .tree import Node

__all__ = ["Evaluator", "Literal", "binomial", "field_for"]


class Evaluator:
    """Folds a tree with the ring operations. Subclasses say what names and calls mean."""

    def __init__(self, field: Field, variables: Collection[str] = ()) -> None:
        self.field = field
        self.variables = set(variables)

    def __call__(self, node: Node) -> Any:
        if self.is_constant(node):
            return self.lift(Literal(self.field)(node))
        return self.fold(node)

    def is_constant(self, node: Node) -> bool:
        return not any(
            part.kind in ("name", "call") and part.value in self.variables for part in node.walk()
        )

    def fold(self, node: Node) -> Any:
        if node.kind == "sum":
            return reduce(operator.add, map(self, node.args))
        if node.kind == "negative":
            return -self(node.args[0])
        if node.kind == "call":
            functions.check_arity(node)
        try:
            return getattr(self, node.kind)(node)
        except ZeroDivisionError:
            raise node.fault("division by zero") from None

    def lift(self, value: Scalar) -> Any:
        return value

    def product(self, node: Node) -> Any:
        return reduce(operator.mul, map(self, node.args))

    def inverse(self, node: Node) -> Any:
        return ~self(node.args[0])

    def call(self, node: Node) -> Any:
        hint = f"; for a product, write {node.value}*(...)" * (len(node.value) == 1)
        raise node.fault(f"{node.value}(...) cannot be used here{hint}")

    def integer(self, node: Node, what: str) -> int:
        value = fields.as_integer(Literal(self.field)(node)) if self.is_constant(node) else None
        if value is None:
            raise node.fault(f"{what} must be an integer")
        return value

    def linear(self, node: Node, names: Sequence[str]) -> list[Scalar]:
        """The coefficients of the names in a linear expression, then its constant term."""
        if self.is_constant(node):
            return [self.field.zero()] * len(names) + [Literal(self.field)(node)]
        if node.kind == "name" and node.value in names:
            return [self.field(int(name == node.value)) for name in names] + [self.field.zero()]
        if node.kind in ("sum", "negative"):
            sign = 1 if node.kind == "sum" else -1
            return [sign * sum(c) for c in zip(*(self.linear(arg, names) for arg in node.args))]
        varying = [arg for arg in node.args if not self.is_constant(arg)]
        if node.kind != "product" or len(varying) != 1:
            raise node.fault(f"this must be linear in {' and '.join(names)}")
        scale = prod(Literal(self.field)(arg) for arg in node.args if arg is not varying[0])
        return [scale * c for c in self.linear(varying[0], names)]


class Literal(Evaluator):
    """
    The value of a formula read literally, given values for its variables and sequences.

    A sum runs over the integers between its limits. On the way, values stay in the smallest ring
    that holds them, since most are integers and arithmetic in the field is far dearer.
    """

    def __init__(
        self,
        field: Field,
        values: Mapping[str, Scalar] | None = None,
        sequences: Mapping[str, Callable[[int], Scalar]] | None = None,
    ) -> None:
        super().__init__(field)
        self.sequences = sequences or {}
        self.values = dict(_generators(field))
        for name, value in (values or {}).items():
            self.values[name] = ZZ(value) if isinstance(value, (int, Integer)) else field(value)

    @classmethod
    def knows(cls, function: str) -> bool:
        """Whether a call has a meaning of its own, which no sequence of that name changes."""
        return function in cls._FUNCTIONS

    def __call__(self, node: Node) -> Scalar:
        return self.field(self.fold(node))

    def fold(self, node: Node) -> Scalar:
        kind = node.kind
        if kind == "name":
            return self.values[node.value] if node.value in self.values else self._unknown(node)
        if kind == "number":
            return node.value if type(node.value) is Integer else QQ(node.value)
        if kind == "negative":
            return -self.fold(node.args[0])
        if kind == "sum":
            return reduce(operator.add, map(self.fold, node.args))
        try:
            return getattr(self, kind)(node)
        except ZeroDivisionError:
            raise node.fault("division by zero") from None

    def integer(self, node: Node, what: str) -> int:
        value = self._whole(self.fold(node))
        if value is None:
            raise node.fault(f"{what} must be an integer")
        return int(value)

    def product(self, node: Node) -> Scalar:
        return reduce(operator.mul, map(self.fold, node.args))

    def inverse(self, node: Node) -> Scalar:
        return ~self.fold(node.args[0])

    def power(self, node: Node) -> Scalar:
        base, exponent = map(self.fold, node.args)
        if (whole := self._whole(exponent)) is not None:
            return base**whole
        base, exponent = self.field(base), self.field(exponent)
        constant = constants.power_value(base, exponent, _generators(self.field))
        whole = constants.constant_term(exponent)
        if constant is None or whole not in ZZ:
            raise node.args[1].fault("an exponent must be an integer")
        return constant * base ** ZZ(whole)

    def call(self, node: Node) -> Scalar:
        functions.check_arity(node)
        if node.value in self._FUNCTIONS:
            return self._FUNCTIONS[node.value](self, node)
        if node.value in self.sequences:
            value = self.sequences[node.value](self.integer(node.args[0], "an index"))
            return fields.convert(value, self.field)
        return super().call(node)

    def _whole(self, value: Scalar) -> Integer | None:
        if type(value) is Integer:
            return value
        whole = fields.as_integer(self.field(value))
        return None if whole is None else ZZ(whole)

    def _fraction(self, node: Node, complaint: str) -> Scalar:
        value = self.fold(node)
        if value.parent() is ZZ or value.parent() is QQ:
            return value
        if (value := fields.as_rational(self.field(value))) is None:
            raise node.fault(complaint)
        return value

    def _unknown(self, node: Node) -> Scalar:
        if node.value == "I":
            return functions.square_root(QQ(-1), self.field)
        if node.value == "pi" and constants.ROOT_OF_PI in self.values:
            return self.values[constants.ROOT_OF_PI] ** 2
        raise node.fault(f"{node.value} has no value here")

    def _gamma(self, z: Scalar, place: Node, what: str) -> Scalar:
        if (whole := self._whole(z)) is None:
            value = constants.gamma_value(self.field(z), _generators(self.field))
            if value is None:
                raise place.fault(f"{what} must be an integer")
            return value
        if whole < 1:
            raise place.fault("the factorial of a negative integer has no value")
        return (whole - 1).factorial()

    def _factorial(self, node: Node) -> Scalar:
        z = self.fold(node.args[0]) + int(node.value == "factorial")
        return self._gamma(z, node, f"the argument of {node.value}")

    def _binomial(self, node: Node) -> Scalar:
        top, bottom = map(self.fold, node.args)
        if (k := self._whole(bottom)) is not None:
            return functions.binomial(top, k)
        lower = self._gamma(bottom + 1, node.args[1], "the lower argument")
        if (k := self._whole(top - bottom)) is not None:
            return functions.binomial(top, k)
        upper, rest = (self._gamma(z + 1, node, "each argument") for z in (top, top - bottom))
        return upper / (lower * rest)

    def _rising_factorial(self, node: Node) -> Scalar:
        base, length = map(self.fold, node.args)
        if (whole := self._whole(length)) is not None:
            return functions.rising(base, whole)
        top, bottom = (self._gamma(z, node.args[1], "a length") for z in (base + length, base))
        return top / bottom

    def _named_number(self, node: Node) -> Scalar:
        k, *order = (self.integer(arg, "an index") for arg in node.args)
        if k < 0 and node.value != "fibonacci":
            raise node.fault(f"{node.value} has no value here")
        return getattr(functions, node.value)(k, *order)

    def _extreme(self, node: Node) -> Scalar:
        complaint = f"{node.value} takes rational numbers"
        return (min if node.value == "min" else max)(
            self._fraction(a, complaint) for a in node.args
        )

    def _cases(self, node: Node) -> Scalar:
        index, *branches = node.args
        return self.fold(branches[self.integer(index, "an index") % len(branches)])

    def _rounded(self, node: Node) -> Scalar:
        value = self._fraction(node.args[0], f"{node.value} takes a rational number")
        return value.floor() if node.value == "floor" else value.ceil()

    def _sqrt(self, node: Node) -> Scalar:
        if node.args[0].value == "pi" and constants.ROOT_OF_PI in self.values:
            return self.values[constants.ROOT_OF_PI]
        rational = self._fraction(node.args[0], "sqrt takes a rational number")
        return functions.square_root(QQ(rational), self.field)

    def _q_pochhammer(self, node: Node) -> Scalar:
        length, a, q = node.args
        return functions.q_pochhammer(self.integer(length, "a length"), self(a), self(q))

    def _q_binomial(self, node: Node) -> Scalar:
        n, k, q = node.args
        return functions.q_binomial(self.integer(n, "n"), self.integer(k, "k"), self(q))

    def _over_a_range(self, node: Node) -> Scalar:
        body, name, *limits = node.args
        low, high = (self._fraction(limit, "a limit must be a rational number") for limit in limits)
        inner = Literal(self.field, sequences=self.sequences)
        inner.values.update(self.values)
        join, total = (operator.add, ZZ(0)) if node.value == "sum" else (operator.mul, ZZ(1))
        for i in range(low.ceil(), high.floor() + 1):
            checkpoint()
            inner.values[name.value] = Integer(i)
            total = join(total, inner.fold(body))
        return fields.tidy(total)

    _FUNCTIONS: ClassVar[Mapping[str, Callable[[Literal, Node], Scalar]]] = {
        **dict.fromkeys(["factorial", "gamma"], _factorial),
        **dict.fromkeys(["fibonacci", "catalan_number", "harmonic_number"], _named_number),
        **dict.fromkeys(["min", "max"], _extreme),
        **dict.fromkeys(["floor", "ceil"], _rounded),
        **dict.fromkeys(["sum", "product"], _over_a_range),
        "binomial": _binomial,
        "rising_factorial": _rising_factorial,
        "cases": _cases,
        "sqrt": _sqrt,
        "q_pochhammer": _q_pochhammer,
        "q_binomial": _q_binomial,
    }


@lru_cache(maxsize=64)
def _generators(field: Field) -> constants.Generators:
    """By name. Parameters are polynomials, which multiply without a gcd."""
    named = fields.named_elements(field)
    return {name: x.numerator() if fields.parameters(field) else x for name, x in named.items()}


def field_for(
    nodes: Iterable[Node], variables: Collection[str], base: Field = QQ, index: str = "n"
) -> Field:
    """The extension of ``base`` by the radicals and the parameters in the text."""
    nodes = list(nodes)
    names = {name for node in nodes for name in node.names()} - set(variables)
    field = fields.adjoin(base, QQbar.gen()) if "I" in names else base
    for part in (part for node in nodes for part in node.walk() if part.is_call("sqrt")):
        if part.names() or any(inner.is_call("sqrt") for inner in part.args[0].walk()):
            raise part.fault("sqrt takes a rational number")
        field = fields.adjoin(field, QQbar(Literal(QQ)(part.args[0])).sqrt())
        if fields.constants(field).degree() > 16:
            raise part.fault("more than the limit of four independent square roots")
    return fields.with_parameters(field, names - {"I"} - set(fields.named_elements(field)), index)
