"""The judge of the proposals for one sequence: which are right, and which is best."""

from __future__ import annotations

from typing import NamedTuple

from ..algebra import fields
from ..algebra.fields import Scalar
from ..errors import InputError
from ..formulas.formula import Formula
from ..formulas.tree import Node
from ..formulas.values import Literal
from ..notation.printing import (
    to_text,
)
from ..proofs.argument import Argument, reaching_back
from ..recurrences.compare import (
    first_difference,
)
from ..sums.claim import Claim
from ..sums.definite_sum import DefiniteSum
from .target import MAX_IRREGULAR, Defined, Target


class _Cautious(Literal):
    """Refuses the corner cases on which readers' conventions differ."""

    def call(self, node: Node) -> Scalar:
        if node.is_call("binomial") and (fields.as_integer(self(node.args[0])) or 0) < 0:
            raise node.fault("a negative upper argument")
        if node.is_call("sum", "product"):
            low, high = (self.integer(arg, "a limit") for arg in node.args[2:])
            if high < low - 1:
                raise node.fault("limits in reverse order")
        return super().call(node)


class Entry(NamedTuple):
    score: int  # the lower, the better
    claim: Claim


class Contest:
    """With ``every``, all right proposals are kept; otherwise only one that beats the rest."""

    def __init__(
        self, target: Target, every: bool = False, is_conjecture: bool = False, remark: str = ""
    ) -> None:
        self.target, self.every = target, every
        self.is_conjecture, self.remark = is_conjecture, remark
        self.entries: dict[Formula, Entry] = {}

    @property
    def best(self) -> Argument | None:
        entry = min(self.entries.values(), key=lambda entry: entry.score, default=None)
        return entry and entry.claim.argument

    @property
    def is_open(self) -> bool:
        return self.every or not self.entries

    def offer(self, argument: Argument) -> None:
        target, argument = self.target, self._trimmed(argument)
        delay = argument.valid_from - target.offset
        # A conjecture that starts late would explain too little.
        if self.is_conjecture and delay > MAX_IRREGULAR:
            return
        score = len(to_text(argument.formula.tree, {})) + 25 * delay
        is_beaten = not self.every and any(e.score <= score for e in self.entries.values())
        if argument.formula not in self.entries and not is_beaten:
            claim = self._confirmed(argument)
            if claim is not None:
                self.entries[argument.formula] = Entry(score, claim)

    def _trimmed(self, argument: Argument) -> Argument:
        """Past the last early disagreement, and back as far as the formula is right."""
        target = self.target
        first, end = max(argument.valid_from, target.offset), target.regular_from + MAX_IRREGULAR
        # Only the equation's singularities can excuse a late one.
        if target.operator is not None and argument.is_closed:
            end = target.index.past_singularities(target.operator, target.regular_from)
            end += len(target.operator)
        wrong = [n for n in range(first, end) if not target.has_value(n, argument.value(n))]
        later = argument.starting_at(wrong[-1] + 1 if wrong else first)
        return reaching_back(
            later, target.offset, lambda n: target.has_value(n, later.formula(n, _Cautious))
        )

    def _confirmed(self, argument: Argument) -> Claim | None:
        target = self.target
        if not isinstance(target, Defined):
            found = DefiniteSum(Claim(argument, is_conjecture=True))
            indices = range(argument.valid_from, target.offset + len(target.terms))
            return found.claim if all(target.has_value(n, found(n)) for n in indices) else None
        argument = argument.guided_by(target.sequence)
        try:
            own = argument.sequence
        except InputError:  # no recurrence within the limits, so no proof
            return None
        if first_difference(own, target.sequence, argument.valid_from) is not None:
            return None
        if self.is_conjecture:
            return Claim(argument, is_conjecture=True)
        equation = target.sequence.definition.equation
        return Claim(argument, equation, target.sequence, remark=self.remark)
