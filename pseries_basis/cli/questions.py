"""What a job can ask, and the call that answers each question."""

from __future__ import annotations

import warnings
from collections.abc import Mapping
from typing import Any

from ..deadline import timed
from ..errors import InputError, NoSumFound
from ..finding.find import find_sum
from ..finding.from_terms import guessed_recurrence
from ..finding.search.grammar import Grammar
from ..finding.solutions import definite_sum_solutions
from ..formulas import build
from ..notation.entrance import whole_number
from ..notation.names import declared
from ..notation.printing import to_text
from ..notation.terms import read_terms
from ..recurrences.recurrence import Recurrence
from ..sums.definite_sum import DefiniteSum
from ..sums.identity import Counterexample, prove_identity
from .style import Answer, Style

Job = Mapping[str, Any]  # decoded JSON, or the like from Python

_SEQUENCE = {"equation", "terms", "initial", "offset"}
# The key that asks each question, and the others that go with it. The default is to find a sum.
_QUESTIONS = {
    "prove": {"variable", "start"},
    "sum": {"variable", "generating_function"},
    "all": {"equation", "kernel"},
    "generating_function": _SEQUENCE,
    "": _SEQUENCE | {"kernel"},
}
_ALWAYS = {"id", "timeout", "parameters"}
KEYS = _ALWAYS.union(*_QUESTIONS.values(), _QUESTIONS) - {""}


def answer(job: Job, timeout: float | None, style: Style) -> Answer:
    """``InputError``, ``NoSumFound`` or ``TimeoutError`` says why there is none."""
    if unknown := set(job) - KEYS:
        raise InputError(
            f"unknown key {min(map(str, unknown))[:40]!r}; the keys are {', '.join(sorted(KEYS))}"
        )
    timeout = job.get("timeout", timeout)
    job = {key: value for key, value in job.items() if value is not None and value is not False}
    question = next(key for key in _QUESTIONS if key in job or not key)
    if stray := set(job) - _QUESTIONS[question] - _ALWAYS - {question}:
        raise InputError(f"{min(stray)} does not go with {question or 'a search for a sum'}")
    for key in ("equation", "sum", "prove"):
        if not isinstance(job.get(key, ""), str):
            raise InputError(f"the value of {key} must be text")
    if not isinstance(job.get("terms", []), (list, tuple, str)):
        raise InputError("the terms must be a list")
    with declared(job.get("parameters", ())):
        if question == "prove":
            return _identity(job, style, timeout=timeout)
        if "generating_function" in job:
            return _generating_function(job, style, timeout=timeout)
        if question == "sum":
            return _recurrence(job, style, timeout=timeout)
        if question == "all":
            return _solutions(job, style, timeout=timeout)
        return _sum(job, style, timeout)


def _sequence(job: Job) -> tuple[object, object, int]:
    """The source, the initial values and the offset, as :func:`find_sum` takes them."""
    if not {"equation", "terms"} & set(job) or {"terms", "initial"} <= set(job):
        raise InputError("a job needs an equation with initial values or terms, or terms alone")
    values, offset = job.get("terms", job.get("initial")), job.get("offset", 0)
    offset = whole_number(offset, "the offset")
    return (job["equation"], values, offset) if "equation" in job else (values, None, offset)


def _sum(job: Job, style: Style, timeout: float | None) -> Answer:
    source, initial, offset = _sequence(job)
    grammar = Grammar(kernels=[job["kernel"]]) if "kernel" in job else None
    found = find_sum(source, initial, offset, timeout, grammar=grammar, progress=style.progress)
    proof = ""
    if style.proof and found.proved:
        proof = style.show(found.proof(timeout=timeout))
    elif style.proof:
        warnings.warn(
            "a sum that was fitted to terms is a conjecture, and has no proof", stacklevel=1
        )
    return style.answer("found", found.as_dict(), style.show(found, offset), proof)


@timed
def _solutions(job: Job, style: Style, *, timeout: float | None) -> Answer:
    if "equation" not in job:
        raise InputError("all solutions need an equation")
    found = definite_sum_solutions(job["equation"], job.get("kernel"))
    particular = [] if found.particular is None else [found.particular]
    if not (found or particular):
        raise NoSumFound(repr(found))
    lines = [f"Particular solution: {style.show(s)}" for s in particular]
    lines += [style.show(s) for s in found]
    kind = "homogeneous solution" if particular else "solution"
    lines.append(
        f"Complete: these span every {kind}, for large n."
        if found.complete
        else "Not complete: there are other solutions."
    )
    data = {
        "solutions": [s.as_dict() for s in found],
        "particular": found.particular and found.particular.as_dict(),
        "complete": found.complete,
    }
    proofs = (style.show(s.proof()) for s in [*particular, *found] if style.proof)
    return style.answer("found", data, "\n".join(lines), "\n\n".join(proofs))


@timed
def _recurrence(job: Job, style: Style, *, timeout: float | None) -> Answer:
    given = DefiniteSum(job["sum"], variable=job.get("variable", "n"))
    sequence, closed = given.sequence(), None
    definition = sequence.definition
    data: dict[str, object] = given.as_dict() | {
        "recurrence": repr(sequence),
        "coefficients": [
            to_text(build.polynomial(definition.index, p, build.name(definition.index.variable)))
            for p in definition.equation.operator
        ],
        "initial": {str(i): to_text(build.scalar(v)) for i, v in definition.needed().items()},
    }
    try:
        closed = given.closed_form()
        data["closed_form"] = closed and closed.as_dict()
        verdict = (
            style.show(closed) if closed else "none; no total of hypergeometric terms is equal"
        )
    except InputError as error:
        data["undecided"] = str(error)
        verdict = f"undecided; {error}"
    proofs = (style.show(s.proof()) for s in (given, closed) if s and style.proof)
    text = f"{style.show(sequence)}\nClosed form: {verdict}"
    return style.answer("found", data, text, "\n\n".join(proofs))


@timed
def _identity(job: Job, style: Style, *, timeout: float | None) -> Answer:
    variable = job.get("variable", "n")
    verdict = prove_identity(job["prove"], start=job.get("start"), variable=variable)
    if isinstance(verdict, Counterexample):
        left, right = (to_text(build.scalar(side)) for side in (verdict.left, verdict.right))
        found = {
            "n": int(verdict.n),
            "left": left,
            "right": right,
            "agree_from": verdict.agree_from,
        }
        data = {"proved": False, "counterexample": found, "message": repr(verdict)}
        return style.answer("refuted", data, style.show(verdict))
    start = int(verdict.valid_from)
    text = f"Proved for all {variable} >= {start}."
    if style.is_latex:
        text = rf"\text{{Proved for all }} {variable} \ge {start}."
    proof = style.show(verdict) if style.proof else ""
    return style.answer("proved", {"proved": True, "valid_from": start}, text, proof)


@timed
def _generating_function(job: Job, style: Style, *, timeout: float | None) -> Answer:
    if style.proof or style.format not in (None, "sage", "latex", "oeis"):
        raise InputError("a generating function is printed for sage, latex or oeis, with no proof")
    is_conjecture = not {"sum", "equation"} & set(job)
    sequence: DefiniteSum | Recurrence | None
    if "sum" in job:
        sequence = DefiniteSum(job["sum"], variable=job.get("variable", "n"))
    elif is_conjecture:
        source, _, offset = _sequence(job)
        terms = read_terms(source, offset) or {}
        sequence = guessed_recurrence(list(terms.values()), min(terms, default=offset))
    else:
        sequence = Recurrence(*_sequence(job))
    if sequence is None:
        raise NoSumFound("no generating function found: no recurrence fits these terms")
    for is_exponential in (False, True):
        if (function := sequence.generating_function(is_exponential)) is not None:
            break
    else:
        raise NoSumFound(
            "no generating function found: neither the ordinary nor the exponential one is "
            "algebraic of low degree, or solves an equation of order 1 in closed form"
        )
    is_explicit = not function.is_relational()
    data = {
        "generating_function" if is_explicit else "algebraic_equation": str(function),
        "exponential": is_exponential,
        "proved": not is_conjecture,
    }
    label = "Conjecture: " * is_conjecture + ("E.g.f." if is_exponential else "G.f.")
    shown = style.show(function)
    text = (
        f"{label}: {shown}" if is_explicit else f"{label} y satisfies: {shown.replace('==', '=')}"
    )
    return style.answer("found", data, text + "." * (style.format == "oeis"))
