"""
``find_sum`` on a sample of recurrences from the OEIS, from the equation and initial values alone.

The data folder holds ``oeis/sample.json``. Each entry has ``id``, ``equation``, ``offset``,
``terms``, ``coefficients`` and ``valid_from``; ``structure`` only groups the results. Every third
entry was held out while the routes were tuned. Each formula is added up literally by the tests'
oracle, and each proof is checked, off the clock.
"""

from __future__ import annotations

import argparse
import json
import statistics
import subprocess
import sys
import tempfile
import time
import warnings
from collections import defaultdict
from collections.abc import Iterable, Sequence
from fractions import Fraction
from pathlib import Path
from typing import Any

from measure import table
from oracle import binomial
from surds import add_up_with_roots

from pseries_basis import InputError, NoSumFound, Recurrence, check_proof, find_sum

HERE = Path(__file__).resolve().parent
TERMS_BY_DEPTH = (30, 30, 18, 12, 10, 9, 8)  # so many are added up
DEPTHS = ("0", "1", "2", "3 or more")

Record = dict[str, Any]


def _question(entry: Record) -> tuple[str, list[str]]:
    """The equation, with its range only if it needs that, and the fewest values that define it."""
    order = len(entry["coefficients"]) - 1
    irregular = max(entry["valid_from"] - entry["offset"], 0)
    # An equation that fails at first needs a further value to confirm it.
    least = irregular + order + bool(irregular)
    ranges = (f" for n >= {entry['valid_from'] + shift}" for shift in range(order + 1))
    for equation in (entry["equation"], *(entry["equation"] + text for text in ranges)):
        for count in range(least, len(entry["terms"]) + 1):
            try:
                Recurrence(equation, entry["terms"][:count], entry["offset"]).terms(count + 60)
            except InputError:
                continue
            return equation, entry["terms"][:count]
    return entry["equation"], entry["terms"]


def _unambiguous(top: Any, bottom: Fraction) -> Any:
    is_doubtful = bottom < 0 and isinstance(top, Fraction) and top < 0 and top.denominator == 1
    assert not is_doubtful, "a binomial has two negative integers"
    return binomial(top, bottom)


def _fault(entry: Record, found: Any, depth: int) -> str | None:
    terms = list(enumerate(entry["terms"], entry["offset"]))[found.valid_from - entry["offset"] :]
    try:
        for n, term in terms[: TERMS_BY_DEPTH[depth]]:
            if add_up_with_roots(found, n, binomial=_unambiguous) != Fraction(term):
                return f"wrong at n = {n}"
        return None if found.proved and check_proof(found.proof()) else "not proved"
    except Exception as error:
        return f"{type(error).__name__}: {error}"


def solve(entry: Record, timeout: float, verify: bool) -> Record:
    equation, initial = _question(entry)
    record = {"id": entry["id"], "depth": None}
    start = time.perf_counter()
    try:
        found = find_sum(equation, initial, entry["offset"], timeout=timeout)
    except Exception as error:
        record["seconds"] = round(time.perf_counter() - start, 3)
        is_miss = isinstance(error, NoSumFound)
        return record | ({} if is_miss else {"fault": f"{type(error).__name__}: {error}"})
    record["seconds"] = round(time.perf_counter() - start, 3)
    depth = max(len(term["limits"]) for term in found.as_dict()["terms"])
    record |= {"depth": depth, "formula": str(found)}
    if verify and (fault := _fault(entry, found, depth)):
        record["fault"] = fault
    return record


def _read_records(path: Path) -> dict[str, Record]:
    records = map(json.loads, path.read_text(encoding="utf-8").splitlines())
    return {record["id"]: record for record in records}


def _baseline(path: Path, options: Sequence[str]) -> dict[str, Record]:
    """The records in a file, or those that another checkout of the package makes."""
    if path.is_file():
        return _read_records(path)
    with tempfile.TemporaryDirectory() as folder:
        output = Path(folder) / "records.jsonl"
        paths = [str(path.resolve()), str(HERE), str(HERE.parent / "tests")]
        arguments = [*options, "--output", str(output), "--unchecked"]
        code = f"import sys; sys.path[:0] = {paths}; import structure; structure.main({arguments})"
        subprocess.run([sys.executable, "-c", code], check=True, stdout=subprocess.DEVNULL)
        return _read_records(output)


def _rates(groups: dict[str, list[Record]]) -> None:
    header = ["entries", "count", "proved", "no nested sum", *(f"depth {d}" for d in DEPTHS)]
    row = table("Recurrences of the OEIS", [*header, "median (s)", "9 in 10 (s)"])
    for name, records in groups.items():
        depths = [
            min(r["depth"], 3) for r in records if r["depth"] is not None and "fault" not in r
        ]
        counts = [depths.count(depth) for depth in range(len(DEPTHS))]
        shares = (f"{100 * part / len(records):.1f}%" for part in (len(depths), sum(counts[:2])))
        seconds = sorted(record["seconds"] for record in records)
        times = statistics.median(seconds), seconds[(9 * len(seconds) - 1) // 10]
        row(name, len(records), *shares, *counts, *times)


def _listed(title: str, items: Iterable[str]) -> None:
    print(f"\n{title}: {', '.join(items) or 'none'}")


def report(
    entries: Sequence[Record], records: dict[str, Record], baseline: dict[str, Record] | None
) -> None:
    groups = defaultdict(list)
    for entry in sorted(entries, key=lambda entry: entry.get("structure", "")):
        groups[entry.get("structure", "unlabelled")].append(records[entry["id"]])
    groups["held out"] = [records[entry["id"]] for entry in entries if entry["position"] % 3 == 2]
    groups["all"] = [records[entry["id"]] for entry in entries]
    _rates({name: group for name, group in groups.items() if group})
    _listed("Faults", (f"{r['id']} ({r['fault']})" for r in groups["all"] if "fault" in r))
    if baseline is not None:
        pairs = [(r, baseline.get(r["id"], {}).get("depth")) for r in groups["all"]]
        pairs = [(record, old) for record, old in pairs if old is not None]
        print(f"\nThe baseline answered {len(pairs)}.")
        _listed("Lost", (r["id"] for r, _ in pairs if r["depth"] is None))
        _listed("Nested deeper", (r["id"] for r, old in pairs if (r["depth"] or 0) > old))


def main(argv: Sequence[str] | None = None) -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--data", type=Path, required=True, help="the folder of the samples")
    parser.add_argument("--slice", default=":", help="positions, as in Python: 0:300:3")
    parser.add_argument("--ids", nargs="*", default=[], help="only these entries")
    parser.add_argument("--timeout", type=float, default=10)
    parser.add_argument("--output", type=Path, help="JSON lines; entries that it has are not rerun")
    parser.add_argument("--baseline", type=Path, help="such a file, or a checkout to run")
    parser.add_argument("--unchecked", action="store_true", help="do not verify the formulas")
    args = parser.parse_args(argv)
    warnings.simplefilter("ignore")
    sample = json.loads((args.data / "oeis" / "sample.json").read_text(encoding="utf-8"))
    chosen = slice(*(int(part) if part else None for part in args.slice.split(":")))
    entries = [entry | {"position": i} for i, entry in enumerate(sample)][chosen]
    entries = [entry for entry in entries if not args.ids or entry["id"] in args.ids]
    records = _read_records(args.output) if args.output and args.output.exists() else {}
    for entry in entries:
        if entry["id"] not in records:
            records[entry["id"]] = solve(entry, args.timeout, not args.unchecked)
            if args.output:
                with args.output.open("a", encoding="utf-8") as file:
                    print(json.dumps(records[entry["id"]]), file=file)
    options = ["--data", str(args.data), "--slice", args.slice, "--timeout", str(args.timeout)]
    baseline = args.baseline and _baseline(args.baseline, [*options, "--ids", *args.ids])
    report(entries, records, baseline)
