"""What is printed for another system has the same values there, and reads back."""

import shutil
import subprocess
from fractions import Fraction
from functools import cache

import pytest
from oracle import evaluate, exact
from random_formulas import COUNT, T, samples
from sage.libs.pari import pari
from sage.misc.latex import latex
from sage.rings.rational_field import QQ
from sage.symbolic.ring import SR

from pseries_basis import DefiniteSum, InputError, Recurrence, find_sum, prove_identity
from pseries_basis.formulas import build
from pseries_basis.formulas.formula import Formula
from pseries_basis.formulas.values import Literal
from pseries_basis.notation.entrance import read_expression
from pseries_basis.notation.formats import FORMATS, format_formula, oeis_line
from pseries_basis.notation.parser import parse
from pseries_basis.notation.printing import for_people, to_text
from pseries_basis.notation.symbolic import to_symbolic

PARITY = "cases(n, 2^floor(n/2)*factorial(floor(n/2)), binomial(2*floor(n/2) + 1, floor(n/2)))"


found_for = cache(find_sum)


def formatted(text, name, start=0):
    return format_formula(Formula(parse(text), QQ), name, start)


def in_pari(text, n):
    return exact(pari(f"my(n = {n}, t = {T}); {text}"))


def in_sympy(text, n):
    sympy = pytest.importorskip("sympy")

    def added(expression):
        """Outermost sums first, so that sympy never sums in closed form."""
        if isinstance(expression, (sympy.Sum, sympy.Product)):
            k, low, high = expression.limits[-1]
            body = (
                expression.func(expression.function, *expression.limits[:-1])
                if expression.limits[1:]
                else expression.function
            )
            assert high >= low - 1
            join = sympy.Add if isinstance(expression, sympy.Sum) else sympy.Mul
            return join(*(added(body.subs(k, i)) for i in range(low, high + 1)))
        return expression.func(*map(added, expression.args)) if expression.args else expression

    return exact(added(sympy.sympify(text).subs({"n": n, "t": sympy.Rational(str(T))})))


@pytest.mark.parametrize(
    ("name", "value", "count"), [("pari", in_pari, 80), ("sympy", in_sympy, 12)]
)
def test_random_formulas_have_the_same_values_there(name, value, count):
    for text, start, values in samples(name, count):
        printed = formatted(text, name, start)
        assert [value(printed, n) for n in range(start, start + COUNT)] == values, printed


@pytest.mark.parametrize(("name", "value"), [("pari", in_pari), ("sympy", in_sympy)])
@pytest.mark.parametrize(
    ("text", "wanted"),
    [
        ("sum(k, k, 3, n)", [0, 0, 0, 3, 7]),
        ("product(j + 1, j, 3, n)", [1, 1, 1, 4, 20]),
        ("sum(1, k, n/3, n/2)", [1, 0, 1, 1, 1]),
        ("binomial(n - 2, n - 2)", [0, 0, 1, 1, 1]),
        ("sum(binomial(k - 2, k - 3), k, 0, n)", [0, 0, 0, 1, 3]),
        ("rising_factorial(3, n - 2)", [Fraction(1, 2), Fraction(1, 2), 1, 3, 12]),
        ("gamma(n + 1)/2^(-1) + 1/3*n", [2, Fraction(7, 3), Fraction(14, 3), 13, Fraction(148, 3)]),
        ("binomial(-2, n) + sum(binomial(n - 2, k), k, 0, 1)", [0, -2, 4, -2, 8]),
        ("2^factorial(n)", [2, 2, 4, 64, 2**24]),
        ("q_binomial(3, n - 1, 2)*q_pochhammer(n, 3, 2)", [0, -2, 70, -770, 2530]),
        ("cases(n, 1, n, n^2)", [1, 1, 4, 1, 4]),
        (PARITY, [1, 1, 2, 3, 8]),
    ],
)
def test_conventions(name, value, text, wanted):
    assert [value(formatted(text, name), n) for n in range(5)] == wanted


def test_sympy_adds_up_the_text_itself_and_python_reads_it_exactly():
    sympy = pytest.importorskip("sympy")
    n, k = sympy.symbols("n k")
    text = formatted("sum((-1/2)^k*binomial(n, k), k, 2, n) + 1/3", "sympy")
    expression = eval(text, {**vars(sympy), "n": n, "k": k})
    assert [str(expression.subs(n, i).doit()) for i in range(4)] == ["1/3", "1/3", "7/12", "23/24"]


def test_a_square_root_is_exact_in_pari():
    text = find_sum("a(n) = 2*a(n-1) + a(n-2)", [0, 1]).format("pari")
    assert pari(f"my(n = 100); {text}") == 66992092050551637663438906713182313772


@pytest.mark.parametrize(
    "name", ["E", "N", "O", "S", "gamma", "beta", "lambda", "psi", "eta", "Pi"]
)
def test_a_reserved_name_stays_a_parameter(name):
    sympy = pytest.importorskip("sympy")
    formula = Formula(build.power(build.total([build.name(name), build.ONE]), build.name("n")), QQ)
    expression = sympy.sympify(format_formula(formula, "sympy"))
    assert expression.subs({sympy.Symbol(name): 2, "n": 3}) == 27
    polynomial = pari("my(n = 3); " + format_formula(formula, "pari"))
    assert polynomial.type() == "t_POL" and polynomial(2) == 27


@pytest.mark.parametrize(
    ("name", "wanted"),
    [
        ("sage", "sum(factorial(k)*binomial(n, 2*k), k, 0, floor(n/2))/(n + 1) - 1"),
        ("oeis", "-1 + (1/(n+1)) * Sum_{k=0..floor(n/2)} k!*binomial(n,2*k)"),
        ("pari", "sum(k = 0, floor(n/2), k!*binomial(n, 2*k))/(n + 1) - 1"),
        ("maple", "add(k!*binomial(n, 2*k), k = 0..floor(n/2))/(n + 1) - 1"),
        ("mathematica", "Sum[k!*Binomial[n, 2*k], {k, 0, Floor[n/2]}]/(n + 1) - 1"),
        ("sympy", "Sum(factorial(k)*binomial(n, 2*k), (k, 0, floor(n/2)))/(n + 1) - 1"),
        (
            "latex",
            r"-1 + \frac{1}{n + 1} \sum_{k=0}^{\left\lfloor \frac{n}{2} \right\rfloor} "
            r"k! \, \binom{n}{2 \, k}",
        ),
    ],
)
def test_spelling(name, wanted):
    assert formatted("sum(k!*binomial(n,2*k), k, 0, floor(n/2))/(n+1) - 1", name) == wanted


def test_mathematica_gets_no_power_of_zero_and_no_protected_name():
    assert formatted("N*0^n", "mathematica") == "NN*Binomial[0, n]"


def test_an_unknown_format_is_refused():
    with pytest.raises(InputError, match="one of sage, latex"):
        DefiniteSum("binomial(n,k)").format("maxima")


def test_the_line_for_the_oeis():
    formula = Formula(parse("sum(fibonacci(k)*binomial(n-1,k), k, 0, n-1)"), QQ)
    line = "a(n) = Sum_{k=0..n-1} Fibonacci(k)*binomial(n-1,k)"
    assert oeis_line(formula, 0) == f"{line}."
    assert oeis_line(formula, 2, is_conjecture=True) == f"Conjecture: {line} for n >= 2."


def test_a_formula_by_parity_prints_as_cases():
    found = find_sum("a(n) = n*a(n-2)", [1, 1])
    assert str(found).startswith("2^(n/2)*factorial(n/2) if n is even, ")
    assert r"\begin{cases}" in latex(found) and r"\text{ is odd}" in latex(found)
    assert [SR(found).subs(n=n) for n in range(6)] == [1, 1, 2, 3, 8, 15]
    assert [evaluate(found.format("sage"), n=n) for n in range(6)] == [1, 1, 2, 3, 8, 15]


@pytest.mark.parametrize(
    "text",
    [
        "0^n + 2",
        "ceil(n/2)*min(n, 2)*max(n, 3, 1)",
        "rising_factorial(-2, n) + rising_factorial(1/3, n)",
        "harmonic_number(n)*harmonic_number(n, 2)",
        "fibonacci(n + 1)*catalan_number(n)",
        "q_binomial(4, n, 2)*q_pochhammer(n, 3, 2)",
    ],
)
def test_the_symbolic_expression_knows_every_function(text):
    expression = to_symbolic(parse(text))
    assert all(exact(expression.subs(n=n)) == evaluate(text, n=n) for n in range(5))
    assert latex(expression)


def test_a_branch_has_one_fraction():
    tree = parse("cases(n, binomial(2*floor(n/2), floor(n/2))/(floor(n/2) + 1), 0)", ["cases"])
    assert for_people(tree) == "2*binomial(n, n/2)/(n + 2) if n is even, 0 if n is odd"


def read_back(text, start):
    formula = Formula(read_expression(text, "a formula", ["n"]), QQ)
    return [
        exact(Literal(QQ, {"n": n, "t": QQ(str(T))})(formula.tree))
        for n in range(start, start + COUNT)
    ]


@pytest.mark.parametrize("name", FORMATS)
def test_random_formulas_read_back(name):
    for text, start, values in samples(name, 30):
        printed = formatted(text, name, start)
        assert read_back(printed, start) == values, printed


@pytest.mark.parametrize("name", FORMATS)
@pytest.mark.parametrize(
    "given",
    [
        ("a(n) = n*a(n-2)", [1, 1]),
        ("a(n) = n*a(n-3)", [1, 0, 0]),
        ("a(n) = 2*a(n-1) + a(n-2)", [0, 1]),
        ("a(n) = a(n-1) + 1/n^2", [0]),
        ("a(n) = (n + beta)*a(n-1)", [1]),
    ],
)
def test_results_read_back(name, given):
    found = found_for(given[0], tuple(given[1]))
    assert DefiniteSum(found.format(name)).terms(7) == found.terms(7)


def test_our_own_text_reads_back_as_the_same_tree():
    for text, _, _ in samples("own", 100):
        printed = to_text(parse(text))
        assert to_text(parse(printed)) == printed


RECURRENCES = [
    ("(n+1)*a(n) = (4*n-2)*a(n-1)", [1], 0),
    ("a(n+1) = n*a(n) - a(n-1)/2 + (-1)^n + 1/n", [1, 2], 1),
    ("a(n) = 2*a(n-1) for n >= 3", [5, 7, 1], 0),
    ("(n-3)*a(n) = (n-2)*a(n-1)", [2, 1, 0, 7], 0),
]


@pytest.mark.parametrize("given", RECURRENCES)
def test_a_recurrence_computes_its_terms_in_gp(given):
    if not shutil.which("gp"):
        pytest.skip("gp is not installed")
    sequence, offset = Recurrence(*given), given[2]
    script = f"{sequence.format('pari')}\nprint(vector(8, i, a(i + {offset} - 1)))\n"
    printed = subprocess.run(["gp", "-qf"], input=script, capture_output=True, text=True).stdout
    assert printed.splitlines()[-1] == str(sequence.terms(8))


@pytest.mark.filterwarnings("ignore:the equation fails")
@pytest.mark.parametrize("name", FORMATS)
@pytest.mark.parametrize("given", RECURRENCES)
def test_a_recurrence_reads_back(name, given):
    sequence = Recurrence(*given)
    again = Recurrence(sequence.format(name))
    assert [again[n] for n in range(given[2], 9)] == [sequence[n] for n in range(given[2], 9)]


def test_a_long_proof_folds_in_a_notebook():
    proof = prove_identity(
        "sum(binomial(n,k)^3, k, 0, n) = sum(binomial(n,k)^2*binomial(2*k,n), k, 0, n)"
    )
    shown, _, folded = proof._repr_html_().partition("<details>")
    assert r"\binom{n}{k}^{3}" in shown and len(folded) > len(shown)


def test_sages_kernel_typesets_results():
    from sage.repl.rich_output.backend_ipython import BackendIPythonNotebook
    from sage.repl.rich_output.display_manager import DisplayManager

    class Notebook:
        types = DisplayManager.types.fget(None)
        preferences = BackendIPythonNotebook().default_preferences()
        supported_output = BackendIPythonNotebook().supported_output

    found = DefiniteSum("binomial(n,k)^3")
    assert latex(found) in found._rich_repr_(Notebook).html.get_str()
    assert "<details>" in found.proof()._rich_repr_(Notebook).html.get_str()


def test_second_solutions_compare_by_value():
    first, again, other = (
        DefiniteSum(f"{c}^k*binomial(n,k)^2").second_solution() for c in (2, 2, 3)
    )
    first(9)
    assert first == again != other and len({first, again, other}) == 2
