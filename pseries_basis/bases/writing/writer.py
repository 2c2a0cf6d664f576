"""From blocks to the terms of a formula, one level of nesting at a time."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from fractions import Fraction

from ...algebra import fields
from ...algebra.fields import Polynomial, Scalar
from ...algebra.index import Index, index_over
from ...formulas import build, forms
from ...formulas.forms import Form
from ...formulas.formula import Formula, FormulaTerm
from ...formulas.tree import Node
from ...notation.parser import parse
from ...notation.printing import to_text
from ...recurrences.recurrence import Recurrence
from ...recurrences.term import Term
from .. import ending
from ..blocks.block import Block, Piece
from ..definitions.base import BasisDefinition
from ..definitions.factorial import FactorialDefinition
from ..element_form import ElementForm, element_form
from . import ranges
from .ranges import MAX_DEPTH, Ranges
from .summand import Q, Summand


def write_formula(index: Index, blocks: Sequence[Block], least: int | None) -> Formula:
    """The formula holds for ``n >= least``; with ``None`` it is a formal series in ``x``."""
    names = list(fields.named_elements(index.field))
    known = len(names)
    in_n = least is not None or any(block.basis.is_q for block in blocks)
    for choices in ("n" if in_n else "xn", *["kjilr"] * MAX_DEPTH):
        names.append(fields.free_name(choices, names))
    writer = _Writer(names)
    outer = Summand(index, Ranges.of(names[known:], least))
    terms = tuple(writer.terms(blocks, outer, ranges.variable(0)))
    return formula_of(terms, index, names[known], writer.sequences)


def formula_of(
    terms: Sequence[FormulaTerm], index: Index, variable: str, sequences: Mapping[str, Recurrence]
) -> Formula:
    tree = build.total(term.tree() for term in terms)
    return Formula(tree, index.field, variable, tuple(sequences.items()))


class _Writer:
    def __init__(self, taken: list[str]) -> None:
        self.taken = taken
        self.sequences: dict[str, Recurrence] = {}

    def terms(self, blocks: Sequence[Block], outer: Summand, at: Form) -> Iterator[FormulaTerm]:
        for block in blocks:
            x = forms.shifted(at, -block.shift)
            extras = dict(block.corrections)
            sums: list[FormulaTerm] = []
            for piece in block.pieces:
                summand = outer.inside(outer.ranges)
                summand.times_term(block.prefactor, x)
                sums += self._sum(block, piece, summand, x, extras)
            yield from self._finite(block, extras, outer, x)
            yield from sums

    def _finite(
        self, block: Block, coefficients: dict[int, Scalar], outer: Summand, x: Form
    ) -> Iterator[FormulaTerm]:
        basis, limits = block.basis, outer.ranges.sum_signs()
        if not isinstance(basis, FactorialDefinition):
            for position, c in sorted(coefficients.items()):
                summand = outer.inside(outer.ranges)
                summand.constant *= fields.convert(c, outer.index.field)
                summand.last.append(_element(basis, build.number(position)))
                yield FormulaTerm(summand.tree(), limits)
            return
        polynomial = sum((c * basis[i] for i, c in coefficients.items()), basis.ring.zero())
        if polynomial:
            summand = outer.inside(outer.ranges)
            if block.index.is_q == basis.is_q:
                summand.times_term(block.prefactor.scaled(block.index.convert(polynomial)), x)
            else:
                summand.others.append((_in_x(summand, basis, polynomial, x), 1))
            yield FormulaTerm(summand.tree(), limits)

    def _sum(
        self, block: Block, piece: Piece, summand: Summand, x: Form, extras: dict[int, Scalar]
    ) -> Iterator[FormulaTerm]:
        basis, m = block.basis, block.basis.sections
        k = ranges.variable(len(summand.ranges.limits) + 1, block.origin)
        term, start = piece.term, piece.start
        if isinstance(basis, FactorialDefinition):
            form = element_form(basis, piece.section)
            term, start = term * form.scale, max(start, form.first)
            for early in range(piece.start, start):
                position = m * early + piece.section
                extras[position] = extras.get(position, 0) + piece(early)
            high = _upper_limit(basis, form, summand.ranges, x, start)
            if high is not None:
                high = forms.shifted(high, -block.origin)
            summand = summand.inside(summand.ranges.inside(start - block.origin, high))
            _times_element(summand, basis, form, x, k)
        else:
            summand = summand.inside(summand.ranges.inside(start - block.origin, None))
            element = summand.scope.tree(forms.shifted(forms.times(k, m), piece.section))
            summand.last.append(_element(basis, element))
        summand.times_term(term, k)
        if isinstance(piece.inner, Recurrence):
            summand.others.append((build.call(self._name(piece.inner), summand.scope.tree(k)), 1))
        elif piece.inner is not None:
            yield from self.terms(piece.inner.blocks, summand, k)
            return
        yield FormulaTerm(summand.tree(), summand.ranges.sum_signs())

    def _name(self, sequence: Recurrence) -> str:
        name = next((name for name, known in self.sequences.items() if known is sequence), None)
        name = name or fields.free_name("cdefg", [*self.taken, *self.sequences])
        self.sequences[name] = sequence
        return name


def _element(basis: BasisDefinition, position: Node) -> tuple[Node, int]:
    base, is_power, _ = basis.spelling.partition("^{}")
    if not is_power:
        return parse(basis.spelling.format(to_text(position))), 1
    if position.kind == "number":
        return parse(base), int(position.value)
    return build.power(parse(base), position), 1


def _in_x(summand: Summand, basis: FactorialDefinition, polynomial: Polynomial, x: Form) -> Node:
    index = index_over(summand.index.field, basis.is_q)
    shifted = index.shift(index.convert(polynomial), x[-1])
    return build.polynomial(index, shifted, summand.scope.symbols[x.index(1)])


def _times_element(
    summand: Summand, basis: FactorialDefinition, form: ElementForm, x: Form, k: Form
) -> None:
    scope = summand.scope
    for binomial in form.binomials:
        a, c = (fields.convert(value, summand.index.field) for value in (binomial.a, binomial.c))
        summand.times_binomial(binomial._replace(a=a, c=c), x, k, basis.is_q)
    for factor, count, offset in form.powers:
        exponent = scope.tree(forms.shifted(forms.times(k, count), offset))
        if basis.is_q and factor == basis.index.gen:
            summand.others.append((build.power(Q, build.in_order([scope.tree(x), exponent])), 1))
        else:
            summand.last.append((build.power(_in_x(summand, basis, factor, x), exponent), 1))
    for root in form.products:
        name, last = summand.bound_name(), scope.tree(forms.shifted(k, -1))
        point = _in_x(summand, basis, basis.index.gen, x)
        body = build.total(
            [point, Node("negative", None, (build.rational(basis.index, root, name),))]
        )
        summand.last.append((build.call("product", body, name, build.number(form.first), last), 1))
    if form.polynomial != 1:
        if summand.index.is_q == basis.is_q:
            summand.times_term(Term.of(basis.index, form.polynomial), x)
        else:
            summand.others.append((_in_x(summand, basis, form.polynomial, x), 1))


def _upper_limit(
    basis: FactorialDefinition, form: ElementForm, within: Ranges, x: Form, low: int
) -> Form | None:
    """A bound on the basis's ``k`` beyond which every term vanishes."""
    least = within.minimum(x, nonempty=False)
    if within.least is None or least is None:
        return None
    bounds = []
    for a, b, c, m, r in form.binomials:
        slope, offset = fields.as_integer(a), fields.as_integer(c)
        # A binomial vanishes when its lower argument passes an upper one that is natural.
        if (
            slope
            and slope > 0
            and offset is not None
            and m > b
            and slope * least + b * low + offset >= 0
        ):
            bounds.append((Fraction(slope, m - b), Fraction(offset - r, m - b)))
    if not bounds:
        lines = [
            [ranges.fraction(c) for c in line]
            for line in ending.rising_lines(basis.roots, basis.is_q)
        ]
        rate = max(1 / s for s, _ in lines)
        # Until the rising roots have all begun, it may be another root that ends the sum.
        early = range(int(least), ending.settled(basis.roots, basis.is_q)[0])
        starts = [basis.last_index(n) // basis.sections - rate * n for n in early]
        bounds.append((rate, max(starts + [-c / s for s, c in lines])))
    rate, start = min(bounds)
    return forms.plus(ranges.constant(start), x, rate)
