"""ore_algebra's operators in and out, and the ways round its faults."""

import pickle
import subprocess
import sys

import pytest
from oracle import assert_solves, operator_text
from recurrences import APERY_2, APERY_3, ORDER_7
from sage.rings.number_field.number_field import QuadraticField
from sage.rings.rational_field import QQ

import pseries_basis as ps

x = QQ["x"].gen()
SQUARE = ps.ProductBasis([ps.BinomialBasis()] * 2)


@pytest.fixture
def E(ore):
    return ore.OreAlgebra(QQ["x"], ("E", lambda p: p(x=x + 1), lambda p: 0)).gen()


def build(E, coefficients):
    return sum(QQ["x"](c.replace("n", "x")) * E**i for i, c in enumerate(coefficients))


@pytest.mark.parametrize(
    ("cycle", "coefficients", "expected"),
    [
        ([1, 0, 1], APERY_2, "(n + 1)*Sn - 4*n - 2"),
        (None, APERY_3, "(n^2 + 2*n + 1)*Sn - 16*n^2 - 16*n - 4"),
    ],
)
def test_the_listings_of_the_paper(E, cycle, coefficients, expected):
    b1, b2 = ps.BinomialBasis(1, 0), ps.GeneralizedBinomial(1, 1, 0, 2, 0)
    basis = (
        ps.SievedBasis([b1, b2], cycle, ends=["E"])
        if cycle
        else ps.ProductBasis([b2, b2], ends=["E"])
    )
    matrix = basis.recurrence(build(E, coefficients))
    column = [basis.remove_Sni(matrix[j, 0]) for j in range(matrix.nrows())]
    assert type(column[0]).__module__.startswith("ore_algebra")
    assert str(column[0].gcrd(*column[1:])) == expected


def test_the_first_use_of_two_generators_works(ore):
    script = (
        "from pseries_basis import *; from ore_algebra import OreAlgebra;"
        "from sage.rings.rational_field import QQ; A = OreAlgebra(QQ['x'], 'Sx');"
        "print(BinomialBasis().recurrence(A.gen() - A.base_ring().gen()))"
    )
    output = subprocess.run(
        [sys.executable, "-c", script], capture_output=True, text=True, check=True
    )
    assert "Sni" in output.stdout


def test_a_shift_cancels_its_inverse(E):
    basis = ps.BinomialBasis()
    product = basis.recurrence(E) * basis.recurrence(E.parent()(x))
    assert basis.remove_Sni(product) == basis.remove_Sni(basis.recurrence(E * x))


def test_results_come_back_in_the_same_algebra(E):
    L = build(E, ORDER_7)
    first, second = ps.definite_sum_solutions(L, SQUARE)
    assert first.annihilator() == E**2 - 2 * (x + 2) * E + (x + 1) ** 2
    assert first.annihilator().parent() is E.parent() is ps.Recurrence(L).operator().parent()
    a, b, c = ps.factor_operator(L, SQUARE).factors
    assert a * b * c == L
    assert str(pickle.loads(pickle.dumps(second)).annihilator()) == str(second.annihilator())


def test_its_algorithms_run_over_the_rationals(E, monkeypatch):
    monkeypatch.delenv("PSERIES_BASIS_ENGINE", raising=False)
    calls, kind = [], type(ps.Recurrence("E - n").operator().to_ore())

    def spy_on(name):
        original = getattr(kind, name)
        monkeypatch.setattr(kind, name, lambda *a, **k: calls.append(name) or original(*a, **k))

    spy_on("gcrd")
    spy_on("right_factors")
    problems = [(operator_text(ORDER_7), SQUARE), ("(E-2)^3*(E-3)", ps.BinomialBasis())]
    with_ore = [str(ps.definite_sum_solutions(*problem)) for problem in problems]
    assert set(calls) == {"gcrd", "right_factors"}
    calls.clear()
    # They cannot be cut short, so a search never calls them.
    assert ps.find_sum(operator_text(ORDER_7), timeout=None).proved
    assert not calls
    monkeypatch.setenv("PSERIES_BASIS_ENGINE", "own")
    assert [str(ps.definite_sum_solutions(*problem)) for problem in problems] == with_ore
    assert not calls


def test_any_names_and_rational_coefficients(ore):
    field = QQ["m"].fraction_field()
    m, S = field.gen(), ore.OreAlgebra(field, "Sm").gen()
    (found,) = ps.definite_sum_solutions(S - (4 * m + 2) / (m + 1), "binomial(n,k)^2")
    assert_solves(found, ["-4*n-2", "n+1"])
    assert (
        str(ps.definite_sum_solutions(S - 1, ps.BinomialBasis(), rhs=2 * m + 1).particular) == "n^2"
    )
    difference = ore.OreAlgebra(QQ["x"], "Fx").gen()
    assert ps.definite_sum_solutions(difference - 2, ps.BinomialBasis())[0](3) == 27


@pytest.mark.parametrize("field", [QQ["t"].fraction_field(), QuadraticField(3, "a")], ids=str)
def test_fields_where_right_factors_fails(ore, field):
    S, c = ore.OreAlgebra(field["n"], "Sn").gen(), field.gen()
    found = ps.definite_sum_solutions((S - c) * (S - 2 * c), ps.BinomialBasis())
    assert {s(3) for s in found} == {c**3, 8 * c**3}


def test_q_shifts_and_derivations(ore):
    field = QQ["q"].fraction_field()
    q, X = field.gen(), field["X"].gen()
    Q = ore.OreAlgebra(field["X"], ("Q", {X: q * X}, {})).gen()
    L = Q**2 - (1 + q - q**2 * X + q**3 * X**2) * Q + q * (1 - q * X)
    (found,) = ps.definite_sum_solutions(L, ps.QBinomialBasis())
    assert found.as_dict()["terms"][0]["summand"] == "q^(k^2)*q_binomial(n, k, q)"
    Dx = ore.OreAlgebra(QQ["x"], "Dx").gen()
    assert str(ps.PowerBasis().recurrence(Dx)) == "(n + 1)*Sn"


@pytest.mark.parametrize(
    "field",
    [QQ["u"].fraction_field(), QQ["u, v"].fraction_field(), QuadraticField(7, "u")],
    ids=["a parameter", "two", "a number field"],
)
def test_the_first_use_over_a_larger_field_works(ore, field):
    S, x = ore.OreAlgebra(field["x"], "Sx").gen(), field["x"].gen()
    assert str(ps.BinomialBasis().recurrence(x * S - field.gen())) == "n*Sn + n*Sni + 2*n - u"


def test_a_q_shift_makes_a_recurrence(ore):
    field = QQ["q"].fraction_field()
    q, X = field.gen(), field["X"].gen()
    Q = ore.OreAlgebra(field["X"], ("Q", {X: q * X}, {})).gen()
    sequence = ps.Recurrence(Q - 1 - X, [1])
    assert sequence.terms(4) == [1, 2, 2 * (1 + q), 2 * (1 + q) * (1 + q**2)]
    assert sequence.operator() == Q - 1 - X
    assert "Sni" in str(ps.QBinomialBasis().recurrence(Q - X))


def test_a_time_limit_keeps_its_algorithms_out(ore, monkeypatch):
    kind = type(ps.Recurrence("E - n").operator().to_ore())
    monkeypatch.setattr(kind, "gcrd", None)
    monkeypatch.setattr(kind, "right_factors", None)
    monkeypatch.setattr(ore, "guess", None)
    assert len(ps.definite_sum_solutions(operator_text(ORDER_7), SQUARE, timeout=600)) == 2
    assert ps.find_sum([2**n + n for n in range(60)], timeout=600)(70) == 2**70 + 70


def test_a_high_order_keeps_right_factors_out(ore, monkeypatch):
    monkeypatch.setattr(type(ps.Recurrence("E - n").operator().to_ore()), "right_factors", None)
    (found,) = ps.definite_sum_solutions("(E^8 + n*E + 1)*(E - 3)", ps.BinomialBasis())
    assert found.terms(4) == [1, 3, 9, 27]
