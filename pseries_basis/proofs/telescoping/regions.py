"""
The integer points at which some linear forms are not negative.

A form ``(c, a, b, ...)`` stands for ``c + a*m + b*k + ...``. Its first variable counts the index of
the sequence, and the others are summed over. All forms of one formula have the same length.

EXAMPLES:

Where ``0 <= 2*k <= m <= 7``, the form ``k + 1`` is at most 4::

    sage: from pseries_basis.proofs.telescoping.regions import largest
    sage: largest(((0, 0, 1), (0, 1, -2), (7, -1, 0)), (1, 0, 1))
    4

ALGORITHM:

Fourier-Motzkin elimination, rounding each constant as integer points allow. A bound may be loose,
but it always holds, and it is finite exactly if the rational polyhedron has one.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from functools import lru_cache
from math import gcd, inf

Form = tuple[int, ...]
Region = tuple[Form, ...]
Images = tuple[Form, ...]  # a change of variables: the form that replaces each


def unit(length: int, place: int) -> Form:
    """The constant 1 at place 0, and the variables from place 1 on."""
    return tuple(int(i == place) for i in range(length))


def plus(form: Form, constant: int) -> Form:
    return (form[0] + constant, *form[1:])


def times(form: Form, scale: int) -> Form:
    return tuple(scale * a for a in form)


def added(left: Form, right: Form) -> Form:
    return tuple(a + b for a, b in zip(left, right))


def minus(left: Form, right: Form) -> Form:
    return tuple(a - b for a, b in zip(left, right))


def opposite(form: Form) -> Form:
    """The form that is not negative exactly where this one is negative."""
    return plus(times(form, -1), -1)


def composed(form: Form, images: Images) -> Form:
    result = [form[0]] + [0] * len(images)
    for scale, image in zip(form[1:], images):
        if scale:
            result = [a + scale * b for a, b in zip(result, image)]
    return tuple(result)


def translation(length: int, place: int = 1, steps: int = 0) -> Images:
    """The change that adds ``steps`` to the variable at this place."""
    return tuple(plus(unit(length, i), steps * (i == place)) for i in range(1, length))


def moved(region: Region, place: int, steps: int) -> Region:
    """The region carried ``steps`` further in the variable at this place."""
    return tuple(plus(form, -steps * form[place]) for form in region)


def tightened(forms: Iterable[Form]) -> Region:
    """The same points, by one primitive form for each direction."""
    least: dict[Form, int] = {}
    for form in forms:
        constant, slopes = form[0], form[1:]
        common = gcd(*slopes)
        if common > 1:
            constant, slopes = constant // common, tuple(a // common for a in slopes)
        elif not common:
            if constant < 0:
                return ((-1, *slopes),)
            continue
        if constant < least.get(slopes, inf):
            least[slopes] = constant
    return tuple((least[slopes], *slopes) for slopes in sorted(least))


def eliminated(region: Region, place: int) -> Region:
    """A region that holds the shadow of this one along a variable."""
    lower = [form for form in region if form[place] > 0]
    upper = [form for form in region if form[place] < 0]
    kept = [form for form in region if not form[place]]
    if len(kept) == len(region):
        return region
    return tightened(
        kept
        + [
            tuple(low[place] * b - high[place] * a for a, b in zip(low, high))
            for low in lower
            for high in upper
        ]
    )


@lru_cache(maxsize=4096)
def largest(region: Region, form: Form) -> float:
    """An upper bound of the form: an integer, or ``inf``, or ``-inf`` if there is no point."""
    rows = tightened([(*row, 0) for row in region] + [(*form, -1)])
    for place in range(len(form) - 1, 0, -1):
        rows = eliminated(rows, place)
    return min((row[0] if row[-1] else -inf for row in rows), default=inf)


def least(region: Region, form: Form) -> float:
    return -largest(region, times(form, -1))


def is_empty(region: Region) -> bool:
    """``True`` is certain; after ``False`` there may still be no integer point."""
    return bool(region) and largest(region, times(region[0], 0)) == -inf


def without(region: Region, holes: Sequence[Region]) -> list[Region]:
    """Disjoint regions that make up what the holes leave."""
    parts = [region]
    for hole in holes:
        parts = [rest for part in parts for rest in _outside(part, hole)]
    return parts


def _outside(region: Region, hole: Region) -> Iterator[Region]:
    for form in hole:
        if form not in region and not is_empty(part := tightened([*region, opposite(form)])):
            yield part
            region = tightened([*region, form])
