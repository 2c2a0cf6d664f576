"""Timing one computation in a forked process, so that every repeat starts with empty caches."""

from __future__ import annotations

import gc
import multiprocessing
import resource
import statistics
import time
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple


class Measurement(NamedTuple):
    seconds: float
    megabytes: float  # the peak of the whole process, Sage included
    summary: Any


def here(work: Callable[[], Any], summarize: Callable[[Any], Any]) -> Measurement:
    """In this process."""
    start = time.perf_counter()
    result = work()
    seconds = time.perf_counter() - start
    processes = resource.RUSAGE_SELF, resource.RUSAGE_CHILDREN
    peak = max(resource.getrusage(who).ru_maxrss for who in processes) / 1024
    return Measurement(seconds, peak, summarize(result))


def _child(pipe: Any, work: Callable[[], Any], summarize: Callable[[Any], Any]) -> None:
    pipe.send(here(work, summarize))


def measure(work: Callable[[], Any], summarize: Callable[[Any], Any], repeats: int) -> Measurement:
    """The median time. ``summarize`` checks the answer, off the clock, and may return a note."""
    context, runs = multiprocessing.get_context("fork"), []
    # A full collection in a child would copy all the pages that it shares with this process.
    gc.freeze()
    for _ in range(repeats):
        receiver, sender = context.Pipe(duplex=False)
        process = context.Process(target=_child, args=(sender, work, summarize))
        process.start()
        sender.close()
        runs.append(receiver.recv())
        process.join()
    seconds = statistics.median(run.seconds for run in runs)
    return Measurement(seconds, max(run.megabytes for run in runs), runs[0].summary)


def table(title: str, header: Sequence[str]) -> Callable[..., None]:
    """Start a Markdown table, and return the function that prints a row."""

    def row(*cells: Any) -> None:
        texts = (f"{cell:.3g}" if isinstance(cell, float) else str(cell) for cell in cells)
        print("| " + " | ".join(texts) + " |", flush=True)

    print(f"\n## {title}\n")
    row(*header)
    row(*["---"] * len(header))
    return row
