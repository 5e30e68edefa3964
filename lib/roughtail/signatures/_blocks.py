"""The compiled loop that takes blocks of lanes from the paths' values to their terms.

Each path has ``lanes`` neighbouring lanes. They hold its pieces in order or, ``by_letter``, the
words of each first letter without that letter, and then ``start`` has one level fewer.
"""

import numpy as np
from numba import uint64

from roughtail._arguments import Array
from roughtail._compiled import compiled, lean_recursion
from roughtail.signatures._algebra import advance, climb, multiply, take_logarithm
from roughtail.signatures._kernel import Index
from roughtail.signatures._lanes import LANES, load, splat, store
from roughtail.signatures.transforms import STILL, TIME


@lean_recursion
def _transform(
    changes: Array, ticks: Array, n: int, channels: int, pattern: Index, moves: Array
) -> None:
    """The moves that the transform makes of n steps."""
    each, d = pattern.shape
    for move in range(each):
        for axis in range(d):
            channel = pattern[move, axis]
            for t in range(n):
                if channel == STILL:
                    change = splat(0.0)
                elif channel == TIME:
                    change = load(ticks, t)
                else:
                    change = load(changes, t * channels + channel)
                store(moves, (t * each + move) * d + axis, change)


@lean_recursion
def _write(
    sig: Array, start: Index, first: int, filled: int, lanes: int, by_letter: bool, out: Array
) -> None:
    """Copy a block to ``out``, in tiles that fit the cache. A letter has a part of each level."""
    for k in range(len(start) - 1 if by_letter else 1):
        low, high = (start[k], start[k + 1]) if by_letter else (1, start[-1])
        for tile in range(low, high, 64):
            path, part = first // lanes, first % lanes
            for lane in range(filled):
                if by_letter or part == 0:
                    shift = (high - 1 if by_letter else 0) + part * (high - low) - low
                    for word in range(tile, min(tile + 64, high)):
                        out[uint64(path), uint64(word + shift)] = sig[uint64(word * LANES + lane)]
                path, part = (path, part + 1) if part + 1 < lanes else (path + 1, 0)


@compiled
def fill(
    values: Array,
    channels: int,
    pattern: Index,
    start: Index,
    lanes: int,
    by_letter: bool,
    log: bool,
    span: tuple[int, int],
    space: Array,
    rows: tuple[int, int, int, int, int],
    axes: Index,
    out: Array,
) -> None:
    """Write the terms of a ``span`` of lanes to ``out``. By letter, it takes no logarithm.

    ``space`` is divided into five work arrays, of so many ``rows``.
    """
    sig = space[-(np.int64(space.ctypes.data) // 8) % 8 :]  # rows begin on cache lines
    work = sig[rows[0] * LANES :]
    moves = work[rows[1] * LANES :]
    changes = moves[rows[2] * LANES :]
    ticks, chunk = changes[rows[3] * LANES :], rows[4]

    (each, d), order = pattern.shape, len(start) - 2
    steps, pieces = values.shape[1] // channels - 1, 1 if by_letter else lanes
    length, tick = -(-steps // pieces), 1 / (steps * each)
    for first in range(span[0], span[1], LANES):
        filled = min(LANES, span[1] - first)
        for word in range(rows[0]):
            store(sig, word, splat(0.0 if word or by_letter else 1.0))
        for done in range(0, length, chunk):
            n = min(chunk, length - done)
            # A lane stands still if it has no path, or has passed its path's end.
            for row in range(rows[3] + n):
                store(changes, row, splat(0.0))
            path, part = first // lanes, first % lanes
            for lane in range(filled):
                step = done if by_letter else part * length + done
                here, left = step * channels, min(n, steps - step)
                for i in range(left * channels):
                    new = values[uint64(path), uint64(here + i + channels)]
                    changes[uint64(i * LANES + lane)] = new - values[uint64(path), uint64(here + i)]
                for t in range(left if pattern[0, 0] == TIME else 0):
                    ticks[uint64(t * LANES + lane)] = tick
                path, part = (path, part + 1) if part + 1 < lanes else (path + 1, 0)
            if each == 2 and d == 2:  # the lead-lag path of one series
                climb(sig, changes, n, start, work)
                continue
            _transform(changes, ticks, n, channels, pattern, moves)
            n *= each
            for t in range(n):
                store(moves, n * d + t, splat(0.0))
            for lane in range(filled if by_letter else 0):
                letter = (first + lane) % d
                for t in range(n):
                    change = moves[uint64((t * d + letter) * LANES + lane)]
                    moves[uint64((n * d + t) * LANES + lane)] = change
            advance(sig, moves, n, d, order, work, axes)
        # Each lane is joined to the next, then to the next but one, and so on. A path's first lane
        # ends with its whole signature, and what the others hold is of no use.
        apart = 1
        while apart < pieces:
            multiply(sig, sig[apart:], sig, start, order, np.bool_(True))
            apart *= 2
        if log and not by_letter:
            take_logarithm(sig, start, work)
        _write(sig, start, first, filled, lanes, by_letter, out)
