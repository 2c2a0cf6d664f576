"""
Running a function in child processes.

Sage's libraries, PARI first of all, crash outside the main thread, which is where thread pools
and Dask run their tasks. Each such thread gets one child, which ends with it.

The package's own pool is several such children, and has no thread and no lock. The pools of the
standard library can deadlock when Ctrl-C meets one of their locks, or when a worker is killed.
"""

from __future__ import annotations

import os
import pickle
import signal
import subprocess
import sys
import threading
import weakref
from collections.abc import Callable, Generator, Iterable, Iterator
from contextlib import suppress
from multiprocessing.connection import wait
from typing import Any

Arguments = tuple[Any, ...]

_local = threading.local()


class _Child:
    """Dask's workers are daemons, to which multiprocessing denies children; hence a subprocess."""

    def __init__(self, ignore_ctrl_c: bool = False) -> None:
        # The path is replaced, or a file in the working folder could shadow a module.
        path = [str(folder) for folder in sys.path]
        program = f"import sys; sys.path[:] = {path!r}; from {__name__} import serve; serve()"
        # The child inherits the mask, so that it is deaf from its first instruction on.
        mask = signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGINT] if ignore_ctrl_c else [])
        try:
            self.process: Any = subprocess.Popen(
                [sys.executable, "-c", program], stdin=subprocess.PIPE, stdout=subprocess.PIPE
            )
            self.stop = weakref.finalize(self, _stop, self.process)
        finally:
            signal.pthread_sigmask(signal.SIG_SETMASK, mask)

    def fileno(self) -> int:
        return self.process.stdout.fileno()

    def is_alive(self) -> bool:
        return self.process.poll() is None

    def send(self, function: Callable[..., Any], args: Arguments) -> None:
        with suppress(BrokenPipeError):  # receive() reports the child's death
            self.process.stdin.write(pickle.dumps((function, args)))
            self.process.stdin.flush()

    def receive(self) -> Any:
        try:
            return pickle.load(self.process.stdout)
        except (EOFError, pickle.UnpicklingError):
            self.stop()
            status = self.process.returncode
            raise ChildProcessError(f"the worker ended with status {status}") from None


def _stop(process: Any) -> None:
    process.kill()
    with suppress(BrokenPipeError):
        process.stdin.close()
    process.stdout.close()
    process.wait()


def in_a_main_thread(function: Callable[..., Any], *args: Any) -> Any:
    if threading.current_thread() is threading.main_thread():
        return function(*args)
    if not hasattr(_local, "child") or not _local.child.is_alive():
        _local.child = _Child()
    _local.child.send(function, args)
    return _local.child.receive()


def in_children(
    function: Callable[..., Any], calls: Iterable[Arguments | None], count: int
) -> Generator[tuple[Arguments, Any], None, None]:
    """
    Yield each call's arguments with its result, as the calls end, from ``count`` processes.

    A call that cannot be sent, or whose process dies, has that error as its result. The
    processes are killed when the generator is closed. ``None`` among the calls marks a pause.
    """
    idle: list[_Child] = []
    busy: dict[Any, Arguments] = {}

    def collect() -> Iterator[tuple[Arguments, Any]]:
        child: Any = wait(list(busy))[0]
        try:
            result = child.receive()
            idle.append(child)
        except ChildProcessError as error:
            result = error
        yield busy.pop(child), result

    try:
        for args in calls:
            if args is None:
                while busy and wait(list(busy), 0):
                    yield from collect()
                continue
            if not idle:
                idle.append(_Child(ignore_ctrl_c=True))
            try:
                idle[-1].send(function, args)
            except (pickle.PicklingError, AttributeError, TypeError) as error:
                yield args, error
                continue
            busy[idle.pop()] = args
            if len(busy) == count:
                yield from collect()
        while busy:
            yield from collect()
    finally:
        for child in [*idle, *busy]:
            child.stop()


def serve() -> None:
    # Whatever a library prints must stay out of the stream of results.
    results = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)
    with suppress(EOFError, KeyboardInterrupt, BrokenPipeError), results:
        while True:
            function, args = pickle.load(sys.stdin.buffer)
            results.write(pickle.dumps(function(*args)))
            results.flush()
