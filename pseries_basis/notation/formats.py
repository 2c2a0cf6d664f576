"""
A formula or a recurrence in the notation of another system, where it has the same values.

EXAMPLES::

    sage: from pseries_basis.formulas.formula import Formula
    sage: from pseries_basis.notation.formats import format_formula, oeis_line
    sage: from pseries_basis.notation.parser import parse
    sage: f = Formula(parse("sum(binomial(n,k)*binomial(n,k-1), k, 1, n)/n"), QQ)
    sage: format_formula(f, "pari", 1)
    'sum(k = 1, n, binomial(n, k)*binomial(n, k - 1))/n'
    sage: oeis_line(f, 1)
    'a(n) = (1/n) * Sum_{k=1..n} binomial(n,k)*binomial(n,k-1) for n >= 1.'
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from ..algebra import fields
from ..errors import InputError
from ..formulas import build
from ..formulas.conventions import Conventions, Habits
from ..formulas.expansions import expanded
from ..formulas.formula import Formula
from ..formulas.shortest import shortest_tree
from ..formulas.tree import Node
from . import systems
from .latex import to_latex
from .oeis import Oeis
from .printing import definitions

FORMATS = ("sage", "latex", "oeis", "pari", "maple", "mathematica", "sympy")

_SYSTEMS: Mapping[str, type[systems.System]] = {
    "sage": systems.Sage,
    "oeis": Oeis,
    "pari": systems.Pari,
    "maple": systems.Maple,
    "mathematica": systems.Mathematica,
    "sympy": systems.Sympy,
}


def checked_format(name: object) -> str:
    if not isinstance(name, str) or name.lower() not in FORMATS:
        raise InputError(f"the format must be one of {', '.join(FORMATS)}, not {str(name)[:40]!r}")
    return name.lower()


def format_formula(formula: Formula, name: str, start: int = 0) -> str:
    """The expression alone. It has the formula's values from ``start`` on."""
    name = checked_format(name)
    if name == "latex":
        return to_latex(formula.tree)
    tree = _portable(formula.tree, formula.variable, start, name)
    return _SYSTEMS[name](tree)(tree)


def _portable(tree: Node, variable: str, start: int, name: str) -> Node:
    system, conventions = _SYSTEMS[name], Conventions(tree, variable, start)
    if name in ("sage", "oeis"):
        return expanded(tree, system.lacks, [variable])
    plain, guarded = (conventions.portable(Habits(extends_binomials=b)) for b in (False, True))
    if system.habits.extends_binomials and plain != guarded and "oo" not in tree.names():
        # Tighter limits, where they help, read better than a factor that is 0 or 1.
        sequences = [part.value for part in tree.walk() if part.kind == "call"]
        plain = shortest_tree(tree, variable, start, sequences)
        plain = Conventions(plain, variable, start).portable(Habits())
    tree = expanded(plain, system.lacks, [variable])
    conventions = Conventions(tree, variable, start)
    tree = conventions.portable(system.habits)
    return _exact_gammas(tree, conventions) if name == "pari" else tree


def _exact_gammas(tree: Node, conventions: Conventions) -> Node:
    """There ``gamma`` is never exact, and ``!`` takes only integers."""
    args = tuple(_exact_gammas(arg, conventions) for arg in tree.args)
    if tree.is_call("gamma", "factorial") and conventions.scope.form(tree.args[0]) is not None:
        function = "factorial" if conventions.is_integer(tree.args[0]) else "gamma"
        if function != tree.value:
            step = build.number(1 if function == "gamma" else -1)
            return build.call(function, conventions.scope.tidied(build.total([args[0], step])))
    return Node(tree.kind, tree.value, args)


def oeis_line(
    formula: Formula,
    start: int,
    offset: int = 0,
    is_conjecture: bool = False,
    where: Sequence[str] = (),
) -> str:
    """
    A formula line to submit. It gives the range, unless that and the entry both start at 0.

    ``where`` has the definitions of the sequences that the formula calls.
    """
    n, names = formula.variable, formula.tree.names()
    name = fields.free_name("auv", [*names, *dict(formula.sequences)])
    text = f"{name}({n}) = {format_formula(formula, 'oeis', start)}"
    if start or start > offset:
        text += "," * formula.tree.is_call("cases") + f" for {n} >= {start}"
    notes = [f"{k} is {words}" for k, words in definitions(formula.field).items() if k in names]
    if notes := [*where, *notes]:
        text += ", where " + "; ".join(notes)
    return "Conjecture: " * is_conjecture + text + "."


class WrittenRecurrence(NamedTuple):
    """``lead*name(variable) = right`` from ``first`` on, except where ``values`` says otherwise."""

    name: str
    variable: str
    lead: Node
    right: Node
    first: int
    values: Mapping[int, Node]
    more_values: Mapping[int, Node]  # they show where it starts, in a notation with no range


def format_recurrence(recurrence: WrittenRecurrence, name: str) -> str:
    """The equation with its initial values; for PARI, a function that computes the terms."""
    name = checked_format(name)
    sequence, n, lead, right, first, values, more_values = recurrence
    term = build.call(sequence, build.name(n))
    left = build.product([lead, term])
    if name in ("maple", "mathematica", "sympy"):
        values = {**values, **more_values}
    given = [(build.call(sequence, build.number(i)), value) for i, value in values.items()]
    if name == "latex":
        equation, *rest = (f"{to_latex(a)} = {to_latex(b)}" for a, b in [(left, right), *given])
        return r",\quad ".join([rf"{equation} \quad ({n} \ge {first})", *rest])
    right = _portable(right, n, first, name)
    printer = _SYSTEMS[name](left, right, *values.values())
    if isinstance(printer, systems.Pari):
        chosen = [(f"{n} == {i}", printer(value)) for i, value in values.items()]
        return f"{printer(term)} = {printer.choice(chosen, printer(build.quotient(right, lead)))}"
    equation, *rest = (printer.equation(*sides) for sides in [(left, right), *given])
    if name in ("sage", "oeis"):
        return f"{equation} for {n} >= {first}" + ", with " * bool(rest) + ", ".join(rest)
    return printer.equations.format(", ".join([equation, *rest]))
