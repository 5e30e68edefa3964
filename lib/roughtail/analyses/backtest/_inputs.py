"""From a file or a frame to levels without holes, saying what was done on the way."""

import re
from dataclasses import dataclass

import numpy as np
import pandas as pd

from roughtail.analyses._keywords import Settings
from roughtail.analyses._reading import chosen_period, spelling
from roughtail.analyses._values import Holds, about_values
from roughtail.analyses.backtest._forecast_columns import (
    named_forecasts,
    the_one_series,
    without_forecasts,
)
from roughtail.analyses.backtest._own_inputs import OwnForecasts, own_forecasts
from roughtail.errors import InputError
from roughtail.io.series._dated import Dated
from roughtail.io.series._reader import closes, frame_of, read_dated, unused
from roughtail.io.tables._frames import Frame
from roughtail.io.tables._words import counted, key, listed, quote, restated

MOST_SERIES, MOST_DAYS = 50, 100_000
# A column that lacks more than this share of the dates would take them from all the others.
_SPARSE = 0.1
_LONGEST_CLOSURE = 7  # calendar days, as in September 2001
_TENOR = re.compile(r"(\d+(?:[.,]\d+)?)[ _-]*(w|wk|week|m|mo|mth|month|y|yr|year|j|jahre?)s?\b")
_HOLDS: dict[str, Holds] = {"log": "prices", "absolute": "levels", "given": "returns"}
_PER_YEAR = {"w": 52, "m": 12, "y": 1, "j": 1}


@dataclass(frozen=True)
class History:
    levels: pd.DataFrame
    notes: list[str]
    warnings: list[str]
    own: OwnForecasts | None


def read_history(source: str | Frame, settings: Settings) -> History:
    dated = read_dated(source, **spelling(settings), daily=True)
    forecasts = named_forecasts(dated, settings)
    chosen, notes = _columns(dated, settings.columns, [*forecasts.values()])
    warnings: list[str] = []
    if forecasts:
        chosen = [the_one_series(dated, chosen, forecasts, settings, notes)]
    else:
        chosen = without_forecasts(dated, chosen, settings, warnings)
    if len(chosen) > MOST_SERIES:
        raise InputError(
            f"{source} has {len(chosen):,} series, and the limit is {MOST_SERIES}. Choose some "
            "with `columns`."
        )
    read = chosen_period(source, frame_of(dated, [*chosen, *forecasts.values()], notes), settings)
    notes, own = list(read.notes), None
    if read.frequency != "daily":
        warnings.append(f"The dates are {read.frequency}. Below, a day means one row of the file.")
    with restated(source):
        levels = _complete(read.data.iloc[:, : len(chosen)], bool(settings.columns), warnings)
        warnings += about_values(levels, _HOLDS[settings.returns])
        if settings.returns == "log":
            levels = _logarithms(levels)
        elif settings.returns == "absolute":
            _suggest_logarithms(levels, warnings)
        levels = _summed(levels) if settings.returns == "given" else _without_gaps(levels, warnings)
        if forecasts:
            written = {keyword: read.data.iloc[:, k] for k, keyword in enumerate(forecasts, 1)}
            own = own_forecasts(levels.iloc[:, 0], written, settings, notes, warnings)
    return History(levels, notes, warnings, own)


def maturities(names: list[str], given: str | None) -> list[float]:
    """In years, from ``given`` or else from names such as 3 Mo, 10y and DGS10."""
    words = names if given is None else given.split(",")
    found = []
    for word in words:
        text = word.strip().lower()
        bare = re.fullmatch(r"(?:dgs|sveny)?(\d*\.?\d+)", text)
        if tenor := _TENOR.search(text):
            found.append(float(tenor[1].replace(",", ".")) / _PER_YEAR[tenor[2][0]])
        elif bare and (given or not text[0].isdigit()):  # a bare heading could be in months
            found.append(float(bare[1]))
        else:
            raise InputError(
                f"This model is for a yield curve, and {quote(word)} is not a maturity. Give one "
                "for each series, as in `maturities='3m,2y,10y'`."
            )
    if len(found) != len(names):
        raise InputError(
            f"`maturities` lists {len(found)}, for the series {listed(names)}. Give one for each."
        )
    return found


def _columns(
    dated: Dated, wanted: list[str] | None, forecasts: list[int]
) -> tuple[list[int], list[str]]:
    table = dated.table
    if wanted:
        # A name may hold a comma itself.
        whole = {table.column_name(j).casefold() for j in dated.columns}
        parts = [p for w in wanted for p in ([w] if w.casefold() in whole else w.split(","))]
        parts = [part.strip() for part in parts if part.strip()] or wanted
        return list(dict.fromkeys(table.find(part, dated.columns) for part in parts)), []
    if found := closes(dated):
        return found, unused(dated, found + forecasts, "others with `columns`")
    blank = np.flatnonzero(np.isnan(table.values).all(axis=0))
    empty = [table.header[j] for j in blank if table.header[j] and j not in dated.columns]
    return dated.columns, [f"Empty columns, not used: {listed(empty, 6)}."] if empty else []


def _complete(frame: pd.DataFrame, named: bool, warnings: list[str]) -> pd.DataFrame:
    """The series that move, on the dates that all of them have."""
    if len(frame) > MOST_DAYS:
        raise InputError(f"the limit is {MOST_DAYS:,} days. Choose fewer with `start`.")
    if frame.columns.has_duplicates:
        twice = frame.columns[frame.columns.duplicated()][0]
        raise InputError(f"two columns are named {quote(twice)}. Rename one.")
    if len(frame) > 2 and (constant := frame.nunique() < 2).any():
        names = listed(list(frame.columns[constant]))
        if constant.all():
            raise InputError(
                f"{names} never changes, so it has no risk to forecast. Choose another series "
                "with `columns`."
            )
        warnings.append(f"Left out {int(constant.sum())} constant or empty series: {names}.")
        frame = frame.loc[:, ~constant]
    missing = frame.isna().sum()
    sparse = missing > missing.min() + _SPARSE * len(frame)
    if sparse.any() and not named:
        lacks = ", ".join(f"{quote(name)} lacks {n:,}" for name, n in missing[sparse].items())
        warnings.append(
            f"Left out {int(sparse.sum())} series with many dates missing: {lacks} of "
            f"{len(frame):,}. To test one, name it in `columns`."
        )
        frame = frame.loc[:, ~sparse]
    holes = frame.isna().any(axis=1)
    if holes.any():
        names = listed(list(frame.columns[frame.isna().any()]), 6)
        if holes.all():
            raise InputError(f"no date has a value for each of {names}. Choose fewer `columns`.")
        warnings.append(
            f"Dropped {counted(int(holes.sum()), 'date')} with a value missing in {names}, the "
            f"first {holes.idxmax():%Y-%m-%d}."
        )
    return frame[~holes]


def _logarithms(levels: pd.DataFrame) -> pd.DataFrame:
    if len(bad := np.argwhere(levels.to_numpy() <= 0)):
        row, column = bad[0]
        more = f", the first of {len(bad):,} such values" if len(bad) > 1 else ""
        raise InputError(
            f"{quote(levels.columns[column])} is {levels.iat[row, column]:g} on "
            f"{levels.index[row]:%Y-%m-%d}{more}, and only a positive value has a logarithm. Use "
            "`returns='absolute'`, or leave that day out with `start` or `end`. If it stands for "
            "a missing value, leave its cell empty."
        )
    return np.log(levels)


def _summed(changes: pd.DataFrame) -> pd.DataFrame:
    """The running total, from zero on the working day before the first."""
    days = changes.index.insert(0, changes.index[0] - pd.offsets.BDay())
    return changes.reindex(days, fill_value=0.0).cumsum()


def _suggest_logarithms(levels: pd.DataFrame, warnings: list[str]) -> None:
    for name, values in levels.items():
        priced = re.search(r"\b(close|price|last|nav|portfolio)\b", key(name))
        if priced and values.max() > 2 * values.min() > 0:
            warnings.append(
                f"{quote(name)} looks like a price, and ranges from {values.min():,.4g} to "
                f"{values.max():,.6g}. `returns='log'` may suit it better than absolute changes."
            )
            return


def _without_gaps(levels: pd.DataFrame, warnings: list[str]) -> pd.DataFrame:
    """Take out each change across a gap, which is no day's change, and shift the later levels."""
    waits = levels.index.to_series().diff().dt.days
    gaps = waits > max(_LONGEST_CLOSURE, 2.5 * waits.median()) if len(levels) > 1 else waits > 0
    if not gaps.any():
        return levels
    end = waits.idxmax()
    warnings.append(
        f"Left out the change across {counted(int(gaps.sum()), 'gap')} in the dates. The longest "
        f"is from {end - pd.Timedelta(days=waits.max()):%Y-%m-%d} to {end:%Y-%m-%d}."
    )
    return (levels - levels.diff().where(gaps, 0.0, axis=0).cumsum())[~gaps]
