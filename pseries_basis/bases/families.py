"""The named factorial bases. Each only says what its roots and leading coefficients are."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from math import gcd, lcm

from sage.rings.rational_field import QQ

from ..algebra import fields
from ..algebra.fields import Scalar
from ..algebra.index import Index, common_index, index_over
from ..deadline import timed
from ..errors import InputError
from ..formulas.limits import MAX_SECTIONS
from ..notation.entrance import scalars, whole_number
from ..notation.names import reads_text
from ..notation.printing import scalar_text
from .basis import Basis
from .binomials import Binomial, layout, q_binomials
from .definitions.factorial import FactorialDefinition
from .factorial import FactorialBasis
from .sieved import Sieved


def _parameters(a: object, *others: object) -> tuple[Index, list[Scalar]]:
    field, values = scalars([a, *others])
    if not values[0]:
        raise InputError("the coefficient a of x cannot be zero")
    if "x" in fields.parameters(field):
        raise InputError("x is the variable of the basis, and cannot be a parameter")
    return index_over(field), values


def _name(family: str, *values: object) -> str:
    return f"{family}({', '.join(map(scalar_text, values))})"


class PowerBasis(FactorialBasis):
    """
    The basis ``(a*x + b)^n``.

    EXAMPLES::

        sage: from pseries_basis import *
        sage: PowerBasis(2, 1)[2], PowerBasis().recurrence('Dx'), PowerBasis().recurrence('Q')
        (4*x^2 + 4*x + 1, (n + 1)*Sn, q^n)
    """

    @reads_text
    def __init__(self, a: object = 1, b: object = 0, *, parameters: Iterable[str] = ()) -> None:
        index, (a, b) = _parameters(a, b)
        roots, slopes = Sieved(index, [-b / a]), Sieved(index, [a])
        Basis.__init__(self, FactorialDefinition.of(roots, slopes, _name("PowerBasis", a, b)))


class FallingBasis(FactorialBasis):
    """
    The basis of the products of ``a*x + b - c*i`` over ``i < n``.

    EXAMPLES::

        sage: from pseries_basis import *
        sage: FallingBasis(1, 0, -1)[3].factor()
        x * (x + 1) * (x + 2)
    """

    @reads_text
    def __init__(
        self, a: object = 1, b: object = 0, c: object = 1, *, parameters: Iterable[str] = ()
    ) -> None:
        index, (a, b, c) = _parameters(a, b, c)
        roots, slopes = Sieved(index, [index.ring([-b / a, c / a])]), Sieved(index, [a])
        Basis.__init__(self, FactorialDefinition.of(roots, slopes, _name("FallingBasis", a, b, c)))


class BinomialBasis(FactorialBasis):
    """
    The basis ``binomial(a*x + b, n)``.

    EXAMPLES::

        sage: from pseries_basis import *
        sage: BinomialBasis().recurrence('E'), BinomialBasis().recurrence('x')
        (Sn + 1, n + n*Sni)
    """

    @reads_text
    def __init__(self, a: object = 1, b: object = 0, *, parameters: Iterable[str] = ()) -> None:
        index, (a, b) = _parameters(a, b)
        roots, slopes, *_ = layout(index, [Binomial(a, 0, b, 1, 0)])
        Basis.__init__(self, FactorialDefinition.of(roots, slopes, _name("BinomialBasis", a, b)))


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

    @reads_text
    def __init__(
        self,
        a: object,
        b: object,
        c: object,
        m: object,
        r: object = 0,
        *,
        parameters: Iterable[str] = (),
    ) -> None:
        index, (a, c) = _parameters(a, c)
        b, m, r = whole_number(b, "b"), whole_number(m, "m", 1), whole_number(r, "r")
        if not 0 <= b <= m:
            raise InputError("these binomials lie in a factorial basis only if 0 <= b <= m")
        roots, slopes, *_ = layout(index, [Binomial(a, b, c, m, r)])
        name = _name("GeneralizedBinomial", a, b, c, m, r)
        Basis.__init__(self, FactorialDefinition.of(roots, slopes, name))


class SievedBasis(FactorialBasis):
    """
    A shuffle of factorial bases.

    INPUT:

    - ``bases`` -- the factors
    - ``cycle`` -- which factor advances at each step of a period, counting from 0
    - ``ends``, ``ders`` -- names of endomorphisms and of derivations to check at once. object
      other compatibility is derived when it is asked for.

    EXAMPLES::

        sage: from pseries_basis import *
        sage: factors = [BinomialBasis(), GeneralizedBinomial(1, 1, 0, 2, 0)]
        sage: B = SievedBasis(factors, [1, 0, 1], ends=['E'])
        sage: [B.root_sequence()(i) for i in range(9)]
        [0, 0, -1, 1, 1, -2, 2, 2, -3]
    """

    @reads_text
    def __init__(
        self,
        bases: Sequence[FactorialBasis],
        cycle: Sequence[int],
        ends: Iterable[str] | None = None,
        ders: Iterable[str] | None = None,
        *,
        parameters: Iterable[str] = (),
        timeout: float | None = None,
    ) -> None:
        bases = _factors(bases)
        cycle = [whole_number(i, "an entry of the cycle") for i in cycle]
        if set(cycle) != set(range(len(bases))):
            raise InputError(
                f"the cycle must use each factor, numbered from 0 to {len(bases) - 1}, and no other"
            )
        self._shuffle(bases, cycle, f"SievedBasis({bases}, {cycle})")
        self._check([ends, ders], timeout=timeout)

    def _shuffle(self, factors: list[FactorialBasis], cycle: list[int], name: str) -> None:
        index = common_index(*(factor.definition.index for factor in factors))
        bases = [factor.definition.over(index) for factor in factors]
        # The period repeats until every factor is back in its first section.
        cycle = cycle * lcm(
            *(b.sections // gcd(b.sections, cycle.count(i)) for i, b in enumerate(bases))
        )
        if len(cycle) > MAX_SECTIONS:
            raise InputError(f"{len(cycle)} sections are past the limit of {MAX_SECTIONS}")
        steps = [(i, cycle.count(i), cycle[:j].count(i)) for j, i in enumerate(cycle)]

        def shuffled(parts: list[Sieved]) -> Sieved:
            periods = range(max(len(part.prefix) for part in parts))
            prefix = [parts[i](rate * k + done) for k in periods for i, rate, done in steps]
            return Sieved(index, [parts[i].strided(rate, done) for i, rate, done in steps], prefix)

        roots, slopes = shuffled([b.roots for b in bases]), shuffled([b.slopes for b in bases])
        first = index.field.prod(basis.first for basis in bases)
        Basis.__init__(self, FactorialDefinition.of(roots, slopes, name, first, bases[0].is_q))

    @timed
    def _check(self, lists: list[Iterable[str] | None], *, timeout: float | None) -> None:
        for names in filter(None, lists):
            for name in [names] if isinstance(names, str) else names:
                if not self.definition.read(name).letters():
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

    @reads_text
    def __init__(
        self,
        bases: Sequence[FactorialBasis],
        ends: Iterable[str] | None = None,
        ders: Iterable[str] | None = None,
        *,
        parameters: Iterable[str] = (),
        timeout: float | None = None,
    ) -> None:
        bases = _factors(bases)
        self._shuffle(bases, list(range(len(bases))), f"ProductBasis({bases})")
        self._check([ends, ders], timeout=timeout)


def _factors(bases: object) -> list[FactorialBasis]:
    factors = list(bases) if isinstance(bases, (list, tuple)) else []
    if not factors or not all(isinstance(basis, FactorialBasis) for basis in factors):
        raise InputError("the factors must be a list of factorial bases")
    if len({basis.definition.is_q for basis in factors}) > 1:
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
        Basis.__init__(self, q_binomials(index_over(QQ, True), shift))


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
        roots, slopes = Sieved(index, [0]), Sieved(index, [1])
        Basis.__init__(self, FactorialDefinition.of(roots, slopes, "QPowerBasis()", is_q=True))
