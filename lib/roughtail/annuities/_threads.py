"""Work in threads that Ctrl-C does not have to wait for."""

from collections.abc import Callable, Iterable
from concurrent.futures import Future, wait
from contextvars import copy_context
from functools import partial
from threading import Event, Lock, Thread
from typing import TypeVar

T = TypeVar("T")
#: Work on so many paths, or fewer, is over too soon to repay a second thread.
FEW = 2**14


def started(task: Callable[[], T]) -> Callable[[], T]:
    """Start a task in a thread of its own. The function returned waits for its result.

    A compiled loop cannot be interrupted, and a ``ThreadPoolExecutor`` waits for its threads even
    as Python exits. These are abandoned instead: they end with the process, or with their task.
    """

    def run(future: Future[T]) -> None:
        try:
            future.set_result(task())
        except BaseException as error:
            future.set_exception(error)

    def result() -> T:
        while not future.done():
            wait([future], timeout=0.2)  # on Windows, Ctrl-C does not end a wait
        return future.result()

    future: Future[T] = Future()
    # The caller's context holds NumPy's handling of floating-point errors.
    Thread(target=copy_context().run, args=[run, future], daemon=True).start()
    return result


def shared(tasks: Iterable[Callable[[], T]]) -> list[T]:
    """The results of tasks, in order, from two threads that each take the next when they are free.

    One thread at a time advances ``tasks``, so work that must be done in order belongs there.
    After an error or Ctrl-C, no further task is taken.
    """
    numbered, turn, stop = enumerate(tasks), Lock(), Event()
    results: dict[int, T] = {}

    def work() -> None:
        try:
            while True:
                with turn:
                    taken = None if stop.is_set() else next(numbered, None)
                if taken is None:
                    return
                results[taken[0]] = taken[1]()
        finally:
            stop.set()

    try:
        for result in [started(work), started(work)]:
            result()
    finally:
        stop.set()
    return [results[number] for number in range(len(results))]


def in_halves(task: Callable[[slice], T], paths: int) -> list[T]:
    """A task's results for each half of the paths, from two threads, or for all of a few.

    The split depends on their number alone, so sums are rounded alike whatever the cores.
    """
    if paths <= FEW:
        return [task(slice(0, paths))]
    half = paths // 16 * 8  # the threads share no line of the cache
    first = started(partial(task, slice(0, half)))
    second = task(slice(half, paths))
    return [first(), second]
