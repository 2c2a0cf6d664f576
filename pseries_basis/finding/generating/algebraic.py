"""
Coefficients of algebraic series of any degree.

ALGORITHM:

On a rational curve with ``x = t/phi(t)``, Lagrange's theorem gives ``[x^n] H(t)`` both as
``[t^n] H*phi^n*t*x'/x`` and as ``[t^n] t*H'*phi^n/n``. The parameter is chosen to put a factor of
``phi`` at infinity. Any other curve is left to the formula of Flajolet and Soria.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from math import gcd

from ...algebra.fields import Polynomial, Rational
from ...algebra.index import Index
from ...deadline import checkpoint
from ...proofs.generating.expansion import Copy
from ...proofs.generating.implicit import Implicit
from ...recurrences.generating.curves import parametrization
from ...recurrences.generating.hyperexponential import Hyperexponential
from ...recurrences.generating.radicals import depressed, radical
from ...recurrences.generating.series import Series, Weight, factored, theta, valuation
from .candidates import Candidate
from .pieces import Choice, joined
from .products import choices, with_exponentials
from .splitting import indices_for

PLANNED = 5  # so many forms of Lagrange's formula are expanded
POLES = range(-3, 3)  # the 1/(n - pole) that are tried, from the first index
MAX_HEAD = 12  # terms that may be taken off a series to make it a simple root

# x, and functions that add up to the series, in terms of t.
Curve = tuple[Rational, list[Hyperexponential]]


def by_lagrange(curves: Iterable[Curve], series: Series, depth: int) -> list[Candidate]:
    index, found = series.index, []
    forms = [form for curve in _reparametrized(curves) for form in _forms(curve, series)]
    forms.sort(key=lambda form: _difficulty(index, *form[:2]))
    for phi, functions, weight, start in forms[:PLANNED]:
        options = [choices(y, depth, partial(with_exponentials, phi=phi))[:2] for y in functions]
        for choice in map(joined, zip(*options)):
            found.append(Candidate(index, choice, weight, start, by_lagrange=True))
            depth = min(depth, choice.depth)
    return found


def _reparametrized(curves: Iterable[Curve]) -> Iterator[Curve]:
    """The parametrizations that send a zero or pole of ``x``, or a pole of ``y``, to infinity."""
    for x, functions in curves:
        t, special = x.parent().gen(), set(factored(x)[2])
        special.update(p for y in functions for p, e in factored(y.factor)[2].items() if e < 0)
        for slope in sorted({0, *(p[1] for p in special if p.degree() == 1)}, key=str):
            image = t / (1 - slope * t)
            yield x(image), [_composed(y, image) for y in functions]


def _composed(y: Hyperexponential, image: Rational) -> Hyperexponential:
    result = Hyperexponential.of(y.factor(image))
    for p, e in y.powers:
        result = result.raised(p(image), e)
    return result


def conic(functions: Sequence[Hyperexponential]) -> Iterator[Curve]:
    """The curve, if these are a rational function and a multiple of a quadratic's root."""
    rational, root = functions[0], functions[-1]
    index, t = root.index, root.index.gen
    radicand = index.ring.prod(p for p, _ in root.powers)
    if (
        not root.exponent
        and all(2 * e == 1 for _, e in root.powers)
        and radicand.degree() in (1, 2)
    ):
        b = radicand[1] / 2
        c = (b**2 - radicand[2]) / 4
        x = t / (1 - b * t + c * t**2)
        y = rational.factor(x) + root.factor(x) * (1 + b * x - 2 * c * x * t)
        yield x, [Hyperexponential.of(y)]


def curves(equation: Sequence[Polynomial], series: Series) -> Iterator[Curve]:
    """The series' own curve, and that of a power of its distance from a rational function."""
    index = series.index
    if (found := parametrization(equation, series.truncated)) is not None:
        yield found[0], [Hyperexponential.of(found[1])]
    mean, centred = depressed(equation)
    degree = gcd(*(i for i, c in enumerate(centred) if c))
    if not 1 < degree < len(equation) - 1:
        return
    top, bottom = index.split(mean)

    def distance(count: int) -> Polynomial:
        return (bottom * series.truncated(count) - top).truncate(count)

    scaled = [c * bottom ** (len(centred) - 1 - i) for i, c in enumerate(centred)][::degree]
    found = parametrization(
        index.primitive(index.clear(scaled)[0]), lambda n: distance(n).power_trunc(degree, n)
    )
    if found is not None:
        x, power = found
        lead = distance(valuation(power) + 1)[valuation(power) // degree]
        if (root := radical(power, degree, lead)) is not None:
            yield x, [root.times(~bottom(x))] + [Hyperexponential.of(mean(x))] * bool(mean)


def _forms(
    curve: Curve, series: Series
) -> Iterator[tuple[Rational, list[Hyperexponential], Weight, int]]:
    """``phi`` and the ``H`` of each form of the theorem, with its weight and its first index."""
    index, first = series.index, series.first
    x, functions = curve[0], [y.times(curve[0] ** first) for y in curve[1]]
    phi, speed = index.gen / x, theta(x) / x
    yield phi, [y.times(speed) for y in functions], series.weight, first
    for pole in (first + step for step in POLES):
        checkpoint()
        derived = [
            replace(y, factor=theta(y.factor) + (y.rate() - pole * speed) * y.factor)
            for y in functions
        ]
        weight = replace(series.weight, pole=pole)
        yield phi, [y for y in derived if y.factor], weight, weight.first(first)


def _difficulty(
    index: Index, phi: Rational, functions: Sequence[Hyperexponential]
) -> tuple[int, int]:
    """Roughly the indices, and then the copies, that the functions would take."""
    indices = copies = 0
    own = factored(phi)[2]
    for y in functions:
        exponents = factored(y.factor)[2]
        needed = {*own, *(p for p, _ in y.powers)}
        poles = [indices_for(p) for p, e in exponents.items() if e < 0 and p not in needed]
        indices = max(indices, sum(map(indices_for, needed)) + max(poles, default=0))
        copies += 1 + 2 * len(poles)
        copies += sum(p.degree() * e for p, e in exponents.items() if e > 0 and p not in needed)
    return indices, copies


def by_flajolet_soria(
    equation: Sequence[Polynomial], series: Series, depth: int
) -> Iterator[Candidate]:
    """The series is a head plus ``x^shift*y``, where ``y`` is a simple root of order 1."""
    index = series.index
    ring, terms = index.ring["y"], series.truncated(MAX_HEAD + 1)
    for count in terms.exponents():
        checkpoint()
        x, y = index.gen, ring.gen()
        # The equation of y/x; then x*y is put back for it.
        moved = ring(list(equation))(terms.truncate(count) + x**count * y).list()
        order = min(p.valuation() for p in moved if p)
        moved = [p >> order for p in moved]
        if not moved[1][0] or any(p[0] for p in moved[2:]):
            continue
        monomials = [
            (-p[a] / moved[1][0], int(a) + 1 - b, b)
            for b, p in enumerate(moved)
            for a in p.exponents()
        ]
        others = tuple(m for m in monomials if m[1:] not in ((1, 0), (0, 1)))
        if min(a for _, a, _ in monomials) >= 0 and len(others) <= depth + 1:
            copy = Copy(
                index.field.one(), series.first + int(count), Implicit(terms[count], others)
            )
            start = series.first + (int(count) if terms.truncate(count) else 0)
            yield Candidate(index, Choice(((copy,),)), series.weight, start)
