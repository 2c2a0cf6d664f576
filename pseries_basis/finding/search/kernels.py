"""The kernels that lie in no factorial basis, and the kernels that a user types."""

from __future__ import annotations

from collections import Counter
from collections.abc import Hashable, Iterable, Sequence
from functools import cache, lru_cache
from typing import NamedTuple

from sage.rings.rational_field import QQ

from ...algebra import fields
from ...algebra.arrays import np
from ...algebra.fields import Scalar
from ...algebra.modular import Array
from ...bases.kernel import read_factors
from ...errors import InputError
from ...formulas.tree import Node
from ...formulas.values import Evaluator, field_for
from ...notation.entrance import read_expression
from .factors import Factor, Grid, Linear, N, Product, composed, merged, value_of
from .grammar import Bounds
from .pools import pools_on
from .runs import Runs
from .screen import ROWS
from .summands import Region
from .sweep import USUAL_ROWS
from .vocabulary import SPANS

LARGEST_NUMBER = 40  # in a kernel that a user types


@cache
def _grid(p: int) -> Grid:
    return Grid([(n, k) for n in range(ROWS) for k in range(n + 1)], p)


class Quotient(NamedTuple):
    """A kernel that is any quotient of factorials and linear factors, cut off at ``k = n``."""

    factors: Product

    def at(self, n: int, k: int) -> Scalar:
        return value_of(self.factors, n, k) if k <= n else QQ.zero()

    @staticmethod
    def tables(kernels: Sequence[Quotient], p: int) -> Array:
        tables = np.zeros((len(kernels), ROWS, ROWS + 1), dtype=np.int16)
        grid = _grid(p)
        tables[:, grid.n, grid.k] = grid.tables([kernel.factors for kernel in kernels])
        return tables


def _essence(factors: Product) -> Hashable:
    """Equal for kernels that differ by a factor in ``k``."""
    powers: Counter[tuple[str, Linear]] = Counter()
    for factor in factors:
        if factor.kind == "linear":
            powers["linear", factor.entries[0]] += factor.exponent
        for form, e in factor.factorials():
            powers["factorial", form] += e
    return frozenset((key, e) for key, e in powers.items() if e and key[1].a)


def _is_polynomial(factors: Product) -> bool:
    """Whether it is a product of runs, one of which ends the sum."""
    ends = False
    for factor in factors:
        if factor.kind != "binomial" or factor.exponent < 0:
            return False
        (top, _), *lower = factor.factorials()
        strides = [form.b for form, _ in lower if not form.a]
        if not strides or not 0 <= top.b <= strides[0]:
            return False
        ends |= top.b < strides[0]
    return ends


@lru_cache(maxsize=64)
def _by_essence(cost: int) -> dict[Hashable, Product]:
    pools = pools_on(USUAL_ROWS.points())
    found: dict[Hashable, Product] = {}
    for price in range((cost + 1) // 2 + 1):
        for leader in pools.leaders[cost - price].products:
            for companion in pools.companions[price].products:
                found.setdefault(_essence(leader + companion), leader + companion)
    return found


@lru_cache(maxsize=64)
def quotient_kernels(bounds: Bounds, cost: int) -> tuple[Quotient, ...]:
    """The products of one or two factors of the vocabulary, other than the polynomial ones."""
    cheaper = [_by_essence(price) for price in range(cost)]
    return tuple(
        Quotient(factors)
        for essence, factors in _by_essence(cost).items()
        if not any(essence in known for known in cheaper)
        and not _is_polynomial(factors)
        and bounds.allow(merged(factors))
    )


def read_runs(kernel: object) -> Runs | None:
    """The kernel as binomials that are polynomials in ``n`` and end the sum, if it is such."""
    try:
        factors = read_factors(kernel)[2]
    except InputError:
        return None
    binomials = []
    for factor, binomial in factors:
        a, c = fields.as_integer(binomial.a), fields.as_integer(binomial.c)
        if a is None or c is None:
            raise factor.fault("the search needs integers here; definite_sum_solutions does not")
        binomials.append(binomial._replace(a=a, c=c))
    if not any(a > 0 and m > b for a, b, _, m, _ in binomials):
        return None
    first = max(-(r // m) for *_, m, r in binomials if m)
    return Runs(tuple(binomial.shifted(first) for binomial in binomials))


def _read_linear(node: Node, variable: str, factor: Node) -> Linear:
    reader = Evaluator(field_for([node], [variable, "k"]), [variable, "k"])
    try:
        numbers = [fields.as_integer(c) for c in reader.linear(node, [variable, "k"])]
    except InputError:
        raise factor.fault(
            f"a factor of the kernel must be a binomial, a factorial or a power of a form that is "
            f"linear in {variable} and k"
        ) from None
    small = [c for c in numbers if c is not None and abs(c) <= LARGEST_NUMBER]
    if len(small) < 3:
        raise factor.fault(
            f"a kernel in no factorial basis needs integers here, of size at most {LARGEST_NUMBER}"
        )
    return Linear(*small)


def read_quotient(kernel: object) -> Product:
    """Any kernel. A factor that is free of ``n`` is left to the coefficients."""
    node = read_expression(kernel, "a kernel", ("n", "x", "k"))
    variable = "n" if "n" in node.names() else "x"
    factors = []
    for factor, exponent in node.factors():
        if variable in factor.names():
            is_call = factor.is_call("binomial", "factorial")
            entries = tuple(
                _read_linear(e, variable, factor) for e in (factor.args if is_call else [factor])
            )
            if (is_call and len(entries) != 1 + factor.is_call("binomial")) or (
                not any(entries[0][:2]) and not is_call
            ):
                raise factor.fault("this is no factor of a kernel")
            if abs(exponent) > LARGEST_NUMBER:
                raise factor.fault(f"this factor's exponent is past the limit {LARGEST_NUMBER}")
            factors.append(Factor(factor.value if is_call else "linear", entries, exponent))
    if not any(entry.b for factor in factors for entry in factor.entries):
        raise node.fault("a kernel needs a factor like binomial(n, k), in n and k")
    if not Region.of(tuple(factors), SPANS[1]).is_between_sides(100 * LARGEST_NUMBER):
        raise node.fault("the kernel vanishes, or has no value, for all k from 0 to 2*n")
    return tuple(factors)


def variants(factors: Product, shifts: Iterable[int]) -> list[Quotient]:
    """The kernel in ``n - shift``, from its first ``k`` on, and with its sum reversed."""
    found = []
    for shift in shifts:
        for turned in (factors, composed(factors, N, Linear(1, -1, 0))):
            for step in range(3):
                found.append(Quotient(composed(turned, Linear(1, 0, shift), Linear(0, 1, step))))
    return found
