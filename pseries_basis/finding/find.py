"""
Finding a definite sum for a sequence, with no kernel given.

EXAMPLES::

    sage: from pseries_basis import *
    sage: find_sum("(n+1)^3*a(n+1) = (34*n^3 + 51*n^2 + 27*n + 5)*a(n) - n^3*a(n-1)", [1, 5])
    sum(binomial(n, k)^2*binomial(n + k, k)^2, k, 0, n)
"""

from __future__ import annotations

import math
import re
from typing import Any

from sage.structure.element import Element, Vector

from ..deadline import OutOfTime, time_limit
from ..errors import InputError, NoSumFound, SearchInterrupted
from ..notation.entrance import whole_number
from ..notation.term_files import read_terms
from ..recurrences.recurrence import Recurrence, listed_values
from ..sums.definite_sum import DefiniteSum
from .any_solution import find_any_solution
from .contest import Contest
from .from_terms import find_from_terms
from .plan import Plan
from .progress import Progress
from .search.grammar import Grammar


def _seconds(timeout: Any) -> float:
    try:
        seconds = math.inf if timeout is None else float(timeout)
    except (TypeError, ValueError):
        seconds = math.nan
    if not seconds >= 0:
        raise InputError(f"the timeout must be a number of seconds, not {timeout!r}")
    return seconds


def _terms(source: Any, offset: int) -> dict[int, Any] | None:
    """The terms by index, in order, unless the source is an equation or an operator."""
    if isinstance(source, str):
        if re.search("[A-Za-z]", source):
            return None
        source, first = read_terms(source)
        offset = offset if first is None else first
    elif isinstance(source, (Recurrence, Element)) and not isinstance(source, Vector):
        return None
    terms = dict(sorted(listed_values(source, offset).items()))
    if terms and max(terms) - min(terms) >= len(terms):
        raise InputError("the terms must have consecutive indices")
    return terms


def _find_from_recurrence(plan: Plan, sequence: Recurrence) -> None:
    if sequence.definition.index.is_q:
        raise InputError("the search has no q-kernels; give definite_sum_solutions a q-basis")
    if sequence.definition.is_determined:
        plan.hold(Contest(plan.target(sequence), plan.every))
    else:
        find_any_solution(plan, sequence)


def _ranked(plan: Plan) -> list[DefiniteSum]:
    entries = {f: e for contest in plan.contests[::-1] for f, e in contest.entries.items()}
    return [DefiniteSum(e.claim) for e in sorted(entries.values(), key=lambda e: e.score)]


def _run(
    source: Any,
    initial: Any,
    offset: int,
    timeout: Any,
    grammar: Any,
    depth: int,
    progress: Any,
    every: bool,
) -> list[DefiniteSum]:
    if whole_number(depth, "the depth", 1) > 2:
        raise InputError("the search nests sums at most 2 deep")
    if not isinstance(grammar or Grammar(), Grammar):
        raise InputError("grammar must be a Grammar")
    offset = whole_number(offset, "the offset")
    terms = _terms(source, offset)
    is_list = terms is not None
    if (is_list or isinstance(source, Recurrence)) and initial is not None:
        raise InputError("initial values go with an equation, not with terms or a Recurrence")
    if isinstance(source, Recurrence) and offset not in (0, source.offset):
        raise InputError(f"this Recurrence has its own offset, {source.offset}")
    report = Progress(progress)
    plan = Plan(grammar or Grammar(), depth, report, every)
    seconds, stop = _seconds(timeout), None
    try:
        # The step under way must end too, so the search stops a little early.
        with time_limit(seconds - min(seconds / 20, 0.5)):
            if terms is not None:
                find_from_terms(plan, list(terms.values()), min(terms, default=offset))
            else:
                _find_from_recurrence(
                    plan,
                    source
                    if isinstance(source, Recurrence)
                    else Recurrence(source, initial, offset),
                )
    except OutOfTime:
        stop = "the time ran out"
    except KeyboardInterrupt:
        if not (every and _ranked(plan)):
            raise SearchInterrupted(f"no sum found: {report.report('interrupted')}") from None
    finally:
        report.close()
    if not (found := _ranked(plan)):
        hint = " More terms, or the recurrence, would let the search go further." * is_list
        raise NoSumFound(
            f"no sum found: {report.report(stop)}. A sum of another form may exist.{hint}"
        )
    return found


def find_sum(
    source: Any,
    initial: Any = None,
    offset: int = 0,
    timeout: float | None = 30,
    *,
    grammar: Grammar | None = None,
    depth: int = 2,
    progress: bool | None = None,
) -> DefiniteSum:
    """
    Return a definite sum for a sequence, or its closed form if it is hypergeometric.

    INPUT:

    - ``source`` -- a :class:`Recurrence`, the equation or operator that makes one, or a list of
      terms
    - ``initial``, ``offset`` -- as for :class:`Recurrence`. With no initial values, any solution
      will do, and the result says which it is.
    - ``timeout`` -- in seconds, or ``None``
    - ``grammar`` -- a :class:`Grammar`, to narrow or widen the search
    - ``depth`` -- 1 for single sums only
    - ``progress`` -- whether to show a bar; by default on a terminal and in a notebook

    OUTPUT: a :class:`DefiniteSum`. For a recurrence it is proved equal to the sequence from
    ``valid_from`` on. For terms it is a conjecture, which agrees with spare terms.
    :class:`NoSumFound` says what was tried.

    EXAMPLES::

        sage: from pseries_basis import *
        sage: find_sum("a(n) = a(n-1) + (n-1)*(n-2)*a(n-3)", [1, 1, 1])
        sum(factorial(3*k)*binomial(n, 3*k)/(3^k*factorial(k)), k, 0, floor(n/3))
        sage: find_sum([1, 2, 10, 56, 346, 2252, 15184, 104960, 739162, 5280932])
        sum(binomial(n, k)^3, k, 0, n) (conjecture)
        sage: find_sum("n*a(n) = 3*(2*n-1)*a(n-1) - (n-1)*a(n-2)")
        sum(2^k*binomial(n, k)^2, k, 0, n) (the solution with a(0) = 1, a(1) = 3)

    ALGORITHM:

    Kernels and prefactors are screened in batches modulo a prime, simplest first. What passes
    is fitted exactly, and proved by the factorial-basis method.
    """
    return _run(source, initial, offset, timeout, grammar, depth, progress, every=False)[0]


def find_all_sums(
    source: Any,
    initial: Any = None,
    offset: int = 0,
    timeout: float | None = 30,
    *,
    grammar: Grammar | None = None,
    depth: int = 1,
    progress: bool | None = None,
) -> list[DefiniteSum]:
    """
    Return all the sums that the search of :func:`find_sum` finds in its time, shortest first.

    EXAMPLES::

        sage: from pseries_basis import *
        sage: delannoy = Recurrence("n*a(n) = 3*(2*n-1)*a(n-1) - (n-1)*a(n-2)", [1, 3])
        sage: find_all_sums(delannoy, grammar=Grammar(max_cost=4, max_offset=0, bases=[1]))
        [sum(2^k*binomial(n, k)^2, k, 0, n), sum(binomial(n, k)*binomial(n + k, k), k, 0, n)]
    """
    return _run(source, initial, offset, timeout, grammar, depth, progress, every=True)
