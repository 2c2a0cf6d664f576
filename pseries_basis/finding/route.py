"""The one interface of every way from a sequence to a formula."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator
from dataclasses import dataclass

from ..proofs.argument import Argument
from ..recurrences.recurrence import Recurrence
from .contest import Contest
from .progress import Progress
from .search.grammar import Grammar
from .target import Target


@dataclass(frozen=True)
class Problem:
    """
    A sequence to find a formula for, with sums that nest at most ``depth`` deep.

    ``contest`` has what was found so far. ``solve`` sends a simpler sequence, with a bound on
    the depth, through all the routes.
    """

    target: Target
    depth: int
    grammar: Grammar
    progress: Progress
    contest: Contest
    solve: Callable[[Recurrence, int], Argument | None]


class Route(ABC):
    """Routes only propose. The contest proves a proposal equal to the target, or drops it."""

    name: str  # in the message that says what was tried

    @abstractmethod
    def applies(self, problem: Problem) -> bool:
        """Whether the route can be of use, given what was found so far. This is quick."""

    @abstractmethod
    def proposals(self, problem: Problem) -> Iterator[Argument]:
        """Formulas for the target, the likeliest first. Each is judged before the next is made."""
