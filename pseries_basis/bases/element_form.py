"""The elements of one section of a factorial basis, written with binomial coefficients."""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

from ..algebra import fields
from ..algebra.fields import Polynomial, Rational, Scalar
from ..algebra.index import Index, QIndex
from ..recurrences.term import Term, tally
from .binomials import Binomial
from .definitions.factorial import FactorialDefinition
from .ending import Line, line_of


@dataclass(frozen=True)
class ElementForm:
    """
    For ``k >= first``, the element ``m*k + j`` is the product of the other fields.

    In a q-basis the binomials are Gaussian. ``powers`` holds ``(p, a, b)`` for ``p(x)^(a*k + b)``,
    and ``products`` holds ``f`` for the product of ``x - f(i)`` over ``first <= i < k``.
    """

    first: int
    scale: Term
    binomials: list[Binomial]
    powers: list[tuple[Polynomial, int, int]]
    products: list[Rational]
    polynomial: Polynomial


class _Run(NamedTuple):
    """Roots in arithmetic progression: ``rate`` more at each ``k``; the next is ``line``."""

    line: Line
    rate: int

    @property
    def step(self) -> Scalar:
        return self.line.slope / self.rate

    def next(self, k: int) -> Scalar:
        return self.line.slope * k + self.line.intercept

    def is_falling(self) -> bool:
        return (fields.as_rational(self.step) or 0) < 0


def _take(pool: list[Scalar], wanted: list[Scalar]) -> bool:
    """Remove distinct items from the pool, if it has them all."""
    if not all(item in pool for item in wanted):
        return False
    for item in wanted:
        pool.remove(item)
    return True


def _runs(lines: list[Line], is_q: bool) -> list[_Run]:
    """Merge the sections into as few progressions as possible; the rest stays in ``lines``."""
    runs = []
    for count in range(len(lines), 0, -1):
        for line in list(lines):
            run = _Run(line, count)
            members = [Line(line.slope, line.intercept + i * run.step) for i in range(count)]
            if (not is_q or run.step in (1, -1)) and _take(lines, members):
                runs.append(run)
    return runs


def _binomials(runs: list[_Run], pool: list[Scalar], first: int) -> list[Binomial]:
    """Let each run take its earlier roots from the pool. A rising and a falling run may meet."""

    def binomial(step: Scalar, lowest: Line, count: int, length: int) -> Binomial:
        b = fields.integer(-lowest.slope / step)
        return Binomial(~step, b, -lowest.intercept / step, count, length - count * first)

    def below(run: _Run) -> Line:
        return Line(run.line.slope, run.line.intercept - run.step)

    found, single = [], list(runs)
    for up in (run for run in runs if not run.is_falling()):
        for down in (run for run in single if run.step == -up.step):
            length = fields.as_integer((up.next(first) - down.next(first)) / up.step - 1)
            if length is None or not 0 <= length <= len(pool):
                continue
            if _take(pool, [up.next(first) - (i + 1) * up.step for i in range(length)]):
                found.append(binomial(up.step, below(down), up.rate + down.rate, length))
                single.remove(up)
                single.remove(down)
                break
    for run in single:
        length = 0
        while _take(pool, [run.next(first) - (length + 1) * run.step]):
            length += 1
        if run.is_falling():
            found.append(binomial(-run.step, below(run), run.rate, length))
        else:
            lowest = Line(0 * run.step, run.next(first) - length * run.step)
            found.append(binomial(run.step, lowest, run.rate, length))
    return found


def _leading(index: Index, binomial: Binomial, k: int, is_q: bool) -> tuple[Scalar, Rational]:
    """The leading coefficient at ``k``, and its ratio."""
    a, b, c, m, r = binomial
    if not is_q:
        steps = index.ring.prod(m * index.gen + r + i + 1 for i in range(m))
        return index.field.prod(a / (i + 1) for i in range(m * k + r)), a**m / steps

    def exponent(k: int) -> int:
        return sum(b * k + fields.integer(c) - i for i in range(m * k + r))

    growth = exponent(k + 2) - 2 * exponent(k + 1) + exponent(k)
    ratio = index.point(exponent(k + 1) - exponent(k) - growth * k) * index.gen**growth
    ratio /= index.ring.prod(index.point(r + i + 1) * index.gen**m - 1 for i in range(m))
    lead = index.field.prod(index.point(i + 1) - 1 for i in range(m * k + r))
    return index.point(exponent(k)) / lead, ratio


def element_form(basis: FactorialDefinition, j: int) -> ElementForm:
    index, m, is_q = basis.index, basis.sections, basis.is_q
    first = max(0, -((j - max(len(basis.roots.prefix), len(basis.slopes.prefix))) // m))
    coming = [basis.roots.generic(j + i) for i in range(m)]
    earlier = [basis.roots(i) for i in range(m * first + j)]

    powers = []
    for root, count in tally((f, 1) for f in coming if f in index.field):
        (factor,) = index.integral([index.gen - root])
        powers.append((factor, count, earlier.count(root) - count * first))
        earlier = [other for other in earlier if other != root]
    moving = [(f, line_of(index, f, is_q)) for f in coming if f not in index.field]
    unused = [line for _, line in moving if line is not None]
    runs = _runs(unused, is_q)
    products = [f for f, line in moving if line is None or _take(unused, [line])]

    # In a q-basis the progressions are in the exponents.
    pool = earlier
    if is_q:
        assert isinstance(index, QIndex)
        pool = [index.field(e) for e in map(index.logarithm, earlier) if e is not None]
        earlier = [root for root in earlier if index.logarithm(root) is None]
    binomials = _binomials(runs, pool, first)
    if is_q:
        earlier += [index.point(fields.integer(e)) for e in pool]

    value = basis.leading(m * first + j)
    ratio = index.fractions.prod(basis.slopes.generic(j + i) for i in range(m))
    for lead, step in (_leading(index, binomial, first, is_q) for binomial in binomials):
        value, ratio = value / lead, ratio / step
    for factor, count, offset in powers:
        value, ratio = value / factor[1] ** (count * first + offset), ratio / factor[1] ** count
    scale = Term.from_ratio(index, ratio).with_value(first, value)
    polynomial = index.ring.prod(index.gen - root for root in earlier)
    return ElementForm(first, scale, binomials, powers, products, polynomial)
