"""
Bases of polynomials that satisfy a three-term recurrence.

EXAMPLES::

    sage: from pseries_basis import *
    sage: LegendreBasis().recurrence("(1 - x^2)*Dx^2 - 2*x*Dx")
    -n^2 - n
"""

from __future__ import annotations

import warnings
from collections.abc import Sequence
from functools import cached_property
from typing import Any

from sage.rings.rational_field import QQ

from ..algebra import fields, linear
from ..algebra.fields import Polynomial, Rational, Scalar
from ..algebra.index import Index
from ..errors import InputError, NotCompatibleError
from ..notation.entrance import scalars
from ..notation.printing import power_text
from ..operators.words import Letter, LinearOperator
from .basis import Basis
from .defining_functions import read_functions
from .rule import Plan, Rule, combine
from .sieved import Sieved

# These two letters cannot be typed, so they cannot clash with a user's names.
_EIGEN, _SIGMA_DX = "sigma*Dx^2 + tau*Dx", "sigma*Dx"


class OrthoBasis(Basis):
    """
    The basis with ``P_0 = 1`` and ``P_(k+1) = (a(k)*x + b(k))*P_k - c(k)*P_(k-1)``.

    INPUT:

    - ``a``, ``b``, ``c`` -- rational functions of ``k``
    - ``first`` -- ``(a(0), b(0))``, where the formulas fail at ``k = 0``

    It is compatible with ``x``. If the elements solve a differential equation
    ``sigma*y'' + tau*y' = lambda_k*y``, that equation is found and proved, and the basis is
    compatible with ``sigma*Dx`` too. Any other differential operator is multiplied on the left
    by the least power of ``sigma`` that serves, with a warning.

    EXAMPLES::

        sage: from pseries_basis import *
        sage: B = OrthoBasis(2, 0, 1, first=(1, 0))
        sage: B == ChebyshevTBasis(), B[3], B.differential_equation()
        (True, 4*x^3 - 3*x, (-x^2 + 1, -x))
    """

    def __init__(self, a: Any, b: Any, c: Any, first: Sequence[Any] | None = None) -> None:
        field, start = scalars(first or [])
        if len(start) not in (0, 2):
            raise InputError("first must be the pair (a(0), b(0))")
        index, formulas = read_functions([a, b, c], field)
        start = [fields.convert(value, index.field) for value in start]
        self._from_formulas(index, formulas, start, "P({}, x)", f"OrthoBasis({a}, {b}, {c})")

    def _from_formulas(
        self,
        index: Index,
        formulas: Sequence[Rational],
        start: Sequence[Scalar],
        text: str,
        name: str,
    ) -> None:
        a, b = (Sieved(index, [f], start[i : i + 1]) for i, f in enumerate(formulas[:2]))
        self._define(a, b, Sieved(index, formulas[2:], [index.field.zero()]), name)
        self._spelling = text

    def _define(self, a: Sieved, b: Sieved, c: Sieved, name: str) -> None:
        if "x" in fields.parameters(a.index.field):
            raise InputError("x is the variable of the basis, and cannot be a parameter")
        faults = (a.first_pole(), b.first_pole(), c.first_pole(), a.first_index(0))
        for i in (i for i in faults if i is not None):
            raise InputError(f"the recurrence gives no element of degree {i + 1}")
        self._steps = a, b, c
        self._setup(a.index, 1, name)

    def _data(self) -> tuple[Any, ...]:
        return OrthoBasis, *self._steps

    def _data_over(self, index: Index) -> tuple[Any, ...]:
        return OrthoBasis, *(step.over(index) for step in self._steps)

    def _next_element(self, i: int) -> Polynomial:
        if i == 0:
            return self._ring.one()
        a, b, c = (step(i - 1) for step in self._steps)
        return self._ring([b, a]) * self._elements[-1] - (c * self._elements[-2] if i > 1 else 0)

    def _multiplication_rule(self) -> Rule:
        def row(a: Any, b: Any, c: Any) -> dict[int, Any]:
            return {1: 1 / a, 0: -b / a, -1: c / a}

        generic = row(*(self._index.fractions(step.formulas[0]) for step in self._steps))
        rows = {0: {i: self._index.simplest(f) for i, f in generic.items()}}
        return Rule(self._index, 1, rows, {0: row(*(step(0) for step in self._steps))})

    @cached_property
    def _classical(self) -> tuple[Polynomial, Polynomial, Rule]:
        """
        ``sigma``, ``tau`` and the diagonal rule of ``H = sigma*Dx^2 + tau*Dx``.

        The first elements give the only candidate. It is then proved for all of them: an
        operator with ``[[H, x], x] = 2*sigma`` has order two, and is fixed by its values on
        1 and ``x``.
        """
        index, x = self._index, self._index.gen
        elements = [index.ring(self[i].list()) for i in range(1, 6)]
        # The unknowns are the coefficients of sigma and tau; the eigenvalues follow from them.
        shapes = [(x**d, 2) for d in range(3)] + [(x**d, 1) for d in range(2)]

        def defect(factor: Polynomial, order: int, p: Polynomial) -> list[Scalar]:
            image, degree = factor * p.derivative(order), p.degree()
            return (image - image[degree] / p[degree] * p).padded_list(degree)

        vectors = [[c for p in elements for c in defect(*shape, p)] for shape in shapes]
        for relation in linear.relations(vectors, index.field):
            if any(relation[:3]):
                scale = ~next(c for c in relation if c)
                sigma, tau = index.ring(relation[:3]) * scale, index.ring(relation[3:]) * scale
                eigen = Rule(index, 1, {0: {0: sigma[2] * x * (x - 1) + tau[1] * x}})
                X, one = self._rule("x")[0], index.ring.one()
                plan = [
                    (one, (eigen, X, X)),
                    (-2 * x, (eigen, X)),
                    (x**2, (eigen,)),
                    (-2 * sigma, ()),
                ]
                rest = combine(plan, X)
                if not rest.rows[0] and not rest.exceptions:
                    return sigma, tau, eigen
        raise NotCompatibleError(
            "Dx is not compatible with this basis: its elements solve no differential equation "
            "of order two"
        )

    def differential_equation(self) -> tuple[Polynomial, Polynomial]:
        """
        Return ``(sigma, tau)``: the elements are eigenfunctions of ``sigma*Dx^2 + tau*Dx``.

        EXAMPLES::

            sage: from pseries_basis import *
            sage: LaguerreBasis().differential_equation()
            (x, -x + 1)
        """
        sigma, tau, _ = self._classical
        return self._ring(sigma.list()), self._ring(tau.list())

    def _derive(self, letter: Letter) -> tuple[Rule, Polynomial]:
        one = self._index.ring.one()
        if letter == "x":
            return self._multiplication_rule(), one
        if letter not in (_EIGEN, _SIGMA_DX):
            raise NotCompatibleError(
                f"{letter} is not known to be compatible with an orthogonal basis; x and "
                "differential operators are"
            )
        _, tau, eigen = self._classical
        if letter == _EIGEN:
            return eigen, one
        # The commutator of H and x is 2*sigma*Dx + tau.
        X, half = self._rule("x")[0], ~QQ(2)
        plan = [(one * half, (eigen, X)), (-self._index.gen * half, (eigen,)), (-tau * half, ())]
        return combine(plan, X), one

    def _plan(self, operator: LinearOperator, sections: int) -> tuple[Polynomial, Plan]:
        if operator.letters() != {"Dx"} or "Dx" in self._given:
            return super()._plan(operator, sections)
        index = self._index
        sigma, tau, _ = self._classical
        spelled = {
            _EIGEN: LinearOperator(index, [(("Dx", "Dx"), sigma), (("Dx",), tau)]),
            _SIGMA_DX: LinearOperator(index, [(("Dx",), sigma)]),
        }
        # Peel off the highest derivative with the word of that order that needs least of sigma.
        _, multiplier = index.clear(list(operator.terms.values()))
        rest, terms = operator.scaled(multiplier), []
        while rest.terms:
            order = rest.order()
            word = (_EIGEN,) * (order // 2) + (_SIGMA_DX,) * (order % 2)
            product = LinearOperator(index, [((), index.ring.one())])
            for letter in word:
                product = product * spelled[letter]
            coefficient = rest.terms[("Dx",) * order] / product.terms[("Dx",) * order]
            terms.append((word, coefficient))
            rest = rest + -product.scaled(coefficient)
        power = index.ring.one()
        while any(index.split(f * power)[1].degree() > 0 for _, f in terms):
            power *= sigma
        plan = [
            (index.split(f * power)[0], tuple(self._rule(letter, sections)[0] for letter in word))
            for word, f in terms
        ]
        return multiplier * power, plan

    def _accept(self, operator: LinearOperator, multiplier: Polynomial) -> None:
        if any(f.parent() is not operator.index.ring for f in operator.terms.values()):
            raise self._incompatible("the operator", multiplier)
        if multiplier != 1:
            sigma, _ = self.differential_equation()
            power = power_text(str(sigma), multiplier.degree() // sigma.degree())
            warnings.warn(
                f"the operator was multiplied on the left by {power} to make it compatible with "
                "the basis",
                stacklevel=4,
            )
