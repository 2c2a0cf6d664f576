"""The test that spares the uncoupling of sections must never hide a solution."""

import pytest
from hypothesis import given
from hypothesis import strategies as st
from sage.rings.rational_field import QQ

from pseries_basis.algebra.index import index_over
from pseries_basis.operators import euclid
from pseries_basis.recurrences.interlacing import may_interlace

polynomials = st.lists(st.integers(-3, 3), min_size=1, max_size=4).filter(any)


@pytest.mark.parametrize("is_q", [False, True])
@given(st.integers(2, 4), polynomials, polynomials, st.lists(polynomials, min_size=1, max_size=3))
def test_a_planted_period_is_seen(is_q, period, top, bottom, left):
    index = index_over(QQ, is_q)
    right = [index.ring(p) for p in [top, *[0] * (period - 1), bottom]]
    operator = euclid.multiply(index, list(map(index.ring, left)), right)
    assert may_interlace(index, operator, period)


@pytest.mark.parametrize(
    ("coefficients", "periods"),
    [([-1, -1, 1], []), ([1, 0, 1], [2]), ([1, 1, 1], [3]), ([2, -2, 1], [4]), ([1, -2, 1], [])],
)
def test_the_periods_of_constant_coefficients(coefficients, periods):
    index = index_over(QQ)
    operator = list(map(index.ring, coefficients))
    assert [d for d in (2, 3, 4) if may_interlace(index, operator, d)] == periods
