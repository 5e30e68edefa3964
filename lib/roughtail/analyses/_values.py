"""Values that were read as written, but are unlikely to be meant: one check for every analysis.

A mistyped price and a split are told from a crash by the moves around them. A crash comes amid
large moves, or is followed by them, and a fault leaves the series as calm as it was.
"""

import math
from collections.abc import Iterator
from typing import Literal, TypeAlias

import numpy as np
import pandas as pd

from roughtail._arguments import Array
from roughtail._slips import memory
from roughtail.io.tables._numbers import MISSING_CODES
from roughtail.io.tables._words import quote

#: Prices are positive, and move in proportion to their size. Funds are prices of which no move by
#: a split's factor is taken on trust. Levels may be prices, rates or spreads. Returns are each
#: step's change, in any unit.
Holds: TypeAlias = Literal["prices", "funds", "levels", "returns"]

# The least factor of a suspect move, by the most days between two values. A 3-for-2 split is 1.5.
_FACTORS = {5: 1.4, 20: 1.6, math.inf: 1.8}
_NEAR = 12  # moves on each side
_APART = 15  # a suspect move over the usual one nearby
_BEYOND = 4  # and over the 95th percentile of the series' moves
_SLIP = 8  # a misplaced decimal point is a factor of ten, give or take the day's move
_WIDEST_RATE_MOVE = 4  # in percentage points
_MOST_SERIES = 5  # that are each warned of


def about_values(data: pd.Series | pd.DataFrame, holds: Holds) -> list[str]:
    """Warnings of splits, mistyped values, zeros and codes for missing values, in each column.

    The rows are in order of time, and may have gaps.

    >>> prices = pd.Series([100, 101, 99, 100, 50, 51, 50.5], pd.bdate_range("2024", periods=7))
    >>> about_values(prices.rename("Close"), "prices")[0][:53]
    "'Close' moves by -50% on 2024-01-05, from 100 to 50. "
    """
    columns = data.items() if isinstance(data, pd.DataFrame) else [(data.name, data)]
    found = {quote(name): list(_faults(column.dropna(), holds)) for name, column in columns}
    faulty = [name for name, faults in found.items() if faults]
    warnings = [f"{name} {fault}" for name in faulty[:_MOST_SERIES] for fault in found[name]]
    if others := faulty[_MOST_SERIES:]:
        warnings.append(f"There are suspect values in {', '.join(others)} as well.")
    return warnings


def like_returns(values: pd.Series) -> bool:
    """Whether a series is without memory, and centred on 0 or, as 1 + return is, close about 1."""
    x = values.dropna().to_numpy()
    if not memory(x) < 0.2:
        return False
    # Quartiles, since one mistyped price would pass for the spread of a whole series.
    low, high = np.percentile(x, [25, 75])
    return bool(low < 0 < high or 0.95 < low < 1 < high < 1.05)


def _faults(series: pd.Series, holds: Holds) -> Iterator[str]:
    if len(series) < 3:
        return
    codes = _codes(series.to_numpy())
    if holds != "returns":
        codes |= _zeros(series.to_numpy(), codes, holds)
    for code in pd.unique(series[codes]):
        places = np.flatnonzero(codes & (series.to_numpy() == code))
        yield (
            f"is {code:g} {_when(series, places[0])}{_among(places, 'values')}, far from its other "
            "values. The value is used as it is. If it stands for a missing value, leave the cell "
            "empty."
        )
    series = series[~codes]
    x = series.to_numpy()
    if holds == "returns":
        if len(places := _lone_extremes(x)):
            yield (
                f"is {x[places[0]]:g} {_when(series, places[0])}{_among(places, 'values')}, many "
                "times the size of the others. The value is used as it is. If it is mistyped, or "
                "comes from a split, correct it."
            )
    elif len(x) > 2 and len(places := _jumps(x, _least_factor(series.index), holds)):
        before, after = x[places[0] : places[0] + 2]
        yield (
            f"moves by {after / before - 1:+,.0%} {_when(series, places[0] + 1)}, from {before:g} "
            f"to {after:g}{_among(places, 'moves')}. The value is used as it is. If it is a "
            "mistyped value or a split, correct the value or give adjusted prices."
        )


def _when(series: pd.Series, k: int) -> str:
    label = series.index[k]
    return f"on {label:%Y-%m-%d}" if isinstance(label, pd.Timestamp) else f"at point {k + 1}"


def _among(places: np.ndarray, noun: str) -> str:
    return f", the first of {len(places):,} such {noun}" * (len(places) > 1)


def _least_factor(index: pd.Index) -> float:
    dated = isinstance(index, pd.DatetimeIndex)
    days = np.median((index[1:] - index[:-1]).days) if dated else 30
    return next(factor for most, factor in _FACTORS.items() if days < most)


def _codes(x: Array) -> np.ndarray:
    """A code is far below every true value. Among large losses, -999 is only one more."""
    coded = np.isin(x, MISSING_CODES)
    return coded & (x < 1.5 * x[~coded].min(initial=0))


def _zeros(x: Array, codes: np.ndarray, holds: Holds) -> np.ndarray:
    """No price is zero. A level may be, if it comes near zero before or stays near it after."""
    if holds != "levels":
        return x == 0
    found = np.zeros(len(x), dtype=bool)
    others = np.flatnonzero((x != 0) & ~codes)
    if len(others) > 2:
        sizes, moves = np.abs(x[others]), np.abs(np.diff(x[others]))
        zeros = np.flatnonzero(x == 0)
        runs = np.searchsorted(others, zeros)
        for k in np.unique(runs):
            nearest = sizes[max(k - 1, 0) : k + 1].min()
            # A rate may be cut to zero from a fraction of a point.
            steps = 5 if nearest > _WIDEST_RATE_MOVE else 2 * _APART
            found[zeros[runs == k]] = nearest > steps * _usual(moves, max(k - 1, 0)) > 0
    return found


def _usual(moves: Array, k: int) -> float:
    """The median move on the wilder side of move ``k``. A side of a few moves says too little."""
    sides = [moves[max(k - _NEAR, 0) : k], moves[k + 1 : k + 1 + _NEAR]]
    sides = [side[side > 0] for side in sides]
    enough = [side for side in sides if len(side) > 4] or [np.concatenate(sides)]
    if not len(enough[0]):  # a rate that is seldom reset
        enough = [np.delete(moves, k)[np.delete(moves, k) > 0]]
    return max(float(np.median(side)) if len(side) else 0.0 for side in enough)


def _jumps(x: Array, factor: float, holds: Holds) -> np.ndarray:
    """The moves by at least ``factor`` that are out of all proportion to those around them."""
    with np.errstate(divide="ignore", invalid="ignore"):
        moves = np.nan_to_num(np.abs(np.diff(np.log(np.abs(x)))), nan=0, posinf=0)
    if holds == "funds":
        return np.flatnonzero(moves >= math.log(factor))
    ordinary = np.sort(np.append(moves[moves < math.log(_SLIP)], [0, 0]))[:-2]
    tail = np.percentile(ordinary, 95) if len(ordinary) else 0
    large = moves >= max(math.log(factor), _BEYOND * tail)
    if holds == "levels":
        # A rate near zero is multiplied by a small step, and a level may pass through zero.
        back = np.abs(np.diff(moves)) < 0.1 * moves[1:]
        spike = (np.append(back, True) | np.append(True, back)) & (moves > math.log(_SLIP))
        least = min(_WIDEST_RATE_MOVE, np.median(np.abs(x)) / 4)
        wide = np.abs(np.diff(x)) > np.where(spike, least, _WIDEST_RATE_MOVE)
        large &= wide & (spike | (x[1:] * x[:-1] > 0))
    found = [k for k in np.flatnonzero(large).tolist() if moves[k] > _APART * _usual(moves, k)]
    return np.array(found, dtype=int)


def _lone_extremes(x: Array) -> np.ndarray:
    """Returns far beyond the usual tail, with nothing like them in the days around."""
    sizes = np.abs(x)
    if np.count_nonzero(sizes) < 50:
        return np.array([], dtype=int)
    found = []
    for k in np.flatnonzero(sizes > _APART * np.percentile(sizes[sizes > 0], 95)):
        around = np.sort(sizes[max(k - _NEAR, 0) : k + _NEAR + 1])
        # A mistyped price gives two such returns.
        if sizes[k] > _APART * around[-3]:
            found.append(k)
    return np.array(found, dtype=int)
