r"""
The terms of a sequence, in whichever form a user has them.

EXAMPLES::

    sage: from pseries_basis.notation.terms import read_terms
    sage: read_terms(vector([1, 5]), 2), read_terms("# a b-file\n3 8\n4 16\n")
    ({2: 1, 3: 5}, {3: '8', 4: '16'})
    sage: read_terms("a(n) = 2*a(n-1)") is None
    True
"""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Set
from itertools import islice

from sage.structure.element import Element, Vector

from ..deadline import checkpoint
from ..errors import InputError
from ..formulas.limits import check_index
from . import term_files
from .entrance import is_sympy, whole_number
from .term_files import is_term_text

MAX_TERMS = 10**6


def listed_values(values: object, offset: int) -> dict[int, object]:
    """Values by index, from a dictionary, or from any finite iterable that starts at ``offset``."""
    if values is None:
        return {}
    if isinstance(values, Mapping):
        listed = {whole_number(i, "an index"): value for i, value in values.items()}
        check_index(max(map(abs, listed), default=0), "an initial value")
        return listed
    is_listed = isinstance(values, Iterable) or (
        hasattr(values, "__getitem__") and hasattr(values, "__len__")
    )
    if isinstance(values, (str, bytes, Set)) or not is_listed or getattr(values, "ndim", 1) != 1:
        raise InputError("the values must be a list, such as [1, 5], or a dictionary by index")
    listed = {}
    for i, value in enumerate(islice(values, MAX_TERMS + 1), offset):  # type: ignore[call-overload]
        checkpoint()
        listed[i] = value
    if len(listed) > MAX_TERMS:
        raise InputError(f"there are more terms than the limit of {MAX_TERMS}; does the list end?")
    return listed


def initial_values(values: object, offset: int) -> dict[int, object]:
    """As :func:`listed_values`, or from the text of a list or a b-file."""
    terms = read_terms(values, offset) if isinstance(values, str) else None
    return terms or listed_values(values, offset)


def _is_one_thing(source: object) -> bool:
    if isinstance(source, Element):
        return not isinstance(source, Vector)
    return is_sympy(source) and not hasattr(source, "__len__")


def read_terms(source: object, offset: int = 0) -> dict[int, object] | None:
    """The terms by index, in order, unless the source is an equation or an operator."""
    if isinstance(source, bytes):
        source = term_files.decode(source)
    if isinstance(source, str):
        if not is_term_text(source):
            return None
        source, first = term_files.read_terms(source)
        if offset and first not in (None, offset):
            raise InputError(f"the b-file starts at index {first}, but the offset is {offset}")
        offset = offset if first is None else first
    elif _is_one_thing(source):
        return None
    terms = dict(sorted(listed_values(source, offset).items(), key=lambda item: item[0]))
    if terms and max(terms) - min(terms) >= len(terms):
        raise InputError("the terms must have consecutive indices")
    return terms
