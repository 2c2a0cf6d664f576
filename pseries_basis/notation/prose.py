"""Indented lines of words, with mathematics between dollar signs, as text, LaTeX or HTML."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator, Sequence
from html import escape

from ..errors import InputError
from .latex import for_html, text_to_latex, words

Line = tuple[int, str]  # how deep it is indented, and what it says

LONGEST_OPEN = 12  # a longer text starts folded
LONGEST_FORMULA = 600  # characters; a longer one is folded, and not typeset

_RELATIONS = {"=": "=", ">=": r"\ge", "<=": r"\le", ">": ">", "<": "<"}


def as_text(lines: Iterable[Line]) -> str:
    return "\n".join("  " * depth + text.replace("$", "") for depth, text in lines)


def _mathematics(text: str) -> str:
    parts = re.split(r" (=|>=|<=|>|<) ", text)
    try:
        return " ".join(_RELATIONS.get(part) or text_to_latex(part) for part in parts)
    except InputError:  # past the limits on input, or no formula
        return words(text)


def as_latex(lines: Iterable[Line]) -> str:
    rows = []
    for depth, text in lines:
        parts = (_mathematics(p) if i % 2 else words(p) for i, p in enumerate(text.split("$")))
        rows.append(r"\quad " * depth + "".join(parts))
    return "\\begin{array}{l}\n" + " \\\\\n".join(rows) + "\n\\end{array}"


def as_html(lines: Iterable[Line]) -> str:
    """In a long text, all but the opening statement is folded, and so are long indented runs."""
    lines = list(lines)
    if len(lines) <= LONGEST_OPEN:
        return "".join(_blocks(lines))
    end = _end_of_block(lines, 0)
    end = next((i for i, (_, text) in enumerate(lines[:6]) if text.startswith("Proof")), end)
    rest = _folded(f"Proof ({len(lines) - end} lines)", "".join(_blocks(lines[end:])))
    return "".join(_blocks(lines[:end])) + rest * (end < len(lines))


def _end_of_block(lines: Sequence[Line], first: int) -> int:
    later = range(first + 1, len(lines))
    return next((i for i in later if lines[i][0] <= lines[first][0]), len(lines))


def _blocks(lines: Sequence[Line]) -> Iterator[str]:
    first = 0
    while first < len(lines):
        end = _end_of_block(lines, first)
        head, body = _html_line(lines[first][1]), "".join(_blocks(lines[first + 1 : end]))
        body = body and f'<div style="margin-left: 1.5em">{body}</div>'
        yield _folded(head, body) if end - first > LONGEST_OPEN else f"<div>{head}</div>{body}"
        first = end


def _folded(summary: str, body: str) -> str:
    return f"<details><summary>{summary}</summary>{body}</details>"


def _html_line(text: str) -> str:
    return "".join(_html_formula(p) if i % 2 else escape(p) for i, p in enumerate(text.split("$")))


def _html_formula(text: str) -> str:
    if len(text) > LONGEST_FORMULA:
        return _folded(f"a formula of {len(text)} characters", f"<code>{escape(text)}</code>")
    return rf"\({for_html(_mathematics(text)).replace('&', '&amp;')}\)"
