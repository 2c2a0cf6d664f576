"""Independent truth: formulas added up literally, with nothing from the package."""

import ast
import operator
from fractions import Fraction
from functools import cache
from math import ceil, comb, factorial, floor, prod

OPERATORS = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
    ast.Div: operator.truediv,
}


def whole(value):
    assert value == int(value), f"{value} is not an integer"
    return int(value)


def binomial(top, k):
    k = whole(k)
    if isinstance(top, Fraction) and top.denominator == 1 and top >= 0 and k >= 0:
        return Fraction(comb(top.numerator, k))
    return (
        prod((top - i for i in range(k)), start=Fraction(1)) / factorial(k)
        if k >= 0
        else Fraction(0)
    )


def q_pochhammer(k, a, q):
    assert k >= 0
    return prod((1 - a * q**i for i in range(whole(k))), start=Fraction(1))


def q_binomial(n, k, q):
    if not 0 <= k <= n:
        return Fraction(0)
    return q_pochhammer(n, q, q) / (q_pochhammer(k, q, q) * q_pochhammer(n - k, q, q))


def rising_factorial(base, length):
    assert length >= 0
    return prod((base + i for i in range(whole(length))), start=Fraction(1))


def fibonacci(k):
    this, following = Fraction(0), Fraction(1)
    for _ in range(abs(whole(k))):
        this, following = (following, this + following) if k > 0 else (following - this, this)
    return this


def harmonic_number(k, order=1):
    assert k >= 0
    return sum((Fraction(i) ** -whole(order) for i in range(1, whole(k) + 1)), Fraction(0))


FUNCTIONS = {
    "catalan_number": lambda k: Fraction(comb(2 * whole(k), whole(k))) / (k + 1),
    "ceil": lambda value: Fraction(ceil(value)),
    "fibonacci": fibonacci,
    "gamma": lambda k: Fraction(factorial(whole(k) - 1)),
    "harmonic_number": harmonic_number,
    "max": max,
    "min": min,
    "rising_factorial": rising_factorial,
    "binomial": binomial,
    "factorial": lambda k: Fraction(factorial(whole(k))),
    "floor": lambda value: Fraction(floor(value)),
    "q_binomial": q_binomial,
    "q_pochhammer": q_pochhammer,
}


def _value(node, names):
    if isinstance(node, ast.Constant):
        assert isinstance(node.value, int)
        return Fraction(node.value)
    if isinstance(node, ast.Name):
        value = names[node.id]
        return Fraction(value) if isinstance(value, int) else value
    if isinstance(node, ast.UnaryOp):
        assert isinstance(node.op, ast.USub)
        return -_value(node.operand, names)
    if isinstance(node, ast.BinOp):
        left, right = _value(node.left, names), _value(node.right, names)
        return (
            left ** whole(right)
            if isinstance(node.op, ast.Pow)
            else OPERATORS[type(node.op)](left, right)
        )
    if node.func.id in ("product", "sum"):
        body, name, low, high = node.args
        steps = range(whole(_value(low, names)), whole(_value(high, names)) + 1)
        values = (_value(body, {**names, name.id: i}) for i in steps)
        return Fraction(0) + (sum(values) if node.func.id == "sum" else prod(values))
    return {**FUNCTIONS, **names}[node.func.id](*(_value(arg, names) for arg in node.args))


@cache
def _parsed(text):
    return ast.parse(text.replace("^", "**"), mode="eval").body


def evaluate(text, **names):
    return _value(_parsed(text), names)


def nested(summand, limits, **names):
    if not limits:
        return evaluate(summand, **names)
    (name, low, high), *inner = limits
    steps = range(whole(evaluate(low, **names)), whole(evaluate(high, **names)) + 1)
    return sum((nested(summand, inner, **{**names, name: i}) for i in steps), Fraction(0))


def add_up(found, n, **names):
    return sum(nested(t["summand"], t["limits"], n=n, **names) for t in found.as_dict()["terms"])


def single_sum(summand, count, high="n", first=0, **names):
    return [nested(summand, [("k", "0", high)], n=n, **names) for n in range(first, first + count)]


def exact(value):
    """A rational number of Sage's as a Fraction."""
    return Fraction(str(value))


def residues(coefficients, values, first=0, **names):
    """What the recurrence with these coefficient texts leaves of the values."""
    return [
        sum(evaluate(p, n=n, x=n, **names) * v for p, v in zip(coefficients, values[n - first :]))
        for n in range(first, first + len(values) - len(coefficients) + 1)
    ]


def operator_text(coefficients):
    return " + ".join(f"({p})*E^{i}" for i, p in enumerate(coefficients))


def assert_solves(found, coefficients, count=12, **names):
    """The printed formula, added up, is a nonzero solution."""
    first = found.valid_from
    values = [add_up(found, n, **names) for n in range(first, first + count + len(coefficients))]
    assert any(values)
    assert not any(residues(coefficients, values, first, **names))


def rank(rows):
    rows, count = [list(row) for row in rows], 0
    while rows:
        row = rows.pop()
        pivot = next((i for i, c in enumerate(row) if c), None)
        if pivot is not None:
            count += 1
            rows = [[a - r[pivot] / row[pivot] * b for a, b in zip(r, row)] for r in rows]
    return count


def in_span(values, rows):
    return rank([*rows, values]) == rank(rows)
