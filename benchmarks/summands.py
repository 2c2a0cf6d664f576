"""
Random single sums of the kinds that people publish, as text, and their terms.

Every choice is drawn uniformly from a short list. Nothing here knows the search's costs.
"""

from __future__ import annotations

import random
import re
from collections.abc import Callable, Iterator
from fractions import Fraction
from functools import cache
from math import comb, factorial
from typing import NamedTuple

TERMS = [
    *("binomial(2*j,j)", "binomial(2*j,j)/(j+1)", "binomial(3*j,j)", "binomial(3*j,j)/(2*j+1)"),
    *("binomial(2*j,j)^2", "binomial(2*j+1,j)", "factorial(j)", "1/factorial(j)"),
    *("factorial(2*j)/factorial(j)", "1/(j+1)", "(2*j+1)"),
]
BASES = ["(-1)", "2", "(-2)", "3", "4", "(1/2)"]
PREFACTORS = ["(-1)^n", "2^n", "3^n", "factorial(n)", "binomial(2*n,n)", "1/(n+1)", "(2*n+1)"]
RATIONALS = ["n/(n+k)", "1/(n-k+1)", "(n+k+1)", "(k+1)/(n+k+1)", "1/(2*n-k+1)", "(2*n+k)"]
CLOSED = ["1", "2^n", "n", "binomial(2*n,n)", "factorial(n)", "(-1)^n"]


class Planted(NamedTuple):
    kind: str
    summand: str  # 0 wherever a factorial's argument is negative
    end: str = "n"
    closed: str = "0"

    def __str__(self) -> str:
        return f"sum({self.summand}, k, 0, {self.end})" + f" + {self.closed}" * (self.closed != "0")

    def terms(self, count: int) -> list[Fraction]:
        """From ``n = 1`` on."""
        summand, end, closed = map(_function, self[1:])
        return [
            sum(summand(n, k) for k in range(int(end(n, 0)) + 1)) + closed(n, 0)
            for n in range(1, count + 1)
        ]


def _function(text: str) -> Callable[[int, int], Fraction]:
    """The text is this module's own."""
    code = re.sub(r"/", "*one/", text).replace("^", "**")
    names = {"binomial": _binomial, "factorial": cache(factorial), "one": Fraction(1)}
    function = eval(f"lambda n, k: {code}", names)

    def value(n: int, k: int) -> Fraction:
        try:
            return function(n, k)
        except ValueError:
            return Fraction(0)

    return value


def _binomial(top: int, bottom: int) -> int:
    return comb(top, bottom) if bottom else 1


def _form(a: int, b: int, c: int = 0) -> str:
    text = "".join(f"{x:+}{name}" for x, name in ((a, "*n"), (b, "*k"), (c, "")) if x)
    return text.replace("1*", "").removeprefix("+")


def _mixed_binomial(draw: random.Random) -> str:
    while True:
        a, b = draw.choice([0, 1, 1, 1, 2, 2, 3]), draw.choice([-2, -1, -1, 0, 0, 1, 1, 2])
        c, d = draw.choice([(0, 1), (0, 1), (0, 1), (0, 2), (1, -1), (1, -1), (1, 0), (1, -2)])
        lives = any(min(10 * c + d * k, 10 * (a - c) + (b - d) * k) > 0 for k in range(1, 10))
        if lives and (a or c) and (b or d):
            return f"binomial({_form(a, b, draw.choice([0, 0, 0, 0, 1, -1]))},{_form(c, d)})"


def _kernel(draw: random.Random) -> str:
    factors = [_mixed_binomial(draw) for _ in range(draw.choice([1, 2]))]
    return "*".join([factors[0] + draw.choice(["", "", "", "^2", "^3"]), *factors[1:]])


def _factorials(draw: random.Random) -> str:
    above = _form(draw.choice([1, 2, 3]), draw.choice([-1, 1, 2]), draw.choice([0, 0, 1]))
    below = _form(1, draw.choice([-1, -1, -2, -3]), draw.choice([0, 0, 1]))
    power = draw.choice(["", "", "^2"])
    return f"factorial({above})/(factorial({below}){power}*factorial(k){draw.choice(['', '^2'])})"


def _term(draw: random.Random, index: str) -> str:
    return f"({draw.choice(TERMS).replace('j', index)})"


def _planted(draw: random.Random, kind: str) -> Planted:
    factors = [f"{draw.choice(BASES)}^k"] * (draw.random() < 0.5)
    factors += [draw.choice(PREFACTORS)] * (draw.random() < 0.25)
    if kind == "convolution":
        stride = draw.choice([1, 1, 1, 2])
        factors += [_term(draw, "k"), _term(draw, f"({_form(1, -stride)})")]
        factors += ["binomial(n,k)"] * (draw.random() < 0.3)
        return Planted(kind, "*".join(factors), f"n/{stride}")
    factors += [_term(draw, "k")] * (draw.random() < 0.4)
    if kind == "partial sum":
        top = _form(draw.choice([2, 3, 4]), draw.choice([0, 0, 1]), draw.choice([0, 0, 1]))
        factors.append(f"binomial({top},k){draw.choice(['', '', '^2'])}")
    else:
        factors.append(_factorials(draw) if kind == "factorials" else _kernel(draw))
    factors += [draw.choice(RATIONALS)] * (kind == "rational factor")
    closed = draw.choice(CLOSED) if kind == "plus a closed form" else "0"
    return Planted(kind, "*".join(factors), closed=closed)


KINDS = ["binomials", "factorials", "convolution", "partial sum", "rational factor"]
KINDS += ["plus a closed form"]


def planted_sums(count: int, seed: int = 0) -> Iterator[Planted]:
    """The kinds take turns. A sum that is nearly empty is drawn again."""
    draw = random.Random(seed)
    for number in range(count):
        while True:
            planted = _planted(draw, KINDS[number % len(KINDS)])
            if sum(bool(_function(planted.summand)(24, k)) for k in range(25)) >= 4:
                yield planted
                break
