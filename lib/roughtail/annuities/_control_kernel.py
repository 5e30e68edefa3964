"""The loops of a risk-control index, compiled.

Each loop runs over slices from zero, which lets the compiler use vector instructions.
"""

import numpy as np
from numpy.typing import NDArray

from roughtail._arguments import Array
from roughtail._compiled import recursion, regrouped


@regrouped
def running_squares(logs: Array, sums: Array) -> None:
    """Set ``sums[p, t]`` to the sum of the first t squares of ``logs[p]``."""
    for path in range(len(logs)):
        source, target, total = logs[path], sums[path, 1:], 0.0
        sums[path, 0] = 0.0
        for t in range(len(source)):
            total += source[t] * source[t]
            target[t] = total


@recursion
def _raise_to_average(variance: Array, logs: Array, decay: float, average: float) -> None:
    for k in range(len(variance)):
        average = (1 - decay) * logs[k] ** 2 + decay * average
        variance[k] = max(variance[k], average)


@regrouped
def inverse_volatility(
    logs: Array, sums: Array, windows: NDArray[np.int64], decays: Array, first: int, out: Array
) -> None:
    """Set ``out[p, k]`` to one over the largest daily estimate after ``first + k`` days."""
    for path in range(len(logs)):
        variance, ends = out[path], sums[path, first:]
        variance[:] = 0.0
        for window in windows:
            starts, share = sums[path, first - window :], 1 / window
            for k in range(len(variance)):
                variance[k] = max(variance[k], (ends[k] - starts[k]) * share)
        for decay in decays:
            variance[0] = max(variance[0], ends[0] / first)
            _raise_to_average(variance[1:], logs[path, first:], decay, ends[0] / first)
        for k in range(len(variance)):
            variance[k] = 1 / np.sqrt(variance[k])


@regrouped
def _index_return(inverse: float, risky: float, cash: float, terms: tuple[float, ...]) -> float:
    target, low, high, funded, fee = terms
    exposure = min(max(target * inverse, low), high)
    return max(exposure * (risky - cash) + funded * cash - fee, -1.0)


@regrouped
def index_returns(
    inverse: Array, returns: Array, cash: Array, terms: tuple[float, ...], lag: int, out: Array
) -> None:
    """Fill ``out`` with the last daily returns. ``cash`` has a row for each path, or just one."""
    days = out.shape[1]
    for path in range(len(out)):
        known, risky = inverse[path, -days - lag :], returns[path, -days:]
        safe, result = cash[path % len(cash), -days:], out[path]
        for t in range(days):
            result[t] = _index_return(known[t], risky[t], safe[t], terms)


@regrouped
def period_returns(
    inverse: Array,
    returns: Array,
    cash: Array,
    terms: tuple[float, ...],
    lag: int,
    period: int,
    out: Array,
) -> None:
    """The same, compounded over the last periods without being stored."""
    for path in range(len(out)):
        for k in range(out.shape[1]):
            left = (out.shape[1] - k) * period
            known, risky = inverse[path, -left - lag :], returns[path, -left:]
            safe, growth = cash[path % len(cash), -left:], 1.0
            for t in range(period):
                growth *= 1 + _index_return(known[t], risky[t], safe[t], terms)
            out[path, k] = growth - 1
