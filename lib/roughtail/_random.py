"""Normal draws in bulk."""

import math

import numpy as np
from numba.np.random import _constants as ziggurat
from numba.np.random.generator_core import next_double, next_uint64

from roughtail._arguments import Array
from roughtail._compiled import compiled, inlined

# NumPy's 256 layers: their widths, with either sign, their inner parts, and their heights.
_WIDTHS = np.concatenate([ziggurat.wi_double, -ziggurat.wi_double])
_INNER, _HEIGHTS = ziggurat.ki_double.astype(np.int64), ziggurat.fi_double
_TAIL, _OVER_TAIL = ziggurat.ziggurat_nor_r, ziggurat.ziggurat_nor_inv_r


def normals(rng: np.random.Generator, shape: tuple[int, ...]) -> Array:
    """The numbers that ``rng.standard_normal(shape)`` gives, in about a third of the time."""
    out = np.empty(shape)
    _fill(rng, out.reshape(-1))
    return out


@compiled
def _fill(rng: np.random.Generator, out: Array) -> None:
    source = rng.bit_generator
    for i in range(len(out)):
        out[i] = normal(source)


@inlined
def normal(source: np.random.BitGenerator) -> float:
    """In compiled code, the generator's next ``standard_normal()``.

    It is the ziggurat of Marsaglia and Tsang (2000), with NumPy's tables and its use of the bits.
    The sign comes from a table, since a branch on it is mispredicted half the time.
    """
    bits = next_uint64(source)
    size = np.int64(bits >> np.uint64(9) & np.uint64(2**52 - 1))
    if size < _INNER[bits & np.uint64(255)]:
        return size * _WIDTHS[bits & np.uint64(511)]
    return _at_an_edge(source, np.int64(bits))


@compiled
def _at_an_edge(source: np.random.BitGenerator, bits: np.int64) -> float:
    """The one draw in seventy that falls outside its layer's inner part."""
    while True:
        layer, size = bits & 255, bits >> 9 & 2**52 - 1
        x = size * _WIDTHS[bits & 511]
        if size < _INNER[layer]:
            return x
        while layer == 0:
            beyond = -_OVER_TAIL * math.log1p(-next_double(source))
            if -2 * math.log1p(-next_double(source)) > beyond * beyond:
                return -(_TAIL + beyond) if size & 256 else _TAIL + beyond
        height = (_HEIGHTS[layer - 1] - _HEIGHTS[layer]) * next_double(source) + _HEIGHTS[layer]
        if height < math.exp(-0.5 * x * x):
            return x
        bits = np.int64(next_uint64(source))
