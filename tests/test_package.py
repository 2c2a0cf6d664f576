"""The public surface and stored objects."""

import inspect
import pickle
import sys
from pathlib import Path

import pytest

import pseries_basis as ps

STORED = Path(__file__).parent / "stored"  # never rewritten: a new format adds a file


def test_star_brings_only_documented_names_and_shadows_none_of_sage():
    names = {}
    exec("from pseries_basis import *", names)
    del names["__builtins__"]
    sage = sys.modules.get("sage.all") or sys.modules["sage.all__sagemath_symbolics"]
    assert sorted(names) == sorted(ps.__all__)
    assert not set(names) & set(dir(sage))


@pytest.mark.parametrize("name", ps.__all__)
def test_public_names_have_examples(name):
    value = getattr(ps, name)
    assert "sage: " in value.__doc__
    hooks = {"one", "zero", "some_elements"}  # Sage's own interface
    for method, function in vars(value).items() if inspect.isclass(value) else ():
        if inspect.isfunction(function) and not method.startswith("_") and method not in hooks:
            assert "sage: " in (function.__doc__ or ""), method


def stored_objects():
    sequence = ps.Recurrence("a(n) = n*a(n-1) + (-1)^n", [1])
    found = ps.find_sum(sequence, grammar=ps.Grammar(kernels=["binomial(n,k)"]))
    basis = "1/n!" * ps.ProductBasis([ps.BinomialBasis(), ps.BinomialBasis(1, "t")])
    solutions = ps.definite_sum_solutions("E^2 - E - 1", ps.BinomialBasis())
    return [
        sequence,
        found,
        found.proof(),
        basis,
        basis.recurrence("x"),
        solutions,
        ps.LegendreBasis().expand("x^2"),
        ps.definite_sum_solutions("Dx^2 + 4", ps.HermiteBasis(), coupled=True),
    ]


@pytest.mark.parametrize(
    "path", [None, *sorted(STORED.glob("*.pickle"))], ids=lambda p: p and p.name
)
def test_pickles_open_whole(path):
    # Fresh objects, so that no formula is cached when they are stored.
    copies = pickle.loads(path.read_bytes() if path else pickle.dumps(stored_objects()))
    assert list(map(str, copies)) == list(map(str, stored_objects()))
    sequence, found, proof, *_ = copies
    assert sequence.terms(60) == found.terms(60)
    assert ps.check_proof(proof)
