r"""
LaTeX as the tokens of the plain grammar: commands become calls, and letters stand apart.

EXAMPLES::

    sage: from pseries_basis.notation.reading.latex import latex_tokens
    sage: from pseries_basis.notation.reading.tokens import spelled
    sage: spelled(latex_tokens(r"k2^k {n \choose k} \left\lfloor x \right\rfloor"))
    'k 2 ^ { k } binomial ( n , k ) floor ( x )'
"""

from __future__ import annotations

import re
from collections.abc import Iterator

from ...deadline import checkpoint
from ...formulas.tree import fault
from ..names import declared_names, is_greek, is_pronounceable, word_set
from .functions import is_function
from .lexicon import VOCABULARY
from .tokens import MAX_NESTING, TOKEN, Token, limited, partners, split, tokenize, tokens_of

_LEXEME = re.compile(
    r"(?P<series>(?:\{\s*\}|\\,)?_\{?(?P<above>[0-9])\}?\s*F_\{?(?P<below>[0-9])\}?)"
    r"|\\(?:begin|end)\s*\{(?P<environment>[A-Za-z]+)\*?\}"
    r"|(?P<ignored>\\(?:label|tag\*?|hspace\*?|phantom)\s*\{[^{}]*\}|\\(?:left|right)\.|~)"
    r"|(?P<brack>\\genfrac\s*\{?\[\}?\s*\{?\]\}?\s*\{0(?:pt)?\}\s*\{[0-9]?\})"
    r"|\\(?:text|math|operator)(?:rm|it|bf|sf|tt|bb|normal|name)?\s*\{(?P<text>[^{}$]*)\}"
    r"|\\mbox\s*\{(?P<box>[^{}$]*)\}"
    r"|(?P<size>\\(?:left|right|[Bb]igg?[lrm]?)(?![A-Za-z])\s*)"
    r"|(?P<command>\\(?:[A-Za-z]+|.)|\$)"
    r"|(?P<letters>[A-Za-z]+)",
    re.DOTALL,
)
_IGNORED = word_set(
    r"\, \; \: \! \displaystyle \textstyle \scriptstyle \limits \nolimits \nonumber \notag \rm"
) | {"\\ ", "\\\n"}
_BREAKS = word_set(r"$ \[ \] \( \) \\ \quad \qquad \newline")
_SYMBOLS = {"cdot": "*", "times": "*", "ast": "*", "div": "/", "equiv": "=", "coloneqq": "="}
_SYMBOLS |= {"ge": ">=", "geq": ">=", "geqslant": ">=", "gt": ">", "ne": "!=", "neq": "!="}
_SYMBOLS |= {"le": "<=", "leq": "<=", "leqslant": "<=", "lt": "<", "to": "->", "sim": "~"}
_SYMBOLS |= {"dots": "...", "ldots": "...", "cdots": "...", "dotsc": "...", "mid": "|"}
_SYMBOLS |= {"{": "{", "}": "}", "lbrace": "{", "rbrace": "}", "rfloor": ")", "rceil": ")"}
_NAMES = {"sum": "Sum", "prod": "Product", "infty": "oo", "bmod": "mod", "forall": "all"}
_NAMES |= {name: name for name in ("min", "max", "exp", "log", "mod", "in")}
_OPENERS = {"lfloor": "floor", "lceil": "ceil"}
_CALLS = {f"{size}frac": ("\\frac", 2) for size in ("", "d", "t", "c")}
_CALLS |= {f"{size}binom": ("binomial", 2) for size in ("", "d", "t")}
_CALLS |= {name: ("\\" + name, 1) for name in ("underline", "overline")}
_CALLS |= {"sqrt": ("sqrt", 1), "brackets": ("\\brack", 2)}
_INFIX = {"\\choose": "binomial", "\\over": "\\frac", "\\brack": "\\brack"}
_DISPLAYS = word_set("equation align aligned eqnarray gather multline split displaymath math")
_STACKS = {"pmatrix": "binomial", "bmatrix": "\\brack"}
_CONDITION_WORDS = ("if", "for", "when", "otherwise", "else")


def is_latex(text: str) -> bool:
    """PARI divides with a backslash and Maple counts with a dollar sign, but neither like this."""
    return bool(
        re.search(
            r"(?<!\\)\\(?:[A-Za-z]{2}|[,;!\[])|\A\s*\\\(|\$(?! ?[0-9]+\.\.).*\$", text, re.DOTALL
        )
    )


def _is_one_name(letters: str, following: str) -> bool:
    if letters in declared_names() or (is_function(letters) and following in "([" and letters[1:]):
        return True
    if len(letters) <= 2:
        return letters.lower() in VOCABULARY and following in " \t\n"
    return letters.lower() in VOCABULARY or (is_pronounceable(letters) and following not in "_^")


def _lexeme(match: re.Match[str], text: str) -> Iterator[Token]:
    token = Token("command", match.group(), *match.span())
    if match["series"]:
        yield token.derive("name", f"{match['above']}F{match['below']}")
    elif match["environment"]:
        name, is_opening = match["environment"], token.text.startswith("\\begin")
        if name.endswith("cases") or name in _STACKS:
            yield token.derive("opening" if is_opening else "closing", name)
        else:
            yield token.derive("break") if name in _DISPLAYS else token
    elif match["brack"]:
        yield token.derive("command", "\\brackets")
    elif match["letters"]:
        if _is_one_name(token.text, text[token.end : token.end + 1]):
            yield token.derive("name", token.text)
        else:
            yield from (Token("name", c, i, i + 1) for i, c in enumerate(token.text, token.start))
    elif match["size"]:
        yield token.derive("size")
    elif match["command"]:
        if token.text not in _IGNORED:
            yield token
    elif not match["ignored"]:
        yield from _upright(text, *match.span("text" if match["box"] is None else "box"), token)


def _upright(text: str, start: int, end: int, whole: Token) -> Iterator[Token]:
    """What is set in a font of its own is one name, or prose."""
    name = text[start:end].replace("\\_", "_")
    if re.fullmatch(r"[A-Za-z]\w*", name):
        yield whole.derive("name", "I" if name == "i" else name)
    else:
        yield from (token for token in tokenize(text, start, end) if token.kind != "\\")


def _lexemes(text: str) -> Iterator[Token]:
    position = 0
    while position < len(text):
        checkpoint()
        plain, special = TOKEN.match(text, position), _LEXEME.match(text, position)
        assert plain is not None
        match = plain if special is None or plain.lastgroup == "word" else special
        yield from tokens_of(match) if match is plain else _lexeme(match, text)
        position = match.end()


def _with_series_in_line(tokens: list[Token]) -> list[Token]:
    """The parameters of ``pFq``, set as a matrix or with ``\\atop``, as ``(a, b; c; z)``."""
    pairs, result = partners(tokens), dict(enumerate(tokens))
    for opening, closing in pairs.items():
        names = [t.text for t in tokens[max(opening - 2, 0) : opening] if t.kind != "size"]
        if not (names and re.fullmatch(r"\dF\d", names[-1])):
            continue
        checkpoint()
        first, inner = opening + 1, range(opening + 1, closing)
        rows = [i for i in inner if tokens[i].text in ("\\\\", "\\atop")]
        ends = (i for i in inner if tokens[i].text == "\\end{matrix}")
        last = next(ends, 0) if tokens[first].text == "\\begin{matrix}" else pairs.get(first, 0)
        bars = [i for i in inner if i > last and tokens[i].text in ("|", "\\mid", ";")]
        if len(rows) == len(bars) == 1 and rows[0] < last:
            for i in (first, last, *(i for i in inner if tokens[i].text == "\\middle")):
                result.pop(i, None)
            result |= {i: tokens[i].derive(",") for i in inner if tokens[i].kind == "&"}
            result |= {i: tokens[i].derive(";") for i in (*rows, *bars)}
    return list(result.values())


class _Translator:
    def __init__(self, text: str, source: str) -> None:
        self.source = source
        self.pending = _with_series_in_line(limited(_lexemes(text)))[::-1]
        self.depth = 0

    def until(self, closing: str, opening: Token) -> tuple[list[Token], Token]:
        """The translation as far as the partner of an opening, and that partner."""
        tokens: list[Token] = []
        while self.pending and self.pending[-1].kind != closing:
            tokens += self.item()
        if not self.pending:
            raise fault("this is never closed", self.source, opening.start, opening.end)
        return tokens, self.pending.pop()

    def item(self) -> list[Token]:
        token = self.pending.pop()
        self.depth += 1
        if self.depth > MAX_NESTING:
            message = f"expected no more than the limit of {MAX_NESTING} levels of nesting"
            raise fault(message, self.source, token.start, token.end)
        tokens = self._translated(token)
        self.depth -= 1
        return tokens

    def _translated(self, token: Token) -> list[Token]:
        if token.kind == "{":
            return self._group(token)
        if token.kind == "opening":
            return self._stack(token) if token.text in _STACKS else self._cases(token)
        if token.kind in ("^", "_"):
            return [token, *self._braced(token, self._argument(token, is_script=True))]
        if token.kind == "size" and self.pending:
            self.pending[-1] = self.pending[-1]._replace(start=token.start)
            return []
        return self._command(token) if token.kind == "command" else [token]

    def _braced(self, like: Token, argument: tuple[list[Token], Token]) -> list[Token]:
        return [like.derive("{"), *argument[0], argument[1].derive("}")]

    def _argument(self, owner: Token, is_script: bool = False) -> tuple[list[Token], Token]:
        """A group in braces or a single symbol, and its last token."""
        while self.pending and self.pending[-1].kind == "break":
            self.pending.pop()
        if not self.pending or self.pending[-1].kind == "[":
            raise fault("expected an argument in braces", self.source, owner.start, owner.end)
        first = self.pending[-1]
        if first.kind == "{":
            tokens, last = self.until("}", self.pending.pop())
            return _with_infix(tokens, first, last), last
        if first.kind == "number" and first.text[1:]:
            if is_script:
                message = f"is this {{{first.text[:20]}}} or {{{first.text[0]}}}{first.text[1:20]}?"
                raise fault(message + " Add braces", self.source, owner.start, first.end)
            rest = Token("number", first.text[1:], first.start + 1, first.end)
            self.pending[-1:] = [rest, Token("number", first.text[0], first.start, rest.start)]
        tokens = self.item()
        return tokens, (tokens or [first])[-1]

    def _group(self, opening: Token) -> list[Token]:
        tokens, closing = self.until("}", opening)
        inner = _with_infix(tokens, opening, closing)
        return inner if inner is not tokens or not tokens else [opening, *tokens, closing]

    def _command(self, token: Token) -> list[Token]:
        name = token.text[1:]
        if token.text in _BREAKS:
            return [token.derive("break", token.text)]
        if name in _SYMBOLS:
            return [token.derive(_SYMBOLS[name])]
        if name in _OPENERS:
            return [token.derive("name", _OPENERS[name]), token.derive("(")]
        if name == "pmod":
            modulus, last = self._argument(token)
            return [token.derive("("), token.derive("name", "mod"), *modulus, last.derive(")")]
        if name in _CALLS:
            function, count = _CALLS[name]
            arguments = [self._argument(token) for _ in range(count)]
            return _call(function, [tokens for tokens, _ in arguments], token, arguments[-1][1])
        if name == "gamma" and self.pending and self.pending[-1].kind in ("(", "size"):
            return [token.derive("name", name), token.derive("*")]  # the function is \Gamma
        if name in _NAMES or is_greek(name):
            return [token.derive("name", _NAMES.get(name, name))]
        return [token]

    def _stack(self, opening: Token) -> list[Token]:
        """A binomial coefficient, set as a matrix of one column."""
        tokens, closing = self.until("closing", opening)
        rows = split([t.derive("row") if t.text == "\\\\" else t for t in tokens], "row")
        if len(rows) != 2 or any(token.kind == "&" for token in tokens):
            raise fault("a matrix cannot be used here", self.source, opening.start, closing.end)
        return _call(_STACKS[opening.text], rows, opening, closing)

    def _cases(self, opening: Token) -> list[Token]:
        """Spelled as in words: ``(x if n is even, y otherwise)``."""
        tokens, closing = self.until("closing", opening)
        marked = [t.derive("row") if t.text == "\\\\" else t for t in tokens]
        result = [opening.derive("(", "cases")]
        for row in split([t for t in marked if t.kind != "break"], "row"):
            value, *conditions = (_without_stops(cell) for cell in split(row, "&"))
            condition = [token for cell in conditions for token in cell]
            if condition and condition[0].text not in _CONDITION_WORDS:
                condition.insert(0, condition[0].derive("name", "if"))
            result += [*value, *condition, closing.derive(",")] if value else []
        return [*result[: -1 if result[1:] else 1], closing.derive(")")]


def _without_stops(tokens: list[Token]) -> list[Token]:
    return tokens[:-1] if tokens and tokens[-1].kind in (",", ".", ";") else tokens


def _call(function: str, arguments: list[list[Token]], first: Token, last: Token) -> list[Token]:
    tokens = [first.derive("name", function)]
    for i, argument in enumerate(arguments):
        tokens += [first.derive("," if i else "("), *argument]
    return [*tokens, last.derive(")")]


def _with_infix(tokens: list[Token], first: Token, last: Token) -> list[Token]:
    for i, token in enumerate(tokens):
        if token.kind == "command" and token.text in _INFIX:
            return _call(_INFIX[token.text], [tokens[:i], tokens[i + 1 :]], first, last)
    return tokens


def latex_tokens(text: str, source: str | None = None) -> list[Token]:
    """``source`` is the text as it was typed, if parts of it have been blanked out since."""
    translator = _Translator(text, source or text)
    tokens: list[Token] = []
    while translator.pending:
        tokens += translator.item()
    return [token for token in tokens if token.kind != "&"]
