"""
Factorial bases: each element is the one before it times a linear factor.

EXAMPLES::

    sage: from pseries_basis import *
    sage: n = var('n')
    sage: almost = ProductBasis([FallingBasis(1, 0, 1), FallingBasis(1, 1, -1)])
    sage: B = (1/factorial(n))*almost
    sage: B == GeneralizedBinomial(1, 1, 0, 2, 0)
    True
"""

from __future__ import annotations

from collections.abc import Callable
from math import lcm
from typing import Any

from sage.categories.algebras import Algebras
from sage.rings.integer_ring import ZZ

from ..algebra import fields
from ..algebra.fields import Polynomial, Scalar
from ..algebra.index import Index
from ..errors import InputError, NotCompatibleError
from ..formulas.limits import MAX_SECTIONS
from ..formulas.values import Literal, field_for
from ..notation.entrance import scalar, whole_number
from ..notation.printing import as_factor, to_text
from ..operators.words import Letter, LinearOperator, Shift
from ..recurrences.read_term import TermReader
from ..recurrences.recurrence import Recurrence
from . import ending, roots, sequences
from .basis import Basis, restore
from .defining_functions import parse_formula, read_functions, read_linear_factors
from .rule import Rule
from .series import Series
from .sieved import Sieved


class FactorialBasis(Basis):
    """
    A basis of polynomials in which each element divides the next.

    INPUT:

    - ``factors`` -- for each section ``j``, the factor ``P_(mk+j+1)/P_(mk+j)``: an expression
      that is linear in ``x`` and rational in ``k``. Then ``P_0 = 1``.
    - ``roots`` -- instead, for each section, the root of that factor
    - ``leading`` -- with ``roots``, the leading coefficient of ``P_n``: a hypergeometric term
      in ``n``

    A single expression stands for a list of one. A hypergeometric term in ``n`` times a
    factorial basis is the basis with ``P_n`` rescaled by it.

    EXAMPLES::

        sage: from pseries_basis import *
        sage: FactorialBasis("(x - k)/(k + 1)") == BinomialBasis()
        True
        sage: FactorialBasis(roots=["k", "-k - 1"], leading="1/n!")[:4]
        [1, x, 1/2*x^2 + 1/2*x, 1/6*x^3 - 1/6*x]
    """

    _derives_all_rules = True
    is_factorial = True

    def __init__(self, factors: Any = None, *, roots: Any = None, leading: Any = None) -> None:
        if (factors is None) == (roots is None) or (roots is None and leading is not None):
            raise InputError("give either the linear factors, or roots and leading coefficients")
        given = factors if roots is None else roots
        formulas = list(given) if isinstance(given, (list, tuple)) else [given]
        if not formulas:
            raise InputError("a basis needs at least one section")
        if roots is None:
            index, slopes, intercepts = read_linear_factors(formulas)
            zeros = [-b / a for a, b in zip(slopes, intercepts)]
        else:
            index, zeros = read_functions(formulas)
            slopes = [1] * len(zeros)
        data = Sieved(index, zeros), Sieved(index, slopes), index.field.one()
        if leading is not None:
            data = _rescaled(*data, leading)
        kind = "factors" if roots is None else "roots"
        self._define(*data, False, f"Factorial basis with {kind} {', '.join(map(str, formulas))}")

    def _define(self, zeros: Sieved, slopes: Sieved, first: Scalar, is_q: bool, name: str) -> None:
        faults = (zeros.first_pole(), slopes.first_pole(), slopes.first_index(0))
        for i in (i for i in faults if i is not None):
            raise InputError(f"the element of index {i + 1} would not have degree {i + 1}")
        self._roots, self._slopes, self._first, self._is_q = zeros, slopes, first, is_q
        field = zeros.index.field
        self._setup(zeros.index, zeros.sections, name, Algebras(field).Commutative())

    def _data(self) -> tuple[Any, ...]:
        return FactorialBasis, self._roots, self._slopes, self._first, self._is_q

    def _data_over(self, index: Index) -> tuple[Any, ...]:
        first = fields.convert(self._first, index.field)
        return FactorialBasis, self._roots.over(index), self._slopes.over(index), first, self._is_q

    def _next_element(self, i: int) -> Polynomial:
        if i == 0:
            return self._ring(self._first)
        return self._elements[-1] * (self._ring.gen() - self._roots(i - 1)) * self._slopes(i - 1)

    def _leading(self, i: int) -> Scalar:
        steps = map(self._slopes, range(whole_number(i, "the index", 0)))
        return self._first * self.base_ring().prod(steps)

    def _root(self, i: int) -> Scalar:
        return self._roots(whole_number(i, "the index", 0))

    def cn(self) -> Callable[[int], Scalar]:
        """
        Return the function that gives the leading coefficient of each element.

        EXAMPLES::

            sage: from pseries_basis import *
            sage: [BinomialBasis().cn()(i) for i in range(5)]
            [1, 1, 1/2, 1/6, 1/24]
        """
        return self._leading

    def root_sequence(self) -> Callable[[int], Scalar]:
        """
        Return the function that gives the root of ``P_(i+1)/P_i``, for ``i`` from 0.

        EXAMPLES::

            sage: from pseries_basis import *
            sage: [GeneralizedBinomial(1, 1, 0, 2, 0).root_sequence()(i) for i in range(6)]
            [0, -1, 1, -2, 2, -3]
        """
        return self._root

    def in_sections(self, count: int) -> FactorialBasis:
        """
        Return the same elements, presented in a multiple of the number of sections.

        EXAMPLES::

            sage: from pseries_basis import *
            sage: BinomialBasis().in_sections(2).recurrence('E')
            [ 1  1]
            [Sn  1]
        """
        count = whole_number(count, "the number of sections", 1)
        if count % self._sections or count > MAX_SECTIONS:
            raise InputError(
                f"the sections must number a multiple of {self._sections}, up to {MAX_SECTIONS}"
            )
        return self._in_sections(count)

    def _in_sections(self, count: int) -> FactorialBasis:
        if count == self._sections:
            return self
        parts = self._roots.in_sections(count), self._slopes.in_sections(count)
        data = (FactorialBasis, *parts, self._first, self._is_q)
        return restore(data, f"{self._name} in {count} sections", self._given)

    def __rmul__(self, term: Any) -> FactorialBasis:
        if isinstance(term, Basis):
            raise TypeError("use ProductBasis to multiply two bases")
        data = _rescaled(self._roots, self._slopes, self._first, term)
        name = f"{as_factor(to_text(parse_formula(term)[0], {}))} * {self._name}"
        basis = restore((FactorialBasis, *data, self._is_q), name, {})
        for letter, rule in self._given.items():
            monic = self._working(rule).over(basis._index)
            basis._given[letter] = basis._finished(monic)
        return basis

    __mul__ = __rmul__

    def _derive(self, letter: Letter) -> tuple[Rule, Polynomial]:
        one = self._index.ring.one()
        if letter == "x":
            return roots.multiplication_rule(self._roots), one
        if letter == "Dx":
            return roots.derivation_rule(self._roots), one
        if isinstance(letter, Shift) and not self._is_q:
            return roots.substitution_rule(self._roots, 0, letter.step, str(letter))
        power = fields.integer(letter.step) if isinstance(letter, Shift) else 1
        return roots.substitution_rule(self._roots, power, 0, str(letter))

    def _working(self, rule: Rule) -> Rule:
        # In the monic basis the coefficients are polynomials, and Horner's rule needs no gcd.
        rule = rule.in_sections(lcm(rule.sections, self._sections))
        return rule.rescaled(self._slopes.map(lambda f: ~f))

    def _finished(self, rule: Rule) -> Rule:
        return rule.rescaled(self._slopes)

    def _is_shift_compatible(self) -> bool:
        try:
            return self._rule(Shift(self.base_ring().one()))[1] == 1
        except NotCompatibleError:
            return False

    def _spelled(self, word: tuple[Letter, ...]) -> tuple[Letter, ...]:
        if len(word) == 1 and isinstance(word[0], Shift):
            count = fields.as_integer(word[0].step) or 0
            if count > 1 and self._is_shift_compatible():
                return (Shift(self.base_ring().one()),) * count
        return word

    def _incompatible(self, name: object, multiplier: Polynomial) -> NotCompatibleError:
        return roots.missing_root(-self._index.factor(multiplier)[0][0][0], str(name))

    def _accept(self, operator: LinearOperator, multiplier: Polynomial) -> None:
        if multiplier == 1:
            return
        for letter in sorted(operator.over(self._index).letters(), key=str):
            denominator = self._rule(letter)[1].gcd(multiplier)
            if denominator != 1:
                raise self._incompatible(letter, denominator)
        raise Basis._incompatible(self, "the operator", multiplier)

    def _expand(self, function: Any, count: int) -> list[Scalar]:
        coefficients, lead = [], self._first
        for i, c in enumerate(roots.newton_coefficients(function, self._roots)[:count]):
            coefficients.append(c / lead)
            lead *= self._slopes(i)
        return coefficients

    def _product_length(self, a: int | None, b: int | None) -> int | None:
        return None if a is None or b is None else super()._product_length(a, b)

    def one(self) -> Series:
        return self.series([~self._first])

    def _coerce_map_from_(self, other: Any) -> bool:
        return self._ring.has_coerce_map_from(other) or super()._coerce_map_from_(other)

    def _values(self, point: Scalar, count: int) -> list[Scalar]:
        """The first elements at a point, which in a q-basis is ``n``."""
        x = self._index.point(whole_number(fields.as_integer(point), "n")) if self._is_q else point
        values = [self._first][:count]
        for i in range(count - 1):
            values.append(values[-1] * (x - self._roots(i)) * self._slopes(i))
        return values

    def _evaluate(
        self, first: Callable[[int], list[Scalar]], point: Scalar, length: int | None
    ) -> Scalar:
        basis = self._over(self._index.over(point.parent()))
        field = basis.base_ring()
        point = fields.convert(point, field)
        if length is None:
            n = fields.as_integer(point)
            last = basis._roots.first_index(point) if n is None else basis._last_index(n)
            if last is None:
                return super()._evaluate(first, point, None)
            length = last + 1
        pairs = zip(first(length), basis._values(point, length))
        return sum((fields.convert(c, field) * value for c, value in pairs if c), field.zero())

    def _ends_from(self) -> int | None:
        return ending.ends_from(self._roots, self._is_q)

    def _last_index(self, n: int) -> int | None:
        return ending.first_occurrence(self._roots, n, self._is_q)

    def last_index(self, n: int) -> int:
        """
        Return the paper's ``f(n)``: the index of the last element that is nonzero at ``n``.

        EXAMPLES::

            sage: from pseries_basis import *
            sage: [BinomialBasis(2, 1).last_index(n) for n in range(4)]
            [1, 3, 5, 7]
        """
        last = self._last_index(whole_number(n, "n"))
        if last is None:
            raise InputError(f"no element vanishes at {n}, so the sums do not end there")
        return last

    def is_quasi_triangular(self) -> bool:
        """
        Return whether the basis is shift-compatible and ``f(n)`` exists and increases.

        EXAMPLES::

            sage: from pseries_basis import *
            sage: [BinomialBasis(1, b).is_quasi_triangular() for b in (0, 2, -1, 1/2)]
            [True, True, False, False]
        """
        return self._is_shift_compatible() and ending.occurs_in_order(self._roots, self._is_q)

    def expand(self, function: Any) -> Series:
        """
        Return a polynomial or a sequence as a series in this basis.

        A sequence, given as a :class:`~pseries_basis.Recurrence` or as a function of ``n``,
        needs a quasi-triangular basis. The coefficients that it leaves free are set to zero.

        EXAMPLES::

            sage: from pseries_basis import *
            sage: BinomialBasis().expand("x^2")
            P[1] + 2*P[2]
            sage: BinomialBasis().expand(factorial)[:6]
            [1, 0, 1, 2, 9, 44]
        """
        if not sequences.is_sequence(function):
            return super().expand(function)
        if not self.is_quasi_triangular():
            raise InputError("only a quasi-triangular basis can expand every sequence")
        basis = self._over(self._index.over(scalar(function(ZZ.zero())).parent()))
        return basis.element_class(basis, sequences.inverted, (basis, function))

    def coefficients_of(self, sequence: Recurrence) -> Recurrence:
        """
        Return the coefficients of a sequence in a triangular basis, as a recurrence.

        EXAMPLES:

        The coefficients of ``n!`` are the derangement numbers::

            sage: from pseries_basis import *
            sage: c = BinomialBasis().coefficients_of(Recurrence("a(n) = n*a(n-1)", [1])); c
            a(n + 2) + (-n - 1)*a(n + 1) + (-n - 1)*a(n) = 0 for n >= 0, with a(0) = 1, a(1) = 0
            sage: c.terms(7)
            [1, 0, 1, 2, 9, 44, 265]
        """
        return sequences.coefficient_recurrence(self, sequence)


def _rescaled(
    zeros: Sieved, slopes: Sieved, first: Scalar, term: Any
) -> tuple[Sieved, Sieved, Scalar]:
    """The defining data after ``P_n`` is multiplied by a hypergeometric term in ``n``."""
    node, variable = parse_formula(term)
    if "x" in node.names():
        raise node.fault("a basis is rescaled by a term in n, the index of its elements")
    index = zeros.index.over(field_for([node], [variable], zeros.index.field))
    reader = TermReader(index, variable)
    terms = reader(node).terms
    if len(terms) != 1:
        raise node.fault("a basis is rescaled by one nonzero hypergeometric term")
    start = index.past_roots(index.split(terms[0].rational), max(reader.start, len(slopes.prefix)))
    values = [Literal(index.field, {variable: i})(node) for i in range(start + 1)]
    if not all(values):
        raise node.fault(f"this term vanishes at {variable} = {values.index(0)}")
    slopes, ratio = slopes.over(index), Sieved(index, [terms[0].ratio()])
    formulas = [f * ratio.strided(slopes.sections, j) for j, f in enumerate(slopes.formulas)]
    prefix = [slopes(i) * values[i + 1] / values[i] for i in range(start)]
    return (
        zeros.over(index),
        Sieved(index, formulas, prefix),
        fields.convert(first, index.field) * values[0],
    )
