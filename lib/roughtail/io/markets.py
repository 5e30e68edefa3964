"""Daily prices of funds and indices, and the rate on cash. All are downloaded."""

import pandas as pd

from roughtail._arguments import check_choice
from roughtail.io.datasets import DOWNLOADS

#: The exchange-traded funds, by ticker, with what they hold.
FUNDS = {
    "VTI": "US shares",
    "QQQ": "Nasdaq-100 shares",
    "VT": "world shares",
    "VEA": "developed markets outside the US",
    "VWO": "emerging markets",
    "VNQ": "US property shares",
    "BND": "US investment-grade bonds",
    "IEF": "Treasuries of 7 to 10 years",
    "TLT": "Treasuries of over 20 years",
    "BIL": "Treasury bills of 1 to 3 months",
    "GLD": "gold",
}
# After this day the files no longer adjust for dividends.
_LAST_ADJUSTED = "2025-11-30"


def fund(ticker: str) -> pd.Series:
    """Daily closes of one of ``FUNDS``, with dividends reinvested, to November 2025."""
    check_choice("fund", ticker, FUNDS)
    return _load(f"etf_{ticker}.csv", ticker)[:_LAST_ADJUSTED]


def russell2000() -> pd.Series:
    """Daily closes of the Russell 2000 price index, September 1987 to August 2026."""
    return _load("russell2000.csv", "russell2000")


def fed_funds() -> pd.Series:
    """The effective federal funds rate as a fraction, July 1954 to August 2026."""
    return _load("fed_funds.csv", "fed_funds") / 100


def vix() -> pd.Series:
    """Daily closes of Cboe's volatility index in percent, January 1990 to July 2026."""
    return _load("vix.csv", "vix", dates="DATE", column=-1)


def oil() -> pd.Series:
    """The spot price of WTI crude in dollars a barrel, January 1986 to August 2026.

    It was negative on 20 April 2020.
    """
    return _load("wti.csv", "oil")


def _load(file: str, name: str, dates: str = "Date", column: int = 0) -> pd.Series:
    table = pd.read_csv(DOWNLOADS[file].fetch(), index_col=dates, parse_dates=True)
    return table.iloc[:, column].rename(name).rename_axis("date")
