"""The search for a kernel. Sequences are made from sums, and the answers added up again."""

import sys
from fractions import Fraction
from math import factorial
from types import SimpleNamespace

import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st
from oracle import add_up, evaluate, operator_text, single_sum
from recurrences import APERY_3, FRANEL, ORDER_7
from sage.rings.rational_field import QQ
from surds import add_up_with_roots

from pseries_basis import (
    DefiniteSum,
    Grammar,
    InputError,
    NoSumFound,
    Recurrence,
    check_proof,
    find_all_sums,
    find_sum,
)
from pseries_basis.algebra import modular
from pseries_basis.finding import progress
from pseries_basis.finding.search import equation_screen, route, screen
from pseries_basis.finding.search.grammar import Bounds
from pseries_basis.finding.search.runs import polynomial_kernels

NARROW = Grammar(max_cost=5)
BOUNDS = Bounds.of(Grammar())


def assert_matches(found, terms, offset=0):
    assert found.valid_from <= offset + 1
    later = list(enumerate(terms, offset))[found.valid_from - offset :]
    assert [add_up_with_roots(found, n) for n, _ in later] == [term for _, term in later]


def search_for(summand, high="n", **options):
    terms = single_sum(summand, 30, high)
    operator = DefiniteSum(summand).annihilator()
    found = find_sum(operator, terms[:12], **options)
    assert found.proved
    assert_matches(found, terms)
    assert check_proof(found.proof())
    return found


@pytest.mark.parametrize(
    "summand",
    [
        "binomial(n,k)^2*binomial(n+k,k)^2",
        "binomial(n,k)^6",
        "binomial(n,3*k)*binomial(3*k,k)",
        "binomial(n,5*k)*factorial(5*k)/(5^k*factorial(k))",
        "binomial(n,k)*binomial(n+2*k,2*k)",
        "binomial(n,k)*binomial(2*n+k,k)",
        "binomial(2*n,n)*binomial(n,k)^3",
        "factorial(n)*binomial(n,k)*2^k/factorial(k)",
        "binomial(n+1,k)*binomial(n+1,k+1)*3^k/(n+1)",
        "37^(n-2*k)*binomial(n,2*k)*binomial(2*k,k)^2",
        "(7/3)^n*binomial(n,k)^3",
        "1009^n*binomial(n,k)^2*binomial(n+k,k)",
        "(k^2+1)*binomial(n,k)^3",
    ],
)
def test_sums_are_found_and_are_short(summand):
    found = search_for(summand)
    length = sum(len(term["summand"].replace(" ", "")) for term in found.as_dict()["terms"])
    assert length <= 1.5 * len(summand)


def test_a_kernel_that_is_not_triangular():
    found = search_for(
        "factorial(k)*binomial(2*n,k)", high="2*n", grammar=Grammar(kernels=["binomial(2*n,k)"])
    )
    assert found.as_dict()["terms"][0]["limits"] == [["k", "0", "2*n"]]


@pytest.mark.parametrize(
    ("summand", "high"),
    [
        ("17^(n-k)*binomial(n,k)*binomial(n+k,k)*factorial(k)", "n"),
        ("(-3)^(n-2*k)*binomial(2*n,k)*binomial(n+k,k)/(2*n+1)", "2*n"),
    ],
)
def test_shapes_of_the_second_round(summand, high):
    found = search_for(summand, high, grammar=Grammar(max_cost=7), depth=1, timeout=None)
    assert len(found.as_dict()["terms"][0]["summand"].replace(" ", "")) <= 1.2 * len(summand)


def allowed_by_the_roots(runs, operators):
    reduction = next(modular.reductions(QQ))
    equations = equation_screen.RootEquations(runs, len(operators[0]) - 1, reduction.prime)
    assume(equations.decides)
    table = reduction.table([p for operator in operators for p in operator])
    return list(equations.allow(table.reshape(len(operators), len(operators[0]), -1)))


@given(
    st.sampled_from(
        [k.binomials for cost in range(6, 12) for k in polynomial_kernels(BOUNDS, cost)]
    ),
    st.sampled_from(["2^k", "(-1)^k*factorial(k)", "k/(2*k+1)"]),
)
def test_the_equation_screen_keeps_a_planted_sum_and_no_other(runs, term):
    kernel = "*".join(f"binomial({a}*n+{b}*k+({c}),{m}*k)" for a, b, c, m, _ in runs)
    assume(all(run.c >= 0 for run in runs) and sum(run.m for run in runs) <= 3)
    shifts = DefiniteSum(f"{term}*{kernel}").annihilator().dict()
    ring = shifts[0].numerator().parent()
    planted = [ring(shifts.get(i, 0)) for i in range(max(shifts) + 1)]
    spoiled = [planted[0] + ring.gen() ** 2 + 101, *planted[1:]]
    assert allowed_by_the_roots(runs, [planted, spoiled]) == [True, False]


@settings(max_examples=8)
@given(
    st.sampled_from(["1", "(-2)^n", "factorial(n)", "3^n/(n+1)"]),
    st.sampled_from(["2^k", "binomial(2*k,k)", "(-1)^k*factorial(k)", "1/(2*k+1)"]),
    st.sampled_from(
        ["binomial(n,k)^2", "binomial(n,2*k)", "binomial(n+k,2*k)", "binomial(n+1,2*k+1)"]
    ),
)
def test_planted_sums(prefactor, term, kernel):
    search_for(f"{prefactor}*{term}*{kernel}")


def test_a_double_sum():
    """OEIS A093388."""
    sequence = Recurrence("(n+1)^2*a(n+1) = (17n^2+17n+6)*a(n) - 72*n^2*a(n-1)", [1, 6])
    found = find_sum(sequence, grammar=Grammar(max_cost=6), timeout=None)
    assert [len(term["limits"]) for term in found.as_dict()["terms"]] == [2]
    assert_matches(found, [Fraction(int(t)) for t in sequence.terms(15)])
    assert check_proof(found.proof())


@pytest.mark.parametrize(
    ("equation", "initial", "expected"),
    [
        ("(n+1)*a(n) = (4*n-2)*a(n-1)", [1], "binomial(2*n, n)/(n + 1)"),
        ("a(n) = 5*a(n-1) - 6*a(n-2)", [1, 3], "3^n"),
        ("a(n) = 2*a(n-1) + 1", [0], "2^n - 1"),
        ("a(n) = 4*a(n-1) - 4*a(n-2)", [1, 6], "2^n*(2*n + 1)"),
        ("a(n) = 2*a(n-1) - a(n-2)", [-(10**9), 1 - 10**9], "-1000000000 + n"),
        ("(n+1)*a(n+1) = (10-n)*a(n)", [1], "binomial(10, n)"),
        ("a(n+1) = (5-n)^2*a(n)", [1], "factorial(n)^2*binomial(5, n)^2"),
        ("a(n) = 2*a(n-1) for n > 4", [7, 3, 1, 4, 1], "2^(n - 4) for n >= 4"),
        ("(n-30)*(a(n) - 2*a(n-1)) = 0", {0: 1, 30: 1}, "2^(n - 30) for n >= 30"),
        ("a(n) = n*a(n-1)", [0], "0"),
    ],
)
def test_closed_forms(equation, initial, expected):
    found = find_sum(equation, initial)
    assert str(found) == expected
    assert check_proof(found.proof())


def test_a_bulky_formula_does_not_end_the_search():
    terms = single_sum("binomial(n+3,k+3)*binomial(3*k,k)", 40)
    found = find_sum(terms, timeout=None)
    assert_matches(found, terms)
    assert len(found.as_dict()["terms"][0]["summand"]) < 50


def test_offsets_and_irregular_first_terms():
    terms = single_sum("binomial(n,k)^3", 20)
    shifted = "n^2*a(n+1) = (7*n^2-7*n+2)*a(n) + 8*(n-1)^2*a(n-1)"
    assert_matches(find_sum(shifted, terms[:2], offset=1), terms, 1)
    with pytest.warns(UserWarning, match="holds from"):
        found = find_sum(operator_text(FRANEL), [9, *terms[1:5]])
    assert str(found) == "sum(binomial(n, k)^3, k, 0, n) for n >= 1"


@pytest.mark.parametrize(
    "summand",
    [
        "binomial(n,k)^2*binomial(n+k,k)*binomial(n+k-1,k)",
        "binomial(n,k)*binomial(3*n+k-1,k)",
        "2^k*binomial(n,k)*binomial(3*n,k-1)/n",
        "3^k*binomial(n-1,k)*binomial(n+k,k)/(2*n+1)",
        "(2*n+1)*(-1)^k*binomial(n,2*k+1)/factorial(k)",
    ],
)
def test_sequences_that_begin_at_one(summand):
    terms = single_sum(summand, 32, first=1)
    assert_matches(find_sum(terms[:28], offset=1, timeout=None), terms, 1)


def test_kernels_and_prefactors_are_meant_in_the_users_index():
    terms = single_sum("2^k*binomial(n,k+1)*binomial(3*n,k)/n", 20, first=1)
    grammar = Grammar(kernels=["binomial(n,k+1)*binomial(3*n,k)"], prefactors=["1/n"])
    assert_matches(find_sum(terms, offset=1, grammar=grammar), terms, 1)


def test_terms_by_index_and_as_text():
    assert str(find_sum({n: 3**n for n in reversed(range(2, 12))})) == "3^n for n >= 2 (conjecture)"
    assert str(find_sum("0, 0, 0, 0, 0, 0, 0, 0")) == "0 (conjecture)"
    for bad in (set(range(10)), {2 * n: n for n in range(10)}):
        with pytest.raises(InputError):
            find_sum(bad)


def test_square_roots_where_no_sum_serves():
    found = find_sum("a(n) = a(n-1) + a(n-2)", [1, 7])
    assert "sqrt(5)" in str(found)
    assert DefiniteSum(str(found)).terms(6) == [1, 7, 8, 15, 23, 38]
    assert check_proof(found.proof())


def test_a_late_singularity_is_not_overlooked():
    operator = Recurrence(operator_text(FRANEL)).operator()
    terms = single_sum("binomial(n,k)^3", 43)
    late = Recurrence(f"(n-40)*({operator})", {0: 1, 1: 2, 42: terms[42] + 1})
    with pytest.raises(NoSumFound):
        find_sum(late, grammar=NARROW, depth=1)


def test_parameters():
    found = find_sum("(n+1)*P(n+1) = (2n+1)*x*P(n) - n*P(n-1)", [1, "x"])
    assert add_up(found, 3, x=Fraction(2)) == evaluate("(5*x^3 - 3*x)/2", x=2)


@pytest.mark.parametrize("coefficients", [APERY_3, ORDER_7], ids=["order 2", "order 7"])
def test_with_no_initial_values_it_says_which_solution(coefficients):
    found = find_sum(operator_text(coefficients), timeout=None)
    assert f"a(1) = {add_up(found, 1)}" in str(found)
    assert check_proof(found.proof())


@pytest.mark.parametrize("count", [9, 30])
def test_terms_give_a_conjecture(count):
    terms = single_sum("binomial(n,k)^2*binomial(n+k,k)^2", count)
    found = find_sum(terms)
    assert_matches(found, single_sum("binomial(n,k)^2*binomial(n+k,k)^2", 35))
    assert (found.proved, found.as_dict()["proved"]) == (False, False)
    assert "conjecture" in str(found)
    with pytest.raises(InputError, match="conjecture"):
        found.proof()


@pytest.mark.parametrize("count", [9, 14, 30])
@pytest.mark.parametrize("summand", ["binomial(n,k)", "binomial(n,k)^3"])
def test_a_wrong_last_term_gives_no_formula(summand, count):
    *terms, last = single_sum(summand, count)
    with pytest.raises(NoSumFound):
        find_sum([*terms, last + 1], grammar=NARROW, depth=1)


def test_too_few_terms():
    with pytest.raises(NoSumFound, match="too few terms"):
        find_sum([factorial(n) for n in range(4)])


def test_all_sums_and_narrowing():
    franel = Recurrence(operator_text(FRANEL), [1, 2])
    found = find_all_sums(franel, grammar=Grammar(max_cost=6, max_offset=0, prefactors=["1"]))
    assert len({str(s) for s in found}) == len(found) >= 3
    for s in found:
        assert_matches(s, single_sum("binomial(n,k)^3", 12))
    only = find_sum(franel, grammar=Grammar(kernels=["binomial(n+k,3*k)"]))
    assert "floor(n/2)" in str(only)


def test_each_kernel_comes_once():
    def roots(candidate):
        return tuple(
            sorted(
                Fraction(i - b * 7 - c, a)
                for a, b, c, m, _ in candidate.binomials
                for i in range(7 * m)
            )
        )

    kernels = [k for cost in range(12) for k in polynomial_kernels(BOUNDS, cost)]
    assert len(set(map(roots, kernels))) == len(kernels)


def test_the_screen_passes_rational_ratios_and_little_else():
    p, random = screen.LARGEST_PRIME, np.random.RandomState(1)
    k = np.arange(screen.ROWS)[:, None]
    columns = np.ones((screen.ROWS, 2000), dtype=np.int64)
    top, bottom = (
        (k + random.randint(1, 99, 2000)) * (k + random.randint(1, 99, 2000)) % p for _ in "tb"
    )
    for i in range(1, screen.ROWS):
        columns[i] = columns[i - 1] * top[i] % p * modular.inverses(bottom[i], p) % p
    assert len(screen.has_rational_ratio(columns, p)) == 2000
    assert not len(screen.has_rational_ratio(random.randint(1, p, columns.shape), p))


HOPELESS = ("a(n) = (n^2+3)*a(n-1) - a(n-2)", [1, 7])


def test_stopping_says_how_far_it_got(monkeypatch):
    with pytest.raises(NoSumFound, match=r"the time ran out.*Tried"):
        find_sum(*HOPELESS, timeout=0.05)

    def interrupt(*_):
        raise KeyboardInterrupt

    monkeypatch.setattr(route, "OperatorSums", interrupt)
    with pytest.raises(KeyboardInterrupt, match=r"interrupted.*\d+ single sums"):
        find_sum(*HOPELESS, timeout=None)


@pytest.mark.parametrize("shown", [True, None])
def test_the_progress_bar(capsys, shown):
    with pytest.raises(NoSumFound, match="double sums"):
        find_sum(*HOPELESS, grammar=Grammar(max_cost=3), progress=shown, timeout=None)
    assert ("% single sums" in capsys.readouterr().err) == bool(shown)


@pytest.mark.parametrize("shell", [None, SimpleNamespace(), SimpleNamespace(kernel=object())])
def test_only_a_running_kernel_is_a_notebook(capsys, monkeypatch, shell):
    monkeypatch.setattr(progress, "DELAY", 0)
    monkeypatch.setitem(sys.modules, "ipykernel", SimpleNamespace())
    monkeypatch.setitem(sys.modules, "IPython", SimpleNamespace(get_ipython=lambda: shell))
    progress.Progress(None).advance(1)
    assert bool(capsys.readouterr().out) == hasattr(shell, "kernel")


@pytest.mark.parametrize(
    ("equation", "expected"),
    [
        ("a(n) = 2*a(n-1) for n > 1", "2^n"),
        ("a(n) = (n-1)*a(n-1) for n >= 2", "factorial(n - 1) for n >= 1"),
        ("a(n) = a(n-1) + 1/(n*(n-1)) for n >= 2", "(n - 1)/n for n >= 1"),
        ("a(n) = n*a(n-1) + 1 for n > 4", "factorial(n)*sum(1/factorial(k), k, 1, n)"),
    ],
)
def test_a_stated_range_does_not_make_the_solution_trivial(equation, expected):
    found = find_sum(equation)
    assert str(found).startswith(f"{expected} (the solution with")
    assert check_proof(found.proof())
    values = found.as_dict()["remark"].removeprefix("the solution with ")
    assert Recurrence(f"{equation}, {values}")[9] == found(9)


def test_a_terminating_term_beats_a_shorter_zero():
    sequence = Recurrence("(n+4)*a(n) = (n-12)*(n-5)*a(n-1)", [5], offset=3)
    assert [add_up(find_sum(sequence), n) for n in range(3, 7)] == [5, 5, 0, 0]


def test_few_terms_of_a_polynomial():
    assert str(find_sum([n**4 + 1 for n in range(9)])) == "n^4 + 1 (conjecture)"


def test_the_second_solution_starts_past_a_late_zero_of_a_polynomial():
    assert find_sum("a(n) = 2*a(n-1) - a(n-2)", [-150, -149]).second_solution().valid_from == 151
