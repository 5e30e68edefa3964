"""The chart of one setting's power beside the combined test's."""

from typing import Any

import pandas as pd

from roughtail.papers.andres2024.combined_exhibits import DEFAULT_WEIGHTING
from roughtail.reproduction.charts import Axis, Chart, Control, Marks, Panel, Readout, chosen
from roughtail.reproduction.charts.marks import BLUE, GREY, RED

_LEVERS: dict[str, tuple[str, dict[Any, str]]] = {
    "representation": (
        "Representation",
        {
            "path": "Levels",
            "log": "Logarithms",
            "log-returns": "Log-returns",
            "realized-vol": "Realized volatility",
        },
    ),
    "transform": (
        "Transform",
        {
            "lead-lag": "Lead-lag",
            "time-lead-lag": "Time lead-lag",
            "cumulative-lead-lag": "Cumulative lead-lag",
        },
    ),
    "features": (
        "Features",
        {
            (False, False): "Signature",
            (False, True): "Signature, rescaled",
            (True, False): "Log-signature",
            (True, True): "Log-signature, rescaled",
        },
    ),
}


def power_chart(results: pd.DataFrame) -> Chart:
    """The results of `combined_run`. Names become numbers, which keeps the chart small."""
    codes, pairs = pd.factorize(results["pair"])
    rows = results.assign(pair=codes).rename(columns={"m": "years", "power_se": "error"})
    rows["case"] = rows.groupby(["pair", "years"]).ngroup()
    case, found = ["case", "pair", "years"], ["power", "error"]
    combined = rows.loc[rows["test"] == DEFAULT_WEIGHTING, case + found]
    own = rows[rows["test"] == "setting"].astype({"order": int})
    own["features"] = list(zip(own["log_signature"], own["rescale"], strict=True))
    lists = {}
    for name, (label, words) in _LEVERS.items():
        own[name] = own[name].map(list(words).index)
        lists[name] = name, label, dict(enumerate(words.values()))
    levers = [*_LEVERS, "order"]
    settings = own[case + levers + found].sort_values("power", kind="stable")
    settings["place"] = settings.groupby(case).cumcount() + 1
    settings = settings.sort_values(case + levers)
    joined = settings.merge(combined, on=case, suffixes=("", "_all"))
    joined["better"] = joined["power"] > joined["power_all"]
    counts = joined.groupby(case, as_index=False).agg(
        better=("better", "sum"), settings=("power", "size")
    )
    summary = combined.merge(counts).rename(columns={"power": "joint", "error": "joint_error"})

    years = sorted(rows["years"].unique().tolist())
    start = list(pairs).index("Black–Scholes, late volatility")
    controls = [
        Control("pair", "Pair of models", dict(enumerate(pairs)), start),
        Control(*lists["representation"], 1, within=("settings", ["pair"])),
        Control(*lists["transform"], 0),
        Control(*lists["features"], 0),
        Control("order", "Order", {k: str(k) for k in (2, 3, 4)}, 2, slider=True),
        Control("years", "History", {m: f"{m} years" for m in years}, 20, slider=True),
    ]
    return Chart(
        {"settings": settings, "combined": summary},
        controls,
        _panels(levers, years),
        Readout(
            "settings",
            chosen("pair", "years", *levers),
            "With {years} years of history, this setting's power is {power:.1%} ± {error:.1%}, "
            "and the combined test's is {beside.joint:.1%} ± {beside.joint_error:.1%}.\nOf the "
            "{beside.settings} settings, {beside.better} rejected more often than the combined "
            "test.",
            beside="combined",
        ),
    )


def _panels(levers: list[str], years: list[int]) -> list[Panel]:
    def band(power: str, error: str) -> dict[str, str]:
        return {
            "low": f"max(datum.{power} - 2 * datum.{error}, 0)",
            "high": f"min(datum.{power} + 2 * datum.{error}, 1)",
        }

    def curve(table: str, power: str, error: str, colour: str, where: str) -> list[Marks]:
        at, between = {"x": "years", "y": power}, {"x": "years", "y": "low", "y2": "high"}
        return [
            Marks("area", table, between, colour, where, band(power, error), {"opacity": 0.2}),
            Marks("line", table, at, colour, where),
            Marks("point", table, at, colour, where),
            Marks("point", table, at, colour, f"{where} && {chosen('years')}", style={"size": 130}),
        ]

    y = Axis("power at the 1% level", {"domain": [0, 1]}, {"format": ".0%"})
    setting, case = chosen("pair", *levers), chosen("pair", "years")
    one, bars = f"{setting} && {chosen('years')}", {"x": "place", "y": "power"}
    joint = band("joint", "joint_error")
    return [
        Panel(
            "Power, with two standard errors",
            Axis("years of history", {"zero": False, "nice": False}, {"values": years}),
            y,
            curve("combined", "joint", "joint_error", BLUE, chosen("pair"))
            + curve("settings", "power", "error", RED, setting),
            {"the chosen setting": (RED, "line"), "the combined test": (BLUE, "line")},
        ),
        Panel(
            "Every setting, at that length of history",
            Axis("settings, in order of power", {"nice": False}, {"grid": False}),
            y,
            [
                Marks(
                    "rect",
                    "combined",
                    {"y": "low", "y2": "high"},
                    BLUE,
                    case,
                    joint,
                    {"opacity": 0.2},
                ),
                Marks("rule", "combined", {"y": "joint"}, BLUE, case, style={"strokeWidth": 2}),
                Marks("point", "settings", bars, GREY, case, style={"size": 16}),
                Marks(
                    "rule",
                    "settings",
                    {"x": "place", "y": "low", "y2": "high"},
                    RED,
                    one,
                    band("power", "error"),
                    {"strokeWidth": 2},
                ),
                Marks("point", "settings", bars, RED, one, style={"size": 130}),
            ],
            {"a single setting": (GREY, "dot"), "the combined test": (BLUE, "line")},
        ),
    ]
