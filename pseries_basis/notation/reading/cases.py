"""The grammar of cases in words: ``x if n is even, y otherwise``."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

from ...formulas import build
from ...formulas.tree import Node
from . import functions, shapes
from .shapes import Residues
from .tokens import spelled

if TYPE_CHECKING:
    from ..parser import Parser

IF = ("if", "for", "when")
OTHERWISE = ("otherwise", "else")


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


def alternatives(parser: Parser, first: Node, restated: str = "") -> Node:
    """
    ``first``, or the cases that it begins: ``x if n is even, y otherwise``.

    Each case may begin with ``restated``, the spelling of a left side such as ``a ( n ) =``.
    """
    if parser.peek(1).text in IF:
        parser.skip(",")
    if parser.next.text not in IF:
        return first
    branches: list[tuple[Node, Residues | None]] = []
    value, width = first, len(restated.split())
    while parser.skip(*IF):
        branches.append((value, _condition(parser)))
        resting = parser.position
        if _covers_all(branches):
            break
        is_parted = parser.skip(",", ";") | parser.skip("and")
        is_last = parser.skip(*OTHERWISE)
        if not (is_parted or is_last):
            break
        parser.skip(",")
        if spelled(parser.tokens[parser.position : parser.position + width]) == restated:
            parser.position += width
        value = parser.expression()
        if is_last or parser.skip(*OTHERWISE):
            branches.append((alternatives(parser, value, restated) if is_last else value, None))
            break
        if parser.next.text not in IF:
            parser.position = resting
    return parser.placed(shapes.by_residue(branches, parser.node("list", first.start)), first.start)


def _covers_all(branches: Sequence[tuple[Node, Residues | None]]) -> bool:
    conditions = [condition for _, condition in branches if condition]
    return len(conditions) < len(branches) or all(
        any(r % c.modulus in c.remainders for c in conditions) for r in range(shapes.MAX_PERIOD)
    )
