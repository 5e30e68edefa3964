"""What every simulation does first and last."""

import numpy as np
from numpy.typing import ArrayLike

from roughtail._arguments import Array, check_between, check_count
from roughtail.errors import InputError


def step_length(paths: int, steps: int, horizon: float = 1.0) -> float:
    """Check the size of a simulation, and return the length of its steps."""
    check_count("paths", paths)
    check_count("steps", steps)
    check_between("horizon", horizon, 0)
    return horizon / steps


def accumulate(increments: Array) -> Array:
    """Running sums from zero, of (paths, steps) or (paths, steps, series)."""
    paths, steps, *series = increments.shape
    out = np.zeros((paths, steps + 1, *series))
    np.cumsum(increments, axis=1, out=out[:, 1:])
    return out


def as_times(name: str, values: ArrayLike) -> Array:
    """One or more times from now, in any shape."""
    times = np.asarray(values, dtype=float)
    if not (times.size and np.isfinite(times).all() and times.min() >= 0):
        raise InputError(f"{name} must be one or more finite numbers of years, none below zero.")
    return times
