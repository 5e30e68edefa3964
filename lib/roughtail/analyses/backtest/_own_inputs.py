"""The user's own forecasts beside their losses: the sign, the days, the units and the timing."""

import math
import re
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.special import bdtrc, ndtri

from roughtail._slips import differenced_again
from roughtail.analyses._keywords import Settings
from roughtail.analyses._values import about_values
from roughtail.errors import InputError
from roughtail.io.tables._words import counted, key, quote
from roughtail.market_risk.backtesting import LEAST_FORECASTS
from roughtail.market_risk.tail_losses import shortfall_ratio

#: The name under which the forecasts of ``var`` and ``es`` appear among the models.
OWN = "own"
_OTHER_SIGN = 0.02  # the share of forecasts that may promise a profit
# How far a VaR may be from a normal one of the same losses. A ten-day VaR is 3.2 times as wide.
_WIDE, _NARROW = 2.5, 5
_FALSE_ALARM = 2e-5  # of each of the looks for a shift
_LEVEL = re.compile(r"(?<![\d.])(9\d)(?:[._,]?([59]))?(?!\d)")
_UNITS = {
    "given": "Give both in the same units. If the series holds values, use `returns='absolute'`.",
    "absolute": "Give both in the same units. If the VaR is a return, write 2% as 0.02, and use "
    "`returns='log'`.",
    "log": "With `returns='log'` the VaR is a return, so write 2% as 0.02. If it is an amount, use "
    "`returns='absolute'`.",
}


@dataclass(frozen=True)
class OwnForecasts:
    """``days`` has the ``change``, and the ``var`` and ``es`` as amounts of loss, where tested.

    ``columns`` and ``signs`` say, by keyword, what was read and which sign a loss had there.
    """

    days: pd.DataFrame
    columns: dict[str, str]
    signs: dict[str, str]


def own_forecasts(
    levels: pd.Series,
    written: dict[str, pd.Series],
    settings: Settings,
    notes: list[str],
    warnings: list[str],
) -> OwnForecasts:
    """Set each forecast against the change of ``levels`` that ends on its date."""
    series, days = quote(levels.name), levels.diff().iloc[1:].to_frame("change")
    if settings.returns != "given" and _are_profits(levels):
        raise InputError(
            f"{series} looks like daily profits or returns, and would be differenced again. Use "
            "`returns='given'`."
        )
    names = {keyword: quote(column.name) for keyword, column in written.items()}
    if (count := written["var"].reindex(days.index).count()) < LEAST_FORECASTS:
        raise InputError(
            f"{names['var']} has a forecast for {counted(count, 'day')} of {series}, and a test "
            f"needs {LEAST_FORECASTS}. Give a longer history."
        )
    signs = {}
    for keyword, column in written.items():
        column = column.reindex(days.index)
        warnings += about_values(column, "returns")  # a sound VaR may double overnight
        sign = _sign(column.dropna(), keyword, warnings)
        days[keyword], signs[keyword] = sign * column, "positive" if sign > 0 else "negative"
        how = "an amount of loss" if sign > 0 else "an amount of loss with a minus sign"
        notes.append(f"{names[keyword]} is {signs[keyword]}, and is read as {how}.")
    notes.append(_which_day(series, settings))
    days["loss"] = days["change"] * (1 if settings.loss == "rise" else -1)
    days = _forecast_days(days, names["var"], notes, warnings)
    warnings += _about_units(days, names["var"], series, settings)
    if "es" in days:
        warnings += _about_shortfall(days, names, settings.level)
    warnings += _about_timing(days, names["var"], settings.level)
    warnings += _about_names(levels, written, settings)
    columns = {keyword: str(column.name) for keyword, column in written.items()}
    return OwnForecasts(days.reindex(columns=["change", "var", "es"]), columns, signs)


def _are_profits(levels: pd.Series) -> bool:
    """Too short a series shows no memory, but only profits move by more than their own size."""
    x = levels.to_numpy()
    jumpy = len(x) >= LEAST_FORECASTS and np.abs(np.diff(x)).mean() > np.abs(x).mean()
    return bool(jumpy or differenced_again(x))


def _which_day(series: str, settings: Settings) -> str:
    outcome = {
        "given": f"the value of {series} in its own row",
        "absolute": f"the change in {series} from the date before to its own date",
        "log": f"the log return of {series} from the date before to its own date",
    }[settings.returns]
    side = "negative" if settings.loss == "fall" else "positive"
    return (
        f"Each forecast is taken to be for {outcome}, and so to have been made the day before. A "
        f"{side} value is a loss."
    )


def _sign(column: pd.Series, keyword: str, warnings: list[str]) -> int:
    name, sign = quote(column.name), 1 if (column > 0).sum() >= (column < 0).sum() else -1
    if not column.any():
        raise InputError(f"{name} holds no forecast but 0. Choose another column with `{keyword}`.")
    if (other := sign * column < 0).sum() > max(_OTHER_SIGN * len(column), 1):
        raise InputError(
            f"{name} is positive on {counted(int((column > 0).sum()), 'day')} and negative on "
            f"{(column < 0).sum():,}, so the sign of a loss is ambiguous. Write every forecast "
            f"with one sign, or choose another column with `{keyword}`."
        )
    if other.any():
        warnings.append(
            f"{name} has the other sign {_on(other)}. This is read as a forecast of a profit even "
            "in the tail. If it is a mistake, correct it."
        )
    if (zero := column == 0).any():
        warnings.append(
            f"{name} is 0 {_on(zero)}. This is read as a real forecast, so any loss exceeds it. If "
            "it stands for a missing forecast, leave the cell empty."
        )
    return sign


def _on(days: pd.Series) -> str:
    first = f"{days.idxmax():%Y-%m-%d}"
    return f"on {first}" if days.sum() == 1 else f"on {days.sum():,} days, the first {first}"


def _forecast_days(
    days: pd.DataFrame, name: str, notes: list[str], warnings: list[str]
) -> pd.DataFrame:
    """A VaR may start late. A later gap may hide a breach."""
    absent = days["var"].isna()
    gaps = absent & (~absent).cummax()
    if early := int(absent.sum() - gaps.sum()):
        notes.append(
            f"{name} starts on {absent.idxmin():%Y-%m-%d}, after {counted(early, 'day')} without "
            "a forecast."
        )
    if gaps.any():
        beyond = int((days["loss"] > days["var"].ffill())[gaps].sum())
        warnings.append(
            f"{name} has no forecast {_on(gaps)}. Such days are not tested, though a supervisor "
            f"may count each as a breach. The last VaR before the gap was exceeded on "
            f"{counted(beyond, 'such day')}."
        )
    return days[~absent]


def _about_units(days: pd.DataFrame, name: str, series: str, settings: Settings) -> Iterator[str]:
    both = days[(days["var"] > 0) & (days["loss"] != 0)]
    if both.empty:
        raise InputError(f"{series} does not move on any day for which {name} has a forecast.")
    # Each move, in the standard deviations that the VaR would imply for normal losses.
    moves = both["loss"].abs() / both["var"] * ndtri(settings.level)
    what = {"given": "value", "absolute": "change", "log": "log return"}[settings.returns]
    sizes = (
        f"{name} is typically {_amount(both['var'].median())}, and the size of a day's {what} of "
        f"{series} is typically {_amount(both['loss'].abs().median())}"
    )
    if moves.max() < 1 / 5 or moves.median() > 20:
        raise InputError(f"{sizes}, so their units differ. {_UNITS[settings.returns]}")
    width = ndtri(0.95) / moves.quantile(0.9)
    if not 1 / _NARROW < width < _WIDE:
        yield (
            f"{sizes}. The VaR is {width:.2g} times what normally distributed losses of that size "
            "would need. Check that it is for one day, for this series and in its units."
        )


def _amount(value: float) -> str:
    return f"{value:,.0f}" if value >= 1000 else f"{value:.3g}"


def _about_shortfall(days: pd.DataFrame, names: dict[str, str], level: float) -> Iterator[str]:
    var, es = names["var"], names["es"]
    if (below := days["es"] < days["var"]).any():
        raise InputError(
            f"{es} is smaller than {var} {_on(below)}, and an expected shortfall cannot be smaller "
            "than the VaR at its level. Check that the two are not swapped, and have the same "
            "confidence level and units, or drop `es`."
        )
    if (absent := days["es"].isna()).any():
        yield (
            f"{es} has no forecast {_on(absent)}. The test of expected shortfall leaves out such "
            "days, and the tests of the VaR keep them."
        )
    ratios, normal = (days["es"] / days["var"])[days["var"] > 0].dropna(), shortfall_ratio(level)
    if len(ratios) and not (1 + normal) / 2 < ratios.median() < 3 * normal:
        yield (
            f"{es} is typically {ratios.median():.3g} times {var}, where normal losses give "
            f"{normal:.3g} and heavy tails somewhat more. Check that both are at {100 * level:g}% "
            "and in the same units. A 97.5% expected shortfall cannot be tested with a 99% VaR."
        )


def _about_timing(days: pd.DataFrame, name: str, level: float) -> Iterator[str]:
    lag = response_lag(days["loss"], days["var"], level)
    if lag == 0:
        yield (
            f"{name} rises on the very days of the largest moves, and not on the days after, as if "
            "it knew them. If each VaR was computed at the close of its date, it is for the next "
            "day, and the result is too favourable. Move each forecast to the next date."
        )
    elif lag == 2:
        yield (
            f"{name} rises two days after the largest moves, and not one. If it was shifted once "
            "too often, move each forecast to the date before."
        )


def response_lag(losses: pd.Series, var: pd.Series, level: float) -> int | None:
    """0 or 2, if the VaR evidently rises that many days after a large move, where 1 is usual.

    A right VaR leaves a loss over that VaR unpredictable, so its own rise that morning says nothing
    of it, even if the positions grew overnight. Historical simulation responds only to the largest
    losses, and a model of volatility to all large moves, so both sets of days are tried.
    """
    rose = (var.diff() > 0).to_numpy()
    depth = (losses / var.where(var > 0)).fillna(0).to_numpy()[1:-2]
    for sizes, share in ((depth, 1 - level), (np.abs(depth), 0.1)):
        count = max(math.floor(share * len(sizes)), 3)
        largest = np.argsort(-sizes, kind="stable")[:count] + 1
        rises = [int(rose[largest + lag].sum()) for lag in range(3)]
        for lag in (0, 2):
            evident = rises[lag] >= 0.6 * count and rises[lag] - rises[1] >= 0.3 * count
            if evident and bdtrc(rises[lag] - 1, count, rose.mean()) < _FALSE_ALARM:
                return lag
    return None


def _about_names(
    levels: pd.Series, written: dict[str, pd.Series], settings: Settings
) -> Iterator[str]:
    for column in written.values():
        found = _LEVEL.search(str(column.name))
        level = float(f"0.{found[1]}{found[2] or ''}") if found else settings.level
        if not math.isclose(level, settings.level):
            yield (
                f"{quote(column.name)} is tested at {100 * settings.level:g}%, though its name "
                f"suggests {100 * level:g}%. If that is its level, use `level={level:g}`."
            )
    if settings.loss == "fall" and re.fullmatch(r"(daily )?loss(es)?", key(str(levels.name))):
        yield (
            f"A negative {quote(levels.name)} is taken as a loss. If losses are positive in it, "
            "use `loss='rise'`."
        )
