"""
What a program wraps round an equation or a formula, rewritten as a person would put it.

``a[n_] := a[n] = If[n < 2, 1, f]`` becomes ``a[n] = 1 for n < 2, otherwise a[n] = f``.
"""

from __future__ import annotations

import re
from collections.abc import Sequence

from .tokens import CLOSING, Token, partners, spelled, split

_SOLVERS = ("RecurrenceTable", "RSolve", "RSolveValue", "rsolve", "rectoproc")
_LISTINGS = ("Table", "seq")
_GUARDS = ("if", "If", "ifelse")
_LANGUAGES = [f"( {name} )" for name in ("PARI", "Sage", "SageMath", "Python")]
_QUALIFIED = re.compile(r"""\w+ (?:\[ (\w+) \]|(?:: -|\.) (\w+)(?= \()|\( ['"] (\w+) ['"] \))""")
_LEFT_SIDE = r"\w+ [(\[] (\w+) [)\]] ="


def _like(token: Token, spelling: str) -> list[Token]:
    """Tokens that the text implies, at the place of one that it has."""
    return [token.derive("name" if text.isalpha() else text, text) for text in spelling.split()]


def _without_eq(tokens: Sequence[Token]) -> list[Token]:
    """sympy's ``Eq(x, y)`` is ``x = y``."""
    result, dropped = list(tokens), set()
    for opening, closing in partners(tokens).items():
        if opening and tokens[opening - 1].text in ("Eq", "Ne", "Equal"):
            sides = split(tokens[opening + 1 : closing], ",")
            if len(sides) == 2:
                comma = opening + 1 + len(sides[0])
                result[comma] = tokens[comma].derive(
                    "!=" if tokens[opening - 1].text == "Ne" else "="
                )
                dropped |= {opening - 1, opening, closing}
    return [token for i, token in enumerate(result) if i not in dropped]


def _without_qualifiers(tokens: Sequence[Token]) -> list[Token]:
    """``combinat[fibonacci]``, ``sympy.binomial`` and ``Symbol('beta')`` are each one name."""
    result: list[Token] = []
    i = 0
    while i < len(tokens):
        is_qualifier = tokens[i].text in ("combinat", "gfun", "sympy", "math", "Symbol")
        match = _QUALIFIED.match(spelled(tokens[i : i + 6])) if is_qualifier else None
        if match and tokens[i].touches(tokens[i + 1]):
            last = i + len(match.group().split()) - 1
            name = next(group for group in match.groups() if group)
            result.append(Token("name", name, tokens[i].start, tokens[last].end))
            i = last
        else:
            result.append(tokens[i])
        i += 1
    return result


def _definition(tokens: list[Token]) -> list[Token]:
    """Maple's ``a := n -> f``, Python's ``def a(n): return f``, and Mathematica's memo."""
    head = spelled(tokens[:10])
    if re.match(r"\w+ = \w+ -> ", head):
        name, equals, variable = tokens[:3]
        name = name._replace(end=equals.start)  # a name apart from its bracket may be a word
        return [name, *_like(equals, "("), variable, *_like(tokens[3], ") ="), *tokens[4:]]
    if re.match(r"def \w+ \( \w+ \) : return ", head):
        return [*tokens[1:5], tokens[5].derive("="), *tokens[7:]]
    if re.match(rf"({_LEFT_SIDE}) \1", head):
        return tokens[5:]
    return tokens


def _without_procedure(tokens: list[Token]) -> list[Token]:
    """Maple's ``a := proc(n) f end`` as ``a := n -> f``, where ``f`` is one expression."""
    head = re.match(
        r"\w+ = proc \( \w+ \)( option remember ;| local \w+( , \w+)* ;)*", spelled(tokens[:30])
    )
    end = next((i for i, token in enumerate(tokens) if token.text == "end"), None)
    if not head or end is None:
        return tokens
    body = [t for t in tokens[len(head.group().split()) : end] if t.kind != "break"]
    body = body[:-1] if body and body[-1].kind == ";" else body
    if not body or any(token.kind in (";", ":") for token in body):
        return tokens
    rest = tokens[end + 1 + (spelled(tokens[end + 1 : end + 2]) == "proc") :]
    rest = [rest[0].derive(";"), *rest[1:]] if rest and rest[0].kind == ":" else rest
    return [*tokens[:2], tokens[4], tokens[5].derive("->"), *body, *rest]


def _without_label(tokens: list[Token]) -> list[Token]:
    """The OEIS names the language of a program."""
    return tokens[3:] if spelled(tokens[:3]) in _LANGUAGES and tokens[3:] else tokens


def _without_braces(tokens: list[Token]) -> list[Token]:
    """PARI's ``{a(n) = if(...)}``."""
    is_guarded = re.fullmatch(rf"\{{ {_LEFT_SIDE} if", spelled(tokens[:7]))
    return tokens[1:-1] if is_guarded and partners(tokens).get(0) == len(tokens) - 1 else tokens


def _arguments(tokens: Sequence[Token], names: Sequence[str]) -> tuple[list[list[Token]], int]:
    """Those of a call with which the tokens begin, and the call's length."""
    if len(tokens) < 3 or tokens[0].text not in names or tokens[1].kind not in CLOSING:
        return [], 0
    closing = partners(tokens).get(1)
    if closing is None or any(
        t.kind not in (".", ":", "signature") for t in tokens[closing + 1 :][:1]
    ):
        return [], 0
    return split(tokens[2:closing], ","), closing + 1


def _without_solver(tokens: list[Token]) -> list[Token]:
    rest = tokens[2:] if re.fullmatch(r"\w+ =", spelled(tokens[:2])) else tokens
    args, length = _arguments(rest, _SOLVERS)
    if len(args) < 2 or not re.fullmatch(r"\w+(?: [(\[] \w+ [)\]])?", spelled(args[1])):
        return tokens
    result = args[0]
    if rest[0].text == "rsolve" and args[2:]:  # sympy's dictionary of initial values
        values = [token.derive("=") if token.kind == ":" else token for token in args[2]]
        result = [*result, *_like(rest[0], ","), *values]
    return [*result, *rest[length:]]


def _without_listing(tokens: list[Token]) -> list[Token]:
    args, length = _arguments(tokens, _LISTINGS)
    span = spelled(args[1]) if len(args) == 2 else ""
    if not re.fullmatch(r"\{ \w+ , (\d+ , )?\w+ \}|\w+ = \d+ \.\. \w+", span):
        return tokens
    variable, *ends = (token for token in args[1] if token.kind in ("name", "number"))
    low = ends[0] if ends[1:] else ends[0].derive("number", "1")
    stated = [*_like(variable, ","), variable, *_like(variable, ">="), low]
    return [*args[0], *stated, *tokens[length:]]


def _without_guard(tokens: list[Token]) -> list[Token]:
    left = re.fullmatch(_LEFT_SIDE, spelled(tokens[:5]))
    args, length = _arguments(tokens[5:], _GUARDS)
    if not left or len(args) < 3 or len(args) % 2 == 0 or not all(args):
        return tokens
    if not all(re.fullmatch(rf"{left[1]} (<=?|=) (- )?\d+", spelled(c)) for c in args[:-1:2]):
        return tokens

    def equation(value: list[Token]) -> list[Token]:
        """The left side is repeated, but takes up no more room in the text."""
        at = value[0].start
        return [*(token._replace(start=at, end=at) for token in tokens[:5]), *value]

    result: list[Token] = []
    for condition, value in zip(args[::2], args[1::2]):
        stated = [token._replace(start=value[-1].end, end=value[-1].end) for token in condition]
        result += [*equation(value), *_like(stated[0], "for"), *stated, *_like(stated[0], ",")]
    result[:5] = tokens[:5]
    return [*result, *_like(result[-1], "otherwise"), *equation(args[-1]), *tokens[5 + length :]]


def unwrapped(tokens: Sequence[Token]) -> list[Token]:
    tokens = _without_procedure(_without_label(_without_eq(_without_qualifiers(tokens))))
    statements = split(tokens, ";")
    result: list[Token] = []
    place = 0
    for statement in statements:
        place += len(statement)
        lead = next((i for i, t in enumerate(statement) if t.kind != "break"), 0)
        body = _without_guard(_definition(_without_solver(_without_braces(statement[lead:]))))
        result += [*statement[:lead], *(body if result else _without_listing(body))]
        result += tokens[place : place + 1]
        place += 1
    return result
