"""Coupled sections, and annihilators of solutions with parameters. Each should take under 2 s."""

from __future__ import annotations

import argparse
import time
from collections.abc import Callable, Sequence

from measure import table

import pseries_basis as ps

SQUARE, CUBE, FOURTH = (f"binomial(n,k)^{power}" for power in (2, 3, 4))
APERY_KERNEL = "binomial(n,k)*binomial(n+k,2*k)"
FRANEL = "(n+2)^2*E^2 - (7*n^2+21*n+16)*E - 8*(n+1)^2"
LEGENDRE = "(n+2)*E^2 - (2*n+3)*t*E + (n+1)"
Q_SQUARE = ps.ProductBasis([ps.QBinomialBasis()] * 2)

COUPLED = [
    (FRANEL, CUBE),
    (FRANEL, APERY_KERNEL),
    (FRANEL, "binomial(n,k)^4"),
    ("(n+2)^2*E^2 - (11*n^2+33*n+25)*E - (n+1)^2", CUBE),
    ("(n+2)^3*E^2 - (2*n+3)*(17*n^2+51*n+39)*E + (n+1)^3", CUBE),
    ("(n+4)*E^2 - (2*n+5)*E - 3*(n+1)", CUBE),
    (LEGENDRE, "binomial(n+k,2*k)"),
    (LEGENDRE, CUBE),
    (LEGENDRE, APERY_KERNEL),
    ("E^2 - t*E + (n+1)", SQUARE),
    ("(n+2)*E^2 - (2*n+3+b-t)*E + (n+1+b)", SQUARE),
    ("E^2 - sqrt(2)*t*E + (n+1)", SQUARE),
    ("E^3 - t*E + (n+1)", CUBE),
    ("E^3 - t*E + (n+1)", APERY_KERNEL),
    ("E^3 - t*E + (n+s)", CUBE),
    ("(n+3)*E^3 - t*(2*n+1)*E^2 + E - (n+1)", FOURTH),
    ("(n+2)*E^2 - (2*n+3+b-t)*E + (n+1+b)", FOURTH),
    ("(n+4)*E^4 - t*E^2 + (n+1)", CUBE),
    ("E^4 - t*E + (n+1)", FOURTH),
    ("E^6 - t*E + (n+1)", SQUARE),
    ("E^6 - t*E + (n+1)", CUBE),
    ("E^2 - E - q^n", Q_SQUARE),
    ("(1 - x^2)^2*(Dx^2 - t*x)", ps.LegendreBasis()),
    ("(1 - x^2)*(Dx - t)", ps.JacobiBasis("a", "b")),
]

# The recurrences of these sums are solved with the options given.
PLANTED = [
    (f"t^k*{CUBE}", CUBE, {"coupled": True}),
    (f"t^k*{CUBE}", FOURTH, {"coupled": True}),
    (f"t^k*{SQUARE}*(binomial(n,k) + binomial(n,k+1))", CUBE, {"coupled": True}),
    ("binomial(n,k)^5", "binomial(n,k)", {"depth": 2}),
    (f"{SQUARE}*binomial(k,j)^3", "binomial(n,k)", {"depth": 2}),
    (f"{SQUARE}*binomial(2*k,k)", SQUARE, {"depth": 2, "coupled": True}),
]

# Each sum is a solution of a left multiple of its operator, which its annihilator must undo.
ANNIHILATED = [
    ("t^k", SQUARE),
    ("t^k", CUBE),
    ("t^k", FOURTH),
    ("t^k", "binomial(n,k)^2*binomial(n+k,k)^2"),
    ("t^k*binomial(2*k,k)", CUBE),
    ("t^k*binomial(a,k)", CUBE),
    ("t^k*binomial(2*k,k)", APERY_KERNEL),
    ("t^k*binomial(a,k)", SQUARE),
    ("t^k*binomial(a,k)*binomial(b,k)", "binomial(n,k)"),
]


def _timed(work: Callable[..., object], *arguments: object, **keywords: object) -> tuple:
    start = time.process_time()
    result = work(*arguments, **keywords)
    return time.process_time() - start, result


def main(argv: Sequence[str] | None = None) -> None:
    argparse.ArgumentParser(description=__doc__).parse_args(argv)
    ps.definite_sum_solutions("E - t", SQUARE, coupled=True)  # so that no lazy import is timed
    row = table("Coupled sections", ["operator", "basis", "sums", "series", "CPU (s)"])
    for operator, basis in COUPLED:
        seconds, found = _timed(ps.definite_sum_solutions, operator, basis, coupled=True)
        row(f"`{operator}`", f"`{basis}`", len(found), len(found.series()), seconds)
    row = table("Recurrences of sums", ["summand", "basis", "options", "sums", "CPU (s)"])
    for summand, kernel, options in PLANTED:
        operator = ps.DefiniteSum(summand).annihilator()
        seconds, found = _timed(ps.definite_sum_solutions, operator, kernel, **options)
        row(f"`{summand}`", f"`{kernel}`", ", ".join(options), len(found), seconds)
    header = ["summand", "order", "solving (s)", "annihilator (s)"]
    row = table("Annihilators of solutions with parameters", header)
    for coefficient, kernel in ANNIHILATED:
        least = ps.DefiniteSum(f"{coefficient}*{kernel}").annihilator()
        multiple = ps.Recurrence("E - n").operator() * least
        solving, (s, *_) = _timed(ps.definite_sum_solutions, multiple, kernel)
        seconds, found = _timed(s.annihilator)
        assert found == least
        row(f"`{coefficient}*{kernel}`", found.order(), solving, seconds)


if __name__ == "__main__":
    main()
