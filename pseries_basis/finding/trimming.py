"""From which index a proposed formula gives the target's terms, however it is read."""

from __future__ import annotations

from ..algebra import fields
from ..algebra.fields import Scalar
from ..errors import InputError
from ..formulas.formula import Formula
from ..formulas.tree import Node
from ..formulas.values import Literal
from ..proofs.argument import Argument, reaching_back
from .target import MAX_IRREGULAR, Defined, Target

# At how many first indices a formula of depth 0, 1, 2 or more is searched for a doubtful part.
SCRUTINY = (8, 7, 5, 4)


class _Unambiguous(Literal):
    """Refuses a binomial on which systems disagree, and wants a value of every case."""

    def call(self, node: Node) -> Scalar:
        if node.is_call("binomial") and all(map(self._is_negative, node.args[::-1])):
            raise node.fault("both arguments are negative")
        if node.is_call("cases"):
            for branch in node.args[1:]:
                self(branch)
        if not node.is_call("sum"):
            return super().call(node)
        body, name, *limits = node.args
        low, high = (self.integer(limit, "a limit") for limit in limits)
        return (
            sum(
                _Unambiguous(self.field, {**self.values, name.value: k}, self.sequences)(body)
                for k in range(low, high + 1)
            )
            + self.field.zero()
        )

    def _is_negative(self, node: Node) -> bool:
        return (fields.as_integer(self(node)) or 0) < 0


class Cautious(_Unambiguous):
    """Refuses also what a reader would not expect at the first indices."""

    def call(self, node: Node) -> Scalar:
        if node.is_call("binomial") and self._is_negative(node.args[0]):
            raise node.fault("a negative upper argument")
        if node.is_call("sum", "product"):
            low, high = (self.integer(arg, "a limit") for arg in node.args[2:])
            if high < low - 1:
                raise node.fault("limits in reverse order")
        return super().call(node)


def trimmed(target: Target, argument: Argument) -> Argument | None:
    """Past the last early disagreement, and back as far as the formula is right."""
    first, end = max(argument.valid_from, target.offset), target.regular_from + MAX_IRREGULAR
    # Only the equation's singularities can excuse a late one.
    if isinstance(target, Defined) and argument.is_closed:
        end = target.tail + target.order + 1
    formula = argument.formula
    window = range(first, first + SCRUTINY[min(formula.depth, len(SCRUTINY) - 1)])
    doubtful = _last_doubtful(formula, window)
    if doubtful is not None:
        if doubtful >= window.stop - 2:
            return None
        first = doubtful + 1
    wrong = (n for n in reversed(range(first, end)) if not target.has_value(n, argument.value(n)))
    later = argument.starting_at(next(wrong, first - 1) + 1)
    return reaching_back(
        later, target.offset, lambda n: target.has_value(n, later.formula(n, Cautious))
    )


def _last_doubtful(formula: Formula, indices: range) -> int | None:
    if any(part.is_call("binomial", "cases") for part in formula.tree.walk()):
        for n in reversed(indices):
            try:
                formula(n, _Unambiguous)
            except InputError:
                return n
    return None
