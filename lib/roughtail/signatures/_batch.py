"""The signatures of a batch of paths, shared among vector lanes and threads.

A path may take several lanes, so that a few paths fill them as many do. A long one is cut into
pieces, which Chen's identity then joins. One with many terms gets a lane for each first letter,
whose words need no others. The choice depends only on the size of the problem, and lanes do not
depend on their thread, so the number of threads changes no digit.
"""

import math
from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor
from functools import lru_cache
from queue import SimpleQueue
from typing import TypeAlias

import numpy as np

from roughtail._arguments import Array
from roughtail.signatures._algebra import logarithm_of_rows
from roughtail.signatures._blocks import fill
from roughtail.signatures._kernel import Index, level_starts
from roughtail.signatures._lanes import LANES

Shares: TypeAlias = Iterable[tuple[int, int]]

# The steps that are taken together are so few that their moves stay in the first cache.
_MOST_STEPS, _ROWS_OF_MOVES = 24, 160
# A block with more terms than this leaves the caches of one core.
_CACHED_TERMS = 16_000
_SHORTEST_PIECE = 8
# A thread is started only for this many terms times moves, which take longer than its start.
_LEAST_WORK = 2_000_000


@lru_cache(maxsize=256)
def choose_lanes(paths: int, steps: int, dimension: int, order: int) -> tuple[int, bool]:
    """The number of lanes for each path, and whether they are first letters rather than pieces."""
    terms = int(level_starts(dimension, order)[-1])

    def cost(choice: tuple[int, bool]) -> float:
        """In the time that one row takes for one step. The constants are measured, and rough."""
        lanes, by_letter = choice
        rows, pieces = (terms / lanes, 1) if by_letter else (terms, lanes)
        joins = 1.5 * order * math.log2(pieces)
        passes = (2 + joins) * (3 if rows > _CACHED_TERMS else 1)
        block = (rows + 7 * dimension + 20) * (steps / pieces + passes)
        # Half a block more breaks near ties in favour of more blocks, which threads can share.
        return (math.ceil(paths * lanes / LANES) + 0.5) * block

    cuts = [2**k for k in range(1, LANES.bit_length()) if steps >= 2**k * _SHORTEST_PIECE]
    letters = [(dimension, True)] if dimension > 2 and order > 1 else []
    return min([(1, False), *((pieces, False) for pieces in cuts), *letters], key=cost)


def batch_terms(
    paths: Array, pattern: Index, order: int, log: bool, workers: int, memory: int
) -> Array:
    """A row of terms for each path. ``pattern`` is that of ``transforms.step_pattern``.

    Each thread has a work space, so they are limited to as many as fit in ``memory`` bytes.
    """
    (count, points, channels), (each, dimension) = paths.shape, pattern.shape
    values = np.ascontiguousarray(paths).reshape(count, -1)
    values.flags.writeable = False  # or a read-only input would need its own machine code
    start = level_starts(dimension, order)
    out = np.empty((count, start[-1] - 1))
    lanes, by_letter = choose_lanes(count, points - 1, dimension, order)
    own = start[:-1] if by_letter else start

    chunk = min(max(_ROWS_OF_MOVES // pattern.size, 4), _MOST_STEPS)
    brackets = max(order * order * chunk * each, int(own[-2]) if log else 0)
    # The signature has a spare row, which the last lanes read when pieces are joined.
    rows = (int(own[-1]) + 1, brackets, chunk * each * (dimension + 1), chunk * channels, chunk)
    size = (sum(rows) + 1) * LANES

    def fill_blocks(shares: Shares) -> None:
        space = np.empty(size)  # NumPy asks for huge pages, and Numba does not
        axes = np.empty(order + 32, dtype=np.int64)[16:]  # on no cache line of another thread
        for first, last in shares:
            span = (first * LANES, min(last * LANES, count * lanes))
            fill(
                values, channels, pattern, own, lanes, by_letter, log, span, space, rows, axes, out
            )

    def take_logarithms(shares: Shares) -> None:
        work = np.empty(start[-2])
        for first, last in shares:
            logarithm_of_rows(out[first:last], start, work)

    room = (memory - out.nbytes) // (8 * size)
    threads = min(workers, room, out.size * points * each // _LEAST_WORK)
    _share(fill_blocks, math.ceil(count * lanes / LANES), threads)
    if log and by_letter:  # the logarithm mixes first letters, so it waits for all of them
        _share(take_logarithms, count, threads)
    return out


def _share(task: Callable[[Shares], None], count: int, threads: int) -> None:
    """Run the task in each thread, this one included. Their shares make up ``range(count)``.

    A thread takes a share when it is free. The shares shrink, so that the threads end together
    even if one starts late or has a slower core.
    """
    threads = min(threads, count)
    if threads < 2:
        task([(0, count)])
        return
    waiting: SimpleQueue[tuple[int, int] | None] = SimpleQueue()
    first, least = 0, math.ceil(count / (16 * threads))
    while first < count:
        last = min(first + max((count - first) // (2 * threads), least), count)
        waiting.put((first, last))
        first = last
    for _ in range(threads):
        waiting.put(None)
    with ThreadPoolExecutor(threads - 1) as pool:
        others = [pool.submit(task, iter(waiting.get, None)) for _ in range(threads - 1)]
        task(iter(waiting.get, None))
        for other in others:
            other.result()
