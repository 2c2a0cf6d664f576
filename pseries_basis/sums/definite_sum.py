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

from collections.abc import Mapping, Sequence
from copy import copy
from functools import cached_property
from typing import Any

from ..errors import InputError
from ..operators import fields
from ..operators.euclid import Operator
from ..operators.evaluation import Literal, whole_number
from ..operators.fields import Scalar
from ..operators.index import common_index
from ..operators.latex import Typeset, to_latex
from ..operators.printing import definitions
from ..operators.symbolic import to_symbolic
from ..operators.syntax import Node, parse
from ..recurrences.compare import common_recurrence
from ..recurrences.equation import Equation
from ..recurrences.recurrence import Recurrence
from .annihilator import sequence_recurrence, series_annihilator
from .block import Block
from .formula.writer import Formula, write_formula
from .proofs.build import proof_of
from .proofs.proof import Proof
from .reduction import SecondSolution
from .typed.reader import read_sum

DIRECT = 40  # terms up to this far are added up; later ones come from the recurrence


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

    valid_from: int
    _typed_from: int | None = None  # from where the text of a typed sum means what it says

    def __init__(
        self, summand: Any, limits: Any = None, sequences: Mapping[str, Recurrence] | None = None
    ) -> None:
        blocks, formula, regular_from, least = read_sum(
            summand, limits, sequences or {}, DefiniteSum._of
        )
        self._start(blocks, formal=False)
        self._regular_from = self.valid_from = max(self.valid_from, regular_from)
        self.__dict__["_formula"], self._typed_from = formula, least
        self._reach_back(least, Literal)
        self._check_formula(formula, self._regular_from + 6)

    def _start(self, blocks: Sequence[Block], formal: bool) -> None:
        self._index = common_index(*(block.index for block in blocks))
        self._blocks = tuple(block.over(self._index) for block in blocks)
        firsts = [block.first for block in self._blocks]
        self.formal = formal or None in firsts
        self.proved = not self.formal
        # Before this index, only the formula read literally gives a value.
        self._regular_from = self.valid_from = 0 if self.formal else max(n or 0 for n in firsts)
        self._equation: Equation | None = None  # what it was found to solve
        self._target: Recurrence | None = None  # what it was proved to equal
        self._remark = ""

    @classmethod
    def _of(cls, blocks: Sequence[Block], formal: bool = False) -> DefiniteSum:
        self = cls.__new__(cls)
        self._start(blocks, formal)
        return self

    def _with(self, **attributes: Any) -> DefiniteSum:
        other = copy(self)
        if {"valid_from", "_blocks", "_equation"} & set(attributes):
            other._forget_recurrences()
        if "_regular_from" in attributes:
            other.__dict__.pop("_formula", None)
        other.__dict__.update(attributes)
        return other

    def _reach_back(self, least: int, reader: type[Literal], target: Any = None) -> None:
        """Lower ``valid_from`` while the literal formula has a value: the target's, if given."""
        while self.valid_from > least:
            try:
                value = self._literal(self._formula, self.valid_from - 1, reader)
            except InputError:
                break
            if target is not None and value != fields.convert(
                target(self.valid_from - 1), value.parent()
            ):
                break
            self.valid_from -= 1
        self._forget_recurrences()

    def _forget_recurrences(self) -> None:
        for name in ("_operators", "_sequence", "_smallest"):
            self.__dict__.pop(name, None)

    @cached_property
    def _formula(self) -> Formula:
        formula = write_formula(
            self._index, self._blocks, None if self.formal else self._regular_from
        )
        if not self.formal:
            self._check_formula(formula, self._regular_from + 4)
        return formula

    def _tree(self, formula: Formula) -> Node:
        return parse(formula.text(), formula.sequences)

    def _literal(self, formula: Formula, n: int, reader: type[Literal] = Literal) -> Scalar:
        return reader(self._index.field, {formula.variable: n}, formula.sequences)(
            self._tree(formula)
        )

    def _check_formula(self, formula: Formula, end: int) -> None:
        """A last line of defence: no formula leaves the package unless it adds up."""
        for n in range(self._regular_from, end):
            if self._literal(formula, n) != self._direct(n):
                raise ArithmeticError(f"internal error: {formula.text()} is wrong at n = {n}")

    def _require_values(self) -> None:
        if self.formal:
            raise InputError(
                "this is a formal series: its sums do not end, so it defines no sequence and "
                "has no proof; use truncate() or series()"
            )

    def _direct(self, n: int) -> Scalar:
        if n < self._regular_from:
            return self._literal(self._formula, n)
        return sum(block(n) for block in self._blocks)

    def __call__(self, n: int) -> Scalar:
        """The exact value at an integer from ``valid_from`` on."""
        self._require_values()
        n = whole_number(n, "n", self.valid_from)
        return self._direct(n) if n <= self._regular_from + DIRECT else self._sequence[n]

    def terms(self, count: int) -> list[Scalar]:
        """
        Return ``count`` values, from ``valid_from`` on. Many of them come from the recurrence.

        EXAMPLES::

            sage: from pseries_basis import *
            sage: DefiniteSum("binomial(n,k)^3").terms(6)
            [1, 2, 10, 56, 346, 2252]
        """
        self._require_values()
        if whole_number(count, "the number of terms", 0) > DIRECT:
            return self._sequence.terms(count)
        return [self(self.valid_from + i) for i in range(count)]

    @cached_property
    def _operators(self) -> list[Operator]:
        """For each block, an operator that kills its series."""
        return [block.operator or series_annihilator(block) for block in self._blocks]

    def _recurrence(self, operators: Sequence[Operator]) -> Recurrence:
        """The values as a recurrence that holds from ``valid_from`` on."""
        index = self._index
        common = common_recurrence(list(map(sequence_recurrence, self._blocks, operators)))
        # A factor common to the coefficients may be needed to kill the series, if there is one.
        is_series = len(self._blocks) == 1 and self._blocks[0].prefactor.ratio() == 1
        operator = (index.integral if is_series else index.primitive)(common.operator)
        content = common.operator[-1] // operator[-1]
        start = index.past_roots([content], max(common.start, self._regular_from))
        values = {n: self._direct(n) for n in range(self.valid_from, start + len(operator))}
        silencer = index.vanishing_at(
            n
            for n in range(self.valid_from, start)
            if sum(index.at(p, n) * values[n + i] for i, p in enumerate(operator))
        )
        equation = Equation.homogeneous(index, [silencer * p for p in operator], self._style)
        return Recurrence._trusted(equation, self.valid_from, self._direct, self.valid_from)

    @property
    def _style(self) -> Any:
        return self._equation and self._equation.style

    @cached_property
    def _sequence(self) -> Recurrence:
        return self._recurrence(self._operators)

    @cached_property
    def _smallest(self) -> Recurrence:
        pairs = zip(self._blocks, self._operators)
        return self._recurrence(
            [series_annihilator(b, op) if b.operator else op for b, op in pairs]
        )

    def _annihilator(self) -> tuple[Operator, int]:
        return self._sequence._annihilator()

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
        self._require_values()
        return self._smallest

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
        self._require_values()
        if not self.proved:
            raise InputError(
                "this sum was fitted to terms, so it is a conjecture; prove_identity can compare "
                "it with a recurrence"
            )
        return proof_of(self, self._target, self._equation)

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
        self._require_values()
        equation = self._equation
        if equation is None or equation.order != 2 or not equation.is_homogeneous():
            return SecondSolution(self, self.sequence()._equation, self.valid_from)
        start = self.valid_from if self._target is None else self._target.holds_from()
        return SecondSolution(self, equation.over(self._index), max(start, self.valid_from))

    def series(self) -> Any:
        """
        Return the sum as a series in its basis. A prefactor or a shift of ``n`` has none.

        EXAMPLES::

            sage: from pseries_basis import *
            sage: s, = definite_sum_solutions("Dx - 2", HermiteBasis()); s
            sum(hermite(k, x)/factorial(k), k, 0, oo) (formal series)
            sage: s.series()[:5]
            [1, 1, 1/2, 1/6, 1/24]
        """
        block, *others = self._blocks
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

    def expression(self) -> Any:
        """
        Return the formula as a symbolic expression, with its sums unevaluated.

        EXAMPLES::

            sage: from pseries_basis import *
            sage: DefiniteSum("binomial(n,k)^3").expression()
            sum(binomial(n, k)^3, k, 0, n)
        """
        return to_symbolic(self._tree(self._formula))

    def _definitions(self) -> dict[str, str]:
        """What the names in the formula mean, other than parameters."""
        names = self._tree(self._formula).names()
        numbers = {k: text for k, text in definitions(self._index.field).items() if k in names}
        return {name: a._text(name) for name, a in self._formula.sequences.items()} | numbers

    def _parameters(self) -> list[str]:
        return list(fields.parameters(self._index.field))

    def _notes(self) -> list[str]:
        notes = ["formal series" if self.formal else "conjecture"] * (not self.proved)
        notes += [f"for generic {', '.join(self._parameters())}"] * bool(self._parameters())
        notes += [f"{name}: {text}" for name, text in self._definitions().items()]
        return notes + [self._remark] * bool(self._remark)

    def _repr_(self) -> str:
        notes = self._notes()
        start = f" for n >= {self.valid_from}" * bool(self.valid_from)
        return self._formula.text() + start + f" ({'; '.join(notes)})" * bool(notes)

    def _latex_(self) -> str:
        notes = "; ".join(self._notes()).replace("^", "**").replace("_", " ")
        start = rf" \quad (n \ge {self.valid_from})" * bool(self.valid_from)
        return (
            to_latex(self._tree(self._formula))
            + start
            + rf" \quad \text{{({notes})}}" * bool(notes)
        )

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
            {"summand": term.summand, "limits": [list(limit) for limit in term.limits]}
            for term in self._formula.terms
        ]
        optional = {
            "formal": self.formal,
            "generic_parameters": self._parameters(),
            "where": self._definitions(),
            "remark": self._remark,
        }
        required = {"terms": terms, "valid_from": int(self.valid_from), "proved": self.proved}
        return required | {key: value for key, value in optional.items() if value}
