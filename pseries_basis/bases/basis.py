"""A basis as users see it: the Sage parent of its series, with its compatibilities."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from weakref import WeakValueDictionary

from sage.categories.algebras import Algebras
from sage.categories.modules import Modules
from sage.matrix.constructor import matrix
from sage.structure.element import RingElement
from sage.structure.parent import Parent

from ..algebra import fields
from ..algebra.fields import Polynomial
from ..deadline import timed
from ..errors import InputError
from ..notation.entrance import scalars, whole_number
from ..notation.names import reads_text
from ..operators import ore
from ..operators.ring import OperatorRing, RecurrenceOperator, forward
from ..operators.words import read_operator
from .coefficients import Coefficients, Listed, Tabulated, Total
from .compatibility import Alpha, Compatibility
from .definitions.base import BasisDefinition
from .series import Series
from .user_rules import checked_rule

_FAMILIES: dict[type[BasisDefinition], type[Basis]] = {}
_PARENTS: WeakValueDictionary[int, Basis] = WeakValueDictionary()  # by the id of the definition


class Basis(Parent):
    """
    A basis ``P_0, P_1, ...``, and as a Sage parent the space of series ``sum c_i P_i``.

    This is the base class of every family.

    EXAMPLES::

        sage: from pseries_basis import *
        sage: B = BinomialBasis()
        sage: isinstance(B, Basis), B[2], B[:3]
        (True, 1/2*x^2 - 1/2*x, [1, x, 1/2*x^2 - 1/2*x])
    """

    Element = Series
    definition: BasisDefinition

    def __init_subclass__(cls, defined_by: type[BasisDefinition] | None = None) -> None:
        if defined_by is not None:
            _FAMILIES[defined_by] = cls

    def __init__(self, definition: BasisDefinition) -> None:
        self._define(definition)
        field = definition.index.field
        category = Algebras(field).Commutative() if definition.is_factorial else Modules(field)
        Parent.__init__(self, base=field, category=category)

    def _define(self, definition: BasisDefinition) -> None:
        self.definition = definition
        known = _PARENTS.get(id(definition))
        if known is None or known.definition is not definition:
            _PARENTS[id(definition)] = self

    def _repr_(self) -> str:
        return self.definition.name

    def __eq__(self, other: object) -> bool:
        return self is other or (isinstance(other, Basis) and self.definition == other.definition)

    def __ne__(self, other: object) -> bool:
        return not self == other

    def __hash__(self) -> int:
        return hash(self.definition.index.field)

    def __rmul__(self, term: object) -> Basis:
        raise InputError("only a factorial basis can be rescaled by a term")

    @timed
    def element(self, i: int, *, timeout: float | None = None) -> Polynomial:
        """
        Return the element of index ``i``. ``B[i]`` and ``B[:count]`` do the same.

        EXAMPLES::

            sage: from pseries_basis import *
            sage: FallingBasis(1, 0, 1).element(3)
            x^3 - 3*x^2 + 2*x
        """
        return self.definition[whole_number(i, "the index of an element", 0)]

    def __getitem__(self, i: int | slice) -> Polynomial | list[Polynomial]:
        if isinstance(i, slice):
            stop = whole_number(i.stop, "the end of a slice of a basis", 0)
            return [self.element(position) for position in range(stop)[i]]
        return self.element(i)

    def _element_constructor_(self, value: object) -> Series:
        if isinstance(value, Series) and self._coerce_map_from_(value.parent()):
            source = value.definition
            return self.element_class(
                self, Total(self.definition, (source,)).ending_by(source.length)
            )
        if isinstance(value, (list, tuple)):
            return self.series(value)
        return self.expand(value)

    def _coerce_map_from_(self, other: object) -> bool:
        if not isinstance(other, Basis):
            return False
        index = self.definition.index
        same_kind = other.definition.index.is_q <= index.is_q
        if not (same_kind and fields.contains(self.base_ring(), other.base_ring())):
            return False
        try:
            return other.definition.over(index) == self.definition
        except InputError:
            return False

    def _an_element_(self) -> Series:
        return self.series([1, 0, 2])

    def some_elements(self) -> list[Series]:
        return [self.zero(), self.an_element(), self.series([0, 1]), self.series([3, -1])]

    def zero(self) -> Series:
        return self.series([])

    @reads_text
    def series(
        self,
        coefficients: Iterable[object] | Callable[[int], object],
        *,
        parameters: Iterable[str] = (),
    ) -> Series:
        """
        Return the series with these coefficients: a list, or a function of the index.

        EXAMPLES::

            sage: from pseries_basis import *
            sage: BinomialBasis().series(factorial)(3)
            16
        """
        if callable(coefficients):
            return self._series(Tabulated(self.definition, coefficients))
        field, values = scalars(coefficients, self.base_ring())
        basis = self.definition.over(self.definition.index.over(field))
        return self._series(Listed(basis, tuple(values)).ending_by(len(values)))

    def _series(self, coefficients: Coefficients) -> Series:
        if coefficients.basis is self.definition:
            return self.element_class(self, coefficients)
        return series_with(coefficients)

    @timed
    @reads_text
    def expand(
        self, function: object, *, parameters: Iterable[str] = (), timeout: float | None = None
    ) -> Series:
        """
        Return a polynomial as a series in this basis.

        EXAMPLES::

            sage: from pseries_basis import *
            sage: LegendreBasis().expand("3*x^2")
            P[0] + 2*P[2]
        """
        operator = self.definition.read(function)
        polynomial = operator.terms.get((), operator.index.ring.zero())
        if operator.letters() or polynomial.parent() is not operator.index.ring:
            raise InputError(f"{function} is not a polynomial")
        basis = self.definition.holding(operator)
        values = basis.expansion(basis.ring(polynomial.list()), polynomial.degree() + 1)
        return self._series(Listed(basis, tuple(values)).ending_by(len(values)))

    @timed
    @reads_text
    def compatibility(
        self,
        operator: object,
        sections: int | None = None,
        *,
        parameters: Iterable[str] = (),
        timeout: float | None = None,
    ) -> Compatibility:
        """
        Return how the operator acts on the elements, with the least bounds.

        INPUT:

        - ``operator`` -- an operator, a name such as ``'x'``, ``'E'``, ``'Dx'`` or ``'Q'``, or
          text. ``'E^(1/2)'`` is the shift by one half.
        - ``sections`` -- a multiple of the number of sections of the basis

        OUTPUT: a :class:`~pseries_basis.Compatibility`, which unpacks as ``(A, B, m, alpha)``

        EXAMPLES::

            sage: from pseries_basis import *
            sage: A, B, m, alpha = BinomialBasis(2).compatibility('E')
            sage: A, B, m, [alpha(0, i, 5) for i in range(-A, B + 1)]
            (2, 0, 1, [1, 2, 1])
            sage: BinomialBasis(2).compatibility('E^(1/2)')
            (1, 0)-compatibility in 1 section
        """
        _, rule = self.definition.compatible(operator, sections)
        return Compatibility(rule.below, rule.above, rule.sections, Alpha(rule))

    @reads_text
    def set_compatibility(
        self,
        name: str,
        data: object,
        action: Callable[[Polynomial], Polynomial] | None = None,
        *,
        parameters: Iterable[str] = (),
        timeout: float | None = None,
    ) -> None:
        """
        Teach this basis, and no other, how an operator acts.

        INPUT:

        - ``name`` -- the operator's name in text
        - ``data`` -- ``(A, B, m, alpha)``, with ``alpha(j, i, k)`` rational in ``k``
        - ``action`` -- the operator as a function of an element. The data is checked against
          it on the first elements. The standard names need none, and are always checked.

        EXAMPLES::

            sage: from pseries_basis import *
            sage: B = BinomialBasis()
            sage: difference = lambda p: p(p.parent().gen() + 1) - p
            sage: B.set_compatibility('Delta', (1, 0, 1, lambda j, i, k: -i), difference)
            sage: B.recurrence("x*Delta")
            n*Sn + n
        """
        rule = checked_rule(self.definition, name, data, action, timeout=timeout)
        if rule is not None:
            self._define(self.definition.with_rule(name, rule))

    @timed
    @reads_text
    def recurrence(
        self,
        operator: object,
        sections: int | None = None,
        *,
        parameters: Iterable[str] = (),
        timeout: float | None = None,
    ) -> RingElement:
        """
        Return the operator that acts on the coefficients as the given one acts on the series.

        With several sections it is a matrix, whose entry ``[r, j]`` takes section ``j`` of the
        input to section ``r`` of the output. An operator from ore_algebra gives operators of
        ore_algebra.

        Its coefficients are the generic formulas. Where a basis has exceptions at small
        indices, such as ``x*T_0 = T_1``, :meth:`compatibility` has the true values there, and
        the solver and the series use those.

        EXAMPLES::

            sage: from pseries_basis import *
            sage: BinomialBasis().recurrence("E - (x + 1)")
            Sn - n - n*Sni
            sage: ProductBasis([BinomialBasis()]*2).recurrence('x')
            [    n n*Sni]
            [n + 1     n]
        """
        _, rule = self.definition.compatible(operator, sections)
        columns = [rule.column(j) for j in range(rule.sections)]
        terms = [entry for row in zip(*columns) for entry in row]
        if ore.is_operator(operator):
            entries = ore.with_inverse(rule.index, terms)
        else:
            entries = list(map(OperatorRing(rule.index).from_terms, terms))
        if rule.sections == 1:
            return entries[0]
        return matrix(entries[0].parent(), rule.sections, rule.sections, entries)

    @timed
    @reads_text
    def remove_Sni(
        self, operator: object, *, parameters: Iterable[str] = (), timeout: float | None = None
    ) -> RingElement:
        """
        Multiply on the left by the least power of ``Sn`` that leaves no inverse shift.

        Multiplying by ``Sn^d`` drops the equations at the first ``d`` indices.

        EXAMPLES::

            sage: from pseries_basis import *
            sage: B = BinomialBasis()
            sage: B.remove_Sni(B.recurrence("E - (x + 1)"))
            Sn^2 + (-n - 1)*Sn - n - 1
        """
        if isinstance(operator, RecurrenceOperator):
            return forward(operator)
        read = read_operator(operator, self.base_ring(), self.definition.index.is_q)
        terms = read.shifts()
        if terms is None:
            raise InputError("remove_Sni takes a recurrence operator")
        result = forward(OperatorRing(read.index).from_terms(terms))
        return result.to_ore() if ore.is_operator(operator) else result


def new_basis(definition: BasisDefinition, family: type[Basis] | None = None) -> Basis:
    """A public basis with this definition, by default of the most general class that fits."""
    family = family or _FAMILIES[type(definition)]
    basis = family.__new__(family)
    Basis.__init__(basis, definition)
    return basis


def parent_of(definition: BasisDefinition) -> Basis:
    """The public basis with this definition: the user's own, as long as that is in use."""
    known = _PARENTS.get(id(definition))
    return known if known is not None and known.definition is definition else new_basis(definition)


def series_with(coefficients: Coefficients) -> Series:
    basis = parent_of(coefficients.basis)
    return basis.element_class(basis, coefficients)
