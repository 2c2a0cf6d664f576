"""Indented lines of words, with mathematics between dollar signs, as text or as LaTeX."""

from __future__ import annotations

import re
from collections.abc import Iterable

from .latex import text_to_latex


def as_text(lines: Iterable[tuple[int, str]]) -> str:
    return "\n".join("  " * depth + words.replace("$", "") for depth, words in lines)


def _mathematics(text: str) -> str:
    parts = re.split(r" (=|>=) ", text)
    return " ".join({"=": "=", ">=": r"\ge"}.get(part) or text_to_latex(part) for part in parts)


def as_latex(lines: Iterable[tuple[int, str]]) -> str:
    rows = []
    for depth, words in lines:
        parts = (
            _mathematics(part) if i % 2 else rf"\text{{{part}}}"
            for i, part in enumerate(words.split("$"))
            if part
        )
        rows.append(r"\quad " * depth + "".join(parts))
    return "\\begin{array}{l}\n" + " \\\\\n".join(rows) + "\n\\end{array}"
