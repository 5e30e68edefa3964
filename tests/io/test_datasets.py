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


def test_treasury_has_the_published_row_and_the_known_gaps():
    raw = datasets.treasury(filled=False)
    row = [4.84, 4.98, 4.99, 4.62, 4.35, 4.06, 3.86, 4.05, 3.92]
    assert raw.loc["2023-02-16"].tolist() == row
    assert raw.isna().sum()[lambda count: count > 0].to_dict() == {"3m": 3, "30y": 994}
    assert (raw["3m"] == 0).any()


def test_treasury_gaps_are_filled_from_the_past_alone():
    raw, filled = datasets.treasury(filled=False), datasets.treasury()
    pd.testing.assert_frame_equal(filled.where(raw.notna()), raw)
    spread = (filled["30y"] - filled["20y"])["2002-02-15":"2006-02-09"]
    assert spread.round(9).nunique() == 1
    assert filled.loc["2008-12-10", "3m"] == raw.loc["2008-12-09", "3m"]
