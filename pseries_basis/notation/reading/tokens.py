r"""
Text as tokens, each of which knows where it was typed.

EXAMPLES::

    sage: from pseries_basis.notation.reading.tokens import tokenize
    sage: [token.kind for token in tokenize("3\u207f \u2212 k**2")]
    ['number', '^', '{', 'name', '}', '-', 'name', '^', 'number']
"""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Iterable, Iterator, Sequence
from itertools import islice
from typing import NamedTuple

from ...deadline import checkpoint
from ...errors import InputError

MAX_NESTING = 60
MAX_TOKENS = 60000

RELATIONS = ("=", ">", ">=", "<", "<=", "!=")
CLOSING = {"(": ")", "[": "]", "{": "}"}
CLOSERS = tuple(CLOSING.values())
SIGNS = ("+", "-")
FLOORED = ("\\", "//", "%")
BINDING = ("*", "/", "^", *FLOORED)  # what cannot begin or end an expression
OPERATORS = (*SIGNS, *BINDING, *RELATIONS)


class Token(NamedTuple):
    """
    Its kind is the symbol itself, or ``number``, ``decimal``, ``name``, ``word`` (prose for
    certain), ``break`` (a new line or a wide space), ``signature`` or ``end``.
    """

    kind: str
    text: str
    start: int
    end: int

    def derive(self, kind: str, text: str = "") -> Token:
        """Another token at this one's place."""
        return Token(kind, text or kind, self.start, self.end)

    def touches(self, following: Token) -> bool:
        return self.end >= following.start


SIGNATURE = "\x1e"  # marks the place of one that was blanked out

_SPELLINGS = {"**": "^", "==": "=", ":=": "=", "=>": ">=", "=<": "<=", "<>": "!="}
_SPELLINGS |= {"\u2265": ">=", "\u2264": "<=", "\u2a7e": ">=", "\u2a7d": "<=", "\u2260": "!="}
_SPELLINGS |= {"\u2261": "=", "\u2026": "...", "\u2192": "->", SIGNATURE: "signature"}
_SPELLINGS |= dict.fromkeys("\u2212\u2010\u2011\u2012\u2013\u2014\u2015", "-")
_SPELLINGS |= dict.fromkeys("\u00d7\u00b7\u22c5\u2217\u2219", "*")
_SPELLINGS |= {"\u230b": ")", "\u2309": ")", "\u00f7": "/", "\u2215": "/"}
_NAMES = {"\u221e": "oo", "\u2211": "Sum", "\u03a3": "Sum", "\u220f": "Product"}
_NAMES |= {"\u03a0": "Product", "\u221a": "sqrt", "\u2208": "in", "\u2124": "Z", "\u2115": "N"}
_NAMES |= {"\u03bb": "lambda", "\u03d5": "phi"}
_OPENERS = {"\u230a": "floor", "\u2308": "ceil"}

_SUPERSCRIPTS = "\u00b2\u00b3\u00b9\u2070\u2071\u2074-\u207f\u02b0\u02b2\u02b3\u02e1-\u02e3"
_SUPERSCRIPTS += "\u1d43\u1d47-\u1d49\u1d4f\u1d50\u1d56-\u1d58\u1d9c"
_SUBSCRIPTS = "\u2080-\u208e\u2090-\u2093\u2095-\u209c\u1d62\u1d63\u2c7c"
_ACCENTED = "\u00c0-\u00d6\u00d8-\u00f6\u00f8-\u024f\u0400-\u04ff"
_WORD = (
    r"https?://[^\s)\]]*[^\s)\].,;]|(?:[A-Za-z]\.){2,}(?:[a-z]\b)?|[Gg]\.f\b"
    r"|[CDPcdp][-\u2010-\u2014 ]{1,3}(?i:f[in][a-z]{2,5}|[a-z]{0,3}nite|recur[a-z]+)\b"
    r"|[A-Za-z]{2,}['\u2019][st]\b"
    rf"|[A-Za-z]*[{_ACCENTED}][A-Za-z{_ACCENTED}]*"
)
TOKEN = re.compile(
    r"(?P<break>(?:[^\S\x1e]*[\r\n])+)|(?P<space>(?:[^\S\x1e]|[\ufeff\u200b\u00ad\u2062])+)"
    r"|(?P<decimal>[0-9]*\.[0-9]+|[0-9]+e[-+]?[0-9]+|[0-9]+\.(?=[*/^]|\((?![A-Z_]|[a-z]{3})))"
    r"|(?P<series>[0-9]F[0-9](?=[(\[]))|(?P<number>[0-9]+)"
    rf"|(?P<word>{_WORD})|(?P<name>[A-Za-z][A-Za-z0-9_]*)|`(?P<quoted>if)`"
    rf"|(?P<superscript>[{_SUPERSCRIPTS}]+)|(?P<subscript>[{_SUBSCRIPTS}]+)"
    r"|(?P<symbol>\*\*|==|:=|>=|<=|=>|=<|<>|!!|->|//|\.\.\.?|.)",
    re.DOTALL,
)


def _symbol(token: Token) -> Iterator[Token]:
    text = token.text
    greek = re.fullmatch(r"GREEK (\w+) LETTER (\w+)", unicodedata.name(text[0], ""))
    if text in _NAMES:
        yield token.derive("name", _NAMES[text])
    elif text in _OPENERS:
        yield from (token.derive("name", _OPENERS[text]), token.derive("("))
    elif greek:
        yield token.derive("name", greek[2].lower() if greek[1] == "SMALL" else greek[2].title())
    else:
        yield token.derive(_SPELLINGS.get(text, text), text)


def _script(token: Token, sign: str) -> Iterator[Token]:
    """Raised or lowered characters, spelled as in LaTeX."""
    yield from (token.derive(sign), token.derive("{"))
    for text in re.findall("[0-9]+|.", unicodedata.normalize("NFKC", token.text)):
        kind = "number" if text.isdigit() else "name" if text.isalpha() else text
        yield token.derive(_SPELLINGS.get(kind, kind), text)
    yield token.derive("}")


def tokens_of(match: re.Match[str]) -> Iterator[Token]:
    """What one match of ``TOKEN`` stands for."""
    kind = str(match.lastgroup)
    token = Token(kind, match[kind], *match.span())
    if kind == "symbol":
        yield from _symbol(token)
    elif kind in ("superscript", "subscript"):
        yield from _script(token, "^" if kind == "superscript" else "_")
    elif kind in ("series", "quoted"):
        yield token.derive("name", token.text)
    elif kind != "space":
        yield token


def tokenize(text: str, start: int = 0, end: int | None = None) -> Iterator[Token]:
    for match in TOKEN.finditer(text, start, len(text) if end is None else end):
        checkpoint()
        yield from tokens_of(match)


def limited(tokens: Iterable[Token]) -> list[Token]:
    found = list(islice(tokens, MAX_TOKENS + 1))
    if len(found) > MAX_TOKENS:
        raise InputError(f"the text is past the limit of {MAX_TOKENS} numbers, names and signs")
    return found


def partners(tokens: Sequence[Token]) -> dict[int, int]:
    """For each opening bracket that is closed, the place of its partner."""
    found, opened = {}, []
    for i, token in enumerate(tokens):
        if token.kind in CLOSING:
            opened.append(i)
        elif opened and token.kind == CLOSING[tokens[opened[-1]].kind]:
            found[opened.pop()] = i
    return found


def outermost(tokens: Sequence[Token]) -> Iterator[tuple[int, Token]]:
    """The tokens that are not inside brackets, with their places."""
    depth = 0
    for i, token in enumerate(tokens):
        depth -= token.kind in CLOSERS
        if depth <= 0:
            yield i, token
        depth += token.kind in CLOSING


def split(tokens: Sequence[Token], *kinds: str) -> list[list[Token]]:
    """The parts between the outermost tokens of these kinds."""
    cuts = [-1, *(i for i, token in outermost(tokens) if token.kind in kinds), len(tokens)]
    return [list(tokens[a + 1 : b]) for a, b in zip(cuts, cuts[1:])]


def spelled(tokens: Sequence[Token]) -> str:
    """The tokens with one space between them, for matching against a pattern."""
    named = ("name", "word", "number", "decimal")
    return " ".join(token.text if token.kind in named else token.kind for token in tokens)
