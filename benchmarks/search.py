"""
The search, on a JSON list of sequences.

Each entry has ``id``, ``recurrence_as_typed``, ``offset``, ``terms``, ``coefficients`` and
``valid_from``; ``reach`` and ``published_sum`` are optional, and only group and compare results.
"""

from __future__ import annotations

import json
import statistics
import warnings
from collections import defaultdict
from fractions import Fraction
from functools import partial
from importlib import import_module
from pathlib import Path
from typing import Any

from measure import measure, table
from oracle import add_up, operator_text, single_sum
from recurrences import APERY_2, APERY_3, FRANEL

from pseries_basis import NoSumFound, check_proof, find_sum


def _samples() -> list[dict[str, Any]]:
    sums = {
        "binomial(n,k)^2*binomial(n+k,k)": APERY_2,
        "binomial(n,k)^2*binomial(n+k,k)^2": APERY_3,
        "binomial(n,k)^3": FRANEL,
    }
    return [
        {
            "id": summand,
            "recurrence_as_typed": operator_text(coefficients),
            "coefficients": coefficients,
        }
        | {"offset": 0, "valid_from": 0, "terms": single_sum(summand, 20), "published_sum": summand}
        for summand, coefficients in sums.items()
    ]


def _search(entry: dict[str, Any]) -> Any:
    irregular = entry["valid_from"] - entry["offset"]
    # An equation that fails at first needs a further value to confirm it.
    count = irregular + len(entry["coefficients"]) - 1 + bool(irregular)
    try:
        return find_sum(entry["recurrence_as_typed"], entry["terms"][:count], entry["offset"])
    except NoSumFound:
        return None


def _checked_length(entry: dict[str, Any], found: Any) -> int | None:
    if found is None:
        return None
    assert found.proved
    assert check_proof(found.proof())
    for n, term in enumerate(entry["terms"], entry["offset"]):
        assert n < found.valid_from or add_up(found, n) == Fraction(term), entry["id"]
    return sum(len(term["summand"].replace(" ", "")) for term in found.as_dict()["terms"])


def main(path: str | None) -> None:
    warnings.simplefilter("ignore", UserWarning)
    entries = json.loads(Path(path).read_text(encoding="utf-8")) if path else _samples()
    find_sum("a(n) = n*a(n-1)", [1]).as_dict()  # a closed form: it leaves the search's caches empty
    import_module("numpy")
    groups = defaultdict(list)
    for entry in entries:
        result = measure(partial(_search, entry), partial(_checked_length, entry), 1)
        reach = entry.get("reach", "all")
        name = (
            "polynomial or prefactor" if reach in ("polynomial", "prefactor") else reach or "none"
        )
        groups[name].append((entry, result))
    header = ["reach", "sequences", "found", "median (s)", "slowest (s)", "length to published"]
    row = table("The search", header)
    for name, results in groups.items():
        times = [result.seconds for _, result in results]
        ratios = [
            result.summary / len(entry["published_sum"].replace("**", "^"))
            for entry, result in results
            if result.summary and entry.get("published_sum")
        ]
        lengths = (
            f"median {statistics.median(ratios):.2f}, most {max(ratios):.2f}" if ratios else "-"
        )
        found = sum(result.summary is not None for _, result in results)
        row(name, len(results), found, statistics.median(times), max(times), lengths)
