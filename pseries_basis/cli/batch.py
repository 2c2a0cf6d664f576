"""Many searches, in any executor, with each result written as it ends."""

from __future__ import annotations

import json
import os
import warnings
from collections.abc import Generator, Iterable, Mapping
from concurrent.futures import BrokenExecutor, Executor, Future
from contextlib import closing, nullcontext
from hashlib import sha256
from numbers import Integral
from pathlib import Path
from queue import SimpleQueue
from typing import Any

from ..errors import InputError, NoSumFound
from ..finding.find import find_sum
from ..finding.search.grammar import Grammar
from .workers import in_a_main_thread, in_children

KEYS = {"id", "equation", "terms", "initial", "offset", "kernel", "timeout"}
IN_FLIGHT = 256  # jobs submitted ahead, so that a sweep of any size fits in memory

Record = dict[str, Any]
Results = Generator[Record, None, None]
Call = tuple[Any, Record, float | None]  # the arguments of run_job


def _decoded(job: Any) -> Mapping[str, Any]:
    if isinstance(job, str):
        try:
            job = json.loads(job, parse_int=_integer)
        except (ValueError, RecursionError) as error:
            raise InputError(f"not JSON: {error}") from None
    if not isinstance(job, Mapping):
        raise InputError('a job must be an object, such as {"equation": "...", "initial": [1, 5]}')
    return job


def _integer(digits: str) -> int | str:
    # Python refuses to convert very long integers, and the package reads them as text anyway.
    return int(digits) if len(digits) < 1000 else digits


def search(job: Mapping[str, Any], timeout: float | None, progress: bool | None = False) -> Any:
    unknown = set(job) - KEYS
    if unknown:
        raise InputError(
            f"unknown key {min(map(str, unknown))!r}; the keys are {', '.join(sorted(KEYS))}"
        )
    equation, terms, initial = (job.get(key) for key in ("equation", "terms", "initial"))
    if not isinstance(terms, (list, tuple, type(None))) or not isinstance(
        equation, (str, type(None))
    ):
        raise InputError("the equation must be text, and the terms a list")
    if (equation is None and terms is None) or (terms is not None and initial is not None):
        raise InputError("a job needs an equation with initial values or terms, or terms alone")
    values = initial if terms is None else terms
    source, initial = (values, None) if equation is None else (equation, values)
    grammar = None if job.get("kernel") is None else Grammar(kernels=[job["kernel"]])
    timeout = job.get("timeout", timeout)
    return find_sum(
        source, initial, job.get("offset", 0), timeout, grammar=grammar, progress=progress
    )


def run_job(job: Any, label: Record, timeout: float | None) -> Record:
    """One search. Whatever goes wrong with it becomes its result, so that the others go on."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", UserWarning)
        try:
            result = {"status": "found", **search(_decoded(job), timeout).as_dict()}
        except KeyboardInterrupt:
            raise
        except InputError as error:
            result = {"status": "bad input", "message": str(error)}
        except NoSumFound as error:
            result = {"status": "not found", "message": str(error)}
        except Exception as error:
            result = _failure(label, error)
    notes = [str(w.message) for w in caught if w.category is UserWarning]
    return label | result | ({"warnings": notes} if notes else {})


def _label(line: int, job: Any) -> Record:
    """What names a job in the results. The digest lets an edited job run again on resuming."""
    try:
        decoded = _decoded(job)
        text, name = json.dumps(decoded, sort_keys=True, default=str), decoded.get("id")
    except (ValueError, TypeError):
        text, name = str(job).strip(), None
    digest = sha256(text.encode(errors="replace")).hexdigest()[:16]
    return {"line": line, "digest": digest} | ({} if name is None else {"id": name})


def _finished(path: Path) -> set[str]:
    """The digests in a results file. A last line that was cut off is removed."""
    if not path.exists():
        return set()
    *lines, rest = path.read_bytes().split(b"\n")
    try:
        records = [json.loads(line) for line in lines if line.strip()]
        digests = {record["digest"] for record in records if record["status"] != "failed"}
        if not b'{"line": '.startswith(rest[:9]):
            raise ValueError(rest)
    except (ValueError, KeyError, TypeError):
        raise InputError(f"{path} exists and is not a file of results; choose another") from None
    os.truncate(path, path.stat().st_size - len(rest))
    return digests


def _failure(label: Record, error: BaseException) -> Record:
    return label | {"status": "failed", "message": f"{type(error).__name__}: {error}"}


def _in_processes(calls: Iterable[Call], count: int) -> Results:
    with closing(in_children(run_job, calls, count)) as outcomes:
        for (_, label, _), result in outcomes:
            yield _failure(label, result) if isinstance(result, Exception) else result


def _in_executor(calls: Iterable[Call], executor: Executor) -> Results:
    running: dict[Future[Record], Record] = {}
    # futures.wait() takes the lock of every future, and keeps them if Ctrl-C comes meanwhile.
    ended: SimpleQueue[Future[Record]] = SimpleQueue()

    def collect() -> Record:
        future = ended.get()
        label, error = running.pop(future), future.exception()
        if isinstance(error, (BrokenExecutor, KeyboardInterrupt)):
            raise error
        return _failure(label, error) if error else future.result()

    try:
        for job, label, timeout in calls:
            future = executor.submit(in_a_main_thread, run_job, job, label, timeout)
            running[future] = label
            future.add_done_callback(ended.put)
            while len(running) >= IN_FLIGHT or not ended.empty():
                yield collect()
        while running:
            yield collect()
    finally:
        for future in running:
            future.cancel()


def _results(calls: Iterable[Call], executor: Any) -> Results:
    if isinstance(executor, Integral) and int(executor) >= 1:
        return _in_processes(calls, int(executor))
    if executor is None:
        return (run_job(*call) for call in calls)
    if not hasattr(executor, "submit"):
        raise InputError(f"{executor!r} is neither an executor nor a positive number of processes")
    return _in_executor(calls, executor)


def find_sums_in_batch(
    jobs: Iterable[Any],
    executor: Executor | int | None = None,
    output: str | os.PathLike[str] | None = None,
    timeout: float | None = 30,
) -> Results:
    """
    Run :func:`find_sum` on many jobs, and yield each result as it ends.

    INPUT:

    - ``jobs`` -- dictionaries, or lines of JSON, with the keys ``equation``, ``initial``,
      ``terms``, ``offset``, ``kernel``, ``timeout`` and ``id``
    - ``executor`` -- a number of processes, or any :class:`concurrent.futures.Executor`, such as
      that of a Dask client; by default the jobs run here, in order
    - ``output`` -- a file to which each result is appended as a line of JSON. Jobs that already
      have a result there are skipped, so a run can be resumed.
    - ``timeout`` -- for each job that has none

    OUTPUT: dictionaries with the job's ``line``, ``digest`` and ``id``, and a ``status``:
    ``found``, with the keys of :meth:`DefiniteSum.as_dict`; or ``not found``, ``bad input`` or
    ``failed``, with a ``message``. Nothing runs until the results are asked for.

    EXAMPLES::

        sage: from pseries_basis import *
        sage: jobs = [{"equation": "a(n) = n*a(n-1) + 1", "initial": [1]}, "oops"]
        sage: [result["status"] for result in find_sums_in_batch(jobs)]
        ['found', 'bad input']
    """
    done = _finished(Path(output)) if output else set()
    numbered = ((job, _label(line, job)) for line, job in enumerate(jobs, 1) if str(job).strip())
    calls = ((job, label, timeout) for job, label in numbered if label["digest"] not in done)
    with (
        closing(_results(calls, executor)) as results,
        open(output, "a", encoding="utf-8") if output else nullcontext() as file,
    ):
        for record in results:
            if file:
                file.write(json.dumps(record, default=str) + "\n")
                file.flush()
            yield record
