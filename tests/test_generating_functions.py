"""The generating function itself, against the sum of its series at a small point."""

from fractions import Fraction
from math import factorial

import pytest
from oracle import exact

from pseries_basis import InputError, Recurrence
from pseries_basis.recurrences.generating import function
from pseries_basis.recurrences.generating.equations import FirstOrder
from pseries_basis.recurrences.generating.function import equation_text, generating_function
from pseries_basis.recurrences.generating.series import Series, Weight

MOTZKIN = "(n+2)*a(n) = (2*n+1)*a(n-1) + 3*(n-1)*a(n-2)"
TERNARY = "2*n*(2*n+1)*a(n) = 3*(3*n-1)*(3*n-2)*a(n-1)"
FRANEL = "n^2*a(n) = (7*n^2-7*n+2)*a(n-1) + 8*(n-1)^2*a(n-2)"
POINT = Fraction(1, 100)


def added_up(sequence, exponential=False):
    terms = enumerate(map(exact, sequence.terms(40)), sequence.offset)
    return sum(t * POINT**n / (factorial(n) if exponential else 1) for n, t in terms)


def at(expression, **values):
    number = expression.parent()
    point = {
        v: number(values[str(v)].numerator) / values[str(v)].denominator
        for v in expression.variables()
    }
    return Fraction(str(expression.subs(point).n(150).real()))


@pytest.mark.parametrize(
    ("equation", "initial", "offset", "exponential"),
    [
        ("a(n) = a(n-1) + a(n-3)", [3, 1, 1], 0, False),
        ("a(n) = 2*a(n-1)", [1], -2, False),
        ("a(n) = 2*a(n-1) for n > 3", [7, 7, 7, 1], 0, False),
        (MOTZKIN, [1, 1], 0, False),
        ("n*a(n) = (4*n-6)*a(n-1)", [1], 1, False),
        ("n*a(n) = (9*n-6)*a(n-1)", [1], 0, False),
        ("a(n) = a(n-1) + 1/n", [0], 0, False),
        ("n*a(n) = -(n-1)*a(n-1) - (n-2)*a(n-2)", [0, 1], 0, False),
        ("n*a(n) = (n-1)*a(n-1) + (n-2)*a(n-2)", [0, 1], 0, False),
        ("a(n) = a(n-1) + (n-1)*a(n-2)", [1, 1], 0, True),
        ("a(n) = n*a(n-1) + 1", [0], 0, True),
        ("a(n) = (2*n-1)*a(n-1) - (n-1)*(n-2)*a(n-2)", [1, 3], 1, True),
        ("a(n) = a(n-1) - (n-1)*(n-2)*a(n-2)", [1, 1], 0, True),
    ],
)
def test_the_expression_is_the_sum_of_the_series(equation, initial, offset, exponential):
    a = Recurrence(equation, initial, offset)
    found = generating_function(a, exponential)
    assert abs(at(found, x=POINT) - added_up(a, exponential)) < Fraction(1, 10**30)


@pytest.mark.parametrize(("initial", "offset"), [([1], 0), ([3], 2)])
def test_a_cubic_is_given_by_its_equation(initial, offset):
    a = Recurrence(TERNARY, initial, offset)
    equation = generating_function(a)
    assert equation.is_relational() and equation.rhs().is_trivial_zero()
    assert abs(at(equation.lhs(), x=POINT, y=added_up(a))) < Fraction(1, 10**30)
    assert abs(at(equation.lhs(), x=POINT, y=added_up(a) + 1)) > Fraction(1, 1000)


def test_a_parameter_keeps_its_name_and_the_variable_yields():
    legendre = Recurrence("n*a(n) = (2*n-1)*x*a(n-1) - (n-1)*a(n-2)", [1, "x"])
    assert equation_text(legendre) == "Its generating function is 1/sqrt(1 - 2*x*z + z^2)."


def test_without_a_closed_form_there_is_a_differential_equation():
    franel = Recurrence(FRANEL, [1, 2])
    assert generating_function(franel) is None
    assert generating_function(franel, exponential=True) is None
    assert "x*(1 + x)*(1 - 8*x)*y''" in equation_text(franel)
    bessel = Recurrence("a(n) = (2*n-1)*a(n-1) + a(n-2)", [1, 2])
    assert equation_text(bessel).endswith("2*x^2*y' - (1 - x - x^2)*y = -1 - x.")


def test_a_wrong_guess_is_not_returned(monkeypatch):
    """Each guess is right for a sequence that starts like this one, or has its recurrence."""
    for true, other in [
        (Recurrence(MOTZKIN, [1, 1]), Recurrence(MOTZKIN, [2, 2])),
        (Recurrence("a(n) = 2*a(n-1)", [1]), Recurrence("a(n) = a(n-1) + 2*a(n-2)", [1, 1])),
        (Recurrence("a(n) = a(n-1) + 1/n", [0]), Recurrence("a(n) = a(n-1) + 2/n", [0])),
        (Recurrence(TERNARY, [1]), Recurrence(TERNARY, [2])),
    ]:
        series = Series(other, Weight())
        first_order = function.guess_first_order(series)
        closed = first_order and function.closed_solution(first_order, series)
        algebraic = (
            None if isinstance(first_order, FirstOrder) else function.guess_algebraic(series)
        )
        with monkeypatch.context() as patch:
            patch.setattr(function, "guess_first_order", lambda _, found=first_order: found)
            patch.setattr(function, "closed_solution", lambda *_, found=closed: found)
            patch.setattr(function, "guess_algebraic", lambda _, found=algebraic: found)
            assert generating_function(other) is not None
            assert generating_function(true) is None


def test_bad_requests_name_their_cause():
    with pytest.raises(InputError, match="initial values"):
        generating_function(Recurrence(MOTZKIN))
    with pytest.raises(InputError, match="True or False"):
        generating_function(Recurrence(MOTZKIN, [1, 1]), "yes")
    with pytest.raises(InputError, match="q-recurrence"):
        generating_function(Recurrence("a(n+1) = q^n*a(n)", [1]))
