"""The bridge to ore_algebra: its operators in and out, and its algorithms. Imported lazily."""

from __future__ import annotations

import importlib.util
import sys
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from functools import reduce
from typing import Any

from sage.rings.integer_ring import ZZ
from sage.rings.polynomial.polynomial_ring_constructor import PolynomialRing
from sage.rings.rational_field import QQ

from ..algebra import fields
from ..algebra.fields import Rational, Ring
from ..algebra.index import Index, index_over
from ..deadline.alarm import uninterrupted
from ..errors import InputError
from .euclid import Operator

# ore_algebra ships no type information.
OreAlgebra = Any
OreOperator = Any
Exponents = tuple[int, ...]


def is_installed() -> bool:
    return sys.modules.get("ore_algebra") is not None or (
        "ore_algebra" not in sys.modules and importlib.util.find_spec("ore_algebra") is not None
    )


def is_operator(value: object) -> bool:
    module = sys.modules.get("ore_algebra.ore_operator")
    return module is not None and isinstance(value, module.OreOperator)


def _algebra(index: Index, base: Ring, generators: Mapping[str, int]) -> OreAlgebra:
    """The Ore algebra whose generators shift the index by the given steps."""
    if not is_installed():
        raise ImportError("this needs ore_algebra: see github.com/mkauers/ore_algebra")
    with uninterrupted():
        import ore_algebra

    x = base.gen()
    algebra = ore_algebra.OreAlgebra(
        base,
        *(
            (name, {x: index.point(steps) * x if index.is_q else x + steps}, {})
            for name, steps in generators.items()
        ),
    )
    return _ready(algebra)


def _ready(algebra: OreAlgebra) -> OreAlgebra:
    # With libsingular, the first use of an algebra with two generators fails; later ones work.
    with suppress(IndexError, NotImplementedError):
        algebra.associated_commutative_algebra()
    return algebra


def is_q_shift(value: object) -> bool:
    """Whether this is an operator of ore_algebra whose generators are ``x -> q*x`` or back."""
    if not is_operator(value):
        return False
    index, actions, _ = read(value)
    q, x = fields.named_elements(index.field).get("q"), index.gen
    return q is not None and all(s in (q * x, x / q) and not delta for s, delta in actions)


def with_inverse(index: Index, operators: Sequence[Mapping[int, Rational]]) -> list[OreOperator]:
    """Operators in the algebra with the two generators ``Sn`` and ``Sni``."""
    algebra = _algebra(index, index.fractions, {"Sn": 1, "Sni": -1})
    return [
        algebra({(max(s, 0), max(-s, 0)): index.fractions(f) for s, f in terms.items()})
        for terms in operators
    ]


def to_ore(index: Index, terms: Mapping[int, Rational], names: Sequence[str] = ()) -> OreOperator:
    """An operator in one generator, unless it has an inverse shift."""
    if min(terms, default=0) < 0:
        return with_inverse(index, [terms])[0]
    variable, generator = names or (index.ring.variable_name(), f"S{index.variable}")
    ring = PolynomialRing(index.field, variable)
    pairs = (
        index.split(terms.get(s, index.ring.zero())) for s in range(max(terms, default=-1) + 1)
    )
    dense = [ring(top.list()) / ring(bottom.list()) for top, bottom in pairs]
    return _algebra(index, ring.fraction_field(), {generator: 1})(dense)


@dataclass(frozen=True)
class Style:
    """The algebra that a user's operator came from, so that results can return to it."""

    variable: str
    generator: str
    algebra: OreAlgebra = field(default=None, compare=False)

    def __reduce__(self) -> tuple[object, ...]:
        # An algebra that was defined by lambdas cannot be pickled.
        return Style, (self.variable, self.generator)

    def write(self, index: Index, terms: Mapping[int, Rational]) -> OreOperator:
        result = to_ore(index, terms, names=(self.variable, self.generator))
        if self.algebra is not None and result.parent().ngens() == 1:
            with suppress(TypeError, ValueError):
                return self.algebra([self.algebra.base_ring()(f) for f in result.list()])
        return result


def style_of(operator: OreOperator) -> Style:
    algebra = operator.parent()
    variable, generator = algebra.base_ring().variable_names()[0], algebra.variable_names()[0]
    return Style(variable, generator, algebra if algebra.ngens() == 1 else None)


def read(
    operator: OreOperator,
) -> tuple[Index, list[tuple[Rational, Rational]], dict[Exponents, Rational]]:
    """
    Take an operator apart.

    Returns the ring of its coefficients, the images ``(sigma(x), delta(x))`` that define
    each generator, and its terms by exponent tuple.
    """
    algebra = operator.parent()
    base = algebra.base_ring()
    if base.ngens() != 1 or base in (ZZ, QQ):
        raise InputError(
            "the coefficients must be polynomials in one variable; put parameters in the "
            "ground field, as in QQ['t'].fraction_field()['x']"
        )
    index = index_over(fields.field_of(base.base_ring()))
    x = base.gen()
    actions = [
        (index.convert(base(algebra.sigma(i)(x))), index.convert(base(algebra.delta(i)(x))))
        for i in range(algebra.ngens())
    ]
    if algebra.ngens() == 1:
        terms = {(i,): f for i, f in enumerate(operator.list())}
    else:
        terms = {tuple(e): f for e, f in operator.dict().items()}
    return index, actions, {e: index.convert(base(f)) for e, f in terms.items() if f}


def _integral(index: Index, operators: Sequence[Operator]) -> list[OreOperator]:
    # ore_algebra is many times faster over ZZ[n] than over QQ(n).
    algebra = _algebra(index, ZZ["n"], {"Sn": 1})
    return [algebra([p.numerator() for p in index.integral(operator)]) for operator in operators]


def gcrd(index: Index, operators: Sequence[Operator]) -> Operator:
    # Its default remainder sequence takes nearly twice as long on these operators.
    found = reduce(lambda a, b: a.gcrd(b, prs="primitive"), _integral(index, operators))
    return index.primitive([index.ring(p) for p in found.list()])


def first_order_ratios(index: Index, operator: Operator) -> list[Rational]:
    """The term ratios of a basis of the hypergeometric solutions over ``QQ``."""
    (converted,) = _integral(index, [operator])
    return [
        -index.convert(factor[0]) / index.convert(factor[1])
        for family in converted.right_factors()
        for factor in family
    ]
