"""
A series as a formula, spelled out from its data with nothing simplified.

This is what the checker compares a printed formula with, so it shares no code with the writer.
"""

from __future__ import annotations

from math import lcm

from ...algebra import fields
from ...algebra.fields import Rational, Scalar
from ...algebra.index import Index
from ...bases.ending import line_of, rising_lines, settled
from ...errors import InputError
from ...formulas import build
from ...formulas.formula import Formula, NamedSequence
from ...formulas.tree import Node
from ...formulas.values import Literal
from ...recurrences.recurrence import Recurrence
from ...recurrences.term import Term
from .data import SeriesProof, Tail


class Definition:
    """Of a checked series, in the variable and with the sequences of the formula ``printed``."""

    def __init__(self, index: Index, series: SeriesProof, printed: Formula) -> None:
        self.index, self.series, self.printed = index, series, printed
        inner = [t.inner for t in series.tails if t.inner is not None]
        trees = [side.formula.tree for side in inner if not isinstance(side, Recurrence)]
        taken = [printed.variable, *fields.named_elements(index.field)]
        taken += [part.value for tree in trees for part in tree.walk() if part.kind == "name"]
        self.k, self.i = (build.name(fields.free_name([name], taken)) for name in "ki")
        self.x = _plus(build.name(printed.variable), -series.shift)
        # From this k on, the roots and the slopes follow their formulas.
        prefix = max(len(series.roots.prefix), len(series.slopes.prefix))
        self.regular = -(-prefix // series.roots.sections)

    @property
    def first(self) -> int:
        """From this ``n`` on, the tree is the series."""
        series = self.series
        ends = settled(series.roots, False)[0] if series.tails else 0
        return series.shift + max(ends, series.prefactor.start)

    @property
    def period(self) -> int:
        """In a residue class of ``n``, each root meets ``n`` along a line with an integer slope."""
        lines = (line_of(self.index, root, False) for root in self.series.roots.formulas)
        slopes = (fields.as_rational(line.slope) for line in lines if line and self.series.tails)
        return lcm(*(int(slope.numerator()) for slope in slopes if slope))

    def tree(self) -> Node:
        parts = [self._head(), *map(self._sum, self.series.tails)]
        return build.product([self._term(self.series.prefactor, self.x), build.total(parts)])

    def _head(self) -> Node:
        """The polynomial by which the series exceeds the sums of its tails."""
        series, m, head = self.series, self.series.roots.sections, self.index.ring.zero()
        for i in reversed(range(max(series.irregular, m * self.regular))):
            k, j = divmod(i, m)
            tails = (t for t in series.tails if t.section == j and k >= max(t.start, self.regular))
            gap = series.boundary[i] - sum(self._coefficient(tail, k) for tail in tails)
            head = head * (self.index.gen - series.roots(i)) * series.slopes(i) + gap
        return build.polynomial(self.index, head * series.first, self.x)

    def _coefficient(self, tail: Tail, k: int) -> Scalar:
        if tail.inner is None:
            return tail.term(k)
        inner = tail.inner if isinstance(tail.inner, Recurrence) else tail.inner.formula
        return tail.term(k) * fields.convert(inner(k), self.index.field)

    def _sum(self, tail: Tail) -> Node:
        series, k = self.series, _plus(self.k, self.series.origin)
        low = max(tail.start, self.regular)
        # Past ``first``, one of the rising lines has the root x, and all later elements vanish.
        slopes, intercepts = zip(*rising_lines(series.roots, False))
        high = build.quotient(_plus(self.x, -min(intercepts)), build.number(min(slopes)))
        factors = [self._term(tail.term, k), self._inner(tail, k), self._element(tail.section, k)]
        limits = build.number(low - series.origin), _plus(high, -series.origin)
        return build.sum_over(build.product(factors), self.k.value, *limits)

    def _element(self, section: int, k: Node) -> Node:
        series, m = self.series, self.series.roots.sections
        factors = [build.scalar(series.first)]
        for i in range(m * self.regular):
            factors.append(self._step(series.roots(i), series.slopes(i), k))
        for j, pair in enumerate(zip(series.roots.formulas, series.slopes.formulas)):
            last = _plus(k, (j < section) - 1)
            factors.append(self._product(self._step(*pair, self.i), self.regular, last))
        return build.product(factors)

    def _step(self, root: Rational, slope: Rational, at: Node) -> Node:
        line = build.total([self.x, self._rational(-root, at)])
        return build.product([self._rational(slope, at), line])

    def _term(self, term: Term, at: Node) -> Node:
        core = self._product(self._rational(term.core.ratio, self.i), 0, _plus(at, -1))
        return build.product([self._rational(term.rational, at), core])

    def _product(self, factor: Node, low: int, high: Node) -> Node:
        if factor == build.ONE:
            return factor
        return build.call("product", factor, self.i, build.number(low), high)

    def _rational(self, f: Rational, at: Node) -> Node:
        """A divisor goes in factored, which is far quicker in one variable than in several."""
        top, bottom = self.index.split(self.index.fractions(f))
        return build.quotient(
            build.polynomial(self.index, top, at), build.factored(self.index, bottom, at)
        )

    def _inner(self, tail: Tail, k: Node) -> Node:
        """An inner sum stands as it is printed, since its own evidence is for that formula."""
        if tail.inner is None:
            return build.ONE
        if isinstance(tail.inner, Recurrence):
            return build.call(self._name(tail.inner), k)
        formula = tail.inner.formula
        variable, sequences = build.name(formula.variable), dict(formula.sequences)

        def moved(node: Node) -> Node:
            if node.is_call("sum", "product") and node.args[1] == variable:
                raise InputError("an inner sum binds its own variable")
            is_named = node.is_call(*sequences) and not Literal.knows(node.value)
            value = self._name(sequences[node.value]) if is_named else node.value
            return k if node == variable else Node(node.kind, value, tuple(map(moved, node.args)))

        return moved(formula.tree)

    def _name(self, sequence: NamedSequence) -> str:
        for name, known in dict(self.printed.sequences).items():
            if known == sequence and not Literal.knows(name):
                return name
        raise InputError("the formula does not call a sequence of the coefficients")


def _plus(tree: Node, constant: Scalar) -> Node:
    return build.total([tree, build.number(constant)])
