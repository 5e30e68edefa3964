"""Two compiled schemes for rough Heston. In both, a sum of exponentials carries the past.

Each fills (dates + 1, paths) arrays of log prices, less their drift, and of variances, and a
(dates, 2, paths) array of ∫ V dt and ∫ √V dB. Paths go through a block at a time, so that the
factors stay in the cache.
"""

import math

import numpy as np
from numpy.typing import NDArray

from roughtail._arguments import Array
from roughtail._compiled import compiled

SCHEMES = ("ma-wu", "inverse-gaussian")
_BLOCK = 128


@compiled
def _advance(factors: Array, decay: Array, moves: Array, loadings: Array, memory: Array) -> None:
    """Let each factor take in the step's two moves and decay. ``memory`` gets their sum."""
    memory[:] = 0
    first, second = moves[0], moves[1]
    for m in range(len(decay)):
        factor, kept, a, b = factors[m], decay[m], loadings[0, m], loadings[1, m]
        for i in range(_BLOCK):
            factor[i] = kept * (factor[i] + a * first[i] + b * second[i])
            memory[i] += factor[i]


@compiled
def simulate(
    rng: np.random.Generator,
    implicit: bool,
    model: tuple[float, ...],
    step: float,
    substeps: int,
    weights: Array,
    rates: Array,
    logs: Array,
    variances: Array,
    integrals: NDArray[np.float32],
) -> None:
    """Algorithm 2 of Ma and Wu (2022), or the ``implicit`` scheme of Abi Jaber and Attal (2025).

    The first is Euler's, with the drift's kernel integrated. The second draws the variance
    integrated over a step. That is the time at which a Brownian motion meets a line, so it is
    positive with no floor.
    """
    start, level, speed, vol_of_vol, correlation, hurst = model
    decay, apart = np.exp(-rates * step), math.sqrt(1 - correlation**2)
    if implicit:
        loading = step * weights * _mean_decay(rates * step)
        loadings = np.stack((loading, loading))
    else:
        loadings = np.stack((weights * _mean_decay(rates * step), weights * decay))
    drift_now = step ** (hurst - 0.5) / math.gamma(hurst + 1.5)
    noise_now = step ** (hurst - 0.5) / math.gamma(hurst + 0.5)
    now = step ** (hurst + 0.5) / math.gamma(hurst + 1.5)
    inflow, stiffness = (start + now * speed * level) * step, 1 + speed * now
    moves = np.zeros((2, _BLOCK))
    for first in range(0, logs.shape[1], _BLOCK):
        size = min(_BLOCK, logs.shape[1] - first)
        factors, memory = np.zeros((len(rates), _BLOCK)), np.zeros(_BLOCK)
        log, v = np.zeros(size), np.full(size, start)
        for date in range(1, len(logs)):
            for _ in range(substeps):
                for i in range(size):
                    shock = rng.standard_normal()
                    if implicit:
                        mean, shock = max(inflow + memory[i], 0.0) / stiffness, abs(shock)
                        half = vol_of_vol * now * shock / (2 * stiffness)
                        root = half + math.sqrt(half * half + mean)
                        # Michael, Schucany and Haas (1976) choose between a quadratic's two roots.
                        if rng.random() * (mean + root * root) > mean:
                            root, shock = mean / root, -shock
                        area = root * root
                        v[i] = area / step
                    else:
                        area = v[i] * step
                        root = math.sqrt(area)
                    shared, own = root * shock, root * rng.standard_normal()
                    log[i] += correlation * shared + apart * own - area / 2
                    integrals[date - 1, 0, first + i] += area
                    integrals[date - 1, 1, first + i] += shared
                    pull, noise = speed * (level - v[i]) * step, vol_of_vol * shared
                    moves[0, i], moves[1, i] = pull, noise
                    if not implicit:
                        v[i] = max(start + memory[i] + drift_now * pull + noise_now * noise, 0.0)
                _advance(factors, decay, moves, loadings, memory)
            logs[date, first : first + size] = log
            variances[date, first : first + size] = v


@compiled
def _mean_decay(exponents: Array) -> Array:
    """(1 - exp(-x)) / x, which is 1 at zero."""
    safe = np.maximum(exponents, 1e-300)
    return -np.expm1(-safe) / safe
