"""What all bases share: their elements, and the rule by which an operator acts on them."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field, replace
from functools import cached_property
from math import lcm
from typing import TypeVar

from sage.rings.polynomial.polynomial_ring_constructor import PolynomialRing
from sage.rings.ring import Ring

from ...algebra import fields
from ...algebra.fields import Polynomial, Scalar
from ...algebra.index import Index, index_over
from ...deadline import checkpoint
from ...errors import InputError, NotCompatibleError
from ...formulas.limits import MAX_SECTIONS
from ...notation.entrance import whole_number
from ...operators.words import Letter, LinearOperator, read_operator
from ..rule import Plan, Rule, combine

Self = TypeVar("Self", bound="BasisDefinition")


@dataclass(frozen=True)
class BasisDefinition(ABC):
    """The elements ``P_0, P_1, ...``. Two definitions are equal if they give the same ones."""

    index: Index
    _: KW_ONLY
    name: str = field(compare=False)
    sections: int = field(default=1, compare=False)
    is_q: bool = False  # whether the elements are polynomials in q^n
    spelling: str = field(default="P({}, x)", compare=False)  # of an element in a formula
    taught: Mapping[str, Rule] = field(default_factory=dict, compare=False)  # by the user

    is_factorial = False

    # The elements.

    @cached_property
    def ring(self) -> Ring:
        """Where the elements lie."""
        taken = fields.parameters(self.index.field)
        variable = fields.free_name(["q_n" if self.is_q else "x"], taken)
        return PolynomialRing(self.index.field, variable)

    @abstractmethod
    def __getitem__(self, i: int) -> Polynomial:
        """The element of this index."""

    def over(self: Self, index: Index) -> Self:
        """The same elements over a larger field."""
        if index is self.index:
            return self
        taught = {name: rule.over(index) for name, rule in self.taught.items()}
        return replace(self._converted(index), index=index, taught=taught)

    def _converted(self: Self, index: Index) -> Self:
        """With the family's own data over the field of the index."""
        return self

    def in_sections(self: Self, count: int) -> Self:
        """The same elements in a multiple of the number of sections."""
        return self if count == self.sections else replace(self, sections=count)

    # Series.

    def expansion(self, function: Polynomial, count: int) -> list[Scalar]:
        """The first coefficients of a member of the ring in this basis."""
        coefficients = []
        for i in reversed(range(function.degree() + 1)):
            checkpoint()
            coefficients.append(function[i] / self[i][i])
            function -= coefficients[-1] * self[i]
        return coefficients[::-1][:count]

    def combination(self, coefficients: Sequence[Scalar]) -> Polynomial:
        """The member of the ring with these coefficients."""
        return sum((c * self[i] for i, c in enumerate(coefficients) if c), self.ring.zero())

    def function(self, coefficients: Sequence[Scalar]) -> Callable[[Scalar], Scalar]:
        """That combination as a function which evaluates and plots."""
        return self.combination(coefficients)

    def product_length(self, a: int | None, b: int | None) -> int | None:
        """A bound for the length of a product of series, given those of its factors."""
        if a is None or b is None:
            raise TypeError("in this basis only series that end can be multiplied")
        return max(a + b - 1, 0)

    def evaluate(
        self, first: Callable[[int], list[Scalar]], point: Scalar, length: int | None
    ) -> Scalar:
        """The value of a series, given a function that lists its first coefficients."""
        if length is None:
            raise InputError(f"the sum does not end at {point}; truncate the series to get a value")
        return self.function(first(length))(point)

    def ends_from(self) -> int | None:
        """The least ``n >= 0`` from which every series is a finite sum, if there is one."""
        return None

    # The rules for single letters.

    @abstractmethod
    def _derive(self, letter: Letter) -> tuple[Rule, Polynomial]:
        """The working rule for a polynomial ``d(x)`` times the letter, and that polynomial."""

    @cached_property
    def _rules(self) -> dict[tuple[Letter, int], tuple[Rule, Polynomial]]:
        return {}

    def rule(self, letter: Letter, sections: int = 0) -> tuple[Rule, Polynomial]:
        """The working rule for ``d(x)`` times the letter, and ``d``."""
        if (letter, sections) not in self._rules:
            if sections:
                rule, denominator = self.rule(letter)
                found = rule.in_sections(sections), denominator
            elif isinstance(letter, str) and letter in self.taught:
                found = self.working(self.taught[letter]), self.index.ring.one()
            else:
                found = self._derive(letter)
            self._rules[letter, sections] = found
        return self._rules[letter, sections]

    def working(self, rule: Rule) -> Rule:
        """A family may compute in rescaled elements; this and ``finished`` go there and back."""
        return rule

    def finished(self, rule: Rule) -> Rule:
        return rule

    def with_rule(self: Self, name: str, rule: Rule) -> Self:
        return replace(self, taught={**self.taught, name: rule})

    def letters(self) -> list[str]:
        """The operators that this basis knows by name, beside the standard ones."""
        return list(self.taught)

    # The rules for operators.

    def read(self, operator: object) -> LinearOperator:
        return read_operator(operator, self.index.field, self.is_q, self.letters())

    def holding(self: Self, operator: LinearOperator) -> Self:
        """This basis over a field that holds the operator."""
        larger = fields.join(self.index.field, operator.index.field)
        try:
            return self.over(index_over(larger, self.index.is_q or "Q" in operator.letters()))
        except InputError as error:
            raise NotCompatibleError(f"Q is not compatible with this basis: {error}") from None

    def _spelled(self, word: tuple[Letter, ...]) -> tuple[Letter, ...]:
        """The word in the letters whose rules are cheapest."""
        return word

    def _plan(self, operator: LinearOperator, sections: int) -> tuple[Polynomial, Plan]:
        """The least left multiplier that makes the operator compatible, and the product."""
        coefficients, words = [], []
        for word, f in operator.terms.items():
            rules = [self.rule(letter, sections) for letter in self._spelled(word)]
            for letter, (_, denominator) in zip(word[1:], rules[1:]):
                if denominator != 1:
                    raise self._incompatible(letter, denominator)
            coefficients.append(self.index.convert(f) / (rules[0][1] if rules else 1))
            words.append(tuple(rule for rule, _ in rules))
        polynomials, multiplier = self.index.clear(coefficients)
        return multiplier, list(zip(polynomials, words))

    def _incompatible(self, name: object, multiplier: Polynomial) -> NotCompatibleError:
        return NotCompatibleError(
            f"{name} is not compatible with this basis: it must first be multiplied on the left "
            f"by {self.ring(multiplier.list())}"
        )

    def image(
        self, operator: LinearOperator, sections: int = 0, wanted: Iterable[int] | None = None
    ) -> tuple[Polynomial, Rule]:
        """A left multiplier, and the rule for the product. The basis must hold the operator."""
        multiplier, rule = self.working_image(operator, sections, wanted)
        return multiplier, self.finished(rule)

    def working_image(
        self, operator: LinearOperator, sections: int = 0, wanted: Iterable[int] | None = None
    ) -> tuple[Polynomial, Rule]:
        operator = operator.over(index_over(self.index.field, operator.index.is_q))
        taught = [rule for name, rule in self.taught.items() if name in operator.letters()]
        least = lcm(self.sections, *(rule.sections for rule in taught))
        if sections % least or sections > MAX_SECTIONS:
            raise InputError(
                f"the number of sections must be a multiple of {least}, up to {MAX_SECTIONS}"
            )
        sections = sections or least
        multiplier, plan = self._plan(operator, sections)
        # Not every basis is compatible with x, and constant coefficients do not need it.
        x = Rule.identity(self.index, sections)
        if any(p.degree() > 0 for p, _ in plan):
            x, _ = self.rule("x", sections)
        return multiplier, combine(plan, x, wanted)

    def accept(self, operator: LinearOperator, multiplier: Polynomial) -> None:
        """Decide whether the user's operator may be replaced by its multiple."""
        if multiplier != 1:
            raise self._incompatible("the operator", multiplier)

    def compatible(self: Self, operator: object, sections: object = None) -> tuple[Self, Rule]:
        """The basis over a field that holds the user's operator, and the operator's rule."""
        read = self.read(operator)
        basis = self.holding(read)
        count = 0 if sections is None else whole_number(sections, "the number of sections", 1)
        multiplier, rule = basis.image(read, count)
        basis.accept(read, multiplier)
        return basis, rule


@dataclass(frozen=True)
class PolynomialDefinition(BasisDefinition):
    """The element of index ``i`` is a polynomial of degree ``i``, made from the earlier ones."""

    @abstractmethod
    def _next_element(self, earlier: Sequence[Polynomial]) -> Polynomial: ...

    @cached_property
    def _elements(self) -> list[Polynomial]:
        return []

    def __getitem__(self, i: int) -> Polynomial:
        while len(self._elements) <= i:
            checkpoint()
            self._elements.append(self._next_element(self._elements))
        return self._elements[i]
