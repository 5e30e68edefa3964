"""Daily refits of AR(1)-GARCH(1,1), against the arch package with warm starts."""

import time
import warnings
from collections.abc import Iterator

import numpy as np
from arch import arch_model
from arch.utility.exceptions import StartingValueWarning
from numpy.typing import NDArray
from timing import against_fastest

from roughtail._arguments import Array
from roughtail.io import datasets
from roughtail.market_risk.garch import Garch

WINDOW = 756
# In basis points, the size at which arch converges best.
YIELDS = 100 * datasets.treasury().loc["2008":"2023-02-16"].to_numpy()
ORIGINS = np.arange(WINDOW + 1, len(YIELDS))
# We fit every day. In the middle of each stretch arch is timed on a run of days, and scaled up.
STRETCHES, RUN = 8, 4


def by_us(noise: str, origins: NDArray[np.intp]) -> tuple[Array, float]:
    """The log-likelihoods by day and series, and the seconds that they took."""
    began = time.process_time()
    fits = Garch(noise=noise, window=WINDOW).fit(YIELDS).estimates(YIELDS, origins)
    return fits["log_likelihood"].unstack().to_numpy(), time.process_time() - began


def inside(estimates: Array, changes: Array) -> Array:
    """arch's estimates can overstep its own bounds by a hair, and it would not start from them."""
    start, variance = estimates.copy(), changes.var()
    start[2] = np.clip(start[2], 2e-8 * variance, 5 * variance)
    start[3:5] = np.maximum(start[3:5], 0)
    start[3:5] /= max(start[3:5].sum() + 1e-9, 1)
    start[5:] = np.clip(start[5:], 2.05, 500)
    return start


def by_arch(noise: str, origins: NDArray[np.intp]) -> tuple[Array, float]:
    """The same, with each fit started from the day before's. The first start is found untimed."""
    found, seconds = np.empty((len(origins), YIELDS.shape[1])), 0.0
    for series, levels in enumerate(YIELDS.T):
        estimates = None
        for day, origin in enumerate([origins[0] - 1, *origins], -1):
            changes = np.diff(levels[origin - WINDOW - 1 : origin + 1])
            start: Array | None = None if estimates is None else inside(estimates, changes)
            with warnings.catch_warnings(action="ignore"):
                warnings.simplefilter("error", StartingValueWarning)  # it would start cold
                began = time.process_time()
                model = arch_model(changes, mean="AR", lags=1, dist=noise, rescale=False)  # type: ignore[arg-type]
                fit = model.fit(disp="off", starting_values=start, show_warning=False)
                took = time.process_time() - began
            estimates = fit.params.to_numpy()
            if day >= 0:
                found[day, series], seconds = fit.loglikelihood, seconds + took
    return found, seconds


def rows() -> Iterator[list[str]]:
    by_us("t", ORIGINS[:1])  # compiles
    for noise in ("normal", "t"):
        times, differences = {"ours": 0.0, "arch, warm starts": 0.0}, []
        for stretch in np.array_split(ORIGINS, STRETCHES):
            run = np.arange(RUN) + len(stretch) // 2
            ours, our_time = by_us(noise, stretch)
            theirs, their_time = by_arch(noise, stretch[run])
            times["ours"] += our_time
            times["arch, warm starts"] += their_time * len(stretch) / RUN
            differences.append(ours[run] - theirs)
        gains = np.ravel(differences)
        assert np.median(np.abs(gains)) < 0.01, "the two do not fit the same model"
        task = f"{len(ORIGINS) * YIELDS.shape[1]:,} daily fits to the Treasury curve, {noise} noise"
        yield against_fastest(task, times)
        higher, lower = int(np.sum(gains > 0.01)), int(np.sum(gains < -0.01))
        yield [
            f"Log-likelihoods of {len(gains)} of them that differ by more than 0.01",
            f"higher in {higher}",
            f"arch: higher in {lower}",
            f"mean gain {gains.mean():.3f}",
        ]
