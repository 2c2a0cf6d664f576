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
