"""A proof in words. One list of lines serves both the text and the LaTeX."""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import Any

from ...operators import fields
from ...operators.index import Index
from ...operators.latex import text_to_latex
from ...operators.printing import (
    as_factor,
    combination_text,
    definitions,
    polynomial_text,
    quotient_text,
    rational_text,
    scalar_text,
    scaled_text,
    sum_text,
)
from ...recurrences.equation import left_side
from ...recurrences.recurrence import Recurrence
from ..formula import forms
from ..formula.forms import Region
from ..formula.summand import Summand

# A line is (depth, words), with mathematics between dollar signs.
Lines = Iterator[tuple[int, str]]


def _letters(index: Index, *choices: str) -> list[str]:
    """From each string of letters, the first that no parameter has taken."""
    return [fields.free_name(letters, fields.named_elements(index.field)) for letters in choices]


def _equation(index: Index, operator: Any, name: str) -> str:
    return f"${left_side(index, dict(enumerate(operator)), name)} = 0$"


def _values(name: str, first: int, values: Any) -> str:
    return ", ".join(f"${name}({n}) = {scalar_text(v)}$" for n, v in enumerate(values, first))


def _given(sequence: Recurrence, name: str) -> str:
    equation, first, values = sequence._describe(name)
    return f"${equation}$ for $n >= {first}$" + "".join(f", ${value}$" for value in values)


def _position(m: int, j: int, k: str) -> str:
    return combination_text([(m, k), (j, "")])


def _term(term: Any, name: str, start: int, offset: int = 0) -> str:
    summand = Summand(term.index, Region([name], start))
    summand.times_term(term, forms.variable(0, offset))
    return summand.text()


def _basis(index: Index, proof: Any, k: str, P: str, depth: int) -> Lines:
    m, x = proof.roots.sections, polynomial_text(index, index.gen, "n")
    yield (
        depth,
        f"Basis. ${P}(0) = {scalar_text(proof.first)}$, and the elements grow by linear factors:",
    )

    def factor(root: Any, slope: Any) -> str:
        line = sum_text([x] + [rational_text(index, -root, k)] * bool(root))
        top, bottom = (rational_text(index, p, k) for p in index.integral(index.split(slope)))
        return quotient_text(line if top == "1" else scaled_text(top, as_factor(line)), bottom)

    early = max(len(proof.roots.prefix), len(proof.slopes.prefix))
    for i in range(early):
        yield depth + 1, f"${P}({i + 1})/{P}({i}) = {factor(proof.roots(i), proof.slopes(i))}$"
    for j, pair in enumerate(zip(proof.roots.formulas, proof.slopes.formulas)):
        later = f" from ${P}({early})$ on" * bool(early)
        yield (
            depth + 1,
            f"${P}({_position(m, j + 1, k)})/{P}({_position(m, j, k)}) = {factor(*pair)}${later}",
        )


def _coefficient_equations(index: Index, proof: Any, k: str, c: str, Y: str, depth: int) -> Lines:
    m = proof.roots.sections
    equations: list[list[tuple[int, str]]] = [[] for _ in range(m)]
    for j, row in proof.equations.items():
        for i, f in row.items():
            steps, r = divmod(i + j, m)
            unknown = f"{c}({_position(m, j - m * steps, k)})"
            weight = rational_text(index, index.shift(f, -steps), k)
            equations[r].append((m * steps - j, scaled_text(weight, unknown)))
    yield (
        depth,
        f"Coefficient equations. The series satisfies {_equation(index, proof.operator, Y)}",
    )
    yield depth, "if the image has no component on any element. Past the boundary this reads:"
    for terms in filter(None, equations):
        yield depth + 1, f"${sum_text(text for _, text in sorted(terms))} = 0$"
    if len({id(tail.inner) for tail in proof.tails if tail.inner is not None}) > 1:
        yield depth, "With the coefficients put in, each left side satisfies a recurrence. It"
        yield depth, "vanishes, since the boundary checks cover the initial values of that."
    else:
        yield (
            depth,
            f"Substituting the coefficients makes each an identity of rational functions in ${k}$.",
        )


def _series(index: Index, proof: Any, depth: int) -> Lines:
    m = proof.roots.sections
    k, i, c, u, P, Y = _letters(index, "kjl", "irp", "cbd", "uvw", "PBR", "YZW")
    at = combination_text([(1, "n"), (-proof.shift, "")])
    prefactor = _term(proof.prefactor, "n", proof.shift + proof.prefactor.start, -proof.shift)
    part = scaled_text(prefactor, f"{Y}({at})")
    yield from _basis(index, proof, k, P, depth)
    yield (
        depth,
        (
            f"Coefficients. This part of the sum is ${part}$, where "
            f"${Y}(n)$ is the sum of ${c}({i})*{P}({i})$, which ends at each $n$."
        ),
    )
    for tail in proof.tails:
        is_alone = sum(other.section == tail.section for other in proof.tails) == 1
        relation = " = " if is_alone else "$ has the part $"
        text = _term(tail.term, k, tail.start)
        text = text if tail.inner is None else scaled_text(text, f"{u}({k})")
        yield (
            depth + 1,
            f"${c}({_position(m, tail.section, k)}){relation}{text}$ for ${k} >= {tail.start}$",
        )
        if isinstance(tail.inner, Recurrence):
            yield depth + 1, f"where {_given(tail.inner, u)}."
        elif tail.inner is not None:
            yield depth + 1, f"where ${u}(n) = {tail.inner.formula.text()}$:"
            yield from _derivation(tail.inner, u, depth + 2)
    if proof.irregular:
        first = _values(c, 0, proof.boundary[: proof.irregular])
        yield depth + 1, "except that " * bool(proof.tails) + first
    yield depth + 1, "All other coefficients are zero."
    if proof.tails:
        yield from _coefficient_equations(index, proof, k, c, Y, depth)
    yield (
        depth,
        "Boundary checks. The equations at small and at singular indices hold too: applying",
    )
    yield (
        depth,
        (
            f"the operator to the first {len(proof.boundary)} terms of the series leaves no low "
            "component. The nonzero coefficients among them are"
        ),
    )
    listed = (f"${c}({j}) = {scalar_text(v)}$" for j, v in enumerate(proof.boundary) if v)
    yield depth + 1, (", ".join(listed) or "none") + "."


def _derivation(derivation: Any, name: str, depth: int) -> Lines:
    for part in derivation.series:
        yield from _series(derivation.index, part, depth)
    equation = _equation(derivation.index, derivation.recurrence, name)
    yield depth, f"Recurrence. So {equation} for $n >= {derivation.valid_from}$."


def _lines(proof: Any) -> Lines:
    index = proof.index
    names = _letters(index, "sy", "az")
    sides = [
        (name, side) for name, side in zip(names, (proof.left, proof.right)) if side is not None
    ]
    equation = _equation(index, proof.recurrence, names[0])
    claim = equation if proof.right is None else f"${names[0]}(n) = {names[1]}(n)$"
    parameters = fields.parameters(index.field)
    generic = f" and generic ${'$, $'.join(parameters)}$" * bool(parameters)
    yield 0, f"Claim. For all $n >= {proof.valid_from}${generic}, {claim}, where"
    for name, side in sides:
        is_given = isinstance(side, Recurrence)
        yield 1, _given(side, name) if is_given else f"${name}(n) = {side.formula.text()}$"
        for inner, sequence in ({} if is_given else side.formula.sequences).items():
            yield 1, _given(sequence, inner)
    for name, meaning in definitions(index.field).items():
        yield 1, f"${name}$ is " + re.sub("of (.*) near", r"of $\1$ near", meaning)
    for name, side in sides:
        if not isinstance(side, Recurrence):
            yield 0, f"The sum ${name}$."
            yield from _derivation(side, name, 1)
    values = _values(names[0], proof.valid_from, proof.initial_values)
    if proof.right is None:
        yield 0, f"The claimed recurrence is a left multiple of that one. Initial values: {values}."
        return
    yield 0, f"Common recurrence. Both sequences satisfy {equation} for $n >= {proof.start}$."
    yield 0, f"Initial values. Both have {values}. These reach past the order and past the last"
    yield 0, "zero of the leading coefficient, so they determine all later terms."


def as_text(proof: Any) -> str:
    return "\n".join("  " * depth + words.replace("$", "") for depth, words in _lines(proof))


def _mathematics(text: str) -> str:
    parts = re.split(r" (=|>=) ", text)
    return " ".join({"=": "=", ">=": r"\ge"}.get(part) or text_to_latex(part) for part in parts)


def as_latex(proof: Any) -> str:
    rows = []
    for depth, words in _lines(proof):
        parts = (
            _mathematics(part) if i % 2 else rf"\text{{{part}}}"
            for i, part in enumerate(words.split("$"))
            if part
        )
        rows.append(r"\quad " * depth + "".join(parts))
    return "\\begin{array}{l}\n" + " \\\\\n".join(rows) + "\n\\end{array}"
