"""Daily rolling refits of AR(1)-GARCH(1,1), against the arch package in a loop."""

import warnings
from collections.abc import Iterator
from functools import partial

import numpy as np
from arch import arch_model
from timing import against_fastest, race

from roughtail._arguments import Array
from roughtail.io import datasets
from roughtail.market_risk.garch import Garch

WINDOW = 756
# In basis points, the size at which arch converges best.
YIELDS = 100 * datasets.treasury().loc["2008":"2023-02-16"].to_numpy()
ORIGINS = np.arange(WINDOW + 1, len(YIELDS))
# arch is timed on every so-manyth day, and scaled up.
EVERY = 101


def by_us(noise: str) -> Array:
    fits = Garch(noise=noise, window=WINDOW).fit(YIELDS).estimates(YIELDS, ORIGINS)
    return fits["log_likelihood"].unstack().to_numpy()


def by_arch(noise: str) -> Array:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        fits = [
            arch_model(changes, mean="AR", lags=1, dist=noise, rescale=False).fit(disp="off")  # type: ignore[arg-type]
            for origin in ORIGINS[::EVERY]
            for changes in np.diff(YIELDS[origin - WINDOW - 1 : origin + 1], axis=0).T
        ]
    return np.reshape([fit.loglikelihood for fit in fits], (-1, YIELDS.shape[1]))


def rows() -> Iterator[list[str]]:
    for noise in ("normal", "t"):
        times = race({"ours": partial(by_us, noise), "arch": partial(by_arch, noise)}, rounds=1)
        times["arch"] *= len(ORIGINS) / len(ORIGINS[::EVERY])
        task = f"{len(ORIGINS) * YIELDS.shape[1]:,} daily fits to the Treasury curve, {noise} noise"
        yield against_fastest(task, times)
        gains = (by_us(noise)[::EVERY] - by_arch(noise)).ravel()
        higher, lower = int(np.sum(gains > 0.01)), int(np.sum(gains < -0.01))
        yield [
            f"Log-likelihoods of {len(gains)} of them that differ by more than 0.01",
            f"higher in {higher}",
            f"arch: higher in {lower}",
            f"mean gain {gains.mean():.3f}",
        ]
