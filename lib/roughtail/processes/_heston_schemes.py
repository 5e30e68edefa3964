"""Two compiled schemes for rough Heston. In both, a sum of exponentials carries the past.

Each fills (dates + 1, paths) arrays of log prices, less their drift, and of variances, and a
(dates, 2, paths) array of ∫ V dt and ∫ √V dB. Paths go through a block at a time, so that the
factors stay in the cache. A step's random numbers are drawn first, which leaves loops without
calls or branches for the vector instructions. The arithmetic is never regrouped, since a variance
near zero would amplify the rounding.
"""

import math

import numpy as np
from numpy.typing import NDArray

from roughtail._arguments import Array
from roughtail._compiled import compiled, inlined
from roughtail._random import normal

_BLOCK = 128  # it sets the order of the draws, and so a seed's paths
# A block's work array is flat, so that the compiler can see that its rows do not overlap.
_ROW = _BLOCK + 8  # rows a power of two apart would clash in the cache
_SHOCK, _CHOICE, _OWN, _ROOT, _AREA, _V, _LOG, _PULL, _NOISE, _MEMORY, _FACTORS = range(
    0, 11 * _ROW, _ROW
)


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
    apart, loadings = math.sqrt(1 - correlation**2), _loadings(implicit, step, weights, rates)
    drift_now = step ** (hurst - 0.5) / math.gamma(hurst + 1.5)
    noise_now = step ** (hurst - 0.5) / math.gamma(hurst + 0.5)
    now = step ** (hurst + 0.5) / math.gamma(hurst + 1.5)
    inflow, stiffness = (start + now * speed * level) * step, 1 + speed * now
    work, source = np.empty(_FACTORS + len(loadings) * _ROW), rng.bit_generator
    for first in range(0, logs.shape[1], _BLOCK):
        size = min(_BLOCK, logs.shape[1] - first)
        for i in range(len(work)):
            work[i] = start if _V <= i < _V + _BLOCK else 0.0
        for date in range(1, len(logs)):
            areas, shocks = integrals[date - 1, 0, first:], integrals[date - 1, 1, first:]
            for _ in range(substeps):
                for i in range(size):
                    work[_SHOCK + i] = normal(source)
                    if implicit:
                        work[_CHOICE + i] = rng.random()
                    work[_OWN + i] = normal(source)
                if implicit:
                    _draw_areas(work, inflow, stiffness, vol_of_vol * now, step)
                else:
                    for i in range(_BLOCK):
                        work[_AREA + i] = work[_V + i] * step
                        work[_ROOT + i] = math.sqrt(work[_AREA + i])
                for i in range(_BLOCK):
                    shared, own = (
                        work[_ROOT + i] * work[_SHOCK + i],
                        work[_ROOT + i] * work[_OWN + i],
                    )
                    work[_LOG + i] += correlation * shared + apart * own - work[_AREA + i] / 2
                    work[_PULL + i] = speed * (level - work[_V + i]) * step
                    work[_SHOCK + i], work[_NOISE + i] = shared, vol_of_vol * shared
                for i in range(size):
                    areas[i] += work[_AREA + i]
                    shocks[i] += work[_SHOCK + i]
                if not implicit:
                    for i in range(_BLOCK):
                        pulled = start + work[_MEMORY + i] + drift_now * work[_PULL + i]
                        work[_V + i] = max(pulled + noise_now * work[_NOISE + i], 0.0)
                _advance(work, loadings)
            for i in range(size):
                logs[date, first + i], variances[date, first + i] = work[_LOG + i], work[_V + i]


@inlined
def _loadings(implicit: bool, step: float, weights: Array, rates: Array) -> Array:
    """For each factor: the share that a step leaves of it, and its loadings on the two moves.

    Factors that stay at zero make their number a multiple of four.
    """
    out = np.zeros((len(rates) + -len(rates) % 4, 3))
    for m in range(len(rates)):
        decay, exponent = math.exp(-rates[m] * step), max(rates[m] * step, 1e-300)
        mean_decay = -math.expm1(-exponent) / exponent
        out[m, 0] = decay
        out[m, 1] = step * weights[m] * mean_decay if implicit else weights[m] * mean_decay
        out[m, 2] = out[m, 1] if implicit else weights[m] * decay
    return out


@inlined
def _draw_areas(work: Array, inflow: float, stiffness: float, noise: float, step: float) -> None:
    """Michael, Schucany and Haas (1976) draw ∫ V dt by choosing between a quadratic's roots."""
    for i in range(_BLOCK):
        mean, shock = max(inflow + work[_MEMORY + i], 0.0) / stiffness, abs(work[_SHOCK + i])
        half = noise * shock / (2 * stiffness)
        root = half + math.sqrt(half * half + mean)
        other, smaller = mean / root, work[_CHOICE + i] * (mean + root * root) > mean
        root = other if smaller else root
        work[_SHOCK + i], work[_ROOT + i] = -shock if smaller else shock, root
        work[_AREA + i], work[_V + i] = root * root, root * root / step


@inlined
def _advance(work: Array, loadings: Array) -> None:
    """Let each factor take in the step's two moves and decay. The memory gets their sum."""
    for i in range(_BLOCK):
        work[_MEMORY + i] = 0
    for m in range(0, len(loadings), 4):  # four at a time share the reading of the moves
        factors = work[_FACTORS + m * _ROW :]
        four = (
            _row(loadings, m),
            _row(loadings, m + 1),
            _row(loadings, m + 2),
            _row(loadings, m + 3),
        )
        for i in range(_BLOCK):
            pull, noise, memory = work[_PULL + i], work[_NOISE + i], work[_MEMORY + i]
            for k in range(4):
                kept, a, b = four[k]
                factor = kept * (factors[k * _ROW + i] + a * pull + b * noise)
                factors[k * _ROW + i] = factor
                memory += factor
            work[_MEMORY + i] = memory


@inlined
def _row(loadings: Array, m: int) -> tuple[float, float, float]:
    return loadings[m, 0], loadings[m, 1], loadings[m, 2]
