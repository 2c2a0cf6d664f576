"""The exceptions and warnings that users meet."""

from __future__ import annotations

import inspect
import traceback
import warnings

# Our calls also pass through the decorators and constructors of the others.
_NOT_THE_USER = (__name__.partition(".")[0], "contextlib", "functools", "sage")


def warn(message: Warning | str) -> None:
    """A warning that points at the user's own line, however deep in the package it arises."""
    packages = (
        frame.f_globals.get("__name__", "").partition(".")[0]
        for frame, _ in traceback.walk_stack(inspect.currentframe())
    )
    level = next((i for i, name in enumerate(packages, 1) if name not in _NOT_THE_USER), 1)
    warnings.warn(message, stacklevel=level)


class InputError(ValueError):
    """
    Input that cannot be read, is past a limit, or contradicts itself.

    EXAMPLES::

        sage: from pseries_basis import *
        sage: Recurrence("a(n) = 0.5*a(n-1)")
        Traceback (most recent call last):
        ...
        InputError: decimals are not exact: write 0.5 as a fraction (at position 8: '0.5')
    """


class NotCompatibleError(InputError):
    """
    An operator does not act on a basis with a bounded number of terms.

    EXAMPLES::

        sage: from pseries_basis import *
        sage: PowerBasis().compatibility('E')
        Traceback (most recent call last):
        ...
        NotCompatibleError: E is not compatible with this basis: ...
    """


class NoSumFound(Exception):
    """
    A search ended without a result. This never means that no sum exists.

    EXAMPLES::

        sage: from pseries_basis import *
        sage: find_sum([2, 3, 5, 7, 11, 13, 17, 19, 23, 29], grammar=Grammar(max_cost=6))
        Traceback (most recent call last):
        ...
        NoSumFound: no sum found...
    """


class TooFewTerms(NoSumFound, InputError):
    """There are too few terms to fit a formula and check it on spare ones."""


class SearchInterrupted(NoSumFound, KeyboardInterrupt):
    """Ctrl-C stopped a search. The message says how far it got."""


class InvalidProof(Exception):
    """
    The checker rejected a proof. The message names the step.

    EXAMPLES::

        sage: from pseries_basis import *
        sage: from dataclasses import replace
        sage: proof = DefiniteSum("binomial(n,k)^2").proof()
        sage: check_proof(replace(proof, initial_values=(3,)))
        Traceback (most recent call last):
        ...
        InvalidProof: initial values: ...
    """
