"""Spellings with two likely readings. Each is refused, with a message that shows both."""

from __future__ import annotations

import re
from typing import TYPE_CHECKING

from ...errors import InputError
from ...formulas.tree import Node, fault
from ..names import declared_names
from .lexicon import ABBREVIATIONS, is_wordlike
from .tokens import CLOSERS, Token, spelled

if TYPE_CHECKING:
    from ..parser import Parser


def short(text: str) -> str:
    return text if len(text) <= 30 else f"{text[:14]}...{text[-13:]}"


def _has_sequence(parser: Parser, node: Node) -> bool:
    return any(part.is_call(*parser.sequences) for part in node.walk())


def refuse_doubtful_product(
    parser: Parser, previous: Node, factor: Node, last: Token, following: Token
) -> None:
    """Some products without a ``*`` are as likely to mean something else."""
    for part in (previous, factor):
        is_free = part.kind == "name" and part.value not in (*parser.variables, *declared_names())
        is_word = is_free and is_wordlike(part.value) and part.value not in ABBREVIATIONS
        if is_word and not part.text.startswith("\\"):
            raise part.fault("unexpected word; if it is a parameter, join it with *")
    if previous.kind == "number" and following.text == "\\frac" and not factor.names():
        raise factor.fault("is this a mixed number, or a product? Put + or \\cdot before it")
    if not last.touches(following) or _has_sequence(parser, factor):
        return
    second = short(parser.source[following.start : parser.peek(-1).end])
    if previous.kind == "inverse":
        first = short(previous.text if last.kind not in CLOSERS else f"({previous.text})")
        raise factor.fault(
            f"is this in the denominator? Write /({first}*{second}) or /{first}*{second}"
        )
    is_bare_power = previous.kind == "power" and last.kind == "number"
    if (
        is_bare_power
        and not previous.names()
        and following.kind == "name"
        and factor.kind != "call"
    ):
        raise factor.fault(
            f"is this in the exponent? Write ^({last.text[:20]}*{second}) or "
            f"^{last.text[:20]}*{second}"
        )


def refuse_plus_or_minus(parser: Parser) -> None:
    start = parser.next.start
    if parser.source.startswith("+- ", start):
        raise fault(
            "is this plus or minus, or just minus? Write one sign", parser.source, start, start + 2
        )


def iverson(parser: Parser, opening: int) -> InputError:
    last = parser.tokens[parser.partners.get(opening, parser.position)]
    message = "if this is an Iverson bracket, it cannot be used; if it is a range, add a comma"
    return fault(message, parser.source, parser.tokens[opening].start, last.end)


def _makes_fractions(node: Node) -> bool:
    if node.kind == "power":
        exponent = node.args[1]
        terms = exponent.args if exponent.kind == "sum" else (exponent,)
        return any(t.kind == "negative" and (t.names() or t is exponent) for t in terms)
    return node.kind == "inverse" or node.is_call("sqrt")


def _may_be_a_floor(parser: Parser, opening: int, inner: Node) -> bool:
    terms = inner.args if inner.kind == "sum" else (inner,)
    fractions = [part for t in terms if t.names() for part in t.walk() if _makes_fractions(part)]
    if not fractions:
        return False
    earlier, before = (parser.tokens[max(opening - i, -1)].kind for i in (2, 1))
    is_last = parser.next.kind in ("end", "+", "-", "=", ",", *CLOSERS)
    is_rational = all(part.kind == "inverse" and part.names() for part in fractions)
    if terms[1:]:
        is_needed = not is_last or before not in ("end", "+", "=", ",")
        return not (is_needed and (is_rational or sum(_has_sequence(parser, t) for t in terms) > 1))
    # A quotient is often set off as the coefficient of a term of the sequence.
    is_coefficient = not is_last or (earlier if before == "*" else before) in CLOSERS
    is_coefficient &= any(token.text in parser.sequences for token in parser.tokens)
    return not (is_rational and is_coefficient) or _has_sequence(parser, inner)


def _may_take_a_coefficient(parser: Parser, monomial: Node) -> bool:
    """Something must follow; and ``[x^2]`` stands before a function of ``x``."""
    if parser.next.kind in ("end", *CLOSERS):
        return False
    later = {token.text for token in parser.tokens[parser.position :]}
    is_fixed = not any(p.kind == "power" and p.args[1].names() for p in monomial.walk())
    return not (is_fixed and later.isdisjoint(monomial.names()))


def refuse_meaningful_brackets(parser: Parser, opening: int, inner: Node) -> None:
    """Square brackets and printed braces may do more than group."""
    first = parser.tokens[opening]
    is_monomial = all(
        part.kind == "power"
        and part.args[0].kind == "name"
        and part.args[0].value not in parser.variables
        for part in (inner.args if inner.kind == "product" else [inner])
    )
    if first.kind == "[" and is_monomial and _may_take_a_coefficient(parser, inner):
        raise inner.fault("if [...] takes a coefficient, it cannot be used; if not, write (...)")
    if first.kind == "[" and _may_be_a_floor(parser, opening, inner):
        raise inner.fault("if [...] is a floor, write floor(...); if not, write (...)")
    is_brace = parser.source[first.start : first.end].endswith("\\{")
    if is_brace and inner.kind != "sum" and _may_be_a_floor(parser, opening, inner):
        raise inner.fault("if {...} is a fractional part, it cannot be used; if not, write (...)")


def refuse_bracketed_exponent(parser: Parser) -> None:
    ahead = parser.tokens[parser.position : parser.position + 5]
    if re.fullmatch(r"\{ \( [A-Za-z] \) \}", spelled(ahead)):
        k = ahead[2].text
        message = f"is this a rising factorial (x)_{k}, or a power x^{k}? Write one of them"
        raise fault(message, parser.source, ahead[0].start, ahead[-1].end)


def refuse_open_subscripts(source: str, start: int, end: int, variable: str) -> None:
    """Is ``a_n-1`` the term before ``a_n``?"""
    text = source[start:end]
    doubtful = re.search(rf"([A-Za-z])_{variable}([-+][0-9]+)", text)
    if doubtful and len(re.findall(rf"[A-Za-z]_{variable}\b", text)) > 1:
        name, step = doubtful[1], doubtful[2][:10]
        raise fault(
            f"if this is one subscript, write {name}_{{{variable}{step}}}; if not, write "
            f"{name}_{variable} {step[0]} {step[1:]}",
            source,
            start + doubtful.start(),
            start + doubtful.end(),
        )


def refuse_unequal(parser: Parser) -> None:
    """In ``n!=1`` and ``n! = 1`` there is a factorial, but hardly in ``n != 1``."""
    mark = parser.next
    if mark.kind == "!" and re.fullmatch(r"\s!=", parser.source[mark.start - 1 : mark.end + 1]):
        message = "an inequality cannot be used; for a factorial, write x! = y"
        raise fault(message, parser.source, mark.start, mark.end + 1)
