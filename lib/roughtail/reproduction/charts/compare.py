"""How the tests notice a change in a chart, and not the rounding of another processor."""

import io
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from roughtail.reproduction.charts.chart import MIME
from roughtail.reproduction.charts.marks import Spec

#: As a share of a number. The tables hold five digits, so the last may differ.
TOLERANCE = 5e-4


def specs(outputs: Sequence[Mapping[str, Any]]) -> list[Spec]:
    """The charts among a cell's outputs."""
    return [output["data"][MIME] for output in outputs if MIME in output.get("data", {})]


def differences(stored: Spec, new: Spec) -> Iterator[str]:
    """What has changed, in words. The layout, text and whole numbers must be the same."""
    was, now = (spec | {"datasets": sorted(spec["datasets"])} for spec in (stored, new))
    if was != now:
        yield "its layout or controls"
        return
    for name in stored["datasets"]:
        before, after = (pd.read_csv(io.StringIO(s["datasets"][name])) for s in (stored, new))
        if list(before) != list(after) or len(before) != len(after):
            yield f"the shape of the table {name}"
            continue
        changed = [column for column in before if not _close(before[column], after[column])]
        yield from (f"the column {column} of the table {name}" for column in changed)


def _close(before: pd.Series, after: pd.Series) -> bool:
    if {before.dtype.kind, after.dtype.kind} not in ({"f"}, {"f", "i"}):
        return bool(before.equals(after))
    near_zero = 1e-7 * np.nan_to_num(before.abs().max())
    return bool(np.allclose(after, before, rtol=TOLERANCE, atol=near_zero, equal_nan=True))
