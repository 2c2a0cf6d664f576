"""From what a user typed to tokens: the dialect is detected, and the length is limited."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator

from ...errors import InputError
from ..names import KNOWN_CONSTANTS, declared_names
from .functions import is_constant, is_function
from .latex import is_latex, latex_tokens
from .programs import unwrapped
from .tokens import CLOSING, Token, limited, tokenize
from .trimmings import trimmed

MAX_LENGTH = 10**6

_SUBSCRIPTED = re.compile(r"([A-Za-z]\w*)_([a-z]|0|[1-9][0-9]*|)")


def _with_subscripts(tokens: Iterable[Token], source: str) -> Iterator[Token]:
    """In ``a_n`` the underscore is an operator. In Mathematica's ``a[n_]`` it is nothing."""
    called = set(re.findall(r"\b(\w+)[(\[]", source))
    valued = set(re.findall(r"\b(\w+) ?:?=", source))
    braced = set(re.findall(r"\b(\w+)_[({\[]", source))
    for token in tokens:
        name = token.text
        stem, _, number = name.rpartition("_")
        if stem in called and number.isdigit() and name not in valued:
            yield token  # beside a(n), a_0 is a parameter unless it is given a value
        elif stem not in braced and ("_" in stem or (number.isdigit() and name in called)):
            yield token  # the sequence a_1(n), or the parameter r_max_1
        elif (
            token.kind != "name" or "_" not in name or name in (*declared_names(), *KNOWN_CONSTANTS)
        ):
            yield token
        elif re.fullmatch("[a-z]_(Integer)?", name) and source[token.end : token.end + 1] == "]":
            yield token.derive("name", name[0])
        elif name.endswith("_") and source[token.end : token.end + 1] not in CLOSING:
            yield token
        elif (match := _SUBSCRIPTED.fullmatch(name)) and not (
            is_function(name) or is_constant(name)
        ):
            middle = token.start + len(match[1])
            yield Token("name", match[1], token.start, middle)
            yield Token("_", "_", middle, middle + 1)
            if match[2]:
                kind = "number" if match[2].isdigit() else "name"
                yield Token(kind, match[2], middle + 1, token.end)
        else:
            yield token


def typed_tokens(source: str, has_prose: bool = False) -> list[Token]:
    if len(source) > MAX_LENGTH:
        raise InputError(f"the text is longer than the limit of {MAX_LENGTH} characters")
    in_latex = is_latex(source)
    text = trimmed(source, in_latex) if has_prose else source
    found = latex_tokens(text, source) if in_latex else _with_subscripts(tokenize(text), source)
    return unwrapped(limited(found))
