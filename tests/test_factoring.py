"""Factoring with sums, and second solutions."""

from math import prod

import pytest
from oracle import (
    evaluate,
    exact,
    in_span,
    operator_text,
    residues,
)
from recurrences import ORDER_7
from sage.rings.rational_field import QQ
from solving import BINOMIAL, SQUARE

import pseries_basis as ps
from pseries_basis import (
    definite_sum_solutions,
)
from pseries_basis.operators.words import read_operator


def test_factoring():
    found = ps.factor_operator(operator_text(ORDER_7), SQUARE)
    expected = ["E^2 - 2*(n+2)*E + (n+1)^2", "(n+1)*(n+3)*E^2 - 3*(n+2)*(2*n+3)*E + (n+1)*(n+2)"]
    assert found.right_factors == [ps.Recurrence(text).operator() for text in expected]
    assert found.lclm.order() == 4
    a, b, c = found.factors
    assert (a.order(), b.order(), c.order()) == (3, 2, 2)
    assert a * b * c == ps.Recurrence(operator_text(ORDER_7)).operator()


def test_second_solutions_start_past_the_zeros():
    for found, start in zip(definite_sum_solutions(operator_text(ORDER_7), SQUARE), (0, 1)):
        second = found.second_solution()
        indices = range(start, start + 14)
        values = [exact(second(n)) for n in indices]
        assert second.valid_from == start
        assert not any(residues(ORDER_7, values, start))
        assert not in_span(values, [[exact(found(n)) for n in indices]])
        formula = str(second).partition(" where")[0].partition(" for")[0]
        summand = formula.removeprefix("y(n)*sum(").removesuffix(f", k, {start}, n - 1)")
        terms = [
            evaluate(summand, k=k, y=lambda i, s=found: exact(s(int(i)))) for k in range(start, 6)
        ]
        assert exact(found(6)) * sum(terms) == exact(second(6))


def test_a_second_solution_starts_past_a_late_zero():
    _, found = definite_sum_solutions("(E-1)^2", "binomial(n-120,k)")
    assert (found(120), found.second_solution().valid_from) == (0, 121)


@pytest.mark.parametrize(
    "text", ["E - 3 + 2*E^(-1)", "E - x - 1 + E^(-1)", "E^3 - 2*E^2", "1/(x+1)*(E-2)*(E-3)"]
)
def test_factors_multiply_back(text):
    factors = ps.factor_operator(text, BINOMIAL).factors
    terms = read_operator(text, QQ).shifts()
    assert prod(factors) == factors[0].parent()(terms)
