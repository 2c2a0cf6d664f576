"""
Reading a sum that the user types, and recognizing its kernel.

The factors that involve both the free and the summation variable must make a polynomial in
the free one. Those in one variable alone become the prefactor and the coefficients.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

from sage.rings.rational_field import QQ

from ..bases.binomials import Binomial
from ..bases.kernel import kernel_of, read_binomial
from ..errors import InputError
from ..operators import fields
from ..operators.evaluation import Evaluator, Literal, field_for, text_of
from ..operators.index import Index, index_over
from ..operators.limits import check_size
from ..operators.printing import to_text
from ..operators.syntax import Node, parse
from ..recurrences.read_term import TermReader
from ..recurrences.recurrence import Recurrence
from ..recurrences.term import Term
from .block import Block, Piece, total
from .formula.forms import MAX_DEPTH, Region, constant, fraction, plus, variable
from .formula.writer import Formula, FormulaTerm

Factors = list[tuple[Node, int]]
Limit = tuple[str, Node, Node | None]  # no upper limit: as far as the summand is nonzero

MAX_PRODUCTS = 64


def _number(like: Node, value: int) -> Node:
    return like.derive("number", value=value)


def _line(like: Node, name: str, slope: int, offset: int) -> Node:
    scaled = like.derive("product", _number(like, slope), like.derive("name", value=name))
    return like.derive("sum", scaled, _number(like, offset))


def _product(like: Node, factors: Factors) -> Node:
    powers = [
        (f if abs(e) == 1 else f.derive("power", f, _number(f, abs(e))), e) for f, e in factors
    ]
    parts = [f if e > 0 else f.derive("inverse", f) for f, e in powers]
    return like.derive("product", *parts) if parts else _number(like, 1)


def _flatten(
    node: Node, limits: tuple[Limit, ...] = ()
) -> Iterator[tuple[Node, tuple[Limit, ...]]]:
    """The formula as a total of products, each under its sum signs."""
    if not any(part.is_call("sum") for part in node.walk()):
        yield node, limits
    elif node.kind == "sum":
        for arg in node.args:
            yield from _flatten(arg, limits)
    else:
        factors = list(node.factors())
        (inner, e), *more = [p for p in factors if any(n.is_call("sum") for n in p[0].walk())]
        if more or e != 1 or not (inner.kind == "sum" or inner.is_call("sum")):
            raise node.fault("a sum can be scaled, added and nested, but no more than that")
        others = [pair for pair in factors if pair[0] is not inner]
        bodies = inner.args
        if inner.is_call("sum"):
            if len(inner.args) != 4 or inner.args[1].kind != "name":
                raise inner.fault("write a sum as sum(summand, k, low, high)")
            body, name, low, high = inner.args
            if any(name.value in f.names() for f, _ in others):
                raise name.fault("this variable also occurs outside its sum")
            bodies, limits = (
                (body,),
                (*limits, (name.value, low, None if high.text == "oo" else high)),
            )
        for body in bodies:
            yield from _flatten(_product(node, [*others, (body, 1)]) if others else body, limits)


def _distributed(node: Node, names: set[str], sequences: Mapping[str, Any]) -> list[Factors]:
    """Multiply out the sums that mix variables or hold a sequence."""
    products: list[Factors] = [[]]
    for factor, e in node.factors():
        calls = any(part.is_call(*sequences) for part in factor.walk())
        if factor.kind == "sum" and e > 0 and (calls or len(factor.names() & names) > 1):
            choices = [c for arg in factor.args for c in _distributed(arg, names, sequences)]
            for _ in range(e):
                products = [p + choice for p in products for choice in choices]
                if len(products) > MAX_PRODUCTS:
                    raise factor.fault(f"this expands to more than {MAX_PRODUCTS} summands")
        else:
            products = [[*p, (factor, e)] for p in products]
    return products


@dataclass
class _Level:
    """One sum sign: the factors in its free variable ``n``, in its own ``k``, and in both."""

    index: Index
    n: str
    k: str
    free: Factors
    bound: Factors
    binomials: list[Binomial]

    def separate(self, mixed: Factors) -> None:
        reader = Evaluator(self.index.field, [self.n, self.k])
        rest = []
        for factor, e in mixed:
            if factor.kind == "power" and reader.is_constant(factor.args[0]):
                base, exponent = factor.args
                *slopes, offset = self._integers(reader, exponent)
                lines = _line(base, self.n, slopes[0], offset), _line(base, self.k, slopes[1], 0)
                self.free.append((factor.derive("power", base, lines[0]), e))
                self.bound.append((factor.derive("power", base, lines[1]), e))
            else:
                rest.append((factor, e))
        shaped = [self._shaped(factor) if e > 0 else None for factor, e in rest]
        pooled = []
        for (factor, e), binomial in zip(rest, shaped):
            if binomial and (None not in shaped or fields.as_integer(binomial.c) is None):
                self.binomials += [binomial] * e
            else:
                pooled.append((factor, e))
        self._pool(reader, pooled)

    def _shaped(self, factor: Node) -> Binomial | None:
        try:
            return read_binomial(factor, self.index.field, self.n, self.k)
        except InputError:
            return None

    def _integers(self, reader: Evaluator, node: Node) -> list[Any]:
        values = list(map(fields.as_integer, reader.linear(node, [self.n, self.k])))
        if None in values:
            raise node.fault("this must have integer coefficients")
        return values

    def _pool(self, reader: Evaluator, factors: Factors) -> None:
        """Write the factors with factorials, and let those that cancel do so."""
        counts: Counter[tuple[int, ...]] = Counter()
        origins = {}
        for factor, e in factors:
            if factor.is_call("binomial"):
                top, bottom = (self._integers(reader, arg) for arg in factor.args)
                parts = [(top, e), (bottom, -e), ([u - v for u, v in zip(top, bottom)], -e)]
            elif factor.is_call("factorial"):
                parts = [(self._integers(reader, factor.args[0]), e)]
            elif factor.kind == "sum":
                a, b, c = self._integers(reader, factor)
                parts = [([a, b, c], e), ([a, b, c - 1], -e)]
            else:
                raise factor.fault(
                    f"a factor in both {self.n} and {self.k} must be a binomial or a factorial"
                )
            for form, exponent in parts:
                counts[tuple(form)] += exponent
                origins[tuple(form)] = factor
        for (a, b, c), e in counts.items():
            like = origins[a, b, c]

            def factorial(name: str, slope: int, offset: int, like: Node = like) -> Node:
                return like.derive("call", _line(like, name, slope, offset), value="factorial")

            if not e:
                continue
            if a < 0 or (a and b * e < 0) or (not a and b < 0):
                raise like.fault(f"with this factor the summand is no polynomial in {self.n}")
            if a:
                self.free.append((factorial(self.n, a, c), e))
            else:
                self.bound.append((factorial(self.k, b, c), e))
            if a and b:
                field = self.index.field
                self.binomials += [Binomial(field(a), max(b, 0), field(c), abs(b), 0)] * abs(e)
                self.bound.append((factorial(self.k, abs(b), 0), abs(e)))

    def last(self) -> tuple[Any, Any] | None:
        """``(slope, offset)`` of a line in ``n`` past which the kernel vanishes."""
        bounds = [
            (a / (m - b), (c - r) / (m - b))
            for a, b, c, m, r in self.binomials
            if m > b and (fields.as_integer(a) or 0) > 0 and fields.as_integer(c) is not None
        ]
        return min(
            ((fields.as_rational(s), fields.as_rational(o)) for s, o in bounds), default=None
        )


class _Reader:
    def __init__(
        self, index: Index, sequences: Mapping[str, Recurrence], wrap: Callable[..., Any]
    ) -> None:
        self.index, self.sequences, self.wrap = index, sequences, wrap

    def _terms(self, like: Node, factors: Factors, name: str) -> tuple[list[Term], int]:
        reader = TermReader(self.index, name)
        value = reader(_product(like, factors))
        return value.terms, max(reader.start, value.start)

    def blocks(
        self, like: Node, factors: Factors, n: str, limits: Sequence[Limit]
    ) -> tuple[list[Block], int, list[str]]:
        """The blocks, the ``n`` from which they are right, and the texts of the upper limits."""
        if not limits:
            terms, start = self._terms(like, factors, n)
            return list(map(Block.closed, terms)), start, []
        (k, low_node, high), *deeper = limits
        low = Literal(self.index.field).integer(low_node, "a lower limit")
        if low < 0:
            raise low_node.fault("a lower limit cannot be negative")
        level, inner_names = _Level(self.index, n, k, [], [], []), {name for name, *_ in deeper}
        mixed: Factors = []
        nested: Factors = []
        for factor, e in factors:
            names = factor.names()
            if names & inner_names and n in names:
                raise factor.fault(f"an inner sum cannot involve {n}")
            if names & inner_names or factor.is_call(*self.sequences):
                nested.append((factor, e))
            else:
                (mixed if {n, k} <= names else level.bound if k in names else level.free).append(
                    (factor, e)
                )
        level.separate(mixed)
        natural = level.last()
        if natural is None:
            raise like.fault(
                f"the summand needs a factor like binomial({n}, {k}) that vanishes for large {k}; "
                "write a partial sum as a Recurrence"
            )
        prefactors, start = self._terms(like, level.free, n)
        series, highs = self._series(like, level, low, nested, deeper)
        blocks = [replace(series, prefactor=term) for term in prefactors]
        # A binomial with a negative upper argument does not vanish where it is expected to.
        for a, b, c, *_ in level.binomials:
            if (fields.as_integer(a) or 0) > 0 and fields.as_integer(c) is not None:
                start = max(start, -((fields.integer(c) + b * low) // fields.integer(a)))
        region = Region([n, k], 0).inside(
            low, plus(constant(fraction(natural[1])), variable(0), fraction(natural[0]))
        )
        text = region.limit_texts()[0][2] if high is None else to_text(high, {})
        if high is not None:
            missing, later = self._missing(like, factors, n, k, high, natural, low, bool(nested))
            blocks, start = blocks + missing, max(start, later)
        return blocks, start, [text, *highs]

    def _series(
        self, like: Node, level: _Level, low: int, nested: Factors, deeper: Sequence[Limit]
    ) -> tuple[Block, list[str]]:
        index, k = self.index, level.k
        kernel = kernel_of(index, level.binomials, "the kernel of the sum")
        terms, start = self._terms(like, level.bound, k)
        inner = None
        highs: list[str] = []
        if deeper:
            blocks, later, highs = self.blocks(like, nested, k, deeper)
            inner = self.wrap(total(blocks))
            start = max(start, later, inner.valid_from)
            body = _product(like, nested)
            for (name, first, _), text in reversed(list(zip(deeper, highs))):
                body = like.derive(
                    "call", body, like.derive("name", value=name), first, parse(text), value="sum"
                )
            nested = [(body, 1)]
        elif nested:
            (call, e), *more = nested
            if more or e != 1 or len(call.args) != 1 or call.args[0].text != k:
                raise call.fault(f"a summand may have one sequence, as a factor, at the index {k}")
            inner = self.sequences[call.value]
            start = max(start, inner.offset)
        low = max(low, kernel.first)
        start = max(start, low)
        m, origin = kernel.basis._sections, kernel.origin
        if inner is not None and origin:
            raise like.fault(f"shift {k} so that the kernel starts at {k} = 0")
        head = [index.field.zero()] * (m * (start + origin))
        coefficient = _product(like, level.bound + nested)
        for i in range(low, start):
            literal = Literal(index.field, {k: i}, self.sequences)
            head[m * (i + origin) + kernel.section] = literal(coefficient)
        pieces = [Piece(kernel.section, t.shifted(-origin), start + origin, inner) for t in terms]
        return Block.fitted(kernel.basis, pieces, head), highs

    def _missing(
        self,
        like: Node,
        factors: Factors,
        n: str,
        k: str,
        high: Node,
        natural: tuple[Any, Any],
        low: int,
        nested: bool,
    ) -> tuple[list[Block], int]:
        """Minus the last terms, where the upper limit stops short of the kernel's end."""
        line = high.args[0] if high.is_call("floor") and len(high.args) == 1 else high
        slope, offset = map(fields.as_rational, Evaluator(self.index.field, [n]).linear(line, [n]))
        if slope is None or offset is None:
            raise high.fault("an upper limit must have rational coefficients")
        if slope > natural[0]:
            return [], int(((natural[1] - offset) / (slope - natural[0])).ceil())
        scale = slope.denominator()
        if slope == natural[0] and (offset * scale).floor() >= (natural[1] * scale).floor():
            return [], 0
        if slope != natural[0] or scale != 1 or nested:
            raise high.fault("the sum must run as far as its summand is nonzero")
        blocks, start = [], int(((low - offset.floor() - 1) / slope).ceil())
        for step in range(offset.floor() + 1, natural[1].floor() + 1):
            last = [(f.replace(k, _line(like, n, int(slope), step)), e) for f, e in factors]
            terms, later = self._terms(like, last, n)
            blocks += [Block.closed(term.scaled(-1)) for term in terms]
            start = max(start, later)
        return blocks, start


def _given_limits(node: Node, limits: Any) -> tuple[Limit, ...]:
    if limits is None:
        if any(part.is_call("sum") for part in node.walk()):
            return ()
        return tuple((name, _number(node, 0), None) for name in "kj" if name in node.names())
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
    summand: Any, limits: Any, sequences: Mapping[str, Recurrence], wrap: Callable[..., Any]
) -> tuple[list[Block], Formula, int]:
    """The blocks, the formula as typed, and the ``n`` from which the two agree."""
    if not all(isinstance(sequence, Recurrence) for sequence in sequences.values()):
        raise InputError("each of the sequences must be a Recurrence")
    node = parse(text_of(summand, "a summand"), sequences, "nkj")
    check_size(node, sequences)
    parts = list(_flatten(node, _given_limits(node, limits)))
    variables = {"n", *(name for _, found in parts for name, *_ in found)}
    base = fields.join(*(a._index.field for a in sequences.values()), QQ)
    index = index_over(field_for([part for part, _ in parts], variables, base))
    reader = _Reader(index, sequences, wrap)
    blocks: list[Block] = []
    terms, regular_from = [], 0
    for part, found in parts:
        names = ["n", *(name for name, *_ in found)]
        if len(found) > MAX_DEPTH or len(set(names)) < len(names):
            raise part.fault(f"sums need distinct variables, and nest at most {MAX_DEPTH} deep")
        products = _distributed(part, set(names), sequences)
        for factors in products:
            new, start, highs = reader.blocks(part, factors, "n", found)
            blocks, regular_from = blocks + new, max(regular_from, start)
            if len(products) > 1 and any(high is None for *_, high in found):
                terms.append(_typed_term(_product(part, factors), found, highs))
        if len(products) == 1 or all(high is not None for *_, high in found):
            terms.append(_typed_term(part, found, highs))
    zero = Block.closed(Term.of(index)).scaled(0)
    return total(blocks) or [zero], Formula("n", tuple(terms), dict(sequences)), regular_from


def _typed_term(node: Node, limits: Sequence[Limit], highs: Sequence[str]) -> FormulaTerm:
    bounds = tuple((name, to_text(low, {}), high) for (name, low, _), high in zip(limits, highs))
    return FormulaTerm(to_text(node, {}), bounds)
