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
OF_THE_PAPER = ("core", "solver", "growth", "import")
ON_SAMPLES = ("reading", "structure", "search")
PARTS = (*OF_THE_PAPER, "coupled", "limits", "summation", *ON_SAMPLES)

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


def using(checkout: Path) -> str:
    """Our package and the authors' have one name, so ours is put on the path only for our runs."""
    paths = [str(checkout / folder) for folder in ("", "tests", "benchmarks")]
    return f"import sys; sys.path[:0] = {paths}; "


def run(python: list[str], code: str, stdin: str | None = None, capture: bool = False) -> str:
    environment = {**os.environ, "OPENBLAS_NUM_THREADS": "1"}
    environment.pop("PYTHONDONTWRITEBYTECODE", None)  # an installed package is compiled
    output = subprocess.PIPE if capture else None
    command = [*python, "-c", code]
    done = subprocess.run(
        command, input=stdin, stdout=output, text=True, cwd=HERE, env=environment, check=True
    )
    return done.stdout.splitlines()[-1] if capture else ""


def core(python: list[str], checkout: Path, has_peer: bool, repeats: int) -> None:
    problems = run(python, using(checkout) + "import core; core.print_problems()", capture=True)

    def times(setup: str, side: str) -> dict[str, float]:
        code = f"{setup}import core; core.print_times({side!r}, {repeats})"
        return json.loads(run(python, code, problems, capture=True))

    peer = times("", "peer") if has_peer else {}
    columns = {
        "without ore_algebra": times(using(checkout) + WITHOUT_ORE, "ours"),
        "with": times(using(checkout), "ours with ore"),
    }
    header = ["input", "peer (s)", *(text for name in columns for text in (f"{name} (s)", "ratio"))]
    row = table("Solving with a given kernel", header)
    for name in json.loads(problems):
        cells = []
        for ours in columns.values():
            ratio = round(peer[name] / ours[name]) if name in peer and name in ours else "-"
            cells += [ours.get(name, "-"), ratio]
        row(name, peer.get(name, "-"), *cells)


def of_the_paper(part: str, python: list[str], checkout: Path, args: argparse.Namespace) -> None:
    if part == "core":
        core(python, checkout, bool(args.peer), args.repeats)
    elif part == "import":
        code = using(checkout) + IMPORT
        times = [float(run(python, code, capture=True)) for _ in range(args.repeats + 2)]
        table("Import", ["added to Sage's start (s)"])(statistics.median(times))
    else:
        setup = using(checkout) + WITHOUT_ORE * (part == "growth")
        run(python, f"{setup}import {part}; {part}.main({args.repeats})")


def options_of(part: str, args: argparse.Namespace) -> list[str]:
    options = []
    if args.data and part in (*ON_SAMPLES, "summation"):
        options += ["--data", str(args.data.resolve())]
    if args.baseline and part in ("structure", "search"):
        options += ["--baseline", str(args.baseline.resolve())]
    return options


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", help=f"any of {', '.join(PARTS)}; all by default")
    parser.add_argument("--peer", help="an interpreter that imports the authors' package, v0.3.0")
    parser.add_argument("--data", type=Path, help="the folder of the samples")
    parser.add_argument("--baseline", type=Path, help="another checkout, to run side by side")
    parser.add_argument("--repeats", type=int, default=3)
    args = parser.parse_args()
    if set(args.parts) - set(PARTS):
        parser.error(f"the parts are {', '.join(PARTS)}")
    python = shlex.split(args.peer or "") or [sys.executable]
    for part in args.parts or PARTS:
        if part in OF_THE_PAPER:
            of_the_paper(part, python, HERE.parent, args)
            if args.baseline:
                print("\nThe same for the baseline:", flush=True)
                of_the_paper(part, python, args.baseline.resolve(), args)
        elif part in ON_SAMPLES and not args.data:
            print(f"\nThe part {part} is left out: it needs --data.", flush=True)
        else:
            call = f"import {part}; {part}.main({options_of(part, args)})"
            run(python, using(HERE.parent) + WITHOUT_ORE + call)


if __name__ == "__main__":
    main()
