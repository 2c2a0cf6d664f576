"""
The functions of Sage, the OEIS, PARI, Maple, Mathematica and sympy, as our own trees.

No flag names the system: where two share a name, the shape of the arguments tells them apart.
Besides expressions, an argument may be a ``list``, a ``relation``, or a ``range`` such as ``0..n``.
"""

from __future__ import annotations

import re
from collections.abc import Callable, Sequence
from functools import lru_cache

from ...algebra.fields import free_name
from ...formulas import build
from ...formulas.tree import Node
from ..names import declared_names, texts_of_call
from . import shapes
from .shapes import Residues, affine, copiable, integer_value
from .tokens import Token

_SPELLINGS = {
    "binomial": "Binomial binom comb choose",
    "factorial": "Factorial",
    "gamma": "Gamma GAMMA",
    "sqrt": "Sqrt",
    "floor": "Floor",
    "ceil": "Ceil Ceiling ceiling",
    "exp": "Exp",
    "min": "Min min_symbolic",
    "max": "Max max_symbolic",
    "rising_factorial": "Pochhammer pochhammer RisingFactorial rf",
    "fibonacci": "Fibonacci",
    "catalan_number": "CatalanNumber Catalan catalan",
    "harmonic_number": "HarmonicNumber harmonic Harmonic",
    "q_binomial": "QBinomial gaussian_binomial",
    "q_pochhammer": "",
    "cases": "",
}
_RENAMED = {name: ours for ours, others in _SPELLINGS.items() for name in (ours, *others.split())}
FUNCTIONS = frozenset({*_SPELLINGS, "sum", "product"})  # those that a tree may hold

SUM_SIGNS = dict.fromkeys(("sum", "Sum", "SUM", "add", "summation", "suminf"), "sum")
SUM_SIGNS |= dict.fromkeys(("product", "Product", "prod", "Prod", "mul"), "product")
_SERIES = re.compile(
    r"[Hh]yper(?:geom(?:etric)?)?|HypergeometricPFQ|(?:Hyper(?:geometric)?)?(?P<p>\d)F(?P<q>\d)"
)
_CHOICES = ("if", "If", "ifelse", "piecewise", "Piecewise", "Which")

_CONSTANTS = {"Pi": "pi", "EulerGamma": "euler_gamma", "Catalan": "catalan"}
_CONSTANTS |= dict.fromkeys(("Infinity", "infinity", "inf", "infty"), "oo")
_GOLDEN_RATIO = ("golden_ratio", "GoldenRatio")
CONSTANT_NAMES = (*_CONSTANTS, *_GOLDEN_RATIO)

# These may be parameters too, so they keep their names unless the call shows what is meant: by
# another system's syntax, or by a function whose values bring the constant in.
_SOMETIMES_CONSTANT = ("Pi", "EulerGamma", "Catalan")
_FOREIGN = re.compile(
    r"\w\.\.\w|[A-Z][a-z]{2,}\[|\\"
    r"|(?i:(sum|prod|product)(_|\(\w+ ?=)|gamma\(|sqrt\([^()]*pi|pi\^\(-?1/2)"
)
# And inf is infinity only where it stands as a limit; the @ marks the place.
_AS_LIMIT = re.compile(r"(\.\.|(\}|[Ss]um|=\d)\^\{?|<=?) *\+?@|, *[-+]?@ *[,)}]|@ *(\.\.|<)")


def _lucas(index: Node) -> Node:
    return build.total(
        build.call("fibonacci", affine(copiable(index), 1, step)) for step in (-1, 1)
    )


def _quadratic_generator(discriminant: Node) -> Node:
    """PARI's ``quadgen``."""
    value = integer_value(discriminant)
    if value is None or value % 4 > 1:
        raise discriminant.fault("expected a discriminant")
    root = build.call("sqrt", build.number(value if value % 4 else value // 4))
    return build.quotient(build.total([build.ONE, root]), build.number(2)) if value % 4 else root


def _quotient(top: Node, bottom: Node) -> Node:
    return Node("product", None, (top, bottom.derive("inverse", bottom)))


_RULES: dict[str, tuple[int, Callable[..., Node]]] = {
    "Rational Fraction \\frac": (2, _quotient),
    "Integer ZZ QQ simplify Simplify FullSimplify FunctionExpand": (1, lambda value: value),
    "Mod mod irem modp": (2, shapes.remainder),
    "Quotient iquo": (2, shapes.floored),
    "abs Abs": (1, lambda value: build.call("max", copiable(value), build.negative(value))),
    "Factorial2 factorial2 doublefactorial": (1, shapes.double_factorial),
    "falling_factorial FallingFactorial FactorialPower ff": (2, shapes.falling_factorial),
    "LucasL Lucas lucas": (1, _lucas),
    "quadgen": (1, _quadratic_generator),
    "QPochhammer": (3, lambda a, q, k: build.call("q_pochhammer", k, a, q)),
}
_REWRITTEN = {name: rule for names, rule in _RULES.items() for name in names.split()}


def is_function(name: str) -> bool:
    is_listed = name in _RENAMED or name in _REWRITTEN or name == "Multinomial"
    return is_listed or takes_lists(name) or name.startswith("\\")


def is_named_number(name: str) -> bool:
    return name.lower().startswith(("fibonacci", "catalan", "harmonic", "lucas"))


def takes_lists(name: str) -> bool:
    return name in SUM_SIGNS or name in _CHOICES or bool(_SERIES.fullmatch(name))


def is_constant(name: str) -> bool:
    return name in CONSTANT_NAMES


@lru_cache(maxsize=8)
def _any_is_foreign(texts: frozenset[str]) -> bool:
    return any(map(_FOREIGN.search, texts))


def _is_meant_as_constant(token: Token, source: str) -> bool:
    if token.text == "inf":
        before, after = source[max(token.start - 20, 0) : token.start], source[token.end :][:20]
        return bool(_AS_LIMIT.search(f"{before}@{after}"))
    if token.text in _SOMETIMES_CONSTANT:
        return _any_is_foreign(texts_of_call()) or _any_is_foreign(frozenset([source]))
    return is_constant(token.text)


def named(token: Token, source: str) -> Node:
    """What a name in the text ``source`` stands for."""
    name = token.text
    if name in declared_names() or not _is_meant_as_constant(token, source):
        return build.name(name)
    if name in _GOLDEN_RATIO:
        root = build.call("sqrt", build.number(5))
        return build.quotient(build.total([build.ONE, root]), build.number(2))
    return build.name(_CONSTANTS[name])


def power(base: Node, exponent: Node) -> Node:
    if exponent.is_call("\\underline"):
        return shapes.falling_factorial(base, exponent.args[0])
    if exponent.is_call("\\overline"):
        return build.call("rising_factorial", base, exponent.args[0])
    if base.kind != "name" and exponent.kind != "number":
        value = shapes.rational_value(exponent)
        if value is not None and value.denominator == 2 and shapes.rational_value(base):
            return build.power(build.call("sqrt", base), value.numerator)
    return Node("power", None, (base, exponent))


def expression(node: Node) -> Node:
    """An argument where nothing but an expression will do."""
    if node.kind == "list" and len(node.args) == 1:
        if node.text.startswith("["):
            raise node.fault("if [...] is a floor, write floor(...); if not, write (...)")
        return expression(node.args[0])
    if node.kind in ("list", "relation", "range"):
        raise node.fault(f"expected an expression, not a {node.kind}")
    return node


def translated(call: Node) -> Node:
    """A call as it was typed, in our functions. An unknown one is left as it is."""
    name = call.value
    if name in SUM_SIGNS:
        return _sum_sign(call)
    if name in _CHOICES:
        return _choice(call)
    if series := _SERIES.fullmatch(name):
        return _series(call, series)
    args = [expression(arg) for arg in call.args]
    if name == "C" and len(args) == 2:
        return build.call("binomial", *args)
    if name == "Multinomial":
        below = (build.call("factorial", copiable(arg)) for arg in args)
        return build.quotient(build.call("factorial", build.total(args)), build.product(below))
    if name == "S" and len(args) == 1 and not args[0].names():
        return args[0]  # sympy's S(1)/2
    if name == "irem" and not _is_natural(args[0]):
        raise call.fault("irem keeps the sign of its argument; write modp")
    if name == "iquo" and not _is_natural(args[0]):
        raise call.fault("iquo rounds towards zero; write floor")
    if name in _REWRITTEN:
        count, rule = _REWRITTEN[name]
        if len(args) != count:
            raise call.fault(f"{name} takes {count} argument(s)")
        return rule(*args)
    return build.call(_RENAMED.get(name, name), *args)


def _is_natural(node: Node) -> bool:
    return not any(part.kind == "negative" for part in node.walk())


def summed(function: str, body: Node, index: Node, low: Node, high: Node) -> Node:
    if index.kind != "name":
        raise index.fault("expected the variable of the sum")
    return build.call(function, expression(body), index, expression(low), expression(high))


def limit_of(node: Node) -> tuple[Node, Node, Node] | None:
    """From ``k = 0..n``."""
    if node.kind == "relation" and node.value == ("=",) and node.args[1].kind == "range":
        return node.args[0], node.args[1].args[0], node.args[1].args[1]
    return None


def _stepped(function: str, body: Node, index: Node, low: Node, high: Node, step: Node) -> Node:
    size = integer_value(step)
    if not size:
        raise step.fault("the step must be an integer other than 0")
    place = build.total([copiable(low), affine(index, size)])
    span = affine(build.total([high, build.negative(low)]), 1 if size > 0 else -1)
    count = span if abs(size) == 1 else shapes.floored(span, build.number(abs(size)))
    count = build.name("oo") if "oo" in high.names() else count
    return summed(function, copiable(body).replace(index.value, place), index, build.ZERO, count)


def _sum_sign(call: Node) -> Node:
    function, args = SUM_SIGNS[call.value], call.args
    first, rest = args[0], args[1:]
    if call.value == "suminf" and len(args) == 2:
        args, rest = (first, build.name("oo"), *rest), (build.name("oo"), *rest)
    if len(args) == 2 and (limit := limit_of(first)):  # older entries of the OEIS
        return summed(function, rest[0], *limit)
    if len(args) == 3 and first.kind == "relation" and first.value == ("=",):  # PARI
        return summed(function, rest[1], first.args[0], first.args[1], rest[0])
    if len(args) == 2 and (limit := limit_of(rest[0])):  # Maple
        return summed(function, first, *limit)
    if len(args) == 4 and rest[0].kind == "name":  # Sage
        return summed(function, *args)
    if not rest or any(arg.kind != "list" or not 2 <= len(arg.args) <= 4 for arg in rest):
        raise call.fault(f"expected a sum such as {function}(f, k, 0, n)")
    # Mathematica names the outermost variable first, and sympy the innermost.
    body = expression(first)
    for arg in reversed(rest) if rest[0].text.startswith("{") else rest:
        index, *ends = map(expression, arg.args)
        if ends[2:]:
            body = _stepped(function, body, index, *ends)
        else:
            body = summed(function, body, index, ends[0] if ends[1:] else build.ONE, ends[-1])
    return body


def _series(call: Node, name: re.Match[str]) -> Node:
    args = call.args
    is_flat = all(arg.kind != "list" or arg.text.startswith("(") for arg in args)
    if is_flat and name["p"] and len(args) == int(name["p"]) + int(name["q"]) + 1:
        rows = args[: int(name["p"])], args[int(name["p"]) : -1]
        args = (*(call.derive("list", *row) for row in rows), args[-1])
    if len(args) != 3:
        raise call.fault("expected a series such as hypergeom([-n, a], [b], z)")
    above, below = (
        [expression(a) for a in (row.args if row.kind == "list" else [row])] for row in args[:2]
    )
    copiable(call)
    if name["p"] and (len(above), len(below)) != (int(name["p"]), int(name["q"])):
        raise call.fault(f"expected {name['p']} parameters above and {name['q']} below")
    # The new variable must hide no other, and in LaTeX letters run together.
    letters = re.sub(r"\\?[A-Za-z]{4,}", "", call.source)
    index = free_name("kjim", {*letters, *call.names()})
    return shapes.hypergeometric(above, below, expression(args[2]), index)


def residues(node: Node) -> Residues | None:
    """What a condition says; ``None`` if it always holds."""
    if node.kind == "list" and len(node.args) == 1:
        return residues(node.args[0])
    if node.kind == "name" and node.value in ("True", "true", "otherwise"):
        return None
    if node.is_call("EvenQ", "OddQ", "is_even", "is_odd"):
        return Residues(node.args[0], 2, frozenset([int("odd" in node.value.lower())]))
    if node.is_call("type") and node.args[-1].value in ("even", "odd"):
        return Residues(node.args[0], 2, frozenset([int(node.args[-1].value == "odd")]))
    left, right, sign = node, build.ZERO, "!="  # in PARI and Python, any other number is true
    if node.kind == "relation" and len(node.args) == 2:
        (left, right), (sign,) = node.args, node.value
    found, value = shapes.as_remainder(left), integer_value(right)
    if found is None or value is None or sign not in ("=", "!=") or found[1] > shapes.MAX_PERIOD:
        raise node.fault("only cases by residue can be read, such as n mod 2 = 0")
    return Residues(*found, frozenset(r for r in range(found[1]) if (r == value) == (sign == "=")))


def _choice(call: Node) -> Node:
    args: Sequence[Node] = call.args
    default: Sequence[Node] = [build.ZERO]
    if len(args) < 2 and call.value != "Piecewise":
        raise call.fault("expected a condition and a value")
    if call.value == "Piecewise":
        if args[0].text.startswith("{"):  # Mathematica
            args, default = args[0].args, args[1:] or default
        else:
            default = []
        if any(pair.kind != "list" or len(pair.args) != 2 for pair in args):
            raise call.fault("expected pairs of a value and a condition")
        pairs = [(pair.args[0], pair.args[1]) for pair in args]
    else:
        pairs = list(zip(args[1::2], args[::2]))
        default = args[-1:] if len(args) % 2 else default
    branches = [(expression(value), residues(condition)) for value, condition in pairs]
    return shapes.by_residue([*branches, *((expression(value), None) for value in default)], call)


def indexed(values: Sequence[Node], place: Node) -> Node:
    """PARI's ``[x, y][n%2 + 1]``, and Python's ``[x, y][n%2]``."""
    if place.kind == "sum" and len(place.args) == 2 and build.ONE in place.args:
        place = place.args[place.args[0] == build.ONE]
    found = shapes.as_remainder(place)
    if found is None or found[1] != len(values):
        raise place.fault(f"a list can be indexed only by a residue modulo {len(values)}")
    return build.call("cases", found[0], *values)
