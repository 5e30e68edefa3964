"""First-order autoregressions with normal noise, refitted every day."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from roughtail._arguments import Array, Seed, check_choice
from roughtail.market_risk.rolling import RollingForecaster, check_windows


@dataclass(frozen=True)
class Autoregressive:
    """AR(1) for each series, by least squares, with correlated normal noise.

    Parameters
    ----------
    on
        ``"changes"`` or ``"levels"``: which of the two follows the autoregression.
    window
        The number of past days in each fit.
    min_window
        Until ``window`` days have passed, a fit uses all that there are, and needs this many.
    """

    on: str = "changes"
    window: int = 1260
    min_window: int = 251

    def __post_init__(self) -> None:
        check_choice("variable", self.on, ("changes", "levels"))
        check_windows(self.window, self.min_window)

    @property
    def lookback(self) -> int:
        return self.min_window

    def fit(
        self, levels: Array, origins: NDArray[np.intp] | None = None, *, rng: Seed = None
    ) -> RollingForecaster:
        """A forecaster that fits the window behind each origin when it is asked for it."""
        return RollingForecaster(self.window, self.min_window, on_levels=self.on == "levels")


@dataclass(frozen=True)
class Vasicek:
    """Vasicek's mean-reverting levels, by maximum likelihood, with correlated noise.

    Seen once a day, the process is an AR(1) on levels whose coefficient lies between 0 and 1. So it
    differs from `Autoregressive` only in a window where least squares finds no mean reversion.
    There the likelihood is highest in the limit of a random walk with drift, which is used.

    Parameters
    ----------
    window, min_window
        As for `Autoregressive`.
    """

    window: int = 1260
    min_window: int = 251

    def __post_init__(self) -> None:
        check_windows(self.window, self.min_window)

    @property
    def lookback(self) -> int:
        return self.min_window

    def fit(
        self, levels: Array, origins: NDArray[np.intp] | None = None, *, rng: Seed = None
    ) -> RollingForecaster:
        """A forecaster that fits the window behind each origin when it is asked for it."""
        return RollingForecaster(self.window, self.min_window, on_levels=True, reverting=True)
