"""
Summation: against Maxima's Zeilberger, on classical identities, and on sums from the OEIS.

    python benchmarks/summation.py [--data FOLDER] [--only maxima identities sums]

The folder holds ``identities.json`` and ``oeis/sums.json``; without it those parts are left out.
"""

from __future__ import annotations

import argparse
import json
import re
import shutil
import statistics
import subprocess
import time
from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path
from typing import Any

from measure import Measurement, measure, table

from pseries_basis import DefiniteSum, InputError, InvalidProof, Proof, check_proof, prove_identity

PARTS = ("maxima", "identities", "sums")
LIMIT = 30  # seconds for one entry
LAST_FOR_MAXIMA = 7
LATE_TERM = 23  # binomial(n, 23) spoils an identity only from there on

ZEILBERGER = """
load(zeilberger)$ begun: elapsed_real_time()$ found: Zeilberger(binomial(n, k)^{p}, k, n)$
print("seconds", elapsed_real_time() - begun, "order", length(found[1][2]) - 1)$
"""


def maxima_seconds(p: int) -> float | None:
    """Without starting Maxima or loading its package. ``None`` if it is not there."""
    if shutil.which("maxima") is None:
        return None
    command = ["maxima", "--very-quiet", f"--batch-string={ZEILBERGER.format(p=p)}"]
    output = subprocess.run(command, capture_output=True, text=True, check=False).stdout
    found = re.search(r"^seconds (\S+) order \d+", output, re.MULTILINE)
    return float(found[1]) if found else None


def timed_power(p: int) -> tuple[float, Proof]:
    """Like Maxima's, the clock starts once the code is loaded, which another sum brings about."""
    DefiniteSum("sum(2^k*binomial(n,k)^2*binomial(n+k,k), k, 0, n)").proof()
    start = time.perf_counter()
    proof = DefiniteSum(f"sum(binomial(n,k)^{p}, k, 0, n)").proof()
    return time.perf_counter() - start, proof


def powers(exponents: Sequence[int], repeats: int) -> None:
    header = ["p", "order", "seconds", "MB", "Maxima seconds", "ratio"]
    row = table("The recurrence of binomial(n,k)^p with its certificate", header)

    def checked(found: tuple[float, Proof]) -> tuple[float, int]:
        seconds, proof = found
        return seconds, check_proof(proof) and len(proof.recurrence) - 1

    for p in exponents:
        runs = [measure(partial(timed_power, p), checked, 1) for _ in range(repeats)]
        ours, order = statistics.median_low(run.summary for run in runs)
        others = [maxima_seconds(p) for _ in range(repeats if p <= LAST_FOR_MAXIMA else 0)]
        theirs = statistics.median(others) if others and all(others) else None
        megabytes = round(max(run.megabytes for run in runs))
        row(p, order, ours, megabytes, theirs or "", theirs / ours if theirs else "")


def attempt(work: Callable[[], Any], is_right: Callable[[Any], bool]) -> Measurement:
    """Its summary is empty for a right answer, and otherwise says what went wrong."""

    def guarded() -> Any:
        try:
            return work()
        except (InputError, TimeoutError) as error:
            return error

    def complaint(result: Any) -> str:
        try:
            return (
                str(result) if isinstance(result, Exception) else "WRONG" * (not is_right(result))
            )
        except InvalidProof as error:
            return f"WRONG: {error}"

    return measure(guarded, complaint, 1)


def report(row: Callable[..., None], title: str, runs: dict[str, Measurement]) -> list[str]:
    """Print one row, and return a line for each failure."""
    times, held_out = [run.seconds for run in runs.values()], list(runs.values())[2::3]
    counts = [
        f"{sum(not run.summary for run in part)} of {len(part)}"
        for part in (list(runs.values()), held_out)
    ]
    slowest = max(runs, key=lambda name: runs[name].seconds)
    row(title, *counts, statistics.median(times), max(times), slowest)
    return [f"- {title}, {name}: {run.summary}" for name, run in runs.items() if run.summary]


def identities(row: Callable[..., None], entries: Sequence[dict[str, Any]]) -> list[str]:
    proved, refuted = {}, {}
    for position, entry in enumerate(entries):
        name, start = f"{entry['kind']} {position}", entry["start"]
        text = f"{entry['left']} = {entry['right']}"
        spoilt = f"{text} + binomial(n, {LATE_TERM})"
        proved[name] = attempt(
            lambda text=text, start=start: prove_identity(text, start=start, timeout=LIMIT),
            lambda proof: bool(proof) and check_proof(proof),
        )
        refuted[name] = attempt(
            lambda text=spoilt, start=start: prove_identity(text, start=start, timeout=LIMIT),
            lambda verdict: not verdict and verdict.n == LATE_TERM,
        )
    return report(row, "identities proved", proved) + report(row, "spoilt and refuted", refuted)


def sums(row: Callable[..., None], entries: Sequence[dict[str, Any]]) -> list[str]:
    def recurrence(text: str) -> DefiniteSum:
        found = DefiniteSum(text, timeout=LIMIT)
        found.sequence(timeout=LIMIT)
        return found

    def reproduces(found: DefiniteSum, entry: dict[str, Any]) -> bool:
        listed = enumerate(entry["terms"], entry["offset"])
        sequence = found.sequence()
        return all(str(sequence[n]) == term for n, term in listed) and check_proof(found.proof())

    runs = {
        entry["id"]: attempt(
            lambda entry=entry: recurrence(entry["sum"]),
            lambda found, entry=entry: reproduces(found, entry),
        )
        for entry in entries
    }
    return report(row, "sums with a recurrence", runs)


def main(argv: Sequence[str] | None = None) -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--data", type=Path)
    parser.add_argument("--only", nargs="+", choices=PARTS, default=PARTS)
    parser.add_argument("--powers", nargs="+", type=int, default=[5, 6, 7, 12])
    parser.add_argument("--repeats", type=int, default=3)
    options = parser.parse_args(argv)
    DefiniteSum("sum(binomial(n,k)^2*2^k, k, 0, n)").proof()  # Sage loads modules on first use
    if "maxima" in options.only:
        powers(options.powers, options.repeats)
    if options.data and {"identities", "sums"} & set(options.only):
        header = ["task", "right", "of every third", "median s", "longest s", "slowest"]
        row, failures = table("Identities and sums", header), []
        if "identities" in options.only:
            failures += identities(row, json.loads((options.data / "identities.json").read_text()))
        if "sums" in options.only:
            failures += sums(row, json.loads((options.data / "oeis" / "sums.json").read_text()))
        print("", *failures, sep="\n")


if __name__ == "__main__":
    main()
