"""
The prefactors that an operator betrays.

ALGORITHM:

Let ``a = h*b`` with ``h(n+1)/h(n) = u(n)/v(n)``. In the operator of ``a``, the coefficient of
``a(n+i)`` is that of ``b(n+i)`` times ``v(n)...v(n+i-1)*u(n+i)...u(n+r-1)``. So ``u`` and ``v``
show in the outer coefficients, and dividing by the right ``h`` lowers the degrees. Polynomials
that are no shifts of each other do not interact, so each class of shifts is reduced by itself,
one factor at a time, on a table of multiplicities.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence
from functools import reduce
from operator import and_

from sage.rings.integer_ring import ZZ
from sage.rings.rational_field import QQ

from ...algebra import fields
from ...algebra.fields import Polynomial, Scalar
from ...algebra.index import Index
from ...deadline import checkpoint
from ...operators.euclid import Operator
from ...recurrences.term import Factors

MOST = 12  # prefactors from one operator
MAX_DEGREE = 4  # of an irreducible factor of a prefactor's ratio
MAX_STEPS = 16

# For one class g: the multiplicity of g(n + t), by t.
Multiplicities = Counter[int]
Twist = dict[int, int]


def _classes(index: Index, operator: Operator) -> Iterator[tuple[Polynomial, list[Multiplicities]]]:
    """Each class that divides an outer coefficient, with its multiplicities in all of them."""
    found: list[tuple[Polynomial, set[int]]] = []
    for f, _ in index.factor(operator[0]) + index.factor(operator[-1]):
        if f.degree() <= MAX_DEGREE:
            g, t = index.normal(f)
            places = next((places for other, places in found if other == g), None)
            if places is None:
                found.append((g, places := set()))
            places.update(range(t - len(operator) + 1, t + len(operator)))
    for g, places in found:
        checkpoint()
        shifts = {t: index.shift(g, t) for t in places}
        yield g, [+Counter({t: _order(p, f) for t, f in shifts.items()}) for p in operator if p]


def _order(p: Polynomial, f: Polynomial) -> int:
    if f.degree() == 1 and p(-f[0]):
        return 0
    quotient, rest = p.quo_rem(f)
    return 0 if rest else 1 + _order(quotient, f)


def _size(table: Sequence[Multiplicities], shifts: Sequence[int], twist: Twist) -> int:
    """The total degree that the class takes up in the operator of ``a/h``."""
    rows = []
    for i, row in zip(shifts, table):
        rows.append(row := row.copy())
        for t, e in twist.items():
            for j in range(i) if e > 0 else range(i, shifts[-1]):
                row[t + j] += abs(e)
    return sum(row.total() for row in rows) - len(rows) * reduce(and_, rows).total()


def _descent(table: Sequence[Multiplicities], shifts: Sequence[int]) -> list[Twist]:
    """Ever better ratios for this class, beginning with none."""
    order = shifts[-1]
    moves = [{t - s: 1} for t in table[0] for s in (0, order - 1)]
    moves += [{t - s: -1} for t in table[-1] for s in (0, order - 1)]
    # A polynomial factor of h, and a denominator.
    moves += [{t - 1: -1, t: 1} for t in table[0]] + [{t: 1, t + 1: -1} for t in table[0]]
    path: list[Twist] = [{}]
    size = _size(table, shifts, {})
    while len(path) <= MAX_STEPS:
        checkpoint()
        twists = [{**path[-1], **{t: path[-1].get(t, 0) + e for t, e in m.items()}} for m in moves]
        sizes = [_size(table, shifts, twist) for twist in twists]
        if min(sizes, default=size) >= size:
            break
        size = min(sizes)
        path.append(twists[sizes.index(size)])
    return path


def _denominator(g: Polynomial) -> int:
    """The ``d`` of a class ``n + j/d``, and 0 for any other."""
    root = fields.as_rational(g[0]) if g.degree() == 1 else None
    return 0 if root is None else int(root.denominator())


class Derivation:
    """The ``ratios`` of likely prefactors, each with the number of steps that it leaves undone."""

    def __init__(self, index: Index, operator: Operator) -> None:
        shifts = [i for i, p in enumerate(operator) if p]
        self.denominators = {1}
        ratios: list[tuple[int, Factors]] = [(0, [])]
        classes = _classes(index, operator) if len(operator) > 2 and operator[0] else ()
        for g, table in classes:
            self.denominators.add(_denominator(g))
            steps = [
                [(index.shift(g, t), e) for t, e in twist.items() if e]
                for twist in _descent(table, shifts)[::-1]
            ]
            # Leaving a class alone is likelier than stopping half way, and likeliest for integers.
            undone = [*(min(i, 2) for i in range(len(steps) - 1)), int(len(steps) > 1)]
            ratios = [(u + v, [*old, *new]) for u, old in ratios for v, new in zip(undone, steps)]
            ratios = sorted(ratios, key=lambda pair: pair[0])[:MOST]
        self.ratios = [(undone, factors) for undone, factors in ratios if factors]


def natural_constant(factors: Factors) -> Scalar:
    """The base that clears the ratio's denominators, as 27 does in ``(3*n)!/n!^3``."""
    powers: Counter[int] = Counter()
    for f, e in factors:
        for p, v in ZZ(_denominator(f) or 1).factor():
            powers[p] += e * (v + QQ((1, p - 1)))
    return QQ.prod(QQ(p) ** QQ(v).trunc() for p, v in powers.items())
