"""Estimate H, fit a model, and write its scenarios."""

import io

import numpy as np
import pandas as pd

from roughtail._doubts import silenced
from roughtail.analyses._destinations import check_destination, write_destination
from roughtail.analyses._keywords import Settings
from roughtail.analyses.hurst._inputs import doubts_of, read_daily
from roughtail.analyses.hurst.result import AT_A_LIMIT, HurstResult, is_identified
from roughtail.analyses.result import Input
from roughtail.errors import InputError
from roughtail.io.tables._frames import Frame, Tabular, as_input
from roughtail.io.tables._words import restated
from roughtail.processes import FractionalOrnsteinUhlenbeck
from roughtail.volatility import daily_log_volatility, estimate_hurst
from roughtail.volatility.roughness import DAYS_PER_LAG


@silenced()
def run(file: Tabular, settings: Settings) -> HurstResult:
    source = as_input(file)
    check_destination("scenarios", settings.scenarios, [source])
    check_destination("report", settings.report, [source, settings.scenarios])
    read = read_daily(source, settings)
    with restated(source):
        result = _analyse(settings, source, read.data, list(read.notes))
        text = None if settings.scenarios is None else _as_csv(result.scenarios())
    if text is not None:
        write_destination("scenarios", settings.scenarios, text)
    return result


def _analyse(
    settings: Settings, source: str | Frame, data: pd.Series | pd.DataFrame, notes: list[str]
) -> HurstResult:
    warnings = doubts_of(data, settings.kind)
    measured = daily_log_volatility(data, settings.kind)
    series = measured.series
    warnings += measured.warnings
    days = int(series.count())
    if days < DAYS_PER_LAG * settings.max_lag:
        fits = days // DAYS_PER_LAG
        cure = f"Use `max_lag={fits}` or less, or give" if fits >= 5 else "Give"
        raise InputError(
            f"{days:,} usable days are too few for lags up to {settings.max_lag}, which need "
            f"{DAYS_PER_LAG * settings.max_lag:,}. {cure} a longer series."
        )
    plain = estimate_hurst(series, settings.max_lag)
    corrected = estimate_hurst(series, settings.max_lag, correct_noise=True)
    if corrected.hurst < AT_A_LIMIT and is_identified(corrected):
        warnings.append(
            "The corrected H stopped at its limit of zero, so its interval is too narrow."
        )
    if settings.kind == "ohlc":
        notes.append(
            "Each day's variance is estimated from its range, by the Garman–Klass estimator."
        )
        advice = " Prefer the corrected H." * is_identified(corrected)
        warnings.append(f"A day's range is a noisy measure of volatility.{advice}")
    elif "price" in str(data.name).lower():
        warnings.append(f"The column {data.name!r} is taken to be a {settings.kind}, not a price.")
    model = None
    # Nearer to zero, the fitted speed is a power of the data too high to mean anything.
    if 0.01 < plain.hurst < 1:
        model = FractionalOrnsteinUhlenbeck.fit(
            series.dropna(), hurst=plain.hurst, differences=1
        ).model
    return HurstResult(
        data=data,
        log_volatility=series,
        plain=plain,
        corrected=corrected,
        model=model,
        warnings=warnings,
        inputs=(Input._of("Data", source, notes),),
        settings=settings,
    )


def _as_csv(scenarios: pd.DataFrame) -> str:
    header, text = ",".join(scenarios.columns), io.StringIO()
    np.savetxt(text, scenarios.to_numpy(), fmt="%.8g", delimiter=",", header=header, comments="")
    return text.getvalue()
