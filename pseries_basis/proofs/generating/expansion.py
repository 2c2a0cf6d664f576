"""
A function given by standard series, one inside another, and its coefficient as a sum over indices.

Each series has one index ``i >= 0``, and each index costs some powers of ``x``. The coefficient of
``x^n`` is the total, over the indices that cost ``n``, of the product of the series' coefficients.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from functools import reduce

from ...algebra.fields import Field, Rational, Scalar
from ...algebra.index import Index
from ...formulas import forms
from ...formulas.forms import Form
from ...recurrences.generating.residual import Function
from .gammas import GammaTerm


class Expansion(ABC):
    """A power series, or the numbers ``[t^n] H(t)*phi(t)^n``, with a coefficient in closed form."""

    @property
    @abstractmethod
    def degrees(self) -> tuple[int, ...]:
        """What each index costs. All are positive."""

    @abstractmethod
    def validate(self) -> None:
        """Raise ``InvalidProof`` unless the data mean what the other methods take them to."""

    @abstractmethod
    def term(self, ring: Field, n: Form, indices: Sequence[Form]) -> GammaTerm:
        """The term of the coefficient. It is 0 where it is regular and an index is negative."""

    @abstractmethod
    def functions(self, index: Index) -> tuple[list[Function], Rational]:
        """Functions that add up to ``H``, and ``phi``."""

    @abstractmethod
    def coefficient(self, index: Index, n: int, power: int) -> Scalar:
        """The coefficient of ``t^power`` in ``H*phi^n``, by arithmetic on series."""


@dataclass(frozen=True)
class Copy:
    """``scale*t^shift`` times an expansion."""

    scale: Scalar
    shift: int
    expansion: Expansion

    def coefficient(self, index: Index, n: int) -> Scalar:
        if n < self.shift:
            return index.field.zero()
        return self.scale * self.expansion.coefficient(index, n, n - self.shift)


def precision_for(power: int) -> int:
    """A number of terms that reaches past the power, and serves many, so that a cache can."""
    return 16 << (int(power) // 16).bit_length()


def combined(weights: Sequence[int], parts: Sequence[Form], zero: Form) -> Form:
    """A linear combination of forms."""
    return reduce(forms.plus, (forms.times(f, w) for w, f in zip(weights, parts) if w), zero)


def constant_like(form: Form, value: Scalar) -> Form:
    return (*[0] * (len(form) - 1), value)
