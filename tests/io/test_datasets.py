import pandas as pd
import pytest

from roughtail.errors import DataUnavailableError
from roughtail.io import datasets


def test_cpi_has_the_bureaus_values_and_its_one_gap():
    cpi = datasets.cpi()
    assert (cpi["1950-01-01"], cpi["2022-11-01"]) == (23.5, 297.711)
    months = pd.date_range(cpi.index[0], cpi.index[-1], freq="MS")
    assert months.difference(cpi.index).tolist() == [pd.Timestamp("2025-10-01")]


def test_realized_variance_keeps_its_trading_dates(monkeypatch):
    monkeypatch.setenv("ROUGHTAIL_OFFLINE", "1")
    try:
        variance = datasets.sp500_realized_variance()
    except DataUnavailableError:
        pytest.skip("oxford_man_spx.csv is neither mirrored nor cached")
    assert len(variance[:"2022-01-31"]) == 5534
    assert variance.index.day_of_week.max() == 4
