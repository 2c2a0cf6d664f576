"""Trees as LaTeX, and objects that a notebook typesets."""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import TYPE_CHECKING, ClassVar

from sage.misc.latex import latex_variable_name
from sage.structure.sage_object import SageObject

from ..formulas.residues import exact_branches
from ..formulas.tree import Node
from .parser import parse
from .printer import Binding, Printed, Printer, Spellings, sums_last

if TYPE_CHECKING:
    from sage.repl.rich_output.display_manager import DisplayManager
    from sage.repl.rich_output.output_basic import OutputBase


class Typeset(SageObject):
    """An object that a notebook shows as LaTeX, under Sage's kernel and under Python's."""

    def _repr_latex_(self) -> str:
        return rf"$\displaystyle {self._latex_()}$"

    def _repr_html_(self) -> str | None:
        """An object too long for one formula overrides this."""
        return None

    def _rich_repr_(self, display: DisplayManager, **options: object) -> OutputBase | None:
        output = display.types.OutputHtml
        if display.preferences.text is not None or output not in display.supported_output():
            return None
        formula = self._repr_html_() or rf"\(\displaystyle {for_html(self._latex_())}\)"
        return output(f"<html>{formula}</html>")


def for_html(latex: str) -> str:
    """LaTeX in which a browser sees no tag."""
    return latex.replace("<", r"\lt ").replace(">", r"\gt ")


def words(text: str) -> str:
    """Plain text within mathematics. Only there do LaTeX and browsers agree on special signs."""
    signs = {"^": r"\hat{\ }", "~": r"\sim ", "\\": r"\backslash ", ">=": r"\ge ", "<=": r"\le "}
    parts = re.split(r"(>=|<=|[<>]|[\^~\\_%&#{}$])", text)
    return "".join(
        signs.get(part, part if part in "<>" else "\\" + part) if i % 2 else rf"\text{{{part}}}"
        for i, part in enumerate(parts)
        if part
    )


def text_to_latex(text: str) -> str:
    return to_latex(parse(text))


def to_latex(tree: Node) -> str:
    return Latex()(tree)


_ELEMENTARY = ("log", "sin", "cos", "tan", "sinh", "cosh", "tanh", "arcsin", "arctan", "min", "max")


class Latex(Printer):
    names: ClassVar[Spellings] = {"I": r"\mathrm{i}", "oo": r"\infty"}
    functions: ClassVar[Spellings] = {
        "binomial": r"\binom{{{0}}}{{{1}}}",
        "gamma": r"\Gamma",
        "floor": r"\left\lfloor {0} \right\rfloor",
        "ceil": r"\left\lceil {0} \right\rceil",
        "sqrt": r"\sqrt{{{0}}}",
        "exp": r"\mathrm{{e}}^{{{0}}}",
        "rising_factorial": r"\left({0}\right)_{{{1}}}",
        "fibonacci": "F_{{{0}}}",
        "catalan_number": "C_{{{0}}}",
        "harmonic_number": "H_{{{0}}}",
        "q_binomial": r"\genfrac{{[}}{{]}}{{0pt}}{{}}{{{0}}}{{{1}}}_{{{2}}}",
        "q_pochhammer": r"\left({1}; {2}\right)_{{{0}}}",
        "hermite": "H_{{{0}}}({1})",
        "hermite_He": r"\mathit{{He}}_{{{0}}}({1})",
        "gen_laguerre": "L_{{{0}}}^{{({1})}}({2})",
        "jacobi_P": "P_{{{0}}}^{{({1}, {2})}}({3})",
        "gegenbauer": "C_{{{0}}}^{{({1})}}({2})",
        "legendre_P": "P_{{{0}}}({1})",
        "chebyshev_T": "T_{{{0}}}({1})",
        "chebyshev_U": "U_{{{0}}}({1})",
        "bessel_J": "J_{{{0}}}({1})",
        "arcsinh": r"\operatorname{{arsinh}}\left({0}\right)",
        "arctanh": r"\operatorname{{artanh}}\left({0}\right)",
    } | {name: "\\" + name for name in _ELEMENTARY}
    parentheses = arguments = r"\left({}\right)"

    def name(self, tree: Node) -> Printed:
        if shift := _shift(tree):
            return Printed(f"S_{shift[1]}" + "^{-1}" * bool(shift[2]))
        return Printed(self.names.get(tree.value) or latex_variable_name(tree.value))

    def function_name(self, name: str) -> str:
        return latex_variable_name(name)

    def power(self, tree: Node) -> Printed:
        base, exponent = tree.args
        if (shift := _shift(base)) and shift[2]:
            return Printed(f"S_{shift[1]}^{{-{self(exponent)}}}", Binding.POWER)
        return Printed(f"{self.bracketed(base, Binding.ATOM)}^{{{self(exponent)}}}", Binding.POWER)

    def product(self, tree: Node) -> Printed:
        """Tall factors follow the fraction, and a sum sign comes last."""
        below = [f.args[0] for f in tree.args if f.kind == "inverse"]
        above = [f for f in tree.args if f.kind != "inverse"]
        above.sort(key=lambda factor: factor.is_call("sum"))
        if not below:
            return Printed(self._side_by_side(above), Binding.PRODUCT)
        tall = [f for f in above if _is_tall(f)]
        top, bottom = (self._in_fraction(fs) for fs in ([f for f in above if f not in tall], below))
        fraction = rf"\frac{{{top}}}{{{bottom}}}"
        return Printed(f"{fraction} {self._side_by_side(tall)}".rstrip(), Binding.PRODUCT)

    def sum(self, tree: Node) -> Printed:
        return super().sum(sums_last(tree))

    def _in_fraction(self, factors: Sequence[Node]) -> str:
        return self(factors[0]) if len(factors) == 1 else self._side_by_side(factors) or "1"

    def _side_by_side(self, factors: Sequence[Node]) -> str:
        text = ""
        for place, factor in enumerate(factors, 1):
            is_open = place < len(factors) and any(f.is_call("sum") for f, _ in factor.factors())
            part = self.bracketed(factor, Binding.POWER if is_open else Binding.PRODUCT)
            is_number = part[0].isdigit() or (part.startswith(r"\frac") and text[-1:].isdigit())
            text += (r" \cdot " if is_number else r" \, ") + part if text else part
        return text

    def call(self, tree: Node) -> Printed:
        if tree.is_call("factorial"):
            is_plain = tree.args[0].kind in ("name", "number")
            argument = self(tree.args[0])
            return Printed((argument if is_plain else self.parentheses.format(argument)) + "!")
        if tree.is_call("sum", "product"):
            index, low, high = map(self, tree.args[1:])
            body = self.bracketed(tree.args[0], Binding.PRODUCT)
            text = rf"\{tree.value[:4]}_{{{index}={low}}}^{{{high}}} {body}"
            if tree.value == "product":
                return Printed(self.parentheses.format(text))
            return Printed(text, Binding.PRODUCT)
        if tree.is_call("harmonic_number") and tree.args[1:]:
            return Printed("H_{{{}}}^{{({})}}".format(*map(self, tree.args)), Binding.POWER)
        if tree.is_call("cases"):
            return self._cases(tree)
        text, binding = super().call(tree)
        # C_k^2 is a binomial to some readers.
        return Printed(text, Binding.POWER if tree.is_call("exp", "catalan_number") else binding)

    def _cases(self, tree: Node) -> Printed:
        index, branches = self(tree.args[0]), exact_branches(tree)
        conditions = [rf"\equiv {r} \pmod{{{len(branches)}}}" for r in range(len(branches))]
        if len(branches) == 2:
            conditions = [r"\text{ is even}", r"\text{ is odd}"]
        rows = (
            rf"\displaystyle {self(branch)} & \text{{if }} {index} {condition}"
            for branch, condition in zip(branches, conditions)
        )
        return Printed(r"\begin{cases} " + r" \\ ".join(rows) + r" \end{cases}", Binding.CLAUSE)


def _shift(tree: Node) -> re.Match[str] | None:
    """The parts of the name of a shift operator, such as ``Sn`` or its inverse ``Sni``."""
    return re.fullmatch("S([a-z])(i?)", tree.value) if tree.kind == "name" else None


def _is_tall(factor: Node) -> bool:
    """A shift counts too: it does not commute with the denominator."""
    base = factor.args[0] if factor.kind == "power" else factor
    if base.kind == "sum":
        return any(part.is_call("sum", "binomial") for part in base.walk())
    return base.is_call("binomial", "q_binomial", "sum", "product", "cases") or bool(_shift(base))
