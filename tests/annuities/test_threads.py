import threading

import pytest

from roughtail.annuities import _threads
from roughtail.annuities._threads import started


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
