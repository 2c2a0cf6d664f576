"""
Expanding a product of powers of polynomials with the fewest indices.

ALGORITHM:

A step takes some factors with one exponent ``a``, writes their product as ``A + B``, and uses
``(A + B)^a = sum(binomial(a, i)*B^i*A^(a - i))``. That costs an index, and leaves the factors of
``A`` and ``B`` with exponents that depend on it. It ends when only a polynomial is left. A beam
search, guided by the number of monomials that remain, looks for the shortest chain of steps.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Hashable, Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from itertools import combinations
from typing import NamedTuple

from ...algebra import fields
from ...algebra.fields import Polynomial, Rational, Scalar
from ...algebra.index import Index
from ...deadline import checkpoint
from ...formulas import forms
from ...formulas.forms import Form
from ...proofs.generating.chain import Step
from ...proofs.generating.gammas import plain
from ...recurrences.generating.hyperexponential import Hyperexponential
from ...recurrences.generating.series import factored, unit_factors
from .splitting import binomial_multiple, first_summands, indices_for, radical

MAX_STEPS = 9
MAX_SUBSETS = 4  # factors, of which every product is tried
BEAM, FINISHERS = 5, 14  # plans kept at each level; and of those that are one step from the end

# An exponent is a form in n and the indices of the steps.
ZERO: Form = (0,) * (MAX_STEPS + 2)
Powers = Mapping[Polynomial, int]


def _unit(place: int) -> Form:
    """The index of the step at this place, or ``n`` for -1."""
    return (*ZERO[: place + 1], 1, *ZERO[place + 2 :])


@dataclass(frozen=True, eq=False)
class Plan:
    """The function is ``scale*x^shift`` times the steps times the powers that are left."""

    index: Index
    scale: Scalar
    shift: int
    steps: tuple[Step, ...]
    exponents: Mapping[Polynomial, Form]

    @classmethod
    def of(cls, y: Hyperexponential, phi: Rational | None = None) -> Plan:
        """For ``y*phi^n``, without the exponential in ``y``."""
        scale, shift, whole = factored(y.factor)
        exponents = _added({}, whole, forms.shifted(ZERO, 1))
        for p, e in y.powers:
            exponents = _added(exponents, {p: 1}, forms.shifted(ZERO, e))
        if phi is not None:
            exponents = _added(exponents, factored(phi)[2], _unit(-1))
        return cls(y.index, scale, shift, (), exponents)

    def composed(self, kind: str, z: Rational, constant: Scalar = 0) -> Plan:
        """Times a standard series of ``z``."""
        scale, degree, powers = factored(z)
        exponents = _added(self.exponents, powers, _unit(len(self.steps)))
        steps = (*self.steps, Step(kind, scale, degree, constant))
        return Plan(self.index, self.scale, self.shift, steps, exponents)

    def expanded(self, whole: Powers, first: Polynomial) -> Plan:
        """After the binomial theorem on a product, for the exponent of its first factor."""
        place, leader = len(self.steps), self.exponents[next(iter(whole))]
        # The exponent is as large as leaves no pole in the factors that it is meant for.
        spare = (self._spare(p, power, leader) for p, power in whole.items() if p in self.needs)
        top = plain(forms.shifted(leader, min(s for s in spare if s is not None)))
        scale, degree, second = factored(self._product(whole) - first)
        exponents = _added(self.exponents, whole, forms.times(top, -1))
        exponents = _added(exponents, dict(unit_factors(first)), forms.minus(top, _unit(place)))
        exponents = _added(exponents, second, _unit(place))
        step = Step("binomial", scale, degree, top[-1], top[: place + 1] if any(top[:-1]) else ())
        return Plan(self.index, self.scale, self.shift, (*self.steps, step), exponents)

    def _spare(self, p: Polynomial, power: int, top: Form) -> int | None:
        rest = plain(forms.plus(self.exponents.get(p, ZERO), top, -power))
        return rest[-1] // power if forms.is_constant(rest) and type(rest[-1]) is int else None

    def _product(self, powers: Powers) -> Polynomial:
        return self.index.ring.prod(p**e for p, e in powers.items())

    @cached_property
    def needs(self) -> dict[Polynomial, Hashable]:
        """The factors that are not yet polynomial, with their exponents up to integers."""
        found: dict[Polynomial, Hashable] = {}
        for p, (*slopes, constant) in self.exponents.items():
            if type(constant) is not int:
                fraction = constant - fields.rational_part(constant).floor()
                found[p] = (*slopes, fields.key(fraction))
            elif any(slopes) or constant < 0:
                found[p] = (*slopes, 0)
        return found

    @cached_property
    def groups(self) -> dict[Hashable, list[Polynomial]]:
        """The needs by exponent. Plain poles are under ``ZERO``."""
        found = defaultdict(list)
        for p, exponent in self.needs.items():
            found[exponent].append(p)
        return dict(found)

    def numerator(self) -> Polynomial:
        """What is left once nothing is needed."""
        return self.scale * self._product({p: e[-1] for p, e in self.exponents.items()})

    def finished(self) -> Plan | None:
        """After a last step, if one is enough."""
        if len(self.groups) > 1:
            return None
        product = self.index.ring.prod(self.needs)
        binomial = binomial_multiple(product) if ZERO in self.groups else product
        if binomial is None or binomial.number_of_terms() != 2:
            return None
        whole = dict.fromkeys(self.needs, 1) | dict(unit_factors(binomial))
        return self.expanded(whole, self.index.ring.one())

    def moves(self, widened: bool) -> Iterator[Move]:
        """Steps on products of the needs; if ``widened``, on their multiples by one more factor."""
        for group in self.groups.values():
            sizes = range(1, len(group) + 1) if len(group) <= MAX_SUBSETS else (1, len(group))
            for chosen in (c for size in sizes for c in combinations(group, size)):
                whole = dict.fromkeys(chosen, 1)
                for more in self._widenings(group, len(chosen)) if widened else [{}]:
                    yield from self._moves_on(whole | more)

    def _widenings(self, group: list[Polynomial], size: int) -> list[dict[Polynomial, int]]:
        if size < len(group):
            return []
        x, others = self.index.gen, [p for p in self.needs if p not in group]
        found = [{p: e} for p in others for e in (1, 2)]
        return found + [{p: 1} for p in (1 - x, 1 + x) if p not in self.needs]

    def _moves_on(self, whole: Powers) -> Iterator[Move]:
        product, leader = self._product(whole), self.exponents[next(iter(whole))]
        left = [
            p
            for p in self.needs | dict(whole)
            if p not in whole or self._spare(p, whole[p], leader) is None
        ]
        rest = self.index.ring.prod(left)
        own_cost = min(indices_for(rest), sum(map(indices_for, left))) if left else 0
        own_cost = max(own_cost, len({self.needs.get(p) for p in left}))
        for first in first_summands(product, left):
            checkpoint()
            if first.gcd(product).degree() > 0:
                continue
            a, b = radical(first), radical(product - first)
            a, b = a // a.gcd(rest), b // b.gcd(rest)
            cost = own_cost + indices_for(a) + indices_for(b)
            if cost > 1 and indices_for(a * b * rest) == 1:
                cost = 1
            yield Move(cost, a.degree() + b.degree(), self, whole, first)


class Move(NamedTuple):
    cost: int  # an estimate of the steps that would still be needed
    degree: int
    plan: Plan
    whole: Powers
    first: Polynomial


def _added(
    exponents: Mapping[Polynomial, Form], powers: Powers, by: Form
) -> dict[Polynomial, Form]:
    changed = {p: plain(forms.plus(exponents.get(p, ZERO), by, e)) for p, e in powers.items()}
    return {**exponents, **changed}


def shortest_plans(start: Plan, most: int) -> list[Plan]:
    """The complete plans with the fewest steps that are found, if that is at most ``most``."""
    level, most = [start], min(most, MAX_STEPS)
    if not start.needs:
        return level if len(start.steps) <= most else []
    for left in range(most - len(start.steps), 0, -1):
        if done := [plan for plan in map(Plan.finished, level) if plan is not None]:
            return list({frozenset(plan.steps): plan for plan in reversed(done)}.values())[::-1]
        level = [plan for plan in level if len(plan.groups) - (ZERO in plan.groups) <= left]
        level = _next_level(level, left - 1) if left > 1 else []
    return []


def _next_level(level: list[Plan], left: int) -> list[Plan]:
    """The most promising plans with one more step, after which so many are left."""
    found: list[Plan] = []
    moves: list[Move] = []
    for widened in (False, True):
        new = [move for plan in level for move in plan.moves(widened)]
        near = sorted((move for move in new if move.cost <= 1), key=lambda move: move.degree)
        found += [move.plan.expanded(move.whole, move.first) for move in near[:FINISHERS]]
        moves += [move for move in new if move.cost > 1]
        if any(plan.needs and plan.finished() for plan in found):
            return found
    moves.sort(key=lambda move: (move.cost, move.degree))
    kept = [move for move in moves[:BEAM] if left > 1 and move.cost <= left + 2]
    return found[:BEAM] + [move.plan.expanded(move.whole, move.first) for move in kept]
