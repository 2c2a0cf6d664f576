"""Coupled sections and annihilators with parameters: the shortcuts lose nothing."""

import pickle

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from oracle import add_up, exact, in_span, operator_text, residues, single_sum
from sage.rings.rational_field import QQ

import pseries_basis as ps
from pseries_basis.algebra import fields, linear
from pseries_basis.algebra.index import index_over
from pseries_basis.bases.blocks import interpolation, uncoupling
from pseries_basis.bases.blocks.specialising import rules_out_hypergeometric
from pseries_basis.operators import euclid

FIELDS = [fields.with_parameters(QQ, names) for names in ("t", "st")]
INDEX = index_over(FIELDS[0])
N, T = INDEX.gen, INDEX.field.gen()
small = st.integers(-3, 3)


@pytest.mark.parametrize(
    ("summand", "kernel"),
    [
        ("2^k*binomial(n,k)*(binomial(n,k) + 3*binomial(n,k+1))", "binomial(n,k)^2"),
        ("binomial(n,k)*(k*binomial(n,k) + binomial(n,k+1)/(k+3))", "binomial(n,k)^2"),
        ("binomial(n,k)^2*(binomial(n,k) - 2*binomial(n,k+1))", "binomial(n,k)^3"),
    ],
)
def test_a_sum_over_two_sections_comes_back(summand, kernel):
    operator = ps.DefiniteSum(summand).annihilator()
    found = ps.definite_sum_solutions(operator, kernel, coupled=True)
    rows = [[add_up(s, n) for n in range(14)] for s in found if s(0).parent() is QQ]
    assert in_span(single_sum(summand, 14), rows)
    coefficients = [str(operator[i]) for i in range(operator.order() + 1)]
    assert not any(any(residues(coefficients, row)) for row in rows)


def test_a_sum_over_two_sections_with_a_parameter_comes_back():
    planted = ps.DefiniteSum("t^k*binomial(n,k)*(binomial(n,k) + binomial(n,k+1))")
    found = ps.definite_sum_solutions(planted.annihilator(), "binomial(n,k)^2", coupled=True)
    relations = linear.relations([s.terms(9) for s in (*found, planted)], INDEX.field)
    assert any(relation[-1] for relation in relations)


def test_interlaced_coefficients_with_a_parameter():
    operator = "(n+2)*E^2 - (2*n+3)*E + (1-4*t)*(n+1)"
    (s,) = ps.definite_sum_solutions(operator, ps.BinomialBasis(), coupled=True)
    truth = single_sum("5^k*binomial(n,2*k)*binomial(2*k,k)", 9)
    assert [exact(value(t=5)) for value in s.terms(9)] == truth


def test_every_section_has_its_recurrence():
    found = ps.definite_sum_solutions("E^2 - t*E - 1", "binomial(n,k)^2", coupled=True)
    operators = pickle.loads(pickle.dumps(found)).recurrences()
    assert list(operators) == [0, 1] and len(found.series()) > 1
    for y in found.series():
        for j, operator in operators.items():
            assert not sum(f(6) * y[2 * (6 + i) + j] for i, f in operator.dict().items())


@settings(max_examples=8)
@given(small, small, small)
def test_values_of_the_parameters_rule_out_no_solution(a, b, c):
    left = [N + a * T + 1, T + b, 11 * T - 13]  # singular at the first value that is tried
    operator = euclid.multiply(INDEX, list(map(INDEX.ring, left)), [N * T + c, N + T])
    assert not rules_out_hypergeometric(INDEX, operator, algebraic=False)
    interlaced = [N + a + T, INDEX.ring(0), N * T + 1]
    assert not rules_out_hypergeometric(INDEX, interlaced, algebraic=False, period=2)


def test_values_of_the_parameters_rule_out_what_has_no_solution():
    hermite = [N + 1, INDEX.ring(-T), INDEX.ring(1)]
    assert all(rules_out_hypergeometric(INDEX, hermite, True, period) for period in (1, 2))


@settings(max_examples=8)
@given(st.sampled_from(FIELDS), small, small)
def test_a_common_divisor_with_parameters(field, a, b):
    index = index_over(field)
    n, s, t = index.gen, field.gens()[0], field.gens()[-1]
    divisor = [n / s + a, n**2 * t + b, n - t]
    multiples = [euclid.multiply(index, left, divisor) for left in ([n + t, n], [n * s + 7, n + 9])]
    assert uncoupling.common_divisor(index, multiples) == index.primitive(divisor)


@settings(max_examples=8)
@given(st.sampled_from(FIELDS), small, st.integers(0, 6))
def test_a_planted_relation_is_interpolated(field, a, degree):
    s, t = field.gens()[0], field.gens()[-1]
    vectors = [[(s + i) ** j + t * i * j**2 / 3 for j in range(1, 6)] for i in range(5)]
    weights = [(a + i**2) * s**degree + t * i for i in range(5)]
    vectors.append([-c / (t + 2) for c in linear.combine(weights, vectors)])
    with pytest.MonkeyPatch.context() as patch:
        patch.delattr(linear, "relations")
        *found, last = interpolation.only_relation(vectors, field)
    assert [w / last * (t + 2) for w in found] == weights


def test_the_least_annihilator_of_a_solution_with_a_parameter():
    least = ps.Recurrence(operator_text(["n + 1", "-t*(2*n + 3)", "n + 2"])).operator()
    multiple = ps.Recurrence("E - n - t").operator() * least
    s, *_ = ps.definite_sum_solutions(multiple, "binomial(n+k,2*k)")
    assert s.annihilator() == least
