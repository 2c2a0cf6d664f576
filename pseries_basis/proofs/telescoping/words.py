"""The lines in which a proof by telescoping is put before a referee."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence

from sage.rings.rational_field import QQ

from ...algebra import fields
from ...algebra.fields import Polynomial
from ...formulas import build
from ...formulas.formula import Formula
from ...formulas.tree import Node
from ...notation.printing import to_text
from ...operators.euclid import Operator
from ...recurrences.equation import left_side
from ..evidence import Lines
from ..prose import equation_words
from . import regions
from .cells import Cell, dissected
from .pieces import Certificate, Certificates, Piece, Total, applied, gathered, telescoped
from .ratios import Ratio
from .regions import Form
from .scope import denominator
from .space import FACTORIAL, Space
from .terms import Term

MAX_FACTORED = 200  # monomials of a numerator that is factored for show


def lemma_heading(name: str, formula: Formula) -> str:
    tree = formula.tree
    return f"Lemma, for the inner sum ${name}({formula.variable}) = {to_text(tree)}$."


class Writer:
    """``lemmas`` names the inner sums that are read as sequences."""

    def __init__(self, space: Space, lemmas: Mapping[Node, str]) -> None:
        self.space, self.lemmas = space, lemmas
        taken = [*space.ring.variable_names(), *fields.named_elements(space.field)]
        self.counter = fields.free_name("mpr", taken)
        self.dummy = fields.free_name("tuv", taken)
        self.certificate = fields.free_name("GHW", taken)
        self.index = space.ring.variable_names()[0]

    def cuts(self, name: str, total: Total) -> Lines:
        outcome = "the total of" if total.pieces else "$0$."
        yield (
            0,
            (
                f"Cuts. No factorial has a negative argument in these ranges. For ${self.index} >= "
                f"{total.first}$, ${name}({self.index})$ is {outcome}"
            ),
        )
        yield from self._pieces(total.pieces, 1)

    def step(
        self,
        name: str,
        number: int,
        before: Total,
        operator: Operator,
        certificates: Certificates,
        rest: Total,
    ) -> Lines:
        old, new = name + "r" * (number > 1) + str(number - 1) * (number > 1), f"{name}r{number}"
        left = left_side(self.space.index, dict(enumerate(operator)), old)
        yield 0, f"Step {number}. Let ${new}(n) = {left}$."
        total = applied(self.space, operator, before)
        for place, certificate in certificates:
            yield from self._telescoping(total.pieces[place], certificate, total.first)
        outcome = "the total of" if rest.pieces else "$0$."
        yield 1, f"So for ${self.index} >= {rest.first}$, ${new}({self.index})$ is {outcome}"
        yield from self._pieces(rest.pieces, 2)

    def conclusion(self, name: str, recurrence: Operator, first: int, valid_from: int) -> Lines:
        equation = equation_words(self.space.index, recurrence, name)
        earlier = f", and by adding up for $n >= {valid_from}$" * (valid_from < first)
        yield 0, f"Recurrence. So {equation} for $n >= {first}${earlier}."

    def _telescoping(self, piece: Piece, certificate: Certificate, first: int) -> Lines:
        cell = piece.cell
        names = self._names(cell)
        variables = [to_text(name) for name in names[1 : cell.dimension + 1]]
        labels = [
            self.certificate + str(i + 1) * bool(variables[1:]) for i in range(len(variables))
        ]
        differences = " + ".join(
            f"{label}({v} + 1) - {label}({v})" for label, v in zip(labels, variables)
        )
        summand = to_text(self._terms(piece.terms, names))
        yield (
            1,
            f"{self._residue(cell)}Its summand ${summand}$ is ${differences}$, with",
        )
        for label, v, part in zip(labels, variables, certificate):
            yield 2, f"${label}({v}) = {to_text(self._terms(part, names))}$"
        cores, left = telescoped(self.space, piece, certificate, first)
        ranges = " and for ".join(self._range(core) for core in cores)
        yield 1, f"Nothing has a pole for {ranges}, so there the sum telescopes."
        if cell.dimension == 1:
            ends = (self._ends(core, labels[0]) for core in cores)
            yield 1, f"Boundary terms: ${' + '.join(ends)}$. With the rest of its summand they are"
        else:
            yield 1, "Boundary terms: with the rest of its summand they are"
        boundary = gathered(self.space, left, first).pieces
        yield from self._pieces(boundary, 2) if boundary else [(2, "$0$")]

    def _pieces(self, pieces: Iterable[Piece], depth: int) -> Lines:
        for piece in pieces:
            cell = piece.cell
            tree = self._terms(piece.terms, self._names(cell))
            for variable, low, high in reversed(self._limits(cell)):
                tree = build.sum_over(tree, variable, low, high)
            yield depth, f"{self._residue(cell)}${to_text(tree)}$"

    def _residue(self, cell: Cell) -> str:
        if cell.period == 1:
            return ""
        form = self._form((cell.residue, cell.period), self._names(cell))
        return f"If ${self.index} = {to_text(form)}$: "

    def _range(self, cell: Cell) -> str:
        return ", ".join(
            f"${v}$ from ${to_text(low)}$ to ${to_text(high)}$"
            for v, low, high in self._limits(cell)
        )

    def _ends(self, cell: Cell, label: str) -> str:
        ((_, low, high),) = self._limits(cell, 1)
        return f"{label}({to_text(high)}) - {label}({to_text(low)})"

    def _limits(self, cell: Cell, beyond: int = 0) -> list[tuple[str, Node, Node]]:
        names, limits = self._names(cell), []
        ((cell, _),), _ = dissected(cell, 0, self.space.length)
        region = cell.region
        for place in range(cell.dimension + 1, 1, -1):
            lows = [self._bound(form, place, names, 0) for form in region if form[place] > 0]
            highs = [self._bound(form, place, names, beyond) for form in region if form[place] < 0]
            low, high = (
                build.call(f, *bounds) if bounds[1:] else bounds[0]
                for f, bounds in (("max", lows), ("min", highs))
            )
            limits.append((names[place - 1].value, low, high))
            region = regions.eliminated(region, place)
        return limits[::-1]

    def _bound(self, form: Form, place: int, names: Sequence[Node], beyond: int) -> Node:
        slope = form[place]
        others = regions.times((*form[:place], 0), -1 if slope > 0 else 1)
        tree = self._form(regions.plus(others, beyond * abs(slope)), names)
        if abs(slope) == 1:
            return tree
        return build.call(
            "ceil" if slope > 0 else "floor", build.quotient(tree, build.number(abs(slope)))
        )

    def _names(self, cell: Cell) -> list[Node]:
        index, *others = self.space.ring.variable_names()
        return [build.name(x) for x in (index if cell.period == 1 else self.counter, *others)]

    def _form(self, form: Form, names: Sequence[Node]) -> Node:
        pairs = [*zip(form[1:], names), (form[0], build.ONE)]
        return build.combination((QQ(a), x) for a, x in sorted(pairs, key=lambda pair: pair[0] < 0))

    def _polynomial(self, p: Polynomial, names: Sequence[Node]) -> Node:
        return build.combination(
            (c, build.product(map(build.power, names, exponents)))
            for exponents, c in sorted(fields.monomials(p).items(), reverse=True)
        )

    def _ratio(self, ratio: Ratio, names: Sequence[Node]) -> Node:
        ratio = ratio.cancelled()
        if ratio.top.number_of_terms() <= MAX_FACTORED:
            ratio = ratio.factored()
        scale, factors = ratio.top.lc(), []
        for f, e in [*ratio.factors, (ratio.top * ~scale, 1)]:
            common = denominator([c.denominator() ** -1 for c in f.coefficients()])
            scale /= common**e
            factors.append(build.power(self._polynomial(f * common, names), e))
        return build.product([build.scalar(scale), *factors])

    def _terms(self, terms: Iterable[Term], names: Sequence[Node]) -> Node:
        return build.total(self._term(term, names) for term in terms)

    def _term(self, term: Term, names: Sequence[Node]) -> Node:
        factors = [self._ratio(term.ratio, names)]
        factors += [build.power(build.scalar(c), x) for c, x in zip(term.powers, names)]
        for kind, form, e in term.products:
            factors.append(build.power(self._running(kind, self._form(form, names)), e))
        for number, form in term.calls:
            sequence, argument = self.space.sequences[number], self._form(form, names)
            if sequence.tree in self.lemmas:
                factors.append(build.call(self.lemmas[sequence.tree], argument))
            else:
                factors.append(sequence.tree.replace(sequence.variable, argument))
        return build.product(factors)

    def _running(self, kind: int, length: Node) -> Node:
        p = self.space.kinds[kind]
        if kind == FACTORIAL:
            return build.call("factorial", length)
        if p.degree() == 1:
            return build.call("rising_factorial", build.scalar(p[0]), length)
        index, dummy = self.space.index, build.name(self.dummy)
        body = build.polynomial(index, index.shift(p, -1), dummy)
        return build.call("product", body, dummy, build.ONE, length)
