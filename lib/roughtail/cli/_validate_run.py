"""Run ``roughtail validate`` and print what it found."""

import argparse
import math
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from roughtail.cli._output import deliver, with_warnings, wrapped
from roughtail.cli._validate_samples import Sample, load
from roughtail.errors import InputError
from roughtail.validation import SignatureTestResult, VoteResult, majority_vote, signature_test
from roughtail.validation.vote import electorate

LOWEST_LEVEL = 1e-4


@dataclass(frozen=True)
class Findings:
    history: Sample
    scenarios: Sample
    test: SignatureTestResult
    vote: VoteResult | None
    seed: int
    warnings: list[str]

    @property
    def rejected(self) -> bool:
        return self.test.rejected if self.vote is None else self.vote.rejected


def run(args: argparse.Namespace) -> None:
    deliver(args, _analyse(args), _as_text, _as_json, "_validate_report")


def _analyse(args: argparse.Namespace) -> Findings:
    if args.level < LOWEST_LEVEL:
        raise InputError(f"--level {args.level:g} is too small. Use {LOWEST_LEVEL:g} or more.")
    history, scenarios, representation = load(args)
    # History's months are the calendar's, so realized volatility has been taken already.
    volatility = representation == "realized-vol"
    common: dict[str, Any] = {
        "method": args.p_value,
        "level": args.level,
        "draws": max(10_000, math.ceil(10 / args.level)),
        "rng": args.seed,
    }
    try:
        test = signature_test(
            history.paths,
            scenarios.paths,
            representation="path" if volatility else representation,
            transform=args.transform,
            order=args.order,
            log_signature=args.log_signature,
            rescale=args.rescale,
            **common,
        )
        vote = _vote(history, scenarios, volatility, common) if args.vote else None
    except InputError as error:
        message = str(error).replace("Use order", "Use --order")
        raise InputError(f"{history.name} against {scenarios.name}: {message}") from None
    test = replace(test, configuration=replace(test.configuration, representation=representation))
    findings = Findings(history, scenarios, test, vote, args.seed, [])
    return replace(findings, warnings=_warnings(findings, chosen=args.representation is not None))


def _vote(
    history: Sample, scenarios: Sample, volatility: bool, common: dict[str, Any]
) -> VoteResult:
    if not volatility:
        return majority_vote(history.paths, scenarios.paths, **common)
    # The default grid would rebase each path, and so hide the level of volatility.
    vote = majority_vote(history.paths, scenarios.paths, electorate(["path"]), **common)
    return replace(vote, table=vote.table.assign(representation="realized-vol"))


def _warnings(findings: Findings, chosen: bool) -> list[str]:
    history, scenarios, test = findings.history, findings.scenarios, findings.test
    warnings = []
    if test.configuration.representation == "path":
        fault = history.not_positive or scenarios.not_positive
        if not chosen and bool(history.not_positive) != bool(scenarios.not_positive):
            warnings.append(f"{fault}, so the representation is path and not log.")
        x, y = (float(np.abs(sample.paths).mean()) for sample in (history, scenarios))
        if max(x, y) > 5 * min(x, y):
            cure = "" if fault else ", or use --representation log"
            warnings.append(
                f"The samples are on different scales: values are about {x:.3g} in size in history "
                f"and {y:.3g} in the scenarios. The path representation compares them as they "
                f"are. Put both in the same units{cure}."
            )
    for sample in (history, scenarios):
        if (sample.paths == sample.paths[0]).all():
            warnings.append(f"Every path of {sample.name} is the same.")
    return warnings


def _as_text(findings: Findings) -> str:
    blocks = [
        f"{role}: {sample.name}\n{wrapped(sample.notes, '  ')}"
        for role, sample in [("History", findings.history), ("Scenarios", findings.scenarios)]
    ]
    blocks.append(f"{findings.test.summary()}\n  seed       {findings.seed}")
    blocks.append(wrapped(findings.test.explain().splitlines()))
    if findings.vote is not None:
        blocks.append(f"Vote, which decides: {findings.vote.summary()}.")
    return with_warnings(blocks, findings.warnings)


def _as_json(findings: Findings) -> dict[str, Any]:
    test, vote = findings.test, findings.vote
    result: dict[str, Any] = {
        "statistic": test.statistic,
        "p_value": test.p_value,
        "rejected": bool(findings.rejected),
        "m": test.m,
        "n": test.n,
        "threshold": test.threshold,
        "p_value_std_error": test.p_value_std_error,
        "p_value_method": test.method,
        "level": test.level,
        "representation": test.configuration.representation,
        "transform": test.configuration.transform,
        "order": test.configuration.order,
        "log_signature": test.configuration.log_signature,
        "rescale": test.configuration.rescale,
        "seed": findings.seed,
    }
    if vote is not None:
        result["vote"] = {
            "rejections": vote.rejections,
            "tests": vote.tests,
            "rejected": vote.rejected,
        }
    return result | {
        "drivers": test.drivers().head(5).to_dict("records"),
        "warnings": findings.warnings,
        "history": {"file": findings.history.name, "notes": findings.history.notes},
        "scenarios": {"file": findings.scenarios.name, "notes": findings.scenarios.notes},
    }
