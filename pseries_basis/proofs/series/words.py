"""The steps of the factorial-basis argument, for a referee."""

from __future__ import annotations

from ...algebra.fields import Rational
from ...algebra.index import Index
from ...formulas import build
from ...formulas.hypergeometric import tree_of_term
from ...formulas.shortest import shortest_tree
from ...formulas.tree import Node
from ...notation.printing import scalar_text, to_text
from ...recurrences.recurrence import Recurrence
from ..evidence import Lines
from ..prose import equation_words, formula_words, letters, sequence_words, value_words
from .data import SeriesProof


def _at(name: str, m: int, j: int, k: str) -> Node:
    """``name(m*k + j)``."""
    return build.call(name, build.combination([(m, build.name(k)), (j, build.ONE)]))


def _basis(index: Index, proof: SeriesProof, k: str, P: str, depth: int) -> Lines:
    m, x = proof.roots.sections, build.polynomial(index, index.gen, build.name("n"))
    yield (
        depth,
        f"Basis. ${P}(0) = {scalar_text(proof.first)}$, and the elements grow by linear factors:",
    )

    def factor(root: Rational, slope: Rational) -> str:
        line = build.total([x, build.rational(index, -root, build.name(k))])
        top, bottom = (
            build.polynomial(index, p, build.name(k)) for p in index.integral(index.split(slope))
        )
        return to_text(build.quotient(build.product([top, line]), bottom))

    early = max(len(proof.roots.prefix), len(proof.slopes.prefix))
    for i in range(early):
        yield depth + 1, f"${P}({i + 1})/{P}({i}) = {factor(proof.roots(i), proof.slopes(i))}$"
    for j, pair in enumerate(zip(proof.roots.formulas, proof.slopes.formulas)):
        later = f" from ${P}({early})$ on" * bool(early)
        ratio = to_text(build.quotient(_at(P, m, j + 1, k), _at(P, m, j, k)))
        yield depth + 1, f"${ratio} = {factor(*pair)}${later}"


def _coefficient_equations(
    index: Index, proof: SeriesProof, k: str, c: str, Y: str, depth: int
) -> Lines:
    m = proof.roots.sections
    equations: list[list[tuple[int, Node]]] = [[] for _ in range(m)]
    for j, row in proof.equations.items():
        for i, f in row.items():
            steps, r = divmod(i + j, m)
            unknown = _at(c, m, j - m * steps, k)
            weight = build.rational(index, index.shift(f, -steps), build.name(k))
            equations[r].append((m * steps - j, build.scaled(weight, unknown)))
    yield (
        depth,
        f"Coefficient equations. The series satisfies {equation_words(index, proof.operator, Y)}",
    )
    yield depth, "if the image has no component on any element. Past the boundary this reads:"
    for terms in filter(None, equations):
        left = build.total(term for _, term in sorted(terms, key=lambda pair: pair[0]))
        yield depth + 1, f"${to_text(left)} = 0$"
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
    series, start = _at(Y, 1, -proof.shift, "n"), proof.prefactor.start
    prefactor = tree_of_term(proof.prefactor, start).replace("n", series.args[0])
    part = to_text(build.product([shortest_tree(prefactor, "n", start + proof.shift), series]))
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
        inner = [_at(u, 1, 0, k)] * (tail.inner is not None)
        text = to_text(build.product([tree_of_term(tail.term, tail.start, k), *inner]))
        yield (
            depth + 1,
            f"${to_text(_at(c, m, tail.section, k))}{relation}{text}$ for ${k} >= {tail.start}$",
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
