import numpy as np
import pandas as pd
import pytest

from roughtail.errors import InputError
from roughtail.validation import yearly_paths, yearly_realized_volatility

MONTHLY = pd.Series(np.arange(40.0), pd.date_range("2000-03-01", periods=40, freq="MS"))
DAYS = pd.bdate_range("2000-01-03", "2003-02-10")
DAILY = pd.Series(np.exp(0.01 * np.random.default_rng(0).normal(size=len(DAYS)).cumsum()), DAYS)


@pytest.mark.parametrize(
    "series", [MONTHLY, MONTHLY[::-1], MONTHLY.to_period("M"), MONTHLY.tz_localize("Asia/Tokyo")]
)
def test_years_share_their_end_points(series):
    np.testing.assert_array_equal(yearly_paths(series), [np.arange(13) + 12 * k for k in range(3)])


def test_daily_data_keep_the_last_value_of_each_month():
    np.testing.assert_array_equal(yearly_paths(DAILY)[0], DAILY.resample("ME").last()[:13])


def test_a_gap_is_named_or_its_year_dropped():
    holed = MONTHLY.drop(pd.Timestamp("2001-07-01"))
    with pytest.raises(InputError, match="2001-07 has no value"):
        yearly_paths(holed)
    assert yearly_paths(holed, drop_incomplete=True)[:, 0].tolist() == [0, 24]


def test_a_gap_in_the_unused_months_does_no_harm():
    assert len(yearly_paths(MONTHLY.drop(MONTHLY.index[38]))) == 3


def test_realized_volatility_goes_by_calendar_month():
    paths = yearly_realized_volatility(DAILY)
    assert paths.shape == (3, 12)
    assert paths[1, 1] == pytest.approx(np.linalg.norm(np.log(DAILY).diff()["2001-03"]))


@pytest.mark.parametrize(
    ("cut", "series", "message"),
    [
        (yearly_paths, MONTHLY[:12], "shorter than one year"),
        (yearly_paths, MONTHLY.reset_index(drop=True), "dates as its index"),
        (yearly_realized_volatility, MONTHLY + 1, "needs daily data"),
        (yearly_realized_volatility, DAILY - 1, "takes logarithms"),
        (yearly_realized_volatility, DAILY.drop(DAILY["2001-03"].index), "2001-03 has fewer"),
    ],
)
def test_bad_input(cut, series, message):
    with pytest.raises(InputError, match=message):
        cut(series)
