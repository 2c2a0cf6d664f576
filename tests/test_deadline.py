"""Time limits: the alarm, and the child process for huge work. No test measures time."""

import os
import signal
import subprocess
import sys
import time
import warnings

import pytest
from sage.interfaces.singular import singular
from sage.rings.integer_ring import ZZ
from sage.rings.rational_field import QQ

from pseries_basis import InputError, Recurrence
from pseries_basis.algebra import fields
from pseries_basis.algebra.index import index_over
from pseries_basis.deadline import (
    OutOfTime,
    TooLarge,
    checkpoint,
    expect_heavy_work,
    guarded,
    isolation,
    time_left,
    time_limit,
    timed,
)
from pseries_basis.finding.budgets import Budget, within
from pseries_basis.proofs.telescoping.ratios import Ratio
from pseries_basis.summation.solver.factored import Factored, Factoring, Place
from pseries_basis.summation.solver.kernel import combination


@timed
def run(work, *, timeout=None):
    return work()


def in_a_child(work):
    return lambda: expect_heavy_work() or work()


def factor_forever():
    return (ZZ(2**521 - 1) * (2**607 - 1)).factor()


def spin():
    while True:
        checkpoint()


def deaf():
    signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGALRM])
    time.sleep(10**4)


@pytest.mark.parametrize(
    "work",
    [spin, factor_forever, in_a_child(spin), in_a_child(deaf)],
    ids=["a loop", "inside PARI", "a child's loop", "a deaf child"],
)
def test_endless_work_is_stopped_and_sage_goes_on(work):
    with pytest.raises(TimeoutError, match=r"after 0\.05 s"):
        run(work, timeout=0.05)
    assert list(ZZ(91).factor()) == [(7, 1), (13, 1)]


def test_a_share_ends_quietly_but_the_whole_does_not():
    def work(share):
        with within(Budget(share)):
            spin()
        return "went on"

    assert run(lambda: work(1e-5), timeout=1000) == "went on"
    with pytest.raises(TimeoutError):
        run(lambda: work(1), timeout=0.01)


def test_the_users_alarm_and_handler_are_put_back():
    rang = []
    previous = signal.signal(signal.SIGALRM, lambda *_: rang.append(True))
    try:
        signal.alarm(5000)
        with pytest.raises(TimeoutError):
            run(factor_forever, timeout=0)
        assert signal.alarm(0) > 4000
        assert not rang
        signal.raise_signal(signal.SIGALRM)
        assert rang
    finally:
        signal.signal(signal.SIGALRM, previous)


def test_ctrl_c_is_not_taken_for_a_timeout():
    def interrupted():
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        run(interrupted, timeout=1000)


def test_a_child_sends_back_its_result_its_warnings_and_its_errors():
    def work():
        warnings.warn("from afar", stacklevel=1)
        return os.getpid()

    with pytest.warns(UserWarning, match="from afar"):
        assert run(in_a_child(work), timeout=1000) != os.getpid()
    with pytest.raises(InputError, match="nonlinear"):
        run(in_a_child(lambda: Recurrence("a(n) = a(n-1)^2")), timeout=1000)
    assert run(in_a_child(os.getpid)) == os.getpid()


def test_a_child_that_aborts_or_swells_leaves_the_session_alive(monkeypatch):
    monkeypatch.setattr(isolation, "MAX_MEGABYTES", 20)

    def swell():
        held = b"x" * 2**28
        time.sleep(len(held))

    for work in (os.abort, swell)[: 1 + os.path.exists("/proc")]:
        with pytest.raises(TooLarge, match="memory"):
            run(in_a_child(work), timeout=1000)


@pytest.mark.parametrize("power", [2, 20])
@pytest.mark.parametrize(
    "work",
    [
        lambda p, e: fields.tidy(p**e / (p + 1)),
        lambda p, e: Ratio(p.parent().one(), ((p, e),)).numerator(),
        lambda p, e: Factoring(p.parent(), "k").expand(Factored(p, {Place(p, 0): e})),
        lambda p, e: combination([(p, {0: p**e})]),
    ],
    ids=["a fraction", "a certificate", "an ansatz", "a linear system"],
)
def test_only_large_work_in_singular_moves_to_a_child(work, power):
    p = 1 + sum(QQ["n, k, t"].gens())
    process = run(lambda: work(p, power) and os.getpid(), timeout=1000)
    assert (process != os.getpid()) == (power == 20)


def test_a_child_does_not_talk_to_the_programs_of_its_parent():
    ours = singular.pid()
    assert run(in_a_child(singular.pid), timeout=1000) != ours
    assert int(singular("2 + 3")) == 5 and singular.pid() == ours
    singular.quit()


def test_factoring_with_parameters_starts_no_program(monkeypatch):
    monkeypatch.setattr(type(singular), "eval", lambda *_, **__: pytest.fail("Singular is asked"))
    index = index_over(QQ["a, b"].fraction_field())
    (a, b), n = index.field.gens(), index.gen
    factors = [(n + b / a, 1), (n + a, 2), (n**2 + b, 1)]
    assert index.factor(b * index.ring.prod(f**e for f, e in factors)) == factors


def test_large_input_gives_the_same_sequence_under_a_timeout():
    equation = "a(n) = (n+1)^150*a(n-1) + a(n-50)"
    assert Recurrence(equation, [1] * 50, timeout=1000)[52] == Recurrence(equation, [1] * 50)[52]


@pytest.mark.parametrize("timeout", [-1, "soon", float("nan")])
def test_a_timeout_must_be_seconds(timeout):
    with pytest.raises(InputError, match="number of seconds"):
        Recurrence("a(n) = a(n-1)", [1]).terms(3, timeout=timeout)


def test_the_alarm_works_under_faulthandler():
    script = "import pseries_basis, test_deadline as t; t.run(t.factor_forever, timeout=0)"
    path = os.pathsep.join(sys.path)
    command = [sys.executable, "-X", "faulthandler", "-c", script]
    done = subprocess.run(command, capture_output=True, env={**os.environ, "PYTHONPATH": path})
    if b"_sage.py" in done.stderr:
        pytest.skip("this Sage does not start under faulthandler")
    assert b"TimeoutError: the time ran out" in done.stderr


def test_a_block_that_was_never_left_does_not_move_a_later_deadline():
    with time_limit(10**6):
        abandoned = time_limit(10**5)
        abandoned.__enter__()
    with time_limit(10**3):
        abandoned.__exit__(GeneratorExit, GeneratorExit(), None)
        assert time_left() <= 10**3
    assert time_left() > 10**9


def test_a_block_can_go_on_from_an_alarm():
    def work():
        with pytest.raises(OutOfTime), time_limit(0):
            factor_forever()
        return signal.getitimer(signal.ITIMER_REAL)[0]

    assert guarded(0, work) == 0


def test_a_result_that_a_child_cannot_send_is_computed_here():
    assert run(in_a_child(lambda: lambda: 7), timeout=1000)() == 7
