"""A cooperative time limit. Unlike an alarm signal, it never stops Sage in mid-operation."""

from __future__ import annotations

import math
import time
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

_end: ContextVar[float] = ContextVar("deadline", default=math.inf)


class OutOfTime(Exception):
    """Raised by :func:`checkpoint` once the limit has passed."""


@contextmanager
def time_limit(seconds: float) -> Iterator[None]:
    token = _end.set(min(_end.get(), time.monotonic() + seconds))
    try:
        yield
    finally:
        _end.reset(token)


def checkpoint() -> None:
    """Every loop that can run long calls this."""
    if time.monotonic() > _end.get():
        raise OutOfTime
