"""Ctrl-C, wherever in a solve it is pressed."""

import math
import signal
import threading
from contextlib import suppress
from itertools import count

import pytest

import polytri
from polytri.model.boxes.tree import Tree
from polytri.plumbing import clock, interruption, threads
from polytri.plumbing.deadline import seconds_left
from polytri.solving import api, conflict
from polytri.solving.boxes.record import SearchRecord
from polytri.solving.solver import Solver
from polytri.studies.cases import run_cases

TRUE = {"physics": "true"}


@pytest.fixture(autouse=True)
def usual_handler(monkeypatch):
    """A shell starts a background job with Ctrl-C ignored."""
    monkeypatch.setattr(interruption, "_last_press", (None, -math.inf))
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    assert signal.signal(signal.SIGINT, before) is signal.default_int_handler


def press():
    signal.raise_signal(signal.SIGINT)


@pytest.fixture
def press_after(monkeypatch):
    """Press after each call of a function, or only after the first one for which `when` holds."""

    def arrange(owner, name, when=None, action=press):
        original = getattr(owner, name)

        def pressing(*arguments, **keywords):
            result = original(*arguments, **keywords)
            if when is None:
                action()
            elif when(*arguments):
                monkeypatch.setattr(owner, name, original)
                action()
            return result

        monkeypatch.setattr(owner, name, pressing)

    return arrange


def always(*_):
    return True


def test_ctrl_c_keeps_the_true_state(press_after):
    press_after(Tree, "advance", always)
    with pytest.warns(RuntimeWarning, match="again"):
        solution = polytri.solve(**TRUE, gap=1e-6)
    assert solution.status == "interrupted" and "time limit" not in str(solution)
    assert solution.bound < solution.objective == pytest.approx(solution.true_objective)
    assert solution.max_pressure_error < 1e-5


@pytest.mark.parametrize(
    ("owner", "name", "when", "load", "settings"),
    [
        (SearchRecord, "raise_bound", lambda record, _: record.is_settled, 1, TRUE),
        (api, "polished", always, 1, TRUE),
        (Solver, "run", always, 1, {"method": "minlp"}),
        (Solver, "run", always, 2, {"method": "minlp", "tighten": False}),
        (Solver, "bounds", always, 1, {}),
        (conflict, "_clash", always, 2, TRUE),
    ],
)
def test_a_press_stops_a_batch_whatever_the_status(owner, name, when, load, settings, press_after):
    press_after(owner, name, when)
    with pytest.raises(KeyboardInterrupt):
        polytri.solve_many(polytri.stand_in_network(), loads=[load, load], jobs=1, conflicts=True, **settings)


def test_a_library_cannot_swallow_the_press(press_after):
    def swallowed():
        with suppress(BaseException):
            press()

    press_after(Solver, "bounds", action=swallowed)
    with pytest.warns(RuntimeWarning, match="again"):
        assert polytri.solve().status == "interrupted"


@pytest.mark.parametrize("settings", [TRUE, {}])
def test_a_progress_function_may_raise_the_interrupt(settings, monkeypatch):
    monkeypatch.setattr(clock, "_LINE_SECONDS", 0)

    def impatient(_):
        raise KeyboardInterrupt

    with pytest.warns(RuntimeWarning, match="again"):
        assert polytri.solve(progress=impatient, **settings).status == "interrupted"


def test_a_second_press_ends_a_solve_at_once(press_after):
    press_after(Solver, "bounds", action=lambda: (press(), press()))
    with pytest.raises(KeyboardInterrupt):
        polytri.solve()


def test_a_second_press_stops_a_users_loop(press_after):
    press_after(Solver, "bounds")
    statuses = []
    with pytest.raises(KeyboardInterrupt), pytest.warns(RuntimeWarning, match="again"):
        for _ in range(5):
            statuses.append(polytri.solve().status)
    assert statuses == ["interrupted"]


def test_one_press_stops_a_table(cli, press_after):
    press_after(Solver, "bounds")
    with pytest.raises(KeyboardInterrupt):
        run_cases(polytri.solve, [{}])
    ended = cli("table", "one", "--quick")
    assert (ended.code, ended.out) == (130, "")


def test_a_proof_that_has_no_grid_yet_is_interrupted(cli, press_after):
    press_after(Solver, "bounds")
    assert cli("prove", "--pipe-grid", "3x4").code == 130


def test_a_handler_that_does_not_interrupt_is_obeyed(press_after):
    presses = count()
    press_after(Solver, "bounds")
    signal.signal(signal.SIGINT, lambda *_: next(presses))
    status = polytri.solve(method="log", pipe_grid=(2, 3)).status
    signal.signal(signal.SIGINT, signal.default_int_handler)
    assert (status, next(presses)) == ("optimal", 1)


def test_a_press_while_a_job_is_handed_over_waits_for_the_job(press_after):
    """A thread that is still in a solver when Python ends aborts the process."""
    has_begun, ended = threading.Event(), []

    def job():
        has_begun.set()
        while seconds_left():
            pass
        ended.append(True)

    press_after(threads._ThreadPool, "submit", action=lambda: (has_begun.wait(), press()))
    with pytest.raises(KeyboardInterrupt):
        threads.in_own_thread(job)
    assert ended
