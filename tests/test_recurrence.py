"""Recurrences as people type them, and their terms."""

from fractions import Fraction

import pytest
from hypothesis import given
from hypothesis import strategies as st
from oracle import exact, operator_text, residues
from strategies import operators

from pseries_basis import InputError, Recurrence

INVOLUTIONS = [1, 1, 2, 4, 10, 26, 76, 232]


@pytest.mark.parametrize(
    ("text", "initial"),
    [
        ("a(n) = a(n-1) + (n-1)*a(n-2)", [1, 1]),
        ("a[n] == a[n - 1] + (-1 + n) a[-2 + n]", [1, 1]),
        ("u_n := u_{n-1} + (n-1)u_(n-2).", [1, 1]),
        ("f(m+2) \u2212 f(m+1) \u2212 (m+1)\u00b7f(m) = 0", [1, 1]),
        ("a(n+1) - a(n) - na(n-1)", [1, 1]),
        ("x(n) = x(n-1) + [n**2 - 1]/(n+1) x(n-2)", [1, 1]),
        ("a(n) = (2a(n-1) + 2(n-1)a(n-2))/2", ["1", Fraction(1)]),
        ("a(n) = a(n-1) + a(n-2)*(n-1)!/(n-2)!", [1, 1]),
        ("a(n) = a(n-1) + C(n-1,1)*a(n-2)", [1, 1]),
        ("a(0) = a(1) = 1; a(n) = a(n-1) + (n-1)*a(n-2) for all n >= 2.", None),
        ("a(n) = a(n-1) + (n-1)*a(n-2) (n \u2265 2) [with a(0)=1 and a(1)=1]", None),
        ("For n > 0, a(n) = a(n-1) + (n-1)*a(n-2), a(0) = 1", None),
        ("{a[0] == 1, a[1] == 1, a[n] == a[n-1] + (n-1) a[n-2]}", None),
        ("a_0 = 1\na_1 = 1\na_n = a_{n-1}\n + (n-1) a_{n-2}", None),
        (
            "D-finite with recurrence: a(n) = a(n-1) + (n-1)*a(n-2). - _A. Name_, Jan 01 2020",
            [1, 1],
        ),
        ("a(n) = [(n-1)/n]*n*a(n-2) + [(n/2)*a(n-1) + n*a(n-1)/2]/n", [1, 1]),
        ("C-finite recurrence: a(n) = n*[a(n-1)/n + (n-1)*a(n-2)/n]", [1, 1]),
        ("a(n) = a(n-1) + [n - 1/2]*a(n-2) - a(n-2)*[n/(2*n)]", [1, 1]),
        ("Conjecture D-finite with recurrence +a(n) -a(n-1) +(-n+1)*a(n-2)=0.", [1, 1]),
        ("Empirical -a(n) + a(n-1) + (n-1)*a(n-2) = 0", [1, 1]),
        ("a[0] = a[1] = 1; a[n_] := a[n] = a[n-1] + (n-1) a[n-2]", None),
        ("E^2 - E - (x + 1)", [1, 1]),
        ("Sn\u00b2 - Sn - n - 1", INVOLUTIONS),
    ],
)
def test_spellings(text, initial):
    sequence = Recurrence(text, initial)
    assert sequence.terms(8) == INVOLUTIONS
    assert Recurrence(str(sequence)).terms(8) == INVOLUTIONS


@pytest.mark.parametrize(
    ("text", "terms"),
    [
        ("a(n) = n*a(n-1) + (-1)^n", [1, 0, 1, 2, 9, 44]),
        ("a(n) = n! + (n+1)/2 a(n-1)", [1, 2, 5, 16, 64, 312]),
        ("a(n+1) = a(n) + binomial(2*n-1, n)", [0, 1, 2, 5, 15, 50]),
        ("a(n+1) = a(n) + binomial(2, n)", [0, 1, 3, 4, 4, 4]),
        ("a(n) = a(n-1) + 1/n", [0, 1, Fraction(3, 2), Fraction(11, 6)]),
        ("a(n) = a(n-1) + 2^n + n", [0, 3, 9, 20]),
    ],
)
def test_right_hand_sides(text, terms):
    sequence = Recurrence(text, terms[:1])
    values = list(map(exact, sequence.terms(15)))
    assert values[: len(terms)] == terms
    operator, first = sequence.operator(), sequence.holds_from()
    assert not any(
        residues([str(operator[i]) for i in range(operator.order() + 1)], values[first:], first)
    )


@given(operators(3, 2), st.lists(st.integers(-5, 5), min_size=3, max_size=3), st.integers(-2, 2))
def test_terms_satisfy_the_equation(coefficients, initial, offset):
    coefficients[-1] = "n^2 + 1"
    sequence = Recurrence(operator_text(coefficients), initial[: len(coefficients) - 1], offset)
    assert sequence[offset] == initial[0]
    assert not any(residues(coefficients, list(map(exact, sequence.terms(12))), offset))


@pytest.mark.parametrize(
    "text",
    [
        "a(1)=1, a(2)=3, a(3)=5; thereafter a(n) = a(n-1) + a(n-2)",
        "a(1)=1, a(2)=3, a(3)=5, then a(n+1) = a(n) + a(n-1)",
        "a(1)=1, a(2)=3, a(3)=5, and a(n+2) = a(n+1) + a(n) thereafter.",
    ],
)
def test_thereafter_means_past_the_values(text):
    assert Recurrence(text).terms(5) == [1, 3, 5, 8, 13]


def test_greek_letters_are_no_words():
    assert str(Recurrence("a(n) = 2 alpha a(n-1)", [1])[2]) == "4*alpha^2"


def test_inline_values_set_the_offset():
    sequence = Recurrence("a(n) = n*a(n-1) - a(n-2) with a(0) = 1 and a(-1) = 0")
    assert (sequence.offset, sequence.terms(5)) == (-1, [0, 1, 1, 1, 2])


def test_a_vanishing_leading_coefficient_asks_for_a_value():
    text = "(n-4)*a(n) = 2*(n-4)*a(n-1)"
    assert Recurrence(text, [1]).terms(4) == [1, 2, 4, 8]
    with pytest.raises(InputError, match=r"a\(4\)"):
        Recurrence(text, [1]).terms(5)
    assert Recurrence(text, {0: 1, 4: 3})[5] == 6
    with pytest.raises(InputError, match="contradict the equation at index 4"):
        Recurrence("(n-4)*a(n) = a(n-1)", [1]).terms(5)
    # Where the equation divides by zero it says nothing, so nothing is contradicted.
    assert Recurrence("a(n) = a(n-1)/(n-4)", {0: 1, 4: 3})[5] == 3


def test_an_equation_that_fails_at_first_is_kept_with_a_warning():
    with pytest.warns(UserWarning, match="holds from n = 3"):
        sequence = Recurrence("a(n) = a(n-1) + a(n-2)", [5, 1, 1, 2, 3])
    assert (sequence.terms(7), sequence.holds_from()) == ([5, 1, 1, 2, 3, 5, 8], 1)


@pytest.mark.parametrize(
    ("text", "initial", "message"),
    [
        ("a(n) = a(n-1) + a(n-2)", [1], r"a\(1\) is missing"),
        ("a(n) = a(n-1) + a(n-2) for n > 3", [1, 1], r"a\(2\) is missing"),
        ("a(n) = a(n-1) + a(n-2)", [1, 1, 3], "index 2"),
        ("a(n) = a(n-1) + a(n-2)", [1, 1, 2, 3, 5, 9], "index 5"),
        ("a(n) = a(n-1) + a(n-2)", {0: 1, 1: 1, 9: 0}, "index 9"),
        ("a(n) = a(n-1), a(0) = 2", [1], r"a\(0\)"),
        ("a(n) = a(n-1)", [0.5], "not an exact number"),
        ("a(n) = a(n-1)*a(n-2)", None, "nonlinear.*position 15"),
        ("a(n) = a(n-1)^2", None, "nonlinear.*position 8"),
        ("a(n) = 1/a(n-1)", None, "nonlinear"),
        ("a(n) = 1.5*a(n-1)", None, "decimal.*position 8"),
        ("a(n) = 1e3*a(n-1)", None, "decimal"),
        ("a(2*n) = a(n)", None, "n plus an integer.*position 1"),
        (r"a(n) = a(\underline{n})", None, "unknown function"),
        ("a(n) = a(n/2)", None, "n plus an integer.*position 8"),
        ("a(n) = a(n-1) + b(n-1)", None, "position 17"),
        ("a(n) = 2^n*a(n-1)", None, "polynomial or rational"),
        ("a(n) = a(n-1)/2n", None, "denominator"),
        ("a(n) = a(n-1) + 2^2n", None, "exponent"),
        ("a_n = 2a_n-1", None, "subscript"),
        ("a(n) = a(n-1) + [n/2]", None, "floor"),
        ("a(n) = a(n-1) + 3*[n*(n+1)/4]", None, "floor"),
        ("a(n) = a(n-1) + [(3/2)^n]", None, "floor"),
        ("a(n) = 2*[3*a(n-1)/2]", None, "floor"),
        ("a(n) = [a(n-1)*sqrt(2)].", None, "floor"),
        ("a(n) = [a(n-1)/n + a(n-2)]", None, "floor"),
        ("a(n) = a(n-1) - [n^2/(n+1)]", None, "floor"),
        ("a(n) = a(n-1) + 2*[n^2/(n+1)]", None, "floor"),
        ("a(n) = a(n-1) + [n*2^(1-n)]", None, "floor"),
        ("a(n) = [n/2 + 1]*a(n-1)", None, "floor"),
        ("a(n) = a(n-1) + n[n>2]", None, "Iverson"),
        ("For even n: a(n) = 2*a(n-1)", None, "only condition"),
        ("If n is prime: a(n) = 2*a(n-1)", None, "only condition"),
        ("Recurrence modulo two: a(n) = 2*a(n-1)", None, "only condition"),
        ("a(n) = 2*a(n-1) + 1 otherwise zero", None, "position"),
        ("a(n) = 2*a(n-1) + 1 apparently", None, "unexpected word"),
        ("a(0) = 1; twice a(n) = 2*a(n-1)", None, "unexpected word"),
        ("Euler +a(n) - 2*a(n-1) = 0", None, "unexpected word"),
        ("a(n) = 2*a(n-1) - Euler", None, "unexpected word"),
        ("a(0) = 1; log a(n) = 2*a(n-1)", None, "unexpected word"),
        ("a(n) = 2*a(n-1) for n even", None, "unexpected word"),
        ("a(n) = n!!*a(n-1)", None, "double factorial"),
        ("a(n) = (a(n-1)", None, "expected '\\)'"),
        ("a(n) = a(n-1)/0", None, "division by zero"),
        ("a(n) = a(n)", None, "cancel"),
        ("a(n) = a(n-1) for n < 5", None, "range"),
        ("", None, "expected"),
        ("a(n) = __import__('os').getcwd()*a(n-1)", None, "position"),
    ],
)
def test_errors_name_their_cause(text, initial, message):
    with pytest.raises(InputError, match=message):
        Recurrence(text, initial)


@pytest.mark.parametrize(
    "text",
    [
        "a(n) = n^999999999*a(n-1)",
        "a(n) = 9^9^9^9*a(n-1)",
        "a(n) = ((n^100)^100)^100*a(n-1)",
        "a(n) = (n+t+u+v+w)^900*a(n-1)",
        "a(n) = 99999999!*a(n-1)",
        "a(n) = a(n-1) + (1000000*n)!",
        "a(n) = a(n-1) + (1000n)!",
        "a(n) = binomial(n, 10^8)*a(n-1)",
        "a(n) = a(n-1000000)",
        "a(n) = a(n-1), a(10^9) = 1",
        "E^100000 - 1",
        "a(n) = " + "(" * 5000 + "a(n-1)" + ")" * 5000,
    ],
    ids=lambda text: text[:30],
)
def test_input_past_the_limits_is_refused(text):
    with pytest.raises(InputError, match="limit"):
        Recurrence(text)


def test_large_input_within_the_limits():
    text = " + ".join(
        f"({' + '.join(f'{i + j + 1}*n^{j}' for j in range(101))})*a(n+{i})" for i in range(41)
    )
    assert Recurrence(text + " = 0").operator().order() == 40


def test_an_unknown_label_is_not_dropped_in_silence():
    with pytest.warns(UserWarning, match="'Bisection:' is ignored"):
        assert Recurrence("Bisection: a(n) = 2*a(n-1)", [1])[3] == 8
