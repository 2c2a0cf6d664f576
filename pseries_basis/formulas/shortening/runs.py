"""
A long run of consecutive linear factors as one binomial.

``(x + 1)*...*(x + r)`` is ``r!*binomial(x + r, r)`` as a polynomial, so no range matters.

EXAMPLES::

    sage: from pseries_basis.formulas.shortening.runs import without_long_runs
    sage: from pseries_basis.notation.parser import parse
    sage: from pseries_basis.notation.printing import to_text
    sage: to_text(without_long_runs(parse("*".join(f"(n - {i})" for i in range(1, 31)))))
    'factorial(30)*binomial(n - 1, 30)'
"""

from __future__ import annotations

from collections import Counter

from sage.rings.integer_ring import ZZ
from sage.rings.rational_field import QQ

from ...algebra.fields import Scalar
from .. import build
from ..length import tree_length
from ..scope import Scope
from ..tree import Node
from .gammas import WIDEST_GAP

Line = tuple[str, Scalar]  # a name, and the number that is added to it


def without_long_runs(tree: Node) -> Node:
    """A tree that has none stays as it is."""
    if tree.kind in ("product", "negative") and (short := _shortened(tree)) is not None:
        return short
    return tree.derive(tree.kind, *map(without_long_runs, tree.args), value=tree.value)


def _shortened(product: Node) -> Node | None:
    given = list(product.factors())
    if len(given) <= WIDEST_GAP:
        return None
    lines: Counter[Line] = Counter()
    constant, others = QQ.one(), []
    for factor, e in given:
        names = list(factor.names())
        form = Scope([build.name(names[0])]).form(factor) if len(names) == 1 else None
        if factor.kind == "number" and factor.value:
            constant *= QQ(factor.value) ** e
        elif form is not None and form[0]:
            constant *= QQ(form[0]) ** e
            lines[names[0], QQ(form[1]) / form[0]] += e
        else:
            others.append((factor, e))
    binomials = []
    lengths: Counter[int] = Counter()
    while (found := _long_run(lines)) is not None:
        slope, run = found
        e = min((lines[line] for line in run), key=abs)
        lines.subtract(dict.fromkeys(run, e))
        constant /= QQ(slope) ** (len(run) * e)
        lengths[len(run)] += e
        binomial = build.call("binomial", _tree(run[-1], slope), build.number(len(run)))
        binomials.append(build.power(binomial, e))
    if not binomials:
        return None
    factors = []
    for line, e in lines.items():
        constant /= QQ(line[1].denominator()) ** e
        factors.append(build.power(_tree(line, line[1].denominator()), e))
    factors += [build.power(without_long_runs(factor), e) for factor, e in others]
    return build.product([_scale(constant, lengths), *factors, *binomials])


def _long_run(lines: Counter[Line]) -> tuple[int, list[Line]] | None:
    """A slope, and lines on one side of the fraction bar that it makes consecutive."""
    for slope in sorted({1, *(offset.denominator() for _, offset in lines)}, reverse=True):
        for name, offset in sorted(lines):
            run: list[Line] = []
            while lines[name, offset] * lines[line := (name, offset + QQ(len(run)) / slope)] > 0:
                run.append(line)
            if len(run) > WIDEST_GAP:
                return slope, run
    return None


def _tree(line: Line, slope: int) -> Node:
    name, offset = line
    return build.combination([(QQ(slope), build.name(name)), (slope * offset, build.ONE)])


def _scale(constant: Scalar, lengths: Counter[int]) -> Node:
    """The constant times powers of factorials, multiplied out if that is shorter."""
    whole = constant * QQ.prod(QQ(ZZ(r).factorial()) ** e for r, e in lengths.items())
    powers = (build.power(build.call("factorial", build.number(r)), e) for r, e in lengths.items())
    apart = build.product([build.number(constant), *powers])
    return min(build.number(whole), apart, key=tree_length)
