"""
What a name in a user's text stands for: a constant, a parameter, or symbols that ran together.

EXAMPLES::

    sage: from pseries_basis.notation.names import as_product
    sage: [as_product(name, ["n"]) for name in ("n2", "cn", "nu", "gain", "a1")]
    ['n*2', 'c*n', None, None, None]
"""

from __future__ import annotations

import functools
import re
from collections.abc import Callable, Collection, Iterable, Iterator
from contextlib import AbstractContextManager, contextmanager, suppress
from contextvars import ContextVar
from typing import TypeVar, cast

from ..errors import InputError
from ..formulas.tree import Node


def word_set(text: str) -> frozenset[str]:
    return frozenset(text.split())


# They are computed with as symbols, though they are not free.
KNOWN_CONSTANTS = frozenset(
    {"pi", "e", "E", "euler_gamma", "catalan", "log2", "khinchin", "glaisher"}
    | {"twinprime", "mertens", "phi", "varphi", "Pi", "Catalan", "EulerGamma"}
)
GREEK = word_set(
    "alpha beta gamma delta epsilon varepsilon zeta eta theta vartheta iota kappa lambda lamda mu "
    "nu xi omicron pi rho sigma tau upsilon phi varphi chi psi omega ell"
)
# Too short for their spelling to show that they are words.
_WORDS = word_set(
    "min max inf end len sin tan one ten new not den gen num int run nan tax exp fix mix box next "
    "only been"
)

_DECLARED: ContextVar[frozenset[str]] = ContextVar("parameters", default=frozenset())
_TEXTS: ContextVar[frozenset[str]] = ContextVar("texts", default=frozenset())
Function = TypeVar("Function", bound=Callable[..., object])


def declared_names() -> frozenset[str]:
    return _DECLARED.get()


def _name_list(parameters: object) -> list[str]:
    if isinstance(parameters, str):
        parameters = parameters.replace(",", " ").split()
    if not isinstance(parameters, Iterable):
        raise InputError("parameters must be a list of names, such as ['n2', 'cn']")
    names = [str(name) for name in parameters]
    for name in names:
        if not re.fullmatch(r"[A-Za-z][A-Za-z0-9_]*", name):
            raise InputError(f"{name[:40]!r} cannot name a parameter")
    return names


@contextmanager
def _extended(variable: ContextVar[frozenset[str]], more: Iterable[str]) -> Iterator[None]:
    previous = variable.set(variable.get().union(more))
    try:
        yield
    finally:
        # After an interrupt, the collector may close the block in a later call.
        with suppress(ValueError):
            variable.reset(previous)


def declared(parameters: object) -> AbstractContextManager[None]:
    """Within the block these names are parameters, however they look."""
    names = () if parameters is None else _name_list(parameters)
    return _extended(_DECLARED, names)


def texts_of_call() -> frozenset[str]:
    """All that the running call was given as text. A name means one thing throughout."""
    return _TEXTS.get()


def _texts_among(arguments: Iterable[object]) -> Iterator[str]:
    for argument in arguments:
        items = list(argument.values()) if isinstance(argument, dict) else argument
        items = items if isinstance(items, (list, tuple)) else [items]
        yield from (item for item in items if isinstance(item, str))


def reads_text(function: Function) -> Function:
    """Let the keyword ``parameters`` of a call, and its other texts, bear on each text."""

    @functools.wraps(function)
    def wrapper(*args: object, **keywords: object) -> object:
        texts = _texts_among([*args, *keywords.values()])
        with declared(keywords.get("parameters")), _extended(_TEXTS, texts):
            return function(*args, **keywords)

    return cast(Function, wrapper)


def is_greek(name: str) -> bool:
    return name.rstrip("0123456789").lower() in GREEK


def is_pronounceable(letters: str, indices: Collection[str] = "nk") -> bool:
    """A word has a vowel inside, and the letters of a product come in alphabetical order."""
    others = [letter for letter in letters.lower() if letter not in indices]
    return bool(re.search("[aeiou]", letters[1:])) and others != sorted(others)


def as_product(name: str, indices: Collection[str]) -> str | None:
    """The name with ``*`` put in, if it is an index glued to letters or digits."""
    if name in indices or name in KNOWN_CONSTANTS or is_greek(name):
        return None
    if name[:1].lower() + name[1:].rstrip("0123456789") in _WORDS:
        return None
    if re.fullmatch("[EQ][0-9]+", name):  # these are operators, and no indices
        return None
    symbols = "|".join(map(re.escape, sorted({*indices, *GREEK}, key=len, reverse=True)))
    pieces = re.findall(f"{symbols}|[0-9]+|.", name)
    has_greek = any(piece in GREEK and len(piece) > 3 for piece in pieces)
    is_word = len(re.sub("[0-9]", "", name)) > 3 and len(pieces) > 3 and not has_greek
    if is_word and is_pronounceable(name, indices):
        return None
    if len(name) <= 3 and not has_greek:  # "nux" hides an n as well as a nu
        pieces = re.findall("|".join([*map(re.escape, indices), "[0-9]+", "."]), name)
    return "*".join(pieces) if any(piece in indices for piece in pieces) else None


def bound_names(tree: Node) -> set[str]:
    signs = (part for part in tree.walk() if part.is_call("sum", "product"))
    return {sign.args[1].value for sign in signs}


def refuse_glued_names(tree: Node, indices: Collection[str]) -> None:
    """``n2`` is far more likely ``n*2`` than a parameter. Variables of sums count as indices."""
    indices = {*indices, *bound_names(tree)}
    names = {part.value: part for part in reversed(list(tree.walk())) if part.kind == "name"}
    for name, part in sorted(names.items(), key=lambda item: item[1].start):
        if name in indices or name in declared_names():
            continue
        pieces = name.split("_")
        products = [as_product(piece, indices) for piece in pieces]
        if any(products):
            spelled = "_".join(product or piece for product, piece in zip(products, pieces))
            raise part.fault(
                f"is {name[:40]} the product {spelled[:80]}, or one parameter? Write the product "
                f"with *, or pass parameters=[{name[:40]!r}]"
            )
