"""The ring of operators, its Euclidean algorithms, and the hypergeometric solver."""

import pytest
from hypothesis import assume, given
from hypothesis import strategies as st
from oracle import operator_text
from recurrences import ORDER_5
from sage.matrix.constructor import matrix
from sage.rings.rational_field import QQ
from strategies import operators

from pseries_basis import BinomialBasis, Recurrence
from pseries_basis.algebra.index import index_over
from pseries_basis.operators import euclid, gcrd, ore
from pseries_basis.recurrences.hypergeometric import hypergeometric_solutions, solutions_in_field
from pseries_basis.recurrences.term import Term

INDEX = index_over(QQ)
n = INDEX.gen


def own(text):
    return Recurrence(text).operator()


def listed(operator):
    return euclid.stripped(operator.parent().index, operator.dict())


rings = st.sampled_from(["n", "n", "n", "(n+t)", "(n+sqrt(2))", "(q^n)"])
random_operators = operators(3, 2).map(operator_text).map(own)


@given(random_operators, random_operators)
def test_product_acts_as_composition(a, b):
    def apply(operator, sequence):
        return lambda i: sum(f(i) * sequence(i + s) for s, f in operator.dict().items())

    def sample(i):
        return QQ(3) ** i / (i + 1)

    assert [apply(a * b, sample)(i) for i in range(5)] == [
        apply(a, apply(b, sample))(i) for i in range(5)
    ]
    quotient, rest = a.quo_rem(b)
    assert quotient * b + rest == a
    assert rest.order() < b.order()


@given(operators(2, 1), operators(2, 1), operators(2, 1), rings)
def test_gcrd_and_lclm(a, b, common, variable):
    a, b, common = (own(operator_text(op).replace("n", variable)) for op in (a, b, common))
    assume(len({op.parent().index.is_q for op in (a, b, common)}) == 1)
    left, right = a * common, b * common
    divisor, multiple = left.gcrd(right), left.lclm(right)
    assert not any(
        x.quo_rem(y)[1] for x, y in [(left, divisor), (right, divisor), (divisor, common)]
    )
    assert not multiple.quo_rem(left)[1]
    assert not multiple.quo_rem(right)[1]
    assert multiple.order() + divisor.order() == left.order() + right.order()


@given(random_operators, random_operators, random_operators)
def test_modular_gcrd_agrees_with_euclid(a, b, common):
    for pair in ([a * common, b * common], [a, b]):
        pair = list(map(listed, pair))
        exact, bound = euclid.euclidean_gcrd(INDEX, pair), gcrd.order_bound(INDEX, pair)
        assert bound == len(exact) - 1
        assert gcrd.gcrd(INDEX, pair, bound) == exact


def test_an_unlucky_prime_changes_nothing():
    common, p = own("(n+1)*E - 3"), 2**31 - 1
    pair = [listed(own(f"E^2 + E + {c}") * common) for c in (1, 1 + p)]
    assert gcrd.order_bound(INDEX, pair) == 3
    assert gcrd.gcrd(INDEX, pair, 3) == listed(common)


def test_gcrd_keeps_a_common_power_of_the_shift():
    assert str(own("E^3 - E^2").gcrd(own("E^2"))) == "Sn^2"


linear = st.builds(lambda a, b: a * n + b, st.integers(1, 3), st.integers(-4, 6))
products = st.lists(linear | st.just(n**2 + 1), max_size=2).map(INDEX.ring.prod)
ratios = st.builds(
    lambda z, a, b: z * a / b, st.sampled_from([1, -1, 2, QQ(3) / 2]), products, products
)


def planted(ratio_list, left):
    multiple = euclid.lclm(INDEX, [[-r.numerator(), r.denominator()] for r in ratio_list])
    return INDEX.primitive(euclid.multiply(INDEX, listed(left), multiple))


def spans(terms, term):
    """Whether the term is a combination of those similar to it."""
    similar = [t.rational for t in terms if t.core == term.core]
    rows = [[f(i) for i in range(50, 60)] for f in [*similar, term.rational]]
    return matrix(QQ, rows).rank() == len(similar)


def kills(operator, term):
    index = term.index
    return not sum(index.convert(p) * term.shifted(i).rational for i, p in enumerate(operator))


@given(st.lists(ratios, min_size=1, max_size=3), random_operators)
def test_planted_hypergeometric_solutions_come_back(ratio_list, left):
    operator = planted(ratio_list, left)
    found = solutions_in_field(INDEX, operator)
    assert all(kills(operator, term) for term in found)
    assert all(spans(found, Term.from_ratio(INDEX, ratio)) for ratio in ratio_list)


def test_the_operator_of_order_14():
    basis, operator = BinomialBasis(), operator_text(ORDER_5)
    for _ in range(2):
        operator = basis.remove_Sni(basis.recurrence(operator))
    assert operator.order() == 14
    found = solutions_in_field(INDEX, listed(operator))
    assert sorted(str(term.ratio()) for term in found) == ["1/(n + 1)", "4*n^2 + 10*n + 6"]


@pytest.mark.parametrize(
    ("text", "count"),
    [
        ("E^2 - E - 1", 2),
        ("E^2 + 1", 2),
        ("E^3 - 2", 3),
        ("E^4 - 5*E^2 + 6", 4),
        ("(E^2 - 2)^2", 4),
        ("E^2 - (2*n+1)*E + n^2 - 2", 2),
        ("E^2 - (2*n+1)*t*E + t^2*(n^2 - u^2)", 2),
        ("E^2 - n*E - 1", 0),
        ("(E - q^n)*(E - 1)", 1),
        ("(E - 1)*(E - q)", 2),
    ],
)
def test_other_fields(text, count):
    operator = own(text)
    found = hypergeometric_solutions(operator.parent().index, listed(operator))
    assert len(found) == count
    assert all(kills(listed(operator), term) for term in found)


@pytest.mark.skipif(not ore.is_installed(), reason="ore_algebra is not installed")
class TestEnginesAgree:
    @given(random_operators, random_operators, random_operators)
    def test_gcrd(self, a, b, common):
        pair = [listed(a * common), listed(b * common)]
        assert ore.gcrd(INDEX, pair) == gcrd.gcrd(INDEX, pair, gcrd.order_bound(INDEX, pair))

    @given(random_operators, random_operators)
    def test_lclm(self, a, b):
        assert a.lclm(b).to_ore().monic() == a.to_ore().lclm(b.to_ore()).monic()

    @given(st.lists(ratios, min_size=1, max_size=2), random_operators)
    def test_hypergeometric_solutions(self, ratio_list, left):
        operator = planted(ratio_list, left)
        theirs = [Term.from_ratio(INDEX, r) for r in ore.first_order_ratios(INDEX, operator)]
        ours = solutions_in_field(INDEX, operator)
        assert len(theirs) == len(ours)
        assert all(spans(ours, term) for term in theirs)
