"""The steps of the factorial-basis argument, for a referee."""

from __future__ import annotations

from ...algebra.fields import Rational
from ...algebra.index import Index
from ...bases.writing import forms
from ...bases.writing.forms import Region
from ...bases.writing.summand import Summand
from ...notation.printing import (
    as_factor,
    combination_text,
    polynomial_text,
    quotient_text,
    rational_text,
    scalar_text,
    scaled_text,
    sum_text,
)
from ...recurrences.recurrence import Recurrence
from ...recurrences.term import Term
from ..evidence import Lines
from ..prose import equation_words, formula_words, letters, sequence_words, value_words
from .data import SeriesProof


def _position(m: int, j: int, k: str) -> str:
    return combination_text([(m, k), (j, "")])


def _term(term: Term, name: str, start: int, offset: int = 0) -> str:
    summand = Summand(term.index, Region([name], start))
    summand.times_term(term, forms.variable(0, offset))
    return summand.text()


def _basis(index: Index, proof: SeriesProof, k: str, P: str, depth: int) -> Lines:
    m, x = proof.roots.sections, polynomial_text(index, index.gen, "n")
    yield (
        depth,
        f"Basis. ${P}(0) = {scalar_text(proof.first)}$, and the elements grow by linear factors:",
    )

    def factor(root: Rational, slope: Rational) -> str:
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


def _coefficient_equations(
    index: Index, proof: SeriesProof, k: str, c: str, Y: str, depth: int
) -> Lines:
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
        f"Coefficient equations. The series satisfies {equation_words(index, proof.operator, Y)}",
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


def series_lines(index: Index, proof: SeriesProof, depth: int) -> Lines:
    m = proof.roots.sections
    k, i, c, u, P, Y = letters(index, "kjl", "irp", "cbd", "uvw", "PBR", "YZW")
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
            yield depth + 1, f"where {sequence_words(tail.inner, u)}."
        elif tail.inner is not None:
            yield depth + 1, f"where ${u}(n) = {formula_words(tail.inner.formula)}$:"
            yield from ((depth + 2 + more, words) for more, words in tail.inner.explain(u))
    if proof.irregular:
        first = value_words(c, 0, proof.boundary[: proof.irregular])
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
