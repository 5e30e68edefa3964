import numpy as np
import pandas as pd
import pytest

from roughtail.errors import InputError
from roughtail.processes import (
    FractionalOrnsteinUhlenbeck,
    OrnsteinUhlenbeck,
    RegimeSwitchingAR,
    RegimeSwitchingVolatility,
)
from roughtail.volatility import daily_log_volatility, garman_klass, price_model, settled_years

DAYS = pd.bdate_range("2020-01-06", periods=100)
LOGS = pd.Series(np.random.default_rng(0).normal(-5, 0.3, 100), DAYS)


def test_garman_klass_recovers_the_variance_of_brownian_days():
    logs = 0.01 * np.random.default_rng(1).normal(size=(1500, 4000)).cumsum(axis=1) / 4000**0.5
    prices = np.exp([logs[:, 0], logs.max(axis=1), logs.min(axis=1), logs[:, -1]]).T
    # A finite number of trades narrows the range a little.
    assert garman_klass(prices).mean() == pytest.approx(1e-4, rel=0.07)
    assert np.isnan(garman_klass([[10, 9, 8, 9], [10, 11, 0, 10], [10, 11, 9, 8]])).all()


def test_the_kinds_agree():
    for kind, data in [
        ("variance", np.exp(2 * LOGS)),
        ("volatility", np.exp(LOGS)),
        ("log-volatility", LOGS),
    ]:
        measured = daily_log_volatility(data[::-1], kind)
        np.testing.assert_allclose(measured.series, LOGS)
        assert measured.warnings == ()


def test_faults_are_counted_and_keep_their_place():
    variance = np.exp(2 * LOGS)
    variance.iloc[[4, 9, 70]] = [0, -1, 1e-30]
    measured = daily_log_volatility(variance.drop(DAYS[[20, 21, *range(40, 50)]]), "variance")
    assert measured.series.index.equals(DAYS.drop(DAYS[[20, 21]]))  # a holiday takes no time
    assert measured.series.isna().sum() == 12
    zeros, outlier, gap = measured.warnings
    assert "zero or negative on 2 of 88 days, the first on 2020-01-10" in zeros
    assert f"on 1 of 88 days, most of all on {DAYS[70]:%Y-%m-%d}" in outlier
    assert "1, with 10 weekdays" in gap


def test_logarithms_taken_for_variances_are_refused():
    with pytest.raises(InputError, match="that its kind is variance"):
        daily_log_volatility(LOGS, "variance")


def test_settled_years_are_consecutive_and_stationary():
    years = settled_years(OrnsteinUhlenbeck(0, 0.5, 1), paths=4000, years=2, rng=2)
    np.testing.assert_array_equal(years[::2, -1], years[1::2, 0])
    np.testing.assert_allclose(years.var(axis=0), 1, rtol=0.07)


@pytest.mark.parametrize(
    "model", [OrnsteinUhlenbeck(3, 20, 2), FractionalOrnsteinUhlenbeck(0.1, 3, 1, 0.5)]
)
def test_a_price_model_has_the_returns_mean_and_variance(model):
    returns = np.tile([0.0104, -0.0096], 50)
    prices = settled_years(price_model(model, returns), 500, 252, years=10, burn_in=5, rng=3)
    found = np.diff(np.log(prices))
    assert found.mean() == pytest.approx(0.0004, abs=4e-5)
    assert found.std() == pytest.approx(0.01, rel=0.015)


def test_regime_volatility_is_recovered_from_its_own_paths():
    chain = RegimeSwitchingAR((-5.5, -4.3), (0, 0), (0.1, 0.2), ((0.95, 0.05), (0.1, 0.9)))
    model = RegimeSwitchingVolatility(chain, FractionalOrnsteinUhlenbeck(0.1, 0, 1, 0.3))
    path = model.simulate(1, 252 * 200, horizon=200, rng=4)[0]
    fit = RegimeSwitchingVolatility.fit(path, hurst=0.1)
    order = np.argsort(fit.model.regimes.means)
    np.testing.assert_allclose(np.take(fit.model.regimes.means, order), chain.means, atol=0.03)
    np.testing.assert_allclose(np.diag(fit.model.regimes.transition)[order], [0.95, 0.9], atol=0.03)
    assert fit.model.regimes.persistences == (0, 0)
    assert fit.model.rough.volatility == pytest.approx(0.3, rel=0.03)
    assert "hurst 0.1" in fit.summary()
