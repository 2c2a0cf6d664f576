"""Batches: resuming, executors, and stopping."""

import json
import os
import signal
import subprocess
import sys
from concurrent.futures import Future, ProcessPoolExecutor, ThreadPoolExecutor
from contextlib import suppress
from types import SimpleNamespace

import pytest
from test_cli import ANSWER, FRANEL, TERMS

from pseries_basis import InputError, find_sums_in_batch

JOBS = [
    json.dumps({"id": "franel", "equation": FRANEL, "initial": [1, 2]}),
    "{not json",
    "",
    json.dumps({"terms": TERMS}),
    json.dumps({"equation": "a(n) = n*a(n-1) - a(n-2)", "initial": [1, 7], "timeout": 0}),
    json.dumps({"equation": FRANEL, "intial": [1, 2]}),
]
STATUSES = {1: "found", 2: "bad input", 4: "found", 5: "not found", 6: "bad input"}


def statuses(records):
    return {record["line"]: record["status"] for record in records}


def test_a_batch_goes_on_and_resumes(run, tmp_path):
    jobs, output = tmp_path / "jobs.jsonl", tmp_path / "results.jsonl"
    jobs.write_text("\r\n".join(JOBS), encoding="utf-16")
    status, out, _ = run("--batch", jobs, "--jobs", 2, "--output", output)
    lines = output.read_text().splitlines()
    assert (status, out.splitlines()) == (2, lines)
    assert statuses(map(json.loads, lines)) == STATUSES
    # As if the run had been killed while it wrote its fourth result.
    output.write_text("\n".join(lines[:3]) + "\n" + lines[3][:20])
    assert len(run("--batch", jobs, "--output", output)[1].splitlines()) == 2
    assert statuses(map(json.loads, output.read_text().splitlines())) == STATUSES


def test_a_batch_overwrites_nothing(run, tmp_path):
    jobs = tmp_path / "jobs.jsonl"
    jobs.write_text(JOBS[0])
    assert run("--batch", jobs, "--output", jobs)[0] == 2
    assert jobs.read_text() == JOBS[0]


@pytest.mark.parametrize("kind", [ProcessPoolExecutor, ThreadPoolExecutor])
def test_executors(kind):
    with kind(1) as executor:
        assert statuses(find_sums_in_batch(JOBS, executor)) == STATUSES


def test_a_local_dask_cluster():
    distributed = pytest.importorskip("distributed", reason="Dask is not installed")
    options = {"host": "127.0.0.1", "dashboard_address": None, "threads_per_worker": 1}
    with (
        distributed.LocalCluster(n_workers=1, **options) as cluster,
        distributed.Client(cluster) as client,
    ):
        records = list(find_sums_in_batch(JOBS, client.get_executor()))
    assert statuses(records) == STATUSES
    assert ANSWER.items() <= next(r for r in records if r.get("id") == "franel").items()


class Fatal:
    """A job that ends the process which receives it."""

    def __reduce__(self):
        return os._exit, (9,)


def test_lost_jobs_fail_alone(tmp_path, monkeypatch):
    (tmp_path / "pickle.py").write_text("raise ImportError")
    monkeypatch.setattr(sys, "path", [os.path.abspath(folder) for folder in sys.path])
    monkeypatch.chdir(tmp_path)
    records = list(find_sums_in_batch([Fatal(), lambda: "cannot be sent", JOBS[0]], 1))
    assert statuses(records) == {1: "failed", 2: "failed", 3: "found"}
    assert "status 9" in records[0]["message"]


@pytest.mark.parametrize("executor", [0, -1, 1.5, "2"])
def test_what_is_no_executor(executor):
    with pytest.raises(InputError, match="neither an executor"):
        next(find_sums_in_batch(JOBS, executor))


def test_waiting_takes_no_lock_of_an_unfinished_job():
    """Ctrl-C would leave such a lock held, and the executor could never shut down."""
    futures = []

    def submit(*_):
        futures.append(Future())
        if len(futures) == 3:
            locks.extend(future._condition for future in futures[:2])
            futures[0]._condition = futures[1]._condition = None
            futures[2].set_result("first")
        return futures[-1]

    locks = []
    results = find_sums_in_batch(["{}"] * 3, SimpleNamespace(submit=submit))
    assert next(results) == "first"
    futures[0]._condition, futures[1]._condition = locks
    results.close()
    assert [future.cancelled() for future in futures] == [True, True, False]


@pytest.mark.parametrize("key", ["initial", "kernel"])
def test_a_zero_is_not_taken_for_nothing(key):
    (record,) = find_sums_in_batch([{"equation": FRANEL, key: 0}])
    assert record["status"] == "bad input"


@pytest.mark.parametrize(
    ("send", "number"),
    [(os.kill, signal.SIGINT), (os.killpg, signal.SIGINT), (os.kill, signal.SIGTERM)],
    ids=["interrupt", "Ctrl-C at a terminal", "terminate"],
)
def test_a_signal_stops_a_parallel_batch(tmp_path, send, number):
    slow = {"equation": "a(n) = n^3*a(n-1) - a(n-2)", "initial": [1, 7], "timeout": None}
    jobs = tmp_path / "jobs.jsonl"
    jobs.write_text("\n".join([JOBS[1]] + [json.dumps({**slow, "id": i}) for i in range(500)]))
    command = [sys.executable, "-m", "pseries_basis", "--batch", jobs, "--jobs", "2"]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    with subprocess.Popen(command, **pipes, start_new_session=True) as process:
        try:
            assert b"bad input" in process.stdout.readline()
            send(process.pid, number)
            # The workers share the pipe of errors, so this returns only once they are gone too.
            _, errors = process.communicate(timeout=120)
        finally:
            with suppress(ProcessLookupError):
                os.killpg(process.pid, signal.SIGKILL)
    assert process.returncode == 128 + number
    assert (b"interrupted" in errors) == (number == signal.SIGINT)
    assert b"Traceback" not in errors
