"""Which name in a text is the unknown sequence, and which is its index."""

from __future__ import annotations

from collections.abc import Collection, Iterator, Sequence
from typing import NamedTuple

from ..names import declared_names, is_greek
from .functions import FUNCTIONS, is_function, is_named_number
from .tokens import CLOSERS, CLOSING, Token, spelled

_ARITHMETIC = ("number", "+", "-", "*", "/")


class Use(NamedTuple):
    """What could be a term of a sequence: ``a``, ``n`` and ``n - 1`` for ``a(n-1)``."""

    name: str
    variable: str
    argument: str


def _is_indexed(tokens: Sequence[Token], i: int) -> bool:
    return (
        tokens[i].kind == "name" and i + 1 < len(tokens) and tokens[i + 1].kind in ("_", *CLOSING)
    )


def uses(
    tokens: Sequence[Token], known: Collection[str] = (), all_names: bool = False
) -> list[Use]:
    """A name such as ``fibonacci`` or ``comb`` counts only with ``all_names``."""
    found = []
    for i, token in enumerate(tokens):
        name = token.text
        if not _is_indexed(tokens, i) or name in (*known, *declared_names()):
            continue
        if is_function(name) and not (
            all_names and (is_named_number(name) or name in ("min", "max") or name not in FUNCTIONS)
        ):
            continue
        rest = tokens[i + 1 + (tokens[i + 1].kind == "_") : i + 12]
        if rest and rest[0].kind in CLOSING:
            ends = [j for j, inner in enumerate(rest) if inner.kind in CLOSERS]
            index = rest[1 : min(ends, default=len(rest))]
        else:
            index = rest[:1]
        first = next((inner for inner in index if inner.kind not in _ARITHMETIC), token)
        is_variable = first.kind == "name" and first.text != name and not is_function(first.text)
        if is_variable and all(t.kind != "," for t in index):
            found.append(Use(name, first.text, spelled(index)))
    return found


def _is_glued(name: str, sequence: str) -> bool:
    """As in ``na(n-1)`` or ``xP_n``."""
    prefix = name.removesuffix(sequence)
    return len(prefix) == 1 and prefix not in (name, sequence) and not is_greek(name)


class Unknown(NamedTuple):
    sequence: str
    variable: str
    term_count: int  # how many different terms of it there are


def unknown_of(
    tokens: Sequence[Token], known: Collection[str] = (), all_names: bool = False
) -> Unknown | None:
    """The likeliest one. In ``n(x+1)`` the ``n`` gives itself away by standing alone elsewhere."""
    found = list(dict.fromkeys(uses(tokens, known, all_names)))[:1000]
    alone = {
        t.text for i, t in enumerate(tokens) if t.kind == "name" and not _is_indexed(tokens, i)
    }
    names = {use.name for use in found}

    def unknown(sequence: str, variable: str) -> Unknown:
        fitting = (use for use in found if use.name == sequence or _is_glued(use.name, sequence))
        return Unknown(
            sequence, variable, len({u.argument for u in fitting if u.variable == variable})
        )

    pairs = [(use.name, use.variable) for use in found]
    pairs += [(name[1:], variable) for name, variable in pairs if len(name) == 2]
    return max(
        (unknown(*pair) for pair in dict.fromkeys(pairs)),
        key=lambda u: (u.sequence not in alone, u.term_count, u.sequence in names),
        default=None,
    )


def unglued(tokens: Sequence[Token], sequence: str) -> Iterator[Token]:
    for i, token in enumerate(tokens):
        is_free = not is_function(token.text) and token.text not in declared_names()
        is_term = _is_indexed(tokens, i) and (token.touches(tokens[i + 1]) or token.text[0] == "n")
        if is_term and is_free and _is_glued(token.text, sequence):
            yield Token("name", token.text[0], token.start, token.start + 1)
            yield Token("name", sequence, token.start + 1, token.end)
        else:
            yield token
