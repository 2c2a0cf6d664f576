"""Random bases, operators and hypergeometric terms."""

from hypothesis import strategies as st

from pseries_basis import (
    BinomialBasis,
    FallingBasis,
    GeneralizedBinomial,
    ProductBasis,
    SievedBasis,
)

small = st.integers(-3, 3)

generalized = st.tuples(
    st.integers(1, 2), st.integers(0, 1), small, st.integers(2, 3), st.integers(-1, 4)
)
shift_compatible_factors = st.one_of(
    st.builds(BinomialBasis, st.integers(1, 2), st.sampled_from([0, 0, 1, -1, 3, "1/2"])),
    st.builds(FallingBasis, st.just(1), small, st.sampled_from([1, "1/2"])),
    generalized.map(lambda args: GeneralizedBinomial(*args)),
)
scales = st.sampled_from(
    ["1/n!", "2^n", "n+1", "binomial(2*n-1,n)", "(-1)^n*(n^2+1)/(2*n+1)!", "1/(2*n-3)"]
)


@st.composite
def shuffles(draw, factors=shift_compatible_factors, rescalings=scales):
    bases = draw(st.lists(factors, min_size=1, max_size=2))
    if draw(st.booleans()):
        bases[0] = draw(rescalings) * bases[0]
    extra = draw(st.lists(st.integers(0, len(bases) - 1), max_size=1))
    basis = SievedBasis(bases, draw(st.permutations([*range(len(bases)), *extra])))
    if basis.compatibility("x").m <= 3 and draw(st.booleans()):
        basis = ProductBasis([basis, draw(factors)])
    return draw(rescalings) * basis if draw(st.booleans()) else basis


def polynomials(degree, variable="n"):
    def text(coefficients):
        return " + ".join(f"({c})*{variable}^{i}" for i, c in enumerate(coefficients))

    return st.lists(small, min_size=1, max_size=degree + 1).filter(any).map(text)


def operators(order, degree, variable="n"):
    """Lists of coefficients, none of them zero."""
    return st.lists(polynomials(degree, variable), min_size=2, max_size=order + 1)


_factors = st.sampled_from(
    [
        "factorial(k)",
        "1/factorial(k)",
        "binomial(2*k,k)",
        "1/(k+1)",
        "(k-2)",
        "(2*k+1)",
        "1/factorial(2*k+1)",
        "binomial(k-2/3,k)",
        "(k^2+1)",
        "product(j^2+2,j,1,k)",
    ]
)
terms = st.builds(
    lambda z, factors: "*".join([f"({z})^k", *factors]),
    st.sampled_from([1, -1, 2, -3, "1/2"]),
    st.lists(_factors, max_size=1),
)

kernels = st.sampled_from(
    [
        "binomial(n,k)",
        "binomial(n,k)^2",
        "binomial(n,2*k)",
        "binomial(n+1,3*k+1)",
        "binomial(2*n,k)",
        "binomial(n+k,2*k)",
        "binomial(n+k,2*k+1)",
        "binomial(n,k)*binomial(n+k,n)",
        "binomial(n,k)*binomial(n,k+3)",
        "binomial(n,k-1)*binomial(n+2,k)",
        "binomial(n+2,k)*binomial(n+k+2,k)",
        "binomial(n+2*k,3*k)",
    ]
)
