"""Run ``roughtail reserve`` and print what it found."""

import argparse
import math
import sys
import warnings
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from roughtail._arguments import Array
from roughtail.cli._defaults import DEFAULT_ALPHA, DEFAULT_POWER, DEFAULT_REFITS
from roughtail.cli._options import spelling
from roughtail.cli._output import deliver, wrapped
from roughtail.errors import ConvergenceWarning, InputError
from roughtail.io import TriangleData, read_triangle
from roughtail.reserving import (
    Fit,
    Reserves,
    StableCells,
    TweedieCells,
    cgmm,
    chain_ladder,
    tweedie_glm,
)

_MOST_REFITS = 100_000
_APPLIES_TO = {"power": ("glm", "cgmm"), "alpha": ("stable",), "refits": ("glm", "cgmm", "stable")}
_TITLES = {
    "chain-ladder": "Chain ladder with Mack's errors; quantiles are lognormal",
    "glm": "Tweedie GLM with power {power:g}",
    "cgmm": "Continuous GMM, Tweedie cells with power {power:g}",
    "stable": "Continuous GMM, stable cells with alpha {alpha:g}",
}
_HEADINGS = {"process_error": "process", "estimation_error": "estimation", "std_error": "std error"}


@dataclass(frozen=True)
class Findings:
    files: list[TriangleData]
    settings: dict[str, Any]
    levels: list[float]
    reserves: Reserves
    factors: list[Array]
    residuals: list[Array]
    parameters: dict[str, Any]

    @property
    def title(self) -> str:
        title = _TITLES[self.settings["method"]].format(**self.settings)
        if "refits" not in self.settings:
            normal = (self.reserves.means <= 0) & (self.reserves.process_variances > 0)
            return title + (", or normal for a reserve of 0 or less" if normal.any() else "")
        return title + "; bootstrap of {refits:,} refits, seed {seed}".format(**self.settings)

    def amount(self, value: float) -> str:
        """An amount with as many decimals as the size of the reserve calls for."""
        if not math.isfinite(value):
            return "infinite" if value > 0 else "unknown"
        size = abs(self.reserves.reserve) or max(np.abs(f.data.latest).max() for f in self.files)
        decimals = max(3 - math.floor(math.log10(size or 1)), 0)
        return f"{round(value, decimals) + 0.0:,.{decimals}f}"

    def tables(self) -> dict[str, pd.DataFrame]:
        """Each line's rows, as text."""
        table = self.reserves.table(self.levels)
        if math.isinf(self.reserves.std_error):
            table = table.drop(columns=list(_HEADINGS))
        shown = table.map(self.amount).rename(columns=_HEADINGS)
        lines = shown.groupby("line", sort=False)
        return {name: rows.droplevel("line").reset_index() for name, rows in lines}

    def summary(self) -> str:
        reserves = self.reserves
        text = f"Reserve {self.amount(reserves.reserve)}"
        if not math.isfinite(reserves.std_error):
            return f"{text}. Its standard error is {self.amount(reserves.std_error)}."
        return (
            f"{text}, with a standard error of {self.amount(reserves.std_error)} (process "
            f"{self.amount(reserves.process_error)}, estimation "
            f"{self.amount(reserves.estimation_error)})."
        )


def run(args: argparse.Namespace) -> None:
    deliver(args, _analyse(args), _as_text, _as_json, "_reserve_report")


def _settings(args: argparse.Namespace) -> dict[str, Any]:
    settings = {"method": args.method}
    defaults = {"power": DEFAULT_POWER, "alpha": DEFAULT_ALPHA, "refits": DEFAULT_REFITS}
    for name, methods in _APPLIES_TO.items():
        given = getattr(args, name)
        if args.method in methods:
            settings[name] = defaults[name] if given is None else given
        elif given is not None:
            raise InputError(
                f"--{name} does not apply to {args.method}. Leave it out, or use --method "
                f"{' or '.join(methods)}."
            )
    if settings.get("refits", 0) > _MOST_REFITS:
        raise InputError(f"--refits {args.refits} is too many. Use {_MOST_REFITS:,} or fewer.")
    return settings | ({"seed": args.seed} if "refits" in settings else {})


def _analyse(args: argparse.Namespace) -> Findings:
    settings, levels = _settings(args), sorted(set(args.quantiles))
    if twice := [name for name in args.files if args.files.count(name) > 1]:
        raise InputError(f"{twice[0]} is named twice. Give each line's file once.")
    premiums = args.method != "chain-ladder" and not args.no_premiums
    choices = {"cumulative": args.cumulative, "premiums": premiums, **spelling(args)}
    files = [read_triangle(name, args.column, **choices) for name in args.files]
    if args.method == "chain-ladder":
        ladder = chain_ladder([file.data for file in files])
        found = ladder.reserves, ladder.factors, ladder.residuals
        return Findings(files, settings, levels, *found, {})
    fit = _fit(files, settings)
    model = fit.corrected()
    parameters: dict[str, Any] = {"scale": model.scale.tolist()}
    if len(files) > 1 and args.method != "glm":
        parameters["shock"] = model.shock
    reserves = fit.bootstrap(settings["refits"], args.seed, progress=sys.stderr.isatty())
    return Findings(files, settings, levels, reserves, fit.factors, fit.residuals, parameters)


def _fit(files: list[TriangleData], settings: dict[str, Any]) -> Fit:
    lines, method = [file.data for file in files], settings["method"]
    with warnings.catch_warnings():
        warnings.simplefilter("error", ConvergenceWarning)
        try:
            if method == "glm":
                return tweedie_glm(lines, settings["power"])
            stable = method == "stable"
            return cgmm(
                lines, StableCells(settings["alpha"]) if stable else TweedieCells(settings["power"])
            )
        except ConvergenceWarning as failure:  # its last step is no estimate
            raise InputError(str(failure)) from None


def _as_text(findings: Findings) -> str:
    blocks = [f"{file.data.name}\n{wrapped(file.notes, '  ')}" for file in findings.files]
    blocks.append(wrapped([findings.title]))
    tables = findings.tables()
    for name, rows in tables.items():
        columns = [column for column in rows if column not in ("process", "estimation")]
        brief = rows[columns].to_string(index=False, col_space=8)
        blocks.append(f"{name}\n{brief}" if len(tables) > 1 else brief)
    blocks.append(wrapped([findings.summary(), *(f"Note: {n}" for n in findings.reserves.notes)]))
    return "\n\n".join(blocks)


def _as_json(findings: Findings) -> dict[str, Any]:
    table = findings.reserves.table(findings.levels)

    def figures(row: pd.Series) -> dict[str, Any]:
        names = ["reserve", "std_error", "process_error", "estimation_error", "latest", "ultimate"]
        quantiles = dict(zip(map(str, findings.levels), row.iloc[len(names) :], strict=True))
        return {**row[names].to_dict(), "quantiles": quantiles}

    lines, start = [], 0
    for file, factors in zip(findings.files, findings.factors, strict=True):
        origins = file.data.origins
        rows = [figures(table.iloc[start + i]) for i in range(len(origins) + 1)]
        start += len(rows)
        about = {"cumulative": file.cumulative, "factors": factors.tolist(), "notes": file.notes}
        by_origin = [{"origin": o, **row} for o, row in zip(origins, rows, strict=False)]
        lines.append({"file": file.data.name, **rows[-1], "origins": by_origin, **about})
    return {
        **figures(table.iloc[-1]),
        **findings.settings,
        **findings.parameters,
        "warnings": findings.reserves.notes,
        "lines": lines,
    }
