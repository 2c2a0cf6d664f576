"""What the calls on bases share: time limits, declared parameters, and who owns a series."""

import pytest

import pseries_basis as ps

LONG = "(x + 1)^60*E^40 + x^59"
CUBE = ps.ProductBasis([ps.BinomialBasis()] * 3)


@pytest.mark.parametrize(
    "call",
    [
        lambda: CUBE.recurrence(LONG, timeout=0),
        lambda: CUBE.compatibility(LONG, timeout=0),
        lambda: CUBE.series([1]).apply(LONG, timeout=0),
        lambda: CUBE.expand("x^300", timeout=0),
        lambda: ps.JacobiBasis("a", "b").element(500, timeout=0),
        lambda: CUBE.series(lambda i: 1)(5000, timeout=0),
        lambda: ps.ProductBasis([CUBE] * 3, ends=["E^40"], timeout=0),
        lambda: ps.factor_operator(LONG, CUBE, timeout=0),
        lambda: ps.check_proof(ps.DefiniteSum("binomial(n,k)^3").proof(), timeout=0),
        lambda: ps.DefiniteSum("binomial(n,k)^3").second_solution(timeout=0),
        lambda: ps.DefiniteSum("binomial(n,k)^3").second_solution()(500, timeout=0),
        lambda: ps.DefiniteSum("binomial(n,k)^3").series(timeout=0),
        lambda: ps.DefiniteSum("binomial(n,k)^3").truncate(500, timeout=0),
        lambda: ps.Recurrence("E - n", [1])(500, timeout=0),
        lambda: ps.definite_sum_solutions("E^2 - n", CUBE, coupled=True).recurrences(timeout=0),
    ],
)
def test_a_long_call_stops_and_leaves_the_basis_whole(call):
    with pytest.raises(TimeoutError):
        call()
    assert CUBE.expand("x^3")(2) == 8


@pytest.mark.parametrize(
    "call",
    [
        lambda **names: ps.BinomialBasis().recurrence("E - n2", **names),
        lambda **names: ps.BinomialBasis().expand("n2*x", **names),
        lambda **names: ps.BinomialBasis().series([1]).apply("n2*E", **names),
        lambda **names: ps.FactorialBasis("x - n2*k", **names)[2],
        lambda **names: ps.OrthoBasis(1, "n2", "k", **names)[2],
        lambda **names: ps.factor_operator("E - n2", "binomial(n,k)", **names),
    ],
)
def test_a_glued_name_must_be_declared(call):
    with pytest.raises(ps.InputError, match=r"n\*2"):
        call()
    assert "n2" in str(call(parameters=["n2"]))


def test_a_basis_knows_its_own_parameters():
    basis = ps.BinomialBasis(1, "n2", parameters=["n2"])
    assert str(basis.recurrence("x + n2")) == "n + n*Sni"


def test_solutions_lie_in_the_basis_that_was_given():
    basis = ps.BinomialBasis()
    found = ps.definite_sum_solutions("E - 3", basis)
    assert found.series()[0].parent() is found[0].series().parent() is basis


def test_factors_compare_and_hash_by_value():
    operators = ["E^2 - 5*E + 6", "(E - 2)*(E - 3)", "E^2 - 6*E + 8"]
    assert len({ps.factor_operator(L, ps.BinomialBasis()) for L in operators}) == 2
