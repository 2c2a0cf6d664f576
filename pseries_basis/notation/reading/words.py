"""Which names in a text are prose, and which brackets hold a remark, judged by their neighbours."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Sequence

from ...deadline import checkpoint
from ..names import declared_names
from .functions import is_constant, is_function
from .lexicon import (
    ABBREVIATIONS,
    CONNECTIVES,
    LEAD_INS,
    SEPARATORS,
    is_english,
    is_label,
    is_remark,
    is_wordlike,
)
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


def _is_article(before: Token, letter: Token, after: Token, following: Token) -> bool:
    is_factor = following.kind in (*BINDING, *CLOSING) and after.touches(following)
    if after.kind == "name" and is_factor and (is_function(after.text) or following.kind == "*"):
        return False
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
        neighbours = before, token, after, following
        return _is_article(*neighbours) or _is_initial(*neighbours)
    if not is_wordlike(name) or before.kind in BINDING or after.kind in (*BINDING, "!"):
        return False
    is_hyphenated = after.kind == "-" and token.touches(after) and after.touches(following)
    if depth and is_hyphenated and re.fullmatch(_TWO_AUTHORS, f"{name}-{following.text}"):
        return True
    if before.kind == "+" and after.kind in ("end", *SIGNS, *MARKS):
        return False  # as in "2^n + sign"
    if is_english(name):  # a sign may begin the equation after a label, but not inside brackets
        return not (depth and "+" in (before.kind, after.kind) and before.kind != "word")
    return before.kind == "word" or not (before.kind in OPERATORS or after.kind in OPERATORS)


def _may_be_operand(tokens: Sequence[Token], i: int) -> bool:
    """Whether the word at this place stands as a parameter would: between signs, or at an end."""
    before, token, after = tokens[i - 1 : i + 2]
    name = token.text
    if name.lower() in SEPARATORS or not re.fullmatch("[A-Za-z][A-Za-z0-9]*", name):
        return False
    if len(name) == 1:  # no initial, in "- B. A(0) = 1"
        return after.kind == "." and any(t.kind in CLOSING for t in tokens[i + 3 : i + 4])
    if name in ABBREVIATIONS and before.kind in ("+", "number", *RELATIONS):
        return after.kind != "word" and (before.kind != "number" or after.kind in OPERATORS)
    is_closed = after.kind in ("end", "break", *MARKS, *CLOSERS) or after.text in SEPARATORS
    if before.kind in ("+", *RELATIONS):
        return is_closed or after.kind in OPERATORS
    if before.kind == "-":
        return after.kind in ("+", *RELATIONS) or (
            (is_closed or after.kind == "-") and not is_remark(name) and name.islower()
        )
    if before.kind not in ("end", "break", *MARKS, *CLOSING) or after.kind not in OPERATORS:
        return False
    # A sign may begin the equation after a label: "hence -a(n)", "hence - a(n)".
    is_binary = after.kind in RELATIONS or token.touches(after) == after.touches(tokens[i + 2])
    is_lead_in = is_label(name) or (name in LEAD_INS and after.kind == "-")
    return is_binary and name.islower() and not is_lead_in


def _is_in_compound(tokens: Sequence[Token], i: int) -> bool:
    """As in ``(second-order)`` and ``(3-term)``, with a space before the bracket."""
    opening = i - 3 if tokens[i - 1].kind == "-" else i - 1
    window = tokens[max(opening - 1, 0) : opening + 5]
    if not re.fullmatch(r"\S+ [(\[] \w+ - \w+ [)\]]", spelled(window)):
        return False
    before, bracket, left, dash, right, _ = window
    is_apart = before.kind != "end" and not before.touches(bracket)
    return left.touches(dash) and dash.touches(right) and is_apart


def _is_condition(tokens: Sequence[Token], i: int) -> bool:
    """As in ``(offset = 1)``."""
    is_related = tokens[i - 1].kind in RELATIONS or tokens[i + 1].kind in RELATIONS
    return is_related and is_remark(tokens[i].text)


def _with_operands(tokens: list[Token]) -> list[Token]:
    """A stretch that is a formula if its words are parameters, and has no other prose, is one."""
    result, stretch, depth = list(tokens), [], 0
    for i, token in enumerate(tokens):
        checkpoint()
        depth += (token.kind in CLOSING) - (token.kind in CLOSERS)
        is_prose = token.kind == "word" and (
            (depth > 0 and _is_condition(tokens, i))
            or _is_in_compound(tokens, i)
            or not _may_be_operand(tokens, i)
        )
        if not is_prose and token.kind not in ("end", *MARKS):
            stretch.append(i)
            continue
        is_called = any(
            tokens[j].kind == "name" and tokens[j + 1].kind in ("_", *CLOSING) for j in stretch
        )
        for j in stretch if is_called else ():
            if tokens[j].kind == "word":
                result[j] = tokens[j]._replace(kind="name")
        stretch = []
    return result


def _sequence_names(tokens: Sequence[Token]) -> set[str]:
    """Those that are called twice, as the unknown of a recurrence is."""
    pairs = zip(tokens, tokens[1:])
    calls = Counter(t.text for t, after in pairs if after.kind == "(" and t.touches(after))
    return {name for name, count in calls.items() if count > 1 and name.lower() not in SEPARATORS}


def prose_marked(tokens: Sequence[Token]) -> list[Token]:
    """The tokens and then ``EDGE``, with ``word`` for the kind of each name that is prose."""
    result, depth = [EDGE], 0
    padded, sequences = [*tokens, EDGE, EDGE], _sequence_names(tokens)
    for token, after, following in zip(tokens, padded[1:], padded[2:]):
        checkpoint()
        depth += (token.kind in CLOSING) - (token.kind in CLOSERS)
        is_dashed = result[-1].kind == "-" and result[-2].kind == "."  # as a signature is
        before = result[-2 if is_dashed else -1]
        is_free = token.kind == "name" and not (token.text in sequences and after.kind == "(")
        if is_free and _is_word(before, token, after, following, depth):
            token = token._replace(kind="word")
        elif token.kind == ".." and after.kind in ("end", "signature"):  # a stop typed twice
            token = token._replace(kind=".")
        result.append(token)
    return _with_operands([*result, EDGE, EDGE])[1:-1]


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
