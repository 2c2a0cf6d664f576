"""Parsed text as a Sage symbolic expression. Sums and products stay unevaluated."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial, reduce
from operator import add, mul

from sage.functions import bessel, hyperbolic, log, orthogonal_polys, other, trig
from sage.functions.gamma import gamma
from sage.functions.min_max import max_symbolic, min_symbolic
from sage.libs.pari import pari
from sage.misc.latex import latex
from sage.misc.misc_c import prod
from sage.rings.infinity import Infinity
from sage.rings.integer_ring import ZZ
from sage.symbolic.expression import Expression
from sage.symbolic.function import BuiltinFunction
from sage.symbolic.function_factory import function
from sage.symbolic.ring import SR

from ..algebra.fields import Scalar
from ..formulas import build
from ..formulas.residues import spread
from ..formulas.tree import Node
from .latex import Latex


class _Exact(BuiltinFunction):
    """A function that Sage has for numbers only. It waits until its indices are integers."""

    def __init__(
        self, name: str, arity: int, indices: int | None, value: Callable[..., Scalar], **names: str
    ) -> None:
        self._indices = slice(indices) if indices else slice(arity - 1, None)
        self._value = value
        super().__init__(name, nargs=arity, conversions=names)

    def _eval_(self, *args: Expression) -> Expression | None:
        if not all(SR(arg).is_numeric() and arg in ZZ for arg in args[self._indices]):
            return None
        whole = list(args)
        whole[self._indices] = map(ZZ, args[self._indices])
        return self._value(*whole)

    def _print_latex_(self, *args: Expression) -> str:
        return Latex.functions[self.name()].format(*(latex(arg) for arg in args))


def _rising(first: Expression, count: int) -> Expression:
    return SR(prod(first + i for i in range(count))) / prod(first + i for i in range(count, 0))


def _q_pochhammer(count: int, a: Expression, q: Expression) -> Expression:
    return SR(prod(1 - a * q**i for i in range(count)))


def _q_binomial(top: int, count: int, q: Expression) -> Expression:
    factors = ((1 - q ** (top - i)) / (1 - q ** (i + 1)) for i in range(count))
    return SR(prod(factors) if count >= 0 else 0)


def _binomial(top: Expression, bottom: Expression) -> Expression:
    # Sage would rewrite binomial(n - 1, n - 2) as n - 1, which differs from it at n = 0.
    return other.binomial(top, bottom, hold=not bottom.is_numeric())


_FUNCTIONS: dict[str, Callable[..., Expression]] = {
    "binomial": _binomial,
    "factorial": other.factorial,
    "floor": other.floor,
    "ceil": other.ceil,
    "min": min_symbolic,
    "max": max_symbolic,
    "harmonic_number": log.harmonic_number,
    "catalan_number": lambda k: _binomial(2 * k, k) / (k + 1),
    "fibonacci": _Exact("fibonacci", 1, 1, lambda k: ZZ(pari(k).fibonacci()), sympy="fibonacci"),
    "rising_factorial": _Exact("rising_factorial", 2, None, _rising, sympy="RisingFactorial"),
    "q_pochhammer": _Exact("q_pochhammer", 3, 1, _q_pochhammer),
    "q_binomial": _Exact("q_binomial", 3, 2, _q_binomial),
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
    if node.is_call("cases"):
        return to_symbolic(build.total(spread(node)))
    args = [to_symbolic(arg) for arg in node.args]
    if node.kind == "number":
        return SR(node.value)
    if node.kind == "name":
        special = {"I": SR(-1).sqrt(), "oo": SR(Infinity), "pi": SR.pi()}
        return special[node.value] if node.value in special else SR.symbol(node.value)
    if node.kind == "call":
        return SR(
            (_FUNCTIONS[node.value] if node.value in _FUNCTIONS else function(node.value))(*args)
        )
    if node.kind in ("sum", "product"):
        return reduce(add if node.kind == "sum" else mul, args)
    if node.kind == "power":
        # Sage takes 0^n for 0, even at n = 0.
        return _binomial(*args) if node.args[0] == build.ZERO else args[0] ** args[1]
    return -args[0] if node.kind == "negative" else ~args[0]
