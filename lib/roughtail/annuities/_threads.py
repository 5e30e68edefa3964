"""Work in threads that Ctrl-C does not have to wait for."""

from collections.abc import Callable
from concurrent.futures import Future, wait
from threading import Thread
from typing import TypeVar

T = TypeVar("T")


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
    Thread(target=run, args=[future], daemon=True).start()
    return result
