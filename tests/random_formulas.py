"""Seeded random formulas in ``n`` and ``t``, with their values by the oracle."""

from fractions import Fraction
from random import Random
from typing import NamedTuple

from oracle import evaluate

T = Fraction(17, 7)
COUNT = 6


class Sample(NamedTuple):
    text: str
    start: int
    values: list[Fraction]


def values_of(text, start, **names):
    return [evaluate(text, n=n, t=T, **names) for n in range(start, start + COUNT)]


def _linear(random, names, natural=False):
    slopes = [0, 1, 1, 1, 2] if natural else [0, 0, 1, 1, 1, -1, 2, -2]
    terms = [f"{abs(c) if x == 'n' else c}*{x}" for x in names if (c := random.choice(slopes))]
    return "(" + " + ".join([*terms, str(random.choice(slopes))]) + ")"


def _factor(random, names):
    line, natural = _linear(random, names), _linear(random, names, True)
    k, pick = names[-1], random.choice
    top = pick(["1/2", "-1/2", "1/3", "5/2", "t", f"{line}/2", f"{line} - 1/2", "-3", "5"])
    rare = [
        f"({k}^2 + n + 1)^({pick([1, -1])})",
        f"rising_factorial({pick(['1/2', '1/3', '2/3', '2', '-2', 't', 'n'])}, {k})",
        f"rising_factorial(t + {pick(['0', '1', '-1', '1/2', 'n'])}, {natural})^({pick([1, -1])})",
        f"(t + {pick(['0', '-1', k, natural])})^({pick([1, -1])})*rising_factorial(t, {k})",
        f"fibonacci({natural})",
        f"catalan_number({k})",
        f"harmonic_number({k}{pick(['', ', 2'])})",
        f"(2^{k} + 1)",
        f"product({pick(['2*r + 1', 'r^2 + 1', 'n - r', '3*r - 1'])}, r, 1, {k})",
        f"floor({k}/2)",
    ]
    common = [
        f"binomial({line}, {_linear(random, [k])})",
        f"binomial({line}, {_linear(random, names)})",
        f"binomial({natural}, {k})",
        f"binomial({top}, {_linear(random, [k], True)})^({pick([1, 1, -1])})",
        f"factorial({pick([line, natural])})^({pick([1, -1])})",
        line,
        f"1/({natural} + {pick(['1', '-1', '1/2', '-1/2'])})",
        f"({pick(['-1', '2', '-2', '1/2', '-4', '6', '-1/3', 't', '-2*t/(t + 1)'])})^{line}",
    ]
    return pick([*common, pick(rare)])


def _product(random, names):
    return "*".join(_factor(random, names) for _ in range(random.choice([1, 2, 2, 3])))


def _nested(random, names, depth):
    if not depth:
        return _product(random, names)
    outer, k = names[-1], "kj"[len(names) - 1]
    low = random.choice(["0", "0", "0", "1", "2", f"ceil({outer}/2)", "max(0, n - 3)", outer])
    highs = ["n", outer, f"{outer} - 1", "n + 1", "floor(n/2)", "n - floor(n/2)", "min(n, 4)", "1"]
    before = f"{_factor(random, names)}*" * (random.random() < 0.4)
    summand = _nested(random, [*names, k], depth - 1)
    return f"{before}sum({summand}, {k}, {low}, {random.choice(highs)})"


def _related(random):
    """A sum beside one of its boundary terms, or beside a sum of similar terms."""
    pick, summand = random.choice, _product(random, ["n", "K"])
    low, high = pick([0, 1, 2]), pick(["n", "n - 1", "n + 1", "floor(n/2)"])

    def at(k):
        return summand.replace("K", f"({k})")

    boundary = f"{pick([1, 1, -1, 2])}*{at(pick([low - 1, low, high, f'{high} + 1']))}"
    similar = f"{pick(['1', '-1', 'k', '(n + 1)'])}*{at(pick(['k', 'k + 1', 'k - 1']))}"
    other = pick([boundary, f"sum({similar}, k, {pick([0, 1, 2])}, {pick([high, 'n'])})"])
    return f"sum({at('k')}, k, {low}, {high}) + {other}"


def samples(seed, count):
    """Formulas that have values, not all 0, from their start on."""
    random = Random(seed)
    while count:
        is_related = random.random() < 0.4
        text = (
            _related(random) if is_related else _nested(random, ["n"], random.choice([0, 1, 1, 2]))
        )
        start = random.choice([0, 0, 1, 2])
        try:
            values = values_of(text, start)
        except (ZeroDivisionError, ValueError, AssertionError):
            continue
        if any(values):
            count -= 1
            yield Sample(text, start, values)
