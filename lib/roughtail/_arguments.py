"""Types and argument checks shared by the whole library."""

import math
from collections.abc import Collection
from numbers import Integral
from typing import TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from roughtail.errors import InputError

Array: TypeAlias = NDArray[np.float64]
Seed: TypeAlias = int | np.random.SeedSequence | np.random.Generator | None


def check_count(name: str, value: int, least: int = 1) -> None:
    if not isinstance(value, Integral) or value < least:
        raise InputError(f"{name} must be a whole number, at least {least}; got {value!r}.")


def check_between(
    name: str, value: float, low: float = -math.inf, high: float = math.inf, closed: bool = False
) -> None:
    """Require a finite number between two bounds, which ``closed`` includes."""
    inside = low <= value <= high if closed else low < value < high
    if not (inside and math.isfinite(value)):
        left = "[" if closed and math.isfinite(low) else "("
        right = "]" if closed and math.isfinite(high) else ")"
        raise InputError(f"{name} must lie in {left}{low:g}, {high:g}{right}; got {value}.")


def check_choice(name: str, value: str, choices: Collection[str]) -> None:
    if value not in choices:
        raise InputError(f"Unknown {name} {value!r}. Choose from: {', '.join(choices)}.")


def as_numbers(name: str, values: ArrayLike, layout: str) -> Array:
    """An array of floats. ``layout`` ends the message for text or for ragged rows."""
    try:
        return np.asarray(values, dtype=float)
    except (TypeError, ValueError):
        raise InputError(f"{name} must hold numbers, {layout}.") from None


def as_series(name: str, values: ArrayLike, least: int, gaps: bool = False) -> Array:
    """One series that varies and is long enough to fit a model to. ``gaps`` allows NaN."""
    series = np.asarray(values, dtype=float)
    if series.ndim != 1:
        raise InputError(f"{name} must be one series; got an array of shape {series.shape}.")
    present = series[~np.isnan(series)] if gaps else series
    if len(present) < least:
        raise InputError(f"{name} has {len(present)} values; at least {least} are needed.")
    bad = np.flatnonzero(np.isinf(series) if gaps else ~np.isfinite(series))
    if len(bad):
        raise InputError(
            f"{name} has {len(bad)} missing or infinite values, the first at position {bad[0]}. "
            "Drop or fill them."
        )
    if np.ptp(present) == 0:
        raise InputError(f"{name} is constant, so there is nothing to estimate.")
    return series


def as_paths(name: str, values: ArrayLike) -> Array:
    """Finite paths, with shape (paths, points, channels)."""
    paths = as_numbers(name, values, "and every path the same number")
    if paths.ndim not in (2, 3) or 0 in paths.shape:
        raise InputError(
            f"{name} must have shape (paths, points) or (paths, points, channels); got "
            f"{paths.shape}. For a single path x, pass [x]."
        )
    if not np.isfinite(paths).all():
        path, point = np.argwhere(~np.isfinite(paths))[0][:2] + 1
        raise InputError(
            f"{name}: path {path} has a missing or infinite value at point {point}. "
            "Fill it, or drop the path."
        )
    return paths[:, :, None] if paths.ndim == 2 else paths
