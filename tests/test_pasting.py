"""Whole programs and lines as they stand in the OEIS, and where their warnings point."""

import pickle
import warnings

import pytest
from sage.libs.pari import pari

from pseries_basis import DefiniteSum, InputError, Recurrence, find_sum, prove_identity

pytestmark = pytest.mark.filterwarnings("ignore:.* is ignored")


@pytest.mark.parametrize(
    "call",
    [
        lambda: Recurrence("a(n) = 2*a(n-1). (End)", [1]),
        lambda: Recurrence("a(n) = 2*a(n-1). (End)", [1], timeout=60),
        lambda: Recurrence("a(n) = i*a(n-1)", [1]),
        lambda: find_sum("a(n) = 2*a(n-1). (End)", [1]),
        lambda: find_sum("a(n) = 2*a(n-1)", [5, 3, 1, 1, 2, 4]),
        lambda: DefiniteSum("a(n) = Sum_{k=0..n} k. (End)"),
        lambda: prove_identity("sum(k, k, 0, n) = n*(n+1)/2 [Gauss]"),
    ],
)
def test_warnings_point_at_the_call(call):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        call()
    places = {(w.filename, w.lineno) for w in caught if w.category is UserWarning}
    assert places == {(__file__, call.__code__.co_firstlineno)}


@pytest.mark.parametrize(
    "text",
    [
        "a(n)/a(n-1) = (4n-2)/(n+1).",
        "(n+1)*a(n) = (4*n-2)*a(n-1) [Writer-Other]",
        "(n+1)*a(n) = (4*n-2)*a(n-1) (Writer-Li).",
        "(n+1)*a(n) - (4*n-2)*a(n-1)=0 = 0. - - _A. Writer_, Jan 01 2001",
        "Expansion of 2/(1+sqrt(1-4*x)) in powers of x. D-finite: (n+1)*a(n) = (4*n-2)*a(n-1).",
        r"\frac{c_{n+1}}{c_n} = \frac{4n+2}{n+2}",
        "a(n) = P_n(3), where P_n is the n-th polynomial. D-finite: (n+1)*a(n) = (4*n-2)*a(n-1).",
        "(PARI) {a(n) = if( n<1, 1, (4*n-2)*a(n-1)/(n+1))}; /* _A. Writer_, Jan 01 2001 */",
        "a:= proc(n) option remember; `if`(n<1, 1, (4*n-2)*a(n-1)/(n+1)) end: seq(a(n), n=0..30);",
    ],
)
def test_recurrences(text):
    assert Recurrence(text, [1]).terms(6) == [1, 1, 2, 5, 14, 42]


@pytest.mark.parametrize(
    ("text", "terms"),
    [
        ("(PARI) {a(n) = if( n<0, 0, sum(k=0, n, binomial(n, k)^3))};", [1, 2, 10, 56]),
        ("A000172 := proc(n) local k; add(binomial(n,k)^3,k=0..n) ; end proc:", [1, 2, 10, 56]),
        (r"{}_3F_2\left(\begin{matrix}-n,-n,-n\\1,1\end{matrix};-1\right)", [1, 2, 10, 56]),
        (r"{}_3F_2\left({-n,-n,-n\atop 1,1}\middle| -1\right)", [1, 2, 10, 56]),
        (r"{}_2F_1\Big(\begin{matrix}-n & -n\\ 1\end{matrix}\Big|\, 1\Big)", [1, 2, 6, 20]),
        ("add(binomial(n-k,k), k=0..iquo(n,2))", [1, 1, 2, 3]),
        ("sum(abs(n-2*k)*binomial(n,k), k, 0, n)", [0, 2, 4, 12]),
    ],
)
def test_formulas(text, terms):
    assert DefiniteSum(text).terms(4) == terms


@pytest.mark.parametrize(
    ("read", "text", "message"),
    [
        (Recurrence, "(n+1)u_{n+1} = u_n + nu_{n-1}", r"n\*u"),
        (Recurrence, "a(n) = a(n-1) + an", r"a\*n"),
        (Recurrence, "a(n)/a(n-1) = a(n-2)", "nonlinear"),
        (Recurrence, "a(n) = a(n-1) + (Gain-Loss)", "word"),
        (Recurrence, "a(n) = (Gain-Loss)*a(n-1)", "word"),
        (DefiniteSum, "Sum_{k=0..n} kC(n,k)", r"k\*C"),
        (DefiniteSum, "iquo(n-3, 2)", "towards zero"),
        (DefiniteSum, "a := proc(n) local t; t := n; t^2 end", "position"),
        (DefiniteSum, "abs(I*n + 1)", "takes rational numbers"),
        (DefiniteSum, "abs(x)^n", "takes rational numbers"),
        (prove_identity, "n^2 != n^2", "inequality"),
    ],
)
def test_refusals(read, text, message):
    with pytest.raises(InputError, match=message):
        read(text).terms(3)


def test_values_in_a_vector_of_pari():
    assert Recurrence("a(n) = a(n-1) + a(n-2)", pari("[1, 1/2]")).terms(4)[3] == 2
    with pytest.raises(InputError, match="not an exact number"):
        Recurrence("a(n) = 2*a(n-1)", pari("[0.5]"))


@pytest.mark.parametrize("name", ["catalan", "lucas", "abs", "comb", "term", "prod"])
def test_a_sequence_may_have_the_name_of_another_systems_function(name):
    powers = Recurrence(f"{name}(n) = 2*{name}(n-1)", [1])
    transform = DefiniteSum(f"binomial(n,k)*{name}(k)", sequences={name: powers})
    assert transform.terms(4) == [1, 3, 9, 27]
    assert pickle.loads(pickle.dumps(transform)).sequence().terms(4) == [1, 3, 9, 27]


def test_a_word_that_is_an_operand_is_a_parameter():
    assert str(Recurrence("a(n) = a(n-1) + sign", [0])[2]) == "2*sign"
    assert str(Recurrence("a(n) = a(n-1) + a_0", [0])[2]) == "2*a_0"
    assert Recurrence("a(n) = 2*a(n-1), a_0 = 3")[1] == 6
    assert str(DefiniteSum("binomial(n,k)*Cost^k")(1)) == "Cost + 1"
