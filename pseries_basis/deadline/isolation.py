"""
Moving a call that has met huge data to a child process.

One product of huge polynomials can take minutes and all the memory, and FLINT aborts the process
when that runs out. So :func:`expect_heavy_work` forks. The child carries on with the call, and
sends back its outcome; the parent watches the clock and the child's memory.
"""

from __future__ import annotations

import math
import os
import pickle
import resource
import signal
import sys
import time
import warnings
from collections.abc import Callable
from contextlib import suppress
from contextvars import ContextVar, copy_context
from dataclasses import dataclass, field
from functools import partial
from multiprocessing.connection import Connection, Pipe
from pathlib import Path
from typing import NoReturn, TypeVar

from ..errors import InputError, warn
from .alarm import disarm, with_alarm
from .clock import OutOfTime

Result = TypeVar("Result")

MAX_MEGABYTES = 1400  # that a child may add to the memory of the session
GRACE = 0.2  # seconds in which the child may report that its time is up
ALARM = 0.3  # seconds in which a step may reach a checkpoint, before it is interrupted
POLL = 0.01


class TooLarge(InputError):
    """A call with a timeout needs more memory than it may have."""


@dataclass
class _Call:
    end: float
    to_parent: Connection | None = None  # set in the child
    may_fork: bool = True
    warned: list[Warning | str] = field(default_factory=list)


class _Outcome(BaseException):
    """Takes the child's outcome up the parent's stack, past every handler on the way."""


_call: ContextVar[_Call | None] = ContextVar("guarded call", default=None)


def guarded(seconds: float, work: Callable[[], Result]) -> Result:
    """The result of work that heeds this limit itself, but may have to be stopped by force."""
    if math.isinf(seconds) or _call.get() is not None:
        return work()
    call = _Call(time.monotonic() + seconds)
    token = _call.set(call)
    try:
        result = _interruptible(call, work)
    except _Outcome as outcome:
        result, error, warned = outcome.args
        for message in warned:
            warn(message)
        if error is not None:
            raise error from None
    except BaseException as error:
        if call.to_parent:
            _report(call, None, _too_large() if isinstance(error, MemoryError) else error)
        raise
    finally:
        _call.reset(token)
    if call.to_parent:
        _report(call, result, None)
    return result


def _interruptible(call: _Call, work: Callable[[], Result]) -> Result:
    try:
        # In a context of its own, a block whose exit was skipped leaves no limit behind.
        return with_alarm(
            max(call.end - time.monotonic(), 0) + ALARM, partial(copy_context().run, work)
        )
    except KeyboardInterrupt:
        disarm()
        if time.monotonic() < call.end + ALARM:
            raise
        raise OutOfTime from None


def expect_heavy_work() -> None:
    """Under :func:`guarded`, the call goes on from here in a child process."""
    call = _call.get()
    if call is None or call.to_parent or not call.may_fork:
        return
    receiver, sender = Pipe(duplex=False)
    sys.stdout.flush()
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", DeprecationWarning)  # about the threads of a notebook
        child = os.fork()
    if not child:
        receiver.close()
        _become_child(call, sender)
        return
    try:
        sender.close()
        if outcome := _awaited(call, child, receiver):
            raise _Outcome(*outcome)
        call.may_fork = False  # the outcome cannot be sent, so this process must reach it too
    except KeyboardInterrupt:
        if time.monotonic() < call.end:
            raise
        raise _Outcome(None, OutOfTime(), []) from None
    finally:
        os.kill(child, signal.SIGKILL)
        with suppress(ChildProcessError):
            os.waitpid(child, 0)
        receiver.close()


def _become_child(call: _Call, sender: Connection) -> None:
    call.to_parent = sender
    warnings.showwarning = lambda message, *_, **__: call.warned.append(message)
    if interfaces := sys.modules.get("sage.interfaces.quit"):
        interfaces.invalidate_all()  # a program that Sage has started belongs to the parent
    # A crash must be quick and silent, and an orphan must end by itself.
    for number in (signal.SIGABRT, signal.SIGSEGV, signal.SIGALRM):
        signal.signal(number, signal.SIG_DFL)
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    signal.alarm(math.ceil(min(max(call.end - time.monotonic(), 0), 10**7)) + 2)
    resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
    nowhere = os.open(os.devnull, os.O_WRONLY)
    os.dup2(nowhere, 1)
    os.dup2(nowhere, 2)


def _report(call: _Call, result: object, error: BaseException | None) -> NoReturn:
    assert call.to_parent
    try:
        try:
            data = pickle.dumps((result, error, call.warned))
        except Exception:
            data = pickle.dumps(None)
        call.to_parent.send_bytes(data)
    finally:
        os._exit(0)


def _awaited(call: _Call, child: int, receiver: Connection) -> tuple[object, ...] | None:
    most = _megabytes(os.getpid()) + MAX_MEGABYTES
    while not receiver.poll(POLL):
        if time.monotonic() > call.end + GRACE:
            return None, OutOfTime(), []
        if _megabytes(child) > most:
            return None, _too_large(), []
    try:
        data = receiver.recv_bytes()
    except EOFError:
        return None, _too_large(), []
    token = _call.set(None)  # reading the outcome must not fork again
    try:
        return pickle.loads(data)
    finally:
        _call.reset(token)


def _too_large() -> TooLarge:
    return TooLarge(
        f"this ran out of memory; a call with a timeout may take {MAX_MEGABYTES} MB at most"
    )


def _megabytes(process: int) -> float:
    """0 where the system does not tell."""
    try:
        pages = int(Path(f"/proc/{process}/statm").read_text().split()[1])
    except OSError:
        return 0
    return pages * resource.getpagesize() / 2**20
