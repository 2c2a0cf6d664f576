"""The corners of the limits on input: each call must end in time, and in little memory."""

from __future__ import annotations

import argparse
import resource
import warnings
from collections.abc import Callable, Sequence
from functools import partial

from measure import measure, table

import pseries_basis as ps

ADDRESS_SPACE = 4 * 2**30
OVERRUN, MEGABYTES = 1, 2000

STEEP = "a(n) = (n+1)^900*a(n-1) + a(n-150)"
DENSE = "a(n) = " + " + ".join(f"(n+{i})^990*a(n-{i})" for i in range(1, 201))
LONG = "a(n) = " + "7" * 90000 + "*(n+1)*a(n-1) + n^200*a(n-200)"
LATE = "(n-19990)^40*a(n) = (n+19990)^40*a(n-1) + (n-19990)*a(n-2)"
SYMBOLS = "a(n) = (n+r+s+t+u)^30*a(n-1) + (n+v)^9*a(n-100)"
SLOPES = "a(n) = n^300*a(n-60) + binomial(50*n,25*n)^9 + factorial(50*n) + 2^n*n^700"
WIDE = "(x+1)^790*E^200 - (x+2)^790*E - 1"
TRIPLE = "sum(sum(sum(binomial(n,i)^3*binomial(n+i,j)^3*binomial(j+n,k)^2, k,0,j), j,0,i), i,0,n)"
Call = Callable[..., object]

CALLS: dict[str, Call] = {
    "find: degree 900, order 150": partial(ps.find_sum, STEEP, [1] * 150),
    "find: 200 terms of degree 990": partial(ps.find_sum, DENSE, [1] * 200),
    "find: 90,000 digits, order 200": partial(ps.find_sum, LONG, [1] * 200),
    "find: a singularity at 19,990": partial(ps.find_sum, LATE, {0: 1, 1: 1, 19990: 1}),
    "find: five parameters": partial(ps.find_sum, SYMBOLS, [1] * 100),
    "find: steep right-hand side": partial(ps.find_sum, SLOPES, [1] * 60),
    "find: no initial values": partial(ps.find_sum, STEEP),
    "find: 200 terms of 60,000 digits": partial(ps.find_sum, [7**70000 + i**i for i in range(200)]),
    "find: 100,000 added terms": partial(ps.find_sum, "a(n) = a(n-1)" + "+n" * 10**5, [1]),
    "solve: all routes": partial(ps.definite_sum_solutions, STEEP),
    "solve: 200 sections": partial(ps.definite_sum_solutions, WIDE, "binomial(n,k)^200"),
    "solve: coupled": partial(ps.definite_sum_solutions, SYMBOLS, "binomial(n,k)^9", coupled=True),
    "solve: four levels": partial(ps.definite_sum_solutions, SLOPES, "binomial(n,k)^2", depth=4),
    "factor": partial(ps.factor_operator, WIDE, "binomial(n,k)^3"),
    "matrix": lambda timeout: ps.BinomialBasis(50).recurrence(WIDE, 200, timeout=timeout),
    "terms": lambda timeout: ps.Recurrence(STEEP, [1] * 150).terms(20000, timeout=timeout),
    "prove: power 150": partial(ps.prove_identity, *["binomial(n,k)^150*(k+1)"] * 2),
    "prove: slope 50": partial(ps.prove_identity, *["binomial(50*n,49*k)*binomial(n+47*k,k)"] * 2),
    "prove: a late difference": partial(ps.prove_identity, "2^n + binomial(n,990)*n!^9", "2^n"),
    "prove: parameters": partial(
        ps.prove_identity, *["sum(binomial(n,k)^9*(k+r+s+t)^20*u^k, k, 0, n)"] * 2
    ),
    "prove: two parameters": partial(
        ps.prove_identity, *["sum(binomial(n,k)^9*binomial(n+r,k)^3*u^k, k, 0, n)"] * 2
    ),
    "prove: a triple sum": partial(ps.prove_identity, TRIPLE, TRIPLE),
}


def _outcome(call: Call, timeout: float) -> str:
    resource.setrlimit(resource.RLIMIT_AS, (ADDRESS_SPACE, ADDRESS_SPACE))
    try:
        return type(call(timeout=timeout)).__name__
    except (ps.InputError, ps.NoSumFound, TimeoutError) as error:
        return f"{type(error).__name__}: {str(error)[:50]}"


def main(argv: Sequence[str] | None = None) -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--timeout", type=float, default=3)
    parser.add_argument("--only", default="", help="the calls whose names contain this")
    args, _ = parser.parse_known_args(argv)
    warnings.simplefilter("ignore")
    title = f"The corners of the limits, with timeout={args.timeout:g}"
    row = table(title, ["call", "time (s)", "peak (MB)", "within bounds", "outcome"])
    for name, call in CALLS.items():
        if args.only in name:
            seconds, peak, outcome = measure(partial(_outcome, call, args.timeout), str, 1)
            is_within = seconds < args.timeout + OVERRUN and peak < MEGABYTES
            row(name, seconds, round(peak), "yes" if is_within else "NO", outcome)


if __name__ == "__main__":
    main()
