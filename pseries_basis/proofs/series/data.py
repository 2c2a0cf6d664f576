"""That an operator kills one series, as plain data."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass

from ...algebra.fields import Rational, Scalar
from ...bases.sieved import Sieved
from ...operators.euclid import Operator
from ...recurrences.recurrence import Recurrence
from ...recurrences.term import Term
from ..evidence import Evidence


@dataclass(frozen=True)
class Tail:
    """From ``k = start`` on, section ``section`` of the coefficients has ``term(k)*inner(k)``."""

    section: int
    term: Term
    start: int
    inner: Evidence | Recurrence | None


@dataclass(frozen=True)
class SeriesProof:
    """That ``operator`` kills a series. The sum has ``prefactor*series`` at ``n - shift``."""

    # The basis: P_0 = first, and P_(i+1) = slopes(i)*(x - roots(i))*P_i.
    roots: Sieved
    slopes: Sieved
    first: Scalar
    # The roots, with multiplicities, of P_(mk) at the next n divided by P_(mk).
    shift_quotient: tuple[tuple[Rational, int], ...]
    tails: tuple[Tail, ...]
    operator: Operator
    # equations[j][i] is the coefficient of P_(mk+j+i) in the image of P_(mk+j).
    equations: Mapping[int, Mapping[int, Rational]]
    # The first coefficients. They may differ from the tails below position ``irregular``.
    boundary: tuple[Scalar, ...]
    irregular: int
    prefactor: Term
    shift: int
    origin: int  # the formula numbers the terms of a section by k - origin
