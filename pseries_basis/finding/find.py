"""
Finding a definite sum for a sequence, with no kernel given.

EXAMPLES::

    sage: from pseries_basis import *
    sage: find_sum("(n+1)^3*a(n+1) = (34*n^3 + 51*n^2 + 27*n + 5)*a(n) - n^3*a(n-1)", [1, 5])
    sum(binomial(n, k)^2*binomial(n + k, k)^2, k, 0, n)
"""

from __future__ import annotations

from collections.abc import Iterable

from ..deadline import OutOfTime, TooLarge, guarded, seconds_of, time_limit
from ..errors import InputError, NoSumFound, SearchInterrupted
from ..notation.entrance import whole_number
from ..notation.names import reads_text
from ..notation.terms import read_terms
from ..recurrences.recurrence import Recurrence
from ..sums.definite_sum import DefiniteSum
from .any_solution import find_any_solution
from .contest import BRIEF, Entry
from .from_terms import find_from_terms
from .plan import Plan
from .progress import Progress
from .search.grammar import Grammar

TIME_RAN_OUT = "the time ran out"
FAR_LONGER = 3


def _find(plan: Plan, source: object, initial: object, offset: int) -> None:
    is_sequence = isinstance(source, Recurrence)
    terms = None if is_sequence else read_terms(source, offset)
    if (is_sequence or terms is not None) and initial is not None:
        raise InputError("initial values go with an equation, not with terms or a Recurrence")
    if terms is not None:
        find_from_terms(plan, list(terms.values()), min(terms, default=offset))
        return
    sequence = source if isinstance(source, Recurrence) else Recurrence(source, initial, offset)
    if is_sequence and offset not in (0, sequence.offset):
        raise InputError(f"this Recurrence has its own offset, {sequence.offset}")
    if sequence.definition.index.is_q:
        raise InputError("the search has no q-kernels; give definite_sum_solutions a q-basis")
    if sequence.definition.is_determined:
        plan.hold(plan.contest(plan.target(sequence)))
    else:
        find_any_solution(plan, sequence)


def _ranked(plan: Plan) -> list[DefiniteSum]:
    entries = {f: e for contest in plan.contests[::-1] for f, e in contest.entries.items()}
    ranked = sorted(entries.values(), key=lambda entry: entry.rank)
    return [DefiniteSum(entry.claim) for entry in ranked if not _is_idle(entry, ranked[0])]


def _is_idle(entry: Entry, best: Entry) -> bool:
    """Nobody wants a nested sum that is both deeper and far longer than the best formula."""
    is_deeper = entry.claim.argument.formula.depth > max(best.rank.depth, 1)
    return is_deeper and entry.rank.length > FAR_LONGER * max(best.rank.length, BRIEF)


def _run(
    plan: Plan, source: object, initial: object, offset: int, timeout: object
) -> list[DefiniteSum]:
    seconds, offset = seconds_of(timeout), whole_number(offset, "the offset")

    def search() -> list[DefiniteSum]:
        stop = None
        try:
            # The step under way must end too, so the search stops a little early.
            with time_limit(seconds - min(seconds / 20, 0.5)):
                _find(plan, source, initial, offset)
        except OutOfTime:
            stop = TIME_RAN_OUT
        if not (found := _ranked(plan)):
            raise _failure(plan, stop)
        return found

    try:
        return guarded(seconds, search)
    except OutOfTime:  # what was tried has gone with the child process
        raise NoSumFound(f"no sum found: {TIME_RAN_OUT} after {seconds:g} s") from None
    except TooLarge as error:
        raise NoSumFound(f"no sum found: {error}") from None
    except KeyboardInterrupt:
        if plan.every and (found := _ranked(plan)):
            return found
        raise SearchInterrupted(f"no sum found: {plan.progress.report('interrupted')}") from None
    finally:
        plan.progress.close()


def _failure(plan: Plan, stop: str | None) -> NoSumFound:
    opening = f"no sum found: {plan.progress.report(stop)}. A sum of another form may exist."
    return NoSumFound("\n".join([opening, *plan.facts.values()]))


@reads_text
def find_sum(
    source: object,
    initial: object = None,
    offset: int = 0,
    timeout: float | None = 30,
    *,
    grammar: Grammar | None = None,
    depth: int | None = None,
    progress: bool | None = None,
    parameters: Iterable[str] = (),
) -> DefiniteSum:
    """
    Return a formula for a sequence: a closed form, or else a sum that nests as little as it can.

    INPUT:

    - ``source`` -- a :class:`Recurrence`, the equation or operator that makes one, or a list of
      terms
    - ``initial``, ``offset`` -- as for :class:`Recurrence`. With no initial values, any solution
      will do, and the result says which it is.
    - ``timeout`` -- in seconds, or ``None``
    - ``grammar`` -- a :class:`Grammar`, to narrow or widen the search
    - ``depth`` -- how deep sums may nest; by default 6, and 2 in the search for a summand
    - ``progress`` -- whether to show a bar; by default on a terminal and in a notebook
    - ``parameters`` -- names that are parameters, however they look

    OUTPUT: a :class:`DefiniteSum`. For a recurrence it is proved equal to the sequence from
    ``valid_from`` on. For terms it is a conjecture, which agrees with spare terms.
    :class:`NoSumFound` says what was tried, and what is known of the sequence.

    EXAMPLES::

        sage: from pseries_basis import *
        sage: find_sum("a(n) = a(n-1) + (n-1)*(n-2)*a(n-3)", [1, 1, 1])
        factorial(n)*sum(1/(3^k*factorial(n - 3*k)*factorial(k)), k, 0, floor(n/3))
        sage: find_sum([1, 2, 10, 56, 346, 2252, 15184, 104960, 739162, 5280932])
        sum(binomial(n, k)^3, k, 0, n) (conjecture)
        sage: find_sum("n*a(n) = 3*(2*n-1)*a(n-1) - (n-1)*a(n-2)")
        sum(2^k*binomial(n, k)^2, k, 0, n) (the solution with a(0) = 1, a(1) = 3)

    ALGORITHM:

    From the least recurrence of the sequence, several routes propose formulas: its
    hypergeometric solutions, its generating function, the factors of the operator, and a search
    for a summand. The best is the least nested, then the one that holds earliest, then the
    shortest.
    """
    plan = Plan(grammar, depth, Progress(progress))
    return _run(plan, source, initial, offset, timeout)[0]


@reads_text
def find_all_sums(
    source: object,
    initial: object = None,
    offset: int = 0,
    timeout: float | None = 30,
    *,
    grammar: Grammar | None = None,
    depth: int | None = None,
    progress: bool | None = None,
    parameters: Iterable[str] = (),
) -> list[DefiniteSum]:
    """
    Return all the formulas that the routes of :func:`find_sum` find in their time, best first.

    The search for a summand keeps to single sums, unless ``depth`` is given.

    EXAMPLES::

        sage: from pseries_basis import *
        sage: delannoy = Recurrence("n*a(n) = 3*(2*n-1)*a(n-1) - (n-1)*a(n-2)", [1, 3])
        sage: found = find_all_sums(delannoy, grammar=Grammar(max_cost=4, max_offset=0, bases=[1]))
        sage: found[:2]
        [sum(2^k*binomial(n, k)^2, k, 0, n), sum(binomial(n, k)*binomial(n + k, k), k, 0, n)]
    """
    plan = Plan(grammar, depth, Progress(progress), every=True)
    return _run(plan, source, initial, offset, timeout)
