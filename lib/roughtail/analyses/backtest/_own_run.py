"""Test the user's own forecasts, and set them beside the models' on the days that all share."""

from dataclasses import fields, replace
from typing import TypeVar

import numpy as np
import pandas as pd

from roughtail.analyses._keywords import Settings
from roughtail.analyses.backtest._own_inputs import OWN
from roughtail.errors import InputError
from roughtail.market_risk.backtesting import LEAST_FORECASTS, Backtest
from roughtail.market_risk.forecasts import Forecasts
from roughtail.market_risk.predictability import dynamic_quantile
from roughtail.market_risk.tail_losses import acerbi_szekely

Kind = TypeVar("Kind", bound=Forecasts)


class _WithoutDistribution(Forecasts):
    """A VaR and perhaps an expected shortfall. What takes a whole distribution is NaN."""

    def coverage(self, loss: str = "fall") -> pd.DataFrame:
        # The test of the u-values refuses NaN, so it is given others, and its answer is dropped.
        rows = Forecasts.coverage(replace(self, u_values=np.zeros_like(self.u_values)), loss)
        tail = self.daily(0, loss).query("breach").dropna(subset="shortfall")
        foreseen = tail["shortfall"].sum()
        severity = tail["loss"].sum() / foreseen if foreseen > 0 else np.nan
        return rows.assign(shortfall_p=np.nan, severity=severity)


def alone(days: pd.DataFrame, levels: pd.DataFrame, settings: Settings) -> Backtest:
    """The user's forecasts, on every day that has one."""
    change, var, es = (days[[name]].to_numpy() for name in ("change", "var", "es"))
    unknown = np.full_like(change, np.nan)
    forecasts = _WithoutDistribution(
        origins=levels.index.get_indexer(days.index) - 1,
        outcomes=change,
        low=-var,
        high=var,
        low_mean=-es,
        high_mean=es,
        u_values=unknown,
        crps=unknown,
        energy=unknown[:, 0],
        scale=(float(np.sqrt(np.mean(change**2))),),
        level=settings.level,
    )
    asked = settings.level, settings.loss, settings.horizon, settings.seed
    return Backtest({OWN: forecasts}, {}, {}, days.index, levels.columns, *asked)


def on_shared_days(models: Backtest, own: Backtest) -> Backtest:
    """The models' forecasts, on the days for which the user has one too."""
    shared = models.days.isin(own.days)
    if shared.sum() < LEAST_FORECASTS:
        raise InputError(
            f"The models start on {models.days[0]:%Y-%m-%d}, and share {shared.sum()} days with "
            f"your forecasts, but a ranking needs {LEAST_FORECASTS}. Give earlier profits, or "
            "lower `window` or `train`."
        )
    forecasts = {name: _kept(one, shared) for name, one in models.forecasts.items()}
    return replace(models, forecasts=forecasts, days=models.days[shared])


def together(models: Backtest, own: Backtest) -> Backtest:
    """The user's forecasts among the models', on the models' days and in their scale."""
    scale = next(iter(models.forecasts.values())).scale
    forecasts = replace(_kept(own.forecasts[OWN], own.days.isin(models.days)), scale=scale)
    return replace(models, forecasts={OWN: forecasts, **models.forecasts})


def _kept(forecasts: Kind, days: np.ndarray) -> Kind:
    values = {field.name: getattr(forecasts, field.name) for field in fields(forecasts)}
    return replace(
        forecasts, **{k: v[days] for k, v in values.items() if isinstance(v, np.ndarray)}
    )


def tested(result: Backtest, seed: int, warnings: list[str]) -> pd.DataFrame:
    """The rows, with the two tests that need no more than a VaR and an expected shortfall."""
    rows = []
    for name in result.forecasts:
        days = result.daily(name)
        quantile = dynamic_quantile(days["breach"], days["var"], result.level, rng=seed)
        row = {"dq": quantile.statistic, "dq_p": quantile.p_value, "z2": np.nan, "z2_p": np.nan}
        days = days.dropna(subset="shortfall")
        if len(days) >= LEAST_FORECASTS:
            try:
                tail = acerbi_szekely(days["loss"], days["var"], days["shortfall"], result.level)
                row |= {"z2": tail.statistic, "z2_p": tail.p_value}
            except InputError:
                warnings.append(
                    f"{name} has no Z2 test. That test divides each loss beyond the VaR by the "
                    "expected shortfall, which must be positive and no smaller than the VaR."
                )
        rows.append(row)
    return result.rows().join(pd.DataFrame(rows))
