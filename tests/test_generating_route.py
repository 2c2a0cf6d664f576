"""Formulas from generating functions, added up by the oracle; and their evidence, mutated."""

import pickle
import re
from dataclasses import replace
from fractions import Fraction
from functools import cache
from math import comb, factorial

import pytest
from hypothesis import Phase, assume, given, settings
from hypothesis import strategies as st
from oracle import add_up, exact
from sage.rings.power_series_ring import PowerSeriesRing
from sage.rings.rational_field import QQ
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
x = PowerSeriesRing(QQ, "x", default_prec=COUNT).gen()


def catalan(k):
    return comb(2 * k, k) // (k + 1)


def composed(coefficient, z):
    return x.parent()([coefficient(k) for k in range(COUNT)], COUNT)(z.add_bigoh(COUNT))


def root_of(function, count=COUNT):
    y = 0 * x
    for known in range(2, count + 1):
        y = x.parent()(function(y).truncate(known))
    return y.add_bigoh(count)


def by_series(series):
    return lambda: guessed_recurrence(series().padded_list(), 0)


def by_formula(term):
    return lambda: guessed_recurrence([term(n) for n in range(COUNT)], 0)


def by_sum(term):
    return by_formula(lambda n: sum(term(n, k) for k in range(n + 1)))


def given_by(*arguments):
    return lambda: Recurrence(*arguments)


COWS = "a(n) = a(n-1) + a(n-3)"
DENSE = "a(n) = a(n-1) + 3*a(n-2) + 5*a(n-3) + 2*a(n-4)"
MOTZKIN = "(n+2)*a(n) = (2*n+1)*a(n-1) + 3*(n-1)*a(n-2)"

# The depth that is needed at most, a kind of series that the formula must use, and the sequence.
CASES = {
    "rational": (1, "binomial", given_by(COWS, [3, 1, 1])),
    "no index costs 1": (1, "binomial", given_by("a(n) = a(n-2) + a(n-3)", [1, 0, 0])),
    "widened": (1, "binomial", given_by("a(n) = a(n-1) + a(n-2) + a(n-3)", [0, 0, 1])),
    "dense": (3, "binomial", given_by(DENSE, [1, 0, 2, 1])),
    "negative offset": (1, "binomial", given_by(COWS, [1, 1, 1], -4)),
    "irregular start": (1, "binomial", given_by(COWS + " for n > 5", [3, 1, 1, 9, 9, 1])),
    "Motzkin": (1, "catalan", given_by(MOTZKIN, [1, 1])),
    "by parity": (0, None, by_formula(lambda n: comb(n, n // 2))),
    "two radicands": (0, "catalan", by_formula(lambda n: catalan(n) + n % 2 * catalan(n // 2))),
    "Jacobi": (1, Jacobi, by_sum(lambda n, k: comb(n - k, k) * comb(n - k + 1, k))),
    "conjugate poles": (1, None, by_series(lambda: composed(catalan, x**2) / (1 - x - x**2))),
    "double": (2, "catalan", by_series(lambda: composed(catalan, x + x**2 + 2 * x**3))),
    "involutions": (1, "exp", given_by("a(n) = a(n-1) + (n-1)*a(n-2)", [1, 1])),
    "shifted factorial": (1, None, by_sum(lambda n, k: factorial(n + 1) * catalan(k))),
    "logarithm": (1, "binomial", given_by("a(n) = n*a(n-1) + factorial(n-1) for n > 0", [0])),
    "late logarithm": (1, None, by_series(lambda: (1 - 2 * x**2) * (1 - x).log())),
    "Euler": (1, "euler", by_series(lambda: composed(factorial, x / (1 - x**2)))),
    "Laplace": (2, "laplace", given_by("a(n) = n*a(n-1) + a(n-2)", [0, 1])),
    "Lagrange": (1, None, by_series(lambda: root_of(lambda y: x * (1 + y + y**2 + y**3)))),
    "root on a conic": (1, None, by_sum(lambda n, k: comb(2 * k, k) * comb(2 * n, n - k))),
    "genus 1": (1, Implicit, by_series(lambda: root_of(lambda y: x + x**2 + y**3, 100))),
}


@cache
def solved(name):
    sequence = CASES[name][2]()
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
    (sequence, argument), (depth, kind, _) = solved(name), CASES[name]
    assert argument.formula.depth <= depth and kind in kinds(argument)
    assert argument.valid_from <= sequence.offset + (
        3 if name in ("irregular start", "late logarithm") else 0
    )
    assert_is_formula_of(argument, sequence, 10 if depth < 2 else 7)
    proof = proof_of(argument, sequence)
    assert re.search(r"the coefficient of [xt]\^n in", str(proof)) and proof._latex_()
    assert check_proof(pickle.loads(pickle.dumps(proof)))


small = st.integers(-3, 3).filter(bool)


@settings(max_examples=10, deadline=None, derandomize=True, database=None, phases=[Phase.generate])
@given(small, small, st.integers(1, 3), st.integers(1, 2), st.integers(0, 2), st.booleans())
def test_a_planted_riordan_sum_is_recovered(c, b, m, d, power, is_central):
    base = 1 + b * x**d
    coefficient = (lambda k: comb(2 * k, k)) if is_central else catalan
    sequence = by_series(lambda: composed(coefficient, c * x**m / base**power) / base)()
    assume(sequence is not None and any(sequence[20:30]))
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
    terms = composed(catalan, x + x**3).list()
    conjecture = find_sum(terms[:40])
    assert not conjecture.proved and add_up(conjecture, 45) == exact(terms[45])


def test_mehlers_double_sum_yields_to_the_square_of_a_single_one():
    involutions = [1, 1]
    for n in range(2, 45):
        involutions.append(involutions[-1] + (n - 1) * involutions[-2])
    found = find_sum(guessed_recurrence([3 * t**2 for t in involutions], 0))
    assert str(found).count("sum(") == 1 and check_proof(found.proof())
    assert [add_up(found, n) for n in range(12)] == [3 * t**2 for t in involutions[:12]]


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
    _, argument = solved("Motzkin")
    evidence, (placed,) = argument.evidence, argument.parts[0].placed
    copy, (head, base) = placed.copy, placed.copy.expansion.steps

    def with_copy(**changes):
        return with_part(evidence, placed=(replace(placed, copy=replace(copy, **changes)),))

    def with_indices(*indices):
        return with_part(evidence, placed=(replace(placed, indices=indices),))

    def with_sum(low=0, high="floor(n/2)", factor=1):
        summand = f"binomial(2*k, k)*binomial(n, 2*k)/(k + 1)*{factor}"
        return with_part(evidence, tree=parse(f"sum({summand}, k, {low}, {high})"))

    assert with_sum().check()(9) == 835
    lead, *others = evidence.recurrence
    for message, wrong in [
        ("total of its parts", replace(evidence, formula=Formula(parse("n"), QQ))),
        ("leave out terms", with_sum(low=1)),
        ("leave out terms", with_sum(high="min(20, floor(n/2))")),
        ("two negative entries", with_sum(low=-1)),
        ("divisor may vanish", with_sum(factor="(k - 30)/(k - 30)")),
        ("not the term", with_copy(scale=2 * copy.scale)),
        ("not the term", replace(evidence, weight=Weight(0))),
        ("do not add up", with_copy(shift=1)),
        ("do not reach", with_indices((0, 2, 0), (1, -4, 0))),
        ("series is unknown", with_copy(expansion=Chain((head, replace(base, kind="other"))))),
        ("no index", with_copy(expansion=Chain(()))),
        ("out of place", with_copy(expansion=Chain((replace(head, constant=0), base)))),
        ("does not satisfy", replace(evidence, recurrence=[lead + 1, *others])),
    ]:
        with pytest.raises(InvalidProof, match=message):
            wrong.check()


def test_a_sum_may_not_rebind_the_index():
    _, argument = solved("by parity")
    rebound = build.sum_over(argument.parts[0].tree, "n", build.ZERO, build.ZERO)
    with pytest.raises(InvalidProof, match="used twice"):
        with_part(argument.evidence, tree=rebound).check()


def test_the_first_indices_are_checked_by_value():
    _, argument = solved("rational")
    with pytest.raises(InvalidProof, match="fails at"):
        replace(argument.evidence, valid_from=-4).check()
