"""
The time and memory of single searches: each in a fresh process, or all in one session.

It uses only what the first release has, so it runs on any checkout. It reads the questions as
JSON, and prints one line of JSON.
"""

from __future__ import annotations

import json
import sys
import warnings
from functools import partial
from importlib import import_module
from typing import Any

from measure import here, measure

from pseries_basis import NoSumFound, find_sum


def _is_found(question: dict[str, Any]) -> bool:
    try:
        find_sum(**question)
    except NoSumFound:
        return False
    return True


def main(in_one_session: bool) -> None:
    warnings.simplefilter("ignore")
    find_sum("a(n) = n*a(n-1)", [1]).as_dict()  # a closed form: it leaves the search's caches empty
    import_module("numpy")
    searches = [partial(_is_found, question) for question in json.load(sys.stdin)]
    print(json.dumps([here(s, bool) if in_one_session else measure(s, bool, 1) for s in searches]))
