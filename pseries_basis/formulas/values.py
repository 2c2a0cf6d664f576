"""Exact values of parsed text, and the ground field that they need."""

from __future__ import annotations

import operator
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from functools import reduce
from typing import Any

from sage.libs.pari import pari
from sage.misc.misc_c import prod
from sage.rings.integer_ring import ZZ
from sage.rings.qqbar import QQbar
from sage.rings.rational_field import QQ

from ..algebra import fields
from ..algebra.fields import Field, Scalar
from .tree import Node

_ARITY = {"binomial": 2, "product": 4, "sum": 4, "q_binomial": 3, "q_pochhammer": 3}
_ARITY |= {"rising_factorial": 2}
_VARIADIC = ("harmonic_number", "min", "max", "cases")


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
        is_fixed = node.kind == "call" and node.value not in _VARIADIC
        if is_fixed and len(node.args) != _ARITY.get(node.value, 1):
            raise node.fault(f"{node.value} takes {_ARITY.get(node.value, 1)} argument(s)")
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
    """The value of a formula read literally, given values for its variables and sequences."""

    def __init__(
        self,
        field: Field,
        values: Mapping[str, Scalar] | None = None,
        sequences: Mapping[str, Callable[[int], Scalar]] | None = None,
    ) -> None:
        super().__init__(field)
        self.sequences = sequences or {}
        self.values = {**fields.named_elements(field), **(values or {})}

    def __call__(self, node: Node) -> Scalar:
        return self.fold(node)

    def integer(self, node: Node, what: str) -> int:
        value = fields.as_integer(self(node))
        if value is None:
            raise node.fault(f"{what} must be an integer")
        return value

    def number(self, node: Node) -> Scalar:
        return self.field(node.value)

    def name(self, node: Node) -> Scalar:
        if node.value in self.values:
            return self.field(self.values[node.value])
        if node.value == "I":
            return fields.convert(QQbar.gen(), self.field)
        raise node.fault(f"{node.value} has no value here")

    def power(self, node: Node) -> Scalar:
        return self(node.args[0]) ** self.integer(node.args[1], "an exponent")

    def call(self, node: Node) -> Scalar:
        function, args = node.value, node.args
        if function in ("factorial", "gamma"):
            k = self.integer(args[0], f"the argument of {function}") - (function == "gamma")
            if k < 0:
                raise node.fault("the factorial of a negative integer has no value")
            return self.field(ZZ(k).factorial())
        if function == "binomial":
            return binomial(self(args[0]), self.integer(args[1], "the lower argument"))
        if function == "rising_factorial":
            base, length = self(args[0]), self.integer(args[1], "a length")
            above, below = (base + i for i in range(length)), (base + i for i in range(length, 0))
            return self.field(prod(above)) / prod(below)
        if function in ("fibonacci", "catalan_number", "harmonic_number"):
            return self.field(self._named_number(node))
        if function in ("min", "max"):
            choose = min if function == "min" else max
            return self.field(choose(self.integer(arg, "an argument") for arg in args))
        if function == "cases":
            return self(args[1 + self.integer(args[0], "an index") % (len(args) - 1)])
        if function in ("sqrt", "floor", "ceil"):
            rational = fields.as_rational(self(args[0]))
            if rational is None:
                raise node.fault(f"{function} takes a rational number")
            if function != "sqrt":
                return self.field(rational.floor() if function == "floor" else rational.ceil())
            return fields.convert(QQbar(rational).sqrt(), self.field)
        if function in ("sum", "product"):
            low, high = (self.integer(arg, "a limit") for arg in args[2:])
            values = (
                Literal(self.field, {**self.values, args[1].value: i}, self.sequences)(args[0])
                for i in range(low, high + 1)
            )
            return self.field(sum(values) if function == "sum" else prod(values))
        if function == "q_pochhammer":
            a, q = self(args[1]), self(args[2])
            return self.field(prod(1 - a * q**i for i in range(self.integer(args[0], "a length"))))
        if function == "q_binomial":
            n, k, q = self.integer(args[0], "n"), self.integer(args[1], "k"), self(args[2])
            factors = ((1 - q ** (n - i)) / (1 - q ** (i + 1)) for i in range(k))
            return self.field(prod(factors) if k >= 0 else 0)
        if function in self.sequences:
            value = self.sequences[function](self.integer(args[0], "an index"))
            return fields.convert(value, self.field)
        return super().call(node)

    def _named_number(self, node: Node) -> Scalar:
        k, *order = (self.integer(arg, "an index") for arg in node.args)
        if node.value == "fibonacci":
            return ZZ(pari(k).fibonacci())
        if k < 0 or order[1:]:
            raise node.fault(f"{node.value} has no value here")
        if node.value == "catalan_number":
            return ZZ(2 * k).binomial(k) // (k + 1)
        return QQ.sum(QQ(i) ** -(order or [1])[0] for i in range(1, k + 1))


def binomial(top: Scalar, k: int) -> Scalar:
    """The polynomial ``top*(top - 1)*.../k!``, and 0 for negative ``k``."""
    ring = top.parent()
    if k < 0:
        return ring.zero()
    if ring is QQ and top.denominator() == 1:
        return QQ(top.numerator().binomial(k))
    return ring(prod(top - i for i in range(k))) * (1 / ZZ(k).factorial())


def field_for(nodes: Iterable[Node], variables: Collection[str], base: Field = QQ) -> Field:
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
    return fields.with_parameters(field, names - {"I"} - set(fields.named_elements(field)))
