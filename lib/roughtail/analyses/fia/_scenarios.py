"""The yields of a study's products, on a simulated economy or on the user's history."""

import math
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from roughtail.analyses._keywords import Settings
from roughtail.analyses._reading import spelling
from roughtail.analyses._values import about_values
from roughtail.analyses.fia._inputs import History, Simulated, Study
from roughtail.annuities import annuity_yields, resampled_years, rolling_years
from roughtail.annuities._returns import TRADING_DAYS
from roughtail.errors import InputError
from roughtail.io import read_frame
from roughtail.io.tables._frames import Frame
from roughtail.io.tables._words import counted, key, quote, restated
from roughtail.processes import CorrelatedGBM

# How many daily returns are held at a time.
_CHUNK = 2**22
# How far before the end of a month its last price may be, for the month to count as whole.
_DAYS_SHORT = {"daily": 3, "weekly": 6, "monthly": 31}


@dataclass(frozen=True)
class Scenarios:
    yields: pd.DataFrame
    description: str
    independent: bool = True
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)


def simulate(study: Study, economy: Simulated, seed: int) -> Scenarios:
    # A whole year of warm-up, so that adding a product leaves the others' scenarios as they were.
    warm_up = max(TRADING_DAYS, *(product.index.warm_up for product in study.products.values()))
    days, rng = study.years * TRADING_DAYS + warm_up, np.random.default_rng(seed)
    batch, frames = max(1, _CHUNK // (days * len(economy.assets))), []
    cash = math.expm1(math.log1p(economy.cash) / TRADING_DAYS)
    for first in range(0, economy.paths, batch):
        paths = min(batch, economy.paths - first)
        try:
            with np.errstate(over="raise", invalid="raise"), restated(study.name):
                logs = economy.model.log_returns(paths, days, horizon=days / TRADING_DAYS, rng=rng)
                returns = np.expm1(np.moveaxis(logs.reshape(paths, days, -1), -1, 0), order="C")
                market = dict(zip(economy.assets, returns, strict=True))
                frames.append(annuity_yields(study.products, market, study.years, cash))
        except FloatingPointError:
            raise InputError(f"{study.name}: prices overflow. Lower the volatility.") from None
    model = "geometric Brownian motion" if isinstance(economy.model, CorrelatedGBM) else None
    description = f"{economy.paths:,} daily paths of {model or 'rough volatility'}, seed {seed}"
    return Scenarios(pd.concat(frames, ignore_index=True), description)


def replay(study: Study, history: History, settings: Settings) -> Scenarios:
    months, notes, jumps = _monthly_returns(study, history, settings)
    needed = history.block if history.paths else 12 * study.years
    if len(months) < max(needed + 2, 12):
        advice = (
            "lower block_months" if history.paths else 'lower years, or set method = "resample"'
        )
        raise InputError(
            f"{history.file} gives {counted(len(months), 'whole month')} of every index, and "
            f"{max(needed + 2, 12)} are needed. Give a longer history, {advice}."
        )
    yields = {}
    for name, product in study.products.items():
        own = months[study.index_names[name]]
        if history.paths:  # one seed for all, so that every product meets the same months
            annual = resampled_years(
                own, study.years, history.paths, block=history.block, rng=settings.seed
            )
        else:
            annual = rolling_years(own, study.years)
        yields[name] = product.crediting.yields(annual)
    frame, span = pd.DataFrame(yields, copy=False), f"{months.index[0]} to {months.index[-1]}"
    if history.paths:
        how = f"resampled in blocks of {counted(history.block, 'month')}"
        description = f"{history.paths:,} paths {how} from {span}, seed {settings.seed}"
        warning = (
            "The standard errors cover the resampling only, and not the sampling error of these "
            f"{len(months)} months of history."
        )
    else:
        description = f"{len(frame):,} windows of history a month apart, {span}"
        separate = counted(len(months) // needed, "separate period")
        warning = (
            f"The windows overlap: the history holds only {separate} of "
            f"{counted(study.years, 'year')}. So there are no standard errors, and the standard "
            "deviation is likely to understate the risk."
        )
    return Scenarios(frame, description, bool(history.paths), notes, [*jumps, warning])


def _monthly_returns(
    study: Study, history: History, settings: Settings
) -> tuple[pd.DataFrame, list[str], list[str]]:
    """Each index's returns in the whole months that all of them have, with notes and warnings."""
    indices = {study.index_names[name]: p.index for name, p in study.products.items()}
    names = [asset for index in indices.values() for asset in index.assets]
    names += [history.cash_account] if history.cash_account else []
    prices, frequency, notes = _prices(history.file, names, settings)
    returns = prices.pct_change().iloc[1:]
    years = (prices.index[1:] - prices.index[:-1]).days.to_numpy() / 365.25
    cash = (
        returns[history.cash_account] if history.cash_account else (1 + history.cash) ** years - 1
    )
    levels = {}
    for name, index in indices.items():
        if index.warm_up and frequency != "daily":
            raise InputError(
                f"{history.file} is {frequency}, and the index {quote(name)} measures daily "
                "volatility. Give daily prices, or the index's own levels as a column."
            )
        with restated(f"{history.file}, for the index {quote(name)}"):
            growth = np.cumprod(np.r_[1, 1 + index.returns(returns, cash)])
        levels[name] = pd.Series(growth, prices.index[-len(growth) :])
    shared = pd.DataFrame(levels).dropna()
    ends, last = shared.groupby(shared.index.to_period("M")).last(), shared.index[-1]
    if last.days_in_month - last.day > _DAYS_SHORT[frequency]:
        ends = ends.iloc[:-1]
        notes.append(f"Left out {last:%Y-%m}, which is incomplete.")
    distinct = prices[list({key(name) or name: name for name in prices}.values())]
    return ends.pct_change().iloc[1:], notes, about_values(distinct, "funds")


def _prices(
    file: str | Frame, names: list[str], settings: Settings
) -> tuple[pd.DataFrame, str, list[str]]:
    """Positive prices with no month missing, under the names that the study uses."""
    distinct = {key(name) or name: name for name in names}
    with restated(words={" with `columns`": "", " to `columns`": " as the asset"}):
        read = read_frame(file, list(distinct.values()), **spelling(settings))
    columns = {name: read.data.iloc[:, list(distinct).index(key(name) or name)] for name in names}
    prices, notes = pd.DataFrame(columns).dropna(), list(read.notes)
    if dropped := len(read.data) - len(prices):
        notes.append(f"Left out {counted(dropped, 'date')} on which a price is missing.")
    if len(prices) < 3:
        raise InputError(f"{file}: the columns share too few dates. Give a longer history.")
    if read.frequency not in _DAYS_SHORT:
        raise InputError(f"{file} is {read.frequency}. Give daily, weekly or monthly prices.")
    for name, column in prices.items():
        if column.min() <= 0:
            raise InputError(
                f"{file}: {quote(name)} is {column.min():g} on {column.idxmin():%Y-%m-%d}. Give "
                "the levels of the index, not its returns, and leave a missing value blank."
            )
    present = prices.index.to_period("M")
    if len(gaps := pd.period_range(present[0], present[-1]).difference(present)):
        raise InputError(f"{file} has no prices for {gaps[0]}. Fill the gap, or start after it.")
    # One sparse column thins out all the others.
    spacing = np.median((prices.index[1:] - prices.index[:-1]).days)
    return prices, "daily" if spacing < 5 else "weekly" if spacing < 20 else "monthly", notes
