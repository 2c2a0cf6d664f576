"""Bases as parents, their elements, and their series."""

import pickle
from math import factorial

import pytest
from hypothesis import given
from oracle import exact, q_binomial, single_sum
from sage.functions import orthogonal_polys as polys
from sage.functions.other import factorial as symbolic_factorial
from sage.misc.sage_unittest import TestSuite as SageSuite
from sage.rings.rational_field import QQ
from sage.symbolic.ring import SR
from strategies import polynomials, shuffles

import pseries_basis as ps
from pseries_basis import BinomialBasis, InputError, ProductBasis, Recurrence

x = QQ["x"].gen()
SQUARE = ProductBasis([BinomialBasis()] * 2)


@pytest.mark.parametrize(
    "parent",
    [
        BinomialBasis(),
        SQUARE,
        "1/n!" * ps.PowerBasis(1, "t"),
        ps.QBinomialBasis(),
        ps.LegendreBasis(),
        ps.BesselBasis(),
        ps.ExponentialBasis(),
        BinomialBasis().recurrence("E").parent(),
    ],
    ids=str,
)
def test_sage_test_suite(parent):
    SageSuite(parent).run(raise_on_failure=True)


def test_a_symbolic_term_rescales():
    n = SR.var("n")
    almost = ProductBasis([ps.FallingBasis(1, 0, 1), ps.FallingBasis(1, 1, -1)])
    basis = (1 / symbolic_factorial(n)) * almost
    assert [almost.cn()(i) for i in range(10)] == [1] * 10
    assert [basis.cn()(i) for i in range(6)] == [QQ(1) / factorial(i) for i in range(6)]
    assert basis == ps.GeneralizedBinomial(1, 1, 0, 2, 0)


@pytest.mark.parametrize(
    ("basis", "function"),
    [
        (ps.HermiteBasis(), polys.hermite),
        (ps.LaguerreBasis(2), lambda i, t: polys.gen_laguerre(i, 2, t)),
        (ps.JacobiBasis(1, 3), lambda i, t: polys.jacobi_P(i, 1, 3, t)),
        (ps.JacobiBasis("1/2", "-1/2"), lambda i, t: polys.jacobi_P(i, QQ(1) / 2, -QQ(1) / 2, t)),
        (
            ps.JacobiBasis("-1/2", "-1/2"),
            lambda i, t: polys.chebyshev_T(i, t) * QQ(2 * i).numerator().binomial(i) / 4**i,
        ),
        (ps.GegenbauerBasis(2), lambda i, t: polys.gegenbauer(i, 2, t)),
        (ps.LegendreBasis(), polys.legendre_P),
        (ps.ChebyshevTBasis(), polys.chebyshev_T),
        (ps.ChebyshevUBasis(), polys.chebyshev_U),
    ],
    ids=lambda value: str(value)[:24] if isinstance(value, ps.Basis) else "",
)
def test_elements_are_those_of_sage(basis, function):
    for i in range(6):
        assert basis[i] == SR(function(i, SR.var("x"))).expand().polynomial(QQ)(x)


def test_gaussian_binomials():
    basis = ps.QBinomialBasis()
    for k in range(4):
        series = basis.series([0] * k + [1])
        assert [exact(series(n)(3)) for n in range(6)] == [
            q_binomial(n, k, exact(3)) for n in range(6)
        ]


@given(shuffles(), polynomials(4, "x"), polynomials(3, "x"))
def test_polynomials_embed_as_an_algebra(basis, f, g):
    f, g = QQ["x"](f), QQ["x"](g)
    assert (basis(f) * basis(g) - 3 * basis(g)).truncate(9) == f * g - 3 * g
    assert basis(f).apply("x*E - 1") == basis(x * f(x + 1) - f)
    assert basis(f)(QQ(1) / 3) == f(QQ(1) / 3)


def test_endless_series_have_the_right_values():
    a, b = SQUARE.series(lambda i: i + 1), SQUARE.series(lambda i: 2**i)
    for n in range(5):
        assert a(n) == sum((i + 1) * SQUARE[i](n) for i in range(2 * n + 1))
        assert (a * b + a)(n) == a(n) * b(n) + a(n)
        assert a.apply("x*E^2 - 1")(n) == n * a(n + 2) - a(n)
    with pytest.raises(InputError, match="does not end"):
        a(-1)
    first, *others = a.sections(3)
    assert first[:3] == [1, 4, 7]
    assert first.interlace(*others)[:20] == a[:20]


def test_series_pickle():
    (y,) = ps.definite_sum_solutions("E - x - 1", BinomialBasis()).series()
    assert pickle.loads(pickle.dumps((y * y).apply("E")))(3) == 24**2


@pytest.mark.parametrize(
    ("basis", "f"),
    [
        (BinomialBasis(), lambda n: n),
        (BinomialBasis(3, 2), lambda n: 3 * n + 2),
        (SQUARE, lambda n: 2 * n),
        (
            ps.SievedBasis([BinomialBasis(), ps.GeneralizedBinomial(1, 1, 0, 2, 0)], [1, 0, 1]),
            lambda n: 3 * n,
        ),
    ],
    ids=lambda value: "",
)
def test_quasi_triangular_bases_expand_sequences(basis, f):
    assert basis.is_quasi_triangular()
    assert [basis.last_index(n) for n in range(6)] == [f(n) for n in range(6)]
    series = basis.expand(lambda n: 1 / (n + 1))
    assert [series(n) for n in range(6)] == [QQ(1) / (n + 1) for n in range(6)]


@pytest.mark.parametrize(
    "basis",
    [
        BinomialBasis(1, -1),
        BinomialBasis(1, "1/2"),
        ps.PowerBasis(),
        ps.FactorialBasis(roots=[0, "k"]),
        ps.FactorialBasis(roots=["2*k", "2*k + 5"]),
    ],
    ids=str,
)
def test_other_bases_are_not_quasi_triangular(basis):
    assert not basis.is_quasi_triangular()


@pytest.mark.parametrize(
    ("equation", "initial"),
    [
        ("(n+3)*a(n+2) = 2*(3*n+5)*a(n+1) - 5*(n+1)*a(n)", [1, 2]),
        ("(n-1)*a(n) = (8*n-10)*a(n-1) - (16*n-24)*a(n-2) for n > 2", [0, 1, 5]),
        ("(n+2)*a(n+2) = 2*(4*n+5)*a(n+1) - 8*(2*n+1)*a(n)", [1, 3]),
        ("(n-6)*(a(n) - 2*a(n-1)) = 0", {0: 1, 6: 5}),
        ("a(n) = n*a(n-1) + 2^n", [3]),
        ("E^2 - 2*E + 1", [4, 7]),
    ],
)
def test_coefficients_of_a_sequence(equation, initial):
    sequence = Recurrence(equation, initial)
    for _ in range(2):
        c = BinomialBasis().coefficients_of(sequence)
        values = single_sum("binomial(n,k)*c(k)", 18, c=lambda k, c=c: exact(c[int(k)]))
        assert values == list(map(exact, sequence.terms(18)))
        sequence = c


def test_coefficients_need_a_triangular_basis():
    with pytest.raises(InputError, match="triangular"):
        SQUARE.coefficients_of(Recurrence("E - 2", [1]))
    rescaled = ("n!" * BinomialBasis()).in_sections(2)
    assert rescaled.coefficients_of(Recurrence("E - 2", [1])).terms(4) == [
        1,
        1,
        QQ(1) / 2,
        QQ(1) / 6,
    ]


def test_truncations_evaluate():
    cosine = ps.BesselBasis().expand("cos(x)")
    assert cosine[:7] == [1, 0, -2, 0, 2, 0, -2]
    assert abs(float(cosine.truncate(12)(1.0)) - float(SR(1.0).cos())) < 1e-9


def test_a_formula_that_was_found_is_a_series_whatever_its_form():
    found = ps.find_sum("a(n) = n*a(n-1) + 1", [1])
    assert found.series()[:5] == [1, 1, 2, 6, 24]
    assert [found.series()(n) for n in range(8)] == found.terms(8)
