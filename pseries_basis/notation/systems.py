"""The notations of other systems, each as what differs from the package's own."""

from __future__ import annotations

import keyword
import re
from collections.abc import Collection, Sequence
from typing import ClassVar

from cypari2.pari_instance import Pari_auto  # type: ignore[import-untyped]

from ..algebra import fields
from ..formulas import build
from ..formulas.conventions import Habits
from ..formulas.tree import Node
from .latex import Latex
from .printer import Binding, Printed, Printer, Spellings

_CONSTANTS = ("I", "oo", "pi")
_TRIGONOMETRIC = ("sin", "cos", "tan", "sinh", "cosh", "tanh")
_INVERSES = ("sin", "tan", "sinh", "tanh")
_CAPITALISED_POLYNOMIALS = {
    "hermite": "HermiteH",
    "gen_laguerre": "LaguerreL",
    "jacobi_P": "JacobiP",
    "gegenbauer": "GegenbauerC",
    "legendre_P": "LegendreP",
    "chebyshev_T": "ChebyshevT",
    "chebyshev_U": "ChebyshevU",
    "bessel_J": "BesselJ",
}


def _is_sequence(tree: Node) -> bool:
    return tree.kind == "call" and tree.value not in {
        *Latex.functions,
        "sum",
        "product",
        "factorial",
        "cases",
    }


class System(Printer):
    """A printer for some trees. It knows them all, so that it can rename without a clash."""

    lacks: Collection[str] = ()  # functions that have to be written out
    habits = Habits()
    equals = "="
    equations = "{{{}}}"

    def __init__(self, *trees: Node) -> None:
        self.parts = [part for tree in trees for part in tree.walk()]
        taken = {part.value for part in self.parts if part.kind in ("name", "call")}
        self.renamed: dict[str, str] = {}
        own = {p.value for p in self.parts if p.kind == "name" or _is_sequence(p)}
        for name in sorted(own):
            if name not in _CONSTANTS and self.is_reserved(name):
                used = [*taken, *self.renamed.values()]
                self.renamed[name] = fields.free_name([self.substitute(name)], used)

    def is_reserved(self, name: str) -> bool:
        return False

    def substitute(self, name: str) -> str:
        return name + "_"

    def name(self, tree: Node) -> Printed:
        return (
            Printed(self.renamed[tree.value]) if tree.value in self.renamed else super().name(tree)
        )

    def function_name(self, name: str) -> str:
        return self.renamed.get(name, name)

    def equation(self, left: Node, right: Node) -> str:
        return f"{self(left)} {self.equals} {self(right)}"

    def factorial(self, tree: Node) -> Printed:
        """With the sign after it. It is no exponent as it stands, since ``2^n!`` is unclear."""
        return Printed(self.bracketed(tree.args[0], Binding.ATOM) + "!", Binding.POWER)

    def power(self, tree: Node) -> Printed:
        base, exponent = tree.args
        if not base.is_call("factorial"):
            return super().power(tree)
        return Printed(
            self(base) + self.caret + self.bracketed(exponent, Binding.ATOM), Binding.POWER
        )

    def branches(self, cases: Node, condition: str) -> list[tuple[str, str]]:
        """Pairs of a condition and a value. The template takes the index, period and residue."""
        index, *branches = cases.args
        text = self.bracketed(index, Binding.ATOM)
        return [(condition.format(text, len(branches), r), self(b)) for r, b in enumerate(branches)]


class Sage(System):
    lacks = ("cases",)

    def is_reserved(self, name: str) -> bool:
        return keyword.iskeyword(name)

    def call(self, tree: Node) -> Printed:
        text, binding = super().call(tree)
        indices = {part.args[1].value for part in self.parts if part.is_call("sum", "product")}
        if tree.is_call("min", "max") and tree.names() & indices:  # Python's would compare symbols
            return Printed(text.replace("(", "_symbolic(", 1))
        return Printed(text, binding)


class Pari(System):
    names: ClassVar[Spellings] = {"pi": "Pi"}
    functions: ClassVar[Spellings] = {
        "sum": "sum({1} = {2}, {3}, {0})",
        "product": "prod({1} = {2}, {3}, {0})",
        "hermite": "polhermite",
        "gen_laguerre": "pollaguerre",
        "legendre_P": "pollegendre",
        "chebyshev_T": "polchebyshev({0}, 1, {1})",
        "chebyshev_U": "polchebyshev({0}, 2, {1})",
        "bessel_J": "besselj",
    } | {f"arc{name}": f"a{name}" for name in _INVERSES}
    lacks = ("harmonic_number", "catalan_number", "rising_factorial", "q_pochhammer", "q_binomial")
    habits = Habits(extends_binomials=True)

    def is_reserved(self, name: str) -> bool:
        # The interface has a method for each function of the library; the rest are GP's own.
        own = ("O", "if", "for", "while", "until", "my", "local", "next", "sum", "prod", "solve")
        return name in own or hasattr(Pari_auto, name)

    def call(self, tree: Node) -> Printed:
        first = tree.args[0]
        if tree.is_call("factorial"):  # the function of that name is not exact
            return self.factorial(tree)
        if tree.is_call("cases"):
            *chosen, (_, last) = self.branches(tree, "{} % {} == {}")
            return Printed(self.choice(chosen, last))
        if tree.is_call("min", "max") and tree.args[2:]:
            return self.call(build.call(tree.value, first, build.call(tree.value, *tree.args[1:])))
        if tree.is_call("sum") and tree.args[3] == build.name("oo"):
            return Printed("suminf({1} = {2}, {0})".format(*map(self, tree.args)))
        if tree.is_call("sqrt") and self._is_only_root(tree):
            sign, size = (-1, first.args[0]) if first.kind == "negative" else (1, first)
            if size.kind == "number" and not (sign * size.value).is_square():
                return Printed(f"quadgen({sign * 4 * size.value})")
        return super().call(tree)

    def _is_only_root(self, root: Node) -> bool:
        """One square root can be exact there, but cannot be mixed with another."""
        return all(p == root for p in self.parts if p.is_call("sqrt") or p == build.name("I"))

    def choice(self, chosen: Sequence[tuple[str, str]], otherwise: str) -> str:
        listed = "".join(f"{condition}, {value}, " for condition, value in chosen)
        return f"if({listed}{otherwise})" if chosen else otherwise


class Maple(System):
    names: ClassVar[Spellings] = {"pi": "Pi", "oo": "infinity"}
    functions: ClassVar[Spellings] = _CAPITALISED_POLYNOMIALS | {
        "sum": "add({0}, {1} = {2}..{3})",
        "product": "mul({0}, {1} = {2}..{3})",
        "gamma": "GAMMA",
        "rising_factorial": "pochhammer",
        "fibonacci": "combinat[fibonacci]",
        "harmonic_number": "harmonic",
    }
    lacks = ("catalan_number", "q_pochhammer", "q_binomial")
    habits = Habits(extends_binomials=True, doubts_zero_powers=True)
    reserved = re.compile(
        "D|O|Pi|Catalan|Digits|Order|gamma|Beta|Psi|Zeta|Chi|[CSEL]i|Re|Im|ln|op"
        "|and|by|do|end|fi|for|from|if|in|mod|not|od|or|to|use|xor"
    )

    def is_reserved(self, name: str) -> bool:
        return bool(self.reserved.fullmatch(name))

    def call(self, tree: Node) -> Printed:
        if tree.is_call("factorial"):
            return self.factorial(tree)
        if tree.is_call("cases"):
            *chosen, (_, last) = self.branches(tree, "modp({}, {}) = {}")
            return Printed(f"piecewise({''.join(f'{c}, {value}, ' for c, value in chosen)}{last})")
        text, binding = super().call(tree)
        is_endless = tree.is_call("sum") and "oo" in tree.args[3].names()
        return Printed("sum" + text.removeprefix("add") if is_endless else text, binding)


class Mathematica(System):
    names: ClassVar[Spellings] = {"pi": "Pi", "oo": "Infinity"}
    functions: ClassVar[Spellings] = (
        _CAPITALISED_POLYNOMIALS
        | {name: name.title() for name in ("binomial", "gamma", "sqrt", "floor", "min", "max")}
        | {name: name.title() for name in ("fibonacci", "exp", "log", *_TRIGONOMETRIC)}
        | {f"arc{name}": f"Arc{name.title()}" for name in _INVERSES}
        | {
            "sum": "Sum[{0}, {{{1}, {2}, {3}}}]",
            "product": "Product[{0}, {{{1}, {2}, {3}}}]",
            "ceil": "Ceiling",
            "rising_factorial": "Pochhammer",
            "harmonic_number": "HarmonicNumber",
            "catalan_number": "CatalanNumber",
            "q_binomial": "QBinomial",
            "q_pochhammer": "QPochhammer[{1}, {2}, {0}]",
        }
    )
    arguments = "[{}]"
    equals = "=="
    habits = Habits(extends_binomials=True, doubts_zero_powers=True)

    def is_reserved(self, name: str) -> bool:
        is_capitalised_word = name[0].isupper() and name[1:].isalpha()
        return name in ("C", "D", "E", "K", "N", "O") or is_capitalised_word or "_" in name

    def substitute(self, name: str) -> str:
        plain = name.replace("_", "")
        return 2 * name if len(name) == 1 else plain + "0" * self.is_reserved(plain)

    def call(self, tree: Node) -> Printed:
        if tree.is_call("factorial"):
            return self.factorial(tree)
        if tree.is_call("cases"):
            pairs = self.branches(tree, "Mod[{}, {}] == {}")
            return Printed("Piecewise[{" + ", ".join(f"{{{v}, {c}}}" for c, v in pairs) + "}]")
        return super().call(tree)


class Sympy(System):
    """Exact both for ``sympify`` and as Python, where ``1/2`` would be a float."""

    functions: ClassVar[Spellings] = {
        "sum": "Sum({0}, ({1}, {2}, {3}))",
        "product": "Product({0}, ({1}, {2}, {3}))",
        "ceil": "ceiling",
        "min": "Min",
        "max": "Max",
        "rising_factorial": "rf",
        "harmonic_number": "harmonic",
        "catalan_number": "catalan",
        "gen_laguerre": "assoc_laguerre",
        "jacobi_P": "jacobi",
        "legendre_P": "legendre",
        "chebyshev_T": "chebyshevt",
        "chebyshev_U": "chebyshevu",
        "bessel_J": "besselj",
    } | {f"arc{name}": f"a{name}" for name in _INVERSES}
    lacks = ("q_pochhammer", "q_binomial")
    habits = Habits(reverses_sums=True, needs_known_bottom=True)
    caret = "**"
    equations = "[{}]"

    def name(self, tree: Node) -> Printed:
        """It exports hundreds of words, and a few letters."""
        name = tree.value
        is_free = name not in "CENOQS" if len(name) == 1 else name[1:].lstrip("_").isdigit()
        is_free &= name not in ("E1", "W0")
        return Printed(name if is_free or name in _CONSTANTS else f"Symbol('{name}')")

    def equation(self, left: Node, right: Node) -> str:
        return f"Eq({self(left)}, {self(right)})"

    def product(self, tree: Node) -> Printed:
        place = next((i for i, arg in enumerate(tree.args) if arg.kind == "inverse"), None)
        if place is None or not all(map(_is_pythons, tree.args[: place + 1])):
            return super().product(tree)
        top = build.product(tree.args[:place])
        fraction = build.call("Rational", top, tree.args[place].args[0])
        rest = tree.args[place + 1 :]
        return self.printed(Node("product", None, (fraction, *rest)) if rest else fraction)

    def power(self, tree: Node) -> Printed:
        if _is_pythons(tree) and tree.args[1].kind != "number":
            tree = build.power(build.call("S", tree.args[0]), tree.args[1])
        return super().power(tree)

    def call(self, tree: Node) -> Printed:
        if not tree.is_call("cases"):
            return super().call(tree)
        *chosen, (_, last) = self.branches(tree, "Eq(Mod({}, {}), {})")
        return Printed(f"Piecewise({''.join(f'({v}, {c}), ' for c, v in chosen)}({last}, True))")


def _is_pythons(tree: Node) -> bool:
    """Whether Python would compute the value itself."""
    return not any(part.kind in ("name", "call") for part in tree.walk())
