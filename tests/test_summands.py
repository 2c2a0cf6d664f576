"""The search beyond polynomial kernels. Sums are planted, and the answers added up again."""

import warnings
from fractions import Fraction

import numpy as np
import pytest
from oracle import add_up, single_sum
from sage.rings.rational_field import QQ

from pseries_basis import (
    DefiniteSum,
    Grammar,
    InputError,
    NoSumFound,
    check_proof,
    definite_sum_solutions,
    find_sum,
)
from pseries_basis.algebra.index import index_over
from pseries_basis.finding.progress import Progress
from pseries_basis.finding.search import vocabulary
from pseries_basis.finding.search.by_products import ProductSums
from pseries_basis.finding.search.derivation import Derivation
from pseries_basis.finding.search.factors import Grid, value_of
from pseries_basis.finding.search.pools import pools_on
from pseries_basis.finding.search.screen import has_rational_ratio, reduced
from pseries_basis.finding.search.shapes import Shapes
from pseries_basis.finding.search.sieve import Sieve
from pseries_basis.finding.search.sweep import USUAL_ROWS
from pseries_basis.finding.target import Target
from pseries_basis.operators.euclid import twisted
from pseries_basis.recurrences.term import expand


def assert_single_and_right(found, terms, offset=1):
    assert found.valid_from <= offset
    assert max(len(term["limits"]) for term in found.as_dict()["terms"]) == 1
    assert [add_up(found, n) for n in range(offset, offset + len(terms))] == terms


@pytest.mark.parametrize(
    ("summand", "high"),
    [
        ("binomial(n-k,k)^4", "floor(n/2)"),
        ("binomial(k,n-k)^2*factorial(k)", "n"),
        ("binomial(2*k,n)^3", "n"),
        ("binomial(3*n-k,n)*binomial(2*n,k)^2", "2*n"),
        ("binomial(3*k,k)*factorial(n-k)", "n"),
        ("binomial(3*n,k)^2", "n"),
        ("n/(n+k)*binomial(n,k)^3", "n"),
        ("factorial(2*n+k)/(factorial(n-2*k)*factorial(k))", "floor(n/2)"),
        ("1009^k*binomial(n-k,k)^2", "floor(n/2)"),
    ],
)
def test_any_hypergeometric_summand(summand, high):
    terms = single_sum(summand, 32, high, first=1)
    with warnings.catch_warnings():
        warnings.simplefilter("error", RuntimeWarning)
        found = find_sum(terms[:24], offset=1, timeout=None)
    assert_single_and_right(found, terms)
    assert len(found.as_dict()["terms"][0]["summand"].replace(" ", "")) <= 1.5 * len(summand)


@pytest.mark.parametrize(
    ("summand", "high"),
    [
        (
            "3^k*binomial(2*k,k)*factorial(2*n+k+1)/(factorial(n-3*k+1)*factorial(k)^2)",
            "floor((n+1)/3)",
        ),
        ("(-2)^k*(k+1)*binomial(2*k,k)^2*binomial(n+2*k,n)^2/(n+k+1)", "n"),
        ("2^n*4^k*binomial(3*k,k)*binomial(2*n-k,n)^2/(factorial(k)*(n-k+1))", "n"),
    ],
)
def test_a_dear_kernel_with_a_dear_coefficient(summand, high):
    terms = single_sum(summand, 30, high, first=1)
    assert_single_and_right(find_sum(terms[:24], offset=1, timeout=None), terms)


def test_the_enumeration_leaves_out_only_repeats():
    pools = pools_on(USUAL_ROWS.points())
    places = USUAL_ROWS.places(vocabulary.SPANS[0])[:3]

    def curvatures(blocks):
        sums = [[(a.values[:, p] @ b.values[:, p].T).ravel() for p in places] for a, b in blocks]
        before, middle, after = np.hstack(sums)
        is_alive = (before > 0) & (middle > 0) & (after > 0)
        return np.sort(np.log(before[is_alive] / middle[is_alive] ** 2 * after[is_alive]))

    costs = range(10)
    kept = curvatures(block for c in costs for block in pools.kernels(c))
    every = curvatures(
        (pools.leaders[c - price], others[price])
        for c in costs
        for price in range(c + 1)
        for others in (pools.companions, pools.pairs)
    )
    assert len(kept) < 0.5 * len(every)
    assert (kept.searchsorted(every - 1e-9) < kept.searchsorted(every + 1e-9)).all()


def test_a_sum_comes_once_whichever_way_its_index_runs():
    terms = [QQ(int(t)) for t in single_sum("binomial(n,k)^2*binomial(n+k,k)^3", 20)]
    shapes = Shapes(Target(index_over(QQ), 0, terms), Grammar(), 6)
    findings = ProductSums(shapes, Progress(False), 6).sums(range(12))
    assert len([finding for finding in findings if finding.argument]) == 1


def test_coefficients_that_vanish_do_not_pass_the_screen():
    p, term = 1531, [pow(3, k, 1531) * (k + 2) % 1531 for k in range(26)]
    noise = [pow(k + 2, k, p) for k in range(26)]
    columns = np.array([term, noise, [1] + [0] * 7 + noise[8:]], dtype=np.float32).T
    assert has_rational_ratio(reduced(columns, p), p).tolist() == [0]


def test_the_sieve_stops_where_the_first_terms_fit_many_kernels():
    pools = pools_on(USUAL_ROWS.points())
    sieve = Sieve(np.vstack([pools.terms[cost].values for cost in range(6)]))
    tables = pools.leaders[8].values, pools.companions[6].values, np.array([[1.0, 1, 2, 3]])
    assert sieve.pairs(*tables, most=10**6).shape[1] > 5 == sieve.pairs(*tables, most=5).shape[1]


def test_integers_that_grow_slowly_get_a_short_search():
    def tried(terms):
        with pytest.raises(NoSumFound) as failure:
            find_sum(terms, timeout=None)
        return str(failure.value)

    primes = [p for p in range(2, 100) if all(p % d for d in range(2, p))]
    assert "double sums" not in tried(primes)
    assert "double sums" in tried([p * 2**p for p in primes])


def test_a_sum_plus_a_closed_form_from_few_terms():
    terms = [t - 2**n for n, t in enumerate(single_sum("binomial(n,k)^5", 30, first=1), 1)]
    assert_single_and_right(find_sum(terms[:20], offset=1, timeout=None), terms)


@pytest.mark.parametrize(
    ("equation", "initial"),
    [
        ("a(n) = n*a(n-1) + a(n-2)", [0, 1]),
        ("(n+1)^3*a(n+1) = (2*n+1)*(11*n^2+11*n+5)*a(n) - 125*n^3*a(n-1)", [1, 5]),
    ],
)
def test_recurrences_that_need_such_a_kernel(equation, initial):
    found = find_sum(equation, initial, timeout=None)
    assert_single_and_right(found, [Fraction(str(t)) for t in found.sequence()[1:12]])
    assert add_up(found, 1) == initial[1]
    assert check_proof(found.proof())


@pytest.mark.parametrize(
    "prefactor", ["1/(5*n+1)", "(n^2+n+3)", "factorial(6*n)/(factorial(3*n)*factorial(2*n))"]
)
def test_prefactors_are_derived(prefactor):
    terms = single_sum(f"{prefactor}*binomial(n,k)^3", 45, first=1)
    assert_single_and_right(find_sum(terms, offset=1, timeout=None), terms)


def test_the_derivation_undoes_a_twist():
    index = index_over(QQ)
    n = index.gen
    franel = [-8 * (n + 1) ** 2, -(7 * n**2 + 21 * n + 16), (n + 2) ** 2]
    ratio = (n + QQ((1, 7))) ** 2 / (n + QQ((2, 5)))
    (_, factors), *_ = Derivation(index, index.primitive(twisted(index, franel, ~ratio))).ratios
    assert expand(index, factors) == ratio


def test_a_prefactor_with_a_parameter():
    found = find_sum("(n+1)*a(n+1) = (2*n+1+b-x)*a(n) - (n+b)*a(n-1)", [1, "1+b-x"])
    laguerre = single_sum("(-x)^k*binomial(n+b,n-k)/factorial(k)", 6, b=3, x=Fraction(5))
    assert [add_up(found, n, b=3, x=Fraction(5)) for n in range(6)] == laguerre


@pytest.mark.parametrize(
    ("kernel", "high"),
    [
        ("binomial(n,k)*binomial(n+k,k)^3", "n"),
        ("binomial(n,k)*binomial(2*n+k,k)", "n"),
        ("binomial(n-k,k)", "floor(n/2)"),
        ("binomial(k,n-k)^2", "n"),
    ],
)
def test_solving_in_a_kernel_with_no_basis(kernel, high):
    operator = DefiniteSum(f"sum(2^k*{kernel}, k, 0, {high})").annihilator()
    solutions = definite_sum_solutions(operator, kernel)
    planted = single_sum(f"2^k*{kernel}", 10, high, first=2)
    assert any(len({add_up(s, n) / t for n, t in enumerate(planted, 2)}) == 1 for s in solutions)
    assert all(check_proof(s.proof()) for s in solutions)
    with pytest.raises(InputError, match="basis"):
        solutions.series()


@pytest.mark.parametrize("kernel", ["binomial(n^2,k)", "2^n", "factorial(-n-k)", "binomial(n-k,b)"])
def test_what_is_no_kernel_is_named(kernel):
    with pytest.raises(InputError, match="kernel"):
        find_sum("a(n) = a(n-1) + n*a(n-2)", [1, 1], grammar=Grammar(kernels=[kernel]))


def test_the_tables_agree_with_the_exact_values():
    points, p = [(n, k) for n in (0, 1, 5) for k in range(8)], 1531
    products = [product for cost in range(5) for product in vocabulary.mixed_factors(cost)][::3]
    floats, residues = Grid(points).tables(products), Grid(points, p).tables(products)
    for product, line, residue in zip(products, floats, residues):
        exact = [value_of(product, n, k) for n, k in points]
        assert list(line) == pytest.approx(list(map(float, exact)))
        assert list(residue) == [value % p for value in exact]


def test_a_grammar_can_be_a_key():
    grammars = [Grammar(kernels=[f"binomial(n,{k})"]) for k in ("k", "k", "2*k")]
    assert len(set(grammars)) == 2
