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

from collections.abc import Iterable, Mapping
from contextlib import suppress
from functools import cached_property

from sage.symbolic.expression import Expression

from ..algebra.fields import Rational, Scalar
from ..bases.blocks.as_series import series_of
from ..bases.blocks.block_sum import DIRECT
from ..bases.families import BinomialBasis
from ..bases.series import Series
from ..deadline import timed
from ..errors import InputError
from ..formulas import build
from ..formulas.conventions import with_whole_limits
from ..formulas.formula import Formula
from ..notation.entrance import whole_number
from ..notation.formats import format_formula
from ..notation.latex import Typeset, to_latex, words
from ..notation.names import reads_text
from ..notation.printing import definitions, for_people, to_text
from ..notation.symbolic import to_symbolic
from ..operators.ore import OreOperator
from ..operators.ring import RecurrenceOperator
from ..proofs.argument import Argument
from ..proofs.proof import Proof
from ..proofs.prose import free_parameters
from ..proofs.series.argument import SeriesArgument
from ..recurrences.generating.function import generating_function
from ..recurrences.recurrence import Recurrence
from ..summation.closed_form import closed_form
from .claim import Claim
from .proving import proof_of_claim
from .second_solution import SecondSolution, reduction_of_order
from .series_factor import annihilating_the_series
from .typed import as_series, typed_claim

_NAMED_NUMBERS = ("fibonacci", "harmonic_number")


@timed
@reads_text
def _typed(*given: object, parameters: Iterable[str], timeout: float | None) -> Claim:
    return typed_claim(*given)


class DefiniteSum(Typeset):
    """
    A sequence given by definite sums, or a formal series.

    The solvers return these. To make one yourself, type it.

    INPUT:

    - ``summand`` -- text or an expression: any formula made of nested sums, binomials, factorials,
      ``gamma``, ``rising_factorial``, powers, rational functions and named sequences, with
      arguments and limits that are linear in the indices
    - ``limits`` -- triples ``(variable, low, high)``, outermost first. If there are none and the
      text has no sum, ``k``, and ``j`` if it occurs, run from 0 until the summand vanishes.
    - ``sequences`` -- a dictionary of the :class:`Recurrence` objects that the formula calls
    - ``variable`` -- the name of the index. Every other free name is a parameter.
    - ``parameters`` -- names that are parameters, however they look
    - ``timeout`` -- seconds, past which ``TimeoutError`` is raised; the methods take it too

    ``valid_from`` is the first ``n`` at which the formula holds. ``proved`` is false for a
    conjecture from terms and for a ``formal`` series, whose sums do not end.

    EXAMPLES::

        sage: from pseries_basis import *
        sage: F = Recurrence("a(n) = a(n-1) + a(n-2)", [0, 1])
        sage: s = DefiniteSum("(-1)^(k+1)*binomial(n,k)*F(k)", sequences={'F': F})
        sage: s.terms(8), s.valid_from, s.proved
        ([0, 1, 1, 2, 3, 5, 8, 13], 0, True)
        sage: DefiniteSum("sum(binomial(m,k)*binomial(n,r-k), k, 0, r)", variable="r").annihilator()
        (r + 1)*Sr + r - m - n
    """

    def __init__(
        self,
        summand: object,
        limits: object = None,
        sequences: Mapping[str, Recurrence] | None = None,
        *,
        variable: str = "n",
        parameters: Iterable[str] = (),
        timeout: float | None = None,
    ) -> None:
        self._claim = (
            summand
            if isinstance(summand, Claim)
            else _typed(
                summand, limits, sequences, variable, parameters=parameters, timeout=timeout
            )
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

    @timed
    def __call__(self, n: int, *, timeout: float | None = None) -> Scalar:
        """The exact value at an integer from ``valid_from`` on."""
        self._claim.require_values()
        return self._claim.value(whole_number(n, self._argument.index.variable, self.valid_from))

    @timed
    def terms(self, count: int, *, timeout: float | None = None) -> list[Scalar]:
        """
        Return ``count`` values, from ``valid_from`` on. Many of them come from the recurrence.

        EXAMPLES::

            sage: from pseries_basis import *
            sage: DefiniteSum("binomial(n,k)^3").terms(6)
            [1, 2, 10, 56, 346, 2252]
        """
        self._claim.require_values()
        count = whole_number(count, "the number of terms", 0)
        if count > DIRECT:
            with suppress(InputError):
                return self._argument.sequence.terms(count)
        return [self._claim.value(self.valid_from + i) for i in range(count)]

    @timed
    def annihilator(self, *, timeout: float | None = None) -> RecurrenceOperator | OreOperator:
        """
        Return an operator that is proved to annihilate the sum from ``valid_from`` on.

        It has the least order that can be proved.

        EXAMPLES::

            sage: from pseries_basis import *
            sage: DefiniteSum("binomial(n,k)^2").annihilator()
            (n + 1)*Sn - 4*n - 2
        """
        return self.sequence().operator()

    @timed
    def sequence(self, *, timeout: float | None = None) -> Recurrence:
        """
        Return the sum as a :class:`Recurrence`: its annihilator with initial values.

        EXAMPLES::

            sage: from pseries_basis import *
            sage: DefiniteSum("k*binomial(n,k)").sequence()
            n*a(n + 1) + (-2*n - 2)*a(n) = 0 for n >= 0, with a(0) = 0, a(1) = 1
        """
        return self._sequence

    @cached_property
    def _sequence(self) -> Recurrence:
        least = self._claim.least_sequence
        if isinstance(self._argument, SeriesArgument):
            return least
        return annihilating_the_series(least, self.formula)

    @timed
    def closed_form(self, *, timeout: float | None = None) -> DefiniteSum | None:
        """
        Return an equal formula with no sum in it, or ``None``.

        ``None`` is a theorem: no total of hypergeometric terms equals the sum, even for large
        ``n``. Where that cannot be decided, ``InputError`` says why. The :meth:`proof` of the
        result shows that it equals the sum.

        EXAMPLES::

            sage: from pseries_basis import *
            sage: DefiniteSum("sum(binomial(a,k)*binomial(b,n-k), k, 0, n)").closed_form()
            binomial(a + b, n) (for generic a, b)
            sage: DefiniteSum("binomial(n,k)^3").closed_form() is None
            True
        """
        self._claim.require_values()
        formula = self.formula
        is_named = any(part.is_call(*_NAMED_NUMBERS) for part in formula.tree.walk())
        if not (formula.depth or formula.sequences or is_named):
            return self
        argument = closed_form(self.sequence())
        claim = argument and Claim(argument, None, self._argument, self._claim.is_conjecture)
        return DefiniteSum(claim) if claim else None

    @timed
    def proof(self, *, timeout: float | None = None) -> Proof:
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
        return proof_of_claim(self._claim)

    @timed
    def generating_function(
        self, exponential: bool = False, *, timeout: float | None = None
    ) -> Expression | None:
        """
        Return the generating function in ``x``, or the equation of an algebraic one, or ``None``.

        See :meth:`Recurrence.generating_function`.

        EXAMPLES::

            sage: from pseries_basis import *
            sage: DefiniteSum("binomial(n,k)^2").generating_function()
            1/sqrt(-4*x + 1)
        """
        return generating_function(self.sequence(), exponential)

    @timed
    def second_solution(self, *, timeout: float | None = None) -> SecondSolution:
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
            return reduction_of_order(self, self.sequence().definition.equation, self.valid_from)
        start = target.holds_from() if isinstance(target, Recurrence) else self.valid_from
        return reduction_of_order(
            self, equation.over(self._argument.index), max(start, self.valid_from)
        )

    @timed
    def series(self, *, timeout: float | None = None) -> Series:
        """
        Return the sum as a series in its basis. A prefactor or a shift of ``n`` has none.

        If :func:`find_sum` chose such a form, the values are expanded in the binomial basis.

        EXAMPLES::

            sage: from pseries_basis import *
            sage: s, = definite_sum_solutions("Dx - 2", HermiteBasis()); s
            sum(hermite(k, x)/factorial(k), k, 0, oo) (formal series)
            sage: s.series()[:5]
            [1, 1, 1/2, 1/6, 1/24]
        """
        try:
            return self._own_series()
        except InputError:
            if not self._claim.is_free_form or self.valid_from:
                raise
        return BinomialBasis().expand(self._argument.sequence)

    def _own_series(self) -> Series:
        if isinstance(self._argument, SeriesArgument):
            total = self._argument.total
        elif found := as_series(self.formula):
            total, _ = found
        else:
            raise InputError("this sum lies in no factorial basis, so it is no series")
        block, *others = total.blocks
        if others or block.shift or block.prefactor.ratio() != 1:
            raise InputError("this sum has a prefactor or a shift, so it is no series in one basis")
        return series_of(block.scaled(block.prefactor(0)))

    @timed
    def truncate(self, count: int, *, timeout: float | None = None) -> Rational | Expression:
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
        return to_symbolic(with_whole_limits(self.formula).tree)

    def _symbolic_(self, ring: object) -> Expression:
        return self.expression()

    def _definitions(self) -> dict[str, str]:
        """What the names in the formula mean, other than parameters."""
        names = self.formula.tree.names()
        numbers = {
            k: text for k, text in definitions(self._argument.index.field).items() if k in names
        }
        named = ((name, a) for name, a in self.formula.sequences if isinstance(a, Recurrence))
        return {name: a.definition.text(name) for name, a in named} | numbers

    def _parameters(self) -> list[str]:
        return free_parameters(self._argument.index.field)

    def _notes(self) -> list[str]:
        notes = ["formal series" if self.formal else "conjecture"] * (not self.proved)
        notes += [f"for generic {', '.join(self._parameters())}"] * bool(self._parameters())
        notes += [f"{name}: {text}" for name, text in self._definitions().items()]
        return notes + [self.claim.remark] * bool(self.claim.remark)

    def _shows_start(self) -> bool:
        """A start at 0 goes without saying, unless the sequence begins before it."""
        target = self._claim.target
        first = target.offset if isinstance(target, Recurrence) else target and target.valid_from
        return bool(self.valid_from or (first or 0) < 0)

    def _repr_(self) -> str:
        formula, notes = self.formula, self._notes()
        start = (
            "," * formula.tree.is_call("cases") + f" for {formula.variable} >= {self.valid_from}"
        )
        remarks = f" ({'; '.join(notes)})" * bool(notes)
        return for_people(formula.tree) + start * self._shows_start() + remarks

    def _latex_(self) -> str:
        n, notes = to_latex(build.name(self.formula.variable)), "; ".join(self._notes())
        start = rf" \quad ({n} \ge {self.valid_from})" * self._shows_start()
        return to_latex(self.formula.tree) + start + rf" \quad {words(f'({notes})')}" * bool(notes)

    def format(self, name: str) -> str:
        """
        Return the expression alone, in a notation that :class:`DefiniteSum` reads back.

        The names are ``"sage"``, ``"latex"``, ``"oeis"``, ``"pari"``, ``"maple"``,
        ``"mathematica"`` and ``"sympy"``.

        EXAMPLES::

            sage: from pseries_basis import *
            sage: DefiniteSum("binomial(n,k)^3").format("mathematica")
            'Sum[Binomial[n, k]^3, {k, 0, n}]'
        """
        return format_formula(self.formula, name, self.valid_from)

    def as_dict(self) -> dict[str, object]:
        """
        Return the formula as plain JSON data.

        It is the total of ``terms``. The keys ``formal``, ``variable``, ``generic_parameters``,
        ``where`` and ``remark`` appear only where they apply.

        EXAMPLES::

            sage: from pseries_basis import *
            sage: DefiniteSum("binomial(n,k)^3").as_dict()
            {'proved': True,
             'terms': [{'limits': [['k', '0', 'n']], 'summand': 'binomial(n, k)^3'}],
             'valid_from': 0}
        """
        terms = [
            {
                "summand": to_text(summand),
                "limits": [[k, to_text(low), to_text(high)] for k, low, high in limits],
            }
            for summand, limits in with_whole_limits(self.formula).terms
        ]
        optional = {
            "formal": self.formal,
            "variable": self._argument.index.variable != "n" and self.formula.variable,
            "generic_parameters": self._parameters(),
            "where": self._definitions(),
            "remark": self.claim.remark,
        }
        required = {"terms": terms, "valid_from": int(self.valid_from), "proved": self.proved}
        return required | {key: value for key, value in optional.items() if value}
