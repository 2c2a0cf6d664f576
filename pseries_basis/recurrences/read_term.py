"""Reading hypergeometric terms, and sums of them, from parsed text."""

from __future__ import annotations

from collections.abc import Sequence
from functools import reduce

from sage.misc.misc_c import prod

from ..algebra import fields
from ..algebra.fields import Polynomial, Scalar
from ..algebra.index import Index
from ..formulas.limits import MAX_SLOPE, check_index
from ..formulas.tree import Node
from ..formulas.values import Evaluator, Literal, binomial
from .term import Term, TermSum


class TermReader(Evaluator):
    """
    Turns an expression in one variable into a :class:`TermSum`.

    The two agree from ``start`` on. Before that a factorial may have no value, or a binomial
    coefficient another value than its limit.
    """

    def __init__(self, index: Index, variable: str) -> None:
        super().__init__(index.field, [variable])
        self.index, self.variable = index, variable
        self.start = 0

    def _single(self, term: Term) -> TermSum:
        return TermSum(self.index, [term])

    def lift(self, value: Scalar) -> TermSum:
        return self._single(Term.of(self.index, value))

    def name(self, node: Node) -> TermSum:
        if self.index.is_q:
            raise node.fault("in a q-recurrence, the index may appear only in powers of q")
        return self.lift(self.index.gen)

    def _inverted(self, value: TermSum, node: Node) -> TermSum:
        if not value:
            raise ZeroDivisionError
        if len(value.terms) > 1:
            raise node.fault("cannot divide by a sum of different hypergeometric terms")
        (term,) = value.terms
        self.start = self.index.past_roots([term.rational.numerator()], self.start)
        return self._single(term**-1)

    def inverse(self, node: Node) -> TermSum:
        return self._inverted(self(node.args[0]), node)

    def power(self, node: Node) -> TermSum:
        base, exponent = node.args
        if self.is_constant(exponent):
            count, value = self.integer(exponent, "an exponent"), self(base)
            value = self._inverted(value, node) if count < 0 else value
            if len(value.terms) == 1:
                return self._single(value.terms[0] ** abs(count))
            return reduce(TermSum.__mul__, [value] * abs(count), self.lift(1))
        if not self.is_constant(base):
            raise node.fault("this power is not a hypergeometric term")
        slope, offset = self._integer_line(exponent)
        constant = Literal(self.field)(base)
        if not constant:
            return self._matched(node, [], [], [slope * self.index.gen + offset])
        return self._matched(node, [self.index.ring(constant**slope)], [])

    def _integer_line(self, node: Node) -> tuple[int, int]:
        slope, offset = map(fields.as_integer, self.linear(node, [self.variable]))
        if slope is None or offset is None:
            raise node.fault("this must have integer coefficients")
        return slope, offset

    def _gamma_step(
        self, node: Node, line: Sequence[Scalar]
    ) -> tuple[list[Polynomial], list[Polynomial]]:
        """The factors above and below in the ratio of ``factorial(slope*n + offset)``."""
        slope = fields.as_integer(line[0])
        if slope is None:
            raise node.fault(f"the coefficient of {self.variable} must be an integer here")
        if abs(slope) > MAX_SLOPE:
            raise node.fault(f"the coefficient of {self.variable} is past the limit of {MAX_SLOPE}")
        argument = self.index.ring([line[1], slope])
        return [argument + i + 1 for i in range(slope)], [argument - i for i in range(-slope)]

    def call(self, node: Node) -> TermSum:
        if self.index.is_q or not node.is_call("factorial", "gamma", "binomial", "product"):
            return super().call(node)
        if node.value == "product":
            return self._product_call(node)
        if node.value != "binomial":
            slope, offset = self._integer_line(node.args[0])
            if slope < 0:
                raise node.fault(f"this has no value for large {self.variable}")
            line = [slope, offset - (node.value == "gamma")]
            return self._matched(node, *self._gamma_step(node, line))
        top, bottom = node.args
        if self.is_constant(bottom):
            value, count = self(top), self.integer(bottom, "the lower argument")
            if value and not (len(value.terms) == 1 and value.terms[0].core.is_trivial()):
                raise top.fault("this must be a rational function")
            return self.lift(binomial(value.terms[0].rational if value else self.field(0), count))
        upper, lower = self.linear(top, [self.variable]), self._integer_line(bottom)
        rest = [a - b for a, b in zip(upper, lower)]
        (a, b), (c, d), (e, f) = (self._gamma_step(node, line) for line in (upper, lower, rest))
        return self._matched(node, a + d + f, b + c + e)

    def _product_call(self, node: Node) -> TermSum:
        body, bound, low, high = node.args
        slope, offset = self._integer_line(high)
        factor = TermReader(self.index, bound.value)(body)
        if slope != 1 or len(factor.terms) != 1 or not factor.terms[0].core.is_trivial():
            raise node.fault("a product must run over a rational function, in steps of one")
        top, bottom = self.index.split(self.index.shift(factor.terms[0].rational, offset + 1))
        length = self.index.gen + offset + 1 - self.integer(low, "the lower limit")
        return self._matched(node, [top], [bottom], [length])

    def _matched(
        self,
        node: Node,
        above: Sequence[Polynomial],
        below: Sequence[Polynomial],
        thresholds: Sequence[Polynomial] = (),
    ) -> TermSum:
        """The term with this ratio that equals the literal value once no factor vanishes."""
        start = self.index.past_roots([*above, *below])
        roots = (fields.as_rational(-p[0] / p[1]) for p in thresholds if p[1])
        start = max([start] + [int(root.floor()) + 1 for root in roots if root is not None])
        check_index(start, "the first regular value of a term")
        self.start = max(self.start, start)
        one = self.index.ring.one()
        term = Term.from_ratio(self.index, prod(above, one) / prod(below, one))
        return self._single(
            term.with_value(start, Literal(self.field, {self.variable: start})(node))
        )
