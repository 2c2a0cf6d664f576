"""Warnings that point at the user's own line, however deep in the package they arise."""

from __future__ import annotations

import inspect
import traceback
import warnings

# Our calls also pass through the decorators and constructors of the others.
_NOT_THE_USER = (__name__.partition(".")[0], "contextlib", "functools", "sage")


def warn(message: str) -> None:
    packages = (
        frame.f_globals.get("__name__", "").partition(".")[0]
        for frame, _ in traceback.walk_stack(inspect.currentframe())
    )
    level = next((i for i, name in enumerate(packages, 1) if name not in _NOT_THE_USER), 1)
    warnings.warn(message, stacklevel=level)
