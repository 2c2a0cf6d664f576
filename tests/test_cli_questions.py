"""The command's other questions: sums, identities, all solutions, generating functions."""

import json
import os
import subprocess
import sys
from fractions import Fraction

import pytest
from oracle import evaluate, exact, nested, rank, residues, single_sum

from pseries_basis import DefiniteSum, Recurrence, find_sums_in_batch
from pseries_basis.cli.job_files import PAUSE, arriving_jobs
from pseries_basis.cli.style import Style

HALF = "sum(binomial(2*n,k), k, 0, n)"
TRUE, FALSE = f"{HALF} = (4^n + binomial(2*n,n))/2", f"{HALF} = 3^n"
CATALAN = ["(n+1)*a(n) = (4*n-2)*a(n-1)", "--initial", "1"]


def values_of(data, count):
    first = data["valid_from"]
    return [
        sum(nested(t["summand"], t["limits"], n=n) for t in data["terms"])
        for n in range(first, first + count)
    ]


def test_a_sum_gets_its_recurrence_and_its_closed_form(run):
    status, out, _ = run("--sum", HALF, "--json", "--latex", "--proof")
    data, expected = json.loads(out), single_sum("binomial(2*n,k)", 12)
    assert status == 0
    assert list(map(exact, Recurrence(data["recurrence"]).terms(12))) == expected
    assert not any(residues(data["coefficients"], expected))
    assert all(Fraction(value) == expected[int(n)] for n, value in data["initial"].items())
    assert values_of(data["closed_form"], 12) == expected
    assert r"\binom" in data["latex"]
    assert "ertificate" in data["proof"]


def test_a_sum_may_have_no_closed_form(run):
    status, out, _ = run("--sum", "-sum(binomial(m,k)^3, k, 0, m)", "--variable", "m")
    assert status == 0
    assert "a(m + 2)" in out
    assert "a(1) = -2" in out
    assert "Closed form: none" in out


@pytest.mark.parametrize(
    ("args", "status", "expected"),
    [
        ([TRUE], 0, "Proved for all n >= 0."),
        ([TRUE, "--proof"], 0, "Claim."),
        ([TRUE, "--latex", "--proof"], 0, r"\begin{array}"),
        ([TRUE, "--json"], 0, '"proved": true'),
        ([FALSE], 1, "n = 2: 11 and 9"),
        ([FALSE, "--latex"], 1, "11"),
        ([FALSE, "--json"], 1, '"n": 2, "left": "11", "right": "9"'),
        (["sum(binomial(n,2*k), k, 0, n) = 2^(n-1)"], 1, "agree for all n >= 1"),
        (["sum(binomial(n,2*k), k, 0, n) = 2^(n-1)", "--start", "1"], 0, "n >= 1"),
    ],
    ids=lambda value: str(value)[-20:],
)
def test_identities(run, args, status, expected):
    result, out, _ = run("--prove", *args)
    assert result == status
    assert expected in out


@pytest.mark.parametrize(
    ("args", "status", "message"),
    [
        (["--prove", TRUE, "--timeout", "0"], 3, "time ran out"),
        (["--sum", HALF, "--timeout", "0"], 1, "time ran out"),
        (["--sum", HALF, "--prove", TRUE], 2, "does not go with"),
        (["--sum", HALF, "--initial", "1"], 2, "does not go with"),
        (["--sum", "sum(1/(n^2+k^2+1), k, 0, n)"], 2, "telescoper"),
        ([*CATALAN, "--all"], 2, "does not go with"),
        ([*CATALAN, "--latex", "--format", "pari"], 2, "either"),
        (["a(n) = 2a(n-1) + cn", "--initial", "0"], 2, "c*n"),
    ],
    ids=lambda value: str(value)[-20:],
)
def test_no_answer(run, args, status, message):
    result, out, err = run(*args)
    assert (result, out) == (status, "")
    assert message in err


def test_declared_parameters(run):
    _, out, _ = run("a(n) = cn*a(n-1)", "--initial", "1", "--parameters", "cn")
    assert out == "cn^n (for generic cn)\n"


def test_all_solutions(run):
    data = json.loads(run("a(n) = (n+1)*a(n-1) - (n-1)*a(n-2)", "--all", "--json")[1])
    rows = [values_of(solution | {"valid_from": 2}, 9) for solution in data["solutions"]]
    assert data["complete"]
    assert rank(rows) == 2
    assert not any(r for row in rows for r in residues(["n + 1", "-n - 3", "1"], row, 2))


def test_generating_functions(run):
    data = json.loads(run(*CATALAN, "--generating-function", "--json")[1])
    roots = {Fraction(1, 4): Fraction(1, 2)}
    value = evaluate(data["generating_function"], x=Fraction(3, 16), sqrt=roots.get)
    assert (value, data["exponential"], data["proved"]) == (Fraction(4, 3), False, True)
    assert run("a(n) = n*a(n-1) + 1", "--initial", "1", "--generating-function")[1][:6] == "E.g.f."
    powers = ",".join(str(2**n) for n in range(12))
    assert run("--terms", powers, "--generating-function")[1].startswith("Conjecture: G.f.")


def test_formats(run):
    assert run(*CATALAN, "--format", "oeis")[1] == "a(n) = binomial(2*n,n)/(n+1).\n"
    for name in ("sage", "latex", "pari", "maple", "mathematica", "sympy"):
        assert DefiniteSum(run(*CATALAN, "--format", name)[1])(5) == 42


def test_a_format_without_a_range_warns_of_it():
    with pytest.warns(UserWarning, match="holds for n >= 2"):
        Style("pari").show(DefiniteSum("1/(n-1)"))


JOBS = [{"sum": HALF}, {"prove": TRUE}, {"prove": FALSE}, {"prove": TRUE, "timeout": 0}]


@pytest.mark.parametrize(
    "text",
    ["\n".join(map(json.dumps, JOBS)), json.dumps(JOBS), json.dumps(JOBS, indent=2)],
    ids=["lines", "array", "indented"],
)
def test_a_batch_of_every_question(run, tmp_path, text):
    (tmp_path / "jobs").write_text(text)
    status, out, _ = run("--batch", tmp_path / "jobs")
    records = list(map(json.loads, out.splitlines()))
    assert [r["status"] for r in records] == ["found", "proved", "refuted", "undecided"]
    assert status == 3
    assert records == list(find_sums_in_batch(JOBS))


def test_a_broken_array_is_refused_with_its_place(run, tmp_path):
    (tmp_path / "jobs").write_text('[\n{"sum": "n"},\n{"sum" "n"}\n]')
    status, out, err = run("--batch", tmp_path / "jobs")
    assert (status, out) == (2, "")
    assert "line 3" in err


def test_a_pipe_gives_whole_lines():
    source, sink = os.pipe()
    jobs = arriving_jobs(source)
    os.write(sink, b'\xef\xbb\xbf{"a": 1}\r\n{"b"')
    assert [next(jobs), next(jobs)] == ['{"a": 1}', PAUSE]
    os.write(sink, b": 2}")
    os.close(sink)
    assert [job for job in jobs if job is not PAUSE] == ['{"b": 2}']
    os.close(source)


@pytest.mark.parametrize("processes", ["1", "2"])
def test_a_line_is_answered_before_the_next_arrives(processes):
    command = [sys.executable, "-m", "pseries_basis", "--batch", "-", "--jobs", processes]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as process:
        for line, job in enumerate(JOBS[:2], 1):
            process.stdin.write(json.dumps(job).encode() + b"\n")
            process.stdin.flush()
            assert json.loads(process.stdout.readline())["line"] == line
        process.stdin.close()
    assert process.returncode == 0
