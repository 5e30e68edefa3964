"""The fractional Riccati equation, which gives the transforms of an affine Volterra process."""

import math
from collections.abc import Callable
from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import linalg

from roughtail._arguments import Array

STEPS = 150
_GRADING = 3  # the solution is singular at zero, so the steps crowd there
_BLOCK = 32  # the distant past is summed for this many steps at once, as one product of matrices

Advance = Callable[[Array, NDArray, int, int, NDArray, NDArray, float], None]


def advance(
    weights: Array,
    slope: NDArray,
    first: int,
    last: int,
    constant: NDArray,
    linear: NDArray,
    square: float,
) -> None:
    """Fill ``slope[first:last]`` with F(ψ). On entry it holds the sums over earlier rows."""
    parts = slope.view(float)
    for n in range(first, last):
        own = weights[n, n]
        parts[n] += weights[n, first:n] @ parts[first:n]
        b, c = 1 - own * linear, slope[n] + own * constant
        psi = 2 * c / (b + np.sqrt(b * b - 4 * own * square * c))
        slope[n] = constant + psi * (linear + square * psi)


def riccati_integrals(
    hurst: float,
    constant: ArrayLike,
    linear: ArrayLike,
    square: float,
    times: Array,
    *,
    steps: int = STEPS,
    advance: Advance = advance,
) -> tuple[NDArray, NDArray]:
    """∫ F(ψ) and ∫ ψ from zero to each time, where ψ = K ∗ F(ψ).

    F(ψ) = constant + linear ψ + square ψ², and K(t) = t^(H - 1/2) / Γ(H + 1/2). The first two
    coefficients may be complex vectors, and each result has shape (times, coefficients).

    The product trapezoid rule is implicit here, since each step's quadratic is solved exactly. So
    it is stable at the large frequencies of a Fourier integral, where the usual Adams scheme is
    not. Grids of ``steps`` and of twice as many are combined by Richardson's extrapolation.

    A caller that solves many equations can pass a compiled ``advance``. For one equation, loading
    Numba takes longer than it saves.
    """
    horizon = float(times.max()) or 1.0
    pair = np.broadcast_arrays(np.atleast_1d(constant), linear)
    constant, linear = np.array(pair, np.result_type(*pair, float))
    places = (times / horizon) ** (1 / _GRADING)
    slope = np.empty((2 * steps + 1, len(constant)), constant.dtype)
    slope[0], parts = constant, slope.view(float)
    best = np.zeros((2, len(times), parts.shape[1]))
    for share, weights in zip((-1 / 3, 4 / 3), _weights(hurst + 0.5, horizon, steps), strict=True):
        size = len(weights)
        for first in range(1, size, _BLOCK):
            last = min(first + _BLOCK, size)
            np.matmul(weights[first:last, :first], parts[:first], out=parts[first:last])
            advance(weights, slope, first, last, constant, linear, float(square))
        rule = share * horizon * _integration_rule(size - 1, places)
        best[0] += rule @ parts[:size]
        best[1] += rule @ weights @ parts[:size]  # since ψ = weights @ F(ψ)
    integrals = np.where(np.isfinite(best), best, np.nan).view(slope.dtype)
    return integrals[0], integrals[1]


def _grid(steps: int) -> Array:
    return np.linspace(0, 1, steps + 1) ** _GRADING


@lru_cache(maxsize=1)
def _lags(steps: int) -> tuple[NDArray[np.bool_], Array, Array]:
    """Which steps precede each time, the log of their lags, and how it falls over the step."""
    grid, past = _grid(steps), np.tri(steps + 1, steps, -1, dtype=bool)
    now, then = np.nonzero(past)
    lag = grid[now] - grid[then]
    with np.errstate(divide="ignore"):
        tables = past, np.log(lag), np.log1p(-np.diff(grid)[then] / lag)
    for table in tables:
        table.flags.writeable = False
    return tables


def _weights(power: float, horizon: float, steps: int) -> list[Array]:
    """Row n convolves the kernel, at the nth time, with a function that is linear between times.

    There is one matrix for the coarse grid, and one for the fine grid that halves its steps.
    """
    past, log_lag, fall = _lags(2 * steps)
    # The integral of lag^power over each step. Subtracting two powers would lose the digits of a
    # tiny step far in the past.
    fine = np.zeros(past.shape)
    fine[past] = np.exp((power + 1) * log_lag) * np.expm1((power + 1) * fall)
    unit, matrices = horizon**power / math.gamma(power + 1), []
    for means in (fine[::2, ::2] + fine[::2, 1::2], fine):
        grid = _grid(means.shape[1])
        means *= -unit / (power + 1) / np.diff(grid)
        weights = np.empty((len(grid), len(grid)))
        weights[:, 0], weights[:, -1] = unit * grid**power - means[:, 0], means[:, -1]
        np.subtract(means[:, :-1], means[:, 1:], out=weights[:, 1:-1])
        matrices.append(weights)
    return matrices


def _integration_rule(steps: int, places: Array) -> Array:
    """Row i integrates values on the grid from zero to the time ``places[i] ** _GRADING``.

    It is the trapezoid rule, with a not-a-knot cubic spline through its running sums. The spline
    is linear in them, so it is solved once for each place, and not for each equation.
    """
    left = np.minimum((steps * places).astype(int), steps - 1)
    shares = np.stack([left + 1 - steps * places, steps * places - left])
    sums, bends = np.zeros((2, steps + 1, len(places)))
    ends = np.stack([left, left + 1]), np.arange(len(places))
    sums[ends], bends[ends] = shares, shares**3 - shares
    # The curvature is linear over the first two steps and over the last two.
    bends[1:3] += [[2], [-1]] * bends[0]
    bends[-3:-1] += [[-1], [2]] * bends[-1]
    bands = np.repeat([[1.0], [4.0], [1.0]], steps - 1, axis=1)
    bands[1, [0, -1]], bands[2, 0], bands[0, -1] = 6, 0, 0
    bends = linalg.solve_banded((1, 1), bands, bends[1:-1], check_finite=False)
    sums[:-2] += bends
    sums[1:-1] -= 2 * bends
    sums[2:] += bends
    halves = np.cumsum(sums[:0:-1], axis=0)[::-1] * np.diff(_grid(steps))[:, None] / 2
    rule = np.zeros_like(sums)
    rule[1:] = halves
    rule[:-1] += halves
    return rule.T
