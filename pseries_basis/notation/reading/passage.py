"""
A line of prose and mathematics, cut into formulas, words and marks of punctuation.

Nothing is dropped here, and nothing is parsed. A cut in the wrong place leaves a neighbour that
``context`` refuses.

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

from ...deadline import checkpoint
from ...errors import InputError
from ...formulas.tree import fault
from ..names import declared_names
from .constructs import has_alternatives
from .functions import is_constant, is_function
from .lexicon import CONNECTIVES, is_english, is_label, is_wordlike
from .sequences import uses
from .text import typed_tokens
from .tokens import (
    BINDING,
    CLOSERS,
    CLOSING,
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

_MARKS = (",", ";", ".", ":", "?", '"', "\u201c", "\u201d", "signature")
_EDGE = Token("end", "", -1, -1)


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


def _is_word(before: Token, token: Token, after: Token, following: Token, depth: int) -> bool:
    """``before`` is already classified."""
    name = token.text
    if name in declared_names() or is_constant(name) or after.kind == "_":
        return False
    if after.kind in CLOSING and is_function(name) and name != "mod":
        is_spaced_word = name.lower() == "if" or (is_english(name) and before.kind == "word")
        return is_spaced_word and not token.touches(after)
    if after.kind in CLOSING and token.touches(after):
        return name[1:] != "" and (is_label(name) or name.lower() in CONNECTIVES)
    if len(name) == 1:
        is_free = before.kind not in (*OPERATORS, "number", "name", *CLOSERS)
        is_article = (
            name in "aAI"
            and is_free
            and (after.kind == "number" or (after.kind in ("name", "word") and after.text[1:]))
        )
        is_initial = (
            name.isupper()
            and after.kind == "."
            and bool(re.fullmatch("[A-Z][a-z]*", following.text))
        )
        is_apart = not before.touches(token) and before.kind not in ("+", *BINDING, *RELATIONS)
        return bool(is_article) or (is_initial and is_apart and not is_english(following.text))
    if not is_wordlike(name) or before.kind in BINDING or after.kind in (*BINDING, "!"):
        return False
    if is_english(name):
        return not (depth and "+" in (before.kind, after.kind) and before.kind != "word")
    return before.kind == "word" or not (before.kind in OPERATORS or after.kind in OPERATORS)


def _prose_marked(tokens: Sequence[Token]) -> list[Token]:
    """The tokens, with ``word`` for the kind of each name that is prose."""
    result, depth = [_EDGE], 0
    padded = [*tokens, _EDGE, _EDGE]
    for token, after, following in zip(tokens, padded[1:], padded[2:]):
        checkpoint()
        depth += (token.kind in CLOSING) - (token.kind in CLOSERS)
        is_dashed = result[-1].kind == "-" and result[-2].kind == "."  # as a signature is
        before = result[-2 if is_dashed else -1]
        is_word = token.kind == "name" and _is_word(before, token, after, following, depth)
        is_stop = token.kind == ".." and after.kind in ("end", "signature")  # typed twice
        result.append(
            token._replace(kind="word" if is_word else ".") if is_word or is_stop else token
        )
    return result[1:]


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
        self._marked = [*_prose_marked(self.tokens), _EDGE]
        self._partners = partners(self.tokens)
        self.pieces: list[Piece] = []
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

    def _cut(self, first: int, last: int, depth: int) -> None:
        run: list[Token] = []
        i = first
        while i < last:
            checkpoint()
            token, closing = self._marked[i], self._partners.get(i, i)
            may_count = not run and self._marked[i + 1].kind == "="
            counted, length = _counted(self.tokens[i : min(last, i + 30)] if may_count else [])
            is_aside = closing > i and depth < MAX_NESTING and self._is_aside(i, closing)
            if length:
                run += counted
                closing = i + length - 1
            elif is_aside or token.kind in ("word", *_MARKS):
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

    def _is_aside(self, opening: int, closing: int) -> bool:
        """Whether brackets hold a remark or a clause, and are no part of a formula."""
        tokens = self._marked
        before, first, after = tokens[opening - 1], tokens[opening], tokens[closing + 1]
        is_call = before.kind == "name" and (before.touches(first) or is_function(before.text))
        is_iverson = (
            first.kind == "[" and before.kind in ("number", *CLOSERS) and before.touches(first)
        )
        if is_call or before.kind in ("_", "+", *BINDING, *RELATIONS) or first.text == "cases":
            return False
        if after.kind in (*BINDING, "!", "_"):
            return False
        inner = [token for _, token in outermost(tokens[opening + 1 : closing])]
        words = [token.text for token in inner if token.kind in ("word", "signature")]
        has_relation = any(token.kind in RELATIONS for token in inner)
        if has_relation and not words:
            return not is_iverson and before.kind != "-"
        if words:
            is_known = any(is_english(word) or not word.islower() for word in words)
            first_break = next(t for t in inner if t.kind in ("word", "signature", *RELATIONS))
            is_cases = first_break is not inner[0] and first_break.text in ("if", "for", "when")
            if is_cases and has_alternatives(self.tokens[opening + 1 : closing]):
                return False
            return is_known or len(words) > 1 or has_relation or first.kind == "["
        is_citation = (
            any(token.kind in ("&", ".", "decimal") for token in inner) and inner[0].kind == "name"
        )
        if first.kind == "[" and is_citation and not before.touches(first):
            return True
        # The number of an equation or a reference stands at one end, with a space between.
        ends = ("end", "word", "break", *_MARKS)
        is_last = after.kind in ends and before.kind not in SIGNS and not before.touches(first)
        is_first = before.kind in ends and not tokens[closing].touches(after)
        is_number = re.fullmatch(r"[1-9][\d.]*(?: , \d+)*", spelled(inner)) and first.kind != "{"
        return (
            bool(is_number) and (is_first or is_last) and closing - opening + 1 < len(self.tokens)
        )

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
        return not _relates(left) and (bool(shared) or (is_first and left[-1].kind in CLOSERS))
    return right[0].kind in SIGNS or bool(uses(right)) or not _relates(left)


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
