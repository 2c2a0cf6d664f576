"""Time and memory against the size of the problem, beside the size of the answer."""

from __future__ import annotations

from functools import partial
from typing import Any

from measure import measure, table
from planted import INDEX, random_operator

from pseries_basis import BinomialBasis, DefiniteSum, ProductBasis, definite_sum_solutions
from pseries_basis.operators import euclid
from pseries_basis.operators.ring import operator_from

SUMMAND = "factorial(k)*binomial(n, k)^2"


def _megabytes(numbers: Any) -> float:
    return sum(c.numerator().nbits() + c.denominator().nbits() for c in numbers) / 8e6


def _matrix_size(matrix: Any) -> float:
    functions = [f for entry in matrix.list() for f in entry.dict().values()]
    return _megabytes(c for f in functions for p in (f.numerator(), f.denominator()) for c in p)


def _solve(operator: Any) -> list[str]:
    return [
        s.as_dict()["terms"][0]["summand"]
        for s in definite_sum_solutions(operator, "binomial(n,k)^2")
    ]


def _matrix(operator: Any, sections: int) -> Any:
    return ProductBasis([BinomialBasis()] * sections).recurrence(operator)


def main(repeats: int) -> None:
    known = euclid.stripped(INDEX, DefiniteSum(SUMMAND).annihilator().dict())
    _solve(operator_from(INDEX, known))
    header = [
        "order",
        "degree",
        "solving (s)",
        "peak (MB)",
        "matrix (s)",
        "peak (MB)",
        "its size (MB)",
    ]
    row = table("Growth with order and degree", header)
    for order, degree in [(10, 4), (20, 4), (40, 4), (70, 4), (4, 15), (4, 30), (4, 60), (70, 60)]:
        left = random_operator(order - 2, degree - 2)
        operator = operator_from(INDEX, euclid.multiply(INDEX, left, known))
        solving = measure(partial(_solve, operator), list, repeats)
        assert solving.summary == [SUMMAND]
        matrix = measure(partial(_matrix, operator, 2), _matrix_size, repeats)
        peaks = round(solving.megabytes), round(matrix.megabytes)
        row(order, degree, solving.seconds, peaks[0], matrix.seconds, peaks[1], matrix.summary)

    header = ["sections", "one column (s)", "matrix (s)", "peak (MB)", "its size (MB)"]
    row = table("Growth with the number of sections, at order 3 and degree 3", header)
    operator = operator_from(INDEX, random_operator(3, 3))
    for sections in (2, 5, 10, 20):
        column = measure(
            partial(definite_sum_solutions, operator, f"binomial(n,k)^{sections}"), len, repeats
        )
        matrix = measure(partial(_matrix, operator, sections), _matrix_size, repeats)
        row(sections, column.seconds, matrix.seconds, round(matrix.megabytes), matrix.summary)

    row = table("Terms of Apéry's sum", ["terms", "time (s)", "peak (MB)", "their size (MB)"])
    apery = DefiniteSum("binomial(n,k)^2*binomial(n+k,k)^2")

    def size(terms: list[Any]) -> float:
        assert terms[300] == apery.claim.argument.value(300)
        return _megabytes(terms)

    for count in (1000, 10000):
        terms = measure(partial(apery.terms, count), size, repeats)
        row(count, terms.seconds, round(terms.megabytes), terms.summary)
