"""
Compatibilities of a monic factorial basis, derived exactly from its roots.

The image of an element is an earlier element times linear factors. Finding those factors is
a matter of counting roots, and multiplying them in is the rule for ``x``.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterable
from functools import lru_cache, reduce

from ..algebra import fields
from ..algebra.fields import Polynomial, Rational, Scalar
from ..algebra.index import Index, QIndex
from ..errors import InputError, NotCompatibleError
from ..formulas import build
from ..notation.printing import scalar_text, to_text
from ..recurrences.term import tally
from .rule import Image, Rule, push
from .sieved import Sieved

Roots = list[tuple[Rational, int]]  # of a rational function of x; a pole counts negatively

MAX_BAND = 2000


def newton_coefficients(polynomial: Polynomial, roots: Callable[[int], Scalar]) -> list[Scalar]:
    """The expansion in the monic basis with these roots."""
    coefficients, x = [], polynomial.parent().gen()
    for i in range(polynomial.degree() + 1):
        polynomial, remainder = polynomial.quo_rem(x - roots(i))
        coefficients.append(remainder[0])
    return coefficients


def multiplication_rule(roots: Sieved) -> Rule:
    index, one = roots.index, roots.index.field.one()
    rows = {j: {0: f, 1: index.ring.one()} for j, f in enumerate(roots.formulas)}
    exceptions = {i: {0: root, 1: one} for i, root in enumerate(roots.prefix)}
    return Rule(index, roots.sections, rows, exceptions)


def _expanded(roots: Sieved, j: int, quotient: Roots, name: str) -> Image:
    """``P_(mk+j)`` times the rational function with these roots, in the basis."""
    depth = 0
    while any(count < 0 for _, count in quotient):
        depth += 1
        if depth > MAX_BAND:
            raise InputError(f"{name} spreads an element over more than {MAX_BAND} others")
        quotient = tally([*quotient, (roots.generic(j - depth), 1)])
    one = roots.index.ring.one()

    def times_linear_factor(vector: Image, root: Rational) -> Image:
        return push(vector, lambda i: {0: roots.generic(j + i) - root, 1: one})

    factors = [root for root, count in quotient for _ in range(count)]
    return reduce(times_linear_factor, factors, {-depth: one})


def _with_exceptions(
    roots: Sieved, rows: dict[int, Image], action: Callable[[Polynomial], Polynomial]
) -> Rule:
    """Elements within reach of the irregular first roots are expanded one by one."""
    index, m = roots.index, roots.sections
    exceptions, element = {}, index.ring.one()
    if roots.prefix:
        for i in range(len(roots.prefix) + m + Rule(index, m, rows).below):
            exceptions[i] = dict(enumerate(newton_coefficients(action(element), roots), -i))
            element *= index.gen - roots(i)
    return Rule(index, m, rows, exceptions)


def run_of(index: Index, root: Rational) -> tuple[Rational, int]:
    """``(f, e)`` with ``root(k) = f(k + e)``; one ``f`` serves a whole progression of roots."""
    top, bottom = index.split(root)
    steps = 0
    if isinstance(index, QIndex):
        power = top.degree() - bottom.degree()
        if power and top.is_term() and bottom.is_term():
            steps = index.valuation(top.leading_coefficient()) // int(power)
    elif top.degree() == 1 and bottom.degree() == 0:
        steps = int(fields.rational_part(top[0] / top[1]).floor())
    return index.shift(root, -steps), steps


def _telescoped(index: Index, changes: Roots, name: str) -> Roots:
    """A function of ``k`` and ``x`` whose ratio in ``k`` has the given roots."""
    runs = [(*run_of(index, root), count) for root, count in changes]
    result: Roots = []
    for run, _ in tally((run, 1) for run, _, _ in runs):
        members = [(steps, count) for other, steps, count in runs if other == run]
        if sum(count for _, count in members):
            raise NotCompatibleError(
                f"{name} is not compatible with this basis: it moves the roots "
                f"{to_text(build.rational(index, run, build.name('k')))} away, "
                "and no other roots take their place"
            )
        low, high = min(members)[0], max(members)[0]
        if high - low > 100 * MAX_BAND:
            raise InputError(f"the roots of the basis lie more than {100 * MAX_BAND} steps apart")
        counts: Counter[int] = Counter()
        for steps, count in members:
            counts.update(dict.fromkeys(range(low, steps), count))
        result += [(index.shift(run, i), count) for i, count in counts.items() if count]
    if sum(abs(count) for _, count in result) > 2 * MAX_BAND:
        raise InputError(f"{name} spreads an element over more than {MAX_BAND} others")
    return result


def _changes(index: Index, values: Iterable[Rational], q_power: int, step: Scalar) -> Roots:
    scale = index.point(-q_power) if q_power else 1
    return [pair for root in values for pair in ((root, -1), ((root - step) * scale, 1))]


def substitution_quotient(roots: Sieved, q_power: int, step: Scalar, name: str) -> Roots:
    """
    The roots of ``P_(mk)(q^q_power*x + step)/P_(mk)(x)``, for ``k`` past the prefix.

    The quotient is a product over ``k`` periods, which must telescope.
    """
    index, m = roots.index, roots.sections
    first = -(-len(roots.prefix) // m)
    moving = _telescoped(index, _changes(index, roots.formulas, q_power, step), name)
    fixed = [(index.at(root, first), -count) for root, count in moving]
    fixed += _changes(index, map(roots, range(m * first)), q_power, step)
    return moving + [(index.ring(root), count) for root, count in tally(fixed)]


@lru_cache(maxsize=8)  # a kernel is first tested for a basis, and then read again
def substitution_rule(
    roots: Sieved, q_power: int, step: Scalar, name: str
) -> tuple[Rule, Polynomial]:
    """
    The rule for ``d(x)`` times the map ``x -> q^q_power*x + step``, and the least such ``d``.

    Poles of the quotient that move with ``k`` are recent roots. Those that stay make ``d``,
    and the map itself is compatible exactly when there are none.
    """
    index, m = roots.index, roots.sections
    quotient = substitution_quotient(roots, q_power, step, name)
    lost = [(r, e) for r, e in quotient if e < 0 and r.parent() is index.ring and r.degree() < 1]
    denominator = index.ring.prod((index.gen - r) ** -e for r, e in lost)
    quotient = [pair for pair in quotient if pair not in lost]
    rows = {}
    for j in range(m):
        lead = (index.point(j) * index.gen**m) ** q_power if q_power else 1
        rows[j] = {i: f * lead for i, f in _expanded(roots, j, quotient, name).items()}
        quotient = tally(quotient + _changes(index, [roots.formulas[j]], q_power, step))
    image = (index.point(q_power) if q_power else 1) * index.gen + step
    return _with_exceptions(roots, rows, lambda p: denominator * p(image)), denominator


def missing_root(root: Scalar, name: str) -> NotCompatibleError:
    return NotCompatibleError(
        f"{name} is not compatible with this basis: the root {scalar_text(root)} "
        f"occurs more often in the elements than in their images under {name}, so an image "
        "involves ever more elements"
    )


def derivation_rule(roots: Sieved) -> Rule:
    """The derivative is the sum over the distinct roots of multiplicity times ``P/(x - root)``."""
    index, m = roots.index, roots.sections
    reason = None
    if index.is_q:
        reason = "its coefficients are functions of q^k"
    elif any(p.degree() > 0 for f in roots.formulas for p in index.split(f)):
        reason = "it has infinitely many distinct roots, and a derivative loses one of each"
    elif any(root not in roots.formulas for root in roots.prefix):
        reason = "one of its roots never recurs, and a derivative loses it"
    if reason:
        raise NotCompatibleError(f"Dx is not compatible with this basis: {reason}")
    rows: dict[int, Image] = {}
    for j in range(m):
        rows[j] = {}
        for root, rate in tally((f, 1) for f in roots.formulas):
            surplus = sum(
                (r == root) - (roots.by_formula(i) == root) for i, r in enumerate(roots.prefix)
            )
            multiplicity = rate * index.gen + roots.formulas[:j].count(root) + surplus
            for i, f in _expanded(roots, j, [(root, -1)], "Dx").items():
                rows[j][i] = rows[j].get(i, 0) + multiplicity * f
    return _with_exceptions(roots, rows, lambda p: p.derivative())
