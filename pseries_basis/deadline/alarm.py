"""An alarm that interrupts Sage as Ctrl-C does, and leaves the user's own alarm as it was."""

from __future__ import annotations

import signal
import threading
import time
import warnings
from collections.abc import Iterator
from contextlib import contextmanager, suppress

from cysignals.pysignals import SigAction, getossignal, setossignal
from cysignals.signals import python_check_interrupt

REPEAT = 0.25  # Sage swallows an interrupt now and then
LONGEST = 10**7  # seconds; the system refuses much longer timers


class Rang(Exception):
    """The alarm interrupted the block."""


def _sages_handler() -> SigAction | None:
    """The one that can leave PARI or FLINT. Sage gives it to each of these signals."""
    for number in (signal.SIGALRM, signal.SIGHUP):
        action = getossignal(number)
        is_set = action not in (SigAction(signal.SIG_DFL), SigAction(signal.SIG_IGN))
        if is_set and not callable(signal.getsignal(number)):
            return action
    return None


_HANDLER = _sages_handler()


@contextmanager
def alarm_after(seconds: float) -> Iterator[None]:
    """Raise :class:`Rang` in place of whatever the block is doing after so many seconds."""
    theirs, period = signal.getitimer(signal.ITIMER_REAL)
    is_main = threading.current_thread() is threading.main_thread()
    if _HANDLER is None or not is_main or seconds > (theirs or LONGEST):
        yield
        return
    began, previous = time.monotonic(), setossignal(signal.SIGALRM, _HANDLER)
    try:
        try:
            signal.setitimer(signal.ITIMER_REAL, seconds, REPEAT)
            with warnings.catch_warnings():
                warnings.filterwarnings("ignore", "cypari2 leaked")  # as any interrupt makes it
                yield
        finally:
            signal.setitimer(signal.ITIMER_REAL, 0)
    except KeyboardInterrupt:
        if time.monotonic() - began < seconds:
            raise
        signal.setitimer(signal.ITIMER_REAL, 0)
        # Under a notebook's own handler of Ctrl-C, Sage still holds the interrupt.
        with suppress(KeyboardInterrupt):
            python_check_interrupt(signal.SIGINT, None)
        raise Rang from None
    finally:
        setossignal(signal.SIGALRM, previous)
        if theirs:
            left = theirs - (time.monotonic() - began)
            signal.setitimer(signal.ITIMER_REAL, max(left, 1e-6), period)


@contextmanager
def uninterrupted() -> Iterator[None]:
    """For an import: a module that is half loaded stays broken."""
    mask = signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGALRM, signal.SIGINT])
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, mask)
