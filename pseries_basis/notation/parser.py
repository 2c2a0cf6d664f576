"""
One grammar for mathematics as people type it. Nothing is ever evaluated as code.

EXAMPLES::

    sage: from pseries_basis.notation.parser import parse
    sage: [factor.text for factor in parse("2n (n+1)! binomial(n,k)^2").args]
    ['2', 'n', '(n+1)!', 'binomial(n,k)^2']
    sage: parse("Sum[k!, {k, 0, n}]") == parse("sum(k=0, n, k!)") == parse("add(k!, k=0..n)")
    True
"""

from __future__ import annotations

from collections.abc import Collection, Sequence

from sage.rings.integer import Integer

from ..deadline import checkpoint
from ..errors import InputError
from ..formulas import build
from ..formulas.tree import Node, fault
from .names import declared, declared_names
from .reading import doubts, functions, shapes, subscripts, sum_signs
from .reading.cases import alternatives
from .reading.functions import FUNCTIONS
from .reading.tokens import (
    CLOSERS,
    CLOSING,
    FLOORED,
    MAX_NESTING,
    RELATIONS,
    SIGNS,
    Token,
    partners,
    tokenize,
)
from .reading.words import begins_cases

__all__ = ["FUNCTIONS", "Parser", "parse"]

_KEYWORDS = ("if", "for", "when", "else", "otherwise", "mod", "is", "in", "even", "odd", "and")


class Parser:
    """
    Recursive descent over tokens.

    A name followed by a bracket is a call if it is a known function or one of ``sequences``,
    and a product if it is one of ``variables``, is a declared parameter, or a space comes between.
    """

    def __init__(
        self,
        source: str,
        tokens: Sequence[Token],
        sequences: Collection[str] = (),
        variables: Collection[str] = (),
    ) -> None:
        self.source, self.sequences, self.variables = source, sequences, [*variables]
        kept = [token for token in tokens if token.kind != "break"]
        end = kept[-1].end if kept else len(source)
        self.tokens = [*kept, Token("end", "", end, end)]
        self.partners = partners(kept)
        self.position = 0
        self.depth = 0

    def peek(self, ahead: int) -> Token:
        return self.tokens[min(self.position + ahead, len(self.tokens) - 1)]

    @property
    def next(self) -> Token:
        return self.tokens[self.position]

    def take(self) -> Token:
        self.position += 1
        return self.tokens[self.position - 1]

    def skip(self, *spellings: str) -> bool:
        """Take the next token if it is one of these symbols or words."""
        found = (self.next.text if self.next.kind == "name" else self.next.kind) in spellings
        self.position += found
        return found

    def expect(self, spelling: str) -> None:
        if not self.skip(spelling):
            raise self.unexpected(repr(spelling))

    def unexpected(self, wanted: str) -> InputError:
        token, message = self.next, f"expected {wanted}"
        if token.kind == "decimal":
            message = f"decimals are not exact: write {token.text[:20]} as a fraction"
        elif token.kind == "command":
            message = "this LaTeX command is not known"
        elif token.kind in ("name", "word"):
            message = f"unexpected word; {message}"
        return fault(message, self.source, token.start, token.end)

    def node(self, kind: str, start: int, *args: Node, value: object = None) -> Node:
        """A node for the text from ``start`` to the last token taken."""
        return Node(kind, value, args, self.source, start, self.peek(-1).end)

    def placed(self, tree: Node, start: int) -> Node:
        return shapes.located(tree, self.node("list", start))

    def whole(self) -> Node:
        """An expression that takes up all the tokens."""
        node = self.expression()
        if self.next.kind != "end":
            raise self.unexpected("an operator or the end of the text")
        return node

    def expression(self) -> Node:
        start = self.next.start
        terms = [self.term()]
        while self.next.kind in SIGNS:
            doubts.refuse_plus_or_minus(self)
            sign, term = self.take(), self.term()
            if sign.kind == "+":
                terms.append(term)
            elif term.kind == "negative" and self.source[term.start] == "-":
                terms.append(term.args[0])
            else:
                terms.append(self.node("negative", sign.start, term))
        return terms[0] if len(terms) == 1 else self.node("sum", start, *terms)

    def term(self) -> Node:
        """A product, with its sign."""
        checkpoint()
        first, negative = self.next.start, False
        while self.next.kind in SIGNS:
            negative ^= self.take().kind == "-"
        start = self.next.start
        factors = [self._power()]

        def so_far() -> Node:
            node = factors[0] if len(factors) == 1 else self.node("product", start, *factors)
            return self.node("negative", first, node) if negative else node

        while True:
            if self.next.kind in ("*", "/"):
                divide = self.take().kind == "/"
                factor = self._power()
                factors.append(factor.derive("inverse", factor) if divide else factor)
            elif self.next.kind in FLOORED:  # in PARI and Python, the sign binds more tightly
                top = so_far()
                rule = shapes.remainder if self.take().kind == "%" else shapes.floored
                factors, negative = [self.placed(rule(top, self._power()), first)], False
            elif self._factor_follows():
                last, following = self.peek(-1), self.next
                factors.append(self._power())
                doubts.refuse_doubtful_product(self, factors[-2], factors[-1], last, following)
            else:
                return so_far()

    def _factor_follows(self) -> bool:
        if self.next.kind == "number":  # "3 2^n" is a product, but "1 000" is not
            is_base = self.peek(1).kind in ("^", "!")
            return self.peek(-1).kind != "number" or is_base
        if self.next.kind in CLOSING:
            return self.peek(1).text != "mod" or self.peek(2).kind == "("
        is_call = self.peek(1).kind in CLOSING and self.next.touches(self.peek(1))
        is_keyword = self.next.text in _KEYWORDS and self.next.text not in declared_names()
        return self.next.kind == "name" and (is_call or not is_keyword)

    def _power(self) -> Node:
        self.depth += 1
        if self.depth > MAX_NESTING:
            raise self.unexpected(f"no more than the limit of {MAX_NESTING} levels of nesting")
        start = self.next.start
        if self.next.kind in SIGNS:
            negative = self.take().kind == "-"
            node = self._power()
            node = self.node("negative", start, node) if negative else node
        else:
            node = self._atom()
            doubts.refuse_unequal(self)
            if self.skip("!"):
                node = self.node("call", start, node, value="factorial")
            elif self.skip("!!"):
                node = self.placed(shapes.double_factorial(node), start)
            if self.skip("^"):
                doubts.refuse_bracketed_exponent(self)
                node = self.placed(functions.power(node, self._power()), start)
        self.depth -= 1
        return node

    def _atom(self) -> Node:
        start = self.next.start
        if self.next.kind == "number":
            return self.node("number", start, value=Integer(self.take().text, 10))
        if self.next.kind in CLOSING:
            return self._bracketed()
        if self.next.kind != "name":
            raise self.unexpected("a number, a name or a bracket")
        if sum_signs.is_sum_sign(self):
            return sum_signs.sum_sign(self)
        token = self.take()
        if self.next.kind == "_":
            return subscripts.subscripted_name(self, token)
        if self.next.kind in CLOSING and self._is_called(token):
            call = self.node("call", start, *self._arguments(token.text), value=token.text)
            if token.text in self.sequences and (token.text, len(call.args)) != ("C", 2):
                return call.derive("call", *map(functions.expression, call.args), value=call.value)
            tree = self.placed(functions.translated(call), start)
            return subscripts.q_binomial(self, tree) if self.next.kind == "_" else tree
        if functions.is_constant(token.text):
            return self.placed(functions.named(token, self.source), start)
        return self.node("name", start, value=token.text)

    def _is_called(self, token: Token) -> bool:
        name = token.text
        if name in self.sequences or (name in FUNCTIONS and token.touches(self.next)):
            return True
        if name in self.variables or name in declared_names():
            return False
        if functions.is_function(name) and (len(name) > 2 or name.lower() == "if"):
            return True
        if self.next.kind == "{" or not token.touches(self.next):
            return False
        # In x(x+1), x is no function.
        last = self.partners.get(self.position, self.position)
        pairs = zip(self.tokens[self.position : last], self.tokens[self.position + 1 : last + 1])
        return not any(inner.text == name and after.kind not in CLOSING for inner, after in pairs)

    def _bracketed(self) -> Node:
        opening, start = self.position, self.next.start
        closing = CLOSING[self.take().kind]
        parts = [alternatives(self, self.expression())]
        while self.skip(",", ";"):
            parts.append(self.expression())
        if self.next.kind in RELATIONS:
            raise doubts.iverson(self, opening)
        self.expect(closing)
        if self.next.kind == "_":
            return subscripts.pochhammer(self, parts, start)
        if parts[1:] and self.next.kind == "[":
            return self.placed(functions.indexed(parts, self._place()), start)
        if closing != ")":
            doubts.refuse_meaningful_brackets(self, opening, parts[0])
        if parts[1:]:
            raise parts[1].fault("expected one expression in these brackets")
        return parts[0]

    def _place(self) -> Node:
        """An index into a list, in square brackets; Mathematica doubles them."""
        count = 0
        while count < 2 and self.skip("["):
            count += 1
        place = self.expression()
        for _ in range(count):
            self.expect("]")
        return place

    def _arguments(self, function: str) -> list[Node]:
        """Semicolons part the rows of a hypergeometric series."""
        closing, start = CLOSING[self.take().kind], self.next.start
        has_lists = functions.takes_lists(function) and function not in self.sequences
        rows = [self.items(has_lists)]
        if function in functions.SUM_SIGNS and self.next.text == "for":
            rows[0] += sum_signs.python_range(self)
        while has_lists and self.skip(";"):
            rows.append(self.items(has_lists))
        self.expect(closing)
        if not rows[-1]:
            raise self.node("list", start).fault("expected an argument")
        return [*(self.node("list", start, *row) for row in rows[:-1]), *rows[-1]]

    def items(self, has_lists: bool = False) -> list[Node]:
        """What commas part, up to a closing bracket or a semicolon."""
        items: list[Node] = []
        while self.next.kind not in (*CLOSERS, ";") and (not items or self.peek(-1).kind == ","):
            items.append(self._list() if has_lists and self._list_follows() else self.relation())
            self.skip(",")
        return items

    def _list_follows(self) -> bool:
        last = self.partners.get(self.position)
        if last is None or self.tokens[last + 1].kind not in (",", ";", *CLOSERS):
            return False
        return not begins_cases(self.tokens[self.position + 1 : last])

    def _list(self) -> Node:
        self.depth += 1
        if self.depth > MAX_NESTING:
            raise self.unexpected(f"no more than the limit of {MAX_NESTING} levels of nesting")
        opening = self.take()
        items = self.items(has_lists=True)
        self.expect(CLOSING[opening.kind])
        self.depth -= 1
        return self.node("list", opening.start, *items)

    def relation(self) -> Node:
        """An expression, or a chain of relations whose last side may be a range."""
        start = self.next.start
        sides, signs = [self.expression()], []
        if self.skip("mod"):
            sides = [self.placed(shapes.remainder(sides[0], self._power()), start)]
        while self.next.kind in RELATIONS:
            signs.append(self.take().kind)
            sides.append(self.expression())
        if signs and self.skip("..", "..."):
            high = build.name("oo") if self.next.kind in CLOSERS else self.expression()
            sides[-1] = self.node("range", sides[-1].start, sides[-1], high)
        return self.node("relation", start, *sides, value=tuple(signs)) if signs else sides[0]


def parse(source: str, sequences: Collection[str] = (), variables: Collection[str] = ()) -> Node:
    """One expression that the package printed. Users' text comes in by the entrance."""
    with declared(functions.CONSTANT_NAMES):  # we print no constant so
        return Parser(source, list(tokenize(source)), sequences, variables).whole()
