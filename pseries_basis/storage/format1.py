"""
Pickles of format 1 name the modules and classes of release 0.1, and hold their attributes.

This keeps those names loadable, and turns the attributes into today's objects. A pickle is read
from the inside out, so the parts of an object have been converted by the time it is.
"""

from __future__ import annotations

import sys
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from importlib import import_module
from types import ModuleType, SimpleNamespace

from sage.structure.element import ModuleElement

from ..algebra.fields import Scalar
from ..algebra.index import Index, index_over
from ..bases import coefficients
from ..bases.basis import Basis, new_basis
from ..bases.blocks.as_series import BlockCoefficients
from ..bases.blocks.block import Block, Piece
from ..bases.blocks.block_sum import BlockSum
from ..bases.blocks.solution_space import CoefficientSequence, TailBasis
from ..bases.coefficients import Coefficients
from ..bases.definitions.base import BasisDefinition
from ..bases.definitions.factorial import FactorialDefinition
from ..bases.definitions.order import BesselDefinition, Expansion, GivenDefinition, PowersDefinition
from ..bases.definitions.orthogonal import OrthogonalDefinition
from ..bases.factorial import FactorialBasis
from ..bases.inversion import Inverted
from ..bases.order import BesselBasis, FunctionalBasis
from ..bases.orthogonal import OrthoBasis
from ..bases.rule import Rule
from ..bases.series import Series
from ..finding.search.grammar import Grammar
from ..formulas.formula import Formula
from ..formulas.tree import Node
from ..notation.parser import parse
from ..proofs.proof import Proof
from ..proofs.series.argument import SeriesArgument
from ..proofs.series.data import SeriesProof, Tail
from ..proofs.series.evidence import SeriesEvidence
from ..recurrences.definition import Definition
from ..recurrences.recurrence import Recurrence
from ..sums.claim import Claim
from ..sums.definite_sum import DefiniteSum
from ..sums.proving import as_printed
from ..sums.second_solution import SecondSolution
from ..sums.solutions import Solutions

Old = SimpleNamespace  # the stored attributes of an object, without their underscores


def _attributes(state: Mapping[str, object]) -> Old:
    return Old(**{name.lstrip("_"): value for name, value in state.items()})


def _becomes(cls: type, convert: Callable[[Old], object]) -> type:
    """A stand-in for a class that is gone. Given its attributes, an instance turns into today's."""

    class StandIn(cls):
        def __setstate__(self, state: Mapping[str, object]) -> None:
            self.__dict__.update(vars(convert(_attributes(state))))
            object.__setattr__(self, "__class__", cls)

    return StandIn


def _restored(cls: type, marker: str, convert: Callable[[Old], object]) -> None:
    """For a class that has kept its name. Only in format 1 has it the attribute ``marker``."""

    def __setstate__(self: object, state: Mapping[str, object]) -> None:
        vars(self).update(vars(convert(_attributes(state))) if marker in state else state)

    cls.__setstate__ = __setstate__  # type: ignore[attr-defined]


# Bases and series.


def _basis(
    data: Sequence[Scalar],
    name: str,
    taught: Mapping[str, Rule],
    spelling: str = "",
    sections: int = 0,
) -> Basis:
    family, first, *rest = data
    definition: BasisDefinition
    if family is FactorialBasis:
        slopes, constant, is_q = rest
        definition = FactorialDefinition.of(first, slopes, name, constant, is_q)
    elif family is OrthoBasis:
        definition = OrthogonalDefinition(first.index, (first, *rest), name=name)
    elif family is BesselBasis:
        definition = BesselDefinition(first, name=name)
    else:
        kind = PowersDefinition if family is FunctionalBasis else GivenDefinition
        definition = kind(first, rest[0], name=name)
    spelling, sections = spelling or definition.spelling, sections or definition.sections
    return new_basis(replace(definition, taught=taught, spelling=spelling, sections=sections))


def _tabulated(basis: BasisDefinition, function: Callable[[int], object]) -> Coefficients:
    block = getattr(function, "__self__", None)
    if isinstance(block, Block):
        return BlockCoefficients(basis, block)
    return coefficients.Tabulated(basis, function)


# A series named a function and its arguments. Those now take the basis in place of a count.
_RECIPES: dict[str, Callable[..., Coefficients]] = {
    "listed": coefficients.Listed,
    "tabulated": _tabulated,
    "copied": lambda basis, source: coefficients.Total(basis, (source,)),
    "_total": lambda basis, *parts: coefficients.Total(basis, parts),
    "_multiple": coefficients.Multiple,
    "_product": coefficients.Product,
    "_image": coefficients.Applied,
    "_section": coefficients.Section,
    "_interlacing": lambda basis, *parts: coefficients.Interlacing(basis, parts),
}


def _restore_series(self: Series, state: tuple[Basis, Mapping[str, object]]) -> None:
    basis, old = state[0], _attributes(state[1])
    arguments = [a.definition if isinstance(a, Series) else a for a in old.args]
    ModuleElement.__init__(self, basis)
    self.definition = old.recipe(basis.definition, *arguments)


def _leading(self: FactorialBasis, i: int) -> Scalar:
    return self.cn()(i)


def _root(self: FactorialBasis, i: int) -> Scalar:
    return self.root_sequence()(i)


def _tails(old: Old) -> TailBasis:
    return TailBasis(old.index, old.rows, tuple(old.starts))


# Sums and proofs.


class _Formula:
    """A formula. Its terms were text, and only its owner knew its field."""

    def formula(self, index: Index) -> Formula:
        old = _attributes(vars(self))
        texts = []
        for summand, limits in old.terms:
            text = summand
            for variable, low, high in reversed(limits):
                text = f"sum({text}, {variable}, {low}, {high})"
            texts.append(text)
        tree = parse(" + ".join(texts).replace("+ -", "- ") or "0", old.sequences)
        return Formula(tree, index.field, old.variable, tuple(old.sequences.items()))


class _Term(tuple[str, tuple[tuple[str, str, str], ...]]):
    def __new__(cls, *parts: object) -> _Term:
        return tuple.__new__(cls, parts)


def _piece(old: Old) -> Piece:
    is_sum = isinstance(old.inner, DefiniteSum)
    inner = old.inner.claim.argument.total if is_sum else old.inner
    return Piece(old.section, old.term, old.start, inner)


def _block(old: Old) -> Block:
    frame = old.prefactor, old.shift, old.origin, old.operator
    return Block(old.basis.definition, old.pieces, old.corrections, *frame)


def _sum(old: Old) -> DefiniteSum:
    wording = old.formula.formula(old.index) if hasattr(old, "formula") else None
    total = BlockSum(old.blocks, old.formal, old.regular_from, old.valid_from, wording)
    return DefiniteSum(
        Claim(
            SeriesArgument(total),
            equation=old.equation,
            target=old.target,
            is_conjecture=not (old.proved or old.formal),
            remark=old.remark,
            typed_from=getattr(old, "typed_from", None),
        )
    )


def _evidence(old: Old) -> object:
    """The checker no longer trusts a printer, so the formula gains evidence of its own."""
    starts = old.regular_from, old.recurrence, old.valid_from
    formula = old.formula.formula(old.index)
    return as_printed(SeriesEvidence(old.index, formula, old.series, *starts))


def _recurrence(old: Old) -> Recurrence:
    return Recurrence(Definition(old.equation, old.given, old.offset, old.holds_from))


def _restore_solutions(self: Solutions, state: Mapping[str, object]) -> None:
    """The sums are in the list already. Only they and the particular one knew the equation."""
    old = _attributes(state)
    knowing = [old.particular] if old.inhomogeneous else self
    equation = next((s.claim.equation for s in knowing if s is not None), None)
    parts = old.series, old.recurrences, old.searched, equation, old.particular, old.inhomogeneous
    vars(self).update(vars(Solutions([], *parts)))


_NAMES: dict[str, Mapping[str, object]] = {
    "bases.basis": {"restore": _basis},
    "bases.order": {"_expansion": lambda basis, _, text: Expansion(basis, text)},
    "bases.sequences": {"inverted": lambda basis, _, sequence: Inverted(basis, sequence)},
    "bases.series": _RECIPES,
    "operators.index": {"index_over": index_over},
    "operators.syntax": {"Node": Node},
    "sums.block": {"Block": _becomes(Block, _block), "Piece": _becomes(Piece, _piece)},
    "sums.formula.writer": {"Formula": _Formula, "FormulaTerm": _Term},
    "sums.proofs.proof": {
        "Derivation": _becomes(SeriesEvidence, _evidence),
        "Proof": Proof,
        "SeriesProof": SeriesProof,
        "Tail": Tail,
    },
    "sums.reduction": {"SecondSolution": SecondSolution},
    "sums.search.grammar": {"Grammar": Grammar},
    "sums.space": {
        "Solution": CoefficientSequence,
        "Tails": _becomes(TailBasis, _tails),
    },
}


def _module(name: str) -> ModuleType:
    """The module of this name; an empty one if it is gone."""
    if name not in sys.modules:
        _module(name.rpartition(".")[0])
        try:
            import_module(name)
        except ModuleNotFoundError:
            sys.modules[name] = ModuleType(name)
    return sys.modules[name]


def install() -> None:
    """Make the names of format 1 loadable."""
    package = __name__.partition(".")[0]
    for name, contents in _NAMES.items():
        vars(_module(f"{package}.{name}")).update(contents)
    _restored(Recurrence, "_equation", _recurrence)
    _restored(DefiniteSum, "_blocks", _sum)
    Solutions.__setstate__ = _restore_solutions  # type: ignore[attr-defined]
    _restored(
        SecondSolution, "_first", lambda z: SecondSolution(z.first, z.casoratian, z.valid_from)
    )
    Series.__setstate__ = _restore_series
    for method in (_leading, _root):  # what cn() and root_sequence() returned
        setattr(FactorialBasis, method.__name__, method)
