r"""
Reading terms from an OEIS b-file or a plain list, however it was saved.

EXAMPLES::

    sage: from pseries_basis.notation.term_files import read_terms
    sage: read_terms("# A000079\n3 8\n4 16\n5 32\n"), read_terms("[1, -2/3, 5, ...]")
    ((['8', '16', '32'], 3), (['1', '-2/3', '5'], None))
"""

from __future__ import annotations

import codecs
import re

from ..errors import InputError

_MARKS = [
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
]
_NUMBER = re.compile(r"[-+]?(0|[1-9][0-9]*)(/[1-9][0-9]*)?")
_INDEX = re.compile(r"-?[0-9]{1,9}")
_LIKE_DATA = re.compile(r"[-+]?[0-9]|(nan|inf|null|none|n/?a|\?+|\.+)$", re.IGNORECASE)
_GROUPED = re.compile(r"[-+]?[0-9]{1,3}(,[0-9]{3})+")
_OEIS_FIELD = re.compile(
    r"\s*(?=%[A-Za-z]\s|A[0-9]{6}[\s:,]+[-0-9])(?:%(?P<tag>[A-Za-z])\s+)?(?P<entry>A[0-9]{6})?:?"
)

Row = tuple[int, list[str]]  # a line's number and its entries


def decode(data: bytes) -> str:
    """Text from bytes, by its byte-order mark or its zero bytes, with ``\\n`` for line ends."""
    encoding = next((name for mark, name in _MARKS if data.startswith(mark)), "utf-8")
    if encoding == "utf-8" and b"\0" in data[:2]:
        encoding = "utf-16-le" if data[0] else "utf-16-be"
    # What does not decode is harmless in a comment, and is reported anywhere else.
    text = data.decode(encoding, errors="replace").replace("\ufeff", "").rstrip("\x1a")
    return re.sub(r"\r+\n?", "\n", text)


def without_oeis_marks(text: str) -> list[str]:
    """The lines, less the A-number of a ``stripped`` line, or all but the terms of an entry."""
    text = re.sub(r"(?m)^ *```\w*", "", text.replace("\ufeff", ""))
    lines = re.split(r"\r*\n|\r", text)
    fields = [_OEIS_FIELD.match(line) for line in lines]
    if not any(field and field["tag"] in (None, "S") for field in fields):
        return lines
    entries = sorted({field["entry"] for field in fields if field and field["entry"]})
    if entries[1:]:
        raise InputError(f"the text has both {entries[0]} and {entries[1]}; give one sequence")
    tags = [field and field["tag"] for field in fields]
    # Old entries list absolute values first, and the signed terms under %V.
    wanted = "VWX" if "V" in tags else "STU"
    result = []
    for line, field, tag in zip(lines, fields, tags):
        data = line[field.end() :] if field else line
        result.append(data if tag is None or tag in wanted else "")
    return result


def is_term_text(text: str) -> bool:
    """Whether the text lists numbers, as opposed to stating an equation or an operator."""
    data = "\n".join(line.partition("#")[0] for line in without_oeis_marks(text))
    if not re.search(r"[^\W\d]", data):
        return True
    # Headings may stand above the numbers.
    lines = data.split("\n")
    last = max(i for i, line in enumerate(lines) if re.search(r"[^\W\d]", line))
    numbers = "\n".join(lines[last + 1 :])
    is_mathematics = "=" in data.replace("sep=", "") or re.search(r"[*^!]", numbers)
    return not is_mathematics and len(re.findall("[0-9]+", numbers)) > 2


def _oeis_offset(text: str) -> int | None:
    match = re.search(r"(?m)^\s*%O\s+(?:A[0-9]{6}\s+)?(-?[0-9]{1,9})\b", text)
    return int(match[1]) if match else None


def _refuse_spreadsheet_marks(number: int, line: str) -> None:
    if error := re.match(r"[^#]*(#(?:N/A|[A-Z]+(?:/0)?[!?]))", line):
        raise InputError(f"line {number}: {error[1]!r} is a spreadsheet's error, and no term")
    bracketed = re.search(r"(?<![\w)])\(([0-9]+)\)", line.partition("#")[0])
    if bracketed:
        digits = bracketed[1][:20]
        raise InputError(f"line {number}: is ({digits}) {digits} or -{digits}? Write one of them")


def _lines(text: str) -> list[tuple[int, str]]:
    """The lines with data, by number. Each pair in ``[(0, 1), (1, 5)]`` counts as a line."""
    lines = []
    for number, whole in enumerate(without_oeis_marks(text), 1):
        _refuse_spreadsheet_marks(number, whole)
        for line in re.split(r"[])}]\s*,\s*[\[({]", whole.partition("#")[0]):
            line = re.sub("[][(){}\"'\u200b]", " ", re.sub("[\u2212\u2013]", "-", line)).strip()
            if re.search(r"[0-9]\s*[,;]\s*[,;][\s,;]*[-+0-9]", line):
                raise InputError(f"line {number}: an entry is empty")
            if line.strip(",;| \t"):
                lines.append((number, line))
    if lines:  # only the end may trail off
        lines[-1] = lines[-1][0], re.sub("(\\.\\.\\.|\u2026|\\.)\\W*$", "", lines[-1][1])
    return lines


def _refuse_digit_groups(lines: list[tuple[int, str]]) -> None:
    chunks = [(number, chunk) for number, line in lines for chunk in re.split(r"[\s;]+", line)]
    with_commas = [(number, chunk) for number, chunk in chunks if "," in chunk.rstrip(",")]
    if (
        len(chunks) > 1
        and with_commas
        and all(_GROUPED.fullmatch(c.rstrip(",")) for _, c in with_commas)
    ):
        number, chunk = with_commas[0]
        raise InputError(
            f"line {number}: is {chunk} one number or several? Write numbers without separators "
            "for thousands, or put a space after each comma"
        )


def _refuse_tables(rows: list[Row]) -> None:
    def counts_up(entries: list[str]) -> bool:
        if len(entries) < 3 or not all(map(_INDEX.fullmatch, entries)):
            return False
        return all(int(b) == int(a) + 1 for a, b in zip(entries, entries[1:]))

    (number, first), widths = rows[0], {len(entries) for _, entries in rows}
    across = len(rows) == 2 and counts_up(first)
    if len(widths) == 1 and len(first) > 2 and (across or counts_up([row[0] for _, row in rows])):
        raise InputError(
            f"line {number}: this looks like a table; give the terms alone, or a b-file"
        )


def _b_file(rows: list[Row]) -> tuple[list[str], int] | None:
    """The terms and the offset, if the rows are meant as an index and a value each."""
    pairs = sum(len(entries) == 2 and bool(_INDEX.fullmatch(entries[0])) for _, entries in rows)
    if len(rows) < 2 or 2 * pairs <= len(rows) or not _INDEX.fullmatch(rows[0][1][0]):
        return None
    offset = int(rows[0][1][0])
    for expected, (number, entries) in enumerate(rows, offset):
        if len(entries) != 2 or entries[0] != str(expected):
            raise InputError(
                f"line {number}: expected the index {expected} and its term, as in a b-file; a "
                "plain list needs one term a line, or more than two"
            )
    return [entries[1] for _, entries in rows], offset


def read_terms(text: str) -> tuple[list[str], int | None]:
    """The terms as text, and the first index if the file gives indices."""
    lines = _lines(text)
    is_entry = any(map(_OEIS_FIELD.match, text.splitlines()))
    if not is_entry:
        _refuse_digit_groups(lines)
    rows = [(number, found) for number, line in lines if (found := re.findall(r"[^\s,;|]+", line))]
    while len(rows) > 1 and not any(map(_LIKE_DATA.match, rows[0][1])):
        del rows[0]  # a heading
    for number, entries in rows:
        for entry in entries:
            if not _NUMBER.fullmatch(entry):
                raise InputError(f"line {number}: {entry[:40]!r} is not an integer or a fraction")
    if not rows:
        raise InputError("there are no terms")
    terms = [entry for _, entries in rows for entry in entries]
    if is_entry:
        return terms, _oeis_offset(text)
    _refuse_tables(rows)
    return _b_file(rows) or (terms, None)
