"""
The reach and the speed of ``find_sum`` where a summand must be searched for.

The data folder holds ``oeis/sums.json``, ``oeis/sequences.json`` and ``calabi-yau.json``. Every
third entry of each was held out while the search was tuned; ``reach`` only groups the results.
Each formula is added up by the tests' oracle, and each proof is checked, off the clock. The part
``sample`` is ``structure.py``, and runs only when it is named.
"""

from __future__ import annotations

import argparse
import json
import statistics
import subprocess
import sys
import time
import warnings
from collections import defaultdict
from collections.abc import Iterable, Sequence
from fractions import Fraction
from pathlib import Path
from typing import Any, NamedTuple

import structure
from measure import Measurement, table
from oracle import operator_text
from summands import planted_sums
from surds import add_up_with_roots

from pseries_basis import DefiniteSum, NoSumFound, check_proof, find_sum

HERE = Path(__file__).resolve().parent
TERMS = 200
CHECKED_BY_DEPTH = (24, 24, 14, 10, 8, 8, 8)

# Sequences that have, as far as we know, no formula of the kinds that are sought.
HOPELESS = {
    "order 2, factorial growth": {"source": "a(n) = (n^2+3)*a(n-1) - a(n-2)", "initial": [1, 7]},
    "order 2": {
        "source": "(n+1)^2*a(n+1) = (5*n^2+3*n+7)*a(n) + 2*n^2*a(n-1)",
        "initial": [1, 7],
    },
    "order 3": {
        "source": "(n+2)^2*a(n) = (n^2+3)*a(n-1) + 2*a(n-2) + (n^2+5)*a(n-3)",
        "initial": [1, 2, 9],
    },
    "order 4": {
        "source": "n^2*a(n) = (3*n^2+1)*a(n-1) + (n+7)*n*a(n-2) - (2*n^2+5)*a(n-3) + n^2*a(n-4)",
        "initial": [1, 4, 2, 9],
    },
    "primes": {"source": [p for p in range(2, 200) if all(p % d for d in range(2, p))]},
    "noisy powers of 2": {"source": [(n**7 + 3) % 1009 + 2**n for n in range(40)]},
}

Entry = dict[str, Any]


class Outcome(NamedTuple):
    position: int
    seconds: float
    depth: int | None = None
    text: str = ""
    is_wrong: bool = False

    @property
    def is_found(self) -> bool:
        return self.depth is not None and not self.is_wrong

    @property
    def is_single(self) -> bool:
        return self.is_found and self.depth in (0, 1)


def _entries(args: argparse.Namespace, name: str) -> list[Entry]:
    listed = json.loads((args.data / name).read_text(encoding="utf-8"))
    return [entry | {"position": i} for i, entry in enumerate(listed)]


def _outcome(args: argparse.Namespace, entry: Entry, question: Entry) -> Outcome:
    """The entry has the ``terms`` from its ``offset`` on, against which the answer is checked."""
    start = time.perf_counter()
    try:
        found = find_sum(**question, timeout=args.timeout)
    except NoSumFound:
        found = None
    outcome = Outcome(entry["position"], time.perf_counter() - start)
    if found is not None:
        depth = max(len(term["limits"]) for term in found.as_dict()["terms"])
        terms = [
            (n, t) for n, t in enumerate(entry["terms"], entry["offset"]) if n >= found.valid_from
        ]
        checked = terms[: CHECKED_BY_DEPTH[depth]] + terms[-1:] * (depth < 2)
        is_right = all(add_up_with_roots(found, n) == Fraction(term) for n, term in checked)
        if "initial" in question and not args.unchecked:
            is_right = is_right and found.proved and bool(check_proof(found.proof()))
        outcome = outcome._replace(depth=depth, text=found.format("sage"), is_wrong=not is_right)
    if args.verbose or outcome.is_wrong:
        answer = "WRONG " * outcome.is_wrong + (outcome.text or "none")
        print(f"{entry['position']} {entry['id']}: {answer} ({outcome.seconds:.2f} s)", flush=True)
    return outcome


def _from_terms(args: argparse.Namespace, entry: Entry) -> Outcome:
    return _outcome(args, entry, {"source": entry["terms"], "offset": entry["offset"]})


def _question(entry: Entry) -> Entry:
    """The recurrence, with the fewest values that define the sequence."""
    texts = [
        "+".join(f"({c})*n^{i}" for i, c in enumerate(p)) or "0" for p in entry["coefficients"]
    ]
    irregular = max(entry["valid_from"] - entry["offset"], 0)
    # An equation that fails at first needs a further value to confirm it.
    count = irregular + len(texts) - 1 + bool(irregular)
    source = entry.get("recurrence_as_typed") or operator_text(texts)
    return {"source": source, "initial": entry["terms"][:count], "offset": entry["offset"]}


def _share(count: int, total: int) -> str:
    return f"{count} ({100 * count / total:.0f}%)"


def _rates(title: str, groups: dict[str, list[Outcome]]) -> None:
    header = ["entries", "count", "a formula", "no nested sum", "wrong", "median (s)", "most (s)"]
    row = table(title, header)
    everything = [outcome for group in groups.values() for outcome in group]
    held_out = [outcome for outcome in everything if outcome.position % 3 == 2]
    for name, group in (groups | {"held out": held_out, "all": everything}).items():
        if group:
            found = _share(sum(outcome.is_found for outcome in group), len(group))
            single = _share(sum(outcome.is_single for outcome in group), len(group))
            wrong, seconds = sum(o.is_wrong for o in group), [o.seconds for o in group]
            row(name, len(group), found, single, wrong, statistics.median(seconds), max(seconds))


def published_sums(args: argparse.Namespace) -> None:
    entries = [e for e in _entries(args, "oeis/sums.json")[args.slice] if e["depth"] == 1]
    outcomes, ratios = [], []
    for entry in entries:
        published = DefiniteSum(entry["sum"])
        terms = [str(published(n)) for n in range(entry["offset"], entry["offset"] + TERMS)]
        outcomes.append(outcome := _from_terms(args, entry | {"terms": terms}))
        if outcome.is_found:
            ratios.append(len(outcome.text.replace(" ", "")) / len(entry["sum"].replace(" ", "")))
    _rates(f"Published single sums, from {TERMS} terms", {"all": outcomes})
    if ratios:
        short = _share(sum(ratio <= 1.5 for ratio in ratios), len(ratios))
        print(
            f"\nLength to published: median {statistics.median(ratios):.2f}; at most 1.5: {short}"
        )


def calabi_yau(args: argparse.Namespace) -> None:
    groups = defaultdict(list)
    entries = _entries(args, "calabi-yau.json")[args.slice]
    for entry in sorted(entries, key=lambda entry: len(entry["coefficients"])):
        order = len(entry["coefficients"]) - 1
        if not args.orders or order in args.orders:
            groups[f"order {order}"].append(_outcome(args, entry, _question(entry)))
    _rates("Calabi-Yau recurrences", groups)


def rational_kernels(args: argparse.Namespace) -> None:
    entries = [e for e in _entries(args, "oeis/sequences.json") if e["reach"] == "rational"]
    outcomes = [_outcome(args, entry, _question(entry)) for entry in entries[args.slice]]
    _rates("Kernels that are rational in n", {"all": outcomes})


def planted(args: argparse.Namespace) -> None:
    groups = defaultdict(list)
    for position, drawn in list(enumerate(planted_sums(args.planted, args.seed)))[args.slice]:
        terms = list(map(str, drawn.terms(TERMS)))
        # None of these was seen in tuning, so none is set apart.
        entry = {"id": str(drawn), "position": 3 * position, "offset": 1, "terms": terms}
        groups[drawn.kind].append(_from_terms(args, entry))
    _rates(f"Planted summands, from {TERMS} terms", groups)


def _times(checkout: Path, questions: Iterable[Entry], in_one_session: bool) -> list[Measurement]:
    paths = [str(checkout.resolve()), str(HERE)]
    code = f"import sys; sys.path[:0] = {paths}; import search_times as s; s.main({in_one_session})"
    text = json.dumps(list(questions))
    done = subprocess.run(
        [sys.executable, "-c", code], input=text, text=True, check=True, stdout=subprocess.PIPE
    )
    return [Measurement(*result) for result in json.loads(done.stdout.splitlines()[-1])]


def speed(args: argparse.Namespace) -> None:
    entries = _entries(args, "oeis/sequences.json")
    tuned = [_question(e) for e in entries if e["reach"] in ("polynomial", "prefactor")]
    groups = [("polynomial kernels, in one session", tuned, True)]
    groups += [("the same, each in a new process", tuned, False)]
    groups += [(f"no formula, {name}", [question], False) for name, question in HOPELESS.items()]
    header = ["questions", "checkout", "count", "found", "median (s)", "most (s)", "most (MB)"]
    row = table("Speed", [*header, "median to baseline's"])
    for name, questions, in_one_session in groups:
        base = None
        for label, checkout in (("baseline", args.baseline), ("this", HERE.parent)):
            if checkout is not None and questions[args.slice]:
                results = _times(checkout, questions[args.slice], in_one_session)
                seconds = [result.seconds for result in results]
                median, memory = statistics.median(seconds), max(r.megabytes for r in results)
                found = sum(result.summary for result in results)
                ratio = median / base if base else "-"
                row(name, label, len(results), found, median, max(seconds), round(memory), ratio)
                base = median


def sample(args: argparse.Namespace) -> None:
    bounds = (args.slice.start, args.slice.stop, args.slice.step)
    positions = ":".join("" if bound is None else str(bound) for bound in bounds)
    structure.main(["--data", str(args.data), "--slice", positions, "--timeout", str(args.timeout)])


PARTS = {
    "sums": published_sums,
    "calabi-yau": calabi_yau,
    "rational": rational_kernels,
    "speed": speed,
    "planted": planted,
    "sample": sample,
}


def _slice(text: str) -> slice:
    return slice(*(int(part) if part else None for part in text.split(":")))


def main(argv: Sequence[str] | None = None) -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    add = parser.add_argument
    add("parts", nargs="*", help=f"any of {', '.join(PARTS)}")
    add("--data", type=Path, required=True, help="the folder of the samples")
    add("--baseline", type=Path, help="another checkout, to time side by side")
    add("--slice", type=_slice, default=slice(None), help="positions, as in Python: 0:60:3")
    add("--orders", type=int, nargs="*", help="only Calabi-Yau recurrences of these orders")
    add("--planted", type=int, default=1000, help="how many summands to plant")
    add("--seed", type=int, default=0)
    add("--timeout", type=float, default=10)
    add("--unchecked", action="store_true", help="do not check the proofs")
    add("--verbose", action="store_true", help="print every answer")
    args = parser.parse_args(argv)
    if set(args.parts) - set(PARTS):
        parser.error(f"the parts are {', '.join(PARTS)}")
    warnings.simplefilter("ignore")
    sys.set_int_max_str_digits(0)
    for part in args.parts or [name for name in PARTS if name != "sample"]:
        PARTS[part](args)
