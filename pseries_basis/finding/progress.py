"""What a search has tried so far, and a progress bar for a terminal or a notebook."""

from __future__ import annotations

import sys
import time
from collections import Counter

DELAY = 1.0  # seconds before the bar appears
WIDTH = 24


def _in_notebook() -> bool:
    """Whether a kernel is running: scripts and Sage's doctests may merely import its module."""
    ipython = sys.modules.get("IPython")
    return ipython is not None and hasattr(ipython.get_ipython(), "kernel")


class Progress:
    def __init__(self, visible: bool | None) -> None:
        in_notebook = _in_notebook()
        on_terminal = sys.stderr is not None and sys.stderr.isatty()
        self.visible = (in_notebook or on_terminal) if visible is None else visible
        self._stream = sys.stdout if in_notebook else sys.stderr
        self._began = time.monotonic()
        self._next_draw = self._began + DELAY * (visible is None)
        self._drawn = 0
        self.tried: Counter[str] = Counter()
        self._routes: dict[str, None] = {}  # in order, once each
        self.stage, self._size, self._done = "reading", 1, 0

    def enter(self, route: str) -> None:
        if route:
            self._routes[route] = None
            self.begin(route, 1)

    def begin(self, stage: str, size: int) -> None:
        self.stage, self._size, self._done = stage, max(size, 1), 0

    def skip(self, count: int) -> None:
        self._done += count

    def advance(self, count: int) -> None:
        self._done += count
        self.tried[self.stage] += count
        if self.visible and time.monotonic() >= self._next_draw:
            self._next_draw = time.monotonic() + 0.1
            filled = WIDTH * self._done // self._size
            self._draw(f"[{'#' * filled:<{WIDTH}}] {self._percent():3}% {self.stage}")

    def _percent(self) -> int:
        return 100 * self._done // self._size

    def _draw(self, line: str) -> None:
        self._stream.write(f"\r{line:<{self._drawn}}" + "\r" * (not line))
        self._stream.flush()
        self._drawn = len(line)

    def close(self) -> None:
        if self._drawn:
            self._draw("")

    def report(self, stop: str | None) -> str:
        """``stop`` says why the search ended early, if it did."""
        counts = (f"{count} {stage}" for stage, count in self.tried.items())
        tried = ", ".join([*self._routes, *counts])
        elapsed = f"{time.monotonic() - self._began:.1f} s"
        if not stop:
            return f"tried in {elapsed}: {tried}"
        place = f"{self._percent()}% through a round of" if self._size > 1 else "in"
        return f"{stop} after {elapsed}, {place} {self.stage}. Tried: {tried or 'nothing'}"
