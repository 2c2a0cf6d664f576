"""Typed sums from end to end: their recurrences, their closed forms, and identities."""

import pickle
import random

import pytest
from oracle import add_up, evaluate, exact, residues

from pseries_basis import (
    Counterexample,
    DefiniteSum,
    InputError,
    Recurrence,
    check_proof,
    prove_identity,
)

DIXON = "sum((-1)^k*binomial(a+b,a+k)*binomial(b+n,b+k)*binomial(n+a,n+k), k, -n, n)"
SAALSCHUETZ = (
    "sum(rising_factorial(a,k)*rising_factorial(b,k)*rising_factorial(-n,k)"
    "/(rising_factorial(c,k)*rising_factorial(1+a+b-c-n,k)*factorial(k)), k, 0, oo)"
)


@pytest.mark.parametrize(
    ("text", "order", "closed"),
    [
        ("sum(binomial(2*n,k), k, 0, n)", 2, "(4^n + binomial(2*n,n))/2"),
        ("sum((-1)^k*binomial(n,k), k, 0, n)", 0, "binomial(0,n)"),
        ("sum((-1)^k*binomial(n,k)*binomial(3*k,n), k, 0, n)", 1, "(-3)^n"),
        ("sum(binomial(n-k,k), k, 0, n)", 2, "fibonacci(n+1)"),
        ("sum(k*factorial(k), k, 0, n)", 2, "factorial(n+1) - 1"),
        ("sum(binomial(4,k)*binomial(9,n-k), k, 0, n)", 1, "binomial(13,n)"),
        ("3^n + sum(k*binomial(4,k)*binomial(6,n-k), k, 0, n)", 1, "3^n + 4*binomial(9,n-1)"),
        ("sum(binomial(n,2*k), k, 0, n/2)", 1, "2^n/2 + binomial(0,n)/2"),
        ("sum(binomial(n,3*k), k, 0, oo)", 3, "sum(binomial(n,3*k), k, 0, n)"),
        ("sum(binomial(n-2*k,k), k, 0, n/3)", 3, "sum(binomial(n-2*k,k), k, 0, floor(n/3))"),
        ("sum((-1)^k*binomial(n,k)^3, k, 0, n)", 2, "sum((-1)^k*binomial(n,k)^3, k, 0, n)"),
        ("sum((k+1)^2*product(j^2+1, j, 1, k), k, 0, n)", 2, "product(j^2+1, j, 1, n+1) - 1"),
    ],
)
def test_closed_forms_hold_from_the_first_index(text, order, closed):
    found, truth = DefiniteSum(text), [evaluate(closed, n=n) for n in range(18)]
    operator = found.annihilator()
    assert operator.order() == order
    assert not any(residues([str(operator[i]) for i in range(order + 1)], truth))
    form = found.closed_form()
    assert form.valid_from == 0 and "sum" not in str(form)
    assert list(map(exact, form.terms(18))) == truth
    proof = form.proof()
    assert check_proof(proof) and proof.right.formula == found.formula


@pytest.mark.parametrize(
    "text",
    [
        "binomial(n,k)^3",
        "binomial(n,k)^2*binomial(n+k,k)^2",  # the constants would lie in QQ(sqrt(2))
        "sum(binomial(n,k)^2*x^k, k, 0, n)",  # and here in QQ(sqrt(x))
        "sum(1/(k^2+1), k, 0, n)",
        "harmonic_number(n)",
    ],
)
def test_none_is_a_theorem(text):
    assert DefiniteSum(text).closed_form() is None


def test_terms_that_need_algebraic_singularities_are_found():
    text = "rising_factorial(I, n) + rising_factorial(-I, n)"
    recurrence = Recurrence("a(n+2) = (2*n+1)*a(n+1) - (n^2+1)*a(n)", [2, 0])
    assert prove_identity(text, recurrence)
    form = DefiniteSum("F(n)", sequences={"F": recurrence}).closed_form()
    assert form.terms(9) == recurrence.terms(9)


def test_an_open_question_is_not_answered_with_none():
    with pytest.raises(InputError, match=r"cannot decide.*algebraic functions of the parameters"):
        DefiniteSum("sum(binomial(n-k,k)*x^k, k, 0, n/2)").closed_form()


def test_the_proof_of_a_sum_reaches_its_least_recurrence():
    found = DefiniteSum("sum((-1)^k*binomial(n,k)*binomial(3*k,n), k, 0, n)")
    proof = found.proof()
    assert check_proof(proof) and proof.right == found.sequence()


def test_a_sum_with_no_telescoper_still_has_values():
    found = DefiniteSum("sum(1/(n^2+k^2+1), k, 0, n)")
    with pytest.raises(InputError, match=r"no telescoper.*n\^2 \+ k\^2 \+ 1"):
        found.sequence()
    assert exact(found(45)) == add_up(found, 45)


def test_random_closed_forms_agree_with_literal_summation():
    rng, closed = random.Random(3), 0

    def line():
        return f"{rng.randint(0, 2)}*n + {rng.randint(-1, 2)}*k + {rng.randint(-2, 2)}"

    for _ in range(16):
        summand = f"({rng.choice([1, -1, 2])})^k*({line()})*binomial({line()}, k)"
        found = DefiniteSum(f"sum({summand}, k, {rng.randint(-1, 1)}, n + {rng.randint(-1, 1)})")
        if (form := found.closed_form()) is not None:
            closed += 1
            assert all(exact(form(n)) == add_up(found, n) for n in range(form.valid_from, 25))
    assert closed >= 5


@pytest.mark.parametrize(
    "identity",
    [
        f"{DIXON} = factorial(a+b+n)/(factorial(a)*factorial(b)*factorial(n))",
        f"{SAALSCHUETZ} = rising_factorial(c-a,n)*rising_factorial(c-b,n)"
        "/(rising_factorial(c,n)*rising_factorial(c-a-b,n))",
        "sum(binomial(n,k)*2^(m+k+1), k, 0, n) = 2^(m+1)*3^n",
        "sum(gamma(k+1/2)/factorial(k), k, 0, n) = 2*gamma(n+3/2)/factorial(n)",
        "gamma(n+1/2) = sqrt(pi)*factorial(2*n)/(4^n*factorial(n))",
        "sum(binomial(n,k)^2, k, -oo, oo)^2 = binomial(2*n,n)^2",
    ],
    ids=lambda text: text[:30],
)
def test_identities_are_proved_and_spoilt_ones_refuted(identity):
    assert check_proof(prove_identity(identity))
    assert prove_identity(f"{identity} + binomial(n, 5)").n == 5


def test_results_keep_the_users_names():
    text = "sum(binomial(m,k)*binomial(n,r-k), k, 0, r)"
    found = DefiniteSum(text, variable="r")
    assert str(found.closed_form()) == "binomial(m + n, r) (for generic m, n)"
    assert "Sr" in str(found.annihilator()) and "for r >= 0" in str(found.sequence())
    assert "For all r >= 0" in str(prove_identity(f"{text} = binomial(m+n,r)", variable="r"))
    assert "at r = 1" in str(prove_identity(f"{text} = binomial(m,r)", variable="r"))
    assert pickle.loads(pickle.dumps(found)).terms(4) == found.terms(4)


def test_constants_print_as_they_were_typed():
    form = DefiniteSum("sum(binomial(n,k)*2^(m+k)*gamma(b), k, 0, n)").closed_form()
    assert "gamma(b)" in str(form) and "2^m" in str(form)
    assert form.as_dict()["generic_parameters"] == ["b", "m"]
    assert DefiniteSum(form.format("sage")).terms(3) == form.terms(3)


@pytest.mark.parametrize(
    "identity",
    [
        "gamma(n+1/3)*gamma(n+2/3)*factorial(n) = 2*pi*factorial(3*n)/(sqrt(3)*27^n)",
        "gamma(b+n)*gamma(b+n+1/2)*4^(b+n) = 2*sqrt(pi)*gamma(2*b+2*n)",
        "(-1)^(2*m)*n = n",
    ],
)
def test_no_counterexample_rests_on_constants_being_free(identity):
    with pytest.raises(InputError, match="cannot decide"):
        prove_identity(identity)


def test_known_constants_are_numbers():
    assert prove_identity("sum(binomial(n,k)*pi^k, k, 0, n) = (29/7)^n").n == 1
    assert prove_identity("fibonacci(n) = (golden_ratio^n - (1 - golden_ratio)^n)/sqrt(5)")


@pytest.mark.parametrize(
    ("identity", "start", "n", "agree_from"),
    [
        ("sum((-1)^k*binomial(n,k)*k^3, k, 0, n) = 0", None, 1, 4),
        ("sum((-1)^k*binomial(n,k)*k^3, k, 0, n) = 0", 3, 3, 4),
        ("sum(k, k, 1, n) = n*(n+1)/2", -3, -3, -1),
        ("sum(binomial(n,k), k, 0, n) = 2^n + binomial(2,n) + binomial(0,n-9)", None, 0, 10),
        ("sum(binomial(n,k), k, 0, n) = 2^n + binomial(2,n) + binomial(n,30)", None, 0, None),
        ("sum(binomial(n,k), k, 0, n) = 3^n", None, 1, None),
    ],
)
def test_a_counterexample_says_from_where_the_sides_agree(identity, start, n, agree_from):
    verdict = prove_identity(identity, start=start)
    assert isinstance(verdict, Counterexample)
    assert (verdict.n, verdict.agree_from) == (n, agree_from)
    if agree_from is not None:
        assert f"n >= {agree_from}" in str(verdict)
        proof = prove_identity(identity, start=agree_from)
        assert check_proof(proof) and proof.valid_from == agree_from


def test_a_start_applies_to_every_kind_of_side():
    late = Recurrence("a(n) = 2*a(n-1) for n > 2", [5, 7, 4])
    assert check_proof(prove_identity(DefiniteSum("binomial(n,k)"), late, start=2))
    with pytest.raises(InputError, match="only from n = 0"):
        prove_identity(late, "2^n", start=-1)
    with pytest.raises(InputError, match="no value at n = 3"):
        prove_identity("1/(n-3) = 1/(n-3)", start=2)


@pytest.mark.parametrize(
    ("endless", "finite", "first"),
    [
        ("sum(binomial(2*n-4,n+3*k), k, -oo, oo)", "sum(binomial(2*n-4,n+3*k), k, -n, n)", 2),
        ("sum(binomial(k,n-k)*2^k, k, 0, oo)", "sum(binomial(k,n-k)*2^k, k, 0, 3*n)", 0),
        ("sum(binomial(n,k) + binomial(2*n+1,k), k, 0, oo)", "2^n + 2*4^n", 0),
        ("sum(sum(binomial(n,j)*binomial(j,k), j, 0, oo), k, 0, oo)", "3^n", 0),
        ("sum(1/(factorial(k)*factorial(n-k)), k, -oo, oo)", "2^n/factorial(n)", 0),
    ],
)
def test_endless_sums_stop_where_the_summand_does(endless, finite, first):
    found = DefiniteSum(endless)
    assert found.valid_from == first and "oo" not in str(found).replace("floor", "")
    assert list(map(exact, found.terms(9))) == [evaluate(finite, n=first + i) for i in range(9)]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("sum(1/factorial(k), k, 0, oo)", "does not vanish for large k"),
        ("sum(binomial(n,k), k, 0, oo) + oo", "only be a limit"),
        ("sum(k, k, 0, m)", 'variable="m"'),
        ("sum(n2^k, k, 0, n)", "parameters="),
    ],
)
def test_bad_input_is_named(text, message):
    with pytest.raises(InputError, match=message):
        DefiniteSum(text)


def test_a_typed_sum_is_a_series_only_in_a_basis():
    assert DefiniteSum("sum(3^k*binomial(n,k), k, 0, n)").series()[:3] == [1, 3, 9]
    with pytest.raises(InputError, match="no factorial basis"):
        DefiniteSum("sum(binomial(n-k,k), k, 0, n)").series()


def test_long_calls_take_a_timeout():
    found = DefiniteSum("sum(binomial(n,k)^30, k, 0, n)")
    for call in (found.sequence, found.annihilator, found.proof, found.closed_form):
        with pytest.raises(TimeoutError):
            call(timeout=0)
    with pytest.raises(TimeoutError):
        prove_identity(found, found, timeout=0)


def test_a_sum_that_only_a_basis_can_read_keeps_its_values():
    found = DefiniteSum("binomial(n,k)*binomial(a*n,k)")
    assert exact(found(4)(a=3)) == add_up(found, 4, a=3)


def test_only_periods_that_can_help_are_tried():
    assert DefiniteSum("sum(factorial(2*n+k+1), k, -2, floor(n/2))").closed_form() is None
    form = DefiniteSum("sum(floor(k/4)*factorial(floor(k/4)), k, 0, n)").closed_form()
    assert list(map(exact, form.terms(20))) == [
        evaluate("sum(floor(k/4)*factorial(floor(k/4)), k, 0, n)", n=form.valid_from + i)
        for i in range(20)
    ]


def test_phi_may_be_the_golden_ratio():
    binet = "fibonacci(n) = (phi^n - (1-phi)^n)/sqrt(5)"
    with pytest.raises(InputError, match="cannot decide"):
        prove_identity(binet)
    assert prove_identity(binet, parameters=["phi"]).n == 1
    assert prove_identity("fibonacci(n) = phi^n - (1-phi)^n").n == 1
