"""
A linear operator as the user gives it: coefficients in ``x`` times words in named letters.

The letters are shifts ``x -> x + h``, the derivation ``Dx``, the dilation ``Q``, and any name
that a basis knows. Nothing is known about the last kind, so ``x`` stays a letter behind one.
"""

from __future__ import annotations

from collections.abc import Collection, Iterable
from dataclasses import dataclass
from functools import reduce
from typing import Any

from ..algebra import fields
from ..algebra.fields import Field, Rational, Scalar
from ..algebra.index import Index, index_over
from ..errors import InputError
from ..formulas import build
from ..formulas.limits import check_order
from ..formulas.tree import Node
from ..formulas.values import Evaluator, Literal, field_for
from ..notation.entrance import read_expression
from ..notation.printing import to_text
from . import ore
from .ring import RecurrenceOperator, index_of

LETTERS = ("E", "Sn", "Sni", "Dx", "Q")


@dataclass(frozen=True)
class Shift:
    """The letter ``x -> x + step``. In a q-basis it multiplies ``q^n`` by ``q^step``."""

    step: Scalar

    def __hash__(self) -> int:
        return hash(fields.key(self.step))

    def __str__(self) -> str:
        return to_text(build.power(build.name("E"), build.scalar(self.step)))


Letter = Shift | str
Word = tuple[Letter, ...]


class LinearOperator:
    """``index`` supplies the coefficients' ring; its variable stands for ``x``."""

    def __init__(
        self, index: Index, terms: Iterable[tuple[Word, Rational]], style: ore.Style | None = None
    ) -> None:
        self.index, self.style = index, style
        total: dict[Word, Rational] = {}
        for word, f in terms:
            total[word] = total[word] + f if word in total else f
        self.terms = {word: index.simplest(f) for word, f in total.items() if f}

    @classmethod
    def from_shifts(
        cls, index: Index, terms: Iterable[tuple[int, Rational]], style: ore.Style | None = None
    ) -> LinearOperator:
        return cls(index, (((Shift(index.field(s)),) if s else (), f) for s, f in terms), style)

    def shifts(self) -> dict[int, Rational] | None:
        """The terms by shift, or ``None`` unless this is a recurrence operator."""
        result = {}
        for word, f in self.terms.items():
            letter = word[0] if word else Shift(self.index.field.zero())
            step = fields.as_integer(letter.step) if isinstance(letter, Shift) else None
            if step is None or len(word) > 1:
                return None
            result[step] = f
        return result

    def letters(self) -> set[Letter]:
        return {letter for word in self.terms for letter in word}

    def over(self, index: Index) -> LinearOperator:
        def moved(letter: Letter) -> Letter:
            if isinstance(letter, Shift):
                return Shift(fields.convert(letter.step, index.field))
            return letter

        terms = ((tuple(map(moved, w)), index.convert(f)) for w, f in self.terms.items())
        return self if index is self.index else LinearOperator(index, terms, self.style)

    def __add__(self, other: LinearOperator) -> LinearOperator:
        return LinearOperator(self.index, [*self.terms.items(), *other.terms.items()])

    def __neg__(self) -> LinearOperator:
        return self.scaled(-1)

    def scaled(self, factor: Rational) -> LinearOperator:
        terms = ((word, factor * f) for word, f in self.terms.items())
        return LinearOperator(self.index, terms, self.style)

    def __mul__(self, other: LinearOperator) -> LinearOperator:
        terms: list[tuple[Word, Rational]] = []
        for word, f in self.terms.items():
            terms += reduce(LinearOperator._after, reversed(word), other).scaled(f).terms.items()
        result = LinearOperator(self.index, terms)
        check_order(result.order())
        if len(result.terms) > 5000:
            raise InputError("the operator has more than the limit of 5000 terms")
        return result

    def order(self) -> int:
        def length(letter: Letter) -> int:
            return abs(fields.as_integer(letter.step) or 1) if isinstance(letter, Shift) else 1

        return max((sum(map(length, word)) for word in self.terms), default=0)

    def _after(self, letter: Letter) -> LinearOperator:
        """The letter times this operator."""
        index, x = self.index, self.index.gen
        terms: list[tuple[Word, Rational]] = []
        for word, f in self.terms.items():
            if letter == "x":
                terms.append((word, x * f))
            elif letter == "Dx":
                terms += [(("Dx", *word), f), (word, f.derivative())]
            elif letter == "Q":
                terms.append((("Q", *word), f(fields.named_elements(index.field)["q"] * x)))
            elif isinstance(letter, Shift):
                step = letter.step
                image = index.shift(f, fields.integer(step)) if index.is_q else f(x + step)
                if word and isinstance(word[0], Shift):
                    step, word = step + word[0].step, word[1:]
                terms.append(((Shift(step), *word) if step else word, image))
            elif f.parent() is index.ring:
                powers = fields.monomials(f).items()
                terms += [((letter, *["x"] * e, *word), index.ring(c)) for (e,), c in powers]
            else:
                raise InputError(f"{letter} cannot be moved past a denominator")
        return LinearOperator(index, terms)


class _Reader(Evaluator):
    def __init__(self, index: Index, variable: str, letters: Collection[str]) -> None:
        functions = [name.partition("(")[0] for name in letters]
        super().__init__(index.field, {variable, *LETTERS, *functions})
        self.index, self.variable, self.letters = index, variable, letters

    def _word(self, *letters: Letter) -> LinearOperator:
        return LinearOperator(self.index, [(letters, self.index.ring.one())])

    def lift(self, value: Scalar) -> LinearOperator:
        return self._word().scaled(value)

    def name(self, node: Node) -> LinearOperator:
        name = node.value
        if name == self.variable:
            if self.index.is_q and name == "n":
                raise node.fault("in a q-basis, n may appear only as a power of q")
            return self.lift(self.index.gen)
        if name in ("E", "Sn", "Sni") or (name == "Q" and self.index.is_q):
            return self._word(Shift(self.field(-1 if name == "Sni" else 1)))
        return self._word(name)

    def call(self, node: Node) -> LinearOperator:
        name = f"{node.value}({node.args[0].text})"
        return self._word(name) if name in self.letters else super().call(node)

    def inverse(self, node: Node) -> LinearOperator:
        return self._inverted(self(node.args[0]), node)

    def _inverted(self, value: LinearOperator, node: Node) -> LinearOperator:
        if set(value.terms) - {()}:
            raise node.fault("cannot divide by an operator")
        return self.lift(~value.terms.get((), self.index.fractions.zero()))

    def product(self, node: Node) -> LinearOperator:
        result = self._word()
        for arg in node.args:
            factor = self(arg)
            if arg.kind == "inverse" and result.letters() and not self.is_constant(arg):
                raise arg.fault("put a denominator to the left of the operator that it scales")
            result = result * factor
        return result

    def power(self, node: Node) -> LinearOperator:
        base, exponent = node.args
        if self.index.is_q and base.value == "q" and base.kind == "name":
            slope, offset = map(fields.as_integer, self.linear(exponent, [self.variable]))
            if slope is None or offset is None:
                raise exponent.fault("a power of q must have integer coefficients")
            return self.lift(self.index.point(offset) * self.index.gen**slope)
        if base.kind == "name" and base.value == "E" and self.is_constant(exponent):
            step = Literal(self.field)(exponent)
            if self.index.is_q:
                step = self.field(self.integer(exponent, "a shift in a q-basis"))
            return self._word(Shift(step)) * self._word()
        if not self.is_constant(exponent):
            raise node.fault("coefficients must be rational functions; q^n needs a q-basis")
        count, value = self.integer(exponent, "an exponent"), self(base)
        if count < 0:
            value = self._inverted(value, node)
        if not value.letters():
            return self.lift(value.terms.get((), self.index.ring.zero()) ** abs(count))
        return reduce(lambda result, _: value * result, range(abs(count)), self._word())


def _from_text(text: object, base: Field, is_q: bool, letters: Collection[str]) -> LinearOperator:
    reserved = {"x", "n", *LETTERS, *letters}
    node = read_expression(text, "an operator", reserved, base=base)
    names = node.names()
    if {"x", "n"} <= names:
        raise InputError(
            "the operator has both x and n; use one of them, or write an equation in a(n) "
            "to make x a parameter"
        )
    field = field_for([node], reserved, base)
    if "Q" in names:
        field = fields.with_parameters(field, ["q"])
    return _Reader(index_over(field, is_q), "n" if "n" in names else "x", letters)(node)


def _from_ore(operator: Any, is_q: bool) -> LinearOperator:
    index, actions, terms = ore.read(operator)
    q = fields.named_elements(index.field).get("q")
    x, one = index.gen, index.ring.one()
    target = index_over(index.field, is_q)

    def generator(sigma: Rational, delta: Rational) -> LinearOperator:
        sigma = index.simplest(sigma)
        words: list[tuple[Word, Rational]]
        if sigma == x and not is_q:
            words = [(("Dx",), delta)]
        elif q is not None and not delta and sigma in (q * x, x / q) and is_q:
            words = [((Shift(index.field(1 if sigma == q * x else -1)),), one)]
        elif q is not None and not delta and sigma == q * x:
            words = [(("Q",), one)]
        elif not is_q and (sigma - x).degree() == 0:
            # With a sigma-derivation, the generator is a multiple of E - 1.
            step = (sigma - x)[0]
            words = [((Shift(step),), delta / step if delta else one), ((), -delta / step)]
        else:
            kind = "x -> q*x over QQ(q)" if is_q else "a shift, a derivation or x -> q*x over QQ(q)"
            raise InputError(f"the generator of the Ore algebra must be {kind}")
        return LinearOperator(index, words).over(target)

    generators = [generator(*action) for action in actions]
    check_order(max(map(sum, terms), default=0))
    powers = [[LinearOperator(target, [((), target.ring.one())])] for _ in generators]
    total: list[tuple[Word, Rational]] = []
    for exponents, f in terms.items():
        for known, g, e in zip(powers, generators, exponents):
            while len(known) <= e:
                known.append(g * known[-1])
        monomial = reduce(LinearOperator.__mul__, (k[e] for k, e in zip(powers, exponents)))
        total += monomial.scaled(target.convert(f)).terms.items()
    style = ore.style_of(operator)
    if generators[0].shifts() != {1: 1}:
        style = ore.Style(target.ring.variable_name(), "Sn")
    return LinearOperator(target, total, style)


def read_operator(
    value: Any, base: Field, is_q: bool = False, letters: Collection[str] = ()
) -> LinearOperator:
    """An operator from text or from either kind of operator, over an extension of ``base``."""
    if isinstance(value, RecurrenceOperator):
        result = LinearOperator.from_shifts(index_of(value), value.dict().items())
    elif isinstance(value, LinearOperator):
        result = value
    elif ore.is_operator(value):
        result = _from_ore(value, is_q)
    else:
        return _from_text(value, base, is_q, letters)
    parts = (p for f in result.terms.values() for p in result.index.split(f))
    if result.index.is_q != is_q and any(p.degree() > 0 for p in parts):
        raise InputError("operators in q^n need a q-basis, and operators in n an ordinary one")
    return result.over(index_over(fields.join(base, result.index.field), is_q))
