"""What holds at all integer points of a polyhedron once its first variable is large enough."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from math import gcd, inf

from ...formulas import forms
from ...formulas.forms import Form, Region
from ..evidence import require
from .gammas import GammaTerm, binomial_gammas, is_integral, negated, plain


class Domain:
    """A polyhedron, whose ``start`` grows until all that was asked of it is true from there on."""

    def __init__(self, conditions: Sequence[Form], size: int, start: int) -> None:
        self.size, self.start = size, start
        self.conditions = (*conditions, (1, *[0] * (size - 1), -start))

    def empty_from(self, *conditions: Form) -> float:
        """From which value of the first variable on no point meets these conditions too."""
        region = Region((*self.conditions, *map(plain, conditions)), self.size - 1)
        return 1 - region.minimum((-1, *[0] * self.size))

    def natural_from(self, form: Form) -> float:
        if forms.is_constant(form):
            return -inf if plain(form)[-1] >= 0 else self.empty_from()
        return self.empty_from(forms.opposite(form))

    def rely_on(self, start: float, failure: str) -> None:
        require(start < inf, failure)
        self.start = int(max(self.start, start))

    def require_positive(self, form: Form) -> None:
        """That gamma has no pole there."""
        if is_integral(form):
            failure = "formula: a factorial may have a negative argument"
            self.rely_on(self.natural_from(forms.shifted(form, -1)), failure)

    def require_nonzero(self, form: Form) -> None:
        form, content = plain(form), gcd(*form[:-1])
        if is_integral(form) and (form[-1] % content if content else form[-1]) == 0:
            start = self.empty_from(form, forms.times(form, -1))
            self.rely_on(start, "formula: a divisor may vanish")

    def require_unambiguous(self, top: Form, bottom: Form) -> None:
        if is_integral(top):
            start = self.empty_from(forms.opposite(top), forms.opposite(bottom))
            self.rely_on(start, "formula: a binomial may have two negative entries")

    def regular(self, term: GammaTerm) -> GammaTerm:
        """The term, seen to have no pole, with its binomials as gammas if those are regular."""
        for form, power in term.gammas:
            if power > 0:
                self.require_positive(form)
        for form in term.divisors:
            self.require_nonzero(form)
        gammas, powers, left = term.gammas, term.powers, []
        for top, bottom in term.binomials:
            other = negated(top, bottom)
            direct, opposite = (
                self.natural_from(form) if is_integral(form) else -inf for form in (top, other)
            )
            if min(direct, opposite) == inf:
                left.append((top, bottom))
                continue
            self.rely_on(min(direct, opposite), "")
            gammas += binomial_gammas(top if direct <= opposite else other, bottom)
            powers += () if direct <= opposite else ((-1, bottom),)
        return replace(term, gammas=gammas, powers=powers, binomials=tuple(left))
