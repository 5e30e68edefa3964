"""Correlated GBM, the moving average and lognormal volatility."""

import numpy as np
import pytest
from scipy import linalg
from statsmodels.tsa.arima.model import ARIMA
from statsmodels.tsa.arima_process import arma_acovf

from roughtail.errors import ConvergenceWarning, InputError
from roughtail.processes import (
    BlackScholes,
    CorrelatedGBM,
    FractionalBrownianMotion,
    FractionalOrnsteinUhlenbeck,
    LognormalVolatility,
    MovingAverage,
    OrnsteinUhlenbeck,
)
from roughtail.processes.lognormal_volatility import _whiten

LEVEL = np.log(0.15)
VOLATILITIES = [
    FractionalOrnsteinUhlenbeck(0.14, LEVEL, 0.18, 0.4),
    OrnsteinUhlenbeck(LEVEL, 3, 0.8),
    MovingAverage(LEVEL, (0.3, 0.2, 0.1)),
]


def test_one_asset_is_black_scholes():
    ours = CorrelatedGBM((0.08,), (0.2,), ((1,),)).simulate(5, 12, horizon=2, rng=1)
    assert ours[:, :, 0] == pytest.approx(BlackScholes(0.08, 0.2).simulate(5, 12, horizon=2, rng=1))


@pytest.mark.parametrize("rho", [-1, 0.63, 1])
def test_a_fit_recovers_the_simulated_model(rho):
    model = CorrelatedGBM((0.08, 0.02), (0.3, 0.1), ((1, rho), (rho, 1)))
    fitted = CorrelatedGBM.fit(model.log_returns(1, 40_000, horizon=40_000, rng=2)[0], step=1).model
    assert fitted.drift == pytest.approx(model.drift, abs=0.005)
    assert fitted.volatility == pytest.approx(model.volatility, rel=0.015)
    assert fitted.correlation[0][1] == pytest.approx(rho, abs=0.01)


@pytest.mark.parametrize(
    ("matrix", "message"),
    [
        ([[1, 0.9, 0.9], [0.9, 1, -0.9], [0.9, -0.9, 1]], "positive semi-definite.*by 0.555"),
        ([[1, 63, 0], [63, 1, 0], [0, 0, 1]], "row 1, column 2.*0.63"),
        ([[1, 0.5, 0], [0.4, 1, 0], [0, 0, 1]], "mirror"),
        ([[1, 0, 0], [0, 0.9, 0], [0, 0, 1]], "diagonal"),
        ([[1, 0, 0], [0, 1]], "3 rows of 3"),
    ],
)
def test_an_impossible_correlation_is_refused(matrix, message):
    with pytest.raises(InputError, match=message):
        CorrelatedGBM((0, 0, 0), (0.1, 0.1, 0.1), matrix)


def test_a_moving_average_is_stationary_from_its_first_point():
    paths = MovingAverage(2, (1, 0.6, -0.3)).simulate(50_000, 4, rng=3)
    expected = linalg.toeplitz(arma_acovf([1], [1, 0.6, -0.3], 5))
    assert np.cov(paths.T) == pytest.approx(expected, abs=0.03)
    assert paths.mean() == pytest.approx(2, abs=0.02)


def test_whittles_fit_is_close_to_exact_maximum_likelihood():
    series = MovingAverage(2, (0.5, 0.3, 0.2, -0.1)).simulate(1, 2000, rng=4)[0]
    fit, (_, *thetas, variance) = (
        MovingAverage.fit(series, 3),
        ARIMA(series, order=(0, 0, 3)).fit().params,
    )
    assert fit.converged
    assert fit.model.weights == pytest.approx(variance**0.5 * np.r_[1, thetas], abs=0.003)


def test_a_fit_that_is_cut_short_says_so(monkeypatch):
    monkeypatch.setattr("roughtail.processes.moving_average._MOST_ITERATIONS", 1)
    with pytest.warns(ConvergenceWarning):
        assert not MovingAverage.fit(np.sin(np.arange(200)), 3).converged


def test_whitening_inverts_the_cholesky_factor():
    correlations = FractionalBrownianMotion(0.14).autocorrelation(300)
    shocks = np.random.default_rng(5).standard_normal((3, 300))
    noise = shocks @ np.linalg.cholesky(linalg.toeplitz(correlations[:-1])).T
    assert _whiten(noise, correlations) == pytest.approx(shocks, abs=1e-9)


@pytest.mark.parametrize("volatility", VOLATILITIES)
def test_leverage_keeps_the_drift_and_raises_volatility_after_a_fall(volatility):
    prices = LognormalVolatility(0.05, volatility, -0.8).simulate(40_000, 50, rng=6)
    ends, returns = prices[:, -1], np.diff(np.log(prices))
    assert ends.mean() == pytest.approx(np.exp(0.05), abs=3 * ends.std() / 200)
    assert np.corrcoef(returns[:, 20], returns[:, 21] ** 2)[0, 1] < -0.04
    assert abs(np.corrcoef(returns[:, 20], returns[:, 21])[0, 1]) < 0.025


@pytest.mark.parametrize("leverage", [0, -1])
def test_rough_returns_have_the_lognormal_mean_square(leverage):
    model = LognormalVolatility(0, FractionalOrnsteinUhlenbeck(0.14, LEVEL, 0, 0.4), leverage)
    returns = model.log_returns(5000, 252, rng=7)
    expected = np.exp(2 * LEVEL + 2 * 0.16 * (np.arange(252) / 252) ** 0.28).sum() / 252
    assert (returns**2).sum(axis=1).mean() == pytest.approx(expected, rel=0.03)


def test_leverage_refuses_steps_too_long_for_the_reversion():
    model = LognormalVolatility(0, FractionalOrnsteinUhlenbeck(0.14, LEVEL, 2, 0.4), -0.5)
    with pytest.raises(InputError, match="shorter steps"):
        model.simulate(2, 12)
