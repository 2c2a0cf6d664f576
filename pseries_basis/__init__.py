"""
Definite-sum solutions of linear recurrences, with proofs.

EXAMPLES::

    sage: from pseries_basis import *
    sage: s = find_sum("(n+1)^2*a(n+1) = (7*n^2 + 7*n + 2)*a(n) + 8*n^2*a(n-1)", [1, 2]); s
    sum(binomial(n, k)^3, k, 0, n)
    sage: check_proof(s.proof())
    True

This is an independent implementation of A. Jiménez-Pastor and M. Petkovšek, *The
Factorial-Basis Method for Finding Definite-Sum Solutions of Linear Recurrences With Polynomial
Coefficients*, arXiv:2202.05550, together with a search for the kernel.
"""

from . import _sage, _version  # noqa: F401  (Sage must start before anything imports from it)

# isort: split
from .bases.basis import Basis
from .bases.classical import (
    ChebyshevTBasis,
    ChebyshevUBasis,
    GegenbauerBasis,
    HermiteBasis,
    JacobiBasis,
    LaguerreBasis,
    LegendreBasis,
)
from .bases.compatibility import Compatibility
from .bases.factorial import FactorialBasis
from .bases.families import (
    BinomialBasis,
    FallingBasis,
    GeneralizedBinomial,
    PowerBasis,
    ProductBasis,
    QBinomialBasis,
    QPowerBasis,
    SievedBasis,
)
from .bases.order import BesselBasis, ExponentialBasis, FunctionalBasis, OrderBasis
from .bases.orthogonal import OrthoBasis
from .bases.series import Series
from .cli.batch import find_sums_in_batch
from .errors import InputError, InvalidProof, NoSumFound, NotCompatibleError
from .finding.find import find_all_sums, find_sum
from .finding.search.grammar import Grammar
from .finding.solutions import definite_sum_solutions
from .operators.ring import RecurrenceOperator
from .proofs.checker import check_proof
from .proofs.proof import Proof
from .recurrences.recurrence import Recurrence
from .storage import format1 as _format1  # noqa: F401
from .sums.definite_sum import DefiniteSum
from .sums.factoring import OperatorFactors, factor_operator
from .sums.identity import Counterexample, prove_identity
from .sums.second_solution import SecondSolution
from .sums.solutions import Solutions

__version__ = _version.VERSION

__all__ = [
    "Basis",
    "BesselBasis",
    "BinomialBasis",
    "ChebyshevTBasis",
    "ChebyshevUBasis",
    "Compatibility",
    "Counterexample",
    "DefiniteSum",
    "ExponentialBasis",
    "FactorialBasis",
    "FallingBasis",
    "FunctionalBasis",
    "GegenbauerBasis",
    "GeneralizedBinomial",
    "Grammar",
    "HermiteBasis",
    "InputError",
    "InvalidProof",
    "JacobiBasis",
    "LaguerreBasis",
    "LegendreBasis",
    "NoSumFound",
    "NotCompatibleError",
    "OperatorFactors",
    "OrderBasis",
    "OrthoBasis",
    "PowerBasis",
    "ProductBasis",
    "Proof",
    "QBinomialBasis",
    "QPowerBasis",
    "Recurrence",
    "RecurrenceOperator",
    "SecondSolution",
    "Series",
    "SievedBasis",
    "Solutions",
    "check_proof",
    "definite_sum_solutions",
    "factor_operator",
    "find_all_sums",
    "find_sum",
    "find_sums_in_batch",
    "prove_identity",
]
