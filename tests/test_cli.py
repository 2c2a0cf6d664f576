"""The command line, and files of terms."""

import json
import os
import subprocess
import sys

import pytest
from oracle import single_sum

from pseries_basis import InputError
from pseries_basis.notation.term_files import decode, read_terms

FRANEL = "(n+1)^2*a(n+1) = (7*n^2+7*n+2)*a(n) + 8*n^2*a(n-1)"
TERMS = [str(term) for term in single_sum("binomial(n,k)^3", 12)]
ANSWER = {
    "terms": [{"summand": "binomial(n, k)^3", "limits": [["k", "0", "n"]]}],
    "valid_from": 0,
    "proved": True,
}


def test_as_a_module():
    command = [sys.executable, "-m", "pseries_basis", FRANEL, "--initial", "1,2", "--json"]
    assert json.loads(subprocess.run(command, capture_output=True, check=True).stdout) == ANSWER


@pytest.mark.parametrize(
    ("args", "expected"),
    [
        ([FRANEL, "--initial", "1,2"], "sum(binomial(n, k)^3, k, 0, n)\n"),
        ([FRANEL, "--initial", "-1, -2"], "-sum(binomial(n, k)^3"),
        ([FRANEL, "--initial", "1,2", "--latex"], r"\sum_{k=0}^{n} \binom{n}{k}^{3}"),
        ([FRANEL, "--initial", "1,2", "--proof"], "Boundary terms"),
        ([FRANEL, "--kernel", "binomial(n,k)^3"], "a(1) = 2"),
        (["--terms", ",".join(TERMS)], "(conjecture)"),
        (["-a(n)+n*a(n-1)", "--initial", "2", "--offset", "2"], "factorial(n) for n >= 2"),
    ],
    ids=lambda value: str(value)[-25:],
)
def test_found(run, args, expected):
    status, out, _ = run(*args)
    assert status == 0
    assert expected in out


@pytest.mark.parametrize(
    ("args", "status", "message"),
    [
        (["a(n) = n*a(n-1) - a(n-2)", "--initial", "1,7", "--timeout", "0.1"], 1, "no sum found"),
        (["a(n) = a(n-1)^2", "--initial", "2"], 2, "nonlinear"),
        ([FRANEL, "--initial", "1,2.5"], 2, "decimal"),
        ([FRANEL, "--kernel", "binomial(n^2,k)"], 2, "binomial(n^2,k)"),
        (["--terms", "no-such-file"], 2, "cannot read"),
        (["--terms", "1,2,3"], 2, "too few terms"),
        (["--batch", os.devnull], 2, "no jobs"),
        ([], 2, "give an equation"),
    ],
    ids=lambda value: str(value)[-20:],
)
def test_exit_status(run, args, status, message):
    result, out, err = run(*args)
    assert (result, out) == (status, "")
    assert message in err


@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-16-le", "cp1252"]
)
@pytest.mark.parametrize("end", ["\n", "\r\n", "\r"])
def test_b_files_however_saved(encoding, end):
    lines = ["# Ap\u00e9ry", "", "1\t-3", "2  5/2 # a note", "3 73", ""]
    assert read_terms(decode(end.join(lines).encode(encoding))) == (["-3", "5/2", "73"], 1)


@pytest.mark.parametrize(
    "text",
    [
        "1,5,73,1445",
        "1 5 73 1445",
        "1\n5\n73\n1445\n",
        "[1, 5, 73,\n 1445, ...]",
        "a(n)\n1;5;73;1445",
    ],
)
def test_plain_lists(text):
    assert read_terms(text) == (["1", "5", "73", "1445"], None)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("0 1\n1 5\n3 73\n", "line 3"),
        ("0 1\n1 5\n2 73\n3", "line 4"),
        ("1\n5\n1,445\n", "one number or several"),
        ("1\n1.4e3", "line 2"),
        ("1,2,4,...\n64,128", "line 1"),
        ("1,,3,4", "empty"),
        ("NaN\n1\n2", "line 1"),
        ("0 1 1\n1 5 2\n2 73 4", "table"),
        ("0 1 2 3\n1 5 73 1445", "table"),
        ("# nothing", "no terms"),
    ],
)
def test_doubtful_files_are_refused(text, message):
    with pytest.raises(InputError, match=message):
        read_terms(text)


def test_pairs_in_brackets_are_a_b_file():
    assert read_terms("[(2, 1), (3, 5), (4, 73)]") == (["1", "5", "73"], 2)


def test_a_b_file_sets_the_offset(run, tmp_path):
    path = tmp_path / "b.txt"
    path.write_text("".join(f"{n} {2**n}\n" for n in range(3, 15)))
    assert run("--terms", path)[:2] == (0, "2^n for n >= 3 (conjecture)\n")
    assert run("--terms", path, "--offset", 1)[0] == 2
