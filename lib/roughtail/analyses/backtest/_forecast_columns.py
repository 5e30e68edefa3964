"""Which columns of a table are forecasts of risk, and not series whose risk is to be forecast."""

import re

import numpy as np

from roughtail._arguments import Array
from roughtail._slips import memory
from roughtail.analyses._keywords import Settings
from roughtail.errors import InputError
from roughtail.io.series._dated import Dated
from roughtail.io.tables._words import key, listed, quote, restated

# No letter may touch these, but for a horizon's d: VaR99 and 1dVaR are forecasts.
_VAR = re.compile(r"(?<![a-ce-z])((s|hs?|mc|stressed)?var|value ?at ?risk)(?![a-z])")
_SHORTFALL = re.compile(r"(?<![a-ce-z])([ct]var|cte|tce|etl|(expected)?shortfall)(?![a-z])")
_ES = re.compile(r"(?<![a-z])es(?![a-z])")  # also a country and a ticker
_ONE_SIGN = 0.95


def named_forecasts(dated: Dated, settings: Settings) -> dict[str, int]:
    """The columns that ``var`` and ``es`` name, by keyword."""
    found = {}
    for keyword in ("var", "es"):
        if (name := getattr(settings, keyword)) is None:
            continue
        try:
            with restated(words={"`column`": f"`{keyword}`"}):
                found[keyword] = dated.table.find(name, dated.columns)
        except InputError as error:
            stacked = " Or keep one portfolio's rows with `where`." * (dated.stacked is not None)
            raise InputError(f"{error}{stacked}") from None
    if len(set(found.values())) < len(found):
        raise InputError("`var` and `es` name the same column. Give each its own, or drop `es`.")
    return found


def the_one_series(
    dated: Dated, chosen: list[int], own: dict[str, int], settings: Settings, notes: list[str]
) -> int:
    """The series that the user's forecasts are for."""
    table = dated.table
    left = [j for j in chosen if j not in own.values()]
    if not settings.columns and (others := _suspects(dated, left, settings)) != left:
        left = [j for j in left if j not in others]
        if others:
            notes.append(f"Not used: {listed([table.column_name(j) for j in others], 6)}.")
    if not left:
        raise InputError(
            f"{table.name} has no series to compare with the forecasts. Give the profits in a "
            "column of their own, and name it in `columns`."
        )
    if len(left) > 1:
        raise InputError(
            f"{table.name}: a VaR is for one series. Choose it with `columns`, from "
            f"{listed([table.column_name(j) for j in left])}."
        )
    return left[0]


def without_forecasts(
    dated: Dated, chosen: list[int], settings: Settings, warnings: list[str]
) -> list[int]:
    """Warn of forecasts among the series. Beside profits they are plain, and are left out."""
    suspects = _suspects(dated, chosen, settings)
    if not suspects:
        return chosen
    names = [dated.table.column_name(j) for j in suspects]
    shortfalls = [n for n in names if _SHORTFALL.search(_words(n)) or _ES.search(_words(n))]
    quantiles = sorted(
        (n for n in names if n not in shortfalls), key=lambda n: not _VAR.search(_words(n))
    )
    keywords = f"`var={quote(quantiles[0])}`" if quantiles else "`var` and `es`"
    if quantiles and shortfalls:
        keywords += f" and `es={quote(shortfalls[0])}`"
    advice = f"To test your own forecasts, pass {keywords}."
    looks = "looks like a forecast" if len(names) == 1 else "look like forecasts"
    if settings.returns == "given" and not settings.columns and suspects != chosen:
        warnings.append(
            f"Left out {listed(names, 6)}, which {looks} of risk and not like daily profits. "
            f"{advice} To test such a column as profits, name it in `columns`."
        )
        return [j for j in chosen if j not in suspects]
    warnings.append(
        f"{listed(names, 6)} {looks} of risk. Such a column is treated as one more series for the "
        f"models to forecast, so the results say nothing of your forecasts. {advice}"
    )
    return chosen


def _suspects(dated: Dated, columns: list[int], settings: Settings) -> list[int]:
    """The columns of one sign with a forecast's name, or beside profits its size and memory."""
    order = np.argsort(dated.days, kind="stable")
    filled = {j: dated.table.values[order, j] for j in columns if j not in dated.table.labels}
    filled = {j: x[~np.isnan(x)] for j, x in filled.items()}
    signed = [j for j, x in filled.items() if _of_one_sign(x)]
    names = {j: _words(dated.table.column_name(j)) for j in signed}
    named = {j for j in signed if _VAR.search(names[j]) or _SHORTFALL.search(names[j])}
    sizes = [np.abs(x).mean() for j, x in filled.items() if j not in signed and x.any()]
    beside_profits = settings.returns == "given" and bool(sizes)
    if named or beside_profits or settings.var:
        named |= {j for j in signed if _ES.search(names[j])}
    if beside_profits:
        # The return on cash has one sign too, but is small.
        large = [j for j in signed if np.median(np.abs(filled[j])) > min(sizes)]
        named |= {j for j in large if memory(filled[j]) > 0.5}
    return [j for j in columns if j in named]


def _words(name: str) -> str:
    """A name such as DeskVaR counts as two words."""
    return key(re.sub(r"(?<=[a-z])(?=[CT]?VaR|ES)", " ", name))


def _of_one_sign(values: Array) -> bool:
    most = max(np.sum(values > 0), np.sum(values < 0))
    return bool(most > _ONE_SIGN * np.count_nonzero(values))
