"""Questions on which an answer could be true of something other than what was asked."""

import pytest
from oracle import add_up, evaluate, exact
from sage.misc.latex import latex
from sage.rings.qqbar import QQbar

from pseries_basis import DefiniteSum, InputError, Recurrence, find_sum, prove_identity


@pytest.mark.parametrize(
    "identity",
    [
        "sum(binomial(k,m), k, 0, n) = binomial(n+1, m+1)",
        "sum(binomial(n,k)*binomial(k,m), k, 0, n) = 2^(n-m)*binomial(n,m)",
        "sum(binomial(n-k,m)*binomial(k,r), k, 0, n) = binomial(n+1, m+r+1)",
    ],
)
def test_an_identity_for_natural_parameters_is_not_refuted_by_fractions(identity):
    with pytest.raises(InputError, match="for no natural m"):
        prove_identity(identity)


@pytest.mark.parametrize(
    "identity, n",
    [
        ("sum(binomial(k,m), k, 0, n) = binomial(n+2, m+1)", 0),
        ("sum(binomial(k,m), k, 0, n) = binomial(n, m+1)", 0),
        ("sum(binomial(m+k,m), k, 0, n) = binomial(m+n+1, m+1) + binomial(n,5)*m!", 5),
    ],
)
def test_one_that_fails_for_natural_parameters_is_refuted(identity, n):
    assert prove_identity(identity).n == n


@pytest.mark.parametrize(
    "text",
    [
        "sum(sum(binomial(3-k,k)*binomial(n,k), k, 0, END), k, 0, 0)",
        "sum(sum(binomial(k,j)*binomial(2,j), j, 0, END), k, 0, n)",
        "sum(sum(binomial(4,n)*binomial(n+2,n), n, 0, END), k, 0, n)",
    ],
)
def test_an_index_that_hides_another_ends_where_its_own_summand_does(text):
    found = DefiniteSum(text.replace("END", "oo"))
    truth = [evaluate(text.replace("END", "12"), n=n) for n in range(7)]
    assert list(map(exact, found.terms(7))) == truth


def test_limits_leave_as_integers():
    found = DefiniteSum("sum(binomial(n,k)*product(j, j, 1, k/2), k, n/3, n/2)")
    assert [add_up(found, n) for n in range(9)] == list(map(exact, found.terms(9)))
    assert "ceil(1/3*n), floor(1/2*n)" in str(found.expression())


def test_a_start_at_zero_is_shown_if_the_sequence_begins_earlier():
    found = find_sum("a(n) = n*a(n-1) + 1", [1], -4)
    assert str(found).endswith("for n >= 0") and r"n \ge 0" in latex(found)
    assert ">=" not in str(find_sum("a(n) = n*a(n-1) + 1", [1]))


@pytest.mark.parametrize(
    "equation, initial, offset",
    [
        ("a(n) = a(n-1) + a(n-2)", [0, 1], 0),
        ("a(n) = a(n-1) + a(n-2)", [2, 1], 3),
        ("a(n) = a(n-1) + a(n-2)", [2, 1], -3),
        ("a(n) = 5*a(n-1) - 6*a(n-2) + n", [2, 5], 1),
        ("a(n) = -a(n-2) + binomial(3,n)", [0, 1], 0),
        ("a(n) = a(n-3)", [1, 0, 0], 0),
        ("a(n) = 2*a(n-2) - a(n-4)", [1, 0, 3, 7], 0),
    ],
)
def test_constant_coefficients_have_an_exponential_function(equation, initial, offset):
    a = Recurrence(equation, initial, offset)
    function = a.generating_function(exponential=True)
    (x,) = function.variables()
    for n in range(9):
        assert QQbar(function.subs({x: 0})) == (a[n] if n >= offset else 0)
        function = function.derivative(x)


@pytest.mark.parametrize(
    "text",
    [
        "sum(product(2*j+1, j, 2, k), k, -2, min(n, 5))",
        "sum(binomial(n+k+5, 1-n-k)*binomial(n-3, n+k+5), k, n-3, floor(n/2))",
    ],
)
def test_a_few_first_values_are_not_passed_off_as_a_hypergeometric_term(text):
    closed = DefiniteSum(text).closed_form()
    assert ")^n" not in str(closed) and "product" not in str(closed)
    assert [add_up(closed, n) for n in range(9)] == [evaluate(text, n=n) for n in range(9)]


def test_a_fraction_is_not_taken_for_a_large_number():
    assert exact(DefiniteSum("binomial(50/99, n)")(2)) == evaluate("binomial(50/99, 2)")
    with pytest.raises(InputError, match="past the limit"):
        DefiniteSum("binomial(10^9/7, n)")


def test_a_power_by_parity_has_its_least_base():
    closed = DefiniteSum("sum(binomial(n,k), k, 0, floor(n/2))").closed_form()
    assert str(closed) == "(2^n + binomial(n, n/2))/2 if n is even, 2^(n - 1) if n is odd"
    assert prove_identity(str(closed), closed)


def test_a_common_denominator_leaves_no_number_beside_its_own_power():
    assert str(DefiniteSum("sum(binomial(n,4*k), k, 0, n)").closed_form()).startswith("(2^n + ")
