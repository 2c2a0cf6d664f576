"""How formulas are written: every name means one thing, and every form has the same values."""

from fractions import Fraction

import pytest
from hypothesis import given
from hypothesis import strategies as st
from oracle import add_up, evaluate, exact, nested
from sage.misc.latex import latex

from pseries_basis import (
    DefiniteSum,
    FunctionalBasis,
    InputError,
    JacobiBasis,
    PowerBasis,
    QBinomialBasis,
    Recurrence,
    check_proof,
    definite_sum_solutions,
    find_sum,
    prove_identity,
)

rising_factors = st.tuples(st.sampled_from(["t", "-t", "2*t"]), st.integers(-3, 3))


@given(st.lists(rising_factors, min_size=1, max_size=3), st.integers(-3, 3))
def test_a_formula_without_poles_has_a_value_at_every_parameter(factors, t):
    ratio = "*".join(f"(n + {a} + {shift})" for a, shift in factors)
    found, value = find_sum(f"(n+1)*a(n+1) = {ratio}*a(n)", [1]), Fraction(1)
    for n in range(7):
        assert add_up(found, n, t=t) == value
        value *= evaluate(ratio, n=n, t=t) / (n + 1)


def test_special_functions_have_values_at_natural_parameters():
    (gauss,) = definite_sum_solutions("x*(1-x)*Dx^2 + (c - (a+b+1)*x)*Dx - a*b", PowerBasis())
    summand = gauss.as_dict()["terms"][0]["summand"]
    assert nested(summand, [("k", "0", "9")], a=-3, b=2, c=2, x=5) == (1 - 5) ** 3
    (power,) = definite_sum_solutions("E - t", QBinomialBasis())
    assert add_up(power, 4, t=9, q=3) == 9**4


@pytest.mark.parametrize("summand", ["binomial(n-3,n-3)", "binomial(n,k)*binomial(n-1,n-2)"])
def test_the_expression_has_the_same_values(summand):
    found = DefiniteSum(summand)
    expression = found.expression()
    body = expression.operands()[0] if "k" in summand else expression
    for n in range(found.valid_from, 5):
        steps = range(n + 1) if "k" in summand else [0]
        assert sum(exact(body.subs(n=n, k=k)) for k in steps) == add_up(found, n)


def test_a_parameter_may_be_a_keyword_of_python():
    (found,) = definite_sum_solutions("E - 1 - lambda", "binomial(n,k)")
    assert "lambda^k" in str(found.expression())


def test_constants_differ_from_the_variables_i_and_e():
    assert latex(DefiniteSum("sum(binomial(n,i)*I^i, i, 0, n)")).endswith(r"\mathrm{i}^{i}")
    (found,) = definite_sum_solutions("Dx - e*f - e", FunctionalBasis("exp(x) - 1"))
    assert found.as_dict()["terms"][0]["summand"] == "e^k*(exp(x) - 1)^k/factorial(k)"


def test_an_algebraic_number_never_takes_the_name_of_a_parameter():
    found = definite_sum_solutions("(E^3 - 2)*(E - alpha)", "binomial(n,k)")[1]
    (name,) = found.as_dict()["where"]
    assert name != "alpha" and f"{name}^k" in str(found)
    assert found(3) == 2
    assert f"{name} is the root of" in str(found.proof())


def test_a_counterexample_says_what_its_values_are():
    first, second, _ = definite_sum_solutions("E^3 - 2", "binomial(n,k)")
    values, _, meaning = str(prove_identity(first, second)).partition(" (")
    left, right = values.partition(": ")[2].split(" and ")
    assert left != right and "the root of" in meaning
    assert str(prove_identity("sqrt(2)^n", "1")).endswith("sqrt(2) and 1")


@pytest.mark.parametrize("parameter", ["k", "c", "a"])
def test_the_sequences_in_a_formula_read_back(parameter):
    found = definite_sum_solutions(f"E - n - {parameter}", "binomial(n,k)", rhs=1).particular
    ((name, text),) = found.as_dict()["where"].items()
    sequence = Recurrence(text)
    names = {name: lambda i: evaluate(str(sequence[int(i)]), **{parameter: 5}), parameter: 5}
    values = [add_up(found, n, **names) for n in range(6)]
    assert all(values[n + 1] - (n + 5) * values[n] == 1 for n in range(5))


def test_a_sequence_is_not_named_like_its_parameter():
    given = Recurrence("u(m) = a*u(m-1) + 1", [1])
    assert Recurrence(str(given)).terms(4) == given.terms(4)
    found = DefiniteSum("binomial(n,k)*F(k)", sequences={"F": given})
    assert found.as_dict()["where"]["F"].startswith("F(n) = a*F(n - 1) + 1")
    (found,) = definite_sum_solutions("E - c", "binomial(n,k)")
    assert "c(" not in str(found.proof())


@pytest.mark.parametrize(
    ("sequences", "message"),
    [({"F": Recurrence("a(n) = k*a(n-1)", [1])}, "k is a parameter"), ([1], "dictionary")],
)
def test_unusable_sequences_are_refused(sequences, message):
    with pytest.raises(InputError, match=message):
        DefiniteSum("binomial(n,k)*F(k)", sequences=sequences)


def test_a_formula_that_reads_back_only_later_is_still_checked():
    found = DefiniteSum("binomial(n+k,k+2)*binomial(2*n+1,k+1)*binomial(n-1,k-3)")
    assert check_proof(found.proof())


def test_a_constant_joins_several_powers():
    typed = DefiniteSum("5^(n+1)*binomial(n,k)^2*binomial(n+k,k)/4^(k+1)")
    found = find_sum(typed.sequence())
    assert str(found) == "5^(n + 1)*sum(binomial(n, k)^2*binomial(n + k, k)/4^(k + 1), k, 0, n)"


def test_a_product_with_a_parameter_reads_back():
    assert add_up(DefiniteSum("product(j + t, j, 1, n)"), 3, t=4) == 5 * 6 * 7


def test_an_expression_with_jacobi_parameters_at_which_sage_has_a_pole():
    with pytest.warns(UserWarning, match="multiplied"):
        (found,) = definite_sum_solutions("Dx - 2", JacobiBasis(0, -1))
    assert "jacobi_P(0, 0, -1, x)" in str(found.expression())
