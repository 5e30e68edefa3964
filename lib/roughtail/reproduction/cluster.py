"""A joblib backend that sends a long run's cells to a Dask cluster.

joblib's own Dask backend does not suit runs of hours. It waits for ever when the scheduler gives a
task up, and with one worker it runs everything on the client.
"""

import contextlib
import logging
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import CancelledError
from typing import Any

from joblib import ParallelBackendBase

from roughtail._optional import require

_ONE_AT_A_TIME = threading.Lock()


class ClusterError(RuntimeError):
    """The cluster cannot do the run. The message names the cure."""


class _NoAnswerError(Exception):
    """The connection broke during a request. Dask raises an OSError then, but so may a cell."""


@contextlib.contextmanager
def connect(address: str) -> Iterator["_Backend"]:
    """A backend for ``joblib.Parallel`` on the scheduler at ``address``."""
    distributed = require("distributed", "A run on a Dask cluster")
    try:
        client = distributed.Client(address, set_as_default=False)
    except (OSError, ValueError) as error:
        raise ClusterError(
            f"No Dask scheduler answers at {address} ({error}). Give the address that "
            "`dask scheduler` prints, such as tcp://HOST:8786."
        ) from None
    # Below a warning, Dask logs a traceback for any message that meets a closed connection.
    with distributed.utils.silence_logging_cmgr(logging.WARNING), client:
        try:
            yield _Backend(client)
        except distributed.KilledWorker:
            raise ClusterError(
                "One cell has killed several workers in turn. Give them more memory, and run "
                "the same command again. Finished cells are kept."
            ) from None
        except (_NoAnswerError, CancelledError, distributed.client.ClosedClientError):
            raise ClusterError(
                f"The scheduler at {address} has gone. Start it, and run the same command again. "
                "Finished cells are kept."
            ) from None


def describe(address: str) -> str:
    """A line that says how many workers the scheduler has now."""
    with connect(address) as backend:
        count = backend.count_workers()
    return f"Workers at {address}: {count or 'none yet, so the run will wait for one'}."


class _Backend(ParallelBackendBase):
    supports_retrieve_callback = True

    def __init__(self, client: Any) -> None:
        super().__init__(nesting_level=0)
        self.client = client

    def count_workers(self) -> int:
        try:
            return len(self.client.nthreads())
        except OSError as error:
            raise _NoAnswerError from error

    def effective_n_jobs(self, n_jobs: int) -> int:
        return max(2, self.count_workers())  # given 1, joblib would not use the backend

    def submit(self, func: Callable[[], Any], callback: Any = None) -> Any:
        future = self.client.submit(_run_alone, func, pure=False)
        future.add_done_callback(callback)
        return future

    def retrieve_result_callback(self, out: Any) -> Any:
        if self.client.status != "running":  # its event loop may stop before it answers
            raise _NoAnswerError
        try:
            return out.result()
        except OSError as error:
            if out.status == "error":  # the cell raised it
                raise
            raise _NoAnswerError from error


def _run_alone(task: Callable[[], Any]) -> Any:
    # A worker's threads share torch's random state and the clock that times a cell.
    with _ONE_AT_A_TIME:
        return task()
