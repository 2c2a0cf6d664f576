"""Numbers, polynomials and trees as text that the parser reads back."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from types import MappingProxyType

from sage.rings.rational_field import QQ

from ..algebra import fields, linear
from ..algebra.fields import Polynomial, Rational, Scalar
from ..algebra.index import Index
from ..formulas.tree import Node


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
    rational = fields.as_rational(value)
    if rational is not None:
        return str(rational)
    constant = fields.as_constant(value)
    if constant is not None:
        return _algebraic_text(constant)
    top, bottom = (fields.monomials(p) for p in (value.numerator(), value.denominator()))
    lead = max(bottom.items())[1]
    scale = QQ.one().numerator()
    for c in (*top.values(), *bottom.values()):
        scale = scale.lcm((c / lead).denominator())
    names = fields.parameters(value.parent())
    return quotient_text(
        *(
            combination_text(
                (c / lead * scale, "*".join(power_text(v, e) for v, e in zip(names, es) if e))
                for es, c in sorted(part.items(), reverse=True)
            )
            for part in (top, bottom)
        )
    )


def _algebraic_text(value: Scalar) -> str:
    field = value.parent()
    radicals = fields.radicals(field)
    if radicals is None:
        name = field.variable_name()
        pairs = [(c, power_text(name, i) if i else "") for i, c in enumerate(value.list())][::-1]
    else:
        vectors = [root.list() for _, root in radicals] + [(-value).list()]
        (relation,) = linear.relations(vectors, QQ)
        names = {1: "", -1: "I"}
        pairs = [(c, names.get(d, f"sqrt({d})")) for c, (d, _) in zip(relation, radicals)]
    scale = QQ.one().numerator()
    for c, _ in pairs:
        scale = scale.lcm(c.denominator())
    return quotient_text(combination_text((c * scale, m) for c, m in pairs), str(scale))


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


def to_text(node: Node, names: Mapping[str, str] = MappingProxyType({})) -> str:
    """A tree in the standard spelling, with some names replaced."""
    args = [to_text(arg, names) for arg in node.args]
    if node.kind == "number":
        return str(node.value)
    if node.kind == "name":
        return names.get(node.value, node.value)
    if node.kind == "call":
        return f"{names.get(node.value, node.value)}({', '.join(args)})"
    if node.kind == "sum":
        return sum_text(args)
    if node.kind == "negative":
        return "-" + as_factor(args[0])
    if node.kind == "power":
        return f"{as_atom(args[0])}^{as_atom(args[1])}"
    if node.kind == "inverse":
        return quotient_text("1", args[0]) if args[0] != "1" else "1/1"
    parts = (
        t[1:] if arg.kind == "inverse" else "*" + as_factor(t) for arg, t in zip(node.args, args)
    )
    text = "".join(parts)
    return text[1:] if text[0] == "*" else "1" + text
