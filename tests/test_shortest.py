"""The shortest form: it reads as a person would write it, and its values never change."""

from fractions import Fraction

import pytest
from hypothesis import given
from hypothesis import strategies as st
from oracle import binomial, evaluate
from random_formulas import samples, values_of
from sage.rings.rational_field import QQ

from pseries_basis.algebra.index import index_over
from pseries_basis.formulas.formula import Formula
from pseries_basis.formulas.hypergeometric import term_tree, tree_of_term
from pseries_basis.formulas.length import length
from pseries_basis.formulas.shortest import shortest_tree
from pseries_basis.notation.parser import parse
from pseries_basis.notation.printing import to_text
from pseries_basis.recurrences.term import Term

INDEX = index_over(QQ)


def shortened(text, start=0):
    return to_text(shortest_tree(parse(text), "n", start))


WORDINGS = """
10395*binomial(2*n,n)/((2*n-1)*(2*n-3)*(2*n-5)*(2*n-7)*(2*n-9)*(2*n-11))
    (-4)^n*binomial(11/2, n)
(-4)^n*binomial(-1/2,n)
    binomial(2*n, n)
binomial(2*n,n) - binomial(2*n,n+1)
    binomial(2*n, n)/(n + 1)
2*(2*n+1)*(2*n)!/(n!^2*(n+2))
    binomial(2*n + 2, n)
(n^4 + 10*n^3 + 35*n^2 + 50*n + 24)/24
    binomial(n + 4, 4)
product(2*j+1, j, 0, n-1)
    factorial(2*n)/(2^n*factorial(n))
n!*binomial(n+t-1,n)
    rising_factorial(t, n)
4^n*rising_factorial((t+1)/2,n)*binomial(n+t/2,n)/rising_factorial(t+1,n)
    binomial(2*n + t, n)
t*rising_factorial(t+1,n)
    rising_factorial(t, n + 1)
gamma(t)*rising_factorial(t,n)
    gamma(n + t)
(n+1)*n!^2
    factorial(n)*factorial(n + 1)
2^n/3 - (-1)^n/3
    (2^n - (-1)^n)/3
2^n/1267650600228229401496703205376
    2^(n - 100)
sum(-(-2)^(4*n-k+2)*binomial(n,k)^2, k, 0, n)
    sum((-1)^(k + 1)*2^(4*n - k + 2)*binomial(n, k)^2, k, 0, n)
t^n*sum((1/t)^i/i, i, 1, n)
    sum(t^(n - k)/k, k, 1, n)
sum(binomial(n,k)^2, k, 0, n) + sum(j*binomial(n,j)^2, j, 1, n)
    sum((k + 1)*binomial(n, k)^2, k, 0, n)
sum(2^k*binomial(n,k)^3, k, 0, n) + sum(k!*binomial(n,k)^3, k, 0, n)
    sum(binomial(n, k)^3*(2^k + factorial(k)), k, 0, n)
n! + sum(n!/k!, k, 1, n)
    factorial(n)*sum(1/factorial(k), k, 0, n)
1 + sum(binomial(2*k,k)/(k+1), k, 1, n)
    sum(binomial(2*k, k)/(k + 1), k, 0, n)
sum(binomial(k,n-k), k, 0, n)
    sum(binomial(n - k, k), k, 0, floor(n/2))
sum(binomial(n,k-3)^3, k, 0, 2*n+5)
    sum(binomial(n, k)^3, k, 0, n)
sum(binomial(n,k)*binomial(n-k,k)/(k+1), k, 0, n)
    sum(binomial(n, 2*k)*binomial(2*k, k)/(k + 1), k, 0, floor(n/2))
sum(sum(binomial(n,k)*binomial(k,j)^3, j, 0, n), k, 0, n)
    sum(binomial(n, k)*sum(binomial(k, j)^3, j, 0, k), k, 0, n)
sum(sum(binomial(n,k)^3*2^j, j, k, k), k, 0, n)
    sum(2^k*binomial(n, k)^3, k, 0, n)
cases(n, 4^floor(n/2)/2^floor(n/2), 0, 2^floor(n/2), 0)
    cases(n, 2^floor(n/2), 0)
cases(n, 1, 0) + 2^n - 2*cases(n, 5, 3^floor(n/2))
    2^n - cases(n, 9, 2*3^floor(n/2))
16^n*binomial(n,-n)/(2*n+1)
    binomial(0, n)
cases(n, 3, -3)
    3*(-1)^n
""".strip().splitlines()


@pytest.mark.parametrize(("given", "wanted"), list(zip(WORDINGS[::2], WORDINGS[1::2])))
def test_wording(given, wanted):
    assert shortened(given) == wanted.strip()


def test_a_factor_stays_inside_a_sum_that_is_empty_where_it_has_a_pole():
    text = "sum(binomial(n,k)*binomial(n,k-1)/n, k, 1, n)"
    assert values_of(shortened(text), 0) == values_of(text, 0)
    assert shortened(text, 1).endswith("/n")


def test_a_formula_with_no_value_is_left_alone():
    assert shortened("1/(n - n)") == "1/(n - n)"


def test_a_sum_is_cut_short_of_binomials_with_two_negative_entries():
    def cautious(top, bottom):
        assert top >= 0 or bottom >= 0
        return binomial(top, bottom)

    text = "sum(2^k*binomial(n-k-1, n-2*k), k, 0, n)"
    assert values_of(shortened(text), 0, binomial=cautious) == values_of(text, 0)


@pytest.mark.parametrize("seed", range(3))
def test_values_never_change(seed):
    for text, start, values in samples(seed, 40):
        assert values_of(shortened(text, start), start) == values, text


def test_an_alternating_sum_loses_to_a_positive_one_a_little_longer():
    alternating, positive, long = (
        length(Formula(parse(f"sum({summand}*binomial(n,k), k, 0, n)"), QQ))
        for summand in ("(-2)^k", "2^k/(k+1)", "2^k*binomial(2*k,k)*binomial(n+k,k)/(k+1)")
    )
    assert positive < alternating < long


linear_factors = st.lists(
    st.tuples(st.sampled_from([1, 1, 2, 2, 3, 4]), st.integers(-7, 7)), max_size=4
)


@given(linear_factors, linear_factors, st.integers(-2, 3), st.booleans())
def test_a_term_has_the_values_that_its_ratio_gives(above, below, start, is_quadratic):
    n = INDEX.gen
    top, bottom = (INDEX.ring.prod(a * n + b for a, b in side) for side in (above, below))
    ratio = -3 * top * (n**2 + 1) ** is_quadratic / bottom
    start = INDEX.past_roots([ratio.denominator()], start)
    text, value = to_text(term_tree(INDEX, ratio, start, 5)), Fraction(5)
    for k in range(start, start + 10):
        assert evaluate(text, n=k) == value
        value *= Fraction(str(ratio(k)))
    term = Term.from_ratio(INDEX, ratio)
    text = to_text(tree_of_term(term, term.start, "k"))
    assert all(evaluate(text, k=k) == Fraction(str(term(k))) for k in range(term.start, 12))


def test_a_term_that_ends_before_its_ratio_has_a_pole():
    n = INDEX.gen
    text = to_text(term_tree(INDEX, (n - 3) / (n - 5), 0, 10))
    assert [evaluate(text, n=k) for k in range(9)] == [10, 6, 3, 1, 0, 0, 0, 0, 0]
