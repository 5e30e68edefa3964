"""The chart of each company's reserve interval beside what it paid."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from roughtail.papers.fleck2024.interval_exhibits import LINES, METHODS, span
from roughtail.papers.fleck2024.interval_scores import MACK, Decade
from roughtail.reproduction.charts import Axis, Chart, Control, Marks, Panel, Readout, chosen
from roughtail.reproduction.charts.marks import BLUE, CROSS, DASHES, GREY, INK, RED

_CASE = ("decade", "line", "method")


def interval_chart(decades: Mapping[int, Decade]) -> Chart:
    """Every forecast of the two decades. Lines and methods become numbers, to keep it small."""
    forecasts = []
    coverage: list[dict[str, object]] = []
    for valuation, decade in decades.items():
        every = {method: decade.rows(method) for method in METHODS}
        for line, name in enumerate(LINES):
            known = every[MACK].loc[name]
            known = known.loc[(known["reserve"] / known["premium"]).sort_values().index]
            for number, (method, (label, *_)) in enumerate(METHODS.items()):
                case = dict(zip(_CASE, (valuation, line, number), strict=True))
                case["case"] = len(coverage)
                own = every[method].loc[name].reindex(known.index)
                amounts = own[["reserve", "low", "high"]].join(known[["premium", "paid"]])
                # Rounding inwards leaves each outcome on its own side of the interval's ends.
                amounts = amounts.assign(low=np.ceil(own["low"]), high=np.floor(own["high"]))
                amounts = amounts.round().astype("Int64").reset_index(names="company")
                forecasts.append(amounts.assign(**case, place=np.arange(len(own)) + 1))
                inside = decade.measures(method, name)["inside"]
                shares = known[["paid", "high"]].div(known["premium"], axis=0)
                coverage.append(
                    case
                    | {"label": label, "fitted": own["paid"].count(), "inside": inside.value}
                    | {"error": inside.std_error, "top": 1.15 * shares.max(axis=None)}
                )
    table, cases = pd.concat(forecasts), pd.DataFrame(coverage)
    first = table.query("decade == 2007 and line == 1")["company"]
    companies = {code: f"NAIC code {code}" for code in sorted(table["company"].unique().tolist())}
    controls = [
        Control("method", "Method", dict(enumerate(label for label, *_ in METHODS.values())), 0),
        Control("line", "Line of business", dict(enumerate(LINES.values())), 1),
        Control("decade", "Accident years", {year: span(year) for year in decades}, 2007),
        Control(
            "company",
            "Company",
            companies,
            int(first.iloc[first.nunique() // 2]),
            slider=True,
            within=("forecasts", ["decade", "line"]),
            pointed=True,
        ),
    ]
    interval = (
        "isValid(datum.low) ? 'estimated a reserve of ' + format(datum.reserve, ',') + "
        "', with a 90% interval of ' + format(datum.low, ',') + ' to ' + format(datum.high, ',') "
        ": 'gave no estimate'"
    )
    verdict = (
        "!isValid(datum.low) ? '' : datum.paid < datum.low ? ', below the interval' : "
        "datum.paid > datum.high ? ', above the interval' : ', inside the interval'"
    )
    return Chart(
        {"forecasts": table, "coverage": cases.drop(columns=["case", "top"]), "cases": cases},
        controls,
        [_companies(), _coverage()],
        Readout(
            "forecasts",
            chosen(*_CASE, "company"),
            "Company {company}, in $1,000s: {beside.label} {interval}.\nThe company went on to pay "
            "{paid:,}{verdict}.\nIn this line, {beside.inside:.0%} ± {beside.error:.0%} of the "
            "method's {beside.fitted} intervals held the outcome.",
            beside="cases",
            let={"interval": interval, "verdict": verdict},
        ),
        stacked=True,
    )


def _companies() -> Panel:
    case, one = chosen(*_CASE), chosen(*_CASE, "company")
    fitted = f"{case} && isValid(datum.low)"
    inside = "datum.low <= datum.paid && datum.paid <= datum.high"
    shares = {name: f"datum.{name} / datum.premium" for name in ("low", "high", "paid")}
    shares = {f"{name}_share": formula for name, formula in shares.items()}
    bar = {"x": "place", "y": "low_share", "y2": "high_share"}
    outcome = {"x": "place", "y": "paid_share"}
    top = "cases"  # its column `top` ends the axis, alike for every method
    cut = {
        "top": "datum.beside.top",
        "low_share": "clamp(datum.low / datum.premium, -0.15 * datum.top, datum.top)",
        "high_share": "min(datum.high / datum.premium, datum.top)",
        "bottom": "-0.15 * datum.top",
    }
    whole = {"x": "place", "y": "bottom", "y2": "top"}
    dots = {"size": 18, "opacity": {"expr": f"{inside} ? 1 : 0"}}
    crosses = CROSS | {"size": 40, "opacity": {"expr": f"{inside} ? 0 : 1"}}
    thick = {"width": {"band": 0.55}}
    return Panel(
        "Each company's 90% interval, and what it paid",
        Axis(
            "companies, by Mack's reserve / premium",
            {"paddingInner": 0},
            {"labels": False, "ticks": False},
            "ordinal",
        ),
        Axis("unpaid claims (% of ten years' premium)", {"nice": False}, {"format": ".0%"}),
        [
            Marks("bar", "forecasts", whole, GREY, one, cut, {"opacity": 0.3}, top),
            Marks("bar", "forecasts", bar, BLUE, fitted, cut, thick | {"opacity": 0.55}, top),
            Marks("point", "forecasts", outcome, INK, fitted, shares, dots),
            Marks("point", "forecasts", outcome, RED, fitted, shares, crosses),
            Marks("bar", "forecasts", whole, GREY, case, cut, {"opacity": 0}, top),  # to point at
        ],
        {"90% interval": (BLUE, "bar"), "paid, inside": (INK, "dot"), "outside": (RED, "cross")},
        columns=3,
        height=260,
    )


def _coverage() -> Panel:
    line, at = chosen("decade", "line"), {"x": "inside", "y": "label"}
    reach = {"x": "low", "x2": "high", "y": "label"}
    band = {
        "low": "max(datum.inside - 2 * datum.error, 0)",
        "high": "min(datum.inside + 2 * datum.error, 1)",
    }
    own = chosen(*_CASE)
    return Panel(
        "Every method's coverage in that line",
        Axis(
            "share inside, ± 2 standard errors", {"zero": False, "domainMax": 1}, {"format": ".0%"}
        ),
        Axis(None, {"domain": [label for label, *_ in METHODS.values()]}, kind="nominal"),
        [
            Marks("rule", "coverage", {"x": 0.9}, INK, own, style=DASHES),
            Marks("rule", "coverage", reach, GREY, line, band),
            Marks("point", "coverage", at, GREY, line, style={"size": 40}),
            Marks("rule", "coverage", reach, BLUE, own, band, {"strokeWidth": 2.5}),
            Marks("point", "coverage", at, BLUE, own, style={"size": 110}),
        ],
        {"the aim of 90%": (INK, "dashes")},
        height=120,
    )
