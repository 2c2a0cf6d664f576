"""
Why the rest of a text may not be dropped: it may be part of the formula, or restrict it.

A refusal costs the user a moment, and a misreading costs a wrong formula, so doubt refuses.
"""

from __future__ import annotations

import re
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass
from itertools import groupby, takewhile

from ...deadline import checkpoint
from . import lexicon
from .lexicon import FOLLOWERS, LEAD_INS, is_label
from .passage import Passage, Piece
from .tokens import BINDING, SIGNS, spelled

_LISTINGS = ("Table", "Array", "seq", "vector", "map", "Map")  # a program prints the terms so
_DESCRIPTION = re.compile(r"(?:\w+(?:\(\w\))?,? (?:= )?){0,5}(?:[Nn]umber of|[Cc]ounts)\b")
_UNEXPECTED = "unexpected word; if it is a parameter, join it with *; if not, put a comma between"
_NOTE_LENGTH = 7  # how many pieces from its verb a note on a correction reaches


@dataclass(frozen=True)
class Subject:
    """The formula that the text is about: its pieces, and the names in it."""

    pieces: Sequence[Piece]
    sequence: str
    variable: str
    parameters: Collection[str]


def is_generating_function(passage: Passage, piece: Piece) -> bool:
    """Whether a label such as ``G.f.:`` stands directly before it."""
    previous = next(passage.before(piece), piece)
    if previous.word == ":":
        previous = next(passage.before(previous), piece)
    earlier = [p.word for p in passage.pieces[max(previous.place - 3, 0) : previous.place]]
    is_object = not {"from", "for", "by", "of", "using", "via"}.isdisjoint(earlier)
    return bool(lexicon.GENERATING.fullmatch(previous.word)) and not is_object


def is_statement(passage: Passage, piece: Piece, subject: Subject) -> bool:
    """Whether a piece is a formula in its own right, rather than a condition or a fragment."""
    if piece.kind != "math":
        return False
    is_related = bool(piece.relations) or any(t.kind in ("~", "->") for t in piece.tokens)
    is_named = bool(re.match(r"(?:[A-Za-z]|A\d{6}|[Ll]im\w*) [_(\[]", spelled(piece.tokens[:2])))
    is_named &= piece.tokens[0].text != subject.variable
    is_about_terms = is_related and (is_named or piece.mentions(subject.sequence))
    return is_about_terms or is_generating_function(passage, piece)


def _is_congruence(piece: Piece) -> bool:
    return any(token.text in ("==", "\u2261") for token in piece.tokens)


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


@dataclass(frozen=True)
class _Guard:
    passage: Passage
    subject: Subject
    harmless: Collection[Piece]

    @property
    def main(self) -> Piece:
        return self.subject.pieces[0]

    def _is_fragment(self, piece: Piece) -> bool:
        if piece.kind != "math" or piece in self.harmless or piece.tokens[0].text in _LISTINGS:
            return False
        return not (piece.relations or is_statement(self.passage, piece, self.subject))

    def check_word_before(self) -> None:
        passage, main = self.passage, self.main
        previous = next(passage.before(main), main)
        if is_generating_function(passage, main):
            raise passage.fault("this is labelled as a generating function", main)
        if previous.kind != "word":
            return
        is_abbreviated = previous.word.endswith(".")
        if previous.word not in LEAD_INS and not is_label(previous.word) and not is_abbreviated:
            raise passage.fault(_UNEXPECTED, previous)
        first, *rest = main.tokens[:2]
        if first.kind == "-" and rest and not first.touches(rest[0]) and rest[0].kind != "-":
            message = "is the dash a minus sign? If so, put a colon before it; if not, drop it"
            raise passage.fault(message, main)

    def check_formula_before(self) -> None:
        """As in ``n.a(n)`` and ``1,000*a(n)``."""
        neighbour, marks = _neighbour(self.passage.before(self.main), self.main)
        if neighbour is None or not self._is_fragment(neighbour):
            return
        is_tight = any(m.word in ".," and m.tokens[0].touches(self.main.tokens[0]) for m in marks)
        ends_prose = bool(_clause_before(self.passage, neighbour)) and bool(marks)
        is_parted = any(mark.word in (".", ":", "signature") for mark in marks)
        if is_tight or not (ends_prose or (is_parted and neighbour.is_number)):
            raise self.passage.fault("is this a part of the formula that follows?", neighbour)

    def check_word_after(self, piece: Piece) -> None:
        following = self.passage.pieces[piece.place + 1 : piece.place + 4]
        if following and following[0].word == "-":
            following = [p for p in following if p.word not in ("-", "(")]
        if following and following[0].kind == "word" and following[0] not in self.harmless:
            word = following[0].word
            if word not in (*FOLLOWERS, *lexicon.CORRECTIONS) and not is_label(word):
                raise self.passage.fault(_UNEXPECTED, following[0])

    def check_formula_after(self, piece: Piece) -> None:
        neighbour, marks = _neighbour(self.passage.after(piece), piece)
        if neighbour is None or neighbour.kind != "math" or neighbour in self.harmless:
            return
        if any(mark.word == "signature" and not mark.is_aside for mark in marks):
            return
        first, later = neighbour.tokens[0].kind, next(self.passage.after(neighbour), neighbour)
        begins_prose = later.kind == "word" and later.word not in ("for", "with", "and", "if")
        goes_on = first in ("+", *BINDING) and not neighbour.relations
        if goes_on or (self._is_fragment(neighbour) and (first in SIGNS or not begins_prose)):
            raise self.passage.fault("is this a part of the formula before it?", neighbour)

    def _words_near(self, piece: Piece, before: int, after: int) -> set[str]:
        near = self.passage.pieces[max(piece.place - before, 0) : piece.place + after + 1]
        return {
            p.word for p in near if (p.sentence, p.is_aside) == (piece.sentence, piece.is_aside)
        }

    def _is_in_note(self, piece: Piece, verbs: frozenset[str]) -> bool:
        return not verbs.isdisjoint(self._words_near(piece, _NOTE_LENGTH, _NOTE_LENGTH))

    def _is_beside_main(self, piece: Piece) -> bool:
        low, high = sorted((piece.place, self.main.place))
        is_near = piece.sentence == self.main.sentence and high - low < 40
        return is_near and all(p.word != ";" for p in self.passage.pieces[low:high])

    def _names_other_terms(self, piece: Piece) -> bool:
        """As in "for squarefree n" or "the first ten terms", whatever the adjective."""
        clause = _clause_before(self.passage, piece)
        is_range = "for" in clause[:2] and "see" not in clause and not is_label(piece.word)
        if is_range and piece.word not in lexicon.RANGE_WORDS:
            return not lexicon.GENERATING.fullmatch(piece.word)
        is_counted = piece.word in ("term", "terms") and not self._words_near(
            piece, 3, 1
        ).isdisjoint(("first", "on", "onward", "onwards"))
        return is_counted or piece.word in lexicon.OTHER_SUBJECTS

    def _is_in_title(self, piece: Piece) -> bool:
        """Whether it is among plain words that open the text, up to a colon."""
        others = (p for p in self.passage.pieces if p.kind != "word")
        first = next(others, piece)
        return first.word == ":" and piece.place < first.place < self.main.place

    def _word_restricts(self, piece: Piece, is_independent: bool) -> bool:
        word, following = piece.word, self._words_near(piece, 0, 3)
        if word in lexicon.SEQUENCE_TITLES and self._is_in_title(piece):
            return False
        if word in lexicon.FAULTS:
            return not self._is_in_note(piece, lexicon.CORRECTIONS)
        if word in lexicon.NEGATIONS:
            return not lexicon.VALIDITY.isdisjoint(following) or "but" in self._words_near(
                piece, 1, 0
            )
        if word in lexicon.EXCEPTIONS or is_independent:
            return word in lexicon.EXCEPTIONS
        if word == "powers" and _clause_before(self.passage, piece)[:1] == ["in"]:
            return piece.sentence == self.main.sentence  # "Expansion of f in powers of x."
        if word == "up":
            return not self._is_in_note(piece, lexicon.CHECKS)
        if self._is_beside_main(piece) and self._names_other_terms(piece):
            return not self._is_in_note(piece, lexicon.CORRECTIONS | lexicon.CHECKS)
        is_near = piece.sentence == self.main.sentence or not _clause_before(self.passage, piece)
        is_arithmetic = word in lexicon.ARITHMETIC and is_near
        return word in lexicon.CONDITIONS or (
            is_arithmetic and not self._is_in_note(piece, lexicon.CORRECTIONS)
        )

    def _explains_a_name(self, piece: Piece) -> bool:
        """Either formula in "where P_n is the n-th Legendre polynomial"."""
        following = [p.word for p in self.passage.pieces[piece.place + 1 : piece.place + 3]]
        if piece.relations or piece.mentions(self.subject.sequence):
            return False
        is_term = bool(re.match(r"[A-Za-z]\w* [_(\[]", spelled(piece.tokens[:2])))
        is_term &= piece.tokens[0].text != self.subject.variable
        return following == ["-", "th"] or (
            is_term and following in (["is", "the"], ["are", "the"], ["denotes", "the"])
        )

    def _formula_restricts(self, piece: Piece) -> bool:
        subject, clause = self.subject, _clause_before(self.passage, piece)
        text, is_near = spelled(piece.tokens[:12]), piece.sentence == self.main.sentence
        is_led_in = not lexicon.CONDITION_STARTS.isdisjoint(clause[:4])
        if is_statement(self.passage, piece, subject):
            return clause[:1] in (["for"], ["at"], ["while"]) and bool(piece.relations)
        if piece.tokens[0].text in _LISTINGS or (not is_near and self._explains_a_name(piece)):
            return False
        if not (piece.relations or is_led_in) and self._is_in_note(piece, lexicon.CORRECTIONS):
            return False
        if piece.mentions(subject.sequence) and piece.tokens[1:]:
            return is_near and not re.fullmatch(r"\w+ (?:[(\[] \w+ [)\]]|_ \w+)", text)
        if piece.mentions(subject.variable):
            if piece.relations:
                return not (self._is_in_note(piece, lexicon.CHECKS) and "!=" not in piece.relations)
            is_subject = not self._words_near(piece, 0, 1).isdisjoint(
                ("is", "must", "should", "not")
            )
            return (
                is_led_in
                or is_subject
                or not clause
                or (is_near and clause[0] in ("with", "on", "from", "or"))
            )
        is_stray = is_near and bool(re.fullmatch(r"\w \S+ \d+", text))
        is_inequality = bool(set(piece.relations) - {"="})
        return is_inequality and (piece.mentions(*subject.parameters) or is_stray)

    def check_sentence(self, pieces: list[Piece]) -> None:
        """One that states something else is held only to the words that always restrict."""
        passage, subject = self.passage, self.subject
        is_other = pieces[0].sentence != self.main.sentence
        if is_other and _DESCRIPTION.match(passage.text(pieces[0], pieces[-1]).strip()):
            return
        dropped = [piece for piece in pieces if piece not in self.harmless]
        value = rf"{subject.sequence} (?:[(\[] {subject.variable} [)\]]|_ .*) = "
        is_independent = is_other and any(
            is_statement(passage, piece, subject)
            and (_is_congruence(piece) or not re.match(value, spelled(piece.tokens[:8])))
            for piece in dropped
        )
        for piece in sorted(dropped, key=lambda piece: piece.kind != "word"):
            checkpoint()
            if piece.kind == "word" and self._word_restricts(piece, is_independent):
                culprit = "unexpected word, which"
            elif piece.kind == "math" and not is_independent and self._formula_restricts(piece):
                culprit = "this"
            else:
                continue
            raise passage.fault(
                f"{culprit} may restrict the formula; the only condition that can be read is a "
                f"range like {subject.variable} > 2",
                piece,
            )


def check(
    passage: Passage, subject: Subject, understood: Collection[Piece], excused: Collection[Piece]
) -> None:
    """Raise ``InputError`` unless all that is not ``understood`` may be dropped."""
    guard = _Guard(passage, subject, {*understood, *excused})
    for _, pieces in groupby(passage.pieces, lambda piece: piece.sentence):
        guard.check_sentence(list(pieces))
    guard.check_word_before()
    guard.check_formula_before()
    for piece in passage.formulas():
        if piece in understood and piece not in subject.pieces[:-1]:
            guard.check_word_after(piece)
            guard.check_formula_after(piece)
