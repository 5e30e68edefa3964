"""Paths that hold each step's return, as an index that starts at 1."""

from dataclasses import replace

import numpy as np
import pandas as pd

from roughtail.errors import InputError
from roughtail.io.scenarios._layouts import Arranged
from roughtail.io.series._steps import Axis

VALUES = ("levels", "returns", "growth")
_WHAT = {"returns": "simple returns", "growth": "growth factors, 1 + return"}


def with_start(paths: Arranged, values: str) -> Arranged:
    """Returns in order of time, with a first point at time 0 at which nothing has moved."""
    first, axis, still = paths.values[:, 0], paths.axis, float(values == "growth")
    points = paths.values.shape[1]
    marks_start = (
        np.isnan(first).all()
        or (axis is not None and not axis.dated and axis.points[0] == 0 and points % 12 != 0)
        or ((first == first[0]).all() and (first[0] == still or points % 12 == 1))
    )
    steps = paths.values[:, 1:] if marks_start else paths.values
    how = "The first point only marks the start" if marks_start else "A starting point was added"
    return replace(
        paths,
        values=np.column_stack([np.full(len(steps), still), steps]),
        axis=axis if marks_start or axis is None else _one_step_earlier(axis),
        place=lambda i, k: paths.place(i, max(k - (not marks_start), 0)),
        notes=[*paths.notes, f"The values are {_WHAT[values]}, compounded from 1. {how}."],
    )


def _one_step_earlier(axis: Axis) -> Axis | None:
    if len(axis.points) < 2:
        return None
    step = np.sort(np.diff(axis.points))[(len(axis.points) - 1) // 2]
    start = axis.points[0] - step
    if axis.dated and 27 <= step / np.timedelta64(1, "D") <= 32:
        start = (pd.Timestamp(axis.points[0]) - pd.DateOffset(months=1)).to_datetime64()
    return Axis(np.insert(axis.points, 0, start), axis.name)


def compounded(name: str, paths: Arranged, values: str) -> Arranged:
    """The levels of complete paths from :func:`with_start`."""
    factors = paths.values + (values == "returns")
    usual = float(np.median(factors[:1000, 1:])) if factors.shape[1] > 1 else 1.0
    if factors.min() <= 0 and not (values == "growth" and abs(usual) < 0.05):
        i, k = np.unravel_index((factors <= 0).argmax(), factors.shape)
        raise InputError(
            f"{paths.place(int(i), int(k))}: {paths.values[i, k]:g} would be a loss of everything, "
            "or more. If the values are percentages, divide them by 100."
        )
    if not 0.5 < usual < 1.5:
        size = usual - (values == "returns")
        other = "returns" if abs(size) < 0.5 else "growth" if abs(size - 1) < 0.5 else "levels"
        raise InputError(
            f"{name}: the values are about {size:.3g}, which is implausible for {_WHAT[values]}. "
            f"Pass `values='{other}'`, or divide percentages by 100."
        )
    with np.errstate(over="ignore"):
        levels = np.cumprod(factors, axis=1, out=factors)
    if not np.isfinite(levels[:, -1]).all():
        raise InputError(f"{name}: compounding the values overflows. Pass `values='levels'`.")
    return replace(paths, values=levels)
