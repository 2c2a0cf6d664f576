"""The functions that a formula may call, on exact arguments."""

from __future__ import annotations

from functools import lru_cache

from sage.libs.pari import pari
from sage.misc.misc_c import prod
from sage.rings.integer import Integer
from sage.rings.integer_ring import ZZ
from sage.rings.qqbar import QQbar
from sage.rings.rational_field import QQ

from ..algebra import fields
from ..algebra.fields import Field, Scalar
from ..deadline import checkpoint
from .tree import Node

_ARITIES = {
    "binomial": (2, 2),
    "rising_factorial": (2, 2),
    "harmonic_number": (1, 2),
    "q_binomial": (3, 3),
    "q_pochhammer": (3, 3),
    "sum": (4, 4),
    "product": (4, 4),
    "min": (1, None),
    "max": (1, None),
    "cases": (2, None),
}


def check_arity(call: Node) -> None:
    least, most = _ARITIES.get(call.value, (1, 1))
    if len(call.args) < least or (most and len(call.args) > most):
        count = least if least == most else f"{least} or {most or 'more'}"
        raise call.fault(f"{call.value} takes {count} argument(s)")


def binomial(top: Scalar, k: int) -> Scalar:
    """The polynomial ``top*(top - 1)*.../k!``, and 0 for negative ``k``."""
    ring = top.parent()
    if k < 0:
        return ring.zero()
    if type(top) is Integer:
        return top.binomial(k)
    if ring is QQ and top.denominator() == 1:
        return QQ(top.numerator().binomial(k))
    return ring(prod(top - i for i in range(k))) * (1 / ZZ(k).factorial())


def rising(base: Scalar, length: int) -> Scalar:
    """``gamma(base + length)/gamma(base)``."""
    one = base.parent().one()
    if length < 0:
        return one / prod(base + i for i in range(length, 0))
    return prod((base + i for i in range(length)), one)


def q_binomial(n: int, k: int, q: Scalar) -> Scalar:
    factors = ((1 - q ** (n - i)) / (1 - q ** (i + 1)) for i in range(k))
    return prod(factors, ZZ.one()) if k >= 0 else ZZ.zero()


def q_pochhammer(length: int, a: Scalar, q: Scalar) -> Scalar:
    return prod((1 - a * q**i for i in range(length)), ZZ.one())


def fibonacci(k: int) -> Scalar:
    return ZZ(pari(k).fibonacci())


def catalan_number(k: int) -> Scalar:
    return ZZ(2 * k).binomial(k) // (k + 1)


def harmonic_number(k: int, order: int = 1) -> Scalar:
    return _powers(1, int(k) + 1, -int(order))


@lru_cache(maxsize=4096)
def _powers(low: int, end: int, exponent: int) -> Scalar:
    """The total of ``i^exponent`` over a range, cut where neighbouring ranges share the parts."""
    if end - low < 2:
        return QQ(low) ** exponent if end > low else QQ.zero()
    checkpoint()
    middle = low + (1 << (end - low - 1).bit_length() - 1)
    return _powers(low, middle, exponent) + _powers(middle, end, exponent)


@lru_cache(maxsize=256)
def square_root(rational: Scalar, field: Field) -> Scalar:
    return fields.convert(QQbar(rational).sqrt(), field)
