"""Many jobs, in any executor, with each result written as it ends."""

from __future__ import annotations

import json
import os
import warnings
from collections.abc import Generator, Iterable, Iterator
from concurrent.futures import BrokenExecutor, Executor, Future
from contextlib import closing, nullcontext
from hashlib import sha256
from itertools import count
from numbers import Integral
from pathlib import Path
from queue import SimpleQueue
from typing import Any, cast

from ..errors import InputError, NoSumFound
from .job_files import PAUSE, decoded, jobs_in
from .questions import answer
from .style import Style
from .workers import in_a_main_thread, in_children

IN_FLIGHT = 256  # jobs submitted ahead, so that a sweep of any size fits in memory

Record = dict[str, Any]
Results = Generator[Record, None, None]
Call = tuple[object, Record, float | None]  # the arguments of run_job


def run_job(job: object, label: Record, timeout: float | None) -> Record:
    """One job. Whatever goes wrong with it becomes its result, so that the others go on."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", UserWarning)
        try:
            status, data, _ = answer(decoded(job), timeout, Style())
            result = {"status": status, **data}
        except KeyboardInterrupt:
            raise
        except InputError as error:
            result = {"status": "bad input", "message": str(error)}
        except (NoSumFound, TimeoutError) as error:
            status = "undecided" if "prove" in decoded(job) else "not found"
            result = {"status": status, "message": str(error)}
        except Exception as error:
            result = _failure(label, error)
    notes = [str(w.message) for w in caught if w.category is UserWarning]
    return label | result | ({"warnings": notes} if notes else {})


def _label(line: int, job: object) -> Record:
    """What names a job in the results. The digest lets an edited job run again on resuming."""
    try:
        content = decoded(job)
        text, name = json.dumps(content, sort_keys=True, default=str), content.get("id")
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


def _calls(jobs: Iterable[object], done: set[str], timeout: float | None) -> Iterator[Call | None]:
    lines = count(1)
    for job in jobs:
        if job is PAUSE:
            yield None
            continue
        label = _label(next(lines), job)
        if str(job).strip() and label["digest"] not in done:
            yield job, label, timeout


def _failure(label: Record, error: BaseException) -> Record:
    return label | {"status": "failed", "message": f"{type(error).__name__}: {error}"}


def _in_processes(calls: Iterable[Call | None], processes: int) -> Results:
    with closing(in_children(run_job, calls, processes)) as outcomes:
        for (_, label, _), result in outcomes:
            yield _failure(label, result) if isinstance(result, Exception) else result


def _in_executor(calls: Iterable[Call | None], executor: Executor) -> Results:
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
        for job, label, timeout in filter(None, calls):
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


def _results(calls: Iterable[Call | None], executor: object) -> Results:
    if isinstance(executor, Integral) and int(executor) >= 1:
        return _in_processes(calls, int(executor))
    if executor is None:
        return (run_job(*call) for call in calls if call)
    if not hasattr(executor, "submit"):
        raise InputError(f"{executor!r} is neither an executor nor a positive number of processes")
    return _in_executor(calls, cast(Executor, executor))


def find_sums_in_batch(
    jobs: Iterable[object] | str,
    executor: Executor | int | None = None,
    output: str | os.PathLike[str] | None = None,
    timeout: float | None = 30,
) -> Results:
    """
    Run many jobs, and yield each result as it ends.

    INPUT:

    - ``jobs`` -- dictionaries, lines of JSON, or the text of a file of jobs. The keys
      ``equation``, ``initial``, ``terms``, ``offset`` and ``kernel`` ask for :func:`find_sum`;
      ``sum``, ``prove``, ``all`` and ``generating_function`` are as the command's options. Any
      job may have ``parameters``, ``timeout`` and ``id``.
    - ``executor`` -- a number of processes, or any :class:`concurrent.futures.Executor`, such as
      that of a Dask client; by default the jobs run here, in order
    - ``output`` -- a file to which each result is appended as a line of JSON. Jobs that already
      have a result there are skipped, so a run can be resumed.
    - ``timeout`` -- for each job that has none

    OUTPUT: dictionaries with the job's ``line``, ``digest`` and ``id``, and a ``status``:
    ``found``, with the keys of :meth:`DefiniteSum.as_dict`; ``proved`` or ``refuted`` for an
    identity; or ``not found``, ``undecided``, ``bad input`` or ``failed``, with a ``message``.
    Nothing runs until the results are asked for.

    EXAMPLES::

        sage: from pseries_basis import *
        sage: jobs = [{"equation": "a(n) = n*a(n-1) + 1", "initial": [1]}, "oops"]
        sage: [result["status"] for result in find_sums_in_batch(jobs)]
        ['found', 'bad input']
    """
    done = _finished(Path(output)) if output else set()
    calls = _calls(jobs_in(jobs) if isinstance(jobs, str) else jobs, done, timeout)
    with (
        closing(_results(calls, executor)) as results,
        open(output, "a", encoding="utf-8") if output else nullcontext() as file,
    ):
        for record in results:
            if file:
                file.write(json.dumps(record, default=str) + "\n")
                file.flush()
            yield record
