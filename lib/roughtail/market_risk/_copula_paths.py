"""Paths of fitted AR(1)-GARCH(1,1) series whose noise is joined by a Gaussian copula."""

import math
from functools import cache

import numpy as np
from scipy.special import ndtr, stdtrit

from roughtail._arguments import Array
from roughtail._compiled import lean
from roughtail.market_risk._garch_newton import cholesky

# A normal draw beyond the table's last column has a chance of one in six billion.
_SPACING, _COLUMNS, _TAILS = 0.025, 257, 129


@cache
def student_table() -> Array:
    """log(t / z) for matching quantiles of Student's t and the normal, by 1/ν in [0, 1/2] and z.

    Interpolating it is good to four digits, and hundreds of times as fast as the quantile itself.
    """
    z = np.maximum(_SPACING * np.arange(_COLUMNS), 1e-3)
    tails = np.linspace(0, 0.5, _TAILS)[1:, None]
    return np.vstack([np.zeros(_COLUMNS), np.log(-stdtrit(1 / tails, ndtr(-z)) / z)])


@lean
def _stretches(tail: float, table: Array, out: Array) -> None:
    """The factors that turn normal draws into Student's t with unit variance."""
    position = 2 * tail * (len(table) - 1)
    row = min(int(position), len(table) - 2)
    for k in range(len(out)):
        ratio = table[row, k] + (position - row) * (table[row + 1, k] - table[row, k])
        out[k] = math.exp(ratio) * math.sqrt(1 - 2 * tail)


def simulate(
    fits: Array, correlations: Array, regressors: Array, on_levels: bool, table: Array, out: Array
) -> None:
    """Turn the normal draws in ``out``, shaped (origins, paths, steps, series), into changes."""
    series = out.shape[-1]
    # Shrunk by a hair, so that two copies of one series still have a factor.
    roots = np.where(np.eye(series, dtype=bool), 1.0, correlations * (1 - 1e-8))
    scratch = np.empty((series, _COLUMNS)), np.empty((3, series))
    _simulate(fits, roots, regressors, on_levels, table, *scratch, out)


@lean
def _simulate(
    fits: Array,
    roots: Array,
    regressors: Array,
    on_levels: bool,
    table: Array,
    stretch: Array,
    states: Array,
    out: Array,
) -> None:
    """``roots`` holds the correlations, and is left with their Cholesky factors."""
    origins, paths, steps, series = out.shape
    noise, regressor, variance = states[0], states[1], states[2]
    for k in range(origins):
        root = roots[k]
        cholesky(root)
        for i in range(series):
            if fits[k, i, 5] > 0:
                _stretches(fits[k, i, 5], table, stretch[i])
        for path in range(paths):
            for i in range(series):
                regressor[i], variance[i] = regressors[k, i], fits[k, i, 6]
            for step in range(steps):
                day = out[k, path, step]
                for i in range(series):
                    z = 0.0
                    for j in range(i + 1):
                        z += root[i, j] * day[j]
                    noise[i] = z
                for i in range(series):
                    fit, z = fits[k, i], noise[i]
                    if fit[5] > 0:
                        position = min(abs(z) / _SPACING, _COLUMNS - 1.001)
                        column = int(position)
                        low = stretch[i, column]
                        z *= low + (position - column) * (stretch[i, column + 1] - low)
                    error = z * math.sqrt(variance[i])
                    change = fit[0] + fit[1] * regressor[i] + error
                    variance[i] = fit[2] + fit[3] * error * error + fit[4] * variance[i]
                    regressor[i] = regressor[i] + change if on_levels else change
                    day[i] = change
