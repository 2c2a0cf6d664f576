"""
From a kernel, a product of binomial coefficients, to the basis that holds it.

EXAMPLES::

    sage: from pseries_basis.bases.kernel import read_kernel
    sage: kernel = read_kernel("binomial(n,k)*binomial(n+k,n)")
    sage: [kernel.basis.roots(i) for i in range(6)], kernel.section
    ([0, -1, 1, -2, 2, -3], 0)
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

from ..algebra import fields
from ..algebra.fields import Field, Polynomial
from ..algebra.index import Index, index_over
from ..errors import InputError, NotCompatibleError
from ..formulas.tree import Node
from ..formulas.values import Evaluator, field_for
from ..notation.entrance import read_expression
from ..operators.words import Shift
from .binomials import Binomial, layout
from .definitions.factorial import FactorialDefinition


@dataclass(frozen=True)
class Kernel:
    """The kernel at ``k`` is the element ``m*(k + origin) + section``, for ``k >= first``."""

    basis: FactorialDefinition
    section: int
    origin: int
    first: int


def kernel_of(index: Index, binomials: Sequence[Binomial], name: str) -> Kernel:
    roots, slopes, position, first = layout(index, binomials)
    basis = FactorialDefinition.of(roots, slopes, name)
    steps, section = divmod(position, roots.sections)
    return Kernel(basis, section, steps - first, first)


def read_binomial(node: Node, field: Field, variable: str, index: str = "k") -> Binomial:
    """One factor of a kernel, with the variable in its upper argument only."""
    if not node.is_call("binomial") or len(node.args) != 2:
        raise node.fault(f"a factor of the kernel that involves {variable} must be a binomial")
    reader = Evaluator(field, [variable, index])
    try:
        top, bottom = (reader.linear(arg, [variable, index]) for arg in node.args)
    except InputError:
        raise node.fault(
            f"this factor's arguments must be linear in {variable} and {index}"
        ) from None
    # The symmetry of binomial coefficients needs an upper argument that is natural for large n.
    if bottom[0] and (fields.as_integer(top[0]) or 0) > 0 and fields.as_integer(top[2]) is not None:
        bottom = [u - v for u, v in zip(top, bottom)]
    b, m, r = map(fields.as_integer, (top[1], bottom[1], bottom[2]))
    if bottom[0] or m is None or r is None:
        raise node.fault(f"this factor is not a polynomial in {variable}")
    if m < 0 or (m == 0 and r < 0):
        raise node.fault(f"this factor vanishes for all large {index}")
    if b is None or not 0 <= b <= m:
        raise node.fault(
            f"this factor lies in no factorial basis: its value at {index} does not divide "
            f"its value at {index} + 1"
        )
    return Binomial(top[0], b, top[2], m, r)


def _obstruction(index: Index, binomials: Sequence[Binomial]) -> Polynomial:
    """The roots that the shift loses; zero if it moves whole runs of roots away."""
    if not any(binomial.m for binomial in binomials):
        return index.ring.zero()
    try:
        return kernel_of(index, binomials, "").basis.rule(Shift(index.field.one()))[1]
    except NotCompatibleError:
        return index.ring.zero()


def read_factors(kernel: object) -> tuple[Node, Index, list[tuple[Node, Binomial]]]:
    """The tree and its binomials. A factor that is free of ``n`` is left to the coefficients."""
    node = read_expression(kernel, "a basis or kernel", ("n", "x", "k"))
    variable = "n" if "n" in node.names() else "x"
    index = index_over(field_for([node], [variable, "k"]))
    factors = []
    for factor, exponent in node.factors():
        if variable in factor.names():
            binomial = read_binomial(factor, index.field, variable)
            if exponent < 0:
                raise factor.fault("a kernel cannot divide by a factor that involves n")
            factors += [(factor, binomial)] * exponent * bool(binomial.a)
    if not any(binomial.m for _, binomial in factors):
        raise node.fault("a kernel needs a factor like binomial(n, k), in n and k")
    return node, index, factors


def read_kernel(kernel: object) -> Kernel:
    node, index, factors = read_factors(kernel)
    binomials = [binomial for _, binomial in factors]
    result = kernel_of(index, binomials, f"the kernel {node.text}")
    if not result.basis.is_shift_compatible():
        lost = _obstruction(index, binomials)
        alone = [(factor, _obstruction(index, [binomial])) for factor, binomial in factors]
        culprit, _ = max(
            alone, key=lambda pair: pair[1].gcd(lost).degree() if lost else not pair[1]
        )
        raise NotCompatibleError(
            f"the kernel lies in no shift-compatible basis: the factor "
            f"{culprit.text} has roots that n -> n + 1 loses, "
            "and no other factor supplies them"
        )
    return result
