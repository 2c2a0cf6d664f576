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
from pseries_basis.algebra.modular import LARGEST_PRIME
from pseries_basis.bases.blocks import annihilator, interpolation, solution_space, uncoupling
from pseries_basis.bases.blocks.band import Band
from pseries_basis.bases.blocks.band_solutions import hypergeometric_solutions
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


@pytest.fixture
def without_uncoupling(monkeypatch):
    monkeypatch.delattr(uncoupling, "triangular")


def at_five(values):
    return [exact(value(t=5)) for value in values]


@pytest.mark.parametrize(
    ("summand", "kernel"),
    [
        ("t^k*binomial(n,k)^3", "binomial(n,k)^3"),
        ("t^k*binomial(n,k)^2*(binomial(n,k) + 2*binomial(n,k+1))", "binomial(n,k)^3"),
        ("binomial(n,k)*((k+t)*binomial(n,k) + binomial(n,k+1))/factorial(k)", "binomial(n,k)^2"),
        ("t^k*binomial(n,k)*binomial(n+k,2*k)", "binomial(n,k)*binomial(n+k,2*k)"),
    ],
)
def test_a_band_gives_back_a_planted_sum(summand, kernel, without_uncoupling):
    found = ps.definite_sum_solutions(ps.DefiniteSum(summand).annihilator(), kernel, coupled=True)
    truth = single_sum(summand.replace("t^", "5^").replace("+t", "+5"), 12)
    assert in_span(truth, [at_five(s.terms(12)) for s in found])


@pytest.mark.parametrize(
    ("kernel", "count"), [("binomial(n,k)^3", 9), ("binomial(n,k)*binomial(n+k,2*k)", 6)]
)
def test_the_series_of_a_band_solve_the_equation(kernel, count, without_uncoupling):
    found = ps.definite_sum_solutions("E^3 - t*E + (n+1)", kernel, coupled=True)
    series = pickle.loads(pickle.dumps(found)).series()
    assert (len(found), len(series)) == (0, count)
    for y in series:
        assert not any(residues(["n + 1", "-5", "0", "1"], at_five(y(n) for n in range(12))))


@pytest.mark.parametrize("other", [3, 2 + LARGEST_PRIME])
def test_a_prime_that_confuses_two_solutions_loses_neither(other):
    # u(k+1) = 2*u(k) + v(k) and v(k+1) = other*v(k). Modulo the prime, one solution may be left.
    one = index_over(QQ).ring.one()
    rows = [[{0: -2 * one, 1: one}, {0: -one}], [{}, {0: -other * one, 1: one}]]
    found = hypergeometric_solutions(Band.of(index_over(QQ), rows, [0, 1]))
    assert found is not None or other != 3
    assert found is None or {u.ratio() for u, _ in found} == {2, other}


@pytest.mark.parametrize("operator", ["(n+1)*E^2 - (n+2)*E + 1", "E^2 + 1", "(n-3)*E - (n+2)"])
def test_a_band_gives_what_uncoupling_gives(operator, monkeypatch):
    def answer():
        found = ps.definite_sum_solutions(operator, "binomial(n+k,2*k)", coupled=True)
        return sorted(map(str, found)), len(found.series())

    quick = answer()
    monkeypatch.setattr(solution_space, "hypergeometric_solutions", lambda band: None)
    assert answer() == quick


@pytest.mark.parametrize("field", FIELDS, ids=str)
def test_a_short_divisor_of_long_operators_is_interpolated(field, monkeypatch):
    monkeypatch.delattr(uncoupling, "operator_for")
    index = index_over(field)
    n, s, t = index.gen, field.gens()[0], field.gens()[-1]
    divisor = [n / s + 3, n**2 * t**2 - s]
    lefts = [n + t, n, n - s, n**2 + 1], [n * s + 7, n + 9, n - 1, n * t]
    multiples = [euclid.multiply(index, left, divisor) for left in lefts]
    assert uncoupling.common_divisor(index, multiples) == index.primitive(divisor)


@pytest.mark.parametrize("misleads", [False, True])
def test_an_annihilator_is_guessed_from_values_and_then_checked(misleads, monkeypatch):
    least = ps.Recurrence(operator_text(["(n+1)*(t-1)^2", "-(t+1)*(2*n+3)", "n+2"])).operator()
    s, *_ = ps.definite_sum_solutions(ps.Recurrence("E - n").operator() * least, "binomial(n,k)^2")
    if misleads:
        monkeypatch.setattr(annihilator.LeastRecurrence, "guess", lambda *_: [N + 1, N + T, N + 2])
    else:
        monkeypatch.delattr(annihilator, "only_relation")
    assert s.annihilator() == least
