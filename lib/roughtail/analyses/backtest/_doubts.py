"""What a reader of a backtest should be warned of, in its history and in its result."""

from collections.abc import Iterator, Mapping

import numpy as np
import pandas as pd

from roughtail._slips import differenced_again
from roughtail.analyses._keywords import Settings
from roughtail.io.tables._words import counted, quote
from roughtail.market_risk import catalogue
from roughtail.market_risk._requests import RETURNS_FOR_LEVELS
from roughtail.market_risk.backtesting import Backtest
from roughtail.market_risk.protocol import Forecaster, Model

_STILL = 0.2  # share of days on which nothing moves
_FROZEN = 20  # days in a row
# With fewer expected breaches, pinball loss mostly rewards the narrowest value at risk.
_LEAST_BREACHES = 2
_LOPSIDED = 3  # one series' weight in the ranking over another's


def too_few_breaches(result: Backtest) -> bool:
    return len(result.days) * (1 - result.level) < _LEAST_BREACHES


def learners(models: Mapping[str, Model | Forecaster], result: Backtest) -> list[str]:
    """The models that ran and learn from their training days, and not from a rolling window."""
    return [
        name
        for name in result.forecasts
        if name not in catalogue.CLASSICAL
        and hasattr(models[name], "fit")
        and not getattr(models[name], "rolling", False)
    ]


def about_history(levels: pd.DataFrame, returns: str) -> Iterator[str]:
    changes = levels.diff().iloc[1:]
    still = int((changes == 0).all(axis=1).sum())
    if still > _STILL * len(levels) and (levels.index.day_of_week > 4).any():
        yield (
            f"Nothing moves on {still:,} of {len(levels):,} days. If weekends or holidays repeat "
            "the day before, remove those rows: they count as days without risk."
        )
    for name, change in changes.items():
        waits = (change == 0).groupby((change != 0).cumsum()).cumsum()
        if waits.max() >= _FROZEN:
            yield (
                f"{quote(name)} is unchanged for {waits.max():,} days, up to "
                f"{waits.idxmax():%Y-%m-%d}. If the quote is stale, leave those days out: the "
                "volatility of fhs and GARCH decays to zero there, and distorts later forecasts."
            )
        elif returns != "given" and differenced_again(levels[name].to_numpy()):
            yield RETURNS_FOR_LEVELS.format(quote(name), "use `returns='given'`")


def about_breaches(result: Backtest, settings: Settings) -> Iterator[str]:
    if too_few_breaches(result):
        # The level of the user's own forecasts is not theirs to choose here.
        days, fix = (
            (f" in {len(result.days):,} days", "") if settings.var else ("", ", or lower `level`")
        )
        yield (
            f"Only {len(result.days) * (1 - result.level):.2g} breaches are expected{days}, so the "
            "tests have little power, and pinball loss favours too narrow a value at risk. Give a "
            f"longer history{fix}."
        )


def about_result(
    settings: Settings, models: Mapping[str, Model | Forecaster], result: Backtest
) -> Iterator[str]:
    for name, failed in result.failed_fits.items():
        if failed:
            yield (
                f"{name}: {counted(failed, 'daily fit')} failed, because a series did not move in "
                "the window or the likelihood had no clear maximum. The best estimate found was "
                "used."
            )
        draws = getattr(models[name], "scenarios", None)
        if ((draws or settings.paths) + 1) * (1 - settings.level) < 1 - 1e-9:
            yield (
                f"{name} has {draws or settings.paths:,} scenarios, too few for this level, so its "
                f"value at risk is the worst of them. Raise {'`window`' if draws else '`paths`'}."
            )
    yield from about_breaches(result, settings)
    weights = np.mean([(f.crps / f.scale).mean(axis=0) for f in result.forecasts.values()], axis=0)
    if len(result.forecasts) > 1 and weights.max() > _LOPSIDED * weights.min():
        yield (
            f"{quote(result.series[weights.argmax()])} carries {weights.max() / weights.sum():.0%} "
            "of the weight in the ranking, because its volatility has grown more than the others' "
            "since the training days. To rank a series alone, name it in `columns`."
        )
    yield from _about_keywords(settings, learners(models, result))


def _about_keywords(settings: Settings, trained: list[str]) -> Iterator[str]:
    if not trained:
        if settings.in_sample or settings.refit_every:
            keyword = "`in_sample`" if settings.in_sample else "`refit_every`"
            yield (
                f"{keyword} changes nothing, since no network ran. The other models are refitted "
                "on a rolling window."
            )
    elif settings.in_sample:
        who = "The networks" if set(trained) <= set(catalogue.NETWORKS) else "The fitted models"
        yield f"{who} were trained on the days tested, which overstates their accuracy."
    if settings.window and (own := [n for n in settings.models if n not in catalogue.LABELS]):
        yield (
            f"`window` does not apply to {', '.join(own)}. A model of your own keeps its settings."
        )
    if settings.maturities and "ns-vs" not in settings.models:
        yield "`maturities` changes nothing, since only ns-vs uses it."
