"""Sums and recurrences in the notations of other systems, and names that must not be misread."""

from fractions import Fraction
from math import comb, factorial, prod

import pytest
from sage.modules.free_module_element import vector
from sage.rings.rational_field import QQ
from sage.symbolic.ring import SR

from pseries_basis import (
    BinomialBasis,
    DefiniteSum,
    InputError,
    Recurrence,
    definite_sum_solutions,
    find_sum,
    prove_identity,
)
from pseries_basis.formulas.formula import Formula
from pseries_basis.notation.entrance import read_formula_tree
from pseries_basis.notation.terms import read_terms

pytestmark = pytest.mark.filterwarnings("ignore:.*is ignored")


def central(n):
    return sum(comb(n, 2 * k) * comb(2 * k, k) for k in range(n + 1))


def triangle(n):
    return sum(k * 2**j for k in range(n + 1) for j in range(k + 1))


def by_parity(n):
    return n * n if n % 2 else factorial(n // 2)


SPELLINGS = {
    central: [
        "a(n) = Sum_{k=0..floor(n/2)} C(n,2k)*C(2k,k). - _A. Writer_, May 01 2020",
        "Sum_{0<=k<n+1} n!/(n!*k!^2) * (2*k)! * binomial(n,2*k)",
        "sum{k=0..n, C(n,2k)C(2k,k)}",
        "hypergeom([1/2 - n/2, -n/2], [1], 4)",
        "Sum{k=0..n} binomial(n,2k)*2^k*(2k-1)!!/k!",
        r"b_n = \sum_{k=0}^n {n \choose 2k}\binom{2k}k",
        r"\[ \sum\limits^{\lfloor \frac n2 \rfloor}_{k=0} \dfrac{n!}{k!^2\,(n-2k)!} \] \qquad (3)",
        r"\sum_{0 \le k \le n} \frac{n^{\underline{2k}}}{(1)_k k!}",
        r"(PARI) {a(n) = sum(k=0, n\2, n!/(k!^2*(n-2*k)!))}; \\ _A. Writer_, May 01 2020",
        "a := n -> add(binomial(n,2*k)*GAMMA(2*k+1)/k!^2, k = 0 .. n): seq(a(n), n=0..9);",
        "Table[Sum[Binomial[n, k] Binomial[k, k/2], {k, 0, n, 2}], {n, 0, 9}] (* a comment *)",
        "a[n_] := Sum[Binomial[n, 2 k] 4^k Pochhammer[1/2, k]/k!, {k, 0, Quotient[n, 2]}]",
        "summation(binomial(n, 2*k)*4**k*rf(S(1)/2, k)/factorial(k), (k, 0, n//2))",
        "sum(comb(n, 2*k)*comb(2*k, k) for k in range(n + 1))",
        "a(m) = \u2211_{k=0..\u230am/2\u230b} m!/(k!\u00b2 (m\u22122k)!)",
    ],
    triangle: [
        "Sum[k 2^j, {k, 0, n}, {j, 0, k}]",
        "Sum(k*2**j, (j, 0, k), (k, 0, n))",
        "Sum_{k=0..n, j=0..k} k*2^j",
        "Sum_{0<=j<=k<=n} k*2^j",
        "Sum_{k=0..n} k*2^(k+1) - k",
        r"\sum_{k=1}^n\sum_{j=0}^kk2^j",
        "Sum[k (2^(k + 1) - 1), {k, n}]",
    ],
    by_parity: [
        "(n/2)! if n is even, n^2 otherwise",
        "a(n) = n^2 for odd n, and a(n) = (n/2)! for even n.",
        "n^2 if n == 1 (mod 2), (n/2)! if n == 0 (mod 2)",
        r"\begin{cases} (n/2)!, & n \text{ even}, \\ n^2 & \text{otherwise.} \end{cases}",
        r"if(n%2, n^2, (n\2)!)",
        r"[(n\2)!, n^2][n%2+1]",
        "piecewise(n mod 2 = 0, (n/2)!, n^2)",
        "If[EvenQ[n], (n/2)!, n^2]",
        "Piecewise[{{n^2, Mod[n, 2] == 1}}, (n/2)!]",
        "Piecewise((factorial(n/2), Eq(Mod(n, 2), 0)), (n**2, True))",
    ],
    lambda n: comb(2 * n, n): [
        "hypergeom([-n, -n], [1], 1)",
        "Hypergeometric2F1[-n, -n, 1, 1]",
        "HypergeometricPFQ[{-n, -n}, {1}, 1]",
        "hyper((-n, -n), (1,), 1)",
        "2F1(-n, -n; 1; 1)",
        r"{}_2F_1\left(-n, -n; 1; 1\right)",
        r"(n+1) C_n",
        r"\begin{pmatrix} 2n \\ n \end{pmatrix}",
        "Table[Multinomial[n, n], {n, 0, 9}]",
        "def a(n): return comb(2*n, n)",
        "Product_{k=1..n} (n+k)/k",
        "Product_{k=1..n} (n+k) / Product_{k=1..n} k",
        r"\frac{1}{n!}\prod_{k=1}^{n} (4k-2)",
    ],
    lambda n: sum(comb(n, 3 * k) for k in range(n + 1)): [
        "hypergeom([(1-n)/3, (2-n)/3, -n/3], [1/3, 2/3], -1)"
    ],
    lambda n: sum(comb(n - k, k) for k in range(n + 1)): ["hypergeom([(1-n)/2, -n/2], [-n], -4)"],
    lambda n: prod(range(n, 0, -2)): ["n!!", "Factorial2[n]"],
    lambda n: -n // 2 + 10 * (7 - n // 2): [r"-n\2 + 10*(7 - n\2)", "-n//2 + 70 - 10*(n//2)"],
    lambda n: sum(Fraction(1, k * k) for k in range(1, n + 1)): [
        "H_{n}^{(2)}",
        "HarmonicNumber[n, 2]",
        "Sum_{k=1..n} k\u207b\u00b2",
    ],
}


@pytest.mark.parametrize(
    ("text", "truth"), [(text, truth) for truth, texts in SPELLINGS.items() for text in texts]
)
def test_formulas(text, truth):
    formula = Formula(read_formula_tree(text)[0], QQ)
    assert [str(formula(n)) for n in range(8)] == [str(truth(n)) for n in range(8)]


@pytest.mark.parametrize(
    "text",
    [
        r"$$d_{n} = nd_{n-1} + (-1)^n \quad \text{for } n \ge 1, \qquad d_0 = 1.$$",
        r"Let $d_0=1$ and $d_n = n\,d_{n-1}+\left(-1\right)^{n}$ for $n\geq1$.",
        "\\begin{align*} d_0 &= 1 \\\\ d_n &= n d_{n-1} \\\\\n &\\quad + (-1)^n \\end{align*}",
        "a(n) = if(n<1, 1, n*a(n-1) + (-1)^n);",
        "a(n) = if(n == 0, 1, n == 1, 0, (n-1)*(a(n-1) + a(n-2)))",
        "f := gfun:-rectoproc({a(n+1) - (n+1)*a(n) + (-1)^n, a(0) = 1}, a(n), remember):",
        "[{(-n-1)*u(n) + (-n-1)*u(n+1) + u(n+2), u(0) = 1, u(1) = 0}, ogf]",
        "RSolve[{a[n] == n a[n-1] + (-1)^n, a[0] == 1}, a[n], n]",
        "a[0] = 1; a[n_] := a[n] = n a[n-1] + (-1)^n; Table[a[n], {n, 0, 9}]",
        "rsolve(y(n) - n*y(n-1) - (-1)**n, y(n), {y(0): 1})",
        "[Eq(y(n), n*y(n - 1) + (-1)**n), Eq(y(0), 1)]",
        "d\u2080 = 1, d\u2099\u208a\u2081 = (n+1)d\u2099 \u2212 (\u22121)\u207f",
        "fibonacci(0) = 1, fibonacci(n) = n*fibonacci(n-1) + (-1)^n",
        "d0 = 1, d_n = nd_(n-1) + (-1)^n",
    ],
)
def test_recurrences(text):
    assert Recurrence(text).terms(7) == [1, 0, 1, 2, 9, 44, 265]


def test_named_terms_on_the_right_side():
    sequence = Recurrence("a[n] == a[n-1] + CatalanNumber[n] + Pochhammer[3, n] + (2n-1)!!", [0])
    assert sequence.terms(4) == [0, 5, 22, 102]


def test_a_letter_before_the_sequence_is_a_factor():
    legendre = Recurrence("(n+1)P_{n+1} = (2n+1)xP_n - nP_{n-1}, P_0 = 1, P_1 = x")
    assert str(legendre[2]) == "3/2*x^2 - 1/2"


def test_objects_of_sympy():
    sympy = pytest.importorskip("sympy")
    n, k, cn = sympy.symbols("n k cn")
    y = sympy.Function("y")
    equations = [sympy.Eq(y(n + 1), cn * y(n) / 2), sympy.Eq(y(0), 4)]
    assert str(Recurrence(equations)[2]) == "cn^2"
    assert Recurrence(y(n + 1) - y(n) / 2, [sympy.Rational(2, 3)])[1] == QQ(1) / 3
    total = sympy.Sum(sympy.binomial(n, k) ** 2, (k, 0, n))
    dummy = sympy.Dummy("k")
    assert str(DefiniteSum(sympy.Sum(k * dummy, (dummy, 0, n)))(3)) == "6*k"
    assert DefiniteSum(total).terms(4) == [1, 2, 6, 20]
    assert prove_identity(sympy.Eq(total, sympy.binomial(2 * n, n)))


def test_stated_values_and_ranges_set_the_start():
    assert read_formula_tree("a(n) = 2^(n-1) for n > 2")[1] == 3
    assert read_formula_tree(r"2^{n-1} \quad n = 1, 2, \ldots")[1] == 1
    assert read_formula_tree("a(0) = 1; a(n) = 2^(n-1).")[1] == 1
    assert read_formula_tree("a(n) = if(n < 2, 1, 2^(n-1))")[1] == 2
    assert prove_identity(r"$\sum_{k \ge 0} \binom{n}{2k} = 2^{n-1} \quad (n \geq 1)$")
    assert prove_identity("Sum_{k=0..n} (-1)^k = 0 if n is odd, 1 otherwise")
    assert not prove_identity(r"\sum_{k} \binom{n}{2k} = 2^{n-1}")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("prime(n,2)", "prime is an unknown function.*position 1"),
        (r"\sum_{k=0}^n x_k", "x is an unknown function.*position 14"),
        ("x(n+1)", r"write x\*\("),
        (r"n + \zeta(3)", "zeta is an unknown function"),
        (r"n + \foo{n}", "not known.*position 5"),
        (r"\frac{n}{2", "never closed"),
        (r"2^10 \cdot n", r"\{10\} or \{1\}0"),
        ("n/2k", r"/\(2\*k\) or /2\*k"),
        ("Sum_{k=0..n} C_n^k", "binomial"),
        ("Sum_{k=1..n} 2*k - 1", "where does the sum end"),
        ("Product_{k=1..n} (2*k-1)/n!", "under the product sign"),
        ("Sum_{d|n} d", "position"),
        ("a(n) = [x^n] (1+x)^n", "coefficient"),
        (r"\sum_{k=0}^n \left[\frac{n}{k+1}\right]", "floor"),
        (r"\left\{\frac{n}{2}\right\}", "fractional part"),
        (r"\left(\begin{array}{c} n \\ 2 \end{array}\right)", "not known"),
        (r"\sum_{k=0}^n x^{(k)}", "rising factorial"),
        (r"2\frac{1}{2} n", "mixed number"),
        ("n" + "%2" * 3000, "limit"),
        ("(" * 20 + "n" + ")!!" * 20, "limit"),
        ("Sum_{k=0..[n/2]} k", "floor"),
        ("sum(k, k, 0, [n/2])", "floor"),
        (r"n\k", "positive integer"),
        ("2^n if n is even", "restrict"),
        ("if(n > 3, 1, 2)", "residue"),
        ("a(n) = Sum_{k=0..n-1} a(k)", "recurrence"),
        ("a(n) = b(n)/2, where b(n) = 2^n", "b is an unknown function"),
    ],
    ids=lambda text: text[:30],
)
def test_refusals(text, message):
    with pytest.raises(InputError, match=message):
        read_formula_tree(text)


@pytest.mark.parametrize(
    ("call", "both"),
    [
        (lambda: find_sum("a(n) = 2a(n-1) + n2^n", [0]), r"n2 the product n\*2"),
        (lambda: Recurrence("T(n) = 2T(n-1) + cn"), r"cn the product c\*n"),
        (lambda: Recurrence("P(n+1) = (2nx+x)P(n)"), r"n\*x"),
        (lambda: Recurrence("u(m) = (abm + 1)u(m-1)"), r"a\*b\*m"),
        (lambda: Recurrence("a(n) = a(n-1) + nalpha"), r"n\*alpha"),
        (lambda: Recurrence("nE - 1"), r"n\*E"),
        (lambda: Recurrence("E - cx"), r"c\*x"),
        (lambda: DefiniteSum("sum(i2^i, i, 0, n)"), r"i\*2"),
        (lambda: DefiniteSum("binomial(n,k2)"), r"k\*2"),
        (lambda: DefiniteSum("r3*r", [("r", 0, "n")]), r"r\*3"),
        (lambda: DefiniteSum("k", [("k", 0, "n2")]), r"n\*2"),
        (lambda: prove_identity("sum(k*2^k*binomial(n,k),k,0,n)", "2n3^(n-1)"), r"n\*3"),
        (lambda: prove_identity("sum(k2^k*binomial(n,k),k,0,n) = 2n*3^(n-1)"), r"k\*2"),
        (lambda: definite_sum_solutions("E - 2", BinomialBasis(), rhs="n2^n"), r"n\*2"),
        (lambda: definite_sum_solutions("E - 2", "binomial(n+ck,k)"), r"c\*k"),
    ],
)
def test_a_name_glued_to_an_index_is_refused(call, both):
    with pytest.raises(InputError, match=f"{both}.*parameters="):
        call()


@pytest.mark.parametrize("name", ["nu", "alpha", "a1", "kappa", "gain", "n_0"])
def test_words_stay_parameters(name):
    assert str(Recurrence(f"a(n) = {name}*a(n-1)", [1])[2]) == f"{name}^2"


def test_declared_names_and_variables_of_sage_are_parameters():
    assert str(Recurrence("a(n) = n2 a(n-1)", [1], parameters=["n2"])[2]) == "n2^2"
    assert str(DefiniteSum(SR.var("cn") ** SR.var("n"))(2)) == "cn^2"
    with pytest.raises(InputError):  # a declaration lasts for one call
        Recurrence("a(n) = n2*a(n-1)")


def test_a_name_on_both_sides_of_an_identity_is_not_summed_over_unasked():
    with pytest.raises(InputError, match="summed over k, or is it a parameter"):
        prove_identity("k*binomial(n,k) = n*binomial(n-1,k)")
    assert not prove_identity("k*n = k^2*n", parameters=["k"])
    assert prove_identity("sum(binomial(n,j)*binomial(k,j), j, 0, n) = binomial(n+k,n)")
    with pytest.warns(UserWarning, match="is summed over k"):
        assert prove_identity("binomial(n,k) = 2^n")


def test_an_unknown_function_is_named_in_operators_and_right_sides():
    with pytest.raises(InputError, match="prime is an unknown function"):
        Recurrence("prime(n,2)*E - 1")
    with pytest.raises(InputError, match="prime is an unknown function"):
        definite_sum_solutions("E - 1", BinomialBasis(), rhs="prime(n,2)")


def test_a_free_i_is_a_parameter_with_a_warning():
    with pytest.warns(UserWarning, match="imaginary unit"):
        assert read_formula_tree("a(n) = i^n")[0].names() == {"i", "n"}


def test_the_golden_ratio_is_the_number():
    assert prove_identity("fibonacci(n)", "(golden_ratio^n - (1 - golden_ratio)^n)/sqrt(5)")
    assert prove_identity("Fibonacci[n] == (GoldenRatio^n - (-GoldenRatio)^-n)/5^(1/2)")


@pytest.mark.parametrize("text", ["n+1", "2^n", "x", "7"])
def test_text_with_no_sequence_and_no_shift_is_no_recurrence(text):
    with pytest.raises(InputError, match="equation"):
        Recurrence(text)


def test_terms_in_every_form():
    numpy = pytest.importorskip("numpy")
    terms = [1, -2, 345, 678]
    for source in [
        vector(terms),
        numpy.array(terms),
        iter(terms),
        "sep=;\nSome terms\nn;a(n)\n0;1\n1;-2\n2;345\n3;678",
        "```\n1, -2, 345, 678\n```",
        "A000001 ,1,-2,345,678,",
        "%I A000001\n%S A000001 1,-2,\n%T A000001 345,678\n%N A000001 Name, with 2 numbers: 5.",
        "%S 1,2,345,\r\n%T 678\r\n%V 1,-2,345,\r\n%W 678",
        "# a(n) = what?\n0 1\n1 -2  # a comment\n2 345\n3 678\n",
    ]:
        assert {i: int(value) for i, value in read_terms(source).items()} == dict(enumerate(terms))
    assert list(read_terms("%S A000001 1,2,\n%O A000001 3,2")) == [3, 4]
    assert Recurrence("a(n) = 2*a(n-1)", numpy.array([2**62]))[2] == 2**64
    assert Recurrence("a(n) = 2*a(n-1)", "3 8\n4 16")[5] == 32


@pytest.mark.parametrize(
    ("source", "offset", "message"),
    [
        ("3 8\n4 16\n", 1, "starts at index 3"),
        ("A000001 ,1,2,\nA000002 ,3,4,", 0, "one sequence"),
        ({1, 2, 3}, 0, "list"),
        ("0,1\n1,(2)\n2,5", 0, r"2 or -2"),
        ("1\n#DIV/0!\n5\n7", 0, "line 2"),
        (iter(int, 1), 0, "does the list end"),
    ],
)
def test_terms_that_are_refused(source, offset, message):
    with pytest.raises(InputError, match=message):
        read_terms(source, offset)
