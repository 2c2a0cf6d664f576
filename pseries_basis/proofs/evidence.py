"""What every kind of evidence is: plain data that ties one formula to one recurrence."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator

from ..algebra.fields import Scalar
from ..algebra.index import Index
from ..errors import InvalidProof
from ..formulas.formula import Formula
from ..operators.euclid import Operator

Values = Callable[[int], Scalar]

# A line of a proof is (depth, words), with mathematics between dollar signs.
Lines = Iterator[tuple[int, str]]


class Evidence(ABC):
    """
    That ``recurrence`` annihilates ``formula``, read literally, for all ``n >= valid_from``.

    A kind of evidence is a frozen dataclass with these four fields and its own. None is trusted.
    """

    index: Index
    formula: Formula
    recurrence: Operator
    valid_from: int

    @abstractmethod
    def check(self) -> Values:
        """Verify the claim with no solver, or raise ``InvalidProof``. Return the values."""

    @abstractmethod
    def explain(self, name: str) -> Lines:
        """The steps for a referee, in which the formula's sequence has this name."""


def require(condition: object, message: str) -> None:
    if not condition:
        raise InvalidProof(message)
