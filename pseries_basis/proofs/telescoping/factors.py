"""What one factor of a summand is, case by case: a valid term, zero, or without a value."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import partial

from sage.rings.rational_field import QQ

from ...algebra import fields
from ...algebra.fields import Polynomial, Scalar
from ...formulas import build
from ...formulas.functions import check_arity
from ...formulas.limits import MAX_SLOPE
from ...formulas.tree import Node
from ...recurrences.recurrence import Recurrence
from . import cuts, named, regions
from .arguments import Arguments, NotLinear, NoValue, linear_form, refusal
from .cuts import Cases, Void
from .ratios import Ratio
from .regions import added, minus, opposite, plus, times
from .scope import Linear, Scope, denominator
from .space import FACTORIAL


class Factors:
    """Reads the factors of one formula that are not rational, and have no sum in them."""

    def __init__(self, arguments: Arguments) -> None:
        self.arguments = arguments
        self.sequences = dict(arguments.formula.sequences)

    def cases(self, node: Node, scope: Scope) -> Cases:
        """They cover the scope and do not overlap."""
        if node.kind == "power":
            return self._power(node, scope)
        check_arity(node)
        if node.is_call("product"):
            return self._product(node, scope)
        if node.value in self._GAMMAS:
            return self._gammas(node, scope)
        if self.is_named(node):
            return self._named(node, scope)
        raise refusal(node)

    def is_named(self, node: Node) -> bool:
        return node.is_call("fibonacci", "harmonic_number", *self.sequences)

    def branches(self, node: Node, scope: Scope) -> Iterator[tuple[Scope, Node | None]]:
        """Of a call of ``cases``; ``None`` where its index is no integer."""
        selector, *branches = node.args
        for part in self.arguments.resolved([selector], scope):
            value = times(self.arguments.ordered(selector, part), QQ((1, len(branches))))
            for piece, (x,) in part.by_residue([value]):
                residue = fields.as_integer(x[0] * len(branches))
                yield piece, None if residue is None else branches[residue % len(branches)]

    def _integral(
        self, node: Node, arguments: Sequence[Node], scope: Scope
    ) -> list[tuple[Scope, list[Linear]]]:
        try:
            return list(self.arguments.integral(arguments, scope))
        except NotLinear as error:
            raise refusal(node, f"is not hypergeometric: {error}") from None

    def _gammas(self, node: Node, scope: Scope) -> Cases:
        for part, values in self._integral(node, node.args, scope):
            steepest = max(abs(a) for v in values for a in v[1:])
            if scope.space.is_limited and steepest > MAX_SLOPE * part.cell.period:
                raise refusal(node, f"has a slope past the limit of {MAX_SLOPE}")
            yield from self._GAMMAS[node.value](self, part, *values)

    def _factorial(self, scope: Scope, x: Linear) -> Cases:
        return self._gamma(scope, plus(x, 1))

    def _gamma(self, scope: Scope, z: Linear) -> Cases:
        if (form := cuts.whole(z)) is not None:
            yield from cuts.term_case(scope, [plus(form, -1)], [(FACTORIAL, plus(form, -1), 1)])
            yield from cuts.void_case(scope, [times(form, -1)], Void.UNDEFINED)
            return
        constant, length = cuts.parted(scope, z)
        try:
            scale = self.arguments.constant(build.call("gamma", build.scalar(constant)))
        except NoValue:
            yield scope, Void.UNDEFINED
            return
        for part, term in cuts.rising(scope, (constant, *times(length, 0)[1:]), length):
            yield part, cuts.scaled(part, term, scale)

    def _gamma_quotient(self, scope: Scope, top: Linear, *bottoms: Linear) -> Cases:
        cases = self._gamma(scope, top)
        for z in bottoms:
            cases = cuts.multiplied(cases, partial(self._gamma, z=z), -1)
        return cases

    def _rising_factorial(self, scope: Scope, base: Linear, length: Linear) -> Cases:
        if (form := cuts.whole(length)) is not None:
            return cuts.rising(scope, base, form)
        return self._gamma_quotient(scope, added(base, length), base)

    def _binomial(self, scope: Scope, top: Linear, bottom: Linear) -> Cases:
        rest = minus(top, bottom)
        if (form := cuts.whole(bottom)) is not None:
            yield from cuts.void_case(scope, [opposite(form)], Void.ZERO)
            inverse = cuts.term_case(scope, [form], [(FACTORIAL, form, -1)])
            yield from cuts.multiplied(inverse, lambda part: cuts.rising(part, plus(rest, 1), form))
        elif cuts.whole(rest) is None:
            yield from self._gamma_quotient(scope, plus(top, 1), plus(bottom, 1), plus(rest, 1))
        elif any(value is Void.UNDEFINED for _, value in self._factorial(scope, bottom)):
            yield scope, Void.UNDEFINED
        else:
            yield from self._binomial(scope, top, rest)

    def _catalan_number(self, scope: Scope, x: Linear) -> Cases:
        if (k := cuts.whole(x)) is None:
            yield scope, Void.UNDEFINED
            return
        products = [(FACTORIAL, times(k, 2), 1), (FACTORIAL, k, -1), (FACTORIAL, plus(k, 1), -1)]
        yield from cuts.term_case(scope, [k], products)
        yield from cuts.void_case(scope, [opposite(k)], Void.UNDEFINED)

    _GAMMAS: dict[str, Callable[..., Cases]] = {  # noqa: RUF012
        "factorial": _factorial,
        "gamma": _gamma,
        "rising_factorial": _rising_factorial,
        "binomial": _binomial,
        "catalan_number": _catalan_number,
    }

    def _power(self, node: Node, scope: Scope) -> Cases:
        arguments, (base_tree, exponent) = self.arguments, node.args
        if not (arguments.is_constant(base_tree, scope) and arguments.is_rational(exponent, scope)):
            raise refusal(node)
        base = arguments.constant(base_tree)
        for part in arguments.resolved([exponent], scope):
            ratio = arguments.rational(exponent, part).cancelled()
            if (value := linear_form(part, ratio)) is not None:
                for piece, (x,) in part.by_residue([value]):
                    yield from self._exponential(piece, base, x)
            elif base == -1 and not ratio.poles() and not _has_parameters(part, ratio):
                yield from self._sign(exponent, part, ratio.numerator())
            else:
                raise refusal(node)

    def _exponential(self, scope: Scope, base: Scalar, exponent: Linear) -> Cases:
        if not base and (form := cuts.whole(exponent)) is not None:
            yield from cuts.term_case(scope, [form, times(form, -1)])
            yield from cuts.void_case(scope, [plus(form, -1)], Void.ZERO)
            yield from cuts.void_case(scope, [opposite(form)], Void.UNDEFINED)
            return
        constant, form = cuts.parted(scope, exponent)
        tree = Node("power", None, (build.scalar(base), build.scalar(constant)))
        try:
            scale = self.arguments.constant(tree)
        except NoValue:
            yield scope, Void.UNDEFINED
            return
        yield scope, cuts.scaled(scope, cuts.power(scope, base, form), scale)

    def _sign(self, exponent: Node, scope: Scope, p: Polynomial) -> Cases:
        """``(-1)^p`` depends only on the residues of the variables."""
        space = scope.space
        period = 2 * denominator(map(fields.as_rational, space.coefficients(p).values()))
        used = [i for i, x in enumerate(space.variables, 1) if p.degree(x)]
        steps = [times(regions.unit(space.length, i), 1 / period) for i in used]
        for part, _ in scope.by_residue(steps):
            value = self.arguments.rational(exponent, part).cancelled().numerator()
            constant = (space.field(value.constant_coefficient()), *[0] * len(space.variables))
            yield from self._exponential(part, space.field(-1), constant)

    def _product(self, node: Node, scope: Scope) -> Cases:
        body, name, low, high = node.args
        limits = [build.call("ceil", low), build.call("floor", high)]
        for part, (first, last) in self._integral(node, limits, scope):
            inner, variable = part.deeper()
            inner = inner.binding(name, variable)
            if not self.arguments.is_plain(body, inner):
                raise refusal(node)
            ratio = self.arguments.rational(body, inner).factored()
            found = cuts.factored(inner, ratio)
            if found is None:
                raise refusal(node)
            scale, lines, curves = found
            bases = [added(line, first) for line, _ in lines]
            for piece, (start, end, *values) in part.by_residue([first, last, *bases]):
                powers = list(zip(values, (e for _, e in lines)))
                yield from cuts.running(
                    piece, cuts.as_form(start), plus(cuts.as_form(end), 1), scale, powers, curves
                )

    def _named(self, node: Node, scope: Scope) -> Cases:
        argument, *others = node.args
        if any(self.arguments.whole(other, scope) is None for other in others):
            raise refusal(node, "must have an integer order")
        number = scope.space.number_of((node.value, *others), lambda: self._sequence(node, scope))
        for part, (x,) in self._integral(node, [argument], scope):
            form = cuts.whole(x)
            yield from [(part, Void.UNDEFINED)] if form is None else cuts.called(part, number, form)

    def _sequence(self, node: Node, scope: Scope) -> named.Named:
        index, formula = scope.space.index, self.arguments.formula
        orders = [fields.integer(self.arguments.constant(order)) for order in node.args[1:]]
        tree = build.call(node.value, build.name(formula.variable), *map(build.number, orders))
        described = index, tree, formula.variable, replace(formula, tree=tree)
        if node.value == "fibonacci":
            return named.fibonacci(*described)
        if node.value == "harmonic_number":
            return named.harmonic(*described, (orders or [1])[0])
        sequence = self.sequences[node.value]
        if not isinstance(sequence, Recurrence) or orders:
            raise refusal(node, "is no sequence with a recurrence")
        operator, start = sequence.definition.annihilator()
        operator = [index.adopt(p, sequence.definition.index) for p in operator]
        return named.recurrent(*described, operator, sequence.offset, start)


def _has_parameters(scope: Scope, ratio: Ratio) -> bool:
    coefficients = scope.space.coefficients(ratio.numerator()).values()
    return any(fields.as_rational(c) is None for c in coefficients)
