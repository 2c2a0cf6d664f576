"""
One printed sum, and the proof that it is the coefficient of some expansions.

For large ``n`` the proof is pointwise. The summation variables count off the indices that cost
``n`` exactly once; within the limits the summand is the total of the expansions' terms; and
outside the limits those terms vanish.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from itertools import combinations
from math import gcd, inf

from sage.matrix.constructor import matrix
from sage.rings.integer_ring import ZZ

from ...algebra.fields import Field, Scalar
from ...algebra.index import Index
from ...formulas import forms
from ...formulas.forms import Form
from ...formulas.formula import Formula
from ...formulas.tree import Node
from ...recurrences.generating.series import Weight
from ..evidence import require
from .domain import Domain
from .expansion import Copy, combined, constant_like
from .gammas import GammaTerm, add_up_to_zero, is_integral, ring_of
from .reading import Reader, conditions_of, in_residue_class


@dataclass(frozen=True)
class Placed:
    """A copy, with its indices as forms in ``floor(n/period)`` and the summation variables."""

    copy: Copy
    indices: tuple[Form, ...]


@dataclass(frozen=True)
class Part:
    """The tree is one sum, or a closed form, or one of these for each residue of ``n``."""

    tree: Node
    placed: tuple[Placed, ...]

    @property
    def period(self) -> int:
        return gcd(*self.placed[0].copy.expansion.degrees)

    def branches(self, variable: str) -> tuple[Node, ...]:
        """The tree of each residue."""
        if not self.tree.is_call("cases"):
            return (self.tree,) * self.period
        chooser, *branches = self.tree.args
        fits = chooser == Node("name", variable) and self.period % len(branches) == 0
        require(fits, "formula: its cases are not those of the expansion")
        return tuple(branches) * (self.period // len(branches))

    def coefficient(self, index: Index, n: int) -> Scalar:
        return index.field.sum(placed.copy.coefficient(index, n) for placed in self.placed)


@lru_cache(maxsize=256)
def agrees_from(part: Part, field: Field, variable: str, weight: Weight, least: int) -> int:
    """An index, from ``least`` on, past which the tree is the weight times the coefficient."""
    period, start = part.period, weight.first(least)
    require(period > 0, "expansion: it has no index")
    for placed in part.placed:
        placed.copy.expansion.validate()
        require(gcd(*placed.copy.expansion.degrees) == period, "expansion: the periods differ")
    branches = part.branches(variable)
    for residue in range(period):
        own = [placed for placed in part.placed if placed.copy.shift % period == residue]
        # A formula by cases is also read as a total, in which every branch needs a value.
        for branch in dict.fromkeys(branches):
            tree = in_residue_class(branch, variable, period, residue)
            formula, first = Formula(tree, field, variable), -((residue - least) // period)
            printed, domain, limits = _read(formula, first)
            if branch == branches[residue]:
                n = (period, *[0] * (domain.size - 1), residue)
                stated = [_stated(placed, n, weight, field, domain, limits) for placed in own]
                is_equal = add_up_to_zero(printed + stated)
                require(is_equal, "formula: the summand is not the term of the expansion")
            if domain.start > first:
                start = max(start, period * (domain.start - 1) + residue + 1)
    return start


def _read(formula: Formula, first: int) -> tuple[list[GammaTerm], Domain, list[Form]]:
    terms = formula.terms
    limits = terms[0].limits
    require(all(term.limits == limits for term in terms), "formula: the ranges of a part differ")
    names = [formula.variable, *(limit.variable for limit in limits)]
    conditions = conditions_of(formula.variable, limits)
    domain = Domain(conditions, len(names), first)
    reader = Reader(formula.field, names, domain)
    found = [domain.regular(piece) for term in terms for piece in reader.terms(term.summand)]
    return found, domain, conditions


def _stated(
    placed: Placed, n: Form, weight: Weight, field: Field, domain: Domain, limits: Sequence[Form]
) -> GammaTerm:
    """Minus the term of a copy, once it is seen to vanish outside the limits."""
    copy, indices, ring = placed.copy, placed.indices, ring_of(field, domain.size)
    _require_bijection(copy, indices, n)
    term = copy.expansion.term(ring, n, indices)
    _require_covered(term, Domain(indices, domain.size, domain.start), domain, limits)
    gammas = () if weight.shift is None else ((forms.shifted(n, weight.shift + 1), 1),)
    divisors = () if weight.pole is None else (forms.shifted(n, -weight.pole),)
    return domain.regular(term * GammaTerm(ring(-copy.scale), gammas=gammas, divisors=divisors))


def _require_covered(
    term: GammaTerm, everywhere: Domain, domain: Domain, limits: Sequence[Form]
) -> None:
    """Wherever the term is not 0, the limits must hold."""
    for limit in limits:
        start = everywhere.empty_from(forms.opposite(limit))
        if start == inf:  # a binomial with a natural top ends there
            support: list[Form] = []
            for top, bottom in term.binomials:
                support.append(bottom)
                if is_integral(top) and (natural := everywhere.natural_from(top)) < inf:
                    domain.rely_on(natural, "")
                    support.append(forms.minus(top, bottom))
            start = everywhere.empty_from(forms.opposite(limit), *support)
        domain.rely_on(start, "formula: the limits leave out terms")


def _require_bijection(copy: Copy, indices: Sequence[Form], n: Form) -> None:
    """The variables must reach every integer solution of the equation of costs, and each once."""
    degrees, depth = copy.expansion.degrees, len(n) - 2
    shapes = all(len(i) == len(n) and all(type(c) is int for c in i) for i in indices)
    require(shapes and len(indices) == len(degrees) == depth + 1, "indices: they are malformed")
    cost = combined(degrees, indices, constant_like(n, copy.shift))
    require(cost == n, "indices: they do not add up to the power of x")
    minors = (_determinant([i[1:-1] for i in rows]) for rows in combinations(indices, depth))
    require(gcd(*minors) == 1, "indices: the variables do not reach them all")


def _determinant(rows: Sequence[Form]) -> int:
    if len(rows) < 2:
        return rows[0][0] if rows else 1
    return int(matrix(ZZ, rows).determinant())
