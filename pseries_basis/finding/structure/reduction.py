"""
Taking from a hypergeometric summand what telescopes, so that a plain one is left.

ALGORITHM:

As in the reduction of Abramov and Petkovšek, what is left is the term's core times a polynomial
of low degree, plus one pole for each class of poles modulo shifts. Here it comes from a single
linear system, in which the order of the unknowns says which remainder is preferred.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator
from typing import NamedTuple

from ...algebra import linear
from ...algebra.fields import Polynomial, Rational
from ...algebra.index import Index
from ...recurrences.term import Term

MAX_DEGREE = 60


class Reduced(NamedTuple):
    """The summand at ``k`` is ``rest(k) + telescoped(k + 1) - telescoped(k)``."""

    rest: Term
    telescoped: Term


def universal_denominator(
    index: Index, above: Polynomial, below: Polynomial, max_degree: int
) -> Polynomial | None:
    """The gcd of the products of all ``above(n - i)`` and of all ``below(n + i)``, ``i >= 0``."""
    highs, lows = (_by_class(index, p) for p in (above, below))
    result = index.ring.one()
    for f, high, low in ((f, high, low) for f, high in highs for g, low in lows if f == g):
        for place in range(min(low), max(high) + 1):
            power = min(
                sum(e for other, e in high.items() if other >= place),
                sum(e for other, e in low.items() if other <= place),
            )
            if result.degree() + power * f.degree() > max_degree:
                return None
            result *= index.shift(f, place) ** power
    return result


def _by_class(index: Index, p: Polynomial) -> list[tuple[Polynomial, Counter[int]]]:
    """For each normal ``f``, how often each ``f(n + place)`` divides the polynomial."""
    classes: list[tuple[Polynomial, Counter[int]]] = []
    for factor, e in index.factor(p):
        f, place = index.normal(factor)
        if all(f != g for g, _ in classes):
            classes.append((f, Counter()))
        next(places for g, places in classes if g == f)[place] += e
    return classes


def reductions(term: Term) -> Iterator[Reduced]:
    """Ways to write the term with a plain rest. They need not differ."""
    index, n = term.index, term.index.gen
    top, bottom = index.split(term.core.ratio)
    denominator = index.split(term.rational)[1]
    powers = [index.fractions(n**i) for i in range(max(top.degree(), bottom.degree(), 1))]
    orders = [(f, max(places.values())) for f, places in _by_class(index, denominator)]
    orders += [(f, 1) for f, _ in term.core.factors if all(f != g for g, _ in orders)]
    for shift in (0, -1):
        poles = [index.shift(f, shift) for f, e in orders if e]
        fractions = [
            n**i / f**j
            for f, (_, e) in zip(poles, orders)
            for j in range(1, e + 1)
            for i in range(f.degree())
        ]
        yield from _reduced(term, powers, fractions)


def _reduced(term: Term, powers: list[Rational], fractions: list[Rational]) -> Iterator[Reduced]:
    index, ratio = term.index, term.core.ratio
    (top, bottom), (numerator, denominator) = index.split(ratio), index.split(term.rational)
    common = index.clear([term.rational, *fractions])[1]
    bound = universal_denominator(index, index.shift(top * common, -1), bottom * common, MAX_DEGREE)
    excess = max(numerator.degree() - denominator.degree(), len(powers)) + 1
    if bound is None or bound.degree() + excess > MAX_DEGREE:
        return
    trials = [index.gen**i / bound for i in range(bound.degree() + excess + 1)]
    differences = [ratio * index.shift(g) - g for g in trials]
    for plain in [powers + fractions] + [fractions + powers] * bool(fractions):
        columns = index.clear([*differences, *plain, -term.rational])[0]
        width = max(p.degree() for p in columns) + 1
        found = linear.relations([p.padded_list(width) for p in columns], index.field)
        if found and found[-1][-1]:
            weights = found[-1]
            telescoped = sum(w * g for w, g in zip(weights, trials) if w)
            rest = sum(w * f for w, f in zip(weights[len(trials) :], plain) if w)
            yield Reduced(*(Term(term.core, index.fractions(f)) for f in (rest, telescoped)))
