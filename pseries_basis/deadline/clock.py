"""The deadline of the running call, and the points at which loops heed it."""

from __future__ import annotations

import math
import time
from contextvars import ContextVar

from .alarm import disarm, has_rung

_limits: ContextVar[tuple[time_limit, ...]] = ContextVar("time limits", default=())


class OutOfTime(Exception):
    """Raised by :func:`checkpoint` once the limit has passed."""


class time_limit:
    """A block in which :func:`checkpoint` raises once so many seconds have passed."""

    def __init__(self, seconds: float) -> None:
        self.end = time.monotonic() + min(seconds, time_left())

    def __enter__(self) -> None:
        _limits.set((*_limits.get(), self))

    def __exit__(self, _: object, error: BaseException | None, __: object) -> None:
        # An interrupt may skip the exit of a block, which the collector then makes in a later call.
        limits = _limits.get()
        if self in limits:
            _limits.set(limits[: limits.index(self)])
            if self is limits[0] and isinstance(error, KeyboardInterrupt) and has_rung():
                disarm()
                raise OutOfTime from None


def time_left() -> float:
    limits = _limits.get()
    return limits[-1].end - time.monotonic() if limits else math.inf


def is_limited() -> bool:
    """Whether this runs under :class:`time_limit`, even an infinite one."""
    return bool(_limits.get())


def checkpoint() -> None:
    """Every loop that can run long calls this."""
    limits = _limits.get()
    if limits and time.monotonic() > limits[-1].end:
        raise OutOfTime
