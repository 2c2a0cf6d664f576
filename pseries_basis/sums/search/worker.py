"""
Running a function in a child process, for callers that are not in the main thread.

Sage's libraries, PARI first of all, crash in other threads, and that is where thread pools
and Dask run their tasks. Each such thread gets one child, which ends when its input does.
"""

from __future__ import annotations

import os
import pickle
import subprocess
import sys
import threading
from collections.abc import Callable
from typing import Any

_local = threading.local()


def in_a_main_thread(function: Callable[..., Any], *args: Any) -> Any:
    if threading.current_thread() is threading.main_thread():
        return function(*args)
    # Dask's workers are daemons, to which multiprocessing denies children.
    if getattr(_local, "child", None) is None or _local.child.poll() is not None:
        _local.child = subprocess.Popen(
            [sys.executable, "-c", f"from {__name__} import serve; serve()"],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            env={**os.environ, "PYTHONPATH": os.pathsep.join(sys.path)},
        )
    _local.child.stdin.write(pickle.dumps((function, args)))
    _local.child.stdin.flush()
    try:
        return pickle.load(_local.child.stdout)
    except EOFError:
        raise ChildProcessError(f"the worker ended with status {_local.child.wait()}") from None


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
