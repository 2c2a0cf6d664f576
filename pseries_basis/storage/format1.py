"""
Pickles of format 1 name private modules and classes, and hold their attributes.

This keeps those names loadable, and turns the attributes into today's.
"""

from __future__ import annotations

import sys
from types import ModuleType
from typing import Any

from ..algebra.index import Index, index_over
from ..bases.blocks.block import Block, Piece
from ..bases.blocks.block_sum import BlockSum
from ..bases.blocks.solution_space import Solution, Tails
from ..bases.writing.writer import TermText, formula_of
from ..finding.search.grammar import Grammar
from ..formulas.formula import Formula
from ..formulas.tree import Node
from ..proofs.proof import Proof
from ..proofs.series.argument import SeriesArgument
from ..proofs.series.data import SeriesProof, Tail
from ..proofs.series.evidence import SeriesEvidence
from ..sums.claim import Claim
from ..sums.definite_sum import DefiniteSum
from ..sums.second_solution import SecondSolution

State = dict[str, Any]


class _Formula:
    """Its terms were text, and it did not know its field."""

    def over(self, index: Index) -> Formula:
        state = vars(self)
        return formula_of(state["terms"], index, state["variable"], state["sequences"])


class _Derivation(SeriesEvidence):
    def __setstate__(self, state: State) -> None:
        object.__setattr__(self, "__class__", SeriesEvidence)
        vars(self).update(state, formula=state["formula"].over(state["index"]))


class _Piece(Piece):
    def __setstate__(self, state: State) -> None:
        inner = state["inner"]
        object.__setattr__(self, "__class__", Piece)
        vars(self).update(state, inner=(getattr(inner, "claim", None) and _total(inner)) or inner)


def _total(found: Any) -> BlockSum:
    return found.claim.argument.total


def _restore_sum(self: DefiniteSum, state: State) -> None:
    if "_claim" in state:
        return DefiniteSum.__init__(self, state["_claim"])
    wording = state.get("_formula") and state["_formula"].over(state["_index"])
    starts = state["_regular_from"], state["valid_from"]
    total = BlockSum(state["_blocks"], state["formal"], *starts, wording)
    is_conjecture = not (state["proved"] or state["formal"])
    found = state["_equation"], state["_target"], is_conjecture, state["_remark"]
    DefiniteSum.__init__(self, Claim(SeriesArgument(total), *found, state.get("_typed_from")))


DefiniteSum.__setstate__ = _restore_sum

_MODULES: dict[str, dict[str, object]] = {
    "operators.index": {"index_over": index_over},
    "operators.syntax": {"Node": Node},
    "sums.block": {"Block": Block, "Piece": _Piece},
    "sums.formula.writer": {"Formula": _Formula, "FormulaTerm": TermText},
    "sums.proofs.proof": {
        "Derivation": _Derivation,
        "Proof": Proof,
        "SeriesProof": SeriesProof,
        "Tail": Tail,
    },
    "sums.reduction": {"SecondSolution": SecondSolution},
    "sums.search.grammar": {"Grammar": Grammar},
    "sums.space": {"Solution": Solution, "Tails": Tails},
}

for _name, _contents in _MODULES.items():
    _module = ModuleType(f"pseries_basis.{_name}")
    vars(_module).update(_contents)
    sys.modules[_module.__name__] = _module
