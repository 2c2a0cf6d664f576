"""The argument ``timeout`` of the public calls."""

from __future__ import annotations

import math
from collections.abc import Callable
from functools import wraps
from typing import ParamSpec, TypeVar

from ..errors import InputError
from .clock import OutOfTime, time_limit
from .isolation import guarded

Arguments = ParamSpec("Arguments")
Result = TypeVar("Result")


def seconds_of(timeout: object) -> float:
    try:
        seconds = math.inf if timeout is None else float(timeout)  # type: ignore[arg-type]
    except (TypeError, ValueError):
        seconds = math.nan
    if not seconds >= 0:
        raise InputError(f"the timeout must be a number of seconds, not {timeout!r}")
    return seconds


def timed(function: Callable[Arguments, Result]) -> Callable[Arguments, Result]:
    """Enforce the function's keyword ``timeout``, which it need only declare."""

    @wraps(function)
    def limited(*args: Arguments.args, **keywords: Arguments.kwargs) -> Result:
        if keywords.get("timeout") is None:
            return function(*args, **keywords)
        seconds = seconds_of(keywords["timeout"])

        def work() -> Result:
            with time_limit(seconds):
                return function(*args, **keywords)

        try:
            return guarded(seconds, work)
        except OutOfTime:
            raise TimeoutError(f"the time ran out after {seconds:g} s") from None

    return limited
