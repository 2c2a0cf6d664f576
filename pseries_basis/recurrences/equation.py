"""A linear equation ``p_0(n) a(n) + ... + p_r(n) a(n+r) = rhs(n)``, and how a tree becomes one."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import reduce
from typing import Any

from ..algebra import fields
from ..algebra.fields import Rational, Scalar
from ..algebra.index import Index
from ..errors import InputError
from ..formulas import build
from ..formulas.limits import check_order
from ..formulas.tree import Node
from ..formulas.values import Literal
from ..notation.printing import to_text
from ..operators import euclid
from ..operators.euclid import Operator
from ..operators.ore import Style
from .read_term import TermReader
from .term import TermSum

_NO_TERMS = {
    "sum": "a recurrence cannot hold a sum; give a formula to DefiniteSum",
    "cases": "a recurrence cannot hold cases, nor a double factorial of either parity",
    "floor": "a recurrence cannot hold a floor or a remainder; write a parity with (-1)^n",
}


@dataclass(frozen=True)
class TypedSide:
    """A right-hand side read literally: ``scale(n)`` times the tree at ``n + shift``."""

    node: Node
    variable: str
    index: Index
    scale: Rational
    sequence: str = ""  # its terms in the tree count as 0
    shift: int = 0

    def value(self, n: int) -> Scalar | None:
        zero = self.index.field.zero()
        literal = Literal(
            self.index.field, {self.variable: n + self.shift}, {self.sequence: lambda _: zero}
        )
        try:
            return literal(self.node) * self.index.at(self.scale, n)
        except (InputError, ZeroDivisionError):
            return None


@dataclass(frozen=True)
class Equation:
    """
    The right-hand side is ``rhs`` from index ``rhs_start`` on, and ``typed`` before that.

    The user's ``n`` is ours plus ``shift``. At the ``undefined`` indices their equation
    divides by zero, and says nothing.
    """

    index: Index
    operator: Operator
    rhs: TermSum
    rhs_start: int = 0
    typed: TypedSide | None = None
    shift: int = 0
    undefined: frozenset[int] = frozenset()
    style: Style | None = None
    spelling: str = ""  # of an inhomogeneous equation, in the user's n, with {0} for its name

    @classmethod
    def homogeneous(cls, index: Index, operator: Operator, style: Style | None = None) -> Equation:
        return cls(index, operator, TermSum(index), style=style)

    @property
    def order(self) -> int:
        return len(self.operator) - 1

    def is_homogeneous(self) -> bool:
        return self.typed is None

    def without_rhs(self) -> Equation:
        return Equation.homogeneous(self.index, self.operator, self.style)

    def right_side(self, n: int) -> Scalar | None:
        """The value at ``n``, or ``None`` where it has none."""
        if self.typed is not None and n < self.rhs_start:
            return self.typed.value(n)
        return self.rhs(n)

    def annihilator(self) -> Operator:
        """An operator that kills every solution, from ``rhs_start`` on."""
        if not self.rhs:
            return self.operator
        return euclid.multiply(self.index, self.rhs.annihilator(), self.operator)

    def over(self, index: Index) -> Equation:
        if index is self.index:
            return self
        operator = [index.adopt(p, self.index) for p in self.operator]
        return replace(self, index=index, operator=operator, rhs=self.rhs.over(index))

    def text(self, name: str) -> tuple[str, int]:
        """The equation in words that can be read back, and how far its ``n`` is from ours."""
        if self.typed is None:
            return f"{left_side(self.index, dict(enumerate(self.operator)), name)} = 0", 0
        return self.spelling.format(name), self.shift


def left_side(index: Index, terms: Mapping[int, Rational], name: str) -> str:
    n = build.name(index.variable)
    parts = (
        build.scaled(
            build.rational(index, f, n), build.call(name, build.total([n, build.number(i)]))
        )
        for i, f in sorted(terms.items(), reverse=True)
        if f
    )
    return to_text(build.total(parts))


class _Form:
    """A linear form in the terms of the sequence, by shift. The key ``None`` holds the rest."""

    def __init__(self, parts: Mapping[int | None, TermSum]) -> None:
        self.parts = dict(parts)

    def __add__(self, other: _Form) -> _Form:
        parts = self.parts.copy()
        for shift, value in other.parts.items():
            parts[shift] = parts[shift] + value if shift in parts else value
        return _Form(parts)

    def __neg__(self) -> _Form:
        return _Form({shift: -value for shift, value in self.parts.items()})


class _FormReader:
    def __init__(self, index: Index, sequence: str, variable: str) -> None:
        self.terms, self.sequence = TermReader(index, variable), sequence

    def _involves(self, node: Node) -> bool:
        return any(part.is_call(self.sequence) for part in node.walk())

    def __call__(self, node: Node) -> _Form:
        if not self._involves(node):
            return _Form({None: self.terms(node)})
        if node.kind == "sum":
            return sum(map(self, node.args), _Form({}))
        if node.kind == "negative":
            return -self(node.args[0])
        if node.is_call(self.sequence):
            return _Form({self._shift(node): self.terms.lift(1)})
        unknown = [arg for arg in node.args if self._involves(arg)]
        if node.kind != "product" or len(unknown) > 1:
            culprit = unknown[1] if node.kind == "product" else node
            raise culprit.fault("the equation is nonlinear")
        others = (self.terms(arg) for arg in node.args if arg is not unknown[0])
        scale = reduce(TermSum.__mul__, others)
        return _Form({shift: scale * value for shift, value in self(unknown[0]).parts.items()})

    def _shift(self, node: Node) -> int:
        variable = self.terms.variable
        wanted = f"the index of {self.sequence} must be {variable} plus an integer"
        if len(node.args) != 1 or self._involves(node.args[0]):
            raise node.fault(wanted)
        try:
            slope, shift = map(fields.as_integer, self.terms.linear(node.args[0], [variable]))
        except InputError:
            raise node.fault(wanted) from None
        if slope != 1 or shift is None:
            raise node.fault(wanted)
        return shift


def read_equation(sides: list[Node], index: Index, sequence: str, variable: str) -> Equation:
    """The equation between two sides; a missing right side is 0."""
    node = sides[0].derive("sum", sides[0], *(s.derive("negative", s) for s in sides[1:]))
    for part in node.walk():
        if part.is_call(*_NO_TERMS) and variable in part.names():
            raise part.fault(_NO_TERMS[part.value])
    reader = _FormReader(index, sequence, variable)
    parts = reader(node).parts
    rest = parts.pop(None, TermSum(index))
    coefficients: dict[Any, TermSum] = {shift: value for shift, value in parts.items() if value}
    if not coefficients:
        raise InputError(f"the terms in {sequence} cancel, so no equation is left")
    core = next(iter(coefficients.values())).terms[0].core
    if any(term.core != core for value in coefficients.values() for term in value.terms) or (
        rest and not core.is_trivial()
    ):
        raise InputError(
            f"the coefficients of {sequence} must be polynomial or rational in {variable}"
        )
    terms = {shift: value.terms[0].rational for shift, value in coefficients.items()}
    typed = TypedSide(node, variable, index, -index.ring.one(), sequence)
    # A part that is zero for large n, such as binomial(1, n), still counts at the start.
    if not rest and not any(typed.value(n) for n in range(reader.terms.start)):
        return _assemble(index, terms, min(terms))
    equation = _assemble(index, terms, min(terms), (-rest, reader.terms.start, typed))
    texts = [to_text(side, {sequence: "{0}", variable: "n"}) for side in sides] + ["0"]
    return replace(equation, spelling=" = ".join(texts[:2]))


def equation_of(
    index: Index, terms: Mapping[int, Rational], style: Style | None = None, rhs: Node | None = None
) -> Equation:
    """From an operator, which keeps its lowest shift unless that is negative."""
    if not terms:
        raise InputError("the operator is zero, so every sequence solves it")
    if rhs is None:
        return replace(_assemble(index, terms, min(0, *terms)), style=style)
    variable = "x" if "x" in rhs.names() - set(fields.parameters(index.field)) else "n"
    reader = TermReader(index, variable)
    value = reader(rhs)
    typed = TypedSide(rhs, variable, index, index.ring.one())
    equation = _assemble(index, terms, min(0, *terms), (value, reader.start, typed))
    spelling = f"{left_side(index, terms, '{0}')} = {to_text(rhs, {variable: 'n'})}"
    return replace(equation, style=style, spelling=spelling)


def _assemble(
    index: Index,
    terms: Mapping[int, Rational],
    low: int,
    right: tuple[TermSum, int, TypedSide] | None = None,
) -> Equation:
    """Clear denominators, and renumber so that the shift ``low`` becomes 0."""
    check_order(max(terms) - low)
    zero = index.ring.zero()
    polynomials, denominator = index.clear([terms.get(s, zero) for s in range(low, max(terms) + 1)])
    constant = index.integral_scale(polynomials)
    operator = [index.shift(p * constant, -low) for p in polynomials]
    scale = index.shift(denominator * constant, -low)
    undefined = frozenset(index.integer_roots(scale))
    if right is None:
        return Equation(index, operator, TermSum(index), shift=-low, undefined=undefined)
    value, start, typed = right
    rhs = TermSum(index, (term.scaled(scale) for term in value.shifted(-low).terms))
    typed = replace(typed, scale=typed.scale * scale, shift=-low)
    return Equation(index, operator, rhs, max(start + low, rhs.start), typed, -low, undefined)
