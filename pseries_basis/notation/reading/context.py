"""
What the text round a formula says about it: values, a range, the meaning of a parameter.

The rest is dropped, and named, if ``guards`` finds nothing in it that may bear on the formula.
"""

from __future__ import annotations

import re
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import groupby, islice, takewhile
from typing import NamedTuple

from ...deadline import checkpoint
from ...errors import InputError, warn
from ...formulas import build
from ...formulas.limits import check_index
from ...formulas.tree import Node
from ..parser import Parser
from . import guards
from .guards import Subject
from .lexicon import CONNECTIVES, is_label
from .passage import Passage, Piece
from .sequences import unglued
from .shapes import copiable, integer_value, located
from .tokens import Token, spelled, split

_AFTERWARDS = ("then", "thereafter")
_OTHERWISE = ("otherwise", "else")
_QUANTIFIERS = ("for", "if", "when", "whenever", "provided", "all", "any", "every", "each")
_DOMAINS = {"positive": 1, "nonnegative": 0}


class Range(NamedTuple):
    low: int | None
    high: int | None


def range_of(passage: Passage, piece: Piece, variable: str) -> Range | None:
    """From ``n > 2``, ``0 <= n < 3``, ``n = 4`` or ``n = 0..3``."""
    if piece.kind != "math" or len(piece.tokens) > 20 or not piece.relations:
        return None
    parser = Parser(passage.source, piece.tokens)
    try:
        node = parser.relation()
    except InputError:
        return None
    if parser.next.kind != "end" or node.kind != "relation":
        return None
    low: int | None = None
    high: int | None = None
    for left, sign, right in zip(node.args, node.value, node.args[1:]):
        if right == build.name(variable):
            left, right, sign = right, left, sign.translate(str.maketrans("<>", "><"))
        ends = right.args if right.kind == "range" and sign == "=" else (right, right)
        first, last = map(integer_value, ends)
        is_endless = right.kind == "range" and ends[1] == build.name("oo")
        if left != build.name(variable) or first is None or sign == "!=":
            return None
        if last is None and not is_endless:
            return None
        low = low if "<" in sign else first + (sign == ">")
        high = high if ">" in sign or last is None else last - (sign == "<")
    return Range(low, high)


def own_range(passage: Passage, piece: Piece, variable: str) -> tuple[Piece, Range] | None:
    """The range that directly follows a formula."""
    for other in passage.after(piece):
        if other.kind == "math":
            found = range_of(passage, other, variable)
            is_residue = any(p.word == "mod" for p in islice(passage.after(other), 2))
            return (other, found) if found and not is_residue else None
        if other.word not in (",", "(", "break", *_QUANTIFIERS):
            break
    return None


def is_for_few(passage: Passage, piece: Piece, variable: str) -> bool:
    """Whether a formula is stated for finitely many indices, as initial values are."""
    found = own_range(passage, piece, variable)
    return found is not None and found[1].high is not None


@dataclass
class Context:
    values: list[tuple[Node, Node]] = field(default_factory=list)  # by index
    definitions: dict[str, Node] = field(default_factory=dict)
    start: int | None = None
    follows_values: bool = False  # whether the formula holds only past them
    yields_to_values: bool = False  # whether it holds wherever none is given
    dropped: list[str] = field(default_factory=list)


class _Reader:
    def __init__(self, passage: Passage, subject: Subject, offset: int) -> None:
        self.passage, self.subject, self.offset = passage, subject, offset
        self.main = subject.pieces[0]
        self.context = Context()
        self.understood = set(subject.pieces)
        self.valued: set[Piece] = set()
        self.excused: set[Piece] = set()  # dropped, and known to be harmless
        self.wordy = {
            piece.sentence
            for piece in passage.pieces
            if piece.kind == "word" and not _is_plain(piece) and not piece.is_aside
        }

    def _parsed(self, tokens: Sequence[Token]) -> Node:
        sequence, variable = self.subject.sequence, self.subject.variable
        tokens = list(unglued(tokens, sequence))
        return Parser(self.passage.source, tokens, [sequence], [variable]).whole()

    def is_settled(self, piece: Piece) -> bool:
        return piece in self.understood or piece in self.valued or piece in self.excused

    def _speaks_of_subject(self, piece: Piece) -> bool:
        """Values in a sentence of their own may be those of another sequence."""
        return piece.sentence == self.main.sentence or piece.sentence not in self.wordy

    def _index_in(self, side: Sequence[Token]) -> Node | None:
        """That of a side which is one term of the sequence, as ``a(0)`` and ``a0`` are."""
        sequence = self.subject.sequence
        glued = re.fullmatch(rf"{sequence}([0-9]{{1,9}})", spelled(side))
        if glued and glued.group() not in self.subject.parameters:
            return Node(
                "number",
                build.number(int(glued[1])).value,
                (),
                self.passage.source,
                side[0].start,
                side[0].end,
            )
        if not side or side[0].text != sequence:
            return None
        node = self._parsed(side)
        return node.args[0] if node.is_call(sequence) and len(node.args) == 1 else None

    def read_values(self, piece: Piece) -> None:
        sequence, variable = self.subject.sequence, self.subject.variable
        sides = split(piece.tokens, "=")
        is_about = any(re.fullmatch(rf"{sequence}[0-9]*", side[0].text) for side in sides if side)
        if not is_about or set(piece.relations) != {"="} or not self._speaks_of_subject(piece):
            return
        if piece.mentions(variable):
            self._read_early_formula(piece, sides)
            return
        if spelled(sides[0]) in self.subject.parameters:
            return
        indices = [self._index_in(side) for side in sides]
        if None not in indices and 1 in (len(sides[0]), len(sides[-1])):  # as in a(0) = a0
            indices[-1 if len(sides[-1]) == 1 else 0] = None
        if any(index and index.names() for index in indices):
            return
        values = [self._parsed(side) for side, index in zip(sides, indices) if index is None]
        if len(values) != 1 or any(part.is_call(sequence) for part in values[0].walk()):
            raise self.passage.fault(f"an initial value must read like {sequence}(0) = 1", piece)
        self.context.values += [(index, values[0]) for index in indices if index]
        self.valued.add(piece)
        previous = next(self.passage.before(piece), piece)
        if previous.word in ("if", "when") and piece.sentence == self.main.sentence:
            self.valued.add(previous)

    def _read_early_formula(self, piece: Piece, sides: Sequence[Sequence[Token]]) -> None:
        """``a(n) = n for n < 3``."""
        sequence, variable = self.subject.sequence, self.subject.variable
        found = own_range(self.passage, piece, variable)
        if found is None or found[1].high is None or len(sides) != 2:
            return
        if any(t.text == sequence for t in sides[1]) or self._index_in(sides[0]) != build.name(
            variable
        ):
            return
        stated, low = found[0], found[1].low
        indices = range(self.offset if low is None else low, found[1].high + 1)
        check_index(max(abs(indices.start), abs(indices.stop)), "an initial value")
        value = copiable(self._parsed(sides[1]))
        for i in indices:
            checkpoint()
            index = located(build.number(i), value)
            self.context.values.append((index, value.replace(variable, index)))
        self.context.follows_values = True
        pieces = self.passage.pieces[piece.place : stated.place + 1]
        (self.valued if indices else self.excused).update(pieces)

    def read_definition(self, piece: Piece) -> None:
        """``where c = 3``."""
        sides = split(piece.tokens, "=")
        name = spelled(sides[0])
        if not sides[1:] or name not in self.subject.parameters:
            return
        previous = next(self.passage.before(piece), piece).word
        is_meant = self._speaks_of_subject(piece) or previous in ("here", "put", "set")
        is_supposed = piece.sentence != self.main.sentence and previous in _QUANTIFIERS
        if not is_meant or is_supposed or name in self.context.definitions:
            raise self.passage.fault(f"is this the value of {name}, or an example?", piece)
        self.context.definitions[name] = copiable(self._parsed(sides[1]))
        self.understood.add(piece)

    def _nearest_formula(self, pieces: Iterator[Piece], sentence: int) -> Piece | None:
        near = takewhile(lambda piece: piece.sentence == sentence, pieces)
        for piece in near:
            if piece in self.subject.pieces:
                return self.main
            if not self.is_settled(piece) and guards.is_statement(
                self.passage, piece, self.subject
            ):
                return piece
        return None

    def _is_about_subject(self, stated: Piece) -> bool:
        """A range goes with the formula before it, unless it leads up to ours."""
        earlier = self._nearest_formula(self.passage.before(stated), stated.sentence)
        later = self._nearest_formula(self.passage.after(stated), stated.sentence)
        if earlier is None or earlier is self.main:
            return earlier is self.main or later in (None, self.main)
        between = self.passage.pieces[stated.place : self.main.place]
        return later is self.main and not any(p.word in (";", "and", "or") for p in between)

    def read_range(self, piece: Piece) -> None:
        variable = self.subject.variable
        before = list(takewhile(lambda p: p.kind == "word", self.passage.before(piece)))
        found = range_of(self.passage, piece, variable)
        if spelled(piece.tokens) == variable:
            found = self._worded_range(piece, [other.word for other in before])
        if found is None or found.high is not None:
            return
        lead = [p for p in before[:4] if p.word in (*_QUANTIFIERS, *_DOMAINS)]
        if not self._is_about_subject(piece):
            self.excused.update([piece, *lead])
            return
        self.understood.update([piece, *lead])
        starts = [start for start in (found.low, self.context.start) if start is not None]
        self.context.start = max(starts, default=None)

    def _worded_range(self, piece: Piece, words: Sequence[str]) -> Range | None:
        """``for all n`` and ``for positive n``. Nothing is made of ``n in Z``."""
        following = self.passage.pieces[piece.place + 1 : piece.place + 3]
        ending = " ".join(spelled(other.tokens) for other in following)
        if re.fullmatch(r"in (Z|ZZ|N|NN|N _ (0|\{ 0 \}))", ending):
            self.excused.update([piece, *following])
            return None
        words = [word for word in words if word not in ("integer", "integers")]
        is_last = (
            not following or following[0].kind == "mark" or following[0].word in ("with", "and")
        )
        if is_last and words and words[0] in (*_DOMAINS, "all", "any", "every", "each"):
            return Range(_DOMAINS.get(words[0]), None)
        return None

    def read_order(self) -> None:
        """``thereafter`` puts the formula past the values, and ``otherwise`` between them."""
        passage, context = self.passage, self.context
        has_values = bool(context.values) or context.follows_values
        context.follows_values |= any(piece.word in _AFTERWARDS for piece in passage.pieces)
        before = next((p for p in passage.before(self.main) if p.kind != "mark"), self.main)
        after = [*passage.pieces[self.subject.pieces[-1].place + 1 :][:2]]
        is_last = len(after) == 1 or any(p.kind == "mark" or p.word == "with" for p in after[1:])
        for piece in [before, *(after[:1] if is_last else [])]:
            if piece.word in _OTHERWISE and has_values:
                context.yields_to_values = True
                self.understood.add(piece)


def _is_plain(piece: Piece) -> bool:
    return piece.kind == "mark" or piece.word in CONNECTIVES or is_label(piece.word)


def _named(passage: Passage, kept: Collection[Piece]) -> Iterator[str]:
    """The stretches of the text that are dropped, but for plain labels and signatures."""

    def stretch(piece: Piece) -> int | None:
        is_edge = piece in kept or (piece.word == "signature" and not piece.is_aside)
        return None if is_edge else piece.sentence

    for sentence, group in groupby(passage.pieces, stretch):
        pieces = list(group)
        if sentence is not None and not all(map(_is_plain, pieces)):
            yield passage.text(pieces[0], pieces[-1]).strip(",; \t\r\n$")


def read_context(
    passage: Passage, subject: Subject, offset: int = 0, keeps_values: bool = True
) -> Context:
    """``offset`` is where values such as ``a(n) = 1 for n < 3`` begin."""
    reader = _Reader(passage, subject, offset)
    for read in (reader.read_values, reader.read_definition, reader.read_range):
        for piece in passage.formulas():
            checkpoint()
            if not reader.is_settled(piece):
                read(piece)
    reader.read_order()
    understood = reader.understood | reader.valued
    guards.check(passage, subject, understood, reader.excused)
    for first, last in passage.numbers_as_factors:
        if any(first in piece.tokens for piece in understood):
            text = passage.source[first.start : last.end][:40]
            warn(f"{text} is read as a factor; if it is a label, put a comma between or delete it")
    reader.context.dropped += _named(passage, understood if keeps_values else reader.understood)
    return reader.context
