"""The English that stands round a formula, sorted by what it can do to the formula's meaning."""

from __future__ import annotations

import difflib
import re
from functools import lru_cache

from ..names import KNOWN_CONSTANTS, as_product, is_greek, word_set

# A label of these words says nothing that the equation does not.
LABELS = word_set(
    "d-finite c-finite p-finite dfinite finite p-recursive d-recursive holonomic recurrence "
    "recurrences recursion recursive relation formula equation linear homogeneous inhomogeneous "
    "conjecture conjectured conjectural conjecturally empirical empirically another alternative "
    "alternatively"
)
CONNECTIVES = word_set(
    "a an the also with to be let for and all any each every where then thereafter is it has "
    "have we by initial condition conditions value values term terms starting start given "
    "integer integers satisfies satisfy sequence following holds valid of"
)

# What may stand directly before an equation, or after it, without being a part of it.
LEAD_INS = word_set(
    "with let and or then thereafter is have has by satisfies satisfy satisfying obeys that also "
    "hence thus so therefore apparently probably where get gives giving obtain yields implies "
    "namely equivalently moreover furthermore indeed as from via i.e. viz. otherwise else here "
    "define set put using"
)
FOLLOWERS = word_set(
    "for with and where when whenever if which while see cf from holds thereafter then otherwise "
    "valid per via using since because so thus hence given starting proved proven verified "
    "checked derived found guessed obtained follows due according subject provided is was as by "
    "i.e. e.g. together qed"
)

# Words that may change where, or of what, the equation holds.
EXCEPTIONS = word_set(
    "except excepting exception exceptions excluding unless otherwise else only solely fails fail "
    "failing false invalid apart save barring even odd parity alternate until eventually "
    "sufficiently unsigned breaks whichever"
)
CONDITIONS = word_set(
    "if iff when whenever provided assuming prime primes composite mod modulo congruent divisible "
    "divides multiple multiples large almost sometimes approximately approx roughly "
    "asymptotically rounded rounding round absolute ignoring omitting skipping positions squares "
    "cubes powers"
)
CONDITION_STARTS = word_set("for if when whenever where while provided at")
ARITHMETIC = word_set(
    "plus minus times divided multiplied squared reversed reduced shifted halved doubled negated "
    "add subtract multiply divide replace"
)
OTHER_SUBJECTS = word_set(
    "subsequence nonzero partial differences numerator numerators denominator denominators "
    "characteristic base long denotes stands"
)
SEQUENCE_TITLES = word_set(  # harmless in a title such as "Partial sums of squares:"
    "partial differences numerators denominators squares cubes powers unsigned"
)
RANGE_WORDS = word_set(  # all that may follow "for" next to a formula
    "all any each every integer integers the this sequence and with a proof details example "
    "instance see more reference references"
)
FAULTS = word_set("wrong incorrect erroneous offset")  # harmless once they are put right
CORRECTIONS = word_set(
    "corrected correction corrections fixed adapted adjusted changed edited amended replaced added "
    "inserted prepended simplified rewritten typo"
)
NEGATIONS = word_set("not never doesn't isn't no")
VALIDITY = word_set("hold holds true valid apply applies work works satisfied")
CHECKS = word_set("verified checked tested confirmed computed")
_VERDICTS = word_set("qed proven found")
# They part the clauses of a statement, and are no parameters unless they are declared.
SEPARATORS = word_set("for with and all if when where every any otherwise then thereafter")
# Of the words of two letters, these are as likely to be symbols.
ABBREVIATIONS = word_set("al cf eq et st th")
GENERATING = re.compile(r"(?:[a-z]\.)*g\.f\.?|[oe]?gf|function")

_OTHERS = word_set(
    "at in on or so up as no my he she its this these those there their our you are were been can "
    "may must will not from into than that what who how why see link links reference references "
    "paper page pages proof theorem lemma corollary section eq cf ibid order degree second third "
    "first fourth fifth two three four five one zero th st number numbers sum product series "
    "coefficient coefficients polynomial generating function differential method algorithm "
    "above below comment comments note sign signs typo index entry known well simple shorter "
    "minimal least same other equals equal follows shown positive nonnegative negative natural "
    "program maple mathematica pari gfun ogf egf end new next last more less appears seems here "
    "type rec ode al et but some most small"
)
VOCABULARY = frozenset().union(
    *(LABELS, CONNECTIVES, LEAD_INS, FOLLOWERS, EXCEPTIONS, CONDITIONS, CONDITION_STARTS),
    *(
        ARITHMETIC,
        OTHER_SUBJECTS - {"base"},
        FAULTS,
        CORRECTIONS,
        NEGATIONS,
        VALIDITY,
        CHECKS,
        _OTHERS,
    ),
) - {"a"}


@lru_cache(maxsize=1024)
def is_label(word: str) -> bool:
    """With a typo or without."""
    word = word.lower()
    if word in VOCABULARY or not 5 < len(word) < 20:
        return word in LABELS or word in ("wiht", "whit", "wit", "wth", "whith", "witht", "withh")
    return bool(difflib.get_close_matches(word, LABELS, 1, 0.8))


def is_english(name: str) -> bool:
    """Whether a name is known to be prose, or ends as only prose does."""
    is_inflected = bool(re.fullmatch("[A-Za-z]{4,}(?:ed|ly|ing|tions?)", name))
    return name.lower() in VOCABULARY or is_inflected or is_label(name)


def is_remark(name: str) -> bool:
    """Whether a word alone, after a dash, says something about the formula."""
    lists = (CORRECTIONS, CHECKS, VALIDITY, FAULTS, EXCEPTIONS, CONDITIONS, _VERDICTS)
    is_listed = any(name.lower() in words for words in lists)
    return is_listed or is_label(name) or bool(re.fullmatch("[A-Za-z]{4,}(?:ed|ly)", name))


def is_wordlike(name: str) -> bool:
    """Whether a name is more likely prose than a symbol."""
    if is_greek(name) or name in (*KNOWN_CONSTANTS, "Sni", "oo") or "_" in name:
        return False
    is_long = len(name) > 2 and (name[0].isupper() or not as_product(name, "nk"))
    return is_long or is_english(name)
