"""Every family against expansion by definition."""

import warnings

import pytest
from hypothesis import given
from hypothesis import strategies as st
from oracle import operator_text
from sage.rings.rational_field import QQ
from strategies import kernels, operators, shuffles

from pseries_basis import (
    BesselBasis,
    BinomialBasis,
    ChebyshevTBasis,
    ChebyshevUBasis,
    ExponentialBasis,
    FactorialBasis,
    FallingBasis,
    FunctionalBasis,
    GegenbauerBasis,
    GeneralizedBinomial,
    HermiteBasis,
    InputError,
    JacobiBasis,
    LaguerreBasis,
    LegendreBasis,
    NotCompatibleError,
    OrthoBasis,
    PowerBasis,
    ProductBasis,
    QBinomialBasis,
    QPowerBasis,
    SievedBasis,
)
from pseries_basis.bases.basis import parent_of
from pseries_basis.bases.kernel import read_kernel

x = QQ["x"].gen()


def expansion(basis, polynomial):
    """By long division, from the elements alone."""
    found = {}
    while polynomial:
        i = polynomial.degree()
        found[i] = polynomial[i] / basis[i][i]
        polynomial -= found[i] * basis[i]
    return found


def by_rule(rule, position):
    A, B, m, alpha = rule
    k, j = divmod(position, m)
    pairs = ((position + i, alpha(j, i, k)) for i in range(max(-A, -position), B + 1))
    return {i: c for i, c in pairs if c}


def by_matrix(matrix, m, position, point=lambda k: k):
    """Where the associated operator sends the unit sequence at this position."""
    (k, j), found = divmod(position, m), {}
    for r in range(m):
        for shift, f in (matrix[r, j] if m > 1 else matrix).dict().items():
            if k - shift >= 0 and f(point(k - shift)):
                found[m * (k - shift) + r] = f(point(k - shift))
    return found


def check(basis, text, action, count=10, sections=None, point=lambda k: k):
    rule = basis.compatibility(text, sections)
    matrix = basis.recurrence(text, sections)
    for position in range(count + rule.m):
        truth = expansion(basis, action(basis[position]))
        assert by_rule(rule, position) == truth
        if position not in rule.alpha.rule.exceptions:
            assert by_matrix(matrix, rule.m, position, point) == truth


def shift_action(coefficients):
    return lambda p: sum(QQ["x"](c) * p(x + i) for i, c in enumerate(coefficients))


def derivative_action(coefficients):
    return lambda p: sum(p.parent()(c) * p.derivative(i) for i, c in enumerate(coefficients))


def in_dx(coefficients):
    return operator_text(coefficients).replace("E", "Dx")


@given(shuffles(), operators(2, 2, "x"), st.integers(1, 2))
def test_shuffles_and_rescalings(basis, coefficients, multiple):
    sections = multiple * basis.compatibility("x").m
    check(basis, operator_text(coefficients), shift_action(coefficients), sections=sections)


@given(kernels, operators(2, 1, "x"))
def test_bases_of_kernels(kernel, coefficients):
    check(
        parent_of(read_kernel(kernel).basis),
        operator_text(coefficients),
        shift_action(coefficients),
    )


@given(shuffles())
def test_bounds_are_least(basis):
    A, B, m, _ = basis.compatibility("E")
    drops = [i - min(expansion(basis, basis[i](x + 1))) for i in range(2 * A + 3 * m)]
    assert (max(drops), 0) == (A, B)


powers = st.builds(PowerBasis, st.integers(1, 2), st.integers(-1, 1))


@given(shuffles(powers), operators(2, 2, "x"))
def test_derivations(basis, coefficients):
    check(basis, in_dx(coefficients), derivative_action(coefficients))


ORTHOGONAL = [
    HermiteBasis(),
    HermiteBasis(probabilists=True),
    LaguerreBasis("1/2"),
    JacobiBasis(1, 2),
    JacobiBasis("1/2", "-1/2"),
    JacobiBasis("-1/3", "-2/3"),
    GegenbauerBasis(3),
    LegendreBasis(),
    ChebyshevTBasis(),
    ChebyshevUBasis(),
]


@pytest.mark.parametrize("basis", ORTHOGONAL, ids=str)
@given(coefficients=operators(2, 2, "x"))
def test_orthogonal_bases(basis, coefficients):
    sigma, _ = basis.differential_equation()
    coefficients = [f"({sigma})^{i}*({c})" for i, c in enumerate(coefficients)]
    check(basis, in_dx(coefficients), derivative_action(coefficients), count=6)


@pytest.mark.parametrize(
    "basis", [JacobiBasis("a", "b"), LaguerreBasis("a"), GegenbauerBasis("a")], ids=str
)
def test_symbolic_parameters(basis):
    sigma, _ = basis.differential_equation()
    check(
        basis, f"({sigma})*Dx + x", lambda p: sigma * p.derivative() + p.parent().gen() * p, count=3
    )


@pytest.mark.parametrize(
    ("text", "power"),
    [("Dx", 1), ("Dx^2", 2), ("(1-x^2)*Dx^2", 1), ("(1-x)*Dx", 1), ("(1-x^2)*Dx^2 - 2*x*Dx", 0)],
)
def test_least_power_of_sigma_is_reported(text, power):
    basis = LegendreBasis()
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        found = basis.recurrence(text)
    multiplier = "(-x^2 + 1)" + f"^{power}" * (power > 1)
    assert [f"by {multiplier} to" in str(w.message) for w in caught] == [True] * bool(power)
    assert found == basis.recurrence(f"(1-x^2)^{power}*({text})")


def test_a_three_term_recurrence_with_no_differential_equation():
    basis = OrthoBasis(1, "k", "k^3")
    check(basis, "x^2 + 1", lambda p: (x**2 + 1) * p)
    with pytest.raises(NotCompatibleError, match="no differential equation"):
        basis.recurrence("Dx")


@pytest.mark.parametrize(
    ("basis", "multiplier"),
    [(ExponentialBasis(), "exp(x)"), (FunctionalBasis("tan(x)"), "f"), (BesselBasis(), "2")],
    ids=str,
)
@given(coefficients=operators(3, 1, "f"))
def test_bases_of_power_series(basis, multiplier, coefficients):
    f = {"exp(x)": basis[1] + 1, "f": basis[1], "2": 2}[multiplier]
    rule = basis.compatibility(in_dx(coefficients).replace("f", multiplier))
    for i in range(5):
        truth = sum(QQ["f"](c)(f) * basis[i].derivative(b) for b, c in enumerate(coefficients))
        claimed = sum(c * basis[j] for j, c in by_rule(rule, i).items())
        assert (truth - claimed).truncate(12) == 0


q_factors = st.sampled_from([QBinomialBasis(), QBinomialBasis(1), QPowerBasis()])


@given(st.lists(q_factors, min_size=1, max_size=2), st.booleans(), operators(1, 1, "x"))
def test_q_bases(factors, doubled, coefficients):
    basis = SievedBasis(factors, [*range(len(factors)), *[0] * doubled])
    q, X = basis.base_ring().gen(), basis[1].parent().gen()

    def action(p):
        return sum(QQ["x"](c)(X) * p(q**i * X) for i, c in enumerate(coefficients))

    text = operator_text(coefficients).replace("x^", "(q^n)^")
    check(basis, text, action, count=3, point=lambda k: q**k)


def test_dilation_on_the_power_basis():
    assert str(PowerBasis().recurrence("Q")) == "q^n"
    assert str(PowerBasis().recurrence("Q*x")) == "q^n*Sni"


@pytest.mark.parametrize(
    ("basis", "text", "step"),
    [
        (FallingBasis(2, 1, 3), "E^(3/2)", QQ(3) / 2),
        (FallingBasis(1, 0, 2), "E^2", 2),
        (FallingBasis(1, 0, -1), "E^-1", -1),
        (GeneralizedBinomial(1, 1, 0, 2, 0), "E^-2", -2),
    ],
    ids=str,
)
def test_other_steps(basis, text, step):
    check(basis, text, lambda p: p(x + step))


@pytest.mark.parametrize("a", [1, 2, -1, "1/2"])
@pytest.mark.parametrize(("b", "m"), [(0, 1), (1, 1), (0, 2), (1, 2), (2, 2), (2, 3)])
@pytest.mark.parametrize("r", [-1, 0, 1, 4])
def test_generalized_binomials(a, b, m, r):
    basis, a = GeneralizedBinomial(a, b, 3, m, r), QQ(a)
    for n in range(1, 4):
        top, bottom = a * x + b * n + 3, m * n + r
        assert basis[bottom] == QQ["x"].prod((top - i) / (i + 1) for i in range(bottom))
    if a.denominator() == 1 and (b < m if a > 0 else b > 0):
        check(basis, "E", lambda p: p(x + 1), count=6)
    else:
        with pytest.raises(NotCompatibleError):
            basis.compatibility("E")


@pytest.mark.parametrize(
    ("basis", "name", "reason"),
    [
        (PowerBasis(), "E", "moves the roots 0"),
        (GeneralizedBinomial(1, 1, 0, 1, 0), "E", "the root -1"),
        (FactorialBasis(roots=[0, "k"]), "E", "moves the roots"),
        (FactorialBasis(roots="k^2"), "E", "moves the roots"),
        (BinomialBasis(), "Dx", "infinitely many distinct roots"),
        (BinomialBasis(), "Q", "Q is not compatible"),
        (BinomialBasis(), "1/x", "multiplied on the left by x"),
        (LegendreBasis(), "E", "orthogonal"),
        (BesselBasis(), "x", "set_compatibility"),
        (ExponentialBasis(), "x", "polynomial in"),
    ],
    ids=str,
)
def test_incompatible_operators_give_a_reason(basis, name, reason):
    with pytest.raises(NotCompatibleError, match=reason):
        basis.recurrence(name)


def test_a_product_can_be_compatible_when_a_factor_is_not():
    factors = [BinomialBasis(), FallingBasis(1, 1, -1)]
    check(ProductBasis(factors, ends=["E"]), "E", lambda p: p(x + 1))
    with pytest.raises(NotCompatibleError):
        ProductBasis(factors[1:] * 2, ends=["E"])
    with pytest.raises(NotCompatibleError):
        ProductBasis(factors, ders=["Dx"])


def test_set_compatibility_is_checked_and_stays_with_its_basis():
    basis, other = BinomialBasis(), BinomialBasis()
    with pytest.raises(NotCompatibleError, match="index 1"):
        basis.set_compatibility("E", (1, 0, 1, lambda j, i, k: 1 - i))

    def right_at_first(j, i, k):
        return 1 + k.parent().prod(k - t for t in range(30))

    with pytest.raises(NotCompatibleError, match="later elements"):
        basis.set_compatibility("E", (1, 0, 1, right_at_first))
    with pytest.raises(NotCompatibleError, match="later elements"):
        HermiteBasis().set_compatibility(
            "Dx", (1, 0, 1, lambda j, i, k: -2 * i * k * right_at_first(j, i, k))
        )
    basis.set_compatibility("Delta", (1, 0, 1, lambda j, i, k: -i), lambda p: p(x + 1) - p)
    check(basis, "Delta*x", lambda p: (x + 1) * p(x + 1) - x * p)
    check("2^n" * basis, "x*Delta", lambda p: x * (p(x + 1) - p))
    assert str(other.recurrence("Delta")) == "Delta"  # there it is a parameter


@pytest.mark.parametrize(
    "build",
    [
        lambda: BinomialBasis(0),
        lambda: BinomialBasis(0.5),
        lambda: GeneralizedBinomial(1, 3, 0, 2, 0),
        lambda: SievedBasis([BinomialBasis(), PowerBasis()], [0, 0]),
        lambda: ProductBasis([BinomialBasis(), QPowerBasis()]),
        lambda: FactorialBasis("x^2 - k"),
        lambda: FactorialBasis("(k - 3)*x + 1"),
        lambda: "n - 2" * BinomialBasis(),
        lambda: "2^n + 1" * BinomialBasis(),
        lambda: ProductBasis([BinomialBasis()] * 2).recurrence("E", sections=3),
        lambda: GegenbauerBasis(0),
    ],
)
def test_bad_definitions(build):
    with pytest.raises(InputError):
        build()
