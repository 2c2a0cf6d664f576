"""
Random sums with awkward limits, negative arguments and poles near the edge, against adding up.

    python benchmarks/random_sums.py [--single 5000] [--double 300] [--seed 0] [--timeout 30]

Each sum is drawn together with a Python function that adds it up, so the truth owes nothing to
the package. The exit code is 1 if a recurrence, a closed form, a first index or a proof is wrong.
"""

from __future__ import annotations

import argparse
import math
import random
import time
from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from fractions import Fraction
from functools import cache, lru_cache
from typing import NamedTuple

from pseries_basis import DefiniteSum, InputError, InvalidProof, check_proof

LAST = 40
CLOSED_FORM_SHARE = 0.1  # of the timeout: a long search for one mostly ends in none
Point = Mapping[str, int]


class Part(NamedTuple):
    """Text, and its value at a point: ``ArithmeticError`` where it has none."""

    text: str
    value: Callable[[Point], Fraction | int]


def binomial(top: Fraction | int, k: int) -> Fraction | int:
    if k < 0:
        return 0
    if isinstance(top, int):
        return math.comb(top, k) if top >= 0 else (-1) ** k * math.comb(k - top - 1, k)
    return Fraction(math.prod(top - i for i in range(k))) / math.factorial(k)


def natural(k: int) -> int:
    if k < 0:
        raise ArithmeticError
    return k


@cache
def fibonacci(k: int) -> int:
    this, following = 0, 1
    for _ in range(abs(k)):
        this, following = (following, this + following) if k > 0 else (following - this, this)
    return this


def rising(base: Fraction | int, length: int) -> Fraction:
    above, below = (math.prod(base + i for i in r) for r in (range(length), range(length, 0)))
    return Fraction(above) / below


FUNCTIONS: dict[str, Callable[..., Fraction | int]] = {
    "binomial": lru_cache(10**5, typed=True)(binomial),
    "catalan_number": lambda k: math.comb(2 * natural(k), k) // (k + 1),
    "ceil": math.ceil,
    "factorial": lambda k: math.factorial(natural(k)),
    "fibonacci": fibonacci,
    "floor": math.floor,
    "harmonic_number": cache(lambda k: sum(Fraction(1, i + 1) for i in range(natural(k)))),
    "max": max,
    "min": min,
    "rising_factorial": lru_cache(10**5)(rising),
}


def call(function: str, *args: Part) -> Part:
    text = f"{function}({', '.join(arg.text for arg in args)})"
    return Part(text, lambda point: FUNCTIONS[function](*(arg.value(point) for arg in args)))


def linear(slopes: Mapping[str, int], constant: int) -> Part:
    words = [f"{a}*{x}" if abs(a) > 1 else "-" * (a < 0) + x for x, a in slopes.items() if a]
    text = " + ".join([*words, str(constant)] if constant or not words else words)
    return Part(
        text.replace("+ -", "- "),
        lambda point: constant + sum(a * point[x] for x, a in slopes.items()),
    )


def quotient(top: Part, bottom: Part | int) -> Part:
    divisor = linear({}, bottom) if isinstance(bottom, int) else bottom
    return Part(
        f"({top.text})/({divisor.text})",
        lambda point: Fraction(top.value(point)) / divisor.value(point),
    )


def power(base: Fraction, exponent: Part) -> Part:
    return Part(f"({base})^({exponent.text})", lambda point: base ** int(exponent.value(point)))


def product(factors: Sequence[Part]) -> Part:
    text = "*".join(f"({factor.text})" for factor in factors)
    return Part(text, lambda point: math.prod(factor.value(point) for factor in factors))


def sum_over(summand: Part, variable: str, low: Part, high: Part) -> Part:
    def value(point: Point) -> Fraction | int:
        steps = range(math.ceil(low.value(point)), math.floor(high.value(point)) + 1)
        return sum(summand.value({**point, variable: i}) for i in steps)

    return Part(f"sum({summand.text}, {variable}, {low.text}, {high.text})", value)


class Drawer:
    """Draws one sum. Slopes are smaller in a double sum, whose recurrence grows fast with them."""

    def __init__(self, seed: str, depth: int) -> None:
        self.source, self.depth = random.Random(seed), depth

    def form(self, names: Sequence[str], is_positive: bool = False) -> Part:
        choices = [0, 0, 1, 1, 1, -1, -1] + [2, -2, 2] * (self.depth == 1)
        slopes = {x: self.source.choice(choices) for x in names}
        if is_positive and self.source.random() < 0.8:
            slopes = {x: abs(a) for x, a in slopes.items()}
            slopes["n"] += self.source.randint(0, 1)
        return linear(slopes, self.source.choice([0, 0, 0, 1, 1, -1, -1, 2, -2, 3]))

    def factor(self, names: Sequence[str]) -> Part:
        source, one = self.source, linear({}, 1)
        free, positive = (lambda: self.form(names)), (lambda: self.form(names, True))
        bases = [Fraction(c) for c in ("-1", "-1", "2", "-2", "1/2", "3", "0")]
        kinds: list[tuple[float, Callable[[], Part]]] = [
            (10, lambda: call("binomial", free(), free())),
            (
                4,
                lambda: call("binomial", positive(), linear({names[-1]: 1}, source.randint(-1, 1))),
            ),
            (3, lambda: power(source.choice(bases), free())),
            (2, free),
            (2, lambda: quotient(one, positive())),
            (1, lambda: quotient(one, call("factorial", positive()))),
            (1, lambda: call("factorial", positive())),
            (0.5, lambda: quotient(one, call("binomial", free(), free()))),
            (0.5, lambda: call("catalan_number", positive())),
            (0.5, lambda: call("rising_factorial", free(), free())),
            (0.3, lambda: call(source.choice(["min", "max"]), free(), free())),
        ]
        if self.depth == 1:
            kinds += [
                (0.5, lambda: call("binomial", quotient(free(), 2), free())),
                (0.5, lambda: call("binomial", positive(), call("floor", quotient(free(), 2)))),
                (0.5, lambda: call("fibonacci", free())),
                (0.5, lambda: call("harmonic_number", positive())),
            ]
        weights, makers = zip(*kinds)
        return source.choices(makers, weights)[0]()

    def limit(self, names: Sequence[str], is_upper: bool) -> Part:
        source = self.source
        slopes = [1, 1, 1, 2][: 5 - self.depth] if is_upper else [0, 0, 0, 0, 0, -1, 1]
        plain = linear({source.choice(names): source.choice(slopes)}, source.randint(-3, 3) // 2)
        chance = source.random() * self.depth
        if chance < 0.2:
            part = quotient(plain, source.choice([2, 2, 3]))
            rounding = source.choice(["floor", "floor", "ceil", None])
            return call(rounding, part) if rounding else part
        if chance < 0.25:
            return call(source.choice(["min", "max"]), plain, self.form(names))
        return plain

    def sum(self) -> Part:
        names = ["n", "k", "j"][: self.depth + 1]
        count = self.source.choice([1, 2, 2, 2, 3])
        part = product([self.factor(names) for _ in range(count)])
        while names[1:]:
            variable = names.pop()
            part = sum_over(part, variable, self.limit(names, False), self.limit(names, True))
        return part


def added_up(part: Part) -> list[Fraction | None]:
    values: list[Fraction | None] = [None] * (LAST + 1)
    for n in range(LAST + 1):
        with suppress(ArithmeticError):
            values[n] = Fraction(part.value({"n": n}))
    return values


def verdict(part: Part, timeout: float | None) -> str:
    """What became of one sum. Only a verdict that begins with ``WRONG`` is a fault."""
    truth = added_up(part)
    try:
        found = DefiniteSum(part.text, timeout=timeout)
        sequence, proof = found.sequence(timeout=timeout), found.proof(timeout=timeout)
        check_proof(proof)
    except InputError as error:
        return "has poles" if None in truth[LAST - 11 :] else f"refused: {error}"
    except InvalidProof as error:
        return f"WRONG proof: {error}"
    except TimeoutError:
        return "out of time"
    first = found.valid_from
    if None in truth[first:] or (0 < first <= LAST + 1 and truth[first - 1] is not None):
        return "WRONG first index"
    if any(Fraction(str(sequence[n])) != truth[n] for n in range(first, LAST + 1)):
        return "WRONG recurrence"
    try:
        closed = found.closed_form(timeout=timeout and timeout * CLOSED_FORM_SHARE)
    except (InputError, TimeoutError):
        return "recurrence, closed form undecided"
    if closed is None:
        return "recurrence"
    if any(str(closed(n)) != str(truth[n]) for n in range(closed.valid_from, LAST + 1)):
        return "WRONG closed form"
    return "recurrence and closed form"


def run(depth: int, count: int, seed: int, timeout: float | None = None) -> Counter[str]:
    """How many sums got each verdict. Faults, refusals and timeouts are printed."""
    verdicts: Counter[str] = Counter()
    for number in range(count):
        part = Drawer(f"{seed} {depth} {number}", depth).sum()
        words = verdict(part, timeout)
        verdicts[words.partition(":")[0]] += 1
        if not words.startswith(("recurrence", "has poles")):
            print(f"{words}\n    {part.text}", flush=True)
    return verdicts


def main(argv: Sequence[str] | None = None) -> int:
    parser = argparse.ArgumentParser(description=__doc__.strip().splitlines()[0])
    parser.add_argument("--single", type=int, default=5000, help="how many single sums")
    parser.add_argument("--double", type=int, default=300, help="how many double sums")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--timeout", type=float, default=30, help="seconds for a recurrence")
    options = parser.parse_args(argv)
    wrong = 0
    for depth, count in ((1, options.single), (2, options.double)):
        begun = time.process_time()
        verdicts = run(depth, count, options.seed, options.timeout)
        print(f"{count} sums of depth {depth}, in {time.process_time() - begun:.0f} s:")
        for words, times in verdicts.most_common():
            print(f"  {times:5} {words}")
            wrong += times * words.startswith("WRONG")
    return int(wrong > 0)


if __name__ == "__main__":
    raise SystemExit(main())
