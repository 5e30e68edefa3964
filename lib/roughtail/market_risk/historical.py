"""Historical simulation: the coming days are drawn from the recent past."""

from dataclasses import dataclass
from typing import Self

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from roughtail._arguments import Array, Seed, check_between, check_count
from roughtail.market_risk._requests import as_request


@dataclass(frozen=True)
class PlainHistorical:
    """Plain historical simulation (PHS): each recent day is one scenario for tomorrow.

    A scenario's later steps replay the days before it, backwards, and start again from the origin
    if the history runs out. Asked for ``window`` paths, the model gives each scenario once, the
    most recent first. Fewer paths are a random choice, and more repeat the scenarios evenly.

    Parameters
    ----------
    window
        The number of past changes to draw from.

    References
    ----------
    Ericson et al. (2024), "Deep generative modeling for financial time series with application in
    VaR: a comparative review", arXiv 2401.10370.

    Examples
    --------
    >>> from roughtail.market_risk import PlainHistorical
    >>> levels = [[0.0], [1.0], [3.0], [6.0]]
    >>> PlainHistorical(window=3).sample(levels, origins=[3], steps=1, paths=3).ravel().tolist()
    [3.0, 2.0, 1.0]
    """

    window: int = 251

    def __post_init__(self) -> None:
        check_count("window", self.window, 2)

    @property
    def lookback(self) -> int:
        """The number of past changes that a forecast needs."""
        return self.window

    @property
    def scenarios(self) -> int:
        """The number of paths that gives the whole forecast, with no sampling error."""
        return self.window

    def fit(
        self, levels: Array, origins: NDArray[np.intp] | None = None, *, rng: Seed = None
    ) -> Self:
        """There is nothing to learn in advance."""
        return self

    def sample(
        self, levels: Array, origins: NDArray[np.intp], *, steps: int, paths: int, rng: Seed = None
    ) -> Array:
        """Daily changes after each origin, shaped (origins, paths, steps, series)."""
        levels, origins = as_request(levels, origins, steps, paths, self.lookback)
        pool, scale = self._filter(np.diff(levels, axis=0))
        generator = np.random.default_rng(rng)
        rounds, rest = divmod(paths, self.window)
        ages = np.arange(paths) % self.window
        out = np.empty((len(origins), paths, steps, levels.shape[1]))
        for forecast, origin in zip(out, origins, strict=True):
            if rest:
                ages[rounds * self.window :] = generator.permutation(self.window)[:rest]
            rows = origin - 1 - ages[:, None] - np.arange(steps)
            pool[:origin].take(rows, axis=0, out=forecast, mode="wrap")
            forecast *= scale[origin]
        return out

    def _filter(self, changes: Array) -> tuple[Array, Array]:
        """The pool of scenarios, and the factor that they get at each origin."""
        return changes, np.ones(len(changes) + 1)


@dataclass(frozen=True)
class FilteredHistorical(PlainHistorical):
    """Filtered historical simulation (FHS): past changes, rescaled to today's volatility.

    The variance is an exponentially weighted average of squared changes, which starts from their
    mean over the first window. Its forecast is the same for every later day.

    Parameters
    ----------
    window
        The number of past changes to draw from.
    decay
        The weight of yesterday's variance in today's.

    References
    ----------
    Barone-Adesi, Giannopoulos and Vosper (1999), "VaR without correlations for portfolios of
    derivative securities", *Journal of Futures Markets* 19(5).

    Ericson et al. (2024), "Deep generative modeling for financial time series with application in
    VaR: a comparative review", arXiv 2401.10370.

    Examples
    --------
    After a calm year and a wild week, the scenarios are larger than the calm year's changes.

    >>> import numpy as np
    >>> from roughtail.market_risk import FilteredHistorical
    >>> levels = np.cumsum([1.0, -1.0] * 125 + [4.0, -4.0] * 3)[:, None]
    >>> changes = FilteredHistorical().sample(levels, origins=[255], steps=1, paths=251)
    >>> round(float(np.median(np.abs(changes))), 1)
    2.4
    """

    decay: float = 0.94

    def __post_init__(self) -> None:
        super().__post_init__()
        check_between("decay", self.decay, 0, 1)

    def _filter(self, changes: Array) -> tuple[Array, Array]:
        squares = changes**2
        first = squares[: self.window].mean(axis=0, keepdims=True)
        average = pd.DataFrame(np.vstack([first, squares])).ewm(alpha=1 - self.decay, adjust=False)
        volatility = np.sqrt(average.mean().to_numpy(), order="C")
        # A series' first move has no volatility to be measured by, and counts as a typical one.
        before = volatility[:-1]
        return np.divide(changes, before, out=np.sign(changes), where=before > 0), volatility
