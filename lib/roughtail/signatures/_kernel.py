"""The layout of signatures in compiled code, and the loop that extends them by one move.

Paths are handled LANES at a time: a work array has a row for each word and a lane for each path.
Words are numbered by length and then alphabetically, from the empty word at row 0. So level k
begins at row ``start[k]``, and word w followed by letter a is at row ``w * d + a + 1``.
"""

from itertools import accumulate

import numpy as np
from numba import uint64
from numpy.typing import NDArray

from roughtail._arguments import Array
from roughtail._compiled import compiled, inlined
from roughtail.signatures._lanes import LANES, add_product, load, splat, store, times

Index = NDArray[np.int64]


def level_starts(dimension: int, order: int) -> Index:
    """The array ``start``: the row at which each level begins, and then the number of rows."""
    return np.array([0, *accumulate(dimension**k for k in range(order + 1))], dtype=np.int64)


@inlined
def _step(sig: Array, step: Array, start: Index, work: Array) -> None:
    """Chen's identity for any straight move, by Horner's rule on each level."""
    order, d = len(start) - 2, len(step)
    store(work, 0, splat(1.0))
    for k in range(order, 0, -1):
        for j in range(1, k + 1):
            target = sig if j == k else work
            for axis in range(d):
                move = times(load(step, axis), splat(1 / (k - j + 1)))
                for word in range(start[j - 1], start[j]):
                    longer = word * d + axis + 1
                    store(target, longer, add_product(load(sig, longer), load(work, word), move))


@inlined
def _rows(count: int) -> Array:
    """A work array whose rows begin on cache lines, so that no vector straddles two."""
    raw = np.zeros(count * LANES + 8)
    skip = -(np.int64(raw.ctypes.data) // 8) % 8
    return raw[skip : skip + count * LANES].reshape(count, LANES)


@compiled
def extend(state: Array, moves: Array, start: Index, out: Array) -> None:
    """Add a straight move to each path. ``state`` has a work array for each block of paths.

    ``moves`` is (channels, paths). Unless ``out`` is empty, it gets a row of terms for each path.
    """
    d, paths = moves.shape
    step, work = _rows(d), _rows(start[-1])
    for block in range(len(state)):
        first, sig = block * LANES, state[block]
        lanes = min(LANES, paths - first)
        for axis in range(d):
            for lane in range(lanes):
                step[uint64(axis), uint64(lane)] = moves[uint64(axis), uint64(first + lane)]
        _step(sig, step, start, work)
        for lane in range(lanes):
            for term in range(out.shape[1]):
                out[uint64(first + lane), uint64(term)] = sig[uint64(term + 1), uint64(lane)]
