"""The lines in which a proof by telescoping is put before a referee."""

from __future__ import annotations

from collections.abc import Iterable, Mapping

from ...algebra.fields import Polynomial
from ...formulas import build
from ...formulas.formula import Formula
from ...formulas.tree import Node
from ...notation.printing import to_text
from ...operators.euclid import Operator
from ..evidence import Lines
from . import regions
from .cells import Cell
from .pieces import Certificate, Piece, Total, gathered, telescoped
from .space import Space
from .steps import Stage, Step
from .trees import Trees


class Writer:
    """For the sequence of this name. ``lemmas`` names the sums that are read as sequences."""

    def __init__(self, space: Space, name: str, lemmas: Mapping[Node, str]) -> None:
        self.space, self.name = space, name
        self.n = space.ring.variable_names()[0]
        self.plain, self.by_residue = (
            Trees(space, counter, lemmas) for counter in (self.n, space.free_name("mpq"))
        )
        self.rest, self.certificate = space.free_name("rwd"), space.free_name("GHW")

    def lemma(self, name: str, formula: Formula) -> str:
        return f"Lemma, on ${name}({formula.variable}) = {to_text(formula.tree)}$."

    def cuts(self, total: Total) -> Lines:
        yield 0, "Cuts. Write each factor by factorials of integers that are not negative, leave"
        yield 0, "out the terms that vanish, and renumber the others where that helps."
        yield from self._total("Then", self.name, total, 0)

    def step(self, number: int, step: Step, applied: Total, content: Polynomial) -> Lines:
        old, new = f"{self.rest}{number - 1}" if number > 1 else self.name, f"{self.rest}{number}"
        image = build.quotient(self._image(step.operator, old), self._polynomial(content))
        yield 0, f"Step {number}. Let ${new}({self.n}) = {to_text(image)}$."
        scaled = to_text(build.product([self._polynomial(content), self._value(new, 0)]))
        for place, certificate in step.certificates:
            yield from self._telescoping(scaled, applied.pieces[place], certificate, applied.first)
        done = dict(step.certificates)
        if done and (others := [p for i, p in enumerate(applied.pieces) if i not in done]):
            yield 1, f"The rest of ${scaled}$, with the terms that only some shifts reach, is"
            yield from self._pieces(others, 2)
        yield from self._total("So", new, step.rest, 1)

    def conclusion(self, stage: Stage, recurrence: Operator, valid_from: int) -> str:
        equation, first = f"${to_text(self._image(recurrence, self.name))} = 0$", stage.total.first
        earlier = f", and by adding up for ${self.n} >= {valid_from}$" * (valid_from < first)
        return f"Recurrence. So {equation} for ${self.n} >= {first}${earlier}."

    def _telescoping(self, whole: str, piece: Piece, certificate: Certificate, first: int) -> Lines:
        cell, trees = piece.cell, self._trees(piece.cell)
        variables = [limit.variable for limit in trees.limits(cell)]
        labels = [self.certificate + v * (cell.dimension > 1) for v in variables]
        summand = " + ".join(f"{g}({v} + 1) - {g}({v})" for g, v in zip(labels, variables))
        yield 1, f"{self._residue(cell)}${whole}$ has the sum over {self._range(cell)} of"
        yield 2, f"${to_text(trees.terms(piece.terms))}$"
        yield 1, f"Certificate. That is ${summand}$, where"
        for g, v, part in zip(labels, variables, certificate):
            yield 2, f"${g}({v}) = {to_text(trees.terms(part))}$"
        cores, left = telescoped(self.space, piece, certificate, first)
        ranges = ", and for ".join(map(self._range, cores))
        yield 1, f"Boundary terms. The certificate has no pole for {ranges}."
        outcome = "its values on the boundary"
        if cell.dimension == 1:
            ends = (limit for core in cores for limit in trees.limits(core, 1))
            g = self.certificate
            outcome = (
                f"${' + '.join(f'{g}({to_text(b)}) - {g}({to_text(a)})' for _, a, b in ends)}$"
            )
        yield 1, f"There the sum is {outcome}. With the terms outside, that makes"
        boundary = gathered(self.space, left, first).pieces
        yield from self._pieces(boundary, 2) if boundary else [(2, "$0$")]

    def _total(self, opening: str, name: str, total: Total, depth: int) -> Lines:
        value, since = f"{name}({self.n})", f"for ${self.n} >= {total.first}$"
        if total.pieces:
            yield depth, f"{opening} {since}, ${value}$ is the total of"
            yield from self._pieces(total.pieces, depth + 1)
        else:
            yield depth, f"{opening} ${value} = 0$ {since}."

    def _pieces(self, pieces: Iterable[Piece], depth: int) -> Lines:
        for piece in pieces:
            tree = self._trees(piece.cell).piece(piece)
            yield depth, f"{self._residue(piece.cell)}${to_text(tree)}$"

    def _trees(self, cell: Cell) -> Trees:
        return self.plain if cell.period == 1 else self.by_residue

    def _residue(self, cell: Cell) -> str:
        form = self.by_residue.form(cell.index_form(self.space.length))
        return f"If ${self.n} = {to_text(form)}$: " * (cell.period > 1)

    def _range(self, cell: Cell) -> str:
        limits = self._trees(cell).limits(cell)
        return " and ".join(f"${v}$ from ${to_text(a)}$ to ${to_text(b)}$" for v, a, b in limits)

    def _polynomial(self, p: Polynomial) -> Node:
        return self.plain.ratio(self.space.at(p, regions.unit(self.space.length, 1)))

    def _value(self, name: str, steps: int) -> Node:
        return build.call(name, self.plain.form((steps, 1)))

    def _image(self, operator: Operator, name: str) -> Node:
        return build.total(
            build.product([self._polynomial(p), self._value(name, i)])
            for i, p in reversed(list(enumerate(operator)))
            if p
        )
