"""
The kernels that the search tries, simplest first.

Up to a factor in ``k``, a kernel is a product of *falling* runs ``binomial(a*n + c, m*k)`` and
*rising* runs ``binomial(a*n + m*k + c, m*k)``, in one way only. So ``binomial(n + k, 2*k)`` is
met as ``binomial(n, k)*binomial(n + k, k)``, and no kernel is tried twice.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import lru_cache
from itertools import groupby
from typing import Any, NamedTuple

from ...algebra import fields
from ...bases.binomials import Binomial
from ...bases.kernel import read_factors, read_kernel
from ...deadline import checkpoint
from ...errors import InputError
from ...notation.entrance import whole_number

LEAST_COST = 2


class Candidate(NamedTuple):
    """A kernel, as binomials with integer entries."""

    cost: int
    binomials: tuple[Binomial, ...]


@dataclass(frozen=True)
class Grammar:
    """
    Which sums :func:`find_sum` looks for.

    INPUT:

    - ``max_power`` -- of each factor of a kernel
    - ``max_stride`` -- the largest ``m`` in ``binomial(a*n + c, m*k)`` and in
      ``binomial(a*n + m*k + c, m*k)``
    - ``max_slope`` -- the largest ``a``
    - ``max_offset`` -- the largest ``|c|``, and the largest shift of the index
    - ``max_cost`` -- a bound on a kernel's complexity. A factor costs
      ``2*m + 3*(a - 1) + 3*|c|``, and 1 more for each further power; ``c = a`` counts as
      ``c = 1``. The costliest kernels meet only the simpler prefactors.
    - ``kernels`` -- a list of kernels to try instead of all those
    - ``prefactors`` -- a list of hypergeometric terms in ``n`` to try instead of the usual ones,
      each times ``z^n``
    - ``bases`` -- a list of values of ``z`` to try instead of derived and small ones

    EXAMPLES::

        sage: from pseries_basis import *
        sage: franel = Recurrence("(n+1)^2*a(n+1) = (7*n^2+7*n+2)*a(n) + 8*n^2*a(n-1)", [1, 2])
        sage: find_sum(franel, grammar=Grammar(max_power=2))
        sum((-4)^(n - k)*factorial(n + 2*k)/(factorial(n - k)*factorial(k)^3), k, 0, n)
    """

    max_power: int = 6
    max_stride: int = 6
    max_slope: int = 3
    max_offset: int = 2
    max_cost: int = 15
    kernels: Sequence[Any] | None = None
    prefactors: Sequence[Any] | None = None
    bases: Sequence[Any] | None = None

    def __post_init__(self) -> None:
        for name in ("max_power", "max_stride", "max_slope", "max_offset", "max_cost"):
            whole_number(getattr(self, name), name, int(name != "max_offset"))
        for name in ("kernels", "prefactors", "bases"):
            value = getattr(self, name)
            if value is not None and (not isinstance(value, (list, tuple)) or not value):
                raise InputError(f"{name} must be a list with at least one entry")


def kernels_by_cost(
    grammar: Grammar, shifts: Iterable[int] = ()
) -> dict[int, tuple[Candidate, ...]]:
    """The kernels by cost. Those that the user typed in ``n`` come in ``n - shift`` too."""
    if grammar.kernels is not None:
        variants = (
            Candidate(LEAST_COST, tuple(b._replace(c=b.c + b.a * shift) for b in binomials))
            for binomials in map(_typed, grammar.kernels)
            for shift in (0, *shifts)
        )
        return {LEAST_COST: tuple(dict.fromkeys(variants))}
    limits = (
        grammar.max_power,
        grammar.max_stride,
        grammar.max_slope,
        grammar.max_offset,
        grammar.max_cost,
    )
    return _generated(*map(int, limits))


def _typed(kernel: Any) -> list[Binomial]:
    binomials = []
    for factor, binomial in read_factors(kernel)[2]:
        a, c = fields.as_integer(binomial.a), fields.as_integer(binomial.c)
        if a is None or c is None:
            raise factor.fault("the search needs integers here; definite_sum_solutions does not")
        binomials.append(binomial._replace(a=a, c=c))
    if not any(a > 0 and m > b for a, b, _, m, _ in binomials):
        read_kernel(kernel)  # if a factor is at fault, this names it
        raise InputError("the kernel needs a factor like binomial(n, k), so that its sums end")
    first = max(-(r // m) for *_, m, r in binomials if m)
    return [binomial.shifted(first) for binomial in binomials]


def _is_normal(runs: Sequence[Binomial]) -> bool:
    """Whether the sum ends, and the kernel is not another one with its index shifted."""
    ends = [(a / m, c, a) for a, b, c, m, _ in runs if not b]
    if not ends:
        return False
    slope, offset, a = min(ends)
    return 0 <= offset < max(a, 2 * (slope < 1))


@lru_cache(maxsize=8)
def _generated(
    power: int, stride: int, slope: int, offset: int, budget: int
) -> dict[int, tuple[Candidate, ...]]:
    runs = sorted(
        (2 * m + 3 * (a - 1) + 3 * distance, Binomial(a, m * rising, c, m, 0))
        for a in range(1, min(slope, budget) + 1)
        for m in range(1, min(stride, budget) + 1)
        for c in range(-1, a + min(offset, budget))
        # After a shift of the index by one, a plain a*n has become a*n + a.
        if (distance := min(abs(c), 1 + abs(c - a))) <= offset
        for rising in (0, 1)
    )

    def products(first: int, cost: int, chosen: tuple[Binomial, ...]) -> Iterator[Candidate]:
        checkpoint()
        if _is_normal(chosen):
            yield Candidate(cost, chosen)
        for i, (price, run) in enumerate(runs[first:], first):
            if cost + price > budget:
                break
            for count in range(1, min(power, budget - cost - price + 1) + 1):
                yield from products(i + 1, cost + price + count - 1, chosen + (run,) * count)

    ordered = sorted(products(0, 0, ()))
    return {cost: tuple(group) for cost, group in groupby(ordered, lambda kernel: kernel.cost)}
