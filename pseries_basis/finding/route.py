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
from .target import Defined, Target


@dataclass(frozen=True)
class Problem:
    """
    A sequence to find a formula for, with sums that nest at most ``depth`` deep.

    ``contest`` has what was found so far. ``solve`` sends a simpler sequence, with a bound on
    the depth, through the routes, and returns the best formula that is proved.
    """

    target: Target
    depth: int
    grammar: Grammar
    progress: Progress
    contest: Contest
    solve: Callable[[Recurrence, int], Argument | None]

    @property
    def defined(self) -> Defined:
        """The target, for a route that applies only where it has a recurrence."""
        assert isinstance(self.target, Defined)
        return self.target


class Route(ABC):
    """Routes only propose. The contest proves a proposal equal to the target, or drops it."""

    name: str  # in the message that says what was tried

    def applies(self, problem: Problem) -> bool:
        """Whether the route can be of use. This is quick. Most routes need a recurrence."""
        return isinstance(problem.target, Defined)

    @abstractmethod
    def proposals(self, problem: Problem) -> Iterator[Argument]:
        """Formulas for the target, the likeliest first. Their first values may be wrong."""
