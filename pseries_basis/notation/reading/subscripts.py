"""The grammar of subscripts. Each function reads from a parser that stands at one."""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import TYPE_CHECKING

from ...formulas import build
from ...formulas.tree import Node, fault
from . import functions
from .tokens import CLOSING, Token, spelled

if TYPE_CHECKING:
    from ..parser import Parser

_NAMED_NUMBERS = {"F": "fibonacci", "C": "catalan_number", "H": "harmonic_number"}
_USUAL_INDICES = "nkjim"


def script(parser: Parser) -> list[Node]:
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
    if token.kind == "number":
        return [parser.placed(build.number(int(token.text)), token.start)]
    return [parser.placed(functions.named(token, parser.source), token.start)]


def index_after(parser: Parser) -> Node:
    index, *more = script(parser)
    if more:
        raise more[0].fault("expected one index")
    return functions.expression(index)


def subscripted_name(parser: Parser, name: Token) -> Node:
    """A term of a sequence, a Fibonacci, Catalan or harmonic number, or a parameter ``x_1``."""
    parser.expect("_")
    args = [functions.expression(item) for item in script(parser)]
    function, index = name.text, args[0]
    if function not in parser.sequences and len(args) == 1:
        is_label = index.kind == "name" and index.value not in (*parser.variables, *_USUAL_INDICES)
        if index.kind == "number" or is_label:
            function = f"{function}_{index.value}"
            if parser.next.kind != "(" or not parser.peek(-1).touches(parser.next):
                return parser.node("name", name.start, value=function)
            args = script(parser)
        elif function in _NAMED_NUMBERS:
            args += _raised_order(parser, name)
            function = _NAMED_NUMBERS[function]
    return parser.node("call", name.start, *args, value=function)


def _raised_order(parser: Parser, name: Token) -> list[Node]:
    following = spelled(parser.tokens[parser.position : parser.position + 6])
    if name.text == "H" and re.fullmatch(r"\^ \{ \( \w+ \) \}", following):
        parser.take()
        return script(parser)
    if re.match(r"\^" if name.text == "C" else r"\^ (\{ )?\(", following):
        options = {"C": "binomial(n, k)", "H": "harmonic_number(n, k)", "F": "another sequence"}
        message = f"is this {options[name.text]}, or the power ({name.text}_n)^k? Write one of them"
        raise fault(message, parser.source, name.start, parser.peek(1).end)
    return []


def pochhammer(parser: Parser, parts: Sequence[Node], start: int) -> Node:
    """``(a)_k``, or ``(a; q)_k``."""
    parser.expect("_")
    length = index_after(parser)
    if parts[2:]:
        raise parts[2].fault("expected (a)_k or (a; q)_k")
    if parts[1:]:
        return parser.node("call", start, length, *parts, value="q_pochhammer")
    return parser.node("call", start, parts[0], length, value="rising_factorial")


def q_binomial(parser: Parser, call: Node) -> Node:
    if not call.is_call("binomial", "\\brack"):
        raise parser.unexpected("an operator")
    parser.expect("_")
    return parser.node("call", call.start, *call.args, index_after(parser), value="q_binomial")
