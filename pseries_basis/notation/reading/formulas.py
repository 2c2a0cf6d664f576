"""An explicit formula or an identity in a text, as trees, with the start of its range."""

from __future__ import annotations

import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass

from ...errors import InputError
from ...formulas.limits import check_index
from ...formulas.tree import Node, fault
from ..parser import Parser
from . import guards
from .cases import alternatives
from .checks import substituted, unknown_call, warn_about
from .context import is_for_few, own_range, read_context
from .functions import is_function
from .guards import Subject
from .passage import Passage, Piece
from .sequences import unknown_of
from .shapes import integer_value
from .tokens import Token, spelled, split

MAX_CANDIDATES = 20

_LEFT_SIDE = re.compile(r"(\w+) (?:_ ([a-z])|(?:_ )?[(\[{] ([a-z]) [)\]}])")
_SUMMED = ("k", "j")


@dataclass(frozen=True)
class _Definition:
    """``name(variable) = members[0] = members[1] ...``, or an expression with no left side."""

    piece: Piece
    members: Sequence[Sequence[Token]]
    name: str
    variable: str
    left: str = ""


def _definition(piece: Piece) -> _Definition | None:
    left, *members = split(piece.tokens, "=")
    match = _LEFT_SIDE.fullmatch(spelled(left[:6]))
    if not match or not members or set(piece.relations) != {"="} or is_function(match[1]):
        return None
    return _Definition(piece, members, match[1], match[2] or match[3], f"{spelled(left)} =")


def _definitions(passage: Passage, variable: str) -> list[_Definition]:
    """Those of the sequence that the text is about."""
    pieces = [p for p in passage.formulas() if not guards.is_generating_function(passage, p)]
    found = [
        d for d in map(_definition, pieces) if d and not is_for_few(passage, d.piece, d.variable)
    ]
    if found:
        first = min(found, key=lambda d: (d.name != "a", d.variable != variable))
        return [d for d in found if (d.name, d.variable) == (first.name, first.variable)]
    bare = [piece for piece in pieces if not piece.relations and not piece.is_aside]
    size = max((len(piece.tokens) for piece in bare), default=0)
    for piece in pieces:
        if "=" in piece.relations and len(piece.tokens) > size + 3:
            raise passage.fault(f"expected a formula, alone or after a({variable}) =", piece)
    if not bare:
        return []
    has_cases = _has_condition(passage, bare[0])
    piece = bare[0] if has_cases else max(bare, key=lambda piece: len(piece.tokens))
    return [_Definition(piece, [piece.tokens], "a", variable)]


def _has_condition(passage: Passage, piece: Piece) -> bool:
    following = [p.word for p in passage.pieces[piece.place + 1 : piece.place + 3] if p.word != ","]
    return bool(following) and following[0] in ("if", "for", "when")


def _with_cases(
    passage: Passage, definition: _Definition, parser: Parser
) -> tuple[Node, list[Piece]] | None:
    """The formula and its pieces, if cases in words follow its first part."""
    piece = definition.piece
    if not _has_condition(passage, piece) or own_range(passage, piece, definition.variable):
        return None
    rest = passage.tokens[passage.tokens.index(definition.members[-1][0]) :]
    parser = Parser(passage.source, rest, parser.sequences, parser.variables)
    try:
        tree = alternatives(parser, parser.expression(), definition.left)
    except InputError:
        return None  # the guards will say which words are in the way
    end = parser.peek(-1).end
    pieces = [p for p in passage.pieces[piece.place :] if p.tokens[0].start < end]
    return (tree, pieces) if pieces[-1].tokens[-1].end == end else None


def _first_readable(
    passage: Passage, definitions: Sequence[_Definition], sequences: Collection[str]
) -> tuple[_Definition, Node, list[Piece], list[str]]:
    """With the pieces that the tree covers, and the members of a chain that it leaves out."""
    options = [(d, member) for d in definitions for member in d.members][:MAX_CANDIDATES]
    errors = []
    for definition, member in options:
        known = [*sequences, *[definition.name] * bool(definition.left)]
        parser = Parser(passage.source, member, known, [definition.variable, *_SUMMED])
        try:
            has_cases = member and not definition.members[1:]
            cases = _with_cases(passage, definition, parser) if has_cases else None
            tree, pieces = cases or (parser.whole(), [definition.piece])
            if call := unknown_call(tree, sequences):
                if call.value == definition.name and definition.left:
                    raise call.fault("this is a recurrence, not a formula; give it to Recurrence")
                if options[1:]:
                    raise call.fault(f"{call.value[:40]} is an unknown function")
            rest = [m for m in definition.members if m is not member]
            if not all(any(t.text == definition.variable for t in m) for m in rest):
                raise passage.fault("put commas between clauses", definition.piece)
        except InputError as error:
            errors.append(error)
            continue
        return (
            definition,
            tree,
            pieces,
            [f"= {passage.source[m[0].start : m[-1].end]}" for m in rest],
        )
    raise errors[0]


def _settled(
    passage: Passage, subject: Subject, trees: Sequence[Node], dropped: Sequence[str] = ()
) -> tuple[list[Node], int | None]:
    """The trees and their start, given the context. Stated values put the start past them."""
    context = read_context(passage, subject, keeps_values=False)
    starts = [(integer_value(index) or 0) + 1 for index, _ in context.values]
    starts = starts if context.start is None else [context.start]
    check_index(max(starts, default=0), "the start of the range")
    warn_about([*dropped, *context.dropped])
    return [substituted(tree, context.definitions) for tree in trees], max(starts, default=None)


def read_formula_text(
    source: str, variable: str, sequences: Collection[str]
) -> tuple[Node, int | None]:
    passage = Passage(source)
    definitions = _definitions(passage, variable)
    if not definitions:
        return Parser(source, passage.tokens, sequences, [variable]).whole(), None
    definition, tree, pieces, dropped = _first_readable(passage, definitions, sequences)
    index = definition.variable
    subject = Subject(pieces, definition.name, index, tree.names() - {index})
    (tree,), start = _settled(passage, subject, [tree], dropped)
    if index != variable:
        if any(part.kind == "name" and part.value == variable for part in tree.walk()):
            message = f"this is a formula in {index}, not in {variable}; pass variable={index!r}"
            raise passage.fault(message, definition.piece)
        tree = tree.replace(index, tree.derive("name", value=variable))
    return tree, start


def read_identity_text(
    source: str, variable: str, sequences: Collection[str]
) -> tuple[Node, Node, int | None]:
    passage = Passage(source)
    related = [piece for piece in passage.formulas() if "=" in piece.relations]
    if not related:
        raise InputError("an identity must read lhs = rhs; or give its two sides apart")
    piece = max(related, key=lambda piece: len(piece.tokens))
    definition = _definition(piece)
    is_named = definition is not None and len(definition.members) == 2
    parts = definition.members if definition and is_named else split(piece.tokens, "=")
    if len(parts) != 2 or set(piece.relations) != {"="}:
        raise passage.fault("an identity must read lhs = rhs, with its range apart", piece)
    for first, last in passage.numbers_as_factors:
        if first in piece.tokens:  # the verdict would hang on a guess
            message = "is this a factor, or a label? Join it with *, or delete it"
            raise fault(message, source, first.start, last.end)
    parsers = [Parser(source, part, sequences, [variable, *_SUMMED]) for part in parts]
    whole = _Definition(piece, parts, "", variable)
    cases = _with_cases(passage, whole, parsers[1]) if parts[1] else None
    right, pieces = cases or (parsers[1].whole(), [piece])
    sides = [parsers[0].whole(), right]
    for other in related:
        if other not in pieces and len(other.tokens) > 10 and other.mentions(variable):
            raise passage.fault("there can be only one identity", other)
    names = {name for side in sides for name in side.names()} - {variable}
    subject = Subject(pieces, definition.name if definition and is_named else "", variable, names)
    (left, right), start = _settled(passage, subject, sides)
    return left, right, start


def relates_terms(passage: Passage, sequences: Collection[str]) -> bool:
    """Whether some equation has several terms of one unknown sequence."""
    has_equals = any("=" in piece.relations for piece in passage.formulas())
    found = (unknown_of(piece.tokens, sequences) for piece in passage.formulas())
    return has_equals and any(unknown and unknown.term_count > 1 for unknown in found)
