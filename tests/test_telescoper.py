"""The solver of creative telescoping, against the identity that it claims."""

import random
from itertools import count

import pytest
from sage.misc.misc_c import prod
from sage.rings.integer_ring import ZZ
from sage.rings.number_field.number_field import QuadraticField
from sage.rings.polynomial.polynomial_ring_constructor import PolynomialRing
from sage.rings.rational_field import QQ

from pseries_basis.proofs.telescoping.ratios import Ratio, as_factor
from pseries_basis.summation.solver.lifting import lifted_kernel
from pseries_basis.summation.telescoper import NoTelescoper, Telescoper

F = PolynomialRing(QQ, "n, k, a, b").fraction_field()
n, k, a, b = F.gens()
ONE, ZERO = F.one(), F.zero()


def ahead(f, name="k", steps=1):
    ring = f.parent().ring()
    moved = {ring(name): ring(name) + steps}
    return f.numerator().subs(moved) / f.denominator().subs(moved)


def telescope(shift, vectors, k, n=None):
    """The solver on fractions."""

    def ratios(row):
        return [Ratio(f.numerator()) * as_factor(f.denominator()) ** -1 for f in row]

    found = Telescoper(list(map(ratios, shift)), k).first_relation(map(ratios, vectors), n)
    field = shift[0][0].parent()
    return found and found._replace(
        certificate=tuple(field(g.numerator(), g.denominator()) for g in found.certificate)
    )


def difference(shift, g):
    return [sum(ahead(x) * m for x, m in zip(g, column)) - y for column, y in zip(zip(*shift), g)]


def shifts_in_n(ratio, vector):
    for _ in count():
        yield vector
        vector = [ahead(f, "n") * ratio for f in vector]


def checked(shift, vectors, n=None):
    seen = []
    found = telescope(shift, (seen.append(v) or v for v in vectors), "k", n)
    assert len(seen) == len(found.coefficients) and found.coefficients[-1]
    assert not any(c.degree(c.parent()("k")) > 0 for c in found.coefficients)
    total = [sum(c * f for c, f in zip(found.coefficients, column)) for column in zip(*seen)]
    assert total == difference(shift, found.certificate)
    return found


@pytest.mark.parametrize("p", range(1, 7))
def test_powers_of_binomials_have_the_known_order(p):
    vectors = shifts_in_n(((n + 1) / (n + 1 - k)) ** p, [ONE])
    found = checked([[((n - k) / (k + 1)) ** p]], vectors, "n")
    assert len(found.coefficients) - 1 == (p + 1) // 2


def test_vandermonde():
    ratio = (a - k) * (n - k) / ((k + 1) * (b - n + k + 1))
    found = checked([[ratio]], shifts_in_n((b - n + k) / (n + 1 - k), [ONE]), "n")
    assert found.coefficients == (n - a - b, n + 1)


def test_gosper_decides():
    assert checked([[k + 1]], [[k]]).certificate == (1,)
    assert telescope([[k + 1]], [[ONE]], "k") is None
    assert telescope([[ONE]], [[1 / k]], "k") is None
    assert checked([[ONE]], [[1 / (k * (k + 9))]]).coefficients == (1,)
    assert checked([[k + 1]], [[ZERO]]).certificate == (0,)


def test_a_certificate_of_exceptional_degree():
    # The leading terms cancel at degree 8, far above that of the summand.
    assert checked([[(k + a) * (k - a) / (k + 4) ** 2]], [[ONE], [1 / (k + 3)]])
    shift = [[(k + a) / (k + a + 8)]]
    assert checked(shift, [difference(shift, [prod(k + a + i for i in range(7)) * k])])


SHIFTS = {
    "term": [[(2 * k + n) * (k - 3) / ((k + 1) * (2 * k + n + 5))]],
    "harmonic": [[ONE, 1 / (k + 1)], [ZERO, ONE]],
    "fibonacci": [[ZERO, (n - k) / (k + 1)], [(n - k) / (k + 1)] * 2],
    "derangements": [[ZERO, ONE], [k + 1, k + 1]],
    "legendre": [[ZERO, ONE], [-(k + 1) / (k + 2), n * (2 * k + 3) / (k + 2)]],
    "harmonic squared": [
        [ONE, 2 / (k + 1), 1 / (k + 1) ** 2],
        [ZERO, ONE, 1 / (k + 1)],
        [ZERO, ZERO, ONE],
    ],
}


@pytest.mark.parametrize("name", SHIFTS)
def test_planted_differences_are_recovered(name):
    rng, shift = random.Random(name), SHIFTS[name]

    def function():
        factors = [k + rng.randint(-3, 3), 2 * k + n + rng.randint(0, 4), k**2 + n, k - n]
        return prod(f ** rng.randint(-1, 1) for f in factors) * k ** rng.randint(0, 3)

    for _ in range(4):
        other = [1 / (3 * k + 1)] * len(shift)
        planted = difference(shift, [function() for _ in shift])
        found = checked(shift, [other, [f + n * g for f, g in zip(planted, other)]])
        assert found.coefficients == (-n, 1)


def test_over_a_number_field():
    field = PolynomialRing(QuadraticField(5, "r"), "k, n").fraction_field()
    (k, n), r = field.gens(), field.base_ring().gen()
    vectors = shifts_in_n((n + 1) / (n + 1 - k), [field.one()])
    assert checked([[r * (n - k) / (k + 1)]], vectors, "n").coefficients == (-1 - r, 1)


def test_abramovs_criterion_names_the_factor():
    p = n**2 + k**2 + 1
    with pytest.raises(NoTelescoper, match=r"n\^2 \+ k\^2 \+ 1"):
        telescope([[ONE]], shifts_in_n(ONE, [1 / p]), "k", "n")
    with pytest.raises(NoTelescoper, match=r"n\^2 \+ k\^2"):
        telescope([[p / ahead(p)]], shifts_in_n(p / ahead(p, "n"), [ONE]), "k", "n")
    with pytest.raises(NoTelescoper, match=r"n\*k \+ 1"):
        telescope(SHIFTS["harmonic"], shifts_in_n(ONE, [1 / (n * k + 1), ZERO]), "k", "n")


def test_poles_that_cancel_pass_the_criterion():
    p = n * k + 1
    assert checked([[ONE]], shifts_in_n(ONE, [1 / p - 1 / ahead(p, "k", 2) + 1 / (n + k)]), "n")
    assert checked([[2 * ahead(p) / p]], shifts_in_n(ahead(p, "n") / p, [ONE]), "n")


def test_a_small_solution_of_a_large_system_is_lifted():
    ring, rng = PolynomialRing(ZZ, "n"), random.Random(1)

    def polynomial(degree, bits):
        return ring([rng.getrandbits(bits) - 2 ** (bits - 1) for _ in range(degree + 1)])

    planted = [polynomial(25, 90) for _ in range(4)] + [ring.gen() ** 3 + 7]
    rows = []
    for _ in range(4):
        row = [polynomial(4, 200) for _ in range(4)]
        rows.append([p * planted[-1] for p in row] + [-sum(p * q for p, q in zip(row, planted))])
    assert lifted_kernel(rows) in (planted, [-p for p in planted])
    # Here the solution has four times the degree of the entries, so the precision has to grow.
    rows = [[polynomial(6, 20) for _ in range(5)] for _ in range(4)]
    found = lifted_kernel(rows)
    assert found[-1].degree() == 24
    assert not any(sum(p * q for p, q in zip(row, found)) for row in rows)
