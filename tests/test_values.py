"""Literal values, and the constants that a ground field holds."""

import pytest
from sage.rings.rational_field import QQ

from pseries_basis import InputError
from pseries_basis.formulas import constants
from pseries_basis.formulas.estimates import doubtful_constants
from pseries_basis.formulas.formula import Formula
from pseries_basis.formulas.ground import ground_field
from pseries_basis.notation.names import KNOWN_CONSTANTS
from pseries_basis.notation.parser import parse
from pseries_basis.notation.printing import to_text


def formula(text):
    tree = parse(text)
    return Formula(tree, ground_field([tree], "n"))


def test_fractional_limits_keep_the_integers_between_them():
    f = formula("sum(2^k, k, n/3, n/2)")
    assert [f(n) for n in range(-4, 8)] == [
        sum(QQ(2) ** k for k in range(-9, 9) if n <= 3 * k and 2 * k <= n) for n in range(-4, 8)
    ]


def test_harmonic_numbers():
    f = formula("harmonic_number(n, 3) - sum(1/k^3, k, 1, n)")
    assert not any(map(f, range(40)))


@pytest.mark.parametrize(
    "text, cause",
    [
        ("binomial(n)", "2 argument"),
        ("harmonic_number(n, 1, 2)", "1 or 2"),
        ("1/(n - 2)", "division by zero"),
        ("(n - 2)^(-1)", "division by zero"),
        ("rising_factorial(1, -n)", "division by zero"),
        ("gamma(2 - n)", "negative integer"),
        ("sum(1, k, 0, oo)", "oo has no value"),
        ("sum(1, k, 0, a)", "limit"),
        ("n^m", "constant base"),
        ("2^(n/3)", "exponent"),
        ("gamma(1/a + n)", "polynomial in parameters"),
        ("k + sum(k, k, 0, n)", "k is a parameter"),
    ],
)
def test_what_has_no_value_is_named(text, cause):
    with pytest.raises(InputError, match=cause):
        formula(text)(2)


@pytest.mark.parametrize(
    "text",
    [
        "gamma(b + n + 1) - (b + n)*gamma(b + n)",
        "factorial(a - n) - gamma(a - n + 1)",
        "gamma(b + n)/gamma(b) - rising_factorial(b, n)",
        "binomial(a + b, a + n)*factorial(a + n)*factorial(b - n) - factorial(a + b)",
        "binomial(a + n, a) - binomial(a + n, n)",
        "rising_factorial(n + 1, m)*factorial(n) - factorial(m + n)",
        "gamma(n + 1/2) - sqrt(pi)*factorial(2*n)/(4^n*factorial(n))",
        "gamma(1/2 - n)*gamma(1/2 + n) - (-1)^n*pi",
        "12^(m + n) - 3^(m + 1)*2^(2*m)*12^n/3",
        "(2^(m/2))^2 - 2^m",
        "(1 + 1/x)^m*x^(m + n) - (x + 1)^m*x^n",
        "(2*x - 2)^m - 2^m*(x - 1)^m",
        "2^(a*n) - (2^a)^n",
        "(-2)^m - (-1)^m*2^m",
    ],
)
def test_related_constants_are_identified(text):
    assert not any(map(formula(text), range(4)))


@pytest.mark.parametrize(
    "text",
    ["gamma(c - b)", "factorial(a + b)", "2^m", "(x - 1)^m", "(1 - x)^(m/2)", "gamma(1/3)"]
    + ["gamma(2*a_1 + 1/2)", "(-1)^m", "gamma(-a)"],
)
def test_constants_print_back(text):
    value = formula(text)(0)
    assert value in value.parent().gens()
    assert to_text(constants.meaning(str(value)), {}) == text


@pytest.mark.parametrize(
    "text, is_zero",
    [
        ("gamma(1/3)*gamma(2/3)*sqrt(3) - 2*pi", True),
        ("gamma(b)*gamma(b + 1/2)*4^b - 2*sqrt(pi)*gamma(2*b)", True),
        ("((-1)^m)^2 - 1", True),
        ("gamma(b) - gamma(c)", False),
        ("gamma(a - b)*gamma(b - a) - 1", False),
        ("pi - 22/7", False),
        ("e - pi", False),
        ("(-1)^m - 1", False),
        ("a - b", False),
    ],
)
def test_a_difference_of_constants_is_confirmed_numerically(text, is_zero):
    value = formula(text)(0)
    assert value and bool(doubtful_constants(value, KNOWN_CONSTANTS)) == is_zero
