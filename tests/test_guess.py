"""The guesser recovers planted recurrences, and invents none."""

import random

import pytest
from sage.rings.rational_field import QQ

from pseries_basis.algebra import fields
from pseries_basis.algebra.index import index_over
from pseries_basis.deadline import OutOfTime, time_limit
from pseries_basis.recurrences.guess import guess_recurrence

INDEX = index_over(QQ)


def planted(order, degree, count, first=0, height=9):
    draw = random.Random(order * degree)
    operator = [
        INDEX.ring([draw.randint(1, height) for _ in range(degree + 1)]) for _ in range(order)
    ] + [INDEX.ring.one()]
    terms = [QQ(draw.randint(1, 9)) for _ in range(order)]
    for n in range(count - order):
        terms.append(-sum(p(first + n) * term for p, term in zip(operator, terms[n:])))
    return operator, terms


@pytest.mark.parametrize(
    "order, degree, first, height", [(1, 0, 0, 9), (2, 3, 5, 10**40), (3, 7, 1, 9), (12, 40, 0, 9)]
)
def test_planted(order, degree, first, height):
    count = (order + 1) * (degree + 2) + 2
    operator, terms = planted(order, degree, count, first, height)
    assert guess_recurrence(INDEX, terms, first) == operator
    assert guess_recurrence(INDEX, terms[:-1], first, max_order=order) is None


def test_a_wrong_last_term_is_noticed():
    _, terms = planted(2, 1, 300)
    assert guess_recurrence(INDEX, [*terms[:-1], terms[-1] + 1], 0, max_order=2) is None


def test_a_parameter():
    field = fields.with_parameters(QQ, ["x"])
    index, x, terms = index_over(field), field.gen(), [field.one(), field.gen()]
    for n in range(14):
        terms.append(x * terms[-1] - (n + 1) * terms[-2])
    assert guess_recurrence(index, terms, 0) == [index.gen + 1, -x, 1]


def test_the_deadline_is_heeded():
    with pytest.raises(OutOfTime), time_limit(0):
        guess_recurrence(INDEX, planted(2, 1, 30)[1], 0)


def test_equations_among_zeros_confirm_nothing():
    draw = random.Random(0)
    terms = [QQ(draw.randint(1, 99) * (n % 2)) for n in range(50)]
    assert guess_recurrence(INDEX, terms, 0) is None
