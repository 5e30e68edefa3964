"""The flags of ``roughtail backtest``."""

import argparse
from typing import Any

from roughtail.cli import _options
from roughtail.cli._output import check_report
from roughtail.errors import InputError

# Repeated from the library, which is too slow to import for --help. A test keeps them equal.
CLASSICAL = ("phs", "fhs", "ar", "ar-ret", "garch", "garch-ret", "garcht-ret", "ns-vs")
NETWORKS = ("cgan-fc", "cgan-lstm", "cwgan", "sig", "vae", "diffusion")
MOST_PATHS, MOST_HORIZON = 100_000, 250


def add_parser(commands: Any) -> None:
    parser = commands.add_parser(
        "backtest",
        help="test value-at-risk models on your own history",
        description="Forecast each day's value at risk from the days before it, count the "
        "breaches, test them, and rank the models.",
        usage="roughtail backtest FILE [options]",
        prog="roughtail backtest",
        allow_abbrev=False,
    )
    parser.set_defaults(run=_run)
    add = parser.add_argument
    add("file", metavar="FILE", help="daily prices, yields, values or profits, with dates")
    add(
        "--models",
        type=_models,
        default="phs,fhs,garch-ret,garcht-ret",
        metavar="A,B",
        help=f"any of {', '.join(CLASSICAL)}; with torch, {', '.join(NETWORKS)}; or classical, or "
        "all (default: %(default)s)",
    )
    add(
        "--returns",
        choices=["absolute", "log", "given"],
        default="absolute",
        help="differences, as for yields; those of the logarithm, as for prices; or given, if the "
        "file holds daily profits or returns (default: %(default)s)",
    )
    add(
        "--level",
        type=_options.fraction,
        default=0.99,
        metavar="Q",
        help="of the value at risk and the expected shortfall (default: %(default)s)",
    )
    add(
        "--loss",
        choices=["fall", "rise"],
        default="fall",
        help="which move is a loss; for the yield of a bond held, a rise (default: %(default)s)",
    )
    count = {"type": _options.whole_number(1), "metavar": "N"}
    add("--horizon", **count, default=1, help="days in a forecast (default: %(default)s)")

    add = parser.add_argument_group("the file").add_argument
    add(
        "--columns",
        "--column",
        nargs="+",
        action="extend",
        metavar="A,B",
        help="by name or position (default: all, or a price file's close)",
    )
    add("--sheet", metavar="NAME", help="the sheet of a workbook")
    _options.add_period(add)

    add = parser.add_argument_group("the models").add_argument
    add(
        "--window",
        type=_options.whole_number(20),
        metavar="N",
        help="past days that a classical model uses (default: 251 for phs and fhs, 756 for "
        "GARCH, 1,260 for the rest)",
    )
    add(
        "--train",
        **count,
        help="days before the first forecast (default: as few as the models need, and with a "
        "network half the history)",
    )
    add("--refit-every", **count, help="train the networks again after this many days")
    add("--in-sample", action="store_true", help="train the networks on the days tested too")
    add(
        "--maturities",
        metavar="A,B",
        help="for ns-vs, such as 3m,2y,10y (default: from the columns' names)",
    )
    add(
        "--paths",
        type=_options.whole_number(100),
        default=2000,
        metavar="N",
        help="draws in each forecast (default: %(default)s)",
    )
    _options.add_spelling(parser)
    _options.add_output(parser, random=True)


def _models(text: str) -> list[str]:
    groups = {"classical": CLASSICAL, "all": CLASSICAL + NETWORKS}
    words = text.lower().replace("_", "-").replace(",", " ").split()
    for word in words or [text]:
        if word not in groups and word not in groups["all"]:
            choices = ", ".join([*groups["all"], *groups])
            raise argparse.ArgumentTypeError(f"{word!r} is not a model; choose from {choices}")
    return list(dict.fromkeys(name for word in words for name in groups.get(word, [word])))


def _run(args: argparse.Namespace) -> None:
    if args.level <= 0.5:
        raise InputError(
            f"--level {args.level:g} is too low. It is the chance of no breach, such as 0.99."
        )
    if args.paths > MOST_PATHS:
        raise InputError(f"--paths {args.paths} is too many. The limit is {MOST_PATHS:,}.")
    if args.horizon > MOST_HORIZON:
        raise InputError(f"--horizon {args.horizon} is too long. The limit is {MOST_HORIZON}.")
    if args.in_sample and args.refit_every:
        raise InputError("--in-sample trains once, on all the days. Drop it, or --refit-every.")
    check_report(args.report, [args.file])
    from roughtail.cli._backtest_run import run

    run(args)
