"""A cooperative time limit. Unlike an alarm signal, it never stops Sage in mid-operation."""

from __future__ import annotations

import math
import time
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

_end: ContextVar[float | None] = ContextVar("deadline", default=None)


class OutOfTime(Exception):
    """Raised by :func:`checkpoint` once the limit has passed."""


@contextmanager
def time_limit(seconds: float) -> Iterator[None]:
    end, outer = time.monotonic() + seconds, _end.get()
    token = _end.set(end if outer is None else min(end, outer))
    try:
        yield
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
