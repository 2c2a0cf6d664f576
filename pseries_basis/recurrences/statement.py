"""
A recurrence as people type it: the equation, with initial values and a range around it.

EXAMPLES::

    sage: from pseries_basis.recurrences.statement import read_statement
    sage: s = read_statement("b_0 = b_1 = 1, b_n = b_{n-1} + (n-1)b_{n-2} for n > 1.")
    sage: s.equation.operator, s.values, s.first
    ([-n - 1, -1, 1], {0: 1, 1: 1}, 0)
"""

from __future__ import annotations

import re
import warnings
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

from sage.rings.rational_field import QQ
from sage.symbolic.expression import Expression

from ..algebra.fields import Field, Scalar
from ..algebra.index import index_over
from ..errors import InputError
from ..formulas.limits import check_index, check_size
from ..formulas.tree import Node, fault
from ..formulas.values import Literal, field_for
from ..notation.parser import CLOSING, FUNCTIONS, RELATIONS, Parser, Token, tokenize
from ..operators.words import read_operator
from .equation import Equation, equation_of, read_equation

_WORDS = {"for", "with", "and", "all", "if", "when", "where", "every", "any", "otherwise"}
_WORDS |= {"then", "thereafter"}

# What surrounds a formula in the OEIS or in Mathematica: a label, a signature, a memo.
_TRIMMINGS = re.compile(
    r"\A\s*(?P<labels>(?:[A-Za-z][-A-Za-z' ]{4,60}:(?!=)\s*"
    r"|(?i:conjecture|empirical|d-finite(?: with)?|recurrence|let)\s+)+)"
    r"|(?<=\.)\s+-\s+_[^_]+_,[^=]*\Z"
    r"|\b(\w+)\[(\w+)_\]\s*:=(?=\s*\2\[\3\]\s*=)|(?<=\w)_(?=\]\s*:=)"
)
_PLAIN_LABEL = re.compile(
    r"(?i)\b(conjectur\w+|empirical\w*|[cdp]-finite|[dp]-recursive|holonomic|recurrence|recursion"
    r"|relation|formula|equation|linear|(in)?homogeneous|another|alternative|also|with|to be|let"
    r"|for all [a-z]|the|an?)\b"
)
_CONDITION = re.compile(r"(?i)\b(if|when\w*|unless|except|only|even|odd|prime|mod|modulo|n)\b")


def _check_label(source: str, start: int, end: int) -> None:
    """A label is dropped, so it must not be part of the statement."""
    rest = _PLAIN_LABEL.sub("", source[start:end])
    if _CONDITION.search(rest):
        raise fault("the only condition that can be read is like n > 2", source, start, end)
    if re.search(r"\w", rest):
        warnings.warn(f"the label {source[start:end].strip()!r} is ignored", stacklevel=1)


def _trimmed(source: str) -> str:
    """Blanks take the place of the trimmings, so that positions stay as typed."""
    if (match := _TRIMMINGS.match(source)) and match.group("labels"):
        _check_label(source, *match.span("labels"))
    return _TRIMMINGS.sub(lambda match: " " * len(match.group()), source)


def _refuse_open_subscripts(source: str) -> None:
    doubtful = re.search(r"[A-Za-z]_([a-z])[-+][0-9]", source)
    if doubtful and len(re.findall(rf"[A-Za-z]_{doubtful.group(1)}\b", source)) > 1:
        message = "if this is one subscript, write it as in a_{n-1}; if not, add spaces"
        raise fault(message, source, *doubtful.span())


@dataclass(frozen=True)
class Statement:
    equation: Equation
    values: dict[int, Scalar]
    first: int | None = None  # the first index, as the equation numbers them, of a stated range


def read_statement(source: Any, base: Field = QQ, is_q: bool | None = None) -> Statement:
    """From text, or from an operator of either kind. ``is_q`` is detected unless given."""
    if is_equation(source):
        return _from_text(str(source), base, is_q)
    if is_q is None:
        is_q = getattr(getattr(source, "_index", None), "is_q", False) or (
            isinstance(source, str) and bool(re.search(r"\bq\s*(\^|\*\*)\s*(\([^)]*)?n", source))
        )
    operator = read_operator(source, base, is_q)
    terms = operator.shifts()
    if terms is None:
        raise InputError("a recurrence operator is a polynomial in the shift E")
    return Statement(equation_of(operator.index, terms, operator.style), {})


def has_relation(source: Any) -> bool:
    is_text = isinstance(source, (str, Expression))
    return is_text and any(token.kind == "=" for token in tokenize(str(source)))


def is_equation(source: Any) -> bool:
    """Whether the source is text about a named sequence, as opposed to an operator."""
    if not isinstance(source, (str, Expression)):
        return False
    if has_relation(source):
        return True
    tokens = _with_subscripts(tokenize(str(source)))
    letters = {"E", "Sn", "Sni", "Dx", "Q"}
    return not any(token.text in letters for token in tokens) and bool(_uses(tokens))


def _with_subscripts(tokens: Sequence[Token]) -> list[Token]:
    """Rewrite ``a_{n-1}`` and ``a_n`` as calls, and ``a_0`` too once ``a`` is known as one."""
    stems = {
        token.text.rpartition("_")[0]
        for token in tokens
        if token.kind == "name" and re.fullmatch(r"\w+_[a-z]?", token.text)
    }
    result = []
    for token in tokens:
        stem, _, index = token.text.rpartition("_")
        if token.kind != "name" or stem not in stems or token.text in FUNCTIONS:
            result.append(token)
            continue
        middle, end = token.start + len(stem) + 1, token.end
        result.append(Token("name", stem, token.start, middle))
        if index:
            inner = Token("number" if index.isdigit() else "name", index, middle, end)
            result += [Token("(", "", middle, middle), inner, Token(")", "", end, end)]
    return result


def _uses(tokens: Sequence[Token]) -> list[tuple[str, str]]:
    """The pairs ``(a, n)`` of every ``a(... n ...)`` that could be a term of a sequence."""
    found = []
    for i, (name, bracket) in enumerate(zip(tokens, tokens[1:])):
        if (
            name.kind == "name"
            and name.text not in FUNCTIONS
            and name.text.lower() not in _WORDS
            and bracket.kind in CLOSING
        ):
            for j, token in enumerate(tokens[i + 2 : i + 9], i + 2):
                is_listed = any(after.kind == "," for after in tokens[j + 1 : j + 2])
                if token.kind == "name" and token.text != name.text and not is_listed:
                    found.append((name.text, token.text))
                if token.kind not in ("number", "+", "-", "*", "/"):
                    break
    return found


def _names(tokens: Sequence[Token]) -> tuple[str, str]:
    uses = Counter(_uses(tokens))
    if not uses:
        raise InputError(
            "the equation has no sequence; write it as in a(n) = n*a(n-1), or give an operator "
            "in E without an equals sign"
        )
    # In "na(n-1)" the variable has run into the name.
    return max(uses, key=lambda use: (not use[0].startswith(use[1]), uses[use]))


def _separated(source: str, tokens: Sequence[Token]) -> list[Token]:
    """Turn what parts clauses into commas: words, stops, line ends, brackets round a relation."""
    result = [
        t._replace(kind=",")
        if t.kind in ".;:" or (t.kind == "name" and t.text.lower() in _WORDS)
        else t
        for t in tokens
    ]
    opened: list[list[Any]] = []
    for i, token in enumerate(result):
        if token.kind in CLOSING:
            opened.append([i, False])
        elif token.kind in RELATIONS:
            for entry in opened:
                entry[1] = True
        elif token.kind in CLOSING.values() and opened:
            first, has_relation = opened.pop()
            if has_relation:
                _refuse_iverson(source, result, first, i)
                result[first], result[i] = (result[j]._replace(kind=",") for j in (first, i))
    return list(_with_line_breaks(source, result))


def _refuse_iverson(source: str, tokens: Sequence[Token], first: int, last: int) -> None:
    before, opening = tokens[first - 1], tokens[first]
    if opening.kind == "[" and before.end == opening.start and before.kind not in (",", *CLOSING):
        message = "if this is an Iverson bracket, it cannot be used; if it is a range, add a space"
        raise fault(message, source, opening.start, tokens[last].end)


def _with_line_breaks(source: str, tokens: Sequence[Token]) -> Iterator[Token]:
    related, previous = False, None
    for token in tokens:
        if related and previous and "\n" in source[previous.end : token.start]:
            line = source[token.start :].partition("\n")[0]
            if token.kind == "name" and re.match(r"[^,;]*[=<>]", line):
                yield Token(",", "", token.start, token.start)
                related = False
        related = token.kind in RELATIONS or (related and token.kind != ",")
        previous = token
        yield token


def _clauses(source: str) -> tuple[str, str, list[tuple[list[Node], list[Token]]]]:
    tokens = _with_subscripts(tokenize(source))
    sequence, variable = _names(tokens)
    spaced: list[Token] = []
    for token in _separated(source, tokens):
        if token.kind == "name" and token.text == variable + sequence:
            middle = token.start + len(variable)
            spaced += [
                Token("name", variable, token.start, middle),
                Token("name", sequence, middle, token.end),
            ]
        else:
            spaced.append(token)
    parser = Parser(source, spaced, [sequence], [variable])
    clauses = []
    while parser.next.kind != "end":
        if parser.next.kind == ",":
            parser.take()
            continue
        sides, relations = [parser.expression()], []
        while parser.next.kind in RELATIONS:
            relations.append(parser.take())
            sides.append(parser.expression())
        if parser.next.kind not in (",", "end"):
            raise parser.unexpected("an operator, a comma or the end of the text")
        clauses.append((sides, relations))
    return sequence, variable, clauses


def _range_start(sides: list[Node], relations: list[Token], variable: str) -> int:
    relation = relations[0].kind
    if len(sides) == 2:
        name, bound = sides if relation[0] == ">" else sides[::-1]
        if name.kind == "name" and name.value == variable and not bound.names():
            return Literal(QQ).integer(bound, "the bound") + ("=" not in relation)
    raise fault(
        f"a range must read like {variable} > 2, and stand apart from the equation",
        sides[0].source,
        relations[-1].start,
        sides[-1].end,
    )


def _initial_values(sides: list[Node], sequence: str, field: Field) -> Iterator[tuple[int, Scalar]]:
    terms = [side for side in sides if side.is_call(sequence) and len(side.args) == 1]
    values = [side for side in sides if not any(part.is_call(sequence) for part in side.walk())]
    if len(values) != 1 or len(terms) != len(sides) - 1 or not terms:
        raise sides[0].fault(f"an initial value must read like {sequence}(0) = 1")
    for term in terms:
        position = Literal(field).integer(term.args[0], "an index")
        check_index(position, "an initial value")
        yield position, Literal(field)(values[0])


def _is_q_equation(node: Node, sequence: str, variable: str) -> bool:
    """Whether the variable occurs in the coefficients, and there only in powers of ``q``."""

    def occurrences(part: Node) -> set[str]:
        if part.is_call(sequence) or variable not in part.names():
            return set()
        if part.kind == "power" and part.args[0].text == "q":
            return {"power"}
        return {"plain"} if part.kind == "name" else set().union(*map(occurrences, part.args))

    return occurrences(node) == {"power"}


def _from_text(source: str, base: Field, is_q: bool | None) -> Statement:
    _refuse_open_subscripts(source)
    sequence, variable, clauses = _clauses(_trimmed(source))
    nodes = [side for sides, _ in clauses for side in sides]
    for node in nodes:
        check_size(node, [sequence])
        for part in node.walk():
            if part.kind == "name" and part.value == sequence:
                raise part.fault(f"{sequence} needs an index")
            if part.kind == "name" and re.fullmatch("[A-Z][a-z]{3,}", part.value):
                raise part.fault("unexpected word; if it is a parameter, write it in lower case")
    field = field_for(nodes, [variable], base)
    equations: list[list[Node]] = []
    starts = []
    values: dict[int, Scalar] = {}
    for sides, relations in clauses:
        if any(relation.kind != "=" for relation in relations):
            starts.append(_range_start(sides, relations, variable))
        elif any(variable in side.names() for side in sides):
            if not any(part.is_call(sequence) for side in sides for part in side.walk()):
                raise sides[0].fault(f"the only condition that can be read is like {variable} > 2")
            if equations or len(sides) > 2:
                raise sides[-1].fault(
                    "there can be only one equation; give initial values one by one"
                )
            equations.append(sides)
        else:
            for position, value in _initial_values(sides, sequence, field):
                if values.setdefault(position, value) != value:
                    raise sides[0].fault(f"{sequence}({position}) is given two values")
    if not equations:
        raise InputError("the text has initial values but no equation")
    (sides,) = equations
    if is_q is None:
        is_q = _is_q_equation(sides[0].derive("sum", *sides), sequence, variable)
    equation = read_equation(sides, index_over(field, is_q), sequence, variable)
    for start in starts:
        check_index(start, "the start of the range")
    if values and re.search(r"\b(then|thereafter)\b", source, re.IGNORECASE):
        starts.append(max(values) + 1 - equation.order + equation.shift)
    return Statement(equation, values, max(starts) - equation.shift if starts else None)
