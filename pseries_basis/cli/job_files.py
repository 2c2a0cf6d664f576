"""Jobs as JSON: one a line, or an array of them; from a file, or from a pipe as they arrive."""

from __future__ import annotations

import json
import os
import select
from collections.abc import Iterator, Mapping

from ..errors import InputError
from ..notation.term_files import decode
from .questions import Job

PAUSE = object()  # stands in a stream of jobs while none has arrived
POLL = 0.05


def _integer(digits: str) -> int | str:
    # Python refuses to convert very long integers, and the package reads them as text anyway.
    return int(digits) if len(digits) < 1000 else digits


def _loaded(text: str) -> object:
    try:
        return json.loads(text, parse_int=_integer)
    except (ValueError, RecursionError) as error:
        raise InputError(f"not JSON: {error}") from None


def decoded(job: object) -> Job:
    job = _loaded(job) if isinstance(job, str) else job
    if not isinstance(job, Mapping):
        raise InputError('a job must be an object, such as {"equation": "...", "initial": [1, 5]}')
    return job


def _opens_a_document(line: str) -> bool:
    """Whether the first line begins an array of jobs, or one job that spans several lines."""
    start = "".join(line.split())
    return start in ("[", "{", "[]") or start.startswith("[{")


def jobs_in(text: str) -> list[object]:
    if not _opens_a_document(text.lstrip().partition("\n")[0]):
        return list(text.split("\n"))
    try:
        document = _loaded(text)
    except InputError:
        # Among lines of jobs, a broken first one does not stop the others.
        lines = [line.strip() for line in text.split("\n") if line.strip()]
        if lines[1:] and all(line[0] + line[-1] == "{}" for line in lines[1:]):
            return list(text.split("\n"))
        raise
    return document if isinstance(document, list) else [document]


def _chunks(descriptor: int) -> Iterator[bytes]:
    """What has arrived, which may be nothing."""
    while True:
        if not select.select([descriptor], [], [], POLL)[0]:
            yield b""
        elif chunk := os.read(descriptor, 2**16):
            yield chunk
        else:
            return


def arriving_jobs(descriptor: int) -> Iterator[object]:
    """Each line once it is whole. An array, or text in UTF-16 or UTF-32, is read to its end."""
    chunks, pending = _chunks(descriptor), b""
    for chunk in chunks:
        pending += chunk
        if b"\n" in pending.lstrip():
            break
    if b"\0" in pending[:4] or _opens_a_document(decode(pending).lstrip().partition("\n")[0]):
        yield from jobs_in(decode(pending + b"".join(chunks)))
        return
    while True:
        whole, end, pending = pending.rpartition(b"\n")
        yield from decode(whole + end).split("\n")[:-1] if end else [PAUSE]
        if (more := next(chunks, None)) is None:
            yield from decode(pending).split("\n")
            return
        pending += more
