"""What every tree that a user typed is put through, and the warning about what was left out."""

from __future__ import annotations

import re
from collections.abc import Collection, Iterable, Mapping

from ...errors import warn
from ...formulas.limits import check_size
from ...formulas.tree import Node
from ..names import KNOWN_CONSTANTS, bound_names, declared_names, is_greek, refuse_glued_names
from .functions import FUNCTIONS, is_function


def unknown_call(tree: Node, sequences: Collection[str], least_arguments: int = 1) -> Node | None:
    calls = (p for p in tree.walk() if p.kind == "call" and len(p.args) >= least_arguments)
    return next((c for c in calls if c.value not in FUNCTIONS and c.value not in sequences), None)


def refuse_unknown_calls(tree: Node, sequences: Collection[str], least_arguments: int = 1) -> None:
    """A basis may know a letter such as ``exp(x)``, but none with several arguments."""
    if call := unknown_call(tree, sequences, least_arguments):
        name = call.value[:40]
        is_symbol = (len(name) <= 2 or is_greek(name)) and "_" not in call.text[: len(name) + 2]
        hint = f"; for a product, write {name}*(...)" * (is_symbol and len(call.args) == 1)
        for known in (*sequences, "C", "binomial"):
            if (factor := name.removesuffix(known)) != name and 0 < len(factor) < 3:
                hint = f"; for a product, write {'*'.join(factor)}*{known}"
        raise call.fault(f"{name} is an unknown function{hint}")


def _operands(tree: Node) -> set[str]:
    """The names that stand where no stray word does: in brackets, products and powers."""
    terms = tree.args if tree.kind == "sum" else (tree,)
    unsigned = (term.args[0] if term.kind == "negative" else term for term in terms)
    return {name for term in unsigned if term.kind != "name" for name in term.names()}


def check_tree(
    tree: Node, variables: Collection[str], sequences: Collection[str], in_formula: bool = False
) -> None:
    refuse_unknown_calls(tree, sequences)
    refuse_glued_names(tree, variables)
    symbols = {name for name in _operands(tree) if not is_function(name)} if in_formula else ()
    for part in tree.walk():
        if part.kind != "name" or part.value in declared_names():
            continue
        name = part.value
        if name in sequences:
            raise part.fault(f"{name} needs an index")
        is_raised = part.source[part.end : part.end + 1] == "^"
        is_word = bool(re.fullmatch("[A-Z][a-z]{3,}", name)) and not (
            is_greek(name) or is_raised or name in symbols or name in KNOWN_CONSTANTS
        )
        if is_word or re.fullmatch("A[0-9]{6}", name):
            raise part.fault("unexpected word; if it is a parameter, write it in lower case")
    check_size(tree, sequences)


def warn_about_i(tree: Node, variable: str) -> None:
    """The OEIS writes the imaginary unit so, and others use it for a parameter."""
    if "i" in tree.names() - {variable, *declared_names()}:
        warn("i is read as a parameter; the imaginary unit is I")


def substituted(tree: Node, definitions: Mapping[str, Node]) -> Node:
    for name, value in definitions.items():
        if not value.names().isdisjoint({*definitions, *bound_names(tree)}):
            raise value.fault(f"write the value of {name} into the formula")
        tree = tree.replace(name, value)
    return tree


def warn_about(dropped: Iterable[str]) -> None:
    texts = [" ".join(text.split()) for text in dropped]
    for text in texts[:10]:
        shown = text if len(text) <= 200 else text[:197] + "..."
        warn(f"{shown!r} is ignored")
    if texts[10:]:
        warn(f"{len(texts) - 10} more parts of the text are ignored")
