"""From any formula to a recurrence: against adding up, and the checker against forgeries."""

import dataclasses
import importlib.util
import itertools
import pickle
import random
from fractions import Fraction
from pathlib import Path

import pytest
from oracle import evaluate, exact

from pseries_basis import InputError, InvalidProof, Recurrence, check_proof

# isort: split
from sage.rings.integer import Integer
from sage.rings.polynomial.multi_polynomial import MPolynomial
from sage.rings.polynomial.polynomial_element import Polynomial
from sage.rings.rational import Rational

from pseries_basis.formulas.formula import Formula
from pseries_basis.formulas.ground import ground_field
from pseries_basis.formulas.tree import Node
from pseries_basis.notation.parser import parse
from pseries_basis.proofs.proof import proof_of
from pseries_basis.proofs.telescoping import regions
from pseries_basis.proofs.telescoping.cells import Cell, dissected
from pseries_basis.summation.argument import SummedArgument, first_index


def formula_of(text, **sequences):
    tree = parse(text)
    return Formula(tree, ground_field([tree], "n"), "n", tuple(sequences.items()))


def argument_for(text, **sequences):
    formula = formula_of(text, **sequences)
    return SummedArgument(formula, first_index(formula))


def assert_proved(argument, truth, count=24):
    """The evidence passes the checker, and its recurrence gives these values."""
    assert check_proof(proof_of(argument))
    indices = range(argument.valid_from, argument.valid_from + count)
    assert [exact(argument.sequence[n]) for n in indices] == list(map(truth, indices))


@pytest.mark.parametrize(
    ("summand", "order"),
    [
        ("binomial(2*n,k)", 2),  # the upper limit leaves a remainder
        ("(-1)^k*binomial(n,k)", 0),  # zero, but not at the certificate's pole n = 0
        ("(-1)^k*binomial(n,k)*binomial(3*k,n)", 1),  # less than that of any telescoper
        ("binomial(n-k,k)", 2),  # it vanishes for n/2 < k <= n, and not beyond
    ],
)
def test_traps(summand, order):
    text = f"sum({summand}, k, 0, n)"
    argument = argument_for(text)
    assert_proved(argument, lambda n: evaluate(text, n=n))
    least = argument.least_sequence
    assert least.definition.equation.order == order
    assert least.terms(30) == argument.sequence.terms(30)


@pytest.mark.parametrize(
    "text",
    [
        "sum(binomial(n-k,k), k, 0, 2*n)",
        "sum(binomial(k,n)*(-2)^k, k, -n, n+3)",
        "sum(binomial(n,k), k, ceil(n/3), n - floor(n/4))",
        "sum(binomial(n,k)*k, k, max(2, n-5), min(2*n-9, n))",
        "sum(binomial(n,k), k, 2*floor(n/3), n)",
        "sum(binomial(n,floor(k/2))*min(k, n-k), k, 0, n)",
        "sum(binomial(n/2,k)*binomial(k-1/3,n-k), k, 0, n)",
        "sum(1/(2*k - 2*n + 1)/binomial(2*n,k), k, 0, 2*n)",
        "sum(binomial(n-12,k)*3^k, k, 0, n)",
        "sum(0^(n-k)*k + (-1)^binomial(k,2)*binomial(n,k), k, 0, n)",
        "sum(1/(n^2+(k+1)^2) - 1/(n^2+k^2), k, 1, n)",
        "sum(k^2*n, k, n, 5)",
        "sum(binomial(2*n-2*k,k-n+6)*binomial(3*k-2*n+9,2*k-2*n+7)*2^k, k, 0, n+3)",
        "sum(binomial(n,3*k-2*n)*binomial(2*k-n,n-k), k, 0, n)",
        "sum(binomial(n,k)*product((j^2+1)/(j+n), j, 1, k), k, 0, n)",
        "product(j - 7, j, 1, n) + 1/product(2*j + 1, j, n, 2*n)",
        "(2^n + factorial(n))^3*(-1)^floor(n/3)",
        "sum(binomial(n,k)^2, k, 0, n)^2*sum(1/k, k, 1, n) - sum(2^k/k, k, 1, 2*n)",
        "sum(binomial(n,k)*fibonacci(n-3*k), k, 0, n)*fibonacci(2*n+1)",
        "sum(harmonic_number(k,2)*harmonic_number(n-k), k, 0, n)",
        "sum(catalan_number(k)*catalan_number(2*n-k), k, 0, n)",
    ],
)
def test_single_sums_and_closed_forms(text):
    assert_proved(argument_for(text), lambda n: evaluate(text, n=n))


@pytest.mark.parametrize(
    "text",
    [
        "sum(sum(binomial(n,j)*binomial(n+k,j), j, 0, k), k, 0, n)",
        "sum(sum(binomial(k,j)*binomial(n-j,k), j, -1, n-k), k, 0, floor(n/2))",
        "sum(binomial(n,k)*sum(binomial(k,j)^3, j, 0, k), k, 0, n)",
        "sum(sum(binomial(k,j)^2*binomial(n,k)/k, j, 1, k), k, 0, n)",
        "sum(sum(2^j, j, k, 2), k, -n, n)",
        "sum(sum(binomial(n,j), j, 0, k)^2, k, 0, n)",
        "sum(sum(k*n, k, 0, k), k, 0, n)",
        "sum(sum(sum(sum(1/h, h, 1, i)/i, i, 1, j)*2^j, j, 1, k)/k, k, 1, n)",
    ],
)
def test_nested_sums(text):
    assert_proved(argument_for(text), lambda n: evaluate(text, n=n), 14)


def test_a_limit_that_is_a_fraction_means_the_integers_within_it():
    truth = "sum(binomial(n,k), k, ceil(n/3), floor((n+1)/2))"
    assert_proved(
        argument_for("sum(binomial(n,k), k, n/3, (n+1)/2)"), lambda n: evaluate(truth, n=n)
    )


def test_each_branch_needs_a_value_only_at_its_own_residue():
    argument = argument_for("cases(n, factorial(n/2), 2^((n-1)/2))")
    assert_proved(argument, lambda n: evaluate("2^m" if n % 2 else "factorial(m)", m=n // 2))


def test_a_sequence_is_not_trusted_before_its_last_singularity():
    late = Recurrence("(n - 6)*(a(n) - 2*a(n-1)) = 0", {0: 1, 6: 5})
    text = "sum(binomial(n,k)*u(n-k), k, 0, n) + u(2*n)"
    argument = argument_for(text, u=late)
    assert_proved(argument, lambda n: evaluate(text, n=n, u=lambda j: exact(late[int(j)])))


def test_parameters_and_square_roots():
    text = "sum(binomial(a,k)*binomial(b+k,n-k)*c^k/(k+a), k, 0, n)"
    argument = argument_for(text)
    assert check_proof(proof_of(argument))
    point = {"a": Fraction(2, 7), "b": Fraction(-5, 3), "c": 3}
    for n in range(8):
        assert evaluate(str(argument.sequence[n]), **point) == evaluate(text, n=n, **point)
    roots = argument_for("sum(binomial(n,k)*sqrt(2)^k/(k + sqrt(2)), k, 0, n)")
    assert check_proof(proof_of(roots))
    assert roots.sequence.terms(12) == list(map(roots.formula, range(12)))


@pytest.mark.parametrize(
    ("text", "first"),
    [
        ("sum(binomial(n,k)/(n-k+1), k, 0, n)", 0),
        ("sum(binomial(n,k)/(n+k-9), k, 0, n)", 10),
        ("sum(1/(n^2+k^2), k, 0, n)", 1),
        ("sum(factorial(n-k-1), k, 0, floor(n/2))", 1),
        ("1/binomial(n-3, 4)", 7),
        ("sum(1/(x*k + n - k), k, 0, n)", 1),
        ("sum(1/(2*k-2*n-1), k, 0, 3*n)", 0),
    ],
)
def test_the_first_index_is_the_least(text, first):
    assert first_index(formula_of(text)) == first


@pytest.mark.parametrize(
    ("summand", "words"),
    [
        ("1/(n^2+k^2+1)", r"no telescoper.*n\^2 \+ k\^2 \+ 1"),
        ("sum(1/(n^2+k^2+j^2+1), j, 0, n)", "no telescoper"),
        ("k^k", r"k\^k is not hypergeometric"),
        ("binomial(n^2,k)", r"binomial\(n\^2, k\) is not hypergeometric"),
        ("1/(2^k+1)", r"2\^k \+ 1 is not hypergeometric"),
        ("1/fibonacci(k+1)", "cannot be a divisor"),
        ("2^(k/2)", r"^2\^\(k/2\) has a fractional exponent"),
        ("fibonacci(k+m)", r"^fibonacci\(k \+ m\) has the parameter m in its index"),
        ("catalan_number(k+m)", "has the parameter m in its index"),
        ("0^(3-k)", "no value at n = 4, k = 4"),
        ("1/(n-2*k-40)", "no value at n = 40, k = 0"),
        ("binomial(n-k,k)/(3*k-2*n)", "no value at n = 0, k = 0"),  # though the binomial is 0
        ("1/factorial(n-2*k)", "no value at n = 1, k = 1"),
        ("1/(n^2-61*k^2-1)", "cannot tell"),  # Pell's equation: the next pole is at 1766319049
    ],
)
def test_refusals_name_the_factor_or_the_point(summand, words):
    with pytest.raises(InputError, match=words):
        argument_for(f"sum({summand}, k, 0, n)").evidence  # noqa: B018


def test_no_evidence_starts_before_a_pole():
    with pytest.raises(InputError, match="division by zero"):
        SummedArgument(formula_of("2^n/(n-30)"), 0).evidence  # noqa: B018


def points(cell, n, images=None):
    """By brute force, in the variables that the images lead back to."""
    m, rest = divmod(n - cell.residue, cell.period)
    box = itertools.product(range(-3 * n - 9, 3 * n + 10), repeat=cell.dimension)
    for point in () if rest else box:
        values = [
            form[0] + sum(a * x for a, x in zip(form[1:], (m, *point)))
            for form in (*cell.region, *(images or regions.translation(4)))
        ]
        if all(value >= 0 for value in values[:-3]):
            yield tuple(values[-3:])


def test_dissection_keeps_every_point_once():
    source, total = random.Random(1), 0
    square = [(0, 1, 1, 0), (0, 1, -1, 0), (0, 1, 0, 1), (0, 1, 0, -1)]
    for _ in range(25):
        line, cut = (tuple(source.randint(-3, 3) for _ in range(4)) for _ in range(2))
        strip = [line, regions.plus(regions.times(line, -1), source.randint(0, 3))]
        cell = Cell(1, 0, 2, ()).where(*square, *strip, cut)
        parts, first = dissected(cell, 0, 4)
        for n in (first, first + 1):
            found = sorted(p for part, images in parts for p in points(part, n, images))
            assert found == sorted(points(cell, n))
            total += len(found)
    assert total > 50


def mutants(value):
    """Copies of plain data, each with one number changed."""
    if isinstance(value, (int, Integer, Rational)):
        yield value + 1
    elif isinstance(value, (Polynomial, MPolynomial)):
        yield from (value + monomial for monomial in value.monomials() or [1])
    elif isinstance(value, (tuple, list)):
        for i, part in enumerate(value):
            yield from (type(value)([*value[:i], new, *value[i + 1 :]]) for new in mutants(part))
    elif dataclasses.is_dataclass(value):
        for field in dataclasses.fields(value):
            for new in mutants(getattr(value, field.name)) if field.compare else ():
                yield dataclasses.replace(value, **{field.name: new})
        if isinstance(value, Node) and value.kind == "name":
            yield parse(f"{value.value} - 1")


@pytest.mark.parametrize(
    ("text", "stride"),
    [
        ("sum(binomial(2*n,k), k, 0, n)", 1),
        ("sum(binomial(n,k)*harmonic_number(k), k, 1, floor(n/2))", 5),
        ("sum(binomial(n,k)*sum(binomial(k,j)^2, j, 0, k), k, 0, n)", 3),
        ("sum(sum(binomial(n,j)*binomial(n+k,j), j, 0, k), k, 0, n)", 7),
    ],
)
def test_any_one_changed_number_is_refused(text, stride):
    proof = proof_of(argument_for(text))
    forgeries = list(mutants(proof))[::stride]
    assert check_proof(proof) and len(forgeries) > 30
    for forgery in forgeries:
        with pytest.raises(InvalidProof):
            check_proof(forgery)


def test_a_proof_needs_every_step_and_certificate():
    proof = proof_of(argument_for("sum(binomial(2*n,k), k, 0, n)"))
    first, second = proof.left.steps
    bare = dataclasses.replace(first, certificates=())
    for steps, recurrence in (((first,), first.operator), ((bare, second), proof.recurrence)):
        evidence = dataclasses.replace(proof.left, steps=steps, recurrence=recurrence)
        with pytest.raises(InvalidProof, match="boundary terms"):
            evidence.check()


def test_a_formula_that_departs_late_is_refused():
    evidence = argument_for("sum(binomial(n,k)^2, k, 0, n)").evidence
    for text in (
        "sum(binomial(n,k)^2, k, 0, min(n, 60))",
        "sum(binomial(n,k)^2, k, 0, n) + binomial(n, 40)",
        "sum(binomial(n,k)^2*(k - 60)/(k - 60), k, 0, n)",
    ):
        with pytest.raises((InvalidProof, InputError)):
            dataclasses.replace(evidence, formula=formula_of(text)).check()


def test_a_proof_is_stored_and_prints_its_certificate_and_boundary_terms():
    proof = pickle.loads(pickle.dumps(proof_of(argument_for("sum(binomial(2*n,k), k, 0, n)"))))
    assert check_proof(proof)
    lines = [line.strip() for line in str(proof).splitlines()]
    certificate = next(line for line in lines if line.startswith("G(k) = ")).removeprefix("G(k) =")
    remainder = lines[next(i for i, line in enumerate(lines) if line.startswith("So for")) + 1]
    for n in range(2, 6):
        image = "binomial(2*n+2,k) - 4*binomial(2*n,k)"
        for k in range(n):
            after, before = (evaluate(certificate.strip(), n=n, k=j) for j in (k + 1, k))
            assert after - before == evaluate(image, n=n, k=k)
        whole = f"binomial(2*n+2,n+1) + sum({image}, k, 0, n)"
        assert evaluate(remainder, n=n) == evaluate(whole, n=n)


@pytest.mark.parametrize(("depth", "count"), [(1, 25), (2, 4)])
def test_random_sums(depth, count):
    path = Path(__file__).parents[1] / "benchmarks" / "random_sums.py"
    specification = importlib.util.spec_from_file_location("random_sums", path)
    fuzzer = importlib.util.module_from_spec(specification)
    specification.loader.exec_module(fuzzer)
    verdicts = fuzzer.run(depth, count, seed=1)
    assert all(words.startswith(("recurrence", "has poles")) for words in verdicts)
    assert verdicts["has poles"] < count / 2
