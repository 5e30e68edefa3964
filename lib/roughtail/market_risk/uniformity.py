"""Backtesting by u-values: where each outcome fell in its forecast, which should be uniform."""

import numpy as np
import pandas as pd
from scipy import stats

from roughtail._arguments import Array

#: The probabilities whose quantiles are watched for breaches, by the name of their column.
BREACH_LEVELS = {
    "br025": 0.025,
    "br05": 0.05,
    "br10": 0.1,
    "br90": 0.9,
    "br95": 0.95,
    "br975": 0.975,
}
_BINS = 10


def u_values(forecasts: Array, outcomes: Array) -> Array:
    """The share of the paths at or below each outcome.

    ``forecasts`` is (origins, paths, series) and ``outcomes`` is (origins, series).

    >>> u_values(np.array([[[1.0], [2.0], [3.0], [4.0]]]), np.array([[3.0]]))
    array([[0.75]])
    """
    # Quoted yields tie, and rounding error must not decide on which side.
    slack = 1e-9 * np.abs(outcomes).max(axis=0)
    return np.asarray((forecasts <= (outcomes + slack)[:, None]).mean(axis=1))


def histogram(u: Array) -> Array:
    """The heights of ten equal bars for each column of u-values: all 1 if they are uniform."""
    bins = np.minimum((u * _BINS + 1e-9).astype(int), _BINS - 1)
    return np.asarray((bins[..., None] == np.arange(_BINS)).mean(axis=0) * _BINS)


def uniformity(u: pd.DataFrame) -> pd.DataFrame:
    """How far each column of u-values is from uniform.

    Returns
    -------
    DataFrame
        A row for each column. ``ks`` and ``p_value`` are the Kolmogorov–Smirnov test's. ``diff``
        is the bars' mean distance from 1, and ``range`` and ``std`` are their spread. ``br05`` and
        the like are the distances between a quantile's breach rate and the rate that it promises.
    """
    values, count = np.sort(u.to_numpy(), axis=0), len(u)
    gaps = np.arange(1, count + 1)[:, None] / count - values
    ks = np.maximum(gaps, 1 / count - gaps).max(axis=0)
    bars = histogram(values)
    # Beyond this the p-value is under 1e-10, and the exact formula is slow.
    far = count * ks**2 > 12
    p_value = np.zeros(len(ks))
    p_value[~far] = stats.kstwo.sf(ks[~far], count)
    columns = {
        "ks": ks,
        "p_value": p_value,
        "diff": np.abs(bars - 1).mean(axis=1),
        "range": np.ptp(bars, axis=1),
        "std": bars.std(axis=1),
    }
    for name, level in BREACH_LEVELS.items():
        breaches = values < level if level < 0.5 else values > level
        columns[name] = np.abs(breaches.mean(axis=0) - min(level, 1 - level))
    return pd.DataFrame(columns, index=u.columns)


def backtest_table(u: pd.DataFrame, length: int) -> pd.DataFrame:
    """The :func:`uniformity` of the whole, as period 0, and of each run of ``length`` rows.

    A last run of under half that length joins the one before.
    """
    starts = length * np.arange(max(round(len(u) / length), 1))
    ends = [*starts[1:], len(u)]
    periods = [u, *(u.iloc[start:end] for start, end in zip(starts, ends, strict=True))]
    tables = [uniformity(part).assign(start=part.index[0], end=part.index[-1]) for part in periods]
    return pd.concat(dict(enumerate(tables)), names=["period"])


def backtest_summary(table: pd.DataFrame) -> tuple[float, float]:
    """The summed breach-rate errors, and the p-value, of a :func:`backtest_table`.

    Each score's median over the periods is averaged over the horizons, and then the median is
    taken over the series.
    """
    medians = table[["p_value", *BREACH_LEVELS]].groupby(["days", "series"], sort=False).median()
    scores = medians.groupby("series", sort=False).mean().median()
    return float(scores[list(BREACH_LEVELS)].sum()), float(scores["p_value"])
