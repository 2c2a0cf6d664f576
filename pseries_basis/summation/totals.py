"""
Whether a sequence is, for large indices, a total of hypergeometric terms.

ALGORITHM:

Each term of such a total solves the sequence's recurrence, so it is enough to know all its
hypergeometric solutions (Petkovšek, van Hoeij). One needs algebraic numbers only for its constant,
a root of a characteristic polynomial, or for a singularity at which the growth is not forced. Up to
conjugacy that leaves one field for each characteristic factor. Where those numbers depend on
parameters, Gauss's lemma helps: a factor of order 1 survives when the parameters are given values.
"""

from __future__ import annotations

import random
from collections.abc import Callable, Iterable, Sequence

from sage.rings.qqbar import QQbar
from sage.rings.rational_field import QQ

from ..algebra import fields, linear
from ..algebra.fields import Algebraic, Field, Polynomial, Scalar
from ..algebra.index import Index, index_over
from ..deadline import checkpoint
from ..errors import InputError
from ..operators import euclid
from ..operators.euclid import Operator
from ..operators.ring import operator_from
from ..recurrences.hypergeometric import hypergeometric_solutions
from ..recurrences.local_types import edges, singularities
from ..recurrences.term import Term, tally

MAX_FIELD_DEGREE = 12


def solutions_over(index: Index, operator: Operator) -> list[Term]:
    """The hypergeometric solutions over the field of this index."""
    return hypergeometric_solutions(index, [index.convert(p) for p in operator], algebraic=False)


def total_of(
    index: Index, solutions: Sequence[Term], value: Callable[[int], Scalar], first: int, order: int
) -> list[Term] | None:
    """
    Dissimilar terms that add up to the values, if the solutions span them.

    All solve one recurrence of this order, which is regular from ``first`` on.
    """
    first = max([first, *(term.start for term in solutions)])
    window = range(first, first + order + 1)
    vectors = [[term(n) for n in window] for term in solutions]
    vectors.append([-fields.convert(value(n), index.field) for n in window])
    weights = next((r for r in linear.relations(vectors, index.field) if r[-1]), None)
    if weights is None:
        return None
    parts = [term.scaled(weight) for term, weight in zip(solutions, weights) if weight]
    cores = [core for core, _ in tally((term.core, 1) for term in parts)]
    cores.sort(key=lambda core: core.is_trivial())
    return [Term(core, sum(t.rational for t in parts if t.core == core)) for core in cores]


def field_of_solutions(index: Index, operator: Operator, known: Sequence[Term]) -> Field:
    """
    A field that holds all the hypergeometric solutions; ``known`` are those over the index's own.

    ``InputError`` says why there is none within reach.
    """
    constants = [f for _, p in edges(index, operator) for f, _ in index.factor(p)]
    if not constants or len(known) == len(operator) - 1:
        return index.field
    places = _free_places(index, operator)
    needed = [f for f in (*constants, *places) if f.degree() > 1]
    if any(fields.as_constant(c) is None for f in needed for c in f.list()):
        if _may_have_more(index, operator, known):
            raise InputError("its terms may be algebraic functions of the parameters")
        return index.field
    split = _extended(index.field, (root for f in places for root in _roots(f)))
    field = index.field
    for f in constants:
        trial = _extended(split, _roots(f)[:1] if f.degree() > 1 else [])
        if trial is not index.field and solutions_over(index.over(trial), operator)[len(known) :]:
            roots = [root for g in (f, *places) if g.degree() > 1 for root in _roots(g)]
            field = _extended(field, roots)
    return field


def _free_places(index: Index, operator: Operator) -> list[Polynomial]:
    """The singularities outside the field at whose roots a solution may grow unequally."""
    places = [place for place in singularities(index, operator) if place.polynomial.degree() > 1]
    for place in places:
        place.narrow(index, operator)
    return [place.polynomial for place in places if len(place.growths) > 1]


def _roots(f: Polynomial) -> list[Algebraic]:
    if f.degree() > MAX_FIELD_DEGREE:
        raise InputError(f"its terms may need algebraic numbers of degree {f.degree()}")
    numbers = [fields.as_constant(c) for c in f.list()]
    is_rational = all(number in QQ for number in numbers)
    exact = (
        QQ["z"](numbers) if is_rational else QQbar["z"](list(map(fields.complex_value, numbers)))
    )
    return exact.roots(QQbar, multiplicities=False)


def _extended(field: Field, numbers: Iterable[Algebraic]) -> Field:
    for number in numbers:
        checkpoint()
        field = fields.adjoin(field, number)
        if (degree := fields.constants(field).degree()) > MAX_FIELD_DEGREE:
            raise InputError(f"its terms may need a number field of degree {degree} or more")
    return field


def _may_have_more(index: Index, operator: Operator, known: Sequence[Term]) -> bool:
    """False only if the operator, without the known factors, has none of order 1 at some point."""
    if known:
        divisor = euclid.lclm(index, [term.annihilator() for term in known])
        quotient, _ = operator_from(index, operator).quo_rem(operator_from(index, divisor))
        operator = index.clear([quotient[i] for i in range(quotient.order() + 1)])[0]
    operator = index.primitive(operator)
    plain, rng = index_over(fields.constants(index.field)), random.Random(0)
    for _ in range(3):
        point = [QQ((rng.randint(20, 99), rng.choice([7, 11, 13]))) for _ in index.field.gens()]
        special = [plain.ring([c(*point) for c in p.list()]) for p in operator]
        if not (special[0] and special[-1]) or solutions_over(plain, special):
            continue
        if field_of_solutions(plain, plain.primitive(special), []) is plain.field:
            return False
    return True
