"""Run ``roughtail hurst`` and print what it found."""

import argparse
import io
from dataclasses import asdict, dataclass
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from roughtail._arguments import Array
from roughtail.cli._options import spelling
from roughtail.cli._output import deliver, with_warnings, wrapped, write_destination
from roughtail.cli._period import chosen_period
from roughtail.errors import InputError
from roughtail.io import DatedData
from roughtail.io._prices import read_measure, read_ohlc
from roughtail.processes import FractionalOrnsteinUhlenbeck
from roughtail.volatility import (
    HurstEstimate,
    daily_log_volatility,
    estimate_hurst,
    price_model,
    settled_years,
)
from roughtail.volatility.roughness import DAYS_PER_LAG

MOST_LAGS = 2520
_AT_A_LIMIT = 0.002
# Each of the 31 indices in the book keeps more autocorrelation than this after a quarter.
_QUARTER, _LEAST_MEMORY = 63, 0.15


@dataclass(frozen=True)
class Findings:
    file: str
    kind: str
    notes: list[str]
    warnings: list[str]
    log_volatility: pd.Series
    plain: HurstEstimate
    corrected: HurstEstimate
    model: FractionalOrnsteinUhlenbeck | None

    @property
    def noise_share(self) -> float:
        """The share of the mean squared one-day change that the fit puts down to noise."""
        return float(2 * (self.corrected.noise or 0) ** 2 / self.corrected.fitted[0])

    @property
    def reading(self) -> str:
        corrected = self.corrected
        if corrected.hurst > 1 - _AT_A_LIMIT or (corrected.low, corrected.high) == (0, 1):
            return (
                "Undecided: the corrected H cannot be identified, and its interval means nothing. "
                "The series may be mostly noise, or of another kind."
            )
        if corrected.low > 0.5:
            return "Smooth: allowing for measurement noise, H is above 1/2."
        if corrected.high >= 0.5:
            return "Not shown to be rough: allowing for measurement noise, H could be 1/2."
        enough = self.log_volatility.diff(_QUARTER).count() > 2
        if enough and self.log_volatility.autocorr(_QUARTER) < _LEAST_MEMORY:
            return (
                "Undecided: H is below 1/2, but the series has little memory after three months. "
                "Fast mean reversion alone could give such an H."
            )
        return "Rough at these lags: H is below 1/2, even allowing for measurement noise."


def run(args: argparse.Namespace) -> None:
    if args.max_lag > MOST_LAGS:
        raise InputError(f"--max-lag {args.max_lag} is too long. The limit is {MOST_LAGS:,}.")
    data, notes = _read(args)
    try:
        findings = _analyse(args, data, notes)
        scenarios = None if args.scenarios is None else _scenarios(args, findings, data)
    except InputError as error:
        raise InputError(f"{args.file}: {error}") from None
    written = ""
    if scenarios is not None:
        write_destination("--scenarios", args.scenarios, _as_csv(scenarios))
        steps = "daily prices" if args.kind == "ohlc" else f"month-end {args.kind}"
        about = f"{args.paths:,} years of {steps}; seed {args.seed}"
        written = f"\n\nScenarios: {args.scenarios} ({about})"
    as_json = partial(_as_json, args=args)
    deliver(args, findings, lambda found: _as_text(found) + written, as_json, "_hurst_report")


def _read(args: argparse.Namespace) -> tuple[pd.Series | pd.DataFrame, list[str]]:
    read: DatedData[Any]
    if args.kind == "ohlc":
        read = read_ohlc(args.file, args.column, **spelling(args))
    else:
        read = read_measure(args.file, args.column, **spelling(args))
    if read.frequency != "daily":
        raise InputError(
            f"{args.file} is {read.frequency}, and H needs daily data. Give a daily file."
        )
    read = chosen_period(args.file, read, args)
    return read.data, list(read.notes)


def _analyse(
    args: argparse.Namespace, data: pd.Series | pd.DataFrame, notes: list[str]
) -> Findings:
    measured = daily_log_volatility(data, args.kind)
    series, warnings = measured.series, list(measured.warnings)
    days = int(series.count())
    if days < DAYS_PER_LAG * args.max_lag:
        fits = days // DAYS_PER_LAG
        cure = f"Use --max-lag {fits} or less, or give" if fits >= 5 else "Give"
        raise InputError(
            f"{days:,} usable days are too few for lags up to {args.max_lag}, which need "
            f"{DAYS_PER_LAG * args.max_lag:,}. {cure} a longer series."
        )
    plain = estimate_hurst(series, args.max_lag)
    corrected = estimate_hurst(series, args.max_lag, correct_noise=True)
    if corrected.hurst < _AT_A_LIMIT:
        warnings.append(
            "The corrected H stopped at its limit of zero, so its interval is too narrow."
        )
    if args.kind == "ohlc":
        notes.append("Each day's variance is estimated from its range, by Garman and Klass.")
        warnings.append("A day's range is a noisy measure of volatility. Prefer the corrected H.")
    elif "price" in str(data.name).lower():
        warnings.append(f"The column {data.name!r} is taken to be a {args.kind}, not a price.")
    model = None
    # Nearer to zero, the fitted speed is a power of the data too high to mean anything.
    if 0.01 < plain.hurst < 1:
        model = FractionalOrnsteinUhlenbeck.fit(
            series.dropna(), hurst=plain.hurst, differences=1
        ).model
    return Findings(args.file, args.kind, notes, warnings, series, plain, corrected, model)


def _scenarios(args: argparse.Namespace, findings: Findings, data: Any) -> Array:
    """Scenarios of what the file holds, so that the file itself is their history."""
    if findings.model is None:
        raise InputError(
            f"H is {findings.plain.hurst:.3f}, and a model needs one between 0.01 and 1. "
            "Leave out --scenarios, or check the column and its kind."
        )
    if args.kind == "ohlc":
        closes = data.iloc[:, 3]
        model = price_model(findings.model, np.log(closes[closes > 0]).diff().dropna())
        prices = settled_years(model, args.paths, steps=252, rng=args.seed)
        return prices / prices[:, :1]
    paths = settled_years(findings.model, args.paths, rng=args.seed)
    power = {"variance": 2, "volatility": 1}.get(args.kind)
    return paths if power is None else np.exp(power * paths)


def _as_csv(scenarios: Array) -> str:
    unit = "month" if scenarios.shape[1] == 13 else "day"
    header = ",".join(f"{unit} {k}" for k in range(scenarios.shape[1]))
    text = io.StringIO()
    np.savetxt(text, scenarios, fmt="%.8g", delimiter=",", header=header, comments="")
    return text.getvalue()


def _as_text(findings: Findings) -> str:
    plain, model = findings.plain, findings.model
    lines = [
        f"Hurst exponent from {plain.observations:,} days, lags 1 to {len(plain.fitted)}",
        f"  {'':21}{'H':>6}   95% interval",
    ]
    for name, e in [("as measured", plain), ("corrected for noise", findings.corrected)]:
        lines.append(f"  {name:21}{e.hurst:6.3f}   {e.low:.3f} to {e.high:.3f}")
    lines.append(f"  Noise makes up {findings.noise_share:.0%} of the mean squared one-day change.")
    blocks = [
        f"{findings.file}\n{wrapped(findings.notes, '  ')}",
        "\n".join(lines),
        wrapped([findings.reading]),
    ]
    if model is not None:
        blocks.append(
            "Fractional Ornstein–Uhlenbeck model of log-volatility as measured, in years:\n  "
            + ", ".join(f"{name} {value:.3g}" for name, value in asdict(model).items())
        )
    return with_warnings(blocks, findings.warnings)


def _as_json(findings: Findings, args: argparse.Namespace) -> dict[str, Any]:
    def interval(e: HurstEstimate) -> dict[str, Any]:
        return {"hurst": e.hurst, "low": e.low, "high": e.high, "std_error": e.std_error}

    noise = {"noise": findings.corrected.noise, "noise_share": findings.noise_share}
    return interval(findings.plain) | {
        "observations": findings.plain.observations,
        "corrected": interval(findings.corrected) | noise,
        "model": None if findings.model is None else asdict(findings.model),
        "confidence": findings.plain.confidence,
        "kind": args.kind,
        "max_lag": args.max_lag,
        "seed": args.seed,
        "scenarios": args.scenarios,
        "warnings": findings.warnings,
        "file": findings.file,
        "notes": findings.notes,
    }
