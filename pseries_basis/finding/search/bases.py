"""The values of ``z`` in a prefactor ``z^n``: derived from the operator and the terms, or small."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Iterator, Sequence

from sage.rings.integer_ring import ZZ
from sage.rings.rational_field import QQ

from ...algebra import fields
from ...algebra.fields import Field, Scalar
from .growth import Growth

Bases = list[tuple[int, Scalar]]  # each with its cost

_SMALL = {0: [1], 1: [-1], 3: [2, -2, 3, -3, 4, -4, QQ((1, 2))], 5: [5, -5, 6, -6, 7, 8, -8, 9, -9]}
_SMALL[6] = [-7, 10, 12, 16, -16, 27, -27, QQ((-1, 2)), QQ((1, 3)), QQ((1, 4)), QQ((3, 2))]
LARGEST_BASE = 256
DERIVED_COST = 2


def _content_base(values: Sequence[Scalar]) -> Scalar:
    """The ``g`` for which the late values are about ``g^n`` times integers."""
    late: list[tuple[int, Scalar]] = [
        (n, fields.as_rational(v)) for n, v in enumerate(values) if v and 2 * n >= len(values)
    ]
    if len(late) < 3 or any(v is None for _, v in late):
        return QQ.one()
    common = ZZ.zero()
    for _, v in late:
        common = common.gcd(v.numerator() * v.denominator())
    base = QQ.one()
    for factor, _ in common.factor(limit=10**4):
        p = ZZ(factor).perfect_power()[0]
        base *= QQ(p) ** min((v.valuation(p) / QQ(n)).round() for n, v in late)
    return base


def _from_roots(growth: Growth) -> Iterator[Scalar]:
    """The characteristic roots, and their arithmetic and geometric means."""
    index = growth.index
    for characteristic in growth.characteristic.values():
        found = index.roots(characteristic)
        yield from found
        yield from ((u + v) / 2 for u in found for v in found)
        for f in [characteristic.monic(), *(f for f, _ in index.factor(characteristic))]:
            yield -f[f.degree() - 1] / f.degree()
            product = fields.as_rational(f[0])
            for degree in range(2, f.degree() + 1):
                if product is not None and abs(product).is_nth_power(degree):
                    yield index.field(abs(product).nth_root(degree))


def distinct(bases: Iterable[tuple[int, Scalar]]) -> Bases:
    cheapest: dict[Hashable, tuple[int, Scalar]] = {}
    for cost, z in sorted(bases, key=lambda pair: pair[0]):
        if z:
            cheapest.setdefault(fields.key(z), (cost, z))
    return list(cheapest.values())


class LikelyBases:
    """Called with the base that ``h(n)`` has already, this gives those to try beside it."""

    def __init__(self, field: Field, values: Sequence[Scalar], growth: Growth | None) -> None:
        self.fixed = [(cost, field(z)) for cost, small in _SMALL.items() for z in small]
        content = _content_base(values)
        if content != 1:
            self.fixed += [(c + DERIVED_COST, content * z) for c, z in self.fixed if c <= 3]
        roots = list(_from_roots(growth)) if growth else []
        self.derived = distinct(
            (DERIVED_COST + (sign < 0), sign * z) for z in roots for sign in (1, -1)
        )

    def __call__(self, constant: Scalar) -> Bases:
        return distinct(self.fixed + [(cost, z / constant) for cost, z in self.derived])


def larger_bases(field: Field, known: Bases) -> Bases:
    """Integers and fractions that are too many to meet any but the simplest shapes."""
    numbers = {*map(QQ, range(-LARGEST_BASE, LARGEST_BASE + 1)), *QQ.range_by_height(11)}
    cheap = {QQ.zero(), *(fields.as_rational(z) for _, z in known)}
    return [(0, field(z)) for z in sorted(numbers - cheap)]
