"""
Format 2: an object as nested lists, tuples and dictionaries of builtin values.

Integers, strings, ``None`` and lists stand for themselves. Anything else is a tuple that starts
with a tag. An object that occurs twice becomes one tuple that occurs twice, which pickle stores
once.

EXAMPLES::

    sage: from pseries_basis import *
    sage: from pseries_basis.storage.format2 import decode, encode
    sage: encode([int(1), 1/2, polygen(QQ, 'n')^2])
    [1, ('rational', 1, 2), ('element', ('polynomials', ('rationals',), 'n'), [0, 0, 1])]
    sage: decode(_)
    [1, 1/2, n^2]
"""

from __future__ import annotations

from collections.abc import Callable, Iterable
from pickle import UnpicklingError
from types import MappingProxyType

from sage.rings.integer import Integer
from sage.rings.rational import Rational
from sage.rings.rational_field import QQ
from sage.structure.element import Element
from sage.structure.parent import Parent

from ..bases.basis import Basis
from . import rings
from .tags import KINDS, Kind

_BY_CLASS = {kind.cls: kind for kind in KINDS}
_BY_TAG = {kind.tag: kind for kind in KINDS}
_PLAIN = {type(None), bool, int, float, str, bytes}
_COLLECTIONS: dict[str, Callable[[Iterable[object]], object]] = {
    "tuple": tuple,
    "set": set,
    "frozenset": frozenset,
}
_AS_IT_IS = "as it is"  # left to pickle: what the user supplied, such as a function


def encode(value: object) -> object:
    return _Encoder(value)(value)


def decode(payload: object) -> object:
    return _Decoder()(payload)


def kind_of(value: object) -> Kind | None:
    classes = type(value).__mro__ if isinstance(value, (Parent, Element)) else [type(value)]
    return next((_BY_CLASS[cls] for cls in classes if cls in _BY_CLASS), None)


class _Encoder:
    def __init__(self, root: object) -> None:
        self.root = root
        self.done: dict[int, tuple[object, object]] = {}  # holding a value keeps its id its own

    def __call__(self, value: object) -> object:
        if type(value) in _PLAIN:
            return value
        if id(value) not in self.done:
            self.done[id(value)] = value, self._encoded(value)
        return self.done[id(value)][1]

    def _encoded(self, value: object) -> object:
        if isinstance(value, Basis) and value is not self.root:
            # A basis can be taught, so series that share one must share it again. Pickle sees
            # to that, and comes back here for the basis itself.
            return _AS_IT_IS, value
        if kind := kind_of(value):
            return kind.tag, {name: self(part) for name, part in kind.parts(value).items()}
        if type(value) is list:
            return list(map(self, value))
        if isinstance(value, (dict, MappingProxyType)):
            return "dictionary", list(map(self, value)), list(map(self, value.values()))
        if type(value) is range:
            return "range", value.start, value.stop, value.step
        if isinstance(value, (tuple, set, frozenset)) and type(value) in _COLLECTIONS.values():
            return type(value).__name__, *map(self, value)
        if isinstance(value, Integer):
            return "integer", int(value)
        if isinstance(value, Rational):
            return "rational", int(value.numerator()), int(value.denominator())
        if isinstance(value, Parent) and (ring := rings.describe(value)):
            return ring
        if isinstance(value, Element) and (ring := rings.describe(value.parent())):
            return "element", ring, rings.coordinates(value)
        return _AS_IT_IS, value


class _Decoder:
    def __init__(self) -> None:
        self.done: dict[int, object] = {}

    def __call__(self, payload: object) -> object:
        if not isinstance(payload, (list, tuple)):
            return payload
        if id(payload) not in self.done:
            is_list = isinstance(payload, list)
            self.done[id(payload)] = list(map(self, payload)) if is_list else self._built(payload)
        return self.done[id(payload)]

    def _built(self, record: rings.Plain) -> object:
        tag, *parts = record
        if tag in _BY_TAG:
            return _BY_TAG[tag].build({name: self(part) for name, part in parts[0].items()})
        if tag in _COLLECTIONS:
            return _COLLECTIONS[tag](map(self, parts))
        if tag in rings.TAGS:
            return rings.described(record)
        match tag:
            case "dictionary":
                return dict(zip(map(self, parts[0]), map(self, parts[1])))
            case "range":
                return range(*parts)
            case "integer":
                return Integer(*parts)
            case "rational":
                return QQ(tuple(parts))
            case "element":
                return rings.element(self(parts[0]), parts[1])
        if tag == _AS_IT_IS:
            return parts[0]
        raise UnpicklingError(
            f"this object holds a {tag!r}, which only a later release of pseries_basis knows: "
            "upgrade the package"
        )
