"""
Run the benchmarks and print them as Markdown. docs/performance.md describes the method.

This script needs no Sage. It starts each part in the interpreter under test.
"""

from __future__ import annotations

import argparse
import json
import os
import shlex
import statistics
import subprocess
import sys
from pathlib import Path

from measure import table

HERE = Path(__file__).resolve().parent
PARTS = ("core", "solver", "growth", "import", "search")

# Our package and the authors' have one name, so ours is put first on the path only for our runs.
OURS = f"import sys; sys.path[:0] = {[str(HERE.parent), str(HERE.parent / 'tests')]}; "
WITHOUT_ORE = "sys.modules['ore_algebra'] = None; "

IMPORT = """
import time
try:
    import sage.all
except ImportError:
    import sage.all__sagemath_symbolics
start = time.perf_counter()
import pseries_basis
print(time.perf_counter() - start)
"""


def run(python: list[str], code: str, stdin: str | None = None, capture: bool = False) -> str:
    environment = {**os.environ, "OPENBLAS_NUM_THREADS": "1"}
    environment.pop("PYTHONDONTWRITEBYTECODE", None)  # an installed package is compiled
    output = subprocess.PIPE if capture else None
    command = [*python, "-c", code]
    done = subprocess.run(
        command, input=stdin, stdout=output, text=True, cwd=HERE, env=environment, check=True
    )
    return done.stdout.splitlines()[-1] if capture else ""


def core(python: list[str], has_peer: bool, repeats: int) -> None:
    problems = run(python, OURS + "import core; core.print_problems()", capture=True)

    def times(setup: str, side: str) -> dict[str, float]:
        code = f"{setup}import core; core.print_times({side!r}, {repeats})"
        return json.loads(run(python, code, problems, capture=True))

    peer = times("", "peer") if has_peer else {}
    columns = {
        "without ore_algebra": times(OURS + WITHOUT_ORE, "ours"),
        "with": times(OURS, "ours with ore"),
    }
    header = ["input", "peer (s)", *(text for name in columns for text in (f"{name} (s)", "ratio"))]
    row = table("Solving with a given kernel", header)
    for name in json.loads(problems):
        cells = []
        for ours in columns.values():
            ratio = round(peer[name] / ours[name]) if name in peer and name in ours else "-"
            cells += [ours.get(name, "-"), ratio]
        row(name, peer.get(name, "-"), *cells)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", help=f"any of {', '.join(PARTS)}; all by default")
    parser.add_argument("--peer", help="an interpreter that imports the authors' package, v0.3.0")
    parser.add_argument("--sequences", type=Path, help="a JSON file of sequences for the search")
    parser.add_argument("--repeats", type=int, default=3)
    args = parser.parse_args()
    if set(args.parts) - set(PARTS):
        parser.error(f"the parts are {', '.join(PARTS)}")
    python, parts = shlex.split(args.peer or "") or [sys.executable], args.parts or PARTS
    if "core" in parts:
        core(python, bool(args.peer), args.repeats)
    if "solver" in parts:
        run(python, f"{OURS}import solver; solver.main({args.repeats})")
    if "growth" in parts:
        run(python, f"{OURS}{WITHOUT_ORE}import growth; growth.main({args.repeats})")
    if "import" in parts:
        times = [float(run(python, OURS + IMPORT, capture=True)) for _ in range(args.repeats + 2)]
        table("Import", ["added to Sage's start (s)"])(statistics.median(times))
    if "search" in parts:
        path = str(args.sequences.resolve()) if args.sequences else None
        run(python, f"{OURS}{WITHOUT_ORE}import search; search.main({path!r})")


if __name__ == "__main__":
    main()
