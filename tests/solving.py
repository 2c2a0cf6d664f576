"""Solving with every answer checked, for the tests that use the solver."""

from oracle import (
    assert_solves,
    operator_text,
)

import pseries_basis as ps
from pseries_basis import (
    BinomialBasis,
    check_proof,
    definite_sum_solutions,
)

BINOMIAL = BinomialBasis()
SQUARE = ps.ProductBasis([BINOMIAL] * 2)


def solve(coefficients, basis, names=None, **options):
    found = definite_sum_solutions(operator_text(coefficients), basis, **options)
    for s in found:
        assert_solves(s, coefficients, **(names or {}))
        assert check_proof(s.proof())
    return found


def summands(found):
    return [term["summand"] for s in found for term in s.as_dict()["terms"]]
