"""What these routes make: simpler sequences, and formulas from the formulas for those."""

from __future__ import annotations

from collections.abc import Callable, Iterable

from ...algebra.fields import Scalar
from ...algebra.index import Index
from ...formulas import build
from ...formulas.formula import Formula
from ...formulas.hypergeometric import tree_of_term
from ...operators.euclid import Operator
from ...proofs.argument import Argument
from ...proofs.composite.argument import CompositeArgument
from ...proofs.composite.rules import Product
from ...recurrences.equation import Equation
from ...recurrences.least import holding_from
from ...recurrences.recurrence import Recurrence, trusted
from ...recurrences.term import Term, TermSum
from ...summation.argument import SummedArgument


def sequence_of(
    index: Index, operator: Operator, value: Callable[[int], Scalar], offset: int, regular: int
) -> Recurrence:
    """The values from ``offset`` on, which the operator kills from ``regular`` on at the latest."""
    first = holding_from(index, operator, value, offset, max(regular, offset))
    return trusted(Equation.homogeneous(index, operator), first, value, offset)


def closed(index: Index, terms: Iterable[Term], least: int = 0) -> Argument:
    """A total of hypergeometric terms, from ``least`` on or as soon after as it has values."""
    merged = TermSum(index, terms)
    start = max(merged.start, least)
    tree = build.total(tree_of_term(term, start) for term in merged.terms)
    return SummedArgument(Formula(tree, index.field), start)


def times(term: Term, part: Argument, least: int = 0) -> Argument:
    if term.core.is_trivial() and term.rational == 1:
        return part
    return CompositeArgument.of(Product(), closed(term.index, [term], least), part)
