"""The grammar of sum and product signs as they are printed, with the limits before the summand."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING

from ...formulas import build
from ...formulas.tree import Node, fault
from ..names import declared_names
from . import functions
from .cases import IF, OTHERWISE
from .doubts import short
from .functions import SUM_SIGNS, summed
from .shapes import affine
from .subscripts import index_after, script
from .tokens import CLOSERS, CLOSING, RELATIONS, SIGNS, Token, outermost

if TYPE_CHECKING:
    from ..parser import Parser

Limit = tuple[Node, Node, Node]  # a variable, and its lowest and highest value

_ENDLESS = build.name("oo")


def is_sum_sign(parser: Parser) -> bool:
    """``Sum_{k=0..n}``, or ``Sum{k=0..n}`` and ``sum(k=0..n)`` with the summand after them."""
    if parser.next.text not in SUM_SIGNS or parser.next.text in declared_names():
        return False
    last = parser.partners.get(parser.position + 1)
    if last is None:
        after = parser.partners.get(parser.position + 2, parser.position + 2) + 1
        is_high_first = (
            parser.peek(1).kind == "^" and parser.peek(after - parser.position).kind == "_"
        )
        return parser.peek(1).kind == "_" or is_high_first
    kinds = {token.kind for _, token in outermost(parser.tokens[parser.position + 2 : last])}
    return "," not in kinds and not kinds.isdisjoint(RELATIONS)


def _chained_limits(node: Node) -> list[Limit] | None:
    """From ``k >= 0`` or ``0 <= j <= k < n``; the greatest variable is the outermost."""
    sides, signs = list(node.args), list(node.value)
    if len(sides) == 2 and sides[0].kind == "name":
        sides.insert(0, _ENDLESS if signs[0][0] == ">" else build.negative(_ENDLESS))
        signs.insert(0, signs[0][0] + "=")
    if all(sign[0] == ">" for sign in signs):
        sides, signs = sides[::-1], [sign.replace(">", "<") for sign in signs[::-1]]
    names = sides[1:-1]
    if not names or any(sign[0] != "<" for sign in signs) or any(n.kind != "name" for n in names):
        return None

    def moved(end: Node, step: int) -> Node:
        return end if not step or "oo" in end.names() else affine(end, 1, step)

    low = moved(sides[0], signs[0] == "<")
    highs = [moved(side, -(sign == "<")) for side, sign in zip(sides[2:], signs[1:])]
    return [(name, low, high) for name, high in zip(names, highs)][::-1]


def _limits(items: Sequence[Node], high: Node | None) -> Iterator[Limit]:
    waiting: list[Node] = []  # as in "i, j >= 0"
    for item in items:
        if item.kind == "name":
            waiting.append(item)
            continue
        limit = functions.limit_of(item)
        found = [limit] if limit else None
        if item.kind == "relation" and not limit:
            found = _chained_limits(item)
            if high is not None and item.value == ("=",):
                found = [(item.args[0], item.args[1], high)]
        if found is None or (high is not None and found[0][2] is not high):
            raise item.fault("expected limits such as k=0..n, k>=0 or 0<=k<=n")
        yield from ((name, *found[0][1:]) for name in waiting)
        yield from found
        waiting = []
    yield from ((name, build.negative(_ENDLESS), high or _ENDLESS) for name in waiting)


def _later_terms(parser: Parser, indices: Sequence[str]) -> list[bool]:
    """For each term that is added after this place, whether it has one of the indices."""
    verdicts: list[bool] = []
    depth, is_rebound = 0, False
    for before, token in zip(
        parser.tokens[parser.position - 1 :], parser.tokens[parser.position :]
    ):
        depth += (token.kind in CLOSING) - (token.kind in CLOSERS)
        is_end = token.kind in ("end", ",", ";", *RELATIONS) or token.text in (*IF, *OTHERWISE)
        if depth < 0 or (not depth and is_end):
            break
        if not depth and token.kind in SIGNS and before.kind not in ("*", "/", "^", *SIGNS):
            verdicts.append(False)
            is_rebound = False
        if not verdicts:
            break
        is_rebound |= token.text in SUM_SIGNS
        verdicts[-1] |= not is_rebound and token.kind == "name" and token.text in indices
    return verdicts


def _summand(parser: Parser, indices: Sequence[str]) -> Node:
    """One term, by convention; but all of them if the variable occurs as far as the last."""
    first, start = parser.position, parser.next.start
    body = parser.term()
    later = _later_terms(parser, indices)
    is_bare = all(t.kind not in (*CLOSING, "!") for t in parser.tokens[first : parser.position])
    is_polynomial = is_bare and not any(
        part.kind == "inverse" or (part.kind == "power" and part.args[1].names())
        for part in body.walk()
    )
    if later and not later[-1] and (any(later) or (is_polynomial and body.kind != "number")):
        raise fault(
            f"where does the sum end? Write (Sum {short(body.text)}) {parser.next.kind} ..., or "
            f"Sum ({short(body.text)} {parser.next.kind} ...)",
            parser.source,
            parser.next.start,
            parser.peek(1).end,
        )
    terms = [body]
    for _ in later if any(later) else ():
        sign, term = parser.take(), parser.term()
        terms.append(term if sign.kind == "+" else parser.node("negative", sign.start, term))
    return parser.node("sum", start, *terms) if terms[1:] else body


def _split_product(body: Node, indices: Sequence[str], last: Token) -> tuple[Node, Sequence[Node]]:
    """What a product sign covers, and the factors after that: another sign begins afresh."""
    if body.kind != "product" or body.end != last.end or body.text.startswith("\\frac"):
        return body, ()
    places = [i for i, factor in enumerate(body.args) if not factor.names().isdisjoint(indices)]
    inside, outside = (
        body.args[: max(places, default=0) + 1],
        body.args[max(places, default=0) + 1 :],
    )
    if not outside:
        return body, ()
    first = outside[0].args[0] if outside[0].kind == "inverse" else outside[0]
    if not any(part.is_call("sum", "product") for part in (first, *first.args[:1])):
        raise outside[0].fault(
            "is this under the product sign? Write Product (f*g), or (Product f)*g"
        )
    return (body.derive("product", *inside) if inside[1:] else inside[0]), outside


def sum_sign(parser: Parser) -> Node:
    sign = parser.take()
    function = SUM_SIGNS[sign.text]
    high = index_after(parser) if parser.skip("^") else None
    parser.skip("_")
    items = script(parser)
    high = index_after(parser) if high is None and parser.skip("^") else high
    # Older entries of the OEIS put the summand in the braces.
    is_inside = len(items) > 1 and items[-1].kind != "relation" and items[-2].kind == "relation"
    limits = list(_limits(items[: -1 if is_inside else None], high))
    indices = [str(index.value) for index, _, _ in limits]
    parser.variables += indices
    tree = items[-1] if is_inside else _summand(parser, indices)
    del parser.variables[-len(indices) :]
    outside: Sequence[Node] = ()
    if function == "product" and not is_inside:
        tree, outside = _split_product(tree, indices, parser.peek(-1))
    for limit in reversed(limits):
        tree = summed(function, tree, *limit)
    return parser.placed(Node("product", None, (tree, *outside)) if outside else tree, sign.start)


def python_range(parser: Parser) -> list[Node]:
    """The variable and the limits, from ``for k in range(n + 1)`` or Sage's ``for k in (0..n)``."""
    parser.expect("for")
    (index,) = script(parser)
    parser.expect("in")
    is_range = parser.skip("range", "srange")
    if parser.next.kind not in CLOSING:
        raise parser.unexpected("a range")
    closing, ends = CLOSING[parser.take().kind], [parser.expression()]
    if parser.skip("," if is_range else ".."):
        ends.append(parser.expression())
    elif not is_range:
        raise parser.unexpected("'..'")
    parser.expect(closing)
    return [index, ends[0] if ends[1:] else build.ZERO, affine(ends[-1], 1, -is_range)]
