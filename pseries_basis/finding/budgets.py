"""How long each kind of step may take."""

from __future__ import annotations

import math
from collections.abc import Iterator
from contextlib import contextmanager
from typing import NamedTuple

from ..deadline import OutOfTime, checkpoint, time_left, time_limit


class Budget(NamedTuple):
    """A share of the time that is left, and a bound that serves also with no timeout."""

    share: float
    seconds: float = math.inf


THE_REST = Budget(1)
HALF = Budget(1 / 2, 60)
QUARTER = Budget(1 / 4, 20)
TURN = Budget(1 / 7, 5)  # to beat a formula that is found already
LONG_TURN = Budget(2 / 3, 15)  # if that is a triple sum, or deeper
SHORT_FORM = Budget(1 / 3, 5)  # to prove it, when the long form has a proof of its own
REPORT = Budget(1 / 10, 2)  # to describe a sequence for which nothing may be found


@contextmanager
def within(budget: Budget) -> Iterator[None]:
    """Leave the block quietly once it has spent the budget."""
    try:
        with time_limit(min(budget.share * time_left(), budget.seconds)):
            yield
    except OutOfTime:
        checkpoint()
