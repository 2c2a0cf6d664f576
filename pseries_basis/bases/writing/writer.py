"""From blocks to the terms of a formula, one level of nesting at a time."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from fractions import Fraction
from typing import Any, NamedTuple

from ...algebra import fields
from ...algebra.fields import Scalar
from ...algebra.index import Index, index_over
from ...formulas.formula import Formula
from ...notation.parser import parse
from ...notation.printing import as_factor, polynomial_text, power_text, rational_text, sum_text
from ...recurrences.recurrence import Recurrence
from ...recurrences.term import Term
from .. import ending
from ..blocks.block import Block, Piece
from ..element_form import ElementForm, element_form
from . import forms
from .forms import Form, Region
from .summand import Summand


class TermText(NamedTuple):
    summand: str
    limits: tuple[tuple[str, str, str], ...] = ()

    def text(self) -> str:
        sign = "-" if self.limits and self.summand.startswith("-") else ""
        text = self.summand[len(sign) :]
        if sign and as_factor(text) != text:
            sign, text = "", self.summand
        for name, low, high in reversed(self.limits):
            text = f"sum({text}, {name}, {low}, {high})"
        return sign + text


def write_formula(index: Index, blocks: Sequence[Block], least: int | None) -> Formula:
    """The formula holds for ``n >= least``; with ``None`` it is a formal series in ``x``."""
    names = list(fields.named_elements(index.field))
    known = len(names)
    in_n = least is not None or any(block.basis.is_q for block in blocks)
    for choices in ("n" if in_n else "xn", *["kjilr"] * forms.MAX_DEPTH):
        names.append(fields.free_name(choices, names))
    writer = _Writer(names)
    outer = Summand(index, Region(names[known:], least))
    terms = tuple(writer.terms(blocks, outer, forms.variable(0)))
    return formula_of(terms, index, names[known], writer.sequences)


def formula_of(
    terms: Sequence[TermText], index: Index, variable: str, sequences: Mapping[str, Recurrence]
) -> Formula:
    tree = parse(sum_text(term.text() for term in terms), sequences)
    return Formula(tree, index.field, variable, tuple(sequences.items()))


class _Writer:
    def __init__(self, taken: list[str]) -> None:
        self.taken = taken
        self.sequences: dict[str, Recurrence] = {}

    def terms(self, blocks: Sequence[Block], outer: Summand, at: Form) -> Iterator[TermText]:
        for block in blocks:
            x = forms.plus(at, forms.constant(-block.shift))
            extras = dict(block.corrections)
            sums: list[TermText] = []
            for piece in block.pieces:
                summand = outer.within(outer.region)
                summand.times_term(block.prefactor, x)
                sums += self._sum(block, piece, summand, x, extras)
            yield from self._finite(block, extras, outer, x)
            yield from sums

    def _finite(
        self, block: Block, coefficients: dict[int, Scalar], outer: Summand, x: Form
    ) -> Iterator[TermText]:
        basis, limits = block.basis, outer.region.limit_texts()
        if not basis.is_factorial:
            for position, c in sorted(coefficients.items()):
                summand = outer.within(outer.region)
                summand.constant *= fields.convert(c, outer.index.field)
                summand.last.append(_element(basis, str(position)))
                yield TermText(summand.text(), limits)
            return
        polynomial = sum((c * basis[i] for i, c in coefficients.items()), basis.ring.zero())
        if polynomial:
            summand = outer.within(outer.region)
            if block.index.is_q == basis.is_q:
                summand.times_term(block.prefactor.scaled(block.index.convert(polynomial)), x)
            else:
                summand.texts.append((_in_x(summand, basis, polynomial, x), 1))
            yield TermText(summand.text(), limits)

    def _sum(
        self, block: Block, piece: Piece, summand: Summand, x: Form, extras: dict[int, Scalar]
    ) -> Iterator[TermText]:
        basis, m = block.basis, block.basis.sections
        k = forms.variable(len(summand.region.limits) + 1, block.origin)
        term, start = piece.term, piece.start
        if basis.is_factorial:
            form = element_form(basis, piece.section)
            term, start = term * form.scale, max(start, form.first)
            for early in range(piece.start, start):
                position = m * early + piece.section
                extras[position] = extras.get(position, 0) + piece(early)
            high = _upper_limit(basis, form, summand.region, x, start)
            if high is not None:
                high = forms.plus(high, forms.constant(-block.origin))
            summand = summand.within(summand.region.inside(start - block.origin, high))
            _times_element(summand, basis, form, x, k)
        else:
            summand = summand.within(summand.region.inside(start - block.origin, None))
            position_text = summand.region.text(forms.plus(forms.constant(piece.section), k, m))
            summand.last.append(_element(basis, position_text))
        summand.times_term(term, k)
        if isinstance(piece.inner, Recurrence):
            summand.texts.append((f"{self._name(piece.inner)}({summand.region.text(k)})", 1))
        elif piece.inner is not None:
            yield from self.terms(piece.inner.blocks, summand, k)
            return
        yield TermText(summand.text(), summand.region.limit_texts())

    def _name(self, sequence: Recurrence) -> str:
        name = next((name for name, known in self.sequences.items() if known is sequence), None)
        name = name or fields.free_name("cdefg", [*self.taken, *self.sequences])
        self.sequences[name] = sequence
        return name


def _element(basis: Any, position: str) -> tuple[str, int]:
    base, is_power, _ = basis.spelling.partition("^{}")
    if not is_power:
        return basis.spelling.format(position), 1
    return (base, int(position)) if position.isdigit() else (power_text(base, position), 1)


def _in_x(summand: Summand, basis: Any, polynomial: Any, x: Form) -> str:
    index = index_over(summand.index.field, basis.is_q)
    shifted = index.shift(index.convert(polynomial), x[-1])
    return polynomial_text(index, shifted, summand.region.names[x.index(1)])


def _times_element(summand: Summand, basis: Any, form: ElementForm, x: Form, k: Form) -> None:
    region = summand.region
    for binomial in form.binomials:
        a, c = (fields.convert(value, summand.index.field) for value in (binomial.a, binomial.c))
        summand.times_binomial(binomial._replace(a=a, c=c), x, k, basis.is_q)
    for factor, count, offset in form.powers:
        exponent = region.text(forms.plus(forms.constant(offset), k, count))
        if basis.is_q and factor == basis.index.gen:
            summand.texts.append((f"q^({as_factor(region.text(x))}*{as_factor(exponent)})", 1))
        else:
            summand.last.append((power_text(_in_x(summand, basis, factor, x), exponent), 1))
    for root in form.products:
        name, last = summand.bound_name(), region.text(forms.plus(k, forms.constant(-1)))
        point = _in_x(summand, basis, basis.index.gen, x)
        body = f"{point} - {as_factor(rational_text(basis.index, root, name))}"
        summand.last.append((f"product({body}, {name}, {form.first}, {last})", 1))
    if form.polynomial != 1:
        if summand.index.is_q == basis.is_q:
            summand.times_term(Term.of(basis.index, form.polynomial), x)
        else:
            summand.texts.append((_in_x(summand, basis, form.polynomial, x), 1))


def _upper_limit(basis: Any, form: ElementForm, region: Region, x: Form, low: int) -> Form | None:
    """A bound on the basis's ``k`` beyond which every term vanishes."""
    least = region.minimum(x, nonempty=False)
    if region.least is None or least is None:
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
            [forms.fraction(c) for c in line]
            for line in ending.rising_lines(basis.roots, basis.is_q)
        ]
        rate = max(1 / s for s, _ in lines)
        # Until the rising roots have all begun, it may be another root that ends the sum.
        early = range(int(least), ending.settled(basis.roots, basis.is_q)[0])
        starts = [basis.last_index(n) // basis.sections - rate * n for n in early]
        bounds.append((rate, max(starts + [-c / s for s, c in lines])))
    rate, start = min(bounds)
    return forms.plus(forms.constant(start), x, rate)
