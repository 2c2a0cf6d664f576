"""
The judge of the proposals for one sequence: which is best, and whether it is right.

A proposal is trimmed to where its first values agree, shortened and ranked at once. Proofs are
dear, so only the leader is proved, and only when an answer is needed.
"""

from __future__ import annotations

import math
from contextlib import suppress
from functools import partial
from typing import NamedTuple

from ..errors import InputError
from ..formulas.formula import Formula
from ..formulas.length import length
from ..formulas.shortest import shortest
from ..proofs.argument import Argument
from ..recurrences.compare import first_difference
from ..summation.argument import SummedArgument
from ..sums.claim import Claim
from ..sums.definite_sum import DefiniteSum
from .budgets import SHORT_FORM, within
from .target import MAX_IRREGULAR, Defined, Target
from .trimming import trimmed

LATENESS = 1.5  # a closed form that begins late ranks between single and double sums
MAX_SHORTENED = 2  # a deeper formula could not be proved anew in good time
MAX_LENGTH = 600  # a longer one would take long to shorten, and stay too long to print
BRIEF = 50  # the length of a formula such as sum(binomial(n, k)^2*binomial(2*k, k), k, 0, n)
TASTE = 8  # by which the shortener's form may be longer: length cannot see all that it weighs


class Rank(NamedTuple):
    """The lower, the better."""

    depth: float
    delay: int
    length: int


class Entry(NamedTuple):
    rank: Rank
    claim: Claim


class _Candidate(NamedTuple):
    rank: Rank
    argument: Argument
    longer: Argument | None = None  # the proposal of which this is the short form


class Contest:
    """
    With ``every``, all right proposals are kept; otherwise only those that took the lead.

    With ``as_proposed`` none is shortened, since that may hide a kernel that was asked for.
    """

    def __init__(
        self,
        target: Target,
        every: bool = False,
        is_conjecture: bool = False,
        remark: str = "",
        as_proposed: bool = False,
    ) -> None:
        self.target, self.every = target, every
        self.is_conjecture, self.remark = is_conjecture, remark
        self.as_proposed = as_proposed
        self.entries: dict[Formula, Entry] = {}  # those that are proved
        self._waiting: list[_Candidate] = []
        self._seen: set[tuple[Formula, int]] = set()

    @property
    def lead(self) -> Rank | None:
        """The best rank so far, proved or not."""
        ranks = [entry.rank for entry in self.entries.values()]
        return min(ranks + [candidate.rank for candidate in self._waiting], default=None)

    @property
    def deepest(self) -> float:
        """How deep a formula may be and still win, if the leader is right."""
        return math.inf if self.every or self.lead is None else self.lead.depth

    def wants(self, depth: int) -> bool:
        return depth <= self.deepest

    @property
    def best(self) -> Argument | None:
        """The leader, proved."""
        self.settle()
        entry = min(self.entries.values(), key=lambda entry: entry.rank, default=None)
        return entry and entry.claim.argument

    @property
    def is_open(self) -> bool:
        """Whether more is wanted: no closed form or single sum is proved that begins in time."""
        self.settle()
        return self.deepest > 1

    def offer(self, proposal: Argument) -> None:
        if not self.wants(proposal.formula.depth):
            self.settle()  # only a proved leader may turn it away
        if not self.wants(proposal.formula.depth) or not self._is_new(proposal):
            return
        argument = trimmed(self.target, proposal)
        if argument and self._is_outclassed(self._rank(argument)):
            return
        short = self._shortened(argument or proposal)
        if short and (not argument or self._is_no_worse(short, argument)):
            self._admit(short, argument)
        elif argument:
            self._admit(argument)
        if self.every:
            self.settle()

    def settle(self) -> None:
        """Prove or drop the waiting proposals, best first, until one that is proved leads."""
        while self._waiting:
            candidate = min(self._waiting, key=lambda candidate: candidate.rank)
            if not self.every and any(e.rank <= candidate.rank for e in self.entries.values()):
                self._waiting.clear()
                return
            rank, argument, longer = candidate
            claim = None
            if longer is None:
                claim = self._confirmed(argument)
            else:
                with within(SHORT_FORM):
                    claim = self._confirmed(argument)
            self._waiting = [other for other in self._waiting if other is not candidate]
            if claim is not None:
                self.entries[argument.formula] = Entry(rank, claim)
            elif longer is not None:
                self._admit(longer)

    @property
    def is_content(self) -> bool:
        """Whether the leader is so good that a rival could gain little on it."""
        lead = self.lead
        return not self.every and lead is not None and lead.depth <= 1 and lead.length <= BRIEF

    def _is_outclassed(self, rank: Rank) -> bool:
        """Shortening is dear, and seldom turns a longer rival of a brief formula into a winner."""
        if not (self.is_content and self.lead and rank.length > self.lead.length + BRIEF // 3):
            return False
        self.settle()
        return self.is_content and self.lead is not None and rank[:2] >= self.lead[:2]

    def _is_no_worse(self, short: Argument, original: Argument) -> bool:
        rank = self._rank(original)
        return self._rank(short) <= rank._replace(length=rank.length + TASTE)

    def _is_new(self, argument: Argument) -> bool:
        count = len(self._seen)
        self._seen.add((argument.formula, argument.valid_from))
        return len(self._seen) > count

    def _admit(self, argument: Argument, longer: Argument | None = None) -> None:
        rank, known = self._rank(argument), self.entries.get(argument.formula)
        # A conjecture that starts late would explain too little.
        is_late = self.is_conjecture and argument.valid_from > self._conjectures_from()
        if not is_late and (known is None or rank < known.rank):
            self._waiting.append(_Candidate(rank, argument, longer))

    def _conjectures_from(self) -> int:
        first = self.target.offset
        while first < self.target.due_from - MAX_IRREGULAR and not self.target(first):
            first += 1
        return first + MAX_IRREGULAR

    def _rank(self, argument: Argument) -> Rank:
        formula, first = argument.formula, argument.valid_from
        depth = formula.depth + LATENESS * (first > self.target.due_from)
        return Rank(depth, first - self.target.offset, length(formula))

    def _shortened(self, argument: Argument) -> Argument | None:
        formula = argument.formula
        if self.as_proposed or formula.sequences or length(formula) > MAX_LENGTH:
            return None
        short = shortest(formula, argument.valid_from)
        if short == formula or short.depth > MAX_SHORTENED:
            return None
        return trimmed(self.target, SummedArgument(short, argument.valid_from))

    def _confirmed(self, argument: Argument) -> Claim | None:
        target, claim = self.target, partial(Claim, is_free_form=not self.as_proposed)
        with suppress(InputError):  # no recurrence within the limits, so no proof
            if not isinstance(target, Defined):
                found = DefiniteSum(claim(argument, is_conjecture=True))
                indices = range(argument.valid_from, target.offset + len(target.terms))
                # The recurrence of a single sum can cost more than adding up a few hundred terms.
                value = (
                    argument.formula if argument.formula.depth < 2 and len(indices) < 400 else found
                )
                return found.claim if all(target.has_value(n, value(n)) for n in indices) else None
            argument = argument.guided_by(target.sequence)
            if first_difference(argument.sequence, target.sequence, argument.valid_from) is None:
                if self.is_conjecture:
                    return claim(argument, is_conjecture=True)
                equation = target.stated.definition.equation
                return claim(argument, equation, target.stated, remark=self.remark)
        return None
