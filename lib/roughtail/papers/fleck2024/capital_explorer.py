"""The chart of capital and its allocation, for stable losses and their normal approximation."""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd

from roughtail.reproduction.charts import Axis, Chart, Control, Marks, Panel, Readout, chosen
from roughtail.reproduction.charts.marks import BLUE, INK, RED
from roughtail.stable import StableVector

_LEVELS = [0.9, 0.95, 0.975, 0.99, 0.995, 0.999]
_COLOURS = {"stable": BLUE, "normal": RED}


def capital_chart(
    insurers: Mapping[float, tuple[StableVector, StableVector]], names: Sequence[str], start: float
) -> Chart:
    """Each α's stable losses and their normal approximation, none of them with a hedge.

    Without a hedge, a line's capital is its fixed share of the total's.
    """
    levels = {level: f"{100 * level:g}%" for level in _LEVELS}
    totals, parts = [], []
    for alpha, pair in insurers.items():
        cases = pd.DataFrame({"alpha": alpha, "level": _LEVELS, "label": list(levels.values())})
        capital = {}
        for model, losses in zip(_COLOURS, pair, strict=True):
            capital[model] = losses.total.tce(np.array(_LEVELS)) - losses.total.location
            parts += [
                cases.assign(model=model, name=name, share=share, capital=share * capital[model])
                for name, share in zip(names, losses.shares, strict=True)
            ]
        totals.append(cases.assign(**capital, ratio=capital["stable"] / capital["normal"]))
    case, curves = chosen("alpha", "level"), []
    for model, colour in _COLOURS.items():
        at = {"x": "label", "y": model}
        curves += [
            Marks("line", "totals", at, colour, chosen("alpha")),
            Marks("point", "totals", at, colour, chosen("alpha")),
            Marks("point", "totals", at, colour, case, style={"size": 150}),
        ]
    total = Panel(
        "Total capital at each level",
        Axis("level", {"domain": list(levels.values())}, {"labelAngle": 0}, "ordinal"),
        Axis(
            "capital (millions, log scale)",
            {"type": "log", "domain": [30, 50_000], "nice": False},
            {"values": [30, 100, 300, 1000, 3000, 10_000, 30_000], "format": ","},
        ),
        curves,
        {model: (colour, "line") for model, colour in _COLOURS.items()},
    )
    side = {"field": "model", "scale": {"domain": list(_COLOURS)}}
    bars = {"x": "capital", "y": "name", "yOffset": side}
    words = {"words": "format(datum.capital, ',.0f') + ' (' + format(datum.share, '.0%') + ')'"}
    beside = {"align": "left", "dx": 4}
    split = Panel(
        "Its Euler allocation, with each line's share",
        Axis("capital (millions)", ticks={"tickCount": 4}),
        Axis(None, {"domain": list(names)}, kind="nominal"),
        [
            *(
                Marks("bar", "parts", bars, colour, f"{case} && datum.model == '{model}'")
                for model, colour in _COLOURS.items()
            ),
            Marks("text", "parts", bars | {"text": "words"}, INK, case, words, beside),
            # An unseen point makes room for the words.
            Marks(
                "point",
                "parts",
                {"x": "room"},
                INK,
                case,
                {"room": "1.45 * datum.capital"},
                {"opacity": 0},
            ),
        ],
        {model: (colour, "bar") for model, colour in _COLOURS.items()},
    )
    alphas = {alpha: f"{alpha:.2f}{' (normal)' * (alpha == 2)}" for alpha in insurers}
    return Chart(
        {"totals": pd.concat(totals), "parts": pd.concat(parts).drop(columns="label")},
        [
            Control("alpha", "Tail index α", alphas, start, slider=True),
            Control("level", "Level of the TCE", levels, 0.99, slider=True),
        ],
        [total, split],
        Readout(
            "totals",
            case,
            "With α = {alpha:.2f}, the capital at {label} is {stable:,.0f} million. That is "
            "{ratio:.1f} times the {normal:,.0f} million of the normal approximation.",
        ),
    )
