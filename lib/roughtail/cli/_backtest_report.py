"""The page that ``roughtail backtest --report`` writes."""

from functools import partial
from importlib.metadata import version

import numpy as np
from matplotlib.axes import Axes

from roughtail.cli._backtest_run import Findings
from roughtail.cli._page import Page, date_axis
from roughtail.market_risk.catalogue import NETWORKS
from roughtail.plotting import COLOURS

_MOST_PLOTS = 18


def report(findings: Findings) -> str:
    args, result = findings.args, findings.result
    ranked = list(findings.rankings[findings.ranked_by].index)
    page = Page("Does the value at risk hold?")
    page.paragraph(f"{findings.title}.")
    page.verdict(findings.reading, alarm=findings.rejections(ranked[0]).any())
    page.warnings(findings.warnings)
    if len(ranked) > 1:
        page.heading("Ranking")
        page.table(findings.ranking_table())
        page.paragraph(findings.ranking_key)
    page.heading("Breaches")
    page.table(findings.coverage_table())
    page.paragraph(f"{findings.key} Of many p-values, one in twenty is below 0.05 by chance.")
    page.table(findings.rows.fillna(""), folded="Every column of the JSON")

    page.heading("Day by day")
    shown = ranked[: max(_MOST_PLOTS // len(result.series), 1)]
    if shown != ranked:
        page.paragraph(f"Drawn for the best models: {', '.join(shown)}.")
    for series in result.series:
        for model in shown:
            caption = f"{series}, {model}: losses and their value at risk."
            page.figure(partial(_losses, findings, model, series), caption)
    page.figure(
        partial(_excess, findings, ranked[: len(COLOURS)]),
        "Breaches so far, less the number expected, over all series. A right model stays near "
        "zero, and a step is a cluster.",
    )

    page.heading("Inputs")
    page.input_file("Data", args.file, findings.history.notes)
    page.heading("Settings")
    settings = {
        "Models": ", ".join(args.models),
        "Returns": args.returns,
        "Window": f"{args.window:,} days" if args.window else "each model's own",
        "Days before the first forecast": f"{findings.train:,}",
        "Paths": f"{args.paths:,} a forecast; historical simulation uses each day of its window",
        "Seed": args.seed,
    }
    if set(ranked) & set(NETWORKS):
        often = f"every {args.refit_every:,} days" if args.refit_every else "once"
        settings["Networks"] = f"trained {often}, with torch {version('torch')}"
    page.facts(settings)
    return page.html()


def _losses(findings: Findings, model: str, series: str, ax: Axes) -> None:
    findings.result.plot(model, series, ax)
    units = "log return" if findings.args.returns == "log" else "the file's units"
    ax.set(ylabel=f"{ax.get_ylabel()}, {units}")
    date_axis(ax)


def _excess(findings: Findings, models: list[str], ax: Axes) -> None:
    result = findings.result
    for model in models:
        excess = sum(result.daily(model, s)["breach"] - (1 - result.level) for s in result.series)
        ax.plot(result.days, np.cumsum(excess), linewidth=1.1, label=model)
    ax.set(ylabel="breaches above the expected number")
    ax.legend()
    date_axis(ax)
