"""
The ring ``K(n)[Sn, Sni]`` of recurrence operators, where ``Sni`` undoes the shift ``Sn``.

EXAMPLES::

    sage: from pseries_basis import *
    sage: L = BinomialBasis().recurrence("E - x - 1"); L
    Sn - n - n*Sni
    sage: Sn, Sni = L.parent().gens()
    sage: Sn*L
    Sn^2 + (-n - 1)*Sn - n - 1
    sage: Sn*Sni
    1
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence

from sage.categories.rings import Rings
from sage.structure.element import RingElement
from sage.structure.parent import Parent
from sage.structure.richcmp import op_EQ, op_NE
from sage.structure.unique_representation import UniqueRepresentation

from ..algebra import fields
from ..algebra.fields import Rational, Ring
from ..algebra.index import Index, common_index
from ..deadline import timed
from ..formulas import build
from ..formulas.tree import Node
from ..notation.latex import to_latex
from ..notation.printing import to_text
from . import engine, euclid, ore
from .euclid import Operator

Terms = dict[int, Rational]


class RecurrenceOperator(RingElement):
    """
    A sum of rational functions of ``n`` times powers of the shift.

    The methods are named as in ore_algebra.

    EXAMPLES::

        sage: from pseries_basis import *
        sage: L = Recurrence("(n+1)*a(n+1) = (4*n+2)*a(n)").operator(); L
        (n + 1)*Sn - 4*n - 2
        sage: isinstance(L, RecurrenceOperator)
        True
    """

    def __init__(self, parent: OperatorRing, terms: Mapping[int, Rational]) -> None:
        RingElement.__init__(self, parent)
        self._terms = {int(s): f for s, f in terms.items() if f}

    @property
    def _index(self) -> Index:
        return index_of(self)

    def _new(self, terms: Mapping[int, Rational]) -> RecurrenceOperator:
        return type(self)(self.parent(), terms)

    def dict(self) -> Terms:
        """
        Return ``{shift: coefficient}``, with the coefficients on the left.

        EXAMPLES::

            sage: from pseries_basis import *
            sage: BinomialBasis().recurrence('x').dict()
            {-1: n, 0: n}
        """
        return {s: self[s] for s in sorted(self._terms)}

    def __getitem__(self, shift: int) -> Rational:
        return self._index.fractions(self._terms.get(shift, 0))

    __iter__ = None  # indexing never ends, so iteration must not fall back on it

    def order(self) -> int:
        """
        Return the highest power of ``Sn``; -1 for the zero operator.

        EXAMPLES::

            sage: from pseries_basis import *
            sage: BinomialBasis().recurrence("E^2 - x").order()
            2
        """
        return max(self._terms, default=-1)

    def __bool__(self) -> bool:
        return bool(self._terms)

    def __hash__(self) -> int:
        return hash(self[0]) if set(self._terms) <= {0} else hash(frozenset(self._terms))

    def _richcmp_(self, other: RecurrenceOperator, op: int) -> bool:
        if op not in (op_EQ, op_NE):
            return NotImplemented
        return (self._terms == other._terms) == (op == op_EQ)

    def _add_(self, other: RecurrenceOperator) -> RecurrenceOperator:
        terms = self._terms.copy()
        for s, f in other._terms.items():
            terms[s] = terms.get(s, 0) + f
        return self._new(terms)

    def _neg_(self) -> RecurrenceOperator:
        return self._new({s: -f for s, f in self._terms.items()})

    def _mul_(self, other: RecurrenceOperator) -> RecurrenceOperator:
        terms: Terms = {}
        for s, f in self._terms.items():
            for t, g in other._terms.items():
                terms[s + t] = terms.get(s + t, 0) + f * self._index.shift(g, s)
        return self._new(terms)

    def __invert__(self) -> RecurrenceOperator:
        if len(self._terms) != 1:
            raise ZeroDivisionError("only an operator with one term has an inverse")
        (s,) = self._terms
        return self._new({-s: self._index.shift(~self[s], -s)})

    def _div_(self, other: RecurrenceOperator) -> RecurrenceOperator:
        return self * ~other

    def _repr_(self) -> str:
        return to_text(self._tree())

    def _tree(self) -> Node:
        index, (shift, inverse) = self._index, map(build.name, self.parent().variable_names())
        return build.total(
            build.scaled(
                build.rational(index, f, build.name(index.variable)),
                build.power(shift if s > 0 else inverse, abs(s)),
            )
            for s, f in sorted(self._terms.items(), reverse=True)
        )

    def _latex_(self) -> str:
        return to_latex(self._tree())

    def normalize(self) -> RecurrenceOperator:
        """
        Return the multiple with coprime polynomial coefficients, the leading one positive.

        EXAMPLES::

            sage: from pseries_basis import *
            sage: BinomialBasis().recurrence("-x*E/2").normalize()
            Sn + 2 + Sni
        """
        shifts = sorted(self._terms)
        polynomials, _ = self._index.clear([self._terms[s] for s in shifts])
        return self._new(dict(zip(shifts, self._index.primitive(polynomials))))

    @timed
    def quo_rem(
        self, other: RecurrenceOperator, *, timeout: float | None = None
    ) -> tuple[RecurrenceOperator, RecurrenceOperator]:
        """
        Return ``(Q, R)`` with ``self = Q*other + R`` and ``R`` of lower order than ``other``.

        EXAMPLES::

            sage: from pseries_basis import *
            sage: Sn, _ = BinomialBasis().recurrence('E').parent().gens()
            sage: (Sn^2).quo_rem(Sn - 2)
            (Sn + 2, 4)
        """
        rest, divisor = _in_one_ring([self, other])
        if not divisor:
            raise ZeroDivisionError("division by the zero operator")
        quotient = rest.parent().from_terms({})
        while rest and rest.order() >= divisor.order():
            steps = rest.order() - divisor.order()
            lead = index_of(rest).shift(divisor[divisor.order()], steps)
            term = rest.parent().from_terms({steps: rest[rest.order()] / lead})
            quotient, rest = quotient + term, rest - term * divisor
        return quotient, rest

    @timed
    def gcrd(self, *others: RecurrenceOperator, timeout: float | None = None) -> RecurrenceOperator:
        """
        Return the normalized greatest common right divisor.

        EXAMPLES::

            sage: from pseries_basis import *
            sage: B = ProductBasis([BinomialBasis()]*2)
            sage: M = B.recurrence("(x+1)*E - 4*x - 2")
            sage: M[0, 0].gcrd(M[1, 0])
            Sn - 1
        """
        operators = [op for op in _in_one_ring([self, *others]) if op]
        if not operators:
            return self
        index = index_of(operators[0])
        found = engine.gcrd(index, [euclid.stripped(index, op.dict()) for op in operators])
        return shifted(
            operator_from(index, found), max(0, min(lowest_shift(op) for op in operators))
        )

    @timed
    def lclm(self, *others: RecurrenceOperator, timeout: float | None = None) -> RecurrenceOperator:
        """
        Return the normalized least common left multiple.

        EXAMPLES::

            sage: from pseries_basis import *
            sage: Sn, _ = BinomialBasis().recurrence('E').parent().gens()
            sage: (Sn - 1).lclm(Sn - 2)
            Sn^2 - 3*Sn + 2
        """
        operators = _in_one_ring([self, *others])
        if not all(operators):
            return self._new({})
        index = index_of(operators[0])
        found = euclid.lclm(index, [euclid.stripped(index, op.dict()) for op in operators])
        return shifted(operator_from(index, found), max(0, *(lowest_shift(op) for op in operators)))

    def to_ore(self) -> ore.OreOperator:
        """
        Return the operator as an element of an algebra of ore_algebra.

        EXAMPLES::

            sage: from pseries_basis import *
            sage: BinomialBasis().recurrence('E').to_ore().parent()  # optional - ore_algebra
            Univariate Ore algebra in Sn over Fraction Field of ...
        """
        return ore.to_ore(self._index, self._terms)


class OperatorRing(UniqueRepresentation, Parent):
    """The parent of :class:`RecurrenceOperator`."""

    Element = RecurrenceOperator

    def __init__(self, index: Index) -> None:
        self.index = index
        names = f"S{index.variable}", f"S{index.variable}i"
        Parent.__init__(self, base=index.fractions, names=names, category=Rings())

    def _repr_(self) -> str:
        names = ", ".join(self.variable_names())
        return f"Recurrence operators in {names} over {self.index.fractions}"

    def from_terms(self, terms: Mapping[int, Rational]) -> RecurrenceOperator:
        return self.element_class(self, terms)

    def _element_constructor_(self, value: object) -> RecurrenceOperator:
        if isinstance(value, RecurrenceOperator):
            terms = value.dict().items()
            return self.from_terms({s: self.index.adopt(f, index_of(value)) for s, f in terms})
        items = value.items() if isinstance(value, Mapping) else [(0, value)]
        return self.from_terms({s: self.index.fractions(f) for s, f in items})

    def _coerce_map_from_(self, other: Ring) -> bool:
        if isinstance(other, OperatorRing):
            return other.index.is_q == self.index.is_q and fields.contains(
                self.index.field, other.index.field
            )
        return self.index.fractions.has_coerce_map_from(other)

    def gens(self) -> tuple[RecurrenceOperator, ...]:
        return self({1: 1}), self({-1: 1})

    def gen(self, i: int = 0) -> RecurrenceOperator:
        return self.gens()[i]

    def ngens(self) -> int:
        return 2

    def _an_element_(self) -> RecurrenceOperator:
        return self({1: self.index.gen, -1: 2})

    def is_commutative(self) -> bool:
        return False

    def is_field(self, proof: bool = True) -> bool:
        return False

    def characteristic(self) -> int:
        return self.index.field.characteristic()


def index_of(operator: RecurrenceOperator) -> Index:
    return operator.parent().index


def lowest_shift(operator: RecurrenceOperator) -> int:
    return min(operator.dict(), default=0)


def shifted(operator: RecurrenceOperator, steps: int) -> RecurrenceOperator:
    """The operator times a power of the shift on the left."""
    return operator.parent().from_terms({steps: index_of(operator).ring.one()}) * operator


def forward(operator: RecurrenceOperator) -> RecurrenceOperator:
    """The operator times the least power of the shift that leaves no inverse one."""
    return shifted(operator, max(0, -lowest_shift(operator)))


def _in_one_ring(operators: Sequence[object]) -> list[RecurrenceOperator]:
    indices = [index_of(op) for op in operators if isinstance(op, RecurrenceOperator)]
    return list(map(OperatorRing(common_index(*indices)), operators))


def operator_from(
    index: Index, operator: Operator, style: ore.Style | None = None
) -> RecurrenceOperator | ore.OreOperator:
    """An operator for the user: ore_algebra's if theirs was one, and otherwise our own."""
    terms = dict(enumerate(operator))
    if style is not None and ore.is_installed():
        return style.write(index, terms)
    return OperatorRing(index).from_terms(terms)
