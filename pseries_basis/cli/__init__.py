"""The command ``pseries-basis``, and batches of jobs."""

from .command import main

__all__ = ["main"]
