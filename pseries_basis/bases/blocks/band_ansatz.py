"""The exact side of solving a band: an ansatz for a hypergeometric solution, and its base."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from itertools import islice, permutations

from ...algebra import linear
from ...algebra.fields import Polynomial, Scalar
from ...algebra.index import Index
from ...deadline import checkpoint
from ...operators.euclid import Row
from ...recurrences.term import expand

Powers = dict[tuple[int, int], int]  # the exponent of place i at position t


def expanded(index: Index, places: Sequence[Polynomial], powers: Powers) -> Polynomial:
    factors = [(index.shift(places[i], -t), e) for (i, t), e in powers.items() if e]
    return index.simplest(expand(index, factors))


def images_of(
    index: Index,
    rows: Sequence[Row],
    places: Sequence[Polynomial],
    z: Scalar,
    ratio: Powers,
    known: Sequence[Powers],
    sizes: Sequence[int],
) -> list[list[Polynomial]]:
    """What each row makes of each ``n^i*known[u]*h`` in unknown ``u``; ``h`` has this ratio."""
    images: list[list[Polynomial]] = [[] for _ in range(sum(sizes))]
    for row in rows:
        # Factors cancel as exponents, which takes no gcd.
        powers = {
            (u, s): Counter[tuple[int, int]]() for u, e in enumerate(row) for s in e if sizes[u]
        }
        for (u, s), total in powers.items():
            for step, part in (*((step, ratio) for step in range(s)), (s, known[u])):
                total.update({(i, t - step): e for (i, t), e in part.items()})
        keys = {key for total in powers.values() for key in total}
        least = {key: min(total[key] for total in powers.values()) for key in keys}
        columns = iter(images)
        for u, size in enumerate(sizes):
            parts = {
                s: p * z**s * expanded(index, places, {k: powers[u, s][k] - least[k] for k in keys})
                for s, p in row[u].items()
                if size
            }
            for column in islice(columns, size):
                checkpoint()
                column.append(sum(parts.values(), index.ring.zero()))
                parts = {s: p * (index.gen + s) for s, p in parts.items()}
    return images


def flattened(images: Sequence[Sequence[Polynomial]]) -> list[linear.Vector]:
    """The highest coefficients come first, since they are the smallest."""
    width = max(p.degree() for image in images for p in image) + 1
    return [[p[i] for i in range(width, -1, -1) for p in image] for image in images]


def polynomials_of(
    index: Index, weights: Sequence[Scalar], sizes: Sequence[int]
) -> list[Polynomial]:
    rest = iter(weights)
    return [index.ring(list(islice(rest, size))) for size in sizes]


def characteristic_of(index: Index, rows: Sequence[Row], slope: int) -> Polynomial:
    """
    The determinant of the dominant terms, for a solution like ``z^n*n!^slope``.

    Unless they cancel, ``z`` is a root of it.
    """
    dominant: dict[tuple[int, int], tuple[int, Polynomial]] = {}
    for r, row in enumerate(rows):
        for u, entry in enumerate(row):
            heights = {s: int(p.degree()) + slope * s for s, p in entry.items()}
            if heights:
                top = max(heights.values())
                form = {s: entry[s].leading_coefficient() for s in entry if heights[s] == top}
                dominant[r, u] = top, index.ring(form)
    orders = (o for o in permutations(range(len(rows))) if all(p in dominant for p in enumerate(o)))
    totals = {order: sum(dominant[place][0] for place in enumerate(order)) for order in orders}
    highest, result = max(totals.values()), index.ring.zero()
    for order in (order for order, total in totals.items() if total == highest):
        sign = (-1) ** sum(a > b for i, a in enumerate(order) for b in order[i:])
        result += sign * index.ring.prod(dominant[place][1] for place in enumerate(order))
    return result
