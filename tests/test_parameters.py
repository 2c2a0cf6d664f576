"""Several parameters at once, where Sage's own arithmetic needs help."""

from fractions import Fraction

import pytest
from oracle import add_up, assert_solves, evaluate

from pseries_basis import (
    BinomialBasis,
    DefiniteSum,
    Grammar,
    LaguerreBasis,
    Recurrence,
    check_proof,
    definite_sum_solutions,
    find_sum,
)


def test_the_constants_in_a_fraction_stay_small():
    term = Recurrence("3*b*a(n+1) = (n + c)*a(n) + 2/b*a(n-1)", [1, 1])[16]
    assert str(term.denominator()) == "b^16"
    assert len(str(DefiniteSum("binomial(n,k)^2*(x/(2*y))^k").terms(45)[-1])) < 5000


def test_the_search_finds_the_trinomial_and_laguerre_sums():
    found = find_sum("(n+1)*a(n+1) = (2*n+1)*b*a(n) - (b^2-4*c)*n*a(n-1)", [1, "b"], timeout=None)
    assert add_up(found, 4, b=2, c=5) == evaluate("b^4 + 12*b^2*c + 6*c^2", b=2, c=5)
    found = find_sum(
        "(n+1)*a(n+1) = (2*n+1+b-x)*a(n) - (n+b)*a(n-1)",
        [1, "1+b-x"],
        grammar=Grammar(prefactors=["binomial(n+b,n)"]),
    )
    assert add_up(found, 2, b=3, x=7) == evaluate("x^2/2 - (b+2)*x + (b+1)*(b+2)/2", b=3, x=7)


def test_algebraic_numbers_beside_two_parameters():
    *others, last = found = definite_sum_solutions("(E - a - b)*(E^2 + 1)", BinomialBasis())
    assert len(found) == 3 and last(2) == -1
    assert_solves(others[0], ["-a-b", "1", "-a-b", "1"], a=Fraction(1, 2), b=2)


def test_a_differential_equation_is_not_uncoupled_unasked():
    with pytest.warns(UserWarning, match="by x\\^2 to"):
        found = definite_sum_solutions("Dx^2 + t", LaguerreBasis("a"))
    assert (len(found), len(found.series())) == (0, 2)


@pytest.mark.parametrize(("operator", "count"), [("E^2 + t^2", 2), ("E^3 - t^3", 3)])
def test_constants_are_adjoined_where_they_multiply_a_parameter(operator, count):
    found = definite_sum_solutions(operator, "binomial(n,k)")
    assert len(found) == count
    assert all(check_proof(s.proof()) for s in found)


def test_binet_with_a_parameter():
    sequence = Recurrence("a(n) = a(n-1) + a(n-2), a(0) = 1, a(1) = t")
    found = find_sum(sequence, timeout=None)
    assert "sqrt(5)" in str(found)
    assert check_proof(found.proof())
