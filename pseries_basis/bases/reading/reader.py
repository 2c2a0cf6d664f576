"""From a typed formula to blocks, which give it a recurrence and a proof."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace

from sage.rings.rational_field import QQ

from ...algebra import fields
from ...algebra.fields import Field
from ...algebra.index import Index, index_over
from ...errors import InputError
from ...formulas.forms import plus
from ...formulas.formula import Formula, FormulaTerm
from ...formulas.formula import Limit as SumLimit
from ...formulas.limits import check_index, check_size
from ...formulas.tree import Node
from ...formulas.values import Evaluator, Literal, field_for
from ...notation.entrance import text_of
from ...notation.parser import parse
from ...notation.printing import to_text
from ...recurrences.read_term import TermReader
from ...recurrences.recurrence import Recurrence
from ...recurrences.term import Term
from ..blocks.block import Block, Piece, total
from ..blocks.block_sum import BlockSum
from ..kernel import kernel_of
from ..writing.ranges import MAX_DEPTH, Ranges, constant, fraction, variable
from ..writing.writer import formula_of
from .products import Factors, Limit, distributed, flatten, line, number, product
from .sum_sign import Cutoff, SumSign


class _Reader:
    """Below ``least``, an upper limit that we chose is too low."""

    def __init__(self, index: Index, sequences: Mapping[str, Recurrence]) -> None:
        self.index, self.sequences = index, sequences
        self.least = 0

    def _terms(self, like: Node, factors: Factors, name: str) -> tuple[list[Term], int]:
        reader = TermReader(self.index, name)
        value = reader(product(like, factors))
        return value.terms, max(reader.start, value.start)

    def blocks(
        self, like: Node, factors: Factors, n: str, limits: Sequence[Limit]
    ) -> tuple[list[Block], int, list[Node]]:
        """The blocks, the ``n`` from which they are right, and the texts of the upper limits."""
        if not limits:
            terms, start = self._terms(like, factors, n)
            return list(map(Block.closed, terms)), start, []
        (k, low_node, high), *deeper = limits
        low = Literal(self.index.field).integer(low_node, "a lower limit")
        if low < 0:
            raise low_node.fault(f"a lower limit cannot be negative; shift {k} to start at 0")
        check_index(low, "a lower limit")
        inner_names = {name for name, *_ in deeper}
        nested = [
            (f, e) for f, e in factors if f.names() & inner_names or f.is_call(*self.sequences)
        ]
        for factor, _ in nested:
            if n in factor.names():
                raise factor.fault(f"an inner sum or sequence cannot involve {n}")
        level = SumSign(self.index.field, n, k, low, [f for f in factors if f not in nested])
        if not level.ends:
            raise like.fault(
                f"the summand needs a factor like binomial({n}, {k}) that vanishes for large {k}; "
                "write a partial sum as a Recurrence"
            )
        prefactors, start = self._terms(like, level.free, n)
        series, highs = self._series(like, level, nested, deeper)
        blocks = [replace(series, prefactor=term) for term in prefactors]
        if high is None:
            end = level.default_end()
            if n != "n" and end.first:
                raise like.fault(f"give the upper limit of {k}: for small {n} the sum does not end")
            self.least = max(self.least, end.first)
            form = plus(constant(fraction(end.offset)), variable(0), fraction(end.slope))
            high = Ranges.of([n, k], 0).inside(low, form).sum_signs()[0].high
        else:
            end = self._end(high, n)
            missing, later = self._missing(level, high, end, bool(nested))
            blocks, start = blocks + missing, max(start, later)
        return blocks, max(start, level.start, level.guarded_from(end)), [high, *highs]

    def _series(
        self, like: Node, level: SumSign, nested: Factors, deeper: Sequence[Limit]
    ) -> tuple[Block, list[Node]]:
        index, k = self.index, level.k
        kernel = kernel_of(index, level.binomials, "the kernel of the sum")
        terms, start = self._terms(like, level.bound, k)
        inner = None
        highs: list[Node] = []
        if deeper:
            blocks, later, highs = self.blocks(like, nested, k, deeper)
            inner = BlockSum.of(total(blocks) or [Block.zero(index)])
            start = max(start, later, inner.valid_from)
            body = product(like, nested)
            for (name, first, _), high in reversed(list(zip(deeper, highs))):
                bound = like.derive("name", value=name)
                body = like.derive("call", body, bound, first, high, value="sum")
            nested = [(body, 1)]
        elif nested:
            (call, e), *more = nested
            if more or e != 1 or len(call.args) != 1 or call.args[0].text != k:
                raise call.fault(f"a summand may have one sequence, as a factor, at the index {k}")
            inner = self.sequences[call.value]
            start = max(start, inner.offset)
        low = max(level.low, kernel.first)
        start = max(start, low)
        m, origin = kernel.basis.sections, kernel.origin
        if inner is not None and origin:
            raise like.fault(f"shift {k} so that the kernel starts at {k} = 0")
        head = [index.field.zero()] * (m * (start + origin))
        coefficient = product(like, level.bound + nested)
        for i in range(low, start):
            literal = Literal(index.field, {k: i}, self.sequences)
            head[m * (i + origin) + kernel.section] = literal(coefficient)
        pieces = [Piece(kernel.section, t.shifted(-origin), start + origin, inner) for t in terms]
        return Block.fitted(kernel.basis, pieces, head), highs

    def _end(self, high: Node, n: str) -> Cutoff:
        inside = high.args[0] if high.is_call("floor") and len(high.args) == 1 else high
        slope, offset = map(
            fields.as_rational, Evaluator(self.index.field, [n]).linear(inside, [n])
        )
        if slope is None or offset is None:
            raise high.fault("an upper limit must have rational coefficients")
        return Cutoff(slope, (offset * slope.denominator()).floor() / slope.denominator())

    def _missing(
        self, level: SumSign, high: Node, end: Cutoff, nested: bool
    ) -> tuple[list[Block], int]:
        """Minus the last terms, where the upper limit stops short of the kernel's end."""
        slope, offset, _ = level.ends[0]
        if end.slope > slope:
            return [], int(((offset - end.offset) / (end.slope - slope)).ceil())
        scale = slope.denominator()
        if end.slope == slope and end.offset * scale >= (offset * scale).floor():
            return [], 0
        if end.slope != slope or scale != 1 or nested:
            raise high.fault("the sum must run as far as its summand is nonzero")
        blocks, start = [], int(((level.low - end.offset - 1) / slope).ceil())
        for step in range(int(end.offset) + 1, offset.floor() + 1):
            k = line(high, level.n, int(slope), step)
            last = [(f.replace(level.k, k), e) for f, e in level.free + level.bound + level.kernel]
            terms, later = self._terms(high, last, level.n)
            blocks += [Block.closed(term.scaled(-1)) for term in terms]
            start = max(start, later)
        return blocks, start


def _given_limits(node: Node, limits: Sequence[Sequence[object]] | None) -> tuple[Limit, ...]:
    if limits is None:
        if any(part.is_call("sum") for part in node.walk()):
            return ()
        return tuple((name, number(node, 0), None) for name in "kj" if name in node.names())
    try:
        texts = [
            [text_of(part, "a limit") for part in (name, low, high)] for name, low, high in limits
        ]
    except (TypeError, ValueError):
        raise InputError("the limits must be a list of triples, such as [('k', 0, 'n')]") from None
    endless = ("oo", "+Infinity")
    return tuple(
        (k, parse(low), None if high in endless else parse(high)) for k, low, high in texts
    )


def read_sum(
    summand: object,
    limits: Sequence[Sequence[object]] | None,
    sequences: Mapping[str, Recurrence],
    base: Field = QQ,
) -> tuple[list[Block], Formula, int, int]:
    """The blocks, the formula as typed, the ``n`` from which they agree, and the least possible."""
    if not isinstance(sequences, Mapping) or not all(
        isinstance(name, str) and isinstance(a, Recurrence) for name, a in sequences.items()
    ):
        raise InputError("sequences must be a dictionary that gives a Recurrence for each name")
    node = parse(text_of(summand, "a summand"), sequences, "nkj")
    check_size(node, sequences)
    parts = list(flatten(node, _given_limits(node, limits)))
    variables = {"n", *(name for _, found in parts for name, *_ in found)}
    base = fields.join(base, *(a.definition.index.field for a in sequences.values()))
    if clashes := variables & set(fields.named_elements(base)):
        raise InputError(f"{min(clashes)} is a parameter of a sequence; sum over another variable")
    index = index_over(field_for([part for part, _ in parts], variables, base))
    reader = _Reader(index, sequences)
    blocks: list[Block] = []
    terms, regular_from = [], 0
    for part, found in parts:
        names = ["n", *(name for name, *_ in found)]
        if len(found) > MAX_DEPTH or len(set(names)) < len(names):
            raise part.fault(f"sums need distinct variables, and nest at most {MAX_DEPTH} deep")
        products = distributed(part, set(names), sequences)
        for factors in products:
            new, start, highs = reader.blocks(part, factors, "n", found)
            blocks, regular_from = blocks + new, max(regular_from, start)
            if len(products) > 1 and any(high is None for *_, high in found):
                terms.append(_typed_term(product(part, factors), found, highs, sequences))
        if len(products) == 1 or all(high is not None for *_, high in found):
            terms.append(_typed_term(part, found, highs, sequences))
    return (
        total(blocks) or [Block.zero(index)],
        formula_of(terms, index, "n", sequences),
        regular_from,
        reader.least,
    )


def _typed_term(
    node: Node, limits: Sequence[Limit], highs: Sequence[Node], sequences: Mapping[str, Recurrence]
) -> FormulaTerm:
    bounds = tuple(SumLimit(name, low, high) for (name, low, _), high in zip(limits, highs))
    return FormulaTerm(parse(to_text(node), sequences), bounds)
