"""The hypergeometric solver beside ore_algebra's, and the rejection of a kernel modulo a prime."""

from __future__ import annotations

from functools import partial, reduce
from typing import Any

from measure import measure, table
from oracle import operator_text
from planted import INDEX, first_order, random_operator
from recurrences import ORDER_5, ORDER_7

from pseries_basis import BinomialBasis, ProductBasis, definite_sum_solutions
from pseries_basis.operators import euclid, gcrd, ore
from pseries_basis.operators.ring import operator_from
from pseries_basis.recurrences.hypergeometric import solutions_in_field


def _order_14() -> list[Any]:
    basis, operator = BinomialBasis(), operator_text(ORDER_5)
    for _ in range(2):
        operator = basis.remove_Sni(basis.recurrence(operator))
    return euclid.stripped(INDEX, operator.dict())


def _operators() -> dict[str, list[Any]]:
    operators = {"the paper's N, order 14": _order_14()}
    for count in (2, 3, 4):
        factors = [first_order(10 * count + i) for i in range(count)]
        operators[f"product of {count}"] = reduce(partial(euclid.multiply, INDEX), factors)
        if count < 4:
            operators[f"lclm of {count}"] = euclid.lclm(INDEX, factors)
    operators["order 5 times order 1"] = euclid.multiply(
        INDEX, random_operator(5, 2), first_order(0)
    )
    return {name: INDEX.primitive(operator) for name, operator in operators.items()}


def hypergeometric(repeats: int) -> None:
    row = table(
        "Hypergeometric solutions", ["operator", "solutions", "own (s)", "right_factors (s)"]
    )
    solvers = [solutions_in_field, *[ore.first_order_ratios] * ore.is_installed()]
    for solve in solvers:
        solve(INDEX, [INDEX.ring(c) for c in (2, -3, 1)])
    for name, operator in _operators().items():
        own, *theirs = (measure(partial(solve, INDEX, operator), len, repeats) for solve in solvers)
        assert own.summary and all(other.summary == own.summary for other in theirs)
        row(name, own.summary, own.seconds, theirs[0].seconds if theirs else "-")


def rejection(repeats: int) -> None:
    header = ["operator", "kernel", "whole call (s)", "test modulo a prime (s)", "exact gcrd (s)"]
    row = table("Rejecting a kernel", header)
    cases = [("order 7", operator_text(ORDER_7), 3)]
    cases += [("random, order 6, degree 6", operator_from(INDEX, random_operator(6, 6)), 2)]
    definite_sum_solutions("E - 2", "binomial(n,k)^2")
    for name, operator, power in cases:
        kernel, matrix = (
            f"binomial(n,k)^{power}",
            ProductBasis([BinomialBasis()] * power).recurrence(operator),
        )
        column = [euclid.stripped(INDEX, matrix[r, 0].dict()) for r in range(power)]
        whole = measure(partial(definite_sum_solutions, operator, kernel), len, repeats)
        modular = measure(partial(gcrd.order_bound, INDEX, column), int, repeats)
        exact = measure(partial(euclid.euclidean_gcrd, INDEX, column), len, repeats)
        assert (whole.summary, modular.summary, exact.summary) == (0, 0, 1)
        row(name, f"`{kernel}`", whole.seconds, modular.seconds, exact.seconds)


def main(repeats: int) -> None:
    hypergeometric(repeats)
    rejection(repeats)
