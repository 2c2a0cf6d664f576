"""
Stored objects. Importing this makes pickles hold format 2, and keeps format 1 loadable.

EXAMPLES::

    sage: from pseries_basis import *
    sage: s = DefiniteSum("binomial(n,k)^3")
    sage: loads(dumps(s)) == s
    True
"""

from __future__ import annotations

import copyreg
from collections.abc import Callable
from pickle import UnpicklingError

from sage.structure.element import Element
from sage.structure.parent import Parent

from . import format1, format2
from .tags import KINDS

FORMAT = 2


def load(version: int, payload: object) -> object:
    """The one function that pickles name. Its name and its arguments never change."""
    if version > FORMAT:
        raise UnpicklingError(
            f"this object is stored in format {version}, and this release of pseries_basis reads "
            f"formats up to {FORMAT}: upgrade the package"
        )
    return format2.decode(payload)


def _reduce(value: object) -> tuple[Callable[..., object], tuple[object, ...]]:
    return load, (FORMAT, format2.encode(value))


for _kind in KINDS:
    if issubclass(_kind.cls, (Parent, Element)):
        # Sage makes a subclass for each category, and copyreg goes by the exact class.
        _kind.cls.__reduce__ = _reduce  # type: ignore[method-assign, assignment]
    else:
        copyreg.pickle(_kind.cls, _reduce)

format1.install()
