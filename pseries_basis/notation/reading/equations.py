"""
A recurrence in a text: its two sides as trees, with the values and the range stated round it.

EXAMPLES::

    sage: from pseries_basis.notation.reading.equations import read_equation_text
    sage: typed = read_equation_text("b_0 = b_1 = 1, b_n = b_{n-1} + (n-1)b_{n-2} for n > 1.")
    sage: [side.text for side in typed.equation.sides], typed.values, typed.start
    (['b_n', 'b_{n-1} + (n-1)b_{n-2}'], {0: 1, 1: 1}, 2)
"""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import islice

from sage.rings.rational_field import QQ

from ...algebra.fields import Field, Scalar
from ...errors import InputError
from ...formulas.limits import check_index
from ...formulas.tree import Node
from ...formulas.values import Literal, field_for
from ..parser import Parser
from . import guards
from .checks import check_tree, substituted, warn_about, warn_about_i
from .context import Context, is_for_few, read_context
from .doubts import refuse_open_subscripts
from .functions import is_function
from .guards import Subject
from .lexicon import is_label
from .passage import Passage, Piece
from .sequences import Unknown, unglued, unknown_of, uses
from .shapes import with_binomials
from .tokens import Token, spelled, split

MAX_CANDIDATES = 20


@dataclass(frozen=True)
class Sides:
    """An equation in ``sequence(variable)``; a missing right side is 0."""

    sides: tuple[Node, ...]
    sequence: str
    variable: str

    def parameters(self) -> set[str]:
        return {name for side in self.sides for name in side.names()} - {self.variable}


@dataclass(frozen=True)
class TypedEquation:
    equation: Sides
    field: Field
    values: dict[int, Scalar]
    start: int | None  # of a stated range
    follows_values: bool  # whether the equation is stated only for the terms after them
    yields_to_values: bool  # whether it is stated wherever none is given
    rivals: tuple[Sides, ...]  # other recurrences that the text gives for the sequence


@dataclass(frozen=True)
class _Reading:
    piece: Piece
    equation: Sides
    dropped: tuple[str, ...] = ()  # the other members of a chain of equalities


def _parsed(passage: Passage, parts: Sequence[Sequence[Token]], unknown: Unknown) -> Sides:
    sequence, variable, _ = unknown
    sides = []
    for part in parts:
        tokens = list(unglued(part, sequence))
        side = Parser(passage.source, tokens, [sequence], [variable]).whole()
        sides.append(side if is_function(sequence) else with_binomials(side))
    return Sides(_without_ratio(sides, sequence), sequence, variable)


def _without_ratio(sides: Sequence[Node], sequence: str) -> tuple[Node, ...]:
    """``a(n)/a(n-1) = r`` as ``a(n) = r*a(n-1)``."""
    left, right = sides[0], sides[-1]
    is_quotient = left.kind == "product" and [a.kind for a in left.args] == ["call", "inverse"]
    if not is_quotient or any(part.is_call(sequence) for part in right.walk()):
        return tuple(sides)
    top, bottom = left.args[0], left.args[1].args[0]
    if not (top.is_call(sequence) and bottom.is_call(sequence)):
        return tuple(sides)
    return top, right.derive("product", right, bottom)


def _readings(passage: Passage, piece: Piece, unknown: Unknown) -> Iterator[_Reading]:
    """In a chain ``a(n) = x = y``, the first side equals each of the others."""
    span = piece.tokens[0].start, piece.tokens[-1].end
    refuse_open_subscripts(passage.source, *span, unknown.variable)
    first, *others = split(piece.tokens, "=")
    if set(piece.relations) - {"="}:
        raise passage.fault("expected an equation; a range must stand apart from it", piece)
    if len({spelled(other) for other in others}) < 2:  # "= 0" may be typed twice
        yield _Reading(piece, _parsed(passage, [first, *others[:1]], unknown))
        return
    # Without a comma, what follows an equation would look like a further member.
    if all(any(t.text == unknown.variable for t in part) for part in (first, *others)):
        for other in others[:MAX_CANDIDATES]:
            pair = unknown_of([*first, *other])
            if pair and pair[:2] == unknown[:2] and pair.term_count > 1 and uses(first):
                equation = _parsed(passage, [first, other], unknown)
                rest = (
                    f"= {passage.source[p[0].start : p[-1].end]}" for p in others if p is not other
                )
                if not equation.parameters():
                    yield _Reading(piece, equation, tuple(rest))
    raise passage.fault("there can be only one equation; put commas between clauses", piece)


def _rank(passage: Passage, piece: Piece, unknown: Unknown) -> tuple[bool, ...]:
    """Low is good: the OEIS calls its sequence ``a``, and labels the recurrence."""
    label = []
    for other in islice(passage.before(piece), 12):
        if other.sentence != piece.sentence or (other.relations and not other.is_aside):
            break
        label += [other.word] * is_label(other.word)
    is_named = any("fin" in word for word in label)
    return unknown.sequence != "a", "=" not in piece.relations, not is_named, not label


def _candidates(passage: Passage) -> list[tuple[Piece, Unknown]]:
    found = [(p, u) for p in passage.formulas() if (u := unknown_of(p.tokens))] or [
        (p, u) for p in passage.formulas() if (u := unknown_of(p.tokens, all_names=True))
    ]
    found = [(p, u) for p, u in found if not guards.is_generating_function(passage, p)]
    recursive = [(piece, unknown) for piece, unknown in found if unknown.term_count > 1]
    if not recursive:
        related = [(p, u) for p, u in found if p.relations]
        recursive = [(p, u) for p, u in related if not is_for_few(passage, p, u.variable)]
        if recursive[1:]:
            raise passage.fault("there can be only one equation", recursive[1][0])
        recursive = recursive or related or found
    if not recursive:
        raise InputError(
            "the text has no equation in a sequence; write it as in a(n) = n*a(n-1), or give an "
            "operator in E without an equals sign"
        )
    return sorted(recursive, key=lambda pair: _rank(passage, *pair))[:MAX_CANDIDATES]


def _chosen(passage: Passage, check: Callable[[Sides], object]) -> list[_Reading]:
    """The readings that are linear recurrences, best first; else why the likeliest is none."""
    candidates = _candidates(passage)
    readings, errors = [], []
    for piece, unknown in candidates:
        is_alone = not candidates[1:] and len(piece.relations) < 2
        try:
            for reading in _readings(passage, piece, unknown):
                try:
                    if not is_alone:
                        for side in reading.equation.sides:
                            check_tree(side, [unknown.variable], [unknown.sequence])
                        check(reading.equation)
                    readings.append(reading)
                except InputError as error:
                    errors.append(error)
        except InputError as error:
            errors.append(error)
    if not readings:
        raise errors[0]
    return readings


def _refuse_other_sequences(passage: Passage, main: _Reading) -> None:
    """In a system of equations, the one that can be read may be of the wrong sequence."""
    sequence, variable = main.equation.sequence, main.equation.variable
    if re.fullmatch(rf"{variable}[^u]", sequence):
        raise passage.fault(f"is {sequence} one name, or {variable}*{sequence[1]}?", main.piece)
    for piece in passage.formulas():
        others = {use.name for use in uses(piece.tokens) if use.variable == variable} - {sequence}
        first = piece.tokens[0].text
        is_defined = "=" in piece.relations and first in others and not re.match(r"A\d{6}", first)
        is_near = piece.sentence == main.piece.sentence and piece.mentions(sequence)
        is_rival = (is_defined or "a" in others) if sequence != "a" else (is_defined and is_near)
        if piece is not main.piece and is_rival:
            raise passage.fault("there can be only one equation, in one sequence", piece)


def _values(context: Context, sequence: str, field: Field) -> dict[int, Scalar]:
    values: dict[int, Scalar] = {}
    for index, tree in context.values:
        position, value = Literal(field).integer(index, "an index"), Literal(field)(tree)
        check_index(position, "an initial value")
        if values.setdefault(position, value) != value:
            raise tree.fault(f"{sequence}({position}) is given two values")
    return values


def read_equation_text(
    source: str, base: Field = QQ, offset: int = 0, check: Callable[[Sides], object] = bool
) -> TypedEquation:
    """Where the text has several equations, ``check`` raises for those that are no recurrence."""
    passage = Passage(source)
    main, *others = _chosen(passage, check)
    equation = main.equation
    sequence, variable = equation.sequence, equation.variable
    _refuse_other_sequences(passage, main)
    subject = Subject([main.piece], sequence, variable, equation.parameters())
    context = read_context(passage, subject, offset)
    verbs = (p for p in passage.after(main.piece) if p.sentence == main.piece.sentence)
    if len(equation.sides) == 1 and any(p.word in ("is", "was", "as", "by") for p in verbs):
        raise passage.fault("expected an equation; if this is zero, add = 0", main.piece)
    sides = tuple(substituted(side, context.definitions) for side in equation.sides)
    context.values = [(i, substituted(value, context.definitions)) for i, value in context.values]
    trees = [*sides, *(tree for pair in context.values for tree in pair)]
    for tree in trees:
        check_tree(tree, [variable], [sequence])
    field = field_for(trees, [variable], base)
    values = _values(context, sequence, field)
    check_index(context.start or 0, "the start of the range")
    warn_about_i(sides[0].derive("sum", *sides), variable)
    warn_about([*main.dropped, *context.dropped])
    rivals = tuple(other.equation for other in others if other.equation.sequence == sequence)
    return TypedEquation(
        replace(equation, sides=sides),
        field,
        values,
        context.start,
        context.follows_values,
        context.yields_to_values,
        rivals,
    )
