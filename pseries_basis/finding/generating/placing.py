"""Summation variables that count off the indices of an expansion, with their limits."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import combinations
from math import gcd
from typing import NamedTuple

from ...formulas import forms
from ...formulas.forms import Form


class Placing(NamedTuple):
    """
    The indices of ``degrees`` must add up to a cost. One or two are ``solved`` for.

    The others are summation variables. For two, of coprime degrees, one more variable runs through
    the solutions. Forms are in the main variable and the summation variables.
    """

    degrees: tuple[int, ...]
    solved: tuple[int, ...]

    def at(self, shift: int) -> tuple[tuple[Form, ...], list[tuple[Form, Form]]]:
        """The indices that cost the main variable less the shift, and each variable's limits."""
        size = len(self.degrees) + 1
        units = [tuple(int(i == slot) for i in range(size)) for slot in range(size)]
        rest, indices, limits = forms.shifted(units[0], -shift), {}, []
        free = (j for j in range(len(self.degrees)) if j not in self.solved)
        for j, unit in zip(free, units[1:]):
            indices[j], rest = unit, forms.plus(rest, unit, -self.degrees[j])
            limits.append((unit, rest))
        if len(self.solved) == 1:
            indices[self.solved[0]] = rest
        else:
            (i, j), k = self.solved, units[-2]
            p, q = self.degrees[i], self.degrees[j]
            b = int(pow(q, -1, p))
            indices[i] = forms.plus(forms.times(k, q), rest, (1 - b * q) // p)
            indices[j] = forms.plus(forms.times(rest, b), k, -p)
            limits.append((indices[i], indices[j]))
        return tuple(indices[j] for j in range(len(self.degrees))), limits


def placings(degrees: Sequence[int]) -> Iterator[Placing]:
    """For degrees with no common factor; those that solve for the last indices come first."""
    degrees, places = tuple(degrees), range(len(degrees) - 1, -1, -1)
    if 1 in degrees:
        return (Placing(degrees, (j,)) for j in places if degrees[j] == 1)
    pairs = (sorted(pair, key=degrees.__getitem__) for pair in combinations(places, 2))
    return (Placing(degrees, (i, j)) for i, j in pairs if gcd(degrees[i], degrees[j]) == 1)
