"""Numbers, polynomials and trees as text that the parser reads back."""

from __future__ import annotations

from collections.abc import Iterable, Mapping

from sage.rings.rational_field import QQ

from ..algebra import fields
from ..algebra.fields import Polynomial, Rational, Scalar
from ..algebra.index import Index
from ..formulas import build
from ..formulas.residues import exact_branches
from ..formulas.tree import Node
from .printer import Binding, Printed, Printer


def _outside_brackets(text: str) -> str:
    depth, kept = 0, []
    for character in text:
        depth += (character == "(") - (character == ")")
        if depth == 0:
            kept.append(character)
    return "".join(kept)


def as_factor(text: str) -> str:
    """The text, bracketed if it is a sum or is negative."""
    return f"({text})" if any(c in "+-" for c in _outside_brackets(text)) else text


def as_atom(text: str) -> str:
    """The text, bracketed unless it can stand as a base or an exponent."""
    return f"({text})" if any(c in "+-*/^" for c in _outside_brackets(text)) else text


def power_text(base: str, exponent: object) -> str:
    return as_factor(base) if str(exponent) == "1" else f"{as_atom(base)}^{as_atom(str(exponent))}"


def sum_text(terms: Iterable[str]) -> str:
    first, *rest = list(terms) or ["0"]
    return first + "".join(f" - {t[1:]}" if t.startswith("-") else f" + {t}" for t in rest)


def scaled_text(coefficient: str, monomial: str) -> str:
    if not monomial:
        return coefficient
    if coefficient in ("1", "-1"):
        return coefficient[:-1] + monomial
    sign = "-" if coefficient.startswith("-") else ""
    if as_factor(coefficient[len(sign) :]) != coefficient[len(sign) :]:
        return f"({coefficient})*{monomial}"
    return f"{coefficient}*{monomial}"


def combination_text(pairs: Iterable[tuple[Scalar, str]]) -> str:
    """A sum of coefficients times monomials; the empty monomial is 1."""
    return sum_text(scaled_text(scalar_text(c), monomial) for c, monomial in pairs if c)


def quotient_text(top: str, bottom: str) -> str:
    if bottom == "1":
        return top
    sign = "-" if top.startswith("-") and as_factor(top[1:]) == top[1:] else ""
    simple = not any(c in "+-*/" for c in _outside_brackets(bottom))
    return f"{sign}{as_factor(top[len(sign) :])}/{bottom if simple else f'({bottom})'}"


def scalar_text(value: Scalar) -> str:
    return to_text(build.scalar(value))


def definitions(field: fields.Field) -> dict[str, str]:
    """What the name of an algebraic number in :func:`scalar_text` means, if there is one."""
    base = fields.constants(field)
    if base is QQ or fields.radicals(base) is not None:
        return {}
    value = str(fields.complex_value(base.gen())).replace("?", "")
    polynomial = base.polynomial().change_variable_name("z")
    return {base.variable_name(): f"the root of {polynomial} near {value}"}


def polynomial_text(index: Index, p: Polynomial, variable: str) -> str:
    def monomial(i: int) -> str:
        if index.is_q:
            return power_text("q", scaled_text(str(i), variable))
        return power_text(variable, i)

    pairs = [(c, monomial(i) if i else "") for i, c in enumerate(p.list())]
    return combination_text(pairs if index.is_q else reversed(pairs))


def rational_text(index: Index, f: Rational, variable: str) -> str:
    top, bottom = index.split(f)
    if bottom.degree() > 0:
        top, bottom = index.integral([top, bottom])
    return quotient_text(*(polynomial_text(index, p, variable) for p in (top, bottom)))


def to_text(tree: Node, names: Mapping[str, str] | None = None) -> str:
    """A tree in the standard spelling, with some names replaced."""
    return (_Renaming(names) if names else Printer())(tree)


def for_people(tree: Node) -> str:
    """As :func:`to_text`, but with a formula by residue in words."""
    return InWords()(tree)


class _Renaming(Printer):
    def __init__(self, names: Mapping[str, str]) -> None:
        self.renamed = names

    def name(self, tree: Node) -> Printed:
        return Printed(self.function_name(tree.value))

    def function_name(self, name: str) -> str:
        return self.renamed.get(name, name)


class InWords(Printer):
    def call(self, tree: Node) -> Printed:
        if not tree.is_call("cases"):
            return super().call(tree)
        index, branches = self(tree.args[0]), exact_branches(tree)
        period = len(branches)
        conditions = [f"== {r} (mod {period})" for r in range(period)]
        if period == 2:
            conditions = ["is even", "is odd"]
        clauses = (
            f"{self.bracketed(branch, Binding.SUM)} if {index} {condition}"
            for branch, condition in zip(branches, conditions)
        )
        return Printed(", ".join(clauses), Binding.CLAUSE)
