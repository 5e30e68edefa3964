"""The forecaster of the models that are refitted every day on a rolling window."""

import math
import warnings

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from roughtail._arguments import Array, Seed, check_count
from roughtail._random import normals
from roughtail.errors import ConvergenceWarning, InputError
from roughtail.market_risk import _copula_paths
from roughtail.market_risk._requests import as_levels, as_origins
from roughtail.market_risk._rolling_kernel import FIELDS, SEARCH_EVERY, refit

# The compiled generator gives NumPy's numbers, sooner. It takes over once a process has asked for
# this many, so that a short backtest does not wait longer for it to compile than it would save.
_FEW_DRAWS = 2**25


def check_windows(window: int, min_window: int) -> None:
    check_count("min_window", min_window, 20)
    check_count("window", window, 20)
    if window < min_window:
        raise InputError(
            f"window is {window}, which is less than min_window, {min_window}. Lower min_window."
        )


class RollingForecaster:
    """Fits each series at each origin, and joins their noise by a Gaussian copula.

    It is what the ``fit`` of `Autoregressive`, `Vasicek` and `Garch` returns. The fits are kept for
    as long as it is given the same levels, so sampling again costs no refit.

    A fit fails if the series has no noise in the window, or if the search for the likelihood's
    peak does not converge. The forecast then has no noise, or uses the best point found. Failures
    raise a `ConvergenceWarning`, and are counted in `failed_fits`.
    """

    rolling = True
    _drawn = 0

    def __init__(
        self,
        window: int,
        min_window: int,
        *,
        on_levels: bool,
        reverting: bool = False,
        clustering: bool = False,
        student: bool = False,
    ) -> None:
        self._window, self._lookback, self._on_levels = window, min_window, on_levels
        self._reverting, self._clustering, self._student = reverting, clustering, student
        self._start(np.empty((0, 0)))

    @property
    def failed_fits(self) -> int:
        """The failures so far on the latest levels, with one fit for each origin and series."""
        return int(self._fits[self._asked, :, -1].sum())

    def sample(
        self, levels: Array, origins: NDArray[np.intp], *, steps: int, paths: int, rng: Seed = None
    ) -> Array:
        """Daily changes after each origin, shaped (origins, paths, steps, series)."""
        check_count("steps", steps)
        check_count("paths", paths)
        origins = self._refit(levels, origins)
        shape = (len(origins), paths, steps, self._levels.shape[1])
        generator = np.random.default_rng(rng)
        RollingForecaster._drawn += math.prod(shape)
        few = RollingForecaster._drawn <= _FEW_DRAWS
        out = generator.standard_normal(shape) if few else normals(generator, shape)
        _copula_paths.simulate(
            self._fits[origins],
            self._correlations[origins],
            self._regressors.T[origins].copy(),
            self._on_levels,
            _copula_paths.student_table() if self._student else np.empty((0, 0)),
            out,
        )
        return out

    def estimates(self, levels: Array, origins: NDArray[np.intp]) -> pd.DataFrame:
        """The fits, in the units of the data, with a row for each origin and series.

        The columns are the ``intercept`` and ``phi`` of the autoregression, ``omega``, ``alpha``,
        ``beta``, the degrees of freedom ``nu``, the next day's ``variance``, the
        ``log_likelihood``, and whether the fit ``failed``.
        """
        origins = self._refit(levels, origins)
        rows = [origins, range(self._levels.shape[1])]
        index = pd.MultiIndex.from_product(rows, names=["origin", "series"])
        fits = pd.DataFrame(self._fits[origins].reshape(len(index), -1), index, list(FIELDS))
        fits = fits.assign(slope=fits["slope"] + self._on_levels, tail=1 / fits["tail"])
        return fits.rename(columns={"slope": "phi", "tail": "nu"}).astype({"failed": bool})

    def _start(self, levels: Array) -> None:
        days, series = levels.shape
        self._levels = levels.copy()
        # A series to a row, so that a window is contiguous.
        self._changes = np.diff(levels, axis=0).T.copy()
        known = levels if self._on_levels else np.diff(levels, axis=0, prepend=levels[:1])
        self._regressors = known.T.copy()
        self._fits = np.zeros((days, series, len(FIELDS)))
        self._correlations = np.zeros((days, series, series))
        self._fitted, self._asked = np.zeros((2, days), dtype=bool)

    def _refit(self, levels: Array, origins: NDArray[np.intp]) -> NDArray[np.intp]:
        levels = as_levels(levels)
        origins = as_origins(origins, len(levels), self._lookback)
        if not np.array_equal(levels, self._levels):
            self._start(levels)
        rows = np.unique(origins[~self._fitted[origins]])
        if self._clustering:
            # Always starting from a day of search keeps a fit the same, whichever others are asked.
            earlier = rows[:, None] - np.arange(SEARCH_EVERY)
            searched = np.maximum(rows - rows % SEARCH_EVERY, self._lookback)
            rows = np.unique(earlier[earlier >= searched[:, None]])
        fits, correlations = self._fits[rows], self._correlations[rows]
        first = 0 if self._on_levels else 1  # the first change has no change before it
        kind = self._reverting, self._clustering, self._student
        refit(self._changes, self._regressors, rows, first, self._window, *kind, fits, correlations)
        self._fits[rows], self._correlations[rows], self._fitted[rows] = fits, correlations, True
        before = self.failed_fits
        self._asked[origins] = True
        if failures := self.failed_fits - before:
            warnings.warn(
                f"{failures} daily fits failed: a series did not move in the window, or the "
                "likelihood had no clear peak. `estimates` marks them.",
                ConvergenceWarning,
                stacklevel=3,
            )
        return origins
