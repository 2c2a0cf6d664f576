"""
All hypergeometric solutions of a recurrence or a q-recurrence.

EXAMPLES::

    sage: from pseries_basis.algebra.index import index_over
    sage: from pseries_basis.recurrences.hypergeometric import hypergeometric_solutions
    sage: index = index_over(QQ); n = index.gen
    sage: operator = [2*n*(n + 1), -(n^2 + 3*n - 2), n - 1]
    sage: [t.ratio() for t in hypergeometric_solutions(index, operator)]
    [2, n + 1]
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Hashable, Iterable, Iterator, Sequence
from functools import cache
from itertools import islice, product
from math import prod

from sage.rings.finite_rings.finite_field_constructor import GF
from sage.rings.qqbar import QQbar
from sage.rings.rational_field import QQ

from ..algebra import fields, modular
from ..algebra.fields import Polynomial, Rational, Scalar
from ..algebra.index import Index, index_over
from ..algebra.linear import Span
from ..deadline import checkpoint
from ..errors import InputError
from ..operators import engine, euclid, ore
from ..operators.euclid import Operator
from .local_types import Asymptotics, Behaviour, QAsymptotics, Singularity, edges, singularities
from .term import MAX_RATIONAL_DEGREE, Term, expand, tally

MAX_CONSTANT_DEGREE = 12  # of an algebraic z in z^n
MAX_SINGULAR_DEGREE = 4  # of an algebraic a in gamma(n + a), and of a field that is extended again
MAX_ORDER_FOR_ORE = 8  # its time, tenths of a second there, grows steeply

Growths = tuple[int, ...]


def hypergeometric_solutions(
    index: Index, operator: Operator, algebraic: bool = True
) -> list[Term]:
    """
    A basis of the solutions that are hypergeometric for large indices.

    A term that needs algebraic numbers comes over the extension that holds them.
    """
    operator = index.primitive(euclid.stripped(index, dict(enumerate(operator))))
    if len(operator) <= 2:
        return [Term.from_ratio(index, -p / operator[1]) for p in operator[:-1]]
    if engine.reduces_with_ore(index, lambda: _is_small(index, operator)):
        found = [Term.from_ratio(index, ratio) for ratio in ore.first_order_ratios(index, operator)]
    else:
        found = solutions_in_field(index, operator)
    found = _canonical(index, found)
    if algebraic:
        found += _algebraic_solutions(index, operator, len(operator) - 1 - len(found))
    return found


def _canonical(index: Index, terms: Sequence[Term]) -> list[Term]:
    """One basis for their span, whichever engine found them: echelon form, simplest first."""
    cores = [core for core, _ in tally((term.core, 1) for term in terms)]
    result = []
    for core in sorted(cores, key=lambda core: (len(str(core.ratio)), str(core.ratio))):
        tops, bottom = index.clear([term.rational for term in terms if term.core == core])
        span, width = Span(), max(top.degree() for top in tops) + 1
        for top in tops:
            span.add(top.padded_list(width)[::-1])
        rows = (row for _, row in sorted(span.rows.items(), reverse=True))
        result += [Term(core, index.ring(row[::-1]) / bottom) for row in rows]
    return result


def solutions_in_field(index: Index, operator: Operator) -> list[Term]:
    ends = QAsymptotics(index) if index.is_q else Asymptotics(index)
    targets = list(ends.candidates(operator))
    if not targets:
        return []
    places = singularities(index, operator)
    # Narrowing the local types pays only if many choices are left without it.
    many = 10 * len(operator) * (1 if index.field is QQ else 10)
    if prod(len(place.growths) for place in places) > 10**6 or any(
        islice(_fuchs_relation(ends, targets, places), many, None)
    ):
        for place in filter(_is_cheap, places):
            place.narrow(index, operator)
    local_factors = cache(lambda i, growth: places[i].factors(index, growth))
    best: dict[Hashable, tuple[int, Behaviour, list[tuple[Polynomial, int]]]] = {}
    for end, growths in _fuchs_relation(ends, targets, places):
        factors = [f for i, g in enumerate(growths) for f in local_factors(i, g)]
        degree = ends.gap(ends.remove(end.weight, ends.weight(factors)))
        # Ends that differ only by an integer gap describe one type; the largest covers all.
        kind = [other.front for other in targets].index(end.front), growths
        if degree > best.get(kind, (-1,))[0]:
            best[kind] = degree, end, factors
    ratios = [
        (end.front * expand(index, factors), degree) for degree, end, factors in best.values()
    ]
    found = []
    for ratio, degree in _plausible(index, operator, ratios):
        steps = [index.shift(index.gen, i) for i in range(len(operator))]
        term = Term.from_ratio(index, ratio)
        twisted = euclid.twisted(index, operator, ratio)
        found += [term.scaled(p) for p in _polynomial_solutions(twisted, steps, degree)]
    return found


def _is_cheap(place: Singularity) -> bool:
    positions = [*place.leading, *place.trailing]
    return (
        place.polynomial.degree() <= MAX_SINGULAR_DEGREE and max(positions) - min(positions) < 200
    )


def _is_small(index: Index, operator: Operator) -> bool:
    is_short = len(operator) - 1 <= MAX_ORDER_FOR_ORE
    return is_short and all(map(_is_cheap, singularities(index, operator)))


def _fuchs_relation(
    ends: Asymptotics, targets: Sequence[Behaviour], places: Sequence[Singularity]
) -> Iterator[tuple[Behaviour, Growths]]:
    """The choices of growths that fit an end. They meet in the middle: there may be millions."""

    def choices(part: Sequence[Singularity]) -> Iterator[tuple[Growths, int, Scalar]]:
        for growths in product(*(place.growths for place in part)):
            checkpoint()
            factors = [(place.polynomial, g) for place, g in zip(part, growths)]
            yield growths, sum(int(f.degree()) * g for f, g in factors), ends.weight(factors)

    sizes = [len(place.growths) for place in places]
    middle = min(
        range(len(sizes) + 1), key=lambda i: prod(sizes[:i]) * len(targets) + prod(sizes[i:])
    )
    table = defaultdict(list)
    for growths, degree, weight in choices(places[middle:]):
        table[degree, ends.residue(weight)].append(growths)
    for growths, degree, weight in choices(places[:middle]):
        for end in targets:
            wanted = end.degree - degree, ends.residue(ends.remove(end.weight, weight))
            for rest in table.get(wanted, ()):
                yield end, growths + rest


def _plausible(
    index: Index, operator: Operator, candidates: Sequence[tuple[Rational, int]]
) -> list[tuple[Rational, int]]:
    """The ratios that leave a polynomial solution of at most their degree, modulo a prime."""
    if any(degree > MAX_RATIONAL_DEGREE for _, degree in candidates):
        raise InputError(
            f"a solution may need a polynomial past the degree limit of {MAX_RATIONAL_DEGREE}"
        )

    def survivors(reduction: modular.Reduction) -> list[tuple[Rational, int]]:
        ring = GF(reduction.prime)["n"]

        def reduced(polynomials: Iterable[Polynomial]) -> list[Polynomial]:
            return [ring(reduction.coefficients(p)) for p in polynomials]

        steps = reduced(index.shift(index.gen, i) for i in range(len(operator)))
        image, kept = reduced(operator), []
        for ratio, degree in candidates:
            tops, bottoms = ([p(step) for step in steps[:-1]] for p in reduced(index.split(ratio)))
            if _polynomial_solutions(euclid.interleaved(image, tops, bottoms), steps, degree):
                kept.append((ratio, degree))
        return kept

    return modular.modulo_a_prime(index.field, survivors) if candidates else []


def _polynomial_solutions(
    operator: Operator, steps: Sequence[Polynomial], degree: int
) -> list[Polynomial]:
    """The images of the powers nearly all differ in degree, so elimination has little to do."""
    ring = steps[0].parent()
    by_degree: dict[int, tuple[Polynomial, Polynomial]] = {}
    found, parts = [], list(operator)
    for power in range(degree + 1):
        checkpoint()
        image, source = sum(parts, ring.zero()), ring.gen() ** power
        while image and image.degree() in by_degree:
            other, other_source = by_degree[image.degree()]
            scale = image.leading_coefficient() / other.leading_coefficient()
            image, source = image - scale * other, source - scale * other_source
        if image:
            by_degree[image.degree()] = image, source
        else:
            found.append(source)
        parts = [p * step for p, step in zip(parts, steps)]
    return found


def _algebraic_solutions(index: Index, operator: Operator, room: int) -> list[Term]:
    """Solutions over extensions. They come in conjugate sets, which must fit in ``room``."""
    found: list[Term] = []
    visited, queue = [index.field], [index]
    while queue and room - len(found) >= 1 + (not found):
        current = queue.pop(0)
        for number in _algebraic_numbers(current, [current.convert(p) for p in operator], room):
            field = fields.adjoin(current.field, number)
            if any(fields.contains(f, field) and fields.contains(field, f) for f in visited):
                continue
            larger = index_over(field, index.is_q, index.variable)
            terms = solutions_in_field(larger, [larger.convert(p) for p in operator])
            found += [t for t in terms if not any(_lies_in(t, f) for f in visited)]
            visited.append(field)
            if fields.constants(field).degree() * 2 <= MAX_SINGULAR_DEGREE:
                queue.append(larger)
    return found


def _lies_in(term: Term, field: fields.Field) -> bool:
    try:
        index_over(field, term.index.is_q).convert(term.core.ratio)
    except ValueError:
        return False
    return True


def _without_parameters(index: Index, f: Polynomial) -> Polynomial:
    """A quadratic such as ``z^2 + t^2`` splits where ``z^2 + 1`` does. Others are left alone."""
    if f.degree() != 2 or not fields.parameters(index.field):
        return f
    square = f[1] ** 2 - 4 * f[0] * f[2]
    top, bottom = (fields.monomials(part) for part in (square.numerator(), square.denominator()))
    constant = index.field(top[max(top)] / bottom[max(bottom)])
    return index.gen**2 - constant if index.roots(index.gen**2 - square / constant) else f


def _algebraic_numbers(index: Index, operator: Operator, room: int) -> Iterator[Scalar]:
    """The numbers outside the field that a solution may need, as elements of ``QQbar``."""
    polynomials = [
        f
        for _, characteristic in edges(index, operator, at_zero=index.is_q)
        for f, _ in index.factor(characteristic)
        if 1 < f.degree() <= min(room, MAX_CONSTANT_DEGREE)
    ]
    polynomials = [_without_parameters(index, f) for f in polynomials]
    for place in singularities(index, operator):
        if place.polynomial.degree() > 1 and _is_cheap(place):
            place.narrow(index, operator)
            if len(place.growths) > 1:
                polynomials.append(place.polynomial)
    for f in polynomials:
        coefficients = [fields.as_constant(c) for c in f.monic().list()]
        if all(c is not None for c in coefficients):
            ring = QQ["n"] if fields.constants(index.field) is QQ else QQbar["n"]
            values = map(fields.complex_value, coefficients)
            yield from ring(list(values)).roots(QQbar, multiplicities=False)
