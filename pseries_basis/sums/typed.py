"""From a formula that a user types to a claim."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace

from sage.rings.rational_field import QQ

from ..algebra import fields
from ..algebra.fields import Field
from ..bases.blocks.block_sum import BlockSum
from ..bases.reading.reader import read_sum
from ..errors import InputError
from ..formulas.endless import finite_limits, is_endless
from ..formulas.formula import Formula
from ..formulas.ground import ground_field
from ..formulas.limits import check_index
from ..formulas.tree import Node
from ..notation.entrance import read_formula_tree
from ..notation.printing import to_text
from ..proofs.argument import Argument, reaching_back
from ..proofs.series.argument import SeriesArgument
from ..recurrences.recurrence import Recurrence
from ..summation.argument import SummedArgument, first_index
from .claim import Claim


@dataclass(frozen=True)
class Setting:
    """What the names in typed formulas mean."""

    variable: str
    sequences: Mapping[str, Recurrence]

    @classmethod
    def of(cls, variable: object, sequences: object) -> Setting:
        sequences = {} if sequences is None else sequences
        if not isinstance(sequences, Mapping) or not all(
            isinstance(name, str) and isinstance(a, Recurrence) for name, a in sequences.items()
        ):
            raise InputError("sequences must be a dictionary that gives a Recurrence for each name")
        if not str(variable).isidentifier() or str(variable) in ("I", "oo", *sequences):
            raise InputError(f"{str(variable)[:40]!r} cannot name the variable")
        return cls(str(variable), sequences)

    def read(self, source: object, limits: object = None) -> tuple[Node, int | None]:
        """The tree, and the start of the range that the text states."""
        return read_formula_tree(source, self.variable, self.sequences, limits, self.field([]))

    def field(self, trees: Sequence[Node], base: Field = QQ) -> Field:
        base = fields.join(base, *(a.definition.index.field for a in self.sequences.values()))
        return ground_field(trees, self.variable, base) if trees else base

    def formula(self, tree: Node, field: Field) -> Formula:
        called = {part.value for part in tree.walk() if part.kind == "call"}
        used = tuple((name, a) for name, a in self.sequences.items() if name in called)
        return Formula(tree, field, self.variable, used)


def typed_claim(
    summand: object, limits: object, sequences: object, variable: object = "n"
) -> Claim:
    setting = Setting.of(variable, sequences)
    tree, start = setting.read(summand, limits)
    return claim_of(setting.formula(tree, setting.field([tree])), start)


def claim_of(formula: Formula, start: int | None) -> Claim:
    """From ``start`` on; without one, from as early a natural number as the formula allows."""
    check_index(start or 0, "the start")
    _require_indices_in_limits(formula)
    formula, least = _ended(formula, start or 0)
    argument: Argument
    try:
        argument = SummedArgument(formula, first_index(formula, least))
    except InputError:
        # A factorial basis reaches a few summands that telescoping does not.
        if (in_a_basis := _in_a_basis(formula, least)) is None:
            raise
        argument = in_a_basis
    if start is not None and argument.valid_from > start:
        point = f"{formula.variable} = {argument.valid_from - 1}"
        try:
            formula(argument.valid_from - 1)
        except InputError as error:
            raise InputError(f"the formula has no value at {point}: {error}") from None
        raise InputError(f"a sum does not end at {point}")
    return Claim(argument, typed_from=least)


def as_series(formula: Formula) -> tuple[BlockSum, int] | None:
    """The formula in factorial bases, if it lies in any, and the index from which its sums end."""
    if formula.variable == "n":
        with suppress(InputError):
            text, sequences = to_text(formula.tree), dict(formula.sequences)
            blocks, read, regular_from, least = read_sum(text, None, sequences, formula.field)  # type: ignore[arg-type]
            total = replace(BlockSum.of(blocks), wording=read)
            return total.starting_at(max(total.valid_from, regular_from)), least
    return None


def _require_indices_in_limits(formula: Formula) -> None:
    signs = (part for part in formula.tree.walk() if part.is_call("sum", "product"))
    for limit in (limit for sign in signs for limit in sign.args[2:]):
        if free := limit.names() & set(fields.parameters(formula.field)):
            raise limit.fault(
                f"a limit cannot involve the parameter {min(free)}; if that is the index, "
                f'pass variable="{min(free)}"'
            )


def _ended(formula: Formula, least: int) -> tuple[Formula, int]:
    if not is_endless(formula.tree):
        return formula, least
    # In a factorial basis a sum ends where its kernel does, whatever the other factors do there.
    if least >= 0 and (found := as_series(formula)) and not is_endless(found[0].formula.tree):
        tree, first = found[0].formula.tree, max(found[1], least)
    else:
        tree, first = finite_limits(formula.tree, formula.variable, least)
    return replace(formula, tree=tree), first


def _in_a_basis(formula: Formula, least: int) -> Argument | None:
    if least < 0 or (found := as_series(formula)) is None:
        return None
    argument = SeriesArgument(found[0])
    argument = argument.starting_at(max(argument.valid_from, least))
    return reaching_back(argument, least, lambda n: argument.formula(n) is not None)
