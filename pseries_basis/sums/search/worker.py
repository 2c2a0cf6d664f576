"""
Running a function in a child process, for callers that are not in the main thread.

Sage's libraries, PARI first of all, crash in other threads, and that is where thread pools
and Dask run their tasks. Each such thread gets one child, which ends with it.
"""

from __future__ import annotations

import os
import pickle
import subprocess
import sys
import threading
import weakref
from collections.abc import Callable
from typing import Any

_local = threading.local()


class _Child:
    """Dask's workers are daemons, to which multiprocessing denies children; hence a subprocess."""

    def __init__(self) -> None:
        self.process: Any = subprocess.Popen(
            [sys.executable, "-c", f"from {__name__} import serve; serve()"],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            env={**os.environ, "PYTHONPATH": os.pathsep.join(sys.path)},
        )
        weakref.finalize(self, _stop, self.process)

    def call(self, function: Callable[..., Any], *args: Any) -> Any:
        self.process.stdin.write(pickle.dumps((function, args)))
        self.process.stdin.flush()
        try:
            return pickle.load(self.process.stdout)
        except EOFError:
            raise ChildProcessError(f"the worker ended with status {self.process.wait()}") from None


def _stop(process: Any) -> None:
    process.kill()
    process.communicate()


def in_a_main_thread(function: Callable[..., Any], *args: Any) -> Any:
    if threading.current_thread() is threading.main_thread():
        return function(*args)
    if not hasattr(_local, "child") or _local.child.process.poll() is not None:
        _local.child = _Child()
    return _local.child.call(function, *args)


def serve() -> None:
    # Whatever a library prints must stay out of the stream of results.
    results = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)
    try:
        while True:
            function, args = pickle.load(sys.stdin.buffer)
            results.write(pickle.dumps(function(*args)))
            results.flush()
    except (EOFError, KeyboardInterrupt, BrokenPipeError):
        return
