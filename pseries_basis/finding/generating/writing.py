"""Writing the pieces of a generating function as sums, each in the best of several ways."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import zip_longest
from math import gcd

from sage.rings.rational_field import QQ

from ...algebra import fields
from ...algebra.index import Index
from ...deadline import checkpoint
from ...errors import InputError, InvalidProof
from ...formulas import build, forms
from ...formulas.forms import Form, Region
from ...formulas.formula import Formula, FormulaTerm
from ...formulas.length import length
from ...formulas.scope import Scope
from ...formulas.shortest import INDICES
from ...formulas.tree import Node
from ...formulas.values import Literal
from ...proofs.generating.expansion import Copy
from ...proofs.generating.part import Part, Placed, agrees_from
from ...proofs.generating.words import weight_tree
from ...recurrences.generating.series import Weight
from .pieces import Piece
from .placing import Placing, placings
from .summands import Summands

N = build.name("n")
TRIED = 6  # ways to write a piece that are checked, in search of one that holds early enough


@dataclass(frozen=True)
class Writer:
    """For formulas that should hold from ``start`` on."""

    index: Index
    weight: Weight
    start: int

    def written(self, piece: Piece) -> tuple[int, list[Part]] | None:
        """The parts that hold earliest, and then are shortest, with the index where they start."""
        ways = sorted(self._ways(piece), key=lambda parts: sum(map(self.length, parts)))
        best = None
        for count, parts in enumerate(ways):
            if best is not None and (best[0] == self.start or count >= TRIED):
                break
            starts = [self.holds_from(part) for part in parts]
            if None not in starts:
                start = max(start for start in starts if start is not None)
                best = (start, parts) if best is None or start < best[0] else best
        return best

    def length(self, part: Part) -> int:
        return length(Formula(part.tree, self.index.field))

    def holds_from(self, part: Part) -> int | None:
        """From where the part is proved to be its coefficient, in every reader's conventions."""
        index, formula = self.index, Formula(part.tree, self.index.field)
        try:
            proved = agrees_from(part, index.field, "n", self.weight, self.start)
        except InvalidProof:
            return None
        # Before its shift a sum is empty, and its limits may be in reverse order.
        last = max(proved, *(placed.copy.shift for placed in part.placed))
        for n in reversed(range(self.start, last)):
            checkpoint()
            try:
                is_plain = all(self._is_plain(term, {"n": n}) for term in formula.terms)
                if not is_plain or formula(n) != self.weight(n) * part.coefficient(index, n):
                    return n + 1
            except InputError:
                return n + 1
        return self.start

    def _is_plain(self, term: FormulaTerm, point: Mapping[str, int]) -> bool:
        """Whether no limits are in reverse order, and no binomial has two negative entries."""
        value = Literal(self.index.field, point)
        if not term.limits:
            value(term.summand)
            binomials = (node for node in term.summand.walk() if node.is_call("binomial"))
            entries = ([fields.as_integer(value(a)) or 0 for a in node.args] for node in binomials)
            return all(max(pair) >= 0 for pair in entries)
        (name, *bounds), *inner = term.limits
        low, high = (fields.integer(value(bound)) for bound in bounds)
        rest = FormulaTerm(term.summand, tuple(inner))
        points = ({**point, name: k} for k in range(low, high + 1))
        return high >= low - 1 and all(self._is_plain(rest, inside) for inside in points)

    def _ways(self, piece: Piece) -> Iterator[list[Part]]:
        degrees = piece[0].expansion.degrees
        period = gcd(*degrees)
        classes = [[c for c in piece if c.shift % period == r] for r in range(period)]
        is_single = max(map(len, classes)) == 1
        for placing in placings([degree // period for degree in degrees]):
            checkpoint()
            latest = max(copy.shift for copy in piece) // period
            for loose in (False, True) if latest > self.start + 1 and degrees[1:] else (False,):
                for merged in (False,) if is_single else (True, False):
                    if (part := self._part(classes, placing, merged, loose)) is not None:
                        yield [part]
                if not is_single:
                    rows = ([[c] if c else [] for c in row] for row in zip_longest(*classes))
                    parts = [self._part(row, placing, False, loose) for row in rows]
                    if None not in parts:
                        yield [part for part in parts if part is not None]

    def _part(
        self, classes: Sequence[Sequence[Copy]], placing: Placing, merged: bool, loose: bool
    ) -> Part | None:
        """One sum for the copies of each residue. A ``loose`` one has room from the start on."""
        period, field = len(classes), self.index.field
        main = build.call("floor", build.quotient(N, build.number(period))) if period > 1 else N
        names: list[str] = []
        for _ in placing.degrees[1:]:
            names.append(fields.free_name(INDICES, [*names, *fields.named_elements(field)]))
        scope = Scope([main, *map(build.name, names)])
        branches, placed = [], []
        for residue, copies in enumerate(classes):
            if not copies:
                branches.append(build.ZERO)
                continue
            shifts = [copy.shift // period for copy in copies]
            own = [Placed(copy, placing.at(shift)[0]) for copy, shift in zip(copies, shifts)]
            first = self.start // period
            ranges = [placing.at(shift)[1] for shift in shifts + [first] * loose]
            limits = [tuple(map(max, zip(*pairs))) for pairs in zip(*ranges)]
            region = Region(((1, *scope.zero[2:], -first),)).inside(*limits)
            n = (period, *scope.zero[2:], residue)
            tree = Summands(field, scope, region, n).total(own, merged)
            if tree is None:
                return None
            for slot, (low, high) in reversed(list(enumerate(limits, 1))):
                bounds = scope.limit(slot, [low], 1), _upper(scope, slot, high, period)
                tree = _summed(tree, names[slot - 1], *bounds)
            weight = build.ONE if tree == build.ZERO else weight_tree(self.weight)
            branches.append(build.product([weight, tree]))
            placed += own
        is_uniform = all(branch == branches[0] for branch in branches)
        return Part(branches[0] if is_uniform else build.call("cases", N, *branches), tuple(placed))


def _summed(summand: Node, name: str, low: Node, high: Node) -> Node:
    """With one number and the other factors that lack the variable in front."""
    scale, outside, inside = QQ.one(), [], []
    powers: Counter[Node] = Counter()
    for factor, power in summand.factors():
        powers[factor] += power
    for factor, power in powers.items():
        if factor.kind == "number":
            scale *= QQ(factor.value) ** power
        elif name in factor.names():
            inside.append(build.power(factor, power))
        else:
            outside.append(build.power(factor, power))
    total = build.sum_over(build.product(inside), name, low, high)
    return build.product([build.number(scale), *outside, total])


def _upper(scope: Scope, slot: int, condition: Form, period: int) -> Node:
    """The upper limit, without a floor inside a floor."""
    if period == 1 or condition[0] != 1 or condition[slot] == -1:
        return scope.limit(slot, [condition], -1)
    scaled = (1, *forms.times(condition[1:], period))
    return Scope([N, *scope.symbols[1:]]).limit(slot, [scaled], -1)
