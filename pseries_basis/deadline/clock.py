"""The deadline of the running call, and the points at which loops heed it."""

from __future__ import annotations

import math
import time
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext
from contextvars import ContextVar

from .alarm import Rang, alarm_after

GRACE = 0.3  # seconds in which a step may reach a checkpoint, before the alarm interrupts it

_end: ContextVar[float | None] = ContextVar("deadline", default=None)


class OutOfTime(Exception):
    """Raised by :func:`checkpoint` once the limit has passed."""


@contextmanager
def time_limit(seconds: float) -> Iterator[None]:
    end, outer = time.monotonic() + seconds, _end.get()
    is_outermost = math.isfinite(seconds) and outer in (None, math.inf)
    token = _end.set(end if outer is None else min(end, outer))
    try:
        with alarm_after(seconds + GRACE) if is_outermost else nullcontext():
            yield
    except Rang:
        raise OutOfTime from None
    finally:
        _end.reset(token)


@contextmanager
def share_of_time(share: float) -> Iterator[None]:
    """Leave the block quietly once it has used this share of the time that is left."""
    try:
        with time_limit(share * time_left()):
            yield
    except OutOfTime:
        checkpoint()


def time_left() -> float:
    end = _end.get()
    return math.inf if end is None else end - time.monotonic()


def is_limited() -> bool:
    """Whether this runs under :func:`time_limit`, even an infinite one."""
    return _end.get() is not None


def checkpoint() -> None:
    """Every loop that can run long calls this."""
    end = _end.get()
    if end is not None and time.monotonic() > end:
        raise OutOfTime
