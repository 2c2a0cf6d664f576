"""Parsed text as LaTeX, with the factors in the order in which they were written."""

from __future__ import annotations

from typing import Any

from sage.misc.latex import latex_variable_name
from sage.structure.sage_object import SageObject

from ..formulas.tree import Node
from .parser import parse

_NAMES = {"Sn": "S_n", "Sni": "S_n^{-1}", "I": r"\mathrm{i}", "oo": r"\infty"}
_TEMPLATES = {
    "binomial": r"\binom{{{0}}}{{{1}}}",
    "gamma": r"\Gamma\left({0}\right)",
    "floor": r"\left\lfloor {0} \right\rfloor",
    "sqrt": r"\sqrt{{{0}}}",
    "exp": r"\mathrm{{e}}^{{{0}}}",
    "q_binomial": r"\genfrac{{[}}{{]}}{{0pt}}{{}}{{{0}}}{{{1}}}_{{{2}}}",
    "q_pochhammer": r"\left({1}; {2}\right)_{{{0}}}",
    "hermite": r"H_{{{0}}}({1})",
    "hermite_He": r"\mathit{{He}}_{{{0}}}({1})",
    "gen_laguerre": r"L_{{{0}}}^{{({1})}}({2})",
    "jacobi_P": r"P_{{{0}}}^{{({1}, {2})}}({3})",
    "gegenbauer": r"C_{{{0}}}^{{({1})}}({2})",
    "legendre_P": r"P_{{{0}}}({1})",
    "chebyshev_T": r"T_{{{0}}}({1})",
    "chebyshev_U": r"U_{{{0}}}({1})",
    "bessel_J": r"J_{{{0}}}({1})",
}


class Typeset(SageObject):
    """An object that a notebook shows as LaTeX, under Sage's kernel and under Python's."""

    def _repr_latex_(self) -> str:
        return rf"$\displaystyle {self._latex_()}$"

    def _rich_repr_(self, display: Any, **options: Any) -> Any:
        html = display.types.OutputHtml
        if display.preferences.text is None and html in display.supported_output():
            return html(rf"<html>\(\displaystyle {self._latex_()}\)</html>")
        return None


def text_to_latex(text: str) -> str:
    return to_latex(parse(text))


def _bracketed(node: Node, bare: bool) -> str:
    return to_latex(node) if bare else rf"\left({to_latex(node)}\right)"


def _factors(nodes: list[Node]) -> str:
    text = ""
    for node in nodes:
        part = _bracketed(node, len(nodes) == 1 or node.kind not in ("sum", "negative"))
        text += (r" \cdot " if part[0].isdigit() else r" \, ") + part if text else part
    return text or "1"


def _call(node: Node) -> str:
    args = [to_latex(arg) for arg in node.args]
    if node.value == "factorial":
        return _bracketed(node.args[0], node.args[0].kind in ("name", "number")) + "!"
    if node.is_call("sum", "product"):
        body = _bracketed(node.args[0], node.args[0].kind != "sum")
        symbol = rf"\{node.value[:4]}_{{{args[1]}={args[2]}}}^{{{args[3]}}}"
        return f"{symbol} {body}" if node.value == "sum" else rf"\left({symbol} {body}\right)"
    if node.value in _TEMPLATES:
        return _TEMPLATES[node.value].format(*args)
    return rf"{latex_variable_name(node.value)}\left({', '.join(args)}\right)"


def to_latex(node: Node) -> str:
    if node.kind == "number":
        return str(node.value)
    if node.kind == "name":
        return _NAMES.get(node.value) or latex_variable_name(node.value)
    if node.kind == "call":
        return _call(node)
    if node.kind == "negative":
        return "-" + _bracketed(node.args[0], node.args[0].kind not in ("sum", "negative"))
    if node.kind == "sum":
        first, *rest = map(to_latex, node.args)
        return first + "".join(f" - {t[1:]}" if t[0] == "-" else f" + {t}" for t in rest)
    if node.kind == "power":
        base, exponent = node.args
        if base.value == "Sni":
            return f"S_n^{{-{to_latex(exponent)}}}"
        bare = base.kind in ("name", "number", "call") and not base.is_call("exp", "sum")
        return f"{_bracketed(base, bare)}^{{{to_latex(exponent)}}}"
    factors = node.args if node.kind == "product" else (node,)
    above = [f for f in factors if f.kind != "inverse"]
    below = [f.args[0] for f in factors if f.kind == "inverse"]
    return rf"\frac{{{_factors(above)}}}{{{_factors(below)}}}" if below else _factors(above)
