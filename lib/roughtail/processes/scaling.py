"""The Hurst exponent, from how the moments of increments grow with the lag."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from roughtail._arguments import Array, as_series, check_between, check_count
from roughtail.errors import InputError


@dataclass(frozen=True, eq=False)
class MomentScaling:
    """The two regressions of Gatheral, Jaisson and Rosenbaum (2018).

    Attributes
    ----------
    moments : array, shape (powers, lags)
        m(q, Δ), the mean of the q-th power of the absolute increments over Δ steps.
    slopes, intercepts : array, shape (powers,)
        Of log m(q, Δ) against log Δ. For a fractional Brownian motion the slopes are qH.
    hurst : float
        The slope of those slopes against q.
    """

    lags: Array
    powers: Array
    moments: Array
    slopes: Array
    intercepts: Array
    hurst: float


def moment_scaling(
    series: ArrayLike,
    lags: Sequence[int] = range(1, 253),
    powers: Sequence[float] = (0.5, 1, 1.5, 2, 3),
    *,
    overlapping: bool = True,
    intercept: bool = True,
) -> MomentScaling:
    """Estimate the Hurst exponent of an evenly spaced series.

    The defaults are the convention that gives Table 3b of Andrès et al. (2024).

    Parameters
    ----------
    series : array
        Such as daily log-volatilities.
    lags : sequence of int
        The lags Δ, in steps.
    powers : sequence of float
        The moments q.
    overlapping : bool
        Use the increment from every date, not only from multiples of the lag.
    intercept : bool
        Allow an intercept in the second regression, of the slopes against q.
    """
    if len(set(lags)) < 2 or len(set(powers)) < 1 + intercept:
        raise InputError("The regressions need at least two lags and two powers.")
    check_count("Each lag", min(lags))
    check_between("Each power", min(powers), 0)
    values = as_series(f"For lags up to {max(lags)}, the series", series, least=2 * max(lags) + 1)
    q = np.asarray(powers, dtype=float)
    moments = np.empty((len(q), len(lags)))
    for j, lag in enumerate(lags):
        moves = np.abs(values[lag:] - values[:-lag] if overlapping else np.diff(values[::lag]))
        moments[:, j] = [np.mean(moves**power) for power in q.tolist()]
    if moments.min() == 0:
        raise InputError("The series repeats itself exactly at one of the lags, so it has no H.")
    slopes, intercepts = np.polyfit(np.log(lags), np.log(moments.T), 1)
    hurst = np.polyfit(q, slopes, 1)[0] if intercept else q @ slopes / (q @ q)
    return MomentScaling(np.asarray(lags), q, moments, slopes, intercepts, float(hurst))
