"""There and back: from a planted sum to its recurrence, and to the sum again."""

import pytest
from hypothesis import assume, given
from hypothesis import strategies as st
from oracle import (
    add_up,
    assert_solves,
    evaluate,
    exact,
    in_span,
    operator_text,
    residues,
    single_sum,
)
from sage.rings.rational_field import QQ
from solving import BINOMIAL, SQUARE, solve, summands
from strategies import kernels, operators, shuffles, terms

import pseries_basis as ps
from pseries_basis import (
    BinomialBasis,
    DefiniteSum,
    check_proof,
    definite_sum_solutions,
)
from pseries_basis.bases.blocks.block import Block, Piece
from pseries_basis.notation.parser import parse
from pseries_basis.proofs.series.argument import SeriesArgument
from pseries_basis.recurrences.read_term import TermReader
from pseries_basis.recurrences.term import Term
from pseries_basis.sums.claim import Claim


@pytest.mark.parametrize("power", [4, 5, 6, 7])
def test_franel_numbers_there_and_back(power):
    kernel = f"binomial(n,k)^{power}"
    operator = DefiniteSum(kernel).annihilator()
    coefficients = [str(f) for f in operator.dict().values()]
    assert operator.order() == (power + 1) // 2
    assert not any(residues(coefficients, single_sum(kernel, 20)))
    assert summands(definite_sum_solutions(operator, kernel)) == [f"binomial(n, k)^{power}"]


@given(terms, kernels, operators(1, 1))
def test_planted_sums_come_back(term, kernel, left):
    planted = DefiniteSum(f"{term}*{kernel}")
    operator = ps.Recurrence(operator_text(left)).operator() * planted.annihilator()
    coefficients = [str(operator[i]) for i in range(operator.order() + 1)]
    truth = single_sum(f"{term}*{kernel}", 16, high="2*n + 3")
    assert not any(residues(coefficients, truth))
    found = [s for s in definite_sum_solutions(operator, kernel) if s(0).parent() is QQ]
    assert in_span(truth, [[add_up(s, n) for n in range(16)] for s in found])
    for s in found:
        assert_solves(s, coefficients, count=6)
        assert check_proof(s.proof())


ending_factors = st.builds(BinomialBasis, st.integers(1, 2), st.integers(-1, 2)) | st.builds(
    ps.GeneralizedBinomial,
    st.just(1),
    st.integers(0, 1),
    st.integers(0, 1),
    st.just(2),
    st.integers(0, 2),
)


@given(
    shuffles(ending_factors, st.sampled_from(["1", "2^n", "n+1"])),
    st.integers(0, 5),
    terms,
    operators(1, 1),
)
def test_coefficients_planted_in_random_bases_come_back(basis, section, term, left):
    m = basis.compatibility("x").m
    assume(m <= 3)
    (coefficient,) = TermReader(basis.definition.index, "k")(parse(term)).terms
    piece = Piece(section % m, coefficient, 0)
    planted = DefiniteSum(
        Claim(
            SeriesArgument.of(
                [Block(basis.definition, (piece,), {}, Term.of(basis.definition.index))]
            )
        )
    )
    indices = range(planted.valid_from, 12)
    truth = [
        sum(evaluate(term, k=k) * exact(basis[m * k + piece.section](n)) for k in range(2 * n + 4))
        for n in indices
    ]
    assert [add_up(planted, n) for n in indices] == truth
    operator = ps.Recurrence(operator_text(left)).operator() * planted.annihilator()
    found = [s for s in definite_sum_solutions(operator, basis) if s(12).parent() is QQ]
    assert in_span(truth, [[add_up(s, n) for n in indices] for s in found])


@given(operators(2, 2), kernels)
def test_every_series_solves_the_equation(coefficients, kernel):
    found = definite_sum_solutions(operator_text(coefficients), kernel)
    for y in found.series():
        assert any(y[:40])
        assert not any(residues(coefficients, [exact(y(n)) for n in range(10)]))


@pytest.mark.parametrize(
    "formula",
    [
        "sum(2^k*binomial(n,k), k, 4, n)",
        "sum(binomial(n,k)^2/(k-3), k, 4, n)",
        "sum(binomial(6,k)*binomial(n,k)^2, k, 0, n)",
        "5*n + sum(factorial(k)*binomial(n,k), k, 0, n)",
    ],
)
def test_late_starts_early_ends_and_exceptions(formula):
    planted = DefiniteSum(formula)
    operator = planted.annihilator()
    coefficients = [str(operator[i]) for i in range(operator.order() + 1)]
    found = solve(coefficients, SQUARE if "^2" in formula else BINOMIAL)
    rows = [[add_up(s, n) for n in range(20)] for s in found]
    assert in_span([add_up(planted, n) for n in range(20)], rows)


@pytest.mark.parametrize(
    "kernel", ["binomial(n+1,2*k)", "binomial(2*n+1,2*k+1)", "(-1)^k*binomial(n+1,3*k+1)"]
)
def test_the_annihilator_kills_the_series_and_not_only_its_values(kernel):
    planted = DefiniteSum(kernel)
    found = definite_sum_solutions(planted.annihilator(), kernel)
    assert in_span(single_sum(kernel, 8), [[add_up(s, n) for n in range(8)] for s in found])
