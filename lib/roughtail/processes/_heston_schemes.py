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
def ma_wu(
    rng: np.random.Generator,
    model: tuple[float, ...],
    step: float,
    substeps: int,
    weights: Array,
    rates: Array,
    logs: Array,
    variances: Array,
    integrals: NDArray[np.float32],
) -> None:
    """Algorithm 2 of Ma and Wu (2022): Euler's scheme with the drift's kernel integrated."""
    start, level, speed, vol_of_vol, correlation, hurst = model
    decay, apart = np.exp(-rates * step), math.sqrt(1 - correlation**2)
    loadings = np.stack((weights * _mean_decay(rates * step), weights * decay))
    drift_now = step ** (hurst - 0.5) / math.gamma(hurst + 1.5)
    noise_now = step ** (hurst - 0.5) / math.gamma(hurst + 0.5)
    moves = np.zeros((2, _BLOCK))
    for first in range(0, logs.shape[1], _BLOCK):
        size = min(_BLOCK, logs.shape[1] - first)
        factors, memory = np.zeros((len(rates), _BLOCK)), np.zeros(_BLOCK)
        log, v = np.zeros(size), np.full(size, start)
        for date in range(1, len(logs)):
            for _ in range(substeps):
                for i in range(size):
                    spread = math.sqrt(v[i] * step)
                    shared, own = spread * rng.standard_normal(), spread * rng.standard_normal()
                    log[i] += correlation * shared + apart * own - v[i] * step / 2
                    integrals[date - 1, 0, first + i] += v[i] * step
                    integrals[date - 1, 1, first + i] += shared
                    pull, noise = speed * (level - v[i]) * step, vol_of_vol * shared
                    v[i] = max(start + memory[i] + drift_now * pull + noise_now * noise, 0.0)
                    moves[0, i], moves[1, i] = pull, noise
                _advance(factors, decay, moves, loadings, memory)
            logs[date, first : first + size] = log
            variances[date, first : first + size] = v


@compiled
def inverse_gaussian(
    rng: np.random.Generator,
    model: tuple[float, ...],
    step: float,
    substeps: int,
    weights: Array,
    rates: Array,
    logs: Array,
    variances: Array,
    integrals: NDArray[np.float32],
) -> None:
    """The implicit scheme of Abi Jaber and Attal (2025), for the variance integrated over a step.

    That is the time at which a Brownian motion meets a line, so it is positive with no floor.
    """
    start, level, speed, vol_of_vol, correlation, hurst = model
    decay, apart = np.exp(-rates * step), math.sqrt(1 - correlation**2)
    loading = step * weights * _mean_decay(rates * step)
    loadings = np.stack((loading, loading))
    now = step ** (hurst + 0.5) / math.gamma(hurst + 1.5)
    stiffness = 1 + speed * now
    moves = np.zeros((2, _BLOCK))
    for first in range(0, logs.shape[1], _BLOCK):
        size = min(_BLOCK, logs.shape[1] - first)
        factors, memory = np.zeros((len(rates), _BLOCK)), np.zeros(_BLOCK)
        log, v = np.zeros(size), np.full(size, start)
        for date in range(1, len(logs)):
            for _ in range(substeps):
                for i in range(size):
                    mean = max((start + now * speed * level) * step + memory[i], 0.0) / stiffness
                    shock = abs(rng.standard_normal())
                    half = vol_of_vol * now * shock / (2 * stiffness)
                    root = half + math.sqrt(half * half + mean)
                    # Michael, Schucany and Haas (1976) choose between a quadratic's two roots.
                    if rng.random() * (mean + root * root) > mean:
                        root, shock = mean / root, -shock
                    shared, own = root * shock, root * rng.standard_normal()
                    log[i] += correlation * shared + apart * own - root * root / 2
                    integrals[date - 1, 0, first + i] += root * root
                    integrals[date - 1, 1, first + i] += shared
                    v[i] = root * root / step
                    moves[0, i], moves[1, i] = speed * (level - v[i]) * step, vol_of_vol * shared
                _advance(factors, decay, moves, loadings, memory)
            logs[date, first : first + size] = log
            variances[date, first : first + size] = v


@compiled
def _mean_decay(exponents: Array) -> Array:
    """(1 - exp(-x)) / x, which is 1 at zero."""
    safe = np.maximum(exponents, 1e-300)
    return -np.expm1(-safe) / safe


SCHEMES = {"ma-wu": ma_wu, "inverse-gaussian": inverse_gaussian}
