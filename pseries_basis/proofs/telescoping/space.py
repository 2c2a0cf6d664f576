"""The ring in which one formula is taken apart, and the special functions that occur in it."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Sequence
from functools import cache

from sage.misc.misc_c import prod
from sage.rings.integer_ring import ZZ
from sage.rings.polynomial.polynomial_ring_constructor import PolynomialRing

from ...algebra import fields
from ...algebra.fields import Polynomial, Scalar
from ...algebra.index import Index
from ...deadline import checkpoint
from ...errors import InputError
from ...formulas.limits import MAX_DEGREE, MAX_INDEX
from . import ratios, regions
from .named import Named
from .ratios import Ratio
from .regions import Form, Images

FACTORIAL = 0  # its number among the running products


class Space:
    """
    Rational functions of the variables and the parameters, and tables of special functions.

    Running product number ``i`` at ``l`` is ``p(0)*p(1)*...*p(l - 1)`` for ``p = kinds[i]``,
    continued to negative ``l``. Only the factorial's ``p`` has an integer root.
    """

    def __init__(self, index: Index, names: Sequence[str], is_limited: bool) -> None:
        self.index, self.field, self.is_limited = index, index.field, is_limited
        self.length = len(names) + 1  # of a form
        every = [*names, *fields.parameters(self.field)]
        self.ring = PolynomialRing(fields.constants(self.field), len(every), every)
        self.variables = self.ring.gens()[: len(names)]
        self.parameters = self.ring.gens()[len(names) :]
        self.one = Ratio(self.ring.one())
        self.kinds: list[Polynomial] = [index.gen + 1]
        self.sequences: list[Named] = []
        self._numbers: dict[Hashable, int] = {}
        self.linear = cache(self._linear)
        self.run = cache(self._run)
        self._factor_at = cache(self._substituted_factor)

    def free_name(self, choices: str) -> str:
        taken = [*self.ring.variable_names(), *fields.named_elements(self.field)]
        return fields.free_name(choices, taken)

    def kind_of(self, p: Polynomial) -> tuple[int, int]:
        """The running product of a monic irreducible polynomial, and by how much it is shifted."""
        p, steps = self.index.normal(p)
        if p not in self.kinds:
            self.kinds.append(p)
        return self.kinds.index(p), steps

    def number_of(self, key: Hashable, make: Callable[[], Named]) -> int:
        """The place of a sequence in the table, where it is entered on first use."""
        if key not in self._numbers:
            self.sequences.append(make())
            self._numbers[key] = len(self.sequences) - 1
        return self._numbers[key]

    def _linear(self, form: Form) -> Polynomial:
        return sum((a * x for a, x in zip(form[1:], self.variables) if a), self.ring(form[0]))

    def constant(self, value: Scalar) -> Ratio:
        if not self.parameters:
            return Ratio(self.ring(value))
        top, bottom = (Ratio(self._lifted(p)) for p in (value.numerator(), value.denominator()))
        return top * bottom.inverse()

    def _lifted(self, p: Polynomial) -> Polynomial:
        """A polynomial in the parameters."""
        padding = (0,) * len(self.variables)
        return self.ring({(*padding, *e): c for e, c in fields.monomials(p).items()})

    def coefficients(self, p: Polynomial) -> dict[tuple[int, ...], Scalar]:
        """In the ground field, by the exponents of the variables."""
        if not self.parameters:
            return fields.monomials(p)
        count = len(self.variables)
        found: dict[tuple[int, ...], dict[object, Scalar]] = {}
        for e, c in fields.monomials(p).items():
            found.setdefault(e[:count], {})[e[count:] if self.parameters[1:] else e[count]] = c
        return {e: self.field(self.field.ring()(part)) for e, part in found.items()}

    def univariate(self, p: Polynomial, place: int = 1) -> Polynomial:
        """As a polynomial of the index, if it involves only the variable at this place."""
        return self.index.ring({e[place - 1]: c for e, c in self.coefficients(p).items()})

    def at(self, p: Polynomial, form: Form) -> Ratio:
        """A polynomial of the index at a linear form."""
        if not self.parameters and not any(form[2:]):  # FLINT composes far faster
            padding, image = (0,) * (self.length - 2), p(self.index.ring(list(form[:2])))
            return Ratio(self.ring({(e, *padding): c for e, c in enumerate(image.list()) if c}))
        result, step = Ratio(self.ring.zero()), Ratio(self.linear(form))
        for c in reversed(p.list()):
            result = ratios.total([result * step, self.constant(c)])
        return result

    def _run(self, kind: int, form: Form, steps: int) -> Ratio:
        """The running product at ``form + steps``, over that at ``form``."""
        if steps < 0:
            return self.run(kind, regions.plus(form, steps), -steps).inverse()
        limit = MAX_DEGREE if self.is_limited else MAX_INDEX
        if steps > limit:
            raise InputError(f"two factorials lie further apart than the limit of {limit}")
        parts = [self.one]
        for i in range(steps):
            value = self.at(self.kinds[kind], regions.plus(form, i))
            parts += [ratios.as_factor(value.top), Ratio(self.one.top, value.factors)]
        return ratios.product(parts)

    def running_value(self, kind: int, end: int) -> Scalar:
        if kind == FACTORIAL:
            return self.field(ZZ(end).factorial())
        above, below = (prod(map(self.kinds[kind], r)) for r in (range(end), range(end, 0)))
        return self.field(above) / below

    def substituted(self, ratio: Ratio, images: Images) -> Ratio:
        """``ZeroDivisionError`` if a factor of the denominator becomes 0."""
        parts = [self._factor_at(f, images) ** e for f, e in ratio.factors]
        return ratios.product([Ratio(self._polynomial_at(ratio.top, images)), *parts])

    def _substituted_factor(self, factor: Polynomial, images: Images) -> Ratio:
        return ratios.as_factor(self._polynomial_at(factor, images))

    def _polynomial_at(self, p: Polynomial, images: Images) -> Polynomial:
        if p.is_constant():
            return p
        if any(any(image[i + 1 :]) for i, image in enumerate(images, 1)):
            return self.ring(p(*map(self.linear, images), *self.parameters))
        # No image has a later variable, so they can go in one by one. On large polynomials
        # Horner's rule is many times faster than Singular's substitution.
        for x, image in zip(self.variables, map(self.linear, images)):
            if image != x and (degree := p.degree(x)) > 0:
                checkpoint()
                result = self.ring.zero()
                for e in range(degree, -1, -1):
                    result = result * image + p.coefficient({x: e})
                p = result
        return p
