"""The command ``pseries-basis``."""

from __future__ import annotations

import argparse
import json
import os
import re
import signal
import sys
import warnings
from collections.abc import Iterator, Sequence
from contextlib import closing, contextmanager, nullcontext
from pathlib import Path

from .._version import VERSION
from ..errors import InputError, NoSumFound
from ..notation.term_files import decode, read_terms
from ..sums.definite_sum import DefiniteSum
from .batch import find_sums_in_batch, search

FOUND, NOT_FOUND, BAD_INPUT, FAILED, INTERRUPTED = 0, 1, 2, 3, 130
_STATUS = {"found": FOUND, "not found": NOT_FOUND, "bad input": BAD_INPUT, "failed": FAILED}


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="pseries-basis",
        description="Find a definite sum for a sequence, from its recurrence or from its terms.",
        epilog="Exit status: 0 if a sum is found, 1 if not, 2 on bad input.",
        allow_abbrev=False,
    )
    add = parser.add_argument
    add("equation", nargs="?", help='a recurrence, such as "a(n) = a(n-1) + (n-1)*a(n-2)"')
    add("--initial", metavar="VALUES", help="its first values, such as 1,1")
    add("--terms", metavar="LIST|FILE", help="terms: a list, a b-file, a file with a list, or -")
    add("--offset", type=int, metavar="N", help="the index of the first value (default: 0)")
    add("--kernel", help='try only this kernel, such as "binomial(n,k)^2"')
    add(
        "--timeout", type=float, default=30, metavar="SECONDS", help="for each search (default: 30)"
    )
    add("--latex", action="store_true", help="print LaTeX")
    add("--json", action="store_true", help="print JSON")
    add("--proof", action="store_true", help="print the proof too")
    add("--batch", metavar="FILE", help="run the jobs in a file of JSON Lines")
    add("--jobs", type=int, default=1, metavar="N", help="processes for --batch (default: 1)")
    add("--output", metavar="FILE", help="append the results of --batch here, and resume from it")
    add("--version", action="version", version=f"%(prog)s {VERSION}")
    return parser


def _arguments(argv: Sequence[str]) -> argparse.Namespace:
    """argparse would take a value or an equation that begins with a minus sign for an option."""
    options: list[str] = []
    signed = []
    for word in argv:
        if options[-1:] in (["--initial"], ["--terms"], ["--kernel"]) and not word.startswith("--"):
            options[-1] += f"={word}"
        elif re.match(r"-(?!-|h$|[0-9.]*$)", word):
            signed.append(word)
        else:
            options.append(word)
    separator = ["--"] * bool(signed and "--" not in options)
    return _parser().parse_args(options + separator + signed)


def _read(name: str) -> str:
    try:
        return decode(sys.stdin.buffer.read() if name == "-" else Path(name).read_bytes())
    except OSError as error:
        raise InputError(f"cannot read {name}: {error.strerror}") from None


def _is_list(text: str) -> bool:
    return not re.search("[A-Za-z]", text) and text != "-" and not os.path.exists(text)


def _job(args: argparse.Namespace) -> dict[str, object]:
    equation, source, offset = args.equation, args.terms, args.offset
    if equation is not None and source is None and (_is_list(equation) or os.path.isfile(equation)):
        equation, source = None, equation
    if equation is None and source is None:
        raise InputError("give an equation, --terms or --batch; see --help")
    terms = initial = None
    if source is not None:
        terms, first = read_terms(source if _is_list(source) else _read(source))
        if None not in (first, offset) and first != offset:
            raise InputError(f"the file starts at index {first}, but --offset is {offset}")
        offset = offset if first is None else first
    if args.initial is not None:
        listed = args.initial.strip().strip("[]").rstrip(", ")
        initial = listed.split("," if "," in listed else None)
    job = {"equation": equation, "terms": terms, "initial": initial, "kernel": args.kernel}
    return {**job, "offset": offset or 0}


def _report(found: DefiniteSum, args: argparse.Namespace) -> str:
    show = (lambda value: value._latex_()) if args.latex else repr
    extras = {"latex": show(found)} if args.latex else {}
    if args.proof and found.proved:
        extras["proof"] = show(found.proof())
    elif args.proof:
        warnings.warn(
            "a sum that was fitted to terms is a conjecture, and has no proof", stacklevel=1
        )
    if args.json:
        return json.dumps(found.as_dict() | extras)
    return show(found) + (f"\n\n{extras['proof']}" if "proof" in extras else "")


@contextmanager
def _unwinding_at_sigterm() -> Iterator[None]:
    """The default action would leave the workers running."""
    previous = signal.signal(signal.SIGTERM, lambda number, _: sys.exit(128 + number))
    try:
        yield
    finally:
        signal.signal(signal.SIGTERM, previous)


def _batch(args: argparse.Namespace) -> int:
    for name in ("equation", "initial", "terms", "offset", "kernel", "latex", "proof"):
        if getattr(args, name) not in (None, False):
            raise InputError(f"--batch takes no {name}; each line of its file describes a job")
    if args.jobs < 1 or not args.timeout >= 0:
        raise InputError("--jobs must be at least 1, and --timeout at least 0")
    lines, status = _read(args.batch).split("\n"), FOUND
    if not any(map(str.strip, lines)):
        raise InputError(f"{args.batch} has no jobs")
    processes = args.jobs if args.jobs > 1 else None
    records = find_sums_in_batch(lines, processes, args.output, args.timeout)
    with _unwinding_at_sigterm() if processes else nullcontext(), closing(records):
        for record in records:
            print(json.dumps(record), flush=True)
            status = max(status, _STATUS[record["status"]])
    return status


def _run(args: argparse.Namespace) -> int:
    if args.batch is not None:
        return _batch(args)
    if args.output is not None or args.jobs != 1:
        raise InputError("--output and --jobs go with --batch")
    print(_report(search(_job(args), args.timeout, progress=None), args))
    return FOUND


def main(argv: Sequence[str] | None = None) -> int:
    args = _arguments(sys.argv[1:] if argv is None else argv)

    def say(message: object) -> None:
        print(f"pseries-basis: {message}", file=sys.stderr)

    with warnings.catch_warnings():
        warnings.showwarning = lambda message, *_, **__: say(f"warning: {message}")
        try:
            return _run(args)
        except KeyboardInterrupt as error:
            say(str(error) or "interrupted")
            return INTERRUPTED
        except (InputError, OSError) as error:
            say(error)
            return BAD_INPUT
        except NoSumFound as error:
            say(error)
            return NOT_FOUND
        except ArithmeticError as error:
            say(f"failed: {error}")
            return FAILED
