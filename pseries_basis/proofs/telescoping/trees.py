"""Terms and cells as the trees of formulas, for print."""

from __future__ import annotations

from collections.abc import Iterable, Mapping

from sage.rings.rational_field import QQ

from ...algebra import fields
from ...algebra.fields import Polynomial
from ...formulas import build
from ...formulas.formula import FormulaTerm, Limit
from ...formulas.tree import Node
from . import regions
from .cells import Cell, dissected
from .pieces import Piece
from .ratios import Ratio
from .regions import Form
from .scope import denominator
from .space import FACTORIAL, Space
from .terms import Term

MAX_FACTORED = 200  # monomials of a numerator that is still factored


class Trees:
    """With ``counter`` for the first variable. ``lemmas`` names the sums read as sequences."""

    def __init__(self, space: Space, counter: str, lemmas: Mapping[Node, str]) -> None:
        self.space, self.lemmas = space, lemmas
        self.names = [build.name(x) for x in (counter, *space.ring.variable_names()[1:])]
        self.dummy = build.name(space.free_name("tuv"))

    def piece(self, piece: Piece) -> Node:
        return FormulaTerm(self.terms(piece.terms), self.limits(piece.cell)).tree()

    def limits(self, cell: Cell, beyond: int = 0) -> tuple[Limit, ...]:
        """Of a full cell, for large indices. The upper ones are raised by ``beyond``."""
        ((cell, _),), _ = dissected(cell, 0, self.space.length)
        region, limits = cell.region, []
        for place in range(cell.dimension + 1, 1, -1):
            lows = [self._bound(form, place, 0) for form in region if form[place] > 0]
            highs = [self._bound(form, place, beyond) for form in region if form[place] < 0]
            low = build.call("max", *lows) if lows[1:] else lows[0]
            high = build.call("min", *highs) if highs[1:] else highs[0]
            limits.append(Limit(self.names[place - 1].value, low, high))
            region = regions.eliminated(region, place)
        return tuple(reversed(limits))

    def _bound(self, form: Form, place: int, beyond: int) -> Node:
        slope = form[place]
        others = regions.times(form[:place], -1 if slope > 0 else 1)
        tree = self.form(regions.plus(others, beyond * abs(slope)))
        if abs(slope) == 1:
            return tree
        rounding = "ceil" if slope > 0 else "floor"
        return build.call(rounding, build.quotient(tree, build.number(abs(slope))))

    def form(self, form: Form) -> Node:
        pairs = sorted([*zip(form[1:], self.names), (form[0], build.ONE)], key=lambda p: p[0] < 0)
        return build.combination((QQ(a), x) for a, x in pairs)

    def terms(self, terms: Iterable[Term]) -> Node:
        return build.total(map(self._term, terms))

    def _term(self, term: Term) -> Node:
        term = self._absorbed(term)
        factors = [self.ratio(term.ratio)]
        factors += [build.power(build.scalar(c), x) for c, x in zip(term.powers, self.names)]
        factors += [build.power(self._running(kind, form), e) for kind, form, e in term.products]
        factors += [self._call(number, form) for number, form in term.calls]
        return build.product(factors)

    def _absorbed(self, term: Term) -> Term:
        """With ``(l + 1)*factorial(l)`` as ``factorial(l + 1)``."""
        ratio, products = term.ratio.cancelled(), []
        for kind, form, e in term.products:
            while True:
                step = self.space.run(kind, form, 1)
                if dict(ratio.factors).get(step.factors[0][0], 0) * e < e * e:
                    break
                ratio, form = ratio * step**-e, regions.plus(form, 1)
            products.append((kind, form, e))
        return Term(ratio, term.powers, tuple(products), term.calls)

    def ratio(self, ratio: Ratio) -> Node:
        ratio = ratio.cancelled()
        if ratio.top.number_of_terms() <= MAX_FACTORED:
            ratio = ratio.factored()
        scale, factors = ratio.top.lc(), []
        powers = [*ratio.factors, *([(ratio.top * ~scale, 1)] if ratio else [])]
        for f, e in sorted(powers, key=lambda power: (power[0].degree(), power[0])):
            common = denominator([1 / c.denominator() for c in f.coefficients()])
            scale /= common**e
            factors.append(build.power(self._polynomial(f * common), e))
        return build.product([build.scalar(scale), *factors])

    def _polynomial(self, p: Polynomial) -> Node:
        return build.combination(
            (c, build.product(map(build.power, self.names, exponents)))
            for exponents, c in sorted(fields.monomials(p).items(), reverse=True)
        )

    def _running(self, kind: int, form: Form) -> Node:
        index, p, length = self.space.index, self.space.kinds[kind], self.form(form)
        if kind == FACTORIAL:
            return build.call("factorial", length)
        if p.degree() == 1:
            return build.call("rising_factorial", build.scalar(p[0]), length)
        body = build.polynomial(index, index.shift(p, -1), self.dummy)
        return build.call("product", body, self.dummy, build.ONE, length)

    def _call(self, number: int, form: Form) -> Node:
        sequence = self.space.sequences[number]
        if sequence.tree in self.lemmas:
            return build.call(self.lemmas[sequence.tree], self.form(form))
        return sequence.tree.replace(sequence.variable, self.form(form))
