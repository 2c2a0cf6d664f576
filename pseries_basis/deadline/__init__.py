"""
Time limits, in three lines of defence.

Loops call :func:`checkpoint`, which stops them cleanly. An alarm interrupts a step that overruns.
And a call that meets huge data goes on in a child process, which can always be killed.
"""

from .clock import OutOfTime, checkpoint, is_limited, time_left, time_limit
from .isolation import TooLarge, expect_heavy_work, guarded
from .timeouts import seconds_of, timed

__all__ = [
    "OutOfTime",
    "TooLarge",
    "checkpoint",
    "expect_heavy_work",
    "guarded",
    "is_limited",
    "seconds_of",
    "time_left",
    "time_limit",
    "timed",
]
