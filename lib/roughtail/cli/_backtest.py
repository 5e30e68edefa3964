"""The flags of ``roughtail backtest``."""

from typing import Any

from roughtail.analyses.backtest import ALIASES, CLASSICAL, NETWORKS, RULES, backtest
from roughtail.cli._command import Command, add_period, add_where


def add_parser(commands: Any) -> None:
    command = Command(
        commands,
        backtest,
        RULES,
        ALIASES,
        help="backtest value at risk (VaR) and expected shortfall on your own history",
        description="Forecast each day's value at risk (VaR) and expected shortfall from the days "
        "before it, count and test the breaches (exceptions), give their Basel traffic-light zone, "
        "and rank the models. With --var, test your own forecasts too.",
        usage="roughtail backtest FILE [options]",
    )
    add = command.group()
    command.argument(
        "file",
        metavar="FILE",
        help="daily prices, yields, values or profit and loss (P&L), with dates",
    )
    add(
        "--models",
        metavar="A,B",
        help="the models to test: phs and fhs are plain and filtered historical simulation, and "
        f"-ret fits changes in place of levels. The classical models are {', '.join(CLASSICAL)}. "
        f"The neural networks, which need torch, are {', '.join(NETWORKS)}. Write classical or all "
        f"for a whole set (default: {','.join(command.defaults['models'])})",
    )
    add(
        "--returns",
        help="how to compute daily changes: absolute takes differences, as for yields; log takes "
        "log returns, as for prices; given means that the file holds daily profits or returns "
        "already (default: %(default)s)",
    )
    add(
        "--level",
        metavar="Q",
        help="the confidence level of the VaR and the expected shortfall (default: %(default)s)",
    )
    add(
        "--loss",
        help="whether a fall or a rise is a loss; a bondholder loses when the yield rises "
        "(default: %(default)s)",
    )
    add(
        "--horizon",
        metavar="N",
        help="the holding period of each forecast, in days (default: %(default)s)",
    )

    add = command.group("your own forecasts")
    add(
        "--var",
        metavar="COLUMN",
        help="the column of your own one-day VaR, which is tested as the model 'own'; it may have "
        "either sign, and each forecast is for the profit of its own date",
    )
    add(
        "--es",
        metavar="COLUMN",
        help="the column of your own expected shortfall, at the same --level",
    )

    add = command.group("the file")
    add(
        "--columns",
        type=str,
        nargs="+",
        action="extend",
        metavar="A,B",
        help="the series to test, by name or position (default: all, or a price file's close)",
    )
    add_where(add)
    add("--sheet", metavar="NAME", help="the sheet of a workbook")
    add_period(add)

    add = command.group("the models")
    add(
        "--window",
        metavar="N",
        help="the look-back window of the classical models, in days (default: 251 for phs and fhs, "
        "756 for GARCH, 1,260 for the rest)",
    )
    add(
        "--train",
        metavar="N",
        help="the number of days before the first forecast (default: as few as the models need, or "
        "half the history if a network runs)",
    )
    add("--refit-every", metavar="N", help="train the networks again after this many days")
    add(
        "--in-sample",
        help="train the networks on the days tested too, which overstates their accuracy",
    )
    add(
        "--maturities",
        metavar="A,B",
        help="the maturities of the yields, for ns-vs, such as 3m,2y,10y (default: from the "
        "columns' names)",
    )
    add(
        "--paths",
        metavar="N",
        help="the number of Monte Carlo paths in each forecast (default: %(default)s)",
    )
    command.add_spelling()
    command.add_output()
