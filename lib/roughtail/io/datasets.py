"""The book's data sets."""

from pathlib import Path

import pandas as pd

from roughtail._arguments import check_choice
from roughtail.io.downloads import Download

_PACKAGE = Path(__file__).parents[1]
#: The bundled data: inside the package when installed from a wheel, else the checkout's.
DATA = _PACKAGE / "_data" if (_PACKAGE / "_data").is_dir() else _PACKAGE.parents[1] / "data"

_GITHUB = "https://raw.githubusercontent.com"
DOWNLOADS = {
    download.name: download
    for download in [
        Download(
            "oxford_man_spx.csv",
            f"{_GITHUB}/macrandrea/RoughVolArtOrArtefact/"
            "96f2b763b3a50254558d46f52605489901decc05/oxmanspx.csv",
            "9566d2c6f697b471233c4aef0783e38e67e288aa02b6e56ff8cee11967c8ae47",
        ),
    ]
}

_ESTIMATORS = (
    *("rk_parzen", "rk_th2", "rk_twoscale"),
    *("rv5", "rv5_ss", "rv10", "rv10_ss", "bv", "bv_ss", "medrv"),
)


def cpi() -> pd.Series:
    """US consumer prices (CPI-U, not seasonally adjusted), monthly from 1913. Bundled.

    The Bureau of Labor Statistics published no value for October 2025.

    >>> float(cpi()["1950-01-01"])
    23.5
    """
    return pd.read_csv(DATA / "cpi.csv", index_col="date", parse_dates=True)["cpi"]


def sp500_realized_variance(estimator: str = "rk_parzen") -> pd.Series:
    """Daily realized variance of the S&P 500, January 2000 to June 2022. Downloaded.

    ``estimator`` is a column of the Oxford-Man Institute's library, such as the realized kernel
    ``"rk_parzen"`` or the sum of squared five-minute returns ``"rv5"``.
    """
    check_choice("estimator", estimator, _ESTIMATORS)
    table = pd.read_csv(DOWNLOADS["oxford_man_spx.csv"].fetch(), sep=";", index_col=0)
    # The stamps are London midnights, which in UTC would fall on the day before in summer.
    return table[estimator].set_axis(pd.DatetimeIndex(table.index.str[:10], name="date"))
