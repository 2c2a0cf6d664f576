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

from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace

from sage.rings.integer_ring import ZZ
from sage.structure.element import Element

from ..algebra import fields
from ..algebra.fields import Scalar
from ..deadline import timed
from ..errors import InputError
from ..formulas.limits import MAX_SECTIONS
from ..formulas.values import Literal, field_for
from ..notation.entrance import scalar, whole_number
from ..notation.names import reads_text
from ..notation.printing import factor_text
from ..recurrences.read_term import TermReader
from ..recurrences.recurrence import Recurrence
from . import inversion
from .basis import Basis, new_basis
from .defining_functions import parse_formula, read_functions, read_linear_factors
from .definitions.factorial import FactorialDefinition
from .series import Series
from .sieved import Sieved


@dataclass(frozen=True, repr=False)
class LeadingCoefficients:
    basis: FactorialDefinition

    def __call__(self, i: int) -> Scalar:
        return self.basis.leading(whole_number(i, "the index", 0))

    def __repr__(self) -> str:
        return f"The leading coefficients of {self.basis.name}"


@dataclass(frozen=True, repr=False)
class RootSequence:
    basis: FactorialDefinition

    def __call__(self, i: int) -> Scalar:
        return self.basis.roots(whole_number(i, "the index", 0))

    def __repr__(self) -> str:
        return f"The roots of {self.basis.name}"


class FactorialBasis(Basis, defined_by=FactorialDefinition):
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

    definition: FactorialDefinition

    @reads_text
    def __init__(
        self,
        factors: object = None,
        *,
        roots: object = None,
        leading: object = None,
        parameters: Iterable[str] = (),
        timeout: float | None = None,
    ) -> None:
        super().__init__(_read(factors, roots, leading, timeout=timeout))

    def cn(self) -> Callable[[int], Scalar]:
        """
        Return the function that gives the leading coefficient of each element.

        EXAMPLES::

            sage: from pseries_basis import *
            sage: [BinomialBasis().cn()(i) for i in range(5)]
            [1, 1, 1/2, 1/6, 1/24]
        """
        return LeadingCoefficients(self.definition)

    def root_sequence(self) -> Callable[[int], Scalar]:
        """
        Return the function that gives the root of ``P_(i+1)/P_i``, for ``i`` from 0.

        EXAMPLES::

            sage: from pseries_basis import *
            sage: [GeneralizedBinomial(1, 1, 0, 2, 0).root_sequence()(i) for i in range(6)]
            [0, -1, 1, -2, 2, -3]
        """
        return RootSequence(self.definition)

    def in_sections(self, count: int) -> Basis:
        """
        Return the same elements, presented in a multiple of the number of sections.

        EXAMPLES::

            sage: from pseries_basis import *
            sage: BinomialBasis().in_sections(2).recurrence('E')
            [ 1  1]
            [Sn  1]
        """
        count = whole_number(count, "the number of sections", 1)
        sections = self.definition.sections
        if count % sections or count > MAX_SECTIONS:
            raise InputError(
                f"the sections must number a multiple of {sections}, up to {MAX_SECTIONS}"
            )
        return self if count == sections else new_basis(self.definition.in_sections(count))

    def __rmul__(self, term: object) -> Basis:
        if isinstance(term, Basis):
            raise TypeError("use ProductBasis to multiply two bases")
        old = self.definition
        roots, slopes, first = _rescaled(old.roots, old.slopes, old.first, term)
        name = f"{factor_text(parse_formula(term, old.index.field)[0])} * {old.name}"
        new = FactorialDefinition.of(roots, slopes, name, first, old.is_q)
        taught = {
            letter: new.finished(old.working(rule).over(new.index))
            for letter, rule in old.taught.items()
        }
        return new_basis(replace(new, taught=taught))

    __mul__ = __rmul__

    def one(self) -> Series:
        return self.series([~self.definition.first])

    def _coerce_map_from_(self, other: object) -> bool:
        return self.definition.ring.has_coerce_map_from(other) or super()._coerce_map_from_(other)

    def last_index(self, n: int) -> int:
        """
        Return the paper's ``f(n)``: the index of the last element that is nonzero at ``n``.

        EXAMPLES::

            sage: from pseries_basis import *
            sage: [BinomialBasis(2, 1).last_index(n) for n in range(4)]
            [1, 3, 5, 7]
        """
        return self.definition.last_index(whole_number(n, "n"))

    @timed
    def is_quasi_triangular(self, *, timeout: float | None = None) -> bool:
        """
        Return whether the basis is shift-compatible and ``f(n)`` exists and increases.

        EXAMPLES::

            sage: from pseries_basis import *
            sage: [BinomialBasis(1, b).is_quasi_triangular() for b in (0, 2, -1, 1/2)]
            [True, True, False, False]
        """
        return self.definition.is_quasi_triangular()

    @timed
    @reads_text
    def expand(
        self, function: object, *, parameters: Iterable[str] = (), timeout: float | None = None
    ) -> Series:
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
        # Polynomials and expressions are callable too, but they are read as polynomials.
        if not callable(function) or isinstance(function, Element):
            return super().expand(function)
        if not self.is_quasi_triangular():
            raise InputError("only a quasi-triangular basis can expand every sequence")
        index = self.definition.index.over(scalar(function(ZZ.zero())).parent())
        return self._series(inversion.Inverted(self.definition.over(index), function))

    @timed
    def coefficients_of(self, sequence: Recurrence, *, timeout: float | None = None) -> Recurrence:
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
        return inversion.coefficient_recurrence(self.definition, sequence)


@timed
def _read(
    factors: object, roots: object, leading: object, *, timeout: float | None
) -> FactorialDefinition:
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
    name = f"Factorial basis with {kind} {', '.join(map(str, formulas))}"
    return FactorialDefinition.of(data[0], data[1], name, data[2])


def _rescaled(
    zeros: Sieved, slopes: Sieved, first: Scalar, term: object
) -> tuple[Sieved, Sieved, Scalar]:
    """The defining data after ``P_n`` is multiplied by a hypergeometric term in ``n``."""
    node, variable = parse_formula(term, zeros.index.field)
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
