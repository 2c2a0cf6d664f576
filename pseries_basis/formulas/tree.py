"""The immutable tree in which every formula, equation and operator is held."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

from ..errors import InputError


def fault(message: str, source: str, start: int, end: int) -> InputError:
    excerpt = source[start:end]
    if not excerpt:
        return InputError(f"{message} (at position {start + 1}, the end)")
    shown = excerpt if len(excerpt) <= 60 else excerpt[:57] + "..."
    return InputError(f"{message} (at position {start + 1}: {shown!r})")


@dataclass(frozen=True)
class Node:
    """
    A number, a name, a call, or an operation: sum, negative, product, inverse or power.

    ``value`` is the number, the name or the function. A sum sign is the call
    ``sum(summand, k, low, high)``, which binds ``k``.
    """

    kind: str
    value: Any = None
    args: tuple[Node, ...] = ()
    source: str = field(default="", compare=False, repr=False)
    start: int = field(default=0, compare=False, repr=False)
    end: int = field(default=0, compare=False, repr=False)

    @property
    def text(self) -> str:
        return self.source[self.start : self.end]

    def fault(self, message: str) -> InputError:
        return fault(message, self.source, self.start, self.end)

    def walk(self) -> Iterator[Node]:
        yield self
        for arg in self.args:
            yield from arg.walk()

    def names(self) -> set[str]:
        """The free names: those that no ``sum`` or ``product`` binds."""
        if self.kind == "name":
            return {self.value}
        names = {name for arg in self.args for name in arg.names()}
        if self.is_call("sum", "product") and len(self.args) == 4:
            names.discard(self.args[1].value)
        return names

    def is_call(self, *functions: str) -> bool:
        return self.kind == "call" and self.value in functions

    def replace(self, name: str, value: Node) -> Node:
        """The tree with a free name replaced."""
        if name not in self.names():
            return self
        if self.kind == "name":
            return value
        return self.derive(
            self.kind, *(a.replace(name, value) for a in self.args), value=self.value
        )

    def factors(self, exponent: int = 1) -> Iterator[tuple[Node, int]]:
        """The tree as a product of powers, with a sign as the factor -1."""
        if self.kind in ("product", "inverse"):
            for arg in self.args:
                yield from arg.factors(exponent if self.kind == "product" else -exponent)
        elif self.kind == "negative":
            yield self.derive("number", value=-1), exponent
            yield from self.args[0].factors(exponent)
        elif self.kind == "power" and self.args[1].kind == "number":
            yield from self.args[0].factors(exponent * int(self.args[1].value))
        elif exponent:
            yield self, exponent

    def derive(self, kind: str, *args: Node, value: Any = None) -> Node:
        """A new node that errors will report at this one's place."""
        return Node(kind, value, args, self.source, self.start, self.end)
