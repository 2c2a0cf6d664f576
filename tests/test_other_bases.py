"""Solving in q-bases, and in bases whose sums do not end."""

from fractions import Fraction

import pytest
from oracle import (
    add_up,
    in_span,
    single_sum,
)
from sage.rings.rational_field import QQ
from solving import solve, summands

import pseries_basis as ps
from pseries_basis import (
    BinomialBasis,
    InputError,
    definite_sum_solutions,
)

Q_CASES = [
    (["-(1 + t*q^n)", "1"], ps.QBinomialBasis(), ["q^(k*(k-1)/2)*t^k*q_binomial(n,k,q)"]),
    (
        ["q*(1 - q^(n+1))", "-(1 + q - q^(n+2) + q^(2*n+3))", "1"],
        ps.QBinomialBasis(),
        ["q^(k^2)*q_binomial(n,k,q)"],
    ),
    (
        ["q - q^(2*n+4)", "-(1+q)", "1"],
        ps.QBinomialBasis().in_sections(2),
        ["q^(2*k*(k+1))*q_binomial(n,2*k,q)", "q^(2*k^2+4*k+1)*q_binomial(n,2*k+1,q)"],
    ),
    (
        ["-t^2*q^(3*n+2)*(1 - q^(n+1))", "-(1 + t*q^(n+1) - (1+q)*t*q^(2*n+2))", "1"],
        ps.ProductBasis([ps.QPowerBasis(), ps.QBinomialBasis()]),
        ["(-t)^k*q^(n*k)*q_binomial(n,k,q)"],
    ),
]


@pytest.mark.parametrize(("coefficients", "basis", "expected"), Q_CASES, ids=lambda v: str(v)[:20])
def test_q_analogues(coefficients, basis, expected):
    """The last two cases are from Jiménez-Pastor and Uncu, arXiv:2402.04392."""
    names = {"q": Fraction(3), "t": Fraction(5, 7)}
    found = solve(coefficients, basis, names)
    assert len(found) == len(expected)
    for s, summand in zip(found, expected):
        assert in_span(single_sum(summand, 7, **names), [[add_up(s, n, **names) for n in range(7)]])


@pytest.mark.parametrize(
    ("operator", "basis", "summand", "first"),
    [
        ("Dx - 2", ps.HermiteBasis(), "hermite(k, x)/factorial(k)", [1, 1, "1/2", "1/6"]),
        ("Dx - exp(x)", ps.ExponentialBasis(), "(exp(x) - 1)^k/factorial(k)", [1, 1, "1/2", "1/6"]),
        ("Dx - 6", ps.PowerBasis(2, 1), "3^k*(2*x + 1)^k/factorial(k)", [1, 3, "9/2", "9/2"]),
        ("E - 3", BinomialBasis(1, "1/2"), "2^k*binomial(x + 1/2, k)", [1, 2, 4, 8]),
    ],
    ids=str,
)
def test_sums_that_do_not_end_are_formal(operator, basis, summand, first):
    (found,) = definite_sum_solutions(operator, basis)
    assert summands([found]) == [summand]
    assert found.series()[:4] == list(map(QQ, first))
    assert "formal" in str(found)
    assert (found.as_dict()["formal"], found.proved) == (True, False)
    with pytest.raises(InputError, match="formal"):
        found.proof()


def test_cosine_in_bessel_functions():
    found = definite_sum_solutions("Dx^2 + 1", ps.BesselBasis())
    assert [1, 0, -2, 0, 2, 0, -2] in [s.series()[:7] for s in found]
    for y in found.series():
        truncated = sum(c * ps.BesselBasis()[i] for i, c in enumerate(y[:12]))
        assert (truncated.derivative(2) + truncated).truncate(10) == 0
