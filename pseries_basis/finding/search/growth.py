"""What the growth of an operator's solutions, or of mere terms, says about a summand."""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction
from functools import cached_property
from math import log

from ...algebra import fields
from ...algebra.fields import Polynomial, Scalar
from ...algebra.index import Index
from ...operators.euclid import Operator
from ...recurrences.local_types import edges

ENOUGH_TERMS = 20
SLOW = 1.3  # the ratio of consecutive terms


class Growth:
    """
    Solutions grow like ``n!^slope * root^n``, for the slopes of the Newton polygon.

    A sum grows like its summand at a critical point ``k = t*n``. If the factorials are balanced
    in ``k``, all those points give one slope. If not, they give several slopes, or a fractional
    one, or a root that is multiple.
    """

    def __init__(self, index: Index, operator: Operator) -> None:
        self.index, self.order = index, len(operator) - 1
        self.characteristic: dict[int, Polynomial] = dict(edges(index, operator))
        top = int(operator[-1].degree())
        self.steepest = max(
            (
                Fraction(int(p.degree()) - top, self.order - i)
                for i, p in enumerate(operator[:-1])
                if p
            ),
            default=Fraction(0),
        )

    @cached_property
    def is_balanced(self) -> bool | None:
        """Whether a summand must be balanced, or must not be; ``None`` if it may be either."""
        whole = [p for p in self.characteristic.values() if p.degree() == self.order]
        if not whole:
            return False
        return whole[0].gcd(whole[0].derivative()).degree() == 0 or None

    def allows_prefactor(self, degree: int) -> bool:
        """Whether the term at ``k = 0`` may grow like ``n!^degree``."""
        return degree == self.steepest if self.is_balanced else degree <= self.steepest

    def is_root(self, slope: int, z: Scalar) -> bool:
        return slope in self.characteristic and not self.characteristic[slope](z)


def are_too_small(terms: Sequence[Scalar]) -> bool:
    """
    Whether these are integers that seem to grow less than exponentially, as the primes do.

    If such a sequence has a recurrence at all, it has one with constant coefficients (Pólya and
    Carlson). So no elaborate sum is likely to give it.
    """
    if len(terms) < ENOUGH_TERMS or any(fields.as_integer(term) is None for term in terms):
        return False
    sizes = [abs(fields.as_integer(term) or 0) for term in terms]
    half = len(sizes) // 2
    return log(max(sizes) + 1) - log(max(sizes[:half]) + 1) < (len(sizes) - half) * log(SLOW)
