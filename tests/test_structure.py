"""The routes through the least operator and its factors. Every answer is added up again."""

import pickle
from dataclasses import replace
from fractions import Fraction
from math import comb, factorial

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from oracle import evaluate, exact, operator_text, rank, residues, single_sum
from recurrences import FRANEL
from sage.rings.rational_field import QQ
from surds import add_up_with_roots

from pseries_basis import (
    Grammar,
    InputError,
    InvalidProof,
    NoSumFound,
    Recurrence,
    check_proof,
    definite_sum_solutions,
    find_all_sums,
    find_sum,
)
from pseries_basis.algebra.index import index_over
from pseries_basis.finding.contest import Contest
from pseries_basis.finding.structure.totals import summands
from pseries_basis.finding.target import Defined
from pseries_basis.formulas.formula import Formula
from pseries_basis.notation.parser import parse
from pseries_basis.proofs.composite.argument import CompositeArgument
from pseries_basis.proofs.composite.rules import Interlacing, PartialSums, Product, Total
from pseries_basis.recurrences.least import least_recurrence
from pseries_basis.summation.argument import SummedArgument

FEW = Grammar(max_cost=2, max_offset=0, prefactors=["1"], bases=[1])
CATALAN_SUMS = "(n+1)*a(n) = (5*n-1)*a(n-1) - (4*n-2)*a(n-2)", [1, 2]


def solved(equation, initial=None, offset=0, **options):
    """The formula, once it is seen to give the terms from the first on, and its proof checks."""
    sequence = Recurrence(equation, initial, offset)
    found = find_sum(sequence, timeout=None, **{"grammar": FEW, **options})
    terms = [exact(term) for term in sequence.terms(14)]
    assert [add_up_with_roots(found, n) for n in range(offset, offset + 14)] == terms
    assert found.valid_from == offset
    assert check_proof(found.proof())
    return found


def depth(found):
    return max(len(term["limits"]) for term in found.as_dict()["terms"])


def operator(text):
    return Recurrence(text).operator()


def argument(text, start=0):
    return SummedArgument(Formula(parse(text), QQ), start)


@pytest.mark.parametrize(
    ("equation", "initial", "expected"),
    [
        ("a(n) = n*a(n-1) + 1", [0], "factorial(n)*sum(1/factorial(k), k, 1, n)"),
        ("a(n) = n*a(n-1) + n^2 + 1", [0], "factorial(n)*sum((k^2 + 1)/factorial(k), k, 1, n)"),
        ("a(n) = a(n-1) + 1/n^2", [0], "harmonic_number(n, 2)"),
        ("a(n) = n*a(n-1) + (n-1)!", [0], "factorial(n)*harmonic_number(n)"),
        ("a(n) = a(n-1) + binomial(10,n)", [1], "sum(binomial(10, k), k, 0, n)"),
        ("n*a(n) = 11*a(n-1) - (11-n)*a(n-2)", [1, 11], "sum(binomial(10, k), k, 0, n)"),
        ("a(n) = a(n-1) + a(n-3)", [1, 1, 1], "sum(binomial(n - 2*k, k), k, 0, floor(n/3))"),
        ("n*a(n) = (4*n-26)*a(n-1)", [1], "(-4)^n*binomial(11/2, n)"),
        (*CATALAN_SUMS, "sum(binomial(2*k, k)/(k + 1), k, 0, n)"),
    ],
)
def test_questions_that_people_ask(equation, initial, expected):
    assert str(solved(equation, initial)) == expected


@pytest.mark.parametrize(
    ("equation", "initial", "offset"),
    [
        ("a(n) = n*a(n-2)", [1, 1], 0),
        ("(n+3)*a(n) = -4*n*a(n-2)", [1, 1], 0),
        ("a(n) = 3*a(n-2)", [1, 2], 0),
        ("n*a(n) = (n-2)^2*a(n-2)", [1, 1], 1),
        ("a(n) = a(n-1) - a(n-2)", [1, 3], 0),
        ("a(n) = (n-1)*a(n-3)", [1, 0, 2], 2),
    ],
)
def test_a_formula_for_each_residue(equation, initial, offset):
    found = solved(equation, initial, offset)
    assert found.formula.tree.is_call("cases")
    assert depth(found) == 0
    assert "sqrt" not in str(found)


@pytest.mark.parametrize(
    ("equation", "initial"),
    [
        ("a(n) = 5*a(n-1) - 6*a(n-2) + binomial(2*n,n)", [0, 1]),
        ("a(n) = a(n-1) + a(n-2) + n!", [3, 1]),
        ("a(n) = 2*a(n-1) + a(n-2) + 1/n", [0, 1]),
        ("a(n) = a(n-1) - a(n-2) + 1/n", [0, 1]),
        ("a(n) = a(n-1) + a(n-2) + binomial(7,n)", [1, 1]),
        ("a(n) = n*a(n-2) + 1", [1, 1]),
        ("a(n) = a(n-1) + 1/n + 2^n/n", [5]),
        ("a(n) = a(n-1) + (n-1)*a(n-2) - (n-1)*a(n-3)", [1, 2, 4]),
    ],
)
def test_right_hand_sides_and_several_factors_need_no_nested_sum(equation, initial):
    assert depth(solved(equation, initial)) == 1


TERMS = st.sampled_from(["1", "-2", "n + 1", "(4*n+2)/(n+2)", "1/(n+2)", "3*(n+1)/(n+2)"])


@settings(max_examples=8)
@given(st.lists(TERMS, min_size=2, max_size=3), st.lists(st.integers(-2, 3), min_size=3))
def test_a_product_of_factors_of_order_one_gives_nested_sums(ratios, initial):
    first, *others = (operator(f"a(n+1) = ({ratio})*a(n)") for ratio in ratios)
    for factor in others:
        first = factor * first
    sequence = Recurrence(first, initial[: len(ratios)])
    found = find_sum(sequence, timeout=None, grammar=FEW)
    assert depth(found) < len(ratios)
    assert found.valid_from <= 3
    assert [add_up_with_roots(found, n) for n in range(3, 10)] == list(map(exact, sequence[3:10]))
    assert check_proof(found.proof())


def test_depth_bounds_the_nesting():
    whole = operator("a(n+1) = (n+1)^2*a(n)") * operator("(n+1)*a(n+1) = a(n)")
    whole *= operator("a(n+1) = (2*n+1)*a(n)")
    assert depth(solved(whole, [1, 0, 0], grammar=FEW)) == 2
    with pytest.raises(NoSumFound, match="hypergeometric solution"):
        find_sum(whole, [1, 0, 0], depth=1, grammar=FEW, timeout=None)


def test_a_sum_plus_a_closed_form():
    terms = [c + factorial(n) for n, c in enumerate(single_sum("binomial(n,k)^3", 8))]
    whole = operator(operator_text(FRANEL)).lclm(operator("a(n+1) = (n+1)*a(n)"))
    assert depth(solved(whole, terms, grammar=Grammar())) == 1


def test_other_initial_values_are_a_combination_of_plainer_solutions():
    found = find_sum("a(n) = n*a(n-1) + a(n-2)", [1, 7], depth=1, timeout=None)
    assert [add_up_with_roots(found, n) for n in range(1, 6)] == [7, 15, 52, 223, 1167]
    assert check_proof(found.proof())


def test_a_total_of_two_sequences_without_closed_forms():
    franel = Recurrence(operator_text(FRANEL), [1, 2])
    other = Recurrence("a(n) = n*a(n-1) + a(n-2)", [3, 1])
    terms = [franel[n] + other[n] for n in range(8)]
    whole = Recurrence(franel.operator().lclm(other.operator()), terms)
    parts = summands(Defined(index_over(QQ), whole))
    assert sorted(part.terms(12) for part in parts) == [franel.terms(12), other.terms(12)]


def test_parameters():
    for equation, initial, value in [
        ("a(n) = t*a(n-1) + 1/n", [0], "t^2 + t/2 + 1/3"),
        ("a(n) = t*n*a(n-2)", [1, "t + 1"], "3*t*(t + 1)"),
        ("a(n) = (n+t)*a(n-1) - t*(n-1)*a(n-2)", [1, 0], "-t*(t + 3)"),
    ]:
        found = find_sum(equation, initial, timeout=None, grammar=FEW)
        assert add_up_with_roots(found, 3, t=Fraction(5)) == evaluate(value, t=5)
        assert check_proof(found.proof())
    assert str(find_sum("a(n) = cn*a(n-1)", [1], parameters=["cn"])).startswith("cn^n")


def test_terms_alone_give_a_conjecture():
    sums = [sum(comb(2 * k, k) // (k + 1) for k in range(n + 1)) for n in range(16)]
    assert str(find_sum(sums)) == "sum(binomial(2*k, k)/(k + 1), k, 0, n) (conjecture)"


def test_a_text_with_no_sequence_is_not_taken_for_an_operator():
    with pytest.raises(InputError, match="equation"):
        find_sum("n+1")


def test_square_roots_beside_a_factorial():
    found = solved("a(n) = n*a(n-1) + n*(n-1)*a(n-2)", [1, 3])
    assert (depth(found), "sqrt(5)" in str(found)) == (0, True)


def test_kernels_restrict_the_answer():
    grammar = Grammar(kernels=["binomial(n,k)"])
    assert "binomial(n, k)" in str(solved("a(n) = n*a(n-1) + (-1)^n", [1], grammar=grammar))


def test_all_routes_are_listed_best_first():
    found = find_all_sums("a(n) = 2*a(n-1) + 1", [1], grammar=FEW, timeout=None)
    depths = list(map(depth, found))
    assert depths == sorted(depths)
    assert {0, 1} <= set(depths)
    assert all(add_up_with_roots(s, 6) == 127 for s in found)


def test_a_failure_says_what_is_known():
    whole = operator("a(n+1) = 2*a(n)").lclm(operator("a(n+2) = (n^3+2)*a(n+1) + 7*a(n)"))
    with pytest.raises(NoSumFound, match=r"(?s)least recurrence.*solution 2\^n.*orders 1 and 2"):
        find_sum(whole, [1, 5, 2], grammar=FEW, timeout=None)
    terms = Recurrence("a(n) = (n^2+2)*a(n-1) + 7*a(n-2)", [1, 5]).terms(30)
    with pytest.raises(NoSumFound, match=r"The terms fit a\(n \+ 2\)"):
        find_sum(terms, grammar=FEW, timeout=None)


# The least recurrence.


@pytest.mark.parametrize(
    ("right", "initial"),
    [
        ("a(n+1) = (n+1)*a(n)", [1]),
        (operator_text(FRANEL), [1, 2]),
        ("a(n+2) = (n+t)*a(n+1) + a(n)", [1, "t"]),
        ("a(n+14) = (n+1)*a(n+5) + a(n)", range(14)),
    ],
)
def test_a_left_factor_is_dropped(right, initial):
    least = Recurrence(right, initial)
    multiple = operator("(n+3)*Sn^2 + n*Sn - 5") * least.operator()
    found = least_recurrence(Recurrence(multiple, least.terms(multiple.order())))
    assert found.operator().order() == least.operator().order()
    assert found.terms(25) == least.terms(25)
    assert least_recurrence(least) is least


def test_the_least_recurrence_may_hold_only_late():
    sequence = Recurrence("(n-40)*(a(n) - 3*a(n-1) + 2*a(n-2)) = 0", {0: 2, 1: 3, 40: 2**39 + 1})
    least = least_recurrence(sequence)
    assert (least.operator().order(), least.holds_from()) == (1, 39)
    assert least.terms(50) == sequence.terms(50)


# The contest.


def contest_for(equation, initial):
    return Contest(Defined(index_over(QQ), Recurrence(equation, initial)))


def test_a_formula_that_fails_only_late_is_dropped():
    contest = contest_for("a(n) = 2*a(n-1)", [1])
    contest.offer(argument("2^n + binomial(n, 30)"))
    assert contest.lead.depth == 0
    contest.offer(argument("sum(binomial(n, k), k, 0, n)"))
    assert contest.best.value(30) == 2**30


def test_no_binomial_with_two_negative_integers_is_printed():
    contest = Contest(contest_for("a(n) = 2*a(n-1)", [1]).target, as_proposed=True)
    contest.offer(argument("sum(binomial(n, k) + binomial(-1, -1 - k), k, 0, n)"))
    assert contest.best is None
    contest.offer(argument("2^n + binomial(n - 1, -1)"))
    assert contest.best.valid_from == 1


# Evidence from parts.

COMPOSITES = [
    (Total(), ["2^n", "sum(binomial(n, k)^3, k, 0, n)"], "2^7 + 104960"),
    (Product(), ["1/(n + 1)", "sum(binomial(n, k)^3, k, 0, n)"], "104960/8"),
    (PartialSums(2), ["sum(binomial(n, k), k, 0, n)"], "2^8 - 4"),
    (Interlacing((0, 1)), ["n!", "3^n + 1"], "3^4 + 1"),
]


@pytest.mark.parametrize(("rule", "parts", "at_seven"), COMPOSITES)
def test_composite_evidence_checks_and_cannot_be_forged(rule, parts, at_seven):
    whole = CompositeArgument.of(rule, *map(argument, parts))
    evidence = pickle.loads(pickle.dumps(whole.evidence))
    assert exact(evidence.check()(7)) == exact(whole.formula(7)) == evaluate(at_seven)
    other = argument("5^n").evidence
    (lowest, *others), last = evidence.recurrence, evidence.parts[-1].formula
    for forged in (
        replace(evidence, recurrence=[lowest + 1, *others]),
        replace(evidence, formula=other.formula),
        replace(evidence, parts=(*evidence.parts[:-1], other)),
        replace(evidence, parts=(*evidence.parts[:-1], replace(other, formula=last))),
    ):
        with pytest.raises(InvalidProof):
            forged.check()


def test_partial_sums_cannot_begin_before_their_summand_is_known():
    whole = CompositeArgument.of(PartialSums(2), argument("2^n", 2)).evidence
    with pytest.raises(InvalidProof, match="begin before"):
        replace(whole, parts=(argument("2^n", 3).evidence,)).check()


# The general solution.


@pytest.mark.parametrize(
    "coefficients",
    [
        ["n + 1", "-(n + 3)", "1"],
        ["-1", "-1", "1"],
        ["-(n + 2)", "0", "1"],
        ["-1", "3", "-3", "1"],
        ["-1", "0", "-1", "1"],
        ["4*n + 6", "-(5*n + 9)", "n + 3"],
    ],
)
def test_the_general_solution(coefficients):
    found = definite_sum_solutions(operator_text(coefficients))
    rows = [[add_up_with_roots(s, n) for n in range(3, 12)] for s in found]
    assert found.complete
    assert rank(rows) == len(found) == len(coefficients) - 1
    assert not any(any(residues(coefficients, row, 3)) for row in rows)
    assert all(check_proof(s.proof()) for s in found)


def test_a_general_solution_with_a_right_hand_side():
    found = definite_sum_solutions("E^2 - 5*E + 6", rhs="n")
    assert (str(found.particular), found.complete) == ("(2*n + 3)/4", True)
    found = definite_sum_solutions("a(n) = a(n-1) + a(n-2) + n!")
    a, b, c = (add_up_with_roots(found.particular, n) for n in (4, 5, 6))
    assert c == a + b + 720
    assert check_proof(found.particular.proof())


def test_an_incomplete_solution_says_so_and_cannot_be_changed():
    found = definite_sum_solutions(operator_text(FRANEL), "binomial(n,k)^3")
    assert (len(found), found.complete) == (1, False)
    assert hash(found) == hash(pickle.loads(pickle.dumps(found)))
    with pytest.raises(TypeError):
        found.append(found[0])
    with pytest.raises(AttributeError):
        found.particular = found[0]
    with pytest.raises(InputError, match="no one basis"):
        definite_sum_solutions("E - 2").series()
    with pytest.raises(InputError, match="needs a basis"):
        definite_sum_solutions("Dx - 1")
