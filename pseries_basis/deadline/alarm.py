"""An alarm that interrupts Sage as Ctrl-C does, and leaves the user's own alarm as it was."""

from __future__ import annotations

import ctypes
import signal
import threading
import time
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import NamedTuple, TypeVar

from cysignals.signals import python_check_interrupt

Result = TypeVar("Result")

REPEAT = 0.25  # Sage swallows an interrupt now and then
SIGACTION_BYTES = 512  # more than any system needs
LONGEST = 10**7  # seconds; the system refuses much longer timers


def _sigaction(number: int, new: bytes | None = None) -> bytes:
    """The system's record of a signal's handler, which Python's ``signal`` cannot see or set."""
    # cysignals.pysignals does this too, but cannot be imported under faulthandler.
    old = ctypes.create_string_buffer(SIGACTION_BYTES)
    ctypes.CDLL(None).sigaction(int(number), new, old)
    return old.raw


def _sages_handler() -> bytes | None:
    """The one that can leave PARI or FLINT. Sage gives it to each of these signals."""
    for number in (signal.SIGALRM, signal.SIGHUP):
        action = _sigaction(number)
        address = ctypes.c_size_t.from_buffer_copy(action).value
        is_set = address not in (signal.SIG_DFL, signal.SIG_IGN)
        if is_set and not callable(signal.getsignal(number)):
            return action
    return None


_HANDLER = _sages_handler()


class _Setting(NamedTuple):
    """When our alarm is due, and what it displaced."""

    due: float
    handler: bytes
    their_due: float | None
    their_period: float


_settings: list[_Setting] = []  # at most one


def with_alarm(seconds: float, work: Callable[[], Result]) -> Result:
    """After so many seconds, whatever the work is doing ends in ``KeyboardInterrupt``."""
    (theirs, period), now = signal.getitimer(signal.ITIMER_REAL), time.monotonic()
    if _HANDLER is None or not _in_main_thread() or seconds > (theirs or LONGEST):
        return work()
    displaced = _sigaction(signal.SIGALRM, _HANDLER), now + theirs if theirs else None, period
    _settings.append(_Setting(now + seconds, *displaced))
    try:
        signal.setitimer(signal.ITIMER_REAL, seconds, REPEAT)
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "cypari2 leaked")  # as any interrupt makes it
            return work()
    finally:
        disarm()


def has_rung() -> bool:
    return any(time.monotonic() >= setting.due for setting in _settings)


def disarm() -> None:
    """Put back the user's alarm, if ours is set."""
    while _settings and _in_main_thread():
        try:
            signal.setitimer(signal.ITIMER_REAL, 0)
            if has_rung():
                # Sage may still hold an interrupt that nothing has raised.
                python_check_interrupt(signal.SIGINT, None)
            _, handler, their_due, their_period = _settings[-1]
            _sigaction(signal.SIGALRM, handler)
            _settings.clear()
        except KeyboardInterrupt:
            if not has_rung():
                raise
        else:
            if their_due is not None:
                left = max(their_due - time.monotonic(), 1e-6)
                signal.setitimer(signal.ITIMER_REAL, left, their_period)


def _in_main_thread() -> bool:
    return threading.current_thread() is threading.main_thread()


@contextmanager
def uninterrupted() -> Iterator[None]:
    """For an import: a module that is half loaded stays broken."""
    mask = signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGALRM, signal.SIGINT])
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, mask)
