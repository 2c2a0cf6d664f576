"""All that may stand outside a sum, as a table of what each choice asks of the sum."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from functools import lru_cache
from itertools import product
from typing import NamedTuple

from sage.rings.rational_field import QQ

from ...algebra import fields
from ...algebra.arrays import np
from ...algebra.fields import Scalar
from ...algebra.modular import Array
from ...formulas import build
from ...formulas.hypergeometric import term_tree
from ...formulas.tree import Node
from ...notation.entrance import scalars
from ...recurrences.term import Factors, expand
from .derivation import natural_constant
from .factors import ONE, Grid, Linear, N, Product, composed, value_of
from .pools import Pool, term_pool
from .shapes import Shapes
from .shelves import Shelf
from .sweep import Rows, Wanted

SPARE = 2  # terms past the far row on which a sum is checked
ADDED_COST = 5
SIMPLE_COST = 3  # of a closed form that is added, and of the prefactor that goes with it
MULTIPLES = (1, -1, 2, -2, QQ((1, 2)), QQ((-1, 2)))
ADDED_BASES = (-1, 2, 3, 4)


def _specialized(value: Scalar) -> Scalar | None:
    """With fixed values for the parameters; ``None`` at a pole."""
    if value.parent() is QQ or not (names := fields.parameters(value.parent())):
        return value
    point = [QQ((1009 + 401 * i * i, 607 + 53 * i)) for i in range(len(names))]
    bottom = value.denominator()(*point)
    return value.numerator()(*point) / bottom if bottom else None


def as_float(value: Scalar) -> float:
    """Parameters take fixed values. An irrational number gives ``nan``, which matches nothing."""
    number = _specialized(value)
    return float(QQ(number)) if number is not None and number in QQ else np.nan


class Added(NamedTuple):
    """The closed form ``multiple * base^n * term``, with the term written in ``k``."""

    multiple: Scalar = 0
    base: int = 1
    term: Product = ()

    def at(self, n: int) -> Scalar:
        return self.multiple * QQ(self.base) ** n * value_of(self.term, 0, n)

    def tree(self) -> Node:
        power = build.power(build.number(self.base), N.tree())
        factors = (factor.tree() for factor in composed(self.term, ONE, N))
        return build.combination([(self.multiple, build.product([power, *factors]))])


class Front(NamedTuple):
    """
    Less what is ``added``, the sequence at ``n + shift`` is ``C*z^n`` times a sum and two terms.

    The ``usual`` one is written in ``k``. The ``derived`` one is given by the factors of its
    ratio, in the index of the sequence.
    """

    cost: int
    shift: int
    derived: Factors
    added: Added = Added()
    usual: Product = ()


@lru_cache(maxsize=4)
def _usual_terms(rows: Rows) -> Pool:
    """Terms in ``k``, at the rows. Further points keep different terms apart."""
    return term_pool(Grid([(0, n) for n in (*rows, *range(rows.far + 1, rows.far + 5))]))


@lru_cache(maxsize=4)
def _closed_forms(rows: Rows) -> list[tuple[int, Added, Array]]:
    terms = [(c, term) for c in range(SIMPLE_COST + 1) for term in _usual_terms(rows)[c].products]
    forms = [(cost, 1, term) for cost, term in terms] + [(2, z, ()) for z in ADDED_BASES]
    return [
        (
            cost + i // 2,
            Added(multiple, z, term),
            np.array([float(Added(multiple, z, term).at(n)) for n in rows]),
        )
        for cost, z, term in forms
        for i, multiple in enumerate(MULTIPLES)
    ]


class Fronts:
    """Those that cost about ``dearest`` or less, numbered as in ``wanted``."""

    def __init__(self, shapes: Shapes, rows: Rows, dearest: int) -> None:
        self.shapes, self.target, self.rows = shapes, shapes.target, rows
        usual = _usual_terms(rows)
        self._groups: list[tuple[Front, Shelf]] = []
        tables = [np.zeros((0, len(rows)))]
        with np.errstate(all="ignore"):
            for front, left, most in self._choices(dearest):
                for cost in range(most + 1) if np.isfinite(left).all() else ():
                    self._groups.append((front._replace(cost=front.cost + cost), usual[cost]))
                    tables.append(left / usual[cost].values[:, : len(rows)])
            self.wanted = Wanted(*rows.invariants(*np.concatenate(tables).T))
        self._starts = np.cumsum([len(table) for table in tables])

    def __bool__(self) -> bool:
        return bool(self._groups)

    def __getitem__(self, number: int) -> Front:
        group = int(self._starts.searchsorted(number, "right")) - 1
        front, shelf = self._groups[group]
        return front._replace(usual=shelf.products[number - self._starts[group]])

    def _choices(self, dearest: int) -> Iterator[tuple[Front, Array, int]]:
        """Fronts, what they leave of the terms, and the cost that their usual term may have."""
        is_free, shifts = self.shapes.grammar.prefactors is None, self._shifts()
        for (shift, u), (v, derived) in product(shifts.items(), self._derived()):
            most = max(0, dearest - u // 2 - v) if is_free else 0
            yield Front(u + v, shift, derived), self._left_over(shift, derived), most
        if is_free and 0 in shifts and dearest >= ADDED_COST + SIMPLE_COST:
            terms = np.array([as_float(self.target(n)) for n in self.rows])
            for cost, added, values in _closed_forms(self.rows):
                # A closed form that drowns the terms would leave only itself to be found.
                if (np.abs(terms[:3]) > np.abs(values[:3]) / 1000).any():
                    yield Front(ADDED_COST + cost, 0, [], added), terms - values, SIMPLE_COST

    def _shifts(self) -> dict[int, int]:
        """With their costs. The formula may be simplest in ``n``, or counted from the offset."""
        target = self.target
        reach = self.shapes.bounds.offset
        costs = {s: 1 + abs(s) for s in range(-reach, reach + 1)} | {0: 0}
        for start, step in product(
            (target.offset, target.regular_from), (0, -1, 1)[: 1 + 2 * reach]
        ):
            costs.setdefault(start + step, 2 + abs(step))
        return {
            shift: cost
            for shift, cost in costs.items()
            if not shift or self.shapes.grammar.kernels is None
            if all(target(n + shift) for n in self.rows)
            and target(self.rows.far + SPARE + shift) is not None
        }

    def _derived(self) -> list[tuple[int, Factors]]:
        shapes = self.shapes
        if shapes.grammar.prefactors is not None:
            return [(0, term.factors) for term in shapes.typed_terms(0)]
        ratios = shapes.derivation.ratios if shapes.derivation else []
        return [(0, []), *((3 + undone, factors) for undone, factors in ratios)]

    def _left_over(self, shift: int, derived: Factors) -> Array:
        """The terms at the rows, over a derived prefactor and scaled to keep them in range."""
        steps = [n - self.rows.before for n in self.rows]
        values: list[Scalar] = [_specialized(self.target(n + shift)) for n in self.rows]
        if not all(values):
            return np.full(len(steps), np.nan)
        z = values[1] / values[0]
        floats = [as_float(value / values[0] / z**step) for step, value in zip(steps, values)]
        points = np.arange(self.rows.before, self.rows.far) + float(shift)
        ratios = np.ones(len(points))
        for f, e in derived:
            ratios *= np.polyval([as_float(c) for c in reversed(f.list())], points) ** e
        return np.array(floats) / np.concatenate([[1], (ratios / ratios[0]).cumprod()])[steps]

    def fitted(self, front: Front, sums: Callable[[int], Scalar]) -> tuple[list[Node], int] | None:
        """
        ``C*z^n`` and the derived term, with the index from which they have values.

        With them the sums must give the terms exactly, at the rows and at a few more.
        """
        index, rows, (_, shift, derived, added, usual) = self.shapes.index, self.rows, front
        start = index.past_roots([f for f, _ in derived], self.target.offset)
        if start > rows.before + shift:
            return None
        ratio = index.fractions(expand(index, derived) * self._constant(derived))

        def quotient(n: int) -> Scalar:
            steps = (index.at(ratio, i) for i in range(start, n + shift) if ratio != 1)
            own = sums(n) * value_of(usual, 0, n) * index.field.prod(steps)
            return (self.target(n + shift) - added.at(n)) / own if own else index.field.zero()

        before, middle = quotient(rows.before), quotient(rows.middle)
        if not (before and middle) or not self._is_allowed(z := middle / before):
            return None
        scale = before / z**rows.before
        if any(
            scale * z**n != quotient(n)
            for n in (rows.after, *range(rows.far, rows.far + SPARE + 1))
        ):
            return None
        trees = [build.scalar(scale), build.power(build.scalar(z), Linear(1, 0, -shift).tree())]
        return trees + ([term_tree(index, ratio, start, 1)] if ratio != 1 else []), start

    def _constant(self, derived: Factors) -> Scalar:
        """The constant in the ratio of a prefactor with these factors."""
        typed = (term.constant for term in self.shapes.typed_terms(0) if term.factors == derived)
        return next(typed, None) or natural_constant(derived)

    def _is_allowed(self, z: Scalar) -> bool:
        bases = self.shapes.grammar.bases
        return bases is None or z in scalars(bases, self.shapes.index.field)[1]
