"""What any release has stored opens whole, and what this one stores is plain data."""

import base64
import copy
import io
import json
import lzma
import pickle
import subprocess
import sys
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st
from sage.misc.persist import dumps, loads
from sage.rings.number_field.number_field import CyclotomicField, NumberField, QuadraticField
from sage.rings.polynomial.polynomial_ring_constructor import PolynomialRing
from sage.rings.qqbar import QQbar
from sage.rings.rational_field import QQ
from sage.rings.real_mpfr import RealField
from stored_objects import APERY, seen, squares

import pseries_basis as ps
from pseries_basis import storage
from pseries_basis.algebra import fields
from pseries_basis.bases.coefficients import Coefficients
from pseries_basis.bases.definitions.base import BasisDefinition
from pseries_basis.proofs.argument import Argument
from pseries_basis.proofs.evidence import Evidence
from pseries_basis.storage import format2, rings
from pseries_basis.storage.tags import KINDS

STORED = Path(__file__).parent / "stored"
RECORDS = {
    f"{path.name.partition('.')[0]}: {name}": record
    for path in sorted(STORED.glob("*.json.xz"))
    for name, record in json.loads(lzma.decompress(path.read_bytes())).items()
}
LOADER = ("pseries_basis.storage", "load")


def stored(name, form="pickle"):
    if "ore_algebra" in name:
        pytest.importorskip("ore_algebra", reason="ore_algebra is not installed")
    return base64.b64decode(RECORDS[name][form])


def reopened(value):
    """A copy through a pickle, and the globals that this names."""
    names = set()

    class Recording(pickle.Unpickler):
        def find_class(self, module, name):
            names.add((module, name))
            return super().find_class(module, name)

    return Recording(io.BytesIO(pickle.dumps(value))).load(), names


def is_the_users(name, module, attribute):
    """Functions, methods, matrices and Ore operators are pickled as they always are."""
    if any(word in name for word in ("matrix", "ore_algebra")):
        return not module.startswith("pseries_basis")
    return module == "stored_objects" or attribute in ("getattr", "unpickleMethod")


@pytest.mark.parametrize("name", RECORDS)
def test_a_stored_object_opens_with_its_values_and_is_stored_again(name):
    value, expected = pickle.loads(stored(name)), RECORDS[name]["seen"]
    again, names = reopened(value)
    assert seen(value) == expected
    by_sage = stored(name, "sage") if "sage" in RECORDS[name] else dumps(value)
    for other in (loads(by_sage), again):
        # Checking a proof is slow, and equal ones need it once.
        assert other == value if isinstance(value, ps.Proof) else seen(other) == expected
    # Importing dask lets tblib pickle all exceptions, with their tracebacks.
    is_tblibs = any(module.startswith("tblib") for module, _ in names)
    is_old_method = name.startswith("format-1") and callable(value) and "method" in repr(value)
    if not (is_tblibs or is_old_method or "method" in name):
        assert {pair for pair in names if not is_the_users(name, *pair)} == {LOADER}


@pytest.mark.parametrize("name", [name for name in RECORDS if ": sum, " in name])
def test_a_stored_sum_can_be_used_fully(name):
    s = pickle.loads(stored(name))
    assert s == loads(dumps(s)) and hash(s) == hash(copy.deepcopy(s))
    assert str(s) and s._latex_()
    if s.proved:
        assert s.sequence().terms(6) == s.terms(6)
    if s.proved and not any(slow in name for slow in ("unnamed", "triple")):
        assert ps.check_proof(loads(dumps(s.proof())))


def test_old_solutions_know_whether_they_are_complete():
    names = ["solutions", "solutions, particular", "solutions, none"]
    found = [pickle.loads(stored(f"format-1: {name}")) for name in names]
    assert [solutions.complete for solutions in found] == [True, True, False]


def test_an_old_rule_keeps_its_exceptions():
    rule, basis = pickle.loads(stored("format-1: compatibility")), ps.ChebyshevTBasis()
    basis.set_compatibility("X", rule, lambda p: p.parent().gen() * p)
    assert basis.series([1]).apply("X") == basis.series([0, 1])


def test_an_old_pickle_opens_before_the_package_is_imported():
    code = (
        "import pickle, sys; proof = pickle.load(sys.stdin.buffer); "
        "import pseries_basis; print(pseries_basis.check_proof(proof))"
    )
    data = stored("format-1: proof, nested")
    done = subprocess.run([sys.executable, "-c", code], input=data, capture_output=True, check=True)
    assert done.stdout.split() == [b"True"]


def test_a_batch_of_the_first_release_resumes(run, tmp_path):
    *finished, last = (STORED / "format-1-results.jsonl").read_text().splitlines(keepends=True)
    results = tmp_path / "results.jsonl"
    results.write_text("".join(finished) + last[:30])
    _, out, _ = run("--batch", STORED / "format-1-jobs.jsonl", "--output", results)
    (new,), old = map(json.loads, out.splitlines()), json.loads(last)
    assert results.read_text() == "".join(finished) + out
    assert new.keys() >= old.keys()
    assert all(new[key] == old[key] for key in ("line", "digest", "id", "status"))


def descendants(cls):
    for child in cls.__subclasses__():
        yield child
        yield from descendants(child)


@pytest.mark.parametrize("base", [Evidence, Argument, Coefficients, BasisDefinition, Exception])
def test_every_kind_has_a_tag(base):
    tagged = {kind.cls for kind in KINDS}
    own = [
        cls
        for cls in descendants(base)
        if cls.__module__.startswith("pseries_basis.")
        and not cls.__module__.endswith("format1")
        and not getattr(cls, "__abstractmethods__", None)
        and (base is not Exception or issubclass(cls, (ps.InputError, ps.NoSumFound)))
    ]
    assert own and [cls for cls in own if cls not in tagged] == []


def test_every_public_class_has_a_tag_of_its_own():
    classes = {getattr(ps, name) for name in ps.__all__ if name[0].isupper()} - {ps.Basis}
    assert classes <= {kind.cls for kind in KINDS}
    assert len({kind.tag for kind in KINDS} | rings.TAGS) == len(KINDS) + len(rings.TAGS)


def test_a_later_format_is_refused_clearly():
    for arguments in [(3, None), (2, ("novelty", {})), (2, ("grammar", {"novelty": 1}))]:
        with pytest.raises(pickle.UnpicklingError, match="upgrade"):
            storage.load(*arguments)


def test_storing_proves_nothing(monkeypatch):
    s = ps.DefiniteSum("binomial(n,k)^3")
    monkeypatch.setattr(type(s.claim.argument), "evidence", property(pytest.fail))
    assert loads(dumps(s))(3) == 56


def test_what_is_shared_stays_shared():
    basis = ps.BinomialBasis()
    y = basis.series(squares)
    for _ in range(60):  # written out, this would have 2^60 parts
        y = y + y
    same, z = pickle.loads(pickle.dumps([basis, y]))
    assert z.parent() is same and type(same) is type(basis) and z[3] == 9 * 2**60


def test_a_copy_of_a_basis_is_taught_alone():
    basis = ps.BinomialBasis()
    other = copy.copy(basis)
    other.set_compatibility("Delta", (1, 0, 1, lambda j, i, k: -i))
    assert str(other.recurrence("Delta")) == "Sn" != str(basis.recurrence("Delta"))


def test_computed_terms_are_not_stored():
    sequence = ps.Recurrence(APERY, [1, 3])
    size = len(pickle.dumps(sequence))
    huge = ps.Recurrence("a(n) = 2*a(n-1)", [sequence[6000]])
    assert len(pickle.dumps(sequence)) == size < 1000
    assert pickle.loads(pickle.dumps(huge))[1] == 2 * sequence[6000]


Y = QQ["y"].gen()
CONSTANTS = [
    QQ,
    QuadraticField(-3, "w"),
    CyclotomicField(5),
    NumberField(Y**3 - 2, "r"),
    NumberField(Y**2 - 2, "r", embedding=RealField()(-1.4)),
    *(fields.adjoin(QQ, root) for root in (Y**3 - 2).roots(QQbar, multiplicities=False)),
]


@given(
    st.sampled_from(CONSTANTS),
    st.sampled_from([[], ["t"], ["s", "t"]]),
    st.lists(st.fractions(-9, 9, max_denominator=5), min_size=3, max_size=3),
)
def test_numbers_come_back_in_their_own_ring(constants, names, numbers):
    field = fields.with_parameters(constants, names)
    a, b, c = (QQ((f.numerator, f.denominator)) for f in numbers)
    scalar = (a + b * field(constants.gen())) / (1 + (c * field.gen()) ** 2 + field.gens()[-1] ** 4)
    n, flat = field["n"].gen(), PolynomialRing(constants, 1, "k")
    for value in (scalar, scalar * n**3 + a, (scalar + n) / (n**2 + b), flat.gen() * a):
        payload = pickle.loads(pickle.dumps(format2.encode(value)))
        assert "sage" not in str(pickle.dumps(payload))
        copied = format2.decode(payload)
        assert copied.parent() is value.parent() and copied == value


@pytest.mark.parametrize("field", CONSTANTS[-3:])
def test_another_session_gets_the_same_root(field, monkeypatch):
    description = rings.describe(field)
    monkeypatch.setattr(rings, "_STORED_FIELDS", {})
    assert rings.described(description) is field
