"""The tie between a series and its printed formula, which trusts no writer."""

from dataclasses import replace

import pytest
from hypothesis import assume, given
from hypothesis import strategies as st
from oracle import exact, single_sum
from sage.rings.rational_field import QQ
from strategies import shuffles, terms
from test_planted import ending_factors
from test_telescoping import mutants

import pseries_basis as ps
from pseries_basis import InputError, InvalidProof, check_proof, definite_sum_solutions
from pseries_basis.bases.blocks.block import Block, Piece
from pseries_basis.bases.reading.reader import read_sum
from pseries_basis.notation.parser import parse
from pseries_basis.notation.printing import to_text
from pseries_basis.proofs.series import evidence
from pseries_basis.proofs.series.argument import SeriesArgument
from pseries_basis.proofs.series.definition import Definition
from pseries_basis.proofs.series.evidence import SeriesEvidence
from pseries_basis.proofs.series.termwise import cancels_from
from pseries_basis.recurrences.read_term import TermReader
from pseries_basis.sums.proving import as_printed, full_proof


def planted(text):
    """The proof for the series that the text is, in the writer's words."""
    return full_proof(SeriesArgument.of(read_sum(text, None, {}, QQ)[0]), None)


def particular(equation, kernel, **options):
    return definite_sum_solutions(equation, kernel, **options).particular.proof()


def with_text(side, text):
    """The evidence with another formula, whose terms it claims to cancel."""
    formula = replace(side.formula, tree=parse(text))
    return replace(side, formula=formula, printed=formula)


def is_termwise(side):
    inner = (t.inner for series in side.series for t in series.tails)
    sums = (s for s in inner if isinstance(s, SeriesEvidence))
    return side.printed == side.formula and all(map(is_termwise, sums))


PROOFS = {
    "steep": lambda: planted("binomial(60*n,k)"),
    "far pole": lambda: planted("binomial(n,k)/(k+1200)"),
    "duplication": lambda: planted("binomial(n,k)*binomial(n+1/2,k)"),
    "floor": lambda: planted("binomial(n,2*k+1)*binomial(1/3,k)"),
    "quadratic": lambda: planted("binomial(n,k)/product(j^2-5*j+7,j,1,k)"),
    "late": lambda: planted("n + sum(binomial(n-3,k)/(k-4), k, 5, n-3)"),
    "nested": lambda: planted("binomial(n,k)*binomial(k,j)^2"),
    "sequence": lambda: particular("a(n+1) = n*a(n) + 1", "binomial(n,k)"),
    "coupled": lambda: particular("a(n+1) = a(n) + 1/(n^2+1)", "binomial(n,k)^2", coupled=True),
    "parameter": lambda: definite_sum_solutions("(n+1)*E - (n+b)", "binomial(n,k)")[0].proof(),
}


@pytest.fixture(params=PROOFS, scope="module")
def proof(request):
    return PROOFS[request.param]()


def test_no_proof_needs_the_writer(proof, monkeypatch):
    monkeypatch.delattr(evidence, "transcribed_from")
    assert is_termwise(proof.left)
    assert check_proof(proof)
    assert "The formula as printed" in str(proof) and "weaker" not in str(proof)


@pytest.mark.parametrize(
    "change",
    [
        "{} + binomial(n, 30)",
        "{} + binomial(0, n - 45)",
        "{} + sum(binomial(n, k), k, 40, n)",
        "({})*max(1, n - 39)",
        "({})*(n - 45)/(n - 45)",
    ],
)
def test_a_formula_that_departs_late_is_refused(proof, change):
    forged = with_text(proof.left, change.format(to_text(proof.left.formula.tree, {})))
    with pytest.raises(InvalidProof):
        check_proof(replace(proof, left=forged))


@pytest.mark.parametrize("name", ["duplication", "floor", "late", "nested"])
def test_terms_cancel_only_where_the_values_agree(name):
    """No values are compared here, so only the cancelling can refuse."""
    side, refused = PROOFS[name]().left, 0
    for formula in mutants(side.formula):
        try:
            first = cancels_from(side.index, formula, side.series, side.regular_from)
        except InputError:
            refused += 1
        else:
            assert all(formula(n) == side.formula(n) for n in range(first, first + 12))
    assert refused > 8


@pytest.mark.parametrize("name", ["floor", "nested"])
def test_any_one_change_to_the_formula_is_refused(name):
    proof = PROOFS[name]()
    for formula in mutants(proof.left.formula):
        with pytest.raises(InvalidProof):
            check_proof(replace(proof, left=replace(proof.left, formula=formula)))


def test_an_inner_formula_that_departs_late_is_refused():
    proof = PROOFS["nested"]()
    (series,) = proof.left.series
    (tail,) = series.tails
    inner = with_text(tail.inner, "sum(binomial(n,k)^2, k, 0, min(n, 30))")
    side = with_text(
        proof.left, "sum(sum(binomial(n,k)*binomial(k,j)^2, j, 0, min(k,30)), k, 0, n)"
    )
    side = replace(side, series=(replace(series, tails=(replace(tail, inner=inner),)),))
    with pytest.raises(InvalidProof, match="do not cancel"):
        check_proof(replace(proof, left=side))


def test_a_sequence_cannot_pass_for_a_known_function():
    side = PROOFS["sequence"]().left
    ((name, sequence),) = side.formula.sequences
    tree = parse(to_text(side.formula.tree, {}).replace(f"{name}(k)", "fibonacci(k)"))
    formula = replace(side.formula, tree=tree, sequences=(("fibonacci", sequence),))
    with pytest.raises(InputError, match="does not call"):
        cancels_from(side.index, formula, side.series, side.regular_from)


def test_the_definition_of_a_series_has_its_values():
    summand = "binomial(n,k)*binomial(n+k,2*k+1)*3^k/(k+2)"
    side = planted(summand).left
    definition = Definition(side.index, *side.series, side.formula)
    formula, first = replace(side.formula, tree=definition.tree()), definition.first
    values = [exact(formula(n)) for n in range(first, first + 9)]
    assert values == single_sum(summand, 9, first=first)


@given(
    shuffles(ending_factors, st.sampled_from(["1", "2^n", "n+1"])),
    st.tuples(*[st.integers(0, 3)] * 4),
    terms,
    st.sampled_from(["1", "1/factorial(k)", "binomial(2*k,k)/(k-2)"]),
)
def test_series_in_random_bases_cancel(basis, numbers, term, prefactor):
    definition, (section, start, shift, origin) = basis.definition, numbers
    assume(definition.sections <= 3)
    (coefficient,), (scale,) = (
        TermReader(definition.index, "k")(parse(text)).terms for text in (term, prefactor)
    )
    piece = Piece(section % definition.sections, coefficient, start)
    block = Block(definition, (piece,), {section: QQ(start)}, scale, shift, origin)
    proof = full_proof(SeriesArgument.of([block]), None)
    assert is_termwise(proof.left) and check_proof(proof)


def test_terms_in_another_order_are_telescoped():
    proof = planted("binomial(n,k)*2^k")
    side = with_text(proof.left, "sum(binomial(n,k)*2^(n-k), k, 0, n)")
    side = as_printed(replace(side, printed=None))
    assert side.printed.formula == side.formula
    assert check_proof(replace(proof, left=side))


def test_a_steep_typed_sum_with_a_shifted_index_is_telescoped():
    found = ps.DefiniteSum("sum(binomial(51*n, k - 2), k, 2, 51*n + 2)")
    proof = found.proof()
    assert found(2) == 2**102 and proof.left.printed.formula == found.formula
    assert check_proof(proof)


def test_a_weaker_tie_says_so():
    (found,) = definite_sum_solutions("a(n+1) = (1 + q^n)*a(n)", ps.QBinomialBasis())
    assert "This step is weaker" in str(found.proof())
