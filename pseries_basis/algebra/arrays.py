"""NumPy, loaded at its first use, which keeps the import of the package quick."""

from __future__ import annotations

from importlib import import_module
from typing import Any

from ..deadline.alarm import uninterrupted


class _LazyNumPy:
    def __getattr__(self, name: str) -> Any:
        with uninterrupted():
            value = getattr(import_module("numpy"), name)
        setattr(self, name, value)
        return value


np = _LazyNumPy()
