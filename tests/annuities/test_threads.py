import threading

import numpy as np
import pytest

from roughtail.annuities import _threads
from roughtail.annuities._threads import shared, started


def test_tasks_run_at_once_and_each_gives_its_result():
    second_began = threading.Event()
    first, second = started(lambda: second_began.wait(60)), started(second_began.set)
    assert (first(), second()) == (True, None)


def test_a_task_s_error_reaches_the_caller():
    with pytest.raises(ZeroDivisionError):
        started(lambda: 1 / 0)()


def test_an_interruption_leaves_no_thread_that_python_would_wait_for(monkeypatch):
    def interrupt(*_, **__):
        raise KeyboardInterrupt

    monkeypatch.setattr(_threads, "wait", interrupt)
    release, before = threading.Event(), set(threading.enumerate())
    with pytest.raises(KeyboardInterrupt):
        started(release.wait)()
    left = set(threading.enumerate()) - before
    release.set()
    assert [thread.daemon for thread in left] == [True]


def test_a_task_handles_floating_point_errors_as_its_caller_does():
    with np.errstate(divide="raise"), pytest.raises(FloatingPointError):
        started(lambda: np.log(0.0))()


def test_shared_tasks_give_their_results_in_order_though_the_first_ends_last():
    last_began = threading.Event()
    assert shared([lambda: last_began.wait(60), lambda: 2, last_began.set]) == [True, 2, None]


@pytest.mark.parametrize("in_the_task", [True, False])
def test_an_error_ends_shared_work_that_has_no_other_end(in_the_task):
    def tasks():
        yield int
        yield (lambda: 1 / 0) if in_the_task else 1 / 0
        while True:
            yield int

    with pytest.raises(ZeroDivisionError):
        shared(tasks())
