"""Names and spellings of plain mathematics, which the reading of prose must leave alone."""

import subprocess
import sys

import pytest
from sage.rings.rational_field import QQ

from pseries_basis import DefiniteSum, InputError, Recurrence, find_sum, prove_identity

NAMES = ["inf", "Pi", "Catalan", "min", "end", "E1", "sum", "index", "one", "per", "x_01", "r_min"]


def at_five(values, name):
    """The values with 5 for the one parameter, which must have kept its name."""
    assert all(value.parent().variable_names() == (name,) for value in values)
    return [QQ(value(5)) for value in values]


@pytest.mark.parametrize("name", NAMES)
@pytest.mark.parametrize(
    ("text", "truth"),
    [
        ("a(n) = @*a(n-1)", [1, 5, 25]),
        ("a(n) = a(n-1) - @", [1, -4, -9]),
        ("a(n) = @ + a(n-1) for n > 0", [1, 6, 11]),
        ("@ + a(n) = 2*a(n-1)", [1, -3, -11]),
        ("a(n) - a(n-1) = @", [1, 6, 11]),
        ("a(n) = a(n-1) (1 - @)", [1, -4, 16]),
        ("(@ - 4) a(n) = @^2*a(n-1)", [1, 25, 625]),
        ("E - @", [1, 5, 25]),
        ("a[n] == @*a[n-1]", [1, 5, 25]),
    ],
)
def test_a_word_that_stands_as_an_operand_is_a_parameter(text, truth, name):
    assert at_five(Recurrence(text.replace("@", name), [1]).terms(3), name) == truth


@pytest.mark.parametrize("name", [*NAMES, "Rate"])
def test_parameters_of_values_and_sums(name):
    assert at_five(Recurrence("a(n) = 2*a(n-1)", [name]).terms(2), name) == [5, 10]
    assert at_five(DefiniteSum(f"binomial(n,k)*({name} - k)").terms(3), name) == [5, 9, 16]


@pytest.mark.parametrize("name", ["even", "if", "for", "Sum", "floor", "golden_ratio", "Infinity"])
def test_any_name_can_be_declared(name):
    text = f"a(n) = {name} (n+1) a(n-1) - {name}, a(0) = {name}"
    assert at_five(Recurrence(text, parameters=[name]).terms(2), name) == [5, 45]
    assert "infty" not in DefiniteSum(f"{name}^n", parameters=[name])._latex_()


def test_constants_of_other_systems():
    for text in ("Sum_{k=0..inf} C(n,k)", "sum(binomial(n,k), k, 0, inf)"):
        assert DefiniteSum(text).terms(4) == [1, 2, 4, 8]
    assert DefiniteSum("Sum[Pi^k, {k, 0, n}]") == DefiniteSum("sum(pi^k, k, 0, n)")
    assert prove_identity("gamma(n+1/2) = sqrt(Pi)*(2*n)!/(4^n*n!)")


@pytest.mark.parametrize("name", ["Pi", "Catalan", "EulerGamma"])
@pytest.mark.parametrize("one", ["1", "Binomial[n, 0]", "gamma(1)"])
def test_a_name_means_one_thing_in_all_the_texts_of_a_call(name, one):
    equation = f"a[n] == {name}*a[n-1] - {one}*{name}^2"
    assert Recurrence(equation, [name])[1] == 0
    assert Recurrence(equation, initial={0: name})[1] == 0
    assert find_sum(f"a[n] == {one}*{name}*a[n-1]", [1, name]).proved
    assert prove_identity(f"sum(binomial(n,k)*{name}^k, k=0..n)", f"{one}*(1 + {name})^n")


def test_inf_is_infinity_only_as_a_limit():
    for text in ("sum(inf^k*binomial(n,k), k, 0, inf)", "Sum_{k=0}^inf inf^k*C(n,k)"):
        assert at_five(DefiniteSum(text).terms(3), "inf") == [1, 6, 36]
    with pytest.raises(InputError, match="may restrict"):
        Recurrence("a(n) = inf*a(n-1), a(0) = 1, inf < 3")


@pytest.mark.parametrize("form", ["@ = 2^n (12)", "(2) @ = 2^n", "@ + (1) = 1 + 2^(n-1) (2)"])
def test_no_verdict_hangs_on_whether_a_number_is_a_label(form):
    with pytest.raises(InputError, match="a factor, or a label"):
        prove_identity(form.replace("@", "sum(binomial(n,k), k, 0, n)"))


@pytest.mark.parametrize(
    ("text", "truth"),
    [
        ("a(n) = a(n-1) (2)", [1, 2, 4]),
        ("a(n) = a(n-1) (2), a(0) = (1)", [1, 2, 4]),
        ("a(n) = a(n-1) (2), a (1) = 2", [1, 2, 4]),
        ("a(n) = (1) + a(n-1) (2)", [1, 3, 7]),
        ("a(n) = 3 - (1) + a(n-1) (2)", [1, 4, 10]),
        ("a(n) = a(n-1) (2) for n > 0.", [1, 2, 4]),
        ("(2) a(n) = 6*a(n-1)", [1, 3, 9]),
        ("(2) -a(n) = 3*a(n-1)", [1, -1, 5]),
    ],
)
def test_a_number_in_brackets_is_a_factor(text, truth):
    with pytest.warns(UserWarning, match=r"\(2\) is read as a factor"):
        assert Recurrence(text, [1]).terms(3) == truth


@pytest.mark.filterwarnings("ignore:.*is ignored")
@pytest.mark.parametrize(
    ("text", "last"),
    [
        ("my_seq_n = 2*my_seq_{n-1}, my_seq_0 = 1", "4"),
        ("a_1(n) = 2*a_1(n-1), a_1(0) = 1", "4"),
        ("an(n) = 2*an(n-1), an(0) = 1", "4"),
        ("max(n) = 2*max(n-1), max(0) = 1", "4"),
        ("C(n) = C(n-1) + C(n,2), C(0) = 1", "2"),
        ("a(n) = 2*a(n-1), a0 = a(0)", "4*a0"),
        ("a(n) = 2*a(n-1) if a(0) = 1", "4"),
        ("a(0) = 1, a(n) = a(n-1)\n(n+1)", "6"),
        ("a(0) = 0, a(n) = a(n-1) - Ra Pr", "-2*Pr*Ra"),
        ("A(n) = A(n-1) - B. A(0) = 0", "-2*B"),
        ("a(0) = 1, a(n) = [x^2] a(n-1)", "x^4"),
        ("a(0) = 1, a(n) = ZZ (n+1) a(n-1)", "6*ZZ^2"),
        ("a(0) = 1, a(n) = ba (n+1) a(n-1)", "6*ba^2"),
        ("a(0) = 1, a(n) = al a(n-1)", "al^2"),
        ("Partial sums of squares: a(n) = a(n-1) + n^2, a(0) = 0", "5"),
    ],
)
def test_spellings(text, last):
    assert str(Recurrence(text)[2]) == last


def test_a_letter_before_a_function_is_no_article():
    assert str(DefiniteSum("a binomial(n,k)")(2)) == "4*a"


@pytest.mark.parametrize("rest", ["- even", "(offset = 1)", "(index = even)", "- approximately"])
def test_words_that_may_restrict_are_no_parameters(rest):
    with pytest.raises(InputError, match="may restrict"):
        Recurrence(f"a(n) = 2*a(n-1) {rest}", [1])


def test_the_command_is_quiet_when_its_reader_leaves():
    command = [sys.executable, "-m", "pseries_basis", "a(n) = 2*a(n-1), a(0) = 1", "--proof"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        process.stdout.close()
        assert (process.stderr.read(), process.wait()) == (b"", 0)
