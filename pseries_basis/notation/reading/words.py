"""Which names in a text are prose, and which brackets hold a remark, judged by their neighbours."""

from __future__ import annotations

import re
from collections.abc import Sequence

from ...deadline import checkpoint
from ..names import declared_names
from .functions import is_constant, is_function
from .lexicon import CONNECTIVES, is_english, is_label, is_wordlike
from .tokens import (
    BINDING,
    CLOSERS,
    CLOSING,
    OPERATORS,
    RELATIONS,
    SIGNS,
    Token,
    outermost,
    spelled,
)

MARKS = (",", ";", ".", ":", "?", '"', "\u201c", "\u201d", "signature")
EDGE = Token("end", "", -1, -1)

_SEQUENCE_NAMES = ("term", "value", "sequence")
_TWO_AUTHORS = "[A-Z][a-z]{2,}-[A-Z][a-z]+"


def _is_article(before: Token, letter: Token, after: Token) -> bool:
    is_free = before.kind not in (*OPERATORS, "number", "name", *CLOSERS)
    is_followed = after.kind == "number" or (after.kind in ("name", "word") and len(after.text) > 1)
    return letter.text in "aAI" and is_free and is_followed


def _is_initial(before: Token, letter: Token, after: Token, following: Token) -> bool:
    is_apart = not before.touches(letter) and before.kind not in ("+", *BINDING, *RELATIONS)
    is_name = bool(re.fullmatch("[A-Z][a-z]*", following.text)) and not is_english(following.text)
    return letter.text.isupper() and is_apart and after.kind == "." and is_name


def _is_word(before: Token, token: Token, after: Token, following: Token, depth: int) -> bool:
    """``before`` is already classified."""
    name = token.text
    if name in declared_names() or is_constant(name) or after.kind == "_":
        return False
    if after.kind in CLOSING and is_function(name) and name != "mod":
        may_be_prose = name.lower() == "if" or (is_english(name) and before.kind == "word")
        return may_be_prose and not token.touches(after)
    if after.kind in CLOSING and token.touches(after):  # a call, unless a space is missing
        is_prose = is_label(name) or name.lower() in CONNECTIVES
        return len(name) > 1 and is_prose and name not in _SEQUENCE_NAMES
    if len(name) == 1:
        return _is_article(before, token, after) or _is_initial(before, token, after, following)
    if not is_wordlike(name) or before.kind in BINDING or after.kind in (*BINDING, "!"):
        return False
    is_hyphenated = after.kind == "-" and token.touches(after) and after.touches(following)
    if depth and is_hyphenated and re.fullmatch(_TWO_AUTHORS, f"{name}-{following.text}"):
        return True
    if before.kind == "+" and after.kind in ("end", *SIGNS, *MARKS):
        return False  # as in "a(n-1) + sign"
    if is_english(name):  # a sign may begin the equation after a label, but not inside brackets
        return not (depth and "+" in (before.kind, after.kind) and before.kind != "word")
    return before.kind == "word" or not (before.kind in OPERATORS or after.kind in OPERATORS)


def prose_marked(tokens: Sequence[Token]) -> list[Token]:
    """The tokens and then ``EDGE``, with ``word`` for the kind of each name that is prose."""
    result, depth = [EDGE], 0
    padded = [*tokens, EDGE, EDGE]
    for token, after, following in zip(tokens, padded[1:], padded[2:]):
        checkpoint()
        depth += (token.kind in CLOSING) - (token.kind in CLOSERS)
        is_dashed = result[-1].kind == "-" and result[-2].kind == "."  # as a signature is
        before = result[-2 if is_dashed else -1]
        if token.kind == "name" and _is_word(before, token, after, following, depth):
            token = token._replace(kind="word")
        elif token.kind == ".." and after.kind in ("end", "signature"):  # a stop typed twice
            token = token._replace(kind=".")
        result.append(token)
    return [*result[1:], EDGE]


def begins_cases(tokens: Sequence[Token]) -> bool:
    """Whether the tokens begin as in ``x if ...``."""
    for i, token in outermost(tokens):
        if token.text in ("if", "for", "when"):
            is_call = any(t.kind == "(" and token.touches(t) for t in tokens[i + 1 : i + 2])
            if not is_call:
                return i > 0
        elif token.kind in ("word", "signature", *RELATIONS):
            break
    return False


def _is_reference(tokens: Sequence[Token], opening: int, closing: int) -> bool:
    """The number of an equation or a citation stands at one end, with a space between."""
    before, first, last, after = (tokens[i] for i in (opening - 1, opening, closing, closing + 1))
    inner = spelled(tokens[opening + 1 : closing])
    if first.kind == "[" and re.match(r"[A-Za-z].*[&.]", inner):
        return not before.touches(first)
    if first.kind == "{" or not re.fullmatch(r"[1-9][\d.]*(?: , \d+)*", inner):
        return False
    ends = ("end", "word", "break", *MARKS)
    if before.kind in ends and after.kind in ends:
        return (before, after) != (EDGE, EDGE)
    if before.kind in ends:
        is_added_to = after.kind in SIGNS and not after.touches(tokens[closing + 2])
        return not (last.touches(after) or is_added_to)
    return after.kind in ends and before.kind not in SIGNS and not before.touches(first)


def is_aside(tokens: Sequence[Token], opening: int, closing: int) -> bool:
    """Whether brackets hold a remark or a clause, and no part of a formula."""
    before, first, after = tokens[opening - 1], tokens[opening], tokens[closing + 1]
    is_call = before.kind == "name" and (before.touches(first) or is_function(before.text))
    is_operand = before.kind in ("_", "+", *BINDING, *RELATIONS) or after.kind in (
        *BINDING,
        "!",
        "_",
    )
    content = tokens[opening + 1 : closing]
    if is_call or is_operand or first.text == "cases" or begins_cases(content):
        return False
    inner = [token for _, token in outermost(content)]
    words = [token.text for token in inner if token.kind in ("word", "signature")]
    has_relation = any(token.kind in RELATIONS for token in inner)
    if words:
        is_known = any(is_english(word) or not word.islower() for word in words)
        return is_known or len(words) > 1 or has_relation or first.kind == "["
    if has_relation:
        is_factor = first.kind == "[" and before.kind in ("number", *CLOSERS)
        return before.kind != "-" and not (is_factor and before.touches(first))
    return _is_reference(tokens, opening, closing)
