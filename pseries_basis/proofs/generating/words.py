"""The proof of a coefficient formula, in words for a referee."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import groupby

from sage.rings.rational_field import QQ

from ...algebra import fields
from ...algebra.fields import Rational
from ...algebra.index import Index
from ...formulas import build
from ...formulas.formula import Formula
from ...formulas.scope import Scope
from ...formulas.tree import Node
from ...notation.printing import to_text
from ...operators.euclid import Operator
from ...recurrences.generating.hyperexponential import Hyperexponential
from ...recurrences.generating.series import Weight
from ...recurrences.generating.trees import function_tree, linear_tree, rational_tree
from ..evidence import Lines
from ..prose import equation_words
from .chain import Chain
from .expansion import Expansion
from .implicit import Implicit
from .jacobi import Jacobi
from .part import Part, Placed

# What a kind of series is called, and its coefficient of z^i.
_SERIES = {
    "binomial": ("(1 + {z})^{a}", "binomial({a}, {i})"),
    "exp": ("exp({z})", "1/factorial({i})"),
    "catalan": ("C({z})^{a}", "{a}*binomial(2*{i} + {a}, {i})/(2*{i} + {a})"),
    "central": ("C({z})^{a}/sqrt(1 - 4*{z})", "binomial(2*{i} + {a}, {i})"),
    "euler": ("E({a}, {z})", "rising_factorial({a}, {i})"),
    "laplace": ("E({a}, {z})", "rising_factorial({a}, {i})"),
}


def _math(tree: Node) -> str:
    return f"${to_text(tree)}$"


def explanation(
    index: Index, parts: Sequence[Part], weight: Weight, recurrence: Operator, end: int, name: str
) -> Lines:
    taken = fields.named_elements(index.field)
    x, z, i, a = (fields.free_name(letters, taken) for letters in ("xt", "zw", "ip", "ru"))
    chains = [c for part in parts for p in part.placed if isinstance(c := p.copy.expansion, Chain)]
    kinds = [step.kind for chain in chains for step in chain.steps]
    for series in dict.fromkeys(_SERIES[kind] for kind in kinds):
        function, term = (text.format(z=z, i=i, a=a) for text in series)
        yield 0, f"The coefficient of ${z}^{i}$ in ${function}$ is ${term}$."
    if "catalan" in kinds or "central" in kinds:
        yield 0, f"Here $C({z}) = (1 - sqrt(1 - 4*{z}))/(2*{z})$ is the Catalan series."
    phi = chains[0].phi(index) if chains else 1
    variable = x if phi == 1 else fields.free_name("tv", [*taken, x])
    for part in parts:
        yield from _part(index, part, weight, build.name(variable))
    if phi != 1:
        curve = to_text(rational_tree(index.gen / phi, build.name(variable)))
        yield 0, "By Lagrange's theorem, a function of the same parameter generates these numbers,"
        yield 0, f"where ${x} = {curve}$."
    yield 0, "As a differential operator, the following recurrence takes the total generating"
    yield 0, "function to a Laurent polynomial, as differentiation shows:"
    yield 1, equation_words(index, recurrence, name)
    yield 0, f"So it holds for $n >= {end}$. At any earlier index it is checked by adding up."


def _part(index: Index, part: Part, weight: Weight, x: Node) -> Lines:
    factor = weight_tree(weight)
    times = "" if factor == build.ONE else f"{_math(factor)} times "
    yield 0, f"For large $n$, {_math(part.tree)} is {times}the coefficient of ${x.value}^n$ in"
    groups = [(e, list(g)) for e, g in groupby(part.placed, lambda placed: placed.copy.expansion)]
    for place, (expansion, group) in enumerate(groups):
        variable = index.fractions(index.gen)
        scale = sum(p.copy.scale * variable**p.copy.shift for p in group)
        function, notes = _function(index, expansion, scale, x)
        yield 1, "plus " * bool(place) + ", where ".join([_math(function), *notes]) + "."
        if not expansion.degrees[1:]:
            continue
        if isinstance(expansion, Chain):
            yield 2, f"Expand in turn {', '.join(_series(index, expansion, x))}."
        for placed in group:
            term = f"With the factor {_math(build.power(x, placed.copy.shift))}, the"
            yield 2, f"{term if group[1:] else 'The'} indices are {_indices(index, part, placed)}."
    if any(expansion.degrees[1:] for expansion, _ in groups):
        yield 1, "All terms outside the limits vanish."


def _series(index: Index, chain: Chain, x: Node) -> Iterator[str]:
    for step, z, factor in zip(chain.steps, chain.arguments(index), _factors(index, chain, x)):
        base = build.total([build.ONE, rational_tree(z, x)])
        words = {"binomial": f"the power of {_math(base)}", "laplace": "$E$"}
        yield words.get(step.kind, _math(factor))


def weight_tree(weight: Weight) -> Node:
    scope = Scope([build.name("n")])
    shift, pole = weight.shift, weight.pole
    above = build.ONE if shift is None else build.call("factorial", scope.tree((1, shift)))
    return above if pole is None else build.quotient(above, scope.tree((1, -pole)))


def _indices(index: Index, part: Part, placed: Placed) -> str:
    branch = part.branches("n")[placed.copy.shift % part.period]
    limits = Formula(branch, index.field).terms[0].limits
    n = build.quotient(build.name("n"), build.number(part.period))
    main = build.call("floor", n) if part.period > 1 else n
    scope = Scope([main, *(build.name(limit.variable) for limit in limits)])
    return ", ".join(_math(scope.tree(form)) for form in placed.indices)


def _function(
    index: Index, expansion: Expansion, factor: Rational, x: Node
) -> tuple[Node, list[str]]:
    """The scale times the expansion, and what the names in that mean."""
    y = build.name(fields.free_name("GAF", fields.named_elements(index.field)))
    scale = rational_tree(factor, x)
    if isinstance(expansion, Implicit):
        equation = expansion.equation(index)
        right = linear_tree(equation, [build.power(y, j) for j in range(len(equation))], x)
        note = f"${y.value} = {to_text(right)}$, by the formula of Flajolet and Soria"
        return build.product([rational_tree(factor / index.gen, x), y]), [note]
    if isinstance(expansion, Jacobi):
        return _jacobi(index, expansion, scale, x)
    assert isinstance(expansion, Chain)
    factors = list(_factors(index, expansion, x))
    steps, m = (
        expansion.steps,
        build.name(fields.free_name("ms", fields.named_elements(index.field))),
    )
    if expansion.integral is not None:
        place, constant = expansion.integral
        image = build.quotient(build.power(x, m), build.total([m, build.scalar(constant)]))
        inner, change = factors[place:], _math(image)
    elif (place := next((j for j, s in enumerate(steps) if s.kind == "laplace"), -1)) >= 0:
        top = build.total([m, build.scalar(steps[place].constant)])
        series = build.call("E", top, build.product([build.scalar(steps[place].scale), x]))
        inner, change = factors[place + 1 :], _math(build.product([build.power(x, m), series]))
    else:
        return build.product([scale, *factors]), []
    source, monomial = _math(build.product(inner)), _math(build.power(x, m))
    note = f"${y.value}$ is {source} with each {monomial} replaced by {change}"
    return build.product([scale, *factors[:place], y]), [note]


def _jacobi(index: Index, expansion: Jacobi, scale: Node, x: Node) -> tuple[Node, list[str]]:
    name, i, j = (
        fields.free_name(c, fields.named_elements(index.field)) for c in ("JK", "ip", "jr")
    )
    p, q = map(Hyperexponential.of, expansion.parts(index))
    closed = function_tree([p, q.raised(expansion.radicand(index), QQ((1, 2)))], x)
    (a, b), (u, v) = (
        expansion.tops,
        (to_text(rational_tree(m, x)) for m in expansion.monomials(index)),
    )
    first, second = (f"{i} + {j}" + f" + {top}" * bool(top) for top in (a, b))
    term = f"binomial({first}, {i})*binomial({second}, {j})*({u})^{i}*({v})^{j}"
    term += f"/({first})" * expansion.is_narayana
    note = f"${name} = {to_text(closed)}$ is the total of ${term}$, by Jacobi's generating function"
    return build.product([scale, build.name(name)]), [note]


def _factors(index: Index, chain: Chain, x: Node) -> Iterator[Node]:
    for step, argument in zip(chain.steps, chain.arguments(index)):
        z, a = rational_tree(argument, x), build.scalar(index.field(step.constant))
        if step.kind == "binomial":
            top = build.total([build.combination([(step.slope(-1), build.name("n"))]), a])
            yield build.ONE if top == build.ZERO else build.power(build.total([build.ONE, z]), top)
        elif step.kind == "exp":
            yield build.call("exp", z)
        elif step.kind in ("euler", "laplace"):
            yield build.call("E", a, z)
        else:
            root = build.call("sqrt", build.total([build.ONE, rational_tree(-4 * argument, x)]))
            power = build.power(build.call("C", z), step.constant)
            yield power if step.kind == "catalan" else build.quotient(power, root)
