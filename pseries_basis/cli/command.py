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
from ..notation.formats import FORMATS
from ..notation.term_files import decode, read_terms
from ..notation.terms import is_term_text
from .batch import find_sums_in_batch
from .job_files import PAUSE, arriving_jobs, jobs_in
from .questions import answer
from .style import Style

FOUND, NOT_FOUND, BAD_INPUT, FAILED, INTERRUPTED = 0, 1, 2, 3, 130
CUT_SHORT = 141  # a batch whose reader left; the shell reports SIGPIPE so
_STATUS = {"found": FOUND, "not found": NOT_FOUND, "bad input": BAD_INPUT, "failed": FAILED}
_STATUS |= {"proved": FOUND, "refuted": NOT_FOUND, "undecided": FAILED}

# The options that pass into a job as they are, and all those that describe one.
_PLAIN = ("kernel", "sum", "prove", "variable", "start", "all", "generating_function", "parameters")
_OF_ONE_JOB = ("equation", "initial", "terms", "offset", "latex", "proof", "format", *_PLAIN)
_MAY_BE_SIGNED = ("--initial", "--terms", "--kernel", "--sum", "--prove")


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="pseries-basis",
        description="Find a formula for a sequence, or the recurrence of a sum; prove an identity.",
        epilog="Exit status: 0 for an answer, 1 for none or a counterexample, 2 on bad input.",
        allow_abbrev=False,
    )
    add = parser.add_argument
    add("equation", nargs="?", help='a recurrence, such as "a(n) = a(n-1) + (n-1)*a(n-2)"')
    add("--initial", metavar="VALUES", help="its first values, such as 1,1")
    add("--terms", metavar="LIST|FILE", help="terms: a list, a b-file, a file with a list, or -")
    add("--offset", type=int, metavar="N", help="the index of the first value (default: 0)")
    add("--kernel", help='try only this kernel, such as "binomial(n,k)^2"')
    add("--timeout", type=float, default=30, metavar="SECONDS", help="for each job (default: 30)")
    add("--all", action="store_true", help="print the general solution of the equation")
    add("--generating-function", action="store_true", help="print that instead of a formula")
    add("--sum", metavar="TEXT", help="print the recurrence and any closed form of this sum")
    add("--prove", metavar="TEXT", help='prove or refute an identity, "left = right"')
    add("--start", type=int, metavar="N", help="the index from which the identity is claimed")
    add("--variable", metavar="NAME", help="the index of the sum or the identity (default: n)")
    add("--parameters", metavar="NAMES", help="names that are parameters, such as n2,cn")
    add("--format", type=str.lower, choices=FORMATS, help="print in this notation")
    add("--latex", action="store_true", help="print LaTeX")
    add("--json", action="store_true", help="print JSON")
    add("--proof", action="store_true", help="print the proof too")
    add("--batch", metavar="FILE", help="run the jobs in a file of JSON Lines, or a JSON array")
    add("--jobs", type=int, default=1, metavar="N", help="processes for --batch (default: 1)")
    add("--output", metavar="FILE", help="append the results of --batch here, and resume from it")
    add("--version", action="version", version=f"%(prog)s {VERSION}")
    return parser


def _arguments(argv: Sequence[str]) -> argparse.Namespace:
    """argparse would take a value or an equation that begins with a minus sign for an option."""
    options: list[str] = []
    signed = []
    for word in argv:
        if options and options[-1] in _MAY_BE_SIGNED and not word.startswith("--"):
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
    return is_term_text(text) and text != "-" and not os.path.exists(text)


def _job(args: argparse.Namespace) -> dict[str, object]:
    equation, source, offset = args.equation, args.terms, args.offset
    if equation is not None and source is None and (_is_list(equation) or os.path.isfile(equation)):
        equation, source = None, equation
    if all(given is None for given in (equation, source, args.sum, args.prove)):
        raise InputError("give an equation, --terms, --sum, --prove or --batch; see --help")
    terms = initial = None
    if source is not None:
        terms, first = read_terms(source if _is_list(source) else _read(source))
        if None not in (first, offset) and first != offset:
            raise InputError(f"the file starts at index {first}, but --offset is {offset}")
        offset = offset if first is None else first
    if args.initial is not None:
        listed = args.initial.strip().strip("[]").rstrip(", ")
        initial = listed.split("," if "," in listed else None)
    job = {"equation": equation, "terms": terms, "initial": initial, "offset": offset}
    return job | {name: getattr(args, name) for name in _PLAIN}


@contextmanager
def _unwinding_at_sigterm() -> Iterator[None]:
    """The default action would leave the workers running."""
    previous = signal.signal(signal.SIGTERM, lambda number, _: sys.exit(128 + number))
    try:
        yield
    finally:
        signal.signal(signal.SIGTERM, previous)


def _jobs(name: str) -> Iterator[object]:
    is_empty = True
    is_piped = name == "-" and sys.stdin is sys.__stdin__
    for job in arriving_jobs(sys.stdin.fileno()) if is_piped else jobs_in(_read(name)):
        is_empty &= job is PAUSE or not str(job).strip()
        yield job
    if is_empty:
        raise InputError(f"{name} has no jobs")


def _print(text: str) -> bool:
    """Whether the reader is still there: ``head`` leaves once it has enough."""
    try:
        print(text, flush=True)
    except BrokenPipeError:
        # Python flushes once more as it exits, and would complain then.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return False
    return True


def _batch(args: argparse.Namespace) -> int:
    for name in _OF_ONE_JOB:
        if getattr(args, name) not in (None, False):
            raise InputError(f"--batch takes no {name}; each line of its file describes a job")
    if args.jobs < 1 or not args.timeout >= 0:
        raise InputError("--jobs must be at least 1, and --timeout at least 0")
    processes, status = args.jobs if args.jobs > 1 else None, FOUND
    records = find_sums_in_batch(_jobs(args.batch), processes, args.output, args.timeout)
    with _unwinding_at_sigterm() if processes else nullcontext(), closing(records):
        for record in records:
            status = max(status, _STATUS[record["status"]])
            if not _print(json.dumps(record)):
                return CUT_SHORT
    return status


def _run(args: argparse.Namespace) -> int:
    if args.batch is not None:
        return _batch(args)
    if args.output is not None or args.jobs != 1:
        raise InputError("--output and --jobs go with --batch")
    if args.latex and args.format not in (None, "latex"):
        raise InputError("give either --latex or --format")
    style = Style(args.format, args.latex, args.proof, progress=None)
    status, data, text = answer(_job(args), args.timeout, style)
    _print(json.dumps(data) if args.json else text)
    return _STATUS[status]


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
        except TimeoutError as error:
            say(error)
            return NOT_FOUND if args.prove is None else FAILED  # there, 1 means a counterexample
        except (InputError, OSError) as error:
            say(error)
            return BAD_INPUT
        except NoSumFound as error:
            say(error)
            return NOT_FOUND
        except ArithmeticError as error:
            say(f"failed: {error}")
            return FAILED
