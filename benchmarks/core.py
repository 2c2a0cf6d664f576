"""Solving with a given kernel, in this package or in the authors', whichever is imported."""

from __future__ import annotations

import importlib.util
import json
import sys
from collections.abc import Callable
from functools import partial
from typing import Any

from measure import measure

MATRIX = "the matrix alone, Franel power 6"
WARM_UP = {"coefficients": ["-4*x - 2", "x + 1"], "power": 2}


def print_problems() -> None:
    from recurrences import ORDER_7

    from pseries_basis import DefiniteSum

    def problem(coefficients: Any, power: int, summand: str, gcrd: str) -> dict[str, Any]:
        texts = [str(c).replace("n", "x") for c in coefficients]
        return {"coefficients": texts, "power": power, "summand": summand, "gcrd": gcrd}

    problems = {"order 7": problem(ORDER_7, 2, "factorial(k)*binomial(n, k)^2", "Sn - n - 1")}
    for power in (5, 6, 7):
        kernel = f"binomial(n, k)^{power}"
        coefficients = DefiniteSum(kernel).annihilator().dict().values()
        problems[f"Franel, power {power}"] = problem(coefficients, power, kernel, "Sn - 1")
    print(json.dumps({**problems, MATRIX: problems["Franel, power 6"]}))


def _ore_operator(coefficients: list[str]) -> Any:
    from ore_algebra import OreAlgebra
    from sage.rings.rational_field import QQ

    x = QQ["x"].gen()
    E = OreAlgebra(QQ["x"], ("E", lambda p: p(x=x + 1), lambda p: 0)).gen()
    return sum(QQ["x"](c) * E**i for i, c in enumerate(coefficients))


def _own_operator(coefficients: list[str]) -> Any:
    from pseries_basis import Recurrence

    return Recurrence(" + ".join(f"({c})*E^{i}" for i, c in enumerate(coefficients))).operator()


def _basis(power: int) -> Any:
    from pseries_basis import BinomialBasis, ProductBasis

    return ProductBasis([BinomialBasis(1, 0) for _ in range(power)], ends=["E"])


def _matrix(operator: Any, power: int) -> Any:
    return _basis(power).recurrence(operator)


def _as_the_paper_does(operator: Any, power: int) -> Any:
    basis = _basis(power)
    matrix = basis.recurrence(operator)
    column = [basis.remove_Sni(matrix[j, 0]) for j in range(matrix.nrows())]
    return column[0].gcrd(*column[1:])


def _solve(operator: Any, power: int) -> Any:
    from pseries_basis import definite_sum_solutions

    return [s.as_dict() for s in definite_sum_solutions(operator, f"binomial(n,k)^{power}")]


def _check(problem: dict[str, Any], result: Any) -> None:
    if isinstance(result, list):
        assert [s["terms"][0]["summand"] for s in result] == [problem["summand"]]
    elif hasattr(result, "nrows"):
        basis = _basis(problem["power"])
        first, *others = (basis.remove_Sni(result[j, 0]) for j in range(result.nrows()))
        assert str(first.gcrd(*others).normalize()) == problem["gcrd"]
    else:
        assert str(result.normalize()) == problem["gcrd"]


def print_times(side: str, repeats: int) -> None:
    if side == "peer":
        import sage.all  # noqa: F401
    import pseries_basis

    assert hasattr(pseries_basis, "find_sum") == (side != "peer"), "the wrong package is imported"
    times = {}
    if side == "ours" or importlib.util.find_spec("ore_algebra"):
        build = _own_operator if side == "ours" else _ore_operator
        solve: Callable[..., Any] = _as_the_paper_does if side == "peer" else _solve
        # A tiny problem first, so that no lazy import is timed.
        for action in (solve, _matrix):
            action(build(WARM_UP["coefficients"]), WARM_UP["power"])
        for name, problem in json.load(sys.stdin).items():
            action = _matrix if name == MATRIX else solve
            work = partial(action, build(problem["coefficients"]), problem["power"])
            times[name] = measure(work, partial(_check, problem), repeats).seconds
    print(json.dumps(times))
