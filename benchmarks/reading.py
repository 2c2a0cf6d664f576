"""
How much pasted text is read: small inputs in many notations, and OEIS equations wrapped in prose.

Each equation is wrapped at random. A harmless wrapping must give the entry's terms from the fewest
initial values, and a restricting one must be refused.
"""

from __future__ import annotations

import argparse
import json
import random
import time
import warnings
from collections import Counter
from collections.abc import Sequence
from pathlib import Path

from pseries_basis import DefiniteSum, InputError, Recurrence, find_sum

BEFORE = [
    "",
    "G.f.: (1 - sqrt(1-4*x))/(2*x). ",
    "E.g.f.: exp(x + x^2/2); ",
    "a(n) = Sum_{k=0..n} A000108(k)*C(n,k). ",
    "a(n) ~ 2.5*4^n/(sqrt(Pi)*n^(3/2)). ",
    "The g.f. A(x) satisfies x*A'(x) = A(x)^2 - 1. ",
    "This follows from Zeilberger's algorithm. ",
    "From _A. Writer_, Jan 02 2010: (Start)\n",
]
LABELS = [
    "",
    "D-finite with recurrence ",
    "D-finite with recurrence: ",
    "D-finite: ",
    "Conjecture: D-finite with recurrence ",
    "Conjecture D-finite with recurence ",
    "D-finte with reccurence: ",
    "D-finite with recurrence (of order 3): ",
    "D-finite with recurrence [guessed] ",
    "D-finite with 3-term recurrence ",
    "The sequence is D-finite, and satisfies ",
    "Recurrence (homogeneous, D-finite): ",
]
AFTER = [
    "",
    ".",
    ". (End)",
    " for all n in Z.",
    " [Tables, p. 12].",
    " (Writer, 1994).",
    "; see the second link.",
    ", which follows from the g.f.",
    ". a(n) = A000984(n)/(n+1).",
    ". Proved by the holonomic ansatz.",
    ". Verified for n <= 500.",
]
SIGNATURES = [
    "",
    " - _R. J. Writer_, Nov 24 2012",
    " - _Václav Writer_, Nov 24 2012.",
    " _Anne Writer_, Nov 24 2012",
    " - Anne van Writer, Nov 24 2012",
    " - R. J. Writer",
    " - Anne Writer (anne(AT)example.org), Nov 24 2012",
    " [From _Anne Writer_, Nov 24 2012]",
    " - _A. Writer_, Nov 24 2012 [corrected by _B. Writer_, Dec 01 2013]",
    " - _A. Writer_, Nov 24 2012; typo fixed by B. Writer, Dec 01 2013",
]
RESTRICTIONS = [
    " for even n.",
    " (n odd).",
    " if n is prime.",
    ", except at n = 7.",
    ", otherwise 0.",
    " (mod 5).",
    " for n < 20.",
    ". This holds only for squares.",
    " unless 3 divides n.",
]
CALLS = {"Recurrence": Recurrence, "DefiniteSum": DefiniteSum, "find_sum": find_sum}


def verdict(text: str, entry: dict, is_restricted: bool) -> str:
    offset, terms = entry["offset"], entry["terms"]
    order, lead = len(entry["coefficients"]) - 1, entry["coefficients"][-1]
    start = entry["valid_from"]
    needed = offset + order if start <= offset else start + 2 * order + 1
    given = {
        n: term
        for n, term in enumerate(terms, offset)
        if n < needed or not sum(int(c) * (n - order) ** i for i, c in enumerate(lead))
    }
    try:
        found = Recurrence(text, given, offset).terms(len(terms))
    except InputError:
        return "right" if is_restricted else "refused"
    return "right" if list(map(str, found)) == terms and not is_restricted else "MISREAD"


def main(argv: Sequence[str] | None = None) -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--data", type=Path, required=True, help="the folder of the samples")
    parser.add_argument("--rounds", type=int, default=1, help="wrappings of each equation")
    parser.add_argument("--seed", type=int, default=0)
    args = parser.parse_args(argv)
    warnings.simplefilter("ignore")

    small = json.loads((args.data / "notations.json").read_text())
    right = 0
    for entry in small:
        initial = [entry["initial"]] if entry.get("initial") else []
        try:
            found = CALLS[entry["call"]](entry["text"], *initial).terms(len(entry["terms"]))
        except InputError as error:
            found = [error]
        right += found == entry["terms"]
        if found != entry["terms"]:
            print(f"{entry['text']!r}: {found}")
    print(f"notations: {right} of {len(small)} right")

    chance, start = random.Random(args.seed), time.process_time()
    counts: dict[str, Counter[str]] = {}
    entries = json.loads((args.data / "oeis" / "sample.json").read_text())
    for position, entry in list(enumerate(entries)) * args.rounds:
        for kind, endings in (("harmless", AFTER), ("restricting", RESTRICTIONS)):
            parts = (BEFORE, LABELS, [entry["equation"]], endings, SIGNATURES)
            text = "".join(map(chance.choice, parts))
            outcome = verdict(text, entry, kind == "restricting")
            if outcome != "right":
                print(f"{entry['id']} {outcome}: {text!r}")
            for part in ["all", *["held out"] * (position % 3 == 2)]:
                counts.setdefault(f"{kind} prose, {part}", Counter())[outcome] += 1
    for name, count in counts.items():
        print(
            f"{name}: {count['right']} of {count.total()} right, {count['refused']} refused, "
            f"{count['MISREAD']} misread"
        )
    print(f"{1000 * (time.process_time() - start) / len(entries) / args.rounds / 2:.1f} ms a line")


if __name__ == "__main__":
    main()
