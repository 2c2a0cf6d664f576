"""
The parts of the grammar that come from print: sum signs, subscripts, and cases in words.

Each function reads from a parser that stands at the construct.
"""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING

from ...formulas import build
from ...formulas.tree import Node, fault
from . import functions, shapes
from .doubts import short
from .functions import SUM_SIGNS, summed
from .shapes import Residues, affine
from .tokens import CLOSERS, CLOSING, RELATIONS, SIGNS, Token, outermost, spelled

if TYPE_CHECKING:
    from ..parser import Parser

Limit = tuple[Node, Node, Node]  # a variable, and its lowest and highest value

_ENDLESS = build.name("oo")
_NAMED_NUMBERS = {"F": "fibonacci", "C": "catalan_number", "H": "harmonic_number"}
_USUAL_INDICES = "nkjim"
_IF = ("if", "for", "when")
_OTHERWISE = ("otherwise", "else")


def _script(parser: Parser) -> list[Node]:
    """What follows ``_`` or ``^``: one symbol, or a list in brackets."""
    token = parser.next
    if token.kind in CLOSING:
        parser.take()
        items = parser.items()
        if parser.skip("in"):
            parser.expect("Z")
        if not items:
            raise parser.unexpected("an index")
        parser.expect(CLOSING[token.kind])
        return items
    if token.kind not in ("name", "number"):
        raise parser.unexpected("an index")
    parser.take()
    leaf = functions.constant(token.text) if token.kind == "name" else build.number(int(token.text))
    return [parser.placed(leaf, token.start)]


def _index(parser: Parser) -> Node:
    index, *more = _script(parser)
    if more:
        raise more[0].fault("expected one index")
    return functions.expression(index)


def is_sum_sign(parser: Parser) -> bool:
    """``Sum_{k=0..n}``, or ``Sum{k=0..n}`` and ``sum(k=0..n)`` with the summand after them."""
    if parser.next.text not in SUM_SIGNS:
        return False
    last = parser.partners.get(parser.position + 1)
    if last is None:
        return parser.peek(1).kind in ("_", "^")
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
        is_end = token.kind in ("end", ",", ";", *RELATIONS) or token.text in (*_IF, *_OTHERWISE)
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
    high = _index(parser) if parser.skip("^") else None
    parser.skip("_")
    items = _script(parser)
    high = _index(parser) if high is None and parser.skip("^") else high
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
    (index,) = _script(parser)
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


def subscripted_name(parser: Parser, name: Token) -> Node:
    """A term of a sequence, a Fibonacci, Catalan or harmonic number, or a parameter ``x_1``."""
    parser.expect("_")
    args = [functions.expression(item) for item in _script(parser)]
    function, index = name.text, args[0]
    if function not in parser.sequences and len(args) == 1:
        is_label = index.kind == "name" and index.value not in (*parser.variables, *_USUAL_INDICES)
        if index.kind == "number" or is_label:
            function = f"{function}_{index.value}"
            if parser.next.kind != "(" or not parser.peek(-1).touches(parser.next):
                return parser.node("name", name.start, value=function)
            args = _script(parser)
        elif function in _NAMED_NUMBERS:
            args += _raised_order(parser, name)
            function = _NAMED_NUMBERS[function]
    return parser.node("call", name.start, *args, value=function)


def _raised_order(parser: Parser, name: Token) -> list[Node]:
    following = spelled(parser.tokens[parser.position : parser.position + 6])
    if name.text == "H" and re.fullmatch(r"\^ \{ \( \w+ \) \}", following):
        parser.take()
        return _script(parser)
    if re.match(r"\^" if name.text == "C" else r"\^ (\{ )?\(", following):
        options = {"C": "binomial(n, k)", "H": "harmonic_number(n, k)", "F": "another sequence"}
        message = f"is this {options[name.text]}, or the power ({name.text}_n)^k? Write one of them"
        raise fault(message, parser.source, name.start, parser.peek(1).end)
    return []


def pochhammer(parser: Parser, parts: Sequence[Node], start: int) -> Node:
    """``(a)_k``, or ``(a; q)_k``."""
    parser.expect("_")
    length = _index(parser)
    if parts[2:]:
        raise parts[2].fault("expected (a)_k or (a; q)_k")
    if parts[1:]:
        return parser.node("call", start, length, *parts, value="q_pochhammer")
    return parser.node("call", start, parts[0], length, value="rising_factorial")


def q_binomial(parser: Parser, call: Node) -> Node:
    if not call.is_call("binomial", "\\brack"):
        raise parser.unexpected("an operator")
    parser.expect("_")
    return parser.node("call", call.start, *call.args, _index(parser), value="q_binomial")


def _condition(parser: Parser) -> Residues | None:
    """``n is even``, ``odd n``, ``n == 1 (mod 3)``, or a condition as a program writes it."""
    if parser.next.text in ("even", "odd"):
        is_odd = parser.take().text == "odd"
        return Residues(parser.expression(), 2, frozenset([int(is_odd)]))
    node = parser.relation()
    parser.skip("is")
    if parser.next.text in ("even", "odd"):
        is_odd = parser.take().text == "odd"
        return Residues(functions.expression(node), 2, frozenset([int(is_odd)]))
    is_bracketed = parser.peek(1).text == "mod" and parser.skip("(")
    if node.kind == "relation" and len(node.args) == 2 and parser.skip("mod"):
        modulus = parser.expression()
        left, right = shapes.remainder(node.args[0], modulus), shapes.integer_value(node.args[1])
        if right is not None:
            reduced = build.number(right % (shapes.integer_value(modulus) or 1))
            node = node.derive("relation", left, reduced, value=node.value)
        if is_bracketed:
            parser.expect(")")
    return functions.residues(node)


def has_alternatives(tokens: Sequence[Token]) -> bool:
    pairs = ((token, tokens[i + 1 : i + 2]) for i, token in outermost(tokens) if i)
    return any(
        t.text in _IF and not (after and t.touches(after[0]) and after[0].kind == "(")
        for t, after in pairs
    )


def alternatives(parser: Parser, first: Node, restated: str = "") -> Node:
    """
    ``first``, or the cases that it begins: ``x if n is even, y otherwise``.

    Each case may begin with ``restated``, the spelling of a left side such as ``a ( n ) =``.
    """
    if parser.peek(1).text in _IF:
        parser.skip(",")
    if parser.next.text not in _IF:
        return first
    branches: list[tuple[Node, Residues | None]] = []
    value, width = first, len(restated.split())
    while parser.skip(*_IF):
        branches.append((value, _condition(parser)))
        resting = parser.position
        if _covers_all(branches):
            break
        is_parted = parser.skip(",", ";") | parser.skip("and")
        is_last = parser.skip(*_OTHERWISE)
        if not (is_parted or is_last):
            break
        parser.skip(",")
        if spelled(parser.tokens[parser.position : parser.position + width]) == restated:
            parser.position += width
        value = parser.expression()
        if is_last or parser.skip(*_OTHERWISE):
            branches.append((alternatives(parser, value, restated) if is_last else value, None))
            break
        if parser.next.text not in _IF:
            parser.position = resting
    return parser.placed(shapes.by_residue(branches, parser.node("list", first.start)), first.start)


def _covers_all(branches: Sequence[tuple[Node, Residues | None]]) -> bool:
    conditions = [condition for _, condition in branches if condition]
    return len(conditions) < len(branches) or all(
        any(r % c.modulus in c.remainders for c in conditions) for r in range(shapes.MAX_PERIOD)
    )
