"""Parsed text as a Sage symbolic expression. Sums and products stay unevaluated."""

from __future__ import annotations

from functools import partial, reduce
from operator import add, mul
from typing import Any

from sage.functions import bessel, hyperbolic, log, orthogonal_polys, other, trig
from sage.functions.gamma import gamma
from sage.rings.infinity import Infinity
from sage.symbolic.expression import Expression
from sage.symbolic.function_factory import function
from sage.symbolic.ring import SR

from ..formulas.tree import Node


def _binomial(top: Expression, bottom: Expression) -> Expression:
    # Sage would rewrite binomial(n - 1, n - 2) as n - 1, which differs from it at n = 0.
    return other.binomial(top, bottom, hold=not bottom.is_numeric())


_FUNCTIONS: dict[str, Any] = {
    "binomial": _binomial,
    "factorial": other.factorial,
    "floor": other.floor,
    "gamma": gamma,
    "sqrt": lambda value: value.sqrt(),
    "sum": other.symbolic_sum,
    "product": other.symbolic_product,
    "exp": log.exp,
    "log": lambda value: value.log(),
    "bessel_J": bessel.bessel_J,
    # Sage expands it through gamma functions, which have poles at some valid parameters.
    "jacobi_P": partial(orthogonal_polys.jacobi_P, hold=True),
    **{name: getattr(trig, name) for name in ("sin", "cos", "tan", "arcsin", "arctan")},
    **{name: getattr(hyperbolic, name) for name in ("sinh", "cosh", "tanh", "arcsinh", "arctanh")},
    **{
        name: getattr(orthogonal_polys, name)
        for name in [
            "hermite",
            "gen_laguerre",
            "gegenbauer",
            "legendre_P",
            "chebyshev_T",
            "chebyshev_U",
        ]
    },
}


def with_exp(node: Node) -> Node:
    """Sage prints the exponential function as a power of ``e``, which could be a parameter."""
    if node.kind == "power" and node.args[0].text == "e" and "x" in node.args[1].names():
        return node.derive("call", with_exp(node.args[1]), value="exp")
    return node.derive(node.kind, *map(with_exp, node.args), value=node.value)


def to_symbolic(node: Node) -> Expression:
    args = [to_symbolic(arg) for arg in node.args]
    if node.kind == "number":
        return SR(node.value)
    if node.kind == "name":
        special = {"I": SR(-1).sqrt(), "oo": SR(Infinity)}
        return special[node.value] if node.value in special else SR.symbol(node.value)
    if node.kind == "call":
        return SR(
            (_FUNCTIONS[node.value] if node.value in _FUNCTIONS else function(node.value))(*args)
        )
    if node.kind in ("sum", "product"):
        return reduce(add if node.kind == "sum" else mul, args)
    if node.kind == "power":
        return args[0] ** args[1]
    return -args[0] if node.kind == "negative" else ~args[0]
