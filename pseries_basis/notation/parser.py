"""
Mathematical text as people type it, parsed into a tree. Nothing is ever evaluated as code.

EXAMPLES::

    sage: from pseries_basis.notation.parser import parse
    sage: [factor.text for factor in parse("2n (n+1)! binomial(n,k)^2").args]
    ['2', 'n', '(n+1)!', 'binomial(n,k)^2']
"""

from __future__ import annotations

import re
from collections.abc import Collection, Sequence
from typing import Any, NamedTuple

from sage.rings.integer import Integer

from ..errors import InputError
from ..formulas.tree import Node, fault

MAX_LENGTH = 10**6
MAX_NESTING = 60

FUNCTIONS = {name.title(): name for name in ("binomial", "factorial", "gamma", "sqrt")}
FUNCTIONS |= {name: name for name in (*FUNCTIONS.values(), "floor", "exp", "product", "sum")}
FUNCTIONS |= {name: name for name in ("q_binomial", "q_pochhammer")}
FUNCTIONS |= {name: name for name in ("ceil", "min", "max", "rising_factorial")}
FUNCTIONS |= {name: name for name in ("fibonacci", "catalan_number", "harmonic_number")}
RELATIONS = ("=", ">", ">=", "<", "<=")
CLOSING = {"(": ")", "[": "]", "{": "}"}

_SPELLINGS = {"**": "^", "==": "=", ":=": "=", "\u2265": ">=", "\u2264": "<="}
_SPELLINGS |= dict.fromkeys("\u2212\u2010\u2011\u2013\u2014", "-")
_SPELLINGS |= dict.fromkeys("\u00d7\u00b7\u22c5\u2217", "*")
_SUPERSCRIPTS = "\u2070\u00b9\u00b2\u00b3\u2074\u2075\u2076\u2077\u2078\u2079"
_TOKEN = re.compile(
    r"(?P<space>[\s\ufeff\u200b]+)"
    r"|(?P<decimal>[0-9]*\.[0-9]+|[0-9]+e[-+]?[0-9]+|[0-9]+\.(?=[*/^(]))"
    r"|(?P<number>[0-9]+)|(?P<name>[A-Za-z][A-Za-z0-9_]*)"
    rf"|(?P<superscript>[{_SUPERSCRIPTS}]+)|(?P<symbol>\*\*|==|:=|>=|<=|!!|.)",
    re.DOTALL,
)


_SHORT_WORDS = {"as", "at", "be", "by", "in", "is", "of", "on", "or", "so", "to", "we"}
_SYMBOLS = {"Sni", "alpha", "beta", "delta", "eta", "lambda", "omega", "rho", "sigma", "theta"}


def _is_word(name: str) -> bool:
    """Whether a name is more likely prose than a symbol."""
    return name.lower() in _SHORT_WORDS or (len(name) > 2 and name not in _SYMBOLS)


class Token(NamedTuple):
    kind: str  # "number", "name", "end", or the symbol itself
    text: str
    start: int
    end: int


def _makes_fractions(node: Node) -> bool:
    if node.kind == "power":
        exponent = node.args[1]
        terms = exponent.args if exponent.kind == "sum" else (exponent,)
        return any(t.kind == "negative" and (t.names() or t is exponent) for t in terms)
    return node.kind == "inverse" or node.is_call("sqrt")


def tokenize(source: str) -> list[Token]:
    if len(source) > MAX_LENGTH:
        raise InputError(f"the text is longer than the limit of {MAX_LENGTH} characters")
    tokens = []
    for match in _TOKEN.finditer(source):
        kind, text, span = match.lastgroup, match.group(), match.span()
        if kind == "decimal":
            raise fault(f"decimals are not exact: write {text[:20]} as a fraction", source, *span)
        if kind == "superscript":
            digits = "".join(str(_SUPERSCRIPTS.index(c)) for c in text)
            tokens += [Token("^", "^", *span), Token("number", digits, *span)]
        elif kind == "symbol":
            if text == "!!":
                raise fault("write a double factorial with ordinary factorials", source, *span)
            tokens.append(Token(_SPELLINGS.get(text, text), text, *span))
        elif kind != "space":
            tokens.append(Token(str(kind), text, *span))
    return tokens


class Parser:
    """
    Recursive descent over tokens.

    A name followed by a bracket is a call if it is a known function or one of ``sequences``,
    and a product if it is one of ``variables`` or a space comes between.
    """

    def __init__(
        self,
        source: str,
        tokens: Sequence[Token],
        sequences: Collection[str] = (),
        variables: Collection[str] = (),
    ) -> None:
        self.source, self.sequences, self.variables = source, sequences, variables
        self.tokens = [*tokens, Token("end", "", len(source), len(source))]
        self.position = 0
        self.depth = 0

    @property
    def next(self) -> Token:
        return self.tokens[self.position]

    def take(self) -> Token:
        self.position += 1
        return self.tokens[self.position - 1]

    def unexpected(self, wanted: str) -> InputError:
        return fault(f"expected {wanted}", self.source, self.next.start, self.next.end)

    def _node(self, kind: str, start: int, *args: Node, value: Any = None) -> Node:
        return Node(kind, value, args, self.source, start, self.tokens[self.position - 1].end)

    def _touches_previous(self) -> bool:
        return self.next.start == self.tokens[self.position - 1].end

    def expression(self) -> Node:
        start = self.next.start
        terms: list[Node] = []
        while not terms or self.next.kind in ("+", "-"):
            first, negative = self.next.start, False
            while self.next.kind in ("+", "-"):
                negative ^= self.take().kind == "-"
            term = self._product()
            terms.append(self._node("negative", first, term) if negative else term)
        return terms[0] if len(terms) == 1 else self._node("sum", start, *terms)

    def _product(self) -> Node:
        start = self.next.start
        factors = [self._power()]
        while True:
            if self.next.kind in ("*", "/"):
                divide = self.take().kind == "/"
                factor = self._power()
                factors.append(factor.derive("inverse", factor) if divide else factor)
            elif self.next.kind in ("name", *CLOSING) or (
                self.next.kind == "number" and self.tokens[self.position - 1].kind in ")]}"
            ):
                touching = self._touches_previous()
                factor = self._power()
                self._refuse_ambiguity(factors[-1], factor, touching)
                factors.append(factor)
            else:
                return factors[0] if len(factors) == 1 else self._node("product", start, *factors)

    def _refuse_ambiguity(self, previous: Node, factor: Node, touching: bool) -> None:
        """Some products without a ``*`` are as likely to mean something else."""
        for part in (previous, factor):
            if part.kind == "name" and part.value not in self.variables and _is_word(part.value):
                raise part.fault("unexpected word; if it is a parameter, join it with *")
        if self._has_sequence(factor):
            return
        if touching and previous.kind == "inverse":
            raise factor.fault("is this in the denominator? Add * or brackets")
        if touching and previous.kind == "power" and not previous.names() and factor.kind == "name":
            raise factor.fault("is this in the exponent? Add * or brackets")

    def _has_sequence(self, node: Node) -> bool:
        return any(part.is_call(*self.sequences) for part in node.walk())

    def _power(self) -> Node:
        self.depth += 1
        if self.depth > MAX_NESTING:
            raise self.unexpected(f"no more than the limit of {MAX_NESTING} levels of nesting")
        start = self.next.start
        if self.next.kind in ("+", "-"):
            negative = self.take().kind == "-"
            node = self._power()
            node = self._node("negative", start, node) if negative else node
        else:
            node = self._atom()
            if self.next.kind == "!":
                self.take()
                node = self._node("call", start, node, value="factorial")
            if self.next.kind == "^":
                self.take()
                node = self._node("power", start, node, self._power())
        self.depth -= 1
        return node

    def _atom(self) -> Node:
        start = self.next.start
        if self.next.kind == "number":
            return self._node("number", start, value=Integer(self.take().text, 10))
        if self.next.kind in CLOSING:
            opening = self.position
            inner, *more = self._bracketed()
            if self.tokens[opening].kind == "[" and self._may_be_a_floor(opening, inner):
                raise inner.fault("if [...] is a floor, it cannot be used; if not, write (...)")
            if more:
                raise more[0].fault("expected one expression in these brackets")
            return inner
        if self.next.kind != "name":
            raise self.unexpected("a number, a name or a bracket")
        name = self.take().text
        known = name in FUNCTIONS or name in self.sequences
        if self.next.kind in CLOSING and (
            known or (self._touches_previous() and name not in self.variables)
        ):
            args = self._bracketed()
            if name == "C" and len(args) == 2:
                name = "binomial"
            return self._node("call", start, *args, value=FUNCTIONS.get(name, name))
        return self._node("name", start, value="oo" if name == "Infinity" else name)

    def _may_be_a_floor(self, opening: int, inner: Node) -> bool:
        """Square brackets round a fraction are a floor, unless they are plainly there to group."""
        terms = inner.args if inner.kind == "sum" else (inner,)
        fractions = [
            part for t in terms if t.names() for part in t.walk() if _makes_fractions(part)
        ]
        if not fractions:
            return False
        earlier, before = (self.tokens[opening - i].kind for i in (2, 1))
        is_last = self.next.kind in ("end", "+", "-", "=", ",", *CLOSING.values())
        is_rational = all(part.kind == "inverse" and part.names() for part in fractions)
        if terms[1:]:
            is_needed = not is_last or before not in ("end", "+", "=", ",")
            return not (is_needed and (is_rational or sum(map(self._has_sequence, terms)) > 1))
        # A quotient is often set off as the coefficient of a term of the sequence.
        is_coefficient = not is_last or (earlier if before == "*" else before) in CLOSING.values()
        return not (is_rational and is_coefficient) or self._has_sequence(inner)

    def _bracketed(self) -> list[Node]:
        closing = CLOSING[self.take().kind]
        args = [self.expression()]
        while self.next.kind == ",":
            self.take()
            args.append(self.expression())
        if self.next.kind != closing:
            raise self.unexpected(repr(closing))
        self.take()
        return args


def parse(source: str, sequences: Collection[str] = (), variables: Collection[str] = ()) -> Node:
    """One expression, with or without a final full stop."""
    tokens = tokenize(source)
    if tokens and tokens[-1].kind == ".":
        tokens.pop()
    parser = Parser(source, tokens, sequences, variables)
    node = parser.expression()
    if parser.next.kind != "end":
        raise parser.unexpected("an operator or the end of the text")
    return node
