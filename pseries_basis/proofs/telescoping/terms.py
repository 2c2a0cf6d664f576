"""
Terms: a rational function times powers, running products and named sequences at linear forms.

A term is *valid* at a point if no factor of its denominator vanishes there, no factorial has a
negative argument, and no sequence is called before its recurrence starts. Two valid factorials
whose arguments differ by a constant have the quotient that the formal rule gives, and likewise for
sequences. So an identity that :func:`collected` finds holds wherever all its terms are valid.
"""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace

from sage.rings.integer import Integer

from ...algebra import fields
from ...algebra.fields import Scalar
from ...deadline import checkpoint
from . import ratios, regions
from .ratios import Ratio
from .regions import Form, Images
from .space import FACTORIAL, Space

Product = tuple[int, Form, int]  # the kind of a running product, its argument and its exponent
Call = tuple[int, Form]  # the number of a sequence, and its argument

# For a kind or a number, and the slopes of an argument: the constant to which it is rewritten.
Bases = Mapping[tuple[int, Form], int]
Frame = tuple[Bases, Bases]


@dataclass(frozen=True)
class Term:
    ratio: Ratio
    powers: tuple[Scalar, ...]  # each is raised to its variable
    products: tuple[Product, ...] = ()
    calls: tuple[Call, ...] = ()

    def __neg__(self) -> Term:
        return replace(self, ratio=-self.ratio)

    def scaled(self, ratio: Ratio) -> Term:
        return Term(self.ratio * ratio, self.powers, self.products, self.calls)

    def shape(self) -> Hashable:
        """Equal for terms whose hypergeometric parts have a rational quotient."""
        products = tuple((kind, form[1:], e) for kind, form, e in self.products)
        return tuple(map(fields.key, self.powers)), products


def make(
    space: Space,
    ratio: Ratio,
    powers: Sequence[Scalar] = (),
    products: Iterable[Product] = (),
    calls: Iterable[Call] = (),
) -> Term:
    """With constant factors evaluated, and one running product for each kind and direction."""
    products, calls = sorted(products), sorted(calls)
    parts, bases = [ratio], _least(product[:2] for product in products)
    exponents = dict.fromkeys(bases, 0)
    for kind, form, e in products:
        if any(form[1:]):
            exponents[kind, form[1:]] += e
            if steps := form[0] - bases[kind, form[1:]]:
                parts.append(space.run(kind, regions.plus(form, -steps), steps) ** e)
        else:
            parts.append(space.constant(space.running_value(kind, form[0]) ** e))
    parts += [space.constant(space.sequences[u].value(f[0])) for u, f in calls if not any(f[1:])]
    return Term(
        ratios.product(parts),
        tuple(powers) or (space.field.one(),) * len(space.variables),
        tuple((kind, (bases[kind, s], *s), e) for (kind, s), e in sorted(exponents.items()) if e),
        tuple(call for call in calls if any(call[1][1:])),
    )


def multiplied(space: Space, left: Term, right: Term, exponent: int = 1) -> Term:
    """The left term times a power of the right, which is not negative if that has calls."""
    return make(
        space,
        left.ratio * right.ratio**exponent,
        [fields.tidy(a * b**exponent) for a, b in zip(left.powers, right.powers)],
        [*left.products, *((kind, form, e * exponent) for kind, form, e in right.products)],
        left.calls + right.calls * exponent,
    )


def substituted(space: Space, term: Term, images: Images) -> Term:
    powers = [space.field.one()] * space.length
    for base, image in zip(term.powers, images):
        if base != 1:
            powers = [fields.tidy(c * base**e) if e else c for c, e in zip(powers, image)]
    return make(
        space,
        space.substituted(term.ratio, images) * space.constant(powers[0]),
        powers[1:],
        [(kind, regions.composed(form, images), e) for kind, form, e in term.products],
        [(u, regions.composed(form, images)) for u, form in term.calls],
    )


def shifted(space: Space, terms: Iterable[Term], place: int, steps: int = 1) -> list[Term]:
    images = regions.translation(space.length, place, steps)
    return [substituted(space, term, images) if steps else term for term in terms]


def conditions(space: Space, term: Term) -> list[Form]:
    """Where these are not negative, the term is valid but for its poles."""
    starts = [(form, space.sequences[u].start) for u, form in term.calls]
    return [form for kind, form, _ in term.products if kind == FACTORIAL] + [
        regions.plus(form, -start) for form, start in starts if start is not None
    ]


def is_well_formed(space: Space, term: Term, dimension: int) -> bool:
    """Whether untrusted data is a term as :func:`make` gives it, in this many variables of sums."""
    polynomials = [term.ratio.top, *(f for f, _ in term.ratio.factors)]
    forms = [form for _, form, _ in term.products] + [form for _, form in term.calls]
    integers = [e for *_, e in (*term.ratio.factors, *term.products)] + [
        a for f in forms for a in f
    ]
    unused = space.variables[dimension + 1 :]
    return (
        all(isinstance(a, (int, Integer)) for a in integers)
        and all(p.parent() is space.ring and p for p in polynomials)
        and not any(p.degree(x) for p in polynomials for x in unused)
        and all(len(form) == space.length and not any(form[dimension + 2 :]) for form in forms)
        and all(0 <= kind < len(space.kinds) for kind, *_ in term.products)
        and all(0 <= number < len(space.sequences) for number, _ in term.calls)
        and len(term.powers) == len(space.variables)
        and all(base.parent() is space.field and base for base in term.powers)
        and all(base == 1 for base in term.powers[dimension + 1 :])
        and make(space, term.ratio, term.powers, term.products, term.calls) == term
    )


def _least(arguments: Iterable[tuple[int, Form]]) -> dict[tuple[int, Form], int]:
    bases: dict[tuple[int, Form], int] = {}
    for number, form in arguments:
        bases[number, form[1:]] = min(form[0], bases.get((number, form[1:]), form[0]))
    return bases


def frame_of(terms: Sequence[Term]) -> Frame:
    """The least arguments that occur: they are valid wherever all the terms are."""
    products = _least(product[:2] for term in terms for product in term.products)
    return products, _least(call for term in terms for call in term.calls)


def collected(space: Space, terms: Sequence[Term], frame: Frame | None = None) -> tuple[Term, ...]:
    """The same total by terms that are formally independent. There are none if it is zero."""
    product_bases, call_bases = frame or frame_of(terms)
    reduction = _Reduction(space, call_bases)
    groups: dict[Hashable, tuple[Term, list[Ratio]]] = {}
    for term in terms:
        checkpoint()
        parts, products = [term.ratio], []
        for kind, form, e in term.products:
            base = (product_bases[kind, form[1:]], *form[1:])
            parts.append(space.run(kind, base, form[0] - base[0]) ** e)
            products.append((kind, base, e))
        for calls, ratio in reduction.expanded(term.calls):
            model = Term(space.one, term.powers, tuple(products), calls)
            _, found = groups.setdefault((term.shape(), calls), (model, []))
            found.append(ratios.product([*parts, ratio]))
    totals = (replace(model, ratio=ratios.total(found)) for model, found in groups.values())
    return tuple(term for term in totals if term.ratio)


Combination = list[tuple[tuple[Call, ...], Ratio]]


class _Reduction:
    """Rewrites each sequence by as many consecutive values as its recurrence needs."""

    def __init__(self, space: Space, bases: Bases) -> None:
        self.space, self.bases = space, bases
        self.known: dict[Call, Combination] = {}

    def expanded(self, calls: Sequence[Call]) -> Combination:
        result: Combination = [((), self.space.one)]
        for call in calls:
            single = self._single(*call)
            result = _gathered((a + b, r * s) for a, r in result for b, s in single)
        return result

    def _single(self, number: int, form: Form) -> Combination:
        base = self.bases[number, form[1:]]
        step = 1 if form[0] >= base else -1
        for constant in range(base, form[0] + step, step):
            call = number, (constant, *form[1:])
            if call not in self.known:
                self.known[call] = self._next(*call, constant - base)
        return self.known[number, form]

    def _next(self, number: int, form: Form, distance: int) -> Combination:
        """One value, when all that are nearer to the base are known."""
        space, named = self.space, self.space.sequences[number]
        order = len(named.operator) - 1
        if 0 <= distance < order:
            return [(((number, form),), space.one)]
        place = order if distance >= 0 else 0
        at = regions.plus(form, -place)
        parts: Combination = []
        for i, p in enumerate(named.operator):
            if p and i != place:
                scale = -space.at(p, at)
                parts += [(c, r * scale) for c, r in self._single(number, regions.plus(at, i))]
        if named.right:
            top, bottom = (space.at(p, at) for p in named.right)
            parts.append(((), top * bottom.inverse()))
        inverse = space.at(named.operator[place], at).inverse()
        return [(calls, (ratio * inverse).cancelled()) for calls, ratio in _gathered(parts)]


def _gathered(parts: Iterable[tuple[tuple[Call, ...], Ratio]]) -> Combination:
    found: dict[tuple[Call, ...], list[Ratio]] = {}
    for calls, ratio in parts:
        found.setdefault(tuple(sorted(calls)), []).append(ratio)
    return [(calls, ratios.total(found[calls])) for calls in sorted(found)]
