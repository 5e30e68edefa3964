"""From a file or a frame to a daily measure of volatility."""

from typing import Any

import pandas as pd

from roughtail.analyses._keywords import Settings
from roughtail.analyses._reading import chosen_period, spelling
from roughtail.analyses._values import about_values, like_returns
from roughtail.errors import InputError
from roughtail.io import DatedData
from roughtail.io.series._prices import read_measure, read_ohlc
from roughtail.io.tables._frames import Frame
from roughtail.io.tables._words import quote


def read_daily(source: str | Frame, settings: Settings) -> DatedData[Any]:
    """One series, or for ohlc a frame of the four prices."""
    read: DatedData[Any]
    if settings.kind == "ohlc":
        read = read_ohlc(source, settings.column, **spelling(settings))
    elif isinstance(settings.column, list):
        raise InputError(f"A {settings.kind} is one `column`. Only `kind='ohlc'` takes several.")
    else:
        read = read_measure(source, settings.column, **spelling(settings))
    if read.frequency != "daily":
        raise InputError(
            f"{source} is {read.frequency}, and H needs daily data. Give a daily file."
        )
    return chosen_period(source, read, settings)


def doubts_of(data: pd.Series | pd.DataFrame, kind: str) -> list[str]:
    """Warnings on the values. Returns are refused where no measure of that kind is negative."""
    series = data.iloc[:, 3] if isinstance(data, pd.DataFrame) else data
    if like_returns(series):
        message = (
            f"{quote(series.name)} looks like returns, since it has no autocorrelation from day to "
            f"day and is centred on {'1' if series.min() > 0 else 'zero'}. H is measured on "
            "volatility: give each day's realized variance, or its open, high, low and close "
            "prices."
        )
        if kind != "log-volatility" and (series < 0).mean() > 0.25:
            raise InputError(message)
        return [message]
    if kind == "log-volatility":
        return about_values(series, "returns")  # it has a scale of its own, and any sign
    # The other days are left out, with a warning of their own.
    return about_values(series[series > 0], "prices")
