"""
The ways to expand a hyperexponential function, and a rational one.

Poles are tried together and by partial fractions; an exponential whole and term by term; and a
square root also as a power of the Catalan series ``C``, for ``sqrt(1 - 4*z) = 1 - 2*z*C(z)``.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from itertools import product

from sage.rings.rational_field import QQ

from ...algebra import fields
from ...algebra.fields import Polynomial, Rational
from ...deadline import checkpoint
from ...proofs.generating.chain import Chain, catalan_power
from ...recurrences.generating.hyperexponential import Hyperexponential
from ...recurrences.generating.series import factored, index_of, unit_factors
from .narayana import with_jacobi
from .pieces import Choice, Piece, joined, piece_of, shallowest
from .planning import Plan, shortest_plans

MAX_CATALAN_POWER = 9
WITH_CATALAN = 6  # so many plans are also tried with the Catalan series
PER_FRACTION = 3  # choices kept for each partial fraction

# From a function to the plans that its expansions may start with.
Opening = Callable[[Hyperexponential], list[Plan]]


def partial_fractions(f: Rational, poles: Sequence[Polynomial]) -> list[Rational]:
    """The proper fraction of each of these poles, and then the rest."""
    index, found = index_of(f), []
    top, bottom = index.split(f)
    orders = dict(unit_factors(bottom))
    for p in poles:
        power = p ** orders[p]
        found.append(top * fields.inverse_modulo(bottom // power, power) % power / power)
    return [*found, f - sum(found)]


def with_exponentials(y: Hyperexponential, phi: Rational | None = None) -> list[Plan]:
    """The plans that have a step for the exponential, or one for each of its terms."""
    plan, index = Plan.of(y, phi), y.index
    if not y.exponent:
        return [plan]
    poles = [p for p, _ in unit_factors(index.split(y.exponent)[1])]
    *fractions, rest = partial_fractions(y.exponent, poles)
    fractions = [f - index.at(f, 0) for f in fractions]
    polynomial = index.ring(rest)
    monomials = [polynomial[e] * index.gen**e for e in polynomial.exponents() if e]
    splits = [[*fractions, *monomials], [sum(fractions), *monomials], [y.exponent]]
    plans = []
    for i, split in enumerate(splits := [[z for z in split if z] for split in splits]):
        if split not in splits[:i]:
            plans.append(plan)
            for z in split:
                plans[-1] = plans[-1].composed("exp", z)
    return plans


def choices(
    y: Hyperexponential, depth: int, opening: Opening = with_exponentials, catalan: bool = False
) -> list[Choice]:
    """The shallowest expansions found, with ``catalan`` up to a rational function."""
    found = _unsplit(y, depth, opening, catalan)
    for fractions in _splits(y, opening):
        depth = min([depth] + [choice.depth for choice in found])
        options = []
        for f in fractions:
            options.append(_unsplit(replace(y, factor=f), depth, opening, catalan)[:PER_FRACTION])
            if not options[-1]:
                break
        kept = [option[: 1 if len(options) > 3 else None] for option in options]
        found += map(joined, product(*kept))
    return shallowest(found)


def _splits(y: Hyperexponential, opening: Opening) -> Iterator[list[Rational]]:
    """The factor in partial fractions, for the poles that the rest of the function lacks."""
    index = y.index
    needed = opening(replace(y, factor=index.fractions.one()))[0].needs
    _, order, exponents = factored(y.factor)
    poles = [p for p, e in exponents.items() if e < 0 and p not in needed]
    common = index.fractions.prod(p**e for p, e in exponents.items() if p in needed)
    seen = [[y.factor]]
    for scale in (common * index.fractions(index.gen) ** order, 1) if poles else ():
        fractions = [scale * f for f in partial_fractions(y.factor / scale, poles) if f]
        if fractions not in seen:
            seen.append(fractions)
            yield fractions


def _unsplit(y: Hyperexponential, depth: int, opening: Opening, catalan: bool) -> list[Choice]:
    is_root = catalan and not y.exponent and all(2 * e == 1 for _, e in y.powers)
    with_two_indices = list(with_jacobi(y)) if is_root and depth else []
    depth = 1 if with_two_indices else depth
    plans: list[Plan] = []
    for start in opening(y):
        # A later opening is less natural, so it must save a step.
        plans = shortest_plans(start, len(plans[0].steps) - 1 if plans else depth + 1) or plans
    plans.sort(key=lambda plan: Choice((piece_of(plan),)).size)
    found = [Choice((piece_of(plan),)) for plan in plans]
    if is_root:
        found += [c for plan in plans[:WITH_CATALAN] for c in _with_catalan(y, plan)]
        found += with_two_indices
    return shallowest(found)


def _with_catalan(y: Hyperexponential, plan: Plan) -> Iterator[Choice]:
    """A plan whose first step takes the square root, with powers of ``C`` in its place."""
    index = y.index
    z = -Chain(plan.steps).arguments(index)[0] / 4
    ratio = y.raised(1 - 4 * z, QQ((-1, 2)))
    if not ratio.is_rational or 2 * plan.steps[0].constant < -1:
        return
    numerator = plan.numerator()
    kind = "catalan" if plan.steps[0].constant > 0 else "central"
    for power in range(1, MAX_CATALAN_POWER + 1):
        checkpoint()
        if power > 2 + 2 * numerator.degree():
            return
        p, q = catalan_power(z, power, kind == "central")
        # All but the first powers bring a factor of their own, which must be there.
        own = index.split(q * z**power * (1 - 4 * z) ** (kind == "central"))[0]
        if numerator % own:
            continue
        factor = ratio.factor / q
        start = Plan.of(Hyperexponential.of(factor)).composed(kind, z, power)
        for other in shortest_plans(start, len(plan.steps))[:2]:
            yield Choice((piece_of(other),), factor * p)


def rational_choice(f: Rational, first: int, depth: int) -> Choice | None:
    """By partial fractions. The excess is a Laurent polynomial, of a degree as low as may be."""
    index = index_of(f)
    pieces: list[Piece] = []
    poles = sorted((p for p, _ in unit_factors(index.split(f)[1])), key=lambda p: p.degree())
    for fraction in partial_fractions(f, poles)[:-1]:
        fraction = min(
            _with_same_tail(fraction, first),
            key=lambda g: (max(_degree(f - g), first - 1), index.split(g)[0].number_of_terms()),
        )
        found = _unsplit(Hyperexponential.of(fraction), depth, with_exponentials, False)
        if not found:
            return None
        pieces += found[0].pieces
        f -= fraction
    return Choice(tuple(pieces), -f)


def _with_same_tail(fraction: Rational, first: int) -> Iterator[Rational]:
    """Fractions that differ from this one by a Laurent polynomial."""
    index = index_of(fraction)
    x, (top, bottom) = index.fractions(index.gen), index.split(fraction)
    if bottom.degree() == 1 or unit_factors(bottom)[0][0].number_of_terms() == 2:
        shifts = [min(first, 0)]
    else:
        shifts = sorted(range(first - bottom.degree() - 2, first + bottom.degree() + 3), key=abs)
    for shift in shifts:
        unit = fields.inverse_modulo(index.gen, bottom) if shift > 0 else index.gen
        yield x**shift * (top * unit ** abs(shift) % bottom) / bottom


def _degree(f: Rational) -> float:
    top, bottom = index_of(f).split(f)
    return top.degree() - bottom.degree() if top else float("-inf")


def exact_from(excess: Rational, first: int) -> int:
    """The first index, from ``first`` on, past the terms of a Laurent polynomial."""
    return int(max(first, _degree(excess) + 1)) if excess else first
