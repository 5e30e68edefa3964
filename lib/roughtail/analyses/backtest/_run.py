"""Build the models, and test them on the history."""

import sys
from dataclasses import dataclass, replace
from typing import Any

import pandas as pd

from roughtail._doubts import silenced
from roughtail._optional import require
from roughtail.analyses._destinations import check_destination
from roughtail.analyses._keywords import Settings
from roughtail.analyses.backtest import _doubts as doubts
from roughtail.analyses.backtest import _own_run as own_run
from roughtail.analyses.backtest._inputs import History, maturities, read_history
from roughtail.analyses.backtest._own_inputs import OWN, OwnForecasts
from roughtail.analyses.backtest.own_result import OwnVarResult
from roughtail.analyses.backtest.result import CONFIDENCE, BacktestResult
from roughtail.analyses.result import Input
from roughtail.errors import InputError
from roughtail.io.tables._frames import Tabular, as_input
from roughtail.io.tables._words import counted, restated
from roughtail.market_risk import catalogue
from roughtail.market_risk.autoregressive import Vasicek
from roughtail.market_risk.backtesting import (
    LEAST_FORECASTS,
    SCORES,
    Backtest,
    as_model,
    backtest,
    no_model_ran,
)
from roughtail.market_risk.protocol import Forecaster, Model

_YEAR = 251


@silenced()
def run(file: Tabular, entrants: dict[str, Any], settings: Settings) -> BacktestResult:
    made = {k: as_model(k, model) for k, model in entrants.items() if not isinstance(model, str)}
    if settings.var and OWN in made:
        raise InputError(f"The forecasts of `var` are named {OWN!r}. Give your model another name.")
    source = as_input(file)
    check_destination("report", settings.report, [source])
    history = read_history(source, settings)
    kind: type[BacktestResult]
    with restated(source):
        if history.own is None:
            kind, found = BacktestResult, _of_models(settings, made, history)
        else:
            kind, found = OwnVarResult, _of_own(settings, made, history, history.own)
    found["warnings"] = [
        *history.warnings,
        *doubts.about_history(history.levels, settings.returns),
        *dict.fromkeys(found["warnings"]),
    ]
    return kind(**found, inputs=(Input._of("Data", source, history.notes),), settings=settings)


def _training_days(settings: Settings, models: dict[str, Model | Forecaster], days: int) -> int:
    least = max(getattr(model, "lookback", 0) or _YEAR for model in models.values())
    learning = any(name in catalogue.NETWORKS for name in models)
    train = settings.train or (max(least, days // 2) if learning else least)
    if train < least:
        raise InputError(
            f"`train={train}` is too short, since the models look back {least:,} days. Raise it, "
            "or lower `window`."
        )
    needed = train + LEAST_FORECASTS * settings.horizon + 1
    if days < needed:
        fixes = ["Give a longer history"]
        if settings.horizon > 1:
            fixes.append("shorten `horizon`")
        if settings.train:
            fixes.append("lower `train`")
        elif 20 <= days // 2 < days - LEAST_FORECASTS * settings.horizon:
            fixes.append(f"use `window={days // 2}`")
        added = settings.returns == "given"  # the zero from which profits are summed
        raise InputError(
            f"a history of {counted(days - added, 'day')} is too short. It takes "
            f"{needed - added:,} days to train on {train:,} changes and test {LEAST_FORECASTS} "
            f"forecasts. {', or '.join(fixes)}."
        )
    return train


def _model(name: str, settings: Settings, series: list[str]) -> Model:
    if name in catalogue.NETWORKS:
        require("torch", "A network")
        return catalogue.model(name)
    own: dict[str, Any] = {}
    if settings.window:
        own["window"] = settings.window
        if name not in ("phs", "fhs"):
            own["min_window"] = min(settings.window, _YEAR)
    if name == "ns-vs":
        own = {"maturities": maturities(series, settings.maturities), "dynamics": Vasicek(**own)}
    return catalogue.model(name, **own)


@dataclass(frozen=True)
class _Contest:
    """The models that could be built, and their backtest."""

    models: dict[str, Model | Forecaster]
    result: Backtest
    train: int
    failures: dict[str, str]

    def findings(self, settings: Settings) -> dict[str, Any]:
        """The fields of a result that come from the models."""
        result = self.result
        return {
            "backtest": result,
            "rankings": {score: result.ranking(score, CONFIDENCE) for score in SCORES},
            "train": self.train,
            "_in_sample": settings.in_sample and bool(doubts.learners(self.models, result)),
            "failures": self.failures,
            "warnings": [
                *(f"{name} was not tested. {why}" for name, why in self.failures.items()),
                *doubts.about_result(settings, self.models, result),
            ],
        }


def _contest(settings: Settings, made: dict[str, Model | Forecaster], history: History) -> _Contest:
    models, failures, series = {}, {}, list(history.levels.columns)
    for name in settings.models:
        try:
            models[name] = made[name] if name in made else _model(name, settings, series)
        except InputError as error:
            failures[name] = str(error)
    if not models:
        raise InputError(no_model_ran(failures))
    train = _training_days(settings, models, len(history.levels))
    names = ("level", "loss", "horizon", "refit_every", "in_sample", "paths")
    result = backtest(
        history.levels,
        models,
        **{name: getattr(settings, name) for name in names},
        train=train,
        rng=settings.seed,
        progress=sys.stderr.isatty(),
    )
    return _Contest(models, result, train, failures | result.failures)


def _of_models(
    settings: Settings, made: dict[str, Model | Forecaster], history: History
) -> dict[str, Any]:
    contest = _contest(settings, made, history)
    ranked_by = "crps" if doubts.too_few_breaches(contest.result) else "pinball"
    return contest.findings(settings) | {"ranked_by": ranked_by, "_rows": contest.result.rows()}


def _of_own(
    settings: Settings, made: dict[str, Model | Forecaster], history: History, given: OwnForecasts
) -> dict[str, Any]:
    """The user's forecasts are tested even if no model can be."""
    own = own_run.alone(given.days, history.levels, settings)
    try:
        contest = _contest(settings, made, history)
        contest = replace(contest, result=own_run.on_shared_days(contest.result, own))
    except InputError as error:
        why = str(error)[0].upper() + str(error)[1:]
        ranking = own.ranking("pinball", CONFIDENCE)
        found: dict[str, Any] = {
            "backtest": own,
            "rankings": dict.fromkeys(SCORES, ranking[:0]) | {"pinball": ranking},
            "train": 0,
            "_in_sample": False,
            "failures": dict.fromkeys(settings.models, why),
            "warnings": [
                f"Your VaR is not ranked against the models. {why}",
                *doubts.about_breaches(own, settings),
            ],
        }
        rows = own_run.tested(own, settings.seed, found["warnings"])
        shared = rows[:0]
    else:
        found = contest.findings(settings)
        found["backtest"] = everyone = own_run.together(contest.result, own)
        found["rankings"]["pinball"] = everyone.ranking("pinball", CONFIDENCE)
        rows, shared = (
            own_run.tested(b, settings.seed, found["warnings"]) for b in (own, everyone)
        )
        rows = pd.concat([rows, shared[1:]], ignore_index=True)
    return found | {
        "ranked_by": "pinball",
        "_rows": rows,
        "own": own,
        "shared": shared,
        "_given": given,
    }
