"""Expanding a sequence in a quasi-triangular basis."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

from sage.rings.integer_ring import ZZ
from sage.structure.element import Element

from ..algebra import fields
from ..algebra.fields import Scalar
from ..algebra.index import common_index
from ..errors import InputError
from ..notation.entrance import scalar
from ..operators import euclid
from ..operators.words import LinearOperator
from ..recurrences.equation import Equation
from ..recurrences.recurrence import Recurrence, trusted
from .basis import restore


def is_sequence(value: Any) -> bool:
    """Polynomials and expressions are callable too, but they are read as polynomials."""
    return callable(value) and not isinstance(value, Element)


def inverted(count: int, basis: Any, sequence: Callable[[int], Any]) -> Sequence[Scalar]:
    """The first coefficients, by forward substitution."""
    field = basis.base_ring()
    coefficients, n = [field.zero()] * count, 0
    while (last := basis.last_index(n)) < count:
        *lower, pivot = basis._values(field(n), last + 1)
        known = sum(c * value for c, value in zip(coefficients, lower) if c)
        coefficients[last] = (fields.convert(scalar(sequence(ZZ(n))), field) - known) / pivot
        n += 1
    return coefficients


def _in_one_section(basis: Any) -> Any:
    family, zeros, slopes, *rest = basis._data()
    zeros, slopes = zeros.in_one_section(), slopes.in_one_section()
    index = basis._index
    if zeros is None or zeros.prefix or zeros.formulas != [index.gen] or slopes is None:
        raise InputError(
            "this needs a triangular basis, whose roots are 0, 1, 2, ..., with leading "
            "coefficients that form one hypergeometric term; expand() serves the others"
        )
    return restore((family, zeros, slopes, *rest), basis._name, {})


def coefficient_recurrence(basis: Any, sequence: Recurrence) -> Recurrence:
    if not isinstance(sequence, Recurrence):
        raise InputError("the sequence must be a Recurrence")
    if sequence.offset > 0:
        raise InputError(f"the sequence must have values from index 0 on, not {sequence.offset}")
    index = common_index(basis._index, sequence.definition.index)
    basis = _in_one_section(basis)._over(index)
    operator, start = sequence.definition.annihilator()
    # In a triangular basis a series is zero once its values are, so the equation must hold
    # at every n >= 0. Where it does not, a factor makes it say nothing.
    silencer = index.vanishing_at(range(start))
    terms = (
        (i, silencer * index.adopt(p, sequence.definition.index)) for i, p in enumerate(operator)
    )
    _, rule = basis._image(LinearOperator.from_shifts(index, terms))
    (entry,) = rule.column(0)
    equation = Equation.homogeneous(index, index.integral(euclid.stripped(index, entry)))
    equation = replace(equation, style=sequence.definition.equation.style)
    holds_from = max(min(entry), 0, *(i + 1 for i in rule.exceptions))
    return trusted(equation, holds_from, basis.expand(sequence).__getitem__)
