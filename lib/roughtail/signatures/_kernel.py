"""The compiled signature loop.

Paths are handled LANES at a time: a work array has a row for each word and a lane for each path.
Words are numbered by length and then alphabetically, from the empty word at row 0. So level k
begins at row ``start[k]``, and word w followed by letter a is at row ``w * d + a + 1``.
"""

import numpy as np
from numba import uint64
from numpy.typing import NDArray

from roughtail._arguments import Array
from roughtail._compiled import compiled, inlined
from roughtail.signatures._lanes import LANES, add_product, load, splat, store, times

Index = NDArray[np.int64]


def level_starts(dimension: int, order: int) -> Index:
    """The array ``start``: the row at which each level begins, and then the number of rows."""
    return np.cumsum([0] + [dimension**k for k in range(order + 1)], dtype=np.int64)


@inlined
def _step_along_axis(sig: Array, step: Array, axis: int, start: Index, work: Array) -> None:
    """Chen's identity for a move h along one axis: word u gives hʲ / j! to u followed by j letters.

    Every move of a lead-lag path is of this kind, and it costs a fraction of a general one.
    """
    order, d = len(start) - 2, len(step)
    power = splat(1.0)
    for j in range(1, order + 1):
        power = times(power, times(load(step, axis), splat(1 / j)))
        store(work, j, power)
    for k in range(order - 1, -1, -1):  # long words first, while the short ones are unchanged
        first, stride = start[k], 1
        for j in range(1, order - k + 1):
            first, stride = first * d + axis + 1, stride * d
            power, longer = load(work, j), first
            for word in range(start[k], start[k + 1]):
                store(sig, longer, add_product(load(sig, longer), load(sig, word), power))
                longer += stride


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
def _logarithm(sig: Array, start: Index, out: Array) -> None:
    """log(1 + x) = x (1 - x (1/2 - x (1/3 - ...))), each bracket only to the level it needs."""
    order = len(start) - 2
    for n in range(order, 0, -1):
        store(out, 0, splat((1.0 if n % 2 else -1.0) / n))
        for k in range(order - n + 1, 0, -1):
            for j in range(1, k + 1):
                word = start[k]
                for left in range(start[j], start[j + 1]):
                    factor = load(sig, left)
                    for right in range(start[k - j], start[k - j + 1]):
                        so_far = load(out, word) if j > 1 else splat(0.0)
                        store(out, word, add_product(so_far, factor, load(out, right)))
                        word += 1


@inlined
def _rows(count: int) -> Array:
    """A work array whose rows begin on cache lines, so that no vector straddles two."""
    raw = np.zeros(count * LANES + 8)
    skip = -(np.int64(raw.ctypes.data) // 8) % 8
    return raw[skip : skip + count * LANES].reshape(count, LANES)


@compiled
def fill(values: Array, source: Index, clock: Array, start: Index, log: bool, out: Array) -> None:
    """Write the signature, or its logarithm, of each path of a ``Lift`` to a row of ``out``."""
    points, d = source.shape
    sig, work = _rows(start[-1]), _rows(start[-1])
    step, block = _rows(d), _rows(values.shape[1])
    result = work if log else sig
    for first in range(0, len(values), LANES):
        lanes = min(LANES, len(values) - first)
        for lane in range(lanes):
            for column in range(values.shape[1]):
                block[uint64(column), uint64(lane)] = values[uint64(first + lane), uint64(column)]
        for word in range(len(sig)):
            store(sig, word, splat(0.0 if word else 1.0))
        for point in range(1, points):
            moving, last = 0, 0
            for axis in range(d):
                new, old = source[point, axis], source[point - 1, axis]
                if new < 0:
                    store(step, axis, splat(clock[point] - clock[point - 1]))
                else:
                    store(step, axis, add_product(load(block, new), load(block, old), splat(-1.0)))
                if new < 0 or new != old:
                    moving, last = moving + 1, axis
            if moving == 1:
                _step_along_axis(sig, step, last, start, work)
            else:
                _step(sig, step, start, work)
        if log:
            _logarithm(sig, start, work)
        for term in range(out.shape[1]):
            for lane in range(lanes):
                out[uint64(first + lane), uint64(term)] = result[uint64(term + 1), uint64(lane)]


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
