"""
One sum sign of a typed formula: its kernel, and where its summand ends.

The factors that involve both the free variable and the summation variable must make a
polynomial in the free one. Those in one variable alone join the prefactor or the coefficients.
"""

from __future__ import annotations

from collections import Counter
from typing import NamedTuple

from sage.rings.rational_field import QQ

from ...algebra import fields
from ...algebra.fields import Field, Scalar
from ...errors import InputError
from ...formulas.tree import Node
from ...formulas.values import Evaluator
from ..binomials import Binomial
from ..kernel import read_binomial
from .products import Factors, line

Argument = tuple[int, int, int]  # a*n + b*k + c


class Cutoff(NamedTuple):
    """For ``n >= first``, the summand vanishes past ``k = slope*n + offset``."""

    slope: Scalar
    offset: Scalar
    first: int = 0


class SumSign:
    """
    The summand is ``free*bound*kernel`` for ``k >= low`` and ``n >= start``.

    ``guards`` are the arguments that must stay natural for the typed factors to have a value.
    """

    def __init__(self, field: Field, n: str, k: str, low: int, factors: Factors) -> None:
        self.field, self.n, self.k, self.low, self.start = field, n, k, low, 0
        self._reader = Evaluator(field, [n, k])
        self.free: Factors = []
        self.bound: Factors = []
        self.kernel: Factors = []
        self.guards: list[tuple[Argument, Node]] = []
        mixed = []
        for factor, e in factors:
            if not {n, k} <= factor.names():
                (self.bound if k in factor.names() else self.free).append((factor, e))
            elif factor.kind == "power" and self._reader.is_constant(factor.args[0]):
                base, (a, b, c) = factor.args[0], self._argument(factor.args[1])
                self.free.append((factor.derive("power", base, line(base, n, a, c)), e))
                self.bound.append((factor.derive("power", base, line(base, k, b, 0)), e))
            else:
                mixed.append((factor, e))
        shapes = [self._shape(factor) if e > 0 else None for factor, e in mixed]
        # One factor of another shape may need the factorials of all the rest to cancel.
        kept = [b and (None not in shapes or fields.as_integer(b.c) is None) for b in shapes]
        self.kernel += [pair for pair, keep in zip(mixed, kept) if keep]
        self._pool([pair for pair, keep in zip(mixed, kept) if not keep])
        self.binomials = [read_binomial(f, field, n, k) for f, e in self.kernel for _ in range(e)]
        self.ends = sorted(self._ends())

    def _shape(self, factor: Node) -> Binomial | None:
        try:
            return read_binomial(factor, self.field, self.n, self.k)
        except InputError:
            return None

    def _argument(self, node: Node) -> Argument:
        a, b, c = map(fields.as_integer, self._reader.linear(node, [self.n, self.k]))
        if a is None or b is None or c is None:
            raise node.fault("this must have integer coefficients")
        return a, b, c

    def _factorials(self, factor: Node, e: int) -> list[tuple[Argument, int]]:
        if factor.is_call("binomial") and len(factor.args) == 2:
            top, bottom = map(self._argument, factor.args)
            rest = top[0] - bottom[0], top[1] - bottom[1], top[2] - bottom[2]
            needed = [bottom, rest] * (e < 0)
            for a, b, c in [bottom, rest] * (e > 0):
                if not a and b > 0:
                    self.low = max(self.low, -(c // b))
            parts = [(top, e), (bottom, -e), (rest, -e)]
        elif factor.is_call("factorial") and len(factor.args) == 1:
            parts, needed = [(self._argument(factor.args[0]), e)], [self._argument(factor.args[0])]
        elif factor.kind == "sum":
            a, b, c = self._argument(factor)
            parts, needed = [((a, b, c), e), ((a, b, c - 1), -e)], [(a, b, c - 1)]
        else:
            raise factor.fault(
                f"a factor in both {self.n} and {self.k} must be a binomial or a factorial"
            )
        self.guards += [(argument, factor) for argument in needed]
        return parts

    def _pool(self, factors: Factors) -> None:
        """Write the factors with factorials, and let those that cancel do so."""
        counts: Counter[Argument] = Counter()
        origins = {}
        for factor, e in factors:
            for argument, exponent in self._factorials(factor, e):
                counts[argument] += exponent
                origins[argument] = factor
        for (a, b, c), e in counts.items():
            like = origins[a, b, c]
            if a < 0 or (a and b * e < 0) or (not a and b < 0):
                raise like.fault(f"with this factor the summand is no polynomial in {self.n}")
            if a:
                self.start = max(self.start, -((c + max(b, 0) * self.low) // a))
            single = line(like, self.n, a, c) if a else line(like, self.k, b, c)
            if e:
                (self.free if a else self.bound).append((_call(like, "factorial", single), e))
            if e and a and b:
                length = line(like, self.k, abs(b), 0)
                top = like.derive("sum", single, length) if b > 0 else single
                self.kernel.append((_call(like, "binomial", top, length), abs(e)))
                self.bound.append((_call(like, "factorial", length), abs(e)))

    def _ends(self) -> list[Cutoff]:
        """A binomial vanishes past its upper argument, once that is natural."""
        ends = []
        for binomial in self.binomials:
            a, c = fields.as_integer(binomial.a), fields.as_integer(binomial.c)
            _, b, _, m, r = binomial
            if a is not None and a > 0 and c is not None:
                first = max(0, -((c + b * self.low) // a))
                self.start = max(self.start, first)
                if m > b:
                    ends.append(Cutoff(QQ((a, m - b)), QQ((c - r, m - b)), first))
        return ends

    def default_end(self) -> Cutoff:
        """The earliest end, among those that hold for every ``n`` if going further is harmless."""
        return self.ends[0] if self.guards else min(self.ends, key=lambda end: end.first)

    def guarded_from(self, end: Cutoff) -> int:
        """The ``n`` from which the summand has a value all the way to this end."""
        start = 0
        for (a, b, c), factor in self.guards:
            slope, offset = a + min(b, 0) * end.slope, c + min(b, 0) * end.offset
            if b < 0 and (slope < 0 or (slope == 0 and offset <= -1)):
                raise factor.fault("this factor has no value somewhere within the limits")
            if b < 0 and slope > 0:
                start = max(start, int((-offset / slope).ceil()))
        return start


def _call(like: Node, function: str, *args: Node) -> Node:
    return like.derive("call", *args, value=function)
