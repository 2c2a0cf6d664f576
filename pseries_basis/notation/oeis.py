"""The notation of formula lines in the OEIS."""

from __future__ import annotations

from typing import ClassVar

from ..formulas import build
from ..formulas.tree import Node
from .printer import Binding, Printed, Spellings, is_open, sums_last
from .printing import InWords
from .systems import System


class Oeis(System, InWords):
    """As its style sheet has it: spaces only between the terms of the whole formula."""

    names: ClassVar[Spellings] = {"pi": "Pi"}
    functions: ClassVar[Spellings] = {
        "ceil": "ceiling",
        "gamma": "Gamma",
        "fibonacci": "Fibonacci",
        "rising_factorial": "Pochhammer",
    }
    lacks = ("harmonic_number", "catalan_number", "q_pochhammer")
    comma = ","

    def call(self, tree: Node) -> Printed:
        if tree.is_call("cases"):
            return super().call(tree)
        if not tree.is_call("sum", "product"):
            return _tight(self.factorial(tree) if tree.is_call("factorial") else super().call(tree))
        index, low, high = (_tight(self.printed(arg)).text for arg in tree.args[1:])
        span = f"{index}>={low}" if high == "oo" and low != "-oo" else f"{index}={low}..{high}"
        body = self.bracketed(tree.args[0], Binding.PRODUCT)
        return Printed(f"{tree.value.title()}_{{{span}}} {body}", Binding.PRODUCT)

    def bracketed(self, tree: Node, least: Binding) -> str:
        text = super().bracketed(tree, least)
        is_simple = not any(part.kind in ("call", "power") for part in tree.walk())
        return _tight(Printed(text)).text if is_simple and least > Binding.SUM else text

    def sum(self, tree: Node) -> Printed:
        return super().sum(sums_last(tree))

    def product(self, tree: Node) -> Printed:
        """Sum signs come last, since they reach as far as the product does."""
        signs = [factor for factor in tree.args if is_open(factor)]
        if not signs:
            return super().product(tree)
        before = build.product(factor for factor in tree.args if factor not in signs)
        has_quotient = any(e < 0 for _, e in before.factors())
        texts = [self.bracketed(before, Binding.POWER if has_quotient else Binding.PRODUCT)]
        texts += [self.bracketed(factor, Binding.POWER) for factor in signs[:-1]]
        texts.append(self.bracketed(signs[-1], Binding.PRODUCT))
        return Printed(" * ".join(texts[before == build.ONE :]), Binding.PRODUCT)


def _tight(printed: Printed) -> Printed:
    return printed._replace(text=printed.text.replace(" + ", "+").replace(" - ", "-"))
