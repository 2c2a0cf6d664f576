"""
A line of prose and mathematics, cut into formulas, words and marks of punctuation.

Nothing is dropped here, and nothing is parsed. A cut in the wrong place leaves a neighbour that
``guards`` refuses.

EXAMPLES::

    sage: from pseries_basis.notation.reading.passage import Passage
    sage: line = Passage("Recurrence (order 1): -a(n) + rate*a(n-1) = 0, n>0. - _A. Name_")
    sage: [line.text(piece) for piece in line.pieces if piece.kind == "math"]
    ['1', '-a(n) + rate*a(n-1) = 0', 'n>0']
"""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

from ...deadline import checkpoint
from ...errors import InputError
from ...formulas.tree import fault
from . import words
from .lexicon import SEPARATORS, is_label
from .sequences import uses
from .text import typed_tokens
from .tokens import (
    BINDING,
    CLOSERS,
    MAX_NESTING,
    OPERATORS,
    RELATIONS,
    SIGNS,
    Token,
    outermost,
    partners,
    spelled,
)

MAX_PIECES = 3000


@dataclass(frozen=True, eq=False)
class Piece:
    """Its kind is math, word or mark. An aside stands in brackets."""

    kind: str
    tokens: Sequence[Token]
    place: int
    sentence: int
    is_aside: bool

    @property
    def word(self) -> str:
        """A word in lower case, the kind of a mark, and nothing for mathematics."""
        first = self.tokens[0]
        return {"word": first.text.lower(), "mark": first.kind}.get(self.kind, "")

    @property
    def relations(self) -> list[str]:
        return [token.kind for _, token in outermost(self.tokens) if token.kind in RELATIONS]

    @property
    def is_number(self) -> bool:
        return all(token.kind in ("number", "decimal") for token in self.tokens)

    def mentions(self, *names: str) -> bool:
        return any(token.kind == "name" and token.text in names for token in self.tokens)


def _counted(tokens: Sequence[Token]) -> tuple[list[Token], int]:
    """``n = 2, 3, ...`` as ``n >= 2`` and ``n = 0, 1`` as ``n = 0..1``, with the length read."""
    endless, ended = r"( ,)? (\.\.\.?)(?! , \w+$| , \d)", r"(?= [.;,]| [a-z]{2}|$)"
    pattern = rf"[a-z] = (\d{{1,6}}(?: , \d{{1,6}})+)(?:{endless}|{ended})"
    match = re.match(pattern, spelled(tokens))
    numbers = [int(text) for text in match[1].split(" , ")] if match else []
    if not match or numbers != list(range(numbers[0], numbers[0] + len(numbers))):
        return [], 0
    name, equals, first = tokens[:3]
    length = len(match.group().split())
    if match[3]:
        return [name, equals.derive(">="), first._replace(end=tokens[length - 1].end)], length
    return [name, equals, first, first.derive(".."), tokens[length - 1]], length


class Passage:
    """``tokens`` are those of the whole text, for a parser that reads across the pieces."""

    def __init__(self, source: str) -> None:
        self.source = source
        self.tokens = typed_tokens(source, has_prose=True)
        self._marked = words.prose_marked(self.tokens)
        self._partners = partners(self.tokens)
        self.pieces: list[Piece] = []
        self.numbers_as_factors: list[tuple[Token, Token]] = []  # the brackets round each
        self._sentence = 0
        self._cut(0, len(self.tokens), 0)

    def text(self, first: Piece, last: Piece | None = None) -> str:
        return self.source[first.tokens[0].start : (last or first).tokens[-1].end]

    def fault(self, message: str, piece: Piece) -> InputError:
        return fault(message, self.source, piece.tokens[0].start, piece.tokens[-1].end)

    def before(self, piece: Piece) -> Iterator[Piece]:
        return (self.pieces[i] for i in range(piece.place - 1, -1, -1))

    def after(self, piece: Piece) -> Iterator[Piece]:
        return (self.pieces[i] for i in range(piece.place + 1, len(self.pieces)))

    def formulas(self) -> list[Piece]:
        return [piece for piece in self.pieces if piece.kind == "math"]

    def _add(self, kind: str, tokens: Sequence[Token], depth: int) -> None:
        if len(self.pieces) == MAX_PIECES:
            raise InputError(f"the text has more than the limit of {MAX_PIECES} words and clauses")
        self.pieces.append(Piece(kind, tokens, len(self.pieces), self._sentence, depth > 0))
        self._sentence += kind == "mark" and not depth and tokens[0].kind in (".", "signature")

    @cached_property
    def _is_pasted(self) -> bool:
        """Whether the text has more than a statement: prose, or a signature."""
        found = [t.text.lower() for t in self._marked if t.kind == "word"]
        is_plain = all(word in (*SEPARATORS, "let") or is_label(word) for word in found)
        return not is_plain or any(token.kind == "signature" for token in self._marked)

    @cached_property
    def _has_first_label(self) -> bool:
        """Whether the text sets a ``(1)`` aside, and so numbers its formulas."""
        tokens = self._marked
        ones = (i for i in self._partners if spelled(tokens[i : i + 3]) == "( 1 )")
        return any(words.is_aside(tokens, i, i + 2) and not self._is_factor(i, i + 2) for i in ones)

    def _is_factor(self, opening: int, closing: int) -> bool:
        """A number in brackets beside a formula multiplies it, unless it must be a label."""
        before, first, number, last, after = (
            self._marked[i] for i in (opening - 1, opening, opening + 1, closing, closing + 1)
        )
        if closing != opening + 2 or number.kind != "number" or self._is_pasted:
            return False
        ends = ("end", "word", "break", *words.MARKS)
        if after.kind not in ends:
            gap = self.source[last.end : after.start]
        elif before.kind not in ends and first.kind == "(":  # a closing [2] is a citation
            gap = self.source[before.end : first.start]
            if (self._marked[opening - 2].kind, before.text) == ("=", "0"):
                return False
        else:
            return False
        # In this order, since _has_first_label asks about each (1) here.
        is_numbered = number.text != "1" and self._has_first_label
        is_idle = number.text == "1" and after.kind not in SIGNS
        return not (is_numbered or is_idle or len(gap.expandtabs()) > 2)

    def _cut(self, first: int, last: int, depth: int) -> None:
        run: list[Token] = []
        i = first
        while i < last:
            checkpoint()
            token, closing = self._marked[i], self._partners.get(i, i)
            is_fresh = not run or run[-1].kind == "break"
            may_count = is_fresh and self._marked[i + 1].kind == "="
            counted, length = _counted(self.tokens[i : min(last, i + 30)] if may_count else [])
            is_aside = (
                closing > i and depth < MAX_NESTING and words.is_aside(self._marked, i, closing)
            )
            if is_aside and self._is_factor(i, closing):
                is_aside = False
                self.numbers_as_factors.append((token, self.tokens[closing]))
            if length:
                run += counted
                closing = i + length - 1
            elif is_aside or token.kind in ("word", *words.MARKS):
                self._add_run(run, depth, is_cut_short=is_aside or token.kind == "word")
                run = []
                self._add("word" if token.kind == "word" else "mark", [token], depth + is_aside)
                if is_aside:
                    self._cut(i + 1, closing, depth + 1)
                    self._add("mark", [self.tokens[closing]], depth + 1)
            else:
                run += self.tokens[i : closing + 1]
            i = closing + 1
        self._add_run(run, depth, is_cut_short=False)

    def _add_run(self, run: list[Token], depth: int, is_cut_short: bool) -> None:
        """Mathematics between two words or marks; a new line or a range may part it further."""
        lines = _lines(run, is_first=not self.pieces)
        for line in lines:
            count = len(line)
            while count and line[count - 1].kind == "-" and is_cut_short and line is lines[-1]:
                count -= 1
            if line[0].kind == "break":
                self._add("mark", line, depth)
                continue
            has_range = re.match(r"[a-z] >=? \d+ [-+(\w]", spelled(line[:4])) and _relates(line[3:])
            if has_range and not line[2].touches(line[3]):  # "for n > 1 a(n) = ..."
                self._add("math", line[:3], depth)
                line, count = line[3:], count - 3
            if count:
                self._add("math", line[:count], depth)
            if line[count:]:
                self._add("mark", line[count:], depth)


def _continues(left: Sequence[Token], right: Sequence[Token], is_first: bool) -> bool:
    """Whether a formula goes on across a new line."""
    if left[-1].kind in OPERATORS or right[0].kind in (*BINDING, *RELATIONS):
        return True
    if _relates(right):
        shared = {use.name for use in uses(left)} & {use.name for use in uses(right)}
        is_factor = is_first and left[-1].kind in CLOSERS and bool(uses(right))
        return not _relates(left) and (bool(shared) or is_factor)
    return right[0].kind in (*SIGNS, "(") or bool(uses(right)) or not _relates(left)


def _relates(tokens: Sequence[Token]) -> bool:
    return any(token.kind in RELATIONS for _, token in outermost(tokens))


def _lines(run: Sequence[Token], is_first: bool) -> list[list[Token]]:
    """The formulas in a run, and between them each break that parts them, as a line of its own."""
    parts: list[list[Token]] = []
    cuts = [i for i, token in outermost(run) if token.kind == "break"]
    for a, b in zip([-1, *cuts], [*cuts, len(run)]):
        checkpoint()
        line = list(run[a + 1 : b])
        has_open = len(parts) > 1 and parts[-1][0].kind == "break" and parts[-2][0].kind != "break"
        if line and has_open and _continues(parts[-2], line, is_first):
            parts.pop()
            parts[-1] += line
        elif line:
            parts.append(line)
        if b < len(run) and not (parts and parts[-1][0].kind == "break"):
            parts.append([run[b]])
    return parts
