"""A proof as plain data. Nothing in it is trusted: :mod:`.checker` verifies every field."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from ...bases.sieved import Sieved
from ...operators.euclid import Operator
from ...operators.fields import Rational, Scalar
from ...operators.index import Index
from ...operators.latex import Typeset
from ...recurrences.term import Term
from ..formula.writer import Formula
from . import prose


@dataclass(frozen=True)
class Tail:
    """From ``k = start`` on, section ``section`` of the coefficients has ``term(k)*inner(k)``."""

    section: int
    term: Term
    start: int
    inner: Any  # a Derivation, a Recurrence or None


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


@dataclass(frozen=True)
class Derivation:
    """That ``recurrence`` annihilates a formula for all ``n >= valid_from``."""

    index: Index
    formula: Formula
    series: tuple[SeriesProof, ...]
    regular_from: int  # from here on the formula is the total of the series
    recurrence: Operator
    valid_from: int


@dataclass(frozen=True, repr=False)
class Proof(Typeset):
    """
    That a sum satisfies a recurrence, and equals ``right`` if that is given.

    Each side is a derivation for a sum, or a :class:`Recurrence`. Both satisfy ``recurrence``
    from ``start`` on, and ``initial_values`` are their common values from ``valid_from`` on.
    It prints as text, and ``latex`` typesets it.

    EXAMPLES::

        sage: from pseries_basis import *
        sage: proof = prove_identity("binomial(n,k)^2", "binomial(2*n,n)")
        sage: isinstance(proof, Proof), proof.initial_values, check_proof(proof)
        (True, (1,), True)
    """

    index: Index
    left: Any
    right: Any
    recurrence: Operator
    start: int
    valid_from: int
    initial_values: tuple[Scalar, ...]

    def _repr_(self) -> str:
        return prose.as_text(self)

    def _latex_(self) -> str:
        return prose.as_latex(self)
