"""
Why the rest of a text may not be dropped: it may be part of the formula, or restrict it.

A refusal costs the user a moment, and a misreading costs a wrong formula, so doubt refuses.
"""

from __future__ import annotations

import re
from collections.abc import Collection, Iterator
from itertools import takewhile
from typing import TYPE_CHECKING

from ...deadline import checkpoint
from . import lexicon
from .lexicon import CONDITION_STARTS, FOLLOWERS, LEAD_INS, is_label
from .passage import Passage, Piece
from .tokens import BINDING, CLOSING, SIGNS, spelled

if TYPE_CHECKING:
    from .context import Subject

_LISTINGS = ("Table", "Array", "seq", "vector", "map", "Map")
_DESCRIPTION = re.compile(
    r"(?:[Aa]lso,? )?(?:\w\(\w\) (?:is|=|counts|gives|equals) )?(?:also )?(?:the )?[Nn]umber of\b"
)
_UNEXPECTED = "unexpected word; if it is a parameter, join it with *; if not, put a comma between"


def is_generating_function(passage: Passage, piece: Piece) -> bool:
    """Whether a label such as ``G.f.:`` stands directly before it."""
    previous = next((p for p in passage.before(piece) if p.word not in (":", ".")), piece)
    return bool(lexicon.GENERATING.fullmatch(previous.word))


def is_statement(passage: Passage, piece: Piece, subject: Subject) -> bool:
    """Whether a piece is a formula in its own right, rather than a condition or a fragment."""
    if piece.kind != "math":
        return False
    if is_generating_function(passage, piece):
        return True
    is_related = bool(piece.relations) or any(t.kind in ("~", "->") for t in piece.tokens)
    is_named = bool(re.match(r"(?:[A-Za-z]|A\d{6}|[Ll]im\w*) [_(\[]", spelled(piece.tokens[:2])))
    is_named &= piece.tokens[0].text != subject.variable
    return is_related and (is_named or piece.mentions(subject.sequence))


def _clause_before(passage: Passage, piece: Piece) -> list[str]:
    return [p.word for p in takewhile(lambda p: p.kind == "word", passage.before(piece))]


def _neighbour(pieces: Iterator[Piece], like: Piece) -> tuple[Piece | None, list[Piece]]:
    """The next word or formula that is in no further brackets, and the marks on the way."""
    marks = []
    for piece in pieces:
        if piece.kind == "mark":
            marks.append(piece)
        elif like.is_aside or not piece.is_aside:
            return piece, marks
    return None, marks


class _Guard:
    def __init__(self, passage: Passage, subject: Subject, harmless: Collection[Piece]) -> None:
        self.passage, self.subject, self.harmless = passage, subject, harmless
        self.main = subject.pieces[0]

    def _is_fragment(self, piece: Piece | None) -> bool:
        if piece is None or piece.kind != "math" or piece in self.harmless:
            return False
        is_listing = piece.tokens[0].text in _LISTINGS
        return not (
            is_listing or piece.relations or is_statement(self.passage, piece, self.subject)
        )

    def check_before(self) -> None:
        passage, main = self.passage, self.main
        previous = next(passage.before(main), main)
        if is_generating_function(passage, main):
            raise passage.fault("this is labelled as a generating function", main)
        if previous.kind == "word":
            if previous.word not in LEAD_INS and not is_label(previous.word):
                raise passage.fault(_UNEXPECTED, previous)
            first, *rest = main.tokens[:2]
            if first.kind == "-" and rest and not first.touches(rest[0]) and rest[0].kind != "-":
                message = "is the dash a minus sign? If so, put a colon before it; if not, drop it"
                raise passage.fault(message, main)
        neighbour, marks = _neighbour(passage.before(main), main)
        if neighbour is not None and self._is_fragment(neighbour):
            is_spaced = not any(
                m.word in ".," and m.tokens[0].touches(main.tokens[0]) for m in marks
            )
            is_parted = any(mark.word in (".", ":", "signature") for mark in marks)
            is_prose = bool(_clause_before(passage, neighbour)) and bool(marks)
            is_number = (
                is_parted and neighbour.tokens[-1].kind == "number" and not neighbour.tokens[1:]
            )
            if not (is_spaced and (is_prose or is_number)):
                raise passage.fault("is this a part of the formula that follows?", neighbour)

    def check_after(self, piece: Piece) -> None:
        passage = self.passage
        following = passage.pieces[piece.place + 1 : piece.place + 4]
        if following and following[0].word == "-":
            following = [p for p in following if p.word not in ("-", *CLOSING)]
        if following and following[0].kind == "word" and following[0] not in self.harmless:
            word = following[0].word
            if word not in FOLLOWERS and not is_label(word):
                raise passage.fault(_UNEXPECTED, following[0])
        neighbour, _ = _neighbour(passage.after(piece), piece)
        if neighbour is None or neighbour.kind != "math" or neighbour in self.harmless:
            return
        later = next(passage.after(neighbour), neighbour)
        begins_prose = later.kind == "word" and later.word not in ("for", "with", "and", "if")
        goes_on = neighbour.tokens[0].kind in ("+", *BINDING) and not neighbour.relations
        if goes_on or (
            self._is_fragment(neighbour)
            and not (begins_prose and neighbour.tokens[0].kind not in SIGNS)
        ):
            raise passage.fault("is this a part of the formula before it?", neighbour)

    def _restricts(self, piece: Piece, words: Collection[str], is_independent: bool) -> bool:
        if piece.kind == "word":
            following = [p.word for p in self.passage.pieces[piece.place + 1 : piece.place + 4]]
            is_denial = piece.word in lexicon.NEGATIONS and not lexicon.VALIDITY.isdisjoint(
                following
            )
            is_bound = piece.word == "up" and lexicon.CHECKS.isdisjoint(words)
            is_condition = piece.word in lexicon.CONDITIONS or is_bound
            return (
                piece.word in lexicon.EXCEPTIONS
                or is_denial
                or (is_condition and not is_independent)
            )
        if piece.kind != "math" or is_independent or piece.tokens[0].text in _LISTINGS:
            return False
        return self._is_condition(piece, words)

    def _is_condition(self, piece: Piece, words: Collection[str]) -> bool:
        subject, clause = self.subject, _clause_before(self.passage, piece)
        text = spelled(piece.tokens[:12])
        if is_statement(self.passage, piece, subject):
            return any(word in ("for", "at", "while") for word in clause[:1])
        if piece.mentions(subject.sequence) and piece.tokens[1:]:
            is_one_term = bool(re.fullmatch(r"\w+ (?:[(\[] \w+ [)\]]|_ \w+)", text))
            return piece.sentence == self.main.sentence and not is_one_term
        if piece.mentions(subject.variable):
            is_check = "<" in text or "=" in text
            if is_check and not lexicon.CHECKS.isdisjoint(words):
                return False
            return (
                bool(piece.relations) or not clause or not CONDITION_STARTS.isdisjoint(clause[:4])
            )
        is_inequality = bool(set(piece.relations) - {"="})
        is_stray = piece.sentence == self.main.sentence and bool(re.fullmatch(r"\w \S+ \d+", text))
        return is_inequality and (piece.mentions(*subject.parameters) or is_stray)

    def check_sentence(self, pieces: list[Piece]) -> None:
        """One that has a formula of its own is held only to words that always restrict."""
        passage, subject = self.passage, self.subject
        is_other = pieces[0].sentence != self.main.sentence
        if is_other and _DESCRIPTION.match(passage.text(pieces[0], pieces[-1]).strip()):
            return
        statements = [piece for piece in pieces if is_statement(passage, piece, subject)]
        value = rf"{subject.sequence} (?:[(\[] {subject.variable} [)\]]|_ .*) = (?!.* mod)"
        is_independent = is_other and any(
            piece not in self.harmless and not re.match(value, spelled(piece.tokens[:8]))
            for piece in statements
        )
        words = {piece.word for piece in pieces}
        for piece in sorted(pieces, key=lambda piece: piece.kind != "word"):
            checkpoint()
            if piece not in self.harmless and self._restricts(piece, words, is_independent):
                kind = "unexpected word, which" if piece.kind == "word" else "this"
                raise passage.fault(
                    f"{kind} may restrict the formula; the only condition that can be read is a "
                    f"range like {subject.variable} > 2",
                    piece,
                )


def check(
    passage: Passage, subject: Subject, understood: Collection[Piece], excused: Collection[Piece]
) -> None:
    """Raise ``InputError`` unless all that is not ``understood`` may be dropped."""
    guard = _Guard(passage, subject, {*understood, *excused})
    sentences: dict[int, list[Piece]] = {}
    for piece in passage.pieces:
        sentences.setdefault(piece.sentence, []).append(piece)
    for pieces in sentences.values():
        guard.check_sentence(pieces)
    guard.check_before()
    for piece in passage.pieces:
        if piece in understood and piece.kind == "math" and piece not in subject.pieces[:-1]:
            guard.check_after(piece)
