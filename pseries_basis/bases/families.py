"""The named factorial bases. Each only says what its roots and leading coefficients are."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from math import gcd, lcm
from typing import Any

from sage.rings.rational_field import QQ

from ..algebra import fields
from ..algebra.fields import Scalar
from ..algebra.index import Index, common_index, index_over
from ..errors import InputError
from ..formulas.limits import MAX_SECTIONS
from ..notation.entrance import scalars, whole_number
from ..notation.printing import scalar_text
from .binomials import Binomial, layout
from .factorial import FactorialBasis
from .sieved import Sieved


def _parameters(a: Any, *others: Any) -> tuple[Index, list[Scalar]]:
    field, values = scalars([a, *others])
    if not values[0]:
        raise InputError("the coefficient a of x cannot be zero")
    if "x" in fields.parameters(field):
        raise InputError("x is the variable of the basis, and cannot be a parameter")
    return index_over(field), values


def _name(family: str, *values: Any) -> str:
    return f"{family}({', '.join(map(scalar_text, values))})"


class PowerBasis(FactorialBasis):
    """
    The basis ``(a*x + b)^n``.

    EXAMPLES::

        sage: from pseries_basis import *
        sage: PowerBasis(2, 1)[2], PowerBasis().recurrence('Dx'), PowerBasis().recurrence('Q')
        (4*x^2 + 4*x + 1, (n + 1)*Sn, q^n)
    """

    def __init__(self, a: Any = 1, b: Any = 0) -> None:
        index, (a, b) = _parameters(a, b)
        roots, slopes = Sieved(index, [-b / a]), Sieved(index, [a])
        self._define(roots, slopes, index.field.one(), False, _name("PowerBasis", a, b))


class FallingBasis(FactorialBasis):
    """
    The basis of the products of ``a*x + b - c*i`` over ``i < n``.

    EXAMPLES::

        sage: from pseries_basis import *
        sage: FallingBasis(1, 0, -1)[3].factor()
        x * (x + 1) * (x + 2)
    """

    def __init__(self, a: Any = 1, b: Any = 0, c: Any = 1) -> None:
        index, (a, b, c) = _parameters(a, b, c)
        roots, slopes = Sieved(index, [index.ring([-b / a, c / a])]), Sieved(index, [a])
        self._define(roots, slopes, index.field.one(), False, _name("FallingBasis", a, b, c))


class BinomialBasis(FactorialBasis):
    """
    The basis ``binomial(a*x + b, n)``.

    EXAMPLES::

        sage: from pseries_basis import *
        sage: BinomialBasis().recurrence('E'), BinomialBasis().recurrence('x')
        (Sn + 1, n + n*Sni)
    """

    def __init__(self, a: Any = 1, b: Any = 0) -> None:
        index, (a, b) = _parameters(a, b)
        roots, slopes, *_ = layout(index, [Binomial(a, 0, b, 1, 0)])
        self._define(roots, slopes, index.field.one(), False, _name("BinomialBasis", a, b))


class GeneralizedBinomial(FactorialBasis):
    """
    The basis whose element of index ``m*n + r`` is ``binomial(a*x + b*n + c, m*n + r)``.

    It exists when ``b`` is an integer from 0 to ``m``. It is compatible with ``E`` when ``a``
    is an integer, and either ``a > 0`` and ``b < m``, or ``a < 0`` and ``b > 0``.

    EXAMPLES::

        sage: from pseries_basis import *
        sage: GeneralizedBinomial(1, 1, 0, 2, 0)[4].factor()
        (1/24) * (x - 1) * x * (x + 1) * (x + 2)
    """

    def __init__(self, a: Any, b: Any, c: Any, m: Any, r: Any = 0) -> None:
        index, (a, c) = _parameters(a, c)
        b, m, r = whole_number(b, "b"), whole_number(m, "m", 1), whole_number(r, "r")
        if not 0 <= b <= m:
            raise InputError("these binomials lie in a factorial basis only if 0 <= b <= m")
        roots, slopes, *_ = layout(index, [Binomial(a, b, c, m, r)])
        name = _name("GeneralizedBinomial", a, b, c, m, r)
        self._define(roots, slopes, index.field.one(), False, name)


class SievedBasis(FactorialBasis):
    """
    A shuffle of factorial bases.

    INPUT:

    - ``bases`` -- the factors
    - ``cycle`` -- which factor advances at each step of a period, counting from 0
    - ``ends``, ``ders`` -- names of endomorphisms and of derivations to check at once. Any
      other compatibility is derived when it is asked for.

    EXAMPLES::

        sage: from pseries_basis import *
        sage: factors = [BinomialBasis(), GeneralizedBinomial(1, 1, 0, 2, 0)]
        sage: B = SievedBasis(factors, [1, 0, 1], ends=['E'])
        sage: [B.root_sequence()(i) for i in range(9)]
        [0, 0, -1, 1, 1, -2, 2, 2, -3]
    """

    def __init__(
        self,
        bases: Sequence[FactorialBasis],
        cycle: Sequence[int],
        ends: Iterable[str] | None = None,
        ders: Iterable[str] | None = None,
    ) -> None:
        bases = _factors(bases)
        cycle = [whole_number(i, "an entry of the cycle") for i in cycle]
        if set(cycle) != set(range(len(bases))):
            raise InputError(
                f"the cycle must use each factor, numbered from 0 to {len(bases) - 1}, and no other"
            )
        self._shuffle(bases, cycle, f"SievedBasis({bases}, {cycle})", [ends, ders])

    def _shuffle(
        self, bases: list[FactorialBasis], cycle: list[int], name: str, checks: list[Any]
    ) -> None:
        index = common_index(*(basis._index for basis in bases))
        bases = [basis._over(index) for basis in bases]
        # The period repeats until every factor is back in its first section.
        cycle = cycle * lcm(
            *(b._sections // gcd(b._sections, cycle.count(i)) for i, b in enumerate(bases))
        )
        if len(cycle) > MAX_SECTIONS:
            raise InputError(f"{len(cycle)} sections are past the limit of {MAX_SECTIONS}")
        steps = [(i, cycle.count(i), cycle[:j].count(i)) for j, i in enumerate(cycle)]

        def shuffled(parts: list[Sieved]) -> Sieved:
            periods = range(max(len(part.prefix) for part in parts))
            prefix = [parts[i](rate * k + done) for k in periods for i, rate, done in steps]
            return Sieved(index, [parts[i].strided(rate, done) for i, rate, done in steps], prefix)

        roots, slopes = shuffled([b._roots for b in bases]), shuffled([b._slopes for b in bases])
        first = index.field.prod(basis._first for basis in bases)
        self._define(roots, slopes, first, bases[0]._is_q, name)
        for names in filter(None, checks):
            for operator in [names] if isinstance(names, str) else names:
                self._check_named(operator)

    def _check_named(self, name: str) -> None:
        if not self._read(name).letters():
            raise InputError(f"{name!r} names no operator; use 'E', 'E^(h)', 'Q' or 'Dx'")
        self.compatibility(name)


class ProductBasis(SievedBasis):
    """
    The shuffle in which the factors advance in turn. Its element ``m*k`` is their product at ``k``.

    EXAMPLES::

        sage: from pseries_basis import *
        sage: ProductBasis([BinomialBasis(), BinomialBasis()], ends=['E'])[:4]
        [1, x, x^2, 1/2*x^3 - 1/2*x^2]
        sage: ProductBasis([PowerBasis(), PowerBasis(1, -1)], ders=['Dx']).compatibility('Dx')
        (2, 0)-compatibility in 2 sections
    """

    def __init__(
        self,
        bases: Sequence[FactorialBasis],
        ends: Iterable[str] | None = None,
        ders: Iterable[str] | None = None,
    ) -> None:
        bases = _factors(bases)
        self._shuffle(bases, list(range(len(bases))), f"ProductBasis({bases})", [ends, ders])


def _factors(bases: Any) -> list[FactorialBasis]:
    factors = list(bases) if isinstance(bases, (list, tuple)) else []
    if not factors or not all(isinstance(basis, FactorialBasis) for basis in factors):
        raise InputError("the factors must be a list of factorial bases")
    if len({basis._is_q for basis in factors}) > 1:
        raise InputError("a q-basis cannot be shuffled with an ordinary basis")
    return factors


class QBinomialBasis(FactorialBasis):
    """
    The Gaussian binomial coefficients ``[n + shift, k]``, as polynomials in ``q_n = q^n``.

    EXAMPLES::

        sage: from pseries_basis import *
        sage: B = QBinomialBasis()
        sage: B.recurrence('E')
        Sn + q^n
        sage: B.series([0, 0, 1])(4)
        q^4 + q^3 + 2*q^2 + q + 1
    """

    def __init__(self, shift: int = 0) -> None:
        shift = whole_number(shift, "the shift")
        index = index_over(QQ, True)
        root = index.gen * index.point(-shift)
        roots, slopes = Sieved(index, [root]), Sieved(index, [~root / (index.shift(index.gen) - 1)])
        name = f"QBinomialBasis({shift or ''})"
        self._define(roots, slopes, index.field.one(), True, name)


class QPowerBasis(FactorialBasis):
    """
    The powers ``q^(n*k)``, as polynomials in ``q_n = q^n``.

    EXAMPLES::

        sage: from pseries_basis import *
        sage: QPowerBasis()[3], QPowerBasis().recurrence("E - q^n")
        (q_n^3, q^n - Sni)
    """

    def __init__(self) -> None:
        index = index_over(QQ, True)
        self._define(
            Sieved(index, [0]), Sieved(index, [1]), index.field.one(), True, "QPowerBasis()"
        )
