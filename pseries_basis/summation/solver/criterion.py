"""
Abramov's criterion: when a summand has no telescoper.

ALGORITHM:

If an irreducible polynomial is no function of one ``a*n + b*k`` with integers ``a`` and ``b``, then
its shifts in ``n`` are never shifts in ``k``. So no operator in ``n`` can cancel a pole there, and
the poles at its shifts in ``k`` must cancel each other when they are moved to one place. See
Abramov, *When does Zeilberger's algorithm succeed?*
"""

from __future__ import annotations

from collections.abc import Sequence

from ...algebra import fields, linear
from ...algebra.fields import Polynomial
from ...deadline import checkpoint
from .denominators import Matrix, pole_ranges
from .factored import Factored, Factoring, Place
from .image import Image


def obstacle(
    shift: Matrix,
    inverse: Matrix,
    summand: Sequence[Factored],
    n: Polynomial,
    factoring: Factoring,
    image: Image,
) -> Polynomial | None:
    """A factor of a denominator that rules out every telescoper in ``n``."""
    entries = [f for row in (summand, *shift, *inverse) for f in row]
    for base, steps in pole_ranges(entries, factoring.k).items():
        if _is_integer_linear(base, n, factoring.k):
            continue
        if _pole_remains(shift, summand, Place(base, steps.stop), len(steps) + 2, image):
            place = next(
                p for f in entries for p, e in f.powers.items() if p.base == base and e < 0
            )
            return factoring.polynomial(place)
    return None


def _is_integer_linear(p: Polynomial, n: Polynomial, k: Polynomial) -> bool:
    along_n, along_k = p.derivative(n), p.derivative(k)
    slope = along_n.lc() / along_k.lc()
    return along_n == slope * along_k and fields.as_rational(slope) is not None


def _pole_remains(
    shift: Matrix, summand: Sequence[Factored], beyond: Place, count: int, image: Image
) -> bool:
    """Whether the total of so many shifts of the summand has a pole at this regular place."""
    fractions, ahead = image.ring.fraction_field(), image.ring([1, 1])
    rows = [[fractions(image(f)) for f in row] for row in shift]
    total = term = [fractions(image(f)) for f in summand]
    for _ in range(count):
        checkpoint()
        term = linear.combine([f.numerator()(ahead) / f.denominator()(ahead) for f in term], rows)
        total = [a + b for a, b in zip(total, term)]
    return any(f.denominator().gcd(image.place(beyond)).degree() > 0 for f in total)
