"""
The tag under which each class is stored.

Tags, and the names of the parts under them, are the format: a class may move or be renamed, but
they stay. A new field of a dataclass needs a default, so that earlier pickles load.
"""

from __future__ import annotations

import dataclasses
from collections.abc import Callable, Mapping
from pickle import UnpicklingError
from typing import NamedTuple

from .. import errors
from ..algebra.index import Index, QIndex, index_over
from ..bases import classical, coefficients, families
from ..bases.basis import Basis, new_basis
from ..bases.blocks.as_series import BlockCoefficients
from ..bases.blocks.block import Block, Piece
from ..bases.blocks.block_sum import BlockSum
from ..bases.blocks.solution_space import CoefficientSequence, TailBasis
from ..bases.blocks.uncoupling import UncoupledOperators
from ..bases.compatibility import Alpha, Compatibility, rule_of
from ..bases.definitions.factorial import FactorialDefinition
from ..bases.definitions.order import BesselDefinition, Expansion, GivenDefinition, PowersDefinition
from ..bases.definitions.orthogonal import OrthogonalDefinition
from ..bases.factorial import FactorialBasis, LeadingCoefficients, RootSequence
from ..bases.inversion import Inverted
from ..bases.order import BesselBasis, ExponentialBasis, FunctionalBasis, OrderBasis
from ..bases.orthogonal import OrthoBasis
from ..bases.rule import Rule
from ..bases.series import Series
from ..bases.sieved import Sieved
from ..deadline import TooLarge
from ..finding.search.grammar import Grammar
from ..formulas.formula import Formula
from ..formulas.tree import Node
from ..operators.ore import Style
from ..operators.ring import OperatorRing, RecurrenceOperator
from ..proofs.composite import rules
from ..proofs.composite.argument import CompositeArgument
from ..proofs.composite.evidence import CompositeEvidence
from ..proofs.generating import chain
from ..proofs.generating.argument import GeneratingArgument
from ..proofs.generating.evidence import GeneratingEvidence
from ..proofs.generating.expansion import Copy
from ..proofs.generating.implicit import Implicit
from ..proofs.generating.jacobi import Jacobi
from ..proofs.generating.part import Part, Placed
from ..proofs.proof import Proof
from ..proofs.series.argument import SeriesArgument, shown_formula
from ..proofs.series.data import SeriesProof, Tail
from ..proofs.series.evidence import SeriesEvidence
from ..proofs.telescoping import cells, pieces, ratios, steps, terms
from ..proofs.telescoping.arguments import NotLinear, NoValue
from ..proofs.telescoping.evidence import TelescopedEvidence
from ..recurrences.definition import Definition
from ..recurrences.equation import Equation, TypedSide
from ..recurrences.generating.series import Weight
from ..recurrences.recurrence import Recurrence
from ..recurrences.term import Core, Term, TermSum
from ..summation.argument import SummedArgument
from ..summation.telescoper import NoTelescoper
from ..sums.claim import Claim
from ..sums.definite_sum import DefiniteSum
from ..sums.factoring import OperatorFactors
from ..sums.identity import Counterexample
from ..sums.second_solution import SecondSolution
from ..sums.solutions import Solutions
from .rings import Plain

Parts = Mapping[str, Plain]


class Kind(NamedTuple):
    tag: str
    cls: type
    parts: Callable[[Plain], Parts]
    build: Callable[[Parts], object]


def _made_from(
    tag: str,
    cls: type,
    names: str,
    values: Callable[[Plain], tuple[object, ...]] | None = None,
    make: Callable[..., object] | None = None,
) -> Kind:
    """A class whose constructor takes these parts in order; by default they are attributes."""
    listed = names.split()

    def parts(value: object) -> Parts:
        return dict(zip(listed, values(value) if values else (getattr(value, n) for n in listed)))

    return Kind(
        tag, cls, parts, lambda found: (make or cls)(*(found[n] for n in listed if n in found))
    )


def _record(tag: str, cls: type) -> Kind:
    """A frozen dataclass or a named tuple, by its fields. What it has cached is left out."""
    if dataclasses.is_dataclass(cls):
        names = [field.name for field in dataclasses.fields(cls) if field.init]
    else:
        names = list(vars(cls)["_fields"])

    def build(parts: Parts) -> object:
        if unknown := parts.keys() - names:
            raise UnpicklingError(
                f"this object holds a {tag!r} with the part {min(unknown)!r}, which only a later "
                "release of pseries_basis knows: upgrade the package"
            )
        return cls(**parts)

    return Kind(tag, cls, lambda value: {name: getattr(value, name) for name in names}, build)


def _basis(tag: str, cls: type[Basis]) -> Kind:
    return _made_from(tag, cls, "definition", make=lambda definition: new_basis(definition, cls))


def _error(tag: str, cls: type[Exception]) -> Kind:
    def make(arguments: tuple[object, ...], attributes: Parts) -> Exception:
        error = cls.__new__(cls, *arguments)
        vars(error).update(attributes)
        return error

    return _made_from(tag, cls, "arguments attributes", lambda e: (e.args, vars(e)), make)


def _with_its_formula(total: BlockSum) -> tuple[object, ...]:
    """A formula that has been shown stays as it is, whatever a later release would write."""
    wording = shown_formula(total) if "formula" in vars(total) else total.wording
    return total.blocks, total.formal, total.regular_from, total.valid_from, wording


def _compatibility(found: Compatibility) -> tuple[object, ...]:
    rule = rule_of(found.alpha)
    return *found[:3], found.alpha if rule is None else Alpha(rule)


_RECORDS: dict[str, type] = {
    "node": Node,
    "formula": Formula,
    "term": Term,
    "typed side": TypedSide,
    "equation": Equation,
    "sequence": Definition,
    # Bases and series.
    "factorial elements": FactorialDefinition,
    "orthogonal elements": OrthogonalDefinition,
    "given elements": GivenDefinition,
    "power elements": PowersDefinition,
    "Bessel elements": BesselDefinition,
    "leading coefficients": LeadingCoefficients,
    "root sequence": RootSequence,
    "alpha": Alpha,
    "listed coefficients": coefficients.Listed,
    "tabulated coefficients": coefficients.Tabulated,
    "total of series": coefficients.Total,
    "multiple of a series": coefficients.Multiple,
    "product of series": coefficients.Product,
    "image of a series": coefficients.Applied,
    "section of a series": coefficients.Section,
    "interlacing of series": coefficients.Interlacing,
    "expansion of a sequence": Inverted,
    "expansion of a function": Expansion,
    "coefficients of a block": BlockCoefficients,
    "coefficient sequence": CoefficientSequence,
    "basis of tails": TailBasis,
    "uncoupled operators": UncoupledOperators,
    "piece": Piece,
    "block": Block,
    # Arguments and evidence.
    "series argument": SeriesArgument,
    "series evidence": SeriesEvidence,
    "series proof": SeriesProof,
    "tail": Tail,
    "composite argument": CompositeArgument,
    "composite evidence": CompositeEvidence,
    "total": rules.Total,
    "product": rules.Product,
    "partial sums": rules.PartialSums,
    "interlacing": rules.Interlacing,
    "summed argument": SummedArgument,
    "telescoped evidence": TelescopedEvidence,
    "step of telescoping": steps.Step,
    "total of sums": pieces.Total,
    "sum over a cell": pieces.Piece,
    "cell": cells.Cell,
    "summand": terms.Term,
    "factored ratio": ratios.Ratio,
    "generating argument": GeneratingArgument,
    "generating evidence": GeneratingEvidence,
    "sum of a coefficient": Part,
    "placed copy": Placed,
    "copy of an expansion": Copy,
    "chain of series": chain.Chain,
    "standard series": chain.Step,
    "implicit series": Implicit,
    "Jacobi series": Jacobi,
    "weight": Weight,
    # Results.
    "claim": Claim,
    "proof": Proof,
    "counterexample": Counterexample,
    "operator factors": OperatorFactors,
    "grammar": Grammar,
    "second solution": SecondSolution,
}

_BASES: dict[str, type[Basis]] = {
    "factorial basis": FactorialBasis,
    "power basis": families.PowerBasis,
    "falling basis": families.FallingBasis,
    "binomial basis": families.BinomialBasis,
    "generalized binomial basis": families.GeneralizedBinomial,
    "sieved basis": families.SievedBasis,
    "product basis": families.ProductBasis,
    "q-binomial basis": families.QBinomialBasis,
    "q-power basis": families.QPowerBasis,
    "orthogonal basis": OrthoBasis,
    "Hermite basis": classical.HermiteBasis,
    "Laguerre basis": classical.LaguerreBasis,
    "Jacobi basis": classical.JacobiBasis,
    "Gegenbauer basis": classical.GegenbauerBasis,
    "Legendre basis": classical.LegendreBasis,
    "Chebyshev T basis": classical.ChebyshevTBasis,
    "Chebyshev U basis": classical.ChebyshevUBasis,
    "order basis": OrderBasis,
    "functional basis": FunctionalBasis,
    "exponential basis": ExponentialBasis,
    "Bessel basis": BesselBasis,
}

_ERRORS: dict[str, type[Exception]] = {
    "input error": errors.InputError,
    "not compatible": errors.NotCompatibleError,
    "no sum found": errors.NoSumFound,
    "too few terms": errors.TooFewTerms,
    "search interrupted": errors.SearchInterrupted,
    "invalid proof": errors.InvalidProof,
    "no value": NoValue,
    "not linear": NotLinear,
    "no telescoper": NoTelescoper,
    "too large": TooLarge,
}

KINDS = [
    *(_record(tag, cls) for tag, cls in _RECORDS.items()),
    *(_basis(tag, cls) for tag, cls in _BASES.items()),
    *(_error(tag, cls) for tag, cls in _ERRORS.items()),
    _made_from("index", Index, "field is_q variable", make=index_over),
    _made_from("q-index", QIndex, "field is_q variable", make=index_over),
    _made_from("operator ring", OperatorRing, "index"),
    _made_from(
        "operator",
        RecurrenceOperator,
        "ring terms",
        lambda operator: (operator.parent(), operator.dict()),
        lambda ring, terms: ring.from_terms(terms),
    ),
    # An Ore algebra that was defined by lambdas cannot be pickled, so only its names are kept.
    _made_from("ore style", Style, "variable generator"),
    _made_from("core", Core, "index constant factors"),
    _made_from("total of terms", TermSum, "index terms"),
    _made_from("recurrence", Recurrence, "definition"),
    _made_from("sieved", Sieved, "index formulas prefix"),
    _made_from("rule", Rule, "index sections rows exceptions"),
    _made_from("compatibility", Compatibility, "below above sections alpha", _compatibility),
    _made_from(
        "series",
        Series,
        "basis coefficients",
        lambda series: (series.parent(), series.definition),
        lambda basis, definition: basis.element_class(basis, definition),
    ),
    _made_from(
        "total of blocks",
        BlockSum,
        "blocks formal regular_from valid_from wording",
        _with_its_formula,
    ),
    _made_from("definite sum", DefiniteSum, "claim"),
    _made_from(
        "solutions",
        Solutions,
        "sums series recurrences searched equation particular is_inhomogeneous",
        lambda solutions: (list(solutions), *vars(solutions.circumstances).values()),
    ),
]
