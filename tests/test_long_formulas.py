"""Formulas with long runs of linear factors."""

import pickle
from fractions import Fraction
from math import comb

import pytest
from oracle import add_up, assert_solves, evaluate

from pseries_basis import DefiniteSum, check_proof, definite_sum_solutions
from pseries_basis.formulas.formula import Formula
from pseries_basis.formulas.shortening.runs import without_long_runs
from pseries_basis.notation.parser import parse
from pseries_basis.notation.printing import to_text
from pseries_basis.summation.argument import first_index


def run(factor, count):
    return "(" + "*".join(f"({factor.format(i)})" for i in range(count)) + ")"


def test_a_product_of_a_thousand_factors_has_a_proof():
    (solution,) = definite_sum_solutions("(n+1)*a(n+1) = (n+1101)*a(n)", "binomial(n,k)")
    assert str(solution) == "binomial(n + 1100, 1100)"
    assert add_up(solution, 7) == comb(1107, 7)
    proof = solution.proof()
    assert proof.left.printed == solution.formula
    assert check_proof(proof)


def test_a_product_of_a_thousand_factors_is_read_without_recursion():
    field = DefiniteSum("n").formula.field
    assert first_index(Formula(parse(f"1/(n - 2) + floor({run('1 + 0*n*{}', 1100)})"), field)) == 3


@pytest.mark.parametrize(
    "text",
    [
        run("n - {}", 20),
        f"-3*{run('2*n + 2*{} + 1', 15)}^2*(2*n + 3)/7",
        f"{run('5 - 3*n - {}', 45)}*(n^2 + 1)*2^n",
        f"{run('n + {}', 14)}/{run('n + {} + 40', 16)}",
        f"1 - n/{run('2*n + {} + 30', 30)}",
    ],
    ids=range(5),
)
def test_a_run_becomes_a_binomial_with_the_same_values(text):
    short = to_text(without_long_runs(parse(text)))
    assert "binomial" in short and len(short) < 130
    for n in map(Fraction, range(-5, 25)):
        assert evaluate(short, n=n) == evaluate(text, n=n)


def test_a_short_run_stays():
    tree = parse(f"{run('n + {}', 12)}*(n + 13)*(n + 14)")
    assert without_long_runs(tree) == tree


def test_a_run_in_a_summand_stays_short_when_it_is_stored():
    _, found = definite_sum_solutions("(n-30)*a(n+1) = (n-29)*a(n)", "binomial(n,k)")
    assert "binomial(k - 2, 29)" in str(found)
    assert_solves(found, ["29 - n", "n - 30"], count=35)
    again = pickle.loads(pickle.dumps(found))
    assert str(again) == str(found) and check_proof(again.proof())
