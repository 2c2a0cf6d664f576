"""What all bases share: elements, series, compatibilities and the associated operator."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from math import lcm
from typing import Any

from sage.categories.modules import Modules
from sage.matrix.constructor import matrix
from sage.rings.polynomial.polynomial_ring_constructor import PolynomialRing
from sage.structure.parent import Parent

from ..algebra import fields
from ..algebra.fields import Polynomial, Scalar
from ..algebra.index import Index, index_over
from ..errors import InputError, NotCompatibleError
from ..formulas.limits import MAX_SECTIONS
from ..notation.entrance import scalars, whole_number
from ..operators import ore
from ..operators.ring import OperatorRing, RecurrenceOperator
from ..operators.words import Letter, LinearOperator, read_operator
from . import series
from .compatibility import Compatibility
from .rule import Plan, Rule, combine
from .series import Series
from .user_rules import checked_rule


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
    _is_q = False  # whether the elements are polynomials in q^n
    _spelling = "P({}, x)"  # of an element in a formula
    _derives_all_rules = False  # whether a standard operator that it cannot derive is incompatible

    is_factorial = False
    is_q = property(lambda self: self._is_q)
    index = property(lambda self: self._index)
    ring = property(lambda self: self._ring)
    sections = property(lambda self: self._sections)
    spelling = property(lambda self: self._spelling)
    roots = property(lambda self: self._roots)
    definition = property(lambda self: self)

    def _setup(self, index: Index, sections: int, name: str, category: Any = None) -> None:
        if sections > MAX_SECTIONS:
            raise InputError(f"{sections} sections are past the limit of {MAX_SECTIONS}")
        self._index, self._sections, self._name = index, sections, name
        self._given: dict[str, Rule] = {}
        self._rules: dict[tuple[Letter, int], tuple[Rule, Polynomial]] = {}
        variable = fields.free_name(["q_n" if self._is_q else "x"], fields.parameters(index.field))
        self._ring = PolynomialRing(index.field, variable)
        self._elements: list[Any] = []
        Parent.__init__(self, base=index.field, category=category or Modules(index.field))

    # A family supplies the methods from here to _expand.

    def _data(self) -> tuple[Any, ...]:
        """The family's class, then the arguments of its ``_define``, which fix the elements."""
        raise NotImplementedError

    def _data_over(self, index: Index) -> tuple[Any, ...]:
        raise NotImplementedError

    def _next_element(self, i: int) -> Any:
        raise NotImplementedError

    def _derive(self, letter: Letter) -> tuple[Rule, Polynomial]:
        """The rule for a polynomial ``d(x)`` times the letter, and that polynomial."""
        raise NotImplementedError

    def _expand(self, function: Any, count: int) -> list[Scalar]:
        """The first coefficients of a polynomial in this basis."""
        coefficients = []
        for i in reversed(range(function.degree() + 1)):
            coefficients.append(function[i] / self[i][i])
            function -= coefficients[-1] * self[i]
        return coefficients[::-1][:count]

    def _repr_(self) -> str:
        return self._name

    def __eq__(self, other: object) -> bool:
        return self is other or (isinstance(other, Basis) and self._data() == other._data())

    def __ne__(self, other: object) -> bool:
        return not self == other

    def __hash__(self) -> int:
        return hash(self._index.field)

    def __reduce__(self) -> tuple[Any, ...]:
        return restore, (self._data(), self._name, self._given, self._spelling, self._sections)

    def _over(self, index: Index) -> Any:
        if index is self._index:
            return self
        given = {name: rule.over(index) for name, rule in self._given.items()}
        return restore(self._data_over(index), self._name, given, self._spelling, self._sections)

    def __rmul__(self, term: Any) -> Any:
        raise InputError("only a factorial basis can be rescaled by a term")

    def _in_sections(self, count: int) -> Any:
        """The same elements in more sections. Only a factorial basis has data to adapt."""
        if count == self._sections:
            return self
        return restore(self._data(), self._name, self._given, self._spelling, count)

    def element(self, i: int) -> Any:
        """
        Return the element of index ``i``. ``B[i]`` and ``B[:count]`` do the same.

        EXAMPLES::

            sage: from pseries_basis import *
            sage: FallingBasis(1, 0, 1).element(3)
            x^3 - 3*x^2 + 2*x
        """
        i = whole_number(i, "the index of an element", 0)
        while len(self._elements) <= i:
            self._elements.append(self._next_element(len(self._elements)))
        return self._elements[i]

    def __getitem__(self, i: Any) -> Any:
        if isinstance(i, slice):
            stop = whole_number(i.stop, "the end of a slice of a basis", 0)
            return [self.element(position) for position in range(stop)[i]]
        return self.element(i)

    def _element_constructor_(self, value: Any) -> Series:
        if isinstance(value, Series) and self._coerce_map_from_(value.parent()):
            return self.element_class(self, series.copied, (value,), value._length)
        if isinstance(value, (list, tuple)):
            return self.series(value)
        return self.expand(value)

    def _coerce_map_from_(self, other: Any) -> bool:
        if not isinstance(other, Basis):
            return False
        same_kind = other._index.is_q <= self._index.is_q
        if not (same_kind and fields.contains(self.base_ring(), other.base_ring())):
            return False
        try:
            return other._over(self._index) == self
        except InputError:
            return False

    def _an_element_(self) -> Series:
        return self.series([1, 0, 2])

    def some_elements(self) -> list[Series]:
        return [self.zero(), self.an_element(), self.series([0, 1]), self.series([3, -1])]

    def zero(self) -> Series:
        return self.series([])

    def series(self, coefficients: Sequence[Any] | Callable[[int], Any]) -> Series:
        """
        Return the series with these coefficients: a list, or a function of the index.

        EXAMPLES::

            sage: from pseries_basis import *
            sage: BinomialBasis().series(factorial)(3)
            16
        """
        if callable(coefficients):
            return self.element_class(self, series.tabulated, (coefficients,))
        field, values = scalars(coefficients, self.base_ring())
        basis = self._over(self._index.over(field))
        return basis.element_class(basis, series.listed, (values,), len(values))

    def expand(self, function: Any) -> Series:
        """
        Return a polynomial as a series in this basis.

        EXAMPLES::

            sage: from pseries_basis import *
            sage: LegendreBasis().expand("3*x^2")
            P[0] + 2*P[2]
        """
        operator = self._read(function)
        polynomial = operator.terms.get((), operator.index.ring.zero())
        if operator.letters() or polynomial.parent() is not operator.index.ring:
            raise InputError(f"{function} is not a polynomial")
        basis = self._for(operator)
        return basis.series(basis._expand(basis._ring(polynomial.list()), polynomial.degree() + 1))

    def _sum(self, coefficients: Sequence[Scalar]) -> Any:
        return sum((c * self[i] for i, c in enumerate(coefficients) if c), self._ring.zero())

    def _function(self, coefficients: Sequence[Scalar]) -> Any:
        return self._sum(coefficients)

    def _product_length(self, a: int | None, b: int | None) -> int | None:
        """A bound for the length of a product, given those of its factors."""
        if a is None or b is None:
            raise TypeError("in this basis only series that end can be multiplied")
        return max(a + b - 1, 0)

    def _evaluate(
        self, first: Callable[[int], list[Scalar]], point: Scalar, length: int | None
    ) -> Scalar:
        if length is None:
            raise InputError(f"the sum does not end at {point}; truncate the series to get a value")
        return self._function(first(length))(point)

    def _ends_from(self) -> int | None:
        """The least ``n >= 0`` from which every series is a finite sum, if there is one."""
        return None

    def _read(self, operator: Any) -> LinearOperator:
        return read_operator(operator, self.base_ring(), self._is_q, self._letters())

    def _letters(self) -> list[str]:
        """The operators that this basis knows by name, beside the standard ones."""
        return list(self._given)

    def _for(self, operator: LinearOperator) -> Any:
        """This basis over a field that holds the operator."""
        field = fields.join(self.base_ring(), operator.index.field)
        try:
            return self._over(index_over(field, self._index.is_q or "Q" in operator.letters()))
        except InputError as error:
            raise NotCompatibleError(f"Q is not compatible with this basis: {error}") from None

    def _rule(self, letter: Letter, sections: int = 0) -> tuple[Rule, Polynomial]:
        if (letter, sections) not in self._rules:
            if sections:
                rule, denominator = self._rule(letter)
                self._rules[letter, sections] = rule.in_sections(sections), denominator
            elif letter in self._given:
                self._rules[letter, 0] = self._working(self._given[letter]), self._index.ring.one()
            else:
                self._rules[letter, 0] = self._derive(letter)
        return self._rules[letter, sections]

    def _working(self, rule: Rule) -> Rule:
        """A family may compute in rescaled elements; this and ``_finished`` go there and back."""
        return rule

    def _finished(self, rule: Rule) -> Rule:
        return rule

    def _spelled(self, word: tuple[Letter, ...]) -> tuple[Letter, ...]:
        """The word in the letters whose rules are cheapest."""
        return word

    def _plan(self, operator: LinearOperator, sections: int) -> tuple[Polynomial, Plan]:
        """The least left multiplier that makes the operator compatible, and the product."""
        coefficients, words = [], []
        for word, f in operator.terms.items():
            rules = [self._rule(letter, sections) for letter in self._spelled(word)]
            for letter, (_, denominator) in zip(word[1:], rules[1:]):
                if denominator != 1:
                    raise self._incompatible(letter, denominator)
            coefficients.append(self._index.convert(f) / (rules[0][1] if rules else 1))
            words.append(tuple(rule for rule, _ in rules))
        polynomials, multiplier = self._index.clear(coefficients)
        return multiplier, list(zip(polynomials, words))

    def _incompatible(self, name: object, multiplier: Polynomial) -> NotCompatibleError:
        return NotCompatibleError(
            f"{name} is not compatible with this basis: it must first be multiplied on the left "
            f"by {self._ring(multiplier.list())}"
        )

    def _image(
        self, operator: LinearOperator, sections: int = 0, wanted: Iterable[int] | None = None
    ) -> tuple[Polynomial, Rule]:
        """A left multiplier, and the rule for the product. The basis must hold the operator."""
        multiplier, rule = self._working_image(operator, sections, wanted)
        return multiplier, self._finished(rule)

    def _working_image(
        self, operator: LinearOperator, sections: int = 0, wanted: Iterable[int] | None = None
    ) -> tuple[Polynomial, Rule]:
        operator = operator.over(index_over(self.base_ring(), operator.index.is_q))
        given = [self._given[letter] for letter in operator.letters() if letter in self._given]
        least = lcm(self._sections, *(rule.sections for rule in given))
        if sections % least or sections > MAX_SECTIONS:
            raise InputError(
                f"the number of sections must be a multiple of {least}, up to {MAX_SECTIONS}"
            )
        sections = sections or least
        multiplier, plan = self._plan(operator, sections)
        # Not every basis is compatible with x, and constant coefficients do not need it.
        x = Rule.identity(self._index, sections)
        if any(p.degree() > 0 for p, _ in plan):
            x, _ = self._rule("x", sections)
        return multiplier, combine(plan, x, wanted)

    def _accept(self, operator: LinearOperator, multiplier: Polynomial) -> None:
        """Decide whether the user's operator may be replaced by its multiple."""
        if multiplier != 1:
            raise self._incompatible("the operator", multiplier)

    def _compatible(self, operator: Any, sections: int | None = None) -> tuple[Any, Rule]:
        operator = self._read(operator)
        basis = self._for(operator)
        count = 0 if sections is None else whole_number(sections, "the number of sections", 1)
        multiplier, rule = basis._image(operator, count)
        basis._accept(operator, multiplier)
        return basis, rule

    def compatibility(self, operator: Any, sections: int | None = None) -> Compatibility:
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
        _, rule = self._compatible(operator, sections)
        return Compatibility(rule.below, rule.above, rule.sections, rule.alpha)

    def set_compatibility(
        self, name: str, data: Any, action: Callable[[Any], Any] | None = None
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
        rule = checked_rule(self, name, data, action)
        if rule is not None:
            self._given[name] = rule
            self._rules = {key: value for key, value in self._rules.items() if key[0] != name}

    def recurrence(self, operator: Any, sections: int | None = None) -> Any:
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
        _, rule = self._compatible(operator, sections)
        columns = [rule.column(j) for j in range(rule.sections)]
        terms = [entry for row in zip(*columns) for entry in row]
        if ore.is_operator(operator):
            entries = ore.with_inverse(rule.index, terms)
        else:
            entries = list(map(OperatorRing(rule.index).from_terms, terms))
        if rule.sections == 1:
            return entries[0]
        return matrix(entries[0].parent(), rule.sections, rule.sections, entries)

    def remove_Sni(self, operator: Any) -> Any:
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
            return operator._forward()
        read = read_operator(operator, self.base_ring(), self._index.is_q)
        terms = read.shifts()
        if terms is None:
            raise InputError("remove_Sni takes a recurrence operator")
        forward = OperatorRing(read.index).from_terms(terms)._forward()
        return forward.to_ore() if ore.is_operator(operator) else forward


def restore(
    data: tuple[Any, ...], name: str, given: dict[str, Rule], spelling: str = "", sections: int = 0
) -> Any:
    """The basis that ``_data`` describes."""
    family, *arguments = data
    basis = family.__new__(family)
    basis._define(*arguments, name)
    basis._given, basis._spelling = dict(given), spelling or basis._spelling
    basis._sections = sections or basis._sections
    return basis
