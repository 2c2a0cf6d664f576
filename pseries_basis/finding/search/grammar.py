"""The user's say in which sums are looked for."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from ...algebra.fields import Field
from ...errors import InputError
from ...formulas.tree import Node
from ...formulas.values import field_for
from ...notation.entrance import read_expression, scalars, whole_number
from .factors import Linear, Product


@dataclass(frozen=True)
class Grammar:
    """
    Which sums :func:`find_sum` looks for.

    INPUT:

    - ``max_power`` -- of each factor of a kernel
    - ``max_stride`` -- the largest multiple of ``k`` in a binomial or a factorial
    - ``max_slope`` -- the largest multiple of ``n`` there
    - ``max_offset`` -- the largest shift of the index, and the largest ``|c|`` in
      ``binomial(a*n + c, m*k)``. Other factors may have offsets twice as large.
    - ``max_cost`` -- a bound on a kernel's complexity. That binomial costs
      ``2*m + 3*(a - 1) + 3*|c|``, and 1 more for each further power; ``c = a`` counts as
      ``c = 1``. The bounds of all other stages move with it.
    - ``kernels`` -- a list of kernels to try instead of all those: products of binomials,
      factorials and linear factors in ``n`` and ``k``
    - ``prefactors`` -- a list of hypergeometric terms in ``n`` to try instead of derived ones,
      each times ``z^n``
    - ``bases`` -- a list of values of ``z`` to try instead of derived and small ones

    EXAMPLES::

        sage: from pseries_basis import *
        sage: franel = Recurrence("(n+1)^2*a(n+1) = (7*n^2+7*n+2)*a(n) + 8*n^2*a(n-1)", [1, 2])
        sage: find_sum(franel, grammar=Grammar(max_power=2))
        sum(binomial(n, k)^2*binomial(2*n - 2*k, n), k, 0, floor(n/2))
    """

    max_power: int = 12
    max_stride: int = 8
    max_slope: int = 5
    max_offset: int = 2
    max_cost: int = 15
    kernels: Sequence[object] | None = None
    prefactors: Sequence[object] | None = None
    bases: Sequence[object] | None = None

    def __hash__(self) -> int:
        return hash((Bounds.of(self), self.max_cost))  # the other fields may be lists

    def __post_init__(self) -> None:
        for name in ("max_power", "max_stride", "max_slope", "max_offset", "max_cost"):
            whole_number(getattr(self, name), name, int(name != "max_offset"))
        for name in ("kernels", "prefactors", "bases"):
            value = getattr(self, name)
            if value is not None and (not isinstance(value, (list, tuple)) or not value):
                raise InputError(f"{name} must be a list with at least one entry")


class Bounds(NamedTuple):
    """What a grammar allows of one factor."""

    power: int
    stride: int
    slope: int
    offset: int

    @classmethod
    def of(cls, grammar: Grammar) -> Bounds:
        limits = (grammar.max_power, grammar.max_stride, grammar.max_slope, grammar.max_offset)
        # No factor within the bound on the cost gets past it in any of these.
        return cls(*(min(int(limit), max(int(grammar.max_cost), 15)) for limit in limits))

    def allow(self, product: Product) -> bool:
        # A power may be spread over factors that are spelt differently.
        powers: Counter[Linear] = Counter()
        for form, exponent in (pair for factor in product for pair in factor.factorials()):
            powers[form] += exponent if form.a and form.b else 0
        return all(abs(e) <= self.power for e in powers.values()) and all(
            abs(factor.exponent) <= self.power
            and abs(a) <= self.slope
            and abs(b) <= self.stride
            and abs(c) <= 2 * self.offset
            for factor in product
            for a, b, c in factor.entries
        )


def typed_prefactors(grammar: Grammar) -> list[Node]:
    return [read_expression(text, "a prefactor", ["n"]) for text in grammar.prefactors or ()]


def field_of_grammar(grammar: Grammar, base: Field) -> Field:
    """The base, with the parameters that the grammar's prefactors and bases bring."""
    return scalars(grammar.bases or [], field_for(typed_prefactors(grammar), "n", base))[0]
