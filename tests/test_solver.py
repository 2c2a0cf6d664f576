"""Solving in a basis. Every formula is added up as printed."""

from fractions import Fraction

import pytest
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
from recurrences import APERY_2, APERY_3, CATALAN_TRANSFORM, FRANEL, ORDER_5, ORDER_7
from sage.functions.other import binomial as symbolic_binomial
from sage.misc.latex import latex
from sage.rings.number_field.number_field import QuadraticField
from sage.symbolic.function_factory import function
from sage.symbolic.ring import SR
from solving import BINOMIAL, SQUARE, solve, summands

import pseries_basis as ps
from pseries_basis import (
    BinomialBasis,
    DefiniteSum,
    InputError,
    check_proof,
    definite_sum_solutions,
)
from pseries_basis.bases.kernel import read_kernel


@pytest.mark.parametrize(
    ("coefficients", "basis", "expected"),
    [
        (APERY_2, "binomial(n,k)*binomial(n+k,2*k)", ["binomial(n, k)^2*binomial(n + k, k)"]),
        (APERY_3, "binomial(n+k,n-k)^2", ["binomial(n, k)^2*binomial(n + k, k)^2"]),
        (APERY_3, "(binomial(n,k)*binomial(n+k,n))^2", ["binomial(n, k)^2*binomial(n + k, k)^2"]),
        (FRANEL, "binomial(n,k)^3", ["binomial(n, k)^3"]),
        (CATALAN_TRANSFORM, BINOMIAL, ["binomial(n, k)*binomial(2*k, k)/(k + 1)"]),
        (
            ORDER_7,
            SQUARE,
            ["factorial(k)*binomial(n, k)^2", "2^k*binomial(n, k)*binomial(n, k + 1)"],
        ),
        (["1", "-2", "1"], BINOMIAL, ["1", "n"]),
        (
            ["-(n+1)*(n+2)", "(n+2)*(2*n+5)", "-(n^2+6*n+10)", "1"],
            BINOMIAL,
            ["factorial(k)^2*binomial(n, k)"],
        ),
        (
            ["8*n^3+32*n^2+34*n+10", "-(8*n^3+40*n^2+68*n+41)", "2*n+3"],
            "binomial(2*n,k)",
            ["factorial(k)*binomial(2*n, k)"],
        ),
        # The gcrd gains a solution, loses one, and a shift drops the equation at k = 0.
        (["-2*(2*n+3)*(n+1)^2", "(n+2)^3"], SQUARE, []),
        (["-(n+1)^2", "n^2"], SQUARE, ["n^2"]),
        (["-(n+1)", "1"], BINOMIAL, []),
        (["-2", "1"], SQUARE, []),
    ],
    ids=lambda value: str(value)[:30],
)
def test_worked_examples(coefficients, basis, expected):
    assert summands(solve(coefficients, basis)) == expected


def test_the_matrices_of_the_paper():
    assert [str(entry) for entry in SQUARE.recurrence("E").list()] == [
        "Sn + 1",
        "(2*n + 1)/(n + 1)",
        "2*Sn",
        "(n + 1)/(n + 2)*Sn + 1",
    ]
    matrix = SQUARE.recurrence(operator_text(ORDER_7))
    assert [str(matrix[0, j].gcrd(matrix[1, j])) for j in (0, 1)] == ["Sn - n - 1", "Sn - 2"]


def test_parameters():
    (found,) = solve(["n+1", "-(2*n+3)*t", "n+2"], "binomial(n+k,2*k)", {"t": Fraction(7, 3)})
    assert "for generic t" in str(found)
    truth = single_sum("binomial(2*k,k)*((t-1)/2)^k*binomial(n+k,2*k)", 6, t=5)
    assert [add_up(found, n, t=5) for n in range(6)] == truth


@pytest.mark.parametrize("name", ["k", "j", "x"])
def test_parameters_named_like_variables(name):
    (found,) = definite_sum_solutions(f"a(n+1) = {name}*a(n)", BINOMIAL)
    assert add_up(found, 3, **{name: 5}) == 125


def test_a_parameter_in_the_basis():
    kernel = "binomial(n,k)*binomial(n+t,k)"
    (found,) = definite_sum_solutions(DefiniteSum(kernel).annihilator(), kernel)
    assert [add_up(found, n, t=Fraction(1, 3)) for n in range(6)] == single_sum(
        kernel, 6, t=Fraction(1, 3)
    )


def test_algebraic_constants():
    found = definite_sum_solutions("E^2 - E - 1", BINOMIAL)
    assert sorted(summands(found)) == [
        "((-1 + sqrt(5))/2)^k*binomial(n, k)",
        "((-1 - sqrt(5))/2)^k*binomial(n, k)",
    ]
    assert all(s(7) == s(6) + s(5) and check_proof(s.proof()) for s in found)
    cubic = definite_sum_solutions("E^3 - E^2 - E - 1", BINOMIAL)
    assert len({s.as_dict()["where"]["alpha"] for s in cubic}) == 3


def test_repeated_roots_keep_their_space():
    found = solve(["1", "3", "3", "1"], BINOMIAL)
    rows = [[add_up(s, n) for n in range(8)] for s in found]
    assert len(found) == 3
    assert in_span([Fraction((-1) ** n * n * n) for n in range(8)], rows)


def test_sums_with_equal_values_count_once():
    assert len(solve(["-2", "1"], BINOMIAL.in_sections(2), coupled=True)) == 1
    # The other root gives the coefficients (-1)^k, whose sums are all zero.
    assert len(solve(["-4", "1"], BinomialBasis(2, 1))) == 1


@pytest.mark.parametrize(
    ("coefficients", "rhs"),
    [
        (["-2", "1"], "1 - n"),
        (["-2", "1"], "3^n"),
        (["-2", "1"], "2^n"),
        (["-1", "1"], "n*factorial(n)"),
        (["-1", "1"], "1/((n+1)*(n+2))"),
        (["-(n+1)", "1"], "1"),
        (["-1", "1"], "n - 3 + (-1)^n"),
    ],
)
def test_right_hand_sides(coefficients, rhs):
    particular = definite_sum_solutions(operator_text(coefficients), BINOMIAL, rhs=rhs).particular
    values = [add_up(particular, n) for n in range(10)]
    assert residues(coefficients, values) == [evaluate(rhs, n=n) for n in range(9)]
    assert check_proof(particular.proof())


def test_an_equation_carries_its_right_hand_side():
    found = definite_sum_solutions("a(n+1) - 2*a(n) = 1 - n", BINOMIAL)
    assert (str(found.particular), [s(5) for s in found]) == ("n", [32])
    assert definite_sum_solutions("E - 2", BINOMIAL).particular is None


def test_a_particular_solution_with_no_closed_form():
    particular = definite_sum_solutions("E - 1", BINOMIAL, rhs="n!").particular
    assert [particular(n + 1) - particular(n) for n in range(6)] == [1, 1, 2, 6, 24, 120]
    assert "c" in particular.as_dict()["where"]


def test_coupled_sections():
    coefficients = ["8*n^3+68*n^2+68*n+8", "-(16*n^3+128*n^2+62*n-140)", "2*n^3+15*n^2+11*n-22"]
    assert not solve(coefficients, SQUARE)
    (found,) = solve(coefficients, SQUARE, coupled=True)
    assert found.series()[:6] == [2, 1, 6, 6, 18, 27]


def test_interlaced_coefficients():
    coefficients = ["-3*(n+1)", "-(2*n+3)", "n+2"]
    assert summands(solve(coefficients, BINOMIAL, coupled=True)) == [
        "binomial(n, 2*k)*binomial(2*k, k)"
    ]


def test_nested_sums():
    found = solve(ORDER_5, BINOMIAL, depth=2)
    assert sorted(summands(found)) == [
        "binomial(n, k)*binomial(k, j)/factorial(j)",
        "factorial(2*j + 1)*binomial(n, k)*binomial(k, j)",
    ]
    coefficients = ["-(n^2+3*n+2)", "n^2+6*n+8", "-(2*n+7)", "1"]
    found = solve(coefficients, ["binomial(n,k)", "binomial(n,k)^2"], depth=2)
    assert summands(found) == ["factorial(j)*binomial(n, k)*binomial(k, j)^2"]


def test_three_levels():
    planted = DefiniteSum(
        "binomial(n,k)*binomial(k,j)*binomial(j,i)^2*factorial(i)",
        [("k", 0, "n"), ("j", 0, "k"), ("i", 0, "j")],
    )
    operator = planted.annihilator()
    found = solve([str(f) for f in operator.dict().values()], [BINOMIAL, BINOMIAL, SQUARE], depth=3)
    assert in_span(
        [add_up(planted, n) for n in range(8)], [[add_up(s, n) for n in range(8)] for s in found]
    )


def test_nesting_keeps_the_equations_at_small_indices():
    # k! solves the shifted coefficient recurrence only; the true coefficients are derangements.
    assert not solve(["-(n+1)", "1"], BINOMIAL, depth=2)


@pytest.mark.parametrize("operator", ["x + 1", "3", "E^2 - x*E - 1"])
def test_an_empty_result_says_what_was_searched(operator):
    found = definite_sum_solutions(operator, BINOMIAL)
    assert len(found) == 0
    assert "BinomialBasis(1, 0)" in str(found)
    assert "may exist" in str(found)


@pytest.mark.parametrize(
    ("kernel", "culprit"),
    [
        ("binomial(n+k,k)", r"binomial\(n\+k,k\)"),
        ("binomial(n,k)*binomial(n+k,k)*binomial(2*n+k,k)", r"binomial\(2\*n\+k,k\)"),
        ("binomial(n,k)*binomial(n-k,k)", r"binomial\(n-k,k\)"),
        ("binomial(n,k)*binomial(2*k,n)", r"binomial\(2\*k,n\)"),
        ("binomial(n,k)/binomial(2*n,k)", r"binomial\(2\*n,k\)"),
        ("binomial(n,k)*factorial(n-k)", r"factorial\(n-k\)"),
    ],
)
def test_a_kernel_with_no_basis_is_solved_and_has_no_series(kernel, culprit):
    with pytest.raises(InputError, match=culprit):
        read_kernel(kernel)
    found = definite_sum_solutions("E - 2", kernel)
    for solution in found:
        assert_solves(solution, ["-2", "1"])
    with pytest.raises(InputError, match="basis"):
        found.series()


@pytest.mark.parametrize(
    ("kernel", "culprit"),
    [
        ("binomial(n,k)*binomial(n/2,k)", r"binomial\(n/2,k\)"),
        ("binomial(n,k)*binomial(n^2,k)", r"binomial\(n\^2,k\)"),
    ],
)
def test_a_bad_kernel_names_its_factor(kernel, culprit):
    with pytest.raises(InputError, match=culprit):
        definite_sum_solutions("E - 2", kernel)


def test_latex():
    (found,) = definite_sum_solutions(operator_text(APERY_2), "binomial(n,k)*binomial(n+k,2*k)")
    assert latex(found) == r"\sum_{k=0}^{n} \binom{n}{k}^{2} \, \binom{n + k}{k}"
    assert latex(found) in found._repr_latex_()


def test_many_terms_come_from_the_recurrence():
    found = DefiniteSum("binomial(n,k)^3")
    assert (
        exact(found(300))
        == exact(found.terms(301)[-1])
        == single_sum("binomial(n,k)^3", 1, first=300)[0]
    )


@pytest.mark.parametrize("text", ["E^2 + E + 1", "E^2 + 2", "E^2 + 1", "E^4 + 5*E^2 + 6"])
def test_imaginary_constants(text):
    found = definite_sum_solutions(text, BINOMIAL)
    assert len(found) == ps.Recurrence(text).operator().order()
    for s in found:
        assert check_proof(s.proof())
        assert str(DefiniteSum(str(s))(5).minpoly()) == str(s(5).minpoly())


@pytest.mark.parametrize(
    ("coefficients", "basis"),
    [
        (["1", "-3", "1"], "binomial(n+k-2,2*k)"),
        (["-2", "1"], ps.GeneralizedBinomial(1, 1, -1, 2, 1)),
    ],
    ids=str,
)
def test_a_falling_root_can_end_the_first_sums(coefficients, basis):
    assert solve(coefficients, basis, coupled=True)


def test_inner_sums_that_repeat_a_closed_form():
    found = definite_sum_solutions("(n*E-n-1)*(E+n+1)", BINOMIAL, depth=2)
    assert all(check_proof(s.proof()) for s in found)
    assert len(found.series()) >= len(found)


def test_odd_right_hand_sides():
    assert str(definite_sum_solutions("E - 2", BINOMIAL, rhs="n - n").particular) == "0"
    with pytest.raises(InputError, match="not an operator"):
        definite_sum_solutions("E - 2", BINOMIAL, rhs="E")


def test_symbolic_input():
    n, k, a = SR.var("n"), SR.var("k"), function("a")
    equation = (n + 1) * a(n + 1) == (4 * n + 2) * a(n)
    (found,) = definite_sum_solutions(equation, symbolic_binomial(n, k) ** 2)
    assert found.expression().operands()[0].is_trivially_equal(symbolic_binomial(n, k) ** 2)


def test_the_generator_of_a_number_field_is_no_parameter():
    root = QuadraticField(2, "a").gen()
    particular = definite_sum_solutions(
        "E - 1", BINOMIAL, rhs=root * root.parent()["x"].gen()
    ).particular
    assert particular(2) ** 2 == 2
    (found,) = definite_sum_solutions("E - a", BinomialBasis(root.parent()(1), 0 * root))
    assert found(2) == 2
