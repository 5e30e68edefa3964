"""The signatures of many paths as the dates go by, in an array that a regression reads in place.

:func:`roughtail.signatures.stream_signatures` takes all channels in one array, and copies out the
terms on every date. In a search for the fee, that array would fill the memory and the copies would
take most of the time.
"""

from collections.abc import Sequence
from functools import partial
from itertools import pairwise

import numpy as np

from roughtail._arguments import Array
from roughtail._compiled import compiled
from roughtail.annuities._threads import in_halves
from roughtail.signatures.terms import check_size

_BLOCK = 2048  # paths that go through a move together
_CHUNK = 2 * _BLOCK  # paths whose terms stay in the cache over several moves


class RunningSignature:
    """The signature of each path up to one date. Each channel is an array (dates, paths)."""

    def __init__(self, channels: Sequence[Array], level: int) -> None:
        self._channels, self._paths, self._date = channels, channels[0].shape[1], 0
        check_size(self._paths, len(channels), level)
        self._starts = np.cumsum([0] + [len(channels) ** k for k in range(level + 1)])
        # A row for each word, from the empty one. Rows a power of two apart would clash in the
        # cache, and a vector that straddled two of its lines would be slow.
        width = self._paths + -self._paths % 16 + 8
        space = np.zeros(self._starts[-1] * width + 8)
        skip = -space.ctypes.data // 8 % 8
        self._terms = space[skip : skip - 8].reshape(-1, width)

    def at(self, date: int) -> Array:
        """A view (paths, terms), which the next call overwrites. It goes back by retracing."""
        way = 1 if date >= self._date else -1
        steps, self._date = list(pairwise(range(self._date, date + way, way))), date
        if len(steps) > 1:
            in_halves(partial(self._take, steps), self._paths)
        else:
            self._take(steps, slice(0, self._paths))
        return self._terms[1:, : self._paths].T

    def _take(self, steps: list[tuple[int, int]], paths: slice) -> None:
        for first in range(paths.start, paths.stop, _CHUNK):
            chunk = slice(first, min(first + _CHUNK, paths.stop))
            channels = [channel[:, chunk] for channel in self._channels]
            moves = np.empty((len(channels), channels[0].shape[1]))
            for old, new in steps:
                for channel, move in zip(channels, moves, strict=True):
                    np.subtract(channel[new], channel[old], out=move)
                _extend(self._terms, first, moves, self._starts)


@compiled
def _extend(terms: Array, offset: int, moves: Array, starts: np.ndarray) -> None:
    """Chen's identity for a straight move, by Horner's rule on each level.

    Level k begins at row ``starts[k]``, and word w followed by letter a is at row w × d + a + 1.
    """
    d, level = len(moves), len(starts) - 2
    work = np.empty((starts[level], min(_BLOCK, moves.shape[1]) + 8))
    for i in range(work.shape[1]):
        work[0, i] = 1
    for first in range(0, moves.shape[1], _BLOCK):
        size, place = np.uint64(min(_BLOCK, moves.shape[1] - first)), np.uint64(offset + first)
        for k in range(level, 0, -1):
            for j in range(1, k + 1):
                share = 1 / (k - j + 1)
                for longer in range(starts[j], starts[j + 1]):
                    word, axis = divmod(longer - 1, d)
                    if j == k:
                        for i in range(size):
                            move = moves[axis, np.uint64(first) + i]
                            terms[longer, place + i] += work[word, i] * move
                    else:
                        for i in range(size):
                            move = moves[axis, np.uint64(first) + i] * share
                            work[longer, i] = terms[longer, place + i] + work[word, i] * move
