"""The parts of a formula that are rational or linear in its variables: arguments and limits."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from sage.rings.integer_ring import ZZ
from sage.rings.rational_field import QQ

from ...algebra import fields
from ...algebra.fields import Scalar
from ...errors import InputError
from ...formulas import build
from ...formulas.formula import Formula
from ...formulas.limits import MAX_DEGREE, MAX_INDEX
from ...formulas.tree import Node
from ...formulas.values import Literal
from ...notation.printing import to_text
from . import ratios, regions
from .ratios import Ratio
from .scope import Linear, Scope, cleared, denominator

PIECEWISE = ("floor", "ceil", "min", "max")
ARITHMETIC = ("sum", "negative", "product", "inverse")
AS_DIVISOR = "is not hypergeometric, so it cannot be a divisor"


class NoValue(InputError):
    """A part of a formula that has a value nowhere in its scope."""


class NotLinear(InputError):
    """An argument or a limit that is not."""


def _not_linear(node: Node, scope: Scope) -> NotLinear:
    variables = " and ".join(sorted(free_names(node) & scope.names()))
    return NotLinear(f"{to_text(node)} is not linear in {variables} with rational slopes")


def refusal(node: Node, complaint: str = "is not hypergeometric") -> InputError:
    """It prints the part, since a formula that no one typed has no text to point into."""
    return InputError(f"{to_text(node)} {complaint}")


def free_names(node: Node) -> set[str]:
    if node.kind == "name":
        return {node.value}
    if node.is_call("sum", "product") and len(node.args) == 4:
        body, name, low, high = map(free_names, node.args)
        return (body - name) | low | high
    return {name for arg in node.args for name in free_names(arg)}


class Arguments:
    """Reads the rational parts of one formula."""

    def __init__(self, formula: Formula) -> None:
        self.formula = formula
        self._literal = Literal(formula.field, sequences=dict(formula.sequences))

    def is_constant(self, node: Node, scope: Scope) -> bool:
        return not free_names(node) & scope.names()

    def constant(self, node: Node) -> Scalar:
        try:
            return self._literal(node)
        except InputError as error:
            raise NoValue(str(error)) from None

    def whole(self, node: Node, scope: Scope) -> int | None:
        """The value, if it is a constant integer."""
        return fields.as_integer(self.constant(node)) if self.is_constant(node, scope) else None

    def is_rational(self, node: Node, scope: Scope) -> bool:
        """Whether it is a rational function of the variables, and of ``floor`` and its like."""
        if node.kind == "name" or node.is_call(*PIECEWISE) or self.is_constant(node, scope):
            return True
        if node.kind == "power" or (node.is_call("binomial") and len(node.args) == 2):
            degree = self.whole(node.args[1], scope)
            limit = MAX_DEGREE if node.kind == "call" else MAX_INDEX
            is_small = degree is not None and abs(degree) <= limit
            return is_small and self.is_rational(node.args[0], scope)
        return node.kind in ARITHMETIC and all(self.is_rational(a, scope) for a in node.args)

    def resolved(self, nodes: Sequence[Node], scope: Scope) -> list[Scope]:
        """Parts in which each call of ``floor`` or its like is bound to a linear value."""
        parts = [scope]
        for node in nodes:
            parts = [inner for part in parts for inner in self._resolved(node, part)]
        return parts

    def _resolved(self, node: Node, scope: Scope) -> list[Scope]:
        if self.is_constant(node, scope):
            return [scope]
        if not self.is_rational(node, scope):
            raise _not_linear(node, scope)
        parts = self.resolved(node.args, scope)
        if node.is_call(*PIECEWISE):
            return [inner for part in parts for inner in self._decided(node, part)]
        return parts

    def _decided(self, node: Node, scope: Scope) -> Iterator[Scope]:
        values = [self.ordered(arg, scope) for arg in node.args]
        if node.is_call("floor", "ceil"):
            for part, ((constant, *slopes),) in scope.by_residue(values):
                rounded = QQ(constant).floor() if node.value == "floor" else QQ(constant).ceil()
                yield part.binding(node, (rounded, *slopes))
            return
        sign = 1 if node.value == "max" else -1
        for i, value in enumerate(values):
            gaps = [cleared(regions.times(regions.minus(value, v), sign)) for v in values]
            for part in scope.where(regions.plus(gap, -(j < i)) for j, gap in enumerate(gaps)):
                yield part.binding(node, value)

    def rational(self, node: Node, scope: Scope) -> Ratio:
        """Of a rational part, in a scope that resolves it."""
        space = scope.space
        if (value := scope.lookup(node)) is not None:
            return Ratio(space.linear(value))
        if self.is_constant(node, scope):
            return space.constant(self.constant(node))
        if node.kind in ("sum", "product"):
            parts = [self.rational(arg, scope) for arg in node.args]
            return ratios.total(parts) if node.kind == "sum" else ratios.product(parts)
        base = self.rational(node.args[0], scope)
        if node.kind == "negative":
            return -base
        degree = -1 if node.kind == "inverse" else fields.integer(self.constant(node.args[1]))
        if node.kind == "call":
            falling = [ratios.total([base, Ratio(space.ring(-i))]) for i in range(degree)]
            scale = 1 / ZZ(degree).factorial() if degree >= 0 else 0
            return ratios.product([Ratio(space.ring(scale)), *falling])
        if degree < 0 and not base:
            raise NoValue(f"{to_text(node)} is a division by zero")
        return base.factored() ** degree

    def linear(self, node: Node, scope: Scope) -> Linear:
        ratio = self.rational(node, scope).cancelled()
        value = linear_form(scope, ratio)
        if value is None:
            raise _not_linear(node, scope)
        return value

    def ordered(self, node: Node, scope: Scope) -> Linear:
        """A linear value without parameters, which can be compared and rounded."""
        constant, *slopes = self.linear(node, scope)
        if (rational := fields.as_rational(constant)) is None:
            raise refusal(node, "must be a rational number here, with no parameter in it")
        return (rational, *slopes)

    def integral(self, nodes: Sequence[Node], scope: Scope) -> Iterator[tuple[Scope, list[Linear]]]:
        """Parts in which these arguments have integer slopes, with their values."""
        for part in self.resolved(nodes, scope):
            yield from part.by_residue([self.linear(node, part) for node in nodes])

    def inside(self, node: Node, scope: Scope) -> Iterator[Scope]:
        """The scopes of the body of a sum or a product."""
        _, name, low, high = node.args
        limits = [(high, 1), (low, -1)]
        awkward = [tree for tree, sign in limits if self._bounds(tree, sign, scope) is None]
        for part in self.resolved(awkward, scope):
            inner, variable = part.deeper()
            forms = [
                regions.minus(bound, regions.times(variable, sign))
                for tree, sign in limits
                for bound in self._bounds(tree, sign, part)
                or [regions.times(self.ordered(tree, part), sign)]
            ]
            yield from inner.binding(name, variable).where(forms)

    def is_plain(self, node: Node, scope: Scope) -> bool:
        """Whether it is a rational function of the variables alone."""
        return self.is_rational(node, scope) and all(
            self.is_constant(part, scope) for part in node.walk() if part.is_call(*PIECEWISE)
        )

    def _bounds(self, node: Node, sign: int, scope: Scope) -> list[Linear] | None:
        """
        Values such that an integer is at most ``sign*node`` exactly if it is at most each of them.

        This spares most limits a split by residue. It is ``None`` for the others.
        """
        if self.is_plain(node, scope):
            return [regions.times(self.ordered(node, scope), sign)]
        if node.kind == "negative":
            return self._bounds(node.args[0], -sign, scope)
        if node.is_call(*(("floor", "min") if sign > 0 else ("ceil", "max"))):
            found = [self._bounds(arg, sign, scope) for arg in node.args]
            return None if None in found else [bound for each in found for bound in each or ()]
        if node.is_call("floor", "ceil") and self.is_plain(node.args[0], scope):
            value = regions.times(self.ordered(node.args[0], scope), sign)
            return [regions.plus(value, 1 - 1 / denominator(value))]
        if node.kind == "sum":
            bent, *others = sorted(node.args, key=lambda arg: self.is_plain(arg, scope))
            rest = build.total(others)
            if self.is_plain(rest, scope) and denominator(shift := self.ordered(rest, scope)) == 1:
                bounds = self._bounds(bent, sign, scope)
                return bounds and [regions.added(b, regions.times(shift, sign)) for b in bounds]
        return None


def linear_form(scope: Scope, ratio: Ratio) -> Linear | None:
    """The function as a constant and rational slopes, if it is such."""
    space = scope.space
    top, bottom = space.coefficients(ratio.numerator()), space.coefficients(ratio.denominator())
    if any(map(sum, bottom)) or any(sum(exponents) > 1 for exponents in top):
        return None
    (scale,) = bottom.values()
    constant, *slopes = (
        top.get(regions.unit(space.length, i)[1:], space.field.zero()) / scale
        for i in range(space.length)
    )
    slopes = list(map(fields.as_rational, slopes))
    return None if any(a is None for a in slopes) else (constant, *slopes)
