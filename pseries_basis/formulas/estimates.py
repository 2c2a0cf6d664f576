"""
Whether a value that looks nonzero is so.

The field treats ``pi``, ``gamma(b)`` and ``2^m`` as free, though they may be related. A value
with such constants in it is nonzero for certain only once ball arithmetic keeps it away from 0.
"""

from __future__ import annotations

import random
from collections.abc import Collection, Mapping, Sequence
from contextlib import suppress

from sage.misc.misc_c import prod
from sage.rings.complex_arb import ComplexBallField
from sage.rings.rational_field import QQ

from ..algebra import fields
from ..algebra.fields import Polynomial, Scalar
from ..errors import InputError
from . import constants
from .formula import Formula
from .tree import Node
from .values import Literal

PRECISION = 512
TRIALS = 12
NATURAL_SIZES = (0, *[1, 2, 4, 8] * TRIALS)


def doubtful_constants(value: Scalar, known: Collection[str]) -> list[Node]:
    """
    The constants whose relations might make a nonzero element 0; none if it is surely not.

    ``known`` holds the names that stand for fixed numbers.
    """
    names = fields.parameters(value.parent())
    terms = fields.monomials(value.numerator()) if names else {}
    used = [name for i, name in enumerate(names) if any(exponents[i] for exponents in terms)]
    doubtful = [name for name in used if name in known or not constants.is_plain(name)]
    if not doubtful:
        return []
    rng = random.Random(0)
    # Parameters in exponents may be meant as integers; gamma(a - b)*gamma(b - a) needs fractions.
    denominators = [1] if any("minus" in name and "_to_" in name for name in used) else [1, 101]
    for denominator in denominators * TRIALS:
        point = {name: QQ((rng.randint(2, 40 * denominator), denominator)) for name in names}
        point = {name: x for name, x in point.items() if name not in known}
        if _estimate(value.numerator(), point).is_nonzero():
            return []
    return [constants.meaning(name) for name in doubtful]


def agreeing_at_naturals(formulas: Sequence[Formula], n: int, difference: Scalar) -> list[str]:
    """
    The parameters under gamma signs, if two formulas agree at ``n`` for all natural ones tried.

    So it is with ``binomial(0, m + 1)``, which is not 0 for a generic ``m``.
    """
    if not fields.parameters(difference.parent()):
        return []
    used = (
        str(x) for p in (difference.numerator(), difference.denominator()) for x in p.variables()
    )
    gammas = (node for node in map(constants.meaning, used) if node.is_call("gamma", "factorial"))
    names = sorted({name for node in gammas for name in node.names()})
    rng, verdicts = random.Random(0), []
    for size in NATURAL_SIZES if names else ():
        point = {name: rng.randint(0, size) for name in names}
        with suppress(InputError):
            a, b = (
                Literal(difference.parent(), {**point, f.variable: n}, dict(f.sequences))(f.tree)
                for f in formulas
            )
            verdicts.append(fields.equal(a, b))
    return names if verdicts and all(verdicts) else []


def _estimate(p: Polynomial, point: Mapping[str, Scalar]) -> Scalar:
    balls = ComplexBallField(PRECISION)
    values = [_ball(constants.meaning(name), point) for name in p.parent().variable_names()]
    return balls.sum(
        balls(fields.complex_value(c)) * prod(x**e for x, e in zip(values, exponents) if e)
        for exponents, c in fields.monomials(p).items()
    )


def _ball(node: Node, point: Mapping[str, Scalar]) -> Scalar:
    balls = ComplexBallField(PRECISION)
    args = [_ball(arg, point) for arg in node.args]
    if node.kind == "number":
        return balls(node.value)
    if node.kind == "name":
        fixed = {"pi": balls.pi(), "e": balls(1).exp(), "E": balls(1).exp()}
        fixed |= dict.fromkeys(("phi", "varphi"), (1 + balls(5).sqrt()) / 2)
        return balls(point.get(node.value, fixed.get(node.value, balls("nan"))))
    if node.kind == "call":
        return (
            args[0].sqrt()
            if node.value == "sqrt"
            else (args[0] + int(node.value == "factorial")).gamma()
        )
    if node.kind == "power":
        return args[0] ** args[1]
    if node.kind in ("sum", "product"):
        return sum(args) if node.kind == "sum" else prod(args)
    return -args[0] if node.kind == "negative" else ~args[0]
