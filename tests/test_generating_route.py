"""Formulas from generating functions, added up by the oracle; and their evidence, mutated."""

import pickle
from dataclasses import replace
from fractions import Fraction
from functools import cache
from math import comb, factorial

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from oracle import add_up, exact
from surds import add_up_with_roots

from pseries_basis import DefiniteSum, InvalidProof, Recurrence, check_proof, find_sum
from pseries_basis.finding.from_terms import guessed_recurrence
from pseries_basis.finding.generating.route import arguments
from pseries_basis.formulas import build
from pseries_basis.formulas.formula import Formula
from pseries_basis.formulas.tree import Node
from pseries_basis.notation.parser import parse
from pseries_basis.proofs.generating.chain import Chain
from pseries_basis.proofs.generating.implicit import Implicit
from pseries_basis.proofs.generating.jacobi import Jacobi
from pseries_basis.proofs.proof import proof_of
from pseries_basis.recurrences.generating.series import Weight
from pseries_basis.sums.claim import Claim

COUNT = 70


def times(a, b, count=COUNT):
    found = [0] * count
    for i, c in enumerate(a[:count]):
        for j, d in enumerate(b[: count - i] if c else ()):
            found[i + j] += c * d
    return found


def over(a, b):
    """The quotient of two series, of which the second starts with 1."""
    found = []
    for n in range(COUNT):
        known = sum(c * found[n - i] for i, c in enumerate(b[1 : n + 1], 1))
        found.append((a[n] if n < len(a) else 0) - known)
    return found


def composed(coefficient, z):
    found = [0]
    for k in reversed(range(COUNT)):
        found = times(z, found)
        found[0] += coefficient(k)
    return found


def catalan(k):
    return comb(2 * k, k) // (k + 1)


def root_of(monomials, count=COUNT):
    """The series that is the total of ``c*x^a*y^b``."""
    y = [0]
    for known in range(2, count + 1):
        powers, total = [[1]], [0] * known
        for _ in range(max(b for *_, b in monomials)):
            powers.append(times(powers[-1], y, known))
        for c, a, b in monomials:
            for i, value in enumerate(powers[b][: max(known - a, 0)]):
                total[a + i] += c * value
        y = total
    return y


def by_terms(terms):
    return guessed_recurrence(list(terms), 0)


def by_formula(term):
    return by_terms(map(term, range(COUNT)))


# A sequence, the depth that it needs at most, and a kind of series that its formula must use.
CASES = {
    "rational": (lambda: Recurrence("a(n) = a(n-1) + a(n-3)", [3, 1, 1]), 1, "binomial"),
    "no index costs 1": (lambda: Recurrence("a(n) = a(n-2) + a(n-3)", [1, 0, 0]), 1, "binomial"),
    "widened": (lambda: Recurrence("a(n) = a(n-1) + a(n-2) + a(n-3)", [0, 0, 1]), 1, "binomial"),
    "dense": (lambda: Recurrence("a(n) = a(n-1) + 3*a(n-2) + 5*a(n-3) + 2*a(n-4)", [1, 0, 2, 1]), 3, "binomial"),
    "negative offset": (lambda: Recurrence("a(n) = a(n-1) + a(n-3)", [1, 1, 1], -4), 1, "binomial"),
    "irregular start": (lambda: Recurrence("a(n) = a(n-1) + a(n-3) for n > 5", [3, 1, 1, 9, 9, 1]), 1, "binomial"),
    "Motzkin": (lambda: Recurrence("(n+2)*a(n) = (2*n+1)*a(n-1) + 3*(n-1)*a(n-2)", [1, 1]), 1, "catalan"),
    "by parity": (lambda: by_formula(lambda n: comb(n, n // 2)), 0, None),
    "two radicands": (lambda: by_formula(lambda n: catalan(n) + (n % 2) * catalan(n // 2)), 0, "catalan"),
    "Jacobi": (lambda: by_formula(lambda n: sum(comb(n - k, k) * comb(n - k + 1, k) for k in range(n + 1))), 1, Jacobi),
    "conjugate poles": (lambda: by_terms(over([comb(2 * n, n) for n in range(COUNT)], [1, -1, -1])), 1, None),
    "double": (lambda: by_terms(composed(catalan, [0, 1, 1, 2])), 2, "catalan"),
    "involutions": (lambda: Recurrence("a(n) = a(n-1) + (n-1)*a(n-2)", [1, 1]), 1, "exp"),
    "shifted factorial": (lambda: by_formula(lambda n: factorial(n + 1) * sum(map(catalan, range(n + 1)))), 1, None),
    "logarithm": (lambda: Recurrence("a(n) = n*a(n-1) + factorial(n-1) for n > 0", [0]), 1, "binomial"),
    "Euler": (lambda: by_terms(composed(factorial, over([0, 1], [1, 0, -1]))), 1, "euler"),
    "Laplace": (lambda: Recurrence("a(n) = n*a(n-1) + a(n-2)", [0, 1]), 2, "laplace"),
    "Lagrange": (lambda: by_terms(root_of([(1, 1, 0), (1, 1, 1), (1, 1, 2), (1, 1, 3)])), 1, "binomial"),
    "root on a conic": (lambda: by_formula(lambda n: sum(comb(2 * k, k) * comb(2 * n, n - k) for k in range(n + 1))), 1, None),
    "genus 1": (lambda: by_terms(root_of([(1, 1, 0), (1, 0, 3), (1, 3, 0)], 140)), 1, Implicit),
}  # fmt: skip


@cache
def solved(name):
    sequence = CASES[name][0]()
    return sequence, next(arguments(sequence, 6))


def kinds(argument):
    expansions = [placed.copy.expansion for part in argument.parts for placed in part.placed]
    steps = [step.kind for e in expansions if isinstance(e, Chain) for step in e.steps]
    return {None, *steps, *map(type, expansions)}


def assert_is_formula_of(argument, sequence, count=12):
    found = DefiniteSum(Claim(argument))
    for n in range(argument.valid_from, argument.valid_from + count):
        assert add_up_with_roots(found, n) == exact(sequence[n]) == exact(argument.value(n))
    assert check_proof(proof_of(argument, sequence))


@pytest.mark.parametrize("name", CASES)
def test_the_formula_is_shallow_right_and_proved(name):
    (sequence, argument), (_, depth, kind) = solved(name), CASES[name]
    assert argument.formula.depth <= depth and kind in kinds(argument)
    assert argument.valid_from <= sequence.offset + (3 if name == "irregular start" else 0)
    assert_is_formula_of(argument, sequence, 12 if depth < 3 else 8)
    proof = proof_of(argument, sequence)
    assert "the coefficient of x^n in" in str(proof) and proof._latex_()
    assert check_proof(pickle.loads(pickle.dumps(proof)))


small = st.integers(-3, 3).filter(bool)


@settings(max_examples=12, deadline=None, derandomize=True, database=None)
@given(small, small, st.integers(1, 3), st.integers(1, 2), st.integers(0, 2), st.booleans())
def test_a_planted_riordan_sum_is_recovered(c, b, m, d, power, is_central):
    base = [1, *[0] * (d - 1), b]
    z = [*[0] * m, c]
    for _ in range(power):
        z = over(z, base)
    terms = over(composed((lambda k: comb(2 * k, k)) if is_central else catalan, z), base)
    sequence = by_terms(terms)
    argument = next(arguments(sequence, 1))
    assert argument.valid_from == 0
    assert_is_formula_of(argument, sequence)


def test_the_depth_is_respected():
    assert not list(arguments(solved("double")[0], 1))


def test_parameters_stay_symbolic():
    gegenbauer = Recurrence("n*a(n) = 2*t*(n+b-1)*a(n-1) - (n+2*b-2)*a(n-2)", [1, "2*b*t"])
    argument = next(arguments(gegenbauer, 1))
    found, t, b = DefiniteSum(Claim(argument)), Fraction(3, 7), Fraction(2, 5)
    values = [1, 2 * b * t]
    for n in range(2, 8):
        values.append((2 * t * (n + b - 1) * values[-1] - (n + 2 * b - 2) * values[-2]) / n)
    assert [add_up(found, n, t=t, b=b) for n in range(8)] == values
    assert check_proof(proof_of(argument, gegenbauer))


def test_find_sum_uses_the_route():
    found = find_sum("a(n) = a(n-1) + a(n-3)", [1, 1, 1])
    assert str(found) == "sum(binomial(n - 2*k, k), k, 0, floor(n/3))"
    terms = composed(catalan, [0, 1, 0, 1])
    conjecture = find_sum(terms[:40])
    assert not conjecture.proved and add_up(conjecture, 60) == terms[60]


def mutants(tree):
    """The tree with one number or one name raised by 1."""
    if tree.kind in ("number", "name"):
        yield build.total([tree, build.ONE])
    for i, arg in enumerate(tree.args):
        for changed in () if tree.is_call("sum") and i == 1 else mutants(arg):
            yield Node(tree.kind, tree.value, (*tree.args[:i], changed, *tree.args[i + 1 :]))


def with_part(evidence, **changes):
    parts = (replace(evidence.parts[0], **changes), *evidence.parts[1:])
    tree = build.total(part.tree for part in parts)
    return replace(evidence, parts=parts, formula=Formula(tree, evidence.index.field))


@pytest.mark.parametrize(
    "name", ["no index costs 1", "Motzkin", "by parity", "double", "Laplace", "Lagrange", "genus 1"]
)
def test_a_changed_formula_is_refused_unless_it_is_still_right(name):
    sequence, argument = solved(name)
    proof, refused = proof_of(argument, sequence), 0
    for tree in mutants(argument.parts[0].tree):
        evidence = with_part(argument.evidence, tree=tree)
        try:
            check_proof(replace(proof, left=evidence))
        except InvalidProof:
            refused += 1
        else:
            assert [evidence.formula(n) for n in range(16)] == sequence.terms(16)
    assert refused >= 8


def test_each_step_of_the_evidence_is_checked():
    sequence, argument = solved("Motzkin")
    evidence, (placed,) = argument.evidence, argument.parts[0].placed
    copy, (head, base) = placed.copy, placed.copy.expansion.steps
    text = "sum(binomial(2*k, k)*binomial(n, 2*k)/(k + 1), k, {}, {})"

    def with_copy(**changes):
        return with_part(evidence, placed=(replace(placed, copy=replace(copy, **changes)),))

    def with_indices(*indices):
        return with_part(evidence, placed=(replace(placed, indices=indices),))

    def with_tree(text):
        return with_part(evidence, tree=parse(text))

    assert with_tree(text.format(0, "floor(n/2)")).check()(9) == 835
    lead, *others = evidence.recurrence
    for message, wrong in [
        ("total of its parts", replace(evidence, formula=Formula(parse("n"), evidence.index.field))),
        ("leave out terms", with_tree(text.format(1, "floor(n/2)"))),
        ("leave out terms", with_tree(text.format(0, "min(20, floor(n/2))"))),
        ("two negative entries", with_tree(text.format(-1, "floor(n/2)"))),
        ("divisor may vanish", with_tree(text.format(0, "floor(n/2)").replace("(k + 1)", "(k + 1)*(k - 30)/(k - 30)"))),
        ("not the term", with_copy(scale=2 * copy.scale)),
        ("not the term", replace(evidence, weight=Weight(0))),
        ("do not add up", with_copy(shift=1)),
        ("do not reach", with_indices((0, 2, 0), (1, -4, 0))),
        ("series is unknown", with_copy(expansion=Chain((head, replace(base, kind="other"))))),
        ("out of place", with_copy(expansion=Chain((replace(head, constant=0), base)))),
        ("does not satisfy", replace(evidence, recurrence=[lead + 1, *others])),
    ]:  # fmt: skip
        with pytest.raises(InvalidProof, match=message):
            wrong.check()


def test_the_first_indices_are_checked_by_value():
    _, argument = solved("irregular start")
    with pytest.raises(InvalidProof, match="fails at"):
        replace(argument.evidence, valid_from=-3).check()
