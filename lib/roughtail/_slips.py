"""Inputs that a method could take without complaint, and would answer wrongly.

What cannot be meant is refused. What is only unlikely raises a doubt, on a rule strict enough for
sound data to pass in silence. No rule reads more than a few paths, so that loops stay fast.
"""

from __future__ import annotations

import re
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from roughtail._arguments import Array, as_paths, as_series, check_between
from roughtail._doubts import doubt
from roughtail._lazy import pd
from roughtail.errors import InputError

_ISO_DATE = re.compile(r"\d{4}-\d\d(-\d\d.*)?")
_TIME_NAME = re.compile(r"(time|step|date|day|week|month)s?|t", re.I)
# Fewer values than this say nothing of a series' memory.
_LEAST_VALUES = 30


def passed_on(given: Any) -> Any:
    """What one of the library's results holds for the next function: its data, or its model."""
    return given._passed_on() if hasattr(type(given), "_passed_on") else given


def unwrap_fields(model: object, *names: str) -> None:
    """Let these fields of a frozen dataclass be given as a `Fit`."""
    for name in names:
        object.__setattr__(model, name, passed_on(getattr(model, name)))


# Levels given the wrong way round


def check_significance(level: float) -> None:
    check_between("level", level, 0, 1)
    if level > 0.5:
        raise InputError(
            f"`level={level:g}` is too high. It is the probability of rejecting a correct model, "
            f"such as 0.01. For {100 * level:g}% confidence, use `level={1 - level:.12g}`."
        )


def low_level(level: float) -> str:
    """What to say of a tail's probability that was given for the level of a risk measure."""
    return (
        f"The level is {level:g}, so the tail holds most outcomes. For the worst "
        f"{100 * level:g}%, use `level={1 - level:.15g}`."
    )


def check_tail_level(levels: ArrayLike, least: float = 0.5) -> None:
    """A grid of levels may start low, so the highest is judged."""
    if np.size(levels) and (highest := float(np.max(levels))) < least:
        doubt(low_level(highest))


def check_confidence(confidence: float) -> None:
    check_between("confidence", confidence, 0, 1)
    if confidence < 0.5:
        doubt(
            f"`confidence={confidence:g}` misses the truth more often than not. For a significance "
            f"level of {100 * confidence:g}%, use `confidence={1 - confidence:.12g}`."
        )


# Dates out of order, and transposed frames


def dates_of(labels: pd.Index) -> pd.DatetimeIndex | None:
    """The labels as dates, if they are dates, periods, or text such as 2024-01-31."""
    if isinstance(labels, pd.DatetimeIndex):
        return labels
    if isinstance(labels, pd.PeriodIndex):
        return labels.to_timestamp()
    kind = labels.inferred_type if len(labels) else None
    if kind in ("date", "datetime") or (kind == "string" and _ISO_DATE.fullmatch(str(labels[0]))):
        dates = pd.to_datetime(labels, format="ISO8601", errors="coerce", utc=True)
        return None if dates.hasnans else dates
    return None


def out_of_order(values: object, axis: int = 0) -> bool:
    """Whether a series or a frame has dates along this axis, and they do not rise."""
    if not isinstance(values, pd.Series | pd.DataFrame):
        return False
    dates = dates_of(values.axes[axis])
    return dates is not None and not dates.is_monotonic_increasing


def check_order(values: object, axis: int = 0) -> None:
    """Only a doubt, since a resampled or reversed series keeps its dates."""
    if out_of_order(values, axis):
        across = "axis=1" if axis and isinstance(values, pd.DataFrame) else ""
        doubt(
            "The dates do not rise, and the values are taken in the order given. Sort them with "
            f"`.sort_index({across})`, or pass `.to_numpy()` if that order is meant."
        )


def check_time_down(name: str, values: object) -> None:
    """For a table with a row for each day, and a column for each series."""
    if (
        isinstance(values, pd.DataFrame)
        and dates_of(values.columns) is not None
        and dates_of(values.index) is None
        # Contracts are named by their expiry, but are fewer than the days.
        and values.shape[1] > values.shape[0]
    ):
        raise InputError(
            f"{name}: the dates run across the columns, and here each row is a day. Transpose the "
            "frame with `.T`."
        )


def check_time_across(name: str, values: object) -> None:
    """For one series, or a table with a row for each path."""
    if isinstance(values, pd.DataFrame) and runs_down(values):
        raise InputError(
            f"{name}: time runs down the frame's index, and here each row is a path. Transpose it "
            "with `.T`, or choose one column. If each row is a path, pass `.to_numpy()`."
        )
    check_order(values, -1)


def runs_down(frame: pd.DataFrame) -> bool:
    """Whether the index is time within a path. It may also label each path by its start."""
    dates = dates_of(frame.index)
    if len(frame) < 2 or _is_time(frame.columns) or not _is_time(frame.index):
        return False
    if frame.shape[1] < 2:
        return True
    x = frame.to_numpy()
    if _constant(x[0]) != _constant(x[:, 0]):  # paths often share their start
        return _constant(x[0])
    yearly = dates is not None and abs(dates[1:] - dates[:-1]).min().days >= 360
    # Windows of one series overlap, or each starts where the last one ends.
    later = np.flatnonzero(x[1:-1, 0] == x[0, 1])[:20] + 1
    within = np.flatnonzero(x[0, 1:] == x[1, 0])[:20] + 1
    return not (
        (yearly and x.shape[1] >= 12)
        or any((x[k:, 0] == x[:-k, 1]).all() for k in later)
        or any((x[1:, 0] == x[:-1, k]).all() for k in within)
    )


def _is_time(labels: pd.Index) -> bool:
    return dates_of(labels) is not None or bool(_TIME_NAME.fullmatch(str(labels.name)))


def _constant(values: Array) -> bool:
    return bool((values == values[0]).all())


def check_start(name: str, paths: Array) -> None:
    """Without labels, a start that all paths share is the one sign of which way time runs."""
    if min(paths.shape[:2]) > 2 and _constant(paths[0]) and not _constant(paths[:, 0]):
        doubt(
            f"{name}: the first row is constant, as if it were the start of a path in each column. "
            "Here each row is a path, so you may need `.T`."
        )


def as_rows_of_paths(name: str, values: ArrayLike) -> Array:
    """`as_paths`, for paths as a user gives them."""
    values = passed_on(values)
    check_time_across(name, values)
    return as_paths(name, values)


# Returns for levels, and levels for returns


def memory(values: Array) -> float:
    """The correlation of a value with the next along the last axis. NaN if there is none."""
    before, after = values[..., :-1].ravel(), values[..., 1:].ravel()
    both = ~np.isnan(before + after)
    if both.sum() < _LEAST_VALUES:
        return np.nan
    before, after = before[both] - before[both].mean(), after[both] - after[both].mean()
    spread = float(np.sqrt(before @ before) * np.sqrt(after @ after))
    return float(before @ after) / spread if spread else np.nan


def differenced_again(levels: Array) -> bool:
    """Differencing a series without memory gives an autocorrelation of -1/2."""
    return memory(levels) < 0.4 and memory(np.diff(levels)) < -0.3


def looks_like_returns(values: Array, centre: float = 0.0) -> bool:
    """Small, on both sides of the centre, and without memory."""
    present = values[~np.isnan(values)]
    if (offset := abs(float(present.mean()) - centre)) >= 0.05:
        return False
    return 2 * offset < float(present.std()) < 0.1 and memory(values) < 0.2


def check_not_levels(returns: Array) -> None:
    """Of one series. A return above 50% that barely changes from step to step is no return."""
    first = returns[:250]
    if len(first) < 5 or not first.min() > 0 or (size := np.median(first)) < 0.5:
        return
    if 0 < np.median(np.abs(np.diff(first))) < size / 5:
        doubt(
            "The returns look like prices, or like 1 + return: they are large and positive, and "
            "change little. If so, the result is wrong. Pass each step's return, with 5% as 0.05."
        )


def as_level_series(name: str, values: ArrayLike, least: int, gaps: bool = False) -> Array:
    """`as_series`, for a level in order of time, such as log-volatility."""
    values = passed_on(values)
    series = as_series(name, values, least, gaps)
    check_order(values)
    if looks_like_returns(series):
        doubt(
            "The series looks like returns: it is small, centred on zero and without memory. If "
            "so, the result is wrong. Pass a level, such as the logarithm of each day's volatility."
        )
    return series


def as_return_series(name: str, values: ArrayLike, least: int, ordered: bool = True) -> Array:
    """`as_series`, for returns. Their order counts if they are ``ordered``."""
    values = passed_on(values)
    series = as_series(name, values, least)
    if ordered:
        check_order(values)
    check_not_levels(series)
    return series
