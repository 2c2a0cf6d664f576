"""Ways to write a polynomial ``E``, which is 1 at 0, as ``A + B`` for the binomial theorem."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import lru_cache

from ...algebra.fields import Polynomial, Scalar
from ...algebra.index import Index
from ...recurrences.generating.series import index_of, tidy

MAX_PERIOD = 12  # the degree of a binomial that a denominator is widened to


def first_summands(whole: Polynomial, known: Sequence[Polynomial]) -> list[Polynomial]:
    """Choices of ``A`` that may leave simple factors, or those that are ``known`` anyway."""
    found = list(_own_summands(index_of(whole), whole))
    for p in known:
        found += [p**e for e in range(1, whole.degree() // p.degree() + 2)]
    return [a for a in dict.fromkeys(found) if a != whole]


@lru_cache(maxsize=1024)
def _own_summands(index: Index, whole: Polynomial) -> tuple[Polynomial, ...]:
    x, (_, *exponents) = index.gen, whole.exponents()
    found = [whole.truncate(e) for e in exponents]
    found += [whole - whole[e] * x**e for e in exponents]
    if len(exponents) > 1:
        degree, least = exponents[-1], exponents[0]
        for e in range(2, degree // least + 2):
            found.append((1 + whole[least] / e * x**least) ** e)
            if degree % e == 0:
                found += [(1 + r * x ** (degree // e)) ** e for r in _roots(index, whole, e)]
        if degree > 2:
            found += [root**2 for root in _near_square_roots(index, whole)]
    return tuple(map(tidy, found))


def _roots(index: Index, whole: Polynomial, e: int) -> list[Scalar]:
    """The roots of this degree of the leading coefficient."""
    return index.roots(index.gen**e - whole.leading_coefficient())


def _near_square_roots(index: Index, whole: Polynomial) -> Iterator[Polynomial]:
    """Polynomials whose square agrees with the whole in its first terms, and in its last."""
    half = (whole.degree() + 1) // 2
    low = _square_root(whole, half)
    yield from (low.truncate(count) for count in range(2, half + 2))
    if whole.degree() % 2 == 0:
        high = _square_root(whole.reverse() * ~whole.leading_coefficient(), half).reverse(half)
        for r in _roots(index, whole, 2):
            yield from (low.truncate(cut) + r * (high >> cut << cut) for cut in range(1, half + 1))


def _square_root(p: Polynomial, degree: int) -> Polynomial:
    """The series of the root, up to this degree."""
    root = p.parent().one()
    for i in range(1, degree + 1):
        root += (p - root**2)[i] / 2 * p.parent().gen() ** i
    return root


def binomial_multiple(p: Polynomial) -> Polynomial | None:
    """The least multiple of the form ``1 + c*x^d``, if there is a short one."""
    if p.number_of_terms() == 2:
        return p
    x = p.parent().gen()
    power = x ** p.degree() % p
    for degree in range(p.degree() + 1, MAX_PERIOD + 1):
        power = power * x % p
        if power.degree() == 0:
            return 1 - x**degree * ~power[0]
    return None


def radical(p: Polynomial) -> Polynomial:
    """The product of the distinct factors other than ``x``, up to a constant."""
    p = p >> p.valuation()
    return p // p.gcd(p.derivative()) if p.degree() > 1 else p


def indices_for(p: Polynomial) -> int:
    """How many indices the multinomial theorem takes for a power of the polynomial."""
    return int(p.number_of_terms()) - 1
