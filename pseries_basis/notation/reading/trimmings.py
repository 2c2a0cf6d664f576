"""
Signatures and the marks of comments, which are blanked out before the text is cut into tokens.

Blanks keep every position as it was typed.
"""

from __future__ import annotations

import re

from ..names import is_greek
from .functions import is_function
from .lexicon import is_english
from .tokens import SIGNATURE

_LETTER = r"[^\W\d_]"
_CAPITAL = r"[A-Z\u00c0-\u00d6\u00d8-\u00de\u0100-\u024f\u0400-\u042f]"
_PART = rf"{_CAPITAL}(?:{_LETTER}|['\u2019-](?={_LETTER})){{0,30}}(?![^\W_])"
_PARTICLE = "(?:v[ao]n|d[aeiou]s?|de[lnr]|l[ae]|ten|ter) "
_GAP = rf"(?:(?:(?<![^\W_]{{2}})|(?<=[JS]r))\.[ -]?| (?:{_PARTICLE}){{0,2}})"
_PERSON = rf"(?<![\w.])_?(?:(?:van|von|de|der) ){{0,2}}{_PART}(?:{_GAP}{_PART}){{0,5}}_?"
_LINKED = rf"(?<!{_LETTER})_{_LETTER}(?:{_LETTER}|[ .,'\u2019-]){{2,60}}_(?![\w{{(])"
_ADDRESS = (
    r"[(<]?[\w.+-]{1,60} ?(?:@|\(AT\)|\(at\)) ?[\w-]{1,60}(?:(?:\.|\(DOT\))[\w-]{1,60}){0,6}[)>]?"
)
_MONTH = r"(?:Jan|Feb|Mar|Apr|May|Jun|Jul|Aug|Sep|Oct|Nov|Dec)[a-z]{0,6}\.?"
_DATE = (
    rf"(?:\d\d? +)?{_MONTH} +(?:\d\d?(?:-\d\d?)?,? +)?\d{{4}}\b|\d{{4}}-\d\d-\d\d\b"
    r"|(?:19|20)\d\d(?= *(?:\Z|[.,;:)\]\n]))"
)
_SIGNED = re.compile(
    r"(?P<dash>(?:- -|[-\u2010-\u2015\u2212]{1,3}|\\\\|//|\#|\b[Ff]rom ) {0,3})?"
    rf"(?:(?P<linked>{_LINKED}(?:(?:,| and|, and| &) {_LINKED}){{0,5}})"
    rf"|(?P<person>{_PERSON}(?: and {_PERSON})?))"
    rf"(?P<details>(?:,? {{0,3}}{_ADDRESS})?(?:\.?,? {{0,3}}(?:{_DATE}|\((?:{_DATE})\)))?)"
)
_COMMENT_MARKS = re.compile(r"\(\*|\*\)|/\*|\*/|\#|\\\\")
_FIELD_TAG = re.compile(r"(?m)^ *%[FNC] +(?:A[0-9]{6}\b)?")


def _is_signature(match: re.Match[str]) -> bool:
    if match["linked"]:
        return True
    parts = [part for part in re.findall(rf"{_LETTER}+", match["person"]) if part[0].isupper()]
    names = [part for part in parts if part[1:]]
    if not names or any(map(is_greek, names)) or is_english(names[0]) or is_function(names[0]):
        return False
    if match["details"]:
        return bool(match["dash"] or parts[1:])
    before, after = match.string[: match.start()].rstrip(), match.string[match.end() :]
    is_last = bool(re.match(r"\.?[ \t]*(?:\Z|[\n(\[\]])", after))
    is_set_off = bool(match["dash"]) or before.endswith(".")
    if all(len(name) < 3 for name in names) and "." not in before[-1:] + match["person"]:
        return False  # "- Ra Pr" is a product
    return is_last and is_set_off and len(parts) > 1 and not any(map(is_english, names))


def trimmed(source: str, is_latex: bool) -> str:
    def blank(match: re.Match[str], mark: str = " ") -> str:
        return mark.ljust(len(match.group()))

    text = _FIELD_TAG.sub(blank, source.replace(SIGNATURE, " "))
    text = _SIGNED.sub(lambda m: blank(m, SIGNATURE) if _is_signature(m) else m.group(), text)
    return text if is_latex else _COMMENT_MARKS.sub(lambda match: blank(match, ";"), text)
