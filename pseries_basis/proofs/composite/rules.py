"""The ways to make one sequence from others, each with its formula, values and recurrences."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from ...algebra import fields
from ...algebra.fields import Scalar
from ...algebra.index import Index
from ...formulas import build
from ...formulas.tree import Node
from ...operators import euclid
from ...operators.euclid import Operator
from ..evidence import Values, require

N = build.name("n")
BOUND_NAMES = "kjilrstuvw"


class Side(NamedTuple):
    """An operator that kills a sequence from ``start`` on."""

    operator: Operator
    start: int


class Rule(ABC):
    """Subclasses are frozen dataclasses. Every method takes one thing for each part."""

    @abstractmethod
    def tree(self, index: Index, parts: Sequence[Node]) -> Node: ...

    @abstractmethod
    def value(self, index: Index, parts: Sequence[Values], n: int) -> Scalar: ...

    @abstractmethod
    def summands(self, index: Index, parts: Sequence[Side]) -> list[Side]:
        """The recurrences of sequences that add up to the whole."""

    @abstractmethod
    def words(self, name: str, parts: Sequence[str]) -> str:
        """Why the whole has those recurrences."""

    def first(self, starts: Sequence[int]) -> int:
        """From where the whole rests on values of the parts alone."""
        return max(starts)


@dataclass(frozen=True)
class Total(Rule):
    def tree(self, index: Index, parts: Sequence[Node]) -> Node:
        return build.total(parts)

    def value(self, index: Index, parts: Sequence[Values], n: int) -> Scalar:
        return sum(part(n) for part in parts)

    def summands(self, index: Index, parts: Sequence[Side]) -> list[Side]:
        return list(parts)

    def words(self, name: str, parts: Sequence[str]) -> str:
        total = " + ".join(f"{part}(n)" for part in parts)
        return f"As ${name}(n) = {total}$, a common left multiple of their recurrences kills it."


@dataclass(frozen=True)
class Product(Rule):
    """A hypergeometric term times another part."""

    def tree(self, index: Index, parts: Sequence[Node]) -> Node:
        return build.product(parts)

    def value(self, index: Index, parts: Sequence[Values], n: int) -> Scalar:
        term, other = parts
        return term(n) * other(n)

    def summands(self, index: Index, parts: Sequence[Side]) -> list[Side]:
        term, other = parts
        require(len(term.operator) == 2 and all(term.operator), "product: no hypergeometric factor")
        operator = euclid.twisted(index, other.operator, -term.operator[1] / term.operator[0])
        return [Side(operator, index.past_roots(term.operator, max(term.start, other.start)))]

    def words(self, name: str, parts: Sequence[str]) -> str:
        term, other = parts
        return (
            f"Put ${other}(n) = {name}(n)/{term}(n)$ in the recurrence of ${other}$, and divide "
            f"out the quotients of ${term}$."
        )


@dataclass(frozen=True)
class PartialSums(Rule):
    """The sum of the one part from ``low`` to ``n``."""

    low: int

    def tree(self, index: Index, parts: Sequence[Node]) -> Node:
        (part,) = parts
        k, summand = as_summand(index, part)
        return build.sum_over(summand, k, build.number(self.low), N)

    def value(self, index: Index, parts: Sequence[Values], n: int) -> Scalar:
        return sum(map(parts[0], range(self.low, n + 1)), index.field.zero())

    def summands(self, index: Index, parts: Sequence[Side]) -> list[Side]:
        one, shifted = index.ring.one(), [index.shift(p) for p in parts[0].operator]
        return [Side(euclid.multiply(index, shifted, [-one, one]), self.low - 1)]

    def words(self, name: str, parts: Sequence[str]) -> str:
        return f"Put ${parts[0]}(n) = {name}(n) - {name}(n - 1)$ in the recurrence of ${parts[0]}$."

    def first(self, starts: Sequence[int]) -> int:
        require(starts[0] <= self.low, "partial sums: they begin before their summand")
        return self.low - 1


@dataclass(frozen=True)
class Interlacing(Rule):
    """Where ``n`` is ``j`` modulo the period, part ``j`` at ``floor((n + shifts[j])/period)``."""

    shifts: tuple[int, ...]

    def tree(self, index: Index, parts: Sequence[Node]) -> Node:
        period = build.number(len(self.shifts))
        places = (
            build.call("floor", build.quotient(build.total([N, build.number(shift)]), period))
            for shift in self.shifts
        )
        branches = [part.replace("n", place) for part, place in zip(parts, places, strict=True)]
        return build.call("cases", N, *branches) if len(set(branches)) > 1 else branches[0]

    def value(self, index: Index, parts: Sequence[Values], n: int) -> Scalar:
        period = len(self.shifts)
        return parts[n % period]((n + self.shifts[n % period]) // period)

    def summands(self, index: Index, parts: Sequence[Side]) -> list[Side]:
        period, found = len(self.shifts), []
        for residue, ((own, start), shift) in enumerate(zip(parts, self.shifts)):
            ahead = (residue + shift) // period
            operator = [index.ring.zero()] * (period * (len(own) - 1) + 1)
            operator[::period] = [p((index.gen - residue) / period + ahead) for p in own]
            found.append(Side(operator, period * (start - ahead) + residue))
        return found

    def words(self, name: str, parts: Sequence[str]) -> str:
        return (
            f"The terms of ${name}$ in one class modulo ${len(self.shifts)}$, with zeros between "
            "them, satisfy the stretched recurrence of their part. A common left multiple of "
            f"these kills ${name}$."
        )

    def first(self, starts: Sequence[int]) -> int:
        return max(len(self.shifts) * start - shift for start, shift in zip(starts, self.shifts))


def as_summand(index: Index, tree: Node, place: Node | None = None) -> tuple[str, Node]:
    """
    A summation variable, and the tree with it for ``n`` and later letters for its own sums.

    With ``place``, a tree in ``n`` and that variable, that stands for ``n`` instead.
    """
    taken = {"n", *fields.named_elements(index.field)}
    k = fields.free_name(BOUND_NAMES, taken)
    return k, _renamed(tree, {"n": place or build.name(k)}, taken | {k})


def _renamed(tree: Node, meanings: Mapping[str, Node], taken: set[str]) -> Node:
    if tree.kind == "name":
        return meanings.get(tree.value, tree)
    if not tree.is_call("sum", "product"):
        args = (_renamed(arg, meanings, taken) for arg in tree.args)
        return Node(tree.kind, tree.value, tuple(args))
    body, old, *limits = tree.args
    new = build.name(fields.free_name(BOUND_NAMES, taken))
    body = _renamed(body, {**meanings, old.value: new}, taken | {new.value})
    return build.call(tree.value, body, new, *(_renamed(end, meanings, taken) for end in limits))
