"""Daily refits of AR(1) and AR(1)-GARCH(1,1) on a rolling window, compiled.

Every model is written as ``change = intercept + slope * regressor + error``, where the regressor is
the previous change or the previous level. Each window is standardised, so units do not matter.
"""

import math

import numpy as np
from numpy.typing import NDArray

from roughtail._arguments import Array
from roughtail._compiled import lean
from roughtail.market_risk._garch_likelihood import ERRORS, VARIANCES, WORK_ROWS, cost, dot
from roughtail.market_risk._garch_newton import SPACE, minimise

#: What a fit holds. The variance is that of the next day, and ``tail`` is 1/ν, or 0 for normal.
FIELDS = (
    "intercept", "slope", "omega", "alpha", "beta", "tail", "variance", "log_likelihood", "failed",
)  # fmt: skip
#: A GARCH likelihood can have several peaks. They are sought afresh on every row that is a multiple
#: of this, and followed from day to day in between.
SEARCH_EVERY = 16
# The (ω, α, γ) from which a search starts.
_STARTS = np.array(
    [
        [0.05, 0.1, 0.94],
        [0.5, 0.3, 0.3],
        [0.95, 0.03, 0.0],
        [0.005, 0.015, 0.995],
        [0.003, 0.0, 0.995],
        [0.0003, 0.0, 1.0],
    ]
)
# A new day that moves the log-likelihood by this much may have raised a new peak.
_SURPRISE = 0.5
# At most six, since their costs are kept in a row of the same array as the points.
_PEAKS = 6


@lean
def _regress(
    changes: Array, regressor: Array, reverting: bool, r: Array, x: Array
) -> tuple[float, float, float, float, float]:
    """Least squares. Sets the standardised residuals and regressor.

    Returns the mean change, the slope, the residuals' size, and the regressor's mean and size.
    A size is zero where it is only rounding error.
    """
    n = len(changes)
    mean = centre = 0.0
    for t in range(n):
        mean, centre = mean + changes[t], centre + regressor[t]
    mean, centre = mean / n, centre / n
    for t in range(n):
        r[t], x[t] = changes[t] - mean, regressor[t] - centre
    spread = math.sqrt(dot(x, x) / n)
    if spread <= 1e-10 * abs(centre):
        spread = 0.0
    slope = dot(x, r) / (n * spread * spread) if spread else 0.0
    if reverting:
        slope = min(max(slope, -1.0), 0.0)
    for t in range(n):
        r[t] -= slope * x[t]
    size = math.sqrt(dot(r, r) / n)
    if size <= 1e-9 * math.sqrt(dot(changes, changes) / n):
        size = 0.0
    per_size, per_spread = 1 / size if size else 0.0, 1 / spread if spread else 0.0
    for t in range(n):
        r[t], x[t] = r[t] * per_size, x[t] * per_spread
    return mean, slope, size, centre, spread


@lean
def _backcast(r: Array) -> float:
    """The variance before the first day, as the arch package sets it."""
    total, weights, weight = 0.0, 0.0, 1.0
    for t in range(min(75, len(r))):
        total, weights, weight = total + weight * r[t] * r[t], weights + weight, 0.94 * weight
    return total / weights


@lean
def _climb(
    peaks: Array,
    known: int,
    student: bool,
    r: Array,
    x: Array,
    backcast: float,
    work: Array,
    space: Array,
    trials: Array,
) -> tuple[int, bool]:
    """Follow the known peaks to today's window, and search for more if there is reason to.

    The distinct peaks are left in order, the highest first. Returns their number, and whether
    Newton's method converged on the highest. ``trials`` is scratch, with a row for each attempt
    and one for the peaks' costs.
    """
    for row in range(known):
        for i in range(6):
            trials[row, i] = peaks[row, i]
    costs, found, converged, search = trials[-1], 0, False, known == 0
    for attempt in range(known + len(_STARTS)):
        point = trials[attempt]
        if attempt >= known:
            if not search:
                break
            point[0], point[1], point[5] = 0.0, 0.0, 1 / 6 if student else 0.0
            for i in range(3):
                point[2 + i] = _STARTS[attempt - known, i]
        value, fall, success = minimise(point, r, x, backcast, work, space)
        search |= not success or (attempt == 0 and fall > _SURPRISE)
        place, new = 0, math.isfinite(value)
        for other in range(found):
            new &= abs(value - costs[other]) > 1e-6
            place += costs[other] < value
        if new and place < len(peaks):
            found = min(found + 1, len(peaks))
            for row in range(found - 1, place - 1, -1):
                costs[row] = costs[row - 1] if row > place else value
                for i in range(6):
                    peaks[row, i] = peaks[row - 1, i] if row > place else point[i]
            converged = success if place == 0 else converged
    return found, converged


@lean
def _normal_scores(tail: float, work: Array, out: Array) -> None:
    """The errors on the scale of a Gaussian copula, up to a factor.

    For Student's t this is Wallace's approximation to the normal quantile of its probability.
    """
    e, h = work[ERRORS], work[VARIANCES]
    if tail == 0:
        for t in range(len(out)):
            out[t] = e[t] / math.sqrt(h[t])
    else:
        for t in range(len(out)):
            out[t] = math.copysign(
                math.sqrt(math.log(1 + e[t] * e[t] / (h[t] * (1 / tail - 2)))), e[t]
            )


@lean
def _correlate(scores: Array, out: Array) -> None:
    """Correlations about zero, the copula's mean. A series without noise has none."""
    for i in range(len(scores)):
        out[i, i] = math.sqrt(dot(scores[i], scores[i]))
        for j in range(i):
            sizes = out[i, i] * out[j, j]
            out[i, j] = out[j, i] = dot(scores[i], scores[j]) / sizes if sizes else 0.0
    for i in range(len(scores)):
        out[i, i] = 1.0


def refit(
    changes: Array,
    regressors: Array,
    origins: NDArray[np.intp],
    first: int,
    window: int,
    reverting: bool,
    clustering: bool,
    student: bool,
    fits: Array,
    correlations: Array,
) -> None:
    """Fit every series at each origin, on at most ``window`` changes from column ``first`` on.

    ``changes[s, t]`` leads from row t to the next, and ``regressors[s, t]`` is known on row t.
    With ``clustering``, the origins must come in unbroken runs that begin on a day of search.
    """
    series, longest = len(changes), min(window, changes.shape[1])
    memory = np.zeros((series, _PEAKS, 6)), np.zeros(series, np.int64), np.ones(series)
    room = np.empty((1 + series + WORK_ROWS) * longest + 8)
    room = room[-room.ctypes.data % 64 // 8 :]  # vectors are read fastest from a whole cache line
    scratch = room, np.empty(SPACE), np.empty((_PEAKS + len(_STARTS) + 1, 6))
    model = first, window, reverting, clustering, student
    _refit(changes, regressors, origins, *model, fits, correlations, *memory, *scratch)


@lean
def _refit(
    changes: Array,
    regressors: Array,
    origins: NDArray[np.intp],
    first: int,
    window: int,
    reverting: bool,
    clustering: bool,
    student: bool,
    fits: Array,
    correlations: Array,
    peaks: Array,
    known: NDArray[np.int64],
    units: Array,
    room: Array,
    space: Array,
    trials: Array,
) -> None:
    """The ``peaks``, their number and the variance that is their unit pass from day to day."""
    series = len(changes)
    rows = 1 + series + WORK_ROWS
    for k in range(len(origins)):
        origin = origins[k]
        n = min(origin - first, window)
        start, days = origin - n, room[: rows * n].reshape((rows, n))
        x, scores, work = days[0], days[1 : 1 + series], days[1 + series :]
        for s in range(series):
            fit, r = fits[k, s], scores[s]
            mean, slope, size, centre, spread = _regress(
                changes[s, start:origin], regressors[s, start:origin], reverting, r, x
            )
            fit[3] = fit[4] = fit[5] = 0.0
            fit[2] = fit[6] = variance = size * size
            fit[7] = -n * (math.log(2 * math.pi * variance) + 1) / 2 if size else np.nan
            fit[8] = size == 0
            if origin % SEARCH_EVERY == 0 or size == 0:
                known[s] = 0
            if clustering and size:
                for peak in range(known[s]):
                    peaks[s, peak, 2] *= units[s] / variance
                backcast, units[s] = _backcast(r), variance
                known[s], converged = _climb(
                    peaks[s], known[s], student, r, x, backcast, work, space, trials
                )
                best = peaks[s, 0]
                fit[7] = -cost(best, r, x, backcast, work) - n * math.log(size)
                mean += best[0] * size
                slope += best[1] * size / spread if spread else 0.0
                alpha, beta = best[3], (1 - best[3]) * best[4]
                error = work[ERRORS, -1]
                ahead = best[2] + alpha * error * error + beta * work[VARIANCES, -1]
                fit[2], fit[3], fit[4], fit[5] = best[2] * variance, alpha, beta, best[5]
                fit[6], fit[8] = ahead * variance, not converged
                _normal_scores(best[5], work, r)
            fit[0], fit[1] = mean - slope * centre, slope
        _correlate(scores, correlations[k])
