"""Run ``roughtail fia`` and print what it found."""

import argparse
import math
from dataclasses import asdict, dataclass
from typing import Any

import pandas as pd

from roughtail.annuities import YieldComparison, compare_yields
from roughtail.cli._fia_file import History, Study, read_study
from roughtail.cli._fia_scenarios import Scenarios, replay, simulate
from roughtail.cli._output import check_report, deliver, with_warnings, wrapped
from roughtail.io._words import counted

# The table of chances for more products than this is wider than a terminal.
_MOST_PRINTED = 10
_HEADINGS = {"std": "s.d.", "p5": "5th pct", "median": "median", "p95": "95th pct", "loss": "loss"}


@dataclass(frozen=True)
class Findings:
    study: Study
    scenarios: Scenarios
    comparison: YieldComparison
    seed: int

    @property
    def title(self) -> str:
        return f"Annualised yields over {counted(self.study.years, 'year')}"

    def statistics(self) -> pd.DataFrame:
        """The yields' table, as text."""
        numbers = self.comparison.statistics
        shown = numbers.map("{:.2%}".format)
        if self.scenarios.independent:
            shown["mean"] += " ± " + shown["std_error"]
        shown["loss"] = numbers["loss"].map("{:.1%}".format)
        return self._numbered(shown[["mean", *_HEADINGS]].rename(columns=_HEADINGS))

    def chances(self) -> pd.DataFrame:
        """The table of outperformance, as text, with products as numbered columns."""
        shown = self.comparison.outperformance.map("{:.1%}".format)
        for i in range(len(shown)):
            shown.iloc[i, i] = "-"
        return self._numbered(shown.set_axis([str(i + 1) for i in range(len(shown))], axis=1))

    def chances_caption(self) -> str:
        error = 100 * self.comparison.outperformance_std_error.to_numpy().max()
        within = f" (standard errors up to {error:.1f} points)" * self.scenarios.independent
        return f"Chance that the row yields more than the column{within}"

    def _numbered(self, frame: pd.DataFrame) -> pd.DataFrame:
        return frame.set_axis([f"{i}. {name}" for i, name in enumerate(frame.index, 1)])


def run(args: argparse.Namespace) -> None:
    study = read_study(args.products)
    economy = study.economy
    data = [economy.file] if isinstance(economy, History) else []
    check_report(args.report, [study.name, *data])
    if isinstance(economy, History):
        scenarios = replay(study, economy, args)
    else:
        scenarios = simulate(study, economy, args.seed)
    findings = Findings(study, scenarios, compare_yields(scenarios.yields), args.seed)
    deliver(args, findings, _as_text, _as_json, "_fia_report")


def _as_text(findings: Findings) -> str:
    scenarios, economy, parts = findings.scenarios, findings.study.economy, []
    if isinstance(economy, History):
        parts.append(f"History: {economy.file}\n{wrapped(scenarios.notes, '  ')}")
    parts.append(f"Scenarios: {scenarios.description}")
    parts.append(f"{findings.title}\n{findings.statistics().to_string(col_space=8)}")
    if len(findings.study.products) > _MOST_PRINTED:
        parts.append("For the chance that one product beats another, add --json or --report.")
    elif len(findings.study.products) > 1:
        parts.append(f"{findings.chances_caption()}\n{findings.chances().to_string(col_space=6)}")
    return with_warnings(parts, scenarios.warnings)


def _as_json(findings: Findings) -> dict[str, Any]:
    study, scenarios, comparison = findings.study, findings.scenarios, findings.comparison
    statistics, errors = comparison.statistics, comparison.outperformance_std_error
    if not scenarios.independent:
        statistics, errors = statistics.assign(std_error=math.nan), errors * math.nan
    return {
        "products": [
            {"name": name, "index": study.index_names[name], **asdict(product.crediting)}
            | statistics.loc[name].to_dict()
            for name, product in study.products.items()
        ],
        "outperformance": comparison.outperformance.to_dict("index"),
        "outperformance_std_error": errors.to_dict("index"),
        "years": study.years,
        "scenarios": len(scenarios.yields),
        "economy": scenarios.description,
        "notes": scenarios.notes,
        "warnings": scenarios.warnings,
        "seed": findings.seed,
    }
