"""
The solutions of an equation: all that the routes can find, or those in a given basis.

EXAMPLES::

    sage: from pseries_basis import *
    sage: found = definite_sum_solutions("a(n) = (n+1)*a(n-1) - (n-1)*a(n-2)"); found
    [factorial(n), factorial(n)*sum(1/factorial(k), k, 0, n)]
    sage: found.complete
    True
"""

from __future__ import annotations

from collections.abc import Iterable

from ..deadline import timed
from ..errors import InputError
from ..notation.entrance import whole_number
from ..notation.names import reads_text
from ..recurrences.equation import Equation
from ..sums import in_a_basis
from ..sums.solutions import Solutions
from .general_solution import general_solution
from .in_a_kernel import is_searchable, solutions_with_kernel
from .plan import Plan
from .progress import Progress


def read_equation(L: object, rhs: object) -> Equation:
    _, equation = in_a_basis.read_problem(L, rhs, in_a_basis.read_levels("binomial(n,k)", 1))
    if equation is None:
        raise InputError("an operator that is no recurrence needs a basis")
    return equation


@reads_text
@timed
def definite_sum_solutions(
    L: object,
    basis: object = None,
    rhs: object = 0,
    depth: int | None = None,
    coupled: bool = False,
    *,
    parameters: Iterable[str] = (),
    timeout: float | None = None,
) -> Solutions:
    """
    Return independent solutions of ``L y = rhs`` that are closed forms or sums.

    INPUT:

    - ``L`` -- an operator of ore_algebra or of this package; text in ``x`` or ``n`` and ``E``
      (or ``Dx``, or ``q^n``); or an equation such as ``"a(n+1) = 2*a(n) + 1"``
    - ``basis`` -- a basis, or a kernel such as ``"binomial(n,k)^3"``, which selects one section;
      or a list of these, one for each level of a nested sum. A kernel in no basis, such as
      ``"binomial(n-k,k)"``, is left to the search. With none, all the routes of
      :func:`find_sum` look for the general solution of a recurrence.
    - ``rhs`` -- a polynomial or a hypergeometric term
    - ``depth`` -- how deep the sums may nest; by default 1 in a basis, and 6 without
    - ``coupled`` -- whether a solution in a basis may use several sections at once, or interlace
    - ``parameters`` -- names that are parameters, however they look
    - ``timeout`` -- in seconds; past it, ``TimeoutError``

    OUTPUT: the :class:`Solutions`. Each is proved, for generic values of any parameters. Where
    the sums do not end, they are formal series. An empty result never shows that no sum exists.

    EXAMPLES::

        sage: from pseries_basis import *
        sage: definite_sum_solutions("a(n) = 2*a(n-1) + 1/n")
        Particular solution: sum(2^(n - k)/k, k, 1, n)
        Homogeneous solutions: [2^n]
        sage: definite_sum_solutions("(x+2)*E^2 - (2*x+3)*t*E + (x+1)", "binomial(n+k,2*k)")
        [sum(((t - 1)/2)^k*binomial(n, k)*binomial(n + k, k), k, 0, n) (for generic t)]
        sage: definite_sum_solutions("a(n+1) - 2*a(n) = 1 - n", BinomialBasis())
        Particular solution: n
        Homogeneous solutions: [sum(binomial(n, k), k, 0, n)]
        sage: L = "E^3 - (2*x+7)*E^2 + (x^2+6*x+8)*E - (x^2+3*x+2)"
        sage: definite_sum_solutions(L, ["binomial(n,k)", "binomial(n,k)^2"], depth=2)
        [sum(sum(factorial(j)*binomial(n, k)*binomial(k, j)^2, j, 0, k), k, 0, n)]

    ALGORITHM:

    In a basis, the factorial-basis method of Jiménez-Pastor and Petkovšek turns ``L`` into
    equations for the coefficients. Their solution space is found exactly, with the equations at
    small and singular indices, and is then matched with the hypergeometric solutions of their
    gcrd. With no basis, the solutions of the right factors of ``L`` go through the routes first,
    then those that continue backwards by zeros, and then any others.
    """
    if basis is None:
        return general_solution(Plan(None, depth, Progress(False)), read_equation(L, rhs))
    depth = 1 if depth is None else whole_number(depth, "the depth", 1)
    try:
        levels = in_a_basis.read_levels(basis, depth)
    except InputError:
        if depth > 1 or not is_searchable(basis):
            raise
    else:
        return in_a_basis.solutions_in(levels, L, rhs, coupled)
    return solutions_with_kernel(read_equation(L, rhs), basis)
