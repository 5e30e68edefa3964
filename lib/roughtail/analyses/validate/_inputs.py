"""From a validator's two inputs to two samples of one-year paths on the same grid."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from roughtail._arguments import Array
from roughtail.analyses._keywords import Settings
from roughtail.analyses._values import Holds, about_values
from roughtail.analyses.validate._sources import Read, Source, read_history, read_scenarios
from roughtail.errors import InputError
from roughtail.io import DatedData, PathData
from roughtail.io.tables._words import counted, quote, restated, reworded
from roughtail.signatures import represent
from roughtail.signatures.representations import LEAST_DAYS_A_MONTH
from roughtail.validation import yearly_paths, yearly_realized_volatility

_NOT_LOGS = "Use `representation='path'` for values that can be zero or negative."
# The reader knows one input and one variable, and its keywords here belong to another.
_OF_HISTORY = {"`layout": "`history_layout", "`steps_per_year": "`history_steps_per_year"}
_OF_SCENARIOS = {"`column": "`scenario_column", "`sheet": "`scenario_sheet"}
_OF_VALUES = {"`values": "`scenario_values"}
_OF_SEVERAL = {
    "Leave out `column`.": "Add a column that names each row's variable, or head the columns "
    "like Equity_0, Equity_1.",
    "Choose one with `column`": "Choose with `column`",
    "`column`": "`columns`",
}
_MOST_REAL_YEARS = 500  # a longer history was simulated, and holds no typing errors


@dataclass(frozen=True)
class Sample:
    """Monthly values, or monthly realized volatilities, and how they were come by.

    ``paths`` has a third dimension if there are several variables. ``not_positive`` describes the
    first value that has no logarithm, if there is one. ``volatility`` holds the same paths'
    realized volatilities, where they have monthly values that came from daily prices.
    """

    name: str
    paths: Array
    notes: tuple[str, ...]
    not_positive: str | None = None
    doubts: tuple[str, ...] = ()
    volatility: Array | None = None


class Samples(NamedTuple):
    """The two samples, the representation to compare them in, and the variables if several."""

    history: Sample
    scenarios: Sample
    representation: str
    variables: list[str]


def load(past: Source, generated: Source, settings: Settings, with_volatility: bool) -> Samples:
    """``with_volatility`` adds realized volatility to each sample that allows it."""
    several = _OF_SEVERAL if settings.columns else {}
    with restated(words=(words := several | _OF_HISTORY)):
        name, reads, variables = read_history(past, settings)
        history = _sample(name, reads, variables, settings, 1, with_volatility, words)
    history = replace(history, doubts=(*history.doubts, *_about_years(reads, settings)))
    with_volatility = history.volatility is not None
    sheets = {"`sheet`": "`sheets`"} if settings.columns and not settings.scenario_sheet else {}
    with restated(words=(words := several | sheets | _OF_SCENARIOS | _OF_VALUES)):
        name, reads = read_scenarios(generated, variables, settings)
        scenarios = _sample(name, reads, variables, settings, settings.year, with_volatility, words)
    if history.paths.shape[1] != scenarios.paths.shape[1]:
        short, long = sorted([history, scenarios], key=lambda sample: sample.paths.shape[1])
        returns = short is scenarios and settings.scenario_values is None
        raise InputError(
            f"{short.name}: the paths have {short.paths.shape[1]} points, and those of "
            f"{long.name} have {long.paths.shape[1]}. Lengths must be equal: a year is 13 points, "
            "the starting value at time 0 and 12 month ends."
            + " For returns, pass `scenario_values='returns'`, or for 1 + return "
            "`scenario_values='growth'`." * returns
        )
    fault = history.not_positive or scenarios.not_positive
    logs = positive_variables(history.paths, scenarios.paths).any()
    representation = settings.representation or ("log" if logs else "path")
    if fault and settings.representation not in (None, "path"):
        raise InputError(f"{fault}, and {representation} takes logarithms. {_NOT_LOGS}")
    return Samples(history, scenarios, representation, variables)


def positive_variables(history: Array, scenarios: Array) -> np.ndarray:
    """For each variable, whether it has a logarithm throughout both samples."""
    return np.minimum(*(np.atleast_3d(x).min(axis=(0, 1)) for x in (history, scenarios))) > 0


def _sample(
    name: str,
    reads: list[Read],
    variables: list[str],
    settings: Settings,
    year: int,
    with_volatility: bool,
    words: Mapping[str, str],
) -> Sample:
    names = [f"{name}, {quote(variable)}" for variable in variables] or [name]

    def cut(volatility: bool) -> Sample:
        parts = [
            _from_series(own, read, settings, volatility)
            if isinstance(read, DatedData)
            else _from_table(own, read, volatility, year)
            for own, read in zip(names, reads, strict=True)
        ]
        if len({part.paths.shape for part in parts}) > 1:
            raise InputError(f"{name}: the variables have gaps in different years. Fill the gaps.")
        return Sample(
            name,
            np.stack([part.paths for part in parts], axis=2) if parts[1:] else parts[0].paths,
            tuple(dict.fromkeys(reworded(note, words) for part in parts for note in part.notes)),
            next((part.not_positive for part in parts if part.not_positive), None),
            tuple(dict.fromkeys(reworded(said, words) for part in parts for said in part.doubts)),
        )

    sample = cut(settings.representation == "realized-vol")
    if not with_volatility:
        return sample
    try:
        volatility = cut(volatility=True).paths
    except InputError:  # it takes positive, daily values
        return sample
    return (
        replace(sample, volatility=volatility) if len(volatility) == len(sample.paths) else sample
    )


def _from_series(
    name: str, read: DatedData[pd.Series], settings: Settings, volatility: bool
) -> Sample:
    series = read.data
    if volatility and read.frequency != "daily":
        raise InputError(
            f"{name} is {read.frequency}, and realized-vol needs daily data. Give daily prices, "
            "or use `representation='log'`."
        )
    if read.frequency in ("quarterly", "yearly"):
        raise InputError(f"{name} is {read.frequency}. Give a monthly, weekly or daily series.")
    if volatility and (fault := _first_not_positive(name, series)):
        raise InputError(f"{fault}, and realized-vol takes logarithms. {_NOT_LOGS}")

    first = series.index[0].to_period("M")
    years = (series.index[-1].to_period("M") - first).n // 12
    paths: Array = np.empty((0, 13))
    if years >= 2:
        cut = yearly_realized_volatility if volatility else yearly_paths
        try:
            paths = cut(series, drop_incomplete=settings.drop_incomplete)
        except InputError as error:
            # The library's advice is in words; here there are keywords for it.
            advice = (
                "Fill it, pass `drop_incomplete=True`, or cut the series with `start` or `end`."
            )
            raise InputError(f"{name}: {re.sub('Fill it, .*', advice, str(error))}") from None
    if len(paths) < 2:
        raise InputError(
            f"{name} has fewer than two whole years between {series.index[0]:%Y-%m} and "
            f"{series.index[-1]:%Y-%m}, and the test needs at least two paths. Give 25 months or "
            "more without a gap."
        )
    what = "monthly realized volatilities" if volatility else "month-end values"
    notes = [f"Cut into {len(paths)} one-year paths of {what}, {first} to {first + 12 * years}."]
    if len(paths) < years:
        notes.append(f"Left out {counted(years - len(paths), 'year')} with a gap.")
    fault = None
    if not volatility and paths.min() <= 0:
        fault = _first_not_positive(name, series.groupby(series.index.to_period("M")).tail(1))
    doubts = about_values(series, _holds(settings))
    return Sample(name, paths, (*read.notes, *notes), fault, tuple(doubts))


def _holds(settings: Settings) -> Holds:
    return "levels" if settings.representation in (None, "path") else "prices"


def _about_years(reads: list[Read], settings: Settings) -> Iterator[str]:
    """The check of values, for a history that comes already cut into paths."""
    for read in reads:
        if isinstance(read, PathData) and len(read.data) <= _MOST_REAL_YEARS:
            years = pd.DataFrame(read.data.T).rename(columns=lambda k: f"history, path {k + 1}")
            yield from about_values(years, _holds(settings))


def _first_not_positive(name: str, series: pd.Series) -> str | None:
    bad = series[series <= 0]
    return f"{name}: the value on {bad.index[0]:%Y-%m-%d} is {bad.iloc[0]:g}" if len(bad) else None


def _from_table(name: str, table: PathData, volatility: bool, year: int) -> Sample:
    per_year, (count, points) = table.steps_per_year, table.data.shape
    if count < 2:
        raise InputError(
            f"{name} holds one path, and the test needs at least two. Export more, or check "
            "`layout`. A dated series can only be the first file, the history."
        )
    if volatility and per_year < 12 * LEAST_DAYS_A_MONTH:
        raise InputError(
            f"{name} was read with {per_year} steps a year, and realized-vol needs daily data. If "
            "the steps are days, pass `steps_per_year=252`; if not, use `representation='log'`."
        )
    if per_year < 12:
        raise InputError(
            f"{name} has {counted(per_year, 'step')} a year, and the test needs monthly steps or "
            "finer. Export those, or correct the number with `steps_per_year`."
        )
    # Monthly tables shorter than a year can still be compared with each other.
    if points <= per_year and (per_year > 12 or points < 3):
        raise InputError(
            f"{name}: the paths have {counted(points, 'point')}, and a year is {per_year + 1}: "
            f"the starting value and {per_year} steps. Export more, or check `steps_per_year`."
        )
    notes = list(table.notes)
    if year > (whole := _whole_years(table)) and year > 1:
        raise InputError(
            f"{name} has {counted(whole, 'whole year')}: {points:,} points, at {per_year} steps a "
            f"year. `year={year}` is beyond its end."
        )
    used = np.arange((year - 1) * per_year, min(year * per_year + 1, points))
    if per_year > 12 and not (volatility and year == 1):
        ends = _month_ends(table, year)
        used = np.arange(ends[0], ends[-1] + 1) if volatility else ends
    if year > 1:
        notes.append(f"Only year {year} is used: steps {used[0]:,} to {used[-1]:,}.")
    elif points > per_year + 1:
        notes.append(f"Only the first year is used: {per_year + 1} of {points:,} points.")
    if per_year > 12 and not volatility:
        notes.append("Sampled at month ends.")
    # A slice does not copy, which matters for the largest files.
    paths = table.data[:, used[0] : used[-1] + 1] if volatility else table.data[:, used]
    fault = None
    if paths.min() <= 0:
        i, k = np.unravel_index((paths <= 0).argmax(), paths.shape)
        fault = f"{name}: path {i + 1} is {paths[i, k]:g} at point {used[k] + 1}"
    if volatility and not fault:
        # In blocks, since each step of the calculation copies its input.
        blocks = np.array_split(paths, count // 5000 + 1)
        paths = np.concatenate([represent(block, "realized-vol") for block in blocks])
        notes.append("Realized volatility is computed over each twelfth of the year.")
    elif volatility:
        raise InputError(f"{fault}, and realized-vol takes logarithms. {_NOT_LOGS}")
    return Sample(name, paths, tuple(notes), fault, table.doubts)


def _whole_years(table: PathData) -> int:
    if table.dates is None or table.steps_per_year <= 12:
        return int(table.data.shape[1] - 1) // table.steps_per_year
    # 252 weekdays, with no holidays among them, end a fortnight short of a year.
    return int(((table.dates[-1] - table.dates[0]).days + 17) / 365.25)


def _month_ends(table: PathData, year: int) -> np.ndarray:
    """The positions of the year's start, and of the last point of each of its 12 months."""
    months = np.arange(13) + 12 * (year - 1)
    if table.dates is None:
        return np.round(months * table.steps_per_year / 12).astype(int)
    start = table.dates[0]
    ends = pd.DatetimeIndex([start + pd.DateOffset(months=int(k)) for k in months])
    if start.days_in_month - start.day <= 3:  # the last working day of a month
        ends += pd.offsets.MonthEnd(0)
    return np.where(months > 0, table.dates.searchsorted(ends, side="right") - 1, 0)
