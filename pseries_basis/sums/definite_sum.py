"""
The result of the package: a sum with exact values, a formula, a recurrence and a proof.

EXAMPLES::

    sage: from pseries_basis import *
    sage: s = DefiniteSum("binomial(n,k)^2*binomial(n+k,k)^2"); s
    sum(binomial(n, k)^2*binomial(n + k, k)^2, k, 0, n)
    sage: s(3)
    1445
    sage: s.annihilator()
    (n^3 + 6*n^2 + 12*n + 8)*Sn^2 + (-34*n^3 - 153*n^2 - 231*n - 117)*Sn + n^3 + 3*n^2 + 3*n + 1
"""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from sage.symbolic.expression import Expression

from ..algebra import fields
from ..algebra.fields import Scalar
from ..bases.blocks.block_sum import DIRECT
from ..bases.series import Series
from ..errors import InputError
from ..formulas.formula import Formula
from ..notation.entrance import whole_number
from ..notation.latex import Typeset, to_latex
from ..notation.printing import (
    definitions,
    to_text,
)
from ..notation.symbolic import to_symbolic
from ..proofs.argument import Argument
from ..proofs.proof import Proof, proof_of
from ..proofs.series.argument import SeriesArgument
from ..recurrences.recurrence import Recurrence
from .claim import Claim
from .second_solution import SecondSolution
from .typed import typed_claim


class DefiniteSum(Typeset):
    """
    A sequence given by definite sums, or a formal series.

    The solvers return these. To make one yourself, type it.

    INPUT:

    - ``summand`` -- text or an expression: a term in ``n``, times a term in ``k``, times
      binomial coefficients and factorials that make a polynomial in ``n`` for each ``k``.
      Whole formulas such as ``"1 + sum(..., k, 1, n)"`` are read too.
    - ``limits`` -- triples ``(variable, low, high)``, outermost first. By default ``k``, and
      ``j`` if it occurs, run from 0 until the summand vanishes.
    - ``sequences`` -- a dictionary of the :class:`Recurrence` objects that the summand calls

    ``valid_from`` is the first ``n`` at which the formula holds. ``proved`` is false for a
    conjecture from terms and for a ``formal`` series, whose sums do not end.

    EXAMPLES::

        sage: from pseries_basis import *
        sage: F = Recurrence("a(n) = a(n-1) + a(n-2)", [0, 1])
        sage: s = DefiniteSum("(-1)^(k+1)*binomial(n,k)*F(k)", sequences={'F': F})
        sage: s.terms(8), s.valid_from, s.proved
        ([0, 1, 1, 2, 3, 5, 8, 13], 0, True)
    """

    def __init__(
        self,
        summand: object,
        limits: object = None,
        sequences: Mapping[str, Recurrence] | None = None,
    ) -> None:
        self._claim = (
            summand if isinstance(summand, Claim) else typed_claim(summand, limits, sequences or {})
        )

    @property
    def claim(self) -> Claim:
        return self._claim

    @property
    def _argument(self) -> Argument:
        return self._claim.argument

    @property
    def formula(self) -> Formula:
        return self._argument.formula

    @property
    def valid_from(self) -> int:
        return self._argument.valid_from

    @property
    def formal(self) -> bool:
        return self._claim.is_formal

    @property
    def proved(self) -> bool:
        return not (self.formal or self._claim.is_conjecture)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, DefiniteSum) and (self.formula, self.valid_from, self.proved) == (
            other.formula,
            other.valid_from,
            other.proved,
        )

    def __hash__(self) -> int:
        return hash((self.formula.tree, self.valid_from))

    def __call__(self, n: int) -> Scalar:
        """The exact value at an integer from ``valid_from`` on."""
        self._claim.require_values()
        n, argument = whole_number(n, "n", self.valid_from), self._argument
        return argument.value(n) if n <= self.valid_from + DIRECT else argument.sequence[n]

    def terms(self, count: int) -> list[Scalar]:
        """
        Return ``count`` values, from ``valid_from`` on. Many of them come from the recurrence.

        EXAMPLES::

            sage: from pseries_basis import *
            sage: DefiniteSum("binomial(n,k)^3").terms(6)
            [1, 2, 10, 56, 346, 2252]
        """
        self._claim.require_values()
        if whole_number(count, "the number of terms", 0) > DIRECT:
            return self._argument.sequence.terms(count)
        return [self(self.valid_from + i) for i in range(count)]

    def annihilator(self) -> Any:
        """
        Return an operator that is proved to annihilate the sum from ``valid_from`` on.

        It is the first that annihilates the sum as a series, by order and then by degree. That
        is nearly always the least recurrence of the sequence, but need not be.

        EXAMPLES::

            sage: from pseries_basis import *
            sage: DefiniteSum("binomial(n,k)^2").annihilator()
            (n + 1)*Sn - 4*n - 2
        """
        return self.sequence().operator()

    def sequence(self) -> Recurrence:
        """
        Return the sum as a :class:`Recurrence`: its annihilator with initial values.

        EXAMPLES::

            sage: from pseries_basis import *
            sage: DefiniteSum("k*binomial(n,k)").sequence()
            n*a(n + 1) + (-2*n - 2)*a(n) = 0 for n >= 0, with a(0) = 0, a(1) = 1
        """
        self._claim.require_values()
        definition, equation = self._argument.least_sequence.definition, self.claim.equation
        styled = replace(definition.equation, style=equation and equation.style)
        return Recurrence(replace(definition, equation=styled))

    def proof(self) -> Proof:
        """
        Return the proof that the sum solves its equation, or equals the user's sequence.

        For a sum that was typed in, it proves the sum's recurrence.

        EXAMPLES::

            sage: from pseries_basis import *
            sage: s, = definite_sum_solutions("E - 3", "binomial(n,k)")
            sage: s.proof()
            Claim. ...
        """
        self._claim.require_values()
        if not self.proved:
            raise InputError(
                "this sum was fitted to terms, so it is a conjecture; prove_identity can compare "
                "it with a recurrence"
            )
        return proof_of(self._argument, self.claim.target, self.claim.equation)

    def second_solution(self) -> SecondSolution:
        """
        Return another solution of the sum's recurrence of order 2, by reduction of order.

        EXAMPLES::

            sage: from pseries_basis import *
            sage: z = DefiniteSum("factorial(k)*binomial(n,k)^2").second_solution(); z
            y(n)*sum(factorial(k)^2/(y(k)*y(k + 1)), k, 0, n - 1)
            where y(n) = sum(factorial(k)*binomial(n, k)^2, k, 0, n)
            sage: [z(n) for n in range(5)]
            [0, 1, 4, 20, 124]
        """
        self._claim.require_values()
        equation, target = self.claim.equation, self.claim.target
        if equation is None or equation.order != 2 or not equation.is_homogeneous():
            return SecondSolution(self, self.sequence().definition.equation, self.valid_from)
        start = self.valid_from if target is None else target.holds_from()
        return SecondSolution(
            self, equation.over(self._argument.index), max(start, self.valid_from)
        )

    def series(self) -> Series:
        """
        Return the sum as a series in its basis. A prefactor or a shift of ``n`` has none.

        EXAMPLES::

            sage: from pseries_basis import *
            sage: s, = definite_sum_solutions("Dx - 2", HermiteBasis()); s
            sum(hermite(k, x)/factorial(k), k, 0, oo) (formal series)
            sage: s.series()[:5]
            [1, 1, 1/2, 1/6, 1/24]
        """
        if not isinstance(self._argument, SeriesArgument):
            raise InputError("this sum lies in no factorial basis, so it is no series")
        block, *others = self._argument.total.blocks
        if others or block.shift or block.prefactor.ratio() != 1:
            raise InputError("this sum has a prefactor or a shift, so it is no series in one basis")
        block = block.scaled(block.prefactor(0))
        return block.basis.series(
            block.coefficient if block.pieces else block.coefficients(block.head_length)
        )

    def truncate(self, count: int) -> Any:
        """
        Return the first ``count`` terms of :meth:`series`, as a function that evaluates and plots.

        EXAMPLES::

            sage: from pseries_basis import *
            sage: s, = definite_sum_solutions("Dx - 1", PowerBasis())
            sage: s.truncate(3), s.truncate(3)(1)
            (1/2*x^2 + x + 1, 5/2)
        """
        return self.series().truncate(count)

    def expression(self) -> Expression:
        """
        Return the formula as a symbolic expression, with its sums unevaluated.

        EXAMPLES::

            sage: from pseries_basis import *
            sage: DefiniteSum("binomial(n,k)^3").expression()
            sum(binomial(n, k)^3, k, 0, n)
        """
        return to_symbolic(self.formula.tree)

    def _symbolic_(self, ring: object) -> Expression:
        return self.expression()

    def _definitions(self) -> dict[str, str]:
        """What the names in the formula mean, other than parameters."""
        names = self.formula.tree.names()
        numbers = {
            k: text for k, text in definitions(self._argument.index.field).items() if k in names
        }
        return {name: a.definition.text(name) for name, a in self.formula.sequences} | numbers

    def _parameters(self) -> list[str]:
        return list(fields.parameters(self._argument.index.field))

    def _notes(self) -> list[str]:
        notes = ["formal series" if self.formal else "conjecture"] * (not self.proved)
        notes += [f"for generic {', '.join(self._parameters())}"] * bool(self._parameters())
        notes += [f"{name}: {text}" for name, text in self._definitions().items()]
        return notes + [self.claim.remark] * bool(self.claim.remark)

    def _repr_(self) -> str:
        notes = self._notes()
        start = f" for n >= {self.valid_from}" * bool(self.valid_from)
        return to_text(self.formula.tree, {}) + start + f" ({'; '.join(notes)})" * bool(notes)

    def _latex_(self) -> str:
        notes = "; ".join(self._notes()).replace("^", "**").replace("_", " ")
        start = rf" \quad (n \ge {self.valid_from})" * bool(self.valid_from)
        return to_latex(self.formula.tree) + start + rf" \quad \text{{({notes})}}" * bool(notes)

    def as_dict(self) -> dict[str, Any]:
        """
        Return the formula as plain JSON data.

        It is the total of ``terms``. The keys ``formal``, ``generic_parameters``, ``where``
        and ``remark`` appear only where they apply.

        EXAMPLES::

            sage: from pseries_basis import *
            sage: DefiniteSum("binomial(n,k)^3").as_dict()
            {'proved': True,
             'terms': [{'limits': [['k', '0', 'n']], 'summand': 'binomial(n, k)^3'}],
             'valid_from': 0}
        """
        terms = [
            {
                "summand": to_text(summand, {}),
                "limits": [[k, to_text(low, {}), to_text(high, {})] for k, low, high in limits],
            }
            for summand, limits in self.formula.terms
        ]
        optional = {
            "formal": self.formal,
            "generic_parameters": self._parameters(),
            "where": self._definitions(),
            "remark": self.claim.remark,
        }
        required = {"terms": terms, "valid_from": int(self.valid_from), "proved": self.proved}
        return required | {key: value for key, value in optional.items() if value}
