"""Deciding whether two sequences with recurrences are equal."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

from ..algebra import fields
from ..algebra.index import Index, common_index
from ..formulas.limits import check_index
from ..operators import euclid
from ..operators.euclid import Operator
from .recurrence import Recurrence


@dataclass(frozen=True)
class CommonRecurrence:
    """An operator that annihilates several sequences from ``start`` on."""

    index: Index
    operator: Operator
    start: int

    @property
    def determined_from(self) -> int:
        """The values before this index fix all the later ones."""
        end = self.index.past_roots(self.operator[-1:], self.start) + len(self.operator) - 1
        check_index(end, "a singularity")
        return end


def common_recurrence(parts: Sequence[CommonRecurrence]) -> CommonRecurrence:
    index = common_index(*(part.index for part in parts))
    operators = [[index.adopt(p, part.index) for p in part.operator] for part in parts]
    start = max(part.start for part in parts)
    if all(operator == operators[0] for operator in operators):
        return CommonRecurrence(index, operators[0], start)
    stripped = [euclid.stripped(index, dict(enumerate(operator))) for operator in operators]
    # An operator that lacks its lowest terms speaks of later indices only.
    starts = [p.start + len(p.operator) - len(s) for p, s in zip(parts, stripped)]
    # The left cofactors divide by the leading coefficients.
    start = index.past_roots([operator[-1] for operator in stripped], max(starts))
    return CommonRecurrence(index, euclid.lclm(index, stripped), start)


def recurrence_of(sequence: Recurrence) -> CommonRecurrence:
    return CommonRecurrence(sequence.definition.index, *sequence.definition.annihilator())


def first_difference(a: Recurrence, b: Recurrence, first: int) -> int | None:
    """The least index from ``first`` on at which the sequences differ, if there is one."""
    field = fields.join(a.definition.index.field, b.definition.index.field)

    def search(indices: range) -> int | None:
        pairs = ((n, fields.convert(a[n], field), fields.convert(b[n], field)) for n in indices)
        return next((n for n, left, right in pairs if not fields.equal(left, right)), None)

    # Most unequal pairs part at once, before any common recurrence is needed.
    early = search(range(first, first + 5))
    if early is not None:
        return early
    common = common_recurrence([recurrence_of(a), recurrence_of(b)])
    common = CommonRecurrence(common.index, common.operator, max(common.start, first))
    return search(range(first + 5, common.determined_from))
