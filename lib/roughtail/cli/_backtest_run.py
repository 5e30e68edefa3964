"""Run ``roughtail backtest`` and print what it found."""

import argparse
import sys
from dataclasses import dataclass
from typing import Any

import pandas as pd

from roughtail._optional import require
from roughtail.cli import _backtest_doubts as doubts
from roughtail.cli._backtest_history import History, maturities, read_history
from roughtail.cli._output import deliver, with_warnings, wrapped
from roughtail.errors import InputError
from roughtail.io._words import counted
from roughtail.market_risk import catalogue
from roughtail.market_risk.autoregressive import Vasicek
from roughtail.market_risk.backtesting import (
    LEAST_FORECASTS,
    SCORES,
    Backtest,
    backtest,
    no_model_ran,
)
from roughtail.market_risk.coverage import BASEL_DAYS
from roughtail.market_risk.protocol import Model

CONFIDENCE, SIGNIFICANCE = 0.9, 0.05
TESTS = {"kupiec_p": "Kupiec", "christoffersen_p": "Christoffersen", "shortfall_p": "Shortfall"}
_SCORE_NAMES = {"pinball": "Pinball", "crps": "CRPS", "energy": "Energy"}
_YEAR = 251


@dataclass(frozen=True)
class Findings:
    args: argparse.Namespace
    history: History
    train: int
    result: Backtest
    rows: pd.DataFrame
    rankings: dict[str, pd.DataFrame]
    failures: dict[str, str]
    warnings: list[str]

    @property
    def in_sample(self) -> bool:
        return self.args.in_sample and any(n in catalogue.NETWORKS for n in self.result.forecasts)

    @property
    def ranked_by(self) -> str:
        return "crps" if doubts.too_few_breaches(self.result) else "pinball"

    @property
    def title(self) -> str:
        args, days = self.args, self.result.days
        return (
            f"{100 * args.level:g}% {args.horizon}-day VaR of a {args.loss}, "
            f"{'in' if self.in_sample else 'out of'} sample: {len(days):,} forecasts from "
            f"{days[0]:%Y-%m-%d} to {days[-1]:%Y-%m-%d}"
        )

    @property
    def key(self) -> str:
        return (
            "The tests show p-values. Kupiec: is the number of breaches right? Christoffersen: do "
            "they come one at a time? Shortfall: is the whole tail right? The Basel zone is for "
            f"the last {min(BASEL_DAYS, len(self.result.days))} forecasts, with their breaches."
        )

    @property
    def ranking_key(self) -> str:
        return (
            "Each score's excess over the best, with its standard error. * marks the models that "
            f"could be the best, with {CONFIDENCE:.0%} confidence. Pinball scores the value at "
            "risk, CRPS the whole forecast"
            + (", and energy the series together." if len(self.result.series) > 1 else ".")
        )

    def rejections(self, model: str) -> pd.Series:
        """For each test, the number of series on which it rejects the model."""
        return (self.rows.loc[self.rows["model"] == model, list(TESTS)] < SIGNIFICANCE).sum()

    @property
    def reading(self) -> str:
        ranking, series = self.rankings[self.ranked_by], len(self.result.series)
        best, *rivals = ranking.index[ranking["included"]]
        failed = [
            f"{TESTS[test]} ({count} of {series} series)" if series > 1 else TESTS[test]
            for test, count in self.rejections(best).items()
            if count
        ]
        tests = f"Tests that reject it at {SIGNIFICANCE:.0%}: {', '.join(failed) or 'none'}."
        if len(ranking) == 1:
            return f"{best} is the only model tested. {tests}"
        others = " or ".join(rivals) if len(rivals) < 3 else f"{len(rivals)} others"
        lead = f"though {others} could be as good" if rivals else f"at {CONFIDENCE:.0%} confidence"
        what = "forecasts by CRPS" if self.ranked_by == "crps" else "value at risk by pinball loss"
        return f"{best} has the best {what}, {lead}. {tests}"

    def coverage_table(self) -> pd.DataFrame:
        rows = self.rows.sort_values("series", key=self.result.series.get_indexer, kind="stable")
        columns = {
            "Series": rows["series"],
            "Model": rows["model"],
            "Breaches": rows["breaches"].map("{:,}".format),
            "Expected": rows["expected"].map("{:,.1f}".format),
            **{label: rows[test].map("{:.3f}".format) for test, label in TESTS.items()},
            "Basel zone": rows["zone"] + rows["recent_breaches"].map(" ({})".format),
        }
        return pd.DataFrame(columns)

    def ranking_table(self) -> pd.DataFrame:
        table = pd.DataFrame(index=self.rankings[self.ranked_by].index.rename("Model"))
        # With one series, the energy score is the CRPS.
        for score in list(_SCORE_NAMES)[: 3 if len(self.result.series) > 1 else 2]:
            ranking = self.rankings[score]
            shares = ranking[["gap", "std_error"]] / (ranking["loss"].iloc[0] or 1)
            cells = [f"{gap:+.1%} ± {error:.1%}" for gap, error in shares.to_numpy()]
            marks = ranking["included"].map({True: " *", False: ""})
            table[_SCORE_NAMES[score]] = pd.Series(["best", *cells[1:]], ranking.index) + marks
        return table.reset_index()


def run(args: argparse.Namespace) -> None:
    history = read_history(args)
    try:
        findings = _analyse(args, history)
    except InputError as error:
        raise InputError(f"{args.file}: {error}") from None
    deliver(args, findings, _as_text, _as_json, "_backtest_report")


def _model(name: str, args: argparse.Namespace, series: list[str]) -> Model:
    if name in catalogue.NETWORKS:
        require("torch", "A network")
        return catalogue.model(name)
    settings: dict[str, Any] = {}
    if args.window:
        settings["window"] = args.window
        if name not in ("phs", "fhs"):
            settings["min_window"] = min(args.window, _YEAR)
    if name == "ns-vs":
        years = maturities(series, args.maturities)
        settings = {"maturities": years, "dynamics": Vasicek(**settings)}
    return catalogue.model(name, **settings)


def _training_days(args: argparse.Namespace, models: dict[str, Model], days: int) -> int:
    least = max(model.lookback for model in models.values())
    learning = any(name in catalogue.NETWORKS for name in models)
    train = args.train or (max(least, days // 2) if learning else least)
    if train < least:
        raise InputError(
            f"--train {train} is too short, since the models look back {least:,} days. Raise it, "
            "or lower --window."
        )
    needed = train + LEAST_FORECASTS * args.horizon + 1
    if days < needed:
        cures = ["Give a longer history"]
        if args.horizon > 1:
            cures.append("shorten --horizon")
        if args.train:
            cures.append("lower --train")
        elif 20 <= days // 2 < days - LEAST_FORECASTS * args.horizon:
            cures.append(f"use --window {days // 2}")
        raise InputError(
            f"a history of {counted(days, 'day')} is too short. It takes {needed:,} to train on "
            f"{train:,} changes and test {LEAST_FORECASTS} forecasts. {', or '.join(cures)}."
        )
    return train


def _analyse(args: argparse.Namespace, history: History) -> Findings:
    models, failures = {}, {}
    for name in args.models:
        try:
            models[name] = _model(name, args, list(history.levels.columns))
        except InputError as error:
            failures[name] = str(error)
    if not models:
        raise InputError(no_model_ran(failures))
    train = _training_days(args, models, len(history.levels))
    settings = ("level", "loss", "horizon", "refit_every", "in_sample", "paths")
    result = backtest(
        history.levels,
        models,
        **{name: getattr(args, name) for name in settings},
        train=train,
        rng=args.seed,
        progress=sys.stderr.isatty(),
    )
    failures |= result.failures
    warnings = [
        *history.warnings,
        *doubts.about_history(history.levels, args.returns),
        *(f"{name} was not tested. {why}" for name, why in failures.items()),
        *doubts.about_result(args, models, result),
    ]
    rankings = {score: result.ranking(score, CONFIDENCE) for score in SCORES}
    return Findings(args, history, train, result, result.rows(), rankings, failures, warnings)


def _aligned(table: pd.DataFrame, numbers: list[str]) -> str:
    cells = [[name, *table[name]] for name in table]
    columns = [
        [format(cell, f"{'>' if c[0] in numbers else '<'}{max(map(len, c))}") for cell in c]
        for c in cells
    ]
    return "\n".join(f"  {'  '.join(row)}".rstrip() for row in zip(*columns, strict=True))


def _as_text(findings: Findings) -> str:
    coverage = _aligned(findings.coverage_table(), ["Breaches", "Expected", *TESTS.values()])
    blocks = [
        f"{findings.args.file}\n{wrapped(findings.history.notes, '  ')}",
        f"{wrapped([findings.title])}\n{coverage}",
        wrapped([findings.key]),
    ]
    if len(findings.result.forecasts) > 1:
        blocks += [_aligned(findings.ranking_table(), []), wrapped([findings.ranking_key])]
    blocks.append(wrapped([findings.reading]))
    return with_warnings(blocks, findings.warnings)


def _as_json(findings: Findings) -> dict[str, Any]:
    args, result = findings.args, findings.result
    settings = ("level", "loss", "returns", "horizon", "window", "refit_every")
    return {
        "rows": findings.rows.to_dict("records"),
        "ranking": {
            score: table.reset_index(names="model").to_dict("records")
            for score, table in findings.rankings.items()
        },
        "ranked_by": findings.ranked_by,
        "in_sample": findings.in_sample,
        "failures": findings.failures,
        "failed_fits": result.failed_fits,
        "first_day": f"{result.days[0]:%Y-%m-%d}",
        "last_day": f"{result.days[-1]:%Y-%m-%d}",
        **{name: getattr(args, name) for name in (*settings, "paths", "seed")},
        "train": findings.train,
        "warnings": findings.warnings,
        "file": args.file,
        "notes": findings.history.notes,
    }
