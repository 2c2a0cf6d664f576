"""A basis of polynomials that satisfy a three-term recurrence."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

from sage.rings.rational_field import QQ

from ...algebra import linear
from ...algebra.fields import Polynomial, Rational, Scalar
from ...algebra.index import Index
from ...errors import NotCompatibleError, warn
from ...formulas import build
from ...notation.printing import factor_text
from ...operators.words import Letter, LinearOperator
from ..rule import Plan, Rule, combine
from ..sieved import Sieved
from .base import PolynomialDefinition

# These two letters cannot be typed, so they cannot clash with a user's names.
_EIGEN, _SIGMA_DX = "sigma*Dx^2 + tau*Dx", "sigma*Dx"


@dataclass(frozen=True)
class OrthogonalDefinition(PolynomialDefinition):
    """``P_0 = 1`` and ``P_(k+1) = (a(k)*x + b(k))*P_k - c(k)*P_(k-1)``; ``steps`` has all three."""

    steps: tuple[Sieved, ...]

    def _converted(self, index: Index) -> OrthogonalDefinition:
        return replace(self, steps=tuple(step.over(index) for step in self.steps))

    def _next_element(self, earlier: Sequence[Polynomial]) -> Polynomial:
        if not earlier:
            return self.ring.one()
        a, b, c = (step(len(earlier) - 1) for step in self.steps)
        return self.ring([b, a]) * earlier[-1] - (c * earlier[-2] if len(earlier) > 1 else 0)

    def _multiplication_rule(self) -> Rule:
        def row(a: Rational, b: Rational, c: Rational) -> dict[int, Rational]:
            return {1: 1 / a, 0: -b / a, -1: c / a}

        generic = row(*(self.index.fractions(step.formulas[0]) for step in self.steps))
        rows = {0: {i: self.index.simplest(f) for i, f in generic.items()}}
        return Rule(self.index, 1, rows, {0: row(*(step(0) for step in self.steps))})

    @cached_property
    def _classical(self) -> tuple[Polynomial, Polynomial, Rule]:
        """
        ``sigma``, ``tau`` and the diagonal rule of ``H = sigma*Dx^2 + tau*Dx``.

        The first elements give the only candidate. It is then proved for all of them: an
        operator with ``[[H, x], x] = 2*sigma`` has order two, and is fixed by its values on
        1 and ``x``.
        """
        index, x = self.index, self.index.gen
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
                X, one = self.rule("x")[0], index.ring.one()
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
        sigma, tau, _ = self._classical
        return self.ring(sigma.list()), self.ring(tau.list())

    def _derive(self, letter: Letter) -> tuple[Rule, Polynomial]:
        one = self.index.ring.one()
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
        X, half = self.rule("x")[0], ~QQ(2)
        plan = [(one * half, (eigen, X)), (-self.index.gen * half, (eigen,)), (-tau * half, ())]
        return combine(plan, X), one

    def _plan(self, operator: LinearOperator, sections: int) -> tuple[Polynomial, Plan]:
        if operator.letters() != {"Dx"} or "Dx" in self.taught:
            return super()._plan(operator, sections)
        index = self.index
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
            (index.split(f * power)[0], tuple(self.rule(letter, sections)[0] for letter in word))
            for word, f in terms
        ]
        return multiplier * power, plan

    def accept(self, operator: LinearOperator, multiplier: Polynomial) -> None:
        if any(f.parent() is not operator.index.ring for f in operator.terms.values()):
            raise self._incompatible("the operator", multiplier)
        if multiplier != 1:
            sigma, _ = self.differential_equation()
            factor = build.polynomial(self.index, sigma, build.name("x"))
            power = factor_text(build.power(factor, multiplier.degree() // sigma.degree()))
            warn(
                f"the operator was multiplied on the left by {power} to make it compatible with "
                "the basis"
            )
