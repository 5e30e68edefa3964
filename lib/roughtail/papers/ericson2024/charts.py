"""The chart of a model's daily value at risk and its breaches, and the forecasts behind it."""

import numpy as np
import pandas as pd
import scipy

from roughtail.io import datasets
from roughtail.market_risk import backtest, catalogue, coverage
from roughtail.papers.ericson2024.network_studies import fingerprint
from roughtail.reproduction.charts import Axis, Chart, Control, Marks, Panel, Readout, chosen
from roughtail.reproduction.charts.marks import BLUE, CROSS, GREY, INK, RED

_LEVEL = 0.99
#: Enough days before the first forecast for every classical model's window.
_WARM_UP = 1300


def _two_year_yield() -> pd.DataFrame:
    return 100 * datasets.treasury()[["2y"]]  # in basis points


def daily_var(rng: np.random.Generator, model: str, start: str, paths: int) -> pd.DataFrame:
    """Each day's 99% VaR of a rise in the 2-year yield, from ``start`` on, and its breaches.

    The first row also has the Monte Carlo ``error`` of one day's VaR, as a share of it, from a
    second run of the last 250 days.
    """
    history = _two_year_yield()

    def forecast(days: int) -> pd.DataFrame:
        levels = history.iloc[-(days + _WARM_UP + 1) :]
        return backtest(
            levels, {model: model}, level=_LEVEL, loss="rise", train=_WARM_UP, paths=paths, rng=rng
        ).daily(model)

    days = forecast(len(history.loc[start:]))
    again = forecast(min(len(days), coverage.BASEL_DAYS))
    error = ((days["var"] / again["var"] - 1) ** 2).mean() ** 0.5 / 2**0.5
    rows = days[["var", "breach"]].astype({"breach": int}).reset_index(drop=True)
    return rows.join(pd.DataFrame({"error": [error], "history": fingerprint(history)}))


def var_chart(results: pd.DataFrame) -> Chart:
    """The results of `daily_var`, for each period of the fair ranking and for each year."""
    models = {name: catalogue.LABELS[name] for name in results["model"].unique()}
    runs = {name: results[results["model"] == name] for name in models}
    rises = _two_year_yield()["2y"].diff().iloc[-len(results) // len(models) :].round()
    days = pd.DataFrame({"day": rises.index, "rise": rises.to_numpy(int)})
    days = days.assign(**{name: runs[name]["var"].to_numpy() for name in models})
    hits = pd.DataFrame({name: runs[name]["breach"].to_numpy(bool) for name in models})
    breaches = pd.concat(days.loc[hits[m], ["day", "rise"]].assign(model=m) for m in models)

    years = days["day"].dt.year
    spans = [(2010, 2019), (2020, 2024), *((year, year) for year in years.unique().tolist())]
    periods = {f"{a}-{b}": str(a) if a == b else f"{a} to {b}" for a, b in spans}
    rows = []
    for period, span in zip(periods, spans, strict=True):
        for name, own in hits[years.between(*span)].items():
            low, high = scipy.stats.binom.interval(0.95, len(own), 1 - _LEVEL)
            rows.append(
                {"period": period, "model": name, "label": models[name], "days": len(own)}
                | {"breaches": own.sum(), "expected": len(own) * (1 - _LEVEL)}
                | {"low": low, "high": high, "error": runs[name]["error"].iloc[0]}
                | {"kupiec": _p_value(coverage.kupiec(own.to_numpy(), _LEVEL).p_value)}
                | {"clusters": _p_value(coverage.christoffersen(own.to_numpy()).p_value)}
            )
    counts = pd.DataFrame(rows)
    counts["noise"] = [
        f"The Monte Carlo standard error of a day's VaR is about {error:.0%} of it."
        if error > 1e-9
        else "This model's VaR has no Monte Carlo error."
        for error in counts.pop("error")
    ]
    return Chart(
        {"days": days, "breaches": breaches, "counts": counts},
        [
            Control("model", "Model", models, "phs"),
            Control("period", "Period", periods, "2020-2024"),
        ],
        [_series(), _counts(list(models.values()))],
        Readout(
            "counts",
            chosen("model", "period"),
            "{label} was breached on {breaches} of {days:,} days, where {expected:.1f} are "
            "expected. Kupiec's test gives {kupiec},\n"
            "and Christoffersen's test for breaches on successive days gives {clusters}.\n{noise}",
        ),
        stacked=True,
    )


def _p_value(p: float) -> str:
    return "p < 0.001" if p < 0.001 else f"p = {p:.3f}"


def _series() -> Panel:
    during = "inrange(utcyear(datum.day), [+slice(period, 0, 4), +slice(period, 5)])"
    at = {"x": "day", "y": "rise"}
    crosses = CROSS | {"size": 45, "opacity": {"expr": f"{chosen('model')} ? 1 : 0"}}
    return Panel(
        "The 2-year Treasury yield, day by day",
        Axis("date", {"type": "utc"}, {"tickCount": 5, "labelOverlap": True}, "temporal"),
        Axis("daily rise (basis points)"),
        [
            Marks("point", "days", at, GREY, f"{during} && datum.rise > 0", style={"size": 9}),
            Marks(
                "line",
                "days",
                at | {"y": "limit"},
                BLUE,
                during,
                {"limit": "datum[model]"},
                {"strokeWidth": 1.3},
            ),
            Marks("point", "breaches", at, RED, during, style=crosses),
        ],
        {"a rise": (GREY, "dot"), "99% VaR": (BLUE, "line"), "breach": (RED, "cross")},
        columns=3,
    )


def _counts(labels: list[str]) -> Panel:
    period, at = chosen("period"), {"x": "breaches", "y": "label"}
    allowed = {"x": "low", "x2": "high"}
    return Panel(
        "Every model's breaches in that period",
        Axis("number of breaches", ticks={"tickMinStep": 1, "format": "d"}),
        Axis(None, {"domain": labels}, kind="nominal"),
        [
            Marks(
                "rect", "counts", allowed, GREY, chosen("period", "model"), style={"opacity": 0.3}
            ),
            Marks("rule", "counts", {"x": "expected"}, INK, chosen("period", "model")),
            Marks("point", "counts", at, BLUE, period, style={"size": 50}),
            Marks("point", "counts", at, RED, chosen("period", "model"), style={"size": 130}),
        ],
        {"expected": (INK, "line"), "95% range if correct": (GREY, "bar")},
        height=100,
    )
