"""Typed sums, identities, and the checker."""

from dataclasses import replace

import pytest
from oracle import add_up, exact, operator_text, residues, single_sum
from recurrences import APERY_2, CATALAN_TRANSFORM, FRANEL
from sage.misc.latex import latex

import pseries_basis as ps
from pseries_basis import (
    DefiniteSum,
    InputError,
    InvalidProof,
    Recurrence,
    check_proof,
    definite_sum_solutions,
    prove_identity,
)
from pseries_basis.bases import roots
from pseries_basis.bases.definitions import base as basis
from pseries_basis.bases.sieved import Sieved
from pseries_basis.notation.parser import parse
from pseries_basis.notation.printing import to_text
from pseries_basis.operators import engine, euclid
from pseries_basis.proofs.proof import proof_of
from pseries_basis.proofs.series import evidence
from pseries_basis.proofs.series.argument import SeriesArgument
from pseries_basis.summation.argument import SummedArgument
from pseries_basis.sums.typed import as_series


@pytest.mark.parametrize(
    "formula",
    [
        "factorial(n)/(factorial(k)*factorial(n-2*k)*2^k)",
        "binomial(n,k)*binomial(2*n+k,k)",
        "binomial(n-k,k)*binomial(n,k)*2^k",
        "(-1)^(n-k)*binomial(2*n,n)*binomial(n,k)^2/(n+1)",
        "(n+2*k)*binomial(n,k)*binomial(n,k+3)",
        "n/(n+k)*binomial(n+k,2*k)",
        "binomial(n-4,k)*binomial(2*k-1,k)",
        "binomial(n,k)*binomial(n,k-1)*4^k/n",
        "binomial(n,k)*binomial(k,j)^3",
        "sum(binomial(n,k)^2, k, 1, n-1)",
        "sum(binomial(n,2*k), k, 0, n)",
        "2^n - 3*sum(binomial(n,k)*sum(binomial(k,2*j)/(j+1), j, 0, k), k, 2, n)",
        "binomial(2*n,n)/(n+1)",
        "sum(binomial(n,k)/(n-k+1), k, 0, n)",
        "binomial(n,k-2)*factorial(n+k)",
        "sum(binomial(2*n,k), k, 0, n)",
        "sum(1/(k+1), k, 0, n)",
        "binomial(n,k)*binomial(n,j)",
        "sum(binomial(n,k)*binomial(k-n+12,12-n), k, 0, n)",
    ],
)
def test_typed_sums(formula):
    found = DefiniteSum(formula)
    values = [add_up(found, n) for n in range(found.valid_from, found.valid_from + 14)]
    assert list(map(exact, found.terms(50)[:14])) == values
    operator = found.annihilator()
    coefficients = [str(operator[i]) for i in range(operator.order() + 1)]
    assert not any(residues(coefficients, values, found.valid_from))
    assert check_proof(found.proof())
    assert DefiniteSum(to_text(found.formula.tree, {}))(9) == found(9)


@pytest.mark.parametrize(
    "summand", ["binomial(2*n+1,3*k)*binomial(n+k,k)", "binomial(n-3,k)*binomial(n,k)"]
)
def test_the_default_limit_is_where_the_summand_ends(summand):
    assert list(map(exact, DefiniteSum(summand).terms(9))) == single_sum(summand, 9, high="5*n + 5")


@pytest.mark.parametrize(
    ("formula", "message"),
    [
        ("binomial(n-k,k)", "does not vanish for large k"),
        ("binomial(n,k)*k^n", r"k\^n is not hypergeometric"),
        ("binomial(n,k)/(k-3)", "n = 3, k = 3"),
        ("sum(binomial(n,k)*binomial(n+12,k)/(n+13-k), k, 0, 2*n)", "n = 13, k = 26"),
        ("sum(binomial(n,k)/factorial(n-k+10), k, 0, 2*n)", "n = 11, k = 22"),
    ],
)
def test_sums_outside_the_method_are_refused(formula, message):
    with pytest.raises(InputError, match=message):
        DefiniteSum(formula)


def test_the_identities_of_the_paper():
    fibonacci = Recurrence("a(n) = a(n-1) + a(n-2)", [0, 1])
    pairs = [
        ("binomial(n,k)^3", Recurrence(operator_text(FRANEL), [1, 2])),
        (
            "binomial(n,k)*binomial(2*k,k)/(k+1)",
            Recurrence(operator_text(CATALAN_TRANSFORM), [1, 2]),
        ),
        (DefiniteSum("binomial(n,k)*(-1)^(k+1)*F(k)", sequences={"F": fibonacci}), fibonacci),
        ("binomial(n,k)*binomial(n+k,k)", "2^k*binomial(n,k)^2"),
    ]
    for left, right in pairs:
        assert check_proof(prove_identity(left, right))


@pytest.mark.parametrize(
    ("other", "n"),
    [
        (Recurrence("(n - 51)*(a(n) - 2*a(n-1)) = 0", {0: 1, 51: 7}), 51),
        ("2^n + binomial(n, 70)", 70),
        ("sum(binomial(n,k), k, 0, n) + sum(binomial(n,k), k, 55, n)", 55),
        (Recurrence("a(n) = 2*a(n-1) + binomial(0, n - 60)", [1]), 60),
        ("2^n + 1", 0),
    ],
    ids=lambda value: str(value)[:20],
)
def test_late_differences_are_found(other, n):
    verdict = prove_identity("binomial(n,k)", other)
    assert not verdict
    assert (verdict.n, verdict.left) == (n, 2**n)


def test_a_late_singularity_need_not_break_an_identity():
    sequence = Recurrence("(n - 51)*(a(n) - 2*a(n-1)) = 0", {0: 1, 51: 2**51})
    proof = prove_identity("binomial(n,k)", sequence)
    assert len(proof.initial_values) > 51
    assert check_proof(proof)


@pytest.fixture(scope="module")
def proof():
    (found,) = definite_sum_solutions(operator_text(APERY_2), "binomial(n,k)*binomial(n+k,2*k)")
    return prove_identity(found, Recurrence(operator_text(APERY_2), [1, 3]))


def test_a_proof_reads_like_one(proof):
    for text in (str(proof), latex(proof)):
        for heading in (
            "Basis",
            "Coefficient equations",
            "Boundary checks",
            "Recurrence",
            "Initial values",
        ):
            assert heading in text


def bumped(values, position=0):
    return type(values)(v + (i == position % len(values)) for i, v in enumerate(values))


def with_formula(proof, text):
    formula = replace(proof.left.formula, tree=parse(text))
    return replace(proof, left=replace(proof.left, formula=formula))


def other_sieved(sieved):
    return Sieved(sieved.index, bumped(sieved.formulas, -1))


SERIES_CHANGES = {
    "roots": other_sieved,
    "slopes": other_sieved,
    "first": lambda first: 2 * first,
    "shift_quotient": lambda roots: roots[1:],
    "tails": lambda tails: (
        replace(tails[0], term=tails[0].term.scaled(tails[0].term.index.gen + 1)),
    ),
    "operator": bumped,
    "equations": lambda rows: {j: {**row, -1: row[-1] + 1} for j, row in rows.items()},
    "boundary": lambda values: bumped(values, -1),
    "irregular": lambda _: 10**3,
    "prefactor": lambda term: term.scaled(2),
    "origin": lambda origin: origin + 1,
    "shift": lambda shift: shift - 1,
}


@pytest.mark.parametrize("field", SERIES_CHANGES)
def test_an_altered_series_is_rejected(proof, field):
    (series,) = proof.left.series
    altered = replace(series, **{field: SERIES_CHANGES[field](getattr(series, field))})
    telescoped = SummedArgument(proof.left.formula, proof.left.valid_from).evidence
    # The origin only numbers the terms, which does not matter where the formula is telescoped.
    for printed in [None, proof.left.printed] + [telescoped] * (field != "origin"):
        with pytest.raises(InvalidProof):
            check_proof(
                replace(proof, left=replace(proof.left, series=(altered,), printed=printed))
            )


def test_the_checker_does_not_trust_the_writer(proof, monkeypatch):
    monkeypatch.setattr(evidence, "transcribed_from", lambda formula, series, start: start)
    late = with_formula(proof, f"{to_text(proof.left.formula.tree)} + binomial(n, 40)").left
    assert check_proof(replace(proof, left=replace(late, printed=None)))
    with pytest.raises(InvalidProof, match="evidence is for another"):
        check_proof(replace(proof, left=late))
    with pytest.raises(InvalidProof, match="terms do not cancel"):
        check_proof(replace(proof, left=replace(late, printed=late.formula)))
    honest = SummedArgument(late.formula, late.valid_from).evidence
    with pytest.raises(InvalidProof, match="not the series at n = 40"):
        check_proof(replace(proof, left=replace(late, printed=honest)))


@pytest.mark.parametrize(
    "alter",
    [
        lambda p: replace(p, recurrence=bumped(p.recurrence)),
        lambda p: replace(p, initial_values=bumped(p.initial_values, 1)),
        lambda p: replace(p, initial_values=p.initial_values[:-1]),
        lambda p: replace(p, valid_from=-1),
        lambda p: replace(p, start=5),
        lambda p: replace(p, left=replace(p.left, series=())),
        lambda p: replace(p, left="a sum"),
        lambda p: replace(p, left=None, right=None),
        lambda p: p.left,
        lambda p: with_formula(p, f"{to_text(p.left.formula.tree, {})} + binomial(n, 40)"),
        lambda p: with_formula(p, to_text(p.left.formula.tree, {}).replace("0, n)", "0, 40)")),
        lambda p: replace(p, right=Recurrence(operator_text(APERY_2), [1, 4])),
        lambda p: replace(p, right=Recurrence(operator_text(FRANEL), [1, 3])),
        lambda p: replace(p, left=replace(p.left, recurrence=bumped(p.left.recurrence))),
        lambda p: replace(
            p, left=replace(p.left, formula=DefiniteSum("2^k*binomial(n,k)^2").formula)
        ),
    ],
)
def test_an_altered_conclusion_is_rejected(proof, alter):
    assert check_proof(proof)
    with pytest.raises(InvalidProof):
        check_proof(alter(proof))


def test_the_checker_tests_the_equation_at_zero():
    """These coefficients satisfy every equation but the first."""
    total, _ = as_series(DefiniteSum("binomial(n,k)^2/(k+1)^2").formula)
    good = proof_of(SeriesArgument(total))
    operator = Recurrence("(n+2)^3*E - 2*(2*n+3)*(n+1)^2").definition.equation.operator
    rows = (
        ps.ProductBasis([ps.BinomialBasis()] * 2)
        .definition.compatible("(n+2)^3*E - 2*(2*n+3)*(n+1)^2")[1]
        .rows
    )
    series = replace(good.left.series[0], operator=operator, equations=rows)
    with pytest.raises(InvalidProof, match="boundary: an equation"):
        check_proof(replace(good, left=replace(good.left, series=(series,))))


def test_the_checker_calls_no_solver(proof, monkeypatch):
    for module, name in [
        (basis, "combine"),
        (roots, "substitution_quotient"),
        (engine, "gcrd"),
        (euclid, "eliminate"),
    ]:
        monkeypatch.delattr(module, name)
    assert check_proof(proof)


def test_an_identity_is_tested_before_a_pole_too():
    verdict = prove_identity("1/(n-5)", "1/(n-5) + binomial(3,n)")
    assert (verdict.n, verdict.right - verdict.left) == (0, 1)
    assert prove_identity("1/(n-5)", "2/(2*n-10)").valid_from == 6


@pytest.mark.parametrize("divisor", ["1", "(n-5)"])
def test_a_sum_is_not_compared_before_it_ends(divisor):
    assert prove_identity(f"binomial(n-1,k)/{divisor}", f"2^(n-1)/{divisor}")


def test_coupled_coefficients_with_no_closed_form():
    solutions = definite_sum_solutions("a(n+1) = n*a(n) + 1", "binomial(n,k)^2", coupled=True)
    proof = solutions.particular.proof()
    assert check_proof(proof)
    (series,) = proof.left.series
    first, second = series.tails
    altered = replace(series, tails=(first, replace(second, term=second.term.scaled(2))))
    # The listed coefficients stay as they were, so only the later equations can give it away.
    altered = replace(altered, irregular=len(series.boundary))
    with pytest.raises(InvalidProof, match="boundary"):
        check_proof(replace(proof, left=replace(proof.left, series=(altered,))))
