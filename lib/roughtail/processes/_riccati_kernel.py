"""The steps of the fractional Riccati equation, for many complex coefficients side by side."""

import math

import numpy as np
from numpy.typing import NDArray

from roughtail._arguments import Array
from roughtail._compiled import recursion

Complex = NDArray[np.complex128]


def advance(
    weights: Array,
    slope: Complex,
    first: int,
    last: int,
    constant: Complex,
    linear: Complex,
    square: float,
) -> None:
    """What :func:`roughtail.processes.riccati.advance` does, in vector instructions."""
    parts, constants, linears = slope.view(float), constant.view(float), linear.view(float)
    _advance(weights, parts, first, last, constants, linears, square)


@recursion
def _advance(
    weights: Array,
    slope: Array,
    first: int,
    last: int,
    constant: Array,
    linear: Array,
    square: float,
) -> None:
    """Complex numbers are pairs here, since Numba's complex root and quotient do not vectorise."""
    for n in range(first, last):
        row, own = slope[n], weights[n, n]
        rest = n - (n - first) % 4
        for j in range(first, rest, 4):
            w0, w1, w2, w3 = weights[n, j], weights[n, j + 1], weights[n, j + 2], weights[n, j + 3]
            s0, s1, s2, s3 = slope[j], slope[j + 1], slope[j + 2], slope[j + 3]
            for k in range(len(row)):
                row[k] += w0 * s0[k] + w1 * s1[k] + w2 * s2[k] + w3 * s3[k]
        for j in range(rest, n):
            w0, s0 = weights[n, j], slope[j]
            for k in range(len(row)):
                row[k] += w0 * s0[k]

        four_a = 4 * own * square
        for k in range(len(row) // 2):
            re, im = 2 * k, 2 * k + 1
            b_re, b_im = 1 - own * linear[re], -own * linear[im]
            c_re, c_im = row[re] + own * constant[re], row[im] + own * constant[im]
            d_re = b_re * b_re - b_im * b_im - four_a * c_re
            d_im = 2 * b_re * b_im - four_a * c_im
            # The principal root of d. Its larger part comes first, so that nothing cancels.
            large = math.sqrt((math.sqrt(d_re * d_re + d_im * d_im) + abs(d_re)) / 2)
            small = abs(d_im) / (2 * large + 1e-300)
            e_re = b_re + (large if d_re >= 0 else small)
            e_im = b_im + math.copysign(small if d_re >= 0 else large, d_im)
            ratio = 2 / (e_re * e_re + e_im * e_im)
            psi_re = ratio * (c_re * e_re + c_im * e_im)
            psi_im = ratio * (c_im * e_re - c_re * e_im)
            f_re, f_im = linear[re] + square * psi_re, linear[im] + square * psi_im
            row[re] = constant[re] + psi_re * f_re - psi_im * f_im
            row[im] = constant[im] + psi_re * f_im + psi_im * f_re
