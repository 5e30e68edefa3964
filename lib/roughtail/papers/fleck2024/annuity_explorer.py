"""The chart of an indexed annuity's yields, against its cap and its participation rate."""

from itertools import product

import numpy as np
import pandas as pd

from roughtail._arguments import Array
from roughtail.annuities import Crediting
from roughtail.reproduction.charts import Axis, Chart, Control, Marks, Panel, Readout, chosen
from roughtail.reproduction.charts.marks import BLUE, DASHES, GREY, INK, RED
from roughtail.reproduction.estimates import Estimate

#: In percent. No year's credit comes near the last cap, so it stands for none.
_NO_CAP = 1000
_CAPS = [3, 4, 5, 6, 7, 7.75, 9, 10, 12, 15, _NO_CAP]
_RATES = range(20, 101, 10)
_STEP, _HIGHEST = 0.5, 40
_RETURNS = (-10, 40)


def yield_chart(returns: Array, rival: Array, rival_name: str) -> Chart:
    """The yields on paths of an index's annual ``returns``, beside a ``rival``'s on each path."""
    bars, formulas, rows = [], [], []
    for cap, rate in product(_CAPS, _RATES):
        terms, formula = {"cap": cap, "rate": rate}, Crediting(rate / 100, cap / 100)
        yields = formula.yields(returns)
        bars.append(_histogram(yields).assign(**terms))
        kinks = np.unique([*_RETURNS, 0, min(100 * cap / rate, _RETURNS[1])]).astype(float)
        credits = 100 * formula.credit(kinks / 100)
        formulas.append(pd.DataFrame(terms | {"move": kinks, "credit": credits}))
        mean, wins = Estimate.mean(yields), Estimate.mean(yields > rival)
        rows.append(
            terms
            | {"mean": mean.value, "mean_error": mean.std_error, "sd": mean.spread}
            | {"sd_error": Estimate.mean((yields - mean.value) ** 2).std_error / (2 * mean.spread)}
            | {"wins": wins.value, "wins_error": wins.std_error}
        )
    case = chosen("cap", "rate")
    crediting = Panel(
        "A year's credit",
        Axis("return of the index (%)", {"domain": list(_RETURNS)}),
        Axis("credit (%)", {"domain": list(_RETURNS)}),
        [
            Marks("line", "formulas", {"x": "move", "y": "move"}, GREY, case, style=DASHES),
            Marks("line", "formulas", {"x": "move", "y": "credit"}, BLUE, case, style={"size": 3}),
        ],
        {"the chosen product": (BLUE, "line"), "the index": (GREY, "dashes")},
    )
    edges = {
        "left": f"datum.middle - {_STEP / 2}",
        "right": f"datum.middle + {_STEP / 2}",
        "error": f"sqrt(datum.share * (1 - datum.share) / {len(returns)})",
        "low": "max(datum.share - 2 * datum.error, 0)",
        "high": "datum.share + 2 * datum.error",
    }
    area = {"x": "left", "x2": "right", "y": "share", "y2": 0}
    steps = {"interpolate": "step", "strokeWidth": 1.5}
    histogram = Panel(
        "Ten-year yields, with two standard errors",
        Axis("annualised yield (%)"),
        Axis(f"share of paths, in bins of {_STEP} points", ticks={"format": ".0%"}),
        [
            Marks("rect", "bars", area, BLUE, case, edges, {"opacity": 0.65}),
            Marks("rule", "bars", {"x": "middle", "y": "low", "y2": "high"}, INK, case, edges),
            Marks("line", "rival", {"x": "middle", "y": "share"}, RED, style=steps),
            Marks("rule", "bars", {"x": 12}, where=case, style={"opacity": 0}),  # steadies the axis
        ],
        {"the chosen product": (BLUE, "bar"), "the rival": (RED, "line")},
    )
    caps = {cap: "none" if cap == _NO_CAP else f"{cap}%" for cap in _CAPS}
    tables = {"bars": pd.concat(bars), "rival": _histogram(rival), "formulas": pd.concat(formulas)}
    return Chart(
        tables | {"summary": pd.DataFrame(rows)},
        [
            Control("cap", "Cap", caps, 7.75, slider=True),
            Control("rate", "Participation rate", {p: f"{p}%" for p in _RATES}, 100, slider=True),
        ],
        [crediting, histogram],
        Readout(
            "summary",
            case,
            "The mean yield is {mean:.2%} ± {mean_error:.2%}, and its standard deviation is "
            "{sd:.2%} ± {sd_error:.2%}. The product beats the rival,\n"
            f"{rival_name}, on {{wins:.2%}} ± {{wins_error:.2%}} of the paths.",
        ),
    )


def _histogram(yields: Array) -> pd.DataFrame:
    # A path that earns the cap in every year lies on an edge, where rounding must not move it.
    edges = np.arange(0, _HIGHEST + _STEP, _STEP)
    counts, _ = np.histogram(100 * yields - 1e-9, edges - 1e-8 * (edges == 0))
    bins = pd.DataFrame({"middle": edges[1:] - _STEP / 2, "share": counts / len(yields)})
    return bins[counts > 0]
